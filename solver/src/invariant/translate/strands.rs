//! Reads the solver's terms and strands. Only `masks` looks into them too.

use dbp_syntax::{FreshId, RoleId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::masks::Yield;
use super::signature::{ACCEPTS, Access, COMMUTE, EITHER, RAISE, Signature};
use crate::Step;
use crate::algebra::term as source;
use crate::algebra::term::{Op, Shape, Unary};
use crate::invariant::term::{Sort, Symbol, Term};
use crate::projection::Projection;
use crate::query::Query;

/// The largest term that is worth reading.
const MAX_SIZE: u32 = 2048;

/// A symbol of the solver's algebra.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Leaf(Shape),
    Unary(Unary),
    Binary(Op),
    /// A private value that is an exponent, of an honest agent.
    Exponent(FreshId),
}

/// A node of a run.
#[derive(Debug)]
pub(super) struct Node {
    pub(super) step: Step,
    pub(super) term: Term,
    /// What the attacker gets from it, unless it is a receive.
    pub(super) yields: Vec<Yield>,
    pub(super) equations: Vec<(Term, Term)>,
    /// The keys of the records of the counters that the run accepts here.
    pub(super) accepts: Vec<Term>,
}

/// The terms that stand for the variables and fresh values of patterns.
#[derive(Debug)]
pub(super) struct Scope {
    pub(super) run: Term,
    pub(super) values: Vec<Term>,
    read: FxHashMap<source::Term, Term>,
}

impl Scope {
    pub(super) fn new(run: Term, values: Vec<Term>) -> Self {
        let read = FxHashMap::default();
        Self { run, values, read }
    }
}

pub(super) struct Reader<'a> {
    projection: &'a Projection,
    query: &'a Query,
    pub(super) source: &'a source::Terms,
    pub(super) signature: Signature<Key>,
    /// The values that are of sort `EXPONENT`. Any choice is sound.
    tracked: FxHashSet<FreshId>,
    pub(super) has_powers: bool,
    /// Whether all that has been read is right. If not, there is no problem to state.
    pub(super) is_faithful: bool,
}

impl<'a> Reader<'a> {
    pub(super) fn new(projection: &'a Projection, query: &'a Query) -> Self {
        let source = query
            .past
            .as_deref()
            .map_or(&projection.terms, |past| &past.1);
        Self {
            projection,
            query,
            source,
            signature: Signature::new(),
            tracked: secret_exponents(projection, query, source),
            has_powers: false,
            is_faithful: true,
        }
    }

    /// The values that a variable of this sort can have.
    fn sort(&mut self, sort: source::Sort) -> Sort {
        match sort {
            source::Sort::Agent => Sort::HONEST | Sort::DISHONEST,
            source::Sort::Trusted(role) => {
                let sort = Sort::trusted(role.into());
                self.is_faithful &= sort.is_some();
                sort.unwrap_or(Sort::HONEST)
            }
            source::Sort::Fresh if self.query.typed => Sort::ATOM,
            source::Sort::Fresh | source::Sort::Any => Sort::ANY,
        }
    }

    /// New variables for those of a role, if it can have an agent of sort `cast(n)` in each role `n`.
    pub(super) fn variables(
        &mut self,
        role: RoleId,
        cast: impl Fn(RoleId) -> Sort,
    ) -> Option<Vec<Term>> {
        let roles = &self.projection.roles;
        let variables = roles[role.0].variables.iter().enumerate();
        let variables = variables.map(|(index, variable)| {
            let mut sort = self.sort(variable.sort);
            if index < roles.len() {
                sort = sort & cast(RoleId(index));
            }
            sort.meets(Sort::ANY).then(|| self.signature.variable(sort))
        });
        variables.collect()
    }

