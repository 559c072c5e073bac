//! Many files on many threads, with their results handed over in order.
//!
//! Each file is checked on a `rayon` pool that has no other file. On a shared pool a thread that
//! waits for one of its claims would steal another file whole, and so spend its own file's time.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::thread;

use rayon::ThreadPoolBuilder;

/// As much as a main thread has by default, so that a file fares the same on any thread.
pub(crate) const STACK_BYTES: usize = 8 << 20;

/// Runs `work` on each item with `jobs` threads in all, or else one for each core, and `deliver`s the
/// results in order.
pub(crate) fn run<I: Sync, R: Send>(
    items: &[I],
    jobs: Option<usize>,
    work: impl Fn(&I) -> R + Sync,
    mut deliver: impl FnMut(R) + Send,
) {
    // The global pool starts its threads only if the check turns out to need them.
    if let ([item], None) = (items, jobs) {
        return deliver(work(item));
    }
    let jobs = jobs.unwrap_or_else(|| thread::available_parallelism().map_or(1, NonZero::get));
    let next = AtomicUsize::new(0);
    let queue = Mutex::new(Queue {
        due: 0,
        waiting: BTreeMap::new(),
        deliver,
    });
    let lanes = jobs.min(items.len()).max(1);
    let lane = |lane: usize| {
        let drain = || {
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(item) = items.get(index) else { break };
                let result = work(item);
                queue
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .push(index, result);
            }
        };
        // The lane's own thread is one of its pool, so a lane of one starts no thread.
        let pool = |threads| {
            let builder = ThreadPoolBuilder::new().num_threads(threads);
            builder.stack_size(STACK_BYTES).use_current_thread().build()
        };
        match pool(jobs / lanes + usize::from(lane < jobs % lanes)) {
            Ok(pool) => pool.install(drain),
            Err(_) => drain(),
        }
    };
    thread::scope(|scope| {
        for index in 1..lanes {
            // If the system has no thread to give, the other lanes do this one's share.
            let builder = thread::Builder::new().stack_size(STACK_BYTES);
            let _ = builder.spawn_scoped(scope, move || lane(index));
        }
        lane(0);
    });
}

/// Results that wait for earlier ones.
struct Queue<R, D> {
    due: usize,
    waiting: BTreeMap<usize, R>,
    deliver: D,
}

impl<R, D: FnMut(R)> Queue<R, D> {
    fn push(&mut self, index: usize, result: R) {
        self.waiting.insert(index, result);
        while let Some(result) = self.waiting.remove(&self.due) {
            (self.deliver)(result);
            self.due += 1;
        }
    }
}
