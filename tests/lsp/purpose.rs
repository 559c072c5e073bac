//! "Why is this field here?"

use serde_json::{Value, json};

use crate::harness::{BROKEN, Editor, everything, library, words};

fn question(editor: &mut Editor, place: &str) -> Option<Value> {
    let mut actions = editor.actions(place).into_iter();
    let action = actions.find(|action| action["title"] == "Why is this field here?")?;
    Some(action["command"].clone())
}

fn why(editor: &mut Editor, place: &str) -> String {
    let command = question(editor, place).unwrap();
    let answer = editor.execute(&command);
    assert_eq!(
        editor.expect("window/showMessage", |_| true)["message"],
        answer
    );
    words(&answer).into()
}

#[test]
fn it_gives_the_papers_findings_on_p3_even_before_a_save() {
    let mut editor = Editor::on(&library::protocol("p3-no-nonce"));
    editor.rewrite(&library::protocol("p3-meadows"));
    for _ in ["unsaved", "saved"] {
        let nonce = why(&mut editor, "n|p, nv)");
        assert!(
            nonce.starts_with("Without `np` in this MAC: mafia fraud"),
            "{nonce}"
        );
        assert_eq!(
            why(&mut editor, "P), P, \"p|os\""),
            "No checked claim depends on `\"pos\"`. With or without it: terrorist fraud."
        );
        editor.save();
        editor.settle();
    }
}

#[test]
fn it_owns_up_to_the_attacks_that_are_there_already() {
    let mut editor = Editor::on(
        "protocol Careless\nroles A, B\nfresh A: k\nA -> B: h( // a digest\n  A,\n  B\n), k\n\
         claim A: secret k\n",
    );
    assert_eq!(
        why(&mut editor, "B: |h("),
        "No checked claim depends on `h(A, B)`. With or without it: no secrecy of `k` for A."
    );
    assert_eq!(
        why(&mut editor, "), |k"),
        "Without `k` in this message: nothing breaks, and leaving it out fixes secrecy of `k` for A."
    );
}

#[test]
fn it_is_offered_only_on_a_field_of_a_valid_text_and_only_when_asked() {
    assert_eq!(question(&mut Editor::on(BROKEN), "f(n|v"), None);
    let mut editor = Editor::on(&library::protocol("p3-meadows"));
    assert_eq!(question(&mut editor, "fresh P: n|p"), None);
    let at = editor.cursor("n|p, nv)")["position"].take();
    let context = json!({"diagnostics": [], "triggerKind": 2});
    let params = json!({"range": {"start": at, "end": at}, "context": context});
    assert_eq!(editor.ask("codeAction", params), json!([]));
}

#[test]
fn a_constant_makes_no_link_in_the_notification() {
    let text = library::protocol("p3-meadows").replace("request", "[x](command:evil)");
    let mut editor = Editor::on(&text);
    let command = question(&mut editor, "ev|il").unwrap();
    editor.execute(&command);
    let shown = editor.expect("window/showMessage", |_| true);
    assert!(
        words(&shown["message"]).contains("[x] (command:evil)"),
        "{shown}"
    );
}

#[test]
fn the_question_can_be_cancelled() {
    let mut editor = Editor::start_with(everything(), json!({"timeout": 3600}));
    editor.open(&library::endless());
    let command = question(&mut editor, "v1 ^ |V").unwrap();
    let id = editor.send("workspace/executeCommand", command);
    editor.notify("$/cancelRequest", json!({"id": id}));
    assert_eq!(editor.reply(id)["error"]["code"], -32800);
}
