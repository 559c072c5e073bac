//! Bundles: that they hang together, what they measure, and how they are told.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::harness::*;

const SPEED_M_PER_NS: f64 = 0.299_792_458;

fn check(name: &str, flags: &str) -> Run {
    dbp(&format!(
        "check tests/cli/attacks/{name}.dbp --timeout 600 {flags}"
    ))
}

fn timing(name: &str, claim: &str) -> Value {
    result(&check(name, "--format json").file(), claim)["attack"]["timing"].clone()
}

fn number(value: &Value) -> f64 {
    value
        .as_f64()
        .unwrap_or_else(|| panic!("not a number: {value}"))
}

/// Every receive has an earlier send of its term that had time to arrive, every send is received,
/// and each run keeps to the order of its statements.
fn assert_causal(attack: &Value, about: &str) {
    let events = items(&attack["events"]);
    assert!(
        events.is_sorted_by_key(|event| number(&event["time_ns"])),
        "{about}"
    );
    let who = |it: &Value| (it["run"].clone(), it["agent"].clone());
    let is_far = |event: &Value| {
        let party = items(&attack["parties"])
            .iter()
            .find(|party| who(party) == who(event));
        party.unwrap()["place"] == "far"
    };
    for (index, event) in events.iter().enumerate() {
        if event["action"] == "send" {
            assert!(
                events.iter().any(|other| other["from"] == index),
                "{about}: {event}"
            );
        } else if let Some(from) = event["from"].as_u64().map(|from| from as usize) {
            let send = &events[from];
            assert!(from < index && send["action"] == "send", "{about}: {event}");
            assert!(
                send["term"] == event["term"] && who(send) != who(event),
                "{about}: {event}"
            );
            if is_far(send) != is_far(event) {
                let reach = (number(&event["time_ns"]) - number(&send["time_ns"])) * SPEED_M_PER_NS;
                assert!(
                    reach >= 0.9 * number(&attack["timing"]["true_distance_m"]),
                    "{about}: {event}"
                );
            }
        }
    }
    for party in items(&attack["parties"])
        .iter()
        .filter(|party| !party["run"].is_null())
    {
        let own = events.iter().filter(|event| event["run"] == party["run"]);
        assert!(
            own.map(|event| event["line"].as_u64()).is_sorted(),
            "{about}: {party}"
        );
    }
}

#[test]
fn every_attack_is_causal_and_shortens_the_distance() {
    let folders = "tests/cli/attacks solver/tests/cases/features solver/tests/cases/verdicts";
    let more = dbp(&format!("check {folders} --format json --timeout 600")).json();
    let mut bounding = 0;
    for file in library().iter().chain(items(&more["files"])) {
        for result in items(&file["results"])
            .iter()
            .filter(|r| r["verdict"] == "attack" && r["scene"].is_null())
        {
            let about = format!("{} {}", file["path"], result["claim"]);
            assert_causal(&result["attack"], &about);
            let timing = &result["attack"]["timing"];
            if !timing.is_null() {
                let far = number(&timing["true_distance_m"]);
                assert!(
                    number(&timing["measured_distance_m"]) < far,
                    "{about}: {timing}"
                );
                assert!(
                    number(&timing["break_even_m"]) < far && timing["wins"] == true,
                    "{about}"
                );
                bounding += 1;
            }
        }
    }
    assert!(bounding > 60);
}

#[test]
fn a_beaten_trip_saves_its_share_of_the_distance() {
    for (name, trips) in [("first-trip", 2.0), ("middle-trip", 3.0)] {
        for claim in ["mafia", "distance"] {
            let measured = number(&timing(name, claim)["measured_distance_m"]);
            let share = 1000.0 * (trips - 1.0) / trips;
            assert!(
                (measured - share).abs() < 60.0,
                "{name} {claim}: {measured}"
            );
        }
    }
}

