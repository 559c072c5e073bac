//! The warnings about what would make a verdict say little.

use dbp_syntax::{Callee, Diagnostic, Expr, ExprKind, ValueKind, powers_as_sums};
use rustc_hash::FxHashSet;

use super::{Linter, calls};
use crate::algebra::term::{Op, Shape, Term, Unary};
use crate::projection::Projection;

impl Linter<'_> {
    pub(super) fn warn(&mut self, text: &str) {
        // What a broken file seems to lack may be on its broken lines.
        if !self.is_broken {
            let is_executable = self.found.is_empty();
            self.nothing_to_check();
            self.unused_values();
            if is_executable {
                self.never_checked();
            }
        }
        self.found.extend(powers_as_sums(text, self.protocol));
        self.keys();
        self.cut_tuples();
    }

    fn nothing_to_check(&mut self) {
        let protocol = self.protocol;
        let help = "put the challenge and its response in `timed { … }`";
        if !protocol.timed.is_empty() {
            return;
        }
        if protocol.claims.is_empty() {
            let message = "there is nothing to check: no `timed` block and no `claim`";
            let warning = Diagnostic::warning("nothing-to-check", protocol.title.span, message);
            self.found
                .push(warning.with_help(format!("{help}, or add a `claim`")));
        } else if let Some(span) = protocol.check {
            let message = "these scenarios are not checked: there is no `timed` block";
            self.found
                .push(Diagnostic::warning("nothing-timed", span, message).with_help(help));
        }
    }

    fn unused_values(&mut self) {
        let Projection {
            terms, narration, ..
        } = &*self.projection;
        let sent: FxHashSet<_> = terms
            .subterms(narration.messages.iter().copied())
            .into_iter()
            .collect();
        for (value, term) in self.protocol.fresh.iter().zip(&narration.values) {
            if sent.contains(term) || self.is_full() {
                continue;
            }
            let name = &value.name.text;
            let message = match value.kind {
                ValueKind::Counter => format!("the counter `{name}` is never sent"),
                ValueKind::Private => format!("the private value `{name}` is in no message"),
                _ => format!("the fresh value `{name}` is never sent"),
            };
            let warning = Diagnostic::warning("unused-fresh", value.name.span, message);
            self.found
                .push(warning.with_help("use it in a message, or remove it"));
        }
    }

    /// `let a, b = (x, y)` reads as if it gave `a = x`. Sending `a` would then seem to keep `x` safe.
    fn cut_tuples(&mut self) {
        let protocol = self.protocol;
        for names in protocol.lets.chunk_by(|one, other| one.span == other.span) {
            if let [first, _, ..] = names
                && let [value] = first.value.parts()
                && let ExprKind::Tuple(fields) = &protocol.unabbreviated(value).kind
                && fields.len() == names.len()
                && !self.is_full()
            {
                let message = format!(
                    "this does not take the tuple apart: `{}` is a one-way function of all of it",
                    first.name.text
                );
                let help = "to name the fields, write one `let` for each; to derive keys from them, cut `h(…)`";
                self.found
                    .push(Diagnostic::warning("cut-tuple", value.span, message).with_help(help));
            }
        }
    }

    fn keys(&mut self) {
        let mut shared = FxHashSet::default();
        for (call, callee, arguments) in calls(self.protocol) {
            let warning = match callee {
                _ if self.is_full() => return,
                Callee::Senc => self.public_symmetric_key(&arguments[1]),
                Callee::Sh if !self.protocol.sets_keys => self.mirrored_key(call, &mut shared),
                _ => None,
            };
            self.found.extend(warning);
        }
    }

    fn public_symmetric_key(&mut self, key: &Expr) -> Option<Diagnostic> {
        let term = self.lower(key);
        let Shape::Unary(Unary::Pk, _) = self.projection.terms.shape(term) else {
            return None;
        };
        let who = match self.projection.terms.is_public(term) {
            true => "anyone",
            false => "anyone who has the key",
        };
        let message = format!("{who} can open this ciphertext: its symmetric key is a public key");
        let warning = Diagnostic::warning("public-symmetric-key", key.span, message);
        Some(warning.with_help("public-key encryption is written `aenc(m, pk(A))`"))
    }

    /// `seen` holds the shared keys above this one.
    fn mirrored_key(&mut self, call: &Expr, seen: &mut FxHashSet<Term>) -> Option<Diagnostic> {
        let key = self.lower(call);
        let Shape::Binary(Op::Sh, first, second) = self.projection.terms.shape(key) else {
            return None;
        };
        let mirror = self.projection.terms.binary(Op::Sh, second, first);
        if !seen.insert(key) || mirror == key || !seen.contains(&mirror) {
            return None;
        }
        let (first, second) = (self.spell(first), self.spell(second));
        let message =
            format!("`sh({first}, {second})` is another key than `sh({second}, {first})`");
        // One order everywhere would still give two agents a key for each way round, and so hide
        // every attack that reflects a message into a run with the roles exchanged.
        let help = "if the two share one key, write `keys symmetric`, which also looks for reflection attacks; \
                    if each direction has its own, write `keys directed`";
        Some(Diagnostic::warning("mirrored-key", call.span, message).with_help(help))
    }
}
