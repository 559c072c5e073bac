//! One state of a document's text, and what follows from the text alone.

use std::sync::OnceLock;

use dbp_solver::{Bundle, Model};
use dbp_syntax::{MessageId, Token};

use crate::document::numbers::{Slot, slots};
use crate::document::text::Text;
use crate::error::Fault;

/// A text that never changes. It is parsed on first use, so a burst of edits is parsed once.
#[derive(Debug)]
pub(crate) struct Source {
    pub(crate) text: Text,
    parsed: OnceLock<(Model, Option<Fault>)>,
    tokens: OnceLock<Vec<Token>>,
    slots: OnceLock<Vec<Slot>>,
    honest_run: OnceLock<Option<Bundle>>,
}

impl Source {
    pub(crate) fn new(text: Text) -> Self {
        Self {
            text,
            parsed: OnceLock::new(),
            tokens: OnceLock::new(),
            slots: OnceLock::new(),
            honest_run: OnceLock::new(),
        }
    }

    /// The model; that of an empty file if there is a [`Source::fault`].
    pub(crate) fn model(&self) -> &Model {
        &self.parsed().0
    }

    /// The bug, if any, that kept the text from being read.
    pub(crate) fn fault(&self) -> Option<&Fault> {
        self.parsed().1.as_ref()
    }

    pub(crate) fn is_valid(&self) -> bool {
        self.fault().is_none() && self.model().is_valid()
    }

    pub(crate) fn tokens(&self) -> &[Token] {
        self.tokens
            .get_or_init(|| dbp_syntax::tokens(self.text.as_str()))
    }

    pub(crate) fn slots(&self) -> &[Slot] {
        self.slots
            .get_or_init(|| slots(&self.text, self.tokens(), self.model().protocol()))
    }

    /// The number that a message will have once the broken ones above it are mended.
    pub(crate) fn number(&self, id: MessageId) -> usize {
        let start = self.model().protocol().messages[id.0].span.start;
        self.slots().partition_point(|slot| slot.start <= start)
    }

    pub(crate) fn honest_run(&self) -> Option<&Bundle> {
        let run = || Fault::catch(|| self.model().honest_run()).ok().flatten();
        self.honest_run.get_or_init(run).as_ref()
    }

    fn parsed(&self) -> &(Model, Option<Fault>) {
        self.parsed
            .get_or_init(|| match Fault::catch(|| Model::new(self.text.as_str())) {
                Ok(model) => (model, None),
                Err(fault) => (Model::new(""), Some(fault)),
            })
    }
}
