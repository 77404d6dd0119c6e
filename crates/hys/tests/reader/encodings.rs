use isat3_hys::decode;

use crate::{HEADER, constraint, refuse, show};

fn encodings(text: &str) -> [Vec<u8>; 5] {
    let marked = format!("\u{feff}{text}");
    [
        text.into(),
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.chars().map(|latin1| latin1 as u8).collect(),
    ]
}

#[test]
fn every_encoding_and_line_end_reads_alike() {
    for line_end in ["\n", "\r\n", "\r"] {
        for bytes in encodings(&"-- Größe in °C\na; -- ß\nb;\n-- end".replace('\n', line_end)) {
            let (terms, term) = constraint(&decode(&bytes).unwrap());
            assert_eq!(show(&terms, term), "And[a b]");
        }
        for bytes in encodings(&format!("{HEADER}-- é\n\n x < é;\n").replace('\n', line_end)) {
            let error = refuse(&decode(&bytes).unwrap());
            assert_eq!((error.line, error.column), (4, 6));
        }
    }
}

#[test]
fn other_encodings_are_named() {
    for (bytes, phrase) in [
        (&b"D\0E\0C\0L\0"[..], "without a byte-order mark"),
        (b"\0D\0E", "without a byte-order mark"),
        (b"\xff\xfe\0\0D\0\0\0", "UTF-32"),
        (b"\xff\xfeD\0E", "odd number"),
    ] {
        assert!(decode(bytes).unwrap_err().message.contains(phrase));
    }
}

#[test]
fn a_final_ctrl_z_is_dropped() {
    assert_eq!(decode(b"DECL EXPR\r\n\x1a").unwrap(), "DECL EXPR\r\n");
}
