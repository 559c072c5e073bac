//! The protocols that tests and benchmarks open.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

/// Every shipped protocol, by the stem of its file.
pub(crate) fn all() -> BTreeMap<String, String> {
    let mut found = BTreeMap::new();
    let mut pending = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("protocols")];
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(
                fs::read_dir(path)
                    .unwrap()
                    .map(|entry| entry.unwrap().path()),
            );
        } else if path.extension().is_some_and(|extension| extension == "dbp") {
            let stem = path.file_stem().unwrap().to_str().unwrap();
            found.insert(stem.to_owned(), fs::read_to_string(&path).unwrap());
        }
    }
    found
}

pub(crate) fn protocol(stem: &str) -> String {
    all().remove(stem).unwrap()
}

/// A protocol whose search does not end in any time that a test would wait: each of its 24
/// messages can pass for any other, of any of 16 runs.
pub(crate) fn endless() -> String {
    let mut text = String::from("protocol Endless\nroles V, P\nruns 16\n");
    let mut last = String::from("V");
    for round in 1..=12 {
        for (from, to, nonce) in [
            ("V", "P", format!("v{round}")),
            ("P", "V", format!("p{round}")),
        ] {
            text += &format!("fresh {from}: {nonce}\n");
            text += &format!("{from} -> {to}: senc({nonce} ^ {last}, sh(V, P))\n");
            last = nonce;
        }
    }
    text + &format!("claim V: secret {last}\nclaim P: secret {last}\n")
}
