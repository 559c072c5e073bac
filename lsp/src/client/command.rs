//! The commands that code lenses and code actions carry, and that the client hands back.

use gen_lsp_types::{Command, ExecuteCommandParams, Position, Uri, WorkspaceEdit};
use serde::de::DeserializeOwned;
use serde_json::json;

use crate::error::{Error, Result};

const EXPLAIN_RESULT: &str = "dbp.explainResult";
const EXPLAIN_REPAIRS: &str = "dbp.explainRepairs";
const EXPLAIN_FIELD: &str = "dbp.explainField";
const APPLY_EDIT: &str = "dbp.applyEdit";
pub(crate) const ALL: [&str; 4] = [EXPLAIN_RESULT, EXPLAIN_REPAIRS, EXPLAIN_FIELD, APPLY_EDIT];

/// A command, with what follows the document's URI among its arguments.
pub(crate) enum Action {
    /// Tells the result with this id, and selects its first offending message.
    ExplainResult(String),
    /// Waits for the search for repairs of the attack with this id, and tells how it ended.
    ExplainRepairs(String),
    /// Tells what breaks without the field at this position.
    ExplainField(Position),
    /// Asks the client to make an edit, for a client whose code actions cannot hold one.
    ApplyEdit(WorkspaceEdit),
}

impl Action {
    pub(crate) fn command(self, uri: &Uri, title: String) -> Command {
        let (name, subject) = match self {
            Self::ExplainResult(id) => (EXPLAIN_RESULT, json!(id)),
            Self::ExplainRepairs(id) => (EXPLAIN_REPAIRS, json!(id)),
            Self::ExplainField(position) => (EXPLAIN_FIELD, json!(position)),
            Self::ApplyEdit(edit) => (APPLY_EDIT, json!(edit)),
        };
        Command::new(title, None, name.into(), Some(vec![json!(uri), subject]))
    }

    /// The action, and the document that it is about.
    pub(crate) fn parse(params: &ExecuteCommandParams) -> Result<(Self, Uri)> {
        let action = match params.command.as_str() {
            EXPLAIN_RESULT => argument(params, 1).map(Self::ExplainResult),
            EXPLAIN_REPAIRS => argument(params, 1).map(Self::ExplainRepairs),
            EXPLAIN_FIELD => argument(params, 1).map(Self::ExplainField),
            APPLY_EDIT => argument(params, 1).map(Self::ApplyEdit),
            other => Err(Error::invalid_params(format!(
                "there is no command {other}"
            ))),
        };
        Ok((action?, argument(params, 0)?))
    }
}

fn argument<T: DeserializeOwned>(params: &ExecuteCommandParams, index: usize) -> Result<T> {
    let value = params.arguments.iter().flatten().nth(index).cloned();
    serde_json::from_value(value.unwrap_or_default()).map_err(|error| {
        Error::invalid_params(format!(
            "argument {} of {}: {error}",
            index + 1,
            params.command
        ))
    })
}
