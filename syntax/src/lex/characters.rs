//! What characters mean: which ones a PDF slips into pasted text, and which ones are unsafe to show.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

/// A character with no width and no meaning: a soft hyphen, a zero-width space, a left-to-right
/// mark, a word joiner, an invisible operator or a byte-order mark.
pub(crate) fn is_invisible(c: char) -> bool {
    matches!(
        c,
        '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{2060}'..='\u{2064}' | '\u{feff}'
    )
}

/// A zero-width joiner or non-joiner. Emoji and some scripts need them, so strings keep them.
pub(crate) fn is_joiner(c: char) -> bool {
    matches!(c, '\u{200c}' | '\u{200d}')
}

/// A character that could steer a terminal, break a line or reorder the text around it.
pub(crate) fn is_control(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

pub(crate) fn is_line_end(c: char) -> bool {
    matches!(c, '\n' | '\r')
}

/// The Unicode line or paragraph separator, which editors disagree about.
pub(crate) fn is_separator(c: char) -> bool {
    matches!(c, '\u{2028}' | '\u{2029}')
}

pub(crate) fn is_prime(c: char) -> bool {
    matches!(c, '\'' | '’' | '′' | '″')
}

pub(crate) fn continues_name(c: char) -> bool {
    unicode_ident::is_xid_continue(c) || matches!(c, '₀'..='₉') || is_invisible(c) || is_joiner(c)
}

/// The plain spelling of a name or number: `conﬁrm′` is `confirm'`.
pub(crate) fn plain_word(word: &str) -> Cow<'_, str> {
    if word.is_ascii() {
        return Cow::Borrowed(word);
    }
    let visible = word.chars().filter(|&c| !is_invisible(c) && !is_joiner(c));
    let straighten = |c| if is_prime(c) { '\'' } else { c };
    Cow::Owned(visible.nfkc().map(straighten).collect())
}

/// The plain spelling of a string's content. Unlike a name, it keeps `²` apart from `2`.
pub(crate) fn plain_text(content: &str) -> String {
    if content.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
        return content.to_owned();
    }
    let mut plain = String::with_capacity(content.len());
    for c in content.chars().filter(|&c| !is_invisible(c)) {
        match c {
            'ﬀ'..='ﬆ' => plain.extend(c.nfkc()),
            '\u{a0}' | '\u{2000}'..='\u{200a}' | '\u{202f}' => plain.push(' '),
            _ => plain.push(c),
        }
    }
    plain.nfc().collect()
}

/// A string token without its quotes.
pub(crate) fn unquoted(token: &str) -> &str {
    let mut chars = token.chars();
    chars.next();
    chars.next_back();
    chars.as_str()
}

/// A piece of the user's text for a diagnostic: in backticks, short, and safe to print.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 48;
    let mut shown = String::from('`');
    let mut chars = text.chars().filter(|&c| !is_invisible(c));
    for c in chars.by_ref().take(LONGEST) {
        shown.push(match c {
            '\t' | '\n' | '\r' => ' ',
            _ if is_control(c) => char::REPLACEMENT_CHARACTER,
            _ => c,
        });
    }
    if chars.next().is_some() {
        shown.push('…');
    }
    shown + "`"
}

/// The first line end in `text`, past the blank lines at its top, which the formatter drops.
pub(crate) fn line_end(text: &str) -> &'static str {
    let text =
        text.trim_start_matches(|c: char| c.is_whitespace() || is_invisible(c) || is_joiner(c));
    match text.find(is_line_end).map(|at| &text[at..]) {
        Some(rest) if rest.starts_with("\r\n") => "\r\n",
        Some(rest) if rest.starts_with('\r') => "\r",
        _ => "\n",
    }
}

/// The line that follows on from `text`, counting from 1.
pub(crate) fn line_after(text: &str) -> usize {
    1 + text.matches(is_line_end).count() - text.matches("\r\n").count()
}
