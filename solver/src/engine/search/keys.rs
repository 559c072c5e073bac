//! A lemma that the search proves first: the long-term secrets of honest agents stay secret.
//!
//! Where a key is used as a mask, nearly every branch asks for it, and each would try all over
//! again to unmask it. The lemma asks once. It looks only at the first such key that the attacker
//! gets, and so may take all others to be secret. A kind of key that fails is left out of the lemma,
//! and the others are tried again. Where the search is long, the lemma also takes in the fresh values
//! of runs between honest agents: those that a proof covers, and under derivations the others too.

use dbp_syntax::FreshId;

use super::meter::Coverage;
use super::order::Vertex;
use super::state::Goal;
use super::{Flow, Search, Stop};
use crate::Reason;
use crate::algebra::bindings::Honesty;
use crate::algebra::term::{Maker, Op, Shape, Sort, Term, TermList, Terms, Unary};
use crate::projection::Projection;
use crate::query::Searcher;

/// The steps at lower bounds after which a proof of secrets is worth its time.
const STEPS_BEFORE_SECRETS: u64 = 400;

/// A kind of secret.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Own(Unary),
    Shared,
    /// A fresh value of a run whose agents are all honest.
    Fresh(FreshId),
}

impl Kind {
    fn is_fresh(&self) -> bool {
        matches!(self, Self::Fresh(_))
    }

