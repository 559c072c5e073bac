//! Places in the text, and what there is to say about them.

pub(crate) mod errors;
pub(crate) mod suggest;

use std::ops::Range;

use crate::diagnostic::suggest::one_of;
use crate::lex::characters::quoted;

/// A range of bytes in the text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    /// The first byte.
    pub start: usize,
    /// One past the last byte.
    pub end: usize,
}

impl Span {
    /// The bytes from `start` up to, but without, `end`.
    pub fn new(start: usize, end: usize) -> Self {
        Self { start, end }
    }

    /// The span as a range, for slicing the text.
    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }

    /// The empty span at `offset`.
    pub(crate) fn at(offset: usize) -> Self {
        Self::new(offset, offset)
    }

    /// From the start of this span to the end of `last`.
    pub(crate) fn to(self, last: Self) -> Self {
        Self::new(self.start, last.end)
    }
}

/// Whether a diagnostic stops the analysis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The file cannot be analysed.
    Error,
    /// The file can be analysed, but may not say what was meant.
    Warning,
}

/// A replacement of one span of the text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextEdit {
    /// What to take out.
    pub span: Span,
    /// What to put there.
    pub text: String,
}

/// Edits that would clear a diagnostic.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fix {
    /// What the edits do, as a command.
    pub title: String,
    /// Edits that do not overlap, in the order of the text.
    pub edits: Vec<TextEdit>,
}

/// An error or a warning about the text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Error or warning.
    pub severity: Severity,
    /// A stable name for this kind of diagnostic, such as `unused-fresh`.
    pub code: &'static str,
    /// The cause, in one line.
    pub message: String,
    /// The place.
    pub span: Span,
    /// What to do next.
    pub help: Option<String>,
    /// Edits that would clear it, best first.
    pub fixes: Vec<Fix>,
}

impl Diagnostic {
    /// An error without help or fixes.
    pub fn error(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            code,
            message: message.into(),
            span,
            help: None,
            fixes: Vec::new(),
        }
    }

    /// A warning without help or fixes.
    pub fn warning(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(code, span, message)
        }
    }

    /// Adds what to do next.
    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Adds a fix that makes each of `edits`.
    pub(crate) fn with_fix<T: Into<String>>(
        mut self,
        title: impl Into<String>,
        edits: impl IntoIterator<Item = (Span, T)>,
    ) -> Self {
        let edit = |(span, text): (Span, T)| TextEdit {
            span,
            text: text.into(),
        };
        self.fixes.push(Fix {
            title: title.into(),
            edits: edits.into_iter().map(edit).collect(),
        });
        self
    }

    /// Adds a fix that writes `text` in place of the diagnostic's span.
    pub(crate) fn with_replacement(self, text: &str) -> Self {
        let span = self.span;
        self.with_fix(format!("Change to {}", quoted(text)), [(span, text)])
    }

    /// Asks whether one of `words` was meant, if there are any, and offers to write each.
    pub(crate) fn with_suggestion<'a>(self, words: impl IntoIterator<Item = &'a str>) -> Self {
        let words: Vec<&str> = words.into_iter().collect();
        if words.is_empty() {
            return self;
        }
        let choices = one_of(words.iter().map(|word| quoted(word)));
        let asked = self.with_help(format!("did you mean {choices}?"));
        words.into_iter().fold(asked, Self::with_replacement)
    }
}
