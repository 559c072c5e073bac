//! What a repository's CI uses: known weaknesses, chosen claims, fingerprints, hooks and the clock.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::harness::*;

/// Echo has a mafia fraud, which implies a terrorist fraud, and a hijacking, but no distance fraud.
fn echo(checks: &str) -> String {
    format!("{}{checks}\n", protocol("p1-echo"))
}

fn alerts(text: &str) -> Vec<Value> {
    let log = piped("check - --format sarif", text).json();
    items(&log["runs"][0]["results"]).to_vec()
}

fn column(rows: &[Value], field: &str) -> Value {
    rows.iter().map(|row| row[field].clone()).collect()
}

#[test]
fn only_the_chosen_claims_count() {
    let run = dbp("check protocols/p1-echo.dbp --claim distance --format json");
    let claims = |run: &Run| column(items(&run.file()["results"]), "claim");
    assert_eq!((run.status, claims(&run)), (0, json!(["distance"])));
    let run = dbp(
        "check protocols/p1-echo.dbp --claim mafia:V,distance --claim hijacking:9 --format json",
    );
    assert_eq!(claims(&run), json!(["mafia", "distance", "hijacking"]));
    let both = dbp("check protocols/p1-echo.dbp protocols/nspk.dbp --claim secret:A");
    assert_eq!((both.status, both.stderr.as_str()), (0, ""));
}

#[test]
fn a_chosen_attack_is_shown_although_another_implies_it() {
    let run = dbp("check protocols/p1-echo.dbp --claim terrorist");
    assert_eq!(run.status, 1);
    assert!(run.stdout.starts_with("error[terrorist]") && run.stdout.contains("window opens"));
}

#[test]
fn a_claim_that_no_file_has_is_a_wrong_call() {
    let run = dbp("check protocols/nsl.dbp --claim secret,mafai");
    assert_eq!(run.status, 2);
    assert!(
        run.stderr.contains("no claim `mafai`; it checks secret:A"),
        "{run:?}"
    );
}

#[test]
fn quiet_keeps_the_verdicts_and_the_status() {
    let (loud, quiet) = (
        dbp("check protocols/p1-echo.dbp"),
        dbp("check protocols/p1-echo.dbp -q"),
    );
    assert_eq!(quiet.status, 1);
    assert!(quiet.stdout.starts_with("Extended Echo") && loud.stdout.ends_with(&quiet.stdout));
    let file = dbp("check protocols/p1-echo.dbp --quiet --format json").file();
    assert_eq!(result(&file, "mafia")["attack"]["events"], json!([]));
}

#[test]
fn fingerprints_are_distinct_and_survive_moved_lines() {
    let text = echo("fresh V: idle, spare\nclaim V: secret nv\nclaim V: secret nv");
    let prints = |text: &str| {
        let alerts = alerts(text).into_iter();
        let prints = alerts.map(|alert| alert["partialFingerprints"].to_string());
        prints.collect::<BTreeSet<_>>()
    };
    assert_eq!(prints(&text).len(), 6);
    let moved = text.replace("timed {", "// A comment.\n\nV -> P: \"hello\"\ntimed {");
    assert_eq!(prints(&moved), prints(&text));
}

#[test]
fn the_hooks_are_commands() {
    let hooks = std::fs::read_to_string(format!("{ROOT}/.pre-commit-hooks.yaml")).unwrap();
    let folder = Folder::new();
    folder.write("a.dbp", protocol("nsl"));
    let entries = hooks
        .lines()
        .filter_map(|line| line.strip_prefix("  entry: dbp "));
    let statuses = entries.map(|entry| folder.dbp(&format!("{entry} a.dbp")).status);
    assert_eq!(statuses.collect::<Vec<_>>(), [0, 0]);
}

#[test]
fn a_silent_pipe_runs_out_of_time() {
    for args in ["check", "repair", "diagram"] {
        let mut child = command([args, "-", "--timeout", "0.01"]).spawn().unwrap();
        let _open = child.stdin.take();
        let output = child.wait_with_output().unwrap();
        let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert_eq!(output.status.code(), Some(3));
        assert!(said.starts_with("warning[timeout]: <stdin>"), "{said}");
    }
}

#[test]
fn the_log_goes_to_stderr_and_changes_nothing_else() {
    let logged = |filter| {
        finish(
            command(["check", "protocols/nsl.dbp"]).env("DBP_LOG", filter),
            "",
        )
    };
    let (plain, run) = (logged(""), logged("debug"));
    assert_eq!((plain.stderr.as_str(), &plain.stdout), ("", &run.stdout));
    assert!(
        run.stderr.contains("nsl.dbp") && run.stderr.contains("secret: safe"),
        "{run:?}"
    );
    assert!(
        logged("dbp=loud")
            .stderr
            .starts_with("warning: DBP_LOG is ignored")
    );
}

#[test]
fn an_expected_attack_is_information() {
    let text = echo("check mafia, hijacking, terrorist expect attack\ncheck distance");
    let run = piped("check -", &text);
    assert_eq!(run.status, 0, "{run:?}");
    assert!(run.stdout.starts_with("note[mafia]") && !run.stdout.contains("error["));
    assert!(run.stdout.ends_with("3 attacked as expected, 1 safe.\n"));
    let expected = column(items(&checked(&text)["results"]), "expected");
    assert_eq!(expected, json!([true, false, true, true]));
    assert_eq!(column(&alerts(&text), "level"), json!(["note", "note"]));
    let claim = echo("check distance\nclaim V: secret nv expect attack");
    assert_eq!(piped("check -", &claim).status, 0);
}

#[test]
fn a_missing_attack_is_an_error_in_every_report() {
    let text = echo("check distance expect attack");
    for format in ["text", "text --quiet", "json", "sarif", "html"] {
        let run = piped(&format!("check - --format {format}"), &text);
        assert_eq!(run.status, 1);
        assert!(
            run.stdout.contains("The expected attack is not there"),
            "{run:?}"
        );
    }
}

#[test]
fn an_undecided_claim_meets_no_expectation() {
    let text = echo("check mafia expect attack");
    assert_eq!(piped("check - --timeout 0.000000001", &text).status, 3);
}

#[test]
fn an_implied_attack_needs_its_own_mark() {
    let text = echo("check mafia expect attack\ncheck terrorist");
    let run = piped("check -", &text);
    assert_eq!(run.status, 1);
    assert!(run.stdout.contains("error[terrorist]") && run.stdout.contains("`terrorist` too"));
    assert_eq!(run.stdout.matches("window opens").count(), 1);
    let reverse = echo("check mafia\ncheck terrorist expect attack");
    assert_eq!(column(&alerts(&reverse), "ruleId"), json!(["mafia"]));
}
