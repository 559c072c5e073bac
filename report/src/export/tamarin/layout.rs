//! Terms, rules and comments in Tamarin's language.

use dbp_syntax::Protocol;

use crate::export::names::Names;
use crate::export::term::{Term, Var};
use crate::words::text::inert;

const WIDTH: usize = 100;

/// A line comment. Nothing in `text` can end it early.
pub(super) fn comment(text: &str) -> String {
    format!("// {}\n", inert(text))
}

/// A term, with `var` for its variables.
pub(super) fn spell(term: &Term, protocol: &Protocol, var: &impl Fn(Var) -> String) -> String {
    let mut text = String::new();
    write(&mut text, term, protocol, var);
    text
}

fn write(text: &mut String, term: &Term, protocol: &Protocol, var: &impl Fn(Var) -> String) {
    let (name, open, separator, close) = match term {
        Term::Var(name) => return text.push_str(&var(*name)),
        Term::Constant(constant) => return text.push_str(constant),
        Term::Xor(summands) if summands.is_empty() => return text.push_str("zero"),
        Term::Tuple(_) => ("", "<", ", ", ">"),
        Term::Xor(_) => ("", "", " XOR ", ""),
        Term::Apply(name, _) => match name.as_str() {
            "exp" => ("", "", "^", ""),
            "sh" if protocol.keys_symmetric => ("sh", "(", " + ", ")"),
            name => (name, "(", ", ", ")"),
        },
    };
    text.extend([name, open]);
    for (index, part) in term.parts().iter().enumerate() {
        let is_operand = open.is_empty() && (part.is_sum() || part.is_power());
        text.push_str(if index > 0 { separator } else { "" });
        text.push_str(if is_operand { "(" } else { "" });
        write(text, part, protocol, var);
        text.push_str(if is_operand { ")" } else { "" });
    }
    text.push_str(close);
}

/// A variable that is a name or a fresh value, with the sign of its sort.
pub(super) fn sorted(names: &Names, var: Var) -> String {
    match var {
        Var::Run => "~run".into(),
        Var::Agent(role) => format!("${}", names.roles[role.0]),
        Var::Private(id) => format!("~{}", names.private(id)),
        Var::Fresh(id) => format!("~{}", names.fresh[id.0]),
        Var::Part(_) | Var::Sum(_) => unreachable!("{var:?} has no sort"),
    }
}

/// A rule with this heading.
pub(super) fn rule(
    head: &str,
    premises: &[String],
    actions: &[String],
    results: &[String],
) -> String {
    let arrow = match actions {
        [] => "  -->\n".to_owned(),
        _ => facts("  --[", actions, "]->"),
    };
    format!(
        "rule {head}\n{}{arrow}{}",
        facts("    [", premises, "]"),
        facts("    [", results, "]")
    )
}

/// Facts between `open` and `close`: on one line if they fit, or else one to a line.
fn facts(open: &str, facts: &[String], close: &str) -> String {
    if facts.is_empty() {
        return format!("{open} {close}\n");
    }
    let line = format!("{open} {} {close}\n", facts.join(", "));
    if line.len() <= WIDTH {
        return line;
    }
    let separator = format!(",\n{} ", " ".repeat(open.len()));
    format!("{open} {} {close}\n", facts.join(&separator))
}
