//! The words of the language. Each is a keyword only in a place where no name could stand, so none
//! of them takes a name away.

use crate::lex::characters::plain_word;
use crate::lex::lexer::{Kind, Lexeme};

/// A word with a meaning in one place of a statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keyword {
    Protocol,
    Roles,
    Trusted,
    Keys,
    Agents,
    Const,
    Fresh,
    Counter,
    Private,
    Function,
    Equation,
    Let,
    Knows,
    Timed,
    Leak,
    Check,
    Claim,
    Runs,
    Matching,
    Environment,
    Secret,
    Injective,
    Agree,
    On,
    After,
    Despite,
    Expect,
    Attack,
    Minus,
    Anchors,
    Scene,
    Dishonest,
    At,
    Within,
}

impl Keyword {
    /// The keywords that start a statement.
    pub(crate) const STATEMENTS: [(&str, Self); 22] = [
        ("protocol", Self::Protocol),
        ("roles", Self::Roles),
        ("trusted", Self::Trusted),
        ("keys", Self::Keys),
        ("agents", Self::Agents),
        ("const", Self::Const),
        ("fresh", Self::Fresh),
        ("counter", Self::Counter),
        ("private", Self::Private),
        ("function", Self::Function),
        ("equation", Self::Equation),
        ("let", Self::Let),
        ("knows", Self::Knows),
        ("timed", Self::Timed),
        ("leak", Self::Leak),
        ("check", Self::Check),
        ("claim", Self::Claim),
        ("runs", Self::Runs),
        ("matching", Self::Matching),
        ("environment", Self::Environment),
        ("anchors", Self::Anchors),
        ("scene", Self::Scene),
    ];

    /// The keywords that follow `claim A:`.
    pub(crate) const CLAIMS: [(&str, Self); 3] = [
        ("secret", Self::Secret),
        ("agree", Self::Agree),
        ("injective", Self::Injective),
    ];

    /// The keywords that follow a term.
    const CLAUSES: [(&str, Self); 2] = [("despite", Self::Despite), ("expect", Self::Expect)];

    pub(crate) fn among(keywords: &[(&str, Self)], word: &str) -> Option<Self> {
        let found = keywords.iter().find(|(spelling, _)| *spelling == word);
        found.map(|&(_, keyword)| keyword)
    }

    /// The keywords that may stand between `before` and `next` in a statement that `self` starts.
    fn inside(self, before: &[Lexeme], next: Option<Kind>) -> &'static [(&'static str, Self)] {
        use Kind::{CloseParen, Colon, DotDot, Keyword as Word, Name, Number, Text};
        let back = |steps: usize| Some(before[before.len().checked_sub(steps)?].kind);
        match (self, back(2), back(1)) {
            (Self::Claim, _, Some(Name)) if before.len() == 2 => &[("after", Self::After)],
            (Self::Claim, _, Some(Colon)) => &Self::CLAIMS,
            (Self::Claim, _, Some(Word(Self::Injective))) => &[("agree", Self::Agree)],
            (Self::Claim, Some(Word(Self::Agree)), _) => &[
                ("on", Self::On),
                ("despite", Self::Despite),
                ("expect", Self::Expect),
            ],
            (Self::Claim | Self::Check | Self::Scene, _, Some(Word(Self::Expect))) => {
                &[("attack", Self::Attack)]
            }
            (Self::Claim | Self::Check, _, Some(Name | Text | Number | CloseParen)) => {
                &Self::CLAUSES
            }
            (Self::Scene, _, Some(Name | Text)) => &[("expect", Self::Expect)],
            (Self::Timed, None, _) | (Self::Timed, Some(DotDot), _) if next != Some(DotDot) => {
                &[("minus", Self::Minus)]
            }
            _ => &[],
        }
    }
}

/// Marks the keywords after the first, such as those in `claim A: agree B on …`.
pub(crate) fn mark_inner_keywords(text: &str, statement: &mut [Lexeme]) {
    let Some(Kind::Keyword(first)) = statement.first().map(|first| first.kind) else {
        return;
    };
    for at in 1..statement.len() {
        let next = statement.get(at + 1).map(|next| next.kind);
        let keywords = first.inside(&statement[..at], next);
        if statement[at].kind == Kind::Name
            && !keywords.is_empty()
            && let Some(keyword) =
                Keyword::among(keywords, &plain_word(&text[statement[at].span.range()]))
        {
            statement[at].kind = Kind::Keyword(keyword);
        }
    }
}
