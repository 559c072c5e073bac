//! Evidence against a false verdict, on generated protocols.

use std::collections::BTreeMap;
use std::time::Duration;

use dbp_solver::{Action, Breach, Bundle, Engine, Outcome, Property, Verdict};
use dbp_syntax::Scenario;

use crate::generate::{Algebra, protocols};
use crate::sketch::{Line, Sketch};
use crate::term::{T, atom};
use crate::{ground, options, valid, verdict};

/// Counts of what a test met, which a campaign prints.
#[derive(Debug, Default)]
struct Tally(BTreeMap<String, usize>);

impl Tally {
    fn add(&mut self, what: impl Into<String>) {
        *self.0.entry(what.into()).or_default() += 1;
    }

    /// A test that never met these would prove nothing.
    fn expect(&self, kinds: &[&str]) {
        println!("{:#?}", self.0);
        assert!(
            kinds.iter().all(|kind| self.0.contains_key(*kind)),
            "{self:?}"
        );
    }
}

fn both_algebras(count: u64) -> impl Iterator<Item = Sketch> {
    protocols(count, Algebra::Free).chain(protocols(count, Algebra::Xor))
}

/// Some random protocols are too much for an engine. Their claims come out unknown, which the tests
/// pass over, so a slow machine tests less but fails nothing.
fn check_text(text: &str, engine: Engine, runs: usize) -> Vec<Outcome> {
    let mut options = options(engine, Some(runs));
    options.timeout = Duration::from_millis(300);
    let outcomes = valid(text).check(&options);
    assert!(
        !outcomes
            .iter()
            .any(|o| verdict(o) == "unknown/ReplayRefused"),
        "{text}"
    );
    outcomes
}

fn check(sketch: &Sketch, runs: usize) -> Vec<Outcome> {
    check_text(&sketch.text(), Engine::Search, runs)
}

/// The same verdicts, by attacks of the same size, wherever both checks came to an end.
fn assert_same(these: &[Outcome], those: &[Outcome], context: &str) {
    assert_eq!(these.len(), those.len());
    let is_decided = |outcome: &Outcome| !matches!(outcome.verdict, Verdict::Unknown(_));
    // Which attack stands for an implied claim depends on the verdict that implies it.
    let are_whole = these.iter().chain(those).all(is_decided);
    for (this, that) in these
        .iter()
        .zip(those)
        .filter(|(a, b)| is_decided(a) && is_decided(b))
    {
        let [this, that] = [this, that].map(verdict);
        let is_same = if are_whole {
            this == that
        } else {
            (this == "safe") == (that == "safe")
        };
        assert!(is_same, "{this}, {that}\n{context}");
    }
}

#[test]
fn without_xor_the_engines_agree() {
    let mut tally = Tally::default();
    for (index, sketch) in protocols(150, Algebra::Free).enumerate() {
        let (text, runs) = (sketch.text(), if index % 4 == 1 { 3 } else { 2 });
        let reference = check_text(&text, Engine::Paper, runs);
        assert_same(
            &check(&sketch, runs),
            &reference,
            &format!("at {runs} runs:\n{text}"),
        );
        reference
            .iter()
            .for_each(|outcome| tally.add(verdict(outcome)));
    }
    tally.expect(&["safe", "attack/1", "attack/2"]);
}

#[test]
fn with_xor_a_ground_search_finds_no_attack_that_the_solver_misses() {
    let mut tally = Tally::default();
    for sketch in protocols(10, Algebra::Xor) {
        for outcome in check(&sketch, 2) {
            if outcome.property != Property::Bounding(Scenario::Terrorist) {
                let (ours, found) = (
                    verdict(&outcome),
                    ground::finds_attack(&sketch, &outcome, 150),
                );
                assert!(
                    !found || ours != "safe",
                    "{:?}\n{}",
                    outcome.property,
                    sketch.text()
                );
                tally.add(format!(
                    "{ours}, {}",
                    if found { "found" } else { "not found" }
                ));
            }
        }
    }
    tally.expect(&["safe, not found", "attack/1, found", "attack/2, found"]);
}

