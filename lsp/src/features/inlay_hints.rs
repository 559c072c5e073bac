//! Message numbers, and the ideal time of flight of each window.

use dbp_report::{distance, duration};
use gen_lsp_types::{InlayHint, Range};

use crate::document::snapshot::Snapshot;
use crate::document::text::touches;

pub(crate) fn hints(document: &Snapshot, range: Range) -> Vec<InlayHint> {
    let visible = document.text().span(range);
    let mut hints: Vec<_> = numbers(document).chain(times(document)).collect();
    hints.retain(|hint| touches(visible, document.text().offset(hint.position)));
    hints.sort_by_key(|hint| hint.position);
    hints
}

fn numbers(document: &Snapshot) -> impl Iterator<Item = InlayHint> {
    let slots = document.source.slots().iter().zip(1..);
    slots.filter_map(|(slot, number): (_, usize)| {
        let label = format!("{number}.");
        let written = slot
            .label
            .map(|token| (document.text().slice(token.span), token.span.start));
        let at = match written {
            Some((written, _)) if written == label => return None,
            Some((name, start)) if !name.starts_with(|c: char| c.is_ascii_digit()) => start,
            _ => slot.start,
        };
        Some(InlayHint {
            padding_right: Some(true),
            ..hint(document, at, label)
        })
    })
}

fn times(document: &Snapshot) -> impl Iterator<Item = InlayHint> {
    // In a file with scenes alone, nobody stands at `far`.
    let has_far = !document.protocol().scenarios.is_empty();
    let run = has_far.then(|| document.source.honest_run()).flatten();
    let windows = run.map(|run| &run.windows);
    let rounds = document.protocol().timed.iter();
    rounds
        .zip(windows.into_iter().flatten())
        .map(|(round, window)| {
            let (time, far) = (window.timing.ideal_ns, window.timing.true_distance_m);
            let label = format!(
                "ideal time of flight {} at {}",
                duration(time),
                distance(far)
            );
            let tooltip = "From Request to Response, with the honest prover at `far`.";
            InlayHint {
                padding_left: Some(true),
                tooltip: Some(tooltip.into()),
                ..hint(document, round.span.end, label)
            }
        })
}

fn hint(document: &Snapshot, offset: usize, label: String) -> InlayHint {
    InlayHint {
        position: document.text().position(offset),
        label: label.into(),
        kind: None,
        text_edits: None,
        tooltip: None,
        padding_left: None,
        padding_right: None,
        data: None,
    }
}
