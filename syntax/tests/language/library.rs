//! The shipped protocols, and those in the manual, are sound and formatted.

use std::path::{Path, PathBuf};

use dbp_syntax::{ENVIRONMENT_KEYS, format, parse};

pub(crate) fn library() -> Vec<(PathBuf, String)> {
    let files = files_in("../protocols");
    assert!(files.len() > 30);
    files
}

pub(crate) fn files_in(folder: &str) -> Vec<(PathBuf, String)> {
    let mut folders = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)];
    let mut files = Vec::new();
    while let Some(folder) = folders.pop() {
        for entry in folder.read_dir().unwrap() {
            let path = entry.unwrap().path();
            if path.is_dir() {
                folders.push(path);
            } else if path.extension().is_some_and(|extension| extension == "dbp") {
                let text = std::fs::read_to_string(&path).unwrap();
                files.push((path, text));
            }
        }
    }
    files.sort();
    files
}

#[test]
fn every_protocol_is_read_whole() {
    for (path, text) in library() {
        let (protocol, diagnostics) = parse(&text);
        assert_eq!(diagnostics, [], "{path:?}");
        let code = || text.lines().filter(|line| !line.trim().starts_with("//"));
        let count = |mark: &str| code().filter(|line| line.contains(mark)).count();
        assert_eq!(protocol.messages.len(), count(" -> "), "{path:?}");
        let windows = code().filter(|line| line.starts_with("timed "));
        assert_eq!(protocol.timed.len(), windows.count(), "{path:?}");
    }
}

#[test]
fn every_protocol_is_formatted() {
    for (path, text) in library() {
        assert_eq!(format(&text).unwrap(), text, "{path:?}");
    }
}

#[test]
fn the_manual_is_true() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/language.md");
    let manual = std::fs::read_to_string(path).unwrap();
    let examples: Vec<_> = manual.split("```dbp\n").skip(1).collect();
    assert!(!examples.is_empty());
    for example in examples {
        let (text, _) = example.split_once("```").unwrap();
        assert_eq!(parse(text).1, []);
        assert_eq!(format(text).unwrap(), text);
    }
    for key in ENVIRONMENT_KEYS {
        let row = manual
            .lines()
            .find(|line| line.starts_with(&format!("| `{}` |", key.name)));
        assert!(
            row.unwrap().contains(&format!("`{}`", key.default)),
            "{}",
            key.name
        );
        for unit in key.units {
            assert!(
                manual.contains(&format!("`{}`", unit.name)),
                "{}",
                unit.name
            );
        }
    }
}
