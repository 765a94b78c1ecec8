//! Solutions far out along a direction in which one monomial dominates each polynomial.
//!
//! At `x_i = ±t^(w_i)`, a monomial with the exponents `e` grows like `t^(w . e)`. If a term of the
//! wanted sign outgrows all terms of the other sign in every inequality, they all hold for large
//! `t`. That is a linear condition on `w`, whose rows are added as they are found violated. One
//! equation is allowed: between a point where it is negative and one where it is positive lies a
//! root. After Fontaine, Ogawa, Sturm and Vu, "Subtropical Satisfiability".

use boxwood_budget::{Budget, Exhausted};
use boxwood_cad::{Algebraic, roots_at, sign_at};
use boxwood_num::{Integer, Rational, Relation, Sign};
use boxwood_poly::{Monomial, Var};
use boxwood_simplex::{Bound, Feasibility, Side, Simplex, Variable};
use fastrand::Rng;

use super::system::{Condition, System};

/// The largest power of two that a coordinate may be.
const MAX_EXPONENT: f64 = 256.0;
/// Terms tried as the dominant one of a polynomial, for one choice of signs.
const MAX_CANDIDATES: usize = 400;

/// A solution, for one random choice of the signs that the bounds leave open.
pub(super) fn solve(
    system: &System,
    conditions: &[Condition],
    rng: &mut Rng,
    budget: &Budget,
) -> Result<Option<Vec<Algebraic>>, Exhausted> {
    let (equations, mut inequalities): (Vec<Condition>, Vec<_>) =
        conditions.iter().partition(|condition| condition.relation == Relation::Equal);
    let ranges = system.ranges(conditions.iter().copied());
    let negative: Vec<_> =
        ranges.iter().map(|r| r.hi <= 0.0 || (r.lo < 0.0 && rng.bool())).collect();
    rng.shuffle(&mut inequalities);
    let equation = match equations[..] {
        [] => return dominated_point(system, &inequalities, &negative, budget),
        [equation] => equation,
        _ => return Ok(None),
    };
    let mut ends = Vec::new();
    for relation in [Relation::Less, Relation::Greater] {
        let side = [&inequalities[..], &[Condition { relation, ..equation }]].concat();
        let Some(end) = dominated_point(system, &side, &negative, budget)? else { return Ok(None) };
        ends.push(end);
    }
    root_between(system, conditions, equation, &ends[0], &ends[1], budget)
}

/// Changes one coordinate after another from `below` to `above`, and tries the roots of the
/// equation on the edge where its sign changes.
fn root_between(
    system: &System,
    conditions: &[Condition],
    equation: Condition,
    below: &[Algebraic],
    above: &[Algebraic],
    budget: &Budget,
) -> Result<Option<Vec<Algebraic>>, Exhausted> {
    let (polynomial, mut point) = (system.exact(equation), below.to_vec());
    for var in 0..point.len() {
        point[var] = above[var].clone();
        let value = |var: Var| point[var.index()].clone();
        if sign_at(polynomial, value, budget)? != Sign::Negative {
            for root in roots_at(polynomial, Var::new(var), value, budget)?.unwrap_or_default() {
                point[var] = root;
                if system.holds(conditions, &point, budget)? {
                    return Ok(Some(point));
                }
            }
            break;
        }
    }
    Ok(None)
}

/// A point with these signs at which the inequalities hold.
fn dominated_point(
    system: &System,
    inequalities: &[Condition],
    negative: &[bool],
    budget: &Budget,
) -> Result<Option<Vec<Algebraic>>, Exhausted> {
    let mut direction = Direction::new(negative.len());
    let mut goals: Vec<Goal<'_>> = Vec::new();
    for &condition in inequalities.iter().filter(|c| c.relation != Relation::NotEqual) {
        let (mut wanted, rivals) = sort_terms(system, condition, negative, budget)?;
        if rivals.is_empty() {
            continue;
        }
        wanted.sort_by_cached_key(|monomial| -(direction.growth(monomial) * 64.0) as i64);
        wanted.truncate(MAX_CANDIDATES);
        goals.push(Goal { wanted, rivals });
        let Some(refined) = direction.refined(&mut goals, budget)? else { return Ok(None) };
        direction = refined;
    }
    let steepest = direction.weights.iter().fold(1.0, |most: f64, weight| most.max(weight.abs()));
    let mut stretch = 1.0;
    while stretch * steepest <= MAX_EXPONENT {
        let coordinate = |(weight, &negative): (&f64, &bool)| {
            let sign = Integer::from(if negative { -1 } else { 1 });
            Rational::dyadic(sign, (weight * stretch).round() as i64).into()
        };
        let point: Vec<_> = direction.weights.iter().zip(negative).map(coordinate).collect();
        if system.holds(inequalities, &point, budget)? {
            return Ok(Some(point));
        }
        stretch *= 2.0;
    }
    Ok(None)
}

