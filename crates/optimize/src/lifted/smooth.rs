//! The lifted model as a smooth program: values, sparse gradients and second derivatives at a
//! point, in plain floating point. And the proved bound that multipliers for its rows give.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::Workspace;
use boxwood_interval::Interval;

use super::{Definition, Lifted};

/// A pair of operands with more pairs of variables than this is left out of the second derivatives.
const MAX_BLOCK: usize = 250_000;
/// So is all that comes after this many entries.
const MAX_ENTRIES: usize = 3_000_000;

/// A point, with every column's value there, and a multiplier for each row.
pub(crate) struct Multipliers {
    pub(crate) values: Vec<f64>,
    pub(crate) rows: Vec<f64>,
}

/// Derivatives of the columns of one model by its variables.
pub(crate) struct Derivatives {
    /// Where each column's gradient starts in `variables` and `slopes`.
    starts: Vec<usize>,
    variables: Vec<usize>,
    slopes: Vec<f64>,
    pub(crate) values: Vec<f64>,
    /// Where each column's operands start in `partials`, its first derivatives by them.
    partial_starts: Vec<usize>,
    partials: Vec<(usize, f64)>,
    /// Pairs of operands `[column, a, b]` by which a column has a second derivative.
    blocks: Vec<[usize; 3]>,
    /// The second derivative of each curve.
    bends: Vec<f64>,
    dense: Vec<f64>,
    workspace: Workspace,
    cost: u64,
}

impl Derivatives {
    pub(crate) fn new(lifted: &Lifted, budget: &Budget) -> Result<Self, Exhausted> {
        let definitions = &lifted.definitions[..lifted.stated_columns];
        let (mut starts, mut variables) = (vec![0], Vec::new());
        let (mut blocks, mut entries, mut cost) = (Vec::new(), 0, 0);
        for (column, definition) in definitions.iter().enumerate() {
            let of = |operand: usize| &variables[starts[operand]..starts[operand + 1]];
            let mut support: Vec<usize> = definition.operands().flat_map(of).copied().collect();
            support.extend((column < lifted.variable_count).then_some(column));
            budget.spend(10 + 4 * support.len() as u64)?;
            cost += 3 + support.len() as u64 / 2;
            support.sort_unstable();
            support.dedup();
            let pairs = match *definition {
                Definition::Product(a, b) => vec![(a, b)],
                Definition::Quotient(a, b) if a != b => vec![(a, b), (b, b)],
                Definition::Curve(_, a) => vec![(a, a)],
                _ => Vec::new(),
            };
            for (a, b) in pairs {
                let size = of(a).len() * of(b).len();
                if size <= MAX_BLOCK && entries + size <= MAX_ENTRIES {
                    entries += size;
                    blocks.push([column, a, b]);
                }
            }
            variables.extend(support);
            starts.push(variables.len());
        }
        Ok(Self {
            slopes: vec![0.0; variables.len()],
            starts,
            variables,
            values: Vec::new(),
            partial_starts: Vec::new(),
            partials: Vec::new(),
            blocks,
            bends: vec![0.0; definitions.len()],
            dense: vec![0.0; lifted.variable_count],
            workspace: Workspace::new(),
            cost: cost + entries as u64 / 4,
        })
    }

    /// The work of one round of all derivatives.
    pub(crate) fn cost(&self) -> u64 {
        self.cost
    }

    /// Computes the values of the columns. One that is undefined is not finite.
    pub(crate) fn evaluate(&mut self, lifted: &Lifted, point: &[f64]) {
        let Self { values, partials, partial_starts, .. } = self;
        values.clear();
        partials.clear();
        partial_starts.clear();
        for (column, definition) in lifted.definitions[..lifted.stated_columns].iter().enumerate() {
            partial_starts.push(partials.len());
            values.push(match *definition {
                Definition::Variable => point[column],
                Definition::Sum(ref sum) => {
                    partials.extend(sum.terms.iter().map(|&(j, c)| (j, c.lo())));
                    sum.terms.iter().fold(sum.constant.lo(), |s, &(j, c)| s + c.lo() * values[j])
                }
                Definition::Product(a, b) => {
                    partials.extend([(a, values[b]), (b, values[a])]);
                    values[a] * values[b]
                }
                Definition::Quotient(a, b) => {
                    let quotient = values[a] / values[b];
                    partials.extend([(a, 1.0 / values[b]), (b, -quotient / values[b])]);
                    quotient
                }
                Definition::Curve(curve, a) => {
                    let [value, slope, bend] = curve.approximate(values[a]);
                    partials.push((a, tame(slope)));
                    self.bends[column] = tame(bend);
                    value
                }
                Definition::Opaque(ref tape) => {
                    let mut evaluation = tape.evaluate(point, &mut self.workspace);
                    let slopes = evaluation.gradient(0).iter().copied().map(tame);
                    partials.extend(tape.slots().iter().copied().zip(slopes));
                    evaluation.value(0)
                }
            });
        }
        partial_starts.push(partials.len());
    }

