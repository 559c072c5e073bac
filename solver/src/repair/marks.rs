//! Takes `expect attack` off the claims that a repair makes safe, where it would now be an error.

use dbp_syntax::{Span, TextEdit, TokenKind, tokens};

use super::change::line_end;
use crate::projection::claimed;
use crate::{Model, Outcome, Property, Subject, Verdict};

/// One of the scenarios or claims that a marked statement lists.
struct Item {
    span: Span,
    is_cured: bool,
}

pub(super) fn lift_marks(model: &Model, outcomes: &[Outcome], fixes: &[usize]) -> Vec<TextEdit> {
    let (protocol, text) = (model.protocol(), &model.text);
    let is_cured = |is_about: &dyn Fn(&Outcome) -> bool| {
        let own = || (0..outcomes.len()).filter(|&claim| is_about(&outcomes[claim]));
        own().any(|claim| fixes.contains(&claim))
            && own().all(|claim| {
                fixes.contains(&claim) || matches!(outcomes[claim].verdict, Verdict::Safe(_))
            })
    };
    let mut marks: Vec<Span> = protocol.expected.iter().map(|&(_, mark)| mark).collect();
    marks.extend(protocol.claims.iter().filter_map(|claim| claim.expected));
    marks.extend(protocol.scenes.iter().filter_map(|scene| scene.expected));
    marks.sort_unstable();
    marks.dedup();
    let lift = |mark: Span| {
        if let Some(index) = protocol
            .scenes
            .iter()
            .position(|scene| scene.expected == Some(mark))
        {
            let is_cured = is_cured(&|outcome| outcome.property == Property::Position(index));
            return lifted(
                text,
                mark.start,
                &[Item {
                    span: mark,
                    is_cured,
                }],
                mark,
            );
        }
        let claims = protocol.claims.iter().enumerate();
        let claims: Vec<_> = claims
            .filter(|(_, claim)| claim.expected == Some(mark))
            .collect();
        if let Some((_, first)) = claims.first() {
            let items = claims.iter().map(|&(index, claim)| Item {
                span: claimed(&claim.kind).first().map_or(mark, |term| term.span),
                is_cured: is_cured(&|outcome| outcome.subject == Subject::Claim(index)),
            });
            return lifted(text, first.span.start, &items.collect::<Vec<_>>(), mark);
        }
        let words = tokens(&text[..mark.start]).into_iter();
        let words = words.filter(|token| token.kind == TokenKind::Keyword);
        let words: Vec<Span> = words.map(|token| token.span).collect();
        let check = words
            .iter()
            .rposition(|word| &text[word.range()] == "check")?;
        let items = words[check + 1..].iter().map(|&span| Item {
            span,
            is_cured: is_cured(&|outcome| {
                matches!(outcome.property, Property::Bounding(s) if s.keyword() == &text[span.range()])
            }),
        });
        lifted(text, words[check].start, &items.collect::<Vec<_>>(), mark)
    };
    marks.into_iter().filter_map(lift).collect()
}

/// Deletes the mark of a statement or, if it still holds of some items, makes two statements of it.
fn lifted(text: &str, start: usize, items: &[Item], mark: Span) -> Option<TextEdit> {
    let list = |is_cured: bool| {
        let chosen = items.iter().filter(|item| item.is_cured == is_cured);
        Vec::from_iter(chosen.map(|item| &text[item.span.range()])).join(", ")
    };
    let (cured, open) = (list(true), list(false));
    if cured.is_empty() {
        return None;
    }
    if open.is_empty() {
        return Some(TextEdit {
            span: Span::new(text[..mark.start].trim_end().len(), mark.end),
            text: String::new(),
        });
    }
    let (first, last) = (items.first()?.span, items.last()?.span);
    let (head, tail) = (&text[start..first.start], &text[last.end..mark.start]);
    Some(TextEdit {
        span: Span::new(first.start, mark.start),
        text: format!(
            "{cured}{}{}{head}{open}{tail}",
            tail.trim_end(),
            line_end(text)
        ),
    })
}