#[test]
fn the_break_even_distance_is_where_an_attack_starts_to_win() {
    let text =
        std::fs::read_to_string(format!("{ROOT}/tests/cli/attacks/middle-trip.dbp")).unwrap();
    let even = number(&timing("middle-trip", "mafia")["break_even_m"]);
    for (far, wins) in [(even - 0.1, false), (even + 0.1, true)] {
        let file = checked(&format!("{text}environment {{\n  far = {far:.2} m\n}}\n"));
        let timing = &result(&file, "mafia")["attack"]["timing"];
        assert_eq!(
            (&timing["wins"], number(&timing["break_even_m"])),
            (&json!(wins), even)
        );
    }
}

#[test]
fn an_inner_window_is_not_charged_for_what_comes_before_it() {
    for claim in ["mafia", "distance"] {
        let told = check("asked-ahead", &format!("--claim {claim}")).stdout;
        let inner = told.split("Window 2, time of flight").nth(1).unwrap();
        let measured = inner.split("measured ").nth(1).unwrap().split(" m.").next();
        assert!(measured.unwrap().parse::<f64>().unwrap() < 100.0, "{told}");
    }
}

#[test]
fn a_false_delay_hides_the_flight() {
    for (claim, words) in [
        ("mafia", "tampers with the delay"),
        ("distance", "lies about its delay"),
    ] {
        let file = check("open-report", "--format json").file();
        let attack = &result(&file, claim)["attack"];
        assert!(text(&attack["summary"]).contains(words), "{attack}");
        assert_eq!(attack["timing"]["measured_distance_m"], 1);
        assert!(number(&attack["timing"]["overstated_delay_ns"]) >= 1998.0 / SPEED_M_PER_NS - 0.01);
    }
}

#[test]
fn a_reflection_goes_by_way_of_the_attacker() {
    assert!(number(&timing("reflection", "mafia")["measured_distance_m"]) >= 2.0);
}

#[test]
fn a_limit_gives_the_range_of_a_relay() {
    let file = check("counter", "--format json").file();
    // 10 µs, less 128 ns and 256 ns to transmit and 352 ns to compute, there and back.
    let range = (10_000.0 - 736.0) / 2.0 * SPEED_M_PER_NS;
    assert!((number(&file["results"][0]["relay_range_m"]) - range).abs() < 0.01);
    assert_eq!(file["diagnostics"][0]["code"], "relay-within-limit");
    let tight = checked(&(protocol("p1-echo") + "environment {\n  limit = 1 us\n}\n"));
    assert_eq!(tight["diagnostics"], json!([]));
    assert_eq!(result(&tight, "distance")["relay_range_m"], 111.52);
}

#[test]
fn json_keeps_the_terms_that_the_text_abbreviates() {
    let file = check("derived-keys", "--format json").file();
    let events = result(&file, "secret")["attack"]["events"].to_string();
    assert!(
        events.contains("encryption(h(exp(") && !events.contains("sealed"),
        "{events}"
    );
}

#[test]
fn a_safe_claim_says_what_it_rests_on() {
    let run = check("one-way-key", "--assumptions --format json");
    assert_eq!(run.status, 0);
    assert_eq!(
        run.file()["results"][0]["rests_on"],
        json!(["keys directed"])
    );
    assert_snapshot!(check("one-way-key", "--assumptions").stdout);
    let args = [
        "diagram",
        "tests/cli/attacks/one-way-key.dbp",
        "--attack",
        "agree",
        "--without",
    ];
    let draw = |name| finish(command(args).arg(name), "").status;
    assert_eq!(
        ["keys directed", "agents distinct", "luck"].map(draw),
        [0, 1, 2]
    );
}

#[test]
fn an_assumption_that_is_not_needed_is_named_too() {
    let text = protocol("p1-echo") + "check distance\n";
    let told = piped("check - --assumptions", &text)
        .stdout
        .replace("\n           ", " ");
    assert!(
        told.contains("can do without `keys directed` and `agents distinct`"),
        "{told}"
    );
}

#[test]
fn each_form_reads_well() {
    for (name, flags) in [
        ("first-trip", "--claim mafia,distance"),
        ("nested", "--claim mafia"),
        ("open-report", "--claim mafia,distance"),
        ("reflection", ""),
        ("other-run", ""),
        ("derived-keys", ""),
        ("replay", ""),
        ("counter", ""),
        ("lost-key", ""),
    ] {
        assert_snapshot!(name, check(name, flags).stdout);
    }
}
