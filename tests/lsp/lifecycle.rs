//! Starting, stopping, and messages that break the protocol.

use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

use crate::harness::{Connection, ECHO, Editor, bare, everything, library, words};

const PARSE_ERROR: i64 = -32700;
const INVALID_REQUEST: i64 = -32600;

#[test]
fn exit_after_shutdown_is_0_while_input_stays_open_and_a_solve_runs() {
    let mut editor = Editor::start_with(everything(), json!({"timeout": 3600}));
    editor.open(&library::endless());
    editor.status(&["solving"]);
    assert_eq!(editor.request("shutdown", Value::Null), Value::Null);
    let params = editor.cursor("|roles");
    assert_eq!(
        editor.refusal("textDocument/hover", params)["code"],
        INVALID_REQUEST
    );
    editor.notify("exit", Value::Null);
    assert_eq!(editor.exit_code(), Some(0));
}

#[test]
fn exit_without_shutdown_is_1() {
    let mut editor = Editor::on(ECHO);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.exit_code(), Some(1));
}

#[test]
fn the_end_of_input_counts_as_exit() {
    let mut editor = Editor::start_with(everything(), json!({"timeout": 3600}));
    editor.open(&library::endless());
    editor.write(b"Content-Length: 100\r\n\r\n{");
    editor.close_input();
    assert_eq!(editor.exit_code(), Some(1));

    let mut server = Connection::spawn();
    server.send("initialize", json!({"capabilities": {}}));
    let id = server.send("shutdown", json!({}));
    server.close_input();
    assert_eq!(server.exit_code(), Some(0));
    assert_eq!(server.reply(id).get("result"), Some(&Value::Null));
}

#[test]
fn initialize_comes_first_and_once() {
    let mut server = Connection::spawn();
    let params = json!({"textDocument": {"uri": "file:///a.dbp"}});
    assert_eq!(
        server.refusal("dbp/attacks", params.clone())["code"],
        -32002
    );
    assert_eq!(server.refusal("shutdown", Value::Null)["code"], -32002);
    let hello = json!({"capabilities": {}});
    assert_eq!(
        server.request("initialize", hello.clone())["serverInfo"]["name"],
        "dbp"
    );
    assert_eq!(server.refusal("initialize", hello)["code"], INVALID_REQUEST);
    server.notify("exit", Value::Null);
    assert_eq!(server.exit_code(), Some(1));
}

#[test]
fn initialize_passes_over_what_it_does_not_know() {
    let mut capabilities = everything();
    capabilities["workspace"] = json!([]);
    capabilities["general"] = json!({"positionEncodings": [7, "utf-7", "utf-8"]});
    let document = &mut capabilities["textDocument"];
    document["hover"]["contentFormat"] = json!(["asciidoc", "markdown"]);
    document["foldingRange"] = json!({"foldingRangeKind": {"valueSet": ["custom"]}});
    let hello = json!({"capabilities": capabilities, "rootUri": "", "trace": "compact"});
    let offer = Connection::spawn().request("initialize", hello);
    assert_eq!(offer["capabilities"]["positionEncoding"], "utf-8");
    let mut editor = Editor::start(capabilities).showing(ECHO);
    let hover = editor.ask_at("hover", "P -|> V: nv");
    assert_eq!(hover["contents"]["kind"], "markdown");
}

#[test]
fn a_uri_comes_back_as_the_client_spelt_it() {
    let mut editor = Editor::start(bare());
    for uri in [
        "file:/a.dbp",
        "file://Server/b.dbp",
        "file:///é 日.dbp",
        "file://host%40ssl/dav/a.dbp",
        "_diff_right:/d:/a.dbp",
        "isfs://server:name/a.dbp",
        "a.dbp",
    ] {
        editor.uri = uri.into();
        editor.open(ECHO);
        editor.expect("textDocument/publishDiagnostics", |told| told["uri"] == uri);
        let mut params = editor.cursor("V: n|v");
        params["newName"] = json!("c");
        let edit = editor.request("textDocument/rename", params);
        assert!(edit["changes"][uri].is_array(), "{edit}");
    }
}

