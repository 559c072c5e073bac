//! Formatting.

use serde_json::{Value, json};

use crate::harness::{ECHO, Editor, list};

fn format(editor: &mut Editor) -> Value {
    editor.ask(
        "formatting",
        json!({"options": {"tabSize": 2, "insertSpaces": true}}),
    )
}

#[test]
fn it_makes_small_edits_keeps_line_ends_and_is_idempotent() {
    for line_end in ["\n", "\r\n", "\r"] {
        let tidy = ECHO.replace("P: nv", "P: nv // 😀").replace('\n', line_end);
        let mut editor = Editor::on(&tidy.replace("  P -> V: nv", "P→V :nv"));
        let edits = format(&mut editor);
        assert!(
            list(&edits)
                .iter()
                .all(|edit| edit["range"]["start"]["line"] == 5),
            "{edits}"
        );
        editor.apply(&edits);
        assert_eq!(editor.text(), tidy);
        assert_eq!(format(&mut editor), json!([]));
    }
}

#[test]
fn a_broken_line_stays_as_it_is_and_the_others_are_formatted() {
    let mut editor = Editor::on("protocol X\nroles  V,P\nV->P:h(V,,P)\n");
    let edits = format(&mut editor);
    editor.apply(&edits);
    assert!(
        editor.text().ends_with("roles V, P\nV->P:h(V,,P)\n"),
        "{}",
        editor.text()
    );
}
