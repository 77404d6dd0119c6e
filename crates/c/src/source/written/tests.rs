//! The second expansion, against the compiler's.

use fastrand::Rng;

use super::Written;
use crate::Unit;
use crate::source::{Lines, Preprocessor};

/// Tokens, uses of the macros, and with a parameter also `#` and `##`.
fn text(random: &mut Rng, parameter: Option<&str>, depth: usize) -> String {
    let part = |_| match (random.u8(..10), parameter) {
        (0..3, _) if depth < 2 => {
            let gap = if parameter.is_none() && depth > 0 && random.bool() { " \\\n" } else { "" };
            format!("{}{gap}({})", random.choice(["F", "G", "V"]).unwrap(), text(random, parameter, depth + 1))
        }
        (3, Some(name)) => random.choice([format!("#{name}"), format!("x ## {name}"), format!("{name} ## 1")]).unwrap(),
        (4..7, Some(name)) => name.into(),
        _ => random.choice(["A", "B", "F", "G", "x", "1.e+2", "+=", "')'", "__LINE__", "/* ( */"]).unwrap().into(),
    };
    (0..3).map(part).collect::<Vec<String>>().join(" ")
}

#[test]
fn random_macros_are_retraced_to_tokens_of_the_same_spelling() {
    let (folder, mut random, mut checked) = (tempfile::tempdir().unwrap(), Rng::with_seed(1), 0);
    let (path, preprocessor) = (folder.path().join("a.c"), Preprocessor::new(&Unit::default(), &|| false));
    for _ in 0..100 {
        let heads =
            [("A", None), ("B", None), ("F(p)", Some("p")), ("G(p)", Some("p")), ("V(...)", Some("__VA_ARGS__"))];
        let defined = heads.map(|(head, parameter)| format!("#define {head} {}\n", text(&mut random, parameter, 1)));
        let source = defined.concat() + &[(); 3].map(|()| text(&mut random, None, 0)).join("\n");
        std::fs::write(&path, &source).unwrap();
        // Not every paste makes a token.
        let Ok(expanded) = preprocessor.expand(&path) else { continue };
        let mut written = Written::new(source.clone());
        written.align(&expanded, &Lines::of(&expanded, ""), true, &|| false);
        for made in &written.made {
            let spot = made.spot.unwrap_or_else(|| panic!("line {} of\n{source}", made.line));
            if spot.expansion.is_none() && written.spelling(spot.index) != "__LINE__" {
                assert_eq!(written.spelling(spot.index), &expanded[made.start..made.end], "{source}");
            }
        }
        checked += usize::from(!written.expansions.is_empty());
    }
    assert!(checked > 30, "{checked}");
}
