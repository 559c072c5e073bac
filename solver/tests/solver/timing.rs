//! Algorithm PB, against figures worked out by hand.

use dbp_solver::{Engine, OffenceKind, Timing};

use crate::{attack, library_text, options, valid};

const LIGHT_NS_PER_M: f64 = 1e9 / 299_792_458.0;

fn timing(text: &str, claim: usize) -> Timing {
    let outcomes = valid(text).check(&options(Engine::Search, None));
    attack(&outcomes[claim]).bundle.timing().unwrap().clone()
}

#[track_caller]
fn assert_close(timing: &Timing, [ideal_ns, real_ns, measured_m]: [f64; 3]) {
    let errors = [
        timing.ideal_ns - ideal_ns,
        timing.real_ns - real_ns,
        timing.measured_distance_m - measured_m,
    ];
    assert!(errors.iter().all(|error| error.abs() < 0.01), "{timing:?}");
}

#[test]
fn the_worked_example() {
    assert_close(&timing(&library_text("p1-echo"), 0), [6927.28, 262.67, 1.0]);
}

#[test]
fn the_attackers_work_in_the_window_counts_and_earlier_work_does_not() {
    // Both encrypt 16 bytes under a key of 16, in 256 ticks.
    let flight = |metres: f64| 2.0 * (metres * LIGHT_NS_PER_M + 128.0) + 256.0;
    assert_close(
        &timing(&library_text("p2-brands-chaum"), 0),
        [flight(1000.0), flight(1.0), 1.0],
    );
    // The registers are ready. What is left is to pair 16 + 32 bytes, and to hash them.
    let flight = |metres: f64| 2.0 * metres * LIGHT_NS_PER_M + 128.0 + 256.0 + 48.0 + 480.0;
    assert_close(
        &timing(&library_text("hancke-kuhn"), 3),
        [flight(1000.0), flight(1.0), 1.0],
    );
}

#[test]
fn an_answer_that_is_sent_ahead_measures_nothing() {
    let outcomes = valid(&library_text("mifare-plus")).check(&options(Engine::Search, None));
    let bundle = &attack(&outcomes[1]).bundle;
    let timing = bundle.timing().unwrap();
    assert_eq!((timing.real_ns, timing.measured_distance_m), (0.0, 0.0));
    let offences: Vec<_> = bundle
        .offences
        .iter()
        .map(|o| (o.message.number(), o.kind))
        .collect();
    assert_eq!(offences, [(3, OffenceKind::Early)]);
}

#[test]
fn a_slow_attack_wins_only_beyond_its_break_even_distance() {
    // A second run of the verifier decrypts for the attacker, which costs two more hops.
    let text = |far| {
        format!(
            "protocol Slow\nroles V, P\nfresh V: c\nfresh P: n\ncheck mafia\n\
        environment {{\nfar = {far} m\n}}\n\
        P -> V: n\nV -> P: mac(sh(V, P), n), 1\ntimed {{\nV -> P: c, 1\nP -> V: mac(sh(V, P), c)\n}}\n"
        )
    };
    let break_even = timing(&text(1000.0), 0).break_even_m;
    assert!(break_even > 50.0);
    assert!(timing(&text(break_even.ceil()), 0).wins());
    assert!(!timing(&text(break_even.floor()), 0).wins());
}

#[test]
fn a_block_of_two_round_trips_measures_the_true_distance_of_an_honest_prover() {
    let text = "protocol Twice\nroles V, P\nfresh V: c, d\n\
        timed {\nV -> P: c\nP -> V: c\nV -> P: d\nP -> V: d\n}\n";
    let flight = |metres: f64| 4.0 * (metres * LIGHT_NS_PER_M + 128.0);
    assert_close(&timing(text, 0), [flight(1000.0), flight(1.0), 1.0]);
    let honest = valid(text).honest_run().unwrap();
    assert_close(
        honest.timing().unwrap(),
        [flight(1000.0), flight(1000.0), 1000.0],
    );
}
