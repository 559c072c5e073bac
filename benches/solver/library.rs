//! The protocols of the library, at their default bounds.

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use crate::measure::{check, dbp, median, run};

/// The first release's library, which uses nothing newer.
fn textbook() -> Vec<(String, PathBuf)> {
    crate::protocols_in(&crate::root().join("syntax/tests/language/format-1"))
}

pub(crate) fn times() {
    let textbook = textbook();
    let group_of = |name: &str, path: &PathBuf| {
        let text = fs::read_to_string(path).expect("the library is readable");
        if !dbp_syntax::parse(&text).0.scenes.is_empty() {
            "scenes"
        } else if textbook.iter().any(|(other, _)| other == name) {
            "textbook"
        } else {
            "deployed"
        }
    };
    for group in ["textbook", "deployed", "scenes"] {
        let (mut times, mut safe, mut unbounded, mut unknown) = (Vec::new(), 0, 0, 0);
        let (mut slowest, mut megabytes) = ((0.0, String::new()), 0.0_f64);
        for (name, path) in crate::protocols() {
            if group_of(&name, &path) != group {
                continue;
            }
            let checked = check(&path, None, 21);
            times.push(checked.ms);
            megabytes = megabytes.max(checked.megabytes);
            safe += checked.count("safe");
            unknown += checked.count("unknown");
            unbounded += checked.unbounded;
            if checked.ms > slowest.0 {
                slowest = (checked.ms, name);
            }
        }
        println!(
            "{group}, {} files: median {:.1} ms, slowest {:.1} ms ({}), at most {megabytes:.1} MB; \
             {safe} safe, {unbounded} of them unbounded, {unknown} unknown",
            times.len(),
            median(times),
            slowest.0,
            slowest.1,
        );
    }
}

/// This build and the one at `DBP_RELEASE`, in turns.
pub(crate) fn beside_release() {
    let Some(release) = env::var_os("DBP_RELEASE") else {
        return println!("DBP_RELEASE is not set");
    };
    let mut medians = [Vec::new(), Vec::new()];
    for (_, path) in textbook() {
        let mut times = [Vec::new(), Vec::new()];
        for _ in 0..41 {
            for (mut command, times) in [dbp(), Command::new(&release)].into_iter().zip(&mut times)
            {
                times.push(run(command.args(["check", "--format", "json"]).arg(&path)).ms);
            }
        }
        for (medians, times) in medians.iter_mut().zip(times) {
            medians.push(median(times));
        }
    }
    let ratios = medians[0]
        .iter()
        .zip(&medians[1])
        .map(|(ours, theirs)| ours / theirs);
    let worst = ratios.fold(0.0, f64::max);
    let [ours, theirs] = medians.map(median);
    println!(
        "median {ours:.2} ms against {theirs:.2} ms: {:.2} times as long, and {worst:.2} at most",
        ours / theirs
    );
}
