//! `dbp export --to proverif`.

use insta::assert_snapshot;

use super::{export, source};

fn model(source: &str) -> String {
    export("proverif", source).unwrap()
}

/// The name of each query, which the comment above it starts with.
pub(super) fn queries(model: &str) -> Vec<&str> {
    let declarations = model
        .split("\n\n")
        .filter(|block| block.starts_with("query "));
    let comments = declarations
        .flat_map(str::lines)
        .filter_map(|line| line.strip_prefix("  (* "));
    comments
        .map(|comment| comment.split(':').next().unwrap())
        .collect()
}

#[test]
fn models() {
    let chosen = [
        "p1-echo",
        "nspk",
        "names",
        "certified",
        "lost-keys",
        "overlapping",
        "reported-delay",
    ];
    insta::with_settings!({ snapshot_path => "../snapshots" }, {
        for name in chosen {
            assert_snapshot!(name, model(&source(name)));
        }
    });
}

#[test]
fn users_text_stays_in_comments() {
    let model = model(&source("names"));
    let mut pieces = model.split("(*");
    let before = pieces.next();
    let after = pieces.map(|piece| piece.split_once("*)").expect("no comment nests").1);
    for code in before.into_iter().chain(after) {
        assert!(
            code.is_ascii() && !code.contains(['"', '\\', '{', '#']) && !code.contains("*)"),
            "{code}"
        );
    }
}

/// A run can stop between two events, so a replay would otherwise reach the claim.
#[test]
fn a_counter_is_accepted_before_the_claim_of_its_step() {
    let model = model(
        "protocol T\nroles K, C\ncounter K: n\nK -> C: K, senc(n, sh(K, C))\nclaim C: injective agree K on n\n",
    );
    let step = "  event Accepts_1(run, C, K, n);\n  event Commit_1(K, C, n);\n";
    assert!(model.contains(step), "{model}");
}

#[test]
fn the_header_says_how_many_exponents_commute() {
    let model = model(
        "protocol T\nroles A, B\nconst g\nfresh A: x, y, z\nA -> B: exp(exp(exp(g, x), y), z)\n",
    );
    assert!(model.contains("Powers of more than 3 exponents"), "{model}");
    assert!(
        model.contains("exp(exp(exp(g, x1), x2), x3) = exp(exp(exp(g, x1), x3), x2)"),
        "{model}"
    );
}

#[test]
fn a_fresh_base_does_not_make_matching_typed() {
    let model = model(&source("fresh-base"));
    assert!(
        model.contains("exp(exp(fresh(x1), x2), x3) = exp(exp(fresh(x1), x3), x2)"),
        "{model}"
    );
    let processes = model.split_once("let Dishonest").unwrap().1;
    assert_eq!(
        processes.matches("fresh(").count(),
        processes.matches("= fresh(bare_").count()
    );
}

#[test]
fn too_many_trips_are_refused() {
    let rounds = |count| {
        let windows = "timed {\nV -> P: c\nP -> V: h(c)\n}\n".repeat(count);
        export(
            "proverif",
            &format!("protocol T\nroles V, P\nfresh V: c\n{windows}"),
        )
    };
    assert!(rounds(16).unwrap().contains("phase 32;"));
    assert!(rounds(17).unwrap_err().contains("more than 16 round trips"));
}
