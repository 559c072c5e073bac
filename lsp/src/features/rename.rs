//! Renames a role, a fresh value, a function or an abbreviation.

use dbp_syntax::{Occurrence, TextEdit, is_name};
use gen_lsp_types::{LspErrorCodes, Range, WorkspaceEdit};

use crate::client::markup::notice;
use crate::document::names;
use crate::document::snapshot::Snapshot;
use crate::error::{Error, Result};

pub(crate) fn prepare(document: &Snapshot, offset: usize) -> Option<Range> {
    let span = renamable(document, offset)?.span;
    Some(document.range(span))
}

pub(crate) fn rename(document: &Snapshot, offset: usize, new: &str) -> Result<WorkspaceEdit> {
    let refuse = |cause: String| Err(Error::new(LspErrorCodes::RequestFailed, notice(cause)));
    let Some(&Occurrence { symbol, .. }) = renamable(document, offset) else {
        return refuse("Only a declared name can be renamed.".into());
    };
    if !is_name(new) {
        return refuse(format!(
            "`{new}` cannot be a name: use letters, digits and `_`, start with a letter, \
             and avoid the built-in functions."
        ));
    }
    let mut declared = names::declared(document.protocol());
    if let Some((_, taken)) = declared.find(|(other, name)| *other != symbol && name.text == new) {
        let line = document.text().line_of(taken.span.start) + 1;
        return refuse(format!("`{new}` is already declared, on line {line}."));
    }
    let places = names::places(&document.source, symbol).into_iter();
    let edit = |span| TextEdit {
        span,
        text: new.to_owned(),
    };
    Ok(document.workspace_edit(&places.map(edit).collect::<Vec<_>>()))
}

fn renamable(document: &Snapshot, offset: usize) -> Option<&Occurrence> {
    let protocol = document.protocol();
    names::at(protocol, offset).filter(|name| names::declaration(protocol, name.symbol).is_some())
}
