//! Carries out the commands of code lenses and code actions.

use dbp_report::{Story, summary};
use serde_json::{Value, json};

use super::reply::{Answer, Reply};
use super::{purpose, repair};
use crate::client::call::Call;
use crate::client::capabilities::Feature;
use crate::client::command::Action;
use crate::document::snapshot::Snapshot;
use crate::error::{Error, Result};

/// A command's result is the sentence that it showed, if any.
pub(super) fn execute(document: &Snapshot, action: Action) -> Result<Reply> {
    match action {
        Action::ExplainResult(id) => explain_result(document, &id).map(Reply::Now),
        Action::ExplainRepairs(id) => repair::explain(document, &id),
        Action::ExplainField(position) => purpose::explain(document, position),
        Action::ApplyEdit(edit) => Ok(Reply::Now(Answer {
            calls: vec![Call::request("workspace/applyEdit", json!({"edit": edit}))],
            result: Value::Null,
        })),
    }
}

fn explain_result(document: &Snapshot, id: &str) -> Result<Answer> {
    let missing = || Error::invalid_params(format!("there is no result {id}"));
    let results = document.results.as_deref().ok_or_else(missing)?;
    let mut outcomes = results.outcomes().iter();
    let outcome = outcomes.find(|o| results.id(o) == id).ok_or_else(missing)?;
    let mut answer = Answer::shown(document.dated(summary(results.protocol(), outcome)));
    let story = Story::attack(results.protocol(), outcome);
    let offences = story.map(|story| story.offences()).unwrap_or_default();
    let first = offences.iter().find_map(|first| results.find(first.span));
    if let Some(span) = first.filter(|_| document.client.has(Feature::ShowDocument)) {
        let selection = document.range(span);
        let show = json!({"uri": document.uri, "takeFocus": true, "selection": selection});
        answer
            .calls
            .push(Call::request("window/showDocument", show));
    }
    Ok(answer)
}
