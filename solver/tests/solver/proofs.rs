//! Proofs for any number of runs. The files in `solver/tests/cases/proofs` list the claims that must
//! be proved. Those of the classic protocols are the ones that ProVerif or Scyther prove.

use dbp_solver::{Engine, Model, Options, Outcome, Property, Reason, Verdict};
use dbp_syntax::Scenario;

use crate::cases::folder;
use crate::{library, library_text, options, valid};

/// The verdicts of the prover alone: a search without steps settles nothing.
pub(crate) fn proofs(model: &Model) -> Vec<Outcome> {
    let mut options = options(Engine::Search, None);
    (options.proofs, options.max_steps) = (true, Some(0));
    model.check(&options)
}

pub(crate) fn is_unbounded(outcome: &Outcome) -> bool {
    matches!(&outcome.verdict, Verdict::Safe(safe) if safe.unbounded)
}

pub(crate) fn settings(proofs: bool, runs: Option<usize>, steps: u64) -> Options {
    let mut options = options(Engine::Search, runs);
    (options.proofs, options.max_steps) = (proofs, Some(steps));
    options
}

fn name(model: &Model, outcome: &Outcome) -> String {
    let role = &model.protocol().roles[outcome.role.0];
    format!("{} {}", outcome.property.keyword(), role.text)
}

fn listed<'a>(text: &'a str, lead: &'a str) -> impl Iterator<Item = &'a str> {
    let lists = text.lines().filter_map(move |line| line.strip_prefix(lead));
    lists.flat_map(|list| list.split(", "))
}

fn case(name: &str) -> Model {
    valid(&folder("proofs").find(|file| file.0 == name).unwrap().1)
}

#[test]
fn the_listed_claims_are_proved_typed_and_untyped() {
    let mut count = 0;
    for (file, text) in folder("proofs") {
        let always: Vec<_> = listed(&text, "// proved: ").collect();
        let typed = listed(&text, "// proved if typed: ").chain(always.clone());
        let typed = (format!("{text}\nmatching typed\n"), typed.collect());
        for (text, claims) in [(text.clone(), always), typed] {
            let model = valid(&text);
            let proved = proofs(&model).into_iter().filter(is_unbounded);
            let proved: Vec<_> = proved.map(|outcome| name(&model, &outcome)).collect();
            for claim in claims {
                assert!(proved.iter().any(|other| other == claim), "{file}: {claim}");
                count += 1;
            }
        }
    }
    assert!(count >= 112, "{count}");
}

#[test]
fn each_form_has_a_proof() {
    let features: Vec<_> = folder("features").collect();
    for (file, claim) in [
        ("card-certificate", "agree Reader"),
        ("dh-signed", "agree B"),
        ("dh-signed-early", "secret A"),
        ("door-counter", "agree Door"),
        ("ephemeral-key-signed", "secret A"),
        ("forward-secret", "secret B"),
        ("iso9798-2-3-tagged", "agree A"),
        ("otway-rees-any-tagged", "agree B"),
        ("proof-of-key", "agree B"),
        ("static-ephemeral", "secret Sender"),
    ] {
        let model = valid(&features.iter().find(|case| case.0 == file).unwrap().1);
        let mut proved = proofs(&model).into_iter().filter(is_unbounded);
        assert!(
            proved.any(|outcome| name(&model, &outcome) == claim),
            "{file}"
        );
    }
}

#[test]
fn no_case_with_an_attack_is_proved() {
    let (mut proved, mut attacked) = (0, 0);
    let cases = ["proofs", "features", "solver", "verdicts"]
        .into_iter()
        .flat_map(folder);
    for (file, text) in cases.chain(library()) {
        let model = valid(&text);
        let searched = model.check(&settings(false, None, 5_000));
        for (proof, search) in proofs(&model).iter().zip(&searched) {
            let has_attack = matches!(search.verdict, Verdict::Attack(_));
            assert!(
                !(is_unbounded(proof) && has_attack),
                "{file}: {}",
                name(&model, proof)
            );
            proved += usize::from(is_unbounded(proof));
            attacked += usize::from(has_attack);
        }
    }
    assert!(proved >= 150 && attacked >= 100, "{proved}, {attacked}");
}

#[test]
fn the_library_is_safe_for_any_number_of_runs() {
    let mut bounded = Vec::new();
    for (file, text) in library() {
        let outcomes = valid(&text).check(&settings(true, None, 5_000));
        let is_bounded = |outcome: &Outcome| {
            outcome.property != Property::Bounding(Scenario::Terrorist)
                && !matches!(outcome.property, Property::Position(_))
                && !matches!(outcome.verdict, Verdict::Attack(_))
                && !is_unbounded(outcome)
        };
        bounded.extend(outcomes.iter().any(is_bounded).then_some(file));
    }
    assert_eq!(bounded, [""; 0]);
}

#[test]
fn a_proof_ends_a_long_search_and_the_switch_leaves_the_search_alone() {
    let model = case("ns-symmetric-amended");
    assert!(
        model
            .check(&settings(true, Some(12), 5_000))
            .iter()
            .all(is_unbounded)
    );
    let model = valid(&library_text("nsl"));
    assert!(
        model
            .check(&settings(true, None, u64::MAX))
            .iter()
            .all(is_unbounded)
    );
    for outcome in model.check(&settings(false, None, u64::MAX)) {
        assert!(matches!(outcome.verdict, Verdict::Safe(safe) if !safe.unbounded));
    }
}

#[test]
fn a_typed_claim_closes_if_the_untyped_one_does() {
    let model = valid(
        "protocol Shares\nroles A, B, S, T\ntrusted S, T\nfresh A: k, r\nmatching typed\n\
         A -> S: senc((B, r), sh(A, S))\nA -> T: senc((B, k ^ r), sh(A, T))\n\
         S -> B: senc((A, r, 1), sh(B, S))\nT -> B: senc((A, k ^ r, 1), sh(B, T))\n\
         claim A: secret k\n",
    );
    assert!(!is_unbounded(&proofs(&model)[0]));
    assert!(is_unbounded(&model.check(&settings(true, None, 5_000))[0]));
}

#[test]
fn a_claim_that_cannot_be_reached_is_not_proved() {
    let outcomes = case("nsl-public-server").check(&settings(true, Some(1), u64::MAX));
    assert_eq!(outcomes.len(), 4);
    for outcome in outcomes {
        assert!(
            matches!(outcome.verdict, Verdict::Unknown(why) if why.reason == Reason::Unreachable)
        );
    }
}

#[test]
fn a_failed_proof_leaves_the_bounded_verdict_of_a_claim_with_a_larger_attack() {
    let model = case("iso9798-2-5");
    let agreement = |runs| {
        model
            .check(&settings(true, Some(runs), u64::MAX))
            .swap_remove(2)
    };
    assert!(matches!(agreement(4).verdict, Verdict::Safe(safe) if !safe.unbounded));
    assert!(matches!(agreement(5).verdict, Verdict::Attack(_)));
}

#[test]
fn a_proof_of_the_reuse_query_makes_a_collusion_harmless_for_any_number_of_runs() {
    let model = valid(&library_text("p4-guttman"));
    for proofs in [false, true] {
        let outcomes = model.check(&settings(proofs, None, u64::MAX));
        let harmless = crate::attack(&outcomes[3]).harmless.unwrap();
        assert_eq!(harmless.unbounded, proofs);
    }
}
