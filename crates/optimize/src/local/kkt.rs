//! The Newton system of the interior-point method.
//!
//! Its matrix is `[H + Σ, Jᵀ; J, -D]`, for the Hessian `H` of the Lagrangian, the Jacobian `J` of
//! the rows and positive diagonals `Σ` and `D`. A step is one of descent only if there is one
//! negative eigenvalue for each row, so a multiple of the identity is added to `H` until there is.

use boxwood_budget::{Budget, Exhausted};
use boxwood_simplex::sparse::Ldl;

use crate::lifted::{Derivatives, Lifted};

/// The least shift of the diagonal, which keeps dependent rows and free variables from making the
/// matrix singular.
const REGULARISATION: f64 = 1e-9;

pub(super) struct Kkt {
    /// The diagonal, the Jacobian by rows, and then the Hessian.
    pattern: Vec<(usize, usize)>,
    entries: Vec<f64>,
    variables: usize,
    factors: Ldl,
    last_shift: f64,
}

impl Kkt {
    /// `derivatives` must have been evaluated at some point.
    pub(super) fn new(
        lifted: &Lifted,
        derivatives: &Derivatives,
        variables: usize,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let size = variables + lifted.rows().len();
        let mut pattern: Vec<_> = (0..size).map(|i| (i, i)).collect();
        for (row, &(column, _)) in lifted.rows().iter().enumerate() {
            pattern.extend(derivatives.gradient(column).map(|(j, _)| (variables + row, j)));
        }
        let mut weights = vec![0.0; derivatives.column_count()];
        derivatives.hessian(lifted, &mut weights, |i, j, _| pattern.push((i, j)));
        let factors = Ldl::new(size, &pattern, budget)?;
        Ok(Self { pattern, entries: Vec::new(), variables, factors, last_shift: 0.0 })
    }

    /// Takes in a matrix. An index that is not `is_free` keeps only its diagonal. `scales` multiply
    /// the rows, and `weights` the columns of the Lagrangian.
    pub(super) fn load(
        &mut self,
        (lifted, derivatives): (&Lifted, &Derivatives),
        diagonal: &[f64],
        (scales, weights): (&[f64], &mut [f64]),
        is_free: &[bool],
    ) {
        let entries = &mut self.entries;
        diagonal.clone_into(entries);
        for (&(column, _), scale) in lifted.rows().iter().zip(scales) {
            let entry = |(j, slope): (usize, f64)| if is_free[j] { scale * slope } else { 0.0 };
            entries.extend(derivatives.gradient(column).map(entry));
        }
        derivatives.hessian(lifted, weights, |i, j, entry| {
            entries.push(if is_free[i] && is_free[j] { entry } else { 0.0 });
        });
    }

    /// Solves for the step in place. Returns whether that was possible.
    pub(super) fn solve(&mut self, vector: &mut [f64], budget: &Budget) -> Result<bool, Exhausted> {
        let rows = vector.len() - self.variables;
        self.entries[self.variables..vector.len()].iter_mut().for_each(|d| *d -= REGULARISATION);
        let (mut applied, mut shift) = (0.0, REGULARISATION);
        loop {
            budget.spend(self.factors.cost() / 2)?;
            self.entries[..self.variables].iter_mut().for_each(|d| *d += shift - applied);
            applied = shift;
            if self.factors.factor(&self.entries) == Some(rows) {
                break;
            } else if shift > 1e12 {
                return Ok(false);
            }
            shift = match self.last_shift {
                0.0 => (100.0 * shift).max(1e-4),
                last => (8.0 * shift).max(last / 5.0),
            };
        }
        if shift > REGULARISATION {
            self.last_shift = shift;
        }
        let mut residual = vector.to_vec();
        self.factors.solve(vector);
        for (&(i, j), entry) in self.pattern.iter().zip(&self.entries) {
            residual[i] -= entry * vector[j];
            residual[j] -= if i == j { 0.0 } else { entry * vector[i] };
        }
        self.factors.solve(&mut residual);
        vector.iter_mut().zip(residual).for_each(|(x, correction)| *x += correction);
        budget.spend(self.pattern.len() as u64 / 2)?;
        Ok(vector.iter().all(|x| x.is_finite()))
    }

    pub(super) fn restart(&mut self) {
        self.last_shift = 0.0;
    }
}
