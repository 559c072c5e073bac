//! The repairs for all attacks on one file, for a terminal or as JSON.

use dbp_solver::{Outcome, Repair, Repairs};
use dbp_syntax::Protocol;
use serde::Serialize;

use crate::checked::Checked;
use crate::json::print;
use crate::repair::{no_repair, repair_effect, repair_title};

/// A search for repairs, with the index of the outcome that it is for.
pub(crate) type Searched = (usize, Repairs);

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

/// Each repair once, although it may be found for several attacks.
pub(crate) fn distinct(searches: &[Searched]) -> Vec<&Repair> {
    let mut repairs: Vec<&Repair> = Vec::new();
    for repair in searches.iter().flat_map(|(_, search)| &search.found) {
        if repairs.iter().all(|other| other.text != repair.text) {
            repairs.push(repair);
        }
    }
    repairs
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
    let mut fixes: Vec<_> = repair
        .fixes
        .iter()
        .map(|&c| outcomes[c].property.keyword())
        .collect();
    fixes.dedup();
    RepairJson {
        title: repair_title(protocol, repair).to_string(),
        fixes,
        summary: repair_effect(protocol, outcomes, repair).to_string(),
        adds_cryptography_in_window: repair.adds_cryptography_in_window,
        added_work_ns: repair.added_work_ns,
        added_flight_ns: repair.added_flight_ns,
        text: &repair.text,
    }
}
