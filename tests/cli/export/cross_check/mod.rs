//! Puts the exports to real provers, and compares their answers with dbp's.
//!
//! `DBP_CASES` is a list of folders to take in place of the library. For each prover, a variable such
//! as `DBP_TAMARIN` is its path, `DBP_TAMARIN_SECONDS` its time, and `DBP_TAMARIN_ONLY` a list of
//! protocols.

mod proverif;
mod tamarin;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::{env, fs};

use serde_json::Value;

use super::{export, name, paired, protocols, protocols_in};
use crate::harness::{checked, text};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Answer {
    Holds,
    Broken,
    /// The prover ends, and cannot tell.
    Undecided,
    OutOfTime,
}

/// A comparison with one prover.
struct Comparison {
    prover: &'static str,
    path: OsString,
    seconds: u64,
    /// How often each kind of question had each judgement.
    totals: BTreeMap<(String, &'static str), usize>,
    faults: Vec<String>,
}

/// A protocol, its export, and dbp's results.
struct Case {
    name: String,
    export: String,
    file: Value,
}

fn setting(prover: &str, suffix: &str) -> Option<String> {
    env::var(format!("DBP_{}{suffix}", prover.to_uppercase())).ok()
}

/// Every protocol that can be exported to `prover`.
fn cases(prover: &'static str) -> impl Iterator<Item = Case> {
    let mut paths = match env::var_os("DBP_CASES") {
        Some(folders) => env::split_paths(&folders)
            .flat_map(|one| protocols_in(&one))
            .collect(),
        None => protocols(),
    };
    if let Some(only) = setting(prover, "_ONLY") {
        paths.retain(|path| only.split(',').any(|wanted| wanted == name(path)));
    }
    assert!(!paths.is_empty());
    paths.into_iter().filter_map(move |path| {
        let (name, source) = (name(&path).to_owned(), fs::read_to_string(&path).unwrap());
        let export = export(prover, &source);
        let export =
            export.inspect_err(|error| println!("{name:28} {}", error.lines().next().unwrap()));
        Some(Case {
            export: export.ok()?,
            file: checked(&source),
            name,
        })
    })
}

impl Comparison {
    fn new(prover: &'static str) -> Self {
        Self {
            prover,
            path: setting(prover, "")
                .expect("the prover's path must be set")
                .into(),
            seconds: setting(prover, "_SECONDS").map_or(20, |text| text.parse().unwrap()),
            totals: BTreeMap::new(),
            faults: Vec::new(),
        }
    }

    /// Judges the answer to each of `questions`. It is no fault if one that differs is among the
    /// `doubtful`, which the prover has given wrongly to a control.
    fn judge(&mut self, case: &Case, questions: &[&str], answers: &[Answer], doubtful: &[Answer]) {
        let claims = paired(questions.to_vec(), &case.file);
        for (question, answer) in questions.iter().zip(answers) {
            let result = claims.iter().find(|(claim, _)| claim == question);
            let ours = result.map_or("holds", |(_, result)| text(&result["verdict"]));
            let judgement = match (ours, answer) {
                (_, Answer::OutOfTime) => "out of time",
                ("unknown", _) | (_, Answer::Undecided) => "undecided",
                ("holds" | "safe", Answer::Holds) => "agree: holds",
                ("attack", Answer::Broken) => "agree: attack",
                ("safe" | "attack", _) if doubtful.contains(answer) => {
                    "differ, but it fails a control"
                }
                // That there is no trace is a proof too.
                ("holds", Answer::Broken)
                    if *question == "executable" && doubtful.contains(&Answer::Holds) =>
                {
                    "differ, but it fails a control"
                }
                _ => "DIFFER",
            };
            let line = format!(
                "{:28} {question:20} {ours:7} {:10} {judgement}",
                case.name,
                format!("{answer:?}")
            );
            println!("{line}");
            self.faults.extend((judgement == "DIFFER").then_some(line));
            let kind = question.split('_').next().unwrap();
            *self.totals.entry((kind.to_owned(), judgement)).or_default() += 1;
        }
    }

    fn finish(self) {
        for ((kind, judgement), count) in &self.totals {
            println!("{} in all: {kind:12} {count:4} {judgement}", self.prover);
        }
        assert!(self.faults.is_empty(), "{}", self.faults.join("\n"));
    }
}
