//! Verdicts over `timed` blocks and claims.

use serde_json::{Value, json};

use crate::harness::{ECHO, Editor, each, everything, library, list};

/// The text that each lens stands over, and its command.
fn lenses(editor: &mut Editor) -> (Vec<String>, Vec<Value>) {
    let lenses = editor.ask("codeLens", json!({}));
    let pair = |lens: &Value| {
        (
            editor.covered(&lens["range"]).to_owned(),
            lens["command"].clone(),
        )
    };
    list(&lenses).iter().map(pair).unzip()
}

#[test]
fn each_verdict_has_a_lens_that_opens_its_attack() {
    let mut editor = Editor::on(ECHO);
    editor.expect("workspace/codeLens/refresh", |_| true);
    let (places, commands) = lenses(&mut editor);
    assert_eq!(places, ["timed"; 3]);
    assert_eq!(each(&commands, "command"), ["dbp.showAttack"; 3]);
    assert_eq!(commands[0]["title"], "mafia: attack");
    assert_eq!(commands[1]["title"], "distance: safe (unbounded)");
    for (command, id) in commands
        .iter()
        .zip([json!("mafia/V"), Value::Null, json!("mafia/V")])
    {
        assert_eq!(command["arguments"], json!([editor.uri, id]));
    }
}

#[test]
fn every_round_and_every_claim_has_lenses() {
    let round = "timed {\n  V -> P: V\n  P -> V: P\n}\nclaim V: secret nv\ncheck mafia";
    let mut editor = Editor::on(&ECHO.replace("check mafia, distance, terrorist", round));
    assert_eq!(
        lenses(&mut editor).0,
        ["timed", "timed", "claim V: secret nv"]
    );
    assert_eq!(
        lenses(&mut Editor::on(&library::protocol("nspk"))).0.len(),
        4
    );
}

#[test]
fn lenses_follow_edits_into_a_broken_file() {
    let mut editor = Editor::on(ECHO);
    editor.replace("timed", "oops (\n\ntimed");
    let (places, commands) = lenses(&mut editor);
    assert_eq!(places, ["timed"; 3]);
    assert_eq!(commands[0]["title"], "(out of date) mafia: attack");
}

#[test]
fn for_other_clients_the_server_tells_the_attack_and_selects_the_offending_message() {
    let mut capabilities = everything();
    capabilities["experimental"]["dbpShowAttack"] = json!(false);
    let mut editor = Editor::start(capabilities).showing(ECHO);
    let command = lenses(&mut editor).1.remove(0);
    assert!(
        list(&editor.offer["executeCommandProvider"]["commands"]).contains(&command["command"])
    );
    editor.execute(&command);
    let told = editor.expect("window/showMessage", |_| true);
    assert_eq!(told["message"], editor.diagnostics()[0]["message"]);
    let shown = editor.expect("window/showDocument", |_| true);
    assert_eq!(editor.covered(&shown["selection"]), "P -> V: nv");
}

#[test]
fn short_lenses_have_columns_of_their_own() {
    let mut capabilities = everything();
    capabilities["experimental"]["dbpShortLenses"] = json!(true);
    let (places, commands) = lenses(&mut Editor::start(capabilities).showing(ECHO));
    assert_eq!(places, ["timed", "imed", "med"]);
    assert_eq!(
        each(&commands, "title"),
        ["mafia: attack", "distance: safe", "terrorist: attack"]
    );
}

#[test]
fn overlapping_windows_have_their_own_verdicts_and_times() {
    let mut editor = Editor::on(
        "protocol Both\nroles A, B\nfresh A: a\nfresh B: b\ncheck mafia\n\
         poll. A -> B: a\nreply. B -> A: b, mac(sh(A, B), a)\nfinal. A -> B: b\n\
         timed reply .. final\ntimed poll .. reply\n",
    );
    let found = editor.ask("codeLens", json!({}));
    let told = |lens: &Value| {
        let verdict = lens["command"]["title"]
            .as_str()
            .unwrap()
            .split(" (")
            .next();
        format!(
            "{}: {}",
            editor.line(&lens["range"]["start"]["line"]),
            verdict.unwrap()
        )
    };
    let told: Vec<_> = list(&found).iter().map(told).collect();
    assert_eq!(
        told,
        [
            "timed poll .. reply: mafia: safe",
            "timed reply .. final: mafia: attack"
        ]
    );
    let range = json!({"start": {"line": 5, "character": 0}, "end": {"line": 99, "character": 0}});
    let hints = editor.ask("inlayHint", json!({"range": range}));
    let lines = list(&hints).iter().map(|hint| &hint["position"]["line"]);
    assert_eq!(lines.collect::<Vec<_>>(), [5, 6, 7, 8, 9]);
}
