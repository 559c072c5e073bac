//! Leads each request about a document to its feature.

use gen_lsp_types::{Position, Uri};
use serde::Serialize;
use serde_json::Value;

use super::reply::{Answer, Reply};
use super::{
    attacks, code_action, code_lens, commands, completion, folding, formatting, hover, inlay_hints,
    navigation, rename, semantic_tokens, signature_help, symbols,
};
use crate::client::command::Action;
use crate::client::event::{not_open, take};
use crate::document::snapshot::Snapshot;
use crate::error::{Error, Result};

type Feature = Box<dyn FnOnce(&Snapshot) -> Result<Reply> + Send>;

/// A request that has been understood.
pub(crate) struct Query {
    /// The document that it is about.
    pub(crate) uri: Uri,
    feature: Feature,
    if_closed: Result<Reply>,
}

impl Query {
    /// The reply from the document, or from its not being open.
    pub(crate) fn put(self, document: Option<&Snapshot>) -> Result<Reply> {
        document.map_or(self.if_closed, self.feature)
    }
}

pub(crate) fn route(method: &str, mut params: Value) -> Result<Query> {
    if method == "workspace/executeCommand" {
        let (action, uri) = Action::parse(&take(&mut params, "")?)?;
        return Ok(Query {
            feature: Box::new(|document| commands::execute(document, action)),
            if_closed: Err(not_open(&uri)),
            uri,
        });
    }
    Ok(Query {
        feature: feature(method, &mut params)?,
        uri: take(&mut params, "/textDocument/uri")?,
        if_closed: Ok(Reply::Now(Answer::of(Value::Null))),
    })
}

fn feature(method: &str, params: &mut Value) -> Result<Feature> {
    Ok(match method {
        "dbp/attacks" => whole(attacks::attacks),
        "textDocument/codeLens" => whole(code_lens::lenses),
        "textDocument/documentSymbol" => whole(symbols::symbols),
        "textDocument/foldingRange" => whole(folding::ranges),
        "textDocument/formatting" => whole(formatting::edits),
        "textDocument/semanticTokens/full" => whole(semantic_tokens::tokens),
        "textDocument/completion" => at(params, completion::complete)?,
        "textDocument/definition" => at(params, navigation::definition)?,
        "textDocument/documentHighlight" => at(params, navigation::highlights)?,
        "textDocument/hover" => at(params, hover::hover)?,
        "textDocument/prepareRename" => at(params, rename::prepare)?,
        "textDocument/signatureHelp" => at(params, signature_help::help)?,
        "textDocument/references" => {
            let context = take(params, "/context")?;
            at(params, move |document, offset| {
                navigation::references(document, offset, context)
            })?
        }
        "textDocument/inlayHint" => {
            let range = take(params, "/range")?;
            whole(move |document| inlay_hints::hints(document, range))
        }
        "textDocument/codeAction" => {
            let (range, context) = (take(params, "/range")?, take(params, "/context")?);
            Box::new(move |document| Ok(code_action::actions(document, range, context)))
        }
        "textDocument/rename" => {
            let position = take(params, "/position")?;
            let name: String = take(params, "/newName")?;
            Box::new(move |document| {
                let edit = rename::rename(document, document.text().offset(position), &name)?;
                Ok(Reply::Now(Answer::of(edit)))
            })
        }
        _ => return Err(Error::method_not_found()),
    })
}

fn whole<T: Serialize>(feature: impl FnOnce(&Snapshot) -> T + Send + 'static) -> Feature {
    Box::new(|document| Ok(Reply::Now(Answer::of(feature(document)))))
}

/// A feature that takes the byte offset of the request's position.
fn at<T: Serialize>(
    params: &mut Value,
    feature: impl FnOnce(&Snapshot, usize) -> T + Send + 'static,
) -> Result<Feature> {
    let position: Position = take(params, "/position")?;
    Ok(whole(move |document| {
        feature(document, document.text().offset(position))
    }))
}
