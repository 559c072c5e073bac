//! Equations, and the class that they are held to.

use super::Resolver;
use super::shape::broken;
use crate::lex::characters::quoted;
use crate::parse::ast::{Term, TermKind};
use crate::{
    Callee, Diagnostic, Equation, EquationId, Expr, ExprKind, MAX_EQUATION_NODES, MAX_EQUATIONS,
    Name, Span, Symbol,
};

const FORM: &str = "write a rule that takes terms apart or checks them, under a name of its own: \
                    `equation open(commit(m, r), r) = m`";

fn refusal(span: Span, message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
    Diagnostic::error("equation", span, message).with_help(help)
}

impl Resolver<'_> {
    pub(super) fn equation(&mut self, left: &Term, right: &Term) {
        let (name, terms) = match &left.kind {
            TermKind::Call(name, terms) if !terms.is_empty() => (*name, terms),
            TermKind::Error(_) | TermKind::Foreign(..) => return,
            _ => {
                let message = "the left of an equation must be a new name with arguments";
                return self.errors.push(refusal(left.span, message, FORM));
            }
        };
        let id = EquationId(self.protocol.equations.len());
        if id.0 == MAX_EQUATIONS {
            let message = format!("a protocol can have at most {MAX_EQUATIONS} equations");
            return self.limit_once("equations", self.statement, message);
        }
        let Some(name) = self.equation_name(name, id, terms.len()) else {
            return;
        };
        self.scope.is_in_equation = true;
        let mut variables = Vec::new();
        for term in terms {
            self.declare_variables(term, id, &mut variables);
        }
        let bound = variables.len();
        self.declare_variables(right, id, &mut variables);
        let (arguments, shapes): (Vec<_>, Vec<_>) =
            terms.iter().map(|term| self.whole_term(term)).unzip();
        let mut equation = Equation {
            name,
            variables,
            arguments,
            result: self.whole_term(right).0,
            span: self.statement,
        };
        let sides = equation.arguments.iter().chain([&equation.result]);
        let mut is_sound = !sides
            .flat_map(Expr::subterms)
            .any(|part| matches!(part.kind, ExprKind::Error));
        let nodes: usize = shapes.iter().map(|shape| shape.nodes).sum();
        if is_sound && let Err(error) = self.check_class(&equation, left.span, nodes + 1, bound) {
            self.errors.push(*error);
            is_sound = false;
        }
        if !is_sound {
            for side in equation.arguments.iter_mut().chain([&mut equation.result]) {
                *side = broken(side.span).0;
            }
        }
        self.protocol.equations.push(equation);
    }

    /// Declares the name on the left, unless an earlier rule has.
    fn equation_name(&mut self, span: Span, id: EquationId, arity: usize) -> Option<Name> {
        let text = self.layout.word(span).into_owned();
        let Some(symbol) = self.scope.get(&text) else {
            return self.declare(span, Symbol::Equation(id));
        };
        self.note(span, symbol, false);
        let (name, sort) = (quoted(&text), self.sort_of(symbol));
        let message =
            format!("the left of an equation must start with a new name, but {name} is {sort}");
        let error = match symbol {
            Symbol::Equation(first) => {
                let first = &self.protocol.equations[first.0];
                if first.arguments.len() == arity {
                    return Some(Name { text, span });
                }
                let (wanted, line) = (first.arguments.len(), self.line_of(first.span));
                let plural = if wanted == 1 { "" } else { "s" };
                let message =
                    format!("{name} takes {wanted} argument{plural} on line {line}, not {arity}");
                Diagnostic::error("arity", span, message)
                    .with_help("give this rule a name of its own")
            }
            Symbol::Function(_) => refusal(
                span,
                message,
                format!(
                    "if no message uses {name}, take it out of `function`; a law between functions that messages use, \
                 such as `f(x, y) = f(y, x)`, is not supported"
                ),
            ),
            Symbol::Builtin(Callee::Exp) => refusal(
                span,
                message,
                "the exponents of `exp` commute without a rule",
            ),
            _ => refusal(span, message, FORM),
        };
        self.errors.push(error);
        None
    }

    /// Makes a variable of each name in `term` that is no function or constant.
    fn declare_variables(&mut self, term: &Term, id: EquationId, variables: &mut Vec<Name>) {
        for part in term.parts() {
            self.declare_variables(part, id, variables);
        }
        let TermKind::Name(span) = term.kind else {
            return;
        };
        let (text, scope) = (self.layout.word(span).into_owned(), &self.scope);
        if !scope.locals.contains_key(&text)
            && !scope.public.contains(&text)
            && scope.builtin(&text).is_none()
        {
            let symbol = Symbol::Variable(id, variables.len());
            self.scope.locals.insert(text.clone(), symbol);
            self.note(span, symbol, true);
            variables.push(Name { text, span });
        }
    }

    /// `bound` of the variables are on the left.
    fn check_class(
        &self,
        equation: &Equation,
        left: Span,
        nodes: usize,
        bound: usize,
    ) -> Result<(), Box<Diagnostic>> {
        if nodes > MAX_EQUATION_NODES {
            let message =
                format!("the left of an equation can have at most {MAX_EQUATION_NODES} nodes");
            let error = Diagnostic::error("limit", left, message);
            return Err(error
                .with_help("write a variable for each part that the rule does not look into")
                .into());
        }
        let parts = equation.arguments.iter().flat_map(Expr::subterms);
        if let Some(error) = parts.filter_map(outside_class).next() {
            return Err(error.into());
        }
        let result = &equation.result;
        if let Some(free) = equation.variables.get(bound) {
            let name = quoted(&free.text);
            let constant = format!("\"{}\"", free.text);
            let help = format!(
                "a rule can only give what it is given; for a constant, write {}",
                quoted(&constant)
            );
            let error = refusal(
                free.span,
                format!("{name} is not on the left of this equation"),
                help,
            );
            return Err(error.into());
        }
        let holds = |in_powers| {
            equation
                .arguments
                .iter()
                .any(|argument| holds(argument, result, in_powers))
        };
        match result.kind {
            ExprKind::Text(_) | ExprKind::Number(_) | ExprKind::Zero => Ok(()),
            _ if holds(false) => Ok(()),
            _ if holds(true) => Err(refusal(
                result.span,
                "an equation cannot take a term out of a power",
                "exponents commute, so the rule would have several results; \
                 give the whole power, or a constant",
            )
            .into()),
            _ => Err(refusal(
                result.span,
                "the right of an equation must be a constant, or a term that is on its left",
                "a rule cannot build a new term; to state a check, put both sides on the left: \
                 `equation valid(proof(x, c), c, pk(x)) = \"ok\"`",
            )
            .into()),
        }
    }

    /// The error for the name of an equation in a term.
    pub(super) fn report_applied_equation(&mut self, name: Span) {
        let message = format!(
            "{} is the name of an equation, which no term may use",
            self.shown(name)
        );
        let help =
            "a role applies an equation by itself, as soon as it can: write the result instead";
        self.errors.push(refusal(name, message, help));
    }
}

