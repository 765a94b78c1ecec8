//! One tape on many boxes at once, through the vector kernels of the interval crate.

use boxwood_interval::batch::{Builder, Program};
use boxwood_interval::{Binary, Interval, Unary};

use super::operation::Kind;
use super::{Tape, Workspace};

/// A tape prepared for many boxes. Formulas and unspecified division have no vector instructions,
/// so a tape with either runs box by box.
#[derive(Clone, Debug)]
pub struct Batch(Runner);

#[derive(Clone, Debug)]
enum Runner {
    Vector(Program),
    Scalar(Box<(Tape, Workspace)>),
}

impl Tape {
    /// Prepares the tape for [`Batch::enclose`].
    pub fn batch(&self) -> Batch {
        let scalar = || Runner::Scalar(Box::new((self.clone(), Workspace::new())));
        Batch(self.vectorize().map_or_else(scalar, Runner::Vector))
    }

    fn vectorize(&self) -> Option<Program> {
        let mut builder = Builder::new();
        let mut values: Vec<_> = self.slots.iter().map(|&slot| builder.input(slot)).collect();
        values.extend(self.constants.iter().map(|&constant| builder.constant(constant)));
        for operation in &self.operations {
            let [a, b, _] = operation.operands().map(|register| values[register]);
            values.push(match operation.kind {
                Kind::Neg => builder.neg(a),
                Kind::Add => builder.binary(Binary::Add, a, b),
                Kind::Sub => builder.binary(Binary::Sub, a, b),
                Kind::Mul => builder.binary(Binary::Mul, a, b),
                Kind::Div => builder.binary(Binary::Div, a, b),
                Kind::Square => builder.unary(Unary::Sqr, a),
                Kind::Power(exponent) => builder.unary(Unary::Powi(exponent), a),
                Kind::Unary(function) => builder.unary(function.into(), a),
                Kind::Binary(function) => builder.binary(function.into(), a, b),
                _ => return None,
            });
        }
        let outputs: Vec<_> = self.outputs.iter().map(|&register| values[register]).collect();
        Some(builder.finish(&outputs))
    }
}

impl Batch {
    /// Replaces `values` by the enclosures of all outputs on the first box, then those on the
    /// second, and so on. They equal those of [`Tape::enclose`].
    ///
    /// # Panics
    /// If a box is too short for a slot.
    pub fn enclose(
        &mut self,
        boxes: impl IntoIterator<Item: AsRef<[Interval]>>,
        values: &mut Vec<Interval>,
    ) {
        match &mut self.0 {
            Runner::Vector(program) => program.evaluate(boxes, values).expect("a box is too short"),
            Runner::Scalar(scalar) => {
                let (tape, workspace) = &mut **scalar;
                values.clear();
                for bounds in boxes {
                    let enclosure = tape.enclose(bounds.as_ref(), workspace);
                    values.extend((0..tape.output_count()).map(|output| enclosure.value(output)));
                }
            }
        }
    }
}
