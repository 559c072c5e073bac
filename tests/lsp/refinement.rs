//! What the slower passes add to the first verdicts.

use serde_json::{Value, json};

use crate::harness::{Editor, each, list, words};

const DIRECTED: &str = include_str!("../../editors/test/directed.dbp");

/// The reply to `dbp/attacks`, once a pass has made it `wanted`.
pub(crate) fn refined(editor: &mut Editor, wanted: impl Fn(&Value) -> bool) -> Value {
    loop {
        editor.expect("dbp/refined", |_| true);
        let reply = editor.attacks();
        if wanted(&reply) {
            return reply;
        }
    }
}

#[test]
fn a_safe_verdict_names_what_it_rests_on_and_shows_that_attack() {
    let mut editor = Editor::on(DIRECTED);
    let reply = refined(&mut editor, |reply| reply["assumed"].is_array());
    let id = "agree/A/0/without-keys-directed";
    assert_eq!(reply["results"][0]["attacks"], json!([id]));
    assert_eq!(each(list(&reply["assumed"]), "id"), [id]);
    assert!(words(&reply["assumed"][0]["summary"]).starts_with("Without `keys directed`: "));
    assert_eq!(
        (&reply["attacks"], editor.diagnostics().len()),
        (&json!([]), 0)
    );
    let hover = editor.hover("cl|aim");
    let parts = [
        "rests on `keys directed`",
        "Without `keys directed`",
        "```text",
        "#L8)",
    ];
    let places = parts.map(|part| hover.find(part).unwrap_or_else(|| panic!("{hover}")));
    assert!(
        places.is_sorted() && !hover.contains("still being"),
        "{hover}"
    );
}

#[test]
fn the_passes_go_on_after_an_undo() {
    let mut editor = Editor::on(DIRECTED);
    editor.splice(0..0, "\n");
    editor.rewrite(DIRECTED);
    let reply = refined(&mut editor, |reply| reply["assumed"].is_array());
    assert_eq!(reply["stale"], false);
}