    fn of(terms: &Terms, term: Term) -> Option<Self> {
        match terms.shape(term) {
            Shape::Unary(function @ (Unary::Sk | Unary::Private(_)), _) => {
                Some(Self::Own(function))
            }
            Shape::Binary(Op::Sh, ..) => Some(Self::Shared),
            Shape::Fresh(id, _) => Some(Self::Fresh(id)),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Unproved,
    /// The search is about the lemma, not the claim. Its first goal is the key.
    OnTrial,
    ProvedWithinBound,
    Proved,
}

/// What is known of the long-term secrets of honest agents.
#[derive(Debug)]
pub(super) struct Keys {
    stage: Stage,
    /// The kinds that are not known to be at risk.
    kinds: Vec<Kind>,
    /// Those of fresh values that are not either, while the lemma is not about them.
    fresh: Vec<Kind>,
    /// The fresh values that need no trial, once the ally has been asked.
    proved: Option<Vec<FreshId>>,
}

impl Keys {
    pub(super) fn new(projection: &Projection) -> Self {
        let values = projection.narration.values.iter();
        let mut kinds = vec![Kind::Own(Unary::Sk), Kind::Shared];
        kinds.extend(values.filter_map(|&value| Kind::of(&projection.terms, value)));
        let (fresh, kinds) = kinds.into_iter().partition(Kind::is_fresh);
        Self {
            stage: Stage::Unproved,
            kinds,
            fresh,
            proved: None,
        }
    }

    /// Forgets what trials have shown.
    pub(super) fn start_again(&mut self, projection: &Projection) {
        *self = Self {
            proved: self.proved.take(),
            ..Self::new(projection)
        };
    }

    pub(super) fn is_on_trial(&self) -> bool {
        self.stage == Stage::OnTrial
    }

    pub(super) fn is_settled(&self) -> bool {
        matches!(self.stage, Stage::Proved | Stage::ProvedWithinBound)
    }

    /// Forgets what held only within the last bound.
    pub(super) fn raise_bound(&mut self) {
        if self.is_bounded() {
            self.stage = Stage::Unproved;
            self.narrow();
        }
    }

    fn narrow(&mut self) {
        self.fresh
            .extend(self.kinds.extract_if(.., |kind| kind.is_fresh()));
    }

    pub(super) fn can_widen(&self) -> bool {
        !self.fresh.is_empty()
    }

    pub(super) fn is_bounded(&self) -> bool {
        self.stage == Stage::ProvedWithinBound
    }

    /// Whether the lemma keeps a term from the attacker, if its holders are honest.
    pub(super) fn covers(&self, terms: &Terms, term: Term) -> bool {
        Kind::of(terms, term).is_some_and(|kind| {
            let mut proved = self.proved.iter().flatten();
            (self.stage != Stage::Unproved && self.kinds.contains(&kind))
                || proved.any(|&id| kind == Kind::Fresh(id))
        })
    }

    /// What a branch leaves out by relying on the lemma for the goal with this index, or `None` if
    /// that goal is the one on trial.
    pub(super) fn meets_bound(&self, goal: usize) -> Option<bool> {
        (goal != 0 || !self.is_on_trial()).then_some(self.stage == Stage::ProvedWithinBound)
    }
}

impl Search<'_> {
    /// Has the ally prove which fresh values stay secret, once the search is long enough for that.
    pub(super) fn ask_for_secrets(&mut self) {
        if self.keys.proved.is_none() && self.meter.steps >= STEPS_BEFORE_SECRETS {
            self.keys.proved = self.ally.map(|ally| ally.secret_values());
        }
    }

    /// Settles the lemma at the present bound, unless it is cut short.
    pub(super) fn prove_lemma(&mut self) -> Flow {
        self.keys.stage = Stage::OnTrial;
        let trial = self.try_keys();
        self.keys.stage = match trial {
            Ok(coverage) if coverage.met_bound => Stage::ProvedWithinBound,
            Ok(_) => Stage::Proved,
            Err(_) => Stage::Unproved,
        };
        trial.map(drop)
    }

    /// The same with fresh values in the lemma too. If that is cut short, it stays as it was.
    pub(super) fn prove_wider_lemma(&mut self) -> Flow {
        let stage = self.keys.stage;
        self.keys.kinds.append(&mut self.keys.fresh);
        self.prove_lemma().inspect_err(|_| {
            self.keys.narrow();
            self.keys.stage = stage;
        })
    }

    /// Drops kinds of key from the lemma until it holds for those that are left.
    fn try_keys(&mut self) -> Result<Coverage, Stop> {
        let (mut next, mut all) = (0, Coverage::default());
        while let Some(&kind) = self.keys.kinds.get(next) {
            match self.afresh(|search| search.try_first_key(kind)) {
                Ok(coverage) if coverage.skipped.is_none() => {
                    all.met_bound |= coverage.met_bound;
                    next += 1;
                }
                Err(stop @ (Stop::Proved | Stop::Early(Reason::Timeout | Reason::Cancelled))) => {
                    return Err(stop);
                }
                Ok(_) | Err(_) => {
                    self.keys.kinds.remove(next);
                    (next, all) = (0, Coverage::default());
                }
            }
        }
        Ok(all)
    }

    /// Searches for a way to a key of this kind whose holders are honest.
    fn try_first_key(&mut self, kind: Kind) -> Flow {
        if let Kind::Fresh(id) = kind {
            return (0..2).try_for_each(|run| self.try_value(id, run));
        }
        let sorts = self.projection.agent_sorts();
        for &first in &sorts {
            match kind {
                Kind::Own(function) => {
                    self.try_key(&[first], |agents| Shape::Unary(function, agents[0]))?
                }
                Kind::Fresh(_) => {}
                Kind::Shared => sorts.iter().try_for_each(|&second| {
                    self.try_key(&[first, second], |agents| {
                        Shape::Binary(Op::Sh, agents[0], agents[1])
                    })
                })?,
            }
        }
        Ok(())
    }

    /// Searches for a way to a fresh value of the claiming run, or of the one after it.
    fn try_value(&mut self, id: FreshId, run: usize) -> Flow {
        let Some(maker) = self.projection.maker(id) else {
            return Ok(());
        };
        self.case(|search| {
            let (term, at) = (
                search.terms().intern(Shape::Fresh(id, Maker::run(run))),
                search.state.order.vertex(),
            );
            search.put_on_trial(term, at);
            search.add_claimants(1)
                && (if run == 0 {
                    maker == search.query.role
                } else {
                    search.add_run(maker)
                })
                && search
                    .holders(term)
                    .into_iter()
                    .all(|agent| search.state.bindings.assume(agent, Honesty::Honest))
        })
    }

    fn put_on_trial(&mut self, term: Term, at: Vertex) {
        self.state.add(match self.uses_barriers() {
            true => Goal::Know { term, by: at },
            false => Goal::Derive { term, at },
        });
    }

    /// Whether barriers have a key on trial, and it is lost at this moment.
    pub(super) fn is_moment_of_loss(&self, moment: Vertex) -> bool {
        self.keys.is_on_trial()
            && matches!(self.state.goals[0].0, Goal::Know { by, .. } if by == moment)
    }

    /// The agents who must be honest for the lemma to keep a term secret. None if it is no secret, or
    /// that of a run which is yet to be added.
    pub(super) fn holders(&self, term: Term) -> TermList {
        let terms = &self.state.bindings.terms;
        match terms.shape(term) {
            Shape::Fresh(_, Maker::Run(run)) => {
                let run = self.state.runs.get(usize::from(run));
                let cast = run.map(|run| &run.instance.variables[..self.projection.roles.len()]);
                TermList::from_slice(cast.unwrap_or_default())
            }
            _ => terms.key_holders(term),
        }
    }

    /// Whether the lemma keeps a term from the attacker.
    pub(super) fn is_kept(&self, term: Term) -> bool {
        self.is_covered_with(term, |holder| holder == Honesty::Honest)
    }

    /// Whether a term is a secret that it keeps if the holders that are open turn out honest.
    pub(super) fn may_be_kept(&self, term: Term) -> bool {
        self.is_covered_with(term, |holder| holder != Honesty::Dishonest)
    }

    /// Whether a term is a secret of the lemma's, all of whose holders pass a test.
    fn is_covered_with(&self, term: Term, test: impl Fn(Honesty) -> bool) -> bool {
        let bindings = &self.state.bindings;
        self.keys.covers(&bindings.terms, term) && {
            let holders = self.holders(term);
            !holders.is_empty() && holders.iter().all(|&agent| test(bindings.honesty(agent)))
        }
    }

    fn try_key(&mut self, holders: &[Sort], key: impl FnOnce(&[Term]) -> Shape) -> Flow {
        self.case(|search| {
            let bindings = &mut search.state.bindings;
            let agents: TermList = holders
                .iter()
                .map(|&sort| bindings.new_variable(sort))
                .collect();
            let term = bindings.terms.intern(key(&agents));
            let at = search.state.order.vertex();
            search.put_on_trial(term, at);
            let mut agents = agents.into_iter();
            agents.all(|agent| search.state.bindings.assume(agent, Honesty::Honest))
                && search.add_claimants(1)
        })
    }

    /// Whether a term is, or has as a field, a key that the lemma keeps from the attacker.
    pub(super) fn has_kept_key(&self, term: Term) -> bool {
        let fields = self.state.bindings.terms.fields(term);
        fields.into_iter().any(|field| self.is_kept(field))
    }
}
