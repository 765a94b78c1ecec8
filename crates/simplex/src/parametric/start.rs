//! A first solution of the equations, or the proof that there is none.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Rational;

use super::Program;
use crate::{Bound, Conflict, Feasibility, Side, Simplex, Variable};

/// A Farkas multiplier for each equation.
type Multipliers = Vec<Rational>;

/// A basic solution of the equations. The incremental solver gives one, as its nonbasic variables
/// start at their only bound, zero, and stay there.
pub(super) fn find_vertex(
    program: &Program,
    budget: &Budget,
) -> Result<Result<Vec<Rational>, Multipliers>, Exhausted> {
    let mut simplex = Simplex::new();
    let mut fixed = Vec::new();
    for _ in &program.costs {
        fixed.push((simplex.add_variable(), Side::Lower, Rational::zero()));
    }
    for equation in &program.equations {
        let terms = equation.terms.iter().map(|(j, a)| (Variable(*j as u32), a.clone()));
        let row = simplex.add_row(&terms.collect::<Vec<_>>());
        fixed.extend(Side::BOTH.map(|side| (row, side, equation.value.clone())));
    }
    let asserted = (fixed.into_iter())
        .try_for_each(|(v, side, value)| simplex.assert_bound(v, side, Bound::weak(value), 0));
    let feasibility = match asserted {
        Ok(()) => simplex.check(budget)?,
        Err(conflict) => Feasibility::Infeasible(conflict),
    };
    Ok(match feasibility {
        Feasibility::Feasible => Ok(simplex.model()),
        Feasibility::Infeasible(conflict) => Err(equation_multipliers(program, &conflict)),
    })
}

fn equation_multipliers(program: &Program, conflict: &Conflict) -> Multipliers {
    let mut multipliers = vec![Rational::zero(); program.equations.len()];
    for premise in conflict.premises() {
        if let Some(equation) = premise.variable.index().checked_sub(program.costs.len()) {
            let weight = &premise.multiplier;
            multipliers[equation] =
                if premise.side == Side::Lower { weight.clone() } else { -weight };
        }
    }
    multipliers
}
