//! One file with all that a check has to say about it, and the count over many.

use std::borrow::Cow;
use std::fmt;

use dbp_solver::{Attack, Model, Outcome, Verdict};
use dbp_syntax::{Diagnostic, Protocol, Severity, Span};

use crate::lines::LineIndex;
use crate::words::text::{count, inert};

/// A file that has been read, or could not be, with its results.
#[derive(Debug)]
pub struct Checked {
    pub(crate) path: String,
    pub(crate) text: String,
    pub(crate) lines: LineIndex,
    reading: Reading,
    pub(crate) outcomes: Vec<Outcome>,
}

#[derive(Debug)]
enum Reading {
    Parsed(Box<Model>),
    Refused(Diagnostic),
}

impl Checked {
    /// A text with its model and no results yet. `path` is only shown.
    pub fn new(path: String, text: String) -> Self {
        Self {
            path,
            lines: LineIndex::new(&text),
            reading: Reading::Parsed(Box::new(Model::new(&text))),
            text,
            outcomes: Vec::new(),
        }
    }

    /// A path that gave no text, and why.
    pub fn refused(path: String, error: Diagnostic) -> Self {
        Self {
            path,
            text: String::new(),
            lines: LineIndex::new(""),
            reading: Reading::Refused(error),
            outcomes: Vec::new(),
        }
    }

    /// The same file with the results of checking its model.
    #[must_use]
    pub fn with_outcomes(self, outcomes: Vec<Outcome>) -> Self {
        Self { outcomes, ..self }
    }

    /// The lines of the text.
    pub fn lines(&self) -> &LineIndex {
        &self.lines
    }

    /// The model, if the file was read and has no errors.
    pub fn model(&self) -> Option<&Model> {
        match &self.reading {
            Reading::Parsed(model) if model.is_valid() => Some(model),
            _ => None,
        }
    }

    /// The path for people to read.
    pub(crate) fn shown_path(&self) -> Cow<'_, str> {
        inert(if self.path == "-" {
            "<stdin>"
        } else {
            &self.path
        })
    }

    pub(crate) fn title(&self) -> Option<&str> {
        match &self.reading {
            Reading::Parsed(model) => Some(model.protocol().title.text.as_str()),
            Reading::Refused(_) => None,
        }
        .filter(|title| !title.is_empty())
    }

    pub(crate) fn diagnostics(&self) -> &[Diagnostic] {
        match &self.reading {
            Reading::Parsed(model) => model.diagnostics(),
            Reading::Refused(error) => std::slice::from_ref(error),
        }
    }

    /// Each outcome, with the protocol that it is about.
    pub(crate) fn results(&self) -> impl Iterator<Item = (&Protocol, &Outcome)> {
        let protocol = self.model().map(Model::protocol).into_iter();
        protocol.flat_map(|protocol| self.outcomes.iter().map(move |outcome| (protocol, outcome)))
    }

    /// The line and the column of a byte, both from 1. A column is a Unicode code point.
    pub(crate) fn position(&self, offset: usize) -> (usize, usize) {
        let line = self.lines.line(offset);
        let start = self.lines.range(line).map_or(0, |range| range.start);
        let before = self.text[start..].char_indices();
        (
            line + 1,
            before.take_while(|(at, _)| start + at < offset).count() + 1,
        )
    }

    pub(crate) fn line(&self, span: Span) -> usize {
        self.lines.number(span.start)
    }
}

/// The attack of an outcome, unless an earlier outcome has shown it.
pub(crate) fn own_attack(outcome: &Outcome) -> Option<&Attack> {
    match &outcome.verdict {
        Verdict::Attack(attack) if attack.implied_by.is_none() => Some(attack),
        _ => None,
    }
}

pub(crate) fn severity_word(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
    }
}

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
}

impl Tally {
    /// Counts a file in.
    pub fn add(&mut self, file: &Checked) {
        self.files += 1;
        self.invalid += usize::from(file.model().is_none());
        for outcome in &file.outcomes {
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
            (self.attacked, "attacked"),
            (self.unknown, "unknown"),
            (self.safe, "safe"),
        ];
        let kinds = kinds.iter().filter(|(n, _)| *n > 0);
        let kinds: Vec<_> = kinds.map(|(n, word)| format!("{n} {word}")).collect();
        if claims == 0 {
            write!(f, "No claim was checked.")?;
        } else {
            let files = count(self.files - self.invalid, "file");
            write!(
                f,
                "{} in {files}: {}.",
                count(claims, "claim"),
                kinds.join(", ")
            )?;
        }
        match self.invalid {
            0 => Ok(()),
            1 => write!(f, " 1 input has errors."),
            invalid => write!(f, " {invalid} inputs have errors."),
        }
    }
}
