//! SMT-LIB tokens.
//!
//! The tokens of the current command are kept as one string with single spaces. A token is a range
//! of it, so none allocates, and the text of any term can be quoted back.

use crate::decode::lenient_text;
use crate::error::{Result, fail};
use crate::hint::{DECIMAL_COMMA, quote};
use crate::{Error, ErrorKind, Position, Source, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Open,
    Close,
    OpenSquare,
    CloseSquare,
    Comma,
    /// A simple symbol, a reserved word or a number.
    Word,
    QuotedSymbol,
    Keyword,
    String,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) at: Position,
    start: u32,
    end: u32,
}

impl Token {
    pub(super) fn is_symbol(self) -> bool {
        matches!(self.kind, Kind::Word | Kind::QuotedSymbol)
    }
}

pub(super) struct Lexer<'r> {
    source: Source<'r>,
    text: String,
    scratch: Vec<u8>,
    depth: usize,
    /// Where the outermost open bracket stands.
    opened_at: Position,
}

const SYMBOL_BYTES: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = b'!';
    while byte <= b'~' {
        table[byte as usize] = !matches!(
            byte,
            b'(' | b')'
                | b'['
                | b']'
                | b'{'
                | b'}'
                | b','
                | b';'
                | b':'
                | b'"'
                | b'|'
                | b'\\'
                | b'`'
        );
        byte += 1;
    }
    table
};

/// Beyond the standard, `#` and `'` are taken, as other solvers take them.
pub(super) fn is_symbol_byte(byte: u8) -> bool {
    SYMBOL_BYTES[usize::from(byte)]
}

impl<'r> Lexer<'r> {
    pub(super) fn new(source: Source<'r>) -> Self {
        let (text, scratch) = Default::default();
        Self { source, text, scratch, depth: 0, opened_at: Position::START }
    }

    /// Skips what is left of a command that had an error, and forgets the last command's text.
    pub(super) fn start_command(&mut self) {
        while self.depth > 0 {
            self.text.clear();
            // Further errors in a command that is already refused tell nothing new.
            self.next().ok();
        }
        self.text.clear();
    }

    /// After text that is outside any command, skips to the next command, comment or line.
    pub(super) fn skip_stray_text(&mut self) -> Result<()> {
        self.source.skip_while(|byte| !b"(;\r\n".contains(&byte))
    }

    /// Skips the rest of the innermost open list, and its `)`.
    pub(super) fn skip_list(&mut self) -> Result<()> {
        let depth = self.depth;
        while self.depth >= depth.max(1) {
            self.next()?;
        }
        Ok(())
    }

    /// Skips to the last `)` of the command, and returns the text that it passed.
    pub(super) fn skip_arguments(&mut self) -> Result<&str> {
        let start = self.text.len();
        while self.depth > 1 || self.depth == 1 && self.peek_byte()? != Some(b')') {
            self.next()?;
        }
        Ok(self.text[start..].trim_start())
    }

    pub(super) fn steps(&self) -> limits::Steps {
        self.source.steps()
    }

    pub(super) fn next(&mut self) -> Result<Token> {
        let byte = self.peek_byte()?;
        let at = self.source.position();
        let hugs = matches!(byte, Some(b')' | b']' | b',')) || self.text.ends_with(['(', '[']);
        if !hugs {
            self.text.push(' ');
        }
        let start = self.text.len() as u32;
        let kind = match byte {
            Some(byte) => self.scan(byte, at)?,
            None if std::mem::take(&mut self.depth) == 0 => Kind::End,
            None => fail!(self.opened_at, Syntax, "the input ends before this `(` is closed"),
        };
        limits::check_text(self.text.len(), at)?;
        Ok(Token { kind, at, start, end: self.text.len() as u32 })
    }

    /// The first byte of the next token.
    pub(super) fn peek_byte(&mut self) -> Result<Option<u8>> {
        loop {
            self.source.skip_blanks()?;
            match self.source.peek()? {
                Some(b';') => self.source.skip_line()?,
                byte => return Ok(byte),
            }
        }
    }

    /// Consumes a `)` if one is next.
    pub(super) fn accept_close(&mut self) -> Result<bool> {
        Ok(self.peek_byte()? == Some(b')') && self.next()?.kind == Kind::Close)
    }

    pub(super) fn expect(&mut self, kind: Kind, what: &str) -> Result<Token> {
        let token = self.next()?;
        if token.kind == kind { Ok(token) } else { Err(self.unexpected(token, what)) }
    }

