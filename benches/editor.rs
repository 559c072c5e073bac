//! What a user of `dbp lsp` waits for, and the server's memory. Run `cargo bench --bench editor`.
//!
//! Each time is taken in the client, from writing a message to having parsed its answer.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/lsp/harness/mod.rs"]
mod harness;

use std::time::{Duration, Instant};

use harness::storm::{DOCUMENTS, Storm};
use harness::{Editor, everything, library};
use serde_json::json;

const SAVES: usize = 20;
const REQUESTS: usize = 1000;

fn main() {
    println!(
        "{:44}{:>8}{:>10}{:>10}{:>10}",
        "ms", "count", "median", "p95", "max"
    );
    saves();
    requests_during_a_long_solve();
    memory();
}

/// Each save follows an edit, so that it has to solve.
fn saves() {
    let mut editor = Editor::start(everything());
    let mut times = Vec::new();
    for (name, text) in library::all() {
        editor.focus(name).open(&text);
        editor.settle();
        for _ in 0..SAVES {
            editor.splice(0..0, "\n");
            editor.status(&["stale"]);
            times.push(time(|| {
                editor.save();
                editor.settle()
            }));
            editor.unread.clear();
        }
        editor.close();
    }
    report("save to diagnostics, over the library", times);
}

fn requests_during_a_long_solve() {
    let mut editor = Editor::start_with(everything(), json!({"timeout": 3600}));
    editor.focus("echo").open(harness::ECHO);
    editor.settle();
    editor.focus("endless").open(&library::endless());
    editor.status(&["solving"]);
    for (what, document, method, place) in [
        (
            "hover on a message, during its solve",
            "endless",
            "hover",
            "P -|> V",
        ),
        (
            "completion in a message, during its solve",
            "endless",
            "completion",
            "P -> V: |",
        ),
        (
            "hover on an attack, during another solve",
            "echo",
            "hover",
            "P -|> V",
        ),
    ] {
        editor.focus(document);
        let mut ask = || {
            // A pause, so that the server has to win a core back from the solver each time.
            std::thread::sleep(Duration::from_millis(2));
            time(|| assert!(!editor.ask_at(method, place).is_null()))
        };
        report(what, (0..REQUESTS).map(|_| ask()).collect());
    }
    assert_eq!(editor.focus("endless").attacks()["solving"], true);
}

fn memory() {
    let mut editor = Editor::start(everything());
    let mut storm = Storm::gather(&mut editor);
    println!("\nedits and saves across {DOCUMENTS} documents   resident MB");
    for round in 1..=10 {
        storm.blow(&mut editor, 5000);
        editor.unread.clear();
        let resident = resident_kilobytes(editor.child.id());
        let shown = resident.map_or("unknown".into(), |kb| format!("{:.1}", kb / 1024.0));
        println!("{:>35}{shown:>14}", round * 5000);
    }
}

/// Only Linux tells.
fn resident_kilobytes(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmRSS:"))?;
    line.split_whitespace().next()?.parse().ok()
}

fn time<T>(work: impl FnOnce() -> T) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

fn report(what: &str, mut times: Vec<Duration>) {
    times.sort();
    let ms = |percent: usize| times[(times.len() * percent).div_ceil(100) - 1].as_secs_f64() * 1e3;
    println!(
        "{what:44}{:>8}{:>10.2}{:>10.2}{:>10.2}",
        times.len(),
        ms(50),
        ms(95),
        ms(100)
    );
}
