//! The solver against itself: on another engine, in other words, and with more for the attacker.

use dbp_solver::{Engine, Outcome, Property, Verdict};
use dbp_syntax::Scenario;

use super::campaign::{Judgement, Tally, fault, hold};
use crate::generate::{Family, is_valid};
use crate::ground::Script;
use crate::ground::term::{T, atom};
use crate::sketch::{Line, Sketch, Spelling};
use crate::verdict;

/// The same verdicts, by attacks of the same size, wherever both checks came to an end.
fn compare(these: &[Outcome], those: &[Outcome], what: &str, tally: &mut Tally) -> Judgement {
    assert_eq!(these.len(), those.len());
    let is_decided = |outcome: &Outcome| !matches!(outcome.verdict, Verdict::Unknown(_));
    // Which attack stands for an implied claim depends on the verdict that implies it.
    let are_whole = these.iter().chain(those).all(is_decided);
    for (this, that) in these
        .iter()
        .zip(those)
        .filter(|(a, b)| is_decided(a) && is_decided(b))
    {
        let has_size = are_whole && this.property != Property::Bounding(Scenario::Terrorist);
        let [ours, theirs] = [this, that].map(verdict);
        if (ours == "safe") != (theirs == "safe") || (has_size && ours != theirs) {
            return fault(
                what,
                format!("{}: {ours}, and {theirs}", this.property.keyword()),
            );
        }
        tally.add(if ours == "safe" { "safe" } else { "attack" }, 1);
    }
    Ok(())
}

#[test]
fn the_engines_agree() {
    let tally = hold(&[Family::Free, Family::Forms], 60, |sketch, tally| {
        let (text, runs) = (sketch.text(), 2 + usize::from(sketch.text().len() % 4 == 1));
        let reference = tally.check(&text, Engine::Paper, runs)?;
        let ours = tally.check(&text, Engine::Search, runs)?;
        compare(&ours, &reference, "the paper's engine differs", tally)
    });
    tally.expect(&[("safe", 40), ("attack", 80)]);
}

#[test]
fn names_order_and_abbreviations_change_no_verdict() {
    let tally = hold(Family::ALL, 12, |sketch, tally| {
        let expected = tally.check(&sketch.text(), Engine::Search, 3)?;
        let mut reordered = sketch.clone();
        reordered.roles.reverse();
        reordered.values.reverse();
        reordered.rules.reverse();
        reordered.constants.clear();
        for (what, text) in [
            ("backwards", sketch.spelt(Spelling::Backwards)),
            ("abbreviated", sketch.spelt(Spelling::Abbreviated)),
            ("reordered", reordered.text()),
            ("renamed", renamed(sketch).text()),
        ] {
            let outcomes = tally.check(&text, Engine::Search, 3)?;
            compare(&outcomes, &expected, what, tally)?;
        }
        Ok(())
    });
    tally.expect(&[("safe", 150), ("attack", 300)]);
}

/// New names for roles, values and constants, which also sort differently.
fn renamed(sketch: &Sketch) -> Sketch {
    let new = |name: &T| {
        let bytes = name.head().bytes();
        let code: String = bytes.map(|byte| format!("{:x}", 255 - byte)).collect();
        match name.is_constant() {
            true => atom(&format!("\"c{code}\"")),
            false => atom(&format!("é{code}")),
        }
    };
    let mut sketch = sketch.clone();
    let rename = |part: &T| (part.is_atom() && !part.is_variable()).then(|| new(part));
    sketch.map_terms(|term| term.map(&mut { rename }));
    sketch
}

/// Protocols with every attack of this one.
fn weaker(sketch: &Sketch) -> Vec<(&'static str, Sketch)> {
    let seed = sketch.text().len();
    let (at, role) = (seed % (sketch.lines.len() + 1), &sketch.roles[seed / 8 % 2]);
    let script = Script::new(sketch);
    let has: Vec<&T> = script.mind(role, at).holdings().collect();
    let changed = |what, change: &dyn Fn(&mut Sketch)| {
        let mut other = sketch.clone();
        change(&mut other);
        (what, other)
    };
    let mut all = vec![
        changed("a leak", &|s| {
            s.insert(at, Line::new(role, None, has[seed % has.len()].clone()))
        }),
        changed("agents any", &|s| s.any = true),
        changed("matching untyped", &|s| s.typed = false),
        changed("no trust", &|s| s.trusted.clear()),
        changed("injective", &|s| {
            s.claims
                .iter_mut()
                .for_each(|c| c.injective = c.peer.is_some())
        }),
    ];
    all.retain(|(_, other)| other.text() != sketch.text() && is_valid(other));
    all
}

#[test]
fn more_runs_a_leak_or_fewer_assumptions_lose_no_attack() {
    let tally = hold(Family::ALL, 12, |sketch, tally| {
        let outcomes = tally.check(&sketch.text(), Engine::Search, 2)?;
        let mut others = vec![("more runs", tally.check(&sketch.text(), Engine::Search, 4)?)];
        for (what, other) in weaker(sketch) {
            others.push((what, tally.check(&other.text(), Engine::Search, 2)?));
        }
        for (what, others) in others
            .iter()
            .filter(|(_, others)| others.len() == outcomes.len())
        {
            for (old, new) in outcomes.iter().zip(others) {
                let keyword = old.property.keyword();
                match (&old.verdict, &new.verdict) {
                    // Help that is harmless against two runs may be used by four.
                    (Verdict::Attack(attack), _)
                        if attack
                            .harmless
                            .is_some_and(|h| !h.unbounded || *what != "more runs") => {}
                    (Verdict::Attack(_), Verdict::Safe(_)) => {
                        return fault(format!("{keyword}: safe with {what}"), "");
                    }
                    (Verdict::Safe(safe), Verdict::Attack(_))
                        if safe.unbounded && *what == "more runs" =>
                    {
                        return fault(
                            format!("{keyword}: unbounded, but attacked by more runs"),
                            "",
                        );
                    }
                    (Verdict::Attack(_), Verdict::Attack(_)) => tally.add(keyword, 1),
                    (Verdict::Safe(safe), Verdict::Safe(_)) if *what == "more runs" => {
                        tally.add("unbounded", usize::from(safe.unbounded));
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    });
    tally.expect(
        &[
            "mafia",
            "distance",
            "hijacking",
            "secret",
            "agree",
            "unbounded",
        ]
        .map(|k| (k, 20)),
    );
}
