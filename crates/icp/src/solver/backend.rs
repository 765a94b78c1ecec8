//! The procedure that decides the boxes which contraction cannot.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::Constraint;
use boxwood_interval::ExactInterval;
use boxwood_poly::Var;

use super::ConstraintId;

/// A decision procedure that is called on candidate boxes. The solver trusts its answers.
pub trait Backend {
    /// Decides whether `constraints` have a common solution within `bounds`.
    ///
    /// # Errors
    /// If the budget runs out.
    fn check(
        &mut self,
        constraints: &[(ConstraintId, &Constraint)],
        bounds: &[(Var, ExactInterval)],
        budget: &Budget,
    ) -> Result<BackendAnswer, Exhausted>;
}

/// What a [`Backend`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BackendAnswer {
    /// There is a solution. The backend keeps it, since it need not be rational.
    Satisfiable,
    /// There is none.
    Infeasible {
        /// The constraints that the refutation used.
        constraints: Vec<ConstraintId>,
        /// The variables whose bounds it used. With none, the whole search ends.
        bounds: Vec<Var>,
    },
    /// The backend could not tell.
    Unknown,
}
