//! A protocol as a model for ProVerif. `docs/proverif.md` explains the encoding.

mod phases;
mod powers;
mod process;
mod queries;
mod run;
mod signature;
mod writer;

use dbp_solver::Model;

use self::phases::Phases;
use self::powers::Powers;
use self::writer::{Writer, comment};
use super::header::header;
use super::names::Dialect;
use super::term::Term;
use super::translation::Translation;
use super::{Refusal, refusal};

const DIALECT: Dialect = Dialect {
    prover: "ProVerif",
    reserved: "among axiom channel choice clauses const def diff do elimtrue else equation \
        equivalence event expand fail for forall foreach free fun get if implementation in insert \
        lemma let letfun letproba new noninterf noselect not nounif or otherwise out param phase \
        pred proba process proof public_vars putbegin query reduc restriction secret select set \
        suchthat sync table then type weaksecret yield \
        attacker bitstring bool false is_nat mess nat sid subterm time true \
        Acts Late Lost Takes Timed_turns Turns adec aenc agent air exp fresh h is_cast is_honest mac may_meet message \
        known net nobody now pk public_key run sdec senc sender sent sh sign sk unexp zero",
    literals: &[],
    prefixes: &[],
    ignores_case: false,
    quotes_constants: false,
};

const USAGE: &str = "  proverif FILE

A claim whose query is true holds for any number of runs. The trace of a false one is an attack.
\"Cannot be proved\" says nothing. The first query is false if the protocol can run.";

pub(super) fn model(model: &Model) -> Result<String, Refusal> {
    let translation = Translation::new(model, DIALECT)?;
    let mut written = translation.written.iter();
    if let Some((span, _)) = written.find(|(_, term)| term.subterms().any(Term::is_sum)) {
        let help = "`--to tamarin` can export it";
        return Err(refusal(DIALECT.prover, "exclusive or", *span, help));
    }
    let powers = Powers::of(&translation)?;
    let phases = Phases::new(&translation)?;
    let writer = Writer::new(&translation, powers.has_value_as_base());
    let differences: Vec<String> = powers.limit().into_iter().collect();
    let sections = [
        comment(&header(&translation, USAGE, &differences)),
        signature::functions(&writer, &powers),
        signature::agents(&writer),
        queries::events(&writer, &phases),
        queries::queries(&writer, &phases),
        process::processes(&writer, &phases),
    ];
    Ok(sections.join("\n"))
}
