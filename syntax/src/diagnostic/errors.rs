//! A list of diagnostics that stops growing, so that a hopeless file is cheap to refuse.

use crate::limits::MAX_ERRORS;
use crate::{Diagnostic, Span};

#[derive(Debug, Default)]
pub(crate) struct Errors(Vec<Diagnostic>);

impl Errors {
    /// Whether further errors are dropped, so that work on their wording can be saved.
    pub(crate) fn is_full(&self) -> bool {
        // One more than is shown is kept, to mark where the list was cut.
        self.0.len() > MAX_ERRORS
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn push(&mut self, error: Diagnostic) {
        if !self.is_full() {
            self.0.push(error);
        }
    }

    /// Says `error` in place of what is said at `places`.
    pub(crate) fn reword(&mut self, places: &[Span], error: Diagnostic) {
        self.0.retain(|old| !places.contains(&old.span));
        self.push(error);
    }

    /// Adds the errors of a later stage. One with the place and code of an earlier one says it
    /// better, and replaces it.
    pub(crate) fn merge(mut self, later: Self) -> Self {
        let key = |error: &Diagnostic| (error.span, error.code);
        self.0
            .retain(|error| later.0.iter().all(|better| key(better) != key(error)));
        self.0.extend(later.0);
        self
    }

    /// The errors in the order of the text.
    pub(crate) fn finish(mut self) -> Vec<Diagnostic> {
        self.0.sort_by_key(|error| error.span.start);
        if let Some(span) = self.0.get(MAX_ERRORS).map(|first_cut| first_cut.span) {
            self.0.truncate(MAX_ERRORS);
            let message = format!("too many errors: only the first {MAX_ERRORS} are shown");
            self.0.push(Diagnostic::error("limit", span, message));
        }
        self.0
    }
}
