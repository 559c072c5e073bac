//! Requests at odd places in odd texts, and a storm of edits.

use serde_json::{Value, json};

use crate::harness::storm::{DOCUMENTS, Dice, Storm, boundaries};
use crate::harness::{BROKEN, ECHO, Editor, everything, words};

const AT_A_POSITION: [&str; 9] = [
    "hover",
    "completion",
    "signatureHelp",
    "definition",
    "references",
    "documentHighlight",
    "prepareRename",
    "codeAction",
    "inlayHint",
];
const ON_THE_WHOLE: [&str; 5] = [
    "documentSymbol",
    "foldingRange",
    "semanticTokens/full",
    "formatting",
    "codeLens",
];

/// Every request's answer. None may be an error.
fn ask_all(editor: &mut Editor, position: Value) -> Vec<Value> {
    let params = json!({
        "position": position,
        "range": {"start": position, "end": position},
        "context": {"includeDeclaration": true, "diagnostics": [], "triggerKind": 2, "isRetrigger": false},
        "options": {"tabSize": 2, "insertSpaces": true},
    });
    let methods = AT_A_POSITION.iter().chain(&ON_THE_WHOLE);
    let mut answers: Vec<_> = methods
        .map(|method| editor.ask(method, params.clone()))
        .collect();
    answers.push(editor.attacks());
    answers
}

/// Holds every range in an answer to the text, as LSP does.
fn check_ranges(editor: &Editor, answer: &Value) {
    match answer {
        Value::Object(range) if range.contains_key("start") => {
            drop(editor.covered(answer).to_owned())
        }
        Value::Object(fields) => fields
            .values()
            .for_each(|field| check_ranges(editor, field)),
        Value::Array(items) => items.iter().for_each(|item| check_ranges(editor, item)),
        _ => {}
    }
}

#[test]
fn an_unknown_document_gets_null() {
    let mut editor = Editor::start(everything());
    let id = json!({"uri": editor.uri, "version": 2});
    editor.notify(
        "textDocument/didChange",
        json!({"textDocument": id, "contentChanges": [{"text": "x"}]}),
    );
    editor.save();
    editor.close();
    let answers = ask_all(&mut editor, json!({"line": 0, "character": 0}));
    assert!(answers.iter().all(Value::is_null), "{answers:?}");
    assert!(editor.published.is_empty());
}

#[test]
fn a_position_past_the_end_is_the_end() {
    for text in ["", ECHO, BROKEN.trim_end()] {
        let mut editor = Editor::on(text);
        let end = editor.position(text.len());
        let beyond = json!({"line": u32::MAX, "character": u32::MAX});
        // The answers about the whole text may grow in between, by a slower pass of the solver.
        let [beyond, end] = [beyond, end].map(|at| ask_all(&mut editor, at));
        assert_eq!(beyond[..AT_A_POSITION.len()], end[..AT_A_POSITION.len()]);
    }
}

#[test]
fn every_feature_answers_within_the_text_while_it_is_scribbled_on() {
    let mut dice = Dice(1);
    for text in [ECHO, BROKEN] {
        let mut editor = Editor::on(text);
        for round in 0..150 {
            if round % 6 == 0 {
                editor.rewrite(text);
            }
            dice.scribble(&mut editor);
            let places = boundaries(editor.text());
            let position = editor.position(places[dice.below(places.len())]);
            let mut answers = ask_all(&mut editor, position);
            editor.status(&["done", "stale", "invalid"]);
            answers.extend(editor.diagnostics());
            answers
                .iter()
                .for_each(|answer| check_ranges(&editor, answer));
            assert!(
                answers.iter().all(|a| a["code"] != "internal-error"),
                "{}",
                editor.text()
            );
        }
    }
}

#[test]
fn a_file_over_the_limit_gets_one_error_and_every_feature_answers() {
    let mut editor = Editor::on(&"V -> P: (".repeat(120_000));
    assert!(words(&editor.diagnostics()[0]["message"]).contains("1 MiB"));
    assert_eq!(
        ask_all(&mut editor, json!({"line": 0, "character": 500_000})).len(),
        15
    );
}

#[test]
fn after_5000_rapid_edits_and_saves_the_diagnostics_are_those_of_a_fresh_check() {
    let patient = || Editor::start_with(everything(), json!({"timeout": 3600}));
    let (mut editor, mut fresh) = (patient(), patient());
    Storm::gather(&mut editor).blow(&mut editor, 5000);
    let mut versions = std::collections::HashMap::new();
    for message in editor
        .unread
        .iter()
        .filter(|m| m["method"] == "textDocument/publishDiagnostics")
    {
        let version = message["params"]["version"].as_i64();
        assert!(
            versions
                .insert(words(&message["params"]["uri"]), version)
                .flatten()
                <= version
        );
    }
    for number in 0..DOCUMENTS {
        fresh.focus(number).open(editor.focus(number).text());
        // A text with errors keeps its last results, marked, which a fresh check never had.
        let is_invalid = fresh.status(&["done", "invalid"])["state"] == "invalid";
        let mut kept = editor.diagnostics();
        kept.retain(|d| !(is_invalid && words(&d["message"]).starts_with("(out of date)")));
        assert_eq!(kept, fresh.diagnostics(), "{}", editor.text());
        fresh.close();
    }
}
