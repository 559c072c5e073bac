//! Generated protocols that grow in one direction each.

use std::fs;

use dbp_solver::Model;

use crate::measure::{self, Checked, median_ms};

/// Runs a measurement on a file that holds a text.
fn with_file<T>(text: &str, measure: impl FnOnce(&std::path::Path) -> T) -> T {
    let file = tempfile::NamedTempFile::new().expect("there is a temporary folder");
    fs::write(file.path(), text).expect("it is writable");
    measure(file.path())
}

fn report(size: String, checked: &Checked) {
    let verdicts = checked.verdicts.join(" ");
    println!(
        "{size:>14}{:10.1} ms{:7.1} MB  {verdicts}",
        checked.ms, checked.megabytes
    );
}

/// A chain of nonces, each sent with a MAC that ties it to the one before, and a timed round.
fn chain(messages: usize) -> String {
    let mut text = String::from("protocol Chain\nroles V, P\nfresh V: c\nlet n0 = \"start\"\n");
    for n in 1..=messages - 2 {
        let (from, to) = if n % 2 == 1 { ("V", "P") } else { ("P", "V") };
        let tied = format!("mac(sh(V, P), {n}, n{}, n{n})", n - 1);
        text += &format!("fresh {from}: n{n}\n{from} -> {to}: n{n}, {tied}\n");
    }
    let register = format!("mac(sh(V, P), n{})", messages - 2);
    text + &format!("timed {{\nV -> P: c\nP -> V: h(c, {register})\n}}\n")
}

pub(crate) fn messages() {
    for messages in [4, 8, 16, 32, 64, 128, 256] {
        let checked = with_file(&chain(messages), |path| measure::check(path, 4, 5));
        report(format!("{messages} messages"), &checked);
    }
}

/// The secret is under `layers` encryptions, and each run of `B` takes one off. With the two runs
/// that lead to the leak, that is the smallest attack; every smaller bound is searched in vain.
fn onion(layers: usize) -> String {
    let wrap = |inner: String, _| format!("senc({inner}, sh(A, B))");
    format!(
        "protocol Onion\nroles A, B\nfresh A: n, s\nA -> B: senc(n, sh(A, B))\nB -> A: n\n\
         leak A: {}\nclaim A: secret s\n",
        (0..layers).fold("s".to_owned(), wrap)
    )
}

pub(crate) fn runs() {
    println!("an attack that needs this many runs:");
    for runs in [4, 6, 8, 12, 16] {
        let checked = with_file(&onion(runs - 2), |path| measure::check(path, runs, 5));
        report(format!("{runs} runs"), &checked);
    }
    println!("Needham-Schroeder-Lowe, whose search never closes, at this bound:");
    for runs in [2, 4, 6, 8, 10] {
        let checked = measure::check(&crate::protocols_folder().join("nsl.dbp"), runs, 5);
        report(format!("{runs} runs"), &checked);
    }
}

/// Rounds that look alike, so that any run's step can be tried for any other.
pub(crate) fn rounds() {
    let round =
        |n| format!("fresh V: c{n}\ntimed {{\nV -> P: senc(c{n}, sh(V, P))\nP -> V: c{n}\n}}\n");
    for (matching, runs) in [("untyped", 4), ("untyped", 3), ("typed", 4)] {
        println!("matching {matching}, at {runs} runs:");
        for rounds in [2, 3, 4] {
            let body: String = (1..=rounds).map(round).collect();
            let text = format!("protocol Rounds\nroles V, P\nmatching {matching}\n{body}");
            let checked = with_file(&text, |path| measure::check(path, runs, 3));
            report(format!("{rounds} rounds"), &checked);
        }
    }
}

/// Parsing and projection, within this process, and the memory of `dbp strands`.
pub(crate) fn front_end() {
    let size =
        |(_, path): &(_, std::path::PathBuf)| fs::metadata(path).map_or(0, |file| file.len());
    let largest = crate::protocols().iter().map(size).max().unwrap_or(0) as usize;
    let mut texts = (4..=500).map(chain);
    for factor in [1, 10, 40] {
        let Some(text) = texts.find(|text| text.len() >= factor * largest) else {
            break;
        };
        let ms = median_ms(21, || assert!(Model::new(&text).is_valid()));
        let strands = with_file(&text, |path| {
            measure::run(measure::dbp().arg("strands").arg(path))
        });
        println!(
            "{factor:3} times the largest library file, {:6} bytes:{ms:7.2} ms{:7.1} MB",
            text.len(),
            strands.megabytes
        );
    }
}
