//! Reads each statement by itself with the LALRPOP grammar, and reports the syntax errors.

pub(crate) mod ast;
mod habits;
mod lexical;
mod salvage;
mod unexpected;

use std::ops::Range;

pub(crate) use unexpected::missing_let;

use crate::diagnostic::errors::Errors;
use crate::lex::layout::Layout;
use crate::lex::lexer::{Kind, Lexeme};
use crate::parse::ast::{Statement, StatementKind, Term};
use crate::{Diagnostic, MAX_NESTING, Span};

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unreachable_pub)]
    grammar,
    "/parse/grammar.rs"
);

type ParseError = lalrpop_util::ParseError<usize, Kind, &'static str>;

/// The state of reading one statement, which the grammar's actions call back into.
pub(crate) struct Reader<'a> {
    layout: &'a Layout<'a>,
    /// The statement, with the habits of other tools turned into our spelling.
    lexemes: Vec<Lexeme>,
    span: Span,
    errors: &'a mut Errors,
    is_sound: bool,
    /// Set once an error has explained why the grammar will fail.
    is_explained: bool,
}

/// One statement for each of `layout.statements`, and the syntax errors.
pub(crate) fn parse(layout: &Layout) -> (Vec<Statement>, Errors) {
    let mut errors = Errors::default();
    let comment_error = |comment| lexical::comment_error(comment, layout.text);
    for error in layout.comments.iter().filter_map(comment_error) {
        errors.push(error);
    }
    let read = |range: &Range<usize>| Reader::read(layout, range.clone(), &mut errors);
    (layout.statements.iter().map(read).collect(), errors)
}

impl<'a> Reader<'a> {
    fn read(layout: &'a Layout, range: Range<usize>, errors: &'a mut Errors) -> Statement {
        let lexemes = layout.code[range.clone()].to_vec();
        let is_labelled =
            lexemes.len() > 1 && matches!(lexemes[0].kind, Kind::Label | Kind::NamedLabel);
        let label = (lexemes[0].kind == Kind::NamedLabel)
            .then(|| Span::new(lexemes[0].span.start, lexemes[0].span.end - 1));
        let span = lexemes[usize::from(is_labelled)]
            .span
            .to(lexemes[lexemes.len() - 1].span);
        let mut reader = Self {
            layout,
            lexemes,
            span,
            errors,
            is_sound: true,
            is_explained: false,
        };
        reader.translate_habits();
        reader.check_lexemes();
        reader.cut_deep_nesting();
        Statement {
            kind: reader.run_grammar(),
            span,
            label,
            lexemes: range,
            is_sound: reader.is_sound,
        }
    }

    fn run_grammar(&mut self) -> StatementKind {
        let lexemes = self.lexemes.clone();
        let input = lexemes
            .iter()
            .map(|lexeme| (lexeme.span.start, lexeme.kind, lexeme.span.end));
        let result = grammar::StatementParser::new().parse(self, input);
        result.unwrap_or_else(|error| {
            self.report_unexpected(error);
            salvage::salvage(&self.lexemes, self.span)
        })
    }

    /// Reports an error in the terms that start at `start`, and stands in for them.
    fn recover(&mut self, start: usize, error: ParseError) -> Term {
        self.report_unexpected(error);
        Term::error(Span::new(start.min(self.span.end), self.span.end))
    }

    fn report(&mut self, error: Diagnostic) {
        self.is_sound = false;
        self.errors.push(error);
    }

    /// Reports why the statement cannot be read, unless that has been said.
    fn explain(&mut self, error: impl FnOnce(&Self) -> Diagnostic) {
        self.is_sound = false;
        if !std::mem::replace(&mut self.is_explained, true) && !self.errors.is_full() {
            self.report(error(self));
        }
    }

    /// Ends the statement where it nests too deeply, so that no deep tree is ever built.
    fn cut_deep_nesting(&mut self) {
        let mut depth = 0_usize;
        let too_deep = self.lexemes.iter().position(|lexeme| {
            match lexeme.kind {
                Kind::OpenParen | Kind::OpenBrace | Kind::OpenAngle | Kind::OpenCipher => {
                    depth += 1;
                }
                Kind::CloseParen | Kind::CloseBrace | Kind::CloseAngle | Kind::CloseCipher => {
                    depth = depth.saturating_sub(1);
                }
                _ => {}
            }
            depth > MAX_NESTING
        });
        if let Some(at) = too_deep {
            let span = self.lexemes[at].span;
            let message = format!("this term nests deeper than the limit of {MAX_NESTING}");
            self.explain(|_| Diagnostic::error("limit", span, message));
            self.lexemes.truncate(at);
        }
    }

    fn kind(&self, at: usize) -> Option<Kind> {
        self.lexemes.get(at).map(|lexeme| lexeme.kind)
    }
}
