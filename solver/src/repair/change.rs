//! One change to a narration, and the text that makes it. It only inserts, so comments and layout stay.

use std::sync::Arc;

use dbp_syntax::{MessageId, RoleId, Span, TextEdit};

use super::places::Location;

/// One change to a narration. Terms are as the repaired file writes them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Change {
    /// A name, a value, a public share, the challenge, or a MAC or signature becomes a new field.
    Add {
        /// The new field.
        term: String,
        /// Where.
        to: Location,
    },
    /// A constant goes in front, so that the term cannot pass for another.
    Tag {
        /// The constant.
        tag: String,
        /// Where.
        on: Location,
    },
    /// A value that was sent in the clear is encrypted or committed to.
    Hide {
        /// The value.
        term: String,
        /// What is sent in its place.
        replacement: String,
        /// Where.
        message: MessageId,
    },
    /// A role makes a new fresh value and sends it. The changes that follow put it into the answer.
    Challenge {
        /// The name that is declared for it.
        name: String,
        /// The role that makes it.
        maker: RoleId,
        /// The message that carries it.
        message: MessageId,
    },
}

#[derive(Clone, Debug)]
pub(super) struct Edit {
    pub(super) change: Change,
    pub(super) message: MessageId,
    /// How many symbols it adds.
    pub(super) size: usize,
    /// Whether it writes a new cipher, hash, MAC or signature into a timed message.
    pub(super) adds_cryptography_in_window: bool,
    /// The long-term key that it takes, if the protocol does not use that yet.
    pub(super) new_key: Option<String>,
    /// The new challenge that it uses.
    pub(super) needs: Option<Arc<Edit>>,
    pub(super) insertions: Vec<Insertion>,
}

/// Text that goes before and after a span.
#[derive(Clone, Debug)]
pub(super) struct Insertion {
    pub(super) around: Span,
    /// How many lists the span lies in.
    pub(super) depth: usize,
    /// Whether the result needs parentheses.
    pub(super) is_bare: bool,
    pub(super) before: String,
    pub(super) after: String,
}

impl Edit {
    pub(super) fn new(change: Change, message: MessageId, insertion: Insertion) -> Self {
        Self {
            change,
            message,
            size: 1,
            adds_cryptography_in_window: false,
            new_key: None,
            needs: None,
            insertions: vec![insertion],
        }
    }

    /// Its size, with that of the challenge that it needs.
    pub(super) fn full_size(&self) -> usize {
        self.size + self.needs.as_ref().map_or(0, |challenge| challenge.size)
    }

    /// Whether the two can be made together: one repair has one new challenge at most.
    pub(super) fn goes_with(&self, other: &Self) -> bool {
        let both = self.needs.as_ref().zip(other.needs.as_ref());
        both.is_none_or(|(this, that)| Arc::ptr_eq(this, that))
    }
}

/// Edits that go together, after the challenge that they need.
pub(super) fn completed<'a>(edits: &[&'a Edit]) -> Vec<&'a Edit> {
    let challenge = edits.iter().find_map(|edit| edit.needs.as_deref());
    challenge.into_iter().chain(edits.iter().copied()).collect()
}

/// The text edits for some edits together, in the order of the text.
pub(super) fn text_edits(edits: &[&Edit]) -> Vec<TextEdit> {
    // At one place, closing text goes from the inside out and opening text from the outside in.
    let mut pieces: Vec<(usize, isize, u8, &str)> = Vec::new();
    for insertion in edits.iter().flat_map(|edit| &edit.insertions) {
        let (around, depth) = (insertion.around, insertion.depth as isize + 1);
        pieces.extend([
            (around.start, depth, 1, &*insertion.before),
            (around.end, -depth, 0, &*insertion.after),
        ]);
        if insertion.is_bare {
            pieces.extend([(around.start, depth, 0, "("), (around.end, -depth, 1, ")")]);
        }
    }
    pieces.sort_by_key(|&(at, depth, layer, _)| (at, depth, layer));
    pieces.dedup();
    let places = pieces.chunk_by(|a, b| a.0 == b.0).map(|same| TextEdit {
        span: Span::new(same[0].0, same[0].0),
        text: same.iter().map(|piece| piece.3).collect(),
    });
    places.filter(|edit| !edit.text.is_empty()).collect()
}

/// The kind of line end that a text has.
pub(super) fn line_end(text: &str) -> &str {
    match text.find(['\r', '\n']).map(|at| &text[at..]) {
        Some(rest) if rest.starts_with("\r\n") => "\r\n",
        Some(rest) => &rest[..1],
        None => "\n",
    }
}
