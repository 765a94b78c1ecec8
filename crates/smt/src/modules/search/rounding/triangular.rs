//! Solving equations one root at a time, so that values may be irrational.
//!
//! An equation with one open variable gives it the root nearest to its approximate value. When
//! there is no such equation, a variable is rounded: first those that no equation is waiting for.

use boxwood_budget::{Budget, Exhausted};
use boxwood_cad::{Algebraic, roots_at};
use boxwood_num::Relation;
use boxwood_poly::{Polynomial, Var};

use super::simplest;
use crate::modules::search::flat::Expansion;
use crate::modules::search::system::{Condition, System};

struct Equation<'a> {
    polynomial: &'a Polynomial,
    /// Each variable, with what speaks for solving for it.
    variables: Vec<(usize, f64)>,
}

/// A point near `near` that satisfies the equations that could be solved.
pub(super) fn solve(
    system: &System,
    conditions: &[Condition],
    near: &[f64],
    tolerance: f64,
    budget: &Budget,
) -> Result<Option<Vec<Algebraic>>, Exhausted> {
    let equations = conditions.iter().filter(|condition| condition.relation == Relation::Equal);
    let mut equations: Vec<_> = equations.map(|&c| Equation::new(system, c, near)).collect();
    let mut order = rounding_order(&equations, near.len(), budget)?.into_iter();
    let mut values: Vec<Option<Algebraic>> = vec![None; near.len()];
    loop {
        budget.spend(
            equations.iter().map(|equation| 1 + equation.variables.len() as u64 / 4).sum(),
        )?;
        let ready = (0..equations.len()).find_map(|i| Some((i, equations[i].only_open(&values)?)));
        if let Some((position, var)) = ready {
            let value = |var: Var| values[var.index()].clone().expect("only one variable is open");
            let polynomial = equations.swap_remove(position).polynomial;
            if let Some(roots) = roots_at(polynomial, Var::new(var), value, budget)? {
                let distance = |root: &Algebraic| (root.to_f64() - near[var]).abs();
                values[var] = roots.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
                if values[var].is_none() {
                    return Ok(None);
                }
            }
        } else if let Some(var) = order.find(|&var| values[var].is_none()) {
            values[var] = Some(simplest(near[var], tolerance).into());
        } else {
            return Ok(values.into_iter().collect());
        }
    }
}

impl<'a> Equation<'a> {
    fn new(system: &'a System, condition: Condition, near: &[f64]) -> Self {
        let (flat, mut expansion) = (system.flat(condition), Expansion::default());
        flat.expand(near, &mut expansion);
        let slopes: Vec<_> = flat.gradient(near, &expansion, [1.0; 2]).collect();
        let polynomial = system.exact(condition);
        // A steep slope keeps the root near, a low degree keeps it simple, and a value that is
        // simple already is better left as it is.
        let merit = |pieces: &[(usize, f64)]| {
            let (var, slope) = (pieces[0].0, pieces.iter().map(|piece| piece.1).sum::<f64>());
            let is_simple = (near[var] * 12.0 - (near[var] * 12.0).round()).abs() < 1e-9;
            let degree = f64::from(polynomial.degree_in(Var::new(var)));
            (var, slope.abs() / degree.powi(6) * if is_simple { 1e-6 } else { 1.0 })
        };
        Self { polynomial, variables: slopes.chunk_by(|a, b| a.0 == b.0).map(merit).collect() }
    }

    fn only_open(&self, values: &[Option<Algebraic>]) -> Option<usize> {
        let mut open =
            self.variables.iter().map(|entry| entry.0).filter(|&var| values[var].is_none());
        open.next().filter(|_| open.next().is_none())
    }
}

/// The variables in the order in which to round them. A variable that occurs in one equation only
/// can be solved for after all others, which takes that equation out of the way.
fn rounding_order(
    equations: &[Equation<'_>],
    count: usize,
    budget: &Budget,
) -> Result<Vec<usize>, Exhausted> {
    let mut occurrences = vec![0usize; count];
    equations.iter().flat_map(|e| &e.variables).for_each(|entry| occurrences[entry.0] += 1);
    let (mut pending, mut reserved): (Vec<_>, _) = (equations.iter().collect(), vec![false; count]);
    loop {
        let before = pending.len();
        budget.spend(pending.iter().map(|equation| equation.variables.len() as u64).sum())?;
        pending.retain(|equation| {
            let own = equation
                .variables
                .iter()
                .filter(|&&(var, merit)| occurrences[var] == 1 && merit > 0.0);
            let Some(&(var, _)) = own.max_by(|a, b| a.1.total_cmp(&b.1)) else { return true };
            reserved[var] = true;
            equation.variables.iter().for_each(|entry| occurrences[entry.0] -= 1);
            false
        });
        if pending.len() == before {
            break;
        }
    }
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by_key(|&var| (reserved[var], std::cmp::Reverse(occurrences[var])));
    Ok(order)
}
