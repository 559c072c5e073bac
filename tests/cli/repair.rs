//! `dbp repair`.

use serde_json::json;

use crate::harness::*;

#[test]
fn a_repair_shows_its_lines_and_its_cost() {
    let run = dbp("repair protocols/p3-no-nonce.dbp");
    assert_eq!(run.status, 0);
    insta::assert_snapshot!(run.stdout);
}

#[test]
fn the_text_of_each_repair_is_safe_for_the_claims_that_it_fixes() {
    let document = dbp("repair protocols/paysafe.dbp --format json").json();
    assert_eq!(document["version"], 1);
    assert_eq!(document["repairs"][0]["title"], "Add `un` to message 2");
    assert_eq!(document["repairs"][0]["fixes"], json!(["distance"]));
    for repair in items(&document["repairs"]) {
        let file = checked(text(&repair["text"]));
        for claim in items(&repair["fixes"]).iter().map(text).chain(["mafia"]) {
            assert_eq!(result(&file, claim)["verdict"], "safe", "{repair}");
        }
    }
}

#[test]
fn it_says_plainly_when_there_is_no_repair_or_no_attack() {
    let hopeless = "protocol Open\nroles A, B\nA -> B: A\nclaim A: secret B\n";
    let run = piped("repair -", hopeless);
    assert_eq!(run.status, 1);
    assert!(
        run.stdout
            .starts_with("No repair found for secrecy of `B` for A"),
        "{}",
        run.stdout
    );
    let document = piped("repair - --format json", hopeless).json();
    assert_eq!(document["repairs"], json!([]));
    assert_eq!(document["unrepaired"][0]["claim"], "secret");

    let run = dbp("repair protocols/nsl.dbp");
    assert_eq!(
        run.stdout,
        "No attack was found, so there is nothing to repair.\n"
    );
    assert_eq!(run.status, 0);
    assert_eq!(piped("repair -", "roles").status, 2);
}

#[test]
fn it_keeps_line_ends_and_writes_nothing() {
    let (folder, original) = (Folder::new(), protocol("nspk").replace('\n', "\r\n"));
    let path = folder.write("a.dbp", &original);
    let document = folder.dbp("repair a.dbp --format json").json();
    let repaired = original.replace("(na, nb)", "(na, nb, B)");
    assert_eq!(document["repairs"][0]["text"], repaired);
    assert_eq!(std::fs::read_to_string(path).unwrap(), original);
}

#[test]
fn a_new_challenge_is_declared_sent_and_answered() {
    let run = dbp("repair solver/tests/cases/repairs/foreseeable-answer.dbp");
    for line in [
        "1. Send a new fresh value `challenge` in message 1 and add `challenge` to",
        "     4 + fresh V: challenge\n",
        "     5 +   V -> P: \"ping\", challenge\n",
    ] {
        assert!(run.stdout.contains(line), "{}", run.stdout);
    }
}

#[test]
fn a_known_weakness_is_named_and_left_alone() {
    let run = dbp("repair solver/tests/cases/repairs/known-weaknesses.dbp");
    let start = "The file expects the attack on distance fraud.";
    assert!(run.stdout.starts_with(start), "{}", run.stdout);
    assert_eq!(run.status, 0);
}
