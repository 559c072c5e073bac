//! A text with its lines: converts between byte offsets and the client's positions.

use dbp_report::LineIndex;
use dbp_syntax::Span;
use gen_lsp_types::{Position, Range, TextEdit};

use crate::client::position::Encoding;

/// A text whose lines end in LF, CRLF or CR.
#[derive(Clone, Debug)]
pub(crate) struct Text {
    content: String,
    encoding: Encoding,
    pub(crate) lines: LineIndex,
    /// For each character that takes fewer units than bytes: where it ends, and how many fewer
    /// units than bytes the text has up to there. It keeps long lines from costing their square.
    savings: Vec<(usize, usize)>,
}

impl Text {
    pub(crate) fn new(content: String, encoding: Encoding) -> Self {
        let mut savings = Vec::new();
        let mut saved = 0;
        for (at, character) in content.char_indices() {
            if encoding.width(character) < character.len_utf8() {
                saved += character.len_utf8() - encoding.width(character);
                savings.push((at + character.len_utf8(), saved));
            }
        }
        Self {
            lines: LineIndex::new(&content),
            content,
            encoding,
            savings,
        }
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.content
    }

    /// The text of a span, or nothing if the span is not in this text.
    pub(crate) fn slice(&self, span: Span) -> &str {
        self.content.get(span.range()).unwrap_or_default()
    }

    /// The text of a span on one line, cut short if it is long.
    pub(crate) fn excerpt(&self, span: Span) -> String {
        const LONGEST: usize = 120;
        let words: Vec<_> = self.slice(span).split_whitespace().take(LONGEST).collect();
        let mut excerpt = words.join(" ");
        if let Some((cut, _)) = excerpt.char_indices().nth(LONGEST) {
            excerpt.replace_range(cut.., "…");
        }
        excerpt
    }

    /// The text with `range`, or all of it, replaced.
    pub(crate) fn edited(&self, range: Option<Range>, replacement: &str) -> Self {
        let span = range.map_or(Span::new(0, self.content.len()), |range| self.span(range));
        let (before, after) = (&self.content[..span.start], &self.content[span.end..]);
        Self::new([before, replacement, after].concat(), self.encoding)
    }

    /// The 0-based line that holds a byte.
    pub(crate) fn line_of(&self, offset: usize) -> usize {
        self.lines.line(offset)
    }

    /// A line without its line end. Past the last line, that is the end of the text.
    pub(crate) fn line(&self, line: usize) -> Span {
        let end = self.content.len();
        let range = self.lines.range(line).unwrap_or(end..end);
        Span::new(range.start, range.end)
    }

    /// The whole lines that a span is on.
    pub(crate) fn lines_of(&self, span: Span) -> Span {
        let [first, last] = [span.start, span.end].map(|at| self.line(self.line_of(at)));
        Span::new(first.start, last.end)
    }

    /// A line end as this text spells it, and the indentation of the line that holds a byte.
    pub(crate) fn break_at(&self, offset: usize) -> String {
        let end = self.slice(Span::new(self.line(0).end, self.line(1).start));
        let line = self.slice(self.line(self.line_of(offset)));
        let indentation = &line[..line.len() - line.trim_start().len()];
        format!("{}{indentation}", if end.is_empty() { "\n" } else { end })
    }

    /// The byte at a position. A position past an end, or inside a character, moves back.
    pub(crate) fn offset(&self, position: Position) -> usize {
        let line = self.line(position.line as usize);
        let mut units = 0;
        let found = self.slice(line).char_indices().find(|&(_, character)| {
            units += self.encoding.width(character);
            units > position.character as usize
        });
        found.map_or(line.end, |(at, _)| line.start + at)
    }

    pub(crate) fn position(&self, offset: usize) -> Position {
        let number = self.line_of(offset);
        let line = self.line(number);
        let mut offset = offset.min(line.end);
        while !self.content.is_char_boundary(offset) {
            offset -= 1;
        }
        let column = self.units_before(offset) - self.units_before(line.start);
        Position::new(number as u32, column as u32)
    }

    pub(crate) fn span(&self, range: Range) -> Span {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        Span::new(start.min(end), start.max(end))
    }

    pub(crate) fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    pub(crate) fn edit(&self, edit: &dbp_syntax::TextEdit) -> TextEdit {
        TextEdit::new(self.range(edit.span), edit.text.clone())
    }

    fn units_before(&self, offset: usize) -> usize {
        let count = self.savings.partition_point(|&(end, _)| end <= offset);
        offset - self.savings[..count].last().map_or(0, |&(_, saved)| saved)
    }
}

/// Whether a cursor at `offset` is in the span or at one of its ends.
pub(crate) fn touches(span: Span, offset: usize) -> bool {
    span.start <= offset && offset <= span.end
}

/// Whether two spans share a byte or an end.
pub(crate) fn meets(a: Span, b: Span) -> bool {
    a.start <= b.end && b.start <= a.end
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_in_the_agreed_unit() {
        for (encoding, column) in [
            (Encoding::Utf8, 9),
            (Encoding::Utf16, 4),
            (Encoding::Utf32, 3),
        ] {
            let text = Text::new("é\né😀漢x".into(), encoding);
            let x = text.as_str().find('x').unwrap();
            assert_eq!(text.position(x), Position::new(1, column));
            assert_eq!(text.offset(Position::new(1, column)), x);
        }
    }

    #[test]
    fn lines_end_in_lf_crlf_or_cr() {
        let text = Text::new("a\nb\r\nc\rd\r\r\n".into(), Encoding::Utf16);
        let lines: Vec<_> = (0..6).map(|line| text.slice(text.line(line))).collect();
        assert_eq!(lines, ["a", "b", "c", "d", "", ""]);
        assert_eq!(text.position(4), Position::new(1, 1));
        assert_eq!(text.position(text.as_str().len()), Position::new(5, 0));
    }

    #[test]
    fn positions_outside_the_text_move_back() {
        let text = Text::new("😀\r\nb".into(), Encoding::Utf16);
        assert_eq!(text.offset(Position::new(0, 1)), 0);
        assert_eq!(text.offset(Position::new(0, u32::MAX)), 4);
        assert_eq!(text.offset(Position::new(u32::MAX, 0)), 7);
        assert_eq!(text.position(99), Position::new(1, 1));
    }
}
