//! `--html`.

use regex::Regex;

use crate::support::Folder;

const SOURCE: &str = "/* </code><script src=\"//x\">&amp; é */ int f(unsigned char x) {
\tif (x == 7) return sizeof \"<img>\";
\t/* é */ if (x > 300) return 2; else x++;
\treturn 0;
}
void g(void) {
#pragma <odd>
}
";

#[test]
fn the_page_shows_the_source_as_text_with_each_status() {
    let folder = Folder::with(&[("<a>.c", &SOURCE.replace('\n', "\r\n"))]);
    assert_eq!(folder.run("<a>.c --html a.html").warnings(), ["<a>.c:3:23"]);
    let page = folder.read("a.html");
    assert!(["<script", "<img", "<a>", "<odd", "url(", "@import"].iter().all(|text| !page.contains(text)), "{page}");
    for link in Regex::new("href=\"(.)([^\"]*)").unwrap().captures_iter(&page) {
        assert!(&link[1] == "#" && page.contains(&format!("id=\"{}\"", &link[2])), "{}", &link[0]);
    }

    let (row, tag) = (Regex::new("</a><code>(.*?)</code><aside>(.*)</aside>").unwrap(), Regex::new("<[^>]*>").unwrap());
    let plain = |html: &str| {
        tag.replace_all(html, "")
            .replace("&lt;", "<")
            .replace("&gt;", ">")
            .replace("&quot;", "\"")
            .replace("&amp;", "&")
    };
    let rows: Vec<_> = row.captures_iter(&page).collect();
    assert_eq!(rows.iter().map(|row| plain(&row[1]) + "\n").collect::<String>(), SOURCE);
    assert!(rows[2][1].contains("<span class=\"dead\">return 2;</span>"), "{}", &rows[2][1]);
    for (line, note) in [(2, "f(x = 7)"), (3, "✗ dead branch"), (6, "#pragma <odd>")] {
        assert!(plain(&rows[line - 1][2]).contains(note), "{}", &rows[line - 1][2]);
    }
    assert!(plain(&page.replace("</td>", " ")).contains("f 1 5 0 \ng 0 0 1 "), "{page}");
    folder.run("<a>.c --html absent/a.html").assert_refused(&["absent/a.html"]);
}
