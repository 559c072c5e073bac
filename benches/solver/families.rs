//! Generated protocols that grow in one direction each.

use std::fs;

use dbp_solver::Model;

use crate::measure::{self, Checked, median_ms};

/// Runs a measurement on a file that holds a text.
pub(crate) fn with_file<T>(text: &str, measure: impl FnOnce(&std::path::Path) -> T) -> T {
    let file = tempfile::NamedTempFile::new().expect("there is a temporary folder");
    fs::write(file.path(), text).expect("it is writable");
    measure(file.path())
}

pub(crate) fn report(size: String, checked: &Checked) {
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
    for messages in [4, 16, 32, 64, 128, 320] {
        let checked = with_file(&chain(messages), |path| measure::check(path, 4, 11));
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
    println!("amended Needham-Schroeder, untyped, whose search never closes, at this bound:");
    let amended = crate::root().join("solver/tests/cases/proofs/ns-symmetric-amended.dbp");
    let text = fs::read_to_string(amended).expect("the fixture is readable");
    for runs in [5, 12] {
        let untyped = text.replace("matching typed", "");
        let checked = with_file(&untyped, |path| measure::check(path, runs, 5));
        report(format!("{runs} runs"), &checked);
    }
}

/// Rounds that look alike, so that any run's step can be tried for any other.
pub(crate) fn rounds() {
    let start = "protocol Rounds\nroles V, P\nfresh V: nv\nfresh P: np\nV -> P: nv\nP -> V: np\n";
    for challenge in [
        "senc(c#, sh(V, P))",
        "senc(c#, h(sh(V, P), nv, np))",
        "c# ^ h(sh(V, P), #)",
    ] {
        println!("each challenge is {challenge}:");
        let round = format!("fresh V: c#\ntimed {{\nV -> P: {challenge}\nP -> V: c#\n}}\n");
        for rounds in [2, 4, 8] {
            let body: String = (1..=rounds)
                .map(|n| round.replace('#', &n.to_string()))
                .collect();
            let checked = with_file(&format!("{start}{body}"), |path| {
                measure::check(path, None, 5)
            });
            report(format!("{rounds} rounds"), &checked);
        }
    }
}

/// The natural protocols with sums that are hardest for the search.
pub(crate) fn hard() {
    for (name, path) in crate::protocols_in(&crate::root().join("solver/tests/cases/hard")) {
        report(name, &measure::check(&path, None, 5));
    }
}

/// Parsing and projection, within this process, and the memory of `dbp strands`.
pub(crate) fn front_end() {
    let size =
        |(_, path): &(_, std::path::PathBuf)| fs::metadata(path).map_or(0, |file| file.len());
    let largest = crate::protocols().iter().map(size).max().unwrap_or(0) as usize;
    let mut texts = (4..=500).map(chain);
    for factor in [1, 10] {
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
