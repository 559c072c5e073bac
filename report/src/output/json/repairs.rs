//! The repairs for all attacks on one file, as JSON.

use dbp_solver::{Outcome, Repair, Repairs};
use dbp_syntax::Protocol;
use serde::Serialize;

use super::print;
use crate::checked::Checked;
use crate::words::repair::{distinct, fixed_keywords, no_repair, repair_effect, repair_title};

#[derive(Serialize)]
struct Document<'a> {
    version: u32,
    repairs: Vec<RepairJson<'a>>,
    unrepaired: Vec<UnrepairedJson<'a>>,
}

#[derive(Serialize)]
struct RepairJson<'a> {
    title: String,
    fixes: Vec<&'static str>,
    summary: String,
    adds_cryptography_in_window: bool,
    new_keys: &'a [String],
    added_work_ns: f64,
    added_flight_ns: f64,
    text: &'a str,
}

#[derive(Serialize)]
struct UnrepairedJson<'a> {
    claim: &'static str,
    role: &'a str,
    summary: String,
    interrupted: bool,
}

impl Checked {
    /// Searches for repairs as one JSON document. Each comes with the index of its outcome.
    pub fn repairs_json(&self, searches: &[(usize, Repairs)]) -> String {
        let mut document = Document {
            version: 1,
            repairs: Vec::new(),
            unrepaired: Vec::new(),
        };
        if let Some(model) = self.model() {
            let (protocol, outcomes) = (model.protocol(), &self.outcomes);
            let repairs = distinct(searches).into_iter();
            document.repairs = repairs
                .map(|r| repair_json(protocol, outcomes, r))
                .collect();
            for (claim, search) in searches
                .iter()
                .filter(|(_, search)| search.found.is_empty())
            {
                let outcome = &outcomes[*claim];
                document.unrepaired.push(UnrepairedJson {
                    claim: outcome.property.keyword(),
                    role: &protocol.roles[outcome.role.0].text,
                    summary: no_repair(protocol, outcome, search).to_string(),
                    interrupted: search.interrupted,
                });
            }
        }
        print(&document)
    }
}

fn repair_json<'a>(
    protocol: &Protocol,
    outcomes: &[Outcome],
    repair: &'a Repair,
) -> RepairJson<'a> {
    RepairJson {
        title: repair_title(protocol, repair).to_string(),
        fixes: fixed_keywords(outcomes, repair),
        summary: repair_effect(protocol, outcomes, repair).to_string(),
        adds_cryptography_in_window: repair.adds_cryptography_in_window,
        new_keys: &repair.new_keys,
        added_work_ns: repair.added_work_ns,
        added_flight_ns: repair.added_flight_ns,
        text: &repair.text,
    }
}
