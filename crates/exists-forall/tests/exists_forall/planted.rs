//! Random problems whose answer is known by construction.

use boxwood_exists_forall::{Method, Options, Verdict};
use boxwood_expr::{Context, Expr, IntoExpr};
use boxwood_interval::Interval;
use fastrand::Rng;

use crate::{assert_negative, decide};

/// A template over a box, and the member of it with planted coefficients.
struct Family<'c> {
    context: &'c Context,
    variables: Vec<(Expr<'c>, Interval)>,
    template: Expr<'c>,
    planted: Expr<'c>,
    /// A linear function of the unknowns that is zero at the planted coefficients.
    balance: Expr<'c>,
}

impl<'c> Family<'c> {
    fn new(context: &'c Context, rng: &mut Rng, is_transcendental: bool) -> Self {
        let count = rng.usize(1..=3);
        let mut variable = |_| {
            let lower = f64::from(rng.i32(-2..=0));
            (context.real("y"), Interval::new(lower, lower + f64::from(rng.i32(1..=2))))
        };
        let variables: Vec<_> = (0..count).map(&mut variable).collect();
        let zero = 0.into_expr(context);
        let mut family = Self { context, variables, template: zero, planted: zero, balance: zero };
        for index in 0..rng.i64(1..=5) {
            let mut basis = family.polynomial(rng);
            if is_transcendental {
                basis += (family.variables[0].0 * (index + 1) + 1).sin();
            }
            let (unknown, value) = (context.real("x"), context.ratio(rng.i64(-20..=20), 7));
            family.template += unknown * basis;
            family.planted += value * basis;
            family.balance += (unknown - value) * rng.i64(-3..=3);
        }
        family
    }

    fn polynomial(&self, rng: &mut Rng) -> Expr<'c> {
        let mut sum = rng.i64(-2..=2).into_expr(self.context);
        for _ in 0..2 {
            let coefficient = self.context.ratio(rng.i64(-4..=4), 4);
            sum += (0..rng.usize(1..=3)).fold(coefficient, |product, _| {
                product * self.variables[rng.usize(..self.variables.len())].0
            });
        }
        sum
    }

    fn everywhere(&self, formula: Expr<'c>) -> Expr<'c> {
        let bounds =
            self.variables.iter().map(|(y, range)| y.between(range.lo() as i64, range.hi() as i64));
        let variables: Vec<_> = self.variables.iter().map(|&(y, _)| y).collect();
        bounds.reduce(|a, b| a & b).unwrap().implies(formula).forall(&variables)
    }

    /// The square of the distance from a random inner point of the box.
    fn squared_distance(&self, rng: &mut Rng) -> Expr<'c> {
        self.variables.iter().fold(0.into_expr(self.context), |sum, &(y, range)| {
            let offset = y - range.lo() as i64 - self.context.ratio(rng.i64(1..11), 11);
            sum + offset * offset
        })
    }
}

fn options(seed: u64) -> Options {
    Options::new().with_seed(seed).with_method(Method::ALL[seed as usize % Method::ALL.len()])
}

#[test]
fn planted_solutions_are_found_and_hold() {
    for seed in 0..120 {
        let (context, mut rng) = (Context::new(), Rng::with_seed(seed));
        let family = Family::new(&context, &mut rng, false);
        // Interval coefficients need a wide band; samples do not.
        let slack = if seed % 4 == 0 { context.ratio(1, 1000) } else { context.ratio(20, 1) };
        let width = family.squared_distance(&mut rng) + slack;
        let excesses = [1, -1].map(|sign| (family.template - family.planted) * sign - width);
        let band = family.everywhere(excesses[0].lt(0) & excesses[1].lt(0));
        let verdict = decide(&context, &[band, family.balance.eq(0)], &options(seed));
        let Verdict::Sat(model) = verdict else { panic!("seed {seed}: {verdict:?}") };
        for excess in excesses {
            assert_negative(&context, &model, excess, &family.variables);
        }
        let balance = model.evaluate(&context.terms(), family.balance.term(), &crate::budget());
        assert!(balance.unwrap().unwrap().as_rational().unwrap().is_zero(), "seed {seed}");
    }
}

/// The two bounds cross by a little near one inner point, and are wide apart elsewhere.
#[test]
fn planted_contradictions_are_refuted() {
    for seed in 0..60 {
        let (context, mut rng) = (Context::new(), Rng::with_seed(seed));
        let family = Family::new(&context, &mut rng, seed % 3 == 0);
        let width = family.squared_distance(&mut rng) * 3 - context.ratio(1, 1000);
        let below = family.everywhere(family.template.le(family.planted + width));
        let above = family.everywhere(family.template.ge(family.planted - width));
        let bystander = family.everywhere(true.into_expr(&context));
        let verdict = decide(&context, &[below, bystander, above], &options(seed));
        assert!(
            matches!(&verdict, Verdict::Unsat { core, .. } if core == &[0, 2]),
            "seed {seed}: {verdict:?}"
        );
    }
}

/// By Chebyshev's theorem, the least error of approximating y^n by lower powers on [-1, 1] is 2^(1-n).
#[test]
fn the_threshold_of_best_approximation_is_sharp() {
    for degree in 2..=8 {
        let context = Context::new();
        let y = context.real("y");
        let error = (0..degree).fold(1.into_expr(&context), |sum, _| sum * y + context.real("x"));
        let within = |share| {
            let bound = context.ratio(share, 10_000 << (degree - 1));
            let formula = y.between(-1, 1).implies(error.abs().lt(bound)).forall(&[y]);
            (decide(&context, &[formula], &Options::new()), bound)
        };
        assert!(matches!(within(9_999).0, Verdict::Unsat { .. }), "degree {degree}");
        let (Verdict::Sat(model), bound) = within(10_001) else { panic!("degree {degree}") };
        for excess in [error - bound, -error - bound] {
            assert_negative(&context, &model, excess, &[(y, Interval::new(-1.0, 1.0))]);
        }
    }
}
