//! The manual entry of each keyword and built-in function.

mod entries;

use dbp_syntax::EnvironmentKey;

use crate::client::markup::Writer;
use entries::ENTRIES;

/// What kind of word an entry is for, which decides where completion offers it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Statement,
    Function,
    Scenario,
    Property,
    Matching,
    Keys,
    Agents,
    Placement,
    Connective,
}

#[derive(Debug)]
pub(crate) struct Entry {
    pub(crate) word: &'static str,
    pub(crate) kind: Kind,
    /// How it is written.
    pub(crate) form: &'static str,
    /// What completion inserts for a client with snippets.
    pub(crate) snippet: &'static str,
    /// Reads the same as Markdown and as plain text.
    pub(crate) text: &'static str,
}

impl Entry {
    pub(crate) fn page(&self, writer: Writer) -> String {
        format!("{}\n\n{}", writer.listing(self.form), self.text)
    }
}

pub(crate) fn entry(word: &str) -> Option<&'static Entry> {
    ENTRIES.iter().find(|entry| entry.word == word)
}

pub(crate) fn entries(kind: Kind) -> impl Iterator<Item = &'static Entry> {
    ENTRIES.iter().filter(move |entry| entry.kind == kind)
}

/// The entry of a key of the `environment` block.
pub(crate) fn key_page(key: &EnvironmentKey, writer: Writer) -> String {
    let units: Vec<_> = key
        .units
        .iter()
        .map(|unit| writer.code(unit.name))
        .collect();
    let (form, units) = (format!("{} = {}", key.name, example(key)), units.join(", "));
    format!(
        "{}\n\n{}, in {units}. The default is {}.",
        writer.listing(&form),
        key.meaning,
        key.default
    )
}

/// A value that a key can be given: its default, if it has one.
pub(crate) fn example(key: &EnvironmentKey) -> &'static str {
    match key.default {
        "none" => "1 ms",
        default => default,
    }
}

pub(crate) const DECLARED_FUNCTION: &str =
    "A public one-way function: anyone who has its arguments can apply it.";

pub(crate) const TEMPLATE: &str =
    "An abbreviation: each use stands for its term, with the arguments in place of the parameters.";
pub(crate) const PARAMETER: &str =
    "A parameter: it stands for the argument, in this statement alone.";
pub(crate) const EQUATION: &str =
    "A rule that anyone can apply: whoever has arguments that fit the left side learns the right.";
pub(crate) const VARIABLE: &str = "A variable: it fits any term, in this rule alone.";

/// Names for the parameters of a declared function. A long list ends in `…`.
pub(crate) fn parameters(arity: usize) -> Vec<String> {
    const MOST: usize = 16;
    let named = (1..=arity.min(MOST)).map(|number| format!("x{number}"));
    named.chain((arity > MOST).then(|| "…".into())).collect()
}
