//! Completion, always on a line that is still being typed.

use serde_json::Value;

use crate::harness::{BROKEN, Editor, bare, each, list};

/// The items at the `|` of a line that is typed before `before`.
fn items(editor: &mut Editor, before: &str, line: &str) -> Vec<Value> {
    editor.rewrite(BROKEN);
    editor.replace(before, &format!("{}\n{before}", line.replace('|', "")));
    list(&editor.ask_at("completion", &format!("{line}\n{before}"))).to_vec()
}

fn labels(editor: &mut Editor, before: &str, line: &str) -> Vec<String> {
    each(&items(editor, before, line), "label")
}

#[test]
fn a_message_offers_what_its_sender_has_by_then() {
    let mut editor = Editor::on(BROKEN);
    let mut offered = |before, line| {
        let labels = labels(&mut editor, before, line);
        let names = ["nv", "np", "key", "sk(V)", "sk(P)", "V", "f", "mac"];
        names
            .into_iter()
            .filter(|name| labels.iter().any(|label| label == name))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        offered("P -> V: commit", "P -> V: |"),
        ["np", "key", "sk(P)", "V", "f", "mac"]
    );
    assert_eq!(
        offered("timed", "V -> P: h(n|"),
        ["nv", "sk(V)", "V", "f", "mac"]
    );
    assert_eq!(
        offered("claim", "7. V -> P: nv ^ |"),
        ["nv", "np", "key", "sk(V)", "V", "f", "mac"]
    );
    for unfinished in [
        "P -> V: np,\n  |",
        "P -> V: np ^ // more\n|",
        "P -> V: h(np\n|",
    ] {
        assert_eq!(
            offered("P -> V: commit", unfinished),
            ["np", "key", "sk(P)", "V", "f", "mac"]
        );
    }
}

#[test]
fn each_place_has_its_own_words() {
    let mut editor = Editor::on(BROKEN);
    let cases: [(&str, &[&str]); 12] = [
        ("V -> |", &["P"]),
        ("fresh |", &["V", "P"]),
        ("P -> V: sk(|)", &["P"]),
        ("P -> V: sh(V, |)", &["V", "P"]),
        ("claim V: |", &["secret", "agree", "injective"]),
        ("claim V: agree |", &["P"]),
        ("claim V: agree P |", &["on", "expect"]),
        ("check mafia, |", &["distance", "hijacking", "terrorist"]),
        ("matching t|", &["typed", "untyped"]),
        ("environment {\n  far = 5 |\n}", &["cm", "m", "km"]),
        ("let new|", &[]),
        ("function g|", &[]),
    ];
    for (line, expected) in cases {
        assert_eq!(labels(&mut editor, "claim", line), expected, "{line}");
    }
    assert_eq!(
        labels(&mut editor, "claim", "environment {\n  |\n}")[..2],
        ["near", "far"]
    );
    assert_eq!(
        labels(&mut editor, "P -> V: commit", "let x = |")[..4],
        ["nv", "np", "key", "commit"]
    );
}

#[test]
fn a_new_line_offers_the_reply_first_and_then_statements() {
    let labels = labels(&mut Editor::on(BROKEN), "claim", "|");
    assert_eq!(labels[..3], ["V -> P:", "P -> V:", "roles"]);
}

#[test]
fn snippets_go_only_to_clients_that_take_them() {
    let mac = |mut editor: Editor| {
        let items = items(&mut editor, "claim", "P -> V: ma|");
        let item = items
            .into_iter()
            .find(|item| item["label"] == "mac")
            .unwrap();
        assert_eq!(editor.covered(&item["textEdit"]["range"]), "ma");
        item
    };
    let rich = mac(Editor::on(BROKEN));
    assert_eq!(rich["textEdit"]["newText"], "mac(${1:key}, ${2:field})");
    assert_eq!(rich["documentation"]["kind"], "markdown");
    let plain = mac(Editor::start(bare()).showing(BROKEN));
    assert_eq!(plain["textEdit"]["newText"], "mac");
    assert!(plain["documentation"].is_string() && plain["insertTextFormat"].is_null());
}

#[test]
fn comments_and_strings_have_none() {
    let mut editor = Editor::on(BROKEN);
    for place in ["later.|", "\"Bro|ken"] {
        assert!(editor.ask_at("completion", place).is_null());
    }
}
