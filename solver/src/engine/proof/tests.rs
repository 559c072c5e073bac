//! The checker against real invariants that have been damaged, and against forged ones.

use fastrand::Rng;

use super::find;
use crate::Model;
use crate::invariant::check::{Invariant, Lemma, Problem, Refusal, Step, check};
use crate::invariant::clause::{Clause, Predicate};
use crate::invariant::term::{Sort, Term, Terms};
use crate::invariant::translate::{plans, translate};
use crate::invariant::unify::Unifier;
use crate::invariant::{is_proved, proved_together};

const FUEL: u64 = 1_000_000;

const PROTOCOLS: [&str; 6] = [
    include_str!("../../../../protocols/nspk.dbp"),
    include_str!("../../../../protocols/nsl.dbp"),
    include_str!("../../../../protocols/p1-echo.dbp"),
    include_str!("../../../../protocols/p4-guttman.dbp"),
    include_str!("../../../../protocols/p4-no-name.dbp"),
    include_str!("../../../../protocols/key-server.dbp"),
];

fn problems() -> Vec<(Problem, Terms)> {
    let mut problems = Vec::new();
    for model in PROTOCOLS.map(Model::new) {
        for query in &model.claims.queries {
            for obligation in plans(&model.projection, query).concat() {
                let mut unifier = Unifier::new(FUEL);
                let alone = [(query, &obligation)];
                problems.extend(translate(&model.projection, &alone, &mut unifier));
            }
        }
    }
    problems
}

fn invariant(problem: &Problem, terms: &mut Terms) -> Option<Invariant> {
    find(problem, terms, &mut Unifier::new(FUEL), &|| false)
}

fn proofs() -> Vec<(Problem, Invariant, Terms)> {
    let proof = |(problem, mut terms): (Problem, Terms)| {
        let invariant = invariant(&problem, &mut terms)?;
        assert_eq!(check(&problem, &invariant, &mut terms, FUEL), Ok(()));
        Some((problem, invariant, terms))
    };
    let proofs: Vec<_> = problems().into_iter().filter_map(proof).collect();
    assert!(proofs.len() >= 12, "{}", proofs.len());
    proofs
}

fn is_live(invariant: &Invariant, lemma: usize) -> bool {
    invariant.retired.iter().all(|retired| retired.0 != lemma)
}

/// The goals that are proved by cases.
fn goals(invariant: &Invariant) -> impl Iterator<Item = usize> {
    (0..invariant.lemmas.len()).filter(|&number| {
        let Lemma { clause, selected } = &invariant.lemmas[number];
        clause.conclusion.predicate == Predicate::Goal
            && selected.is_some()
            && is_live(invariant, number)
    })
}

fn step(lemma: usize) -> Vec<Step> {
    vec![Step {
        lemma,
        values: Vec::new(),
    }]
}

#[test]
fn an_invariant_with_a_gap_is_refused() {
    let mut gaps = 0;
    for (problem, whole, mut terms) in proofs() {
        let mut refuses = |damage: &dyn Fn(&mut Invariant), refusal: Refusal| {
            let mut damaged = whole.clone();
            damage(&mut damaged);
            assert_eq!(check(&problem, &damaged, &mut terms, FUEL), Err(refusal));
            gaps += 1;
        };
        for (&(lemma, source), derivation) in &whole.cases {
            if !derivation.is_empty() && is_live(&whole, lemma) && is_live(&whole, source) {
                let refusal = Refusal::Case(lemma, source);
                refuses(
                    &|invariant| drop(invariant.cases.remove(&(lemma, source))),
                    refusal,
                );
            }
        }
        for rule in (0..whole.rules.len()).filter(|&rule| !whole.rules[rule].is_empty()) {
            refuses(
                &|invariant| invariant.rules[rule].clear(),
                Refusal::Rule(rule),
            );
        }
        for goal in goals(&whole) {
            refuses(
                &|invariant| invariant.lemmas[goal].selected = None,
                Refusal::Unexcused(goal),
            );
            refuses(
                &|invariant| invariant.lemmas[goal].selected = Some(99),
                Refusal::IllFormed(goal),
            );
            refuses(
                &|invariant| invariant.retired.push((goal, step(goal))),
                Refusal::Retirement(goal),
            );
        }
        refuses(
            &|invariant| invariant.retired.push((usize::MAX, Vec::new())),
            Refusal::Retirement(usize::MAX),
        );
        assert_eq!(
            check(&problem, &whole, &mut terms, 3),
            Err(Refusal::OutOfFuel)
        );
    }
    assert!(gaps > 1000, "{gaps}");
}

/// In Needham-Schroeder, the initiator's claims hold and the responder's do not.
#[test]
fn a_joint_invariant_proves_only_what_it_does_not_concede() {
    let model = Model::new(PROTOCOLS[0]);
    let queries = &model.claims.queries;
    let plan = |query| plans(&model.projection, query).remove(0).remove(0);
    let obligations: Vec<_> = queries.iter().map(plan).collect();
    let all: Vec<_> = queries.iter().zip(&obligations).collect();
    let (problem, mut terms) = translate(&model.projection, &all, &mut Unifier::new(FUEL)).unwrap();
    let whole = invariant(&problem, &mut terms).unwrap();
    assert_eq!(check(&problem, &whole, &mut terms, FUEL), Ok(()));
    assert!(whole.conceded.len() >= 2);
    for (index, query) in queries.iter().enumerate() {
        let is_responders = query.role.0 == 1;
        assert_eq!(whole.conceded.contains(&index), is_responders);
        let mut boastful = whole.clone();
        boastful.conceded.retain(|&other| other != index);
        let refusal = check(&problem, &boastful, &mut terms, FUEL);
        assert_eq!(matches!(refusal, Err(Refusal::Unexcused(_))), is_responders);
    }
}

