//! The commands that the server carries out for code lenses and code actions.

use dbp_report::{Story, summary};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{
    Command, ExecuteCommandParams, MessageType, Position, ShowDocumentParams, Url, WorkspaceEdit,
};

use super::{purpose, repair};
use crate::capabilities::Feature;
use crate::markup::notice;
use crate::snapshot::Snapshot;
use crate::workspace::Workspace;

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
    pub(crate) fn command(self, document: &Snapshot, title: String) -> Command {
        let (name, subject) = match self {
            Self::ExplainResult(id) => (EXPLAIN_RESULT, json!(id)),
            Self::ExplainRepairs(id) => (EXPLAIN_REPAIRS, json!(id)),
            Self::ExplainField(position) => (EXPLAIN_FIELD, json!(position)),
            Self::ApplyEdit(edit) => (APPLY_EDIT, json!(edit)),
        };
        Command::new(title, name.into(), Some(vec![json!(document.uri), subject]))
    }

    fn parse(params: &ExecuteCommandParams) -> Result<Self> {
        match params.command.as_str() {
            EXPLAIN_RESULT => argument(params, 1).map(Self::ExplainResult),
            EXPLAIN_REPAIRS => argument(params, 1).map(Self::ExplainRepairs),
            EXPLAIN_FIELD => argument(params, 1).map(Self::ExplainField),
            APPLY_EDIT => argument(params, 1).map(Self::ApplyEdit),
            other => Err(Error::invalid_params(format!(
                "there is no command {other}"
            ))),
        }
    }
}

/// Carries out a command. Its result is the sentence that it showed, if any.
///
/// Requests to the client go out in tasks of their own, since tower-lsp panics on the answer to
/// one that was dropped, as it would be if this command were cancelled.
pub(crate) async fn execute(
    workspace: &Workspace,
    params: ExecuteCommandParams,
) -> Result<Option<Value>> {
    let (action, uri): (_, Url) = (Action::parse(&params)?, argument(&params, 0)?);
    let not_open = || Error::invalid_params(format!("{uri} is not open"));
    let document = workspace.snapshot(&uri).ok_or_else(not_open)?;
    let client = workspace.client.clone();
    let answer = match action {
        Action::ExplainResult(id) => explain_result(workspace, &document, &id)?,
        Action::ExplainRepairs(id) => explain_repairs(workspace, &document, &id).await?,
        Action::ExplainField(position) => purpose::explain(workspace, document, position).await?,
        Action::ApplyEdit(edit) => {
            tokio::spawn(async move { client.apply_edit(edit).await });
            return Ok(None);
        }
    };
    client
        .show_message(MessageType::INFO, notice(&answer))
        .await;
    Ok(Some(answer.into()))
}

fn explain_result(workspace: &Workspace, document: &Snapshot, id: &str) -> Result<String> {
    let missing = || Error::invalid_params(format!("there is no result {id}"));
    let results = document.results.as_deref().ok_or_else(missing)?;
    let mut outcomes = results.outcomes().iter();
    let outcome = outcomes.find(|o| results.id(o) == id).ok_or_else(missing)?;
    let story = Story::attack(results.protocol(), outcome);
    let offences = story.map(|story| story.offences()).unwrap_or_default();
    let first = offences.iter().find_map(|first| results.find(first.span));
    if let Some(span) = first.filter(|_| document.client.has(Feature::ShowDocument)) {
        let show = ShowDocumentParams {
            uri: document.uri.clone(),
            external: None,
            take_focus: Some(true),
            selection: Some(document.range(span)),
        };
        let client = workspace.client.clone();
        tokio::spawn(async move { client.show_document(show).await });
    }
    Ok(document.dated(summary(results.protocol(), outcome)))
}

async fn explain_repairs(workspace: &Workspace, document: &Snapshot, id: &str) -> Result<String> {
    let missing = || Error::invalid_params(format!("the present text has no attack {id}"));
    let results = document.results.as_deref().ok_or_else(missing)?;
    let mut searches = document.repairs.iter();
    let named = |(claim, _): &&(usize, _)| results.id(&results.outcomes()[*claim]) == id;
    let (claim, search) = searches.find(named).ok_or_else(missing)?;
    search.clone().await?;
    workspace.unchanged(document)?;
    Ok(repair::tell(results, &results.outcomes()[*claim], search))
}

fn argument<T: DeserializeOwned>(params: &ExecuteCommandParams, index: usize) -> Result<T> {
    let value = params.arguments.get(index).cloned().unwrap_or_default();
    serde_json::from_value(value).map_err(|error| {
        Error::invalid_params(format!(
            "argument {} of {}: {error}",
            index + 1,
            params.command
        ))
    })
}
