//! Scenes: their attacks, their paths and their maps.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::harness::*;

const SPEED_M_PER_NS: f64 = 0.299_792_458;

fn scene(name: &str) -> String {
    std::fs::read_to_string(format!("{ROOT}/tests/cli/scenes/{name}.dbp")).unwrap()
}

fn gap(a: &Value, b: &Value) -> f64 {
    let axes = items(&a["position"]).iter().zip(items(&b["position"]));
    axes.map(|(a, b)| (a.as_f64().unwrap() - b.as_f64().unwrap()).powi(2))
        .sum::<f64>()
        .sqrt()
}

#[test]
fn an_attack_is_told_with_everyone_in_place() {
    for name in ["line-colluders", "line-outsiders-keyless"] {
        assert_snapshot!(name, piped("check -", &scene(name)).stdout);
    }
}

#[test]
fn no_signal_is_faster_than_light_and_no_path_too_long() {
    let all = dbp("check tests/cli/scenes --format json").json();
    let files = items(&all["files"]).iter().chain(library());
    let results = files.flat_map(|file| items(&file["results"]));
    let attacks = results.filter(|r| r["claim"] == "position" && r["verdict"] == "attack");
    let attacks: Vec<_> = attacks.map(|result| &result["attack"]).collect();
    assert!(attacks.len() >= 3);
    for attack in attacks {
        let events = items(&attack["events"]);
        for receive in events.iter().filter(|event| event["action"] == "receive") {
            let send = &events[receive["from"].as_u64().unwrap() as usize];
            let time = receive["time_ns"].as_f64().unwrap() - send["time_ns"].as_f64().unwrap();
            assert!(
                time * SPEED_M_PER_NS > gap(send, receive) - 0.03,
                "{receive}"
            );
        }
        for path in items(&attack["paths"])
            .iter()
            .filter(|path| !path["length_m"].is_null())
        {
            let stops: Vec<_> = items(&path["events"])
                .iter()
                .map(|index| &events[index.as_u64().unwrap() as usize])
                .collect();
            let length: f64 = stops.windows(2).map(|pair| gap(pair[0], pair[1])).sum();
            assert!(
                (length - path["length_m"].as_f64().unwrap()).abs() < 0.05,
                "{path}"
            );
            assert!(path["slack_m"].as_f64().unwrap() >= 0.0, "{path}");
        }
    }
}

#[test]
fn a_safe_scene_gives_its_margin() {
    let file = checked(&scene("triangle-inside"));
    let result = result(&file, "position");
    // The way from (0, 0) to (60, 35) and back, against that to (50, 30) and 2 m.
    let margin = 2.0 * (60_f64.hypot(35.0) - 50_f64.hypot(30.0)) - 2.0;
    assert!(
        (result["margin_m"].as_f64().unwrap() - margin).abs() < 0.02,
        "{result}"
    );
    assert_eq!(result["scene"], json!("Site"));
    assert!(text(&result["summary"]).contains("the best attempt fails by 20.3"));
}

#[test]
fn a_scene_is_chosen_by_its_title_and_may_expect_its_attack() {
    let known = scene("line-colluders").replace("\"Site\" {", "\"Site\" expect attack {");
    for format in ["text", "json", "sarif", "html"] {
        let run = piped(
            &format!("check - --claim position:Site --format {format}"),
            &known,
        );
        assert_eq!(run.status, 0, "{run:?}");
    }
    for format in ["svg", "mermaid", "dot"] {
        let run = piped(
            &format!("diagram - --attack position --format {format}"),
            &known,
        );
        assert!(
            run.status == 0 && run.stdout.contains("msg 1 from a1"),
            "{run:?}"
        );
    }
}

#[test]
fn the_map_shades_little_round_a_point_between_the_anchors() {
    let shaded = |name: &str| {
        let svg = piped("diagram - --map", &scene(name).replace("Site", "</svg>&")).stdout;
        let map = roxmltree::Document::parse(&svg).unwrap();
        let texts: Vec<_> = map.descendants().filter_map(|node| node.text()).collect();
        assert!(
            ["a1", "a2", "a3", "claimed", "dishonest P"]
                .iter()
                .all(|name| texts.contains(name))
        );
        let region = map
            .descendants()
            .find(|node| node.attribute("class") == Some("dbp-region"));
        region.map_or(0, |region| {
            region.attribute("d").unwrap().matches('M').count()
        })
    };
    assert!(shaded("triangle-inside") < 6 && shaded("triangle-outside") > 12);
    assert_eq!(dbp("diagram protocols/p1-echo.dbp --map").status, 2);
    assert!(
        piped("check - --format html", &scene("triangle-inside"))
            .stdout
            .contains("dbp-map")
    );
}
