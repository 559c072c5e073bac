//! Rename.

use serde_json::{Value, json};

use crate::harness::{BROKEN, Editor, bare, words};

fn renaming(editor: &Editor, place: &str, name: &str) -> Value {
    let mut params = editor.cursor(place);
    params["newName"] = json!(name);
    params
}

#[test]
fn it_reaches_broken_lines_and_early_uses_but_no_comment_string_or_title() {
    let text = "protocol nv\nroles V, P\nlet x = nv\nfresh V: nv // nv\nV -> P: h(nv,, \"nv\")\n";
    for mut editor in [Editor::on(text), Editor::start(bare()).showing(text)] {
        let edit = editor.ask("rename", renaming(&editor, "V: n|v", "α'"));
        editor.apply(&edit);
        let renamed =
            "protocol nv\nroles V, P\nlet x = α'\nfresh V: α' // nv\nV -> P: h(α',, \"nv\")\n";
        assert_eq!(editor.text(), renamed);
    }
}

#[test]
fn a_name_that_is_taken_or_no_name_is_refused() {
    let mut editor = Editor::on(BROKEN);
    for (place, name, cause) in [
        ("V: n|v", "np", "already declared, on line 6"),
        ("V: n|v", "two words", "cannot be a name"),
        ("V: n|v", "mac", "cannot be a name"),
        ("V: n|v", "", "cannot be a name"),
        ("se|nc", "seal", "Only a declared name"),
    ] {
        let params = renaming(&editor, place, name);
        let error = editor.refusal("textDocument/rename", params);
        assert!(words(&error["message"]).contains(cause), "{error}");
    }
}

#[test]
fn only_declared_names_are_prepared() {
    let mut editor = Editor::on(BROKEN);
    let range = editor.ask_at("prepareRename", "V: com|mit");
    assert_eq!(editor.covered(&range), "commit");
    assert!(editor.ask_at("prepareRename", "se|nc").is_null());
    assert_eq!(Editor::start(bare()).offer["renameProvider"], true);
}
