//! Folding.

use serde_json::json;

use crate::harness::{BROKEN, Editor, bare};

#[test]
fn comments_blocks_and_long_terms_fold() {
    let mut editor = Editor::on(&format!(
        "{BROKEN}P -> V: h( // One,\n  np, // two.\n  nv\n)\n"
    ));
    let expected = json!([
        {"startLine": 0, "endLine": 1, "kind": "comment"},
        {"startLine": 10, "endLine": 12},
        {"startLine": 16, "endLine": 18},
    ]);
    assert_eq!(editor.ask("foldingRange", json!({})), expected);
}

#[test]
fn the_clients_limit_is_kept() {
    let mut capabilities = bare();
    capabilities["textDocument"] = json!({"foldingRange": {"rangeLimit": 1}});
    let folds = Editor::start(capabilities)
        .showing(BROKEN)
        .ask("foldingRange", json!({}));
    assert_eq!(folds.as_array().unwrap().len(), 1);
}
