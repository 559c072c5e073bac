//! Terms that a sender can build.

use super::{Family, Maker};
use crate::ground::term::{POWER, T, atom, call, exp, public_key, secret_key, tuple, xor};
use crate::ground::{Mind, Script};

/// The two ends of a message, and what each has before it.
pub(super) struct Sender {
    pub(super) from: T,
    to: T,
    mind: Mind,
    theirs: Mind,
    /// The declared values that the sender has.
    pub(super) values: Vec<T>,
    /// The compound terms that it holds as they came.
    held: Vec<T>,
}

impl Maker {
    pub(super) fn sender(&self, from: &T, to: &T, at: usize) -> Sender {
        let script = Script::new(&self.sketch);
        let mind = script.mind(from, at).clone();
        let values = self.sketch.values.iter().map(|value| &value.name);
        let written = self.sketch.terms().map(|term| self.sketch.meaning(term));
        let is_held = |term: &T| !term.is_atom() && mind.holdings().any(|held| held == term);
        Sender {
            from: from.clone(),
            to: to.clone(),
            values: values.filter(|name| mind.has(name)).cloned().collect(),
            held: written.filter(is_held).collect(),
            theirs: script.mind(to, at).clone(),
            mind,
        }
    }

    pub(super) fn shared_key(&mut self, one: &T, other: &T) -> T {
        let mut pair = vec![one.clone(), other.clone()];
        if !self.sketch.symmetric {
            pair.sort_by_key(|role| self.sketch.role(role));
        }
        call("sh", pair)
    }

    pub(super) fn fields(&mut self, sender: &Sender, depth: usize) -> T {
        let count = self.pick(&[1, 1, 2, 2, 3]);
        tuple((0..count).map(|_| self.term(sender, depth)).collect())
    }

    pub(super) fn leaf(&mut self, sender: &Sender) -> T {
        let odds_of_held = if self.family.is_basic() { 5 } else { 9 };
        match self.rng.usize(..40) {
            0 => self.shared_key(&sender.from, &sender.to),
            1..=2 => atom(self.pick(&["\"a\"", "\"b\""])),
            kind if kind <= odds_of_held && !sender.held.is_empty() => self.pick(&sender.held),
            10..=14 => self.pick(&self.sketch.roles.clone()),
            _ => self.value(sender),
        }
    }

    fn value(&mut self, sender: &Sender) -> T {
        self.rng
            .choice(&sender.values)
            .unwrap_or(&sender.from)
            .clone()
    }

    /// A power with one more exponent than something that the sender has.
    fn power(&mut self, sender: &Sender) -> T {
        let powers: Vec<&T> = sender.held.iter().filter(|term| term.is(POWER)).collect();
        let base = match self.rng.u8(..12) {
            0 => self.leaf(sender),
            1 => self.power(sender),
            2..=8 if !powers.is_empty() => self.pick(&powers).clone(),
            _ => atom("\"g\""),
        };
        let exponent = match self.rng.u8(..10) {
            0 => call("h", vec![self.term(sender, 1)]),
            _ => self.value(sender),
        };
        exp(base, exponent)
    }

    /// Most often a key that the addressee has too.
    pub(super) fn key(&mut self, sender: &Sender) -> T {
        let shared = self.shared_key(&sender.from, &sender.to);
        let mut keys = Vec::new();
        for _ in 0..if self.family.is_basic() { 0 } else { 3 } {
            let value = self.value(sender);
            keys.push(call("h", vec![shared.clone(), value.clone()]));
            keys.push(call(self.pick(&["left", "right"]), vec![shared.clone()]));
            keys.extend([value, self.leaf(sender)]);
            if self.has_powers() {
                keys.extend((0..6).map(|_| self.power(sender)));
            }
        }
        keys.retain(|key| sender.theirs.has(&self.sketch.meaning(key)) && !key.is_constant());
        keys.retain(|key| !self.sketch.roles.contains(key));
        keys.sort_by_key(|key| !(key.is(POWER) && key.parts().len() > 2));
        keys.truncate(4);
        self.rng
            .choice(keys)
            .filter(|_| !self.one_in(3))
            .unwrap_or(shared)
    }

