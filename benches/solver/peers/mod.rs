//! The same protocols under other provers, whose paths come from the environment.

mod classics;
mod spdl;

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::measure::{check, median, repeat};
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
    let fixtures = || Path::new(env!("CARGO_MANIFEST_DIR")).join("solver/tests/cases/proofs");
    let folder = env::var_os("DBP_CLASSICS").map_or_else(fixtures, PathBuf::from);
    if let Some(prover) = setting("DBP_PROVERIF") {
        classics::proverif(&prover, &folder);
    }
    if let Some(prover) = setting("DBP_SCYTHER") {
        classics::scyther(&prover, &folder);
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