    pub(super) fn nodes(&mut self, role: RoleId, scope: &mut Scope) -> Vec<Node> {
        let strand = &self.projection.roles[role.0];
        let (mut nodes, mut heard) = (Vec::new(), Vec::new());
        for node in &strand.nodes {
            if node.is_receive() {
                let fields = self.source.all_fields(node.pattern).into_iter();
                heard.extend(fields.filter(|&field| self.source.is_sum(field)));
            }
            let equations = node.equations.iter();
            let equations = equations.map(|&(a, b)| (self.term(a, scope), self.term(b, scope)));
            nodes.push(Node {
                equations: equations.collect(),
                step: node.step,
                term: self.term(node.pattern, scope),
                yields: match node.is_receive() {
                    true => Vec::new(),
                    false => self.yields(node.pattern, &heard, scope),
                },
                accepts: Vec::new(),
            });
        }
        for acceptance in &strand.acceptances {
            let [agent, peer] = [role, acceptance.peer].map(|role| scope.values[role.0]);
            let value = self.term(acceptance.value, scope);
            let key = self.accepts(role, acceptance.counter, [agent, peer, value]);
            nodes[acceptance.node].accepts.push(key);
        }
        nodes
    }

    /// The key under which an agent accepts a value from a peer.
    pub(super) fn accepts(&mut self, role: RoleId, counter: FreshId, who: [Term; 3]) -> Term {
        let numbers = [role.0, counter.0].map(|number| self.signature.number(number));
        let terms = &mut self.signature.terms;
        let [numbers, who] = [&numbers[..], &who].map(|items| terms.list(items, Term::NIL));
        terms.apply(ACCEPTS, numbers, who)
    }

    /// The arguments and the result of each rule that takes terms apart, and of the one that gives
    /// the public keys.
    pub(super) fn deductions(&mut self) -> Vec<(Vec<Term>, Term)> {
        let mut deductions = Vec::new();
        for rule in &self.source.rules().rules {
            let values = (0..rule.variables).map(|_| self.signature.variable(Sort::ANY));
            let mut scope = Scope::new(Term::NIL, values.collect());
            let arguments = rule
                .arguments
                .iter()
                .map(|&term| self.term(term, &mut scope));
            deductions.push((arguments.collect(), self.term(rule.result, &mut scope)));
        }
        let agent = self.signature.variable(Sort::AGENT);
        let private = self.unary(Unary::Sk, agent);
        deductions.push((Vec::new(), self.unary(Unary::Pk, private)));
        deductions
    }

    /// For each fresh value and counter that two roles both have, their patterns for it.
    pub(super) fn shared_values(&self, roles: [RoleId; 2]) -> Vec<(source::Term, source::Term)> {
        let [ours, theirs] = roles.map(|role| {
            let role = &self.projection.roles[role.0];
            let variables = role.variables.iter().enumerate().rev();
            let places: FxHashMap<_, _> = variables.map(|(index, v)| (v.meaning, index)).collect();
            move |value: source::Term| {
                let Some(&index) = places.get(&value) else {
                    return role.knowledge.had(value, 0).then_some(value);
                };
                let (index, sort) = (index as u32, role.variables[index].sort);
                self.source.find(Shape::Var(source::Var { index, sort }))
            }
        });
        let values = self.projection.narration.values.iter().copied();
        let values = values.filter(|&value| self.source.key_holders(value).is_empty());
        let shared = values.filter_map(|value| ours(value).zip(theirs(value)));
        shared.collect()
    }

