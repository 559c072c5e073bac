//! The request `dbp/attacks`.

use serde_json::{Value, json};

use crate::harness::{BROKEN, ECHO, Editor, each, library, list, words};

/// The statements that a drawing's arrows and rows lead to.
fn targets(editor: &Editor, drawing: &Value) -> [Vec<String>; 2] {
    let svg = roxmltree::Document::parse(words(&drawing["svg"])).unwrap();
    let arrows = svg
        .descendants()
        .filter_map(|node| node.attribute("data-line"));
    let arrows = arrows.map(|line| json!(line.parse::<u64>().unwrap() - 1));
    let rows = list(&drawing["chart"])
        .iter()
        .map(|row| row["line"].clone());
    let lines: [Vec<_>; 2] = [
        arrows.collect(),
        rows.filter(|line| !line.is_null()).collect(),
    ];
    lines.map(|lines| {
        lines
            .iter()
            .map(|line| editor.line(line).to_owned())
            .collect()
    })
}

#[test]
fn it_has_every_result_and_each_attack_once() {
    let mut editor = Editor::on(ECHO);
    let reply = editor.attacks();
    assert_eq!([&reply["stale"], &reply["solving"]], [false, false]);
    let results = list(&reply["results"]);
    assert_eq!(each(results, "claim"), ["mafia", "distance", "terrorist"]);
    assert_eq!(each(results, "verdict"), ["attack", "safe", "attack"]);
    assert_eq!(results[0].get("impliedBy"), Some(&Value::Null));
    assert_eq!(results[2]["impliedBy"], "mafia");
    assert_eq!(results[2]["attacks"], json!(["mafia/V"]));
    assert_eq!(each(list(&reply["attacks"]), "id"), ["mafia/V"]);
    let offending = &reply["attacks"][0]["offending"][0];
    assert_eq!(offending["message"], 2);
    assert_eq!(editor.covered(&offending["range"]), "P -> V: nv");
    let [arrows, _] = targets(&editor, &reply["honest"]);
    assert_eq!(
        arrows,
        [
            "V -> P: nv",
            "P -> V: nv",
            "P -> V: sign((nv, V, P), sk(P))"
        ]
    );
}

#[test]
fn ids_tell_claims_apart() {
    let mut editor = Editor::on(&(library::protocol("nspk") + "claim B: secret na\n"));
    let ids = each(list(&editor.attacks()["attacks"]), "id");
    assert_eq!(ids, ["secret/B/0", "agree/B/0", "secret/B/1"]);
    let names = each(list(&editor.attacks()["attacks"]), "name");
    assert_eq!(names, ["secret nb (B)", "agree (B)", "secret na (B)"]);
}

#[test]
fn every_place_follows_an_edit() {
    let mut editor = Editor::on(&ECHO.replace("P: nv", r#"P: nv, " data-line=6""#));
    let places = |editor: &mut Editor| {
        let attack = editor.attacks()["attacks"][0].take();
        let steps = list(&attack["steps"]).iter();
        let steps: Vec<_> = steps
            .map(|step| editor.covered(&step["range"]).to_owned())
            .collect();
        (attack["id"].clone(), steps, targets(editor, &attack))
    };
    let before = places(&mut editor);
    editor.replace("roles", "\n\nroles");
    editor.replace("  P -> V", "  // The answer.\n  P -> V");
    assert_eq!(places(&mut editor), before);
    assert_eq!(editor.attacks()["stale"], true);
}

#[test]
fn every_step_in_the_library_has_its_row_and_every_arrow_its_statement() {
    let mut editor = Editor::on(ECHO);
    for (name, text) in library::all() {
        editor.focus(&name).open(&text);
        editor.settle();
        for attack in list(&editor.attacks()["attacks"]) {
            let [arrows, rows] = targets(&editor, attack);
            let is_statement = |line: &String| {
                ["->", "leak", "claim"]
                    .iter()
                    .any(|word| line.contains(word))
            };
            assert!(
                !arrows.is_empty() && arrows.iter().chain(&rows).all(is_statement),
                "{name}"
            );
            for (step, number) in list(&attack["steps"]).iter().zip(1..) {
                let start = format!("{number}. ");
                let mut rows = list(&attack["chart"]).iter();
                let row = rows
                    .rfind(|row| words(&row["text"]).trim_start().starts_with(&start))
                    .unwrap();
                assert_eq!(row["line"], step["range"]["start"]["line"], "{name}: {row}");
            }
        }
        editor.close();
    }
}

#[test]
fn a_broken_file_has_a_title_and_nothing_else() {
    let expected = json!({
        "protocol": "Broken", "stale": true, "solving": false,
        "results": [], "attacks": [], "honest": null,
    });
    assert_eq!(Editor::on(BROKEN).attacks(), expected);
}

#[test]
fn a_text_that_was_never_solved_is_stale() {
    let mut editor = Editor::on(BROKEN);
    editor.rewrite(ECHO);
    let reply = editor.attacks();
    assert_eq!(
        (&reply["stale"], &reply["results"]),
        (&json!(true), &json!([]))
    );
}
