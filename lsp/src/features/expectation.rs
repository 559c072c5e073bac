//! Quick fixes that put `expect attack` on one claim, or take it off, and leave the others alone.

use dbp_report::{Level, MISSING_ATTACK, expectation};
use dbp_solver::{Outcome, Property, Verdict};
use dbp_syntax::{Scenario, Span, TextEdit, Token, TokenKind};
use gen_lsp_types::CodeAction;

use super::labels;
use super::repair::quick_fix;
use crate::document::results::Results;
use crate::document::snapshot::Snapshot;
use crate::document::text::meets;

const MARK: &str = " expect attack";

/// The fixes for the diagnostics on the lines of `span`.
pub(super) fn actions(document: &Snapshot, span: Span) -> Vec<CodeAction> {
    let Some(results) = document.results.as_deref().filter(|_| !document.stale) else {
        return Vec::new();
    };
    let lines = document.text().lines_of(span);
    let action = |outcome: &Outcome| {
        let finding = results.finding(outcome).filter(|f| meets(f.span, lines))?;
        let is_attack = matches!(outcome.verdict, Verdict::Attack(_));
        let claims = match is_attack {
            true if finding.level > Level::Information => with_implied(results, outcome),
            false if finding.code == MISSING_ATTACK => vec![outcome],
            _ => return None,
        };
        let name =
            |claim: &&Outcome| labels::name(results, claim, |other| other.span == claim.span);
        let names = claims.iter().map(name).collect::<Vec<_>>().join(", ");
        let title = match is_attack {
            true => format!("Mark as a known attack: {names}"),
            false => format!("Stop expecting an attack: {names}"),
        };
        Some(CodeAction {
            edit: Some(document.workspace_edit(&toggle(document, results, &claims)?)),
            ..quick_fix(document, results, title, [outcome])
        })
    };
    let mut actions: Vec<_> = results.outcomes().iter().filter_map(action).collect();
    actions.dedup_by(|one, other| one.edit == other.edit);
    actions
}

/// An attacked claim, and the unmarked ones that fall to the same attack: each needs its own mark.
fn with_implied<'a>(results: &'a Results, outcome: &'a Outcome) -> Vec<&'a Outcome> {
    let is_same = |other: &Outcome| std::ptr::eq(other, outcome);
    let follows = |other: &&Outcome| is_same(other) || results.shown_as(other).is_some_and(is_same);
    let unmarked = |other: &&Outcome| expectation(results.protocol(), other).is_none();
    results
        .outcomes()
        .iter()
        .filter(follows)
        .filter(unmarked)
        .collect()
}

/// The edits that turn the marks of claims round. They are all marked, or all unmarked.
fn toggle(document: &Snapshot, results: &Results, claims: &[&Outcome]) -> Option<Vec<TextEdit>> {
    let first = *claims.first()?;
    let mark = expectation(results.protocol(), first);
    if let Property::Position(_) = first.property {
        let title_end = results.topic(first)?.end;
        return Some(vec![match mark {
            Some(mark) => edit(Span::new(before_blanks(document, mark.start), mark.end), ""),
            None => edit(Span::new(title_end, title_end), MARK),
        }]);
    }
    let Property::Bounding(_) = first.property else {
        let siblings = results.outcomes().iter().filter(|o| o.span == first.span);
        let list = List {
            statement: first.span,
            items: siblings.filter_map(|o| results.topic(o)).collect(),
            mark,
        };
        return Some(list.toggle(document, |item| Some(item) == results.topic(first)));
    };
    let is_chosen = |word: &str| claims.iter().any(|claim| claim.property.keyword() == word);
    if document.protocol().check.is_none() {
        return Some(vec![first_checks(document, is_chosen)]);
    }
    let chosen = |item| is_chosen(document.text().slice(item));
    let lists = checks(document).filter(|list| list.items.iter().copied().any(chosen));
    Some(
        lists
            .flat_map(|list| list.toggle(document, chosen))
            .collect(),
    )
}