    pub(super) fn expect_open(&mut self) -> Result<Token> {
        self.expect(Kind::Open, "`(`")
    }

    pub(super) fn expect_close(&mut self) -> Result<Token> {
        self.expect(Kind::Close, "`)`")
    }

    pub(super) fn expect_symbol(&mut self) -> Result<Token> {
        let token = self.next()?;
        let is_number = self.text(token).starts_with(|c: char| c.is_ascii_digit());
        if token.is_symbol() && !is_number {
            Ok(token)
        } else {
            Err(self.unexpected(token, "a name"))
        }
    }

    /// Reads an attribute's value, if one stands before the next keyword or `)`.
    pub(super) fn attribute_value(&mut self) -> Result<&str> {
        if matches!(self.peek_byte()?, Some(b')' | b':')) {
            return Ok("");
        }
        let depth = self.depth;
        let first = self.next()?;
        while self.depth > depth {
            self.next()?;
        }
        Ok(self.text_from(first))
    }

    pub(super) fn unexpected(&self, token: Token, expected: &str) -> Error {
        let after_digit = self.text[..token.start as usize].ends_with(|c: char| c.is_ascii_digit());
        let message = match token.kind {
            Kind::Comma if after_digit => format!("unexpected `,`: {DECIMAL_COMMA}"),
            Kind::End => format!("expected {expected}, found the end of the input"),
            _ => format!("expected {expected}, found {}", quote(self.text(token))),
        };
        token.at.error(ErrorKind::Syntax, message)
    }

    pub(super) fn text(&self, token: Token) -> &str {
        &self.text[token.start as usize..token.end as usize]
    }

    /// The symbol that a token stands for: `|x|` is `x`.
    pub(super) fn name(&self, token: Token) -> &str {
        let text = self.text(token);
        if token.kind == Kind::QuotedSymbol { &text[1..text.len() - 1] } else { text }
    }

    /// The text from `first` to the last token read.
    pub(super) fn text_from(&self, first: Token) -> &str {
        &self.text[first.start as usize..]
    }

    fn scan(&mut self, byte: u8, at: Position) -> Result<Kind> {
        let kind = match byte {
            b'(' => Kind::Open,
            b')' => Kind::Close,
            b'[' => Kind::OpenSquare,
            b']' => Kind::CloseSquare,
            b',' => Kind::Comma,
            b':' => Kind::Keyword,
            b'|' => Kind::QuotedSymbol,
            b'"' => Kind::String,
            _ if is_symbol_byte(byte) => Kind::Word,
            _ => return Err(self.source.stray_character()),
        };
        self.source.next_byte()?;
        self.text.push(byte.into());
        match kind {
            Kind::Open => self.open(at)?,
            Kind::Close => self.depth = self.depth.saturating_sub(1),
            Kind::Word | Kind::Keyword => self.take_word()?,
            Kind::QuotedSymbol | Kind::String => self.take_delimited(byte, at)?,
            _ => {}
        }
        Ok(kind)
    }

    fn open(&mut self, at: Position) -> Result<()> {
        if self.depth == 0 {
            self.opened_at = at;
        }
        self.depth += 1;
        // While a refused command is skipped, one report is enough.
        if self.depth == limits::NESTING + 1 {
            limits::check_nesting(self.depth, at)
        } else {
            Ok(())
        }
    }

    fn take_word(&mut self) -> Result<()> {
        self.source.take_word(is_symbol_byte, &mut self.text)?;
        // In `naïve` or `1e−3`, the fault is the character and not the word before it.
        if self.source.peek()?.is_some_and(|byte| !byte.is_ascii()) {
            return Err(self.source.stray_character());
        }
        Ok(())
    }

    fn take_delimited(&mut self, delimiter: u8, at: Position) -> Result<()> {
        loop {
            self.take(|byte| byte != delimiter)?;
            if self.source.next_byte()?.is_none() {
                fail!(
                    at,
                    Syntax,
                    "the input ends before this `{}` is closed",
                    char::from(delimiter)
                );
            }
            self.text.push(delimiter.into());
            if delimiter != b'"' || self.source.peek()? != Some(b'"') {
                return Ok(());
            }
            self.source.next_byte()?;
            self.text.push('"');
            limits::check_text(self.text.len(), at)?;
        }
    }

    fn take(&mut self, accept: impl Fn(u8) -> bool) -> Result<()> {
        self.scratch.clear();
        self.source.take_while(accept, &mut self.scratch)?;
        self.text.push_str(&lenient_text(&self.scratch));
        Ok(())
    }
}
