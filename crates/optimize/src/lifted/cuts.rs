//! Cuts: rows that are added only once the relaxation's minimum breaks them.
//!
//! Each family rests on one inequality that holds for any value of its parameters. The parameters
//! are chosen in floating point, and the coefficients are then enclosed for them.

use std::sync::Arc;

use boxwood_interval::{Interval, Unary};

use super::envelopes::{Cutter, corners};
use super::program::{Cut, round_coefficient};
use super::{Curve, Definition};
use crate::geometry::{at_least, extent};

/// A cut must be broken by this share of the range of the column that it is for.
const VIOLATION: f64 = 1e-4;

impl Cutter<'_> {
    /// Adds a cut whose coefficients are known by enclosures. Negligible ones are dropped.
    pub(super) fn add_enclosed(
        &mut self,
        owner: Option<usize>,
        terms: &[(usize, Interval)],
        mut range: Interval,
    ) {
        let size = |&(column, c): &(usize, Interval)| c.mag() * self.bounds[column].width();
        let largest = terms.iter().map(size).filter(|size| size.is_finite()).fold(0.0, f64::max);
        let mut combination = Vec::new();
        for term @ &(column, exact) in terms {
            let mut chosen = 0.0;
            if size(term) > 1e-9 * largest {
                chosen = round_coefficient(exact, self.bounds[column], range);
                combination.push((column, chosen));
            }
            range -= (exact - chosen) * self.bounds[column];
        }
        let cut = Arc::new(Cut { owner, combination, range });
        self.program.add_cut(self.lifted, self.bounds, cut);
    }

    /// The envelopes of a row times a variable, whose product is a sum of other columns.
    pub(super) fn multiply_rows(&mut self, values: &[f64]) {
        for &[product, row, variable] in &self.lifted.row_products {
            let least = VIOLATION * extent(self.bounds[product]).min(1.0 + values[product].abs());
            for (p, q, range) in corners(self.bounds[row], self.bounds[variable]) {
                let combination = [(product, 1.0), (row, -q), (variable, -p)];
                let activity: f64 = combination.iter().map(|&(j, c)| c * values[j]).sum();
                if activity < range.lo() - least || activity > range.hi() + least {
                    let cut = Arc::new(Cut { owner: None, combination: combination.into(), range });
                    self.program.add_cut(self.lifted, self.bounds, cut);
                }
            }
        }
    }

    /// `(α a + β b - γ)² >= 0`, written with the columns of `ab`, `a²` and `b²`. The best `(α, β)`
    /// is the lesser eigenvector of the errors of those columns.
    pub(super) fn square_pairs(&mut self, values: &[f64]) {
        for &[product, first, second] in &self.lifted.minors {
            let Definition::Product(a, b) = self.lifted.definitions[product] else { continue };
            let [u, v] = [a, b].map(|j| extent(self.bounds[j]).min(1e3 * (1.0 + values[j].abs())));
            let p = (values[first] - values[a] * values[a]) / (u * u);
            let r = (values[second] - values[b] * values[b]) / (v * v);
            let q = (values[product] - values[a] * values[b]) / (u * v);
            let least = (p + r) / 2.0 - ((p - r) / 2.0).hypot(q);
            if least < -10.0 * VIOLATION && q.abs() > VIOLATION {
                let (alpha, beta) = if p < r { (least - r, q) } else { (q, least - p) };
                let (alpha, beta) = (alpha / u, beta / v);
                let gamma = alpha * values[a] + beta * values[b];
                let [alpha, beta, gamma] = [alpha, beta, gamma].map(Interval::point);
                let terms = [
                    (first, alpha.sqr()),
                    (second, beta.sqr()),
                    (product, 2.0 * alpha * beta),
                    (a, -2.0 * alpha * gamma),
                    (b, -2.0 * beta * gamma),
                ];
                self.add_enclosed(Some(product), &terms, Interval::NON_NEGATIVE - gamma.sqr());
            }
        }
    }

    /// Tangent planes of convex functions of several columns, where `wanted`, given the column and
    /// how far its value lies below the function.
    pub(super) fn add_planes(&mut self, values: &[f64], wanted: impl Fn(usize, f64) -> bool) {
        for &column in &self.lifted.program_columns {
            let wanted = |exact: f64| wanted(column, exact - values[column]);
            match self.lifted.definitions[column] {
                _ if !self.lifted.sides[column].lower => {}
                Definition::Curve(Curve::Plain(Unary::Sqrt), sum) => {
                    _ = self.norm(column, sum, values, wanted);
                }
                Definition::Curve(Curve::LN, sum) => {
                    _ = self.log_sum_exp(column, sum, values, wanted);
                }
                Definition::Quotient(square, divisor) if self.bounds[divisor].lo() >= 0.0 => {
                    // u²/y >= 2 t u - t² y for y > 0.
                    let Some(base) = self.base_of(square, Unary::Powi(2)) else { continue };
                    let t = values[base] / values[divisor];
                    if t.is_finite() && wanted(t * values[base]) {
                        let t = Interval::point(t);
                        let terms = [(column, Interval::ONE), (base, -2.0 * t), (divisor, t.sqr())];
                        self.add_enclosed(Some(column), &terms, Interval::NON_NEGATIVE);
                    }
                }
                _ => {}
            }
        }
    }

    fn base_of(&self, column: usize, function: Unary) -> Option<usize> {
        match self.lifted.definitions[column] {
            Definition::Curve(curve, base) if curve == Curve::Plain(function) => Some(base),
            _ => None,
        }
    }

    /// The weights `w > 0`, the columns `u` and the constant `c >= 0` of `c + Σ w f(u)`.
    fn weighted(&self, sum: usize, function: Unary) -> Option<(Vec<(Interval, usize)>, Interval)> {
        let Definition::Sum(sum) = &self.lifted.definitions[sum] else { return None };
        let part = |&(column, weight): &(usize, Interval)| {
            Some((weight, self.base_of(column, function).filter(|_| weight.lo() > 0.0)?))
        };
        let parts = sum.terms.iter().map(part).collect::<Option<_>>()?;
        (sum.constant.lo() >= 0.0).then_some((parts, sum.constant))
    }

    /// Cauchy and Schwarz: `sqrt(c + Σ w u²) · sqrt(c + Σ w p²) >= c + Σ w p u` for any `p`.
    fn norm(
        &mut self,
        column: usize,
        sum: usize,
        values: &[f64],
        wanted: impl Fn(f64) -> bool,
    ) -> Option<()> {
        let (parts, constant) = self.weighted(sum, Unary::Powi(2))?;
        let squares = parts.iter().map(|&(w, u)| w * Interval::point(values[u]).sqr());
        let length = (squares.sum::<Interval>() + constant).sqrt();
        (length.lo() > 0.0 && wanted(length.mid())).then(|| {
            let slopes = parts.iter().map(|&(w, u)| (u, -w * values[u] / length));
            let terms: Vec<_> = slopes.chain([(column, Interval::ONE)]).collect();
            self.add_enclosed(Some(column), &terms, Interval::NON_NEGATIVE + constant / length);
        })
    }

    /// `ln(c + Σ w exp(u))` is convex, so it lies above its tangent plane at any `p`.
    fn log_sum_exp(
        &mut self,
        column: usize,
        sum: usize,
        values: &[f64],
        wanted: impl Fn(f64) -> bool,
    ) -> Option<()> {
        let (parts, constant) = self.weighted(sum, Unary::Exp)?;
        let mass = |&(w, u): &(Interval, usize)| w * Interval::point(values[u]).exp();
        let total = parts.iter().map(mass).sum::<Interval>() + constant;
        (total.lo() > 0.0 && total.is_bounded() && wanted(total.ln().mid())).then(|| {
            let mut terms: Vec<_> =
                parts.iter().map(|part| (part.1, -mass(part) / total)).collect();
            let offset = total.ln() + terms.iter().map(|&(u, c)| c * values[u]).sum::<Interval>();
            terms.push((column, Interval::ONE));
            self.add_enclosed(Some(column), &terms, at_least(offset.lo()));
        })
    }
}