#[test]
fn every_bundle_is_an_execution_of_concrete_runs() {
    let mut tally = Tally::default();
    for sketch in both_algebras(150) {
        for outcome in check(&sketch, 3) {
            let context = format!("{:?}\n{}", outcome.property, sketch.text());
            tally.add(verdict(&outcome));
            let Verdict::Attack(attack) = &outcome.verdict else {
                continue;
            };
            assert_well_formed(&attack.bundle, &context);
            let mut judged = outcome.clone();
            judged.property = attack
                .implied_by
                .map_or(outcome.property, Property::Bounding);
            let is_collusion = matches!(attack.breach, Breach::Terrorist { .. });
            assert!(
                is_collusion || ground::confirms(&sketch, &judged, &attack.bundle),
                "{context}"
            );
        }
    }
    tally.expect(&["safe", "attack/1", "attack/2", "attack/3"]);
}

fn assert_well_formed(bundle: &Bundle, context: &str) {
    let events = &bundle.events;
    assert_eq!(events[0].time_ns, 0.0, "{context}");
    assert!(
        events.is_sorted_by(|a, b| a.time_ns <= b.time_ns),
        "{context}"
    );
    for (index, event) in events.iter().enumerate() {
        match event.action {
            Action::Receive { from } => {
                assert!(from < index && events[from].term == event.term, "{context}");
                assert!(events[from].time_ns < event.time_ns, "{context}");
            }
            Action::Send(_) => {
                let receive = Action::Receive { from: index };
                assert!(
                    events.iter().any(|other| other.action == receive),
                    "{context}"
                );
            }
            Action::Derive { .. } => {
                assert!(bundle.parties[event.party].run.is_none(), "{context}")
            }
        }
    }
    for window in &bundle.windows {
        let flight = events[window.response].time_ns - events[window.request].time_ns;
        assert!((flight - window.timing.real_ns).abs() < 1e-3, "{context}");
        assert!(!bundle.offences.is_empty(), "{context}");
    }
}

#[test]
fn names_and_order_change_no_verdict() {
    for sketch in both_algebras(60) {
        let expected = check(&sketch, 3);
        let same =
            |text: String| assert_same(&check_text(&text, Engine::Search, 3), &expected, &text);
        same(sketch.spelt(|term| format!("{term:#}")));
        let mut reordered = sketch.clone();
        reordered.roles.reverse();
        reordered.fresh.reverse();
        same(reordered.text());
        same(renamed(&sketch).text());
    }
}

/// New names for roles, values and constants, which also sort differently.
fn renamed(sketch: &Sketch) -> Sketch {
    let new = |name: &str| {
        let code: String = name
            .bytes()
            .map(|byte| format!("{:x}", 255 - byte))
            .collect();
        if name.starts_with('"') {
            format!("\"{code}\"")
        } else {
            format!("é{code}")
        }
    };
    let term = |term: &T| {
        term.map(&mut |part| match part {
            T::Atom(name) => Some(atom(&new(name))),
            _ => None,
        })
    };
    let mut sketch = sketch.clone();
    let mut names: Vec<&mut String> = sketch.roles.iter_mut().collect();
    names.extend(
        sketch
            .fresh
            .iter_mut()
            .flat_map(|(name, maker)| [name, maker]),
    );
    for line in &mut sketch.lines {
        line.term = term(&line.term);
        names.extend(line.to.iter_mut().chain([&mut line.from]));
    }
    for claim in &mut sketch.claims {
        claim.terms = claim.terms.iter().map(term).collect();
        names.extend(claim.peer.iter_mut().chain([&mut claim.role]));
    }
    for name in names {
        *name = new(name);
    }
    sketch
}

#[test]
fn more_runs_or_a_leak_lose_no_attack() {
    let mut tally = Tally::default();
    for (index, sketch) in both_algebras(60).enumerate() {
        let at = index % (sketch.lines.len() + 1);
        let role = &sketch.roles[index % 2];
        let has = ground::Mind::narrating(&sketch, role, at).holdings();
        let mut leaky = sketch.clone();
        leaky
            .lines
            .insert(at, Line::new(role, None, has[index % has.len()].clone()));
        let (more, leaked) = (check(&sketch, 4), check(&leaky, 2));
        for (claim, outcome) in check(&sketch, 2).iter().enumerate() {
            match (&outcome.verdict, outcome.property) {
                // Help that is harmless against two runs may be used by four.
                (_, Property::Bounding(Scenario::Terrorist)) => {}
                (Verdict::Attack(_), property) => {
                    assert_ne!(verdict(&more[claim]), "safe", "{}", sketch.text());
                    assert_ne!(verdict(&leaked[claim]), "safe", "{}", leaky.text());
                    tally.add(property.keyword());
                }
                _ => {}
            }
        }
    }
    tally.expect(&["mafia", "distance", "hijacking", "secret", "agree"]);
}
