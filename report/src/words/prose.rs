//! Sentences with terms in them, ready for plain text or Markdown.

use std::fmt;

use crate::words::text::inert;

/// A sentence in which terms are set apart. It displays as plain text with terms in backticks.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Prose(Vec<Piece>);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Piece {
    Words(String),
    Code(String),
}

/// Joins strings and other prose into one [`Prose`].
macro_rules! prose {
    ($($part:expr),* $(,)?) => {
        $crate::words::prose::Prose::default()$(.then($part))*
    };
}
pub(crate) use prose;

/// A term or a name.
pub(crate) fn code(term: &str) -> Prose {
    Prose(vec![Piece::Code(inert(term).into_owned())])
}

/// `a`, `a and b`, or `a, b and c`.
pub(crate) fn list(items: impl IntoIterator<Item = Prose>) -> Prose {
    let items: Vec<_> = items.into_iter().collect();
    let last = items.len().saturating_sub(1);
    let mut joined = Prose::default();
    for (index, item) in items.into_iter().enumerate() {
        let joint = match index {
            0 => "",
            _ if index == last => " and ",
            _ => ", ",
        };
        joined = joined.then(joint).then(item);
    }
    joined
}

/// `run 1`, or `runs 1 and 2`; nothing if there is no number.
pub(crate) fn numbered(noun: &str, numbers: &[usize]) -> Prose {
    let plural = if numbers.len() == 1 { " " } else { "s " };
    list(numbers.iter().map(|number| number.to_string().into())).after(format!("{noun}{plural}"))
}

/// A list of terms.
pub(crate) fn terms(terms: &[String]) -> Prose {
    list(terms.iter().map(|term| code(term)))
}

impl Prose {
    pub(crate) fn then(mut self, more: impl Into<Self>) -> Self {
        self.0.extend(more.into().0);
        self
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// These words behind a lead, or nothing if there are none.
    pub(crate) fn after(self, lead: impl Into<Self>) -> Self {
        match self.is_empty() {
            true => self,
            false => lead.into().then(self),
        }
    }

    /// These words before a tail, or nothing if there are none.
    pub(crate) fn before(self, tail: impl Into<Self>) -> Self {
        match self.is_empty() {
            true => self,
            false => self.then(tail),
        }
    }

    /// With a capital letter, and a full stop.
    pub(crate) fn sentence(self) -> Self {
        self.capitalised().then(".")
    }

    /// With a capital letter, unless it starts with a term.
    pub(crate) fn capitalised(mut self) -> Self {
        if let Some(Piece::Words(words)) = self.0.first_mut()
            && let Some(first) = words.get_mut(..1)
        {
            first.make_ascii_uppercase();
        }
        self
    }

    pub(crate) fn render(&self, words: fn(&str) -> String, code: fn(&str) -> String) -> String {
        let pieces = self.0.iter().map(|piece| match piece {
            Piece::Words(text) => words(text),
            Piece::Code(text) => code(text),
        });
        pieces.collect()
    }

    /// Without any marks around terms, for a diagram.
    pub(crate) fn bare(&self) -> String {
        self.render(str::to_owned, str::to_owned)
    }

    /// As Markdown, with terms as code and all else escaped.
    pub fn markdown(&self) -> String {
        self.render(escape_markdown, markdown_code)
    }
}

impl From<&str> for Prose {
    fn from(words: &str) -> Self {
        match words {
            "" => Self::default(),
            _ => Self(vec![Piece::Words(inert(words).into_owned())]),
        }
    }
}

impl From<String> for Prose {
    fn from(words: String) -> Self {
        words.as_str().into()
    }
}

impl fmt::Display for Prose {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(str::to_owned, |term| format!("`{term}`")))
    }
}

/// Text that Markdown shows as it is, within a line. It makes no link, not even of a bare address.
fn escape_markdown(text: &str) -> String {
    let text = inert(text);
    let mut escaped = String::new();
    for (at, c) in text.char_indices() {
        let in_address = match c {
            ':' => text[at..].starts_with("://"),
            '.' => text[..at].ends_with("www"),
            _ => false,
        };
        if in_address || r"\`*_[]<>&#|~!$@".contains(c) {
            escaped.push('\\');
        }
        escaped.push(c);
    }
    escaped
}

/// Text as a Markdown code span, whatever backticks it holds.
pub fn markdown_code(text: &str) -> String {
    let ticks = "`".repeat(most_backticks(text) + 1);
    let padded = text.is_empty() || text.starts_with('`') || text.ends_with('`');
    let space = if padded { " " } else { "" };
    format!("{ticks}{space}{}{space}{ticks}", inert(text))
}

/// Lines as a Markdown code block that nothing in them can close. It ends without a line end.
pub fn markdown_fence(language: &str, text: &str) -> String {
    let fence = "`".repeat(most_backticks(text).max(2) + 1);
    let lines: Vec<_> = text.lines().map(inert).collect();
    format!("{fence}{language}\n{}\n{fence}", lines.join("\n"))
}

fn most_backticks(text: &str) -> usize {
    text.split(|c| c != '`').map(str::len).max().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markdown_stays_text() {
        let text = prose!["[x](command:y) <b> http://z ", code("`a``")];
        let expected = r"\[x\](command:y) \<b\> http\://z ``` `a`` ```";
        assert_eq!(text.markdown(), expected);
        assert_eq!(markdown_fence("text", "```"), "````text\n```\n````");
    }
}
