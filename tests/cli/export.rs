//! `dbp export`: the theories, and their comparison with a real Tamarin.

#[cfg(unix)]
mod cross_check;

use std::fs;
use std::path::{Path, PathBuf};

use insta::assert_snapshot;
use serde_json::Value;

use crate::harness::*;

/// The library, then the protocols that only test the export.
fn protocols() -> Vec<PathBuf> {
    let below = |folder: &str| {
        let entries = Path::new(ROOT).join(folder).read_dir().unwrap();
        let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
        paths.retain(|path| path.extension().is_some_and(|extension| extension == "dbp"));
        paths.sort();
        paths
    };
    [below("protocols"), below("tests/cli/export")].concat()
}

fn name(path: &Path) -> &str {
    path.file_stem().unwrap().to_str().unwrap()
}

fn theory(source: &str) -> String {
    let run = piped("export - --to tamarin", source);
    assert_eq!((run.status, run.stderr.as_str()), (0, ""));
    run.stdout
}

fn lemmas(theory: &str) -> Vec<&str> {
    let heads = theory
        .lines()
        .filter_map(|line| line.strip_prefix("lemma "));
    heads
        .map(|head| head.split([' ', ':']).next().unwrap())
        .collect()
}

/// Each lemma about a claim, with dbp's result for that claim.
fn paired<'a>(theory: &'a str, file: &'a Value) -> Vec<(&'a str, &'a Value)> {
    let mut lemmas = lemmas(theory);
    lemmas.retain(|lemma| !["sources", "executable"].contains(lemma));
    let results = items(&file["results"]).iter();
    let results: Vec<_> = results
        .filter(|result| result["claim"] != "terrorist")
        .collect();
    assert_eq!(lemmas.len(), results.len());
    lemmas.into_iter().zip(results).collect()
}

#[test]
fn a_rule_has_the_long_term_keys_that_its_decrypting_takes() {
    let theory = theory(include_str!("export/keys.dbp"));
    for premises in [
        "!Key(sh($A, $B)), In(<senc(m, k), sum>)",
        "!Key(sk($A)), In(senc(n, sign(",
    ] {
        assert!(theory.contains(premises), "{theory}");
    }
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
    ];
    let paths = protocols();
    for wanted in chosen {
        let path = paths.iter().find(|path| name(path) == wanted).unwrap();
        let theory = theory(&fs::read_to_string(path).unwrap());
        assert_snapshot!(wanted, theory);
    }
}

#[test]
fn every_claim_of_the_library_has_its_lemma() {
    for file in library() {
        let source = fs::read_to_string(Path::new(ROOT).join(text(&file["path"]))).unwrap();
        let theory = theory(&source);
        assert!(lemmas(&theory).contains(&"executable"));
        for (lemma, result) in paired(&theory, file) {
            assert!(lemma.starts_with(text(&result["claim"])), "{lemma}");
        }
    }
}

#[test]
fn users_text_stays_in_line_comments() {
    let theory = theory(include_str!("export/names.dbp"));
    for line in theory.lines().filter(|line| !line.starts_with("//")) {
        assert!(
            line.is_ascii() && !line.contains(['*', '\\', '{']),
            "{line}"
        );
        assert_eq!(line.matches('\'').count() % 2, 0, "{line}");
    }
}

#[test]
fn a_file_with_errors_has_no_theory() {
    let run = piped(
        "export - --to tamarin",
        "protocol T\nroles A, B\nA -> B: sk(B)\n",
    );
    assert_eq!((run.status, run.stdout.as_str()), (2, ""));
    assert!(run.stderr.contains("cannot build"), "{}", run.stderr);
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
