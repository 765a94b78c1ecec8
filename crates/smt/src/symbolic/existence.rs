//! Proofs that formulas have a solution near a given point, where evaluation cannot tell.
//!
//! The formulas are reduced to comparisons, with the conditions for their terms to be defined. Then:
//!
//! 1. Equations that are linear in a variable define it, and it is replaced.
//! 2. A comparison without variables is decided by its normal form or by long intervals. One whose
//!    normal form is zero is an identity.
//! 3. What remains goes to an interval search near the point, which fixes the spare variables and
//!    proves a zero in the others by Krawczyk's test or a change of sign.
//! 4. If that fails, an equation is added that names an exact solution, such as `t = acos 0.6` or
//!    `x = pi/2`, and all begins again. An added equation only narrows what is proved.
//!
//! A normal form is right where its term is defined. The conditions for that are among the rows, and
//! concern smaller terms, so by induction every term is defined at the solution.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{BinaryFunction, Node, Sort, Term, Terms};
use boxwood_icp::{Coordinate, Decider, Verdict};
use boxwood_interval::Interval;
use boxwood_num::{Rational, Relation, Sign};
use boxwood_poly::Var;
use rustc_hash::FxHashMap;

use super::conjunction::inverted;
use super::implicant::{ByZero, implicant};
use super::{Algebra, Comparison, Conjunction, Identities, Ranges, Row, attempt, closed_forms};

/// The work of one interval search, besides an allowance for each term.
const SEARCH_WORK: (u64, u64) = (200_000, 3000);
/// How far from the point that search looks, relative to each coordinate and absolutely.
const REACH: f64 = 1.0 / 1024.0;
/// How closely, in the same sense, a closed form must match a coordinate, in successive tries.
const MATCHES: [f64; 2] = [1e-7, 3e-2];
/// Equations are solved by inverse functions at most this often.
const MAX_INVERSIONS: usize = 16;

/// Numbers for variables. As a result, it says that some solution has these coordinates.
pub(crate) type Assignment = Vec<(Var, Coordinate)>;

/// A solution of `formulas` near `guess`, with these values of the Boolean variables and of divisions
/// by zero. Integer
/// variables keep their values. Unless it `may_move`, so does every exact coordinate.
pub(crate) fn prove_formulas(
    terms: &Terms,
    formulas: &[Term],
    booleans: &[(Var, bool)],
    by_zero: ByZero<'_>,
    guess: &Assignment,
    may_move: bool,
    budget: &Budget,
) -> Result<Option<Assignment>, Exhausted> {
    budget.spend(4 * terms.len() as u64)?;
    let mut terms = terms.clone();
    let mut exact = exact_values(&mut terms, guess);
    exact.extend(booleans.iter().map(|&(variable, truth)| (variable, terms.boolean(truth))));
    match implicant(&mut terms, formulas, &exact, ranges(guess), by_zero, budget)? {
        Some(comparisons) => prove_comparisons(&terms, &comparisons, guess, may_move, budget),
        None => Ok(None),
    }
}

/// As [`prove_formulas`], for comparisons. `guess` has every variable of theirs.
pub(crate) fn prove_comparisons(
    terms: &Terms,
    comparisons: &[Comparison],
    guess: &Assignment,
    may_move: bool,
    budget: &Budget,
) -> Result<Option<Assignment>, Exhausted> {
    for keeps_reals in [true, false].into_iter().take(1 + usize::from(may_move)) {
        budget.spend(4 * terms.len() as u64)?;
        let mut terms = terms.clone();
        let mut fixed = exact_values(&mut terms, guess);
        fixed.retain(|&variable, _| keeps_reals || terms.sort(variable) == Sort::Int);
        let roots: Vec<Term> = comparisons.iter().map(|comparison| comparison.0).collect();
        let roots = terms.substitute_all(&roots, |variable| fixed.get(&variable).copied());
        let mut rows: Vec<Comparison> =
            roots.iter().zip(comparisons).map(|(&term, old)| (term, old.1)).collect();
        // A positive base makes sure that a power with a variable exponent is defined.
        for part in terms.reachable(&roots) {
            if let Node::Binary(BinaryFunction::Pow, base, exponent) = terms.node(part) {
                rows.extend(
                    terms.as_number(exponent).is_none().then_some((base, Relation::Greater)),
                );
            }
        }
        let mut conjunction = Conjunction::new(terms, &rows, budget)?;
        if conjunction.variables().iter().any(|&v| conjunction.terms.sort(v) != Sort::Real) {
            return Ok(None);
        }
        conjunction
            .definitions
            .extend(guess.iter().filter_map(|&(v, _)| Some((v, *fixed.get(&v)?))));
        let is_ground = conjunction.variables().is_empty();
        if let Some(solution) = prove(conjunction, guess, budget)? {
            return Ok(Some(solution));
        }
        if !keeps_reals || (!is_ground && guess.iter().all(|entry| !fixed.contains_key(&entry.0))) {
            break;
        }
    }
    Ok(None)
}

