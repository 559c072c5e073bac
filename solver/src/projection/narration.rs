//! The narration as ground terms: the one honest execution, with agent `n` in role `n`.

use dbp_syntax::{Callee, Expr, ExprKind, FreshId, LetId, Protocol, Span, ValueKind};
use rustc_hash::FxHashMap;

use crate::algebra::rules::{Rule, RuleName};
use crate::algebra::term::{Maker, Op, Shape, Sort, Term, TermList, Terms, Unary};

/// The most summands in all the different sums of a file. Elimination takes cubic time in them.
pub(crate) const MAX_SUMMANDS: usize = 4096;

/// A public constant.
#[derive(Debug)]
pub(crate) struct Constant {
    /// As a file spells it.
    pub(crate) spelling: String,
    /// The name that `const` gives it, if any.
    pub(crate) name: Option<String>,
    pub(crate) bytes: usize,
}

/// The terms of a protocol's statements.
#[derive(Debug, Default)]
pub(crate) struct Narration {
    pub(crate) constants: Vec<Constant>,
    /// Each of `Protocol::fresh`.
    pub(crate) values: Vec<Term>,
    pub(crate) lets: Vec<Term>,
    /// Each of `Protocol::templates`, with variables for its parameters.
    pub(crate) templates: Vec<Term>,
    /// Each of `Protocol::knows`.
    pub(crate) knows: Vec<Term>,
    pub(crate) messages: Vec<Term>,
    pub(crate) leaks: Vec<Term>,
    /// The first abbreviation for each compound term.
    pub(crate) abbreviations: FxHashMap<Term, LetId>,
    /// The summands of each sum, in the order in which they were first written.
    pub(crate) written_sums: FxHashMap<Term, TermList>,
    /// Stands in for every term with an error. It is public, so no further error follows from it.
    pub(crate) broken: Option<Term>,
    /// The first sum that is over the limit. It is broken, as is each new sum after it.
    pub(crate) excess_sum: Option<Span>,
    summands: usize,
    constant_index: FxHashMap<String, Term>,
}

impl Narration {
    pub(crate) fn new(protocol: &Protocol, terms: &mut Terms) -> Self {
        let mut narration = Self::default();
        for (id, value) in protocol.fresh.iter().enumerate() {
            let id = FreshId(id);
            let shape = match value.kind {
                ValueKind::Fresh => Shape::Fresh(id, Maker::Narration),
                ValueKind::Counter => Shape::Counter(id, Maker::Narration),
                ValueKind::Private => Shape::Unary(Unary::Private(id), terms.agent(value.owner.0)),
                other => unreachable!("no case for {other:?}"),
            };
            narration.values.push(terms.intern(shape));
        }
        for name in &protocol.constants {
            let term = narration.text(terms, &name.text);
            if let Shape::Constant(number) = terms.shape(term) {
                narration.constants[number as usize].name = Some(name.text.clone());
            }
        }
        for (id, abbreviation) in protocol.lets.iter().enumerate() {
            let term = narration.lower(terms, &abbreviation.value);
            narration.lets.push(term);
            if !terms.arguments(term).is_empty() {
                narration.abbreviations.entry(term).or_insert(LetId(id));
            }
        }
        for message in &protocol.messages {
            let term = narration.lower(terms, &message.body);
            narration.messages.push(term);
        }
        for leak in &protocol.leaks {
            let term = narration.lower(terms, &leak.term);
            narration.leaks.push(term);
        }
        for knows in &protocol.knows {
            let term = narration.lower(terms, &knows.term);
            narration.knows.push(term);
        }
        for (index, equation) in protocol.equations.iter().enumerate() {
            let rule = Rule {
                name: RuleName::Equation(index),
                arguments: narration.lower_all(terms, &equation.arguments).into(),
                result: narration.lower(terms, &equation.result),
                variables: equation.variables.len(),
            };
            terms.add_rule(rule);
        }
        // Templates only name terms in reports, so they must not take a file over the limit.
        let excess_sum = narration.excess_sum;
        let summands = narration.summands;
        for template in &protocol.templates {
            let term = narration.lower(terms, &template.value);
            narration.templates.push(term);
        }
        (narration.excess_sum, narration.summands) = (excess_sum, summands);
        narration
    }

    fn text(&mut self, terms: &mut Terms, text: &str) -> Term {
        self.constant(terms, format!("\"{text}\""), text.len())
    }

    pub(crate) fn lower(&mut self, terms: &mut Terms, expr: &Expr) -> Term {
        match &expr.kind {
            ExprKind::Role(role) => terms.agent(role.0),
            ExprKind::Fresh(id) => self.values[id.0],
            ExprKind::Variable(index) => terms.var(*index, Sort::Any),
            ExprKind::Let(id) => self.lets[id.0],
            ExprKind::Text(text) => self.text(terms, text),
            ExprKind::Number(digits) => self.constant(terms, digits.clone(), digits.len()),
            ExprKind::Zero => Term::ZERO,
            ExprKind::Tuple(fields) => {
                let fields = self.lower_all(terms, fields);
                terms.tuple(&fields)
            }
            ExprKind::Xor(operands) => {
                let operands = self.lower_all(terms, operands);
                self.sum(terms, &operands, expr.span)
            }
            ExprKind::Call(callee, arguments) => {
                let arguments = self.lower_all(terms, arguments);
                call(terms, *callee, &arguments).unwrap_or_else(|| self.broken(terms))
            }
            ExprKind::Error => self.broken(terms),
            other => unreachable!("no case for {other:?}"),
        }
    }

