//! Random terms are checked against a separate, recursive evaluator at sample points.

use fastrand::Rng;

use super::*;
use crate::{BinaryFunction, Context, Division, Node, Rational, Relation, Sort, Term, Terms};
use crate::{UnaryFunction, Var};

const VARIABLES: usize = 3;

struct Generator {
    terms: Terms,
    rng: Rng,
}

impl Generator {
    fn new(seed: u64) -> Self {
        let mut terms = Terms::new();
        (0..VARIABLES).for_each(|index| _ = terms.declare(format!("x{index}"), Sort::Real));
        Self { terms, rng: Rng::with_seed(seed) }
    }

    fn number(&mut self, depth: u32) -> Term {
        use {BinaryFunction::*, UnaryFunction::*};
        if depth == 0 && self.rng.u8(..4) == 0 {
            return self.terms.number(Rational::ratio(self.rng.i64(-8..=8), 4));
        } else if depth == 0 {
            return self.terms.variable(Var::new(self.rng.usize(..VARIABLES)));
        }
        let other_depth = self.rng.u32(..depth);
        let (a, b) = (self.number(depth - 1), self.number(other_depth));
        let unary = [Abs, Sqrt, Exp, Log, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Floor];
        match self.rng.u8(..11) {
            0 => self.terms.add(&[a, b]),
            1 => self.terms.sub(a, b),
            2 | 3 => self.terms.mul(&[a, b]),
            4 => self.terms.div(a, b),
            5 => self.terms.power(a, self.rng.u32(..5)),
            6 => self.terms.binary(self.rng.choice([Pow, Min, Max, Atan2]).unwrap(), a, b),
            7 => {
                let condition = self.formula(depth - 1);
                self.terms.ite(condition, a, b)
            }
            _ => self.terms.unary(self.rng.choice(unary).unwrap(), a),
        }
    }

    fn formula(&mut self, depth: u32) -> Term {
        if depth == 0 || self.rng.bool() {
            let (a, b) = (self.number(depth), self.number(0));
            let relation = self.rng.choice([Relation::Less, Relation::GreaterEqual]).unwrap();
            return self.terms.compare(relation, a, b);
        }
        let [a, b, c] = [(); 3].map(|()| self.formula(depth - 1));
        match self.rng.u8(..4) {
            0 => self.terms.and(&[a, b]),
            1 => self.terms.or(&[a, b, c]),
            2 => self.terms.xor(a, b),
            _ => self.terms.ite(a, b, c),
        }
    }

    fn bounds(&mut self) -> Vec<Interval> {
        let radius = self.rng.choice([0.01, 0.3, 3.0]).unwrap();
        let centres = (0..VARIABLES).map(|_| self.rng.f64() * 4.0 - 2.0);
        centres.map(|centre| Interval::new(centre - radius, centre + radius)).collect()
    }

    fn point(&mut self, bounds: &[Interval]) -> Vec<f64> {
        bounds.iter().map(|range| range.lo() + self.rng.f64() * range.width()).collect()
    }

    fn compile(&self, term: Term) -> Tape {
        Tape::compile(&self.terms, &[term], Division::Undefined).unwrap()
    }
}

/// The value of a term, with NaN for an undefined number or formula.
fn reference(terms: &Terms, term: Term, point: &[f64]) -> f64 {
    let values: Vec<f64> =
        terms.children(term).iter().map(|&t| reference(terms, t, point)).collect();
    let value = match terms.node(term) {
        Node::And(_) if values.contains(&0.0) => 0.0,
        Node::Or(_) if values.contains(&1.0) => 1.0,
        Node::Ite(..) if !values[0].is_nan() => values[2 - values[0] as usize],
        _ if values.iter().any(|value| value.is_nan()) => f64::NAN,
        Node::Boolean(value) => value.into(),
        Node::Number(value) => value.to_f64(),
        Node::Variable(var) => point[var.index()],
        Node::Not(_) => 1.0 - values[0],
        Node::And(_) | Node::Or(_) => values[0],
        Node::Iff(..) => (values[0] == values[1]).into(),
        Node::Compare(Relation::Less, ..) => (values[0] < values[1]).into(),
        Node::Compare(..) => (values[0] >= values[1]).into(),
        Node::Add(_) => values.iter().sum(),
        Node::Mul(_) => values.iter().product(),
        Node::Neg(_) => -values[0],
        Node::Div(..) => values[0] / values[1],
        Node::Power(_, exponent) => values[0].powi(exponent as i32),
        Node::Unary(function, _) => evaluate::evaluate_unary(function, values[0]),
        Node::Binary(BinaryFunction::Pow, ..) => values[0].powf(values[1]),
        Node::Binary(BinaryFunction::Min, ..) => values[0].min(values[1]),
        Node::Binary(BinaryFunction::Max, ..) => values[0].max(values[1]),
        Node::Binary(..) if values == [0.0, 0.0] => f64::NAN,
        Node::Binary(..) => (values[0] + 0.0).atan2(values[1]),
        other => unreachable!("{other:?} is never generated"),
    };
    if value.is_finite() { value } else { f64::NAN }
}

