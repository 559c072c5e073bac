//! Groups lexemes into statements, and marks the words that are keywords where they stand.
//!
//! A statement that is left open ends where the next one plainly starts. That is why an unclosed
//! parenthesis costs one line and not the rest of the file.

use std::borrow::Cow;
use std::ops::Range;

use crate::Span;
use crate::lex::characters::{is_line_end, line_end, plain_word};
use crate::lex::keywords::{Keyword, mark_inner_keywords};
use crate::lex::lexer::{Kind, Lexeme, lex};

/// How many lexemes of a line can tell that it starts a statement: `A - B :` takes four.
const LOOKAHEAD: usize = 4;

/// A text, cut into statements.
pub(crate) struct Layout<'a> {
    pub(crate) text: &'a str,
    /// The line end that the text uses, for lines that are added to it.
    pub(crate) line_end: &'static str,
    /// The lexemes that statements are made of.
    pub(crate) code: Vec<Lexeme>,
    /// The comments, the broken ones included.
    pub(crate) comments: Vec<Lexeme>,
    /// The line ends outside comments.
    pub(crate) newlines: Vec<Span>,
    /// Each statement's part of `code`, never empty. `timed {` and `}` are statements.
    pub(crate) statements: Vec<Range<usize>>,
}

/// What lies between a lexeme and the one before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Gap {
    SameLine,
    /// A line end, but only inside a comment.
    Comment,
    Newline,
}

/// The brackets that are open in a statement.
#[derive(Default)]
struct Open {
    parens: usize,
    braces: usize,
}

impl Open {
    fn track(&mut self, kind: Kind) {
        match kind {
            Kind::OpenParen => self.parens += 1,
            Kind::CloseParen => self.parens = self.parens.saturating_sub(1),
            Kind::OpenBrace => self.braces += 1,
            Kind::CloseBrace => self.braces = self.braces.saturating_sub(1),
            _ => {}
        }
    }
}

