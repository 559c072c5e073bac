//! Words the error for a statement that the grammar does not accept.

use super::{ParseError, Reader};
use crate::diagnostic::suggest::one_of;
use crate::lex::characters::{is_line_end, quoted};
use crate::lex::keywords::Keyword;
use crate::lex::lexer::{Kind, Lexeme};
use crate::{Diagnostic, ENVIRONMENT_KEYS, Span};

/// The terminals worth naming in "expected …". The spellings of other tools are not among them.
const TERMINALS: [(&str, &str); 14] = [
    ("name", "a name"),
    ("string", "a string"),
    ("number", "a number"),
    ("secret", "`secret`"),
    ("agree", "`agree`"),
    ("on", "`on`"),
    ("attack", "`attack`"),
    ("..", "`..`"),
    ("->", "`->`"),
    (":", "`:`"),
    ("=", "`=`"),
    ("/", "`/`"),
    (",", "`,`"),
    (")", "`)`"),
];

const PLACEMENT: &str = "`left at 1 m, -2 m, 0 m`, with a unit for each coordinate";

/// The terminals that the grammar could have gone on with, as LALRPOP names them.
struct Expected(Vec<String>);

impl Expected {
    fn has(&self, terminal: &str) -> bool {
        self.0.iter().any(|name| name.trim_matches('"') == terminal)
    }

    fn is_term(&self) -> bool {
        self.has("<")
    }

    fn describe(&self) -> String {
        if self.is_term() {
            return "a term".into();
        }
        if self.has("{") && self.has("minus") {
            return "`{` or a label".into();
        }
        let known = TERMINALS.iter().filter(|(terminal, _)| self.has(terminal));
        match one_of(known.map(|(_, words)| words)) {
            words if !words.is_empty() => words,
            _ if self.has("{") => "`{`".into(),
            _ => "the end of the line".into(),
        }
    }
}

