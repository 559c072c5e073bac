//! Keeps tower-lsp from refusing a message over what the server does not need.
//!
//! Its types refuse unknown enumeration values, which the specification lets a client send, and any
//! URI that is no URL.

use serde_json::{Map, Value, json};
use tower_lsp::jsonrpc::Request;

use crate::server::Envelope;

/// A message in the form that the service takes.
pub(super) fn wrap(call: Request) -> Request {
    let (method, id, params) = call.into_parts();
    let params = params.unwrap_or_default();
    let call = match method.as_ref() {
        // The capabilities travel whole as `experimental`, which has no type.
        "initialize" if params.is_object() => Request::build(method).params(json!({
            "capabilities": {"experimental": params["capabilities"]},
            "initializationOptions": params["initializationOptions"],
        })),
        "initialize" | "$/cancelRequest" => Request::build(method).params(params),
        "initialized" => Request::build(method).params(json!({})),
        "shutdown" => Request::build(method),
        _ => {
            let kind = id
                .as_ref()
                .map_or(Envelope::NOTIFICATION, |_| Envelope::REQUEST);
            let fields = [("method".into(), method.into()), ("params".into(), params)];
            Request::build(kind).params(Value::Object(Map::from_iter(fields)))
        }
    };
    match id {
        Some(id) => call.id(id).finish(),
        None => call.finish(),
    }
}
