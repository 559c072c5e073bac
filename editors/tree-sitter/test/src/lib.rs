//! Tests of the grammar and its queries. `DBP_UPDATE=1` rewrites what they compare with.
#![cfg(test)]

mod corpus;
mod queries;
mod repository;

use std::path::{Path, PathBuf};
use std::{env, fs};

use tree_sitter::{Language, Parser, Tree};
use tree_sitter_language::LanguageFn;

unsafe extern "C" {
    fn tree_sitter_dbp() -> *const ();
}

fn language() -> Language {
    // SAFETY: the build script links the function that Tree-sitter generated under this name.
    unsafe { LanguageFn::from_raw(tree_sitter_dbp) }.into()
}

fn parse(text: &str) -> Tree {
    let mut parser = Parser::new();
    parser.set_language(&language()).unwrap();
    parser.parse(text, None).unwrap()
}

/// A path in the grammar's folder.
fn path(relative: &str) -> PathBuf {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR"));
    tests.parent().unwrap().join(relative)
}

fn assert_holds(file: &Path, expected: &str) {
    if env::var_os("DBP_UPDATE").is_some() {
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        fs::write(file, expected).unwrap();
    }
    assert!(
        fs::read_to_string(file).is_ok_and(|found| found == expected),
        "{} is out of date. Run again with DBP_UPDATE=1, and read the difference.",
        file.display()
    );
}

/// Editors compile `src/` as it is, without the generator.
#[test]
fn the_committed_parser_is_that_of_the_grammar() {
    let generated = Path::new(env!("OUT_DIR")).join("src");
    for name in [
        "parser.c",
        "grammar.json",
        "node-types.json",
        "tree_sitter/parser.h",
    ] {
        let expected = fs::read_to_string(generated.join(name)).unwrap();
        assert_holds(&path("src").join(name), &expected);
    }
}
