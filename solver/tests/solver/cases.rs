//! The files in `solver/tests/cases`. Each says in comments what it must get:
//!
//! ```text
//! // expect mafia: attack
//! // expect secret B: safe. Anything after the verdict is for the reader.
//! // expect warning: never-checked
//! ```

use dbp_solver::{Engine, Outcome, Verdict};

use crate::ground::Script;
use crate::sketch::Sketch;
use crate::{files, options, valid};

/// No case may need a longer search.
const STEPS: u64 = 200_000;

pub(crate) fn folder(name: &str) -> impl Iterator<Item = (String, String)> {
    files(&format!("tests/cases/{name}"))
}

/// What is wrong with the results for one file. The ground attacker must confirm each attack too.
fn faults(text: &str) -> Vec<String> {
    let (model, mut options) = (valid(text), options(Engine::Search, None));
    options.max_steps = Some(STEPS);
    let (outcomes, script) = (model.check(&options), Script::new(&Sketch::parse(text)));
    let mut faults = Vec::new();
    for outcome in &outcomes {
        if let Verdict::Attack(attack) = &outcome.verdict {
            let why = script.confirm(outcome, attack).err();
            faults.extend(why.map(|why| format!("{}: {why}", outcome.property.keyword())));
        }
    }
    let expectations: Vec<&str> = text
        .lines()
        .filter_map(|l| l.strip_prefix("// expect "))
        .collect();
    assert!(!expectations.is_empty(), "{text}");
    for (subject, rest) in expectations
        .iter()
        .map(|line| line.split_once(": ").unwrap())
    {
        let expected = rest.split(['.', ' ']).next().unwrap();
        let is_named = |outcome: &&Outcome| {
            let (keyword, role) = (
                outcome.property.keyword(),
                &model.protocol().roles[outcome.role.0],
            );
            subject == keyword || subject == format!("{keyword} {}", role.text)
        };
        let found: Vec<String> = match subject {
            "warning" => {
                let codes = model
                    .diagnostics()
                    .iter()
                    .map(|found| found.code.to_string());
                codes.filter(|code| code == expected).take(1).collect()
            }
            _ => outcomes
                .iter()
                .filter(is_named)
                .map(crate::verdict)
                .collect(),
        };
        if !matches!(&found[..], [one] if one == expected || one.split('/').next() == Some(expected))
        {
            faults.push(format!("{subject} is {found:?}, not {expected}"));
        }
    }
    faults
}

fn check_folder(name: &str) {
    let of_file = |(file, text): (String, String)| {
        faults(&text)
            .into_iter()
            .map(move |fault| format!("{name}/{file}: {fault}"))
    };
    let faults: Vec<String> = folder(name).flat_map(of_file).collect();
    assert!(folder(name).count() > 0);
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn verdicts_are_earned() {
    check_folder("verdicts");
}

#[test]
fn each_form_has_its_attack_and_its_safe_twin() {
    check_folder("features");
}

#[test]
fn natural_protocols_with_sums_and_many_rounds_are_decided() {
    check_folder("hard");
}

#[test]
fn each_cut_keeps_its_attack() {
    check_folder("solver");
}

#[test]
fn a_scene_is_decided_by_its_geometry() {
    check_folder("scenes");
}
