//! How other tools write ciphers, signatures and keys, and what means the same here.
//!
//! | Tool | Spelling | Meaning there |
//! | --- | --- | --- |
//! | Scyther | `{m}k`, `{m}pk(A)`, `{m}sk(A)`, `{m}f` | Opened by the key's inverse, so anyone reads the third. The last is a hash. |
//! | AnB | `{\|m\|}k`, `{m}inv(pk(A))`, `sk(A, B)` | Symmetric whatever the key; a signature that shows `m`; a shared key. |
//! | Tamarin | `senc{m}k`, `sign{m}k`, `revealSign(m, k)` | The function of that name. Only the last shows `m`. |
//! | Verifpal | `ENC(k, m)`, `PKE_ENC(k, m)`, `SIGN(k, m)`, `AEAD_ENC(k, m, ad)` | The key comes first. |
//!
//! None of these is offered as a `function`, which is one-way and would hide what it gives away.

use super::Resolver;
use super::shape::{Head, Measured};
use crate::lex::characters::quoted;
use crate::parse::ast::{Term, TermKind};
use crate::{Callee, Diagnostic, Span, Symbol};

/// A longer term gets no fix, since nested ones would each hold a copy of it.
const LONGEST_FIX: usize = 4096;

/// What a function of another tool is.
#[derive(Clone, Copy)]
enum Meaning {
    /// Ours under another name, if the arguments fit.
    Builtin(&'static str),
    /// The key of a role, or the one that two roles share.
    KeyOf(&'static str),
    Cipher(Callee),
    /// Symmetric or not, as its key says.
    AnyCipher,
    Aead,
    RevealingSignature,
    Inverse,
    Tuple,
    Sum,
    Step,
    Destructor,
}

fn meaning(lower: &str) -> Option<Meaning> {
    Some(match lower {
        "hash" | "sha256" => Meaning::Builtin("h"),
        "hmac" => Meaning::Builtin("mac"),
        "pow" | "power" | "modexp" => Meaning::Builtin("exp"),
        "pub" | "pubkey" => Meaning::Builtin("pk"),
        "priv" | "ltk" => Meaning::KeyOf("sk"),
        "k" | "key" | "shk" => Meaning::KeyOf("sh"),
        "senc" => Meaning::Cipher(Callee::Senc),
        "aenc" | "penc" | "pke_enc" => Meaning::Cipher(Callee::Aenc),
        "sign" | "sig" | "signature" => Meaning::Cipher(Callee::Sign),
        "enc" | "encrypt" => Meaning::AnyCipher,
        "aead_enc" => Meaning::Aead,
        "revealsign" => Meaning::RevealingSignature,
        "inv" => Meaning::Inverse,
        "concat" | "pair" => Meaning::Tuple,
        "xor" => Meaning::Sum,
        "succ" | "inc" | "pred" => Meaning::Step,
        "dec" | "sdec" | "adec" | "decrypt" | "pke_dec" | "aead_dec" | "verify" | "checksign"
        | "signverif" | "fst" | "snd" => Meaning::Destructor,
        _ => return None,
    })
}

/// Whether a term with this head is plainly a key of `callee`, and not something that it hides.
pub(super) fn is_key_of(callee: Callee, head: Head) -> bool {
    matches!(
        (callee, head),
        (Callee::Senc, Head::SharedKey)
            | (Callee::Aenc, Head::PublicKey)
            | (Callee::Sign, Head::PrivateKey)
    )
}

const RECOVERY: &str =
    "anyone can read what this signs, but `sign` hides it: write `(m, sign(m, sk(A)))`";

fn spelling(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("spelling", span, message)
}

/// Offers to write `text` at `span`.
fn offer(error: Diagnostic, title: &str, span: Span, text: impl FnOnce() -> String) -> Diagnostic {
    match span.range().len() <= LONGEST_FIX {
        true => error.with_fix(title, [(span, text())]),
        false => error,
    }
}

impl Resolver<'_> {
    /// The text of the terms from `first` to `last`, as one term.
    fn as_one(&self, first: Span, last: Span) -> String {
        let text = self.layout.source(first.to(last));
        if first == last {
            text.into()
        } else {
            format!("({text})")
        }
    }

    /// The error for `{a, b}k`, whose last part is the key.
    pub(super) fn report_braces(&mut self, open: Span, whole: Span, parts: &[Term]) {
        let Some((key, fields @ [first, ..])) = parts.split_last() else {
            return;
        };
        let last = fields[fields.len() - 1].span;
        self.terms(fields);
        if let TermKind::Name(name) = key.kind
            && let Some(symbol @ (Symbol::Function(_) | Symbol::Builtin(Callee::Hash))) =
                self.scope.get(&self.layout.word(name))
        {
            self.note(name, symbol, false);
            let call = || {
                format!(
                    "{}({})",
                    self.layout.source(name),
                    self.as_one(first.span, last)
                )
            };
            let error = spelling(whole, "a hash is written as a call: `h(m)`");
            return self
                .errors
                .push(offer(error, "Change to a call", whole, call));
        }
        let (head, key) = match self.inverse(key) {
            Some(private) => (Head::PrivateKey, private),
            None => (self.term(key).1.head, self.layout.source(key.span).into()),
        };
        let content = || self.as_one(first.span, last);
        let call = |error, function: &str| {
            let title = format!("Change to `{function}`");
            offer(error, &title, whole, || {
                format!("{function}({}, {key})", content())
            })
        };
        let symmetric = || {
            call(
                spelling(whole, "encryption is written `senc(m, k)`"),
                "senc",
            )
        };
        let open = self.layout.source(open);
        let error = match (open.get(..4), head) {
            (Some("sign"), _) => call(
                spelling(whole, "a signature is written `sign(m, sk(A))`"),
                "sign",
            ),
            (None, Head::PublicKey) if open == "{|" => call(symmetric(), "aenc").with_help(
                "in AnB these braces are symmetric, so anyone who has this public key opens them",
            ),
            (Some("aenc"), _) | (None, Head::PublicKey) => call(
                spelling(whole, "public-key encryption is written `aenc(m, pk(A))`"),
                "aenc",
            ),
            (None, Head::PrivateKey) => {
                let error = spelling(whole, "a signature is written with `sign`");
                let error = self.offer_recovery(error, whole, content, &key);
                if open == "{|" {
                    call(error, "senc")
                } else {
                    error
                }
            }
            _ => symmetric(),
        };
        self.errors.push(error);
    }

    fn offer_recovery(
        &self,
        error: Diagnostic,
        span: Span,
        content: impl Fn() -> String,
        key: &str,
    ) -> Diagnostic {
        let text = || format!("({0}, sign({0}, {key}))", content());
        offer(
            error.with_help(RECOVERY),
            "Change to the message and its signature",
            span,
            text,
        )
    }

    /// Our spelling of `inv(pk(…))`, if `key` is that.
    fn inverse(&mut self, key: &Term) -> Option<String> {
        let TermKind::Call(name, arguments) = &key.kind else {
            return None;
        };
        let is_ours = self.scope.anywhere.contains_key("inv");
        (self.layout.word(*name) == "inv" && !is_ours).then(|| {
            let arguments = self.terms(arguments);
            self.private_key(&arguments)
                .unwrap_or_else(|| self.layout.source(key.span).into())
        })
    }

    /// The private key of the one term in `arguments`, if that is a public key.
    fn private_key(&self, arguments: &[Measured]) -> Option<String> {
        let [(public, shape)] = arguments else {
            return None;
        };
        let owner = self
            .protocol
            .unabbreviated(public)
            .parts()
            .first()
            .filter(|_| shape.head == Head::PublicKey)?;
        let name = self.layout.source(owner.span);
        match self.leaf_shape(&owner.kind).head {
            _ if owner.template.is_some() => None,
            Head::Role => Some(format!("sk({name})")),
            _ => Some(name.into()),
        }
    }

    /// Reports a call of an unknown function that is known from other tools, if this is one.
    pub(super) fn report_foreign_call(&mut self, span: Span, name: Span, terms: &[Term]) -> bool {
        let word = self.layout.word(name);
        let Some(meaning) = meaning(&word.to_lowercase()) else {
            return false;
        };
        let is_foreign = match self.scope.get(&word) {
            // Scyther's `k(A, B)`, in a file that also has a key called `k`.
            Some(Symbol::Fresh(_) | Symbol::Let(_)) => matches!(meaning, Meaning::KeyOf(_)),
            Some(_) => false,
            None => !self.scope.anywhere.contains_key(&*word),
        };
        if !is_foreign || self.scope.excused.contains(&*word) {
            return false;
        }
        let arguments = self.terms(terms);
        if !self.errors.is_full() {
            self.errors
                .push(self.foreign_call(meaning, span, name, terms, &arguments));
        }
        true
    }

    fn foreign_call(
        &self,
        meaning: Meaning,
        span: Span,
        name: Span,
        terms: &[Term],
        arguments: &[Measured],
    ) -> Diagnostic {
        let word = self.layout.word(name);
        let error = Diagnostic::error(
            "unknown-name",
            name,
            format!("unknown function {}", quoted(&word)),
        );
        let text = |at: usize| self.layout.source(terms[at].span);
        let has = |head| arguments.iter().any(|(_, shape)| shape.head == head);
        let are_roles = arguments.iter().all(|(_, shape)| shape.head == Head::Role);
        let is_verifpal = ["ENC", "PKE_ENC", "SIGN"].contains(&&*word);
        let cipher = |error: Diagnostic, callee: Callee| {
            let ours = callee.name(&self.protocol);
            let error = error.with_help(format!(
                "write `{ours}`, with the message first and the key last"
            ));
            self.offer_ciphers(error, span, callee, arguments, is_verifpal)
        };
        match (meaning, terms.len()) {
            (Meaning::Builtin(ours), _) if self.scope.builtin(ours).is_some() => {
                error.with_suggestion(Some(ours))
            }
            (Meaning::KeyOf(_), 2) if are_roles => error.with_suggestion(Some("sh")),
            (Meaning::KeyOf("sk"), 1) if are_roles => error.with_suggestion(Some("sk")),
            (Meaning::KeyOf(_) | Meaning::Builtin(_), _) => error.with_help(
                "a long-term secret is `sk(A)`, `sh(A, B)` or a `private` value; \
                 a `function` is public and one-way",
            ),
            (Meaning::AnyCipher, _) if has(Head::PublicKey) && !is_verifpal => {
                cipher(error, Callee::Aenc)
            }
            (Meaning::AnyCipher, _) if has(Head::PrivateKey) && !is_verifpal => error.with_help(
                "write `senc(m, k)`; what is encrypted with a private key anyone can read: \
                 `(m, sign(m, sk(A)))`",
            ),
            (Meaning::AnyCipher, _) => cipher(error, Callee::Senc),
            (Meaning::Cipher(callee), _) => cipher(error, callee),
            (Meaning::Aead, count) => {
                let error = error.with_help(
                    "write `senc((m, h(ad)), k)`: whoever has `ad` checks it, and it is not sent",
                );
                let ours = || format!("senc(({}, h({})), {})", text(1), text(2), text(0));
                if count == 3 {
                    offer(error, "Change to `senc`", span, ours)
                } else {
                    error
                }
            }
            (Meaning::RevealingSignature, 2) => {
                self.offer_recovery(error, span, || text(0).into(), text(1))
            }
            (Meaning::RevealingSignature, _) => error.with_help(RECOVERY),
            (Meaning::Inverse, _) => {
                let error = error.with_help(
                    "the private key of `pk(A)` is `sk(A)`; there are no other inverses",
                );
                match self.private_key(arguments) {
                    Some(key) => {
                        error.with_fix(format!("Change to {}", quoted(&key)), [(span, key)])
                    }
                    None => error,
                }
            }
            (Meaning::Tuple, count) => {
                let error = error.with_help("concatenation is written as a tuple: `(a, b)`");
                if count > 1 {
                    error.with_fix("Change to a tuple", [(name, "")])
                } else {
                    error
                }
            }
            (Meaning::Sum, _) => xor_call(span, name, terms),
            (Meaning::Step, 1) => self.offer_invertible(error, &word, Vec::new()),
            (Meaning::Step, _) => {
                error.with_help("declare it with `function`, and undo it with an `equation`")
            }
            (Meaning::Destructor, _) => error.with_help(
                "a role opens and checks all that it can by itself: write the result instead",
            ),
        }
    }

    /// Offers the call at `span` as one of `callee`, with its first or its last argument as the key.
    /// The likelier comes first. `is_key_first` says that the other tool is known to have it so.
    pub(super) fn offer_ciphers(
        &self,
        error: Diagnostic,
        span: Span,
        callee: Callee,
        arguments: &[Measured],
        is_key_first: bool,
    ) -> Diagnostic {
        let [first, _, ..] = arguments else {
            return error;
        };
        let last = arguments.len() - 1;
        let looks_first =
            is_key_of(callee, first.1.head) && !is_key_of(callee, arguments[last].1.head);
        let order = if is_key_first || looks_first {
            [0, last]
        } else {
            [last, 0]
        };
        let fits = |&at: &usize| match (callee, arguments[at].1.head) {
            (Callee::Senc, _)
            | (Callee::Sign, Head::Secret)
            | (_, Head::Error | Head::Parameter) => true,
            (_, head) => is_key_of(callee, head),
        };
        let name = callee.name(&self.protocol);
        order.into_iter().filter(fits).fold(error, |error, at| {
            let fields = if at == 0 {
                &arguments[1..]
            } else {
                &arguments[..last]
            };
            let key = self.layout.source(arguments[at].0.span);
            let content = || self.as_one(fields[0].0.span, fields[fields.len() - 1].0.span);
            let title = format!("Change to `{name}` with the key {}", quoted(key));
            offer(error, &title, span, || {
                format!("{name}({}, {key})", content())
            })
        })
    }
}

fn xor_call(span: Span, name: Span, terms: &[Term]) -> Diagnostic {
    let error = spelling(span, "exclusive or is written `a ^ b`");
    // An operand such as `a || b` must be mended first, or the sum would bind tighter than it.
    let is_foreign = |term: &Term| matches!(term.kind, TermKind::Error(_));
    if terms.len() < 2 || terms.iter().any(is_foreign) {
        return error;
    }
    let gap = |pair: &[Term]| (Span::new(pair[0].span.end, pair[1].span.start), " ^ ");
    let edits = std::iter::once((name, "")).chain(terms.windows(2).map(gap));
    error.with_fix("Change to `^`", edits)
}
