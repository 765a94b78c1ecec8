//! Interval propagation through the definitions, forwards and backwards.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::Workspace;
use boxwood_interval::{Binary, Interval};

use super::{Definition, Lifted, Sum};
use crate::geometry::{narrow, reduction};

const MAX_SWEEPS: usize = 8;
/// Another sweep follows if some variable lost this share of its range.
const WORTHWHILE: f64 = 0.1;

#[derive(Default)]
pub(crate) struct Propagator {
    /// Whether a column's range says more than its definition does.
    informs: Vec<bool>,
    /// The sums of the terms from each position on.
    tails: Vec<Interval>,
    before: Vec<Interval>,
    workspace: Workspace,
}

impl Propagator {
    /// Narrows a box over the columns. Returns whether it may still hold a feasible point.
    pub(crate) fn run(
        &mut self,
        lifted: &Lifted,
        bounds: &mut [Interval],
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        for _ in 0..MAX_SWEEPS {
            budget.spend(3 * lifted.cost)?;
            bounds[..lifted.variable_count].clone_into(&mut self.before);
            if self.forward(lifted, bounds).and_then(|()| self.backward(lifted, bounds)).is_none() {
                return Ok(false);
            }
            if self.before.iter().zip(&*bounds).all(|(&old, &new)| reduction(old, new) < WORTHWHILE)
            {
                break;
            }
        }
        Ok(self.before == bounds[..lifted.variable_count] || self.forward(lifted, bounds).is_some())
    }

    fn forward(&mut self, lifted: &Lifted, bounds: &mut [Interval]) -> Option<()> {
        self.informs.resize(bounds.len(), false);
        for (column, definition) in lifted.definitions.iter().enumerate() {
            let implied = definition.enclose(bounds, &mut self.workspace);
            narrow(&mut bounds[column], implied)?;
            if lifted.is_whole[column] {
                let whole = bounds[column].integers();
                narrow(&mut bounds[column], whole)?;
            }
            let is_partial =
                matches!(definition, Definition::Curve(c, a) if !c.is_total_on(bounds[*a]));
            self.informs[column] = bounds[column] != implied || is_partial;
        }
        Some(())
    }

    fn backward(&mut self, lifted: &Lifted, bounds: &mut [Interval]) -> Option<()> {
        for (column, definition) in lifted.definitions.iter().enumerate().rev() {
            let value = bounds[column];
            match *definition {
                _ if !self.informs[column] => {}
                Definition::Sum(ref sum) => self.invert_sum(sum, value, bounds)?,
                Definition::Product(a, b) => self.invert(Binary::Mul, value, [a, b], bounds)?,
                Definition::Quotient(a, b) => self.invert(Binary::Div, value, [a, b], bounds)?,
                Definition::Curve(curve, a) => {
                    self.require(bounds, a, curve.reverse(value, bounds[a]))?
                }
                Definition::Variable | Definition::Opaque(_) => {}
            }
        }
        Some(())
    }

    fn require(&mut self, bounds: &mut [Interval], column: usize, range: Interval) -> Option<()> {
        self.informs[column] |= !bounds[column].is_subset(range);
        narrow(&mut bounds[column], range)
    }

    fn invert(
        &mut self,
        operation: Binary,
        value: Interval,
        [a, b]: [usize; 2],
        bounds: &mut [Interval],
    ) -> Option<()> {
        let (first, second) = operation.reverse(value, bounds[a], bounds[b]);
        self.require(bounds, a, first)?;
        self.require(bounds, b, second)
    }

    fn invert_sum(&mut self, sum: &Sum, value: Interval, bounds: &mut [Interval]) -> Option<()> {
        self.tails.clear();
        let mut tail = Interval::ZERO;
        for &(column, coefficient) in sum.terms.iter().rev() {
            self.tails.push(tail);
            tail += coefficient * bounds[column];
        }
        let mut rest = value - sum.constant;
        for &(column, coefficient) in &sum.terms {
            let (own, allowed) = (coefficient * bounds[column], rest - self.tails.pop()?);
            if !own.is_subset(allowed) {
                self.require(bounds, column, allowed.mul_rev(coefficient, bounds[column]))?;
            }
            rest -= own;
        }
        Some(())
    }
}
