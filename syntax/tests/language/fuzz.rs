//! Seeded fuzzing of the lexer, parser and formatter against `invariants`.
//!
//! For a longer run on other inputs, set `PROPTEST_CASES` and `PROPTEST_RNG_SEED`.

use dbp_syntax::{decode, format, parse};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::invariants;
use crate::library::library;
use crate::scenes::SCENES;
use crate::show::{HEAD, sound_tree, term};
use crate::trees::EVERY_FORM;

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "protocol ", "roles ", "fresh ", "function ", "let ", "timed ", "leak ", "check ", "claim ",
    "runs ", "matching ", "environment ", "secret ", "agree ", "on ", "mafia", "typed", "near",
    "far", "km", "m/s", "Roles ", "V", "P", "nv", "np", "x", "_k", "prf(", "h(", "pk(", "sk(",
    "sh(V, P)", "aenc(", "sign(", "xor", " xor ", "V -> P: ", "P -> V: ", "timed {", "claim V: ",
    "environment {", "let x = ", "->", "→", "−>", "=>", "<-", "-", "^", "⊕", ",", ":", "=", "/", ".",
    ";", "(", ")", "{", "}", "{|", "|}", "<", ">", "||", "0", "1", "2.", "1e3", "e", "\"", "\"a\"",
    "“", "”", "'", "’", "'a'", "//", "/*", "*/", "/* c */", "/*\n*/", "#", "\\", " ", " ", "\t",
    "\n", "\n", "\n", "\n\n", "\r", "\r\n", "\u{a0}", "\u{200b}", "\u{200d}", "\u{feff}", "\u{2028}",
    "\u{202e}", "\u{1b}", "\0", "ﬁ", "é", "\u{301}", "₁", "１", "ŀ", "ͺ", "名", "🙂", "″",
    "trusted ", "keys ", "agents ", "const ", "counter ", "private ", "knows ", "equation ", "after ",
    "injective ", " despite ", " expect attack", " minus ", "a. ", "b. ", "timed a .. b", "..", "exp(",
    "let f(x) = ", "f(", "let a, b = ", "equation e(", "0x", "0x1F", "g", "g^", "'g'^", "+", " + 1",
    " - 1", "ENC(", "inv(", "{nv}", "bits", "limit = ", "%", "@", "anchors V: l", "V@l", "scene s {",
    " at ", " at 1 m", " within ", "claimed", "attacker", "dishonest ",
];

fn config() -> ProptestConfig {
    let mut config = ProptestConfig::default();
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(2009);
    }
    config.failure_persistence = None;
    config
}

fn soup(most: usize) -> impl Strategy<Value = String> {
    prop::collection::vec(select(PIECES), 0..most).prop_map(|pieces| pieces.concat())
}

/// What may stand between two tokens inside parentheses.
fn gap() -> impl Strategy<Value = &'static str> {
    select(
        &[
            "",
            "",
            " ",
            "\t",
            "\n",
            "\n\n  ",
            " // c\n",
            "/* c */",
            "/* c\nd */",
            "\u{a0}",
        ][..],
    )
}

/// A sound term in parentheses, oddly laid out, and its tree.
fn written_term() -> impl Strategy<Value = (String, String)> {
    let leaves = [
        ("V", "role:V"),
        ("nv", "fresh:nv"),
        ("00", "zero"),
        ("07", "7"),
        ("“ﬁ”", "\"fi\""),
    ];
    let leaf = select(leaves.to_vec()).prop_map(|(text, tree)| (text.to_owned(), tree.to_owned()));
    leaf.prop_recursive(4, 24, 3, |inner| {
        let shapes = [
            ("", ",", "tuple"),
            ("", "^", "xor"),
            ("", "⊕", "xor"),
            ("h", ",", "h"),
            ("mac", ",", "mac"),
        ];
        let parts = prop::collection::vec((gap(), inner, gap()), 2..4);
        (select(shapes.to_vec()), parts).prop_map(|((name, separator, head), parts)| {
            let (texts, trees): (Vec<_>, Vec<_>) = parts
                .into_iter()
                .map(|(before, (text, tree), after)| (format!("{before}{text}{after}"), tree))
                .unzip();
            (
                format!("{name}({})", texts.join(separator)),
                format!("({head} {})", trees.join(" ")),
            )
        })
    })
}

#[test]
fn past_finds() {
    let finds = [
        "protocol protocol /*",
        "--//",
        "protocol T\nfinal.} V -> P: 1",
        "\rprf(\nprotocol ",
        "roles V,/*\n*/;fresh V: nv\n",
    ];
    finds.into_iter().for_each(invariants::check);
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn any_pieces(text in soup(24), has_head: bool) {
        invariants::check(&(if has_head { HEAD.to_owned() + &text } else { text }));
    }

    #[test]
    fn any_characters(text in prop::collection::vec(any::<char>(), 0..24)) {
        let text = String::from_iter(text);
        invariants::check(&format!("{HEAD}fresh V: a{text}\nV -> P: \"{text}\", {text}"));
    }

    #[test]
    fn edits_of_the_library(
        mut text in prop_oneof![select(library()).prop_map(|(_, text)| text), Just(EVERY_FORM.to_owned()), Just(SCENES.to_owned())],
        edits in prop::collection::vec((any::<Index>(), 0..6_usize, soup(3)), 1..5),
    ) {
        for (at, length, new) in edits {
            let mut chars: Vec<char> = text.chars().collect();
            let start = at.index(chars.len());
            chars.splice(start..chars.len().min(start + length), new.chars());
            text = String::from_iter(chars);
        }
        invariants::check(&text);
    }

    #[test]
    fn layout_does_not_change_a_term((written, expected) in written_term()) {
        let text = format!("{HEAD}P -> V: {written}");
        let protocol = parse(&text).0;
        prop_assert_eq!(term(&protocol, &protocol.messages[1].body), expected);
        prop_assert_eq!(sound_tree(&format(&text).unwrap()), sound_tree(&text));
        invariants::check(&text);
    }

    #[test]
    fn what_is_decoded_encodes_to_the_same_bytes(
        mark in select(vec![&b""[..], b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff"]),
        body in prop::collection::vec(prop_oneof![any::<u8>(), b' '..b'z', Just(0)], 0..12),
    ) {
        let bytes = [mark, &body].concat();
        if let Ok((text, encoding)) = decode(&bytes) {
            prop_assert_eq!(encoding.encode(&text), bytes);
        }
    }
}
