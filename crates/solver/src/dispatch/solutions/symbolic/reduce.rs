//! Takes a case apart until no variable is left in it, or no rule applies.
//!
//! Each rule replaces a case by disjoint ones with the same solutions. The first that applies is used:
//!
//! | Rule | The new cases |
//! | --- | --- |
//! | An equation has several factors | For each factor, it is zero and the earlier ones are not |
//! | An equation is linear | One variable is replaced by its solution |
//! | The equations are algebraic, with finitely many solutions | One for each solution |
//! | An equation has one variable | One for each zero |
//! | A product of whole polynomials is a number | One for each divisor |
//! | An equation is `A u + B = 0`, with `u` invertible in a variable | `u = -B / A`, and `A = B = 0` |
//! | An equation follows from the others | It is dropped |
//! | An integer has few values | One for each |

use std::collections::BTreeSet;

use boxwood_num::{Rational, Relation};

use super::case::Case;
use super::form::{Algebra, Kind, Outcome, Product, Stop, Sum, members, unless_unsupported};
use super::lifting::Lifting;
use super::univariate;

/// The most values of an integer variable that are tried one by one.
const MAX_ENUMERATED: f64 = 200.0;
/// An equation in one variable goes to exact algebra first if it is a polynomial of at most this
/// degree. Other equations go there if the analysis fails.
const LOW_DEGREE: u32 = 24;

/// The most bits of a number whose divisors are tried.
const MAX_PRODUCT_BITS: u64 = 44;

/// The cases that replace one, or `None` if a rule does not apply.
type Replacement = Outcome<Option<Vec<Case>>>;

/// Cases with the solutions of `cases`, to which no rule applies.
pub(super) fn reduce(algebra: &Algebra, mut cases: Vec<Case>) -> Outcome<Vec<Case>> {
    let mut reduced = Vec::new();
    while let Some(case) = cases.pop() {
        let size: u64 = case.equations.iter().chain(&case.values).map(Sum::size).sum();
        algebra.budget.spend(200 + 10 * size)?;
        let rules = [
            by_factors,
            by_linear_equation,
            by_algebra,
            by_zeros,
            by_divisors,
            by_inversion,
            by_redundancy,
            by_integers,
        ];
        let attempts = rules.into_iter().map(|rule| unless_unsupported(rule(algebra, &case)));
        match attempts.filter_map(|found| found.map(Option::flatten).transpose()).next() {
            Some(Err(Stop::Undefined)) => return Err(Stop::Unsupported),
            Some(parts) => cases.extend(parts?),
            None => reduced.push(case),
        }
    }
    Ok(reduced)
}

/// Keeps the cases that were not found to have no solution.
fn survivors(cases: impl IntoIterator<Item = Outcome<Case>>) -> Replacement {
    let kept = cases.into_iter().filter(|case| !matches!(case, Err(Stop::Undefined)));
    kept.collect::<Outcome<_>>().map(Some)
}

fn by_factors(algebra: &Algebra, case: &Case) -> Replacement {
    let mut best: Option<(usize, Vec<Sum>)> = None;
    for (position, equation) in case.equations.iter().enumerate() {
        let factors = algebra.factors(equation)?;
        if factors == std::slice::from_ref(equation) {
            continue;
        } else if factors.iter().any(|factor| factor != equation && case.equations.contains(factor))
        {
            return Ok(Some(vec![case.without(&[position])]));
        } else if best.as_ref().is_none_or(|best| factors.len() < best.1.len()) {
            best = Some((position, factors));
        }
    }
    let Some((position, factors)) = best else { return Ok(None) };
    survivors((0..factors.len()).map(|index| {
        let mut part = case.without(&[position]);
        part.require(algebra, factors[index].clone(), Relation::Equal)?;
        for earlier in &factors[..index] {
            part.require(algebra, earlier.clone(), Relation::NotEqual)?;
        }
        Ok(part)
    }))
}

/// An equation as `slope * unknown + rest = 0`, where `unknown` is an invertible function of `variable`.
struct Pivot {
    position: usize,
    variable: usize,
    unknown: Product,
    slope: Sum,
    rest: Sum,
}

