//! Strands in Scyther's language, as far as the classics need it.

use std::collections::{BTreeMap, BTreeSet};

use dbp_solver::{Model, Pattern, Step};
use dbp_syntax::{Callee, ClaimKind, RoleId, ValueKind};

/// `None` for a file that uses more than names, nonces, keys, ciphers, signatures and hashes.
pub(super) fn spdl(model: &Model) -> Option<String> {
    let protocol = model.protocol();
    let is_classic = protocol.timed.is_empty()
        && protocol.trusted.is_empty()
        && protocol.knows.is_empty()
        && protocol.equations.is_empty()
        && !(protocol.keys_symmetric || protocol.agents_any)
        && protocol
            .fresh
            .iter()
            .all(|value| value.kind == ValueKind::Fresh)
        && (protocol.claims.iter())
            .all(|claim| !claim.injective && claim.after.is_none() && claim.despite.is_empty());
    is_classic.then_some(())?;
    let mut writer = Writer {
        model,
        constants: BTreeMap::new(),
        hashes: BTreeSet::new(),
        locals: BTreeSet::new(),
    };
    let roles = (0..protocol.roles.len()).map(|role| writer.role(RoleId(role)));
    let roles = roles.collect::<Option<String>>()?;
    let constants = writer
        .constants
        .values()
        .map(|name| format!("const {name}: Tag;\n"));
    let hashes = writer
        .hashes
        .iter()
        .map(|name| format!("hashfunction {name};\n"));
    let names: Vec<String> = (0..protocol.roles.len())
        .map(|role| format!("R{role}"))
        .collect();
    Some(format!(
        "usertype Tag;\n{}protocol classic({}) {{\n{roles}}}\n",
        constants.chain(hashes).collect::<String>(),
        names.join(", ")
    ))
}

struct Writer<'a> {
    model: &'a Model,
    constants: BTreeMap<String, String>,
    hashes: BTreeSet<String>,
    /// The declarations of the role at hand.
    locals: BTreeSet<String>,
}

impl Writer<'_> {
    fn role(&mut self, role: RoleId) -> Option<String> {
        let (protocol, me) = (self.model.protocol(), role.0);
        let mut lines = Vec::new();
        for (index, node) in self.model.strand(role).nodes.iter().enumerate() {
            let term = self.term(role, &node.pattern)?;
            // With `!`, Scyther does not pair a send with a receive.
            let event = |word, from, to| format!("{word}_!{me}x{index}(R{from}, R{to}, {term});");
            let running = self.claims(role, Some(index))?;
            match node.step {
                Step::Receive(id) => {
                    lines.push(event("recv", protocol.messages[id.0].from.0, me));
                    for (part, shape) in &node.equations {
                        let (part, shape) = (self.term(role, part)?, self.term(role, shape)?);
                        lines.push(format!("match({shape}, {part});"));
                    }
                    lines.extend(running);
                }
                Step::Send(id) => {
                    lines.extend(running);
                    lines.push(event("send", me, protocol.messages[id.0].to.0));
                }
                Step::Leak => lines.push(event("send", me, me)),
            }
        }
        lines.extend(self.claims(role, None)?);
        let lines: Vec<String> = std::mem::take(&mut self.locals)
            .into_iter()
            .chain(lines)
            .collect();
        Some(format!(
            "  role R{me} {{\n    {}\n  }}\n",
            lines.join("\n    ")
        ))
    }

    /// The signals that `role` gives as a peer at `node`, or else its own claims.
    fn claims(&mut self, role: RoleId, node: Option<usize>) -> Option<Vec<String>> {
        let mut lines = Vec::new();
        for (index, claim) in self.model.protocol().claims.iter().enumerate() {
            let view = self.model.claim(index)?;
            let is_own = claim.role == role && node.is_none();
            let (word, other, terms) = match claim.kind {
                ClaimKind::Agree { peer, .. } if is_own => ("Commit", Some(peer), view.ours),
                ClaimKind::Agree { peer, .. }
                    if peer == role && node == Some(view.peer_nodes - 1) =>
                {
                    ("Running", Some(claim.role), view.theirs)
                }
                _ if is_own => ("Secret", None, view.ours),
                _ => continue,
            };
            // The tag keeps apart the signals of two claims between the same roles.
            let tag = Pattern::Constant(format!("claim {index}"));
            let head = other
                .into_iter()
                .flat_map(|other| [Pattern::Role(other), tag.clone()]);
            let terms = self.list(role, &head.chain(terms).collect::<Vec<_>>())?;
            lines.push(format!("claim(R{}, {word}, {terms});", role.0));
        }
        Some(lines)
    }

    fn list(&mut self, role: RoleId, patterns: &[Pattern]) -> Option<String> {
        let terms = patterns.iter().map(|pattern| self.term(role, pattern));
        Some(terms.collect::<Option<Vec<_>>>()?.join(", "))
    }

    /// Scyther's own tuples nest to the left.
    fn pairs(&mut self, role: RoleId, fields: &[Pattern]) -> Option<String> {
        match fields {
            [first, _, ..] => Some(format!(
                "({}, {})",
                self.term(role, first)?,
                self.pairs(role, &fields[1..])?
            )),
            _ => self.list(role, fields),
        }
    }

    fn hash(&mut self, name: String, argument: &str) -> String {
        let call = format!("{name}({argument})");
        self.hashes.insert(name);
        call
    }

    fn term(&mut self, role: RoleId, pattern: &Pattern) -> Option<String> {
        Some(match pattern {
            Pattern::Role(role) => format!("R{}", role.0),
            Pattern::Fresh(id) => {
                let is_own = self.model.protocol().fresh[id.0].owner == role;
                let word = if is_own { "fresh" } else { "var" };
                self.locals.insert(format!("{word} n{}: Nonce;", id.0));
                format!("n{}", id.0)
            }
            Pattern::Opaque(index) => {
                self.locals.insert(format!("var t{index}: Ticket;"));
                format!("t{index}")
            }
            Pattern::Constant(text) => {
                let next = format!("c{}", self.constants.len());
                self.constants.entry(text.clone()).or_insert(next).clone()
            }
            Pattern::Tuple(fields) => self.pairs(role, fields)?,
            Pattern::Xor(_) => return None,
            Pattern::Call(callee, arguments) => match (callee, &arguments[..]) {
                (Callee::Pk, [Pattern::Role(_)]) => format!("pk({})", self.list(role, arguments)?),
                (Callee::Sk, _) => format!("sk({})", self.list(role, arguments)?),
                (Callee::Sh, _) => format!("k({})", self.list(role, arguments)?),
                (Callee::Senc | Callee::Aenc, [plain, key]) => {
                    format!("{{{}}}{}", self.term(role, plain)?, self.term(role, key)?)
                }
                // A signature hides its message.
                (Callee::Sign, [signed, key]) => {
                    let signed = self.term(role, signed)?;
                    format!(
                        "{{{}}}{}",
                        self.hash("digest".into(), &signed),
                        self.term(role, key)?
                    )
                }
                (Callee::Hash | Callee::Mac | Callee::Declared(_), _) => {
                    let name = match callee {
                        Callee::Declared(id) => format!("f{}", id.0),
                        _ => callee.name(self.model.protocol()).to_owned(),
                    };
                    let argument = self.pairs(role, arguments)?;
                    self.hash(name, &argument)
                }
                _ => return None,
            },
        })
    }
}
