//! The difference between two texts, as small edits, and where it takes a span.

use std::ops::Range;
use std::time::Duration;

use dbp_syntax::{Span, TextEdit};
use similar::{Algorithm, DiffTag};
use web_time::Instant;

/// After this the edits get coarser, but stay right.
const PATIENCE: Duration = Duration::from_millis(50);

/// The edits that turn one text into another, in the order of the text.
#[derive(Debug)]
pub(crate) struct Diff(Vec<TextEdit>);

impl Diff {
    /// Compares lines first, so that a message keeps its identity, then words in changed lines.
    pub(crate) fn new(old: &str, new: &str) -> Self {
        let deadline = Instant::now() + PATIENCE;
        let mut edits = Vec::new();
        for (was, is) in changes(&lines(old), &lines(new), deadline) {
            let (old, new) = (&old[was.clone()], &new[is]);
            for (out, put) in changes(&words(old), &words(new), deadline) {
                edits.push(TextEdit {
                    span: Span::new(was.start + out.start, was.start + out.end),
                    text: new[put].to_owned(),
                });
            }
        }
        Self(edits)
    }

    pub(crate) fn edits(&self) -> &[TextEdit] {
        &self.0
    }

    /// What is left of a span in the new text; empty if it was deleted.
    pub(crate) fn follow(&self, span: Span) -> Span {
        let end = self.shift(span.end, |edit| edit.span.start < span.end, |put| put);
        let start = self.shift(span.start, |edit| edit.span.start <= span.start, |_| 0);
        Span::new(start.min(end), end)
    }

    /// Moves an offset over the edits that are `before` it. If it lies in one, `inside` picks its
    /// place from the length of the replacement.
    fn shift(
        &self,
        offset: usize,
        before: impl Fn(&TextEdit) -> bool,
        inside: impl Fn(usize) -> usize,
    ) -> usize {
        let (mut old, mut new) = (0, 0);
        for edit in self.0.iter().take_while(|edit| before(edit)) {
            new += edit.span.start - old;
            if offset < edit.span.end {
                return new + inside(edit.text.len());
            }
            new += edit.text.len();
            old = edit.span.end;
        }
        new + offset - old
    }
}

/// The byte ranges that differ between two texts, each cut into pieces.
fn changes(old: &[&str], new: &[&str], deadline: Instant) -> Vec<(Range<usize>, Range<usize>)> {
    let bytes = |pieces: &[&str]| pieces.iter().map(|piece| piece.len()).sum::<usize>();
    let mut changes: Vec<(Range<usize>, Range<usize>)> = Vec::new();
    let (mut old_at, mut new_at) = (0, 0);
    for op in similar::capture_diff_slices_deadline(Algorithm::Myers, old, new, Some(deadline)) {
        let was = old_at..old_at + bytes(&old[op.old_range()]);
        let is = new_at..new_at + bytes(&new[op.new_range()]);
        (old_at, new_at) = (was.end, is.end);
        match changes.last_mut() {
            _ if op.tag() == DiffTag::Equal => {}
            Some(last) if last.0.end == was.start => (last.0.end, last.1.end) = (was.end, is.end),
            _ => changes.push((was, is)),
        }
    }
    changes
}

fn lines(text: &str) -> Vec<&str> {
    cut(text, |last, _| matches!(last, '\n' | '\r'))
}

fn words(text: &str) -> Vec<&str> {
    cut(text, |last, next| {
        !(last.is_alphanumeric() && next.is_alphanumeric())
    })
}

/// Cuts a text between two characters wherever `between` says so, but never inside CRLF, where
/// the client has no position.
fn cut(text: &str, between: impl Fn(char, char) -> bool) -> Vec<&str> {
    let mut pieces = Vec::new();
    let mut start = 0;
    for (last, (at, next)) in text.chars().zip(text.char_indices().skip(1)) {
        if between(last, next) && (last, next) != ('\r', '\n') {
            pieces.push(&text[start..at]);
            start = at;
        }
    }
    pieces.extend((start < text.len()).then(|| &text[start..]));
    pieces
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    fn followed<'a>(old: &str, part: &str, new: &'a str) -> &'a str {
        let start = old.find(part).unwrap();
        &new[Diff::new(old, new)
            .follow(Span::new(start, start + part.len()))
            .range()]
    }

    #[test]
    fn a_span_follows_its_text() {
        let old = "a\nV -> P: nv\nb\n";
        let follow = |new| followed(old, "V -> P: nv", new);
        assert_eq!(follow("x\ny\na\nV -> P: nv\n"), "V -> P: nv");
        assert_eq!(follow("a\n  V -> P: nv // why\nb\n"), "V -> P: nv");
        assert_eq!(follow("a\nW -> P: other\nb\n"), "W -> P: other");
        assert_eq!(follow("a\nb\n"), "");
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn the_edits_give_the_new_text(old in "[ab é\r\n]{0,30}", new in "[ab é\r\n]{0,30}") {
            let diff = Diff::new(&old, &new);
            let mut text = old.clone();
            for edit in diff.edits().iter().rev() {
                text.replace_range(edit.span.range(), &edit.text);
            }
            prop_assert_eq!(&text, &new);
            for (at, _) in old.char_indices() {
                prop_assert!(new.get(diff.follow(Span::new(at, old.len())).range()).is_some());
            }
        }
    }
}
