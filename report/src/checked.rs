//! One file with all that a check has to say about it.

use std::borrow::Cow;
use std::time::{Duration, Instant};

use dbp_solver::{Model, Outcome};
use dbp_syntax::{Diagnostic, Protocol, Span};

use crate::finding::{Finding, finding};
use crate::lines::LineIndex;
use crate::words::text::inert;

/// A file that has been read, or could not be, with its results.
#[derive(Debug)]
pub struct Checked {
    pub(crate) path: String,
    pub(crate) text: String,
    pub(crate) lines: LineIndex,
    reading: Reading,
    pub(crate) outcomes: Vec<Outcome>,
    /// How long a report may spend on telling attacks, if there is a limit.
    pub(crate) telling: Option<Duration>,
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
            telling: None,
        }
    }

    /// A path that gave no text, and why: an error or, if time ran out, a warning.
    pub fn refused(path: String, error: Diagnostic) -> Self {
        Self {
            path,
            text: String::new(),
            lines: LineIndex::new(""),
            reading: Reading::Refused(error),
            outcomes: Vec::new(),
            telling: None,
        }
    }

    /// The same file with the results of checking its model.
    #[must_use]
    pub fn with_outcomes(self, outcomes: Vec<Outcome>) -> Self {
        Self { outcomes, ..self }
    }

    /// The same file, of which a report tells attacks step by step only for this long. Of the
    /// rest, and with no time of all, it gives the verdicts alone.
    #[must_use]
    pub fn telling_for(self, time: Duration) -> Self {
        let telling = Some(time);
        Self { telling, ..self }
    }

    /// Starts the clock of a report. The answer says whether there is time for one more attack.
    pub(crate) fn start_telling(&self) -> impl Fn() -> bool + use<> {
        let clock = self.telling.map(|time| (Instant::now(), time));
        move || clock.is_none_or(|(start, time)| start.elapsed() < time)
    }

    /// Whether the reader asks for no attack at all.
    pub(crate) fn is_quiet(&self) -> bool {
        self.telling == Some(Duration::ZERO)
    }

    /// The diagnostic for one of its outcomes.
    pub(crate) fn finding(&self, protocol: &Protocol, outcome: &Outcome) -> Option<Finding> {
        finding(protocol, &self.outcomes, outcome)
    }

    /// The same text with one error in place of its model, such as why it has no export.
    #[must_use]
    pub fn with_error(self, error: Diagnostic) -> Self {
        let reading = Reading::Refused(error);
        Self { reading, ..self }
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