fn prove(
    mut conjunction: Conjunction,
    guess: &Assignment,
    budget: &Budget,
) -> Result<Option<Assignment>, Exhausted> {
    for _ in 0..MAX_INVERSIONS {
        if !reduce(&mut conjunction, budget)? {
            return Ok(None);
        }
        if let Some(solution) = search(&conjunction, guess, budget)? {
            return Ok(Some(solution));
        }
        for tolerance in MATCHES {
            let mut named = conjunction.clone();
            name_coordinates(&mut named, guess, tolerance, budget);
            if reduce(&mut named, budget)? && named.rows.is_empty() {
                return search(&named, guess, budget);
            }
        }
        if !invert_equation(&mut conjunction, guess, budget)? {
            break;
        }
    }
    Ok(None)
}

/// Solves the linear equations and drops the rows that need no search. False if one cannot hold, or
/// has no variables and stays undecided.
fn reduce(conjunction: &mut Conjunction, budget: &Budget) -> Result<bool, Exhausted> {
    conjunction.solve_linear(budget)?;
    let terms = std::mem::take(&mut conjunction.terms);
    let (mut algebra, mut open) = (Algebra::new(terms, &[], Identities::All), Vec::new());
    for row in std::mem::take(&mut conjunction.rows) {
        budget.spend(20)?;
        if algebra.terms.free_variables(&[row.term]).is_empty() {
            if !algebra.sign(row.term, budget)?.ensure(row.relation) {
                return Ok(false);
            }
        } else if !(row.relation.holds(Sign::Zero)
            && may_vanish(&algebra.terms, row.term)
            && algebra.is_zero(row.term, budget)?)
        {
            open.push(row);
        }
    }
    (conjunction.terms, conjunction.rows) = (algebra.terms, open);
    Ok(true)
}

/// A cheap test that spares most terms the normal form: an identity holds at any point.
fn may_vanish(terms: &Terms, term: Term) -> bool {
    let coordinate = |variable: Var| Interval::point(0.3 + 0.4 / (1.7 + variable.index() as f64));
    let point = terms.free_variables(&[term]).into_iter().map(|v| (v, coordinate(v)));
    let range = Ranges::new(point).of(terms, term);
    range.is_empty() || range.contains(0.0)
}

/// Proves the rows near the point, and gives every variable of the guess its value.
fn search(
    conjunction: &Conjunction,
    guess: &Assignment,
    budget: &Budget,
) -> Result<Option<Assignment>, Exhausted> {
    let (mut terms, variables) = (conjunction.terms.clone(), conjunction.variables());
    let mut found = Assignment::new();
    if !conjunction.rows.is_empty() {
        let (mut comparisons, mut point) = (conjunction.comparisons(), ranges(guess));
        for &variable in &variables {
            let name = terms.variable(variable);
            let near = widened(point.of(&terms, name), REACH);
            for (end, side) in
                [(near.lo(), Relation::GreaterEqual), (near.hi(), Relation::LessEqual)]
            {
                if let Some(end) = Rational::from_f64(end) {
                    let end = terms.number(end);
                    comparisons.push((terms.sub(name, end), side));
                }
            }
        }
        let size = terms.reachable(&conjunction.roots()).len() as u64;
        budget.spend(20 * terms.len() as u64)?;
        let Ok(mut decider) = Decider::new(&terms, &variables, &comparisons) else {
            return Ok(None);
        };
        let work = SEARCH_WORK.0 + SEARCH_WORK.1 * size * variables.len() as u64;
        let Some(Verdict::Satisfiable(solution)) = attempt(work, budget, |b| decider.run(b))?
        else {
            return Ok(None);
        };
        found.extend(variables.into_iter().zip(solution));
    }
    // A variable that no row mentions any longer may have any value.
    for (variable, value) in guess {
        let is_defined = conjunction.definitions.iter().any(|definition| definition.0 == *variable);
        if !is_defined && found.iter().all(|entry| entry.0 != *variable) {
            let value = match value {
                Coordinate::Enclosed(range) => {
                    Coordinate::Exact(Rational::from_f64(range.mid()).unwrap_or_default())
                }
                exact => exact.clone(),
            };
            found.push((*variable, value));
        }
    }
    Ok(conjunction.complete(found))
}

