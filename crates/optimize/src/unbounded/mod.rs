//! Proofs that the objective has no lower bound.
//!
//! A very good point shows nothing by itself, but it hints at a curve `x(t)`: a ray, an approach to
//! a pole, or coordinates that grow and shrink as powers of `t`. Each guess is checked by
//! [`germ`], which works out what every term does for all large whole `t`. If the formula is then
//! true and the objective tends to minus infinity, the problem is unbounded.

mod germ;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Node, Relation, Sort, Term, Terms, UnaryFunction, Var};
use boxwood_num::Rational;
use boxwood_poly::Polynomial;

use crate::Motion;
use crate::fraction::Fraction;
use crate::goal::Goal;

/// A coordinate beyond this is taken to be on its way to infinity.
const FAR: f64 = 1e4;
/// A coordinate this close to a simple number is taken to be on its way there.
const NEAR: f64 = 1e-3;
/// How many points of the form 0/0 are tried.
const SPIKES: usize = 4;
/// The phases at which an oscillation is looked at.
const PHASES: u32 = 8;

/// A proof that there is no lower bound.
pub(crate) struct Escape {
    /// The curve, if all of it is feasible in the end and it moves every variable itself.
    pub(crate) curve: Option<Vec<(Var, Motion)>>,
}

impl Motion {
    fn at_rest(base: Rational) -> Self {
        Self { base, scale: Rational::zero(), exponent: 0 }
    }

    fn is_whole(&self) -> bool {
        self.base.is_integer() && self.scale.is_integer() && self.exponent >= 0
    }

    fn to_fraction(&self) -> Fraction {
        let power =
            |exponent: i32| Polynomial::var(Var::new(0)).pow(exponent.max(0).unsigned_abs());
        let denominator = power(-self.exponent);
        let numerator = denominator.scale(&self.base) + power(self.exponent).scale(&self.scale);
        Fraction { numerator, denominator }
    }
}

/// Tries the curves that the best point suggests. `anchors` are modest points, likely feasible.
pub(crate) fn prove(
    goal: &Goal,
    anchors: &[&[f64]],
    best: &[f64],
    budget: &Budget,
) -> Result<Option<Escape>, Exhausted> {
    let joint = (1..=3)
        .map(|degree| power_laws(best, degree))
        .chain(anchors.iter().map(|anchor| ray(anchor, best)))
        .chain(spikes(goal, best));
    let single = [best]
        .into_iter()
        .chain(anchors.iter().copied())
        .flat_map(|point| (0..point.len()).flat_map(move |moving| along_one_axis(point, moving)));
    budget.spend(goal.terms.len() as u64)?;
    let (mut terms, stated) = (goal.terms.clone(), [goal.stated.formula, goal.stated.objective]);
    let roots = eliminate_defined(&mut terms, stated, budget)?;
    let is_wave =
        |term| matches!(terms.node(term), Node::Unary(UnaryFunction::Sin | UnaryFunction::Cos, _));
    let waves = if terms.reachable(&roots).into_iter().any(is_wave) { PHASES } else { 0 };
    let phases = (0..waves).map(|k| Some(std::f64::consts::TAU * f64::from(k) / f64::from(PHASES)));
    let phases: Vec<Option<f64>> = [None].into_iter().chain(phases).collect();
    let forms = if roots == stated { vec![stated] } else { vec![stated, roots] };
    for curve in joint.chain(single) {
        for (&roots, &phase) in forms.iter().flat_map(|form| phases.iter().map(move |p| (form, p)))
        {
            if germ::descends_for_ever((goal, &terms), roots, &curve, phase, budget)? {
                let named = goal.variables.iter().copied().zip(curve).take(goal.stated_variables);
                let is_plain = roots == stated && phase.is_none();
                return Ok(Some(Escape { curve: is_plain.then(|| named.collect()) }));
            }
        }
    }
    Ok(None)
}

/// Replaces each real variable that an equation `y = t` defines by `t`, which need not be rational.
/// The equation becomes `t = t`, which still requires `t` to be defined.
fn eliminate_defined(
    terms: &mut Terms,
    mut roots: [Term; 2],
    budget: &Budget,
) -> Result<[Term; 2], Exhausted> {
    loop {
        budget.spend(20 * terms.reachable(&roots).len() as u64)?;
        let facts = terms.conjuncts(&roots[..1]).into_iter();
        let sides = facts.flat_map(|fact| match terms.node(fact) {
            Node::Compare(Relation::Equal, a, b) => vec![(a, b), (b, a)],
            _ => Vec::new(),
        });
        let definition = |(side, value): (Term, Term)| {
            let variable = terms.as_variable(side).filter(|&v| terms.sort(v) == Sort::Real)?;
            (!terms.free_variables(&[value]).contains(&variable)).then_some((variable, value))
        };
        let Some((variable, value)) = sides.filter_map(definition).next() else { return Ok(roots) };
        let replaced = terms.substitute_all(&roots, |other| (other == variable).then_some(value));
        roots = [replaced[0], replaced[1]];
    }
}

