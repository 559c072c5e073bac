//! Runs the slower passes over a solve in the background, once its first verdicts are out.

use std::sync::Arc;
use std::time::Duration;

use dbp_solver::Cancel;

use super::workers::{Task, Workers};
use crate::document::solve::Solve;

/// Results that are replaced sooner than this cost no pass.
const DELAY: Duration = Duration::from_millis(100);

/// Hands `show` the solve after each pass, until the task is dropped.
pub(super) fn start(
    mut solve: Arc<Solve>,
    workers: Workers,
    show: impl Fn(Arc<Solve>) + Send + 'static,
) -> Task {
    let cancel = Cancel::default();
    Task::spawn(cancel.clone(), async move {
        tokio::time::sleep(DELAY).await;
        let queue = workers.clone();
        let passes = async move {
            while !solve.is_refined() {
                let cancel = cancel.clone();
                let Ok(next) = workers.run(move || solve.refined(&cancel)).await else {
                    return;
                };
                solve = Arc::new(next);
                show(solve.clone());
            }
        };
        queue.unhurried(passes).await;
    })
}
