//! Keeps `initialize` from failing over what the server does not need.
//!
//! The protocol's types refuse unknown enumeration values, which the specification lets a client
//! send, and a root that is no URI.

use serde_json::{Value, json};
use tower_lsp::jsonrpc::Request;

/// Leaves only the options and the capabilities. These travel whole as `experimental`, which has no type.
pub(super) fn loosen(call: Request) -> Request {
    match (call.method(), call.id(), call.params()) {
        ("initialize", Some(id), Some(params @ Value::Object(_))) => {
            let params = json!({
                "capabilities": {"experimental": params["capabilities"]},
                "initializationOptions": params["initializationOptions"],
            });
            Request::build("initialize")
                .id(id.clone())
                .params(params)
                .finish()
        }
        _ => call,
    }
}
