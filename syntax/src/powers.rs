//! Powers that are written `g^x`, and so are read as exclusive or.

use std::collections::BTreeSet;

use crate::lex::characters::quoted;
use crate::{Callee, Diagnostic, Expr, ExprKind, FreshId, Protocol, Span};

/// No more bases than this are looked into, since each takes a walk over the file.
pub(crate) const MOST_BASES: usize = 16;

/// The warnings `power-as-xor` for the `protocol` that `text` gave: one for each constant that
/// looks like the base of Diffie-Hellman powers, but starts a sum.
///
/// Such a constant is called `g` or the like, or is the base of an `exp` elsewhere, or is added to
/// a value of one role, to a value of another, and to both.
pub fn powers_as_sums(text: &str, protocol: &Protocol) -> Vec<Diagnostic> {
    let sums = sums(protocol, text);
    let mut bases: Vec<(&Expr, &str)> = Vec::new();
    for sum in &sums {
        if let Some(base) = constant(protocol, &sum.parts()[0])
            && sum
                .parts()
                .iter()
                .any(|part| constant(protocol, part).is_none())
            && bases.len() < MOST_BASES
            && bases.iter().all(|&(_, seen)| seen != base)
        {
            bases.push((sum, base));
        }
    }
    let has_exp = protocol
        .occurrences
        .iter()
        .all(|one| !one.is_declaration || text.get(one.span.range()) != Some("exp"));
    let warn = |(sum, base): (&Expr, &str)| {
        let is_base = |expr: &Expr| constant(protocol, expr) == Some(base);
        let name = text.get(sum.parts()[0].span.range())?;
        let is_raised = |expr: &Expr| matches!(&expr.kind, ExprKind::Call(Callee::Exp, parts) if is_base(&parts[0]));
        let is_power = is_generator(base)
            || is_generator(name)
            || protocol.terms().flat_map(Expr::subterms).any(is_raised)
            || is_exchange(protocol, &is_base);
        let message = format!(
            "{} is an exclusive or, not a power",
            quoted(text.get(sum.span.range())?)
        );
        let help = format!(
            "anyone can take {} off again: write {} for a power, or put the constant last if a sum is meant",
            quoted(name),
            quoted(&format!("exp({name}, x)"))
        );
        let warning = Diagnostic::warning("power-as-xor", sum.span, message).with_help(help);
        is_power.then(|| match has_exp {
            true => warning.with_fix(
                "Change every power to `exp`",
                power_edits(protocol, text, is_base),
            ),
            false => warning,
        })
    };
    bases.into_iter().filter_map(warn).collect()
}

/// Whether `name` is what people call the generator of a group.
pub(crate) fn is_generator(name: &str) -> bool {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || "_'".contains(c));
    ["g", "gen", "generator"]
        .iter()
        .any(|usual| stem.eq_ignore_ascii_case(usual))
}

fn constant<'a>(protocol: &'a Protocol, expr: &'a Expr) -> Option<&'a str> {
    match &protocol.unabbreviated(expr).kind {
        ExprKind::Text(text) | ExprKind::Number(text) => Some(text),
        _ => None,
    }
}

/// The sums that are written out with a `^` after their first term, in the order of the text.
pub(crate) fn sums<'a>(protocol: &'a Protocol, text: &str) -> Vec<&'a Expr> {
    let has_caret = |expr: &&Expr| match &expr.kind {
        ExprKind::Xor(parts) if expr.template.is_none() => {
            let gap = text.get(parts[0].span.end..parts[1].span.start);
            gap.is_some_and(|gap| gap.contains('^'))
        }
        _ => false,
    };
    let mut sums: Vec<_> = protocol
        .terms()
        .flat_map(Expr::subterms)
        .filter(has_caret)
        .collect();
    sums.sort_by_key(|sum| sum.span);
    sums.dedup_by_key(|sum| sum.span);
    sums
}

/// What is added to the base in `expr`, if that is a sum that starts with it.
fn exponents<'a>(
    protocol: &'a Protocol,
    expr: &'a Expr,
    is_base: &dyn Fn(&Expr) -> bool,
) -> Option<Vec<&'a Expr>> {
    let ExprKind::Xor(parts) = &protocol.unabbreviated(expr).kind else {
        return is_base(expr).then(Vec::new);
    };
    let mut all = exponents(protocol, &parts[0], is_base)?;
    all.extend(&parts[1..]);
    Some(all)
}

/// Whether the file has `b ^ x`, `b ^ y` and `b ^ x ^ y`, for values of two roles.
fn is_exchange(protocol: &Protocol, is_base: &dyn Fn(&Expr) -> bool) -> bool {
    let value = |expr| match protocol.unabbreviated(expr).kind {
        ExprKind::Fresh(id) => Some(id),
        _ => None,
    };
    let sums = protocol
        .terms()
        .flat_map(Expr::subterms)
        .filter(|expr| matches!(expr.kind, ExprKind::Xor(_)));
    let added: BTreeSet<Vec<FreshId>> = sums
        .filter_map(|sum| {
            exponents(protocol, sum, is_base)?
                .into_iter()
                .map(value)
                .collect()
        })
        .collect();
    let owner = |id: FreshId| protocol.fresh[id.0].owner;
    added.iter().any(|values| match values[..] {
        [x, y] => owner(x) != owner(y) && added.contains(&vec![x]) && added.contains(&vec![y]),
        _ => false,
    })
}

/// The edits that turn each sum that starts with the base into nested calls of `exp`.
pub(crate) fn power_edits(
    protocol: &Protocol,
    text: &str,
    is_base: impl Fn(&Expr) -> bool,
) -> Vec<(Span, String)> {
    let mut edits = Vec::new();
    for sum in sums(protocol, text) {
        if exponents(protocol, sum, &is_base).is_none() {
            continue;
        }
        let parts = sum.parts();
        edits.push((
            Span::at(parts[0].span.start),
            "exp(".repeat(parts.len() - 1),
        ));
        for (at, pair) in parts.windows(2).enumerate() {
            let gap = Span::new(pair[0].span.end, pair[1].span.start);
            edits.push((gap, if at == 0 { ", " } else { "), " }.into()));
        }
        edits.push((Span::at(parts[parts.len() - 1].span.end), ")".into()));
    }
    edits.sort_by_key(|(span, _)| *span);
    edits
}