fn pivots(algebra: &Algebra, case: &Case) -> Vec<Pivot> {
    let mut pivots = Vec::new();
    for (position, equation) in case.equations.iter().enumerate() {
        for variable in members(equation.variables()) {
            let first = equation.powers().find(|power| power.0.variables() >> variable & 1 == 1);
            let Some((atom, exponent)) = first.filter(|p| p.0.variables() == 1 << variable) else {
                continue;
            };
            let is_plain = |form: Sum| match form.terms() {
                [(product, c)] => {
                    c.is_one() && product.as_atom().is_some_and(|a| a.argument().is_none())
                }
                _ => false,
            };
            let is_invertible = match atom.kind() {
                Kind::Variable(_) => exponent.is_one() || !exponent.is_integer(),
                Kind::Exp(_) => atom.argument().is_some_and(is_plain),
                Kind::Log(_) => exponent.is_one() && atom.argument().is_some_and(is_plain),
                _ => false,
            };
            let unknown = Product::of(atom, exponent.clone());
            if is_invertible && let Some((slope, rest)) = algebra.linear_parts(equation, &unknown) {
                pivots.push(Pivot { position, variable, unknown, slope, rest });
            }
        }
    }
    pivots
}

impl Pivot {
    fn is_variable(&self) -> bool {
        self.unknown.as_atom().is_some_and(|atom| atom.argument().is_none())
    }

    fn apply(&self, algebra: &Algebra, case: &Case) -> Replacement {
        let (atom, exponent) = &self.unknown.powers()[0];
        let regular = || {
            let mut case = case.without(&[self.position]);
            case.require(algebra, self.slope.clone(), Relation::NotEqual)?;
            let value = algebra.div(&self.rest.negated(), &self.slope)?;
            let image = match atom.kind() {
                Kind::Log(_) => algebra.exp(&value)?,
                Kind::Exp(_) => {
                    case.require(algebra, value.clone(), Relation::Greater)?;
                    algebra.log(&value)?.scaled(&exponent.recip())
                }
                _ if exponent.is_one() => value,
                _ => {
                    case.require(algebra, value.clone(), Relation::GreaterEqual)?;
                    algebra.pow(&value, &exponent.recip())?
                }
            };
            case.with_value(algebra, self.variable, &image)
        };
        let degenerate = || {
            let mut case = case.without(&[self.position]);
            case.require(algebra, self.slope.clone(), Relation::Equal)?;
            case.require(algebra, self.rest.clone(), Relation::Equal)?;
            Ok(case)
        };
        survivors([regular(), degenerate()])
    }
}

/// Substitutions that raise no degree, or that leave just one variable.
fn by_linear_equation(algebra: &Algebra, case: &Case) -> Replacement {
    let is_linear = |form: &Sum| {
        form.terms().iter().all(|(product, _)| {
            let varying = product.partition(|atom, _| atom.variables() != 0).0;
            varying.variables() == 0 || varying.as_atom().is_some_and(|a| a.argument().is_none())
        })
    };
    let is_cheap = |pivot: &Pivot| {
        pivot.is_variable()
            && pivot.slope.is_constant()
            && (case.free.count_ones() <= 2 || is_linear(&pivot.rest))
    };
    let cheap = pivots(algebra, case).into_iter().filter(is_cheap);
    let best = cheap.min_by_key(|pivot| (case.integers >> pivot.variable & 1, pivot.rest.size()));
    best.map_or(Ok(None), |pivot| pivot.apply(algebra, case))
}

fn by_inversion(algebra: &Algebra, case: &Case) -> Replacement {
    let cost = |pivot: &Pivot| (!pivot.is_variable(), 4 * pivot.slope.size() + pivot.rest.size());
    let best = pivots(algebra, case).into_iter().min_by_key(cost);
    best.map_or(Ok(None), |pivot| pivot.apply(algebra, case))
}

fn by_algebra(algebra: &Algebra, case: &Case) -> Replacement {
    let all: Vec<usize> = (0..case.equations.len()).collect();
    let variables = case.equations.iter().fold(0, |all, equation| all | equation.variables());
    if variables.count_ones() < 2 || all.len() < variables.count_ones() as usize {
        return Ok(None);
    }
    solve_algebraically(algebra, case, &all, &Lifting::new(algebra, case, &all)?)
}