/// The translation does not look at the clock.
#[test]
fn it_takes_fuel_to_state_each_claim_of_a_joint_proof() {
    let model = Model::new(PROTOCOLS[1]);
    let fuel_left = |copies| {
        let queries = vec![model.claims.queries[0].clone(); copies];
        let mut unifier = Unifier::new(1_000);
        let mut is_asked = false;
        let find = |_: &Problem, _: &mut Terms, _: &mut Unifier| {
            is_asked = true;
            None
        };
        proved_together(&model.projection, &queries, &mut unifier, find);
        (unifier.fuel() > 0, is_asked)
    };
    assert_eq!(fuel_left(2), (true, true));
    assert_eq!(fuel_left(200), (false, false));
}

/// An injective claim has a plan for each value that the two roles share.
#[test]
fn no_plan_is_stated_once_the_fuel_is_gone() {
    let values = Vec::from_iter((0..40).map(|n| format!("n{n}"))).join(", ");
    let model = Model::new(&format!(
        "protocol Wide\nroles A, B\nfresh A: {values}\nA -> B: senc(({values}), sh(A, B))\n\
         claim B: injective agree A on n0\n"
    ));
    let stated = |fuel| {
        let mut count = 0;
        let find = |_: &Problem, _: &mut Terms, _: &mut Unifier| {
            count += 1;
            None
        };
        let (query, mut unifier) = (model.claims.queries.last().unwrap(), Unifier::new(fuel));
        assert!(!is_proved(&model.projection, query, &mut unifier, find));
        count
    };
    assert_eq!(stated(1_000_000), 40);
    assert!(stated(40 * 40) < 20);
}

/// It would be an induction without a smaller case.
#[test]
fn a_goal_is_no_reason_for_its_own_cases() {
    let mut tried = 0;
    for (problem, whole, mut terms) in proofs() {
        for &(lemma, source) in whole.cases.keys() {
            if goals(&whole).any(|goal| goal == lemma) && is_live(&whole, source) {
                let mut damaged = whole.clone();
                damaged
                    .cases
                    .insert((lemma, source), [step(source), step(lemma)].concat());
                assert!(check(&problem, &damaged, &mut terms, FUEL).is_err());
                tried += 1;
            }
        }
    }
    assert!(tried > 30, "{tried}");
}

/// One random change to an invariant.
fn damage(invariant: &mut Invariant, terms: &mut Terms, rng: &mut Rng) {
    let count = invariant.lemmas.len();
    let [lemma, other] = [(); 2].map(|()| rng.usize(..count));
    let donor = invariant.lemmas[other].clause.clone();
    let term = rng.choice(donor.terms().collect::<Vec<_>>()).unwrap();
    let Lemma { clause, selected } = &mut invariant.lemmas[lemma];
    match rng.u8(..9) {
        0 => *selected = rng.bool().then(|| rng.usize(..=clause.needs.len())),
        1 => clause.needs.extend(donor.needs),
        2 => clause.records.extend(donor.records),
        3 => clause.apart.push((term, term)),
        4 => clause.conclusion = donor.conclusion,
        5 => clause.conclusion.term = terms.var(rng.u32(..4), Sort::ANY),
        6 => clause.needs.clear(),
        7 => invariant.retired.push((lemma, step(other))),
        _ => {
            let rule = rng.usize(..invariant.rules.len());
            invariant.rules[rule].insert(
                0,
                Step {
                    lemma,
                    values: vec![term; rng.usize(..4)],
                },
            );
        }
    }
}

/// The forgery is a true invariant of the problem with one more excuse, which excuses everything.
#[test]
fn no_damage_makes_a_forgery_pass_for_a_proof_of_an_attacked_claim() {
    let (mut rng, mut forged) = (Rng::with_seed(1), 0);
    for (problem, mut terms) in problems() {
        if invariant(&problem, &mut terms).is_some() {
            continue;
        }
        let mut anything = problem.rules.iter().map(|rule| rule.conclusion);
        let mut anything = anything
            .find(|fact| fact.predicate == Predicate::Goal)
            .unwrap();
        anything.term = terms.var(0, Sort::ANY);
        let mut lenient = problem.clone();
        lenient.excuses.insert(0, Clause::new(Vec::new(), anything));
        let forgery = invariant(&lenient, &mut terms).unwrap();
        assert_eq!(check(&lenient, &forgery, &mut terms, FUEL), Ok(()));
        assert_eq!(
            check(&problem, &forgery, &mut terms, FUEL),
            Err(Refusal::Unexcused(0))
        );
        for _ in 0..200 {
            let mut damaged = forgery.clone();
            // Hide the excuse, or make a lemma of it.
            let donor = &forgery.lemmas[rng.usize(..forgery.lemmas.len())].clause;
            match rng.u8(..3) {
                0 => damaged
                    .retired
                    .push((0, step(rng.usize(..forgery.lemmas.len())))),
                1 => damaged.lemmas[0].clause.conclusion.predicate = Predicate::InTime,
                _ => {
                    damaged.lemmas[0].clause.needs = vec![donor.conclusion];
                    damaged.lemmas[0].clause.conclusion.term = Term::NIL;
                    damaged.lemmas[0].selected = Some(0);
                }
            }
            (0..rng.u8(..3)).for_each(|_| damage(&mut damaged, &mut terms, &mut rng));
            assert!(check(&problem, &damaged, &mut terms, FUEL).is_err());
        }
        forged += 1;
    }
    assert!(forged >= 8, "{forged}");
}
