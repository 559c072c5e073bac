//! One broken line is one error, and hides none on the other lines.

use dbp_syntax::{ExprKind, parse};

use crate::library::library;
use crate::show::{HEAD, diagnostics, line_of};

/// Ways to break a line. Each gives it back unchanged if it does not apply.
const BREAKS: [fn(&str) -> String; 12] = [
    |line| line.strip_suffix(')').unwrap_or(line).into(),
    |line| line.strip_suffix('"').unwrap_or(line).into(),
    |line| line.replacen('(', "((", 1),
    |line| line.replacen(':', "", 1),
    |line| {
        if line.contains('"') {
            line.into()
        } else {
            line.replacen(',', "", 1)
        }
    },
    |line| line.replacen("->", "-", 1),
    |line| line.replacen(" = ", " ", 1),
    |line| line.replacen(" {", "", 1),
    |line| format!("{line},"),
    |line| format!("{line} ("),
    |line| format!("{line} \"open"),
    |line| format!("{line} ?"),
];

#[test]
fn any_line_of_the_library_breaks_alone() {
    for (path, text) in library().into_iter().step_by(3) {
        let lines: Vec<&str> = text.lines().collect();
        for (number, line) in lines.iter().enumerate() {
            if line.is_empty() || line.contains("//") {
                continue;
            }
            for broken in BREAKS
                .map(|damage| damage(line))
                .iter()
                .filter(|broken| broken != line)
            {
                let mut lines = lines.clone();
                lines[number] = broken;
                lines.push("runs 0");
                let text = lines.join("\n");
                let places: Vec<_> = parse(&text)
                    .1
                    .iter()
                    .map(|error| line_of(&text, error))
                    .collect();
                assert_eq!(
                    places,
                    [number, lines.len() - 1],
                    "{path:?}\n{}",
                    diagnostics(&text)
                );
            }
        }
    }
}

#[test]
fn every_broken_line_is_reported() {
    let broken = [
        "P -> V: h(np",
        "P -> V: nq",
        "P -> V: \"open",
        "frsh P: m",
        "P -> V: h(m,",
        "P V: np",
        "let x = (m ^",
        "timed {",
        "V -> P x",
        "claim V: secret y",
        "runs 0",
    ];
    let text = HEAD.to_owned() + &broken.join("\n");
    let places: Vec<_> = parse(&text)
        .1
        .iter()
        .map(|error| line_of(&text, error))
        .collect();
    let first = HEAD.lines().count();
    assert_eq!(
        places,
        Vec::from_iter(first..first + broken.len()),
        "{}",
        diagnostics(&text)
    );
}

#[test]
fn a_message_with_a_broken_term_keeps_its_number_and_its_block() {
    let protocol = parse(&format!("{HEAD}timed {{\nV -> P: h(nv\nP -> V: np\n}}")).0;
    assert!(matches!(protocol.messages[1].body.kind, ExprKind::Error));
    let timed = &protocol.timed[0];
    assert_eq!((timed.request.number(), timed.response.number()), (2, 3));
}

#[test]
fn without_a_roles_line_each_role_is_one_error() {
    let errors = parse("protocol T\nfresh V: n\nV -> P: n\nP -> V: n\n").1;
    let messages: Vec<_> = errors.iter().map(|error| &error.message).collect();
    assert_eq!(messages, ["unknown role `V`", "unknown role `P`"]);
}