impl Reader<'_> {
    pub(super) fn report_unexpected(&mut self, error: ParseError) {
        let (offset, expected) = match error {
            ParseError::UnrecognizedToken { token, expected } => (token.0, expected),
            ParseError::UnrecognizedEof { expected, .. } => (self.span.end, expected),
            ParseError::ExtraToken { token } => (token.0, Vec::new()),
            ParseError::InvalidToken { location } => (location, Vec::new()),
            ParseError::User { .. } => (self.span.start, Vec::new()),
        };
        let at = self.lexemes.partition_point(|l| l.span.start < offset);
        self.explain(|reader| reader.unexpected(at, &Expected(expected)));
    }

    /// The error for a statement that goes wrong at lexeme `at`, which may be one past the last.
    fn unexpected(&self, at: usize, expected: &Expected) -> Diagnostic {
        if at == 0 {
            return self.not_a_statement();
        }
        if self.kind(0) == Some(Kind::NamedLabel)
            && at == 2
            && self.lexemes.len() > 2
            && self.kind(1) == Some(Kind::Name)
            && Keyword::among(
                &Keyword::STATEMENTS,
                &self.layout.word(self.lexemes[1].span),
            )
            .is_some()
        {
            return Diagnostic::error(
                "syntax",
                self.lexemes[0].span,
                "only a message takes a label",
            );
        }
        if self.kind(0) == Some(Kind::Name)
            && let Some(error) = self.unclear_statement(at)
        {
            return error;
        }
        let previous = self.lexemes[at - 1];
        let Some(&found) = self.lexemes.get(at) else {
            return self.unfinished(previous, expected);
        };
        let shown = quoted(self.layout.source(found.span));
        if found.kind == Kind::CloseParen && self.open_parens(at).is_empty() {
            return Diagnostic::error("syntax", found.span, "this `)` closes nothing")
                .with_fix("Remove it", [(found.span, "")]);
        }
        let message = if self.is_after_braces(at) {
            format!("expected a key after `}}`, found {shown}")
        } else {
            format!("expected {}, found {shown}", expected.describe())
        };
        let error = Diagnostic::error("syntax", found.span, message);
        self.advise(error, at, expected)
    }

    fn advise(&self, error: Diagnostic, at: usize, expected: &Expected) -> Diagnostic {
        let (previous, found) = (self.lexemes[at - 1], self.lexemes[at]);
        let gap = Span::new(previous.span.end, found.span.start);
        let starts_term = matches!(found.kind, Kind::Name | Kind::Text | Kind::Number);
        let insert = |error: Diagnostic, mark: &str| {
            error.with_fix(format!("Insert `{mark}`"), [(Span::at(gap.start), mark)])
        };
        match (previous.kind, found.kind) {
            (Kind::Number, Kind::Name) if gap.range().is_empty() && expected.has("^") => {
                error.with_help("a name cannot start with a digit; other constants go in quotes")
            }
            (Kind::Number, Kind::Comma) if self.kind(1) == Some(Kind::Equals) => {
                error.with_help("write one setting a line, and a number as `1500` or `1.5`")
            }
            (_, Kind::Name) if self.kind(at + 1) == Some(Kind::Arrow) => {
                error.with_help("each statement needs a line of its own")
            }
            (_, Kind::Name) if self.layout.source(found.span) == "mod" && expected.has("^") => {
                error.with_help(
                    "leave the modulus out: a power is `exp(g, x)`, in a group that needs no name",
                )
            }
            (Kind::Comma, Kind::CloseParen | Kind::Comma) => {
                error.with_fix("Remove the `,`", [(previous.span, "")])
            }
            (_, Kind::Stray) if self.layout.source(found.span) == "." && expected.has("^") => {
                error.with_help("join terms with commas: `(a, b)`")
            }
            _ if starts_term && expected.has(":") => insert(self.with_form(error), ":"),
            _ if expected.has("=") && !self.lexemes.iter().any(|l| l.kind == Kind::Equals) => {
                self.with_form(error)
            }
            _ if starts_term && expected.has(",") => insert(error, ","),
            _ if expected.is_term() || expected.has("^") => error,
            _ => self.with_form(error),
        }
    }

    fn unfinished(&self, last: Lexeme, expected: &Expected) -> Diagnostic {
        let end = Span::at(last.span.end);
        let open = self.open_parens(self.lexemes.len());
        if let Some(&innermost) = open.last() {
            let error = Diagnostic::error("unclosed", innermost, "this `(` is never closed");
            return match expected.has(")") {
                true => error.with_fix("Close it", [(end, ")".repeat(open.len()))]),
                false => error,
            };
        }
        if expected.has(">") || expected.has("|}") || (expected.has("}") && expected.has(",")) {
            return Diagnostic::error("unclosed", last.span, "the line ends inside a bracket")
                .with_help("a tuple is written `(a, b)`, and encryption `senc(m, k)`");
        }
        let shown = quoted(self.layout.source(last.span));
        let wanted = match self.is_after_braces(self.lexemes.len()) {
            true => "a key".into(),
            false => expected.describe(),
        };
        let error = Diagnostic::error(
            "syntax",
            last.span,
            format!("expected {wanted} after {shown}"),
        );
        match last.kind {
            Kind::Comma | Kind::Caret => {
                let before = Span::at(
                    self.layout.text[..last.span.start]
                        .trim_end_matches(' ')
                        .len(),
                );
                error.with_fix(format!("Remove the {shown}"), [(before.to(last.span), "")])
            }
            Kind::Keyword(Keyword::Timed | Keyword::Environment) => {
                error.with_fix("Insert `{`", [(end, " {")])
            }
            _ if self.is_after_braces(self.lexemes.len()) => {
                error.with_help("encryption is written `senc(m, k)`")
            }
            _ => self.with_form(error),
        }
    }

    /// The error for a statement that starts with a name, and goes wrong before it has shown
    /// whether it is a message or a setting.
    fn unclear_statement(&self, at: usize) -> Option<Diagnostic> {
        let (name, next) = (self.lexemes[0].span, self.lexemes.get(at));
        let is_key = ENVIRONMENT_KEYS
            .iter()
            .any(|key| key.name == self.layout.word(name));
        let Some(next) = next.filter(|_| at == 1) else {
            return match at {
                1 => Some(self.not_a_statement()),
                2 if self.kind(1) == Some(Kind::Equals) && !is_key => Some(missing_let(name)),
                _ => None,
            };
        };
        let words = || {
            self.lexemes
                .iter()
                .take(3)
                .map(|lexeme| self.layout.word(lexeme.span))
        };
        if let Some(at) = words().skip(1).position(|word| word == "at") {
            let error = Diagnostic::error(
                "syntax",
                self.lexemes[at + 1].span,
                "expected a name, `at` and coordinates",
            );
            return Some(error.with_help(format!("write {PLACEMENT}")));
        }
        let (mark, form) = match self.kind(2) {
            _ if is_key => ("=", "far = 10 m"),
            Some(Kind::Colon) => ("->", "A -> B: term"),
            _ if self.kind(3) == Some(Kind::Colon) => ("->", "A -> B: term"),
            _ => return Some(self.not_a_statement()),
        };
        let message = format!(
            "expected `{mark}`, found {}",
            quoted(self.layout.source(next.span))
        );
        let error =
            Diagnostic::error("syntax", next.span, message).with_help(format!("write `{form}`"));
        Some(match next.kind {
            // The first word could as well be a keyword that we do not have.
            Kind::Name => error,
            Kind::Number => error.with_fix(
                format!("Insert `{mark}`"),
                [(Span::at(name.end), format!(" {mark}"))],
            ),
            _ => error.with_fix(
                format!("Change to `{mark}`"),
                [(Span::new(name.end, next.span.end), format!(" {mark}"))],
            ),
        })
    }

    fn not_a_statement(&self) -> Diagnostic {
        let first = self.lexemes.first().map_or(self.span, |first| first.span);
        let message = format!(
            "a statement cannot start with {}",
            quoted(self.layout.source(first))
        );
        let error = Diagnostic::error("syntax", first, message);
        match self.kind(0) {
            Some(Kind::Comma | Kind::Caret) => {
                error.with_help("to go on over a line break, end the line before with it")
            }
            _ => error.with_help(
                "write a message, `A -> B: term`, or start with a keyword, \
                     such as `roles`, `fresh`, `let`, `timed` or `claim`",
            ),
        }
    }

    /// Adds how a statement of this kind is written.
    fn with_form(&self, error: Diagnostic) -> Diagnostic {
        let form = match self.kind(0) {
            Some(Kind::Keyword(keyword)) => match keyword {
                Keyword::Protocol => return self.with_title_form(error),
                Keyword::Roles => "`roles V, P`",
                Keyword::Trusted => "`trusted CA`",
                Keyword::Keys => "`keys symmetric` or `keys directed`",
                Keyword::Agents => "`agents any` or `agents distinct`",
                Keyword::Const => "`const g, hello`",
                Keyword::Fresh => "`fresh V: nv, k`",
                Keyword::Counter => "`counter C: n`, with the role that counts",
                Keyword::Private => "`private C: d`, with the role whose secret it is",
                Keyword::Function => "`function f/2`, with the number of arguments",
                Keyword::Equation => "`equation open(commit(m, r), r) = m`",
                Keyword::Let if self.kind(2) == Some(Kind::OpenParen) => "`let f(x, y) = term`",
                Keyword::Let => "`let x = term`",
                Keyword::Knows => "`knows C: term`",
                Keyword::Timed | Keyword::Minus => {
                    "`timed {`, then the messages, then `}`; or `timed poll .. reply`, with labels"
                }
                Keyword::Leak => "`leak P: term`",
                Keyword::Check | Keyword::Expect | Keyword::Attack => "`check mafia, distance`",
                Keyword::Anchors => "`anchors V: left, right`",
                Keyword::Scene => "`scene \"Title\" {`, then who is where, then `}`",
                Keyword::Dishonest | Keyword::At | Keyword::Within => PLACEMENT,
                Keyword::Runs => "`runs 4`",
                Keyword::Matching => "`matching typed` or `matching untyped`",
                Keyword::Environment => "`environment {`, then the settings, then `}`",
                Keyword::Claim
                | Keyword::After
                | Keyword::Secret
                | Keyword::Injective
                | Keyword::Agree
                | Keyword::On
                | Keyword::Despite => "`claim B: secret k` or `claim B: agree A on na, nb`",
            },
            _ if self.kind(1) == Some(Kind::Keyword(Keyword::At)) => PLACEMENT,
            _ if self.kind(1) == Some(Kind::Equals) => "`far = 10 m`",
            _ => "`A -> B: term`",
        };
        error.with_help(format!("write {form}"))
    }

    fn with_title_form(&self, error: Diagnostic) -> Diagnostic {
        let error = error.with_help("write `protocol \"Title\"`");
        let [_, first, .., last] = self.lexemes[..] else {
            return error;
        };
        let span = first.span.to(last.span);
        let title = self.layout.source(span);
        if title.contains(|c| is_line_end(c) || "\"“”{".contains(c)) {
            return error;
        }
        let quotes = [(Span::at(span.start), "\""), (Span::at(span.end), "\"")];
        error.with_fix("Put the title in quotes", quotes)
    }

    fn is_after_braces(&self, at: usize) -> bool {
        at > 1
            && matches!(
                self.kind(at - 1),
                Some(Kind::CloseBrace | Kind::CloseCipher)
            )
    }

    /// The parentheses that are open before lexeme `at`.
    fn open_parens(&self, at: usize) -> Vec<Span> {
        let mut open = Vec::new();
        for lexeme in &self.lexemes[..at] {
            match lexeme.kind {
                Kind::OpenParen => open.push(lexeme.span),
                Kind::CloseParen => drop(open.pop()),
                _ => {}
            }
        }
        open
    }
}

/// The error for `x = term`, at the name.
pub(crate) fn missing_let(name: Span) -> Diagnostic {
    Diagnostic::error("syntax", name, "an abbreviation starts with `let`")
        .with_fix("Insert `let`", [(Span::at(name.start), "let ")])
}
