//! From byte offsets to lines and columns.

use std::ops::Range;

/// Where the lines of a text start. LF, CRLF and a bare CR each end a line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LineIndex {
    /// Each line without its line end. There is always one, and one after a final line end.
    lines: Vec<Range<usize>>,
}

impl LineIndex {
    /// Finds the lines of `text`.
    pub fn new(text: &str) -> Self {
        let mut lines = Vec::new();
        let mut start = 0;
        for (at, end) in text.match_indices(['\r', '\n']) {
            if at >= start {
                lines.push(start..at);
                let crlf = end == "\r" && text[at + 1..].starts_with('\n');
                start = at + 1 + usize::from(crlf);
            }
        }
        lines.push(start..text.len());
        Self { lines }
    }

    /// The line, counting from 0, that holds a byte. Past the end it is the last line.
    pub fn line(&self, offset: usize) -> usize {
        self.lines.partition_point(|line| line.start <= offset) - 1
    }

    /// The bytes of a line, counting from 0, without its line end.
    pub fn range(&self, line: usize) -> Option<Range<usize>> {
        self.lines.get(line).cloned()
    }

    /// The line as people count it, from 1.
    pub(crate) fn number(&self, offset: usize) -> usize {
        self.line(offset) + 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_end_counts_once() {
        let index = LineIndex::new("a\nb\r\nc\rd\n\n");
        let ranges: Vec<_> = (0..).map_while(|line| index.range(line)).collect();
        assert_eq!(ranges, [0..1, 2..3, 5..6, 7..8, 9..9, 10..10]);
        assert_eq!([0, 1, 4, 5, 99].map(|at| index.line(at)), [0, 0, 1, 2, 5]);
    }
}
