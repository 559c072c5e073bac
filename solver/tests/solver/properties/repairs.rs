//! Repairs against the ground attacker.

use dbp_solver::{Engine, Model, Property, Verdict};
use dbp_syntax::Scenario;

use super::campaign::{fault, hold};
use crate::generate::Family;
use crate::ground::Script;
use crate::sketch::{Sketch, Spelling};
use crate::{options, valid};

#[test]
fn a_ground_search_finds_no_attack_on_a_repaired_claim() {
    let tally = hold(
        &[Family::Forms, Family::Powers, Family::Bounds],
        5,
        |sketch, tally| {
            // The pairs of edits of a large protocol are too many for a quick test.
            if sketch.terms().count() > 45 {
                return Ok(());
            }
            let text = sketch.spelt(Spelling::Abbreviated);
            let outcomes = tally.check(&text, Engine::Search, 3)?;
            let is_attacked = |&claim: &usize| {
                matches!(outcomes[claim].verdict, Verdict::Attack(_))
                    && outcomes[claim].property != Property::Bounding(Scenario::Terrorist)
            };
            let Some(claim) = (0..outcomes.len()).find(is_attacked) else {
                return Ok(());
            };
            let mut options = options(Engine::Search, Some(3));
            options.max_steps = Some(500);
            for repair in valid(&text).repairs(&outcomes, claim, &options).found {
                if !Model::new(&repair.text).is_valid() {
                    return fault("a repair has errors", repair.text);
                }
                let script = Script::new(&Sketch::parse(&repair.text));
                if let Some(found) = script.find_attack(&outcomes[claim], 3, 100) {
                    return fault("a repair leaves an attack", repair.text + &found.story);
                }
                tally.add("repairs", 1);
            }
            Ok(())
        },
    );
    tally.expect(&[("repairs", 6)]);
}
