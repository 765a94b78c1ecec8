//! Random problems. No sampled feasible point may beat the lower bound, and the reported point must
//! be feasible with the reported value, both by the exact evaluator of the SMT crate.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::{LongInterval, LongTape, Tape, Workspace};
use boxwood_expr::{Context, Division, Expr, Rational, Term, Terms, Var};
use boxwood_interval::Interval;
use boxwood_optimize::{Bounder, Options, Problem, Report, Splitter, Status, Technique, optimize};
use boxwood_smt::{Model, Value};
use fastrand::Rng;

const RADIUS: i64 = 3;

struct Generator<'a> {
    context: &'a Context,
    variables: [Expr<'a>; 2],
    rng: Rng,
}

impl<'a> Generator<'a> {
    fn constant(&mut self) -> Expr<'a> {
        self.context.ratio(self.rng.i64(-12..=12), self.rng.i64(3..=5))
    }

    fn number(&mut self, depth: u32) -> Expr<'a> {
        if depth == 0 {
            let variable = self.variables[self.rng.usize(..2)];
            return if self.rng.bool() {
                variable
            } else {
                variable * self.constant() + self.constant()
            };
        }
        let other_depth = self.rng.u32(..depth);
        let (a, b) = (self.number(depth - 1), self.number(other_depth));
        match self.rng.u8(..26) {
            0..=3 => a + b,
            4..=5 => a - b,
            6..=9 => a * b,
            10..=11 => a / b,
            12 => a * a + b * b * 2 + a * b,
            13 => a * a * a,
            14 => a * a.ln(),
            15 => (a + b) * (a / b).ln(),
            16 => a.sqrt(),
            17 => a.sin(),
            18 => a.exp(),
            19 => a.abs(),
            20 => a.min(b),
            21 => a.tan(),
            22 => a.atan(),
            23 => a.pow(self.constant()),
            24 => a.pow(b),
            _ => self.formula(0).ite(a, b),
        }
    }

    fn formula(&mut self, depth: u32) -> Expr<'a> {
        if depth == 0 {
            let own_depth = self.rng.u32(..3);
            let (a, b) = (self.number(own_depth), self.constant());
            return [a.le(b), a.gt(b), a.ge(b), a.lt(b)][self.rng.usize(..4)];
        }
        let (a, b) = (self.formula(depth - 1), self.formula(0));
        [a & b, a | b, !(a & b), a.iff(b), a][self.rng.usize(..5)]
    }

    fn options(&mut self) -> Options {
        let bounder =
            if self.rng.bool() { Bounder::Linear } else { *self.rng.choice(Bounder::ALL).unwrap() };
        let splitter = *self.rng.choice(Splitter::ALL).unwrap();
        let options = Options::new().with_division(Division::Undefined).with_gap(1e-4);
        // Without local search a wrong bound is not hidden by an early optimum.
        let options = options.with_technique(Technique::LocalSearch, self.rng.bool());
        options
            .with_bounder(bounder)
            .with_splitter(splitter)
            .with_technique(Technique::ExactSearch, false)
    }
}

/// The objective in a model, if the formula is true there. Nested radicals can exhaust the work.
fn value_in(
    model: &Model,
    terms: &Terms,
    [formula, objective]: [Term; 2],
) -> Result<Option<Interval>, Exhausted> {
    let evaluate = |term| model.evaluate(terms, term, &Budget::unlimited().with_work(200_000));
    let is_feasible = evaluate(formula)? == Some(Value::Boolean(true));
    Ok(evaluate(objective)?.filter(|_| is_feasible).and_then(|value| value.enclosure()))
}

/// The same for a rational point so close to a boundary that doubles cannot tell its side.
fn long_value_in(model: &Model, terms: &Terms, roots: [Term; 2]) -> Option<Interval> {
    let exact =
        |at| Some(LongInterval::from_rational(model.get(Var::new(at))?.as_rational()?, 999));
    let tape = LongTape::compile(terms, &roots, Division::Undefined).unwrap();
    let enclosure = tape.enclose(&[exact(0)?, exact(1)?], 999);
    let is_feasible = enclosure.truth(0) == Some(true) && enclosure.value(1).is_bounded();
    is_feasible.then(|| enclosure.value(1).to_interval())
}

/// The best point of a grid, found in floating point.
fn best_sample(terms: &Terms, roots: [Term; 2]) -> Option<Model> {
    let tape = Tape::compile(terms, &roots, Division::Undefined).unwrap();
    let mut workspace = Workspace::new();
    let ticks = || (-8 * RADIUS..=8 * RADIUS).map(|tick| tick as f64 / 8.0);
    let samples = ticks().flat_map(|x| ticks().map(move |y| [x, y])).filter_map(|point| {
        let evaluation = tape.evaluate(&point, &mut workspace);
        (evaluation.value(0) == 1.0 && evaluation.value(1).is_finite())
            .then(|| (evaluation.value(1), point))
    });
    let (_, point) = samples.min_by(|a, b| a.0.total_cmp(&b.0))?;
    let values = (0..2).map(|at| (Var::new(at), Rational::from_f64(point[at]).unwrap().into()));
    Some(Model::from_values(values, Division::Undefined))
}

fn check(report: &Report, terms: &Terms, roots: [Term; 2], seed: u64) {
    let value = |model: &Model| value_in(model, terms, roots);
    if let Some(Ok(Some(sampled))) = best_sample(terms, roots).as_ref().map(value) {
        assert!(report.lower() <= sampled.hi(), "seed {seed}: {} > {sampled}", report.lower());
    }
    if let Some(Ok(reported)) = report.model().map(value) {
        let reported = reported.or_else(|| long_value_in(report.model()?, terms, roots));
        let reported = reported.unwrap_or_else(|| panic!("seed {seed}: infeasible model"));
        let is_reached = report.status() == Status::Unbounded || reported.lo() <= report.upper();
        assert!(is_reached, "seed {seed}: the value is not reached");
    }
}

#[test]
fn bounds_and_points_hold_on_random_problems() {
    let (mut closed, seeds) = (0, 0..300);
    for seed in seeds.clone() {
        let context = Context::new();
        let variables = ["x", "y"].map(|name| context.real(name));
        let mut generator = Generator { context: &context, variables, rng: Rng::with_seed(seed) };
        let [x, y] = variables.map(|variable| variable.between(-RADIUS, RADIUS));
        let roots = [(x & y & generator.formula(2)).term(), generator.number(3).term()];
        let (problem, terms) = (Problem::minimize(roots[1], &roots[..1]), context.terms().clone());
        let budget = Budget::unlimited().with_work(500_000);
        let report = optimize(&terms, &problem, &generator.options(), &budget);
        check(&report, &terms, roots, seed);
        closed += usize::from(!matches!(report.status(), Status::Open(_)));
    }
    assert!(closed * 10 > seeds.count() * 7, "only {closed} closed");
}
