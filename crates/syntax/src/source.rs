//! A cursor over decoded input, which counts lines and columns.
//!
//! It reads no further than it is asked to look, so a reader on a pipe can answer a command as soon
//! as its last bracket arrives.

use std::fmt;
use std::io::Read;
use std::rc::Rc;

use boxwood_expr::Exhausted;

use crate::decode::{CHUNK_BYTES, Decoder, lenient_text};
use crate::error::Result;
use crate::limits::{Poll, Steps};
use crate::{Error, ErrorKind, Language, Position, hint, limits};

/// Text from a file, a pipe or memory: UTF-8, UTF-16 or Latin-1, with any kind of line end.
pub struct Source<'r> {
    decoder: Decoder<'r>,
    buffer: Vec<u8>,
    cursor: usize,
    ended: bool,
    position: Position,
    after_carriage_return: bool,
    poll: Poll,
}

impl<'r> Source<'r> {
    /// Reads from `input`, which needs no buffering.
    pub fn new(input: impl Read + 'r) -> Self {
        Self {
            decoder: Decoder::new(input),
            buffer: Vec::new(),
            cursor: 0,
            ended: false,
            position: Position::START,
            after_carriage_return: false,
            poll: Poll::default(),
        }
    }

    /// Calls `check` every millisecond or so of a long reading, and ends that with
    /// [`ErrorKind::Stopped`] if it fails. [`Budget::check`](boxwood_expr::Budget::check) suits.
    #[must_use]
    pub fn with_limits(
        self,
        check: impl Fn() -> std::result::Result<(), Exhausted> + 'static,
    ) -> Self {
        Self { poll: Poll(Some(Rc::new(check))), ..self }
    }

    /// A new count of the steps in expanding one command or model.
    pub(crate) fn steps(&self) -> Steps {
        Steps::new(self.poll.clone())
    }

    /// The language that the text starts like. SMT-LIB if it is not clearly another.
    pub fn guess_language(&mut self) -> Result<Language> {
        self.skip_blanks()?;
        if matches!(self.peek()?, Some(b'g' | b'b'))
            && self.peek_at(1)?.is_some_and(|byte| byte.is_ascii_digit())
        {
            return Ok(Language::Nl);
        }
        let mut word = Vec::new();
        while let Some(byte) = self.peek_at(word.len())?.filter(u8::is_ascii_alphabetic) {
            word.push(byte.to_ascii_lowercase());
            if matches!(&word[..], b"constants" | b"variables" | b"function") {
                return Ok(Language::Minibex);
            } else if word.len() >= "variables".len() {
                break;
            }
        }
        Ok(if self.peek()? == Some(b'/') { Language::Minibex } else { Language::SmtLib })
    }

    /// The text of a line, counted from 1, to show beside an error.
    pub fn line(mut self, line: u32) -> Result<String> {
        while self.position.line < line && self.next_byte()?.is_some() {}
        if self.after_carriage_return && self.peek()? == Some(b'\n') {
            self.next_byte()?;
        }
        let mut bytes = Vec::new();
        self.take_while(|byte| !is_line_end(byte), &mut bytes)?;
        Ok(lenient_text(&bytes).into_owned())
    }

    pub(crate) fn position(&self) -> Position {
        self.position
    }

    #[inline]
    pub(crate) fn peek(&mut self) -> Result<Option<u8>> {
        self.peek_at(0)
    }

    #[inline]
    pub(crate) fn peek_at(&mut self, offset: usize) -> Result<Option<u8>> {
        while self.cursor + offset >= self.buffer.len() && !self.ended {
            self.refill()?;
        }
        Ok(self.buffer.get(self.cursor + offset).copied())
    }

    #[inline]
    pub(crate) fn next_byte(&mut self) -> Result<Option<u8>> {
        let byte = self.peek()?;
        if let Some(byte) = byte {
            self.step_over(byte);
        }
        Ok(byte)
    }

    pub(crate) fn skip_blanks(&mut self) -> Result<()> {
        self.skip_while(|byte| byte.is_ascii_whitespace())
    }

    pub(crate) fn skip_line(&mut self) -> Result<()> {
        self.skip_while(|byte| !is_line_end(byte))
    }

    #[inline]
    pub(crate) fn skip_while(&mut self, accept: impl Fn(u8) -> bool) -> Result<()> {
        while let Some(byte) = self.peek()?.filter(|&byte| accept(byte)) {
            self.step_over(byte);
        }
        Ok(())
    }

    /// Appends bytes to `out` while they are accepted, up to the limit on text.
    #[inline]
    pub(crate) fn take_while(
        &mut self,
        accept: impl Fn(u8) -> bool,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        while let Some(byte) = self.peek()?.filter(|&byte| accept(byte)) {
            limits::check_text(out.len(), self.position)?;
            self.step_over(byte);
            out.push(byte);
        }
        Ok(())
    }

    /// Like [`take_while`](Self::take_while) for ASCII without line ends, which can go in runs.
    #[inline]
    pub(crate) fn take_word(
        &mut self,
        accept: impl Fn(u8) -> bool,
        out: &mut String,
    ) -> Result<()> {
        while self.peek()?.is_some_and(&accept) {
            let rest = &self.buffer[self.cursor..];
            let length = rest.iter().position(|&byte| !accept(byte)).unwrap_or(rest.len());
            out.extend(rest[..length].iter().map(|&byte| char::from(byte & 0x7F)));
            self.cursor += length;
            self.position.column = self.position.column.saturating_add(length as u32);
            self.after_carriage_return = false;
            limits::check_text(out.len(), self.position)?;
        }
        Ok(())
    }

    /// Consumes a character that starts no token, and says what is wrong with it.
    pub(crate) fn stray_character(&mut self) -> Error {
        let at = self.position;
        let mut bytes = Vec::new();
        while let Ok(Some(byte)) = self.peek()
            && (bytes.is_empty() || is_continuation(byte) && bytes.len() < 4)
        {
            self.step_over(byte);
            bytes.push(byte);
        }
        hint::stray(lenient_text(&bytes).chars().next().unwrap_or_default(), at)
    }

    #[inline]
    fn step_over(&mut self, byte: u8) {
        self.cursor += 1;
        let Position { line, column } = &mut self.position;
        if !is_line_end(byte) {
            *column = column.saturating_add(u32::from(!is_continuation(byte)));
        } else if byte == b'\r' || !self.after_carriage_return {
            (*line, *column) = (line.saturating_add(1), 1);
        }
        self.after_carriage_return = byte == b'\r';
    }

    #[cold]
    fn refill(&mut self) -> Result<()> {
        let was_full = self.buffer.len() >= CHUNK_BYTES / 2;
        if was_full {
            self.poll.run(self.position)?;
        }
        self.buffer.drain(..self.cursor);
        self.cursor = 0;
        let more = self.decoder.decode_into(&mut self.buffer);
        self.ended = !matches!(more, Ok(true));
        let failure =
            |error| self.position.error(ErrorKind::Input, format!("cannot read: {error}"));
        more.map(drop).map_err(failure)
    }
}

impl fmt::Debug for Source<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("position", &self.position).finish_non_exhaustive()
    }
}

impl<'r> From<&'r str> for Source<'r> {
    fn from(text: &'r str) -> Self {
        Self::new(text.as_bytes())
    }
}

impl<'r> From<&'r String> for Source<'r> {
    fn from(text: &'r String) -> Self {
        text.as_str().into()
    }
}

fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}
