//! The outline.

use serde_json::json;

use crate::harness::{BROKEN, Editor, bare, each, list};

#[test]
fn the_outline_nests_timed_messages() {
    let outline = Editor::on(BROKEN).ask("documentSymbol", json!({}));
    let names = each(list(&outline), "name");
    assert_eq!(
        names.join("; "),
        "V; P; nv; np; key; f; commit; 1. P -> V; 2. V -> P; timed; 5. P -> V; claim V: secret sh(V, P)"
    );
    assert_eq!(
        each(list(&outline[9]["children"]), "detail"),
        ["nv", "f(nv, np)"]
    );
}

#[test]
fn a_client_without_trees_gets_a_list() {
    let mut editor = Editor::start(bare()).showing(BROKEN);
    let flat = editor.ask("documentSymbol", json!({}));
    let inside = list(&flat)
        .iter()
        .filter(|symbol| symbol["containerName"] == "timed");
    let inside: Vec<_> = inside
        .map(|symbol| editor.covered(&symbol["location"]["range"]))
        .collect();
    assert_eq!(inside, ["V -> P: nv", "P -> V: f(nv, np)"]);
}
