//! Answers a request, and runs the slow work that it needs in the background.

use dbp_solver::Cancel;
use futures::future::try_join_all;
use gen_lsp_types::LspErrorCodes;
use serde_json::Value;

use super::workers::CancelOnDrop;
use super::workspace::Workspace;
use crate::error::{Error, Result};
use crate::features::{self, Answer, Reply};

/// To drop this future stops the work.
pub(crate) async fn answer(workspace: &Workspace, method: &str, params: Value) -> Result<Value> {
    let query = features::route(method, params)?;
    let document = workspace.snapshot(&query.uri);
    let Answer { calls, result } = match query.put(document.as_ref())? {
        Reply::Now(answer) => answer,
        Reply::AfterSearches {
            searches,
            patience,
            answer,
        } => {
            let started = document
                .iter()
                .flat_map(|d| workspace.start(&d.uri, &searches));
            let ended = try_join_all(started.collect::<Vec<_>>());
            match patience {
                Some(patience) => drop(tokio::time::timeout(patience, ended).await),
                None => drop(ended.await?),
            }
            if document.is_some_and(|document| workspace.has_changed(&document)) {
                return Err(Error::new(
                    LspErrorCodes::ContentModified,
                    "Content modified",
                ));
            }
            answer()
        }
        Reply::AfterSolving { title, answer } => {
            let stop = CancelOnDrop(Cancel::default());
            let options = workspace.settings().bounds.options(&stop.0);
            let _underway = workspace.underway(title.into(), &stop.0);
            workspace.workers.run(move || answer(&options)).await?
        }
    };
    workspace.send(calls).await;
    Ok(result)
}
