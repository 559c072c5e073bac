//! Messages, windows and claims.

use dbp_syntax::ValueKind;

use super::terms::Sender;
use super::{Family, Maker, is_valid};
use crate::ground::term::{T, atom, exp, secret_key, tuple, xor};
use crate::sketch::{Claim, Line, Window};

impl Maker {
    pub(super) fn narrate(&mut self) {
        let is_timed = match self.family {
            Family::Free | Family::Xor => !self.one_in(4),
            Family::Forms | Family::Powers => self.rng.bool(),
            Family::Bounds | Family::Scenes => true,
        };
        let (verifier, prover) = (atom("V"), atom("P"));
        if self.has_powers() && !self.one_in(3) {
            self.add_share(&verifier, &prover, "x");
            self.add_share(&prover, &verifier, "y");
        }
        let most = if is_timed { 2 } else { 3 } - self.sketch.lines.len() / 2;
        for _ in 0..self.rng.usize(usize::from(!is_timed) * (most - 1)..=most) {
            self.add_untimed();
        }
        if is_timed {
            self.add_window(&verifier, &prover);
            if self.one_in(8) {
                match self.one_in(3) {
                    true => self.add_window(&prover, &verifier),
                    false => self.add_window(&verifier, &prover),
                }
            }
            if self.rng.bool() {
                self.add_untimed();
            }
        }
        let claims = match is_timed {
            true => usize::from(self.family != Family::Bounds && self.one_in(3)),
            false => 3,
        };
        (0..claims).for_each(|_| self.add_claim());
    }

    /// Half of a Diffie-Hellman exchange, which the sender may vouch for.
    fn add_share(&mut self, from: &T, to: &T, name: &str) {
        let share = exp(atom("\"g\""), self.add_value(name, from, ValueKind::Fresh));
        let sender = self.sender(from, to, self.sketch.lines.len());
        let mut covered = vec![share.clone()];
        covered.extend(self.rng.bool().then(|| self.leaf(&sender)));
        let proof = (!self.one_in(3)).then(|| self.keyed(&sender, tuple(covered)));
        let fields = [share].into_iter().chain(proof).collect();
        self.sketch
            .lines
            .push(Line::new(from, Some(to), tuple(fields)));
    }

    pub(super) fn add_untimed(&mut self) {
        let mut roles = self.sketch.roles.clone();
        if !self.family.is_basic() && self.rng.bool() {
            roles.truncate(2);
        }
        let last = self.sketch.lines.last().and_then(|line| line.to.clone());
        let from = last
            .filter(|_| !self.one_in(4))
            .unwrap_or_else(|| self.pick(&roles));
        roles.retain(|role| *role != from);
        let to = self.pick(&roles);
        self.add_message(&from, &to);
        if self.one_in(20) {
            let sender = self.sender(&to, &from, self.sketch.lines.len());
            let term = self.term(&sender, 1);
            self.sketch.lines.push(Line::new(&to, None, term));
        }
    }

    pub(super) fn add_message(&mut self, from: &T, to: &T) -> usize {
        let at = self.sketch.lines.len();
        let sender = self.sender(from, to, at);
        let term = match self.family == Family::Bounds && !self.one_in(4) {
            true => self.careful_message(&sender),
            false => self.fields(&sender, 2),
        };
        self.sketch.lines.push(Line::new(from, Some(to), term));
        at
    }

    /// Some values under a key, as a designer would send them.
    fn careful_message(&mut self, sender: &Sender) -> T {
        let mut values = sender.values.clone();
        values.retain(|_| !self.one_in(3));
        let challenge = atom("c");
        if self.sketch.windows.is_empty() && sender.from.is("V") {
            values.retain(|value| *value != challenge);
        }
        values.extend((values.is_empty() || self.one_in(4)).then(|| self.term(sender, 1)));
        let mut field = self.keyed(sender, tuple(values));
        if self.has_sums && self.rng.bool() {
            field = xor([field, self.leaf(sender)]);
        }
        let extra = self.one_in(3).then(|| self.term(sender, 1));
        tuple(extra.into_iter().chain([field]).collect())
    }

    fn add_window(&mut self, verifier: &T, prover: &T) {
        let request = self.add_message(verifier, prover);
        if verifier.is("V") && !self.one_in(3) {
            self.sketch.lines[request].term = atom("c");
        }
        if self.one_in(10) {
            self.add_untimed();
        }
        let mut response = self.add_message(prover, verifier);
        let mut others = Vec::new();
        if self.form_in(5) {
            // A second trip, in the same window, in one that holds the first, or in the peer's.
            let (middle, again) = (response, self.add_message(verifier, prover));
            match self.rng.u8(..4) {
                0 => others.push((middle, again)),
                kind => {
                    response = self.add_message(prover, verifier);
                    others.extend((kind == 1).then_some((again, response)));
                }
            }
        }
        let name = format!("delay{request}");
        let minus = self
            .form_in(6)
            .then(|| self.add_value(&name, prover, ValueKind::Fresh));
        if let Some(delay) = &minus {
            self.report(delay, request, prover, verifier);
        }
        let others = others.into_iter().map(|(from, to)| (from, to, None));
        for (request, response, minus) in [(request, response, minus)].into_iter().chain(others) {
            self.sketch.windows.push(Window {
                request,
                response,
                minus,
            });
        }
    }

    fn report(&mut self, delay: &T, request: usize, prover: &T, verifier: &T) {
        let sender = self.sender(prover, verifier, self.sketch.lines.len());
        let mut covered = vec![delay.clone()];
        covered.extend((!self.one_in(4)).then(|| self.sketch.lines[request].term.clone()));
        let proof = (!self.one_in(4)).then(|| self.keyed(&sender, tuple(covered)));
        let fields = [delay.clone()].into_iter().chain(proof).collect();
        self.sketch
            .lines
            .push(Line::new(prover, Some(verifier), tuple(fields)));
    }

    pub(super) fn add_claim(&mut self) {
        let roles = self.sketch.roles.clone();
        let (role, other) = (self.pick(&roles), self.pick(&roles));
        let lines = self.sketch.lines.iter().enumerate();
        let own = lines.filter(|(_, l)| {
            l.to.as_ref()
                .is_some_and(|to| [to, &l.from].contains(&&role))
        });
        let own: Vec<usize> = own.map(|(at, _)| at).collect();
        let after = self.rng.choice(own).filter(|_| self.form_in(4));
        let holder = self.sender(
            &role,
            &other,
            after.map_or(self.sketch.lines.len(), |at| at + 1),
        );
        let term = match self.form_in(3) {
            true => self.key(&holder),
            false => self.leaf(&holder),
        };
        let peer = (role != other).then(|| other.clone());
        let is_secret = peer.is_none();
        let keys = [
            secret_key(&self.pick(&roles)),
            self.shared_key(&roles[0], &roles[1]),
            atom("d"),
        ];
        let claim = Claim {
            terms: Vec::from_iter((is_secret || !self.one_in(4)).then_some(term)),
            injective: !is_secret && self.form_in(2),
            despite: Vec::from_iter((is_secret && self.form_in(3)).then(|| self.pick(&keys))),
            role,
            peer,
            after,
        };
        self.sketch.claims.push(claim);
        if !is_valid(&self.sketch) {
            self.sketch.claims.pop();
        }
    }
}
