//! Errors as you type, and verdicts on open and save.

use serde_json::json;

use crate::harness::{BROKEN, ECHO, Editor, bare, each, everything, library, list, words};

#[test]
fn adding_the_nonce_to_the_mac_clears_the_mafia_fraud() {
    let mut editor = Editor::on(&library::protocol("p3-no-nonce"));
    let mafia = editor
        .diagnostics()
        .into_iter()
        .find(|d| d["code"] == "mafia")
        .unwrap();
    assert_eq!(editor.covered(&mafia["range"]), "P -> V: nv, P, np");
    assert_eq!(
        (&mafia["severity"], &mafia["source"]),
        (&json!(1), &json!("dbp"))
    );

    editor.replace("\"pos\", nv)", "\"pos\", np, nv)");
    let last_line = |text: &str| {
        text.lines()
            .rfind(|line| line.contains("->"))
            .map(String::from)
    };
    assert_eq!(
        last_line(editor.text()),
        last_line(&library::protocol("p3-meadows"))
    );
    editor.save();
    assert_eq!(each(&editor.settle(), "code"), ["terrorist"]);
}

#[test]
fn an_attack_is_shown_once_with_its_offending_messages() {
    let editor = Editor::on(ECHO);
    let [attack] = &editor.diagnostics()[..] else {
        panic!("{:?}", editor.diagnostics());
    };
    assert!(
        words(&attack["message"]).starts_with("Mafia fraud"),
        "{attack}"
    );
    let related = list(&attack["relatedInformation"]);
    assert_eq!(related[0]["location"]["uri"], editor.uri);
    assert_eq!(
        editor.covered(&related[0]["location"]["range"]),
        "P -> V: nv"
    );
    assert!(
        words(&related[0]["message"]).contains("essage 2"),
        "{attack}"
    );
}

#[test]
fn secrecy_and_agreement_attacks_are_on_their_claims() {
    let editor = Editor::on(&library::protocol("nspk"));
    let found = editor.diagnostics();
    let places: Vec<_> = found.iter().map(|d| editor.covered(&d["range"])).collect();
    assert_eq!(places, ["claim B: secret nb", "claim B: agree A on na, nb"]);
    assert_eq!(each(&found, "code"), ["secret", "agree"]);
    assert!(found.iter().all(|d| d["severity"] == 1));
}

#[test]
fn an_attack_that_loses_at_this_distance_is_a_warning() {
    // Another run of the verifier computes the Response, but the attacker has to encrypt for it.
    let severity = |far: &str| {
        let text = format!(
            "protocol Oracle\nroles V, P\nfresh V: nv\nfresh P: np\ncheck mafia\n\
             P -> V: senc(np, P)\nV -> P: mac(sh(V, P), np)\n\
             timed {{\nV -> P: nv\nP -> V: mac(sh(V, P), nv)\n}}\nenvironment {{\nfar = {far}\n}}\n"
        );
        let found = Editor::on(&text).diagnostics();
        assert_eq!(each(&found, "code"), ["mafia"]);
        found[0]["severity"].clone()
    };
    assert_eq!([severity("1 km"), severity("2 m")], [1, 2]);
}

#[test]
fn several_errors_come_at_once_and_go_without_a_save() {
    let mut editor = Editor::on(BROKEN);
    let lines = |editor: &Editor| {
        let errors = editor
            .diagnostics()
            .into_iter()
            .filter(|d| d["severity"] == 1);
        errors
            .map(|d| editor.line(&d["range"]["start"]["line"]).to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        lines(&editor),
        ["V -> P: h(nv,, V)", "P -> V: key, mac(sh(V, P), nw)"]
    );
    editor.replace(",,", ",");
    editor.settle();
    assert_eq!(lines(&editor), ["P -> V: key, mac(sh(V, P), nw)"]);
}

#[test]
fn a_message_that_cannot_be_built_is_an_error_as_you_type() {
    let mut editor = Editor::on(ECHO);
    editor.replace("sk(P)", "sk(V)");
    let error = editor.settle().remove(0);
    assert_eq!(editor.covered(&error["range"]), "sk(V)");
}

#[test]
fn results_follow_their_messages_and_are_marked_until_the_next_solve() {
    let mut editor = Editor::on(ECHO);
    let fresh = editor.diagnostics().remove(0)["message"].take();
    editor.replace("timed", "// The rapid phase.\n\nV -> P: V\ntimed");
    editor.replace("P -> V: nv", "P -> V: nv, P");
    editor.status(&["stale"]);
    let stale = editor.diagnostics().remove(0);
    assert_eq!(stale["message"], format!("(out of date) {}", words(&fresh)));
    assert_eq!(editor.covered(&stale["range"]), "P -> V: nv, P");
    assert_eq!(
        stale["relatedInformation"][0]["location"]["range"],
        stale["range"]
    );
    assert_eq!(editor.published[&editor.uri]["version"], 3);

    editor.save();
    assert!(words(&editor.settle()[0]["message"]).starts_with("Mafia fraud"));
}

#[test]
fn a_result_moves_with_its_claim_goes_with_it_and_comes_back_on_undo() {
    let text = library::protocol("nspk");
    let mut editor = Editor::on(&text);
    let before = editor.diagnostics();
    editor.replace("claim B: secret nb\n", "");
    editor.status(&["stale"]);
    assert_eq!(each(&editor.diagnostics(), "code"), ["agree"]);
    editor.rewrite(&format!("{}claim B: secret nb\n", editor.text()));
    editor.status(&["stale"]);
    assert_eq!(
        editor.covered(&editor.diagnostics()[0]["range"]),
        "claim B: secret nb"
    );
    editor.rewrite(&text);
    assert_eq!(editor.settle(), before);
}

#[test]
fn a_client_without_code_lenses_sees_safe_results_as_notes() {
    let mut editor = Editor::start(bare()).showing(ECHO);
    let found = editor.diagnostics();
    assert_eq!(each(&found, "code"), ["mafia", "safe"]);
    assert_eq!(found[1]["severity"], 3);
    assert_eq!(found[1]["message"], editor.attacks()["results"][1]["label"]);
    assert!(words(&found[1]["message"]).starts_with("distance: safe "));
    assert!(found[0].get("relatedInformation").is_none());
    assert!(editor.published[&editor.uri].get("version").is_none());
}

#[test]
fn an_unknown_is_a_warning() {
    let editor = Editor::start_with(everything(), json!({"timeout": 0.05}));
    let editor = editor.showing(&library::endless());
    let unknown = editor
        .diagnostics()
        .into_iter()
        .find(|d| d["code"] == "unknown")
        .unwrap();
    assert_eq!(unknown["severity"], 2);
    assert!(words(&unknown["message"]).contains("time"), "{unknown}");
}

#[test]
fn an_unused_value_is_faded() {
    let editor = Editor::on(&ECHO.replace("V: nv\ntimed", "V: nv, spare\ntimed"));
    let unused = editor.diagnostics().remove(0);
    assert_eq!(
        (editor.covered(&unused["range"]), &unused["tags"]),
        ("spare", &json!([1]))
    );
}
