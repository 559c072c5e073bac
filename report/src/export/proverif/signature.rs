//! The declarations of functions and agents, and what the attacker has of dishonest agents.

use dbp_syntax::RoleId;

use super::powers::Powers;
use super::writer::{Writer, binder, comment, forall, spell, typed};
use crate::export::term::{Term, Var};
use crate::export::translation::{Equation, agent};
use crate::export::{call, join};

fn function(name: &str, arity: usize, options: &str) -> String {
    format!(
        "fun {}: bitstring{options}.\n",
        call(name, vec!["bitstring"; arity])
    )
}

pub(super) fn functions(writer: &Writer, powers: &Powers) -> String {
    let translation = writer.translation;
    let (protocol, names) = (translation.protocol, &translation.names);
    let [x, y] = ["x1", "x2"].map(|name| writer.name(name));
    let both = forall(&[x.clone(), y.clone()]);
    let mut text = String::from("free net: channel.\n");
    let zero = translation
        .terms()
        .any(|term| *term == Term::ZERO)
        .then_some("zero");
    let constants: Vec<&str> = names
        .constants
        .iter()
        .map(String::as_str)
        .chain(zero)
        .collect();
    if !constants.is_empty() {
        text += &format!("const {}.\n", typed(constants));
    }
    if writer.tags_fresh {
        text += &comment(&["The tag that tells a fresh value from any other term."]);
        text += &function("fresh", 1, " [data]");
    }

    text += "\n";
    text +=
        &comment(&["Keys are functions of agents. The attacker cannot apply the private ones."]);
    text += &(function("sk", 1, " [private]") + &function("pk", 1, ""));
    text += &format!("reduc forall {x}: bitstring; public_key({x}) = pk(sk({x})).\n");
    text += &function("sh", 2, " [private]");
    if protocol.keys_symmetric {
        text += &format!("equation {both}sh({x}, {y}) = sh({y}, {x}).\n");
    }
    for (_, name) in &names.private {
        text += &function(name, 1, " [private]");
    }

    text += "\n";
    let built_ins = [
        ("senc", 2, Some(format!("sdec(senc({x}, {y}), {y})"))),
        ("aenc", 2, Some(format!("adec(aenc({x}, pk({y})), {y})"))),
        ("sign", 2, None),
        ("h", 1, None),
        ("mac", 1, None),
    ];
    for (name, arity, opening) in built_ins {
        if translation.uses(name) {
            text += &function(name, arity, "");
            text.extend(opening.map(|opening| format!("reduc {both}{opening} = {x}.\n")));
        }
    }
    for (name, declared) in names.functions.iter().zip(&protocol.functions) {
        text += &function(name, declared.arity, "");
    }
    text += &powers.declarations(writer);
    for equation in &translation.equations {
        text += &destructor(writer, equation);
    }
    text
}

fn destructor(writer: &Writer, equation: &Equation) -> String {
    let variables = (1..=equation.variables.len()).map(|n| writer.name(&format!("x{n}")));
    let variables: Vec<String> = variables.collect();
    let var = |var| match var {
        Var::Part(index) => variables[index].clone(),
        other => writer.var(other),
    };
    let left = call(
        &equation.name,
        equation.arguments.iter().map(|term| spell(term, &var)),
    );
    let right = spell(&equation.result, &var);
    format!("reduc {}{left} = {right}.\n", forall(&variables))
}

pub(super) fn agents(writer: &Writer) -> String {
    let translation = writer.translation;
    let (protocol, roles) = (translation.protocol, &translation.names.roles);
    let x = writer.name("x1");
    let mut text = comment(&[
        "An agent is honest (true) or dishonest (false). The attacker names any number of each.",
    ]);
    text += "fun agent(bool, bitstring): bitstring [data].\n";
    let mut honest = vec![call("agent", ["true", &x])];
    for &role in &protocol.trusted {
        text += &function(&writer.trusted(role), 1, " [data]");
        honest.push(writer.honest(role, &x));
    }
    let rule = |agent| format!("forall {x}: bitstring; is_honest({agent}) = true");
    text += &format!("reduc {}.\n", join(honest.iter().map(rule), ";\n      "));

    let (mut variables, mut shapes, mut conditions) = (typed(roles), Vec::new(), Vec::new());
    conditions.push(call("is_cast", roles));
    for (index, role) in roles.iter().enumerate() {
        if translation.is_trusted(RoleId(index)) {
            shapes.push(writer.honest(RoleId(index), role));
            continue;
        }
        let is_honest = writer.name(&format!("honest_{role}"));
        variables += &format!(", {is_honest}: bool");
        shapes.push(call("agent", [&is_honest, role]));
        let rivals =
            (index + 1..roles.len()).filter(|&other| !translation.is_trusted(RoleId(other)));
        if !protocol.agents_any {
            conditions.extend(rivals.map(|other| format!("{role} <> {}", roles[other])));
        }
    }
    text += &format!(
        "reduc forall {variables};\n  {} = true.\n",
        call("is_cast", shapes)
    );
    text + &format!(
        "letfun may_meet({}) = {}.\n",
        typed(roles),
        conditions.join(" && ")
    )
}

/// The lines with which the attacker picks a cast, and which go on if `conditions` hold of it.
pub(super) fn casting(writer: &Writer, options: &str, conditions: &[String]) -> [String; 2] {
    let roles = &writer.translation.names.roles;
    let all = std::iter::once(call("may_meet", roles)).chain(conditions.iter().cloned());
    [
        format!("in(net, {}){options};", binder(roles)),
        format!("if {} then", join(all, " && ")),
    ]
}

/// The processes that give away what dishonest agents have, each with its name.
pub(super) fn corruption(writer: &Writer) -> (String, Vec<String>) {
    let translation = writer.translation;
    let (name, x, y) = (
        writer.name("Dishonest"),
        writer.name("x1"),
        writer.name("x2"),
    );
    let dishonest = format!("agent(false, {x})");
    let mut keys = vec![format!("sk({dishonest})")];
    for (id, function) in &translation.names.private {
        if !translation.is_trusted(translation.protocol.fresh[id.0].owner) {
            keys.push(call(function, [&dishonest]));
        }
    }
    keys.extend([
        format!("sh({dishonest}, {y})"),
        format!("sh({y}, {dishonest})"),
    ]);
    let outputs = |terms: Vec<String>| {
        join(
            terms.iter().map(|term| format!("out(net, {term})")),
            ";\n  ",
        )
    };
    let mut text = comment(&["The attacker has a dishonest agent's keys, and acts for it."]);
    text += &format!(
        "let {name} =\n  in(net, {});\n  {}.\n",
        binder(&[x.clone(), y]),
        outputs(keys)
    );
    let mut processes = vec![name];
    for (role, terms) in &translation.knows {
        let name = writer.name(&format!("Dishonest_{}", writer.role(*role)));
        text += &format!(
            "\nlet {name} =\n  {}\n  let agent(=false, {x}) = {} in\n  {}.\n",
            casting(writer, "", &[]).join("\n  "),
            writer.term(&agent(*role)),
            outputs(terms.iter().map(|term| writer.term(term)).collect()),
        );
        processes.push(name);
    }
    (text, processes)
}
