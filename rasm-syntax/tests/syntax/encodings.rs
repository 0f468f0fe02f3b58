//! A machine reads the same however it was saved.

use rasm_syntax::{DecodeError, Limits, decode};

use crate::{parse, parse_with};

const CLEAN: &str = "/// Größe in €\ncontrolled größe = \"a\nb €\"\nrule main = größe := 1\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// The ways in which editors save `text`.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let (marked, crlf) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    vec![
        marked.clone().into(),
        crlf.clone().into(),
        text.replace('\n', "\r").into(),
        text.replace(" = ", "\u{a0}=\u{202f}").into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&crlf, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        crlf.chars().map(|c| if c == '€' { 0x80 } else { c as u8 }).collect(),
    ]
}

#[test]
fn the_machine_is_the_same() {
    let clean = parse(CLEAN);
    for bytes in savings(CLEAN) {
        let saved = parse(&decode(&bytes).unwrap());
        assert_eq!((&saved.declarations, &saved.docs), (&clean.declarations, &clean.docs));
    }
}

#[test]
fn errors_are_at_the_same_places() {
    for bytes in savings("const ä = )\nconst ö = ]\n") {
        let errors = parse_with(&decode(&bytes).unwrap(), &[], &Limits::default()).unwrap_err();
        assert!(errors.contains("test.rasm:1:11") && errors.contains("test.rasm:2:11"), "{errors}");
    }
}

#[test]
fn what_is_no_text_is_refused_by_its_line() {
    let damaged = |encoding| Err(DecodeError::Damaged { encoding, line: 2 });
    assert_eq!(decode(b"\xc3\xa4\n\xff"), damaged("UTF-8"));
    assert_eq!(decode(b"\xff\xfe\n\0\0\xd8"), damaged("UTF-16"));
    assert_eq!(
        decode(b"a long first line\nand \0 in the second"),
        Err(DecodeError::Binary { line: 2 })
    );
}
