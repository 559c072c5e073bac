//! A protocol as a theory for the Tamarin prover. `docs/tamarin.md` explains the encoding.

mod agents;
mod layout;
mod lemmas;
mod matching;
mod printer;
mod rules;
mod signature;
mod sources;

use dbp_solver::Model;

use self::layout::comment;
use self::rules::Rule;
use super::Refusal;
use super::header::header;
use super::names::Dialect;
use super::term::{Term, Var};
use super::translation::Translation;

const DIALECT: Dialect = Dialect {
    prover: "Tamarin",
    reserved: "all axiom begin builtins diff else end equations ex exp functions heuristic \
        if in inv last lemma let mult mun new not one out pair pmult em predicates private process \
        restriction rule tactic theory then true union xor zero dh_neutral tone tplus \
        adec aenc fst h mac pk sdec senc sh sign sk snd \
        at before cipher done known message other request response run sender sent",
    // The truth values. Unlike the reserved words, `f` and `t` are too handy to give up.
    literals: &["F", "T"],
    // The nullary functions of its built-ins, and the operators that are words.
    prefixes: &[
        "zero",
        "one",
        "DH_neutral",
        "tone",
        "true",
        "not",
        "XOR",
        "All",
        "Ex",
    ],
    ignores_case: true,
    quotes_constants: true,
};

const USAGE: &str = "  tamarin-prover --prove FILE

A verified claim holds for any number of runs. The trace of a falsified one is an attack.";

pub(super) fn theory(model: &Model) -> Result<String, Refusal> {
    let translation = Translation::new(model, DIALECT)?;
    let mut rules = Vec::new();
    for role in translation.players() {
        rules.extend(rules::rules(&translation, role)?);
    }
    let needs = Needs::of(&translation, &rules);
    let sources = (!needs.xor)
        .then(|| sources::annotate(translation.protocol, &mut rules))
        .flatten();

    let header = header(&translation, USAGE, &differences(&translation, &needs));
    let header = header
        .iter()
        .map(|line| comment(line).trim_end().to_owned() + "\n");
    let mut text = format!(
        "{}\ntheory {}\nbegin\n\n{}\n{}\n",
        header.collect::<String>(),
        translation
            .names
            .variables
            .clone()
            .spell(&translation.protocol.title.text),
        signature::signature(&translation, &needs),
        agents::agents(&translation, &needs),
    );
    for (role, rules) in translation
        .players()
        .zip(rules.chunk_by(|a, b| a.role == b.role))
    {
        text += &printer::print(&translation, role, rules);
    }
    for lemma in sources
        .iter()
        .map(lemmas::sources)
        .chain(lemmas::lemmas(&translation))
    {
        text += &lemma;
        text.push('\n');
    }
    Ok(text + "end\n")
}

/// What the rules use, and the rest of the theory must provide for.
struct Needs {
    xor: bool,
    keys: bool,
    equality: bool,
    /// Whether a sum is received. Tamarin cannot check the type of what is solved for from it.
    sums: bool,
}

impl Needs {
    fn of(translation: &Translation, rules: &[Rule]) -> Self {
        let terms = || rules.iter().flat_map(Rule::subterms);
        Self {
            xor: translation
                .terms()
                .chain(terms())
                .any(|term| matches!(term, Term::Xor(_))),
            keys: rules.iter().any(|rule| !rule.keys().is_empty()),
            equality: rules.iter().any(|rule| !rule.found.checks.is_empty()),
            sums: terms().any(|term| matches!(term, Term::Var(Var::Sum(_)))),
        }
    }
}

/// The ways in which the theory lets the attacker do more than dbp does.
fn differences(translation: &Translation, needs: &Needs) -> Vec<String> {
    let differences = [
        (
            needs.sums && translation.is_typed(),
            "The type of a fresh value at the step that takes it out of a sum. A proof\n\
             still holds, but an attack may break `matching typed`.",
        ),
        (
            translation.uses("exp"),
            "That powers have no products, inverses or unit. A proof still holds, but an\n\
             attack may use them.",
        ),
        (
            translation.claims.iter().any(|claim| claim.injective),
            "The counting of partners: an injective lemma lets only one run claim the same values.\n\
             A proof still holds, but in an attack each claiming run may have a partner of its own.",
        ),
    ];
    let present = differences
        .into_iter()
        .filter(|(is_present, _)| *is_present);
    present.map(|(_, text)| text.to_owned()).collect()
}
