//! The cases in which the attacker first gets a term.

use std::sync::Arc;

use dbp_syntax::RoleId;
use smallvec::SmallVec;

use super::order::Vertex;
use super::sources::Instance;
use super::spots::{Clear, Path, Spot, Walk};
use super::state::{Goal, Run, Shift, Span, Status, Want, Way};
use super::{Flow, Search};
use crate::Reason;
use crate::algebra::bindings::Honesty;
use crate::algebra::outline::Outline;
use crate::algebra::resemble::Side;
use crate::algebra::term::{Op, Shape, Term, TermList, Unary};
use crate::query::Searcher;

/// Whose terms hold a spot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sender {
    Past,
    /// A dishonest agent, by `knows`, in the cast with this index.
    Cast(usize),
    /// The same in a cast for this role that is yet to be added.
    NewCast(RoleId),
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
            _ => None,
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
    /// Powers with the same root.
    Shift,
}

impl Search<'_> {
    /// Which spots may give a term at a moment, if a goal asks for a plain one or any.
    pub(super) fn need(&self, term: Term, at: Vertex, is_plain: bool) -> Need {
        match self.state.bindings.terms.is_power(term) {
            true => Need::Shift,
            false
                if is_plain
                    || self
                        .index
                        .plain
                        .contains(&(term, self.state.order.knower(at))) =>
            {
                Need::Plain
            }
            false => Need::Any,
        }
    }

    pub(super) fn ways_to_derive(&self, term: Term, need: Need) -> usize {
        let (bindings, terms) = (&self.state.bindings, &self.state.bindings.terms);
        let holders = terms.key_holders(term).into_iter();
        let corruptible = holders.filter(|&agent| bindings.honesty(agent) != Honesty::Honest);
        let is_lost = |part| self.has_kept_key(part) || self.sources.is_out_of_reach(terms, part);
        let is_composable =
            terms.is_composable(term) && !terms.arguments(term).into_iter().any(is_lost);
        let own = corruptible.count() + usize::from(is_composable);
        let is_key = self.keys.covers(terms, term) && !terms.key_holders(term).is_empty();
        match is_key || self.is_kept(term) || terms.is_public(term) {
            true => own,
            false => own + self.weigh(&self.sources_of(term, need)),
        }
    }

    /// A new run costs more than one that is there, and a variable more than a term.
    pub(super) fn weigh(&self, sources: &[Source]) -> usize {
        let weight = |&source: &Source| {
            1 + usize::from(self.is_variable(source))
                + usize::from(matches!(source.sender, Sender::New(_)))
        };
        sources.iter().map(weight).sum()
    }

    fn is_variable(&self, source: Source) -> bool {
        self.state
            .bindings
            .as_open(self.spot(source).1.term)
            .is_some()
    }

    pub(super) fn branch_derive(&mut self, goal: usize, term: Term, at: Vertex) -> Flow {
        let term = self.state.bindings.apply(term);
        let need = self.need(term, at, false);
        self.state.set_status(goal, Status::Derived(Way::Own));
        if self.terms().is_public(term) {
            return self.explore();
        }
        for holder in self.terms().key_holders(term) {
            self.case(|search| search.state.bindings.assume(holder, Honesty::Dishonest))?;
            if !self.state.bindings.assume(holder, Honesty::Honest) {
                return Ok(());
            }
        }
        if self.is_kept(term)
            && let Some(meets_bound) = self.keys.meets_bound(goal)
        {
            self.coverage.met_bound |= meets_bound;
            return Ok(());
        }
        let want = match need {
            Need::Shift => Want::Power { term, at },
            _ => Want::Term { term, at },
        };
        let mut sources = self.sources_of(term, need);
        // Which sums it takes is for the linear algebra to say, so they are one case here.
        let in_sum = |source: &Source| need != Need::Shift && self.spot(*source).1.sum.is_some();
        let is_masked = sources.iter().any(in_sum);
        sources.retain(|source| !in_sum(source));
        let is_plain = |&source: &Source| {
            !self.is_variable(source) && matches!(source.sender, Sender::Run(_) | Sender::Past)
        };
        // The plainest explanation goes first, since the first attack found is the one shown.
        let (plain, devious): (SourceList, SourceList) = sources.into_iter().partition(is_plain);
        self.branch_sources(&plain, &want, Some(goal))?;
        self.branch_compose(term, at)?;
        self.branch_public_key(term, &want)?;
        self.case(|search| {
            search
                .state
                .set_status(goal, Status::Derived(Way::Unmasked));
            search.state.add(Goal::Span(Span::new(term, at)));
            is_masked
        })?;
        self.branch_sources(&devious, &want, Some(goal))
    }

    /// The cases in which the attacker makes a term, or finds that it is an agent's public key.
    fn branch_compose(&mut self, term: Term, at: Vertex) -> Flow {
        if self.terms().is_composable(term) {
            self.case(|search| {
                let (root, exponents) = search.terms().root_and_exponents(term);
                if exponents.is_empty() {
                    for argument in search.terms().arguments(term) {
                        search.state.know(argument, at);
                        search.note_use(argument, at);
                    }
                    return true;
                }
                let start = search.step_between(search.state.outset, at);
                search.state.know(root, start);
                for exponent in exponents {
                    search.state.know(exponent, at);
                    search.note_raising(root, exponent, start);
                }
                true
            })?;
        }
        match self.terms().shape(term) {
            Shape::Unary(Unary::Pk, key) if self.state.bindings.is_pliant(key) => {
                self.branch_agents_key(key)
            }
            _ => Ok(()),
        }
    }

    /// The cases in which a term is some agent's private key.
    pub(super) fn branch_agents_key(&mut self, key: Term) -> Flow {
        self.projection
            .agent_sorts()
            .into_iter()
            .try_for_each(|sort| {
                let agent = self.state.bindings.new_variable(sort);
                let private = self.terms().unary(Unary::Sk, agent);
                self.unified(key, private, |_| true)
            })
    }

    /// The cases in which a rule takes an agent's private key out of its public one.
    fn branch_public_key(&mut self, key: Term, want: &Want) -> Flow {
        let Some(public) = self.terms().opened_public_key(key) else {
            return Ok(());
        };
        let (outset, mut spots) = (self.state.outset, Vec::new());
        let (terms, spare) = self.state.bindings.terms_and_spare();
        Walk {
            terms,
            clear: &Clear::default(),
            spare,
        }
        .open(public, &Path::default(), &mut spots);
        spots
            .iter()
            .try_for_each(|spot| self.take(spot, want, |_| Some(outset)))
    }

    pub(super) fn spot(&self, source: Source) -> &(usize, Spot) {
        let instance = match source.sender {
            Sender::Past => &*self.sources.given,
            Sender::Cast(cast) => &*self.state.casts[cast].instance,
            Sender::NewCast(role) => &*self.sources.cast(self.state.casts.len())[role.0],
            Sender::Run(run) => &*self.state.runs[run].instance,
            Sender::New(role) => &*self.sources.run(self.state.runs.len())[role.0],
        };
        &instance.spots[source.spot]
    }

    /// The past, the runs that are there, new casts and new runs. A new cast can be like an old one.
    pub(super) fn senders(&self) -> impl Iterator<Item = (Sender, &Arc<Instance>)> {
        let started = self.state.runs.iter().enumerate();
        let started = started.map(|(index, run)| (Sender::Run(index), &run.instance));
        let casts = self.sources.cast(self.state.casts.len()).iter().enumerate();
        let casts = casts.map(|(role, instance)| (Sender::NewCast(RoleId(role)), instance));
        let new = self.new_runs().iter().enumerate();
        let new = new.map(|(role, instance)| (Sender::New(RoleId(role)), instance));
        let given = std::iter::once((Sender::Past, &self.sources.given));
        given.chain(started).chain(casts).chain(new)
    }

    /// The spots that may hold a term.
    pub(super) fn sources_of(&self, term: Term, need: Need) -> SourceList {
        let is_carried = self.is_carried(term, need);
        let outline = match need {
            Need::Shift => Outline::default(),
            _ => Outline::of(&self.state.bindings.terms, term),
        };
        let mut sources = SourceList::new();
        for (sender, instance) in self.senders() {
            for (index, found) in instance.outlines.iter().enumerate() {
                if found.fits(outline)
                    && self.may_hold(&instance.spots[index].1, term, need, is_carried)
                {
                    sources.push(Source {
                        sender,
                        spot: index,
                    });
                }
            }
        }
        sources
    }

    /// Whether a run's variable may hold what gives the term before the attacker does.
    pub(super) fn is_carried(&self, term: Term, need: Need) -> bool {
        let gives = |&pattern: &Term| self.may_give(pattern, term, need, Side::Strand);
        let (terms, carried) = (&self.state.bindings.terms, self.sources.carried.as_ref());
        if !terms.is_pair(term) {
            return carried.is_none_or(|carried| carried.iter().any(gives));
        }
        // A pair is at no spot unless it is a summand, but its fields are.
        let may_travel = |field: Term| {
            let is_kept = self.has_kept_key(field) && !self.keys.is_bounded();
            !is_kept || self.is_carried(field, Need::Any)
        };
        carried.is_none_or(|carried| carried.iter().any(gives))
            || terms.fields(term).into_iter().all(may_travel)
    }

    /// A quick test that is true whenever a term at a spot may turn out to give the wanted one.
    fn may_give(&self, found: Term, term: Term, need: Need, side: Side) -> bool {
        let bindings = &self.state.bindings;
        if need != Need::Shift {
            return bindings.resembles(found, term, side);
        }
        let found = if side == Side::Run {
            bindings.peek(found)
        } else {
            found
        };
        let is_stuck = |exponent| self.sources.is_out_of_reach(&bindings.terms, exponent);
        (bindings.terms.is_power(found)
            || bindings.is_pliant(found)
            || bindings.terms.is_sum(found))
            && bindings.may_shift(found, term, side, is_stuck)
    }

    fn may_hold(&self, spot: &Spot, term: Term, need: Need, is_carried: bool) -> bool {
        let is_variable = self.state.bindings.as_open(spot.term).is_some();
        let is_plain = !is_variable && spot.sum.is_none();
        match need {
            Need::Plain if !is_plain => false,
            Need::Indirect if is_plain => false,
            _ if is_variable => is_carried && self.may_lie_within(spot.term, term, need),
            _ => self.may_give(spot.term, term, need, Side::Run),
        }
    }

    /// A quick test that is true whenever some spot of a value may turn out to give the term.
    fn may_lie_within(&self, value: Term, term: Term, need: Need) -> bool {
        let (bindings, terms) = (&self.state.bindings, &self.state.bindings.terms);
        let value = bindings.peek(value);
        let within = |part| self.may_lie_within(part, term, need);
        self.may_give(value, term, need, Side::Run)
            || match terms.shape(value) {
                Shape::Binary(Op::Pair, left, right) => within(left) || within(right),
                Shape::Power(base, _) => within(base),
                Shape::Xor(..) => true,
                _ => terms.rules().openings.iter().any(|opening| {
                    let mut parts = terms
                        .arguments(opening.pattern)
                        .into_iter()
                        .zip(terms.arguments(value));
                    terms.same_head(opening.pattern, value)
                        && (opening.is_deep
                            || parts.any(|(pattern, part)| {
                                terms.contains(pattern, opening.result) && within(part)
                            }))
                }),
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
            if !self.is_worth_trying(source.sender) {
                continue;
            }
            let (node, spot) = self.spot(source).clone();
            self.take(&spot, want, |search| {
                let send = search.place(source.sender, node, want.deadline())?;
                let way = if spot.sum.is_some() {
                    Way::Unmasked
                } else {
                    Way::From(send)
                };
                if let Some(goal) = goal {
                    search.state.set_status(goal, Status::Derived(way));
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

    /// A new run is not, once some case has met the bound.
    pub(super) fn is_worth_trying(&self, sender: Sender) -> bool {
        !matches!(sender, Sender::New(_)) || !self.new_runs().is_empty()
    }

    /// Puts a sender into the state, and gives the moment of its node, which whoever works towards
    /// `by` hears.
    pub(super) fn place(&mut self, sender: Sender, node: usize, by: Vertex) -> Option<Vertex> {
        match sender {
            Sender::Past | Sender::Cast(_) => Some(self.state.outset),
            Sender::NewCast(_) if self.state.casts.len() == self.turns.casts => {
                self.coverage.met_casts = true;
                self.coverage.skip(Reason::Memory);
                None
            }
            Sender::NewCast(role) => {
                let number = self.state.casts.len();
                let cast = Run::new(role, Arc::clone(&self.sources.cast(number)[role.0]));
                let holder = cast.agent();
                self.state.casts.push(cast);
                let bindings = &mut self.state.bindings;
                self.sources
                    .prepare_cast(self.projection, &mut bindings.terms, number + 1);
                bindings
                    .assume(holder, Honesty::Dishonest)
                    .then_some(self.state.outset)
            }
            Sender::Run(run) => {
                let send = self.reach(run, node);
                self.hear(run, node, by).then_some(send)
            }
            Sender::New(role) => {
                let run = self.state.runs.len();
                self.add_run(role)
                    .then(|| self.place(Sender::Run(run), node, by))?
            }
        }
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
            Some(sum) => self
                .state
                .summands_from_variables(sum, send, want.deadline()),
            None => TermList::from_slice(&[self.state.bindings.apply(variable)]),
        };
        let (terms, spare) = self.state.bindings.terms_and_spare();
        let mut walk = Walk {
            terms,
            clear: &Clear::default(),
            spare,
        };
        let spots: Vec<Spot> = values
            .into_iter()
            .flat_map(|value| walk.spots(value, sum))
            .collect();
        let need = match want {
            Want::Power { .. } => Need::Shift,
            Want::Term { .. } | Want::Summand { .. } | Want::Row { .. } => Need::Any,
        };
        for spot in spots {
            if self.may_hold(&spot, want.term(), need, true) {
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
        let is_variable = self.state.bindings.as_open(spot.term).is_some();
        let assume = |search: &mut Self| {
            let Some(send) = place(search) else {
                return false;
            };
            let opened = search.unlock(spot, send, want.deadline());
            let span = match *want {
                _ if is_variable => {
                    let (variable, sum, want) = (spot.term, spot.sum, want.clone());
                    search.state.add(Goal::Within {
                        variable,
                        sum,
                        send,
                        want,
                    });
                    None
                }
                Want::Term { term, at } => spot.sum.map(|_| Span::new(term, at)),
                Want::Power { term, at } => {
                    let opened = search.step_between(opened, at);
                    search
                        .state
                        .add(Goal::Shift(Shift::new(spot.term, term, opened, at)));
                    spot.sum.map(|_| Span::new(spot.term, at))
                }
                Want::Summand { ref span, .. } => Some(span.clone()),
                Want::Row { sum, by, .. } => {
                    return search.add_row(sum, spot.sum.unwrap_or(spot.term), by);
                }
            };
            if let Some(span) = span {
                let pending = Some((spot.sum.unwrap_or(spot.term), send));
                search.state.add(Goal::Span(Span { pending, ..span }));
            }
            true
        };
        match is_variable || matches!(want, Want::Power { .. }) {
            true => self.case(assume),
            false => self.unified(spot.term, want.term(), assume),
        }
    }

    /// Adds the goals on the way to a spot, and gives a moment at which the attacker has got there.
    fn unlock(&mut self, spot: &Spot, send: Vertex, by: Vertex) -> Vertex {
        let (mut opened, mut in_one_hand) = (send, send);
        for lock in &spot.path.locks {
            opened = self.step_between(opened, by);
            if let Some(cipher) = lock.opens {
                self.state.know(lock.key, opened);
                self.note_use(cipher, opened);
                in_one_hand = opened;
            } else {
                self.state.know_part(lock.key, opened);
            }
            // Only whoever has the term so far can take a lock off it.
            let step = self.step_between(in_one_hand, by);
            self.note_use(lock.key, step);
        }
        for &(left, right) in &spot.path.conditions {
            self.state.add(Goal::Equal(left, right));
        }
        opened
    }
}
