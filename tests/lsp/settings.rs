//! Settings, by each of their three routes.

use serde_json::json;

use crate::harness::{ECHO, Editor, each, everything, library, words};

/// Lowe's attack needs two runs.
fn finds_lowes_attack(editor: &mut Editor) -> bool {
    each(&editor.settle(), "code").contains(&"secret".into())
}

#[test]
fn initialization_options_count_with_or_without_their_section() {
    for options in [json!({"runs": 1}), json!({"dbp": {"runs": 1}})] {
        let mut editor = Editor::start_with(everything(), options);
        editor.open(&library::protocol("nspk"));
        assert!(!finds_lowes_attack(&mut editor));
    }
}

#[test]
fn a_new_bound_solves_open_documents_again() {
    let mut editor = Editor::on(&library::protocol("nspk"));
    editor.configure(json!({"runs": 1}));
    assert!(!finds_lowes_attack(&mut editor));
    editor.configure(json!({"runs": null}));
    assert!(finds_lowes_attack(&mut editor));
}

#[test]
fn the_server_asks_a_client_that_can_answer() {
    let mut capabilities = everything();
    capabilities["workspace"]["configuration"] = json!(true);
    capabilities["workspace"]["didChangeConfiguration"] = json!({"dynamicRegistration": true});
    let mut editor = Editor::start(capabilities);
    editor.configuration = json!({"runs": 1});
    editor.expect("workspace/configuration", |asked| {
        asked["items"][0]["section"] == "dbp"
    });
    editor.expect("client/registerCapability", |_| true);
    editor.attacks();
    editor.open(&library::protocol("nspk"));
    assert!(!finds_lowes_attack(&mut editor));
    editor.configuration = json!({"runs": 2});
    editor.notify(
        "workspace/didChangeConfiguration",
        json!({"settings": null}),
    );
    assert!(finds_lowes_attack(&mut editor));
}

#[test]
fn on_type_solves_without_a_save() {
    let mut editor = Editor::on(ECHO);
    editor.configure(json!({"analyze": "onType"}));
    editor.replace("mafia, distance, terrorist", "distance");
    assert_eq!(editor.settle(), [] as [serde_json::Value; 0]);
}

#[test]
fn a_bad_value_is_named_and_the_rest_applies() {
    let mut editor = Editor::on(&library::protocol("nspk"));
    for (key, value) in [
        ("runs", json!(0)),
        ("runs", json!(17)),
        ("runs", json!("4")),
        ("timeout", json!(-1)),
        ("timeout", json!(1e300)),
        ("analyze", json!("always")),
    ] {
        editor.configure(json!({key: value}));
        let warning = editor.expect("window/showMessage", |_| true);
        assert!(words(&warning["message"]).contains(&format!("dbp.{key} is ignored")));
    }
    editor.configure(json!({"analyze": 1, "runs": 1, "path": "the editor's own"}));
    assert!(!finds_lowes_attack(&mut editor));
}

#[test]
fn a_misspelt_or_misplaced_setting_gets_one_warning() {
    let section = json!({"analyse": "onType", "path": "", "trace": {"server": "off"}});
    let mut editor = Editor::start_with(everything(), section.clone());
    let warning =
        |editor: &mut Editor| editor.expect("window/showMessage", |_| true)["message"].take();
    assert_eq!(
        warning(&mut editor),
        "The setting dbp.analyse is ignored: it may be a slip for dbp.analyze."
    );
    editor.configure(section);
    editor.configure(json!({"colour": 1}));
    assert!(words(&warning(&mut editor)).ends_with("settings are analyze, runs, timeout."));
    let settings = json!({"settings": {"dpb": {"runs": 1}, "other": {"timeout": 1}}});
    editor.notify("workspace/didChangeConfiguration", settings);
    assert!(words(&warning(&mut editor)).starts_with("The setting dpb is ignored"));
}
