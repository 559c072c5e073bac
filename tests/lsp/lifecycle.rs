//! Starting, stopping, and messages that break the protocol.

use serde_json::{Value, json};

use crate::harness::{Connection, ECHO, Editor, bare, everything, library};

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
    for uri in ["file:/a.dbp", "file://Server/b.dbp", "file:///é 日.dbp"] {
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
