//! Proofs that the equations of a case have a solution near a point.
//!
//! Krawczyk's test encloses a solution in a tiny box, but only if the equations are independent
//! there. Those of real models seldom are, so they are simplified first, in exact arithmetic.
//!
//! 1. Some variables are *held* at rational values inside their domains, and replaced by them.
//! 2. An equation that is then linear in its only variable holds that variable too.
//! 3. An equation is left out if it is a combination of the others: a sum of multiples, by any
//!    polynomial for the linear ones and by a number for the rest. Here each quotient or function
//!    counts as an unknown of its own, so the identity is true wherever all of them are defined.
//!    The proof checks that the equations left out are defined on its box.
//!
//! A variable that is not held stays among the floats inside its domain. One whose domain has no
//! float is always held, so an enclosure of a domain never stands in for a member of it.

use std::ops::Bound;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::{TRUE, Tape, Workspace};
use boxwood_expr::{Division, Expander, Rational, Relation, Sort, Term, Terms, Var};
use boxwood_icp::{System, Target, prove_solution};
use boxwood_interval::{ExactInterval, Interval};
use boxwood_poly::{Monomial, Polynomial};
use rustc_hash::FxHashMap;

use crate::case::Case;
use crate::geometry::inner;
use crate::goal::Goal;

/// The work for simplifying the equations, and the further work for each of them.
const WORK: u64 = 1_000_000;
const WORK_PER_EQUATION: u64 = 20_000;
/// The most times that newly held variables are replaced.
const MAX_ROUNDS: usize = 30;

/// An exact value for some of the variables of a box.
pub(crate) type Held = Vec<Option<Rational>>;

/// The constraints of a case as Krawczyk's test needs them.
pub(crate) struct Equations {
    held: Held,
    system: System,
    /// The objective, and then the equations that were left out.
    outputs: Tape,
}

/// A box that holds a feasible point, whose held variables have exactly their values.
pub(crate) struct Solution {
    pub(crate) bounds: Vec<Interval>,
    pub(crate) held: Held,
    pub(crate) objective: Interval,
}

impl Equations {
    /// `None` if the held values break a constraint. They must fit their domains and sorts. With
    /// `linear_near`, more variables are held at that point until no product is left.
    pub(crate) fn new(
        goal: &mut Goal,
        case: &Case,
        mut held: Held,
        linear_near: Option<&[f64]>,
        budget: &Budget,
    ) -> Result<Option<Self>, Exhausted> {
        for (at, domain) in case.domains.iter().enumerate() {
            if held[at].is_none() && (inner(domain).is_empty() || domain.as_point().is_some()) {
                let member = member(domain).filter(|x| x.is_integer() || !goal.is_discrete(at));
                let Some(member) = member else { return Ok(None) };
                held[at] = Some(member);
            }
        }
        let mut equations = Vec::new();
        for row in &case.rows {
            if let Some(value) = row.range.as_point() {
                let value = goal.terms.number(value.clone());
                equations.push(goal.terms.sub(row.term, value));
            }
        }
        let work = WORK + WORK_PER_EQUATION * equations.len() as u64;
        let simplified = budget.share(work, |budget| {
            loop {
                if !hold_determined(goal, case, &equations, &mut held, budget)? {
                    return Ok(None);
                }
                let Some(point) = linear_near else { break };
                let Some(at) = next_factor(goal, case, &equations, &held, budget)? else { break };
                let value = Rational::from_f64(point[at]).filter(|x| case.domains[at].contains(x));
                if value.is_none() || goal.is_discrete(at) {
                    return Ok(None);
                }
                held[at] = value;
            }
            let equations = substitute(goal, &equations, &held);
            independence(&goal.terms, &equations, budget).map(Some)
        });
        let all = |_| budget.check().map(|()| Some(vec![true; equations.len()]));
        let Some(is_kept) = simplified.or_else(all)? else { return Ok(None) };
        let mut outputs = vec![case.objective];
        let mut rows = Vec::new();
        for (equation, is_kept) in substitute(goal, &equations, &held).into_iter().zip(is_kept) {
            match is_kept {
                true => rows.push((equation, Relation::Equal.into())),
                false => outputs.push(equation),
            }
        }
        let Some(others) = other_rows(goal, case, &held) else { return Ok(None) };
        rows.extend(others);
        let outputs = substitute(goal, &outputs, &held);
        budget.spend(300 + 60 * (case.constraints.cost() + case.objective_tape.cost()))?;
        let system = System::compile(&goal.terms, &goal.variables, &rows, Division::Undefined);
        Ok(system.ok().map(|system| Self { held, system, outputs: goal.compile(&outputs) }))
    }

