//! Anchors and scenes.

use serde_json::json;

use crate::expectation::fix;
use crate::forms::{assert_hovers, offered, opened, renaming};
use crate::harness::{Editor, each, list};

const SCENE: &str = include_str!("../../editors/test/scene.dbp");

#[test]
fn each_scene_has_a_verdict_on_its_own_line() {
    let mut editor = Editor::on(SCENE);
    let found = editor.diagnostics();
    assert_eq!(each(&found, "code"), ["position"]);
    assert_eq!(editor.covered(&found[0]["range"]), "scene \"Colluders\" {");
    let reply = editor.attacks();
    let results = list(&reply["results"]);
    assert_eq!(each(results, "id"), ["position/V/0", "position/V/1"]);
    assert_eq!(each(results, "verdict"), ["attack", "safe"]);
    assert_eq!(reply["attacks"][0]["name"], "position \"Colluders\"");
    editor.splice(0..0, "\n");
    let lenses = editor.ask("codeLens", json!({}));
    let places = list(&lenses)
        .iter()
        .map(|lens| editor.covered(&lens["range"]));
    assert_eq!(
        places.collect::<Vec<_>>(),
        ["scene \"Colluders\" {", "scene \"Alone\" {"]
    );
}

#[test]
fn a_scenes_attack_is_marked_as_known_and_unmarked() {
    let mut editor = Editor::on(SCENE);
    fix(&mut editor, "|scene", "Mark as a known attack: position");
    assert_eq!(
        editor.text(),
        SCENE.replace("ers\" {", "ers\" expect attack {")
    );
    assert_eq!(editor.diagnostics()[0]["severity"], 3);
    editor.replace("  attacker at 40 m, 0 m\n", "");
    editor.save();
    assert_eq!(each(&editor.settle(), "code"), ["missing-attack"]);
    fix(&mut editor, "|scene", "Stop expecting an attack: position");
    assert!(editor.text().contains("scene \"Colluders\" {"));
}

#[test]
fn every_word_is_explained() {
    assert_hovers(
        &SCENE.replace("Two anchors", "Two"),
        &["Two", "Colluders", "Alone", "m"],
    );
    let mut editor = opened(SCENE);
    assert!(
        editor
            .hover("V@|right")
            .contains("`right at 50 m, 0 m` in the scene `\"Alone\"`")
    );
    assert!(editor.hover("right -|> P").contains("Message 2, a Request"));
    assert!(
        editor
            .hover("P -|> V@left")
            .contains("Message 3, a Response")
    );
}

#[test]
fn each_place_has_its_own_words() {
    let mut editor = opened(SCENE);
    let cases: [(&str, &[&str]); 10] = [
        ("V@|", &["left", "right"]),
        ("P -> V@r|", &["left", "right"]),
        ("V@left -> |", &["P"]),
        ("scene \"S\" |", &["expect"]),
        (
            "scene \"S\" {\n|\n}",
            &["left", "right", "P", "claimed", "dishonest", "attacker"],
        ),
        ("scene \"S\" {\nleft |\n}", &["at"]),
        ("scene \"S\" {\ndishonest |\n}", &["V", "P"]),
        ("scene \"S\" {\nleft at -1 |\n}", &["cm", "m", "km"]),
        ("scene \"S\" {\nclaimed at 1 m |\n}", &["within"]),
        (
            "timed {\n|\n}",
            &[
                "V@left -> P:",
                "V@right -> P:",
                "P -> V@left:",
                "P -> V@right:",
                "leak",
            ],
        ),
    ];
    for (line, expected) in cases {
        assert_eq!(offered(&mut editor, SCENE, line), expected, "{line}");
    }
    assert_eq!(
        offered(&mut editor, SCENE, "P -> V@left: |")[..2],
        ["a", "b"]
    );
}

#[test]
fn an_anchor_is_renamed_in_messages_and_scenes() {
    let mut editor = opened(SCENE);
    let edit = editor.ask("rename", renaming(&editor, "V@|left", "door"));
    editor.apply(&edit);
    assert_eq!(editor.text(), SCENE.replace("left", "door"));
}

#[test]
fn a_scene_is_outlined_and_folded_and_its_lines_are_no_messages() {
    let mut editor = opened(&SCENE.replace("dishonest P", "P"));
    let outline = editor.ask("documentSymbol", json!({}));
    let names = each(list(&outline), "name").join("; ");
    assert_eq!(
        names,
        "V; P; left; right; a; b; timed; scene \"Colluders\"; scene \"Alone\""
    );
    assert_eq!(outline[6]["children"][0]["name"], "1. V@left -> P");
    assert_eq!(list(&editor.ask("foldingRange", json!({}))).len(), 3);
    let range = json!({"start": editor.position(0), "end": editor.position(editor.text().len())});
    let hints = editor.ask("inlayHint", json!({"range": range}));
    assert_eq!(each(list(&hints), "label"), ["1.", "2.", "3.", "4."]);
    let colours = crate::semantic_tokens::by_line(&mut editor);
    assert!(colours.contains("left <property> at <keyword> - <number> 50 <number> m <number>"));
}

#[test]
fn each_scene_gets_its_map_after_its_verdict() {
    let mut editor = Editor::on(SCENE);
    let reply =
        crate::refinement::refined(&mut editor, |reply| reply["results"][1]["map"].is_string());
    for map in each(list(&reply["results"]), "map") {
        let svg = roxmltree::Document::parse(&map).unwrap();
        assert!(
            svg.descendants().any(|node| node.text() == Some("left")),
            "{map}"
        );
    }
}
