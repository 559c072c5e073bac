//! When solves start and stop, and what goes on meanwhile.

use serde_json::json;

use crate::harness::{Connection, ECHO, Editor, each, everything, library, words};

fn busy() -> Editor {
    let mut editor = Editor::start_with(everything(), json!({"timeout": 3600}));
    editor.open(&library::endless());
    editor.status(&["solving"]);
    editor
}

fn progress(editor: &mut Editor, kind: &str) -> serde_json::Value {
    editor.expect("$/progress", |step| step["value"]["kind"] == kind)
}

#[test]
fn long_solves_hold_up_neither_requests_nor_other_documents() {
    let mut editor = busy();
    editor.focus("second").open(&library::endless());
    editor.focus("echo").open(ECHO);
    assert_eq!(each(&editor.settle(), "code"), ["mafia"]);
    assert!(
        editor
            .focus("protocol")
            .hover("|runs")
            .contains("honest runs")
    );
    assert_eq!(editor.attacks()["solving"], true);
}

#[test]
fn an_edit_cancels_the_solve_and_its_result_is_never_shown() {
    let mut editor = busy();
    let token = progress(&mut editor, "begin")["token"].take();
    editor.rewrite(ECHO);
    assert_eq!(progress(&mut editor, "end")["token"], token);
    editor.save();
    assert_eq!(each(&editor.settle(), "code"), ["mafia"]);
    assert!(
        !editor
            .unread
            .iter()
            .any(|message| message.to_string().contains("undecided"))
    );
}

#[test]
fn closing_cancels_the_solve() {
    let mut editor = busy();
    progress(&mut editor, "begin");
    editor.close();
    progress(&mut editor, "end");
    editor.open(ECHO);
    assert_eq!(each(&editor.settle(), "code"), ["mafia"]);
}

#[test]
fn the_user_can_stop_a_solve_and_gets_unknowns() {
    let mut editor = busy();
    let token = progress(&mut editor, "begin")["token"].take();
    editor.expect("window/workDoneProgress/create", |create| {
        create["token"] == token
    });
    editor.notify("window/workDoneProgress/cancel", json!({"token": token}));
    let unknown = editor
        .settle()
        .into_iter()
        .find(|d| d["code"] == "unknown")
        .unwrap();
    assert!(words(&unknown["message"]).contains("cancel"), "{unknown}");
}

#[test]
fn the_status_counts_results_and_tells_each_state() {
    let mut editor = Editor::start(everything());
    editor.open(ECHO);
    let done = json!({
        "uri": editor.uri, "version": 1, "state": "done", "attacks": 1, "unknown": 0, "safe": 1,
    });
    assert_eq!(editor.status(&["done"]), done);
    editor.replace("Echo", "Other");
    assert_eq!(editor.status(&["stale"])["attacks"], 1);
    editor.replace("roles", "roles ,");
    assert_eq!(editor.status(&["invalid"])["version"], 3);
}

#[test]
fn a_client_that_declares_nothing_is_sent_only_diagnostics() {
    let mut editor = Editor::start_with(json!({}), json!({"timeout": 0.5}));
    editor.open(&library::endless());
    let server: &mut Connection = &mut editor;
    server.expect("textDocument/publishDiagnostics", |p| {
        p["diagnostics"] != json!([])
    });
    editor.attacks();
    let calls = each(editor.unread.make_contiguous(), "method");
    assert!(
        calls
            .iter()
            .all(|call| call == "textDocument/publishDiagnostics"),
        "{calls:?}"
    );
}
