//! Minibex tokens. All are read first, since a loop goes over its body several times.

use crate::decode::lenient_text;
use crate::error::{Result, fail};
use crate::hint::{DECIMAL_COMMA, quote};
use crate::limits;
use crate::{Error, ErrorKind, Position, Source};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Number,
    Punctuation,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) at: Position,
    start: u32,
    end: u32,
    /// For an opening bracket, how many tokens further on it is closed; otherwise 0.
    pub(super) reach: u32,
}

pub(super) struct Tokens {
    text: String,
    /// The last one is of the kind `End`.
    tokens: Vec<Token>,
    pub(super) cursor: usize,
}

impl Tokens {
    pub(super) fn read(mut source: Source) -> Result<Self> {
        let (mut text, mut tokens, mut open) = (Vec::new(), Vec::<Token>::new(), Vec::new());
        let mut steps = source.steps();
        loop {
            skip_comments(&mut source)?;
            let (at, start) = (source.position(), text.len());
            let kind = scan(&mut source, &mut text)?;
            match text[start..] {
                [b'(' | b'['] => open.push(tokens.len()),
                [b')' | b']'] => {
                    if let Some(opening) = open.pop() {
                        tokens[opening].reach = (tokens.len() - opening) as u32;
                    }
                }
                _ => {}
            }
            limits::check_nesting(open.len(), at)?;
            steps.take(1, at)?;
            tokens.push(Token { kind, at, start: start as u32, end: text.len() as u32, reach: 0 });
            if kind == Kind::End {
                return Ok(Self { text: lenient_text(&text).into_owned(), tokens, cursor: 0 });
            }
        }
    }

    pub(super) fn text(&self, token: Token) -> &str {
        &self.text[token.start as usize..token.end as usize]
    }

    pub(super) fn peek(&self) -> Token {
        self.peek_at(0)
    }

    pub(super) fn peek_at(&self, offset: usize) -> Token {
        self.tokens[(self.cursor + offset).min(self.tokens.len() - 1)]
    }

    pub(super) fn previous(&self) -> Token {
        self.tokens[self.cursor.clamp(1, self.tokens.len()) - 1]
    }

    pub(super) fn next(&mut self) -> Token {
        let token = self.peek();
        self.cursor += 1;
        token
    }

    /// Whether the token at `offset` is this keyword, in any letter case, or this punctuation.
    pub(super) fn is_at(&self, offset: usize, text: &str) -> bool {
        self.text(self.peek_at(offset)).eq_ignore_ascii_case(text)
    }

    pub(super) fn accept(&mut self, text: &str) -> bool {
        let found = self.is_at(0, text);
        self.cursor += usize::from(found);
        found
    }

    pub(super) fn expect(&mut self, text: &str) -> Result<()> {
        if self.accept(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    /// Whether the next token is a comma that has digits right against both its sides.
    pub(super) fn at_decimal_comma(&self) -> bool {
        let (before, after) = (self.previous(), self.peek_at(1));
        let touching = after.at.line == before.at.line
            && after.at.column.checked_sub(before.at.column) == Some(after.start - before.start);
        self.is_at(0, ",") && touching && before.kind == Kind::Number && after.kind == Kind::Number
    }

    /// The error for the next token.
    pub(super) fn unexpected(&self, expected: &str) -> Error {
        let token = self.peek();
        let message = match token.kind {
            Kind::End => format!("expected {expected}, found the end of the input"),
            _ if self.at_decimal_comma() => format!("unexpected `,`: {DECIMAL_COMMA}"),
            _ => format!("expected {expected}, found {}", quote(self.text(token))),
        };
        token.at.error(ErrorKind::Syntax, message)
    }
}

fn skip_comments(source: &mut Source) -> Result<()> {
    loop {
        source.skip_blanks()?;
        match (source.peek()?, source.peek_at(1)?) {
            (Some(b'/'), Some(b'/')) => source.skip_line()?,
            (Some(b'/'), Some(b'*')) => skip_block_comment(source)?,
            _ => return Ok(()),
        }
    }
}

fn skip_block_comment(source: &mut Source) -> Result<()> {
    let at = source.position();
    source.next_byte()?;
    source.next_byte()?;
    loop {
        source.skip_while(|byte| byte != b'*')?;
        if source.next_byte()?.is_none() {
            fail!(at, Syntax, "the input ends before this comment is closed");
        }
        if source.peek()? == Some(b'/') {
            return source.next_byte().map(drop);
        }
    }
}

/// Appends the next token's text, which is ASCII.
fn scan(source: &mut Source, text: &mut Vec<u8>) -> Result<Kind> {
    let Some(byte) = source.peek()? else { return Ok(Kind::End) };
    let second = source.peek_at(1)?.unwrap_or_default();
    let kind = if byte.is_ascii_alphabetic() || byte == b'_' {
        source.take_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_', text)?;
        Kind::Name
    } else if byte.is_ascii_digit() || byte == b'.' && second.is_ascii_digit() {
        scan_number(source, text)?;
        Kind::Number
    } else if byte == b'#' && second.is_ascii_hexdigit() {
        text.extend(source.next_byte()?);
        source.take_while(|byte| byte.is_ascii_alphanumeric(), text)?;
        Kind::Number
    } else if b"()[],;:+-*/^'=<>".contains(&byte) {
        text.extend(source.next_byte()?);
        if matches!((byte, second), (b'<' | b'>' | b':', b'=')) {
            text.extend(source.next_byte()?);
        }
        Kind::Punctuation
    } else {
        return Err(source.stray_character());
    };
    Ok(kind)
}

/// Takes letters too, so that `2x` is reported as a bad number.
fn scan_number(source: &mut Source, text: &mut Vec<u8>) -> Result<()> {
    let start = text.len();
    let is_part = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'.';
    source.take_while(is_part, text)?;
    let marker = if matches!(text[start..], [b'0', b'x' | b'X', ..]) { b"p" } else { b"e" };
    if text[text.len() - 1..].eq_ignore_ascii_case(marker)
        && matches!(source.peek()?, Some(b'+' | b'-'))
    {
        text.extend(source.next_byte()?);
        source.take_while(is_part, text)?;
    }
    Ok(())
}
