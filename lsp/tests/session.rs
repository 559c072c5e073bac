//! The server without threads: JSON in, JSON out.

use dbp_lsp::Session;
use serde_json::{Value, json};

const URI: &str = "no URL at all";
const LOWE: &str = include_str!("lowe.dbp");

fn send(session: &mut Session, message: Value) -> Vec<Value> {
    let sent = session.handle(&message.to_string());
    let read = |text: &String| serde_json::from_str(text).unwrap();
    sent.iter().map(read).collect()
}

fn tell(session: &mut Session, method: &str, params: Value) -> Vec<Value> {
    send(session, json!({"method": method, "params": params}))
}

fn ask(session: &mut Session, method: &str, mut params: Value) -> Value {
    params["textDocument"] = json!({"uri": URI});
    let request = json!({"id": 1, "method": method, "params": params});
    send(session, request).pop().unwrap()["result"].take()
}

fn document() -> Value {
    json!({"textDocument": {"uri": URI, "version": 1, "text": LOWE}})
}

fn opened() -> Session {
    let mut session = Session::new();
    let capabilities = json!({
        "experimental": {"dbpStatus": true},
        "textDocument": {"codeLens": {}, "codeAction": {"codeActionLiteralSupport": {}}},
    });
    ask(
        &mut session,
        "initialize",
        json!({"capabilities": capabilities}),
    );
    let told = tell(&mut session, "textDocument/didOpen", document());
    assert_eq!(told[0]["params"], json!({"uri": URI, "diagnostics": []}));
    assert_eq!(told[1]["params"]["state"], "stale");
    session
}

#[test]
fn a_save_solves_and_an_edit_dates_the_results() {
    let mut session = opened();
    let told = tell(&mut session, "textDocument/didSave", document());
    assert_eq!(told[0]["params"]["diagnostics"][0]["code"], "secret");
    assert_eq!(told[1]["params"]["state"], "done");
    let mut edit = document();
    edit["contentChanges"] = json!([{"text": format!("\n{LOWE}")}]);
    tell(&mut session, "textDocument/didChange", edit);
    let reply = ask(&mut session, "dbp/attacks", json!({}));
    assert_eq!(reply["stale"], true);
    assert_eq!(reply["attacks"][0]["claim"], "secret");
}

#[test]
fn repairs_are_searched_within_the_request() {
    let mut session = opened();
    let told = tell(&mut session, "textDocument/didSave", document());
    let range = &told[0]["params"]["diagnostics"][0]["range"];
    let params = json!({"range": range, "context": {"diagnostics": []}});
    let best = ask(&mut session, "textDocument/codeAction", params)[0].take();
    assert!(
        best["title"].as_str().unwrap().starts_with("Add `B`"),
        "{best}"
    );
    assert!(best["edit"]["changes"][URI].is_array());
}

#[test]
fn bad_messages_get_errors_and_dropped_ones_are_logged() {
    let mut session = Session::new();
    assert!(session.handle("{")[0].contains("-32700"));
    for (message, code) in [
        (json!([]), -32600),
        (json!({"id": 1, "method": "unheardOf"}), -32601),
        (json!({"id": 1, "method": "textDocument/hover"}), -32602),
    ] {
        assert_eq!(send(&mut session, message)[0]["error"]["code"], code);
    }
    assert!(send(&mut session, json!({"id": 1, "result": null})).is_empty());
    let told = tell(&mut session, "textDocument/didSave", document());
    assert_eq!(told[0]["method"], "window/logMessage");
}

#[test]
fn the_bounded_verdict_comes_first_and_a_proof_upgrades_it() {
    let mut session = opened();
    let mut edit = document();
    edit["contentChanges"] = json!([{"text": format!("{LOWE}claim A: secret nb\n")}]);
    tell(&mut session, "textDocument/didChange", edit);
    tell(&mut session, "textDocument/didSave", document());
    let labels = |session: &mut Session| {
        let reply = ask(session, "dbp/attacks", json!({}));
        let results = reply["results"].as_array().unwrap().iter();
        results
            .map(|result| result["label"].to_string())
            .collect::<String>()
    };
    assert!(labels(&mut session).contains("safe (up to 4 runs)"));
    tell(&mut session, "dbp/refine", document());
    let labels = labels(&mut session);
    assert!(
        labels.contains("unbounded") && !labels.contains("up to"),
        "{labels}"
    );
}
