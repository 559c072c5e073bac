//! The built-ins, functions and equations of a theory.

use super::Needs;
use super::layout::{comment, rule, spell};
use crate::export::term::{Term, Var};
use crate::export::translation::{Equation, Translation};
use crate::export::{call, join};

/// Each function that a rule can use, with its declaration and its equation.
const FUNCTIONS: [(&str, &str, Option<&str>); 5] = [
    ("senc", "senc/2, sdec/2", Some("sdec(senc(m, k), k) = m")),
    (
        "aenc",
        "aenc/2, adec/2",
        Some("adec(aenc(m, pk(k)), k) = m"),
    ),
    ("sign", "sign/2", None),
    ("h", "h/1", None),
    ("mac", "mac/1", None),
];

pub(super) fn signature(translation: &Translation, needs: &Needs) -> String {
    let protocol = translation.protocol;
    let built_ins = [
        (translation.uses("exp"), "diffie-hellman"),
        (protocol.keys_symmetric, "multiset"),
        (needs.xor, "xor"),
    ];
    let built_ins = built_ins.iter().filter(|(is_used, _)| *is_used);
    let mut text = match join(built_ins.map(|(_, name)| name), ", ") {
        none if none.is_empty() => none,
        some => format!("builtins: {some}\n\n"),
    };
    text += &comment(
        "Keys are functions of agents' names. The attacker cannot apply the private ones.",
    );
    let arity = if protocol.keys_symmetric { 1 } else { 2 };
    text += &format!("functions: pk/1, sk/1 [private], sh/{arity} [private]\n");

    let used = || FUNCTIONS.iter().filter(|(name, ..)| translation.uses(name));
    let mut functions: Vec<String> = used().map(|&(_, text, _)| text.into()).collect();
    let mut equations: Vec<String> = used()
        .filter_map(|&(.., text)| text.map(String::from))
        .collect();
    let declared = translation.names.functions.iter().zip(&protocol.functions);
    functions.extend(declared.map(|(name, function)| format!("{name}/{}", function.arity)));
    let mut rules = String::new();
    for equation in translation.equations.iter().filter(|one| teaches(one)) {
        let mut namespace = translation.names.variables.clone();
        let variables = equation.variables.iter().map(|name| namespace.spell(name));
        let variables: Vec<String> = variables.collect();
        let var = |var| match var {
            Var::Part(index) => variables[index].clone(),
            other => unreachable!("{other:?} is in no equation"),
        };
        let (name, result) = (&equation.name, spell(&equation.result, protocol, &var));
        let arguments = equation
            .arguments
            .iter()
            .map(|term| spell(term, protocol, &var));
        // Tamarin's equations cannot hold a public name.
        if equation
            .arguments
            .iter()
            .flat_map(Term::subterms)
            .any(is_constant)
        {
            let inputs: Vec<String> = arguments.map(|argument| call("In", [argument])).collect();
            let head = format!("Applying_{name}_equation [no_derivcheck]:");
            rules += &format!("\n{}", rule(&head, &inputs, &[], &[call("Out", [result])]));
        } else {
            functions.push(format!("{name}/{}", equation.arguments.len()));
            equations.push(format!("{} = {result}", call(name, arguments)));
        }
    }
    for (keyword, items) in [("functions", functions), ("equations", equations)] {
        if !items.is_empty() {
            text += &format!("{keyword}: {}\n", items.join(", "));
        }
    }
    text + &rules
}

fn is_constant(term: &Term) -> bool {
    matches!(term, Term::Constant(_) | Term::Xor(_))
}

/// Whether the attacker can learn something from it. A role applies it by matching.
fn teaches(equation: &Equation) -> bool {
    !is_constant(&equation.result) && !equation.arguments.contains(&equation.result)
}
