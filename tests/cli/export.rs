//! `dbp export`: what holds for every prover. Each has its own tests in a module.

#[cfg(unix)]
mod cross_check;
mod proverif;
mod tamarin;

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::harness::*;

const PROVERS: [&str; 2] = ["tamarin", "proverif"];

fn protocols_in(folder: &Path) -> Vec<PathBuf> {
    let entries = Path::new(ROOT).join(folder).read_dir().unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "dbp"));
    paths.sort();
    paths
}

/// The library, then the protocols that only test the export.
fn protocols() -> Vec<PathBuf> {
    ["protocols", "tests/cli/export"]
        .map(Path::new)
        .map(protocols_in)
        .concat()
}

fn name(path: &Path) -> &str {
    path.file_stem().unwrap().to_str().unwrap()
}

/// The text of the one of `protocols` with this name.
fn source(wanted: &str) -> String {
    let paths = protocols();
    fs::read_to_string(paths.iter().find(|path| name(path) == wanted).unwrap()).unwrap()
}

/// The export, or else what the user is told.
fn export(prover: &str, source: &str) -> Result<String, String> {
    let run = piped(&format!("export - --to {prover}"), source);
    match (run.status, run.stdout.is_empty(), run.stderr.is_empty()) {
        (0, false, true) => Ok(run.stdout),
        (2, true, false) => Err(run.stderr),
        _ => panic!("{run:?}"),
    }
}

/// Each lemma or query about a claim, with dbp's result for that claim.
fn paired<'a>(mut questions: Vec<&'a str>, file: &'a Value) -> Vec<(&'a str, &'a Value)> {
    questions.retain(|question| !["sources", "executable"].contains(question));
    let results = items(&file["results"]).iter();
    let results: Vec<_> = results
        .filter(|result| !["terrorist", "position"].contains(&text(&result["claim"])))
        .collect();
    assert_eq!(questions.len(), results.len());
    questions.into_iter().zip(results).collect()
}

#[test]
fn every_claim_of_the_library_has_its_question() {
    for file in library() {
        let source = fs::read_to_string(Path::new(ROOT).join(text(&file["path"]))).unwrap();
        let (theory, model) = (export("tamarin", &source), export("proverif", &source));
        for refusal in [&theory, &model]
            .into_iter()
            .filter_map(|one| one.as_ref().err())
        {
            let forms = ["exclusive or", "a position claim"];
            assert!(forms.iter().any(|form| refusal.contains(form)), "{refusal}");
        }
        let (lemmas, queries) = (
            theory.as_deref().map(tamarin::lemmas),
            model.as_deref().map(proverif::queries),
        );
        for questions in lemmas.into_iter().chain(queries) {
            assert!(questions.contains(&"executable"));
            for (question, result) in paired(questions, file) {
                assert!(question.starts_with(text(&result["claim"])), "{question}");
            }
        }
    }
}

#[test]
fn beside_another_claim_a_scene_is_named_as_left_out() {
    let source = format!(
        "{}claim V: secret a\n",
        include_str!("export/refused/scene.dbp")
    );
    for prover in PROVERS {
        let text = export(prover, &source).unwrap();
        assert!(text.contains("- The position claim \"Hall\"."), "{text}");
        assert!(
            text.contains("secret_1") && !text.contains("mafia"),
            "{text}"
        );
    }
}

#[test]
fn a_file_with_errors_has_no_export() {
    for prover in PROVERS {
        let error = export(prover, "protocol T\nroles A, B\nA -> B: sk(B)\n").unwrap_err();
        assert!(error.contains("cannot build"), "{error}");
    }
}

#[test]
fn what_a_prover_cannot_express_is_refused_by_name_and_place() {
    let refusals = [
        ("proverif", "scene", "a position claim", "<stdin>:12:1"),
        ("tamarin", "scene", "a position claim", "<stdin>:12:1"),
        ("proverif", "sum-in-claim", "exclusive or", "<stdin>:6:17"),
        (
            "proverif",
            "five-exponents",
            "a power of more than 4 exponents",
            "<stdin>:6:9",
        ),
        (
            "proverif",
            "power-of-a-name",
            "a power of an agent's name",
            "<stdin>:5:9",
        ),
        (
            "proverif",
            "power-in-equation",
            "an equation that holds a power",
            "<stdin>:5:1",
        ),
        (
            "tamarin",
            "power-in-equation",
            "an equation that holds a power",
            "<stdin>:5:1",
        ),
        (
            "tamarin",
            "equation-in-sum",
            "an equation that is applied to a part of a sum",
            "<stdin>:7:1",
        ),
    ];
    for (prover, name, form, place) in refusals {
        let path = format!("{ROOT}/tests/cli/export/refused/{name}.dbp");
        let error = export(prover, &fs::read_to_string(path).unwrap()).unwrap_err();
        assert!(
            error.contains(&format!("cannot express {form}\n")) && error.contains(place),
            "{error}"
        );
    }
}
