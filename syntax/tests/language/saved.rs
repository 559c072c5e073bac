//! Files as people save and paste them give the clean file's tree.

use dbp_syntax::{DecodeError, MAX_FILE_BYTES, decode, format};

use crate::show::sound_tree;

const CLEAN: &str = "// Čapkun\nprotocol \"Café profile\"\n\nroles V, P\nfresh V: confirm, n1'\n\ntimed {\n  V -> P: confirm ^ n1'\n  P -> V: h(confirm, \"first one\", 10)\n}\n";

#[test]
fn pasted_and_retyped_text() {
    let changes = [
        ("\n", "\r\n"),
        ("\n", "\r"),
        ("\n", " \t\n\u{c}"),
        ("  ", "\t"),
        (" ", "\u{a0}"),
        (" ", "\u{202f}"),
        ("// ", "\u{feff}// "),
        ("}\n", "}"),
        ("->", "→"),
        ("->", "−>"),
        ("->", "–>"),
        ("->", "−→"),
        ("->", "-\u{200b}>"),
        ("^", "⊕"),
        ("\"first one\"", "“first one”"),
        ("\"first one\"", "„first one“"),
        ("\"first one\"", "\"first one”"),
        ("\"first one\"", "“first one\""),
        ("fi", "ﬁ"),
        ("h(confirm", "h(con\u{ad}ﬁrm"),
        ("o", "o\u{200b}"),
        (": ", ":\u{200b} "),
        ("10", "1\u{200b}0"),
        ("^ n1'", "^ 𝑛₁′"),
        ("^ n1'", "^ n1’"),
        ("é", "e\u{301}"),
    ];
    for (from, to) in changes {
        let text = CLEAN.replace(from, to);
        assert_ne!(text, CLEAN);
        assert_eq!(sound_tree(&text), sound_tree(CLEAN), "{to:?}");
    }
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn unicode_files_come_back_byte_for_byte() {
    for text in [CLEAN.to_owned(), format!("\u{feff}{CLEAN}")] {
        for bytes in [
            utf16(&text, u16::to_le_bytes),
            utf16(&text, u16::to_be_bytes),
            text.into(),
        ] {
            let (decoded, encoding) = decode(&bytes).unwrap();
            assert_eq!(decoded, CLEAN);
            assert_eq!(encoding.encode(&decoded), bytes);
        }
    }
}

#[test]
fn windows_1252() {
    let bytes = b"// \x96 M\xfcller\nprotocol \x93Caf\xe9\x94\n";
    let (text, encoding) = decode(bytes).unwrap();
    assert_eq!(text, "// – Müller\nprotocol “Café”\n");
    assert_eq!(encoding.encode(&text), bytes);
    assert_eq!(encoding.encode("名"), "名".as_bytes());
}

#[test]
fn another_code_page_is_taken_only_in_comments() {
    // Russian in Windows-1251, and an accent in GBK.
    for words in [&b"\xcf\xf0\xee\xf2\xee\xea\xee\xeb"[..], b"Caf\xa8\xa6"] {
        assert!(decode(&[b"// ", words, b"\nprotocol T"].concat()).is_ok());
        let error = decode(&[b"\nprotocol \"", words, b"\""].concat()).unwrap_err();
        assert_eq!(
            error.to_string(),
            "line 2 is not valid UTF-8; save the file as UTF-8"
        );
    }
}

#[test]
fn comments_in_mixed_encodings_survive_formatting() {
    let bytes = b"// voil\xc3\xa0\n// \xfc\nprotocol T\n";
    let (text, encoding) = decode(bytes).unwrap();
    assert_eq!(encoding.encode(&format(&text).unwrap()), bytes);
}

#[test]
fn formatting_keeps_every_character_within_windows_1252() {
    let mut formatted = 0;
    for byte in 0x80..=0xff {
        for line in [&b"protocol a?b"[..], b"protocol \"?\"", b"tick = 1 ?s"] {
            let line = line.iter().map(|&b| if b == b'?' { byte } else { b });
            let Ok((text, encoding)) = decode(&line.chain(*b" // \xe9").collect::<Vec<u8>>())
            else {
                continue;
            };
            if let Ok(text) = format(&text) {
                assert!(encoding.encode(&text).ends_with(b"// \xe9\n"), "{text}");
                formatted += 1;
            }
        }
    }
    assert!(formatted > 200);
}

#[test]
fn what_cannot_be_read_says_why() {
    let cases: [&[u8]; 7] = [
        b"V \xe2\x86\x92 P: n\r\n// \xfc\n",
        b"\xef\xbb\xbfprotocol T\r\r// \xfc",
        b"\xff\xfea\0\n\0\0\xd8a\0",
        b"\xff\xfea\0b",
        b"\xff\xfe\0\0a\0\0\0",
        b"a\0\0\0b\0\0\0",
        b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
    ];
    let errors = cases.map(|bytes| decode(bytes).unwrap_err().to_string());
    snapshot!(errors.join("\n"));
    assert!(decode(&vec![b' '; MAX_FILE_BYTES]).is_ok());
    assert_eq!(
        decode(&vec![b' '; MAX_FILE_BYTES + 1]),
        Err(DecodeError::TooLarge)
    );
}
