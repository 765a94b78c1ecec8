//! The resultant by evaluation and interpolation modulo primes, after Collins.
//!
//! The determinant of the Sylvester matrix commutes with evaluation and reduction, also where
//! leading coefficients vanish, so no point or prime is unlucky. Its degrees are bounded by those of
//! the rows, and its coefficients by the Goldstein-Graham form of Hadamard's inequality. Enough
//! points and primes are taken to meet the bounds, so the result is certain.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Integer;

use super::grid::Grid;
use crate::modular::{Field, PRIME_BITS, Remainders, Residue, field_cost, large_primes};
use crate::{IntPolynomial, MAX_DEGREE, Var};

/// The bounds for one resultant.
pub(super) struct Interpolation<'a> {
    a: &'a [IntPolynomial],
    b: &'a [IntPolynomial],
    grid: Grid,
    primes: usize,
}

impl<'a> Interpolation<'a> {
    /// Plans the resultant of two polynomials of positive degree, unless the grid is too large.
    pub(super) fn plan(a: &'a [IntPolynomial], b: &'a [IntPolynomial]) -> Option<Self> {
        let mut variables: Vec<Var> = a.iter().chain(b).flat_map(|c| c.variables()).collect();
        variables.sort_unstable();
        variables.dedup();
        let degree = |var| (var, degree_bound(a, b, |c| c.degree_in(var)));
        let degrees: Vec<_> = variables.into_iter().map(degree).collect();
        let total_degree = degree_bound(a, b, IntPolynomial::degree);
        let grid =
            Grid::new(&degrees, total_degree).filter(|_| total_degree <= MAX_DEGREE as usize)?;
        let bits =
            (row_bits(a) * (b.len() - 1) as u64 + row_bits(b) * (a.len() - 1) as u64) / 2 + 2;
        Some(Self { a, b, grid, primes: bits.div_ceil(PRIME_BITS) as usize })
    }

    /// The work that a sparse method may spend before this one takes over. The more variables,
    /// the less likely the result is to fill the grid.
    pub(super) fn rival_share(&self) -> u64 {
        let per_point = self.point_cost() + field_cost(self.grid.span()) + 20;
        let cost = per_point.saturating_mul((self.grid.size() * self.primes) as u64);
        match self.grid.axes().len() {
            0 | 1 => cost / 8,
            2 => cost / 3,
            _ => cost,
        }
    }

    fn point_cost(&self) -> u64 {
        10 + field_cost(4 * self.a.len() * (self.b.len() + 3))
    }

    pub(super) fn resultant(&self, budget: &Budget) -> Result<IntPolynomial, Exhausted> {
        let mut evaluator = Evaluator::new(self);
        let mut coefficients = Remainders::new();
        for field in large_primes().take(self.primes) {
            let mut table = self.values(field, &mut evaluator, budget)?;
            self.grid.interpolate(field, &mut table, budget)?;
            coefficients.include(field, &table, budget)?;
        }
        let terms = coefficients.values().iter().enumerate().filter(|(_, c)| !c.is_zero());
        Ok(IntPolynomial::from_terms(terms.map(|(cell, c)| (self.grid.monomial(cell), c.clone()))))
    }

    /// The resultant at every point of the grid.
    fn values(
        &self,
        field: Field,
        evaluator: &mut Evaluator<'_>,
        budget: &Budget,
    ) -> Result<Vec<Residue>, Exhausted> {
        let mut table = vec![Residue::ZERO; self.grid.cells()];
        let mut denominators = vec![field.one(); self.grid.cells()];
        let (mut point, mut cell) = (vec![0; self.grid.axes().len()], 0);
        let (mut a, mut b) = (Vec::new(), Vec::new());
        budget.spend(evaluator.reduce(field) + self.grid.cells() as u64)?;
        let mut changed = Some(point.len());
        while let Some(axes) = changed {
            budget.spend(self.point_cost() + evaluator.update(field, &point[..axes]))?;
            let (left, right) = evaluator.levels[0].values.split_at(self.a.len());
            left.clone_into(&mut a);
            right.clone_into(&mut b);
            [table[cell], denominators[cell]] = field.resultant(&mut a, &mut b);
            changed = self.grid.advance(&mut point, &mut cell).map(|axis| axis + 1);
        }
        field.invert_all(&mut denominators);
        table.iter_mut().zip(denominators).for_each(|(value, d)| *value = field.mul(*value, d));
        Ok(table)
    }
}

