//! The prover against the search.

use dbp_solver::{Engine, Verdict};

use super::campaign::{fault, hold};
use crate::generate::Family;
use crate::proofs::{is_unbounded, proofs, settings};
use crate::{valid, verdict};

#[test]
fn no_claim_is_both_proved_and_attacked() {
    let tally = hold(Family::ALL, 60, |sketch, tally| {
        let mut text = sketch.text();
        // The search for collusions is slow, and the prover has no part in it.
        if !sketch.windows.is_empty() && !text.contains("\ncheck ") {
            text.push_str("\ncheck mafia, distance, hijacking\n");
        }
        let searched = tally.check(&text, Engine::Search, 4)?;
        for (proof, search) in proofs(&valid(&text)).iter().zip(&searched) {
            let keyword = proof.property.keyword();
            let what = match (is_unbounded(proof), &search.verdict) {
                (true, Verdict::Attack(_)) => {
                    return fault(format!("{keyword}: proved, but attacked"), "");
                }
                (true, _) => "proved",
                (false, Verdict::Attack(_)) => "attacked",
                (false, Verdict::Safe(safe)) if safe.unbounded => "closed by the search alone",
                (false, _) => "open",
            };
            tally.add(format!("{keyword}: {what}"), 1);
            for form in sketch.forms() {
                tally.add(format!("with {form}: {what}"), 1);
            }
        }
        Ok(())
    });
    for keyword in ["mafia", "distance", "hijacking", "secret", "agree"] {
        let [proved, attacked] = ["proved", "attacked"].map(|what| format!("{keyword}: {what}"));
        tally.expect(&[(&proved, 20), (&attacked, 20)]);
    }
    for form in [
        "agents any",
        "counter",
        "despite",
        "exp",
        "injective",
        "keys symmetric",
        "knows",
        "trusted",
    ] {
        let [proved, attacked] = ["proved", "attacked"].map(|what| format!("with {form}: {what}"));
        tally.expect(&[(&proved, 5), (&attacked, 5)]);
    }
}

/// A proof also tells a long search which fresh values stay secret.
#[test]
fn proofs_change_no_verdict() {
    let families = &[Family::Xor, Family::Bounds];
    let tally = hold(families, 60, |sketch, tally| {
        let text = sketch.text();
        let alone = tally.check(&text, Engine::Search, 4)?;
        let helped = valid(&text).check(&settings(true, Some(4), 5_000));
        for (alone, helped) in alone.iter().zip(&helped) {
            let [alone, helped] = [alone, helped].map(verdict);
            if !alone.starts_with("unknown") && !helped.starts_with("unknown") {
                tally.add("compared", 1);
                if alone != helped {
                    return fault(format!("{alone} without proofs, {helped} with them"), "");
                }
            }
        }
        Ok(())
    });
    tally.expect(&[("compared", 300)]);
}
