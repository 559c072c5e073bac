//! From one power to another, by exponents that the attacker has.
//!
//! A [`Shift`] between a variable and another root is *simple*: like a goal on a variable, it stays
//! open without harm. The variable gets its root when nothing else is left.

use super::derive::Need;
use super::order::Vertex;
use super::state::{Goal, Shift, Status, Want};
use super::{Flow, Search};
use crate::Reason;
use crate::algebra::resemble::Side;
use crate::algebra::term::{Shape, Sort, Term, TermList, differences};
use crate::query::Searcher;

/// Past this many exponents on one root, the search gives the case up.
const MAX_EXPONENTS: usize = 12;

/// The attacker's own exponents are numbered from here, clear of the values that variables get.
const FIRST_OWN_EXPONENT: u32 = 1 << 24;

/// One end of a shift, without the exponents that the other end has too.
#[derive(Clone)]
struct End {
    root: Term,
    exponents: TermList,
}

/// A simple shift: a variable, and the root or the other variable that it is tied to.
type Tie = [Term; 2];

impl Search<'_> {
    fn ends(&mut self, shift: &Shift) -> [End; 2] {
        let [(our_root, ours), (their_root, theirs)] = [shift.from, shift.to].map(|end| {
            let end = self.state.bindings.apply(end);
            self.terms().root_and_exponents(end)
        });
        let (ours, theirs) = differences(&ours, &theirs);
        [
            End {
                root: our_root,
                exponents: ours,
            },
            End {
                root: their_root,
                exponents: theirs,
            },
        ]
    }

    /// A root that is a sum, and of which it is not yet settled whether it is a power after all.
    fn doubtful_root(&mut self, shift: &Shift, ends: &[End; 2]) -> Option<Term> {
        let bindings = &mut self.state.bindings;
        let settled: TermList = shift.sums.iter().map(|&sum| bindings.apply(sum)).collect();
        let roots = ends
            .iter()
            .map(|end| end.root)
            .filter(|_| ends[0].root != ends[1].root);
        roots.into_iter().find(|&root| {
            bindings.terms.is_sum(root) && bindings.is_pliant(root) && !settled.contains(&root)
        })
    }

    fn is_open(&self, term: Term) -> bool {
        self.state.bindings.as_open(term).is_some()
    }

    fn as_tie(&mut self, shift: &Shift) -> Option<Tie> {
        let ends = self.ends(shift);
        let [a, b] = [ends[0].root, ends[1].root];
        let is_bare = a != b
            && ends.iter().all(|end| end.exponents.is_empty())
            && self.doubtful_root(shift, &ends).is_none();
        [[a, b], [b, a]]
            .into_iter()
            .find(|tie| is_bare && self.is_open(tie[0]))
    }

    fn ties(&mut self) -> Vec<Tie> {
        let ties = (0..self.state.goals.len()).filter_map(|goal| match &self.state.goals[goal] {
            (Goal::Shift(shift), Status::Open) => self.as_tie(&shift.clone()),
            _ => None,
        });
        ties.collect()
    }

    /// Roughly how many cases a shift has, or `None` if it is simple.
    pub(super) fn shift_cost(&mut self, shift: &Shift) -> Option<usize> {
        if self.as_tie(shift).is_some() {
            return None;
        }
        let ends = self.ends(shift);
        let are_rigid =
            ends[0].root != ends[1].root && !ends.iter().any(|end| self.is_open(end.root));
        Some(
            self.next_exponent(&ends)
                .filter(|_| !are_rigid)
                .map_or(0, |(.., cases)| cases),
        )
    }

    /// The end and the position of the exponent with the fewest cases, and their number.
    fn next_exponent(&self, ends: &[End; 2]) -> Option<(usize, usize, usize)> {
        let bindings = &self.state.bindings;
        let all = (0..2).flat_map(|end| (0..ends[end].exponents.len()).map(move |at| (end, at)));
        let weighed = all.map(|(end, at)| {
            let (exponent, other) = (ends[end].exponents[at], &ends[1 - end]);
            let twins = other
                .exponents
                .iter()
                .filter(|&&twin| bindings.may_unify(exponent, twin));
            let may_hide = other.root != ends[end].root && self.is_open(other.root);
            let may_have = !self.sources.is_out_of_reach(&bindings.terms, exponent);
            (
                end,
                at,
                twins.count() + usize::from(may_hide) + usize::from(may_have),
            )
        });
        weighed.min_by_key(|&(.., cases)| cases)
    }

    pub(super) fn branch_shift(&mut self, shift: &Shift) -> Flow {
        let ends = self.ends(shift);
        let again = |search: &mut Self| {
            search.state.add(Goal::Shift(shift.clone()));
            true
        };
        if ends.iter().any(|end| end.exponents.len() > MAX_EXPONENTS) {
            self.coverage.skip(Reason::Uncovered);
            return Ok(());
        }
        if let Some(sum) = self.doubtful_root(shift, &ends) {
            self.case(|search| {
                let mut shift = shift.clone();
                shift.sums.push(sum);
                search.state.add(Goal::Shift(shift));
                true
            })?;
            let [base, exponent] = [(); 2].map(|()| self.state.bindings.new_variable(Sort::Any));
            let power = self.terms().power(base, [exponent]);
            return self.unified(sum, power, again);
        }
        if ends[0].root != ends[1].root && !ends.iter().any(|end| self.is_open(end.root)) {
            return self.unified(ends[0].root, ends[1].root, again);
        }
        match self.next_exponent(&ends) {
            Some((end, position, _)) => self.branch_exponent(shift, ends, end, position),
            None => self.explore(),
        }
    }

    /// The attacker has an exponent of one end. Or the other end has it too: in sight, or hidden in
    /// its variable.
    fn branch_exponent(
        &mut self,
        shift: &Shift,
        mut ends: [End; 2],
        end: usize,
        position: usize,
    ) -> Flow {
        let exponent = ends[end].exponents.remove(position);
        let rest = |search: &mut Self, ends: &[End; 2]| {
            let [from, to] = ends
                .clone()
                .map(|end| search.terms().power(end.root, end.exponents));
            search.state.add(Goal::Shift(Shift {
                from,
                to,
                ..shift.clone()
            }));
            true
        };
        let (own_root, other) = (ends[end].root, ends[1 - end].clone());
        for (index, &twin) in other.exponents.iter().enumerate() {
            if !other.exponents[..index].contains(&twin)
                && self.state.bindings.may_unify(exponent, twin)
            {
                let mut ends = ends.clone();
                ends[1 - end].exponents.remove(index);
                self.unified(exponent, twin, |search| rest(search, &ends))?;
            }
        }
        if !self
            .sources
            .is_out_of_reach(&self.state.bindings.terms, exponent)
        {
            self.case(|search| {
                search.state.know(exponent, shift.at);
                search.note_use(exponent, shift.opened);
                rest(search, &ends)
            })?;
        }
        if other.root == own_root || !self.is_open(other.root) {
            return Ok(());
        }
        let is_tied = tied_to(other.root, &self.ties()).contains(&own_root);
        let inner = self.state.bindings.new_variable(Sort::Any);
        let hidden = self.terms().power(inner, [exponent]);
        ends[1 - end].root = inner;
        self.unified(other.root, hidden, |search| {
            // Roots that are tied differ only in exponents that the attacker gets at some time.
            if is_tied {
                let some_time = search.state.order.vertex();
                search.state.know(exponent, some_time);
            }
            rest(search, &ends)
        })
    }

    /// Gives a tied variable its root, if there is one left. With an exponent of the attacker's own
    /// on it, it equals nothing that it need not.
    pub(super) fn root_variable(&mut self) -> Option<Flow> {
        let ties = self.ties();
        let &[variable, root] = ties
            .iter()
            .find(|tie| !self.is_open(tie[1]))
            .or(ties.first())?;
        if !self.is_open(root) && !self.terms().is_public(root) {
            let tied = tied_to(variable, &ties);
            for goal in 0..self.state.goals.len() {
                if let (Goal::Know { term, by }, Status::Open) = self.state.goals[goal]
                    && let supplied = self.state.bindings.apply(term)
                    && tied.contains(&supplied)
                {
                    return Some(self.attempt(|search| {
                        search.state.close(goal);
                        search.branch_supplied(supplied, root, by)
                    }));
                }
            }
        }
        let number = self.state.bindings.as_open(variable)?.index;
        let own = self
            .terms()
            .intern(Shape::Made(FIRST_OWN_EXPONENT + number));
        let power = self.terms().power(root, [own]);
        Some(self.unified(variable, power, |_| true))
    }

    /// To supply a power of a root that is not public, the attacker needs that root or a power of it.
    fn branch_supplied(&mut self, variable: Term, root: Term, by: Vertex) -> Flow {
        let at = self.state.vertex_for(by);
        self.state.order.link(at, by);
        self.case(|search| {
            search.state.know(root, at);
            let outset = search.state.outset;
            search
                .state
                .add(Goal::Shift(Shift::new(root, variable, outset, at)));
            true
        })?;
        let mut sources = self.sources_of(variable, Need::Shift);
        let bindings = &self.state.bindings;
        sources.retain(|&mut source| {
            let found = self.spot(source).1.term;
            bindings.as_open(found).is_some()
                || bindings.may_shift(found, root, Side::Run, |_| false)
        });
        self.branch_sources(&sources, &Want::Power { term: variable, at }, None)
    }
}

/// A variable, and all that ties lead to from it.
fn tied_to(variable: Term, ties: &[Tie]) -> Vec<Term> {
    let mut tied = vec![variable];
    while let Some(tie) = ties
        .iter()
        .find(|[a, b]| tied.contains(a) != tied.contains(b))
    {
        tied.push(tie[usize::from(tied.contains(&tie[0]))]);
    }
    tied
}
