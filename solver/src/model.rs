//! A protocol with its strands: the door to everything that the solver does.

use dbp_syntax::{Diagnostic, Protocol, RoleId, Severity};

use crate::{Bundle, ClaimView, Options, Outcome, Strand};

/// A protocol, read and projected to strands. A broken file gives a model too.
#[derive(Debug)]
pub struct Model {
    protocol: Protocol,
    diagnostics: Vec<Diagnostic>,
}

impl Model {
    /// Parses and projects a text.
    pub fn new(text: &str) -> Self {
        let (protocol, diagnostics) = dbp_syntax::parse(text);
        Self {
            protocol,
            diagnostics,
        }
    }

    /// The tree.
    pub fn protocol(&self) -> &Protocol {
        &self.protocol
    }

    /// Syntax, name and executability errors, and warnings, in the order of the text.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Whether the text is free of errors.
    pub fn is_valid(&self) -> bool {
        let mut severities = self.diagnostics.iter().map(|d| d.severity);
        severities.all(|severity| severity != Severity::Error)
    }

    /// A role's strand.
    pub fn strand(&self, _role: RoleId) -> Strand {
        unimplemented!()
    }

    /// The claim with this index in `Protocol::claims`, or `None` if the text has errors.
    pub fn claim(&self, _index: usize) -> Option<ClaimView> {
        unimplemented!()
    }

    /// What `role` can put in a message that starts at byte `offset`: the fresh values, keys and
    /// abbreviations that it has by then, and the parts that it can only forward.
    pub fn available(&self, _role: RoleId, _offset: usize) -> Vec<String> {
        unimplemented!()
    }

    /// The honest execution with the prover at `far`, or `None` if the text has errors. It has one
    /// window for each `timed` block.
    pub fn honest_run(&self) -> Option<Bundle> {
        unimplemented!()
    }

    /// Checks every claim, on the current `rayon` pool. A text with errors has no results.
    pub fn check(&self, _options: &Options) -> Vec<Outcome> {
        unimplemented!()
    }
}
