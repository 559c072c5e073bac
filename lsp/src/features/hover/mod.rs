//! Hover: the results at a statement first, then the word under the cursor, then the message.

mod message;
mod name;
mod verdicts;

use dbp_syntax::{ENVIRONMENT_KEYS, Span, TokenKind};
use gen_lsp_types::Hover;

use crate::client::capabilities::Place;
use crate::client::markup::Writer;
use crate::document::cursor::is_word;
use crate::document::names;
use crate::document::snapshot::Snapshot;
use crate::document::text::touches;
use crate::features::manual;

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
        contents: writer.content(&texts).into(),
        range: Some(document.range(about)),
    })
}

fn word(document: &Snapshot, writer: Writer, offset: usize) -> Option<Section> {
    let has_meaning = |kind| is_word(kind) || kind == TokenKind::Label;
    let mut tokens = document.source.tokens().iter();
    let token = tokens.rfind(|token| has_meaning(token.kind) && touches(token.span, offset))?;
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
            names::at(&document.source, token.span.start)?.symbol,
        )?,
    };
    let about = token.span;
    Some(Section { about, text })
}
