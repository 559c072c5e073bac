//! Message numbers, and the ideal time of flight of each `timed` block.

use dbp_report::{distance, duration};
use dbp_syntax::{MessageId, Span};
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
    let text = document.text();
    let messages = document.protocol().messages.iter().enumerate();
    messages.filter_map(move |(index, message)| {
        let start = message.span.start;
        let label = format!("{}.", MessageId(index).number());
        let written = text.slice(Span::new(text.line(text.line_of(start)).start, start));
        (written.trim() != label).then(|| InlayHint {
            padding_right: Some(true),
            ..hint(document, start, label)
        })
    })
}

fn times(document: &Snapshot) -> impl Iterator<Item = InlayHint> {
    let windows = document.source.honest_run().map(|run| &run.windows);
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
