//! The solver against the ground attacker.

use dbp_solver::{Action, Bundle, Engine, Model, Outcome, Property, Reason, Verdict};
use dbp_syntax::Scenario;

use super::campaign::{Judgement, Tally, fault, hold};
use crate::generate::Family;
use crate::ground::Script;
use crate::runs_in;
use crate::sketch::Sketch;

const TERRORIST: Property = Property::Bounding(Scenario::Terrorist);

/// What `Sketch::forms` can name.
const FORMS: [&str; 16] = [
    "exp",
    "three exponents",
    "key pair",
    "private",
    "counter",
    "knows",
    "trusted",
    "equation",
    "keys symmetric",
    "agents any",
    "overlap",
    "trips",
    "minus",
    "injective",
    "after",
    "despite",
];

/// Those of them with which few protocols are safe.
const WINDOW_FORMS: [&str; 3] = ["overlap", "trips", "minus"];

fn name(sketch: &Sketch, outcome: &Outcome) -> String {
    format!(
        "{} {:?}",
        outcome.property.keyword(),
        sketch.roles[outcome.role.0]
    )
}

fn note_forms(sketch: &Sketch, tally: &mut Tally) {
    sketch
        .forms()
        .into_iter()
        .for_each(|form| tally.add(form, 1));
}

fn misses_no_attack(sketch: &Sketch, tally: &mut Tally) -> Judgement {
    let script = Script::new(sketch);
    for outcome in tally.check(&sketch.text(), Engine::Search, 3)? {
        // The fewest runs that an attack can have if the verdict is right.
        let (verdict, fewest, walks) = match &outcome.verdict {
            _ if outcome.property == TERRORIST => continue,
            Verdict::Safe(safe) => ("safe", 4 + usize::from(safe.unbounded), 100),
            Verdict::Attack(attack) if attack.implied_by.is_some() => continue,
            Verdict::Attack(attack) => ("attack", runs_in(attack), 100),
            Verdict::Unknown(unknown) => match unknown.reason {
                Reason::Unreachable => ("unreachable", unknown.needed_runs.unwrap_or(4), 30),
                _ => ("unknown", unknown.covered_runs + 1, 30),
            },
        };
        let bound = if verdict == "attack" {
            fewest
        } else {
            fewest - 1
        };
        let found = script.find_attack(&outcome, bound.clamp(1, 4), walks);
        tally.add(verdict, 1);
        tally.add(format!("{verdict}, found"), usize::from(found.is_some()));
        if let Some(found) = found.filter(|found| found.runs < fewest) {
            let kind = format!(
                "{}: {verdict}, but there is this attack",
                name(sketch, &outcome)
            );
            return fault(kind, found.story);
        }
        if verdict == "safe" {
            note_forms(sketch, tally);
        }
    }
    Ok(())
}

#[test]
fn a_ground_search_finds_no_attack_that_the_solver_misses() {
    let tally = hold(Family::ALL, 30, misses_no_attack);
    let mut forms = FORMS.map(|form| (form, 1)).to_vec();
    forms.retain(|(form, _)| !WINDOW_FORMS.contains(form));
    tally.expect(&forms);
    tally.expect(&[
        ("safe", 100),
        ("attack, found", tally.count("attack") * 4 / 5),
    ]);
}

/// Barriers meet most of their cases only here.
#[test]
fn a_ground_search_finds_no_missed_attack_with_sums() {
    let tally = hold(&[Family::Xor], 150, misses_no_attack);
    tally.expect(&[("safe", 100), ("attack, found", 100)]);
}

#[test]
fn a_ground_search_finds_no_missed_attack_on_overlaps_trips_and_delays() {
    let tally = hold(&[Family::Bounds], 240, |sketch, tally| {
        match sketch
            .forms()
            .iter()
            .any(|form| WINDOW_FORMS.contains(form))
        {
            true => misses_no_attack(sketch, tally),
            false => Ok(()),
        }
    });
    tally.expect(&WINDOW_FORMS.map(|form| (form, 1)));
}

