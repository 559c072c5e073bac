//! A few words for a result, which tell it from the others of its statement.

use dbp_report::{expectation, inert, label_in};
use dbp_solver::{Outcome, Verdict};

use crate::document::results::{Results, is_alike, is_same_claim};

/// The claim's keyword, with its topic where that is one of several: `mafia`, `secret k`.
pub(super) fn name(
    results: &Results,
    outcome: &Outcome,
    is_rival: impl Fn(&Outcome) -> bool,
) -> String {
    const LONGEST: usize = 24;
    let keyword = outcome.property.keyword();
    let mut alike = results.outcomes().iter().filter(|o| is_alike(o, outcome));
    let has_rival = alike.any(|other| !is_same_claim(other, outcome) && is_rival(other));
    let Some(term) = results.topic(outcome).filter(|_| has_rival) else {
        return keyword.to_owned();
    };
    // VS Code draws `$(name)` as an icon.
    let mut term = inert(&results.solve.source.text.excerpt(term)).replace("$(", "$ (");
    if let Some((cut, _)) = term.char_indices().nth(LONGEST) {
        term.replace_range(cut.., "…");
    }
    format!("{keyword} {term}")
}

/// `distance: safe (up to 4 runs)`.
pub(super) fn full(results: &Results, outcome: &Outcome) -> String {
    let name = name(results, outcome, |other| other.span == outcome.span);
    label_in(results.protocol(), outcome).replacen(outcome.property.keyword(), &name, 1)
}

/// `distance: safe ≤4`, of which four fit on a line.
pub(super) fn short(results: &Results, outcome: &Outcome) -> String {
    let is_expected = expectation(results.protocol(), outcome).is_some();
    let verdict = match &outcome.verdict {
        Verdict::Attack(_) if is_expected => "known".to_owned(),
        Verdict::Attack(_) => "attack".to_owned(),
        Verdict::Safe(safe) if safe.unbounded => "safe".to_owned(),
        Verdict::Safe(_) => format!("safe ≤{}", outcome.runs),
        Verdict::Unknown(_) => "unknown".to_owned(),
    };
    let name = name(results, outcome, |other| other.span == outcome.span);
    format!("{name}: {verdict}")
}
