//! Inlay hints.

use serde_json::json;

use crate::harness::{BROKEN, ECHO, Editor, each, list};

fn labels(editor: &mut Editor, first: u32, last: u32) -> Vec<String> {
    let range =
        json!({"start": {"line": first, "character": 0}, "end": {"line": last, "character": 99}});
    each(
        list(&editor.ask("inlayHint", json!({"range": range}))),
        "label",
    )
}

#[test]
fn messages_are_numbered_and_a_block_has_its_ideal_time() {
    let mut editor = Editor::on(ECHO);
    assert_eq!(
        labels(&mut editor, 0, 99),
        ["1.", "2.", "ideal time of flight 6.93 µs at 1 km", "3."]
    );
    assert_eq!(labels(&mut editor, 5, 5), ["2."]);
    editor.replace(
        "check",
        "environment {\n  speed = 343 m/s\n  far = 343 m\n}\ncheck",
    );
    assert_eq!(
        labels(&mut editor, 6, 6),
        ["ideal time of flight 2 s at 343 m"]
    );
}

#[test]
fn a_number_that_is_written_is_not_repeated() {
    let text = BROKEN
        .replace("P -> V: commit", "1. P -> V: commit")
        .replace("P -> V: key", "4.2. P -> V: key");
    assert_eq!(
        labels(&mut Editor::on(&text), 0, 99),
        ["2.", "3.", "4.", "5."]
    );
}

#[test]
fn numbers_stay_while_a_line_is_broken() {
    let mut editor = Editor::on(ECHO);
    for broken in [
        "V -> : nv",
        "V - P: nv",
        "-> P: nv",
        "V P: nv",
        "W -> P: nv",
        "V -> P",
        "V -> P: h(nv",
        "V",
    ] {
        editor.rewrite(&ECHO.replace("V -> P: nv", broken));
        assert_eq!(labels(&mut editor, 0, 99), ["1.", "2.", "3."], "{broken}");
        assert!(
            editor.hover("P -|> V: sign").contains("Message 3"),
            "{broken}"
        );
    }
    for (old, new) in [("roles V, P", "roles V P"), ("fresh V", "frsh V")] {
        editor.rewrite(&ECHO.replace(old, new));
        assert_eq!(labels(&mut editor, 0, 99), ["1.", "2.", "3."], "{new}");
    }
}
