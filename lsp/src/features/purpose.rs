//! "Why is this field here?": solves the protocol without a field, and tells what breaks.

use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{CodeAction, Position};

use super::commands::Action;
use crate::snapshot::Snapshot;
use crate::workers::CancelOnDrop;
use crate::workspace::Workspace;

const QUESTION: &str = "Why is this field here?";

pub(crate) fn action(document: &Snapshot, offset: usize) -> Option<CodeAction> {
    document.model().field_at(offset)?;
    let ask = Action::ExplainField(document.text().position(offset));
    Some(CodeAction {
        title: QUESTION.into(),
        command: Some(ask.command(document, QUESTION.into())),
        ..Default::default()
    })
}

pub(crate) async fn explain(
    workspace: &Workspace,
    document: Snapshot,
    position: Position,
) -> Result<String> {
    let field = document.model().field_at(document.text().offset(position));
    let missing = || Error::invalid_params("there is no field there, or the text has errors");
    let field = field.ok_or_else(missing)?;
    let options = workspace.settings().bounds.options();
    let _stop = CancelOnDrop(options.cancel.clone());
    let _underway = workspace.underway("Checking without the field".into(), &options.cancel);
    let answer = workspace.workers.run(move || {
        let model = document.model();
        let current = document.results.as_deref().filter(|_| !document.stale);
        let outcomes = current.and_then(|results| results.solve.outcomes.clone().ok());
        let outcomes = outcomes.unwrap_or_else(|| model.check(&options));
        let purpose = model.purpose(&field, &outcomes, &options);
        dbp_report::purpose(model.protocol(), &outcomes, &field, &purpose).to_string()
    });
    Ok(answer.await?)
}
