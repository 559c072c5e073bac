//! The time and the memory of a process.

use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::Value;
use wait4::Wait4;

pub(crate) fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    match values.len() {
        0 => f64::NAN,
        n => (values[(n - 1) / 2] + values[n / 2]) / 2.0,
    }
}

pub(crate) fn median_ms(repeats: usize, mut work: impl FnMut()) -> f64 {
    let time = |_| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64() * 1e3
    };
    median((0..repeats).map(time).collect())
}

pub(crate) fn dbp() -> Command {
    Command::new(env!("CARGO_BIN_EXE_dbp"))
}

#[derive(Default)]
pub(crate) struct Finished {
    pub(crate) ms: f64,
    /// The peak of its resident set.
    pub(crate) megabytes: f64,
    pub(crate) stdout: String,
}

pub(crate) fn run(command: &mut Command) -> Finished {
    command
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    let mut finished = Finished::default();
    finished.ms = median_ms(1, || {
        let mut child = command
            .spawn()
            .unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let mut stdout = child.stdout.take().expect("it is piped");
        stdout
            .read_to_string(&mut finished.stdout)
            .expect("the output is text");
        finished.megabytes = child.wait4().expect("it was started").rusage.maxrss as f64 / 1e6;
    });
    finished
}

/// The median time and the most memory of several runs, and the last output.
pub(crate) fn repeat(command: &mut Command, repeats: usize) -> Finished {
    let mut all: Vec<Finished> = (0..repeats).map(|_| run(command)).collect();
    Finished {
        ms: median(all.iter().map(|one| one.ms).collect()),
        megabytes: all.iter().map(|one| one.megabytes).fold(0.0, f64::max),
        stdout: all.pop().unwrap_or_default().stdout,
    }
}

pub(crate) struct Checked {
    pub(crate) ms: f64,
    pub(crate) megabytes: f64,
    pub(crate) verdicts: Vec<String>,
    pub(crate) unbounded: usize,
}

impl Checked {
    pub(crate) fn count(&self, verdict: &str) -> usize {
        self.verdicts
            .iter()
            .filter(|other| *other == verdict)
            .count()
    }
}

/// Checks a file at its default bound, or at `runs`.
pub(crate) fn check(path: &Path, runs: impl Into<Option<usize>>, repeats: usize) -> Checked {
    let mut command = dbp();
    command.args(["check", "--format", "json"]);
    command.args(runs.into().map(|runs| format!("--runs={runs}")));
    let finished = repeat(command.arg(path), repeats);
    let json: Value = serde_json::from_str(&finished.stdout).expect("dbp prints JSON");
    let results = json["files"][0]["results"]
        .as_array()
        .filter(|results| !results.is_empty());
    let results = results.unwrap_or_else(|| panic!("no results:\n{}", finished.stdout));
    Checked {
        ms: finished.ms,
        megabytes: finished.megabytes,
        verdicts: results
            .iter()
            .filter_map(|r| Some(r["verdict"].as_str()?.into()))
            .collect(),
        unbounded: results
            .iter()
            .filter(|result| result["unbounded"] == true)
            .count(),
    }
}
