//! From the bytes of a file to its text, and back to bytes in the same encoding.

use std::borrow::Cow;

use encoding_rs::WINDOWS_1252;

use crate::MAX_FILE_BYTES;
use crate::lex::lexer::{Kind, lex};
use crate::limits::TOO_LARGE;

/// How a file's text is stored. The default is UTF-8 without a byte-order mark.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Encoding {
    charset: Charset,
    has_mark: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Charset {
    #[default]
    Utf8,
    Utf16Little,
    Utf16Big,
    Windows1252,
}

/// Why bytes are not the text of a protocol.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// There are more than [`MAX_FILE_BYTES`].
    #[error("{TOO_LARGE}")]
    TooLarge,
    /// They are not text.
    #[error("the file is not text, or not in UTF-8, UTF-16 or Windows-1252; save it as UTF-8")]
    NotText,
    /// They break the rules of the encoding that they are otherwise in.
    #[error("line {line} is not valid {encoding}; save the file as UTF-8")]
    #[non_exhaustive]
    Malformed {
        /// The name of the encoding.
        encoding: &'static str,
        /// The first bad line, counting from 1.
        line: usize,
    },
}

/// Reads UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252.
///
/// The text comes without the mark.
pub fn decode(bytes: &[u8]) -> Result<(String, Encoding), DecodeError> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(DecodeError::TooLarge);
    }
    let (mut charset, body) = match bytes {
        [0xff, 0xfe, 0, 0, ..] => return Err(DecodeError::NotText),
        [0xef, 0xbb, 0xbf, body @ ..] => (Charset::Utf8, body),
        [0xff, 0xfe, body @ ..] => (Charset::Utf16Little, body),
        [0xfe, 0xff, body @ ..] => (Charset::Utf16Big, body),
        _ => (guess_unmarked(bytes), bytes),
    };
    let has_mark = body.len() < bytes.len();
    let text = match charset {
        Charset::Utf16Little => decode_utf16(body, u16::from_le_bytes)?,
        Charset::Utf16Big => decode_utf16(body, u16::from_be_bytes)?,
        _ => match std::str::from_utf8(body) {
            Ok(text) => text.to_owned(),
            Err(_) if body.contains(&0) => return Err(DecodeError::NotText),
            Err(error) => {
                charset = Charset::Windows1252;
                let before = String::from_utf8_lossy(&body[..error.valid_up_to()]);
                let text = decode_windows_1252(body).filter(|_| !has_mark);
                text.ok_or_else(|| malformed("UTF-8", &before))?
            }
        },
    };
    if text.matches('\0').count() > text.len() / 8 {
        return Err(DecodeError::NotText);
    }
    Ok((text, Encoding { charset, has_mark }))
}

impl Encoding {
    /// The bytes of `text` in this encoding, with the byte-order mark if the file had one.
    ///
    /// Text that Windows-1252 cannot hold comes out as UTF-8, so that nothing is lost.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let text = match self.has_mark {
            true => Cow::Owned(format!("\u{feff}{text}")),
            false => Cow::Borrowed(text),
        };
        match self.charset {
            Charset::Utf8 => text.as_bytes().to_vec(),
            Charset::Utf16Little => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Charset::Utf16Big => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            Charset::Windows1252 => match WINDOWS_1252.encode(&text) {
                (bytes, _, false) => bytes.into_owned(),
                (_, _, true) => text.as_bytes().to_vec(),
            },
        }
    }
}

/// The keywords and punctuation of a protocol are ASCII, which in UTF-16 makes many of every
/// second byte zero.
fn guess_unmarked(bytes: &[u8]) -> Charset {
    let zeros = |parity: usize| {
        bytes
            .iter()
            .skip(parity)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let dominates = |most: usize, rest: usize| most > bytes.len() / 8 && most > 4 * rest;
    match (zeros(0), zeros(1)) {
        (even, odd) if dominates(odd, even) => Charset::Utf16Little,
        (even, odd) if dominates(even, odd) => Charset::Utf16Big,
        _ => Charset::Utf8,
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, DecodeError> {
    let (pairs, odd_byte) = bytes.as_chunks::<2>();
    let mut text = String::with_capacity(pairs.len());
    for c in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(c.map_err(|_| malformed("UTF-16", &text))?);
    }
    match odd_byte {
        [] => Ok(text),
        _ => Err(malformed("UTF-16", &text)),
    }
}

/// Any bytes can be read as Windows-1252. In comments a wrong guess does no harm. Elsewhere the
/// guess is taken only if there is no UTF-8, and the result reads as Western European text.
fn decode_windows_1252(bytes: &[u8]) -> Option<String> {
    let has_utf8 =
        |code: &str| code.contains(|c: char| !c.is_ascii() && c != char::REPLACEMENT_CHARACTER);
    let text = WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let is_doubtful =
        in_code(&String::from_utf8_lossy(bytes), has_utf8) || in_code(&text, is_garbled);
    (!is_doubtful).then(|| text.into_owned())
}

fn in_code(text: &str, test: impl Fn(&str) -> bool) -> bool {
    let mut code = lex(text)
        .into_iter()
        .filter(|lexeme| lexeme.kind != Kind::Comment);
    code.any(|lexeme| test(&text[lexeme.span.range()]))
}

/// What other code pages turn into: rare signs, and whole words of accented letters.
fn is_garbled(code: &str) -> bool {
    let mut accented_runs = code.split(|c: char| c.is_ascii() || !c.is_alphabetic());
    code.contains(['ƒ', '‡', 'ˆ', '˜', '¤', '¦', '¨', '¬', '¯', '¸'])
        || accented_runs.any(|run| run.chars().count() > 3)
}

fn malformed(encoding: &'static str, text_before: &str) -> DecodeError {
    let line = crate::lex::characters::line_after(text_before);
    DecodeError::Malformed { encoding, line }
}
