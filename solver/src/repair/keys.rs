//! The keys that an edit may use. A repair should not ask for keys that nobody has handed out.

use dbp_syntax::{Callee, Expr, ExprKind, FreshId, Message, Protocol, RoleId, ValueKind};
use rustc_hash::FxHashSet;

/// A key as an edit writes it.
#[derive(Clone)]
pub(super) struct Key {
    pub(super) text: String,
    is_new: bool,
}

impl Key {
    pub(super) fn if_new(&self) -> Option<String> {
        self.is_new.then(|| self.text.clone())
    }
}

/// The keys that a protocol uses.
pub(super) struct Keys<'a> {
    protocol: &'a Protocol,
    shared: FxHashSet<(RoleId, RoleId)>,
    /// The roles whose `pk` or `sk` it uses.
    paired: FxHashSet<RoleId>,
    /// The values that are the private half of a key pair.
    halves: FxHashSet<FreshId>,
    exponents: FxHashSet<FreshId>,
}

impl<'a> Keys<'a> {
    pub(super) fn new(protocol: &'a Protocol) -> Self {
        let mut keys = Self {
            protocol,
            shared: FxHashSet::default(),
            paired: FxHashSet::default(),
            halves: FxHashSet::default(),
            exponents: FxHashSet::default(),
        };
        protocol
            .terms()
            .flat_map(Expr::subterms)
            .for_each(|term| keys.note(term));
        keys
    }

    fn note(&mut self, term: &Expr) {
        let ExprKind::Call(callee, arguments) = &term.kind else {
            return;
        };
        let kind = |index: usize| &self.protocol.unabbreviated(&arguments[index]).kind;
        match (callee, kind(0), kind(arguments.len() - 1)) {
            (Callee::Sh, &ExprKind::Role(first), &ExprKind::Role(second)) => {
                self.shared.insert((first, second))
            }
            (Callee::Pk | Callee::Sk, _, &ExprKind::Role(role)) => self.paired.insert(role),
            (Callee::Pk | Callee::Sign, _, &ExprKind::Fresh(id)) => self.halves.insert(id),
            (Callee::Exp, _, &ExprKind::Fresh(id)) => self.exponents.insert(id),
            _ => false,
        };
    }

    /// Whether a value is there to be kept: a private value, an exponent or half of a key pair.
    pub(super) fn is_key(&self, id: FreshId) -> bool {
        self.protocol.fresh[id.0].kind == ValueKind::Private
            || self.halves.contains(&id)
            || self.exponents.contains(&id)
    }

    fn role(&self, role: RoleId) -> &str {
        &self.protocol.roles[role.0].text
    }

    /// The first private value of a role that has a public key.
    fn own_half(&self, role: RoleId) -> Option<&str> {
        let mut values = self.protocol.fresh.iter().enumerate();
        let (_, value) = values.find(|(index, value)| {
            (value.owner, value.kind) == (role, ValueKind::Private)
                && self.halves.contains(&FreshId(*index))
        })?;
        Some(&value.name.text)
    }

    fn has_pair(&self, role: RoleId) -> bool {
        self.paired.contains(&role) || self.own_half(role).is_some()
    }

    /// The key that the two ends of a message share, unless they do without one and have public keys.
    pub(super) fn shared(&self, message: &Message) -> Option<Key> {
        let (low, high) = (message.from.min(message.to), message.from.max(message.to));
        let mut pairs = [(low, high), (high, low)].into_iter();
        let used = pairs.find(|pair| self.shared.contains(pair));
        let has_pairs = self.has_pair(low) || self.has_pair(high);
        let (first, second) = used.or((!has_pairs).then_some((low, high)))?;
        Some(Key {
            text: format!("sh({}, {})", self.role(first), self.role(second)),
            is_new: used.is_none(),
        })
    }

    /// The key to encrypt under for a role.
    pub(super) fn public(&self, role: RoleId) -> Key {
        let owner = self.own_half(role).unwrap_or(self.role(role));
        Key {
            text: format!("pk({owner})"),
            is_new: !self.has_pair(role),
        }
    }

    /// The key that a role signs with.
    pub(super) fn signing(&self, role: RoleId) -> Key {
        let usual = || format!("sk({})", self.role(role));
        Key {
            text: self.own_half(role).map_or_else(usual, str::to_owned),
            is_new: !self.has_pair(role),
        }
    }
}