impl Conjunction {
    /// Extends a solution of the rows by the definitions, with zero for any other variable that they
    /// use. `None` if one has no value there.
    pub(crate) fn complete(&self, mut solution: Assignment) -> Option<Assignment> {
        let mut terms = self.terms.clone();
        let values: Vec<Term> = self.definitions.iter().map(|definition| definition.1).collect();
        for variable in terms.free_variables(&values) {
            if solution.iter().all(|entry| entry.0 != variable) {
                solution.push((variable, Coordinate::Exact(Rational::zero())));
            }
        }
        let (exact, mut ranges) = (exact_values(&mut terms, &solution), ranges(&solution));
        let values = terms.substitute_all(&values, |variable| exact.get(&variable).copied());
        for (&(variable, _), value) in self.definitions.iter().zip(values) {
            let range = Some(ranges.of(&terms, value)).filter(|range| !range.is_empty())?;
            let exact = terms.as_number(value).cloned();
            solution.push((variable, exact.map_or(Coordinate::Enclosed(range), Coordinate::Exact)));
        }
        Some(solution)
    }
}

/// Gives each remaining variable the simplest closed form near its coordinate.
fn name_coordinates(
    conjunction: &mut Conjunction,
    guess: &Assignment,
    tolerance: f64,
    budget: &Budget,
) {
    let mut point = ranges(guess);
    for variable in conjunction.variables() {
        let name = conjunction.terms.variable(variable);
        let near = widened(point.of(&conjunction.terms, name), tolerance);
        if let Some(&value) = closed_forms(&mut conjunction.terms, near).first() {
            conjunction.define(variable, value, &[], budget);
        }
    }
}

/// Adds the solution of some equation by an inverse function, and the conditions for that to be defined.
fn invert_equation(
    conjunction: &mut Conjunction,
    guess: &Assignment,
    budget: &Budget,
) -> Result<bool, Exhausted> {
    let (terms, mut point) = (&mut conjunction.terms, ranges(guess));
    let equations = conjunction.rows.iter().filter(|row| row.relation == Relation::Equal);
    let added = equations.map(|row| row.term).find_map(|term| inverted(terms, term, &mut point));
    let Some(added) = added else { return Ok(false) };
    let extra = Conjunction::new(std::mem::take(terms), &[(added, Relation::Equal)], budget)?;
    let rows: Vec<Row> = extra.rows;
    conjunction.terms = extra.terms;
    conjunction.rows.splice(0..0, rows);
    Ok(true)
}

fn widened(range: Interval, by: f64) -> Interval {
    range + Interval::new(-by, by) * range.mag().max(1.0)
}

fn exact_values(terms: &mut Terms, values: &Assignment) -> FxHashMap<Var, Term> {
    let exact = values.iter().filter_map(|(variable, value)| match value {
        Coordinate::Exact(number) => Some((*variable, terms.number(number.clone()))),
        _ => None,
    });
    exact.collect()
}

fn ranges(values: &Assignment) -> Ranges {
    Ranges::new(values.iter().map(|(variable, value)| match value {
        Coordinate::Exact(number) => (*variable, Interval::from_rational(number)),
        Coordinate::Enclosed(range) => (*variable, *range),
        _ => (*variable, Interval::ENTIRE),
    }))
}
