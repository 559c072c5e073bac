//! Small invariants for a problem whose goal does follow. Each would pass but for one condition.

use super::check::{Invariant, Lemma, Problem, Refusal, Step, check};
use super::clause::{Clause, Fact, Predicate};
use super::term::{Sort, Symbol, Term, Terms};
use super::unify::{Side, Unifier};

fn symbol(id: u32, sort: Sort) -> Symbol {
    Symbol::new(Symbol::FIRST_FREE + id, sort)
}

fn rule(needs: &[Term], conclusion: Option<Term>) -> Clause {
    let goal = Fact {
        predicate: Predicate::Goal,
        term: Term::NIL,
    };
    let needs = needs.iter().map(|&need| Fact::knows(0, need));
    Clause::new(
        needs.collect(),
        conclusion.map_or(goal, |term| Fact::knows(0, term)),
    )
}

fn step(lemma: usize, values: &[Term]) -> Step {
    Step {
        lemma,
        values: values.to_vec(),
    }
}

/// Checks the invariant whose lemmas are the rules, with these selections and then this change.
fn verdict(
    terms: &mut Terms,
    rules: &[(Clause, Option<usize>)],
    change: impl Fn(&mut Invariant),
) -> Result<(), Refusal> {
    let problem = Problem {
        rules: rules.iter().map(|rule| rule.0.clone()).collect(),
        ..Problem::default()
    };
    let lemmas = rules
        .iter()
        .cloned()
        .map(|(clause, selected)| Lemma { clause, selected });
    let mut invariant = Invariant {
        lemmas: lemmas.collect(),
        rules: (0..rules.len()).map(|rule| vec![step(rule, &[])]).collect(),
        ..Invariant::default()
    };
    change(&mut invariant);
    check(&problem, &invariant, terms, 1000)
}

fn nonces(terms: &mut Terms) -> [Term; 2] {
    [0, 1].map(|id| terms.apply(symbol(id, Sort::NONCE), Term::NIL, Term::NIL))
}

#[test]
fn a_goal_that_needs_what_nothing_supplies_is_proved() {
    let mut terms = Terms::default();
    let [a, b] = nonces(&mut terms);
    let rules = [(rule(&[], Some(a)), None), (rule(&[b], None), Some(0))];
    assert_eq!(verdict(&mut terms, &rules, |_| ()), Ok(()));
}

#[test]
fn a_pair_or_a_public_value_hides_from_unification() {
    let mut terms = Terms::default();
    let [a, b] = nonces(&mut terms);
    let pair = terms.apply(Symbol::PAIR, a, b);
    let rules = [(rule(&[], Some(pair)), None), (rule(&[a], None), Some(0))];
    assert_eq!(
        verdict(&mut terms, &rules, |_| ()),
        Err(Refusal::IllFormed(0))
    );
    let constant = terms.apply(symbol(2, Sort::CONSTANT), Term::NIL, Term::NIL);
    for need in [pair, constant, terms.var(0, Sort::ATOM)] {
        let rules = [(rule(&[need], None), Some(0))];
        assert_eq!(
            verdict(&mut terms, &rules, |_| ()),
            Err(Refusal::IllFormed(0))
        );
    }
}

#[test]
fn a_hypothesis_of_induction_takes_no_derived_fact() {
    let mut terms = Terms::default();
    let [a, _] = nonces(&mut terms);
    let rules = [(rule(&[], Some(a)), None), (rule(&[a], None), Some(0))];
    let circular = |invariant: &mut Invariant| {
        invariant
            .cases
            .insert((1, 0), vec![step(0, &[]), step(1, &[])]);
    };
    assert_eq!(
        verdict(&mut terms, &rules, circular),
        Err(Refusal::Case(1, 0))
    );
}

