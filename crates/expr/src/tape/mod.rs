//! Flat programs that evaluate terms, their derivatives and their inverse images.
//!
//! A [`Tape`] is compiled once and run many times: at a point in floating point, or on a box in
//! outward-rounded arithmetic. Runs use a [`Workspace`] and allocate nothing once it has grown.
//!
//! # Meaning
//!
//! An enclosure covers the values at the points of the box where the term is defined, and its
//! [`Continuity`] tells whether that is all of them. Under [`Division::Unspecified`], `x/0` is
//! defined and may be any real.
//!
//! Formulas are numbers too, in Kleene's logic: false is 0, undefined 1/2 and true 1, so that
//! `and` is a minimum and `or` a maximum. A Boolean variable takes the value 0 or 1.
//!
//! ```
//! use boxwood_expr::tape::{Interval, Tape, Workspace};
//! use boxwood_expr::{Context, Division};
//!
//! let context = Context::new();
//! let (x, y) = (context.real("x"), context.real("y"));
//! let term = (x * x + y).term();
//! let tape = Tape::compile(&context.terms(), &[term], Division::Undefined)?;
//!
//! let mut workspace = Workspace::new();
//! assert_eq!(tape.evaluate(&[3.0, 1.0], &mut workspace).gradient(0), [6.0, 1.0]);
//! let mut bounds = [Interval::ENTIRE, Interval::new(1.0, 9.0)];
//! tape.contract(&mut bounds, &[Interval::point(5.0)], &mut workspace);
//! assert_eq!(bounds, [Interval::new(-2.0, 2.0), Interval::new(1.0, 5.0)]);
//! # Ok::<(), boxwood_expr::tape::Error>(())
//! ```
//!
//! [`Division::Unspecified`]: crate::Division::Unspecified

mod affine;
mod batch;
mod bounds;
mod compile;
mod contract;
mod enclose;
mod evaluate;
mod gradient;
mod long;
mod operation;
#[cfg(test)]
mod tests;

use boxwood_interval::{Affine, Quadratic};
pub use boxwood_interval::{Continuity, Interval, LongInterval, environment};

pub use self::affine::AffineEnclosure;
pub use self::batch::Batch;
pub use self::compile::Error;
pub use self::contract::Revision;
pub use self::enclose::Enclosure;
pub use self::evaluate::Evaluation;
use self::gradient::Sweep;
pub use self::long::{LongEnclosure, LongTape};
use self::operation::Operation;

/// The enclosure of a formula that is true on the whole box.
pub const TRUE: Interval = Interval::ONE;
/// The enclosure of a formula that is false on the whole box.
pub const FALSE: Interval = Interval::ZERO;
/// The value of a formula that is neither true nor false.
const UNDEFINED: f64 = 0.5;

/// Terms compiled to a straight-line program with one output for each.
///
/// Points and boxes are slices indexed by *slot*, which is [`Var::index`](crate::Var::index) unless
/// [`with_slots`](Self::with_slots) changed it.
///
/// # Panics
/// A run panics on a slice that is too short for a slot, and on an output that does not exist.
#[derive(Clone, Debug)]
pub struct Tape {
    // Registers hold the inputs, then the constants, then the result of each operation.
    slots: Vec<usize>,
    constants: Vec<Interval>,
    operations: Vec<Operation>,
    outputs: Vec<usize>,
    cost: u64,
    /// Without repetition, plain interval evaluation is already exact.
    repeats_a_variable: bool,
}

impl Tape {
    /// The tape that reads slot `renumber(s)` where this one reads `s`. Distinct slots must stay
    /// distinct.
    #[must_use]
    pub fn with_slots(mut self, mut renumber: impl FnMut(usize) -> usize) -> Self {
        self.slots.iter_mut().for_each(|slot| *slot = renumber(*slot));
        self
    }

    /// The slots that the tape reads. Gradients follow this order.
    pub fn slots(&self) -> &[usize] {
        &self.slots
    }

    /// The number of terms that were compiled.
    pub fn output_count(&self) -> usize {
        self.outputs.len()
    }

    /// The work of one pass over intervals, in units of a budget.
    pub fn cost(&self) -> u64 {
        self.cost
    }

    /// The interval of each input.
    fn read(&self, bounds: &[Interval]) -> impl Iterator<Item = Interval> {
        self.slots.iter().map(|&slot| bounds[slot])
    }

    fn first_result(&self) -> usize {
        self.slots.len() + self.constants.len()
    }

    fn is_constant(&self, register: usize) -> bool {
        (self.slots.len()..self.first_result()).contains(&register)
    }

    /// The operations that write registers up to `last`, each with its register, last first.
    fn backwards_from(&self, last: usize) -> impl Iterator<Item = (usize, &Operation)> {
        (self.first_result()..last + 1).zip(&self.operations).rev()
    }
}

/// Scratch space for running tapes. One serves any number of them.
#[derive(Clone, Debug, Default)]
pub struct Workspace {
    floats: Vec<f64>,
    float_sweep: Sweep<f64>,
    ranges: Vec<Interval>,
    continuity: Vec<Continuity>,
    range_sweep: Sweep<Interval>,
    /// The registers whose range has yet to be passed on to their operands.
    pending: Vec<bool>,
    slopes: Vec<(Interval, Interval)>,
    affine: Vec<Affine>,
    quadratic: Vec<Quadratic>,
}

impl Workspace {
    /// An empty workspace, which grows as needed.
    pub fn new() -> Self {
        Self::default()
    }
}

fn refill<T: Clone>(values: &mut Vec<T>, len: usize, value: T) {
    values.clear();
    values.resize(len, value);
}
