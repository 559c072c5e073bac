//! Writes for a client that may or may not show Markdown, and keeps users' text inert in both.

use std::fmt::Display;

use dbp_report::{Markup, Prose, inert, markdown_code, markdown_fence};
use gen_lsp_types::{Documentation, MarkupContent, MarkupKind};

/// Puts pieces of text into the markup that the client asked for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Writer(pub(crate) Markup);

impl Writer {
    pub(crate) fn prose(self, prose: &Prose) -> String {
        self.either(|| prose.markdown(), || prose.to_string())
    }

    /// A name or a term within a sentence.
    pub(crate) fn code(self, code: &str) -> String {
        self.either(|| markdown_code(code), || format!("`{}`", inert(code)))
    }

    /// Lines of a protocol.
    pub(crate) fn listing(self, code: &str) -> String {
        let plain = || code.lines().map(inert).collect::<Vec<_>>().join("\n");
        self.either(|| markdown_fence("dbp", code), plain)
    }

    /// Emphasis, for what is in this markup already.
    pub(crate) fn strong(self, words: &str) -> String {
        self.either(|| format!("**{words}**"), || words.to_owned())
    }

    /// Sections one below the other, with a rule between them.
    pub(crate) fn content(self, sections: &[String]) -> MarkupContent {
        let kind = match self.0 {
            Markup::Markdown => MarkupKind::Markdown,
            Markup::Plain => MarkupKind::PlainText,
        };
        let value = sections.join("\n\n---\n\n");
        MarkupContent { kind, value }
    }

    pub(crate) fn documentation(self, text: String) -> Documentation {
        match self.0 {
            Markup::Markdown => Documentation::MarkupContent(self.content(&[text])),
            Markup::Plain => Documentation::String(text),
        }
    }

    fn either(self, markdown: impl FnOnce() -> String, plain: impl FnOnce() -> String) -> String {
        match self.0 {
            Markup::Markdown => markdown(),
            Markup::Plain => plain(),
        }
    }
}

/// Words for a notification. That is plain text, yet VS Code makes a link of `[this](command:…)`.
pub(crate) fn notice(words: impl Display) -> String {
    inert(&words.to_string()).replace("](", "] (")
}
