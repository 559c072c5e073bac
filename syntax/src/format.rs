//! The formatter. It sets spaces, indentation and blank lines, and spells pasted characters
//! plainly. It keeps comments and the author's line breaks, and never reorders.

use crate::lex::characters::{is_line_end, line_after, plain_text, unquoted};
use crate::lex::layout::Layout;
use crate::lex::lexer::{Kind, Lexeme, is_blank};
use crate::parse::ast::{Block, Statement, StatementKind};
use crate::{Diagnostic, Span, limits, parse, resolve};

const INDENT: &str = "  ";

/// Indentation stops growing here, so that the output stays in proportion to the input.
const DEEPEST: usize = 8;

/// Formats a file.
///
/// # Errors
///
/// The syntax errors, if there are any. Unknown names and the like do not stop formatting.
pub fn format(text: &str) -> Result<String, Vec<Diagnostic>> {
    limits::check_length(text).map_err(|error| vec![*error])?;
    let layout = Layout::new(text);
    let (statements, errors) = parse::parse(&layout);
    let mut errors = errors.finish();
    if errors.is_empty() && !braces_match(&statements) {
        errors = resolve::resolve(&layout, &statements, true).1.finish();
    }
    if errors.is_empty() {
        Ok(Printer::print(&layout, &statements))
    } else {
        Err(errors)
    }
}

/// Formats the statements that have no syntax error, and keeps the others as they are written.
///
/// For a file without syntax errors this is [`format()`].
pub fn format_sound_lines(text: &str) -> String {
    if limits::check_length(text).is_err() {
        return text.to_owned();
    }
    let layout = Layout::new(text);
    Printer::print(&layout, &parse::parse(&layout).0)
}

fn braces_match(statements: &[Statement]) -> bool {
    let depth = statements
        .iter()
        .try_fold(0_usize, |depth, statement| match statement.kind {
            StatementKind::Open(_) => Some(depth + 1),
            StatementKind::Close => depth.checked_sub(1),
            _ => Some(depth),
        });
    depth == Some(0)
}

/// What must part the next piece from what has been printed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Join {
    Tight,
    Space,
    Line,
}

struct Printer<'a> {
    layout: &'a Layout<'a>,
    /// The comments not yet printed.
    comments: &'a [Lexeme],
    out: String,
    /// The end, in the source, of what has been printed.
    offset: usize,
    /// The indentation for the next new line.
    depth: usize,
    /// False after a `{` and before a `}`.
    allows_blank_line: bool,
    follows_comment: bool,
    line_has_code: bool,
}

impl<'a> Printer<'a> {
    fn print(layout: &'a Layout<'a>, statements: &[Statement]) -> String {
        let mut printer = Self {
            layout,
            comments: &layout.comments,
            out: String::new(),
            offset: 0,
            depth: 0,
            allows_blank_line: false,
            follows_comment: false,
            line_has_code: false,
        };
        // Without matching braces, how far a block reaches is a guess that should not be acted on.
        let keeps_indentation = !braces_match(statements);
        for statement in statements {
            printer.statement(statement, keeps_indentation);
        }
        printer.comments_before(layout.text.len());
        if !printer.out.is_empty() {
            printer.out += layout.line_end;
        }
        if layout.text.starts_with('\u{feff}') {
            printer.out.insert(0, '\u{feff}');
        }
        printer.out
    }

    fn statement(&mut self, statement: &Statement, keeps_indentation: bool) {
        let lexemes = &self.layout.code[statement.lexemes.clone()];
        let span = lexemes[0].span.to(lexemes[lexemes.len() - 1].span);
        if keeps_indentation {
            let before = self.layout.text[..span.start].trim_end_matches(is_blank);
            self.depth = usize::from(before.len() < span.start && before.ends_with(is_line_end));
        }
        self.comments_before(span.start);
        if matches!(statement.kind, StatementKind::Close) && !keeps_indentation {
            self.depth -= 1;
            self.allows_blank_line = false;
        }
        if statement.is_sound {
            self.sound_statement(lexemes);
        } else {
            self.code(span, self.layout.source(span), self.statement_start());
            let inside = self
                .comments
                .partition_point(|comment| comment.span.start < span.end);
            self.comments = &self.comments[inside..];
        }
        if let StatementKind::Open(block) = statement.kind {
            self.depth += usize::from(!keeps_indentation);
            self.allows_blank_line = block == Block::Unknown;
        }
    }

