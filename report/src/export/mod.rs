//! Translations of a protocol for other provers.
//!
//! `translation` reads the model once, as steps with events over the terms of `term`. `tamarin` and
//! `proverif` each write that in their own language.

mod header;
mod names;
mod proverif;
mod tamarin;
mod term;
mod translation;
mod windows;

use dbp_solver::Model;
use dbp_syntax::{Diagnostic, Severity, Span};

/// A tool that a protocol can be exported to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Prover {
    /// The Tamarin prover. `docs/tamarin.md` explains the encoding.
    Tamarin,
    /// ProVerif. `docs/proverif.md` explains the encoding.
    ProVerif,
}

/// The protocol in a prover's language, with a question whether it can run, and one for each claim
/// but terrorist fraud and positions.
///
/// # Errors
///
/// The first error in the text, or else the first form that the prover cannot express.
pub fn export(model: &Model, prover: Prover) -> Result<String, Box<Diagnostic>> {
    let mut diagnostics = model.diagnostics().iter();
    if let Some(error) = diagnostics.find(|one| one.severity == Severity::Error) {
        return Err(Box::new(error.clone()));
    }
    match prover {
        Prover::Tamarin => tamarin::theory(model),
        Prover::ProVerif => proverif::model(model),
    }
}

/// [`export`] to Tamarin, or `None` where that gives an error.
pub fn tamarin(model: &Model) -> Option<String> {
    export(model, Prover::Tamarin).ok()
}

/// Why there is no export.
type Refusal = Box<Diagnostic>;

fn refusal(prover: &str, form: &str, span: Span, help: &str) -> Refusal {
    let message = format!("the export to {prover} cannot express {form}");
    Box::new(Diagnostic::error("not-exportable", span, message).with_help(help))
}

fn join<T: AsRef<str>>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    let items: Vec<T> = items.into_iter().collect();
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    items.join(separator)
}

/// `name(a, b)`: a fact, an event or a function with its arguments.
fn call<T: AsRef<str>>(name: &str, arguments: impl IntoIterator<Item = T>) -> String {
    format!("{name}({})", join(arguments, ", "))
}
