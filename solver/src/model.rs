//! A protocol with its strands: the door to everything that the solver does.

use dbp_syntax::{DEFAULT_RUNS, Diagnostic, MAX_RUNS, Protocol, RoleId, Severity, Span};

use crate::check::claims::Claims;
use crate::check::decide::Decider;
use crate::engine::paper;
use crate::engine::proof::Prover;
use crate::engine::search::Groundwork;
use crate::projection::{Projection, lint};
use crate::query::Budget;
use crate::timing::Timer;
use crate::{Bundle, ClaimView, Engine, Options, Outcome, Property, Strand, stack};

/// How many runs beyond those of the honest execution an attack may have, unless the file says.
const SPARE_RUNS: usize = 2;

/// A protocol, read and projected to strands. A broken file gives a model too.
///
/// ```
/// use dbp_solver::{Model, Options, Verdict};
///
/// let model = Model::new(
///     "protocol Plain\nroles A, B\nfresh A: k\nA -> B: k\nclaim A: secret k\n",
/// );
/// let outcomes = model.check(&Options::default());
/// assert!(matches!(outcomes[0].verdict, Verdict::Attack(_)));
/// ```
#[derive(Debug)]
pub struct Model {
    pub(crate) text: String,
    protocol: Protocol,
    diagnostics: Vec<Diagnostic>,
    pub(crate) projection: Projection,
    /// Empty if the text has errors.
    pub(crate) claims: Claims,
}

impl Model {
    /// Parses and projects a text.
    pub fn new(text: &str) -> Self {
        let (protocol, mut diagnostics) = dbp_syntax::parse(text);
        stack::with_room(|| {
            let mut projection = Projection::new(&protocol);
            lint(text, &protocol, &mut projection, &mut diagnostics);
            let mut model = Self {
                text: text.to_owned(),
                protocol,
                diagnostics,
                projection,
                claims: Claims::default(),
            };
            if model.is_valid() {
                model.claims = Claims::new(&model.protocol, &mut model.projection);
                model.apply_limit();
            }
            model
        })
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

    /// The strand of one of the protocol's roles.
    pub fn strand(&self, role: RoleId) -> Strand {
        stack::with_room(|| self.projection.strand(&self.protocol, role))
    }

    /// The claim with this index in `Protocol::claims`, or `None` if the text has errors.
    pub fn claim(&self, index: usize) -> Option<ClaimView> {
        let exists = self.is_valid() && index < self.protocol.claims.len();
        exists.then(|| stack::with_room(|| self.projection.claim(&self.protocol, index)))
    }

    /// What `role` can put in a message that starts at byte `offset`: the fresh values, keys and
    /// abbreviations that it has by then, and the parts that it can only forward.
    pub fn available(&self, role: RoleId, offset: usize) -> Vec<String> {
        stack::with_room(|| self.projection.available(&self.protocol, role, offset))
    }

    /// The honest execution with the prover at `far`, or `None` if the text has errors. It has one
    /// window for each `timed` block.
    pub fn honest_run(&self) -> Option<Bundle> {
        let timer = Timer {
            protocol: &self.protocol,
            projection: &self.projection,
        };
        let honest = || timer.honest(&mut self.projection.terms.clone());
        self.is_valid().then(|| stack::with_room(honest))
    }

    /// Checks every claim, on the current `rayon` pool. A text with errors has no results.
    pub fn check(&self, options: &Options) -> Vec<Outcome> {
        self.check_where(options, |_, _, _| true)
    }

    /// Checks only the claims that are `wanted`, by the property, role and span of their outcomes.
    pub fn check_where(
        &self,
        options: &Options,
        wanted: impl Fn(Property, RoleId, Span) -> bool,
    ) -> Vec<Outcome> {
        let claims = &self.claims.claims;
        let wanted: Vec<bool> = claims
            .iter()
            .map(|c| wanted(c.property, c.role, c.span))
            .collect();
        let decider = self.decider(options, Budget::new(options));
        stack::with_room(|| {
            let mut outcomes;
            if wanted.contains(&false) {
                outcomes = decider.outcomes(&self.claims.only(&wanted));
                outcomes.retain(|outcome| {
                    claims
                        .iter()
                        .zip(&wanted)
                        .any(|(claim, &is_wanted)| is_wanted && claim.has(outcome))
                });
            } else {
                outcomes = decider.outcomes(&self.claims);
            }
            if options.assumptions {
                decider.try_assumptions(&mut outcomes);
            }
            outcomes
        })
    }

    /// For each point, whether a dishonest prover there can pass by itself for the claimed point of
    /// the scene with this index, or `None` if the solver cannot tell.
    pub fn passes_alone(
        &self,
        scene: usize,
        points: &[[f64; 3]],
        options: &Options,
    ) -> Vec<Option<bool>> {
        let mut claims = self.claims.claims.iter();
        let Some(claim) = claims.find(|claim| claim.property == Property::Position(scene)) else {
            return vec![None; points.len()];
        };
        let decider = self.decider(options, Budget::new(options));
        stack::with_room(|| decider.passes_alone(&self.claims.queries[claim.query], points))
    }

    /// Works out how far the verifiers' `limit` lets a relay reach, if there is one.
    fn apply_limit(&mut self) {
        let timer = Timer {
            protocol: &self.protocol,
            projection: &self.projection,
        };
        let ranges_m = timer.relay_ranges_m();
        for claim in &mut self.claims.claims {
            let round = claim.rounds().first();
            claim.relay_range_m = round.and_then(|&round| timer.relay_range_m(&ranges_m, round));
        }
        if let Some(warning) = timer.relay_warning(&ranges_m) {
            let at = self
                .diagnostics
                .partition_point(|d| d.span.start <= warning.span.start);
            self.diagnostics.insert(at, warning);
        }
    }

    pub(crate) fn decider(&self, options: &Options, budget: Budget) -> Decider<'_> {
        let bound = match self.protocol.sets_runs {
            true => self.protocol.runs,
            false => DEFAULT_RUNS.max(self.projection.honest_runs() + SPARE_RUNS),
        };
        let own = match options.engine {
            Engine::Search => bound,
            Engine::Paper => bound.min(paper::DEFAULT_RUNS),
        };
        Decider {
            protocol: &self.protocol,
            projection: &self.projection,
            engine: options.engine,
            runs: options.runs.unwrap_or(own).clamp(1, MAX_RUNS),
            prover: options.proofs.then(|| Prover {
                budget: budget.clone(),
                is_shortcut: false,
                ledger: None,
            }),
            groundwork: Groundwork::new(&self.projection).into(),
            budget,
        }
    }
}