    /// One of the sender's own values, or its long-term key, as the private half of a key pair.
    fn private_half(&mut self, sender: &Sender) -> T {
        let is_own = |name: &&T| {
            self.sketch
                .value(name)
                .is_some_and(|v| v.owner == sender.from)
        };
        let mut own: Vec<T> = sender.values.iter().filter(is_own).cloned().collect();
        let is_known = |key: &T| sender.theirs.has(&call("pk", vec![key.clone()]));
        if own.iter().any(is_known) {
            own.retain(is_known);
        } else if !self.one_in(4) {
            own.clear();
        }
        let key = self.rng.choice(own).filter(|_| !self.family.is_basic());
        key.unwrap_or_else(|| secret_key(&sender.from))
    }

    fn public_half(&mut self, sender: &Sender) -> T {
        let keys = self
            .sketch
            .values
            .iter()
            .map(|v| call("pk", vec![v.name.clone()]));
        let keys = keys.filter(|key| sender.held.contains(key));
        let key = self.rng.choice(keys.collect::<Vec<_>>());
        key.unwrap_or_else(|| public_key(&sender.to))
    }

    /// A term that only the sender, or only the two ends, should be able to make.
    pub(super) fn keyed(&mut self, sender: &Sender, content: T) -> T {
        match self.rng.u8(..5) {
            0 | 1 => call("senc", vec![content, self.key(sender)]),
            2 => call("sign", vec![content, self.private_half(sender)]),
            _ => call("mac", vec![self.key(sender), content]),
        }
    }

    /// An argument of an equation, with values for its variables.
    fn instance(&mut self, sender: &Sender, depth: usize) -> T {
        let rule = self.pick(&self.sketch.rules.clone());
        let shapes: Vec<&T> = rule.arguments.iter().filter(|a| !a.is_variable()).collect();
        let shape = self.pick(&shapes);
        let is_key = |variable: &T| {
            let mut parts = rule.arguments.iter().flat_map(T::subterms);
            parts.any(|part| part.is("pk") && part.parts()[0] == *variable)
        };
        shape.map(&mut |part| {
            part.is_variable().then(|| match is_key(part) {
                true => self.private_half(sender),
                false if self.one_in(4) => self.key(sender),
                false if self.one_in(4) => self.term(sender, depth - 1),
                false => self.value(sender),
            })
        })
    }

    pub(super) fn term(&mut self, sender: &Sender, depth: usize) -> T {
        if depth == 0 {
            return self.leaf(sender);
        }
        if !self.sketch.rules.is_empty() && self.one_in(3) {
            return self.instance(sender, depth);
        }
        if self.has_powers() && self.one_in(4) {
            return self.power(sender);
        }
        if self.form_in(12) {
            let key = call("pk", vec![self.value(sender)]);
            if sender.mind.has(&key) && !self.sketch.roles.contains(&key.parts()[0]) {
                return key;
            }
        }
        let inner = |maker: &mut Self| maker.fields(sender, depth - 1);
        let kinds = match self.family {
            Family::Xor => 13,
            _ => 9 + 2 * usize::from(self.has_sums),
        };
        match self.rng.usize(..kinds) {
            0..=2 => self.leaf(sender),
            3 => call("senc", vec![inner(self), self.key(sender)]),
            4 => call("senc", vec![inner(self), self.term(sender, depth - 1)]),
            5 => call("aenc", vec![inner(self), self.public_half(sender)]),
            6 => call("sign", vec![inner(self), self.private_half(sender)]),
            7 => call("h", vec![self.key(sender), inner(self)]),
            8 => call("h", vec![inner(self)]),
            _ => {
                let second = match self.one_in(6) {
                    true => self.key(sender),
                    false => self.term(sender, 1),
                };
                let third = self.one_in(4).then(|| inner(self));
                xor([self.leaf(sender), second].into_iter().chain(third))
            }
        }
    }
}
