//! Gives a client its URIs back as it spelt them, since it may compare them as strings.

use std::io;
use std::sync::Arc;

use dashmap::DashMap;
use serde::Serialize;
use serde_json::Value;
use tower_lsp::jsonrpc::Request;
use tower_lsp::lsp_types::Url;

use super::frame;

/// From our spelling to the client's, where they differ. An entry outlasts its document, because
/// the last diagnostics follow the closing.
#[derive(Clone, Default)]
pub(super) struct Spellings(Arc<DashMap<String, String>>);

impl Spellings {
    pub(super) fn note(&self, call: &Request) {
        let opened = call
            .params()
            .filter(|_| call.method() == "textDocument/didOpen");
        let Some(theirs) = opened.and_then(|params| params["textDocument"]["uri"].as_str()) else {
            return;
        };
        match Url::parse(theirs).map(String::from) {
            Ok(ours) if ours != theirs => drop(self.0.insert(ours, theirs.to_owned())),
            _ => drop(self.0.remove(theirs)),
        }
    }

    /// A message with its header. Only a client with spellings of its own has it copied and searched.
    pub(super) fn encode(&self, message: &impl Serialize) -> io::Result<Vec<u8>> {
        if self.0.is_empty() {
            return frame::encode(message);
        }
        let mut message = serde_json::to_value(message)?;
        self.restore_in(&mut message);
        frame::encode(&message)
    }

    fn restore_in(&self, value: &mut Value) {
        let theirs = |ours: String| self.0.get(&ours).map_or(ours, |theirs| theirs.clone());
        match value {
            Value::Array(items) => items.iter_mut().for_each(|item| self.restore_in(item)),
            Value::Object(fields) => {
                for (key, field) in fields {
                    match (key.as_str(), field) {
                        ("uri", Value::String(uri)) => *uri = theirs(std::mem::take(uri)),
                        ("changes", Value::Object(changes)) => {
                            let ours = std::mem::take(changes).into_iter();
                            *changes = ours.map(|(uri, edits)| (theirs(uri), edits)).collect();
                        }
                        (_, field) => self.restore_in(field),
                    }
                }
            }
            _ => {}
        }
    }
}
