//! Diagnostics over the lines that they are about, through `codespan-reporting`.

use std::ops::Range;

use codespan_reporting::diagnostic::Diagnostic;
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term::{self, Config, DisplayStyle, termcolor::Buffer};

use crate::checked::Checked;
use crate::words::text::is_active;

/// A line of more bytes than this is not quoted: it would bury the message.
const LONGEST_QUOTE: usize = 600;

/// A file as it is safe to quote.
pub(super) struct Source<'a> {
    pub(super) file: &'a Checked,
    /// The text with each control character replaced by a mark of as many bytes, so spans hold.
    text: String,
}

impl<'a> Source<'a> {
    pub(super) fn new(file: &'a Checked) -> Self {
        let harmless = |c: char| match c.len_utf8() {
            _ if matches!(c, '\t' | '\n' | '\r') || !is_active(c) => c,
            1 => '?',
            2 => '¿',
            _ => char::REPLACEMENT_CHARACTER,
        };
        let text = file.text.chars().map(harmless).collect();
        Self { file, text }
    }

    pub(super) fn emit(&self, out: &mut Buffer, mut diagnostic: Diagnostic<()>) {
        if self.text.is_empty() {
            diagnostic.labels.clear();
            diagnostic.message = format!("{}: {}", self.file.shown_path(), diagnostic.message);
        }
        let lines = &self.file.lines;
        let long = diagnostic.labels.iter().any(|label| {
            let quoted = lines.line(label.range.start)..=lines.line(label.range.end);
            let mut quoted = quoted.filter_map(|line| lines.range(line));
            quoted.any(|line| line.len() > LONGEST_QUOTE)
        });
        let config = Config {
            display_style: if long {
                DisplayStyle::Medium
            } else {
                DisplayStyle::Rich
            },
            ..Config::default()
        };
        term::emit_to_write_style(out, &config, self, &diagnostic)
            .expect("every line that the index names exists, and memory takes every write");
    }
}

impl<'a> Files<'a> for Source<'a> {
    type FileId = ();
    type Name = std::borrow::Cow<'a, str>;
    type Source = &'a str;

    fn name(&'a self, (): ()) -> Result<Self::Name, Error> {
        Ok(self.file.shown_path())
    }

    fn source(&'a self, (): ()) -> Result<&'a str, Error> {
        Ok(&self.text)
    }

    fn line_index(&'a self, (): (), offset: usize) -> Result<usize, Error> {
        Ok(self.file.lines.line(offset))
    }

    fn line_range(&'a self, (): (), line: usize) -> Result<Range<usize>, Error> {
        let start = |line| self.file.lines.range(line).map(|range| range.start);
        let (given, max) = (line, self.file.lines.line(self.text.len()));
        let first = start(line).ok_or(Error::LineTooLarge { given, max })?;
        Ok(first..start(line + 1).unwrap_or(self.text.len()))
    }
}
