//! Users' text made harmless, measured and wrapped.

use std::borrow::Cow;

use unicode_width::UnicodeWidthStr;

/// Whether a character could move a cursor, end a line, reorder what is shown or break XML.
pub(crate) fn is_active(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// One line of text that a terminal only shows: control characters are spelt out, as `\u{1b}`.
pub fn inert(text: &str) -> Cow<'_, str> {
    if !text.contains(is_active) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::new();
    for c in text.chars() {
        if is_active(c) {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    Cow::Owned(shown)
}

/// Text for the content or a quoted attribute of an XML or HTML element.
pub(crate) fn escape_xml(text: &str) -> String {
    let text = inert(text).replace('&', "&amp;").replace('"', "&quot;");
    text.replace('<', "&lt;").replace('>', "&gt;")
}

/// Text for a URI, with every byte that is not `plain` written as `%` and its code.
pub(crate) fn percent_encode(text: &str, plain: impl Fn(u8) -> bool) -> String {
    let bytes = text.bytes().map(|byte| match plain(byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    });
    bytes.collect()
}

/// How many columns a text takes.
pub(crate) fn width(text: &str) -> usize {
    text.width()
}

/// Inert lines of at most `columns` columns, broken at a space or else wherever it must be.
pub(crate) fn wrap(text: &str, columns: usize) -> Vec<String> {
    let mut lines = Vec::new();
    let mut line = String::new();
    for c in inert(text).chars() {
        line.push(c);
        // The length in bytes bounds the work on a run of characters that have no width.
        while line.len() > columns && (line.len() > 8 * columns || width(&line) > columns) {
            let last = line.len() - c.len_utf8();
            let cut = line.rfind(' ').filter(|&at| at > 0).unwrap_or(last);
            if cut == 0 {
                break;
            }
            let rest = line.split_off(cut);
            lines.push(line);
            line = rest.strip_prefix(' ').unwrap_or(&rest).to_owned();
        }
    }
    if !line.is_empty() || lines.is_empty() {
        lines.push(line);
    }
    lines
}

/// A count with its noun: `1 run`, `4 runs`.
pub(crate) fn count(n: usize, noun: &str) -> String {
    format!("{n} {noun}{}", if n == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wrapping_loses_only_spaces() {
        for text in [
            "mac(sh(v, p), nv#1, np#2)",
            "距離距離距離距離距離",
            "a ❤️❤️❤️❤️❤️ b",
        ] {
            for columns in 2..30 {
                let lines = wrap(text, columns);
                assert!(lines.iter().all(|line| width(line) <= columns), "{lines:?}");
                assert_eq!(lines.concat().replace(' ', ""), text.replace(' ', ""));
            }
        }
    }

    #[test]
    fn escapes_are_spelt_out() {
        assert_eq!(inert("a\x1b[2J\n\u{202e}"), r"a\u{1b}[2J\n\u{202e}");
    }
}
