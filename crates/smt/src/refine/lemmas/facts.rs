//! Facts about the elementary functions, as formulas over the functions themselves. Each is true
//! wherever the applications that it speaks of are defined.

use boxwood_expr::{BinaryFunction, Context, Expr, Node, Term, UnaryFunction};
use boxwood_interval::Interval;
use boxwood_num::Rational;
use std::ops::Bound::Included;

use crate::symbolic::unary_function;

/// Only this many applications of one function are compared in pairs.
const MAX_PAIRED: usize = 10;

/// Facts are tried in this order, so that the abstraction stays as simple as it can.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    /// Signs, ranges, and monotonicity against the origin.
    Sign,
    /// Congruence, and monotonicity between two applications.
    Order,
    /// Tangents at the origin.
    Tangent,
    /// Convexity and Lipschitz bounds between two applications.
    Slope,
    /// Taylor and Padé bounds at the origin.
    Taylor,
}

/// A function whose graph has the points that are compared.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Curve {
    /// The logarithm has the same graph, mirrored.
    Exp,
    Sin,
    Cos,
    Tan,
    Asin,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Floor,
    /// A power with this exponent, which is not whole.
    Power(Rational),
}

/// An argument and the value there.
type Point<'c> = (Expr<'c>, Expr<'c>);

/// The facts about some applications, the simplest first.
pub(super) fn facts(context: &Context, applications: &[Term]) -> Vec<(Level, Term)> {
    let points: Vec<_> = applications.iter().filter_map(|&term| point(context, term)).collect();
    let mut facts = Vec::new();
    for (position, (curve, point)) in points.iter().enumerate() {
        facts.extend(about_one(context, curve, *point));
        let others = points[..position].iter().filter(|other| other.0 == *curve);
        for (_, other) in others.take(MAX_PAIRED) {
            facts.extend(about_two(context, curve, *point, *other));
        }
    }
    facts.sort_by_key(|fact| fact.0);
    facts.into_iter().map(|(level, fact)| (level, fact.term())).collect()
}

fn point(context: &Context, application: Term) -> Option<(Curve, Point<'_>)> {
    use UnaryFunction::*;
    let (terms, value) = (context.terms(), context.expr(application));
    let (curve, argument) = match terms.node(application) {
        Node::Unary(Log, x) => return Some((Curve::Exp, (value, context.expr(x)))),
        Node::Unary(Exp, x) => (Curve::Exp, x),
        Node::Unary(Sin, x) => (Curve::Sin, x),
        Node::Unary(Cos, x) => (Curve::Cos, x),
        Node::Unary(Tan, x) => (Curve::Tan, x),
        Node::Unary(Asin, x) => (Curve::Asin, x),
        Node::Unary(Atan, x) => (Curve::Atan, x),
        Node::Unary(Sinh, x) => (Curve::Sinh, x),
        Node::Unary(Cosh, x) => (Curve::Cosh, x),
        Node::Unary(Tanh, x) => (Curve::Tanh, x),
        Node::Unary(Floor, x) => (Curve::Floor, x),
        Node::Binary(BinaryFunction::Pow, base, exponent) => {
            (Curve::Power(terms.as_number(exponent).filter(|q| !q.is_integer())?.clone()), base)
        }
        _ => return None,
    };
    Some((curve, (context.expr(argument), value)))
}

/// `a` and `b` have the same sign.
fn same_sign<'c>(a: Expr<'c>, b: Expr<'c>) -> Expr<'c> {
    (a.le(0) | b.gt(0)) & (a.ge(0) | b.lt(0)) & (a.ne(0) | b.eq(0))
}

/// `|a| < |b|`, unless `b` is zero.
fn is_smaller<'c>(a: Expr<'c>, b: Expr<'c>) -> Expr<'c> {
    (b.le(0) | (a.lt(b) & a.gt(-b))) & (b.ge(0) | (a.gt(b) & a.lt(-b)))
}

