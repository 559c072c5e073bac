//! What a feature makes of a request. Slow work is handed back, for the front end to run.

use std::sync::Arc;
use std::time::Duration;

use dbp_solver::Options;
use gen_lsp_types::MessageType;
use serde::Serialize;
use serde_json::{Value, json};

use crate::client::call::Call;
use crate::document::solve::Search;

#[cfg_attr(
    not(feature = "stdio"),
    expect(dead_code, reason = "a session has no clock")
)]
pub(crate) enum Reply {
    Now(Answer),
    /// The answer is made once searches for repairs have ended, or `patience` has. It holds only
    /// for the text that was asked about.
    AfterSearches {
        searches: Vec<Arc<Search>>,
        patience: Option<Duration>,
        answer: Box<dyn FnOnce() -> Answer + Send>,
    },
    /// The answer needs the solver.
    AfterSolving {
        title: &'static str,
        answer: Box<dyn FnOnce(&Options) -> Answer + Send>,
    },
}

/// A request's result, and what the client is sent before it.
pub(crate) struct Answer {
    pub(crate) calls: Vec<Call>,
    pub(crate) result: Value,
}

impl Answer {
    pub(crate) fn of(result: impl Serialize) -> Self {
        Self {
            calls: Vec::new(),
            result: json!(result),
        }
    }

    /// A sentence that is both shown and returned.
    pub(crate) fn shown(sentence: String) -> Self {
        Self {
            calls: vec![Call::show(MessageType::Info, &sentence)],
            result: sentence.into(),
        }
    }
}
