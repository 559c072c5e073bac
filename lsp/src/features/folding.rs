//! Folds blocks, terms that span lines, and runs of comments.

use dbp_syntax::TokenKind;
use gen_lsp_types::{FoldingRange, FoldingRangeKind};

use crate::document::snapshot::Snapshot;

pub(crate) fn ranges(document: &Snapshot) -> Vec<FoldingRange> {
    let fold = |(start, end): (usize, usize), kind| FoldingRange {
        start_line: start as u32,
        end_line: end as u32,
        kind,
        ..Default::default()
    };
    let brackets = brackets(document)
        .into_iter()
        .map(|lines| fold(lines, None));
    let comments = comments(document).into_iter();
    let comments = comments.map(|lines| fold(lines, Some(FoldingRangeKind::Comment)));
    let mut folds: Vec<_> = brackets.chain(comments).collect();
    folds.retain(|fold| fold.start_line < fold.end_line);
    folds.sort_by_key(|fold| (fold.start_line, u32::MAX - fold.end_line));
    folds.dedup_by_key(|fold| fold.start_line);
    folds.truncate(document.client.folding_limit());
    folds
}

/// The first and last line within each pair of brackets. A closing bracket on a line of its own
/// stays in sight.
fn brackets(document: &Snapshot) -> Vec<(usize, usize)> {
    let line = |offset| document.text().line_of(offset);
    let (mut braces, mut parentheses, mut pairs) = (Vec::new(), Vec::new(), Vec::new());
    let mut last_end = 0;
    for token in document.source.tokens() {
        let pair = |start| (line(start), line(last_end));
        match token.kind {
            TokenKind::OpenBrace => braces.push(token.span.start),
            TokenKind::OpenParen => parentheses.push(token.span.start),
            TokenKind::CloseBrace => pairs.extend(braces.pop().map(pair)),
            TokenKind::CloseParen => pairs.extend(parentheses.pop().map(pair)),
            TokenKind::Newline => {
                parentheses.clear();
                continue;
            }
            _ => {}
        }
        last_end = token.span.end;
    }
    pairs
}

/// The first and last line of each run of comments that follow no code on their lines.
fn comments(document: &Snapshot) -> Vec<(usize, usize)> {
    let line = |offset| document.text().line_of(offset);
    let mut runs: Vec<(usize, usize)> = Vec::new();
    let mut code_line = None;
    for token in document.source.tokens() {
        let (start, end) = (line(token.span.start), line(token.span.end));
        match (token.kind, runs.last_mut()) {
            (TokenKind::Newline, _) => {}
            (TokenKind::Comment, _) if code_line == Some(start) => {}
            (TokenKind::Comment, Some(run)) if start <= run.1 + 1 => run.1 = end,
            (TokenKind::Comment, _) => runs.push((start, end)),
            _ => code_line = Some(start),
        }
    }
    runs
}
