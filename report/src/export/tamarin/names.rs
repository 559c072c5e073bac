//! Tamarin spellings for the names and constants of a protocol.
//!
//! Tamarin takes ASCII only, has keywords of its own, and warns about two names that differ only
//! in case. Every spelling made here is letters, digits and `_`, so it is also inert.

use std::collections::HashMap;
use std::fmt::Write;

use dbp_syntax::Protocol;

/// In lower case: Tamarin's keywords and built-in functions, then the words that the theory uses.
const RESERVED: &str = "all axiom begin builtins diff else end equations ex exp functions heuristic \
    if in inv last lemma let mult mun new not one out pair pmult em predicates private process \
    restriction rule tactic theory then true union xor zero dh_neutral tone tplus \
    adec aenc fst h mac pk sdec senc sh sign sk snd \
    at before cipher done known message other request response run sender sent";

/// The longest spelling, before a suffix that makes it unique.
const LONGEST: usize = 40;

/// Spellings that differ in more than case.
#[derive(Clone, Default)]
pub(super) struct Namespace {
    /// For each spelling, in lower case, the last suffix tried on it.
    taken: HashMap<String, usize>,
}

impl Namespace {
    /// `wanted`, with a suffix if it is taken.
    pub(super) fn claim(&mut self, wanted: &str) -> String {
        let base = wanted.to_lowercase();
        let mut suffix = self.taken.get(&base).copied().unwrap_or(1);
        let mut spelling = wanted.to_owned();
        while self.taken.contains_key(&spelling.to_lowercase()) {
            suffix += 1;
            spelling = format!("{wanted}_{suffix}");
        }
        self.taken.insert(spelling.to_lowercase(), 1);
        self.taken.insert(base, suffix);
        spelling
    }
}

/// The spellings of one theory.
pub(super) struct Names {
    pub(super) roles: Vec<String>,
    pub(super) fresh: Vec<String>,
    pub(super) functions: Vec<String>,
    /// Holds all of the above.
    pub(super) variables: Namespace,
    /// The constants met so far, in Tamarin's quotes.
    pub(super) constants: Vec<String>,
    /// Each name or constant that had to change, and what it became.
    pub(super) renamed: Vec<(String, String)>,
    by_constant: HashMap<String, usize>,
    public_names: Namespace,
}

impl Names {
    pub(super) fn new(protocol: &Protocol) -> Self {
        let mut variables = Namespace::default();
        for word in RESERVED.split(' ') {
            variables.claim(word);
        }
        let mut renamed = Vec::new();
        let mut spell = |name: &str| {
            let wanted = match name {
                // The truth values. Unlike the reserved words, `f` and `t` are too handy to give up.
                "F" | "T" => format!("{name}{name}"),
                _ => identifier(name),
            };
            let spelling = variables.claim(&wanted);
            if spelling != name {
                renamed.push((name.to_owned(), spelling.clone()));
            }
            spelling
        };
        Self {
            roles: protocol
                .roles
                .iter()
                .map(|role| spell(&role.text))
                .collect(),
            fresh: protocol
                .fresh
                .iter()
                .map(|one| spell(&one.name.text))
                .collect(),
            functions: protocol
                .functions
                .iter()
                .map(|one| spell(&one.name.text))
                .collect(),
            variables,
            constants: Vec::new(),
            renamed,
            by_constant: HashMap::new(),
            public_names: Namespace::default(),
        }
    }

    /// The public name for a constant that is `written` as a number or a quoted string.
    pub(super) fn constant(&mut self, written: &str) -> String {
        if let Some(&index) = self.by_constant.get(written) {
            return self.constants[index].clone();
        }
        let quoted = written
            .strip_prefix('"')
            .and_then(|rest| rest.strip_suffix('"'));
        let content = quoted.unwrap_or(written);
        let name = match ascii(content) {
            name if name.is_empty() => self.public_names.claim("blank"),
            name => self.public_names.claim(&name),
        };
        let spelling = format!("'{name}'");
        if name != content {
            self.renamed.push((written.to_owned(), spelling.clone()));
        }
        self.by_constant
            .insert(written.to_owned(), self.constants.len());
        self.constants.push(spelling.clone());
        spelling
    }
}

/// A name that starts with a letter.
pub(super) fn identifier(name: &str) -> String {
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