    /// A statement starts a line, unless a comment has just started one for it.
    fn statement_start(&self) -> Join {
        if self.follows_comment && !self.line_has_code {
            Join::Space
        } else {
            Join::Line
        }
    }

    fn sound_statement(&mut self, lexemes: &[Lexeme]) {
        let depth = self.depth;
        let mut parens = 0;
        self.code(
            lexemes[0].span,
            &self.spelling(lexemes[0]),
            self.statement_start(),
        );
        for pair in lexemes.windows(2) {
            let (previous, next) = (pair[0], pair[1]);
            // Two levels, so that a continuation does not look like the body of a block.
            self.depth = depth + 1 + parens.max(1);
            self.comments_before(next.span.start);
            match next.kind {
                Kind::OpenParen => parens += 1,
                Kind::CloseParen => {
                    parens -= 1;
                    self.depth = depth + if parens == 0 { 0 } else { 1 + parens };
                }
                Kind::OpenBrace if self.follows_comment => self.depth = depth,
                Kind::OpenBrace => self.offset = next.span.start,
                _ => {}
            }
            self.allows_blank_line = false;
            self.code(
                next.span,
                &self.spelling(next),
                join(previous.kind, next.kind),
            );
        }
        self.depth = depth;
    }

    fn comments_before(&mut self, offset: usize) {
        while let Some((comment, rest)) = self.comments.split_first()
            && comment.span.start < offset
        {
            let text = self
                .layout
                .source(comment.span)
                .trim_end_matches([' ', '\t']);
            self.write(comment.span, text, Join::Space);
            self.line_has_code &= !text.contains(is_line_end);
            self.follows_comment = true;
            self.comments = rest;
        }
    }

    fn code(&mut self, span: Span, code: &str, join: Join) {
        self.write(span, code, join);
        self.line_has_code = true;
    }

    /// Prints `text` for the source at `span`, on a new line if it was on one.
    fn write(&mut self, span: Span, text: &str, join: Join) {
        let breaks = line_after(&self.layout.text[self.offset..span.start]) - 1;
        if self.out.is_empty() {
            // Nothing to part it from.
        } else if breaks > 0 || join == Join::Line {
            let lines = if breaks > 1 && self.allows_blank_line {
                2
            } else {
                1
            };
            self.out += &self.layout.line_end.repeat(lines);
            self.out += &INDENT.repeat(self.depth.min(DEEPEST));
            self.line_has_code = false;
        } else if join == Join::Space || self.follows_comment {
            self.out.push(' ');
        }
        self.out += text;
        self.offset = span.end;
        self.allows_blank_line = true;
        self.follows_comment = false;
    }

    fn spelling(&self, lexeme: Lexeme) -> String {
        let source = self.layout.source(lexeme.span);
        match lexeme.kind {
            Kind::Arrow => "->".into(),
            Kind::Caret => "^".into(),
            Kind::Minus => "-".into(),
            Kind::Text if unquoted(source).contains('"') => source.into(),
            Kind::Text => format!("\"{}\"", plain_text(unquoted(source))),
            // The plain spelling of the micro sign is a Greek letter, which Windows-1252 lacks.
            _ if source.contains('\u{b5}') => {
                self.layout.word(lexeme.span).replace('\u{3bc}', "\u{b5}")
            }
            _ => self.layout.word(lexeme.span).into_owned(),
        }
    }
}

fn join(previous: Kind, next: Kind) -> Join {
    match (previous, next) {
        (Kind::Name, Kind::OpenParen)
        | (Kind::OpenParen | Kind::Slash | Kind::Minus | Kind::AtSign, _)
        | (_, Kind::CloseParen | Kind::Comma | Kind::Colon | Kind::Slash | Kind::AtSign) => {
            Join::Tight
        }
        _ => Join::Space,
    }
}
