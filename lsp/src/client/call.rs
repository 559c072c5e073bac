//! What the server sends of its own accord.

use std::fmt::Display;

use gen_lsp_types::MessageType;
use serde_json::{Value, json};

use super::markup::notice;

/// A notification, or a request whose answer does not matter.
#[derive(Debug)]
pub(crate) struct Call {
    pub(crate) method: &'static str,
    pub(crate) params: Value,
    pub(crate) is_request: bool,
}

impl Call {
    pub(crate) fn notification(method: &'static str, params: Value) -> Self {
        Self {
            method,
            params,
            is_request: false,
        }
    }

    pub(crate) fn request(method: &'static str, params: Value) -> Self {
        Self {
            is_request: true,
            ..Self::notification(method, params)
        }
    }

    pub(crate) fn show(kind: MessageType, words: impl Display) -> Self {
        let params = json!({"type": kind, "message": notice(words)});
        Self::notification("window/showMessage", params)
    }

    /// Puts into the client's log that a notification had no effect, and why.
    pub(crate) fn dropped(kind: MessageType, method: &str, cause: impl Display) -> Self {
        let message = notice(format!("Dropped {method}: {cause}"));
        let params = json!({"type": kind, "message": message});
        Self::notification("window/logMessage", params)
    }
}
