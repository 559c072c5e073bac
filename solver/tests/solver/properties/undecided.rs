//! How many random protocols end `unknown`. These are measurements, so they run only when named.

use dbp_solver::{Engine, Reason, Verdict};

use super::campaign::{fault, hold};
use crate::generate::Family;

/// Well within what the default time-out allows.
const STEPS: u64 = 200_000;

/// The share of protocols with a claim that the search leaves open at 4 runs. With `DBP_SHRINK` set,
/// each of them is a fault, and so is shrunk and printed.
fn share_unknown(family: Family) -> f64 {
    let tally = hold(&[family], 2000, |sketch, tally| {
        tally.allow(STEPS);
        let outcomes = tally.check(&sketch.text(), Engine::Search, 4)?;
        let open = outcomes.iter().find_map(|outcome| match &outcome.verdict {
            Verdict::Unknown(unknown) if unknown.reason != Reason::Unreachable => {
                Some((outcome, unknown))
            }
            _ => None,
        });
        let Some((outcome, unknown)) = open else {
            return Ok(());
        };
        tally.add("unknown", 1);
        // A search that runs out of steps is too slow to repeat for each smaller protocol.
        match std::env::var_os("DBP_SHRINK") {
            Some(_) if unknown.reason != Reason::Timeout => fault(
                format!("{:?}", unknown.reason),
                format!("{}: {unknown:?}", outcome.property.keyword()),
            ),
            _ => {
                println!(
                    "// {}: {unknown:?}\n{}",
                    outcome.property.keyword(),
                    sketch.text()
                );
                Ok(())
            }
        }
    });
    let (unknown, all) = (tally.count("unknown"), tally.count("protocols"));
    let percent = 100.0 * unknown as f64 / all as f64;
    println!("{family:?}: {unknown} of {all} protocols end unknown, or {percent:.2} %");
    percent
}

#[test]
#[ignore = "a measurement, which takes minutes"]
fn few_protocols_with_sums_end_unknown() {
    assert!(share_unknown(Family::Xor) < 0.3);
}

#[test]
#[ignore = "a measurement, which takes minutes"]
fn few_protocols_with_other_forms_end_unknown() {
    let shares = [Family::Forms, Family::Powers, Family::Bounds].map(share_unknown);
    assert!(shares.iter().all(|&percent| percent < 3.0));
}
