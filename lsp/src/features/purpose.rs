//! "Why is this field here?": solves the protocol without a field, and tells what breaks.

use dbp_solver::Options;
use gen_lsp_types::{CodeAction, Position};

use super::reply::{Answer, Reply};
use crate::client::command::Action;
use crate::document::snapshot::Snapshot;
use crate::error::{Error, Result};

const QUESTION: &str = "Why is this field here?";

pub(crate) fn action(document: &Snapshot, offset: usize) -> Option<CodeAction> {
    document.model().field_at(offset)?;
    let ask = Action::ExplainField(document.text().position(offset));
    Some(CodeAction {
        title: QUESTION.into(),
        command: Some(ask.command(&document.uri, QUESTION.into())),
        ..Default::default()
    })
}

pub(crate) fn explain(document: &Snapshot, position: Position) -> Result<Reply> {
    let field = document.model().field_at(document.text().offset(position));
    let missing = || Error::invalid_params("there is no field there, or the text has errors");
    let (field, document) = (field.ok_or_else(missing)?, document.clone());
    let answer = move |options: &Options| {
        let model = document.model();
        let current = document.results.as_deref().filter(|_| !document.stale);
        let outcomes = current.and_then(|results| results.solve.outcomes.clone().ok());
        let outcomes = outcomes.unwrap_or_else(|| model.check(options));
        let purpose = model.purpose(&field, &outcomes, options);
        let words = dbp_report::purpose(model.protocol(), &outcomes, &field, &purpose);
        Answer::shown(words.to_string())
    };
    Ok(Reply::AfterSolving {
        title: "Checking without the field",
        answer: Box::new(answer),
    })
}