/// The monomials of the terms that help an inequality, and of those that work against it.
fn sort_terms<'a>(
    system: &'a System,
    condition: Condition,
    negative: &[bool],
    budget: &Budget,
) -> Result<(Vec<&'a Monomial>, Vec<&'a Monomial>), Exhausted> {
    let (mut wanted, mut rivals) = (Vec::new(), Vec::new());
    for (monomial, c) in system.exact(condition).terms() {
        budget.spend(5)?;
        let flips = monomial.powers().iter().filter(|(var, e)| negative[var.index()] && e % 2 == 1);
        let sign = flips.fold(c.sign(), |sign, _| -sign);
        if condition.relation.holds(sign) { &mut wanted } else { &mut rivals }.push(monomial);
    }
    Ok((wanted, rivals))
}

/// The first wanted monomial has to outgrow every rival.
struct Goal<'a> {
    wanted: Vec<&'a Monomial>,
    rivals: Vec<&'a Monomial>,
}

/// The linear conditions on a direction so far, and a solution of them.
#[derive(Clone)]
struct Direction {
    simplex: Simplex,
    columns: Vec<Variable>,
    weights: Vec<f64>,
}

impl Direction {
    fn new(count: usize) -> Self {
        let mut simplex = Simplex::new();
        let columns = (0..count).map(|_| simplex.add_variable()).collect();
        Self { simplex, columns, weights: vec![0.0; count] }
    }

    fn growth(&self, monomial: &Monomial) -> f64 {
        monomial.powers().iter().map(|&(var, e)| self.weights[var.index()] * f64::from(e)).sum()
    }

    /// A direction that also meets the last goal, for the first of its monomials that can win.
    fn refined(&self, goals: &mut [Goal<'_>], budget: &Budget) -> Result<Option<Self>, Exhausted> {
        let last = goals.len() - 1;
        for candidate in 0..goals[last].wanted.len() {
            goals[last].wanted.swap(0, candidate);
            budget.spend(30 * self.simplex.variable_count() as u64)?;
            let mut refined = self.clone();
            if refined.meet(goals, budget)? {
                return Ok(Some(refined));
            }
        }
        Ok(None)
    }

    fn meet(&mut self, goals: &[Goal<'_>], budget: &Budget) -> Result<bool, Exhausted> {
        loop {
            budget.spend(goals.iter().map(|goal| goal.rivals.len() as u64).sum())?;
            let beaten = goals.iter().rev().find_map(|goal| {
                let rivals = goal.rivals.iter().map(|&rival| (self.growth(rival), rival));
                let (growth, rival) = rivals.max_by(|a, b| a.0.total_cmp(&b.0))?;
                (growth > self.growth(goal.wanted[0]) - 0.5).then_some((goal.wanted[0], rival))
            });
            let Some((winner, rival)) = beaten else { return Ok(true) };
            let exponent = |monomial: &Monomial, var| i64::from(monomial.degree_in(var));
            let lead = |var: Var| Rational::from(exponent(winner, var) - exponent(rival, var));
            let entries: Vec<_> = winner
                .lcm(rival)
                .variables()
                .map(|var| (self.columns[var.index()], lead(var)))
                .collect();
            let row = self.simplex.add_row(&entries);
            if self.simplex.assert_bound(row, Side::Lower, Bound::weak(Rational::one()), 0).is_err()
                || self.simplex.check(budget)? != Feasibility::Feasible
            {
                return Ok(false);
            }
            let model = self.simplex.model();
            budget.spend(10 * model.len() as u64)?;
            self.weights =
                self.columns.iter().map(|column| model[column.index()].to_f64()).collect();
            if self.weights.iter().any(|weight| weight.abs() > MAX_EXPONENT) {
                return Ok(false);
            }
        }
    }
}
