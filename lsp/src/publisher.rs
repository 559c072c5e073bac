//! Tells the client what has changed: diagnostics, status and code lenses.

use std::sync::Arc;

use tokio::sync::Notify;
use tower_lsp::lsp_types::Url;

use crate::capabilities::Feature;
use crate::fault::Fault;
use crate::features::{diagnostics, status};
use crate::outbox::News;
use crate::workspace::Workspace;

/// Empties the outbox for as long as the server runs.
pub(crate) async fn run(workspace: Arc<Workspace>) {
    let lenses_changed = Notify::new();
    let publish_all = async {
        loop {
            let (uri, news) = workspace.outbox.next().await;
            publish(&workspace, uri, news).await;
            if news == News::Verdicts && workspace.capabilities().has(Feature::CodeLensRefresh) {
                lenses_changed.notify_one();
            }
        }
    };
    // Apart from the rest, so that a client that is slow to answer still gets its diagnostics.
    let refresh_lenses = async {
        loop {
            lenses_changed.notified().await;
            drop(workspace.client.code_lens_refresh().await);
        }
    };
    tokio::join!(publish_all, refresh_lenses);
}

async fn publish(workspace: &Workspace, uri: Url, news: News) {
    let client = &workspace.client;
    let Some(document) = workspace.snapshot(&uri) else {
        return client.publish_diagnostics(uri, Vec::new(), None).await;
    };
    if news >= News::Diagnostics {
        let all = Fault::catch(|| diagnostics::all(&document));
        let all = all.unwrap_or_else(|fault| vec![diagnostics::of_fault(&document, &fault)]);
        let versioned = document.client.has(Feature::DiagnosticVersions);
        let version = versioned.then_some(document.version);
        client.publish_diagnostics(uri, all, version).await;
    }
    if document.client.has(Feature::Status) {
        let status = status::status(&document);
        client.send_notification::<status::Status>(status).await;
    }
}
