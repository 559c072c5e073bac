//! The narration as ground terms: the one honest execution, with agent `n` in role `n`.

use dbp_syntax::{Callee, Expr, ExprKind, FreshId, LetId, Protocol, Span};
use rustc_hash::FxHashMap;

use crate::algebra::term::{Maker, Op, Shape, Term, TermList, Terms, Unary};

/// The most summands in all the different sums of a file. Elimination takes cubic time in them.
pub(crate) const MAX_SUMMANDS: usize = 4096;

/// A public constant.
#[derive(Debug)]
pub(crate) struct Constant {
    /// As a file spells it.
    pub(crate) spelling: String,
    pub(crate) bytes: usize,
}

/// The terms of a protocol's statements.
#[derive(Debug, Default)]
pub(crate) struct Narration {
    pub(crate) constants: Vec<Constant>,
    pub(crate) lets: Vec<Term>,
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
        narration
    }

    pub(crate) fn fresh(terms: &mut Terms, id: FreshId) -> Term {
        terms.intern(Shape::Fresh(id, Maker::Narration))
    }

    pub(crate) fn lower(&mut self, terms: &mut Terms, expr: &Expr) -> Term {
        match &expr.kind {
            ExprKind::Role(role) => terms.agent(role.0),
            ExprKind::Fresh(id) => Self::fresh(terms, *id),
            ExprKind::Let(id) => self.lets[id.0],
            ExprKind::Text(text) => self.constant(terms, format!("\"{text}\""), text.len()),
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
                call(terms, *callee, &arguments)
            }
            ExprKind::Error => self.broken(terms),
            other => unreachable!("no case for {other:?}"),
        }
    }

    fn lower_all(&mut self, terms: &mut Terms, exprs: &[Expr]) -> Vec<Term> {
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
            constants.push(Constant { spelling, bytes });
            terms.intern(Shape::Constant(constants.len() as u32 - 1))
        })
    }
}

fn call(terms: &mut Terms, callee: Callee, arguments: &[Term]) -> Term {
    let shape = match (callee, arguments) {
        (Callee::Pk, &[agent]) => Shape::Unary(Unary::Pk, agent),
        (Callee::Sk, &[agent]) => Shape::Unary(Unary::Sk, agent),
        (Callee::Sh, &[first, second]) => Shape::Binary(Op::Sh, first, second),
        (Callee::Senc, &[plain, key]) => Shape::Binary(Op::Senc, plain, key),
        (Callee::Aenc, &[plain, key]) => Shape::Binary(Op::Aenc, plain, key),
        (Callee::Sign, &[signed, key]) => Shape::Binary(Op::Sign, signed, key),
        _ => Shape::Unary(Unary::OneWay(callee), terms.tuple(arguments)),
    };
    terms.intern(shape)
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
        Shape::Unary(Unary::Pk, _) => Callee::Pk,
        Shape::Unary(Unary::Sk, _) => Callee::Sk,
        Shape::Binary(Op::Sh, ..) => Callee::Sh,
        Shape::Binary(Op::Senc, ..) => Callee::Senc,
        Shape::Binary(Op::Aenc, ..) => Callee::Aenc,
        Shape::Binary(Op::Sign, ..) => Callee::Sign,
        _ => return None,
    };
    Some((callee, terms.arguments(term)))
}
