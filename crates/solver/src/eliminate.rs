//! Quantifier elimination.

use boxwood_budget::Budget;
use boxwood_exists_forall as exists_forall;
use boxwood_expr::{Expr, IntoExpr};

use crate::{Options, Reason, Solver};

impl Solver {
    /// A formula without quantifiers that is true exactly where `formula` is. It is made of
    /// comparisons of polynomials, and is as short as can be found with a moderate effort. The
    /// assertions play no part.
    ///
    /// # Errors
    /// If the budget runs out, or a quantifier ranges over transcendental terms or many integers.
    ///
    /// # Panics
    /// If the formula belongs to another solver.
    pub fn eliminate(
        &self,
        formula: impl IntoExpr,
        options: &Options,
        budget: &Budget,
    ) -> Result<Expr<'_>, Reason> {
        let (context, options) = (self.context(), options.exists_forall());
        let formula = formula.into_expr(context).term();
        let found = exists_forall::eliminate(&mut context.terms_mut(), formula, &options, budget);
        found.map(|term| context.expr(term)).map_err(Reason::of_quantifiers)
    }
}
