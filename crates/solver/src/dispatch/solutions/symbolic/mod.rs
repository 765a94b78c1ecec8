//! Solving a small system symbolically, for the roots that intervals can neither prove nor refute.
//!
//! `convert` puts the formulas into the normal form of `form`, as disjoint cases. `reduce` splits them by
//! factors and removes variables, through `lifting` and `variety` for algebraic equations and through
//! `univariate` and `germ` for any equation in one variable. A case without variables is one solution,
//! whose coordinates are exact constants. Any other is handed back as formulas.

mod case;
mod constants;
mod convert;
mod evaluate;
mod factor;
mod form;
mod functions;
mod germ;
mod lifting;
mod reduce;
mod univariate;
mod variety;

use boxwood_budget::Budget;
use boxwood_cad::Algebraic;
use boxwood_expr::{Term, Terms, UnaryFunction, Var};
use boxwood_interval::Interval;
use boxwood_num::{Rational, Relation};

use self::case::Case;
pub(super) use self::convert::Input;
use self::form::{Algebra, Sum, members};
pub(super) use self::form::{Outcome, Stop};

/// The most variables of a system.
pub(super) const MAX_VARIABLES: usize = form::OFFSET;
/// The work allowed for the algebraic value of one coordinate.
const VALUE_WORK: u64 = 300_000;

/// A single point.
pub(super) struct Point {
    pub(super) bounds: Vec<Interval>,
    /// The coordinates that are known as algebraic numbers.
    pub(super) exact: Vec<Option<Algebraic>>,
    /// False if it could not be told whether the point is a solution.
    pub(super) is_proved: bool,
}

/// Formulas over the same variables, in which a division by zero is undefined.
pub(super) struct Remainder {
    pub(super) formulas: Vec<Term>,
    /// Whether they have fewer equations than variables.
    pub(super) is_underdetermined: bool,
}

/// Distinct points and disjoint sets, which together are the solutions.
pub(super) struct Decomposition {
    pub(super) points: Vec<Point>,
    pub(super) remainders: Vec<Remainder>,
    /// The arena of the remainders.
    pub(super) terms: Terms,
}

/// Decomposes a system of at most [`MAX_VARIABLES`] variables.
pub(super) fn decompose(input: &Input, budget: &Budget) -> Outcome<Decomposition> {
    let algebra = &Algebra::new(budget);
    let cases = reduce::reduce(algebra, convert::cases(algebra, input)?)?;
    let mut parts =
        Decomposition { points: vec![], remainders: vec![], terms: input.terms.clone() };
    for case in cases {
        if case.free != 0 {
            parts.remainders.push(remainder(&case, &mut parts.terms, input.variables)?);
        } else if let Some(point) = point(algebra, case)? {
            parts.points.push(point);
        }
    }
    Ok(parts)
}

/// The point of a case without variables, unless a coordinate fails to be an integer.
fn point(algebra: &Algebra, mut case: Case) -> Outcome<Option<Point>> {
    let bounds = case.values.iter().map(|value| algebra.enclose_tightly(value));
    let bounds: Vec<Interval> = bounds.collect::<Outcome<_>>()?;
    for variable in members(case.integers) {
        let (value, range) = (&case.values[variable], bounds[variable]);
        let nearest = value.as_number().or_else(|| {
            Rational::from_f64(range.mid()).filter(|_| range.is_bounded() && range.width() < 0.25)
        });
        let fraction = value.minus(&Sum::number(nearest.ok_or(Stop::Unsupported)?.round()));
        match case.require(algebra, fraction, Relation::Equal) {
            Err(Stop::Undefined) => return Ok(None),
            other => other?,
        }
    }
    if bounds.iter().any(|range| range.is_empty()) {
        return Err(Stop::Unsupported);
    }
    let value = |(form, range): (&Sum, &Interval)| match Rational::from_f64(range.lo()) {
        Some(number) if range.is_point() => Some(number.into()),
        _ => algebra.budget.share(VALUE_WORK, |_| algebra.algebraic_value(form)).ok().flatten(),
    };
    let exact = case.values.iter().zip(&bounds).map(value).collect();
    Ok(Some(Point { bounds, exact, is_proved: !case.is_doubtful }))
}

fn remainder(case: &Case, terms: &mut Terms, variables: &[Var]) -> Outcome<Remainder> {
    if case.is_doubtful {
        return Err(Stop::Unsupported);
    }
    let (zero, mut formulas) = (terms.number(0), Vec::new());
    let equations = case.equations.iter().map(|equation| (equation, Relation::Equal));
    for (form, relation) in equations.chain(case.conditions.iter().map(|c| (&c.0, c.1))) {
        let term = convert::to_term(terms, variables, form)?;
        formulas.push(terms.compare(relation, term, zero));
    }
    for (number, &var) in variables.iter().enumerate() {
        let variable = terms.variable(var);
        if case.free >> number & 1 == 0 {
            let value = convert::to_term(terms, variables, &case.values[number])?;
            formulas.push(terms.compare(Relation::Equal, variable, value));
        }
        if case.integers >> number & 1 == 1 {
            let floor = terms.unary(UnaryFunction::Floor, variable);
            formulas.push(terms.compare(Relation::Equal, variable, floor));
        }
    }
    let is_underdetermined =
        case.equations.len() < (case.free & !case.integers).count_ones() as usize;
    Ok(Remainder { formulas, is_underdetermined })
}
