//! An edited text, checked one claim at a time and only as far as is asked.

use std::cell::OnceCell;

use dbp_syntax::TextEdit;

use crate::check::decide::{Answer, Decider};
use crate::check::verdict::Ruling;
use crate::query::Budget;
use crate::{Model, Options};

/// A text with edits made that are in its order and do not overlap.
pub(super) fn edited(text: &str, edits: &[TextEdit]) -> String {
    let mut text = text.to_owned();
    for edit in edits.iter().rev() {
        text.replace_range(edit.span.range(), &edit.text);
    }
    text
}

/// A verdict without its evidence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Standing {
    Attacked,
    Safe { unbounded: bool },
    Unknown,
}

pub(super) struct Trial<'a> {
    model: &'a Model,
    decider: Decider<'a>,
    answers: Vec<OnceCell<Answer>>,
}

impl<'a> Trial<'a> {
    pub(super) fn new(model: &'a Model, options: &Options, budget: Budget) -> Self {
        let mut decider = model.decider(options, budget);
        if let Some(prover) = &mut decider.prover {
            prover.is_shortcut = true;
        }
        Self {
            model,
            decider,
            answers: model
                .claims
                .queries
                .iter()
                .map(|_| OnceCell::new())
                .collect(),
        }
    }

    pub(super) fn standing(&self, claim: usize) -> Standing {
        let claims = &self.model.claims;
        let answer = |query: usize| {
            let decide = || {
                self.decider
                    .decide(&claims.queries[query], self.decider.budget.clone())
            };
            self.answers[query].get_or_init(decide)
        };
        match claims.claims.get(claim).map(|claim| claim.ruling(answer)) {
            Some(Ruling::Attack(..)) => Standing::Attacked,
            Some(Ruling::Safe { unbounded, .. }) => Standing::Safe { unbounded },
            Some(Ruling::Unknown(_)) | None => Standing::Unknown,
        }
    }
}
