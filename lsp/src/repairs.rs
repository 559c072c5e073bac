//! The search for repairs of one solve's attacks. It runs in the background, and at most once.

use std::sync::Arc;
use std::time::Duration;

use dbp_solver::{Cancel, Repairs};
use futures::FutureExt;
use futures::future::{BoxFuture, Shared};

use crate::fault::Fault;
use crate::results::{Solve, own_attack};
use crate::workers::{Task, Workers};

/// Results that are replaced sooner than this cost no search.
const DELAY: Duration = Duration::from_millis(300);

/// The search for one attack. It starts when first awaited, and then keeps its answer.
pub(crate) type Search = Shared<BoxFuture<'static, Result<Arc<Repairs>, Fault>>>;

/// A search for each attack of a solve. To drop this stops them.
pub(crate) struct Searches {
    by_claim: Vec<(usize, Search)>,
    _background: Task,
}

impl Searches {
    pub(crate) fn start(solve: &Arc<Solve>, workers: &Workers) -> Self {
        let cancel = Cancel::default();
        let outcomes = solve.outcomes().iter().enumerate();
        let attacked = outcomes.filter(|(_, outcome)| own_attack(outcome).is_some());
        let by_claim: Vec<_> = attacked
            .map(|(claim, _)| {
                (
                    claim,
                    search(solve.clone(), claim, workers.clone(), cancel.clone()),
                )
            })
            .collect();
        let (all, workers) = (by_claim.clone(), workers.clone());
        let _background = Task::spawn(cancel, async move {
            tokio::time::sleep(DELAY).await;
            for (_, search) in all {
                // A request awaits the search itself, and so goes ahead of this queue.
                workers.unhurried(search).await.ok();
            }
        });
        Self {
            by_claim,
            _background,
        }
    }

    /// Each search, with the index of its outcome.
    pub(crate) fn by_claim(&self) -> &[(usize, Search)] {
        &self.by_claim
    }
}

fn search(solve: Arc<Solve>, claim: usize, workers: Workers, cancel: Cancel) -> Search {
    let mut options = solve.bounds.options();
    options.cancel = cancel;
    let work = move || {
        Arc::new(
            solve
                .source
                .model()
                .repairs(solve.outcomes(), claim, &options),
        )
    };
    // In a task of its own, so that it gives up its turn even if whoever started it stops waiting.
    let task = async move { workers.run(work).await };
    let lazy = async { tokio::spawn(task).await.map_err(Fault::new)? };
    lazy.boxed().shared()
}
