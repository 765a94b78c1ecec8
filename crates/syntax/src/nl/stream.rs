//! The letters, integers and numbers of a file, which text and binary spell differently.

use boxwood_num::Rational;

use crate::decode::lenient_text;
use crate::error::{Result, fail};
use crate::hint::quote;
use crate::limits::Steps;
use crate::{Position, Source, limits, literal};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

/// A number, which as a bound may be infinite.
pub(super) enum Extended {
    Finite(Rational),
    Infinite { positive: bool },
}

pub(super) struct Stream<'r> {
    source: Source<'r>,
    encoding: Encoding,
    /// In binary, the position of the next byte.
    next_byte: Position,
    /// Where the last item starts.
    pub(super) at: Position,
    pub(super) steps: Steps,
}

impl<'r> Stream<'r> {
    pub(super) fn new(source: Source<'r>) -> Self {
        let (at, steps) = (source.position(), source.steps());
        Self { source, encoding: Encoding::Text, next_byte: at, at, steps }
    }

    /// The header is text in every file; this says how the rest is written.
    pub(super) fn start_body(&mut self, encoding: Encoding) {
        (self.encoding, self.next_byte) = (encoding, self.source.position());
    }

    /// The letter or digit that starts a record, unless the file has ended.
    pub(super) fn key(&mut self) -> Result<Option<u8>> {
        self.steps.take(1, self.at)?;
        if self.encoding != Encoding::Text {
            self.at = self.next_byte;
            self.next_byte.column = self.next_byte.column.saturating_add(1);
            return self.source.next_byte();
        }
        self.skip_empty_lines()?;
        self.at = self.source.position();
        self.source.next_byte()
    }

    /// Like [`key`](Self::key), where the file must go on with `what`.
    pub(super) fn expect_key(&mut self, what: &str) -> Result<u8> {
        match self.key()? {
            Some(key) => Ok(key),
            None => fail!(self.at, Syntax, "the file ends where {what} should be"),
        }
    }

    /// Goes to the next line that is more than a comment.
    pub(super) fn skip_empty_lines(&mut self) -> Result<()> {
        while self.encoding == Encoding::Text {
            self.source.skip_blanks()?;
            if self.source.peek()? != Some(b'#') {
                break;
            }
            self.source.skip_line()?;
        }
        Ok(())
    }

    /// Whether the line has another word before its comment.
    pub(super) fn has_word(&mut self) -> Result<bool> {
        self.source.skip_while(|byte| matches!(byte, b' ' | b'\t'))?;
        Ok(self.source.peek()?.is_some_and(is_in_word))
    }

    /// Ends a record. A last line with no end may have lost digits, so it is refused.
    pub(super) fn end_line(&mut self) -> Result<()> {
        if self.encoding != Encoding::Text {
            return Ok(());
        }
        if self.has_word()? {
            let extra = self.word("")?;
            fail!(self.at, Syntax, "expected the end of the line, found {}", quote(&extra));
        }
        self.source.skip_line()?;
        let at = self.source.position();
        match self.source.next_byte()? {
            Some(b'\r') if self.source.peek()? == Some(b'\n') => self.source.next_byte().map(drop),
            Some(_) => Ok(()),
            None => fail!(at, Syntax, "the last line has no end, so the file may be cut short"),
        }
    }

    fn word(&mut self, what: &str) -> Result<String> {
        let is_present = self.has_word()?;
        self.at = self.source.position();
        if !is_present {
            let place = if self.source.peek()?.is_some() { "line" } else { "file" };
            fail!(self.at, Syntax, "the {place} ends where {what} should be");
        }
        let mut bytes = Vec::new();
        self.source.take_while(is_in_word, &mut bytes)?;
        Ok(lenient_text(&bytes).into_owned())
    }

