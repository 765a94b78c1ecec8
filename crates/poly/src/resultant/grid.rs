//! Interpolation of a multivariate polynomial from its values on a grid, modulo a prime.
//!
//! The grid has the points with whole coordinates that are at most the degree in each variable and
//! add up to at most the total degree. With a point it holds every smaller one, so Newton's divided
//! differences can be taken along one axis after another.

use boxwood_budget::{Budget, Exhausted};

use crate::modular::{Field, Residue, field_cost};
use crate::{Monomial, Var};

/// The most cells in the table of values.
const MAX_CELLS: usize = 1 << 22;

pub(super) struct Axis {
    pub(super) var: Var,
    degree: usize,
    stride: usize,
}

/// The grid. The cell for a point also holds the coefficient with those exponents.
pub(super) struct Grid {
    /// By increasing variable and stride.
    axes: Vec<Axis>,
    total_degree: usize,
    cells: usize,
}

impl Grid {
    /// The grid for these degrees, unless it is too large.
    pub(super) fn new(degrees: &[(Var, usize)], total_degree: usize) -> Option<Self> {
        let mut grid = Self { axes: Vec::new(), total_degree, cells: 1 };
        for &(var, degree) in degrees {
            let degree = degree.min(total_degree);
            grid.axes.push(Axis { var, degree, stride: grid.cells });
            grid.cells = grid.cells.checked_mul(degree + 1).filter(|&cells| cells <= MAX_CELLS)?;
        }
        Some(grid)
    }

    pub(super) fn axes(&self) -> &[Axis] {
        &self.axes
    }

    pub(super) fn cells(&self) -> usize {
        self.cells
    }

    /// The sum of the degrees: what interpolation costs for each point.
    pub(super) fn span(&self) -> usize {
        self.axes.iter().map(|axis| axis.degree).sum()
    }

    /// The number of points.
    pub(super) fn size(&self) -> usize {
        let mut by_sum = vec![0; self.total_degree.min(self.span()) + 1];
        by_sum[0] = 1;
        for axis in &self.axes {
            // Multiplies the generating function by (1 - t^(degree + 1)) / (1 - t).
            (1..by_sum.len()).for_each(|sum| by_sum[sum] += by_sum[sum - 1]);
            for sum in (axis.degree + 1..by_sum.len()).rev() {
                by_sum[sum] -= by_sum[sum - axis.degree - 1];
            }
        }
        by_sum.iter().sum()
    }

    /// Moves to the next point and its cell, and returns the highest axis that changed.
    pub(super) fn advance(&self, point: &mut [usize], cell: &mut usize) -> Option<usize> {
        let mut sum: usize = point.iter().sum();
        for (position, (axis, coordinate)) in self.axes.iter().zip(point).enumerate() {
            if *coordinate < axis.degree && sum < self.total_degree {
                *coordinate += 1;
                *cell += axis.stride;
                return Some(position);
            }
            sum -= *coordinate;
            *cell -= std::mem::take(coordinate) * axis.stride;
        }
        None
    }

    pub(super) fn monomial(&self, cell: usize) -> Monomial {
        let exponent = |axis: &Axis| (cell / axis.stride % (axis.degree + 1)) as u32;
        Monomial::from_sorted(self.axes.iter().map(|axis| (axis.var, exponent(axis))))
    }

    /// Turns the values in the table into coefficients.
    pub(super) fn interpolate(
        &self,
        field: Field,
        table: &mut [Residue],
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let longest = self.axes.iter().map(|axis| axis.degree).max().unwrap_or(0) as u64;
        let nodes: Vec<_> = (0..=longest).map(|node| field.element(node)).collect();
        let mut weights = vec![field.one(); nodes.len()];
        (1..nodes.len()).for_each(|k| weights[k] = field.mul(weights[k - 1], nodes[k]));
        field.invert_all(&mut weights);
        // At whole nodes, the k-th divided difference is the k-th difference over k!.
        self.for_each_line(table, |line| {
            for order in 1..line.len() {
                budget.spend(field_cost(line.len() / 4))?;
                let mut below = line[order - 1];
                for entry in &mut line[order..] {
                    (*entry, below) = (field.sub(*entry, below), *entry);
                }
            }
            line.iter_mut().zip(&weights).for_each(|(c, &weight)| *c = field.mul(*c, weight));
            Ok(())
        })?;
        self.for_each_line(table, |line| {
            for node in (1..line.len() - 1).rev() {
                budget.spend(field_cost(line.len() - node))?;
                for k in node..line.len() - 1 {
                    line[k] = field.sub(line[k], field.mul(line[k + 1], nodes[node]));
                }
            }
            Ok(())
        })
    }

    /// Applies `transform` to every line of the grid, along one axis after another.
    fn for_each_line(
        &self,
        table: &mut [Residue],
        transform: impl Fn(&mut [Residue]) -> Result<(), Exhausted>,
    ) -> Result<(), Exhausted> {
        let mut line = Vec::new();
        for (position, axis) in self.axes.iter().enumerate() {
            let (mut point, mut cell) = (vec![0; self.axes.len()], 0);
            loop {
                if point[position] == 0 {
                    let last = axis.degree.min(self.total_degree - point.iter().sum::<usize>());
                    let cells = (0..=last).map(|step| cell + step * axis.stride);
                    line.clear();
                    line.extend(cells.clone().map(|cell| table[cell]));
                    transform(&mut line)?;
                    cells.zip(&line).for_each(|(cell, &value)| table[cell] = value);
                }
                if self.advance(&mut point, &mut cell).is_none() {
                    break;
                }
            }
        }
        Ok(())
    }
}