#[test]
fn a_malformed_body_gets_an_error_and_the_server_goes_on() {
    let mut editor = Editor::on(ECHO);
    let deep = "[".repeat(100_000);
    let cases: [(&[u8], Value, i64); 9] = [
        (b"{\"jsonrpc\": ", Value::Null, PARSE_ERROR),
        (b"", Value::Null, PARSE_ERROR),
        (b"\xff\xfe\\u", Value::Null, PARSE_ERROR),
        (deep.as_bytes(), Value::Null, PARSE_ERROR),
        (b"[]", Value::Null, INVALID_REQUEST),
        (
            br#"{"jsonrpc": "2.0", "id": "a"}"#,
            json!("a"),
            INVALID_REQUEST,
        ),
        (
            br#"{"jsonrpc": "1.0", "id": "b", "method": "shutdown"}"#,
            json!("b"),
            INVALID_REQUEST,
        ),
        (
            br#"{"jsonrpc": "2.0", "id": "c", "method": 7}"#,
            json!("c"),
            INVALID_REQUEST,
        ),
        (
            br#"{"jsonrpc": "2.0", "id": [], "method": "x"}"#,
            Value::Null,
            INVALID_REQUEST,
        ),
    ];
    for (body, id, code) in cases {
        editor.frame(body);
        assert_eq!(editor.reply(id)["error"]["code"], code);
        assert_eq!(editor.attacks()["protocol"], "Echo");
    }
}

#[test]
fn a_malformed_header_gets_an_error_and_the_server_goes_on() {
    let mut editor = Editor::on(ECHO);
    for bytes in [
        "Content-Length: many\r\n\r\n{}",
        "Content-Type: text/plain\r\n\r\n{}",
        "Content-Length: 99999999999999\r\n\r\n{}",
        "Content-Length: 3\r\n\r\n{\"longer\": \"than it said\"}",
    ] {
        editor.write(bytes.as_bytes());
        assert_eq!(editor.reply(Value::Null)["error"]["code"], PARSE_ERROR);
        assert_eq!(editor.attacks()["protocol"], "Echo");
    }
}

#[test]
fn unknown_methods_and_bad_parameters_are_refused() {
    let mut editor = Editor::on(ECHO);
    editor.notify("$/unheardOf", json!({}));
    editor.notify("$/cancelRequest", json!({"id": 999}));
    editor.notify("textDocument/didChange", json!({"textDocument": 1}));
    editor.frame(r#"{"jsonrpc": "2.0", "id": 12345, "result": null}"#);
    for method in ["unheardOf", "$/unheardOf"] {
        assert_eq!(editor.refusal(method, json!({}))["code"], -32601);
    }
    assert_eq!(
        editor.refusal("textDocument/hover", json!({}))["code"],
        -32602
    );
    for command in [
        json!({"command": "other"}),
        json!({"command": "dbp.explainResult", "arguments": [1]}),
    ] {
        assert_eq!(
            editor.refusal("workspace/executeCommand", command)["code"],
            -32602
        );
    }
}

#[test]
fn a_notification_that_is_dropped_is_logged() {
    let mut editor = Editor::on(ECHO);
    let unopened = json!({"textDocument": {"uri": "file:///other.dbp"}});
    let logged = |editor: &mut Editor, method: &str, params| {
        editor.notify(method, params);
        let message = editor.expect("window/logMessage", |_| true)["message"].take();
        words(&message)
            .strip_prefix(&format!("Dropped {method}: "))
            .unwrap()
            .to_owned()
    };
    editor.notify("$/setTrace", json!({"value": "off"}));
    for (method, params, cause) in [
        (
            "textDocument/didSave",
            unopened.clone(),
            "other.dbp is not open",
        ),
        (
            "textDocument/didOpen",
            unopened.clone(),
            "textDocument/text",
        ),
        ("textDocument/didFly", Value::Null, "not found"),
    ] {
        assert!(
            logged(&mut editor, method, params).contains(cause),
            "{method}"
        );
    }
    editor.request("shutdown", Value::Null);
    assert!(logged(&mut editor, "textDocument/didOpen", unopened).contains("shutdown"));
}

/// A process that lives until its input is closed.
fn stand_in() -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_dbp"));
    command.arg("lsp").stdin(Stdio::piped()).spawn().unwrap()
}

#[test]
fn the_server_ends_with_the_clients_process_while_input_stays_open() {
    for by_flag in [true, false] {
        let mut client = stand_in();
        let flag = format!("--clientProcessId={}", client.id());
        let mut server = Connection::spawn_with(if by_flag { &flag } else { "--stdio" });
        let named = (!by_flag).then(|| client.id());
        server.request(
            "initialize",
            json!({"capabilities": {}, "processId": named}),
        );
        server.request("dbp/attacks", json!({"textDocument": {"uri": "a"}}));
        drop(client.stdin.take());
        assert_eq!(server.exit_code(), Some(1));
        client.wait().unwrap();
    }
}

#[test]
fn a_client_whose_process_cannot_be_seen_is_served() {
    let mut server = Connection::spawn();
    server.request(
        "initialize",
        json!({"capabilities": {}, "processId": i32::MAX}),
    );
    server.request("dbp/attacks", json!({"textDocument": {"uri": "a"}}));
    server.request("shutdown", Value::Null);
    server.notify("exit", Value::Null);
    assert_eq!(server.exit_code(), Some(0));
}
