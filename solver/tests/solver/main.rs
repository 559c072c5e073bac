//! The solver, through its public interface. `docs/algorithm/evidence.md` says how to run a long campaign.

mod cases;
mod classics;
mod generate;
mod ground;
mod lint;
mod projection;
mod proofs;
mod properties;
mod repair;
mod semantics;
mod sketch;
mod timing;

use std::fs;
use std::path::Path;
use std::time::Duration;

use dbp_solver::{Attack, Engine, Model, Options, Outcome, Verdict};

fn library() -> impl Iterator<Item = (String, String)> {
    files("../protocols")
}

/// The name and the text of each protocol in a folder below this crate.
fn files(folder: &str) -> impl Iterator<Item = (String, String)> + use<> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let mut paths: Vec<_> = fs::read_dir(folder)
        .unwrap()
        .map(|e| e.unwrap().path())
        .collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "dbp"));
    paths.sort();
    paths.into_iter().map(|path| {
        let name = path.file_stem().unwrap().to_string_lossy().into_owned();
        (name, fs::read_to_string(path).unwrap())
    })
}

fn library_text(name: &str) -> String {
    library().find(|(other, _)| other == name).unwrap().1
}

fn attack(outcome: &Outcome) -> &Attack {
    match &outcome.verdict {
        Verdict::Attack(attack) => attack,
        other => panic!("{other:?}"),
    }
}

fn runs_in(attack: &Attack) -> usize {
    let parties = attack.bundle.parties.iter();
    parties.filter(|party| party.run.is_some()).count()
}

/// Settings under which no test waits on the clock.
fn options(engine: Engine, runs: Option<usize>) -> Options {
    let mut options = Options::default();
    (options.engine, options.runs, options.timeout) = (engine, runs, Duration::from_secs(3600));
    options
}

fn valid(text: &str) -> Model {
    let model = Model::new(text);
    assert!(model.is_valid(), "{text}\n{:#?}", model.diagnostics());
    model
}

/// `safe`, `unknown`, or `attack` with its number of runs.
fn verdict(outcome: &Outcome) -> String {
    match &outcome.verdict {
        Verdict::Attack(attack) => format!("attack/{}", runs_in(attack)),
        Verdict::Safe(_) => "safe".into(),
        Verdict::Unknown(unknown) => format!("unknown/{:?}", unknown.reason),
    }
}

fn verdicts(text: &str, engine: Engine, runs: usize) -> Vec<String> {
    let outcomes = valid(text).check(&options(engine, Some(runs)));
    outcomes.iter().map(verdict).collect()
}
