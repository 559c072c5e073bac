//! The errors and warnings that the strands reveal.
//!
//! Each file in `lint/` ends with its diagnostics, on lines that start with `//>`. With
//! `DBP_UPDATE=1` the test rewrites those.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use dbp_solver::Model;

fn with_diagnostics(text: &str) -> String {
    let mut shown = text.to_owned();
    for found in Model::new(text).diagnostics() {
        let (code, place) = (found.code, &text[found.span.range()]);
        writeln!(shown, "//> {code} at {place}: {}", found.message).unwrap();
        if let Some(help) = &found.help {
            writeln!(shown, "//>   {help}").unwrap();
        }
    }
    shown
}

#[test]
fn each_file_gets_the_diagnostics_that_it_lists() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/solver/lint");
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let written = fs::read_to_string(&path).unwrap().replace('\r', "");
        let found = with_diagnostics(written.split("//>").next().unwrap());
        match std::env::var_os("DBP_UPDATE") {
            Some(_) => fs::write(path, found).unwrap(),
            None => assert_eq!(found, written, "{path:?}"),
        }
    }
}
