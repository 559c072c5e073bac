//! A protocol as a theory for the Tamarin prover. `docs/tamarin.md` explains the encoding.

mod layout;
mod lemmas;
mod matching;
mod names;
mod printer;
mod rules;
mod sources;
mod term;

use std::collections::BTreeSet;

use dbp_solver::Model;
use dbp_syntax::{Matching, Protocol, RoleId, Scenario};

use self::layout::{comment, facts, join};
use self::names::{Names, identifier};
use self::rules::Rule;
use self::term::{Term, Var};

/// The declaration of each function that a rule can use, by the name that it is used under.
const FUNCTIONS: [(&str, &str); 5] = [
    ("senc", "senc/2, sdec/2"),
    ("aenc", "aenc/2, adec/2"),
    ("sign", "sign/2"),
    ("h", "h/1"),
    ("mac", "mac/1"),
];

const EQUATIONS: [(&str, &str); 2] = [
    ("senc", "sdec(senc(m, k), k) = m"),
    ("aenc", "adec(aenc(m, pk(a)), sk(a)) = m"),
];

/// A Tamarin theory with one lemma for each claim but terrorist fraud, and one that the protocol
/// can run. `None` if the text has errors.
pub fn tamarin(model: &Model) -> Option<String> {
    if !model.is_valid() {
        return None;
    }
    let protocol = model.protocol();
    let mut names = Names::new(protocol);
    let roles = (0..protocol.roles.len()).map(RoleId);
    let strands: Vec<_> = roles.clone().map(|role| model.strand(role)).collect();
    let mut rules = Vec::new();
    for role in roles {
        rules.extend(rules::rules(model, role, &strands[role.0], &mut names)?);
    }
    let needs = Needs::of(&rules);
    let sources = (!needs.xor)
        .then(|| sources::annotate(protocol, &mut rules))
        .flatten();

    let name = names
        .variables
        .clone()
        .claim(&identifier(&protocol.title.text));
    let mut text = format!(
        "{}\ntheory {name}\nbegin\n\n{}\n{}\n",
        header(protocol, &names, &needs),
        signature(protocol, &names, &needs),
        agents(&names, &needs),
    );
    for (strand, rules) in strands.iter().zip(rules.chunk_by(|a, b| a.role == b.role)) {
        text += &printer::print(protocol, &names, strand, rules);
    }
    for lemma in sources
        .iter()
        .map(lemmas::sources)
        .chain(lemmas::lemmas(model, &names)?)
    {
        text += &lemma;
        text.push('\n');
    }
    Some(text + "end\n")
}

/// What the rules use, and the rest of the theory must provide for.
struct Needs {
    functions: BTreeSet<String>,
    xor: bool,
    keys: bool,
    equality: bool,
    /// Whether a sum is received. Tamarin cannot check the type of what is solved for from it.
    sums: bool,
}

impl Needs {
    fn of(rules: &[Rule]) -> Self {
        let terms = || rules.iter().flat_map(Rule::subterms);
        let function = |term: &Term| match term {
            Term::Apply(function, _) => Some(function.clone()),
            _ => None,
        };
        Self {
            functions: terms().filter_map(function).collect(),
            xor: terms().any(|term| matches!(term, Term::Xor(_))),
            keys: rules.iter().any(|rule| !rule.keys().is_empty()),
            equality: rules.iter().any(|rule| !rule.found.checks.is_empty()),
            sums: terms().any(|term| matches!(term, Term::Var(Var::Sum(_)))),
        }
    }
}

fn header(protocol: &Protocol, names: &Names, needs: &Needs) -> String {
    let mut lines = vec![
        format!("{}, exported by dbp.", protocol.title.text),
        String::new(),
        "  tamarin-prover --prove FILE".into(),
        String::new(),
        "A verified claim holds for any number of runs. The trace of a falsified one is an attack."
            .into(),
        String::new(),
        "Left out:".into(),
        "  - The bound on runs, and times, distances and costs. Only the order of events counts."
            .into(),
    ];
    if !protocol.timed.is_empty() && protocol.scenarios.contains(&Scenario::Terrorist) {
        lines.push("  - Terrorist fraud. It has no lemma.".into());
    }
    if needs.sums && protocol.matching == Matching::Typed {
        lines.push(
            "  - The type of a fresh value at the step that takes it out of a sum. A proof".into(),
        );
        lines.push("    still holds, but an attack may break `matching typed`.".into());
    }
    if !names.renamed.is_empty() {
        lines.extend([String::new(), "Renamed:".into()]);
        lines.extend(
            names
                .renamed
                .iter()
                .map(|(ours, theirs)| format!("  {ours} is {theirs}")),
        );
    }
    let comments = lines
        .iter()
        .map(|line| comment(line).trim_end().to_owned() + "\n");
    comments.collect()
}

fn signature(protocol: &Protocol, names: &Names, needs: &Needs) -> String {
    let used = |table: &[(&str, &str)]| -> Vec<String> {
        let rows = table
            .iter()
            .filter(|(name, _)| needs.functions.contains(*name));
        rows.map(|&(_, text)| text.to_owned()).collect()
    };
    let mut text = String::from(if needs.xor { "builtins: xor\n\n" } else { "" });
    text += &comment(
        "Keys are functions of agents' names. The attacker cannot apply the private ones.",
    );
    text += "functions: pk/1, sk/1 [private], sh/2 [private]\n";
    let mut functions = used(&FUNCTIONS);
    let declared = names.functions.iter().zip(&protocol.functions);
    functions.extend(declared.map(|(name, function)| format!("{name}/{}", function.arity)));
    if !functions.is_empty() {
        text += &format!("functions: {}\n", functions.join(", "));
    }
    let equations = used(&EQUATIONS);
    if !equations.is_empty() {
        text += &format!("equations: {}\n", equations.join(", "));
    }
    text
}

/// The rule that makes an agent dishonest, and the restrictions.
fn agents(names: &Names, needs: &Needs) -> String {
    let mut text = comment("The attacker has a dishonest agent's keys, and acts for it.");
    text += "rule Dishonest_agent:\n    [ ]\n  --[ Dishonest($A) ]->\n";
    text += &facts(
        "    [",
        &["Out(sk($A))", "Out(sh($A, $B))", "Out(sh($B, $A))"].map(String::from),
        "]",
    );
    if needs.keys {
        text += "\nrule Keys:\n    [ ]\n  -->\n    [ !Key(sk($A)), !Key(sh($A, $B)) ]\n";
    }
    text += "\nrestriction dishonest_agents_have_no_runs:\n";
    text += "  \"All run agent #i #j. Step(run, agent) @ #i & Dishonest(agent) @ #j ==> F\"\n";

    let roles = &names.roles;
    let mut conditions = Vec::new();
    for (index, role) in roles.iter().enumerate() {
        let others = roles[index + 1..].iter().chain(&names.constants);
        let differences: Vec<String> = others
            .map(|other| format!("not ({role} = {other})"))
            .collect();
        conditions.extend(differences.chunks(3).map(|line| join(line, " & ")));
    }
    text += "\n";
    text += &comment("The agents of one run differ from each other and from every constant.");
    text += &format!(
        "restriction distinct_agents:\n  \"All {} #at. Start({}) @ #at\n   ==> {}\"\n",
        roles.join(" "),
        roles.join(", "),
        conditions.join("\n     & "),
    );
    if needs.equality {
        text += "\nrestriction equality:\n  \"All x y #i. Eq(x, y) @ #i ==> x = y\"\n";
    }
    text
}
