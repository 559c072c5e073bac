//! Classic key exchange under dbp and a peer, in turns, with all the claims of each file.

use std::fs;
use std::path::Path;
use std::process::Command;

use dbp_report::{Prover, export};
use dbp_solver::Model;
use dbp_syntax::Matching;
use tempfile::NamedTempFile;

use super::spdl::spdl;
use crate::measure::{check, dbp, median, repeat, run};
use crate::protocols_in;

/// The longest that a peer may take on a file.
const LIMIT_SECONDS: u32 = 3;

/// The time to spend on one file's repeats.
const BUDGET_MS: f64 = 1200.0;

/// The runs of one program in a row. The first finds the processor's caches full of the other.
const TURN: usize = 5;

const RUNS: usize = 4;

struct Peer<'a> {
    name: &'a str,
    path: &'a Path,
    flags: &'a [&'a str],
    /// Further flags for the runs that are timed.
    timed_flags: &'a [&'a str],
    /// How the name of its input ends.
    suffix: &'a str,
    /// Whether both get each protocol with `matching typed`.
    is_typed: bool,
    /// `None` for a file that is not for it.
    translate: fn(&Model) -> Option<String>,
    /// What a line of its output says of a claim, if it is about one.
    read: fn(&str) -> Option<Answer>,
}

#[derive(Clone, Copy, PartialEq)]
enum Answer {
    Proved,
    Attack,
    /// Safe within a bound, or not decided.
    Other,
}

pub(super) fn proverif(path: &Path, folder: &Path) {
    let translate = |model: &Model| {
        let text = export(model, Prover::ProVerif).ok()?;
        // dbp is not asked whether the protocol can run.
        let blocks = text
            .split("\n\n")
            .filter(|block| !block.contains("(* executable:"));
        Some(blocks.collect::<Vec<_>>().join("\n\n"))
    };
    let read = |line: &str| {
        let result = line
            .strip_prefix("RESULT ")
            .filter(|rest| !rest.starts_with('('))?;
        Some(match result.rsplit(' ').next() {
            Some("true.") => Answer::Proved,
            Some("false.") => Answer::Attack,
            _ => Answer::Other,
        })
    };
    let peer = Peer {
        name: "ProVerif",
        path,
        flags: &[],
        timed_flags: &[],
        suffix: ".pv",
        is_typed: false,
        translate,
        read,
    };
    compare(&peer, folder);
}

pub(super) fn scyther(path: &Path, folder: &Path) {
    let read = |line: &str| {
        line.starts_with("claim\t").then(|| match line {
            _ if line.contains("\tFail\t") => Answer::Attack,
            _ if line.contains("proof of correctness") => Answer::Proved,
            _ => Answer::Other,
        })
    };
    let flags = &[&format!("--max-runs={RUNS}"), "--extravert", "--plain"];
    let peer = Peer {
        name: "Scyther",
        path,
        flags,
        timed_flags: &[],
        suffix: ".spdl",
        is_typed: true,
        translate: spdl,
        read,
    };
    compare(&peer, folder);
    // dbp and ProVerif write out each attack anyway.
    let telling = Peer {
        name: "Scyther with its attacks",
        timed_flags: &["--xml-output"],
        ..peer
    };
    compare(&telling, folder);
}

fn temporary(suffix: &str, text: &str) -> NamedTempFile {
    let file = NamedTempFile::with_suffix(suffix).expect("there is a temporary folder");
    fs::write(file.path(), text).expect("it is writable");
    file
}

fn compare(peer: &Peer, folder: &Path) {
    println!(
        "\n{}: time, and claims proved for any number of runs / attacked / in all",
        peer.name
    );
    let (mut ratios, mut unfinished) = (Vec::new(), 0);
    let (mut claims, mut their_proofs, mut our_proofs) = (0, 0, 0);
    for (name, path) in protocols_in(folder) {
        let mut source = fs::read_to_string(&path).expect("the file is readable");
        if peer.is_typed && Model::new(&source).protocol().matching == Matching::Untyped {
            if path.with_file_name(format!("{name}-typed.dbp")).exists() {
                continue;
            }
            source += "\nmatching typed\n";
        }
        let Some(text) = (peer.translate)(&Model::new(&source)) else {
            continue;
        };
        let (input, own) = (temporary(peer.suffix, &text), temporary(".dbp", &source));
        let mut limited = Command::new("timeout");
        let first = run(limited
            .arg(LIMIT_SECONDS.to_string())
            .arg(peer.path)
            .args(peer.flags)
            .arg(input.path()));
        let answers: Vec<Answer> = first.stdout.lines().filter_map(peer.read).collect();
        let count = |wanted| answers.iter().filter(|&&answer| answer == wanted).count();
        let checked = check(own.path(), RUNS, 1);
        let all = checked.verdicts.len();
        claims += all;
        their_proofs += count(Answer::Proved);
        our_proofs += checked.unbounded;
        let our_counts = format!("{}/{}/{all}", checked.unbounded, checked.count("attack"));
        if answers.len() < all {
            let was_stopped = first.ms >= f64::from(LIMIT_SECONDS) * 1e3;
            assert!(
                was_stopped,
                "{} fails on {name}:\n{}",
                peer.name, first.stdout
            );
            unfinished += 1;
            println!(
                "{name:28}{:>11}       dbp {:6.1} ms {our_counts}",
                "no end", checked.ms
            );
            continue;
        }

        let (mut theirs, mut ours) = (Command::new(peer.path), dbp());
        theirs
            .args(peer.flags)
            .args(peer.timed_flags)
            .arg(input.path());
        ours.args(["check", "--format", "json", "--runs", &RUNS.to_string()])
            .arg(own.path());
        // Both can take so little that the machine's drift would decide, unless they take turns.
        let turn_ms = (first.ms + checked.ms) * TURN as f64;
        let (theirs, ours) = (0..(BUDGET_MS / turn_ms).clamp(1.0, 41.0) as usize)
            .map(|_| (repeat(&mut theirs, TURN).ms, repeat(&mut ours, TURN).ms))
            .unzip();
        let (theirs, ours) = (median(theirs), median(ours));
        ratios.push(theirs / ours);
        println!(
            "{name:28}{theirs:8.1} ms {}/{}/{all} dbp {ours:6.1} ms {our_counts} {:7.2} times",
            count(Answer::Proved),
            count(Answer::Attack),
            theirs / ours
        );
    }
    let all = [&ratios[..], &vec![f64::INFINITY; unfinished]].concat();
    println!(
        "On the {} files that {} ends, dbp is {:.2} times as fast at the median and {:.2} at least, \
         and slower on {}.\n\
         With the {unfinished} that it does not end in {LIMIT_SECONDS} s, the median is {:.2}.\n\
         Of {claims} claims, it proves {their_proofs} and dbp {our_proofs}.",
        ratios.len(),
        peer.name,
        median(ratios.clone()),
        ratios.iter().copied().fold(f64::INFINITY, f64::min),
        ratios.iter().filter(|&&ratio| ratio < 1.0).count(),
        median(all),
    );
}