/// A bound on the degree of the resultant, by a measure of the degree of a coefficient.
///
/// The resultant has degree n in the coefficients of `a`, m in those of `b`, and weight m n in
/// their indices. So any weight can be given to the eliminated variable, and taken off again.
fn degree_bound(
    a: &[IntPolynomial],
    b: &[IntPolynomial],
    degree: impl Fn(&IntPolynomial) -> u32,
) -> usize {
    let (m, n) = (a.len() as i64 - 1, b.len() as i64 - 1);
    let [a, b] = [a, b].map(|coefficients| {
        let present = coefficients.iter().zip(0..).filter(|(c, _)| !c.is_zero());
        present.map(|(c, index)| (i64::from(degree(c)), index)).collect::<Vec<_>>()
    });
    let bound = |weight: i64| {
        let highest = |terms: &[(i64, i64)]| {
            terms.iter().map(|(degree, index)| degree + weight * index).max().unwrap_or(0)
        };
        n * highest(&a) + m * highest(&b) - weight * m * n
    };
    (-2..=2).map(bound).min().unwrap_or(0).max(0) as usize
}

/// The bit length of the sum of the squared 1-norms of the coefficients.
fn row_bits(coefficients: &[IntPolynomial]) -> u64 {
    let norm = |c: &IntPolynomial| c.terms().iter().map(|term| term.1.abs()).sum::<Integer>();
    coefficients.iter().map(|c| norm(c).pow(2)).sum::<Integer>().bits()
}

/// Evaluates all coefficients at a point, redoing only the work for the coordinates that changed.
struct Evaluator<'a> {
    /// Level k has the terms in the first k variables, with values put in for the others.
    levels: Vec<Level>,
    /// The exact coefficients of the last level.
    exact: Vec<&'a Integer>,
    powers: Vec<Residue>,
}

#[derive(Default)]
struct Level {
    values: Vec<Residue>,
    /// For each term, its exponent of the level's last variable and its place one level down.
    targets: Vec<(u32, usize)>,
    degree: u32,
}

impl<'a> Evaluator<'a> {
    fn new(plan: &Interpolation<'a>) -> Self {
        let (mut keys, mut exact) = (Vec::new(), Vec::new());
        for (index, coefficient) in plan.a.iter().chain(plan.b).enumerate() {
            for (monomial, c) in coefficient.terms() {
                keys.push((index, monomial.clone()));
                exact.push(c);
            }
        }
        let mut levels = Vec::new();
        for (position, axis) in plan.grid.axes().iter().enumerate().rev() {
            let mut lower: Vec<_> = keys.iter().map(|(i, m)| (*i, m.without(axis.var))).collect();
            let images = lower.clone();
            lower.sort_unstable();
            lower.dedup();
            let place = |image: &(usize, _)| match position {
                0 => image.0,
                _ => lower.partition_point(|key| key < image),
            };
            let exponents = keys.iter().map(|key| key.1.degree_in(axis.var));
            levels.push(Level {
                values: vec![Residue::ZERO; keys.len()],
                targets: exponents.clone().zip(images.iter().map(place)).collect(),
                degree: exponents.max().unwrap_or(0),
            });
            keys = lower;
        }
        if levels.is_empty() {
            const ZERO: &Integer = &Integer::zero();
            let constants = plan.a.iter().chain(plan.b);
            exact = constants.map(|c| c.leading_term().map_or(ZERO, |term| &term.1)).collect();
        }
        let values = vec![Residue::ZERO; plan.a.len() + plan.b.len()];
        levels.push(Level { values, ..Level::default() });
        levels.reverse();
        Self { levels, exact, powers: Vec::new() }
    }

    /// Starts on a new prime, and returns the work done.
    fn reduce(&mut self, field: Field) -> u64 {
        let last = self.levels.len() - 1;
        self.levels[last].values = self.exact.iter().map(|c| field.reduce(c)).collect();
        self.exact.iter().map(|c| 1 + c.bits() / 128).sum()
    }

    /// Puts in new values for the first coordinates, and returns the work done.
    fn update(&mut self, field: Field, coordinates: &[usize]) -> u64 {
        let mut cost = 0;
        for (axis, &coordinate) in coordinates.iter().enumerate().rev() {
            let (lower, upper) = self.levels.split_at_mut(axis + 1);
            let (sums, level) = (&mut lower[axis].values, &upper[0]);
            let node = field.element(coordinate as u64);
            let powers = std::iter::successors(Some(field.one()), |&p| Some(field.mul(p, node)));
            self.powers.clear();
            self.powers.extend(powers.take(level.degree as usize + 1));
            sums.fill(Residue::ZERO);
            for (&value, &(exponent, place)) in level.values.iter().zip(&level.targets) {
                sums[place] =
                    field.add(sums[place], field.mul(value, self.powers[exponent as usize]));
            }
            cost += field_cost(level.values.len() + self.powers.len());
        }
        cost
    }
}
