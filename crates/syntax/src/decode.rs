//! Bytes as editors save them, turned into UTF-8 as they arrive.
//!
//! A byte-order mark, or a zero byte among the first two, tells UTF-16. Anything else passes
//! through; where that is not UTF-8, [`lenient_text`] reads it as Latin-1.

use std::borrow::Cow;
use std::io::{self, Read};

pub(crate) const CHUNK_BYTES: usize = 16 << 10;

#[derive(Clone, Copy)]
enum Encoding {
    Bytes,
    Utf16(fn([u8; 2]) -> u16),
}

pub(crate) struct Decoder<'r> {
    input: Box<dyn Read + 'r>,
    encoding: Option<Encoding>,
    /// Bytes that are read but not yet decoded.
    raw: Vec<u8>,
}

impl<'r> Decoder<'r> {
    pub(crate) fn new(input: impl Read + 'r) -> Self {
        Self { input: Box::new(input), encoding: None, raw: Vec::new() }
    }

    /// Waits for more input and appends what can be decoded. False at the end of the input.
    pub(crate) fn decode_into(&mut self, out: &mut Vec<u8>) -> io::Result<bool> {
        let more = self.read_chunk()?;
        if self.encoding.is_none() && (self.raw.len() >= 3 || !more) {
            self.encoding = Some(self.detect());
        }
        match self.encoding {
            None => {}
            Some(Encoding::Bytes) => out.append(&mut self.raw),
            Some(Encoding::Utf16(unit)) => self.decode_utf16(unit, more, out),
        }
        Ok(more)
    }

    fn read_chunk(&mut self) -> io::Result<bool> {
        let held = self.raw.len();
        self.raw.resize(held + CHUNK_BYTES, 0);
        let count = loop {
            match self.input.read(&mut self.raw[held..]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => break result,
            }
        };
        self.raw.truncate(held + count.as_ref().map_or(0, |&count| count));
        Ok(count? > 0)
    }

    /// Tells the encoding and removes its mark.
    fn detect(&mut self) -> Encoding {
        let (encoding, mark) = match self.raw[..] {
            [0xEF, 0xBB, 0xBF, ..] => (Encoding::Bytes, 3),
            [0xFF, 0xFE, ..] => (Encoding::Utf16(u16::from_le_bytes), 2),
            [0xFE, 0xFF, ..] => (Encoding::Utf16(u16::from_be_bytes), 2),
            [1..=127, 0, ..] => (Encoding::Utf16(u16::from_le_bytes), 0),
            [0, 1..=127, ..] => (Encoding::Utf16(u16::from_be_bytes), 0),
            _ => (Encoding::Bytes, 0),
        };
        self.raw.drain(..mark);
        encoding
    }

    fn decode_utf16(&mut self, unit: fn([u8; 2]) -> u16, more: bool, out: &mut Vec<u8>) {
        let mut units: Vec<u16> = self.raw.as_chunks().0.iter().copied().map(unit).collect();
        // The first half of a surrogate pair waits for its second.
        units.pop_if(|last| more && (0xD800..0xDC00).contains(last));
        self.raw.drain(..2 * units.len());
        out.extend_from_slice(String::from_utf16_lossy(&units).as_bytes());
    }
}

/// The bytes as UTF-8 if they are that, and otherwise as Latin-1.
pub(crate) fn lenient_text(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => bytes.iter().copied().map(char::from).collect(),
    }
}