    /// Looks for a solution near `point`, whose discrete variables keep their values.
    pub(crate) fn solve(
        &self,
        goal: &Goal,
        case: &Case,
        point: &[f64],
        budget: &Budget,
    ) -> Result<Option<Solution>, Exhausted> {
        let range = |at: usize| match inner(&case.domains[at]) {
            // The system does not mention a held variable.
            _ if self.held[at].is_some() => Interval::ZERO,
            floats if goal.is_discrete(at) => floats.intersect(point[at].into()).integers(),
            floats => floats,
        };
        let within: Vec<Interval> = (0..point.len()).map(range).collect();
        if within.iter().any(|range| range.is_empty()) {
            return Ok(None);
        }
        let Some(mut bounds) = prove_solution(&self.system, point, &within, budget)? else {
            return Ok(None);
        };
        for (range, value) in bounds.iter_mut().zip(&self.held) {
            *range = value.as_ref().map_or(*range, Interval::from_rational);
        }
        let mut workspace = Workspace::new();
        let enclosure = self.outputs.enclose(&bounds, &mut workspace);
        let is_defined =
            (0..self.outputs.output_count()).all(|at| enclosure.continuity(at).is_defined());
        let objective = enclosure.value(0);
        Ok(is_defined.then(|| Solution { bounds, held: self.held.clone(), objective }))
    }
}

/// Holds the discrete variables, and each other one that is within a relative `tolerance` of a
/// closed end of its domain. `None` if a discrete value does not fit.
pub(crate) fn hold_at_bounds(
    goal: &Goal,
    case: &Case,
    point: &[f64],
    tolerance: f64,
) -> Option<Held> {
    let hold = |(at, (&x, domain)): (usize, (&f64, &ExactInterval))| {
        if goal.is_discrete(at) {
            let value = Rational::from_f64(x.round()).filter(|value| domain.contains(value));
            return value.map(Some);
        }
        Some([domain.lower(), domain.upper()].into_iter().find_map(|end| match end {
            Bound::Included(end) if (end.to_f64() - x).abs() <= tolerance * x.abs().max(1.0) => {
                Some(end.clone())
            }
            _ => None,
        }))
    };
    point.iter().zip(&case.domains).enumerate().map(hold).collect()
}

fn member(domain: &ExactInterval) -> Option<Rational> {
    Rational::simplest_between(domain.lower().as_ref(), domain.upper().as_ref())
}

fn substitute(goal: &mut Goal, roots: &[Term], held: &Held) -> Vec<Term> {
    let pairs = goal.variables.iter().zip(held);
    let numbers: FxHashMap<Var, Term> = pairs
        .filter_map(|(&variable, value)| {
            let value = value.clone()?;
            Some(match goal.terms.sort(variable) {
                Sort::Bool => (variable, goal.terms.boolean(!value.is_zero())),
                _ => (variable, goal.terms.number(value)),
            })
        })
        .collect();
    if numbers.is_empty() {
        return roots.to_vec();
    }
    goal.terms.substitute_all(roots, |variable| numbers.get(&variable).copied())
}

/// The constraints other than equations. No unspecified divisor may be zero, so that a solution of
/// the relaxed problem is one of the stated problem. `None` if one is plainly false.
fn other_rows(goal: &mut Goal, case: &Case, held: &Held) -> Option<Vec<(Term, Target)>> {
    let inequalities = || case.rows.iter().filter(|row| row.range.as_point().is_none());
    let subjects: Vec<Term> = inequalities().map(|row| row.term).collect();
    let mut rows = Vec::new();
    for (term, row) in substitute(goal, &subjects, held).into_iter().zip(inequalities()) {
        match goal.terms.as_number(term) {
            Some(value) if row.range.contains(value) => {}
            Some(_) => return None,
            None => rows.push((term, row.inner.into())),
        }
    }
    let choices: Vec<Term> = case.choices.iter().map(|choice| choice.formula).collect();
    rows.extend(substitute(goal, &choices, held).into_iter().map(|term| (term, TRUE.into())));
    let divisors = goal.divisors.clone();
    let nonzero = |divisor| (divisor, Relation::NotEqual.into());
    rows.extend(substitute(goal, &divisors, held).into_iter().map(nonzero));
    Some(rows)
}

