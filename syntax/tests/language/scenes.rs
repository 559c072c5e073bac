//! Anchors and scenes: their trees, their layout and their errors.

use dbp_syntax::{MAX_ANCHORS, MAX_ATTACKERS, MAX_SCENES, TokenKind, format, parse, tokens};

use crate::invariants;
use crate::limits::{holds_at, numbered};
use crate::messages::files;
use crate::show::sound_tree;

pub(crate) const SCENES: &str = include_str!("fixtures/scenes.dbp");

const WINDOW: &str = "timed {\nV -> P: nv\nP -> V: np\n}\n";

#[test]
fn trees() {
    invariants::check(SCENES);
    let mutual = "protocol T\nroles A, B\nx. A -> B: 1\ny. B -> A: 2\nz. A -> B: 3
timed x .. y\ntimed y .. z\ncheck mafia
scene s {\nB at 0 m\ndishonest A at 5 m\nclaimed at 1 m\n}";
    let keywords = "protocol T\nroles timed, attacker\nanchors timed: at, scene, dishonest\nfresh timed: claimed
timed {\ntimed@at -> attacker: claimed\nattacker -> timed@scene: claimed\n}
scene scene {\nat at 1 m\nscene at 2 m\ndishonest at 3 m\nclaimed at 4 m\ndishonest attacker at 5 m\n}";
    snapshot!([SCENES, mutual, keywords].map(sound_tree).join("\n\n"));
}

#[test]
fn layout_and_tokens() {
    let untidy = SCENES
        .replace('@', " @ ")
        .replace("at -", "at− ")
        .replace("0 m, ", "0m,")
        .replace("\n  ", "\n");
    assert_eq!(format(&untidy).unwrap(), SCENES);
    assert_eq!(sound_tree(&untidy), sound_tree(SCENES));
    let names = parse(SCENES).0.occurrences;
    for token in tokens(SCENES) {
        let is_known = names.iter().any(|name| name.span == token.span)
            || &SCENES[token.span.range()] == "Honest";
        assert!(
            token.kind != TokenKind::Error && (token.kind != TokenKind::Name || is_known),
            "{token:?}"
        );
    }
}

#[test]
fn errors() {
    let edits = [
        ("V@right -> P: b", "V -> P: b"),
        ("reply. P -> V@right", "reply. P -> V"),
        ("V@right -> P: b", "V@rihgt -> P: b"),
        ("V@right -> P: b", "V@a -> P: b"),
        ("V@right -> P: b", "V@right -> P@left: b"),
        ("V@right -> P: b", "V@ -> P: b"),
        ("h(c)", "h(left)"),
        ("anchors V: left", "anchors left"),
        ("timed poll", "check mafia\ntimed poll"),
        (
            "  P -> V@right: h(a, b)",
            "  V@right -> P: c\n  P -> V@right: h(a, b)",
        ),
        ("  left at 0 m\n", ""),
        ("  left at 0 m\n", "  left at 0 m\n  left at 1 m\n"),
        ("  left at 0 m\n", "  lfet at 0 m\n"),
        ("  left at 0 m\n", "  left at 0 m\n  V at 1 m\n"),
        ("  left at 0 m\n", "  left at 0 m\n  a at 1 m\n"),
        ("  left at 0 m\n", "  left at 0\n"),
        ("  left at 0 m\n", "  left at 0 s\n"),
        ("  left at 0 m\n", "  left at\n"),
        ("  left at 0 m\n", "  left at (0 m, 0 m)\n"),
        ("  left at 0 m\n", "  left at 0 m 1 m\n"),
        ("  left at 0 m\n", "  left at 0 m, 0 m, 0 m, 0 m\n"),
        ("  left at 0 m\n", "  left at -1e9 km\n"),
        ("  left at 0 m\n", "  left at 0 m within 1 m\n"),
        ("  left at 0 m\n", "  dishonest left at 0 m\n"),
        ("  left at 0 m\n", "  left at 0 m\n  runs 2\n"),
        ("  left at 0 m\n", "  left at 0 m\n  far = 2 m\n"),
        ("  claimed at 40 m\n", ""),
        (
            "  claimed at 40 m\n",
            "  claimed at 40 m\n  claimed at 50 m\n",
        ),
        ("  claimed at 40 m\n", "  claimed at 40 m within 1 m\n"),
        ("  claimed at 40 m\n", "  claimed at 40 m within -1 m\n"),
        ("  P at 41 m\n", ""),
        ("  P at 41 m\n}", "  P at 41 m"),
        ("  P at 41 m\n}", "  P at 41 m\n}\nattacker at 1 m"),
        ("scene Honest", "scene Colluders"),
        ("scene Honest", "scene"),
        ("fresh V", "trusted P\nfresh V"),
    ];
    let edited = edits.map(|(old, new)| {
        assert!(SCENES.contains(old), "{old}");
        SCENES.replacen(old, new, 1)
    });
    let head = "protocol T\nroles V, P, S\nfresh V: nv\nfresh P: np\nV -> P: nv\n";
    let scene = |lines: &str| format!("scene s {{\nV at 0 m\nclaimed at 1 m\n{lines}\n}}\n");
    let others = [
        SCENES[..SCENES.find("scene \"").unwrap()].to_owned(),
        format!("{head}{}", scene("P at 5 m")),
        format!("{head}{WINDOW}{}", scene("P at 5 m\nS at 2 m")),
        format!(
            "{head}{WINDOW}{}",
            scene("P at 5 m").replace("V at", "dishonest V at")
        ),
        format!(
            "{head}{WINDOW}timed {{\nP -> V: np\nV -> P: nv\n}}\n{}",
            scene("P at 5 m")
        ),
    ];
    snapshot!(files(edited.into_iter().chain(others)));
}

#[test]
fn limits() {
    holds_at(
        MAX_ANCHORS,
        "a protocol can have at most 16 anchors",
        |count| numbered(count, |n| format!("anchors V: a{n}\n")),
    );
    let scene =
        |n, more: &str| format!("scene s{n} {{\nV at 0 m\nP at 5 m\nclaimed at 1 m\n{more}}}\n");
    holds_at(
        MAX_ATTACKERS,
        "a scene can have at most 8 attackers",
        |count| WINDOW.to_owned() + &scene(1, &"attacker at 2 m\n".repeat(count)),
    );
    holds_at(MAX_SCENES, "a file can have at most 64 scenes", |count| {
        WINDOW.to_owned() + &numbered(count, |n| scene(n, ""))
    });
}