fn simple(x: f64, tolerance: f64) -> Rational {
    Rational::simplest_near(x, tolerance).unwrap_or_else(Rational::zero)
}

/// The simple number that a float most likely stands for.
fn intended(x: f64) -> Rational {
    simple(x, 1e-9 * x.abs())
}

/// The ray from `from` through `to`.
fn ray(from: &[f64], to: &[f64]) -> Vec<Motion> {
    let length = from.iter().zip(to).map(|(a, b)| (b - a).abs()).fold(0.0, f64::max);
    let motion = |(&a, &b): (&f64, &f64)| Motion {
        base: simple(a, 1e-9),
        scale: simple((b - a) / length, 1e-6),
        exponent: 1,
    };
    from.iter().zip(to).map(motion).collect()
}

/// One coordinate leaves for infinity, or closes in on a simple number, from either side.
fn along_one_axis(point: &[f64], moving: usize) -> impl Iterator<Item = Vec<Motion>> {
    [(1, 1), (-1, 1), (1, -1), (-1, -1)].into_iter().map(move |(sign, exponent)| {
        let mut curve: Vec<Motion> = point.iter().map(|&x| Motion::at_rest(intended(x))).collect();
        curve[moving] = Motion { base: simple(point[moving], NEAR), scale: sign.into(), exponent };
        curve
    })
}

/// Curves into the points where a quotient `(x - c) / w` is 0/0, the nearest first. There a peak of
/// width `w` may become a spike, as in the likelihood of a mixture.
fn spikes(goal: &Goal, point: &[f64]) -> Vec<Vec<Motion>> {
    let terms = &goal.terms;
    let place = |term| goal.variables.iter().position(|&var| Some(var) == terms.as_variable(term));
    let root = |a, b| {
        let constant = terms.as_number(a)?;
        match terms.node(b) {
            Node::Neg(negated) => Some((place(negated)?, constant.clone())),
            _ => Some((place(b)?, -constant)),
        }
    };
    let corner = |term| {
        let Node::Div(dividend, divisor) = terms.node(term) else { return None };
        let Node::Add(&[a, b]) = terms.node(dividend) else { return None };
        let ((centre, value), width) = (root(a, b).or_else(|| root(b, a))?, place(divisor)?);
        Some((
            (point.get(centre)? - value.to_f64()).abs(),
            centre,
            value,
            point.get(width).and(Some(width))?,
        ))
    };
    let mut corners: Vec<_> =
        terms.reachable(&[goal.stated.objective]).into_iter().filter_map(corner).collect();
    corners.sort_by(|a, b| a.0.total_cmp(&b.0));
    let curve = |(_, centre, value, width): (f64, usize, Rational, usize)| {
        let mut curve: Vec<Motion> = point.iter().map(|&x| Motion::at_rest(intended(x))).collect();
        curve[centre] = Motion::at_rest(value);
        curve[width] = Motion { base: Rational::zero(), scale: Rational::one(), exponent: -1 };
        curve
    };
    corners.into_iter().take(SPIKES).map(curve).collect()
}

/// Reads each coordinate as a power of `t`, where the most extreme one has exponent `±degree`.
fn power_laws(point: &[f64], degree: i32) -> Vec<Motion> {
    let split = |&x: &f64| {
        let base = if x.abs() > FAR { Rational::zero() } else { simple(x, NEAR) };
        (x - base.to_f64(), base)
    };
    let parts: Vec<(f64, Rational)> = point.iter().map(split).collect();
    let logarithms =
        parts.iter().map(|(offset, _)| offset.abs().ln()).filter(|log| log.is_finite());
    let (largest, smallest) = logarithms.fold((0.0, 0.0), |(a, b), log| (log.max(a), log.min(b)));
    let log_t = if largest > 0.0 { largest } else { -smallest } / f64::from(degree);
    let motion = |((offset, base), &x): ((f64, Rational), &f64)| {
        let exponent = (offset.abs().ln() / log_t).round();
        if offset == 0.0 || !(1.0..=12.0).contains(&exponent.abs()) {
            return Motion::at_rest(intended(x));
        }
        let scale = offset / (exponent * log_t).exp();
        Motion { base, scale: simple(scale, 1e-6 * scale.abs()), exponent: exponent as i32 }
    };
    parts.into_iter().zip(point).map(motion).collect()
}
