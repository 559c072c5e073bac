//! The error for an unknown name: what may have been meant, and how to declare it.

use super::Resolver;
use super::arithmetic::power_help;
use crate::diagnostic::suggest::closest;
use crate::lex::characters::{is_line_end, quoted};
use crate::powers::is_generator;
use crate::protocol::symbol::Builtin;
use crate::{Diagnostic, MAX_ROLES, RoleId, Span, ValueKind};

/// What the place of a name calls for.
#[derive(Clone, Copy)]
pub(super) enum Wanted {
    Role,
    Value,
    /// The name after `minus`.
    Delay,
    /// The name after `@`.
    Anchor,
    /// The name before `at`.
    Placed,
    Function {
        arity: usize,
    },
}

impl Resolver<'_> {
    pub(super) fn report_unknown(&mut self, span: Span, wanted: Wanted) {
        let word = self.layout.word(span);
        if self.errors.is_full()
            || self.scope.excused.contains(&*word)
            || !self.reported.insert(word.to_string())
        {
            return;
        }
        let name = quoted(&word);
        let error = match self.scope.anywhere.get(&*word) {
            Some(&later) if later.start < self.statement.end => Diagnostic::error(
                "unknown-name",
                span,
                format!("{name} is used in its own declaration"),
            ),
            Some(&later) => {
                let line = self.line_of(later);
                let message = format!("{name} is used before its declaration on line {line}");
                self.scope.excused.insert(word.to_string());
                Diagnostic::error("unknown-name", span, message)
                    .with_help("move the declaration above this line")
            }
            None => self.undeclared(span, &word, wanted),
        };
        if matches!(wanted, Wanted::Role) && self.protocol.roles.is_empty() {
            // With no `roles` line at all, every line would say the same.
            self.scope.excused.insert(word.into_owned());
        }
        self.errors.push(error);
    }

    fn undeclared(&self, span: Span, word: &str, wanted: Wanted) -> Diagnostic {
        let protocol = &self.protocol;
        let roles = protocol.roles.iter().map(|role| role.text.as_str());
        let anchors = protocol
            .anchors
            .iter()
            .map(|anchor| anchor.name.text.as_str());
        let error = |sort| {
            Diagnostic::error(
                "unknown-name",
                span,
                format!("unknown {sort} {}", quoted(word)),
            )
        };
        match wanted {
            Wanted::Role => {
                let error = error("role").with_help("declare it in `roles`");
                self.offer_role(error.with_suggestion(closest(word, roles)), word)
            }
            Wanted::Anchor => error("anchor")
                .with_help("declare it with its role: `anchors V: left, right`")
                .with_suggestion(closest(word, anchors)),
            Wanted::Placed => error("name")
                .with_help("a scene places anchors, the verifier, the prover, `claimed` and each `attacker`")
                .with_suggestion(closest(word, anchors.chain(roles).chain(["claimed", "attacker"]))),
            Wanted::Delay => {
                let fresh = protocol.fresh.iter().map(|fresh| fresh.name.text.as_str());
                error("name")
                    .with_help(
                        "declare it as a fresh value of the prover, and let the prover send it",
                    )
                    .with_suggestion(closest(word, fresh))
            }
            // A fix for the name alone would leave an exclusive or.
            Wanted::Value if is_generator(word) && self.layout.text[span.end..].trim_start().starts_with('^') => {
                error("name").with_help(power_help(word))
            }
            Wanted::Value => {
                let constants = protocol.constants.iter().map(|name| name.text.as_str());
                let mut locals: Vec<_> = self.scope.locals.keys().map(String::as_str).collect();
                locals.sort_unstable();
                let fresh = protocol.fresh.iter().map(|fresh| fresh.name.text.as_str());
                let lets = protocol.lets.iter().map(|one| one.name.text.as_str());
                let constant = format!("\"{word}\"");
                let help = format!(
                    "declare it with `fresh`, `private`, `const` or `let`, or write {} for a constant",
                    quoted(&constant)
                );
                let mut error = error("name").with_help(help);
                if word == "zero" {
                    error = error.with_replacement("0");
                }
                error = error.with_suggestion(closest(
                    word,
                    locals
                        .into_iter()
                        .chain(fresh)
                        .chain(lets)
                        .chain(constants)
                        .chain(roles),
                ));
                let owners = (0..protocol.roles.len()).map(RoleId);
                for owner in owners.filter(|&owner| self.actor.is_none_or(|actor| actor == owner)) {
                    error = self.offer_fresh(error, word, owner);
                }
                if word.starts_with(char::is_uppercase) {
                    error = self.offer_role(error, word);
                }
                error.with_replacement(&constant)
            }
            Wanted::Function { arity } => {
                let functions = protocol
                    .functions
                    .iter()
                    .filter(|one| !one.is_cut)
                    .map(|one| &one.name);
                let templates = protocol.templates.iter().map(|one| &one.name);
                let declared = functions.chain(templates).map(|name| name.text.as_str());
                let fits = |builtin: &&Builtin| builtin.takes(arity);
                let builtins = Builtin::ALL.iter().filter(fits).map(|builtin| builtin.name);
                let meant = closest(word, builtins.chain(declared));
                let line = format!("function {word}/{}", arity.max(1));
                let error =
                    error("function").with_help(format!("if it is one-way, declare it with {}; if it can be undone, add an `equation` too", quoted(&line)));
                let title = format!("Declare {} as a one-way function", quoted(word));
                error
                    .with_suggestion(meant)
                    .with_fix(title, [self.new_declaration(&line)])
            }
        }
    }

    fn offer_role(&self, error: Diagnostic, word: &str) -> Diagnostic {
        let edit = match self.protocol.roles.last() {
            _ if self.protocol.roles.len() == MAX_ROLES => return error,
            Some(last) => (Span::at(last.span.end), format!(", {word}")),
            None => self.new_declaration(&format!("roles {word}")),
        };
        error.with_fix(format!("Declare {} as a role", quoted(word)), [edit])
    }

    fn offer_fresh(&self, error: Diagnostic, word: &str, owner: RoleId) -> Diagnostic {
        let role = &self.protocol.roles[owner.0].text;
        let edit = match self
            .protocol
            .fresh
            .iter()
            .rfind(|fresh| fresh.owner == owner && fresh.kind == ValueKind::Fresh)
        {
            Some(last) => (Span::at(last.name.span.end), format!(", {word}")),
            None => self.new_declaration(&format!("fresh {role}: {word}")),
        };
        let title = format!(
            "Declare {} as a fresh value of {}",
            quoted(word),
            quoted(role)
        );
        error.with_fix(title, [edit])
    }

    /// An edit that adds `line` after the declarations so far, or else before this statement.
    fn new_declaration(&self, line: &str) -> (Span, String) {
        self.line_after(self.scope.after_declarations, line)
    }

    /// An edit that adds `line` above every use that the file may have for it.
    pub(super) fn early_declaration(&self, line: &str) -> (Span, String) {
        self.line_after(self.scope.first_roles, line)
    }

    fn line_after(&self, statement: Option<Span>, line: &str) -> (Span, String) {
        let layout = self.layout;
        let after = statement.or(self.said.get("protocol").copied());
        let next_line_end = after.and_then(|after| {
            let at = layout
                .newlines
                .partition_point(|newline| newline.start < after.end);
            layout
                .newlines
                .get(at)
                .filter(|newline| newline.end <= self.statement.start)
        });
        let offset = next_line_end.map_or_else(
            || {
                layout.text[..self.statement.start]
                    .rfind(is_line_end)
                    .map_or(0, |at| at + 1)
            },
            |newline| newline.end,
        );
        (Span::at(offset), format!("{line}{}", layout.line_end))
    }
}
