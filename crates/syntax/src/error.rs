//! Errors in the input, with their positions.

use std::fmt;

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// A place in the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Position {
    /// The line, from 1.
    pub line: u32,
    /// The character in the line, from 1.
    pub column: u32,
}

/// What kind of thing is wrong with the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// It cannot be read, or it is not text.
    Input,
    /// It does not follow the grammar.
    Syntax,
    /// A name is unknown, or declared twice.
    Name,
    /// An operand has the wrong sort or shape, or there is the wrong number of them.
    Sort,
    /// It is valid, but outside what Boxwood handles.
    Unsupported,
    /// It passes one of the [`limits`](crate::limits).
    Limit,
    /// The check given to [`Source::with_limits`](crate::Source::with_limits) stopped the reading.
    Stopped,
}

/// What is wrong with the input, and where. It displays as `LINE:COLUMN: cause`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{position}: {message}")]
pub struct Error {
    kind: ErrorKind,
    position: Position,
    message: Box<str>,
}

impl Error {
    /// The kind of error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Where the offending text starts.
    pub fn position(&self) -> Position {
        self.position
    }

    /// The cause, without the position.
    pub fn message(&self) -> &str {
        &self.message
    }
}

/// Something in the input that is valid, but may not mean what its author thinks. It displays as
/// `LINE:COLUMN: cause`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    position: Position,
    message: Box<str>,
}

impl Warning {
    pub(crate) fn new(position: Position, message: impl Into<Box<str>>) -> Self {
        Self { position, message: message.into() }
    }

    /// Where the doubtful text starts.
    pub fn position(&self) -> Position {
        self.position
    }

    /// The cause, without the position.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.position, self.message)
    }
}

impl Position {
    pub(crate) const START: Self = Self { line: 1, column: 1 };

    #[cold]
    pub(crate) fn error(self, kind: ErrorKind, message: impl Into<Box<str>>) -> Error {
        Error { kind, position: self, message: message.into() }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

/// Returns an error of a kind at a position, with a formatted message.
macro_rules! fail {
    ($position:expr, $kind:ident, $($message:tt)+) => {
        return Err($position.error($crate::ErrorKind::$kind, format!($($message)+)))
    };
}
pub(crate) use fail;
