//! Tells the client what has changed: diagnostics, status and code lenses.

use std::sync::Arc;

use gen_lsp_types::Uri;
use tokio::sync::Notify;

use crate::client::capabilities::Feature;
use crate::features;
use crate::schedule::outbox::News;
use crate::schedule::workspace::Workspace;

/// Empties the outbox for as long as the server runs.
pub(crate) async fn run(workspace: Arc<Workspace>) {
    let lenses_changed = Notify::new();
    let publish_all = async {
        loop {
            let (uri, news) = workspace.outbox.next().await;
            publish(&workspace, uri, news).await;
            if news >= News::Verdicts && workspace.capabilities().has(Feature::CodeLensRefresh) {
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

async fn publish(workspace: &Workspace, uri: Uri, news: News) {
    let Some(document) = workspace.snapshot(&uri) else {
        return workspace.send([features::clear(&uri)]).await;
    };
    if news == News::Refined {
        return workspace.send(features::refined(&document)).await;
    }
    let diagnostics = (news >= News::Diagnostics).then(|| features::publish(&document));
    workspace.send(diagnostics).await;
    workspace.send(features::status(&document)).await;
}
