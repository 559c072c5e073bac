//! The line layout of a theory.

use crate::words::text::inert;

const WIDTH: usize = 100;

/// A line comment. Nothing in `text` can end it early.
pub(super) fn comment(text: &str) -> String {
    format!("// {}\n", inert(text))
}

pub(super) fn fact<T: AsRef<str>>(name: &str, arguments: impl IntoIterator<Item = T>) -> String {
    format!("{name}({})", join(arguments, ", "))
}

pub(super) fn join<T: AsRef<str>>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    let items: Vec<T> = items.into_iter().collect();
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    items.join(separator)
}

/// Facts between `open` and `close`: on one line if they fit, or else one to a line.
pub(super) fn facts(open: &str, facts: &[String], close: &str) -> String {
    if facts.is_empty() {
        return format!("{open} {close}\n");
    }
    let line = format!("{open} {} {close}\n", facts.join(", "));
    if line.len() <= WIDTH {
        return line;
    }
    let separator = format!(",\n{} ", " ".repeat(open.len()));
    format!("{open} {} {close}\n", facts.join(&separator))
}
