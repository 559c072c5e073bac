//! Definition, references and highlights.

use gen_lsp_types::{DocumentHighlight, DocumentHighlightKind, Location, ReferenceContext};

use crate::document::names;
use crate::document::snapshot::Snapshot;

pub(crate) fn definition(document: &Snapshot, offset: usize) -> Option<Location> {
    let symbol = names::at(&document.source, offset)?.symbol;
    let name = symbol.declaration(document.protocol())?;
    Some(document.location(name.span))
}

pub(crate) fn references(
    document: &Snapshot,
    offset: usize,
    context: ReferenceContext,
) -> Option<Vec<Location>> {
    let is_use = |found: &DocumentHighlight| found.kind == Some(DocumentHighlightKind::Read);
    let all = highlights(document, offset)?.into_iter();
    let wanted = all.filter(|found| context.include_declaration || is_use(found));
    Some(
        wanted
            .map(|found| Location::new(document.uri.clone(), found.range))
            .collect(),
    )
}

pub(crate) fn highlights(document: &Snapshot, offset: usize) -> Option<Vec<DocumentHighlight>> {
    let symbol = names::at(&document.source, offset)?.symbol;
    let declared = symbol
        .declaration(document.protocol())
        .map(|name| name.span);
    let places = names::places(&document.source, symbol).into_iter();
    let highlights = places.map(|span| DocumentHighlight {
        range: document.range(span),
        kind: Some(match declared == Some(span) {
            true => DocumentHighlightKind::Write,
            false => DocumentHighlightKind::Read,
        }),
    });
    Some(highlights.collect())
}