/// A file without `check` checks every scenario, and must go on doing so.
fn first_checks(document: &Snapshot, is_chosen: impl Fn(&str) -> bool) -> TextEdit {
    let all = Scenario::ALL.iter().map(|scenario| scenario.keyword());
    let (known, rest): (Vec<_>, Vec<_>) = all.partition(|word| is_chosen(word));
    let end = document.text().as_str().trim_end().len();
    let end = document.text().lines_of(Span::new(end, end)).end;
    let line_end = document.text().break_at(0);
    let line_end = line_end.trim_end_matches(|c| c != '\n' && c != '\r');
    let mut text = line_end.to_owned();
    if !rest.is_empty() {
        text += &format!("{line_end}check {}", rest.join(", "));
    }
    text += &format!("{line_end}check {}{MARK}", known.join(", "));
    edit(Span::new(end, end), text)
}

/// A statement that asks for several claims, with one mark for them all.
struct List {
    statement: Span,
    /// The scenarios, or the secret terms.
    items: Vec<Span>,
    mark: Option<Span>,
}

fn checks(document: &Snapshot) -> impl Iterator<Item = List> {
    let word = |token: &Token| document.text().slice(token.span);
    let tokens = document.source.tokens();
    let statements = tokens.split(|t| matches!(t.kind, TokenKind::Newline | TokenKind::CloseBrace));
    statements.filter_map(move |statement| {
        let mut words = statement.iter().filter(|t| t.kind == TokenKind::Keyword);
        let keyword = words.next().filter(|first| word(first) == "check")?;
        let last = words.clone().next_back()?;
        let mark = words.clone().find(|token| word(token) == "expect");
        let items = words.take_while(|token| word(token) != "expect");
        Some(List {
            statement: Span::new(keyword.span.start, last.span.end),
            items: items.map(|token| token.span).collect(),
            mark: mark.map(|mark| Span::new(mark.span.start, last.span.end)),
        })
    })
}

impl List {
    /// Turns the mark round for the chosen items. If others share it, they part company.
    fn toggle(&self, document: &Snapshot, is_chosen: impl Fn(Span) -> bool) -> Vec<TextEdit> {
        let (text, end) = (document.text(), self.statement.end);
        let unmarked_end = self
            .mark
            .map_or(end, |mark| before_blanks(document, mark.start));
        let mark = if self.mark.is_some() { "" } else { MARK };
        let (chosen, kept): (Vec<Span>, Vec<_>) = self.items.iter().partition(|&&i| is_chosen(i));
        let (false, [first, .., last]) = (kept.is_empty(), self.items.as_slice()) else {
            return vec![edit(Span::new(unmarked_end, end), mark)];
        };
        let list = |items: &[Span]| {
            items
                .iter()
                .map(|&item| text.slice(item))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let (start, line_break) = (self.statement.start, text.break_at(self.statement.start));
        let head = text.slice(Span::new(start, first.start));
        let tail = text.slice(Span::new(last.end, unmarked_end));
        // The comments between the items move above the statement.
        let is_between = |at| {
            self.items
                .windows(2)
                .any(|two| (two[0].end..two[1].start).contains(&at))
        };
        let tokens = document.source.tokens().iter();
        let comments = tokens.filter(|t| t.kind == TokenKind::Comment && is_between(t.span.start));
        let above: String = comments
            .flat_map(|t| [text.slice(t.span), &line_break])
            .collect();
        let below = self.end_of_line(document);
        vec![
            edit(
                Span::new(start, last.end),
                format!("{above}{head}{}", list(&kept)),
            ),
            edit(
                Span::new(below, below),
                format!("{line_break}{head}{}{tail}{mark}", list(&chosen)),
            ),
        ]
    }

    /// Where a line can be added below the statement: after the comments that follow it.
    fn end_of_line(&self, document: &Snapshot) -> usize {
        let tokens = document.source.tokens().iter();
        let after = tokens.skip_while(|token| token.span.end <= self.statement.end);
        let comments = after.take_while(|token| token.kind == TokenKind::Comment);
        comments
            .last()
            .map_or(self.statement.end, |last| last.span.end)
    }
}

/// Where the text before a byte ends, without its trailing space.
fn before_blanks(document: &Snapshot, offset: usize) -> usize {
    document.text().as_str()[..offset].trim_end().len()
}

fn edit(span: Span, text: impl Into<String>) -> TextEdit {
    let text = text.into();
    TextEdit { span, text }
}