    pub(super) fn term(&mut self, term: source::Term, scope: &mut Scope) -> Term {
        if let Some(&read) = scope.read.get(&term) {
            return read;
        }
        let read = match self.source.shape(term) {
            Shape::Var(var) => scope.values[var.index as usize],
            // Its value is some term. Which, the free algebra cannot say.
            Shape::Xor(..) => self.signature.variable(Sort::ANY),
            Shape::Power(base, exponent) => {
                self.has_powers = true;
                let [base, exponent] = [base, exponent].map(|part| self.term(part, scope));
                self.signature.terms.apply(RAISE, base, exponent)
            }
            Shape::Unary(function, argument) => {
                let argument = self.term(argument, scope);
                self.unary(function, argument)
            }
            Shape::Binary(op, left, right) => {
                let [left, right] = [left, right].map(|part| self.term(part, scope));
                self.binary(op, left, right)
            }
            shape @ Shape::Fresh(id, _) if self.tracked.contains(&id) => {
                self.leaf(shape, Sort::EXPONENT, scope.run)
            }
            shape @ Shape::Fresh(..) => self.leaf(shape, Sort::NONCE, scope.run),
            shape @ Shape::Counter(..) => self.leaf(shape, Sort::OPEN_NONCE, scope.run),
            shape @ Shape::Made(_) => self.leaf(shape, Sort::OPEN_NONCE, Term::NIL),
            shape @ Shape::Past(_, true) => self.leaf(shape, Sort::NONCE, Term::NIL),
            shape @ Shape::Past(_, false) => self.leaf(shape, Sort::COMPOSED, Term::NIL),
            shape @ (Shape::Zero | Shape::Constant(_)) => {
                self.leaf(shape, Sort::CONSTANT, Term::NIL)
            }
            shape @ Shape::Agent(number) => {
                let agent = self
                    .query
                    .past()
                    .and_then(|past| past.agents.get(number as usize));
                self.is_faithful &= agent.is_some();
                let sort = match agent {
                    Some(&(sort, true)) => self.sort(sort) & !Sort::DISHONEST,
                    _ => Sort::DISHONEST,
                };
                self.leaf(shape, sort, Term::NIL)
            }
        };
        self.is_faithful &= self.signature.terms.size(read) <= MAX_SIZE;
        scope.read.insert(term, read);
        read
    }

    fn leaf(&mut self, shape: Shape, sort: Sort, run: Term) -> Term {
        let symbol = self.signature.symbol(Key::Leaf(shape), sort, Access::None);
        self.signature.terms.apply(symbol, run, Term::NIL)
    }

    fn unary(&mut self, function: Unary, argument: Term) -> Term {
        let (sort, access) = match function {
            Unary::Pk | Unary::OneWay(_) => (Sort::COMPOSED, Access::Builds(1)),
            Unary::Sk => (Sort::COMPOSED, Access::Holds(1)),
            Unary::Private(_) => (Sort::NONCE, Access::Holds(1)),
        };
        let signature = &mut self.signature;
        let symbol = signature.symbol(Key::Unary(function), sort, access);
        let term = signature.terms.apply(symbol, argument, Term::NIL);
        match function {
            Unary::Private(id) if self.tracked.contains(&id) => {
                let symbol = signature.symbol(Key::Exponent(id), Sort::EXPONENT, Access::None);
                let honest = signature.terms.apply(symbol, argument, Term::NIL);
                signature.terms.apply(EITHER, honest, term)
            }
            _ => term,
        }
    }

    fn binary(&mut self, op: Op, left: Term, right: Term) -> Term {
        let mut symbol = |access| {
            self.signature
                .symbol(Key::Binary(op), Sort::COMPOSED, access)
        };
        let symbol = match op {
            Op::Pair => Symbol::PAIR,
            Op::Sh => symbol(Access::Holds(2)),
            Op::Senc | Op::Aenc | Op::Sign => symbol(Access::Builds(2)),
        };
        let term = self.signature.terms.apply(symbol, left, right);
        match self.source.commutes(op) {
            true => self.signature.terms.apply(COMMUTE, term, Term::NIL),
            false => term,
        }
    }
}

/// The values that are exponents, and that no role sends where they could be read.
fn secret_exponents(
    projection: &Projection,
    query: &Query,
    terms: &source::Terms,
) -> FxHashSet<FreshId> {
    let nodes = || projection.roles.iter().flat_map(|role| &role.nodes);
    let subterms = terms.subterms(nodes().map(|node| node.meaning)).into_iter();
    let exponents = subterms.flat_map(|term| terms.root_and_exponents(term).1);
    let exponents = exponents.filter_map(|exponent| terms.shape(exponent).value_id());
    let mut exponents: FxHashSet<FreshId> = exponents.collect();
    let mut sent: Vec<_> = nodes().map(|node| node.meaning).collect();
    sent.extend(query.lost());
    while let Some(term) = sent.pop().filter(|_| !exponents.is_empty()) {
        match terms.shape(term) {
            Shape::Binary(Op::Pair, ..) | Shape::Xor(..) => sent.extend(terms.arguments(term)),
            Shape::Binary(Op::Senc | Op::Aenc, plain, _) => sent.push(plain),
            shape => exponents.retain(|&id| Some(id) != shape.value_id()),
        }
    }
    exponents
}
