//! The spellings of other tools and misspelt keywords. Each gets an error that shows our
//! spelling, and the statement is read on as if it had been mended.

use super::Reader;
use crate::diagnostic::suggest::closest;
use crate::lex::characters::{quoted, unquoted};
use crate::lex::keywords::{Keyword, mark_inner_keywords};
use crate::lex::lexer::{Kind, Lexeme};
use crate::parse::ast::{Habit, Term, TermKind};
use crate::{Diagnostic, Span};

/// What other languages call our keywords.
const SYNONYMS: [(&str, &str); 23] = [
    ("title", "protocol"),
    ("theory", "protocol"),
    ("constant", "const"),
    ("parties", "roles"),
    ("principals", "roles"),
    ("participants", "roles"),
    ("new", "fresh"),
    ("nonce", "fresh"),
    ("nonces", "fresh"),
    ("generates", "fresh"),
    ("fun", "function"),
    ("hashfunction", "function"),
    ("macro", "let"),
    ("define", "let"),
    ("constants", "const"),
    ("fast", "timed"),
    ("rapid", "timed"),
    ("reveal", "leak"),
    ("sessions", "runs"),
    ("env", "environment"),
    ("secrecy", "secret"),
    ("agreement", "agree"),
    ("niagree", "agree"),
];

const CIPHERS: [&str; 3] = ["senc", "aenc", "sign"];

fn spelling(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("spelling", span, message)
}