    pub(super) fn lower_all(&mut self, terms: &mut Terms, exprs: &[Expr]) -> Vec<Term> {
        exprs.iter().map(|expr| self.lower(terms, expr)).collect()
    }

    fn broken(&mut self, terms: &mut Terms) -> Term {
        let term = self.constant(terms, "?".into(), 0);
        *self.broken.insert(term)
    }

    fn sum(&mut self, terms: &mut Terms, operands: &[Term], span: Span) -> Term {
        let sum = terms.sum(operands.iter().copied());
        let summands = terms.summands(sum);
        if summands.len() < 2 || self.written_sums.contains_key(&sum) {
            return sum;
        }
        self.summands += summands.len();
        if self.summands > MAX_SUMMANDS {
            self.excess_sum.get_or_insert(span);
            return self.broken(terms);
        }
        let written: TermList = operands.iter().flat_map(|&o| terms.summands(o)).collect();
        let has_cancelled = written.len() > summands.len();
        self.written_sums
            .insert(sum, if has_cancelled { summands } else { written });
        sum
    }

    fn constant(&mut self, terms: &mut Terms, spelling: String, bytes: usize) -> Term {
        let constants = &mut self.constants;
        let entry = self.constant_index.entry(spelling);
        *entry.or_insert_with_key(|spelling| {
            let spelling = spelling.clone();
            constants.push(Constant {
                spelling,
                name: None,
                bytes,
            });
            terms.intern(Shape::Constant(constants.len() as u32 - 1))
        })
    }
}

/// A call as a term, unless it has the wrong number of arguments.
fn call(terms: &mut Terms, callee: Callee, arguments: &[Term]) -> Option<Term> {
    let binary = |op| Some(Shape::Binary(op, *arguments.first()?, *arguments.get(1)?));
    let first = *arguments.first()?;
    let shape = match callee {
        Callee::Pk if matches!(terms.shape(first), Shape::Agent(_)) => {
            Shape::Unary(Unary::Pk, terms.unary(Unary::Sk, first))
        }
        Callee::Pk => Shape::Unary(Unary::Pk, first),
        Callee::Sk => Shape::Unary(Unary::Sk, first),
        Callee::Private(id) => Shape::Unary(Unary::Private(id), first),
        Callee::Sh => binary(Op::Sh)?,
        Callee::Senc => binary(Op::Senc)?,
        Callee::Aenc => binary(Op::Aenc)?,
        Callee::Sign => binary(Op::Sign)?,
        Callee::Exp => return Some(terms.power(first, [*arguments.get(1)?])),
        Callee::Hash | Callee::Mac | Callee::Declared(_) => {
            Shape::Unary(Unary::OneWay(callee), terms.tuple(arguments))
        }
        other => unreachable!("no case for {other:?}"),
    };
    Some(terms.intern(shape))
}

/// The function and the arguments with which a file would write a term, if it is a call.
pub(crate) fn as_call(
    protocol: &Protocol,
    terms: &Terms,
    term: Term,
) -> Option<(Callee, TermList)> {
    let callee = match terms.shape(term) {
        Shape::Unary(Unary::OneWay(callee), tuple) => {
            let arity = match callee {
                Callee::Declared(id) => protocol.functions[id.0].arity,
                _ => usize::MAX,
            };
            let (mut arguments, mut rest) = (TermList::new(), tuple);
            while let Shape::Binary(Op::Pair, first, others) = terms.shape(rest)
                && arguments.len() + 1 < arity
            {
                arguments.push(first);
                rest = others;
            }
            arguments.push(rest);
            return Some((callee, arguments));
        }
        Shape::Unary(Unary::Pk, key) => {
            let argument = terms.public_key_owner(term).unwrap_or(key);
            return Some((Callee::Pk, TermList::from_slice(&[argument])));
        }
        Shape::Power(base, exponent) => {
            return Some((Callee::Exp, TermList::from_slice(&[base, exponent])));
        }
        Shape::Unary(Unary::Private(id), _) => Callee::Private(id),
        Shape::Unary(Unary::Sk, _) => Callee::Sk,
        Shape::Binary(Op::Sh, ..) => Callee::Sh,
        Shape::Binary(Op::Senc, ..) => Callee::Senc,
        Shape::Binary(Op::Aenc, ..) => Callee::Aenc,
        Shape::Binary(Op::Sign, ..) => Callee::Sign,
        _ => return None,
    };
    Some((callee, terms.arguments(term)))
}