/// Allows for the rounding errors of the reference.
fn near(value: f64) -> Interval {
    Interval::new(-1e-7, 1e-7) * (1.0 + value.abs()) + value
}

/// Calls `check` with a tape, a box, a point of it, and the term's value there if it is defined.
fn for_samples(seed: u64, mut check: impl FnMut(&Tape, &[Interval], &[f64], f64)) {
    let mut generator = Generator::new(seed);
    for round in 0..6000 {
        let term = if round % 4 == 0 { generator.formula(2) } else { generator.number(3) };
        let (tape, bounds) = (generator.compile(term), generator.bounds());
        for _ in 0..4 {
            let point = generator.point(&bounds);
            let value = reference(&generator.terms, term, &point);
            // Where rounding can flip a branch, the reference cannot be trusted.
            let at_point = tape.enclose_point(&point, &mut Workspace::new()).value(0);
            if !value.is_nan() && (at_point.is_empty() || at_point.width() < 1e-9) {
                check(&tape, &bounds, &point, value);
            }
        }
    }
}

#[test]
fn values_and_enclosures_agree_with_the_reference() {
    let mut workspace = Workspace::new();
    for_samples(1, |tape, bounds, point, value| {
        assert!(!tape.enclose(bounds, &mut workspace).value(0).is_disjoint(near(value)));
        assert!(near(value).contains(tape.evaluate(point, &mut workspace).value(0)), "{tape:?}");
    });
}

#[test]
fn contraction_keeps_a_planted_solution() {
    let (mut workspace, mut narrowed) = (Workspace::new(), 0);
    for_samples(2, |tape, bounds, point, _| {
        let enclosure = tape.enclose_point(point, &mut workspace);
        let (target, mut bounds) = (enclosure.value(0), bounds.to_vec());
        if enclosure.continuity(0).is_defined() {
            let revision = tape.contract(&mut bounds, &[target], &mut workspace);
            assert_ne!(revision, Revision::Empty, "{tape:?}");
            assert!(bounds.iter().zip(point).all(|(range, &x)| range.contains(x)), "{tape:?}");
            narrowed += usize::from(revision == Revision::Narrowed);
        }
    });
    assert!(narrowed > 5000);
}

#[test]
fn gradients_satisfy_the_mean_value_theorem() {
    let mut workspace = Workspace::new();
    for_samples(3, |tape, bounds, point, value| {
        let centre: Vec<f64> = bounds.iter().map(|range| range.mid()).collect();
        let at_centre = tape.enclose_point(&centre, &mut workspace).value(0);
        let mut enclosure = tape.enclose(bounds, &mut workspace);
        if enclosure.continuity(0).is_continuous() {
            let steps = tape.slots().iter().map(|&j| Interval::point(point[j]) - centre[j]);
            let change: Interval = steps.zip(enclosure.gradient(0)).map(|(h, &g)| h * g).sum();
            assert!(!(at_centre + change).is_disjoint(near(value)), "{tape:?}");
        }
    });
}

#[test]
fn float_gradients_match_interval_gradients() {
    let mut workspace = Workspace::new();
    for_samples(4, |tape, _, point, _| {
        let floats = tape.evaluate(point, &mut workspace).gradient(0).to_vec();
        let mut enclosure = tape.enclose_point(point, &mut workspace);
        for (&float, range) in floats.iter().zip(enclosure.gradient(0)) {
            assert!(!range.is_disjoint(near(float)), "{tape:?}");
        }
    });
}

#[test]
fn refined_enclosures_hold_the_reference() {
    let (mut workspace, mut slopes) = (Workspace::new(), Vec::new());
    for_samples(5, |tape, bounds, point, value| {
        let affine = tape.enclose_affine(bounds, &mut workspace);
        let offset = affine.linearize(0, &mut slopes);
        let linear: Interval = slopes.iter().map(|&(j, s)| Interval::point(point[j]) * s).sum();
        let enclosures = [
            offset + linear,
            affine.value(0),
            tape.enclose_quadratic(bounds, &mut workspace).value(0),
            tape.mean_value(bounds, 0, &mut workspace),
            tape.monotonic(bounds, 0, &mut workspace),
            tape.best_enclosure(bounds, 0, &mut workspace),
        ];
        assert!(enclosures.iter().all(|range| !range.is_disjoint(near(value))), "{tape:?}");
    });
}

#[test]
fn refined_enclosures_undo_dependency() {
    let context = Context::new();
    let x = context.real("x");
    let term = (x * x - x).term();
    let tape = Tape::compile(&context.terms(), &[term], Division::Undefined).unwrap();
    let workspace = &mut Workspace::new();
    let (rising, turning) = ([Interval::new(1.0, 2.0)], [Interval::new(0.25, 0.75)]);
    assert_eq!(tape.enclose(&rising, workspace).value(0), Interval::new(-1.0, 3.0));
    assert_eq!(tape.monotonic(&rising, 0, workspace), Interval::new(0.0, 2.0));
    assert_eq!(tape.best_enclosure(&rising, 0, workspace), Interval::new(0.0, 2.0));
    assert_eq!(tape.mean_value(&turning, 0, workspace), Interval::new(-0.375, -0.125));
    assert!(tape.best_enclosure(&turning, 0, workspace).width() < 0.0626);
}