fn about_one<'c>(context: &'c Context, curve: &Curve, (x, y): Point<'c>) -> Vec<(Level, Expr<'c>)> {
    use Level::*;
    let pi = context.pi();
    let (square, cube) = (x * x, x * x * x);
    let is_central = x.gt(-pi / 2) & x.lt(pi / 2);
    let is_angle = y.ge(-pi / 2) & y.le(pi / 2);
    match curve {
        Curve::Exp => vec![
            (Sign, y.gt(0)),
            (Sign, same_sign(x, y - 1)),
            (Tangent, x.eq(0) | y.gt(1 + x)),
            (Tangent, x.eq(0) | (y * (1 - x)).lt(1)),
            (Taylor, same_sign(x, y - 1 - x - square / 2)),
            (Taylor, same_sign(x, 2 + x - y * (2 - x))),
            (Taylor, y.ge(1 + x + square / 2 + cube / 6)),
            (Taylor, (y * (1 - x + square / 2 - cube / 6)).le(1)),
        ],
        Curve::Sin => vec![
            (Sign, y.between(-1, 1)),
            (Sign, x.ne(0) | y.eq(0)),
            (Order, x.le(-pi) | x.ge(pi) | same_sign(x, y)),
            (Tangent, is_smaller(y, x)),
            (Taylor, same_sign(x, y - x + cube / 6)),
            (Taylor, same_sign(x, x - cube / 6 + square * cube / 120 - y)),
        ],
        Curve::Cos => vec![
            (Sign, y.between(-1, 1)),
            (Sign, x.ne(0) | y.eq(1)),
            (Order, is_central.implies(y.gt(0))),
            (Order, x.eq(0) | x.le(-2 * pi) | x.ge(2 * pi) | y.lt(1)),
            (Taylor, x.eq(0) | y.gt(1 - square / 2)),
            (Taylor, y.le(1 - square / 2 + square * square / 24)),
        ],
        Curve::Tan => vec![(Tangent, is_central.implies(same_sign(x, y - x)))],
        Curve::Asin => vec![
            (Sign, is_angle),
            (Sign, same_sign(x, y - x)),
            (Taylor, same_sign(x, y - x - cube / 6)),
        ],
        Curve::Atan => vec![
            (Sign, same_sign(x, y)),
            (Order, y.gt(-pi / 2) & y.lt(pi / 2)),
            (Tangent, same_sign(x, x - y)),
            (Taylor, same_sign(x, y * (1 + square) - x)),
            (Taylor, same_sign(x, y - x + cube / 3)),
        ],
        Curve::Sinh => {
            vec![(Sign, same_sign(x, y - x)), (Taylor, same_sign(x, y - x - cube / 6))]
        }
        Curve::Cosh => {
            vec![(Sign, y.ge(1) & x.eq(0).iff(y.eq(1))), (Taylor, x.eq(0) | y.gt(1 + square / 2))]
        }
        Curve::Tanh => vec![
            (Sign, y.gt(-1) & y.lt(1)),
            (Sign, same_sign(x, y)),
            (Tangent, same_sign(x, x - y)),
            (Taylor, same_sign(x, y - x + cube / 3)),
        ],
        Curve::Floor => vec![(Sign, y.le(x) & x.lt(y + 1))],
        Curve::Power(q) => {
            // Bernoulli's inequality: the power is concave for exponents between 0 and 1.
            let gap = y - 1 - (x - 1) * q.clone();
            let is_concave = q.is_positive() && *q < Rational::one();
            vec![
                (Sign, same_sign(x, y)),
                (Sign, same_sign((x - 1) * q.clone(), y - 1)),
                (Tangent, x.eq(1) | if is_concave { gap.lt(0) } else { gap.gt(0) }),
            ]
        }
    }
}

