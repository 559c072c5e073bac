//! What an edit must leave as it is, although no claim asks for it.

use dbp_syntax::{FreshId, RoleId};

use crate::Model;
use crate::algebra::knowledge::{Holder, Knowledge};

/// What the honest execution of a protocol achieves.
pub(super) struct Virtues {
    /// For each role and value, whether the role comes to have it.
    learnt: Vec<bool>,
    /// For each value, whether it is used and yet an eavesdropper does not get it.
    hidden: Vec<Option<bool>>,
    /// For each role, how many parts it takes on trust.
    unchecked: Vec<usize>,
    warnings: Vec<&'static str>,
}

impl Virtues {
    /// `values` are those that an edited text shares with the original, by name.
    pub(super) fn new(model: &Model, values: &[&str]) -> Self {
        let (protocol, projection) = (model.protocol(), &model.projection);
        let id = |name: &&str| {
            protocol
                .fresh
                .iter()
                .position(|value| value.name.text == *name)
        };
        let ids: Vec<FreshId> = values.iter().filter_map(id).map(FreshId).collect();
        let roles = || (0..protocol.roles.len()).map(RoleId);
        let learnt = roles().flat_map(|role| {
            ids.iter()
                .map(move |&id| projection.has_since(role, id).is_some())
        });

        let mut terms = projection.terms.clone();
        let mut eavesdropper = Knowledge::new(Holder::Attacker(Vec::new()));
        for &message in &projection.narration.messages {
            eavesdropper.learn(&mut terms, message);
        }
        let hidden = ids.iter().map(|id| {
            let value = projection.narration.values[id.0];
            let is_used = projection
                .narration
                .messages
                .iter()
                .any(|&message| terms.contains(message, value));
            is_used.then(|| !eavesdropper.derives(&mut terms, value))
        });
        Self {
            hidden: hidden.collect(),
            learnt: learnt.collect(),
            unchecked: roles()
                .map(|role| projection.unchecked_parts(role))
                .collect(),
            warnings: model.diagnostics().iter().map(|found| found.code).collect(),
        }
    }

    /// Whether each role still learns and checks what it did, no secret goes public, and there is
    /// no new warning. An edit that fails here removes an attack by changing what the protocol is for.
    pub(super) fn survive_in(&self, edited: &Self) -> bool {
        let count =
            |warnings: &[&str], code: &str| warnings.iter().filter(|&&other| other == code).count();
        let mut hidden = self.hidden.iter().zip(&edited.hidden);
        self.learnt
            .iter()
            .zip(&edited.learnt)
            .all(|(old, new)| old <= new)
            && !hidden.any(|(&old, &new)| (old, new) == (Some(true), Some(false)))
            && self
                .unchecked
                .iter()
                .zip(&edited.unchecked)
                .all(|(old, new)| new <= old)
            && (edited.warnings.iter())
                .all(|code| count(&edited.warnings, code) <= count(&self.warnings, code))
    }
}