/// Holds each variable that one linear equation determines. Returns whether all such values fit.
fn hold_determined(
    goal: &mut Goal,
    case: &Case,
    equations: &[Term],
    held: &mut Held,
    budget: &Budget,
) -> Result<bool, Exhausted> {
    let mut open = equations.to_vec();
    for _ in 0..MAX_ROUNDS {
        open = substitute(goal, &open, held);
        open.retain(|&equation| goal.terms.as_number(equation).is_none());
        let (mut expander, mut has_grown) = (Expander::new(), false);
        for &equation in &open {
            budget.spend(200)?;
            let [variable] = goal.terms.free_variables(&[equation])[..] else { continue };
            let at = goal.position(variable);
            let expansion = expander.expand(&goal.terms, equation, budget)?;
            let Some(line) = expansion.filter(|p| p.degree() == 1 && held[at].is_none()) else {
                continue;
            };
            let value = -line.constant_term() / &line.terms()[0].1;
            if !case.domains[at].contains(&value) || (goal.is_discrete(at) && !value.is_integer()) {
                return Ok(false);
            }
            (held[at], has_grown) = (Some(value), true);
        }
        if !has_grown {
            break;
        }
    }
    Ok(true)
}

/// Among the variables in products, the one with the narrowest domain, and then the most frequent.
/// In a blend these are the shares, and once they are held the flows follow linearly.
fn next_factor(
    goal: &mut Goal,
    case: &Case,
    equations: &[Term],
    held: &Held,
    budget: &Budget,
) -> Result<Option<usize>, Exhausted> {
    let (mut expander, mut counts) = (Expander::new(), vec![0usize; held.len()]);
    for equation in substitute(goal, equations, held) {
        budget.spend(50)?;
        let Some(expansion) = expander.expand(&goal.terms, equation, budget)? else { continue };
        let products = expansion.terms().iter().filter(|term| term.0.powers().len() > 1);
        products.flat_map(|term| term.0.variables()).for_each(|v| counts[goal.position(v)] += 1);
    }
    let width = |at: usize| case.bounds[at].width();
    let factors = (0..counts.len()).filter(|&at| counts[at] > 0);
    Ok(factors.min_by(|&a, &b| width(a).total_cmp(&width(b)).then(counts[b].cmp(&counts[a]))))
}

/// For each equation, whether it has to be kept. This is Gaussian elimination with monomials as the
/// unknowns, after the linear equations have removed their leading variables from the others.
fn independence(
    terms: &Terms,
    equations: &[Term],
    budget: &Budget,
) -> Result<Vec<bool>, Exhausted> {
    let mut expander = Expander::new();
    let mut expansions = Vec::new();
    for (index, &equation) in equations.iter().enumerate() {
        let unknown = |term: Term| Var::new(terms.variable_count() + term.index());
        let atom = |term| Some(Polynomial::var(unknown(term)));
        let expansion = expander.expand_with(terms, equation, atom, budget)?;
        expansions.extend(expansion.map(|polynomial| (index, polynomial.clone())));
    }
    expansions.sort_by_key(|(_, polynomial)| (polynomial.degree(), polynomial.terms().len()));
    let mut is_kept = vec![true; equations.len()];
    let mut echelon = FxHashMap::<Monomial, Polynomial>::default();
    for (index, mut rest) in expansions {
        while let Some((monomial, coefficient)) = rest.leading_term() {
            let by_linear = || {
                monomial
                    .variables()
                    .map(Monomial::var)
                    .find_map(|leader| Some((echelon.get(&leader)?, monomial.divide(&leader)?)))
            };
            let by_equal = echelon.get(monomial).map(|row| (row, Monomial::one()));
            let Some((row, cofactor)) = by_equal.or_else(by_linear) else { break };
            let size = (rest.terms().len() + 2 * row.terms().len()) as u64;
            budget.spend(size * (4 + coefficient.bits() / 8))?;
            let multiple = row.mul_term(&cofactor, coefficient);
            rest -= multiple;
        }
        match rest.leading_term() {
            Some((leader, _)) => _ = echelon.insert(leader.clone(), rest.monic()),
            None => is_kept[index] = false,
        }
    }
    Ok(is_kept)
}
