//! The base protocol: `Content-Length` frames, and the JSON-RPC messages inside them.

use std::io::{self, BufRead, Read};

use serde::Serialize;
use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Id, Request, Response};

/// Far above any file that dbp accepts, even with every character escaped.
const MAX_BODY: u64 = 64 << 20;
const MAX_HEADER_LINE: u64 = 4096;
const LENGTH_FIELD: &str = "content-length:";

/// One thing that the client sent.
#[derive(Debug)]
pub(super) enum Incoming {
    /// A request or a notification.
    Call(Request),
    /// The answer to a request of ours.
    Answer(Response),
    /// Something else, and the error that it earns.
    Malformed(Response),
}

/// Reads the next message, or `None` at the end of input.
pub(super) fn read(input: &mut impl BufRead) -> io::Result<Option<Incoming>> {
    let mut length = None;
    let mut in_header = false;
    loop {
        let mut line = Vec::new();
        let mut limited = input.by_ref().take(MAX_HEADER_LINE);
        if limited.read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        // The field may stand anywhere in the line: a body that was not read in full has no line
        // end, so the next header follows it directly.
        if let Some((_, value)) = line.rsplit_once(LENGTH_FIELD) {
            length = value.trim().parse::<u64>().ok();
        }
        match (line.trim().is_empty(), in_header) {
            (true, true) => break,
            (true, false) => {}
            (false, _) => in_header = true,
        }
    }
    let Some(length) = length else {
        return Ok(Some(unreadable("the header has no valid Content-Length")));
    };
    if length > MAX_BODY {
        return Ok(Some(unreadable("the message is larger than 64 MiB")));
    }
    let mut body = Vec::new();
    let complete = input.take(length).read_to_end(&mut body)? as u64 == length;
    Ok(complete.then(|| decode(&String::from_utf8_lossy(&body))))
}

/// A message with its header.
pub(super) fn encode(message: &impl Serialize) -> io::Result<Vec<u8>> {
    let body = serde_json::to_string(message)?;
    Ok(format!("Content-Length: {}\r\n\r\n{body}", body.len()).into_bytes())
}

fn decode(body: &str) -> Incoming {
    let parsed =
        serde_json::from_str(body).or_else(|_| serde_json::from_str(&mend_surrogates(body)));
    let message: Value = match parsed {
        Ok(message) => message,
        Err(error) => return unreadable(&error.to_string()),
    };
    let Some(fields) = message.as_object() else {
        return invalid(Id::Null, "a message must be one JSON object");
    };
    let id = fields.get("id").cloned().map(serde_json::from_value);
    let id = id.and_then(Result::ok).unwrap_or(Id::Null);
    if fields.contains_key("method") {
        serde_json::from_value(message).map_or_else(|e| invalid(id, &e.to_string()), Incoming::Call)
    } else if fields.contains_key("result") || fields.contains_key("error") {
        // An answer gets no answer, and whoever waits for it must wake up even if it is broken.
        let broken = |_| Response::from_error(id, Error::parse_error());
        Incoming::Answer(serde_json::from_value(message).unwrap_or_else(broken))
    } else {
        invalid(id, "the message has no method")
    }
}

/// Replaces each escaped half of a surrogate pair that stands alone. Editors written in JavaScript
/// can send one, and to drop that edit would leave our copy of the text wrong from then on.
fn mend_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut mended = String::with_capacity(json.len());
    let mut rest = json;
    while let Some(at) = rest.find('\\') {
        mended.push_str(&rest[..at]);
        rest = &rest[at..];
        let keep = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => 12,
            (Some(0xD800..=0xDFFF), _) => {
                mended.push(char::REPLACEMENT_CHARACTER);
                rest = &rest[6..];
                0
            }
            _ if rest.starts_with("\\\\") => 2,
            _ => 1,
        };
        mended.push_str(&rest[..keep]);
        rest = &rest[keep..];
    }
    mended + rest
}

fn unreadable(cause: &str) -> Incoming {
    malformed(Id::Null, Error::parse_error(), cause)
}

fn invalid(id: Id, cause: &str) -> Incoming {
    malformed(id, Error::invalid_request(), cause)
}

fn malformed(id: Id, mut error: Error, cause: &str) -> Incoming {
    error.message = format!("{}: {cause}", error.message).into();
    Incoming::Malformed(Response::from_error(id, error))
}
