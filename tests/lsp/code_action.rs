//! Quick fixes for names.

use serde_json::json;

use crate::harness::{BROKEN, ECHO, Editor, each, words};

#[test]
fn a_misspelt_name_is_corrected_in_a_broken_file() {
    let mut editor = Editor::on(&BROKEN.replace("f(nv, np)", "f(nv, comit)"));
    let fix = editor.actions("com|it)").remove(0);
    assert_eq!(
        (&fix["kind"], &fix["isPreferred"]),
        (&json!("quickfix"), &json!(true))
    );
    assert!(editor.diagnostics().contains(&fix["diagnostics"][0]));
    assert_eq!(
        fix["edit"]["documentChanges"][0]["textDocument"]["version"],
        1
    );
    editor.apply(&fix["edit"]);
    assert!(editor.text().contains("f(nv, commit)"));
}

#[test]
fn an_undeclared_name_is_declared() {
    let mut editor = Editor::on(&ECHO.replace("P -> V: nv", "P -> V: nv, salt"));
    let fixes = editor.actions("sa|lt");
    let declare = fixes
        .iter()
        .find(|fix| words(&fix["title"]).contains("fresh"))
        .unwrap();
    editor.apply(&declare["edit"]);
    assert!(editor.text().contains("fresh P: salt\n"));
    editor.save();
    assert_eq!(each(&editor.settle(), "code"), ["mafia"]);
}

#[test]
fn only_the_kinds_asked_for_are_offered() {
    let mut editor = Editor::on(BROKEN);
    let at = editor.cursor("n|w")["position"].take();
    let context = json!({"diagnostics": [], "only": ["source"]});
    let params = json!({"range": {"start": at, "end": at}, "context": context});
    assert_eq!(editor.ask("codeAction", params), json!([]));
}

#[test]
fn a_client_without_literals_gets_commands() {
    let capabilities =
        json!({"experimental": {"dbpStatus": true}, "workspace": {"applyEdit": true}});
    let mut editor = Editor::start(capabilities).showing(BROKEN);
    let command = editor.actions("n|w").remove(0);
    editor.execute(&command);
    let edit = editor.expect("workspace/applyEdit", |_| true)["edit"].take();
    editor.apply(&edit);
    assert!(!editor.text().contains("nw"));
}