/// The cases in which the equations at `positions` are replaced by their solutions.
fn solve_algebraically(
    algebra: &Algebra,
    case: &Case,
    positions: &[usize],
    lifting: &Lifting,
) -> Replacement {
    let rest = case.without(positions);
    survivors(lifting.solutions(case)?.into_iter().map(|point| {
        let assign = |case: Case, (variable, value): &(usize, Sum)| {
            case.with_value(algebra, *variable, value)
        };
        point.iter().try_fold(rest.clone(), assign)
    }))
}

fn by_zeros(algebra: &Algebra, case: &Case) -> Replacement {
    let mut single: Vec<usize> = (0..case.equations.len()).collect();
    single.retain(|&position| case.equations[position].variables().is_power_of_two());
    single.sort_by_key(|&position| case.equations[position].size());
    for position in single {
        let (equation, rest) = (&case.equations[position], case.without(&[position]));
        let variable = equation.variables().trailing_zeros() as usize;
        let lift = || unless_unsupported(Lifting::new(algebra, case, &[position]));
        let is_low = equation.powers().all(|power| power.1 <= Rational::from(LOW_DEGREE));
        if !is_low || !lift()?.is_some_and(|lifting| lifting.is_polynomial_up_to(LOW_DEGREE)) {
            let (range, conditions) = (case.ranges[variable], rest.conditions_on(variable));
            let zeros = univariate::zeros(algebra, equation, variable, range, &conditions);
            if let Some(zeros) = unless_unsupported(zeros)? {
                return survivors(
                    zeros.iter().map(|zero| rest.with_value(algebra, variable, zero)),
                );
            }
        }
        let Some(lifting) = lift()? else { continue };
        if let Some(parts) =
            unless_unsupported(solve_algebraically(algebra, case, &[position], &lifting))?
        {
            return Ok(parts);
        }
    }
    Ok(None)
}

fn by_divisors(algebra: &Algebra, case: &Case) -> Replacement {
    for (position, equation) in case.equations.iter().enumerate() {
        if equation.variables() & !case.integers != 0 {
            continue;
        }
        let Some(([first, second], product)) = algebra.as_whole_product(equation)? else {
            continue;
        };
        let Some(product) = product.to_i64().filter(|_| product.bits() <= MAX_PRODUCT_BITS) else {
            continue;
        };
        let reach = product.abs().isqrt();
        algebra.budget.spend(reach as u64 / 2)?;
        let small = (1..=reach).filter(|divisor| product % divisor == 0);
        let divisors: BTreeSet<i64> =
            small.flat_map(|d| [d, -d, product / d, -product / d]).collect();
        return survivors(divisors.into_iter().map(|divisor| {
            let mut part = case.without(&[position]);
            part.require(algebra, first.minus(&Sum::number(divisor)), Relation::Equal)?;
            part.require(algebra, second.minus(&Sum::number(product / divisor)), Relation::Equal)?;
            Ok(part)
        }));
    }
    Ok(None)
}

fn by_redundancy(algebra: &Algebra, case: &Case) -> Replacement {
    if case.equations.len() < 2 {
        return Ok(None);
    }
    let all: Vec<usize> = (0..case.equations.len()).collect();
    let redundant = Lifting::new(algebra, case, &all)?.redundant_equation()?;
    Ok(redundant.map(|position| vec![case.without(&[position])]))
}

fn by_integers(algebra: &Algebra, case: &Case) -> Replacement {
    let width = |variable: &usize| case.ranges[*variable].width();
    let narrowest = members(case.free & case.integers).min_by(|a, b| width(a).total_cmp(&width(b)));
    let is_short =
        |variable: &usize| width(variable) <= MAX_ENUMERATED && case.ranges[*variable].mag() < 1e15;
    let Some(variable) = narrowest.filter(is_short) else { return Ok(None) };
    let range = case.ranges[variable];
    let values = range.lo().ceil() as i64..=range.hi().floor() as i64;
    survivors(values.map(|n| case.with_value(algebra, variable, &Sum::number(Rational::from(n)))))
}
