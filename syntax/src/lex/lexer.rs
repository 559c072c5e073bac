//! Cuts text into lexemes. Every word is a name here: `layout` picks out the keywords.
//!
//! Repetition is left to callbacks, because a logos loop recurses once a character in an
//! unoptimised build, and a long name would overflow the stack.

use logos::Logos;

use crate::Span;
use crate::lex::characters::{
    continues_name, is_invisible, is_joiner, is_line_end, is_prime, is_separator,
};
use crate::lex::keywords::Keyword;

type Lexer<'a> = logos::Lexer<'a, Kind>;

/// What the lexer remembers, so that it never searches the same text twice.
#[derive(Default)]
pub(crate) struct Memory {
    no_comment_closer_left: bool,
}

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(extras = Memory)]
pub(crate) enum Kind {
    #[regex(r"[\p{XID_Start}_]", name)]
    Name,
    #[regex("[0-9]", number)]
    Number,
    #[regex("[\"“”„]", text)]
    Text,
    /// Made of a dash and a `>` by [`dash`].
    #[regex("[→⟶➝➔➜]")]
    Arrow,
    #[regex("[-−‐‑–—]", dash)]
    Minus,
    #[regex("[\\^⊕⨁]")]
    Caret,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[token("=")]
    Equals,
    #[token("/")]
    Slash,
    #[token("@")]
    AtSign,
    #[token(".")]
    Dot,
    #[token("..")]
    DotDot,
    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[regex("\r\n|\r|\n")]
    Newline,
    #[token("//", line_comment)]
    #[token("/*", block_comment)]
    Comment,

    // The spellings of other tools, which are read only to show ours.
    #[regex("['‘’`]", single_quoted)]
    SingleQuoted,
    #[regex(r"[<⟨〈\[]")]
    OpenAngle,
    #[regex(r"[>⟩〉\]]")]
    CloseAngle,
    #[token("{|")]
    OpenCipher,
    #[token("|}")]
    CloseCipher,
    #[regex(r"\|\|?|[‖∥]")]
    Bars,
    #[token("+")]
    Plus,
    #[token(";")]
    Semicolon,
    #[regex("=>|⇒")]
    ForeignArrow,
    #[regex("<-|←")]
    BackArrow,
    #[regex("[#%]", line_comment)]
    ForeignComment,

    /// To the end of its line.
    UnclosedText,
    /// To the end of its line.
    UnclosedComment,
    /// A character that starts no lexeme.
    Stray,

    // Made from the above by `layout`.
    Keyword(Keyword),
    /// `3.` or `4.2.` before a message.
    Label,
    /// `poll.` before a message.
    NamedLabel,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Lexeme {
    pub(crate) kind: Kind,
    pub(crate) span: Span,
}

/// Every lexeme of `text`. Only blanks lie between them.
pub(crate) fn lex(text: &str) -> Vec<Lexeme> {
    let mut lexer = Lexer::new(text);
    let mut lexemes = Vec::new();
    loop {
        bump_while(&mut lexer, is_blank);
        let Some(kind) = lexer.next() else {
            return lexemes;
        };
        lexemes.push(Lexeme {
            kind: kind.unwrap_or(Kind::Stray),
            span: Span::new(lexer.span().start, lexer.span().end),
        });
    }
}

pub(crate) fn is_blank(c: char) -> bool {
    let breaks_line = is_line_end(c) || is_separator(c) || c == '\u{85}';
    (c.is_whitespace() && !breaks_line) || is_invisible(c) || is_joiner(c)
}

fn bump_while(lexer: &mut Lexer, wanted: impl Fn(char) -> bool) {
    let rest = lexer.remainder();
    lexer.bump(rest.find(|c| !wanted(c)).unwrap_or(rest.len()));
}

/// Takes one of `prefixes` if a digit follows it, and then the digits.
fn bump_digits_after(lexer: &mut Lexer, prefixes: &[&str]) -> bool {
    let rest = lexer.remainder();
    let found = prefixes.iter().find(|prefix| {
        let after = rest.strip_prefix(**prefix);
        after.is_some_and(|after| after.starts_with(|c: char| c.is_ascii_digit()))
    });
    if let Some(prefix) = found {
        lexer.bump(prefix.len());
        bump_while(lexer, |c| c.is_ascii_digit() || is_invisible(c));
    }
    found.is_some()
}

fn name(lexer: &mut Lexer) {
    bump_while(lexer, continues_name);
    bump_while(lexer, is_prime);
}

fn number(lexer: &mut Lexer) {
    let after_x = lexer.remainder().strip_prefix(['x', 'X']);
    let is_hex = after_x.is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_hexdigit()));
    if is_hex && lexer.slice() == "0" {
        lexer.bump(1);
        return bump_while(lexer, |c| c.is_ascii_hexdigit() || is_invisible(c));
    }
    bump_while(lexer, |c| c.is_ascii_digit() || is_invisible(c));
    while bump_digits_after(lexer, &["."]) {}
    bump_digits_after(lexer, &["e", "e-", "e+", "e−", "E", "E-", "E+"]);
}

