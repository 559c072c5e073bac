//! What the client tells the server, in notifications.

use gen_lsp_types::{Range, Uri};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::error::{Error, Result};

/// Something that happened in the editor. A URI is a name, and is never parsed.
#[derive(Debug)]
pub(crate) enum Event {
    Opened(Uri, i32, String),
    Changed(Uri, i32, Vec<Change>),
    Saved(Uri),
    Closed(Uri),
    /// The user's settings, with or without our section.
    Configured(Value),
}

/// A new text for a range, or without one for the whole document.
#[derive(Debug, Deserialize)]
pub(crate) struct Change {
    pub(crate) range: Option<Range>,
    pub(crate) text: String,
}

impl Event {
    /// `None` for a notification that the specification lets a server pass over.
    pub(crate) fn read(method: &str, mut params: Value) -> Result<Option<Self>> {
        let params = &mut params;
        let uri = |params: &mut Value| take(params, "/textDocument/uri");
        let version = |params: &mut Value| take(params, "/textDocument/version");
        Ok(Some(match method {
            "textDocument/didOpen" => {
                let text = take(params, "/textDocument/text")?;
                Self::Opened(uri(params)?, version(params)?, text)
            }
            "textDocument/didChange" => {
                let changes = take(params, "/contentChanges")?;
                Self::Changed(uri(params)?, version(params)?, changes)
            }
            "textDocument/didSave" => Self::Saved(uri(params)?),
            "textDocument/didClose" => Self::Closed(uri(params)?),
            "workspace/didChangeConfiguration" => Self::Configured(take(params, "/settings")?),
            _ if method == "initialized" || method.starts_with("$/") => return Ok(None),
            _ => return Err(Error::method_not_found()),
        }))
    }
}

/// Moves one part out of a message's parameters. What the server does not use cannot fail it.
pub(crate) fn take<T: DeserializeOwned>(params: &mut Value, path: &str) -> Result<T> {
    let part = params.pointer_mut(path).map(Value::take);
    serde_json::from_value(part.unwrap_or_default())
        .map_err(|error| Error::invalid_params(format!("params{path}: {error}")))
}

pub(crate) fn not_open(uri: &Uri) -> Error {
    Error::invalid_params(format!("{uri} is not open"))
}
