//! Diffie-Hellman, as far as ProVerif can follow it.
//!
//! ProVerif does not end on exponents that commute at any depth. So they commute up to the depth
//! that the file uses, on bases of the shapes that it uses.

use std::collections::BTreeSet;

use super::DIALECT;
use super::writer::{Writer, forall, spell};
use crate::export::term::{Term, Var};
use crate::export::translation::Translation;
use crate::export::{Refusal, refusal};

/// ProVerif tries every order of the exponents of every power.
const MOST_EXPONENTS: usize = 4;

pub(super) struct Powers {
    /// The innermost base of each power.
    bases: BTreeSet<Term>,
    /// How many exponents commute.
    exponents: usize,
}

impl Powers {
    pub(super) fn of(translation: &Translation) -> Result<Self, Refusal> {
        let mut powers = Self {
            bases: BTreeSet::new(),
            exponents: 2,
        };
        for (span, term) in &translation.written {
            for mut base in term.subterms().filter(|term| term.is_power()) {
                let mut exponents = 0;
                while let Some([inner, _]) = base.arguments_of("exp") {
                    (base, exponents) = (inner, exponents + 1);
                }
                let form = match base {
                    _ if exponents > MOST_EXPONENTS => {
                        format!("a power of more than {MOST_EXPONENTS} exponents")
                    }
                    Term::Var(Var::Agent(_)) => "a power of an agent's name".to_owned(),
                    _ => {
                        powers.bases.insert(base.clone());
                        powers.exponents = powers.exponents.max(exponents);
                        continue;
                    }
                };
                let help = "`--to tamarin` can export it";
                return Err(refusal(DIALECT.prover, &form, *span, help));
            }
        }
        Ok(powers)
    }

    /// Whether fresh values need a shape for an equation to name.
    pub(super) fn has_value_as_base(&self) -> bool {
        self.bases
            .iter()
            .any(|base| matches!(base, Term::Var(Var::Fresh(_))))
    }

    /// What the header must say.
    pub(super) fn limit(&self) -> Option<String> {
        (!self.bases.is_empty()).then(|| {
            format!(
                "Powers of more than {} exponents, or of another base than the equations name. Their\n\
                 exponents do not commute here, so a true query says nothing of an attack that needs one.",
                self.exponents
            )
        })
    }

    pub(super) fn declarations(&self, writer: &Writer) -> String {
        if self.bases.is_empty() {
            return String::new();
        }
        let var = |index| Term::Var(Var::Part(index));
        let shape = |base: &Term| match writer.lower(base) {
            Term::Var(_) => Term::apply("fresh", [var(0)]),
            Term::Tuple(_) => Term::Tuple(vec![var(0), var(1)]),
            Term::Apply(name, arguments) => {
                Term::Apply(name, (0..arguments.len()).map(var).collect())
            }
            constant => constant,
        };
        let name = |var| match var {
            Var::Part(index) => writer.name(&format!("x{}", index + 1)),
            other => writer.var(other),
        };
        let mut text = String::from("fun exp(bitstring, bitstring): bitstring.\n");
        for mut base in self.bases.iter().map(shape).collect::<BTreeSet<_>>() {
            let first = base.vars().count();
            // With the equations for shorter powers, swapping the last two gives every order.
            for next in first..first + self.exponents - 1 {
                let raise = |base: Term, index| Term::apply("exp", [base, var(index)]);
                let left = raise(raise(base.clone(), next), next + 1);
                let right = raise(raise(base.clone(), next + 1), next);
                let variables: Vec<String> = left.vars().map(name).collect();
                let [left, right] = [left, right].map(|side| spell(&side, &name));
                text += &format!("equation {}{left} = {right}.\n", forall(&variables));
                base = raise(base, next);
            }
        }
        let [x, y] = [0, 1].map(|index| name(Var::Part(index)));
        text + &format!("reduc forall {x}, {y}: bitstring; unexp(exp({x}, {y}), {y}) = {x}.\n")
    }
}