#[test]
fn a_hypothesis_of_induction_takes_no_premise_twice() {
    let mut terms = Terms::default();
    let [a, _] = nonces(&mut terms);
    let x = terms.var(0, Sort::NONCE);
    let rules = [(rule(&[], Some(a)), None), (rule(&[a, x], None), Some(0))];
    let circular = |invariant: &mut Invariant| {
        invariant.lemmas[1].clause.needs[0].term = x;
        invariant.rules[1] = vec![step(1, &[a])];
    };
    assert_eq!(verdict(&mut terms, &rules, circular), Err(Refusal::Rule(1)));
}

#[test]
fn lemmas_do_not_retire_each_other() {
    let mut terms = Terms::default();
    let [a, _] = nonces(&mut terms);
    let gift = (rule(&[], Some(a)), None);
    let rules = [gift.clone(), gift, (rule(&[a], None), Some(0))];
    let circular = |invariant: &mut Invariant| {
        invariant.retired = vec![(0, vec![step(1, &[])]), (1, vec![step(0, &[])])];
    };
    assert_eq!(
        verdict(&mut terms, &rules, circular),
        Err(Refusal::Retirement(1))
    );
}

#[test]
fn a_step_keeps_to_sorts_phases_and_side_conditions() {
    let mut terms = Terms::default();
    let [a, b] = nonces(&mut terms);
    let agent = terms.var(0, Sort::HONEST);
    let rules = [(rule(&[], Some(a)), None)];
    let changes: [&dyn Fn(&mut Clause); 4] = [
        &|clause| clause.conclusion.term = agent,
        &|clause| clause.conclusion.predicate = Predicate::Knows(1),
        &|clause| clause.records.push((a, b)),
        &|clause| clause.apart.push((a, a)),
    ];
    for change in changes {
        let weaker = |invariant: &mut Invariant| {
            change(&mut invariant.lemmas[0].clause);
            invariant.rules[0] = vec![step(0, &[a])];
        };
        assert_eq!(verdict(&mut terms, &rules, weaker), Err(Refusal::Rule(0)));
    }
}

#[test]
fn unification_keeps_sides_sorts_and_finite_terms_apart() {
    let mut terms = Terms::default();
    let x = terms.var(0, Sort::ANY);
    let hashed = terms.apply(symbol(2, Sort::COMPOSED), x, Term::NIL);
    let [honest, dishonest] = [Sort::HONEST, Sort::DISHONEST].map(|sort| terms.var(1, sort));
    let twice = terms.apply(Symbol::PAIR, x, x);
    let (left, right) = (Side::Left, Side::Right);
    let both = terms.var(2, Sort::DISHONEST);
    let both = terms.apply(Symbol::PAIR, honest, both);
    let unifies = |a, b| Unifier::new(100).unify(&terms, a, b);
    assert!(unifies((x, left), (hashed, right)));
    assert!(!unifies((x, left), (hashed, left)));
    assert!(!unifies((honest, left), (dishonest, right)));
    assert!(!unifies((honest, left), (hashed, right)));
    assert!(!unifies((twice, left), (both, right)));
}

#[test]
fn nothing_here_imports_an_engine() {
    let mut paths = vec![std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("src/invariant")];
    let mut files = 0;
    while let Some(path) = paths.pop() {
        if path.is_dir() {
            paths.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if !path.ends_with("tests.rs") {
            let source = std::fs::read_to_string(&path).unwrap();
            let is_translation =
                path.parent().unwrap().ends_with("translate") || path.ends_with("mod.rs");
            let allowed: &[&str] = match is_translation {
                true => &[
                    "invariant::",
                    "algebra::term",
                    "projection::",
                    "query::",
                    "Step;",
                ],
                false => &[],
            };
            for import in source.split("crate::").skip(1) {
                assert!(
                    allowed.iter().any(|module| import.starts_with(module)),
                    "{path:?}"
                );
            }
            assert!(
                !source.contains("super::super") && !source.contains("engine"),
                "{path:?}"
            );
            files += 1;
        }
    }
    assert!(files >= 10);
}
