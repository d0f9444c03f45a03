//! The base protocol: a `Content-Length` header, an empty line, and JSON.

use std::io::{self, BufRead, Read, Write};

use serde_json::Value;
use tower_lsp_server::jsonrpc::{Error, Id, Request, Response};

/// A larger length is taken for a damaged header, and not waited for.
const MAX_MESSAGE_BYTES: u64 = 1 << 28;

pub(super) enum Incoming {
    Request(Request),
    Response(Response),
    /// With the answer that it gets.
    Malformed(Response),
}

/// The next message, after whatever damaged text precedes it. `None` at the end of the input.
pub(super) fn read(input: &mut impl BufRead) -> Option<Incoming> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input.read_until(b'\n', &mut line).ok().filter(|&read| read > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        // The rest of a body that was longer than it said may stand before the header.
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = value.trim().parse::<u64>().ok().filter(|&bytes| bytes <= MAX_MESSAGE_BYTES);
            if length.is_none() {
                return Some(malformed(Id::Null, Error::parse_error()));
            }
        } else if let (Some(length), "") = (length, line.trim()) {
            let mut body = Vec::new();
            input.take(length).read_to_end(&mut body).ok()?;
            return Some(parse(&String::from_utf8_lossy(&body)));
        }
    }
}

pub(super) fn write(output: &mut impl Write, body: &[u8]) -> io::Result<()> {
    write!(output, "Content-Length: {}\r\n\r\n", body.len())?;
    output.write_all(body)?;
    output.flush()
}

fn parse(body: &str) -> Incoming {
    let parsed = serde_json::from_str::<Value>(body)
        .or_else(|_| serde_json::from_str(&replace_lone_surrogates(body)));
    let Ok(message) = parsed else { return malformed(Id::Null, Error::parse_error()) };
    let id = serde_json::from_value(message["id"].clone()).unwrap_or_default();
    let incoming = match message.get("method") {
        Some(_) => serde_json::from_value(message).map(Incoming::Request),
        None => serde_json::from_value(message).map(Incoming::Response),
    };
    incoming.unwrap_or_else(|_| malformed(id, Error::invalid_request()))
}

fn malformed(id: Id, error: Error) -> Incoming {
    Incoming::Malformed(Response::from_error(id, error))
}

/// An editor whose buffers are UTF-16 can send half a character. Dropping the message would lose
/// an edit, so the half becomes U+FFFD, which is as wide.
fn replace_lone_surrogates(mut json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut repaired = String::with_capacity(json.len());
    while let Some(start) = json.find('\\') {
        repaired.push_str(&json[..start]);
        json = &json[start..];
        let (kept, length) = match (unit(json), json.get(6..).and_then(unit)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => (&json[..12], 12),
            (Some(0xD800..=0xDFFF), _) => ("\\ufffd", 6),
            _ if json.starts_with("\\\\") => ("\\\\", 2),
            _ => ("\\", 1),
        };
        repaired.push_str(kept);
        json = &json[length..];
    }
    repaired + json
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lone_surrogates_are_replaced() {
        let json = r#""\ud83d\ude00 \ud83d \\ud83d \ude00\n""#;
        assert_eq!(replace_lone_surrogates(json), r#""\ud83d\ude00 \ufffd \\ud83d \ufffd\n""#);
    }
}
