//! `expect attack`: its diagnostics, and the quick fixes that put it on and take it off.

use serde_json::json;

use crate::harness::{ECHO, Editor, each, list, words};

const CHECK: &str = "check mafia, distance, terrorist";
const SECRETS: &str = "protocol S\nroles A, B\nfresh A: a, b, c\nA -> B: b, h(a), h(c)\n";

/// Applies the fix with this title at a place, and saves.
pub(crate) fn fix(editor: &mut Editor, place: &str, title: &str) {
    let actions = editor.actions(place);
    let action = actions.iter().find(|action| action["title"] == title);
    let action = action.unwrap_or_else(|| panic!("{:?}", each(&actions, "title")));
    assert!(editor.diagnostics().contains(&action["diagnostics"][0]));
    editor.apply(&action["edit"]);
    editor.save();
    editor.status(&["done"]);
}

fn severities(editor: &Editor) -> Vec<u64> {
    let all = editor.diagnostics().into_iter();
    all.map(|found| found["severity"].as_u64().unwrap())
        .collect()
}

#[test]
fn marking_an_attack_marks_what_it_implies_and_keeps_the_other_checks() {
    for (before, after) in [
        (
            CHECK,
            "check distance\ncheck mafia, terrorist expect attack",
        ),
        (
            "check terrorist, mafia // All.",
            "check terrorist, mafia expect attack // All.",
        ),
        (
            "check mafia, // First.\n  distance // Last.\ncheck terrorist",
            "// First.\ncheck distance // Last.\ncheck mafia expect attack\ncheck terrorist expect attack",
        ),
    ] {
        let mut editor = Editor::on(&ECHO.replace(CHECK, before));
        fix(
            &mut editor,
            "|  P -> V: nv",
            "Mark as a known attack: mafia, terrorist",
        );
        assert_eq!(editor.text(), ECHO.replace(CHECK, after));
        assert_eq!(severities(&editor), [3]);
    }
}

#[test]
fn a_file_without_check_goes_on_checking_everything() {
    let text = ECHO.replace(CHECK, "// The end.").replace('\n', "\r\n");
    let mut editor = Editor::on(&text);
    fix(
        &mut editor,
        "P -|> V: nv",
        "Mark as a known attack: mafia, terrorist",
    );
    let added = "\r\ncheck distance, hijacking\r\ncheck mafia, terrorist expect attack\r\n";
    assert_eq!(editor.text(), text + added);
    assert_eq!(list(&editor.attacks()["results"]).len(), 4);
}

#[test]
fn one_secret_of_several_gets_a_statement_of_its_own() {
    let mut editor = Editor::on(&format!("{SECRETS}claim A: secret a, b, c despite sk(B)"));
    let lenses = editor.ask("codeLens", json!({}));
    let titles: Vec<_> = list(&lenses)
        .iter()
        .map(|lens| words(&lens["command"]["title"]))
        .collect();
    assert_eq!(
        titles,
        [
            "secret a: safe (unbounded)",
            "secret b: attack",
            "secret c: safe (unbounded)"
        ]
    );
    fix(&mut editor, "|claim", "Mark as a known attack: secret b");
    let claims =
        "claim A: secret a, c despite sk(B)\nclaim A: secret b despite sk(B) expect attack";
    assert_eq!(editor.text(), format!("{SECRETS}{claims}"));
    assert_eq!(severities(&editor), [3]);
}

#[test]
fn an_expected_attack_that_is_not_there_is_an_error_with_a_fix() {
    let text = ECHO.replace(CHECK, &format!("{CHECK} expect attack"));
    let mut editor = Editor::start(crate::harness::everything());
    editor.open(&text);
    let status = editor.status(&["done"]);
    assert_eq!(
        [&status["attacks"], &status["expected"], &status["missing"]],
        [1, 1, 1]
    );
    let found = editor.diagnostics();
    assert_eq!(each(&found, "code"), ["mafia", "missing-attack"]);
    assert_eq!(severities(&editor), [3, 1]);
    assert_eq!(editor.covered(&found[1]["range"]), "expect attack");
    fix(&mut editor, "|check", "Stop expecting an attack: distance");
    let checks = "check mafia, terrorist expect attack\ncheck distance";
    assert_eq!(editor.text(), ECHO.replace(CHECK, checks));
    assert_eq!(severities(&editor), [3]);

    let mut editor = Editor::on(&format!(
        "{SECRETS}claim A: secret a  expect attack // Old.\n"
    ));
    fix(&mut editor, "|claim", "Stop expecting an attack: secret");
    assert_eq!(
        editor.text(),
        format!("{SECRETS}claim A: secret a // Old.\n")
    );
}

#[test]
fn an_attack_is_not_expected_while_it_breaks_an_unmarked_claim() {
    let mut editor = Editor::start(crate::harness::everything());
    editor.open(&ECHO.replace(CHECK, "check mafia expect attack\ncheck terrorist"));
    assert!(editor.status(&["done"])["expected"].is_null());
    assert_eq!(severities(&editor), [3, 1]);
    fix(
        &mut editor,
        "P -|> V: nv",
        "Mark as a known attack: terrorist",
    );
    assert_eq!(severities(&editor), [3]);
}
