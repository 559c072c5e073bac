//! Terms, names and comments in ProVerif's language.

use std::cell::RefCell;
use std::collections::HashMap;

use dbp_syntax::RoleId;

use crate::export::names::Namespace;
use crate::export::term::{Term, Var};
use crate::export::translation::Translation;
use crate::export::{call, join};
use crate::words::text::inert;

pub(super) struct Writer<'a> {
    pub(super) translation: &'a Translation<'a>,
    /// Whether a fresh value is made as `fresh(x)`. Only typed matching also looks for that tag.
    pub(super) tags_fresh: bool,
    /// The names that the export has made up, by the spelling that each wanted.
    made_up: RefCell<(Namespace, HashMap<String, String>)>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(translation: &'a Translation<'a>, needs_tags: bool) -> Self {
        Self {
            translation,
            tags_fresh: needs_tags || translation.is_typed(),
            made_up: RefCell::new((translation.names.variables.clone(), HashMap::new())),
        }
    }

    /// A name of the export's own: the same for the same `wanted`, and none of the file's.
    pub(super) fn name(&self, wanted: &str) -> String {
        let (namespace, known) = &mut *self.made_up.borrow_mut();
        let entry = known.entry(wanted.to_owned());
        entry.or_insert_with(|| namespace.spell(wanted)).clone()
    }

    pub(super) fn role(&self, role: RoleId) -> &str {
        &self.translation.names.roles[role.0]
    }

    /// The honest agent in `role` that `id` tells from the others.
    pub(super) fn honest(&self, role: RoleId, id: &str) -> String {
        match self.translation.is_trusted(role) {
            true => call(&self.trusted(role), [id]),
            false => call("agent", ["true", id]),
        }
    }

    /// The function that makes the agents of a trusted role.
    pub(super) fn trusted(&self, role: RoleId) -> String {
        self.name(&format!("trusted_{}", self.role(role)))
    }

    /// `term` over variables that a process can bind: private values are functions of their
    /// agents, and typed values have their tags.
    pub(super) fn lower(&self, term: &Term) -> Term {
        let value = match term {
            Term::Var(Var::Private(id)) => {
                let owner = Var::Agent(self.translation.protocol.fresh[id.0].owner);
                Term::apply(self.translation.names.private(*id), [Term::Var(owner)])
            }
            Term::Var(Var::Fresh(_)) => term.clone(),
            _ => return term.map(|argument| self.lower(argument)),
        };
        match self.translation.is_typed() {
            true => Term::apply("fresh", [value]),
            false => value,
        }
    }

    pub(super) fn term(&self, term: &Term) -> String {
        self.lowered(&self.lower(term))
    }

    pub(super) fn lowered(&self, term: &Term) -> String {
        spell(term, &|var| self.var(var))
    }

    pub(super) fn var(&self, var: Var) -> String {
        match var {
            Var::Run => "run".into(),
            Var::Agent(role) => self.role(role).into(),
            Var::Fresh(id) => self.translation.names.fresh[id.0].clone(),
            Var::Part(index) => self.name(&format!("part_{}", index + 1)),
            Var::Private(_) | Var::Sum(_) => unreachable!("{var:?} is lowered or refused"),
        }
    }
}

/// ProVerif's own longer tuples are no pairs, so a tuple is written out as pairs.
pub(super) fn spell(term: &Term, var: &impl Fn(Var) -> String) -> String {
    match term {
        Term::Var(one) => var(*one),
        Term::Constant(constant) => constant.clone(),
        Term::Tuple(fields) => {
            let mut fields: Vec<String> = fields.iter().map(|field| spell(field, var)).collect();
            let last = fields.pop().unwrap_or_default();
            format!(
                "({}, {last}{}",
                fields.join(", ("),
                ")".repeat(fields.len())
            )
        }
        Term::Xor(_) => "zero".into(),
        Term::Apply(name, arguments) => call(name, arguments.iter().map(|one| spell(one, var))),
    }
}

/// `a, b: bitstring`, as a quantifier or a list of parameters has it.
pub(super) fn typed<T: AsRef<str>>(names: impl IntoIterator<Item = T>) -> String {
    format!("{}: bitstring", join(names, ", "))
}

/// `forall a, b: bitstring; `, or nothing if there are no names.
pub(super) fn forall(names: &[String]) -> String {
    match names {
        [] => String::new(),
        _ => format!("forall {}; ", typed(names)),
    }
}

/// A pattern that binds `names` to the fields of a tuple, or the one name to the whole.
pub(super) fn binder(names: &[String]) -> String {
    tuple(&names.iter().map(|name| typed([name])).collect::<Vec<_>>())
}

/// ProVerif's own tuple, for what is no term of the protocol.
pub(super) fn tuple(fields: &[String]) -> String {
    match fields {
        [only] => only.clone(),
        _ => call("", fields),
    }
}

/// A comment of some lines. Nothing in them can end it early, or open another.
pub(super) fn comment<T: AsRef<str>>(lines: &[T]) -> String {
    let harmless = |line: &T| {
        inert(line.as_ref())
            .replace("(*", "( *")
            .replace("*)", "* )")
    };
    let text = join(lines.iter().map(harmless), "\n   ");
    format!("(* {} *)\n", join(text.lines().map(str::trim_end), "\n"))
}