    /// Computes the gradients at the point last evaluated.
    pub(crate) fn differentiate(&mut self) {
        let Self { starts, variables, slopes, dense, partials, partial_starts, .. } = self;
        slopes[..dense.len()].fill(1.0);
        for column in dense.len()..starts.len() - 1 {
            for &(operand, partial) in &partials[partial_starts[column]..partial_starts[column + 1]]
            {
                for at in starts[operand]..starts[operand + 1] {
                    dense[variables[at]] += partial * slopes[at];
                }
            }
            for at in starts[column]..starts[column + 1] {
                slopes[at] = std::mem::take(&mut dense[variables[at]]);
            }
        }
    }

    /// Each variable that a column depends on, with the slope along it.
    pub(crate) fn gradient(&self, column: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        let span = self.starts[column]..self.starts[column + 1];
        self.variables[span.clone()].iter().copied().zip(self.slopes[span].iter().copied())
    }

    /// Lists the second derivatives of `Σ weight·column`, always in one order. Entries for the same
    /// two variables add up, and each stands for its mirror image too. The weights are used up.
    pub(crate) fn hessian(
        &self,
        lifted: &Lifted,
        weights: &mut [f64],
        mut entry: impl FnMut(usize, usize, f64),
    ) {
        for column in (0..self.values.len()).rev() {
            let (weight, starts) = (weights[column], &self.partial_starts);
            let partials = &self.partials[starts[column]..starts[column + 1]];
            if weight != 0.0 {
                partials
                    .iter()
                    .for_each(|&(operand, partial)| weights[operand] += weight * partial);
            }
        }
        for &[column, a, b] in &self.blocks {
            let bend = match lifted.definitions[column] {
                Definition::Quotient(..) if a == b => {
                    2.0 * self.values[column] / self.values[b].powi(2)
                }
                Definition::Quotient(..) => -self.values[b].powi(-2),
                Definition::Product(..) => 1.0,
                _ => self.bends[column],
            };
            let weight = tame(weights[column] * bend);
            for (i, u) in self.gradient(a) {
                for (j, v) in self.gradient(b).take_while(|&(j, _)| a != b || j <= i) {
                    entry(i, j, if a != b && i == j { 2.0 } else { 1.0 } * weight * u * v);
                }
            }
        }
    }

    pub(crate) fn column_count(&self) -> usize {
        self.bends.len()
    }
}

fn tame(derivative: f64) -> f64 {
    if derivative.is_nan() { 0.0 } else { derivative.clamp(-1e30, 1e30) }
}

impl Lifted {
    /// Encloses the objective at the feasible points of a box, from any multipliers.
    ///
    /// The objective is the Lagrangian `f + Σ y·row`, less `Σ y·row`, whose range is known. Going
    /// backwards, each nonlinear column in the Lagrangian is replaced by its tangent at the given
    /// point and an enclosure of Taylor's remainder, until only variables are left. Where the
    /// weight of a curve has the sign of its bend, the remainder is not negative and costs nothing.
    /// That is the composition rule for convex functions, so on a convex problem the multipliers
    /// of a local minimum prove it global.
    pub(crate) fn lagrangian_bound(&self, bounds: &[Interval], at: &Multipliers) -> Interval {
        let mut weights = vec![Interval::ZERO; self.stated_columns];
        let mut total = Interval::ZERO;
        weights[self.objective] = Interval::ONE;
        for (&(column, _), &y) in self.rows.iter().zip(&at.rows) {
            let end = if y > 0.0 { bounds[column].hi() } else { bounds[column].lo() };
            if y.is_finite() && end.is_finite() {
                weights[column] += Interval::point(y);
                total -= bounds[column] * y;
            }
        }
        for (column, definition) in self.definitions[..self.stated_columns].iter().enumerate().rev()
        {
            let weight = weights[column];
            let near = |j: usize| Some(at.values[j]).filter(|x| x.is_finite()).map(Interval::point);
            let rest = match *definition {
                _ if weight == Interval::ZERO => continue,
                Definition::Sum(ref sum) => {
                    sum.terms.iter().for_each(|&(j, c)| weights[j] += weight * c);
                    Some(sum.constant)
                }
                Definition::Product(a, b) => near(a).zip(near(b)).map(|(p, q)| {
                    weights[a] += weight * q;
                    weights[b] += weight * p;
                    (bounds[a] - p) * (bounds[b] - q) - p * q
                }),
                Definition::Curve(curve, a) => near(a).and_then(|p| {
                    let (value, span) = (curve.enclose(p), bounds[a].hull(p));
                    let slope = curve.derivatives(p, value)?.0;
                    let bend = curve.derivatives(span, curve.enclose(span))?.1;
                    (value.is_bounded() && slope.is_bounded()).then(|| {
                        weights[a] += weight * slope;
                        value - slope * p + bend * (bounds[a] - p).sqr() / 2.0
                    })
                }),
                _ => None,
            };
            total += weight * rest.unwrap_or(bounds[column]);
        }
        if total.is_empty() { Interval::ENTIRE } else { total }
    }
}