fn dash(lexer: &mut Lexer) -> Kind {
    let rest = lexer.remainder();
    let after = rest.trim_start_matches(is_invisible);
    let (kind, tail) = match after {
        _ if after.starts_with('>') => (Kind::Arrow, ">"),
        // How `⟶` comes out of a PDF made by TeX.
        _ if after.starts_with('→') => (Kind::Arrow, "→"),
        _ if after.starts_with("->") => (Kind::ForeignArrow, "->"),
        _ if rest.starts_with('-') && lexer.slice() == "-" => {
            line_comment(lexer);
            return Kind::ForeignComment;
        }
        _ => return Kind::Minus,
    };
    lexer.bump(rest.len() - after.len() + tail.len());
    kind
}

/// A string ends at a quote of the style that opened it, so that it can hold the other style.
/// Failing that, any double quote will do, as word processors curl only some of them.
fn text(lexer: &mut Lexer) -> Kind {
    let rest = lexer.remainder();
    let first_of = |quotes: &[char]| {
        let mut chars = rest.char_indices();
        let found = chars.find(|&(_, c)| is_line_end(c) || quotes.contains(&c));
        found.filter(|&(_, c)| !is_line_end(c))
    };
    let same_style = match lexer.slice() {
        "\"" => first_of(&['"']),
        _ => first_of(&['“', '”']).filter(|&(_, c)| c == '”'),
    };
    match same_style.or_else(|| first_of(&['"', '“', '”'])) {
        Some((at, quote)) => {
            lexer.bump(at + quote.len_utf8());
            Kind::Text
        }
        None => {
            line_comment(lexer);
            Kind::UnclosedText
        }
    }
}

fn single_quoted(lexer: &mut Lexer) -> Kind {
    let mut chars = lexer.remainder().char_indices();
    match chars.find(|&(_, c)| is_line_end(c) || "'‘’`".contains(c)) {
        Some((at, quote)) if !is_line_end(quote) => {
            lexer.bump(at + quote.len_utf8());
            Kind::SingleQuoted
        }
        _ => Kind::Stray,
    }
}

/// Some editors break a line at a Unicode line separator. It ends the comment and is an error,
/// so that what looks like a statement is never passed over in silence.
fn line_comment(lexer: &mut Lexer) {
    bump_while(lexer, |c| !is_line_end(c) && !is_separator(c));
}

fn block_comment(lexer: &mut Lexer) -> Kind {
    if !lexer.extras.no_comment_closer_left
        && let Some(at) = lexer.remainder().find("*/")
    {
        lexer.bump(at + 2);
        return Kind::Comment;
    }
    lexer.extras.no_comment_closer_left = true;
    line_comment(lexer);
    Kind::UnclosedComment
}