fn about_two<'c>(
    context: &'c Context,
    curve: &Curve,
    (x, y): Point<'c>,
    (u, v): Point<'c>,
) -> Vec<(Level, Expr<'c>)> {
    use Level::*;
    let (pi, run, rise) = (context.pi(), x - u, y - v);
    let (congruent, rising) = (run.ne(0) | rise.eq(0), same_sign(run, rise));
    let (even, odd) = ((x + u).ne(0) | rise.eq(0), (x + u).ne(0) | (y + v).eq(0));
    let central = |x: Expr<'c>| x.between(-pi / 2, pi / 2);
    match curve {
        Curve::Exp => vec![
            (Order, rising),
            (Slope, run.eq(0) | rise.gt(v * run)),
            (Slope, run.eq(0) | rise.lt(y * run)),
        ],
        Curve::Sin => vec![
            (Order, congruent & odd),
            (Slope, (central(x) & central(u)).implies(rising)),
            (Slope, is_smaller(rise, run)),
        ],
        Curve::Cos => vec![
            (Order, congruent & even),
            (Slope, (x.between(0, pi) & u.between(0, pi)).implies(same_sign(run, -rise))),
            (Slope, is_smaller(rise, run)),
        ],
        Curve::Tan => vec![
            (Order, congruent & odd),
            (Slope, (central(x) & central(u)).implies(same_sign(run, rise - run))),
        ],
        Curve::Atan | Curve::Tanh => {
            vec![(Order, rising), (Order, odd), (Slope, same_sign(run, run - rise))]
        }
        Curve::Asin | Curve::Sinh => {
            vec![(Order, rising), (Order, odd), (Slope, same_sign(run, rise - run))]
        }
        Curve::Cosh => vec![(Order, same_sign(run * (x + u), rise))],
        Curve::Floor => vec![(Order, (run.lt(0) | rise.ge(0)) & (run.gt(0) | rise.le(0)))],
        Curve::Power(q) => vec![(Order, same_sign(run * q.clone(), rise))],
    }
}

/// A bound on `function(x)` that nearly touches it at `near`, and so excludes the value `wrong` there.
/// `range` holds `x`. `None` if doubles cannot tell that the value is wrong.
///
/// By Taylor's theorem, `f(x) = f(c) + f'(c) (x - c) + f''(ξ) (x - c)^2 / 2`. The domain of each
/// function here is an interval, so it has every `ξ`. If `f''` has no bound on the range, the fact is
/// confined to a window around `c`.
pub(super) fn touching(
    context: &Context,
    (function, x): (UnaryFunction, Term),
    range: Interval,
    near: f64,
    wrong: f64,
) -> Option<Term> {
    let f = Some(function).filter(|&f| f != UnaryFunction::Tan).map(unary_function)?;
    let error = wrong - f.apply(Interval::point(near)).mid();
    // With the signs turned for a value that is too low, an upper bound is wanted.
    let side = error.signum();
    let at = |c: Interval| f.derivatives(c, f.apply(c));
    let steepness = at(Interval::point(near))?.0.mag().max(1.0);
    let slack = (error.abs() / 8.0).min(0.25);
    let centre =
        above(near - slack / steepness, 2.0 * slack / steepness).filter(|_| slack > 1e-14)?;
    let c = Interval::from(&centre);
    let (height, slope) = (side * f.apply(c), side * at(c)?.0);
    let windows = [f64::INFINITY, 1.0, c.mag() / 2.0, (1.0 - c.mag()).abs() / 2.0];
    let (window, bend) = windows.into_iter().find_map(|window| {
        let within = range.intersect(c + Interval::new(-window, window)).hull(c);
        let bend = (side * at(within)?.1 / 2.0).hi();
        (bend < 1e3 * steepness).then_some((window, bend.max(0.0)))
    })?;
    let (x, y) = (context.expr(x), context.expr(context.terms_mut().unary(function, x)));
    let (y, step) = (if side > 0.0 { y } else { -y }, x - centre);
    let level = step * step * above(bend, bend / 8.0)? + above(height.hi(), slack)?;
    let right = step.lt(0) | y.le(level + step * above(slope.hi(), slack)?);
    let left = step.gt(0) | y.le(level - step * above(-slope.lo(), slack)?);
    Some(match Rational::from_f64(window) {
        Some(window) => step.between(-&window, window).implies(left & right).term(),
        None => (left & right).term(),
    })
}

/// A simple number that is at least `value`, and exceeds it by about `slack` at most.
pub(super) fn above(value: f64, slack: f64) -> Option<Rational> {
    let (lo, hi) = (Rational::from_f64(value)?, Rational::from_f64(value + slack)?);
    Rational::simplest_between(Included(&lo), Included(&hi))
}
