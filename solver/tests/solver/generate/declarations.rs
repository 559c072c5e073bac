//! Roles, values, settings and equations.

use dbp_syntax::ValueKind;

use super::{Family, Maker};
use crate::ground::Rule;
use crate::ground::term::{T, atom, call, exp, secret_key, tuple};
use crate::sketch::Value;

/// Rules of each kind: that open, that check, that need two messages, and that use a built-in.
const EQUATIONS: &[&[&str]] = &[
    &["open(commit(?m, ?r), ?r) = ?m"],
    &["pred(succ(?n)) = ?n"],
    &["valid(proof(?x, ?c), ?c, pk(?x)) = \"ok\""],
    &["message(sign(?m, ?x), pk(?x)) = ?m"],
    &["join(share(?x, ?r), mask(?x, ?r)) = ?x"],
    &["same(mark(?x, ?a), stamp(?x, ?b)) = \"ok\""],
    &["unwrap(wrap(h(?x), ?k), ?k) = ?x"],
    &["peek(senc((?a, ?b), ?k)) = ?a"],
    &["undo(lock(?m, ?k), ?k) = ?m", "undo(succ(?m), ?k) = ?m"],
    &["inner(wrap(commit(?m, ?r), ?k), ?r) = commit(?m, ?r)"],
];
const WITH_POWERS: &str = "logs(proof(?x, ?c), ?c, exp(\"g\", ?x)) = \"ok\"";

impl Maker {
    pub(super) fn declare(&mut self) {
        let names = &["V", "P", "S"][..2 + usize::from(self.one_in(8) || self.form_in(5))];
        let roles: Vec<T> = names.iter().map(|name| atom(name)).collect();
        self.sketch.roles = roles.clone();
        self.sketch.typed = self.one_in(4);
        self.sketch.symmetric = self.form_in(6);
        self.sketch.any = self.form_in(6);
        for (role, odds) in roles.iter().zip([10, 40, 2]) {
            if self.form_in(odds) {
                self.sketch.trusted.push(role.clone());
            }
        }
        let third = self.pick(&roles);
        for (name, owner) in [("c", &roles[0]), ("n", &roles[1]), ("k", &third)] {
            self.add_value(name, owner, ValueKind::Fresh);
        }
        if self.family == Family::Bounds {
            self.add_value("nv", &roles[0], ValueKind::Fresh);
        }
        if self.form_in(4) {
            let owner = self.pick(&roles[..2]);
            self.add_value("t", &owner, ValueKind::Counter);
        }
        if self.has_powers() {
            self.sketch.constants.push(atom("\"g\""));
        }
        if self.form_in(3) {
            let owner = usize::from(!self.one_in(4));
            self.add_private(&roles[owner], &roles[1 - owner]);
        }
        if self.form_in(4) {
            let rules = match self.has_powers() && self.one_in(4) {
                true => &[WITH_POWERS],
                false => self.pick(EQUATIONS),
            };
            rules
                .iter()
                .for_each(|rule| self.add_rule(Rule::parse(rule)));
        }
    }

    pub(super) fn has_powers(&self) -> bool {
        self.family == Family::Powers
    }

    pub(super) fn add_value(&mut self, name: &str, owner: &T, kind: ValueKind) -> T {
        let (name, owner) = (atom(name), owner.clone());
        self.sketch.values.push(Value {
            name: name.clone(),
            owner,
            kind,
        });
        name
    }

    /// A private value, and some way for the peer to know of it.
    fn add_private(&mut self, owner: &T, peer: &T) {
        let secret = self.add_value("d", owner, ValueKind::Private);
        let public = match self.has_powers() && self.rng.bool() {
            true => exp(atom("\"g\""), secret.clone()),
            false => call("pk", vec![secret.clone()]),
        };
        let issuer = secret_key(self.sketch.roles.get(2).unwrap_or(peer));
        let certified = |subject: T| call("sign", vec![subject, issuer.clone()]);
        let knows = match self.rng.u8(..8) {
            0..=2 => (peer.clone(), public),
            3 | 4 => (owner.clone(), certified(tuple(vec![owner.clone(), public]))),
            5 => (owner.clone(), certified(public)),
            6 => (peer.clone(), call("h", vec![secret, peer.clone()])),
            _ => return,
        };
        self.sketch.knows.push(knows);
    }

    fn add_rule(&mut self, rule: Rule) {
        let calls = rule.arguments.iter().flat_map(T::subterms);
        for term in calls.filter(|term| term.parts().len() == 1) {
            let arity = term.parts()[0].fields().len();
            self.sketch.arities.insert(term.head().into(), arity);
        }
        self.sketch.rules.push(rule);
    }
}