impl Reader<'_> {
    /// Mends the habits that differ from our spelling only lexeme by lexeme.
    pub(super) fn translate_habits(&mut self) {
        self.drop_terminator();
        self.drop_foreign_label();
        self.mend_keywords();
        self.turn_back_arrow();
        self.join_cipher_names();
        for at in 0..self.lexemes.len() {
            if let Some((kind, error)) = self.translate(at) {
                self.lexemes[at].kind = kind;
                self.report(error);
            }
        }
    }

    fn translate(&self, at: usize) -> Option<(Kind, Diagnostic)> {
        let span = self.lexemes[at].span;
        let source = self.layout.source(span);
        match self.lexemes[at].kind {
            Kind::ForeignArrow => {
                let error = spelling(span, "a message's arrow is `->`");
                Some((Kind::Arrow, error.with_replacement("->")))
            }
            Kind::SingleQuoted => {
                let ours = match unquoted(source) {
                    content if content.contains('"') => format!("“{content}”"),
                    content => format!("\"{content}\""),
                };
                let error = spelling(
                    span,
                    format!("a string takes double quotes: {}", quoted(&ours)),
                );
                // In Tamarin, `'g'^x` is a power, which new quotes alone would make a sum.
                let next = self
                    .lexemes
                    .get(at + 1)
                    .map(|next| self.layout.source(next.span));
                let is_base = next == Some("^") && at > 0 && self.kind(at - 1) != Some(Kind::Caret);
                Some((
                    Kind::Text,
                    if is_base {
                        error
                    } else {
                        error.with_replacement(&ours)
                    },
                ))
            }
            Kind::Name if source.eq_ignore_ascii_case("xor") && self.is_between_terms(at) => {
                let error = spelling(span, "exclusive or is written `a ^ b`");
                Some((Kind::Caret, error.with_replacement("^")))
            }
            _ => None,
        }
    }

    fn is_between_terms(&self, at: usize) -> bool {
        let is_atom = |kind| {
            matches!(
                kind,
                Kind::Name | Kind::Text | Kind::SingleQuoted | Kind::Number
            )
        };
        let before = at.checked_sub(1).and_then(|at| self.kind(at));
        let closes = [Kind::CloseParen, Kind::CloseAngle];
        let opens = [
            Kind::OpenParen,
            Kind::OpenAngle,
            Kind::OpenBrace,
            Kind::OpenCipher,
        ];
        before.is_some_and(|kind| is_atom(kind) || closes.contains(&kind))
            && (self.kind(at + 1)).is_some_and(|kind| is_atom(kind) || opens.contains(&kind))
    }

    /// In `senc{m}k`, the name becomes part of the brace, and `cipher` reads it from there.
    fn join_cipher_names(&mut self) {
        let layout = self.layout;
        self.lexemes.dedup_by(|brace, name| {
            let is_cipher = (name.kind, brace.kind) == (Kind::Name, Kind::OpenBrace)
                && CIPHERS.contains(&layout.source(name.span));
            if is_cipher {
                (name.kind, name.span) = (brace.kind, name.span.to(brace.span));
            }
            is_cipher
        });
    }

    /// `…;` and `….`
    fn drop_terminator(&mut self) {
        // A number at the end has been taken for a label, together with the dot.
        if let [_, .., last] = &mut self.lexemes[..]
            && last.kind == Kind::Label
        {
            last.kind = Kind::Number;
            last.span.end -= 1;
            let span = Span::new(last.span.end, last.span.end + 1);
            self.lexemes.push(Lexeme {
                kind: Kind::Dot,
                span,
            });
        }
        let [.., before, last] = self.lexemes[..] else {
            return;
        };
        if !matches!(last.kind, Kind::Semicolon | Kind::Dot) {
            return;
        }
        let mark = quoted(self.layout.source(last.span));
        let error = spelling(
            last.span,
            format!("a statement ends with its line, without {mark}"),
        );
        let rest = self.layout.text[last.span.end..].trim_start_matches([' ', '\t']);
        self.report(match rest.starts_with(char::is_alphanumeric) {
            true => error.with_fix("Start a new line", [(last.span, self.layout.line_end)]),
            false => error.with_fix(format!("Remove the {mark}"), [(last.span, "")]),
        });
        self.lexemes.pop();
        self.span.end = before.span.end;
    }

    /// `3`, `3)`, `3:`, `(3)`, `M3:` and `3a.` before a message.
    fn drop_foreign_label(&mut self) {
        let kinds: Vec<Kind> = self.lexemes.iter().take(5).map(|l| l.kind).collect();
        let Some(arrow) = kinds.iter().position(|&kind| kind == Kind::Arrow) else {
            return;
        };
        let label = &kinds[..arrow.saturating_sub(1)];
        let number = match label {
            [Kind::Number] | [Kind::Number, Kind::CloseParen | Kind::Colon] => Some(0),
            [
                Kind::OpenParen | Kind::OpenAngle,
                Kind::Number,
                Kind::CloseParen | Kind::CloseAngle,
            ] => Some(1),
            [Kind::Name, Kind::Dot | Kind::Colon] => Some(0),
            [Kind::Number, Kind::Name, Kind::Dot] => None,
            _ => return,
        };
        let span = self.lexemes[0].span.to(self.lexemes[label.len() - 1].span);
        let error = spelling(
            span,
            "a message's label is a number or a name, and a dot: `3.` or `poll.`",
        );
        self.report(match number {
            Some(at) => {
                error.with_replacement(&format!("{}.", self.layout.word(self.lexemes[at].span)))
            }
            None => error.with_fix("Remove the label", [(span, "")]),
        });
        self.lexemes.drain(..label.len());
    }

    /// `V <- P: …`
    fn turn_back_arrow(&mut self) {
        let at = usize::from(
            self.kind(0) == Some(Kind::Label) || self.kind(0) == Some(Kind::NamedLabel),
        );
        if let [to, arrow, from, ..] = self.lexemes[at..]
            && (to.kind, arrow.kind, from.kind) == (Kind::Name, Kind::BackArrow, Kind::Name)
        {
            let ours = format!(
                "{} -> {}",
                self.layout.word(from.span),
                self.layout.word(to.span)
            );
            let message = format!("the sender comes first: {}", quoted(&ours));
            self.report(spelling(to.span.to(from.span), message).with_replacement(&ours));
            self.is_explained = true;
        }
    }

    fn mend_keywords(&mut self) {
        let is_message_or_setting = matches!(
            self.kind(1),
            Some(Kind::Arrow | Kind::ForeignArrow | Kind::BackArrow | Kind::Equals | Kind::AtSign)
        );
        let is_placement = self
            .lexemes
            .get(1)
            .is_some_and(|next| self.layout.word(next.span) == "at");
        if !is_message_or_setting && !is_placement {
            self.mend_keyword(0, &Keyword::STATEMENTS);
        }
        self.mend_false_friend();
        // `roles: A, B`
        if let [first, colon, _, ..] = self.lexemes[..]
            && let Kind::Keyword(_) = first.kind
            && colon.kind == Kind::Colon
        {
            let keyword = quoted(&self.layout.word(first.span).to_lowercase());
            let error = spelling(colon.span, format!("no `:` follows {keyword}"));
            self.report(error.with_fix("Remove the `:`", [(colon.span, "")]));
            self.lexemes.remove(1);
            self.is_explained = true;
        }
        mark_inner_keywords(self.layout.text, &mut self.lexemes);
        if self.kind(0) == Some(Kind::Keyword(Keyword::Claim))
            && let Some(colon) = [2, 4]
                .into_iter()
                .find(|&at| self.kind(at) == Some(Kind::Colon))
        {
            self.mend_keyword(colon + 1, &Keyword::CLAIMS);
            mark_inner_keywords(self.layout.text, &mut self.lexemes);
        }
    }

    /// `agents A, B` and `const x = term`: our keywords, as other languages use them.
    fn mend_false_friend(&mut self) {
        let has = |kind| self.lexemes.iter().any(|lexeme| lexeme.kind == kind);
        let (ours, keyword, what) = match self.kind(0) {
            Some(Kind::Keyword(Keyword::Agents)) if has(Kind::Comma) => {
                ("roles", Keyword::Roles, "a list of roles")
            }
            Some(Kind::Keyword(Keyword::Const)) if self.kind(2) == Some(Kind::Equals) => {
                ("let", Keyword::Let, "an abbreviation")
            }
            _ => return,
        };
        self.lexemes[0].kind = Kind::Keyword(keyword);
        let error = spelling(self.lexemes[0].span, format!("{what} starts with `{ours}`"));
        self.report(error.with_replacement(ours));
        self.is_explained = true;
    }

    fn mend_keyword(&mut self, at: usize, keywords: &[(&'static str, Keyword)]) {
        if self.kind(at) != Some(Kind::Name) {
            return;
        }
        let span = self.lexemes[at].span;
        let word = self.layout.word(span);
        let lower = word.to_lowercase();
        let synonym = SYNONYMS.iter().find(|(theirs, _)| *theirs == lower);
        let ours = synonym.map(|&(_, ours)| ours);
        let Some(ours) =
            ours.or_else(|| closest(&word, keywords.iter().map(|&(ours, _)| ours)).pop())
        else {
            return;
        };
        let Some(keyword) = Keyword::among(keywords, ours) else {
            return;
        };
        self.lexemes[at].kind = Kind::Keyword(keyword);
        let unknown = spelling(span, format!("unknown keyword {}", quoted(&word)));
        let names_terms = self
            .lexemes
            .get(at + 2)
            .is_some_and(|next| self.layout.word(next.span) == "on");
        self.report(match lower.as_str() {
            _ if lower == ours => {
                spelling(span, format!("keywords are in lower case: `{ours}`")).with_replacement(ours)
            }
            "sessions" => unknown.with_help(
                "write `runs`, with a larger number: a session takes one run of each role",
            ),
            // In Lowe's hierarchy, plain agreement is the injective one.
            "agreement" => unknown.with_suggestion(["injective agree", ours]),
            "niagree" if !names_terms => unknown.with_help(
                "write `agree A on …` with every value of the messages, which Scyther's claim covers",
            ),
            _ => unknown.with_suggestion(Some(ours)),
        });
        // The guess may be wrong, and then errors about the rest would only mislead.
        self.is_explained |= lower != ours;
    }

    /// `a || b`
    pub(super) fn concatenation(&mut self, first: Term, rest: Vec<(Span, Term)>) -> Term {
        let (bars, rest): (Vec<Span>, Vec<Term>) = rest.into_iter().unzip();
        let parts: Vec<Term> = std::iter::once(first).chain(rest).collect();
        let span = parts[0].span.to(parts[parts.len() - 1].span);
        let mut edits = vec![(Span::at(span.start), "(")];
        edits.extend(
            parts
                .windows(2)
                .map(|pair| (Span::new(pair[0].span.end, pair[1].span.start), ", ")),
        );
        edits.push((Span::at(span.end), ")"));
        let error = spelling(bars[0], "concatenation is written as a tuple: `(a, b)`");
        self.report(error.with_fix("Change to a tuple", edits));
        Term::new(TermKind::Error(parts), span)
    }

    /// `<a, b>` and `[a, b]`
    pub(super) fn angle_tuple(&mut self, open: Span, parts: Vec<Term>, close: Span) -> Term {
        let error = spelling(
            open.to(close),
            "a tuple is written in parentheses: `(a, b)`",
        );
        self.report(error.with_fix("Change to parentheses", [(open, "("), (close, ")")]));
        Term::new(TermKind::Error(parts), open.to(close))
    }

    /// `{m}k`, `{m}_k`, `{m}_{k}`, `{|m|}k` and `senc{m}k`
    pub(super) fn cipher(
        &mut self,
        (open, mut parts, close): (Span, Vec<Term>, Span),
        mut key: Term,
        key_braces: Option<Span>,
    ) -> Term {
        if let TermKind::Name(name) | TermKind::Call(name, _) = &mut key.kind
            && name.start == close.end
            && self.layout.source(*name).starts_with('_')
            && name.range().len() > 1
        {
            name.start += 1;
            key.span.start += 1;
        }
        let whole = open.to(key_braces.unwrap_or(key.span));
        self.report(spelling(
            whole,
            "encryption is written `senc(m, k)` or `aenc(m, pk(A))`",
        ));
        parts.push(key);
        Term::new(
            TermKind::Foreign(Habit::Braces { open, whole }, parts),
            whole,
        )
    }

    /// `n + 1` and `a - b`
    pub(super) fn arithmetic(&mut self, first: Term, rest: Vec<(Span, Term)>) -> Term {
        let sign = rest[0].0;
        self.report(spelling(sign, "terms have no arithmetic"));
        let parts: Vec<Term> = std::iter::once(first)
            .chain(rest.into_iter().map(|(_, term)| term))
            .collect();
        let span = parts[0].span.to(parts[parts.len() - 1].span);
        Term::new(TermKind::Foreign(Habit::Arithmetic { sign }, parts), span)
    }
}
