//! Equations that give two results for the same arguments.

use dbp_syntax::{Diagnostic, Protocol};

use crate::algebra::bindings::Bindings;
use crate::algebra::rules::{Rule, RuleName};
use crate::algebra::term::{Sort, Term, TermList, Terms};

/// An error at each equation that conflicts with an earlier one, or with itself.
pub(super) fn conflicting_equations(protocol: &Protocol, terms: &Terms) -> Vec<Diagnostic> {
    let rules = terms.rules().rules.iter();
    let rules = rules.filter_map(|rule| match rule.name {
        RuleName::Equation(index) => Some((&protocol.equations[index], rule)),
        RuleName::Sdec | RuleName::Adec => None,
    });
    let rules: Vec<_> = rules.collect();
    if rules.is_empty() {
        return Vec::new();
    }
    let mut bindings = Bindings::new(terms.clone(), 0);
    let mut errors = Vec::new();
    for (index, &(equation, rule)) in rules.iter().enumerate() {
        let name = &equation.name.text;
        let rival = rules[..=index].iter().find(|(other, other_rule)| {
            other.name.text == *name
                && other_rule.arguments.len() == rule.arguments.len()
                && may_differ(&mut bindings, rule, other_rule)
        });
        if let Some((other, _)) = rival {
            let message = match other.span == equation.span {
                true => format!(
                    "`{name}` gives two results for some arguments, since exponents commute"
                ),
                false => format!(
                    "this rule and an earlier one for `{name}` give different results for the same arguments"
                ),
            };
            let help = "give each rule a name of its own, or arguments that only it fits";
            errors.push(
                Diagnostic::error("equation-conflict", equation.span, message).with_help(help),
            );
        }
    }
    errors
}

/// Whether some arguments fit both rules, with different results.
fn may_differ(bindings: &mut Bindings, first: &Rule, second: &Rule) -> bool {
    let [(left, ours), (right, theirs)] = [first, second].map(|rule| renamed(bindings, rule));
    let unifiers = bindings.unifiers(left, right);
    unifiers.incomplete
        || unifiers.found.into_iter().any(|unifier| {
            let mark = bindings.mark();
            let fits = unifier
                .into_iter()
                .all(|(var, value)| bindings.bind(var, value));
            let differs = fits && bindings.apply(ours) != bindings.apply(theirs);
            bindings.unbind(mark);
            differs
        })
}

/// A rule's arguments as one term, and its result, over new variables.
fn renamed(bindings: &mut Bindings, rule: &Rule) -> (Term, Term) {
    let variables = (0..rule.variables).map(|_| bindings.new_variable(Sort::Any));
    let variables: TermList = variables.collect();
    let terms = &mut bindings.terms;
    let arguments = terms.tuple(&rule.arguments);
    (
        terms.substitute(arguments, &variables),
        terms.substitute(rule.result, &variables),
    )
}