impl<'a> Layout<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        let mut layout = Self {
            text,
            line_end: line_end(text),
            code: Vec::new(),
            comments: Vec::new(),
            newlines: Vec::new(),
            statements: Vec::new(),
        };
        let gaps = layout.sort_lexemes(&lex(text));
        let mut start = 0;
        while start < layout.code.len() {
            let end = layout.statement_end(start, &gaps);
            layout.mark_keywords(start..end);
            layout.statements.push(start..end);
            start = end;
        }
        layout
    }

    /// The text at `span`, as it is written.
    pub(crate) fn source(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }

    /// The plain spelling of the name or number at `span`.
    pub(crate) fn word(&self, span: Span) -> Cow<'a, str> {
        plain_word(self.source(span))
    }

    /// Fills `code`, `comments` and `newlines`, and returns the gap before each lexeme of `code`.
    fn sort_lexemes(&mut self, lexemes: &[Lexeme]) -> Vec<Gap> {
        let mut gaps = Vec::new();
        let mut gap = Gap::Newline;
        let mut rest = lexemes;
        while let Some((&first, after)) = rest.split_first() {
            let mut lexeme = first;
            rest = after;
            match lexeme.kind {
                Kind::Newline => {
                    self.newlines.push(lexeme.span);
                    gap = Gap::Newline;
                }
                Kind::Comment | Kind::ForeignComment => {
                    if self.source(lexeme.span).contains(is_line_end) {
                        gap = gap.max(Gap::Comment);
                    }
                    self.comments.push(lexeme);
                }
                Kind::UnclosedComment => {
                    let (prose, after) = rest.split_at(self.prose_length(rest));
                    lexeme.span.end = prose.last().map_or(lexeme.span.end, |last| last.span.end);
                    rest = after;
                    self.comments.push(lexeme);
                }
                _ => {
                    if let Some(kind) = self.label_kind(lexeme, rest, gap) {
                        lexeme.kind = kind;
                        lexeme.span.end = rest[0].span.end;
                        rest = &rest[1..];
                    }
                    self.code.push(lexeme);
                    gaps.push(std::mem::replace(&mut gap, Gap::SameLine));
                }
            }
        }
        gaps
    }

    /// The label that `lexeme` makes with a dot at the start of `rest`, if it makes one.
    fn label_kind(&self, lexeme: Lexeme, rest: &[Lexeme], gap: Gap) -> Option<Kind> {
        let dot = rest.first().filter(|dot| dot.kind == Kind::Dot)?;
        let previous = self.code.last().map(|previous| previous.kind);
        let may_start = gap != Gap::SameLine
            || matches!(
                previous,
                Some(Kind::OpenBrace | Kind::CloseBrace | Kind::Semicolon)
            );
        let goes_on = rest
            .get(1)
            .is_some_and(|next| matches!(next.kind, Kind::Name | Kind::Comment));
        match lexeme.kind {
            _ if dot.span.start != lexeme.span.end => None,
            Kind::Number => Some(Kind::Label),
            Kind::Name if may_start && goes_on => Some(Kind::NamedLabel),
            _ => None,
        }
    }

    /// How many of the lexemes after an unclosed `/*` are taken for its prose: those up to the
    /// next line that reads as a statement.
    fn prose_length(&self, lexemes: &[Lexeme]) -> usize {
        let (mut length, mut start) = (0, 0);
        for line in lexemes.split(|lexeme| lexeme.kind == Kind::Newline) {
            let is_code = match line {
                [label, dot, rest @ ..]
                    if matches!(
                        (label.kind, dot.kind),
                        (Kind::Number | Kind::Name, Kind::Dot)
                    ) =>
                {
                    self.starts_statement(rest)
                }
                [first, ..] if first.kind == Kind::CloseBrace => true,
                _ => self.starts_statement(line),
            };
            if is_code {
                break;
            }
            if !line.is_empty() {
                length = start + line.len();
            }
            start += line.len() + 1;
        }
        length
    }

    /// Whether `line` starts in a way that no continuation of a term or a list can.
    fn starts_statement(&self, line: &[Lexeme]) -> bool {
        let mut kinds = line.iter().map(|lexeme| lexeme.kind).take(LOOKAHEAD);
        let has_frame = kinds
            .clone()
            .take_while(|kind| {
                !matches!(
                    kind,
                    Kind::OpenParen
                        | Kind::CloseParen
                        | Kind::OpenBrace
                        | Kind::CloseBrace
                        | Kind::Semicolon
                )
            })
            .any(|kind| matches!(kind, Kind::Arrow | Kind::Colon | Kind::Equals));
        match (kinds.next(), kinds.next()) {
            (Some(Kind::Label | Kind::NamedLabel), _)
            | (Some(Kind::Name), Some(Kind::OpenBrace | Kind::AtSign)) => true,
            (Some(Kind::Name), Some(Kind::Name | Kind::Text | Kind::Number | Kind::Minus)) => {
                has_frame
                    || self.statement_keyword(line).is_some()
                    || self.placement(line).is_some()
            }
            _ => has_frame,
        }
    }

    /// The keyword that `line` starts with. A role may be called `timed` and still send.
    fn statement_keyword(&self, line: &[Lexeme]) -> Option<Keyword> {
        let (first, rest) = line.split_first()?;
        let sends = rest
            .first()
            .is_some_and(|next| matches!(next.kind, Kind::Arrow | Kind::AtSign));
        if first.kind != Kind::Name || sends || self.placement(line).is_some() {
            return None;
        }
        let keyword = Keyword::among(&Keyword::STATEMENTS, &self.word(first.span))?;
        // `counter = h(x)` is an abbreviation without its `let`.
        let is_defined = rest.first().is_some_and(|next| next.kind == Kind::Equals);
        let takes_value = matches!(
            keyword,
            Keyword::Let | Keyword::Runs | Keyword::Matching | Keyword::Protocol
        );
        (!is_defined || takes_value).then_some(keyword)
    }

    /// The index of `at`, if `line` starts like `left at 0 m` or `dishonest P at 0 m`.
    fn placement(&self, line: &[Lexeme]) -> Option<usize> {
        let is = |at: usize, word: &str| {
            line.get(at)
                .is_some_and(|lexeme| self.word(lexeme.span) == word)
        };
        let has_number = |at: usize| {
            line.get(at)
                .is_some_and(|next| matches!(next.kind, Kind::Number | Kind::Minus))
        };
        let at = [1, 2]
            .into_iter()
            .find(|&at| has_number(at + 1) && is(at, "at"))?;
        (line[at - 1].kind == Kind::Name && (at == 1 || is(0, "dishonest"))).then_some(at)
    }

    fn statement_end(&self, start: usize, gaps: &[Gap]) -> usize {
        if self.code[start].kind == Kind::CloseBrace {
            let next = self.code.get(start + 1).map(|lexeme| lexeme.kind);
            return start + 1 + usize::from(next == Some(Kind::Semicolon));
        }
        let is_header = matches!(
            self.statement_keyword(&self.code[start..]),
            Some(Keyword::Protocol | Keyword::Timed | Keyword::Environment | Keyword::Scene)
        );
        let mut open = Open::default();
        open.track(self.code[start].kind);
        for (at, gap) in gaps.iter().enumerate().skip(start + 1) {
            let (previous, kind) = (self.code[at - 1].kind, self.code[at].kind);
            let follows_one_word = at == start + 1 && previous == Kind::Name;
            if kind == Kind::OpenBrace && (is_header || follows_one_word) {
                return at + 1;
            }
            let is_unfinished = open.parens > 0
                || matches!(
                    previous,
                    Kind::Comma | Kind::Caret | Kind::Colon | Kind::Equals | Kind::Bars
                );
            let ends = match gap {
                Gap::SameLine => previous == Kind::Semicolon && open.parens == 0,
                Gap::Newline if !is_unfinished => true,
                // The peer in `agree keys on …` starts no statement.
                Gap::Comment if self.is_peer(start, at) => false,
                Gap::Newline | Gap::Comment => {
                    let following = gaps[at + 1..].iter().take(LOOKAHEAD);
                    let more = following.take_while(|gap| **gap == Gap::SameLine).count();
                    self.starts_statement(&self.code[at..=at + more])
                }
            };
            if ends || (kind == Kind::CloseBrace && open.braces == 0) {
                return at;
            }
            open.track(kind);
        }
        self.code.len()
    }

    fn is_peer(&self, start: usize, at: usize) -> bool {
        at > start + 1
            && self.code[at - 2].kind == Kind::Colon
            && self.word(self.code[start].span) == "claim"
            && self.word(self.code[at - 1].span) == "agree"
    }

    fn mark_keywords(&mut self, statement: Range<usize>) {
        if let Some(at) = self.placement(&self.code[statement.clone()]) {
            if at == 2 {
                self.code[statement.start].kind = Kind::Keyword(Keyword::Dishonest);
            }
            self.code[statement.start + at].kind = Kind::Keyword(Keyword::At);
            for index in statement.start + at + 1..statement.end {
                if self.word(self.code[index].span) == "within" {
                    self.code[index].kind = Kind::Keyword(Keyword::Within);
                }
            }
            return;
        }
        if let Some(keyword) = self.statement_keyword(&self.code[statement.clone()]) {
            self.code[statement.start].kind = Kind::Keyword(keyword);
            mark_inner_keywords(self.text, &mut self.code[statement]);
        }
    }
}
