//! One straight-line program evaluated on many boxes at once.
//!
//! Boxes are taken 64 at a time and laid out so that a vector instruction serves several of them.
//! Arithmetic, whole powers and square roots are vectorised; other functions, and the rare lanes
//! that multiply zero by infinity or divide by zero, use the scalar operation. Every kernel
//! therefore returns exactly what [`Interval`]'s own operations would.
//!
//! ```
//! use boxwood_interval::{Binary, Interval, Unary, batch::Builder};
//!
//! let mut builder = Builder::new();
//! let (x, y) = (builder.input(0), builder.input(1));
//! let square = builder.unary(Unary::Sqr, x);
//! let sum = builder.binary(Binary::Add, square, y);
//! let mut program = builder.finish(&[sum]);
//!
//! let boxes = [[Interval::new(-1.0, 2.0), Interval::ONE], [Interval::ZERO, Interval::PI]];
//! let mut values = Vec::new();
//! program.evaluate(&boxes, &mut values)?;
//! assert_eq!(values, [Interval::new(1.0, 5.0), Interval::PI]);
//! # Ok::<(), boxwood_interval::batch::ShortBoxError>(())
//! ```

mod builder;
pub(crate) mod lanes;

pub use builder::{Builder, Value};

use self::lanes::{Instruction, Lanes, PACK, Pack, Register};
use crate::round::portable::Portable;
#[cfg(target_arch = "x86_64")]
use crate::round::vector::{Avx2, Avx512};
use crate::{Interval, Kernel};

/// Packs in a register. More would spread the cost of decoding further, but crowd the cache.
const PACKS_PER_REGISTER: usize = 8;

/// A box had fewer intervals than the program has inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("box {index} has {found} intervals, but the program reads {needed}")]
pub struct ShortBoxError {
    index: usize,
    found: usize,
    needed: usize,
}

/// A compiled program with its working memory. Clone it for another thread.
#[derive(Clone, Debug)]
pub struct Program {
    inputs: Vec<(usize, Register)>,
    instructions: Vec<Instruction>,
    outputs: Vec<Register>,
    memory: Vec<Pack>,
    kernel: Kernel,
}

impl Program {
    /// Uses `kernel` in place of the fastest, or the portable one if the processor lacks it.
    #[must_use]
    pub fn with_kernel(mut self, kernel: Kernel) -> Self {
        self.kernel = if kernel.is_available() { kernel } else { Kernel::Portable };
        self
    }

    /// The kernel in use.
    pub fn kernel(&self) -> Kernel {
        self.kernel
    }

    /// Replaces the contents of `values` by the outputs on the first box, then those on the second,
    /// and so on. Nothing else is allocated. For boxes in one slice, pass its `chunks`.
    pub fn evaluate(
        &mut self,
        boxes: impl IntoIterator<Item: AsRef<[Interval]>>,
        values: &mut Vec<Interval>,
    ) -> Result<(), ShortBoxError> {
        values.clear();
        let needed =
            self.inputs.iter().map(|(input, _)| input.saturating_add(1)).max().unwrap_or(0);
        let mut loaded = 0;
        for (index, intervals) in boxes.into_iter().enumerate() {
            let intervals = intervals.as_ref();
            if intervals.len() < needed {
                return Err(ShortBoxError { index, found: intervals.len(), needed });
            }
            for &(input, register) in &self.inputs {
                self.memory[register.pack(loaded / PACK)].set(loaded % PACK, intervals[input]);
            }
            loaded += 1;
            if loaded == PACK * PACKS_PER_REGISTER {
                self.flush(std::mem::take(&mut loaded), values);
            }
        }
        self.flush(loaded, values);
        Ok(())
    }

    /// Runs the program on the first `boxes` lanes and appends their outputs.
    fn flush(&mut self, boxes: usize, values: &mut Vec<Interval>) {
        if boxes == 0 {
            return;
        }
        let vectorised = match self.kernel {
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx512 => Avx512::with(
                #[inline(always)]
                |lanes| self.run(lanes, boxes),
            ),
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx2 => Avx2::with(
                #[inline(always)]
                |lanes| self.run(lanes, boxes),
            ),
            _ => None,
        };
        vectorised.unwrap_or_else(|| self.run(Portable, boxes));
        for lane in 0..boxes {
            let read = |output: &Register| self.memory[output.pack(lane / PACK)].get(lane % PACK);
            values.extend(self.outputs.iter().map(read));
        }
    }

    #[inline(always)]
    fn run(&mut self, lanes: impl Lanes, boxes: usize) {
        for instruction in &self.instructions {
            instruction.execute(lanes, &mut self.memory, boxes);
        }
    }
}
