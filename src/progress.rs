//! A progress bar on stderr, for a long check on a terminal.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use dbp_report::inert;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// A check that ends sooner than this never shows a bar.
const DELAY: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);

/// The bar, if stderr is a terminal.
pub(crate) struct Progress(Option<ProgressBar>);

impl Progress {
    /// Runs `work`, which is to finish `files` files, and leaves no trace of the bar.
    pub(crate) fn during(files: usize, work: impl FnOnce(&Self)) {
        if !io::stderr().is_terminal() {
            return work(&Self(None));
        }
        let bar = ProgressBar::with_draw_target(Some(files as u64), ProgressDrawTarget::hidden());
        let (alive, ended) = mpsc::channel::<()>();
        thread::scope(|scope| {
            let shown = &bar;
            let _ = thread::Builder::new().spawn_scoped(scope, move || {
                if ended.recv_timeout(DELAY) == Err(RecvTimeoutError::Timeout) {
                    reveal(shown);
                    while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                        shown.tick();
                    }
                }
            });
            work(&Self(Some(bar.clone())));
            drop(alive);
        });
        bar.finish_and_clear();
    }

    /// Runs the check of one file.
    pub(crate) fn step<T>(&self, name: &str, check: impl FnOnce() -> T) -> T {
        let Some(bar) = &self.0 else { return check() };
        bar.set_message(inert(name).into_owned());
        let result = check();
        bar.inc(1);
        result
    }

    /// Takes the bar off the screen while `print` runs.
    pub(crate) fn aside<T>(&self, print: impl FnOnce() -> T) -> T {
        match &self.0 {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }
}

fn reveal(bar: &ProgressBar) {
    let template = "{spinner} Checking [{bar:24}] {pos}/{len} {elapsed} {wide_msg}";
    let style = ProgressStyle::with_template(template).expect("the template is well formed");
    bar.set_style(style.progress_chars("=> "));
    bar.set_draw_target(ProgressDrawTarget::stderr());
}