/// The error for a node that the left of an equation cannot have.
fn outside_class(node: &Expr) -> Option<Diagnostic> {
    let (what, help) = match node.kind {
        ExprKind::Xor(_) => (
            "a sum",
            "write a variable in its place; anyone can already add and cancel summands",
        ),
        ExprKind::Call(Callee::Sk, _) => (
            "`sk`",
            "write a variable `x` for `sk(A)`, and `pk(x)` for `pk(A)`",
        ),
        ExprKind::Call(Callee::Sh, _) => ("`sh`", "write a variable for the key"),
        ExprKind::Role(_) | ExprKind::Fresh(_) | ExprKind::Let(_) => (
            "a role, a role's value or an abbreviation, as this one does",
            "a rule holds for everyone: write the term out, with variables",
        ),
        _ => return None,
    };
    Some(refusal(
        node.span,
        format!("the left of an equation cannot hold {what}"),
        help,
    ))
}

/// Whether `wanted` is `term` or lies within it. The last fields of a tuple are a tuple too.
fn holds(term: &Expr, wanted: &Expr, in_powers: bool) -> bool {
    let is_tail = match (&term.kind, &wanted.kind) {
        (ExprKind::Tuple(fields), ExprKind::Tuple(tail)) => {
            (fields.len().checked_sub(tail.len())).is_some_and(|at| are_same(&fields[at..], tail))
        }
        _ => false,
    };
    let is_open = in_powers || !matches!(term.kind, ExprKind::Call(Callee::Exp, _));
    is_tail
        || is_same(term, wanted)
        || (is_open
            && term
                .parts()
                .iter()
                .any(|part| holds(part, wanted, in_powers)))
}

fn is_same(one: &Expr, other: &Expr) -> bool {
    let has_same_top = match (&one.kind, &other.kind) {
        (ExprKind::Variable(one), ExprKind::Variable(other)) => one == other,
        (ExprKind::Text(one), ExprKind::Text(other))
        | (ExprKind::Number(one), ExprKind::Number(other)) => one == other,
        (ExprKind::Call(one, _), ExprKind::Call(other, _)) => one == other,
        (ExprKind::Zero, ExprKind::Zero) | (ExprKind::Tuple(_), ExprKind::Tuple(_)) => true,
        _ => false,
    };
    has_same_top && are_same(one.parts(), other.parts())
}

fn are_same(one: &[Expr], other: &[Expr]) -> bool {
    one.len() == other.len()
        && one
            .iter()
            .zip(other)
            .all(|(one, other)| is_same(one, other))
}
