//! inari's side of the comparison. The scheme gets the same advantages as in a batch: powers are
//! computed once, and each instruction is decoded once for a block of boxes.

use std::collections::HashMap;
use std::hint::black_box;

use boxwood_against_inari::{VARIABLES, boxes, report, report_operations, scheme};
use boxwood_horner::{Algebra, Coefficient};
use boxwood_poly::Var;
use inari::Interval;

const BLOCK: usize = 64;

fn convert(x: boxwood_interval::Interval) -> Interval {
    Interval::try_from((x.lo(), x.hi())).expect("a valid interval")
}

#[derive(Clone, Copy)]
enum Operand {
    Constant(Interval),
    Power(usize),
    Temporary(usize),
}

struct Instruction {
    is_product: bool,
    operands: [Operand; 2],
    target: usize,
}

#[derive(Default)]
struct Tape {
    powers: HashMap<(Var, u32), usize>,
    instructions: Vec<Instruction>,
    registers: usize,
    free: Vec<usize>,
}

impl Tape {
    fn register(&mut self) -> usize {
        self.registers += 1;
        self.registers - 1
    }

    fn emit(&mut self, is_product: bool, operands: [Operand; 2]) -> Operand {
        for operand in operands {
            if let Operand::Temporary(register) = operand {
                self.free.push(register);
            }
        }
        let target = self.free.pop().unwrap_or_else(|| self.register());
        self.instructions.push(Instruction { is_product, operands, target });
        Operand::Temporary(target)
    }

    /// Evaluates one block of boxes and returns the values.
    fn run<'a>(&self, block: &[Interval], memory: &'a mut [Interval]) -> &'a [Interval] {
        for (&(var, exponent), &register) in &self.powers {
            for (lane, intervals) in block.chunks(VARIABLES).enumerate() {
                let x = intervals[var.index()];
                memory[register * BLOCK + lane] = match exponent {
                    1 => x,
                    _ => (2..exponent).fold(x.sqr(), |power, _| power * x),
                };
            }
        }
        let mut last = 0;
        for instruction in &self.instructions {
            match instruction.is_product {
                true => instruction.run(memory, |a, b| a * b),
                false => instruction.run(memory, |a, b| a + b),
            }
            last = instruction.target;
        }
        &memory[last * BLOCK..][..BLOCK]
    }
}

impl Instruction {
    fn run(&self, memory: &mut [Interval], operation: impl Fn(Interval, Interval) -> Interval) {
        for lane in 0..BLOCK {
            let [a, b] = self.operands.map(|operand| match operand {
                Operand::Constant(value) => value,
                Operand::Power(register) | Operand::Temporary(register) => {
                    memory[register * BLOCK + lane]
                }
            });
            memory[self.target * BLOCK + lane] = operation(a, b);
        }
    }
}

impl Algebra for Tape {
    type Value = Operand;

    fn constant(&mut self, coefficient: &Coefficient) -> Operand {
        Operand::Constant(convert(coefficient.enclosure()))
    }

    fn power(&mut self, var: Var, exponent: u32) -> Operand {
        let register =
            self.powers.get(&(var, exponent)).copied().unwrap_or_else(|| self.register());
        self.powers.insert((var, exponent), register);
        Operand::Power(register)
    }

    fn add(&mut self, a: Operand, b: Operand) -> Operand {
        self.emit(false, [a, b])
    }

    fn mul(&mut self, a: Operand, b: Operand) -> Operand {
        self.emit(true, [a, b])
    }
}

fn main() {
    report_operations!(convert, pow);
    let (scheme, boxes, mut tape) = (scheme(), boxes(), Tape::default());
    scheme.fold(&mut tape);
    let converted: Vec<_> = boxes.iter().copied().map(convert).collect();
    let mut memory = vec![Interval::EMPTY; tape.registers * BLOCK];

    let first = tape.run(&converted[..BLOCK * VARIABLES], &mut memory)[0];
    let ours = convert(scheme.evaluate(|var| boxes[var.index()]));
    assert!(!first.disjoint(ours), "both sides must evaluate the same polynomial");

    report("100 terms, per box", || {
        for block in black_box(&converted).chunks(BLOCK * VARIABLES) {
            black_box(tape.run(block, &mut memory));
        }
    });
}
