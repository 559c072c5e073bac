//! The count of verdicts over many files.

use std::fmt;

use dbp_solver::Verdict;
use dbp_syntax::Severity;

use crate::checked::Checked;
use crate::finding::{is_known, missing_attack};
use crate::words::text::count;

/// How many files and claims came out which way. It displays as a closing sentence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// All files.
    pub files: usize,
    /// The files that are unreadable or have errors.
    pub invalid: usize,
    /// The claims with an attack, implied ones included.
    pub attacked: usize,
    /// The claims that are undecided.
    pub unknown: usize,
    /// The claims that are safe.
    pub safe: usize,
    /// Those of the attacked claims that say `expect attack`.
    pub expected: usize,
    /// Those of the safe claims on which an expected attack is missing.
    pub missing: usize,
    /// The files that were still being read when their time ran out.
    pub unread: usize,
}

impl Tally {
    /// Counts a file in.
    pub fn add(&mut self, file: &Checked) {
        self.files += 1;
        if file
            .diagnostics()
            .iter()
            .any(|d| d.severity == Severity::Error)
        {
            self.invalid += 1;
        } else if file.model().is_none() {
            self.unread += 1;
        }
        for (protocol, outcome) in file.results() {
            let missing = missing_attack(protocol, &file.outcomes, outcome);
            self.missing += usize::from(missing.is_some());
            self.expected += usize::from(is_known(protocol, outcome));
            *match outcome.verdict {
                Verdict::Attack(_) => &mut self.attacked,
                Verdict::Unknown(_) => &mut self.unknown,
                Verdict::Safe(_) => &mut self.safe,
            } += 1;
        }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let claims = self.attacked + self.unknown + self.safe;
        let kinds = [
            (self.attacked - self.expected, "attacked"),
            (self.expected, "attacked as expected"),
            (self.unknown, "unknown"),
            (self.safe, "safe"),
        ];
        let kinds = kinds.iter().filter(|(n, _)| *n > 0);
        let kinds: Vec<_> = kinds.map(|(n, word)| format!("{n} {word}")).collect();
        if claims == 0 {
            write!(f, "No claim was checked.")?;
        } else {
            let files = count(self.files - self.invalid - self.unread, "file");
            write!(
                f,
                "{} in {files}: {}.",
                count(claims, "claim"),
                kinds.join(", ")
            )?;
        }
        match self.missing {
            0 => {}
            1 => write!(f, " 1 expected attack is missing.")?,
            missing => write!(f, " {missing} expected attacks are missing.")?,
        }
        if self.unread > 0 {
            write!(
                f,
                " Time ran out on reading {}.",
                count(self.unread, "input")
            )?;
        }
        match self.invalid {
            0 => Ok(()),
            1 => write!(f, " 1 input has errors."),
            invalid => write!(f, " {invalid} inputs have errors."),
        }
    }
}
