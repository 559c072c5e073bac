//! Renames a declared name, unless that would change what the protocol says.

use std::collections::HashMap;

use dbp_syntax::{Occurrence, Span, Symbol, TextEdit, TokenKind, is_name};
use gen_lsp_types::{LspErrorCodes, Range, WorkspaceEdit};

use crate::client::markup::notice;
use crate::document::names;
use crate::document::snapshot::Snapshot;
use crate::error::{Error, Result};

pub(crate) fn prepare(document: &Snapshot, offset: usize) -> Option<Range> {
    Some(document.range(renamable(document, offset)?.span))
}

pub(crate) fn rename(document: &Snapshot, offset: usize, new: &str) -> Result<WorkspaceEdit> {
    let refuse = |cause: String| Err(Error::new(LspErrorCodes::RequestFailed, notice(cause)));
    let line = |span: Span| document.text().line_of(span.start) + 1;
    let Some(&Occurrence { symbol, .. }) = renamable(document, offset) else {
        return refuse("Only a declared name can be renamed.".into());
    };
    if !is_name(new) {
        return refuse(format!(
            "`{new}` cannot be a name: use letters, digits and `_`, start with a letter, \
             and avoid the built-in functions."
        ));
    }
    let protocol = document.protocol();
    let mut declared = names::declared(protocol, names::scope(protocol, symbol));
    if let Some((_, taken)) = declared.find(|(other, name)| *other != symbol && name.text == new) {
        return refuse(format!(
            "`{new}` is already declared, on line {}.",
            line(taken.span)
        ));
    }
    if let Some(string) = same_string(document, symbol, new) {
        return refuse(format!(
            "A constant equals the string that spells it, so this would change the meaning of {} on line {}.",
            document.text().slice(string),
            line(string)
        ));
    }
    let places = names::places(&document.source, symbol);
    if let Some(span) = first_captured(document, &places, new) {
        return refuse(format!(
            "`{new}` means something else on line {}.",
            line(span)
        ));
    }
    let edit = |span| TextEdit {
        span,
        text: new.to_owned(),
    };
    Ok(document.workspace_edit(&places.into_iter().map(edit).collect::<Vec<_>>()))
}

fn renamable(document: &Snapshot, offset: usize) -> Option<&Occurrence> {
    let protocol = document.protocol();
    names::at(&document.source, offset).filter(|name| name.symbol.declaration(protocol).is_some())
}

/// A string that is the constant `symbol` now, or would be under its new name.
fn same_string(document: &Snapshot, symbol: Symbol, new: &str) -> Option<Span> {
    let (Symbol::Constant(id), protocol) = (symbol, document.protocol()) else {
        return None;
    };
    let old = protocol.constants[id.0].text.as_str();
    let strings = document
        .source
        .tokens()
        .iter()
        .filter(|t| t.kind == TokenKind::Text);
    strings.map(|token| token.span).find(|&span| {
        let mut inside = document.text().slice(span).chars();
        inside.next().and(inside.next_back());
        old != new && [old, new].contains(&inside.as_str()) && span != protocol.title.span
    })
}

/// The first name that would stand for another thing once `places` read `new`: a parameter or a
/// variable may hide it, and a declared `exp` hides the built-in. The renamed text itself tells.
fn first_captured(document: &Snapshot, places: &[Span], new: &str) -> Option<Span> {
    let old = document.text().as_str();
    let (mut text, mut copied) = (String::new(), 0);
    // For each place, where it ends in the old text and in the new.
    let mut ends = Vec::new();
    for place in places {
        text.extend([&old[copied..place.start], new]);
        copied = place.end;
        ends.push((copied, text.len()));
    }
    let (renamed, _) = dbp_syntax::parse(&(text + &old[copied..]));
    let meanings = renamed.occurrences.iter();
    let meanings: HashMap<_, _> = meanings.map(|one| (one.span.start, one.symbol)).collect();
    let is_changed = |one: &&Occurrence| {
        let passed = ends.partition_point(|&(end, _)| end <= one.span.start);
        let (was, is) = ends[..passed].last().copied().unwrap_or_default();
        meanings.get(&(one.span.start - was + is)) != Some(&one.symbol)
    };
    let mut occurrences = names::occurrences(&document.source);
    occurrences.find(is_changed).map(|one| one.span)
}
