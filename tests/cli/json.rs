//! `dbp check --format json`: the fields that scripts rely on.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::harness::*;

fn assert_timing(file: &Value, expected: [f64; 5]) {
    let timing = &result(file, "mafia")["attack"]["timing"];
    let fields = [
        "ideal_ns",
        "real_ns",
        "true_distance_m",
        "measured_distance_m",
        "break_even_m",
    ];
    for (field, expected) in fields.into_iter().zip(expected) {
        let found = timing[field].as_f64().unwrap();
        assert!(
            (found - expected).abs() < 0.1,
            "{field} is {found}, not {expected}"
        );
    }
}

#[test]
fn the_whole_document() {
    let text = protocol("p1-echo") + "check mafia, distance\n";
    assert_snapshot!(piped("check - --format json", &text).stdout);
}

#[test]
fn echo_is_timed_as_worked_out_by_radio() {
    assert_timing(
        &checked(&protocol("p1-echo")),
        [6927.28, 262.67, 1000.0, 1.0, 1.0],
    );
}

#[test]
fn echo_is_timed_as_worked_out_by_ultrasound() {
    let round_trip = |metres: f64, sending_ns: f64| 2.0 * (metres / 343.0 * 1e9 + sending_ns);
    let only_speed = protocol("p1-echo") + "environment {\n  speed = 343 m/s\n}\n";
    let expected = [
        round_trip(1000.0, 128.0),
        round_trip(1.0, 128.0),
        1000.0,
        1.0,
        1.0,
    ];
    assert_timing(&checked(&only_speed), expected);
    let expected = [
        round_trip(30.0, 12.8e6),
        round_trip(0.5, 12.8e6),
        30.0,
        0.5,
        0.5,
    ];
    assert_timing(&checked(&protocol("echo-ultrasound")), expected);
}

#[test]
fn a_terrorist_fraud_names_what_is_shared() {
    let help = |name: &str| {
        let file = checked(&protocol(name));
        let attack = &result(&file, "terrorist")["attack"];
        json!([attack["shared"], attack["adopted"]])
    };
    assert_eq!(help("p2-secret-commit"), json!([["np"], []]));
    assert_eq!(help("p3-meadows"), json!([[], ["np"]]));
}

#[test]
fn a_safe_terrorist_result_names_what_is_exposed() {
    let file = checked(&protocol("swiss-knife"));
    let exposure = &result(&file, "terrorist")["exposure"];
    assert_eq!(items(&exposure["shared"]).len(), 2);
    assert_eq!(items(&exposure["exposed"]).len(), 1);
}

#[test]
fn an_implied_attack_says_so_and_is_shown_once() {
    let file = checked(&protocol("paysafe"));
    let hijacking = result(&file, "hijacking");
    assert_eq!(hijacking["implied_by"], "distance");
    assert_eq!(
        hijacking["attack"]["events"],
        result(&file, "distance")["attack"]["events"]
    );
    let text = dbp("check protocols/paysafe.dbp").stdout;
    assert!(text.contains("error[distance]") && !text.contains("error[hijacking]"));
}

#[test]
fn lowes_attack_has_two_runs_and_shows_its_decryptions() {
    let file = checked(&protocol("nspk"));
    let attack = &file["results"][1]["attack"];
    assert_eq!(attack["timing"], Value::Null);
    assert_eq!(
        items(&attack["parties"])
            .iter()
            .filter(|p| !p["run"].is_null())
            .count(),
        2
    );
    assert_eq!(
        items(&attack["events"])
            .iter()
            .filter(|e| e["rule"] == "pdec")
            .count(),
        2
    );
}

#[test]
fn an_unknown_says_why() {
    let file = dbp("check protocols/mad.dbp --engine paper --format json").file();
    let expected = json!({"reason": "xor-unsupported", "covered_runs": 0});
    assert_eq!(result(&file, "mafia")["unknown"], expected);
}
