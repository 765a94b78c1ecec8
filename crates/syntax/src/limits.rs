//! The largest input that the readers accept. Past a limit comes [`ErrorKind::Limit`], before much
//! time or memory is spent.

use std::fmt;
use std::rc::Rc;

use boxwood_expr::{Exhausted, Terms};

use crate::error::{Result, fail};
use crate::{ErrorKind, Position};

/// Bytes in one SMT-LIB command or one Minibex model, comments and blanks apart.
pub const TEXT_BYTES: usize = 128 << 20;
/// Brackets open at once, and assertion levels.
pub const NESTING: usize = 1_000_000;
/// Characters in a number.
pub const LITERAL_LENGTH: usize = 100_000;
/// The magnitude of the exponent in a number such as `1e300`.
pub const LITERAL_EXPONENT: u64 = 100_000;
/// The magnitude of a constant exponent of `^`.
pub const POWER_EXPONENT: i64 = 1_000_000;
/// Bytes that the terms take once definitions, functions and loops are expanded.
pub const TERM_BYTES: usize = 256 << 20;
/// Entries in a Minibex vector or matrix, and variables in a model.
pub const ENTRIES: usize = 1_000_000;
/// Steps in expanding one SMT-LIB command or one Minibex model: a step is a token read again in a
/// loop, an entry computed, an operand in a function's body, or a few digits of a large number.
pub const EXPANSION_STEPS: usize = 20_000_000;

pub(crate) fn check_terms(terms: &Terms, at: Position) -> Result<()> {
    if terms.bytes() > TERM_BYTES {
        fail!(at, Limit, "the terms take more than the limit of {} MB", TERM_BYTES >> 20);
    }
    Ok(())
}

pub(crate) fn check_text(bytes: usize, at: Position) -> Result<()> {
    if bytes > TEXT_BYTES {
        fail!(at, Limit, "the text is longer than the limit of {} MB", TEXT_BYTES >> 20);
    }
    Ok(())
}

pub(crate) fn check_nesting(depth: usize, at: Position) -> Result<()> {
    if depth > NESTING {
        fail!(at, Limit, "the nesting is deeper than the limit of {NESTING}");
    }
    Ok(())
}

/// The caller's limits on time and memory, if it gave any.
#[derive(Clone, Default)]
pub(crate) struct Poll(pub(crate) Option<Rc<dyn Fn() -> std::result::Result<(), Exhausted>>>);

impl Poll {
    pub(crate) fn run(&self, at: Position) -> Result<()> {
        let outcome = self.0.as_ref().map_or(Ok(()), |check| check());
        outcome.map_err(|limit| at.error(ErrorKind::Stopped, limit.to_string()))
    }
}

impl fmt::Debug for Poll {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Poll").finish_non_exhaustive()
    }
}

/// Counts work towards [`EXPANSION_STEPS`], and polls the caller's limits as it grows.
#[derive(Clone, Debug, Default)]
pub(crate) struct Steps {
    taken: usize,
    poll: Poll,
}

impl Steps {
    const BETWEEN_POLLS: usize = 1 << 14;

    pub(crate) fn new(poll: Poll) -> Self {
        Self { taken: 0, poll }
    }

    pub(crate) fn take(&mut self, steps: usize, at: Position) -> Result<()> {
        let before = self.taken;
        self.taken = before.saturating_add(steps);
        if self.taken > EXPANSION_STEPS {
            fail!(at, Limit, "the expansion takes more than the limit of {EXPANSION_STEPS} steps");
        }
        if before / Self::BETWEEN_POLLS != self.taken / Self::BETWEEN_POLLS {
            self.poll.run(at)?;
        }
        Ok(())
    }
}
