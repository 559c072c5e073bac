//! The claims that `check --claim` and `diagram --attack` name.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use dbp_report::Checked;
use dbp_solver::{Model, Options, Outcome};

use crate::output::Failure;

/// The names of a claim: `CLAIM:ROLE`, `CLAIM:LINE` and `CLAIM`.
fn names(file: &Checked, model: &Model, outcome: &Outcome) -> [String; 3] {
    let keyword = outcome.property.keyword();
    let role = &model.protocol().roles[outcome.role.0].text;
    let line = file.lines().line(outcome.span.start) + 1;
    [
        format!("{keyword}:{role}"),
        format!("{keyword}:{line}"),
        keyword.to_owned(),
    ]
}

/// The names that a call asks for, and what has been met of them. No name means every claim.
pub(crate) struct Choice<'a> {
    wanted: &'a [String],
    met: Mutex<Met>,
}

#[derive(Default)]
struct Met {
    /// The wanted names that some claim has.
    wanted: BTreeSet<String>,
    /// The first name of every claim, each once.
    claims: Vec<String>,
}

impl<'a> Choice<'a> {
    pub(crate) fn new(wanted: &'a [String]) -> Self {
        let met = Mutex::default();
        Self { wanted, met }
    }

    /// The results of a file's chosen claims.
    pub(crate) fn check(&self, file: &Checked, model: &Model, options: &Options) -> Vec<Outcome> {
        let mut outcomes = model.check(options);
        if !self.wanted.is_empty() {
            outcomes.retain(|outcome| self.takes(names(file, model, outcome)));
        }
        outcomes
    }

    fn takes(&self, names: [String; 3]) -> bool {
        let mut met = self.met.lock().unwrap_or_else(PoisonError::into_inner);
        let wanted = || names.iter().filter(|name| self.wanted.contains(name));
        if !met.claims.contains(&names[0]) {
            met.claims.push(names[0].clone());
        }
        met.wanted.extend(wanted().cloned());
        wanted().next().is_some()
    }

    /// Fails if a name fitted no claim of any of the `files`: a slip must not pass for "all safe".
    pub(crate) fn finish(self, files: usize) -> Result<(), Failure> {
        let met = self
            .met
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        let Some(name) = self.wanted.iter().find(|name| !met.wanted.contains(*name)) else {
            return Ok(());
        };
        let known = match met.claims.join(", ") {
            known if known.is_empty() => "none".to_owned(),
            known => known,
        };
        Err(Failure::Other(match files {
            1 => format!("the file checks no claim `{name}`; it checks {known}"),
            _ => format!("the files check no claim `{name}`; they check {known}"),
        }))
    }
}
