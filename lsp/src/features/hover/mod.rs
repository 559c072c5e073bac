//! Hover: the results at a statement first, then the word under the cursor, then the message.

mod message;
mod name;
mod verdicts;

use dbp_syntax::{ENVIRONMENT_KEYS, Span, TokenKind};
use tower_lsp::lsp_types::{Hover, HoverContents};

use crate::capabilities::Place;
use crate::cursor::is_word;
use crate::markup::Writer;
use crate::snapshot::Snapshot;
use crate::text::touches;
use crate::{manual, names};

/// One part of a hover, and the text that it is about.
struct Section {
    about: Span,
    text: String,
}

pub(crate) fn hover(document: &Snapshot, offset: usize) -> Option<Hover> {
    let writer = document.writer(Place::Hover);
    let mut sections = verdicts::sections(document, writer, offset);
    sections.extend(word(document, writer, offset));
    sections.extend(message::section(document, writer, offset));
    // The hover holds for as long as the pointer stays on the smallest thing that it tells of.
    let spans = sections.iter().map(|section| section.about);
    let about = spans.min_by_key(|span| span.range().len())?;
    let texts: Vec<_> = sections.into_iter().map(|section| section.text).collect();
    Some(Hover {
        contents: HoverContents::Markup(writer.content(&texts)),
        range: Some(document.range(about)),
    })
}

fn word(document: &Snapshot, writer: Writer, offset: usize) -> Option<Section> {
    let mut tokens = document.source.tokens().iter();
    let token = tokens.rfind(|token| is_word(token.kind) && touches(token.span, offset))?;
    let word = document.text().slice(token.span);
    let text = match token.kind {
        TokenKind::Keyword => manual::entry(word)?.page(writer),
        TokenKind::Key => {
            let key = ENVIRONMENT_KEYS.iter().find(|key| key.name == word)?;
            manual::key_page(key, writer)
        }
        _ => name::describe(
            document,
            writer,
            names::at(document.protocol(), offset)?.symbol,
        )?,
    };
    let about = token.span;
    Some(Section { about, text })
}
