//! Fixing variables until the rest is linear, and solving that exactly.

use boxwood_budget::{Budget, Exhausted};
use boxwood_cad::Algebraic;
use boxwood_num::{Rational, Relation, Sign};
use boxwood_poly::{Polynomial, Var};
use boxwood_simplex::{Bound, Feasibility, Side, Simplex, Variable};

use crate::modules::search::cover::cover;
use crate::modules::search::flat::Expansion;
use crate::modules::search::system::{Condition, System};

/// A point at which the variables of a cover have the values that `fixed` gives, and the others
/// solve what remains. A disequation takes the side on which `near` lies.
pub(in crate::modules::search) fn solve_rest(
    system: &System,
    conditions: &[Condition],
    near: &[f64],
    fixed: impl Fn(usize) -> Rational,
    budget: &Budget,
) -> Result<Option<Vec<Algebraic>>, Exhausted> {
    let monomials = conditions.iter().flat_map(|&c| system.exact(c).terms()).map(|term| &term.0);
    budget.spend(3 * monomials.clone().count() as u64)?;
    // Values that are whole already lose nothing by being fixed.
    let is_whole = |var: usize| (near[var] - near[var].round()).abs() < 1e-9;
    let marked = cover(monomials, near.len(), is_whole);
    if !marked.contains(&false) {
        return Ok(None);
    }
    let values: Vec<_> = (0..near.len()).map(|var| marked[var].then(|| fixed(var))).collect();
    let mut simplex = Simplex::new();
    let columns: Vec<_> = near.iter().map(|_| simplex.add_variable()).collect();
    for &condition in conditions {
        let rest = system.exact(condition).assign(|var| values[var.index()].clone(), budget)?;
        let relation = match condition.relation {
            Relation::NotEqual if !rest.is_constant() => {
                let value =
                    system.flat(condition).evaluate(near, &mut Expansion::default()).value();
                if value < 0.0 { Relation::Less } else { Relation::Greater }
            }
            relation => relation,
        };
        if !constrain(&mut simplex, |var| columns[var.index()], &rest, relation) {
            return Ok(None);
        }
    }
    if simplex.check(budget)? != Feasibility::Feasible {
        return Ok(None);
    }
    let model = simplex.model();
    let value = |(fixed, column): (Option<Rational>, Variable)| {
        fixed.unwrap_or_else(|| model[column.index()].clone()).into()
    };
    Ok(Some(values.into_iter().zip(columns).map(value).collect()))
}

/// Asserts `linear ~ 0`, and returns false if that is contradictory at once.
fn constrain(
    simplex: &mut Simplex,
    column: impl Fn(Var) -> Variable,
    linear: &Polynomial,
    relation: Relation,
) -> bool {
    let entries = linear.terms().iter().filter_map(|(m, c)| Some((column(m.as_var()?), c.clone())));
    let (entries, constant): (Vec<_>, _) = (entries.collect(), linear.constant_term());
    let row = match &entries[..] {
        [] => return relation.holds(constant.sign()),
        [(variable, c)] if c.is_one() => *variable,
        _ => simplex.add_row(&entries),
    };
    let bound = Bound::new(-constant, !relation.holds(Sign::Zero));
    let sides = [(Side::Lower, Sign::Negative), (Side::Upper, Sign::Positive)].into_iter();
    sides
        .filter(|&(_, beyond)| !relation.holds(beyond))
        .all(|(side, _)| simplex.assert_bound(row, side, bound.clone(), 0).is_ok())
}