#[test]
fn a_batch_equals_single_runs() {
    let (mut generator, mut values) = (Generator::new(6), Vec::new());
    for _ in 0..300 {
        let term = generator.number(3);
        let tape = generator.compile(term);
        let boxes: Vec<_> = (0..70).map(|_| generator.bounds()).collect();
        tape.batch().enclose(&boxes, &mut values);
        let single = |bounds: &Vec<Interval>| tape.enclose(bounds, &mut Workspace::new()).value(0);
        assert_eq!(values, boxes.iter().map(single).collect::<Vec<_>>());
    }
}

#[test]
fn an_undefined_disjunct_does_not_cut_the_box() {
    let context = Context::new();
    let x = context.real("x");
    let formula = (x.le(0) | x.ln().gt(1)).term();
    let tape = Tape::compile(&context.terms(), &[formula], Division::Undefined).unwrap();
    let mut workspace = Workspace::new();
    let mut revise = |lo, hi| {
        let mut bounds = [Interval::new(lo, hi)];
        (tape.contract(&mut bounds, &[TRUE], &mut workspace), bounds[0].lo())
    };
    assert_eq!(revise(-2.0, -1.0), (Revision::Entailed, -2.0));
    assert_eq!(revise(-2.0, 5.0), (Revision::Unchanged, -2.0));
    assert_eq!(revise(1.0, 2.0).0, Revision::Empty);
    assert!(revise(1.0, 5.0).1 > 2.7);
}

#[test]
fn division_by_zero_follows_the_chosen_meaning() {
    let context = Context::new();
    let quotient = (context.real("x") / context.real("y")).term();
    let revise = |division| {
        let tape = Tape::compile(&context.terms(), &[quotient], division).unwrap();
        tape.contract(&mut [Interval::ONE, Interval::ZERO], &[TRUE], &mut Workspace::new())
    };
    assert_eq!(revise(Division::Undefined), Revision::Empty);
    assert_eq!(revise(Division::Unspecified), Revision::Unchanged);
}

#[test]
fn long_runs_agree_with_runs_in_doubles() {
    let (mut bounded, mut smooth, mut workspace) = (0, 0, Workspace::new());
    for seed in 0..1500 {
        let mut generator = Generator::new(seed);
        let term = if seed % 3 == 0 { generator.formula(2) } else { generator.number(3) };
        let tape = generator.compile(term);
        let long_tape = LongTape::compile(&generator.terms, &[term], Division::Undefined).unwrap();
        let bounds = generator.bounds();
        let point: Vec<Interval> = generator.point(&bounds).into_iter().map(Into::into).collect();
        let mut short = tape.enclose(&point, &mut workspace);
        for sides in [&point, &bounds] {
            let sides: Vec<_> =
                sides.iter().map(|&x| LongInterval::from_interval(x, 128)).collect();
            let run = long_tape.enclose(&sides, 128);
            if !run.value(0).is_bounded() {
                continue;
            }
            bounded += 1;
            assert!(!run.value(0).to_interval().is_disjoint(short.value(0)), "seed {seed}");
            let gradient = run.gradient(0);
            if tape.slots() == long_tape.slots() && gradient.iter().all(LongInterval::is_bounded) {
                smooth += 1;
                for (long, &short) in gradient.iter().zip(short.gradient(0)) {
                    assert!(!long.to_interval().is_disjoint(short), "seed {seed}");
                }
            }
        }
    }
    assert!(bounded > 1500 && smooth > 500, "{bounded} bounded, {smooth} smooth");
}

#[test]
fn a_long_run_tells_apart_constants_that_share_their_doubles() {
    let mut terms = Terms::new();
    let x = terms.declare("x", Sort::Real);
    let x = terms.variable(x);
    let near_third = Rational::ratio(333_333_333_333_333_333, 1_000_000_000_000_000_000);
    let [a, b] = [near_third, Rational::ratio(1, 3)].map(|exponent| {
        let exponent = terms.number(exponent);
        terms.binary(BinaryFunction::Pow, x, exponent)
    });
    let less = terms.compare(Relation::Less, a, b);
    let tape = LongTape::compile(&terms, &[less], Division::Undefined).unwrap();
    let truth = |x: f64| tape.enclose(&[LongInterval::from_f64(x, 128)], 128).truth(0);
    assert_eq!([2.0, 0.5, -1.0].map(truth), [Some(true), Some(false), None]);
}

#[test]
fn a_quantifier_is_refused() {
    let context = Context::new();
    let x = context.real("x");
    let formula = x.le(0).forall(&[x]).term();
    let compiled = Tape::compile(&context.terms(), &[formula], Division::Undefined);
    assert_eq!(compiled.unwrap_err(), Error::Quantifier(formula));
}
