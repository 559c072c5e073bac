//! The grammar against dbp's own parser, on every `.dbp` file in the repository.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use crate::{parse, path};

fn collect(folder: &Path, files: &mut Vec<PathBuf>) {
    for entry in fs::read_dir(folder).unwrap() {
        let entry = entry.unwrap();
        let name = entry.file_name().to_string_lossy().into_owned();
        if entry.file_type().unwrap().is_dir() {
            if ![".git", "node_modules", "target"].contains(&name.as_str()) {
                collect(&entry.path(), files);
            }
        } else if name.ends_with(".dbp") {
            files.push(entry.path());
        }
    }
}

/// The formatter refuses a file exactly if it has a syntax error.
fn has_syntax_error(file: &Path) -> bool {
    let dbp = env::var_os("DBP_BIN").expect("DBP_BIN names the dbp binary");
    let run = Command::new(dbp)
        .args(["fmt", "--check"])
        .arg(file)
        .output();
    run.unwrap().status.code() == Some(2)
}

#[test]
fn every_file_parses_unless_dbp_finds_a_syntax_error() {
    let mut files = Vec::new();
    collect(&path("../.."), &mut files);
    assert!(files.len() > 30, "the library is missing");
    files.retain(|file| {
        let bytes = fs::read(file).unwrap();
        let tree = parse(&String::from_utf8_lossy(&bytes));
        tree.root_node().has_error() && !has_syntax_error(file)
    });
    assert!(files.is_empty(), "these do not parse: {files:#?}");
}
