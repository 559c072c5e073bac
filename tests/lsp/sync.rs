//! Keeping the text: incremental changes, position encodings and line ends.

use serde_json::json;

use crate::harness::{ECHO, Editor, each, everything};

#[test]
fn positions_are_right_in_every_encoding_and_with_every_line_end() {
    for encoding in ["utf-8", "utf-16", "utf-32"] {
        for line_end in ["\n", "\r\n", "\r"] {
            let mut capabilities = everything();
            capabilities["general"] = json!({"positionEncodings": ["utf-7", encoding, "utf-16"]});
            let text = ECHO
                .replace("P -> V: nv", "/* 😀漢é */ P → V: nv")
                .replace('\n', line_end);
            let mut editor = Editor::start(capabilities).showing(&text);
            assert_eq!(editor.offer["positionEncoding"], encoding);
            assert_eq!(
                editor.covered(&editor.diagnostics()[0]["range"]),
                "P → V: nv"
            );
            editor.replace("→ V: nv", "→ V: \"😀\", nöne");
            let error = editor.settle().remove(0);
            assert_eq!(editor.covered(&error["range"]), "nöne");
        }
    }
}

#[test]
fn the_changes_of_one_notification_apply_in_order() {
    let mut editor = Editor::on(ECHO);
    let at = |character| json!({"line": 0, "character": character});
    let changes = json!([
        {"range": {"start": at(10), "end": at(14)}, "text": "ab"},
        {"range": {"start": at(11), "end": at(11)}, "text": "-"},
    ]);
    editor.change(changes, ECHO.replace("Echo", "a-b"));
    assert_eq!(editor.attacks()["protocol"], "a-b");
}

#[test]
fn a_change_past_the_end_appends() {
    let mut editor = Editor::on(ECHO);
    let far = json!({"line": 900, "character": 900});
    let changes = json!([{"range": {"start": far, "end": far}, "text": "leak P: nw"}]);
    editor.change(changes, format!("{ECHO}leak P: nw"));
    let error = editor.settle().remove(0);
    assert_eq!(editor.covered(&error["range"]), "nw");
}

#[test]
fn half_a_surrogate_pair_does_not_lose_the_edit() {
    let mut editor = Editor::on(ECHO);
    let id = json!({"uri": editor.uri, "version": 2});
    let params = json!({"textDocument": id, "contentChanges": [{"text": "protocol \"HALF\""}]});
    let message = json!({"jsonrpc": "2.0", "method": "textDocument/didChange", "params": params});
    editor.frame(message.to_string().replace("HALF", r"\ud83d \ud83d\ude00"));
    assert_eq!(editor.attacks()["protocol"], "\u{fffd} 😀");
}

#[test]
fn an_untitled_buffer_is_solved_without_a_save() {
    let mut editor = Editor::start(everything());
    editor.uri = "untitled:Untitled-1".into();
    let mut editor = editor.showing("");
    editor.rewrite(ECHO);
    assert_eq!(each(&editor.settle(), "code"), ["mafia"]);
}

#[test]
fn closing_clears_the_diagnostics() {
    let mut editor = Editor::on(ECHO);
    editor.unread.clear();
    editor.close();
    let last = editor.expect("textDocument/publishDiagnostics", |_| true);
    assert_eq!(last["diagnostics"], json!([]));
    assert!(editor.attacks().is_null());
}
