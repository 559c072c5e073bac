//! The cases in which the attacker first gets a term.

use dbp_syntax::RoleId;
use smallvec::SmallVec;

use super::bindings::Honesty;
use super::keys::Keys;
use super::order::Vertex;
use super::sources::{Clear, Spot, Walk};
use super::state::{Goal, Span, Status, Want, Way};
use super::{Flow, Search};
use crate::algebra::term::{Op, Shape, Term, TermList};
use crate::query::Searcher;

/// Whose send holds a spot.
#[derive(Clone, Copy, Debug)]
enum Sender {
    Given,
    Run(usize),
    New(RoleId),
}

/// A spot that may hold a wanted term.
#[derive(Clone, Copy, Debug)]
pub(super) struct Source {
    sender: Sender,
    spot: usize,
}

impl Source {
    /// The run that it is in, unless that is yet to be added.
    pub(super) fn run(self) -> Option<usize> {
        match self.sender {
            Sender::Run(run) => Some(run),
            Sender::Given | Sender::New(_) => None,
        }
    }
}

pub(super) type SourceList = SmallVec<[Source; 8]>;

/// Which spots may give a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Need {
    Any,
    /// Whole fields that are no variables.
    Plain,
    /// All the others: summands and variables.
    Indirect,
}

impl Search<'_> {
    pub(super) fn need(&self, term: Term) -> Need {
        if self.plain.contains(&term) {
            Need::Plain
        } else {
            Need::Any
        }
    }

    pub(super) fn ways_to_derive(&self, term: Term, need: Need) -> usize {
        let bindings = &self.state.bindings;
        let holders = bindings.terms.key_holders(term);
        let corruptible = |agent: &&Term| bindings.honesty(**agent) != Honesty::Honest;
        let mut arguments = bindings.terms.arguments(term).into_iter();
        let is_composable = bindings.terms.is_composable(term)
            && !arguments.any(|argument| self.has_kept_key(argument));
        let own = holders.iter().filter(corruptible).count() + usize::from(is_composable);
        match self.keys {
            Keys::Kept | Keys::KeptWithinBound | Keys::OnTrial if !holders.is_empty() => own,
            _ => own + self.weigh(&self.sources_of(term, need)),
        }
    }

    /// A new run costs more than one that is there, and a variable more than a term.
    pub(super) fn weigh(&self, sources: &[Source]) -> usize {
        let weight = |&source: &Source| {
            let is_open = self
                .state
                .bindings
                .as_open(self.spot(source).1.term)
                .is_some();
            1 + usize::from(is_open) + usize::from(matches!(source.sender, Sender::New(_)))
        };
        sources.iter().map(weight).sum()
    }

    pub(super) fn branch_derive(&mut self, goal: usize, term: Term, at: Vertex) -> Flow {
        let term = self.state.bindings.apply(term);
        let need = self.need(term);
        self.state.set_status(goal, Status::Derived(Way::Own));
        for holder in self.terms().key_holders(term) {
            self.case(|search| search.state.bindings.assume(holder, Honesty::Dishonest))?;
            if !self.state.bindings.assume(holder, Honesty::Honest) {
                return Ok(());
            }
        }
        if !self.terms().key_holders(term).is_empty() && self.is_key_kept(goal) {
            return Ok(());
        }
        let want = Want::Term { term, at };
        let mut sources = self.sources_of(term, need);
        let in_sum = |source: &Source| self.spot(*source).1.sum.is_some();
        let is_masked = sources.iter().any(in_sum);
        sources.retain(|source| !in_sum(source));
        let is_plain = |source: &Source| {
            let is_open = self
                .state
                .bindings
                .as_open(self.spot(*source).1.term)
                .is_some();
            !is_open && !matches!(source.sender, Sender::New(_))
        };
        // The plainest explanation goes first, since the first attack found is the one shown.
        let (plain, devious): (SourceList, SourceList) = sources.into_iter().partition(is_plain);
        self.branch_sources(&plain, &want, Some(goal))?;
        if self.terms().is_composable(term) {
            self.case(|search| {
                for argument in search.terms().arguments(term) {
                    search.state.know(argument, at);
                }
                true
            })?;
        }
        // Which sums it takes is for the linear algebra to say, so they are one case here.
        self.case(|search| {
            search
                .state
                .set_status(goal, Status::Derived(Way::Unmasked));
            search.state.add(Goal::Span(Span::new(term, at)));
            is_masked
        })?;
        self.branch_sources(&devious, &want, Some(goal))
    }

    pub(super) fn spot(&self, source: Source) -> &(usize, Spot) {
        let instance = match source.sender {
            Sender::Given => &self.sources.given,
            Sender::Run(run) => &*self.state.runs[run].instance,
            Sender::New(role) => &*self.instances[self.state.runs.len()][role.0],
        };
        &instance.spots[source.spot]
    }

    /// The spots that may hold a term, in the runs that are there and in new ones.
    pub(super) fn sources_of(&self, term: Term, need: Need) -> SourceList {
        let started = self.state.runs.iter().enumerate();
        let started = started.map(|(index, run)| (Sender::Run(index), &*run.instance));
        let new = self.new_runs().iter().enumerate();
        let new = new.map(|(role, instance)| (Sender::New(RoleId(role)), &**instance));
        let given = [(Sender::Given, &self.sources.given)];
        let is_carried = self.is_carried(term);
        let mut sources = SourceList::new();
        for (sender, instance) in given.into_iter().chain(started).chain(new) {
            for (index, (_, spot)) in instance.spots.iter().enumerate() {
                if self.may_hold(spot, term, need, is_carried) {
                    sources.push(Source {
                        sender,
                        spot: index,
                    });
                }
            }
        }
        sources
    }

    /// Whether a run's variable may hold the term before the attacker does.
    fn is_carried(&self, term: Term) -> bool {
        let bindings = &self.state.bindings;
        let mut carried = self.sources.carried.iter();
        matches!(bindings.terms.shape(term), Shape::Binary(Op::Pair, ..))
            || carried.any(|&pattern| bindings.may_instantiate(pattern, term))
    }

    fn may_hold(&self, spot: &Spot, term: Term, need: Need, is_carried: bool) -> bool {
        let bindings = &self.state.bindings;
        let is_variable = bindings.as_open(spot.term).is_some();
        let is_plain = !is_variable && spot.sum.is_none();
        match need {
            Need::Plain if !is_plain => false,
            Need::Indirect if is_plain => false,
            _ if is_variable => is_carried && self.may_lie_within(spot.term, term),
            _ => bindings.may_unify(spot.term, term),
        }
    }

    /// A quick test that is true whenever some spot of a value may turn out to be the term.
    fn may_lie_within(&self, value: Term, term: Term) -> bool {
        let bindings = &self.state.bindings;
        bindings.may_unify(value, term)
            || match bindings.terms.shape(bindings.peek(value)) {
                Shape::Binary(Op::Pair, left, right) => {
                    self.may_lie_within(left, term) || self.may_lie_within(right, term)
                }
                Shape::Binary(Op::Senc | Op::Aenc, plain, _) => self.may_lie_within(plain, term),
                _ => false,
            }
    }

    /// The cases in which what is wanted comes from one of `sources`. They meet `goal`, if given.
    pub(super) fn branch_sources(
        &mut self,
        sources: &[Source],
        want: &Want,
        goal: Option<usize>,
    ) -> Flow {
        for &source in sources {
            if matches!(source.sender, Sender::New(_)) && self.new_runs().is_empty() {
                continue;
            }
            let (node, spot) = self.spot(source).clone();
            self.take(&spot, want, |search| {
                let send = match source.sender {
                    Sender::Given => search.outset,
                    Sender::Run(run) => search.reach(run, node),
                    Sender::New(role) => {
                        let run = search.state.runs.len();
                        search.add_run(role).then(|| search.reach(run, node))?
                    }
                };
                if let Some(goal) = goal {
                    search
                        .state
                        .set_status(goal, Status::Derived(Way::From(send)));
                }
                search
                    .state
                    .order
                    .precede(send, want.deadline())
                    .then_some(send)
            })?;
        }
        Ok(())
    }

    /// Goes on into the value that a variable has got. In a sum it takes all variables together,
    /// since a role that never splits `x ^ y` gives neither a value of its own.
    pub(super) fn branch_within(
        &mut self,
        variable: Term,
        sum: Option<Term>,
        send: Vertex,
        want: &Want,
    ) -> Flow {
        let values = match sum {
            Some(sum) => self.state.summands_from_variables(sum, send),
            None => TermList::from_slice(&[self.state.bindings.apply(variable)]),
        };
        let mut walk = Walk {
            terms: self.terms(),
            clear: &Clear::default(),
            spots: Vec::new(),
        };
        for value in values {
            walk.visit(value, sum, &TermList::new());
        }
        for spot in walk.spots {
            if self.may_hold(&spot, want.term(), Need::Any, true) {
                self.take(&spot, want, |_| Some(send))?;
            }
        }
        Ok(())
    }

    /// The cases in which a spot gives what is wanted. `place` puts its send into the state.
    fn take(
        &mut self,
        spot: &Spot,
        want: &Want,
        place: impl Fn(&mut Self) -> Option<Vertex>,
    ) -> Flow {
        let unlock = |search: &mut Self| {
            let send = place(search)?;
            for &lock in &spot.locks {
                search.state.know(lock, want.deadline());
            }
            Some(send)
        };
        if self.state.bindings.as_open(spot.term).is_some() {
            return self.case(|search| {
                let goal = unlock(search).map(|send| Goal::Within {
                    variable: spot.term,
                    sum: spot.sum,
                    send,
                    want: want.clone(),
                });
                goal.map(|goal| search.state.add(goal)).is_some()
            });
        }
        self.unified(spot.term, want.term(), |search| {
            let Some(send) = unlock(search) else {
                return false;
            };
            let span = match want {
                Want::Term { .. } if spot.sum.is_none() => return true,
                Want::Term { term, at } => Span::new(*term, *at),
                Want::Summand { span, .. } => span.clone(),
            };
            let pending = Some((spot.sum.unwrap_or(spot.term), send));
            search.state.add(Goal::Span(Span { pending, ..span }));
            true
        })
    }
}
