//! The claims that `check --claim` and `diagram --attack` name.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use dbp_report::Checked;
use dbp_solver::{Model, Options, Outcome, Property};

use crate::output::Failure;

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
        model.check_where(options, |property, role, span| {
            let keyword = property.keyword();
            let role = &model.protocol().roles[role.0].text;
            let line = file.lines().line(span.start) + 1;
            let mut names = vec![
                format!("{keyword}:{role}"),
                format!("{keyword}:{line}"),
                keyword.to_owned(),
            ];
            if let Property::Position(index) = property {
                names.insert(
                    0,
                    format!("{keyword}:{}", model.protocol().scenes[index].title.text),
                );
            }
            self.wanted.is_empty() || self.takes(&names)
        })
    }

    /// Whether a claim is chosen by one of its names: `CLAIM:ROLE`, `CLAIM:LINE`, `CLAIM` or
    /// `position:TITLE`.
    fn takes(&self, names: &[String]) -> bool {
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
