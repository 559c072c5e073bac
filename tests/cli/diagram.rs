//! `dbp diagram`: the three formats, and the choice of an attack.

use insta::assert_snapshot;
use roxmltree::{Document, Node};
use unicode_width::UnicodeWidthStr;

use crate::harness::*;

#[test]
fn an_attack_in_each_format() {
    for format in ["svg", "mermaid", "dot"] {
        let run = dbp(&format!(
            "diagram protocols/p1-echo.dbp --attack mafia --format {format}"
        ));
        assert_snapshot!(format, run.stdout);
    }
}

#[test]
fn the_honest_run_has_one_arrow_for_each_message() {
    let svg = dbp("diagram protocols/brands-chaum.dbp").stdout;
    let document = Document::parse(&svg).unwrap();
    let lines: Vec<_> = document
        .descendants()
        .filter_map(|n| n.attribute("data-line"))
        .collect();
    assert_eq!(lines, ["8", "10", "11", "13"]);
    assert!(!svg.contains("data-offending"));
}

#[test]
fn messages_sent_in_a_burst_are_drawn_one_after_another() {
    let text = format!(
        "protocol Burst\nroles A, B\n{}B -> A: B\n",
        "A -> B: A\n".repeat(4)
    );
    let mermaid = piped("diagram - --format mermaid", &text).stdout;
    assert_eq!(
        (
            mermaid.matches("->>").count(),
            mermaid.matches("Note").count()
        ),
        (5, 0)
    );
}

#[test]
fn a_claim_is_chosen_by_name_role_or_line() {
    let draw = |claim: &str| dbp(&format!("diagram protocols/nspk.dbp --attack {claim}"));
    assert_eq!(draw("secret").status, 0);
    assert_eq!(draw("secret:B"), draw("secret"));
    assert_eq!(draw("secret:13"), draw("secret"));
    let safe = draw("secret:A");
    assert_eq!((safe.status, safe.stdout.as_str()), (1, ""));
    assert!(safe.stderr.contains("holds"), "{safe:?}");
    let absent = draw("mafia");
    assert_eq!(absent.status, 2);
    assert!(
        absent
            .stderr
            .contains("secret:A, secret:B, agree:A, agree:B"),
        "{absent:?}"
    );
}

/// The left, top, right and bottom of a text in a monospace font.
fn bounds(text: Node) -> [f64; 4] {
    let number = |name: &str| text.attribute(name).unwrap().parse::<f64>().unwrap();
    let (x, y, size) = (number("x"), number("y"), number("font-size"));
    let width = text.text().unwrap_or_default().width() as f64 * size * 0.602;
    let left = match text.attribute("text-anchor").unwrap() {
        "start" => x,
        "middle" => x - width / 2.0,
        _ => x - width,
    };
    [left, y - size * 0.8, left + width, y + size * 0.2]
}

#[test]
fn no_text_overlaps_another_or_leaves_the_picture() {
    let page = dbp("check protocols --format html --timeout 600").stdout;
    let in_page = page.split("<figure>\n").skip(1);
    let mut pictures: Vec<_> = in_page
        .map(|f| f.split_inclusive("</svg>").next().unwrap())
        .collect();
    assert!(pictures.len() > 70);
    let long = protocol("p1-echo")
        .replace("nv", &"距離n".repeat(50))
        .replace("Echo", &"o".repeat(300));
    let long = piped("diagram - --attack mafia", &long).stdout;
    pictures.push(&long);
    for svg in pictures {
        let document = Document::parse(svg).unwrap();
        let root = document.root_element();
        let name = root.attribute("aria-label").unwrap();
        let size = |name| root.attribute(name).unwrap().parse::<f64>().unwrap();
        assert!(
            !root
                .descendants()
                .any(|n| n.has_attribute("style") || n.has_tag_name("style"))
        );
        let texts: Vec<_> = root
            .descendants()
            .filter(|n| n.has_tag_name("text"))
            .collect();
        let boxes: Vec<_> = texts.iter().copied().map(bounds).collect();
        for (index, a) in boxes.iter().enumerate() {
            let inside =
                a[0] >= 0.0 && a[1] >= 0.0 && a[2] <= size("width") && a[3] <= size("height");
            let apart = |b: &[f64; 4]| a[2] <= b[0] || b[2] <= a[0] || a[3] <= b[1] || b[3] <= a[1];
            assert!(
                inside && boxes[..index].iter().all(apart),
                "{name}: {:?}",
                texts[index].text()
            );
        }
    }
}