    /// The next bytes, least significant first.
    fn bytes<const N: usize>(&mut self, what: &str) -> Result<[u8; N]> {
        self.at = self.next_byte;
        self.next_byte.column = self.next_byte.column.saturating_add(N as u32);
        let mut bytes = [0; N];
        for byte in &mut bytes {
            let Some(next) = self.source.next_byte()? else {
                fail!(self.at, Syntax, "the file ends where {what} should be");
            };
            *byte = next;
        }
        if self.encoding == Encoding::BigEndian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    pub(super) fn integer(&mut self, what: &str) -> Result<i64> {
        if self.encoding != Encoding::Text {
            return Ok(i32::from_le_bytes(self.bytes(what)?).into());
        }
        let word = self.word(what)?;
        match word.parse() {
            Ok(integer) => Ok(integer),
            Err(_) => fail!(self.at, Syntax, "expected {what}, found {}", quote(&word)),
        }
    }

    /// An integer that takes two bytes in binary.
    pub(super) fn short_integer(&mut self, what: &str) -> Result<i64> {
        match self.encoding {
            Encoding::Text => self.integer(what),
            _ => Ok(i16::from_le_bytes(self.bytes(what)?).into()),
        }
    }

    pub(super) fn count(&mut self, what: &str) -> Result<usize> {
        match usize::try_from(self.integer(what)?) {
            Ok(count) if count <= limits::EXPANSION_STEPS => Ok(count),
            Ok(_) => {
                fail!(self.at, Limit, "{what} is past the limit of {}", limits::EXPANSION_STEPS)
            }
            Err(_) => fail!(self.at, Syntax, "{what} is negative"),
        }
    }

    /// The index of one of the `count` things that the header announced.
    pub(super) fn index(&mut self, thing: &str, count: usize) -> Result<usize> {
        let index = self.integer("an index")?;
        match usize::try_from(index) {
            Ok(index) if index < count => Ok(index),
            _ => fail!(self.at, Syntax, "there is no {thing} {index}: the header counts {count}"),
        }
    }

    pub(super) fn extended(&mut self) -> Result<Extended> {
        let word = match self.encoding {
            Encoding::Text => self.word("a number")?,
            _ => format!("{:e}", f64::from_le_bytes(self.bytes("a number")?)),
        };
        let unsigned = word.trim_start_matches(['-', '+']);
        if ["inf", "infinity"].iter().any(|name| unsigned.eq_ignore_ascii_case(name)) {
            return Ok(Extended::Infinite { positive: !word.starts_with('-') });
        }
        if word.contains('/') {
            fail!(self.at, Syntax, "{} is not a number", quote(&word));
        }
        let value = literal::number(&word, self.at)?;
        self.steps.take(1 + literal::steps(&value), self.at)?;
        Ok(Extended::Finite(value))
    }

    pub(super) fn number(&mut self) -> Result<Rational> {
        match self.extended()? {
            Extended::Finite(value) => Ok(value),
            Extended::Infinite { .. } => {
                fail!(self.at, Unsupported, "only a bound can be infinite")
            }
        }
    }

    /// A value that means nothing to the model, such as a dual guess. It may be any double.
    pub(super) fn float(&mut self) -> Result<f64> {
        if self.encoding != Encoding::Text {
            return Ok(f64::from_le_bytes(self.bytes("a number")?));
        }
        let word = self.word("a number")?;
        match word.parse() {
            Ok(value) => Ok(value),
            Err(_) => fail!(self.at, Syntax, "{} is not a number", quote(&word)),
        }
    }

    pub(super) fn name(&mut self) -> Result<String> {
        if self.encoding == Encoding::Text {
            return self.word("a name");
        }
        let length = self.count("the length of a name")?;
        let bytes = (0..length).map(|_| self.bytes("a name").map(|[byte]| byte));
        Ok(lenient_text(&bytes.collect::<Result<Vec<_>>>()?).into_owned())
    }
}

fn is_in_word(byte: u8) -> bool {
    !byte.is_ascii_whitespace() && byte != b'#'
}

/// A key as a message shows it.
pub(super) fn show_key(key: u8) -> String {
    if key.is_ascii_graphic() { format!("`{}`", char::from(key)) } else { format!("byte {key}") }
}
