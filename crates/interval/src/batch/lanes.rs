//! The batch machine: its memory layout, its instructions and their execution on any kernel.

use crate::round::formulas::{self, Ends};
use crate::round::{Exact, Rounding};
use crate::{Binary, Interval, Unary};

/// Lanes in a [`Pack`]: those of the widest vector.
pub(super) const PACK: usize = 8;

/// A kernel that rounds `WIDTH` floats at a time.
pub(crate) trait Lanes: Rounding<Self::Vector> {
    type Vector: Copy;
    const WIDTH: usize;

    fn load(self, source: &[f64]) -> Self::Vector;
    fn store(self, vector: Self::Vector, target: &mut [f64]);
    fn any_nan(self, a: Self::Vector, b: Self::Vector, c: Self::Vector, d: Self::Vector) -> bool;
    fn all_positive(self, a: Self::Vector) -> bool;
}

/// One interval for each of [`PACK`] boxes.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(super) struct Pack {
    lo: [f64; PACK],
    hi: [f64; PACK],
}

impl Pack {
    pub(super) fn splat(x: Interval) -> Self {
        Self { lo: [x.lo; PACK], hi: [x.hi; PACK] }
    }

    #[inline(always)]
    pub(super) fn get(&self, lane: usize) -> Interval {
        Interval::raw(self.lo[lane], self.hi[lane])
    }

    #[inline(always)]
    pub(super) fn set(&mut self, lane: usize, x: Interval) {
        (self.lo[lane], self.hi[lane]) = x.ends();
    }

    #[inline(always)]
    fn load<L: Lanes>(&self, lanes: L, first: usize) -> Ends<L::Vector> {
        (lanes.load(&self.lo[first..]), lanes.load(&self.hi[first..]))
    }
}

/// Consecutive packs in memory. A constant has stride 0, so that one pack serves all boxes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Register {
    pub(super) start: usize,
    pub(super) stride: usize,
}

impl Register {
    #[inline(always)]
    pub(super) fn pack(self, index: usize) -> usize {
        self.start + index * self.stride
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    Unary(Unary),
    Binary(Binary),
    /// `a * b + c`, rounded twice: a Horner step without a trip through memory.
    MulAdd,
}

/// The target may be one of the operands. Unused operands repeat the first.
#[derive(Clone, Debug)]
pub(super) struct Instruction {
    pub(super) operation: Operation,
    pub(super) operands: [Register; 3],
    pub(super) target: Register,
}

impl Instruction {
    #[inline(always)]
    pub(super) fn execute<L: Lanes>(&self, r: L, memory: &mut [Pack], boxes: usize) {
        // One loop for each formula, so that the choice is made once for all the boxes.
        macro_rules! each {
            (|$operands:pat_param| $formula:expr) => {
                self.vectorise(
                    r,
                    memory,
                    boxes,
                    #[inline(always)]
                    |$operands| $formula,
                )
            };
        }
        let zero = r.load(&[0.0; PACK]);
        match self.operation {
            Operation::MulAdd => each!(|[a, b, c]| Some(formulas::sum(r, product(r, a, b)?, c))),
            Operation::Binary(Binary::Mul) => each!(|[a, b, _]| product(r, a, b)),
            Operation::Binary(Binary::Add) => each!(|[a, b, _]| Some(formulas::sum(r, a, b))),
            Operation::Binary(Binary::Sub) => {
                each!(|[a, b, _]| Some(formulas::sum(r, a, (r.neg(b.1), r.neg(b.0)))));
            }
            Operation::Binary(Binary::Div) => each!(|[a, b, _]| {
                let nonzero = r.all_positive(formulas::magnitude(r, b, zero).0);
                if nonzero { Some(formulas::quotient(r, a, b)) } else { None }
            }),
            Operation::Unary(Unary::Abs) => each!(|[a, ..]| Some(formulas::magnitude(r, a, zero))),
            Operation::Unary(Unary::Powi(n @ 1..)) => {
                each!(|[a, ..]| {
                    let power = formulas::power(r, a, n.unsigned_abs().into(), zero);
                    if r.any_nan(power.0, power.1, zero, zero) { None } else { Some(power) }
                });
            }
            Operation::Unary(Unary::Sqrt) => each!(|[a, ..]| {
                let root = (r.sqrt_down(r.max(zero, a.0)), r.sqrt_up(a.1));
                if r.any_nan(root.0, root.1, zero, zero) { None } else { Some(root) }
            }),
            _ => self.execute_scalar(memory, 0..boxes),
        }
    }

    /// Applies `formula`, or the scalar operation to the lanes for which it gives up.
    #[inline(always)]
    fn vectorise<L: Lanes>(
        &self,
        lanes: L,
        memory: &mut [Pack],
        boxes: usize,
        formula: impl Fn([Ends<L::Vector>; 3]) -> Option<Ends<L::Vector>>,
    ) {
        let ([a, b, c], target) = (self.operands, self.target);
        for pack in 0..boxes.div_ceil(PACK) {
            for part in 0..PACK / L::WIDTH {
                let first = part * L::WIDTH;
                let operands = [
                    memory[a.pack(pack)].load(lanes, first),
                    memory[b.pack(pack)].load(lanes, first),
                    memory[c.pack(pack)].load(lanes, first),
                ];
                if let Some((lo, hi)) = formula(operands) {
                    let target = &mut memory[target.pack(pack)];
                    lanes.store(lo, &mut target.lo[first..]);
                    lanes.store(hi, &mut target.hi[first..]);
                } else {
                    std::hint::cold_path();
                    let first = pack * PACK + first;
                    self.execute_scalar(memory, first..first + L::WIDTH);
                }
            }
        }
    }

    #[inline(never)]
    fn execute_scalar(&self, memory: &mut [Pack], lanes: std::ops::Range<usize>) {
        for lane in lanes {
            let (pack, lane) = (lane / PACK, lane % PACK);
            let [a, b, c] = self.operands.map(|operand| memory[operand.pack(pack)].get(lane));
            let value = match self.operation {
                Operation::Unary(function) => function.apply(a),
                Operation::Binary(function) => function.apply(a, b),
                Operation::MulAdd => a * b + c,
            };
            memory[self.target.pack(pack)].set(lane, value);
        }
    }
}

#[inline(always)]
fn product<L: Lanes>(r: L, x: Ends<L::Vector>, y: Ends<L::Vector>) -> Option<Ends<L::Vector>> {
    let [a, b, c, d] = formulas::extreme_products(r, x, y);
    if r.any_nan(a, b, c, d) { None } else { Some((Exact::min(r, a, b), Exact::max(r, c, d))) }
}
