//! A prover's spellings for the names and constants of a protocol.
//!
//! Every spelling made here is ASCII letters, digits and `_`, so it is also inert.

use std::collections::HashMap;
use std::fmt::Write;

use dbp_syntax::{FreshId, Protocol, ValueKind};

/// The longest spelling, before a suffix that makes it unique.
const LONGEST: usize = 40;

/// What a prover takes as a name.
#[derive(Clone, Copy)]
pub(super) struct Dialect {
    pub(super) prover: &'static str,
    /// Its keywords and built-ins, and the words that the export uses, with spaces between.
    pub(super) reserved: &'static str,
    /// Words that are taken only in this very case.
    pub(super) literals: &'static [&'static str],
    /// Words that its parser cuts off the front of a longer name.
    pub(super) prefixes: &'static [&'static str],
    /// Whether names must differ in more than case.
    pub(super) ignores_case: bool,
    /// Whether a constant stands in single quotes, and not among the names.
    pub(super) quotes_constants: bool,
}

/// Spellings that a prover tells apart.
#[derive(Clone)]
pub(super) struct Namespace {
    dialect: Dialect,
    /// For each spelling, the last suffix tried on it.
    taken: HashMap<String, usize>,
}

impl Namespace {
    pub(super) fn new(dialect: Dialect) -> Self {
        Self {
            dialect,
            taken: HashMap::new(),
        }
    }

    fn key(&self, spelling: &str) -> String {
        match self.dialect.ignores_case {
            true => spelling.to_lowercase(),
            false => spelling.to_owned(),
        }
    }

    /// `wanted`, with a suffix if it is taken.
    pub(super) fn claim(&mut self, wanted: &str) -> String {
        let base = self.key(wanted);
        let mut suffix = self.taken.get(&base).copied().unwrap_or(1);
        let mut spelling = wanted.to_owned();
        while self.taken.contains_key(&self.key(&spelling)) {
            suffix += 1;
            spelling = format!("{wanted}_{suffix}");
        }
        self.taken.insert(self.key(&spelling), 1);
        self.taken.insert(base, suffix);
        spelling
    }

    /// A new spelling, as near to a user's `name` as the prover allows.
    pub(super) fn spell(&mut self, name: &str) -> String {
        let Dialect {
            literals, prefixes, ..
        } = self.dialect;
        let name = identifier(name);
        if literals.contains(&name.as_str()) {
            self.claim(&name.repeat(2))
        } else if prefixes.iter().any(|prefix| name.starts_with(prefix)) {
            self.claim(&format!("x_{name}"))
        } else {
            self.claim(&name)
        }
    }
}

/// The spellings of one export.
pub(super) struct Names {
    pub(super) roles: Vec<String>,
    pub(super) fresh: Vec<String>,
    pub(super) functions: Vec<String>,
    /// For each private value, the name of the true one. `fresh` names what a run is told of it.
    pub(super) private: Vec<(FreshId, String)>,
    /// Holds all of the above.
    pub(super) variables: Namespace,
    /// The constants met so far.
    pub(super) constants: Vec<String>,
    /// Each name or constant that had to change, and what it became.
    pub(super) renamed: Vec<(String, String)>,
    by_constant: HashMap<String, usize>,
    quoted: Namespace,
}

impl Names {
    pub(super) fn new(protocol: &Protocol, dialect: Dialect) -> Self {
        let mut names = Self {
            roles: Vec::new(),
            fresh: Vec::new(),
            functions: Vec::new(),
            private: Vec::new(),
            variables: Namespace::new(dialect),
            constants: Vec::new(),
            renamed: Vec::new(),
            by_constant: HashMap::new(),
            quoted: Namespace::new(dialect),
        };
        for word in dialect.reserved.split(' ') {
            names.variables.claim(word);
        }
        let roles = protocol.roles.iter();
        names.roles = roles.map(|role| names.declare(&role.text)).collect();
        let fresh = protocol.fresh.iter();
        names.fresh = fresh.map(|one| names.declare(&one.name.text)).collect();
        let functions = protocol.functions.iter();
        names.functions = functions.map(|one| names.declare(&one.name.text)).collect();
        for (id, value) in protocol.fresh.iter().enumerate() {
            if value.kind == ValueKind::Private {
                let name = names.variables.claim(&format!("own_{}", names.fresh[id]));
                names.private.push((FreshId(id), name));
            }
        }
        names
    }

    /// Spells a name of the file, and notes it if it changes.
    pub(super) fn declare(&mut self, name: &str) -> String {
        let spelling = self.variables.spell(name);
        if spelling != name {
            self.renamed.push((name.to_owned(), spelling.clone()));
        }
        spelling
    }

    pub(super) fn private(&self, id: FreshId) -> &str {
        let index = self.private.partition_point(|(other, _)| *other < id);
        &self.private[index].1
    }

    /// The spelling of a constant that is `written` as a number or a quoted string.
    pub(super) fn constant(&mut self, written: &str) -> String {
        if let Some(&index) = self.by_constant.get(written) {
            return self.constants[index].clone();
        }
        let quoted = written
            .strip_prefix('"')
            .and_then(|rest| rest.strip_suffix('"'));
        let content = quoted.unwrap_or(written);
        let wanted = match ascii(content) {
            name if name.is_empty() => "blank".to_owned(),
            name => name,
        };
        let spelling = match self.variables.dialect.quotes_constants {
            true => format!("'{}'", self.quoted.claim(&wanted)),
            false if wanted.starts_with(|c: char| c.is_ascii_digit()) => {
                self.variables.claim(&format!("const_{wanted}"))
            }
            false => self.variables.spell(&wanted),
        };
        if spelling.trim_matches('\'') != content {
            self.renamed.push((written.to_owned(), spelling.clone()));
        }
        self.by_constant
            .insert(written.to_owned(), self.constants.len());
        self.constants.push(spelling.clone());
        spelling
    }
}

/// A name that starts with a letter.
fn identifier(name: &str) -> String {
    let name = ascii(&name.replace('\'', "_prime"));
    match name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        true => name,
        false => format!("x{name}"),
    }
}

/// Letters of other scripts become their code, and each run of anything else one `_`.
fn ascii(text: &str) -> String {
    let mut spelling = String::new();
    for c in text.chars() {
        if c.is_ascii_alphanumeric() {
            spelling.push(c);
        } else if c.is_alphanumeric() {
            let _ = write!(spelling, "u{:x}", u32::from(c));
        } else if !spelling.is_empty() && !spelling.ends_with('_') {
            spelling.push('_');
        }
    }
    spelling.truncate(LONGEST);
    spelling.trim_end_matches('_').to_owned()
}
