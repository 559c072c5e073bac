//! `dbp export --to tamarin`.

use insta::assert_snapshot;

use super::{export, source};

fn theory(source: &str) -> String {
    export("tamarin", source).unwrap()
}

pub(super) fn lemmas(theory: &str) -> Vec<&str> {
    let heads = theory
        .lines()
        .filter_map(|line| line.strip_prefix("lemma "));
    heads
        .map(|head| head.split([' ', ':']).next().unwrap())
        .collect()
}

#[test]
fn theories() {
    let chosen = [
        "p1-echo",
        "brands-chaum",
        "nspk",
        "hancke-kuhn-rounds",
        "names",
        "relayed",
        "sums",
        "tickets",
        "certified",
        "lost-keys",
        "overlapping",
        "reported-delay",
    ];
    insta::with_settings!({ snapshot_path => "../snapshots", prepend_module_to_snapshot => false }, {
        for name in chosen {
            assert_snapshot!(format!("cli__export__{name}"), theory(&source(name)));
        }
    });
}

#[test]
fn no_name_starts_with_a_word_that_the_parser_would_cut_off() {
    for name in [
        "zero_pad",
        "onetime",
        "DH_neutrals",
        "notary",
        "XORed",
        "truest",
    ] {
        let theory = theory(&format!(
            "protocol {name}\nroles A, {name}\nfresh A: {name}2\nfunction {name}3/1\n\
             A -> {name}: {name}2 ^ {name}3(A), exp(A, {name}2)\n"
        ));
        let code = theory.lines().filter(|line| !line.starts_with("//"));
        let mut words =
            code.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_'));
        assert!(!words.any(|word| word.starts_with(name)), "{theory}");
        assert!(
            theory.contains(&format!("{name} is x_{name}\n")),
            "{theory}"
        );
    }
}

#[test]
fn a_rule_has_the_long_term_keys_that_its_decrypting_takes() {
    let theory = theory(include_str!("keys.dbp"));
    for premises in [
        "!Key(sh($A, $B)), In(<senc(m, k), sum>)",
        "!Key(sk($A)), In(senc(n, sign(",
    ] {
        assert!(theory.contains(premises), "{theory}");
    }
}

#[test]
fn users_text_stays_in_line_comments() {
    let theory = theory(include_str!("names.dbp"));
    for line in theory.lines().filter(|line| !line.starts_with("//")) {
        assert!(
            line.is_ascii() && !line.contains(['*', '\\', '{']),
            "{line}"
        );
        assert_eq!(line.matches('\'').count() % 2, 0, "{line}");
    }
}

#[test]
fn the_largest_masked_tuple_is_exported() {
    let names: Vec<String> = (0..2000).map(|n| format!("n{n}")).collect();
    let names = names.join(", ");
    let theory = theory(&format!(
        "protocol T\nroles A, B\nfresh A: {names}\nA -> B: ({names}) ^ sh(A, B)\n"
    ));
    assert!(theory.contains("n1999 = snd(snd("));
}
