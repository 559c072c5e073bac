//! The same protocols under other provers, whose paths come from the environment.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use crate::measure::{check, dbp, median, repeat, run};
use crate::protocols_folder;

/// The longest that a peer may take.
const LIMIT_SECONDS: &str = "120";

/// Our name and DBVerify's for the protocols of the library that it models without XOR.
const DBVERIFY: [(&str, &str); 11] = [
    ("crcs", "CRCS"),
    ("crcs-reveal", "CRCS_RevealSign"),
    ("dbtoy", "DBToy"),
    ("hancke-kuhn", "Lookup"),
    ("mifare-plus", "MIFARE_Plus"),
    ("mifare-plus-fix", "MIFARE_Plus_Fix"),
    ("munilla", "Munilla"),
    ("paypass", "PayPass"),
    ("paypass-fix", "PayPass_Fix"),
    ("paysafe", "PaySafe"),
    ("reid", "Reid"),
];

/// `protocols/nspk.dbp` for Scyther, with the nearest claims that it has.
const NSPK: &str = "protocol nspk(A, B) {
  role A {
    fresh na: Nonce; var nb: Nonce;
    send_1(A, B, {na, A}pk(B)); recv_2(B, A, {na, nb}pk(A)); send_3(A, B, {nb}pk(B));
    claim(A, Secret, nb); claim(A, Niagree);
  }
  role B {
    var na: Nonce; fresh nb: Nonce;
    recv_1(A, B, {na, A}pk(B)); send_2(B, A, {na, nb}pk(A)); recv_3(A, B, {nb}pk(B));
    claim(B, Secret, nb); claim(B, Niagree);
  }
}";

fn setting(name: &str) -> Option<PathBuf> {
    let path = env::var_os(name).map(PathBuf::from);
    if path.is_none() {
        println!("{name} is not set");
    }
    path
}

fn our_ms(name: &str) -> f64 {
    check(&protocols_folder().join(format!("{name}.dbp")), 4, 51).ms
}

pub(crate) fn compare() {
    if let Some((prover, models)) = setting("DBP_TAMARIN").zip(setting("DBP_DBVERIFY")) {
        tamarin(&prover, &models);
    }
    if let Some(prover) = setting("DBP_SCYTHER") {
        scyther(&prover);
    }
}

fn tamarin(prover: &Path, models: &Path) {
    let mut ratios = Vec::new();
    for (ours, theirs) in DBVERIFY {
        // `timeout` puts the prover in a process group of its own, and ends the whole group.
        let mut command = Command::new("timeout");
        command.arg(LIMIT_SECONDS).arg(prover).arg("--prove");
        let finished = repeat(command.arg(models.join(format!("{theirs}.spthy"))), 3);
        if !finished.stdout.contains("summary of summaries") {
            println!("{ours:18} Tamarin did not finish");
            continue;
        }
        let ms = our_ms(ours);
        ratios.push(finished.ms / ms);
        println!(
            "{ours:18} Tamarin {:7.0} ms, dbp {ms:4.1} ms: {:5.0} times",
            finished.ms,
            finished.ms / ms
        );
    }
    println!("median: {:.0} times faster than Tamarin", median(ratios));
}

fn scyther(prover: &Path) {
    let model = tempfile::NamedTempFile::new().expect("there is a temporary folder");
    fs::write(model.path(), NSPK).expect("it is writable");
    let (mut theirs, mut ours) = (Command::new(prover), dbp());
    theirs.args(["--max-runs=4", "--plain"]).arg(model.path());
    ours.args(["check", "--format", "json", "--runs", "4"]);
    ours.arg(protocols_folder().join("nspk.dbp"));
    let output = run(&mut theirs).stdout;
    assert_eq!(output.matches("Fail").count(), 2, "{output}");
    // Both take so little that the machine's drift would decide, unless they take turns.
    let turns = (0..501).map(|_| (run(&mut theirs).ms, run(&mut ours).ms));
    let (theirs, ours) = turns.unzip();
    println!(
        "nspk at 4 runs: Scyther {:.1} ms, dbp {:.1} ms",
        median(theirs),
        median(ours)
    );
}
