//! Repairs as quick fixes.

use serde_json::{Value, json};

use crate::harness::{Editor, each, everything, library, words};

/// The quick fixes at a place, once every search there has ended.
fn quick_fixes(editor: &mut Editor, place: &str) -> Vec<Value> {
    for action in editor.actions(place) {
        if action["command"]["command"] == "dbp.explainRepairs" {
            editor.execute(&action["command"]);
        }
    }
    let actions = editor.actions(place).into_iter();
    actions
        .filter(|action| action["kind"] == "quickfix")
        .collect()
}

fn patient(text: &str) -> Editor {
    Editor::start_with(everything(), json!({"timeout": 3600})).showing(text)
}

#[test]
fn the_best_repair_is_one_insertion_that_clears_the_attack() {
    let text = library::protocol("p3-no-nonce").replace("nv)\n", "nv) // Closes.\n");
    let mut editor = patient(&text);
    let fix = quick_fixes(&mut editor, "P -|> V: nv").remove(0);
    assert_eq!(
        fix["title"],
        "Add `np` to the MAC in message 4 (fixes mafia; prover's time unchanged)"
    );
    assert_eq!(fix["isPreferred"], true);
    assert_eq!(fix["diagnostics"][0], editor.diagnostics()[0]);
    editor.apply(&fix["edit"]);
    assert_eq!(editor.text().len(), text.len() + ", np".len());
    editor.save();
    assert!(!each(&editor.settle(), "code").contains(&"mafia".into()));
}

#[test]
fn lowes_fix_is_offered_on_the_claim_and_names_both_diagnostics() {
    let mut editor = patient(&library::protocol("nspk"));
    let fix = quick_fixes(&mut editor, "claim B|: secret").remove(0);
    assert_eq!(fix["diagnostics"], json!(editor.diagnostics()));
    editor.apply(&fix["edit"]);
    editor.save();
    assert!(editor.settle().is_empty());
}

#[test]
fn it_says_so_when_there_is_none() {
    let mut editor =
        patient("protocol Open\nroles A, B\nfresh A: n\nA -> B: A\nleak A: n\nclaim A: secret n\n");
    let [note, _mark_as_known] = &quick_fixes(&mut editor, "|claim")[..] else {
        panic!("there is not exactly one note");
    };
    assert!(
        words(&note["title"]).starts_with("No repair found"),
        "{note}"
    );
    assert!(note["edit"].is_null());
    editor.unread.clear();
    editor.execute(&note["command"]);
    assert_eq!(
        editor.expect("window/showMessage", |_| true)["message"],
        note["title"]
    );
}

#[test]
fn stale_results_have_no_repairs_until_an_undo() {
    let text = library::protocol("nspk");
    let mut editor = patient(&text);
    let before = each(&quick_fixes(&mut editor, "claim B|: secret"), "title");
    editor.splice(0..0, "\n");
    assert!(quick_fixes(&mut editor, "claim B|: secret").is_empty());
    editor.rewrite(&text);
    assert_eq!(
        each(&quick_fixes(&mut editor, "claim B|: secret"), "title"),
        before
    );
}

#[test]
fn they_are_offered_anywhere_on_the_attacked_line() {
    let text = library::protocol("p3-no-nonce").replace("P, np\n", "P, np // Quick.\n");
    let mut editor = patient(&text);
    let on_the_message = quick_fixes(&mut editor, "P -|> V: nv");
    assert!(on_the_message[0]["edit"].is_object());
    for place in ["|  P -> V: nv", "Quick.|"] {
        assert_eq!(quick_fixes(&mut editor, place), on_the_message);
    }
    assert!(quick_fixes(&mut editor, "V -> P: nv|\n").is_empty());
}