#[test]
fn a_ground_search_finds_no_harmless_collusion_where_the_solver_says_safe() {
    let tally = hold(&[Family::Bounds], 100, |sketch, tally| {
        let script = Script::new(sketch);
        for outcome in tally.check(&sketch.text(), Engine::Search, 3)? {
            match &outcome.verdict {
                _ if outcome.property != TERRORIST => {}
                Verdict::Safe(_) => {
                    let (count, harmless) = script.find_collusions(&outcome, 40);
                    tally.add("safe", 1);
                    tally.add("collusions where it is safe", count);
                    if let Some(found) = harmless {
                        return fault(
                            "safe, but the helper finds no way back after this",
                            found.story,
                        );
                    }
                }
                // The search must be strong enough to find what is there, but that is slow to show.
                Verdict::Attack(attack)
                    if attack.implied_by.is_none() && tally.count("attack") < 8 =>
                {
                    let (_, harmless) = script.find_collusions(&outcome, 40);
                    tally.add("attack", 1);
                    tally.add("attack, found", usize::from(harmless.is_some()));
                }
                _ => {}
            }
        }
        Ok(())
    });
    tally.expect(&[
        ("safe", 10),
        ("collusions where it is safe", 200),
        ("attack, found", 5),
    ]);
}

fn shows_real_attacks(sketch: &Sketch, tally: &mut Tally) -> Judgement {
    let script = Script::new(sketch);
    for outcome in tally.check(&sketch.text(), Engine::Search, 3)? {
        let Verdict::Attack(attack) = &outcome.verdict else {
            continue;
        };
        check_shape(&attack.bundle)?;
        if let Err(why) = script.confirm(&outcome, attack) {
            return fault(format!("{}: a false attack", name(sketch, &outcome)), why);
        }
        note_forms(sketch, tally);
        tally.add("attacks", 1);
        tally.add("collusions", usize::from(attack.harmless.is_some()));
        tally.add(format!("with {} runs", runs_in(attack)), 1);
    }
    Ok(())
}

#[test]
fn every_bundle_is_an_execution_of_concrete_runs() {
    let tally = hold(Family::ALL, 60, shows_real_attacks);
    tally.expect(&FORMS.map(|form| (form, 3)));
    tally.expect(&[
        ("with 1 runs", 100),
        ("with 2 runs", 100),
        ("with 3 runs", 5),
        ("collusions", 10),
    ]);
}

fn check_shape(bundle: &Bundle) -> Judgement {
    let events = &bundle.events;
    if events[0].time_ns != 0.0 || !events.is_sorted_by(|a, b| a.time_ns <= b.time_ns) {
        return fault("the events are out of order", "");
    }
    for (index, event) in events.iter().enumerate() {
        let is_sound = match event.action {
            Action::Receive { from } => {
                from < index
                    && events[from].term == event.term
                    && events[from].time_ns <= event.time_ns
            }
            Action::Send(_) => events
                .iter()
                .any(|e| e.action == Action::Receive { from: index }),
            Action::Derive { .. } => true,
        };
        if !is_sound {
            return fault("a send and its receive do not match", format!("{event:?}"));
        }
    }
    for window in &bundle.windows {
        let flight = events[window.response].time_ns - events[window.request].time_ns;
        if window.timing.real_ns > flight + 1e-3 {
            return fault(
                "a time of flight is longer than its window",
                format!("{window:?}"),
            );
        }
    }
    Ok(())
}

#[test]
fn a_role_can_send_just_what_a_concrete_run_can_build() {
    let tally = hold(Family::ALL, 30, |sketch, tally| {
        for at in 0..sketch.lines.len() {
            let mut other = sketch.clone();
            other.claims.clear();
            other.windows.clear();
            other.remove(at);
            let (script, model) = (Script::new(&other), Model::new(&other.text()));
            if script.is_executable() != model.is_valid() && !other.lines.is_empty() {
                let detail = format!("without line {at}: {:?}", model.diagnostics());
                return fault(format!("valid: {}", model.is_valid()), detail);
            }
            tally.add(format!("valid: {}", model.is_valid()), 1);
        }
        Ok(())
    });
    tally.expect(&[("valid: true", 100), ("valid: false", 100)]);
}

#[test]
fn in_a_scene_a_forward_simulation_finds_no_attack_that_the_solver_misses() {
    let tally = hold(&[Family::Scenes], 80, misses_no_attack);
    tally.expect(&[("safe", 20), ("attack, found", 20)]);
}

#[test]
fn in_a_scene_every_attack_is_in_time_in_a_forward_simulation() {
    let tally = hold(&[Family::Scenes], 120, shows_real_attacks);
    tally.expect(&[("with 1 runs", 20), ("with 2 runs", 5)]);
}
