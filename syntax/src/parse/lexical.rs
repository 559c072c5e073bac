//! Errors inside one lexeme: stray characters, and strings and comments that are not in order.

use super::Reader;
use crate::lex::characters::{is_control, is_line_end, is_separator, plain_word, quoted};
use crate::lex::lexer::{Kind, Lexeme, is_blank};
use crate::{Diagnostic, Span};

pub(super) fn comment_error(comment: &Lexeme, text: &str) -> Option<Diagnostic> {
    let opener = |length| Span::new(comment.span.start, comment.span.start + length);
    match comment.kind {
        Kind::UnclosedComment => Some(
            Diagnostic::error("unclosed", opener(2), "this comment is never closed")
                .with_help("end it with `*/`")
                .with_fix("Close the comment", [(Span::at(comment.span.end), " */")]),
        ),
        Kind::ForeignComment => {
            let source = &text[comment.span.range()];
            let marks = source.len() - source.trim_start_matches(['#', '%', '-']).len();
            let error = Diagnostic::error("spelling", opener(marks), "a comment starts with `//`");
            Some(match may_be_code(text, comment.span) {
                true => error.with_help(
                    "if this is part of a term, leave it out: a name holds no `#`, there is no arithmetic, \
                     and a role forwards what it cannot open without a `%`",
                ),
                false => error.with_replacement("//"),
            })
        }
        _ => None,
    }
}

/// Whether a comment in another tool's style may as well be `n#1`, `n % 2` or Casper's `m % v, w`.
fn may_be_code(text: &str, comment: Span) -> bool {
    let before = &text[..comment.start];
    let code = before.trim_end_matches(is_blank);
    let percent = text[comment.range()].strip_prefix('%').map(str::trim_start);
    let holds_terms =
        |rest: &str| rest.contains([',', '(', ')', '{']) || rest.starts_with(char::is_numeric);
    let follows_code = !code.is_empty() && !code.ends_with(is_line_end);
    follows_code && (code.len() == before.len() || percent.is_some_and(holds_terms))
}

impl Reader<'_> {
    /// Reports the first broken lexeme, and leaves only kinds that the grammar knows.
    pub(super) fn check_lexemes(&mut self) {
        for at in 0..self.lexemes.len() {
            let Lexeme { kind, span } = self.lexemes[at];
            let source = self.layout.source(span);
            match kind {
                Kind::Text => match source.char_indices().find(|&(_, c)| is_control(c)) {
                    Some((offset, c)) => self.explain(|_| control_in_text(span.start + offset, c)),
                    None => continue,
                },
                Kind::UnclosedText => self.explain(|_| unclosed_text(span, source)),
                Kind::Stray => self.explain(|reader| stray(span, source, reader.layout.line_end)),
                // The grammar has no use for these, and says so where it meets them.
                Kind::Dot | Kind::Semicolon | Kind::ForeignArrow | Kind::BackArrow => {}
                _ => continue,
            }
            self.lexemes[at].kind = Kind::Stray;
        }
    }
}

fn control_in_text(offset: usize, c: char) -> Diagnostic {
    let span = Span::new(offset, offset + c.len_utf8());
    let message = format!("a string cannot hold the control character {}", code(c));
    let error = Diagnostic::error("control-character", span, message);
    if c.is_whitespace() {
        error.with_fix("Change to a space", [(span, " ")])
    } else {
        error.with_fix("Remove it", [(span, "")])
    }
}

fn unclosed_text(span: Span, source: &str) -> Diagnostic {
    let end = Span::at(span.start + source.trim_end().len());
    let error = Diagnostic::error("unclosed", span, "this string is never closed")
        .with_help("end it with `\"` on the same line; a backslash does not escape a quote");
    // With more of the statement on the line, there is no telling where the string should end.
    if source.contains([',', ')', '}']) {
        error
    } else {
        error.with_fix("Close the string", [(end, "\"")])
    }
}

fn stray(span: Span, source: &str, line_end: &str) -> Diagnostic {
    let c = source.chars().next().unwrap_or_default();
    if is_separator(c) || c == '\u{85}' {
        let message = format!("a line must end with LF, CRLF or CR, not {}", code(c));
        return Diagnostic::error("control-character", span, message)
            .with_fix("Change to a line end", [(span, line_end)]);
    }
    if is_control(c) {
        let message = format!("unexpected control character {}", code(c));
        return Diagnostic::error("control-character", span, message)
            .with_fix("Remove it", [(span, "")]);
    }
    let mut message = format!("unexpected character {}", quoted(source));
    if !c.is_ascii() {
        message += &format!(" ({})", code(c));
    }
    let error = Diagnostic::error("syntax", span, message);
    match c {
        '*' | '⊗' | '×' | '·' => error.with_help(
            "there are no products: a power is `exp(g, x)`, and one with two exponents is \
             `exp(exp(g, x), y)`",
        ),
        '&' => error.with_help("the only operator is exclusive or, `a ^ b`"),
        '~' | '$' => error
            .with_help("a name needs no sign for its sort")
            .with_fix("Remove it", [(span, "")]),
        '\'' | '‘' | '’' | '`' => error.with_help("a constant is written `\"text\"`"),
        char::REPLACEMENT_CHARACTER => error
            .with_help("a character was lost when the file changed its encoding: type it again"),
        // The full-width punctuation of East Asian keyboards.
        '！'..='～' => error.with_suggestion(Some(&*plain_word(source))),
        _ => error,
    }
}

fn code(c: char) -> String {
    format!("U+{:04X}", u32::from(c))
}
