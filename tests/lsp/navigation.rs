//! Definition, references and highlights.

use serde_json::{Value, json};

use crate::harness::{BROKEN, Editor, list};

#[test]
fn each_kind_of_name_leads_to_its_declaration() {
    let mut editor = Editor::on(BROKEN);
    for (place, name, line) in [
        ("sh(V, |P)", "P", "roles V, P"),
        ("h(nv|,,", "nv", "fresh V: nv"),
        ("|f(nv", "f", "function f/2"),
        ("V: com|mit", "commit", "let commit = senc(np, key)"),
    ] {
        let range = editor.ask_at("definition", place)["range"].take();
        assert_eq!(
            (editor.covered(&range), editor.line(&range["start"]["line"])),
            (name, line)
        );
    }
    assert!(editor.ask_at("definition", "m|ac(").is_null());
}

#[test]
fn references_reach_into_broken_lines() {
    let mut editor = Editor::on(BROKEN);
    for (declaration, lines) in [(true, json!([4, 9, 11, 12])), (false, json!([9, 11, 12]))] {
        let mut params = editor.cursor("f(n|v");
        params["context"] = json!({"includeDeclaration": declaration});
        let found = editor.ask("references", params);
        let found = list(&found)
            .iter()
            .map(|place| place["range"]["start"]["line"].clone());
        assert_eq!(found.collect::<Value>(), lines);
    }
}

#[test]
fn the_declaration_is_highlighted_as_a_write() {
    let found = Editor::on(BROKEN).ask_at("documentHighlight", "V: k|ey");
    let kinds: Vec<_> = list(&found)
        .iter()
        .map(|highlight| &highlight["kind"])
        .collect();
    assert_eq!(kinds, [3, 2, 2]);
}
