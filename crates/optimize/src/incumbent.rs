//! The best point so far, and the proofs that admit a point as such.
//!
//! A candidate is a floating-point guess. It counts only once one of three arguments holds:
//! evaluation of the stated problem at the point, in plain or long intervals; exact evaluation at
//! simple rationals nearby, which meets degenerate equations; or Krawczyk's test, which encloses a true solution of
//! the equations in a box on which everything else holds.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::{TRUE, Workspace};
use boxwood_expr::{Rational, Sort, Term, Var};
use boxwood_interval::{ExactInterval, Interval, LongInterval};
use boxwood_smt::{Model, Value};

use crate::existence::Solution;
use crate::gap::Gap;
use crate::goal::Goal;

/// The most work for one exact evaluation.
const EXACT_WORK: u64 = 300_000;
/// A stage is skipped unless its gap is this many times the one asked for.
const STAGE_RATIO: f64 = 30.0;
/// The precision of long arithmetic.
const BITS: u32 = 256;

#[derive(Clone)]
enum Witness {
    /// The incumbent's point, exactly as its floats are.
    Point,
    Model(Model),
}

#[derive(Clone)]
pub(crate) struct Incumbent {
    gap: Gap,
    /// A looser gap that is to be closed first, or 0.
    stage: f64,
    /// Whether the objective takes whole values only.
    is_whole: bool,
    /// Whether points as good as the best must be kept.
    keeps_ties: bool,
    /// Whether rounding errors alone may have spoilt the last point offered.
    is_in_doubt: bool,
    upper: f64,
    cutoff: f64,
    witness: Option<Witness>,
    point: Vec<f64>,
    first_point: Vec<f64>,
    improvements: u64,
    workspace: Workspace,
}

impl Incumbent {
    pub(crate) fn new(gap: Gap, is_whole: bool) -> Self {
        Self {
            gap,
            stage: 0.0,
            is_whole,
            keeps_ties: false,
            is_in_doubt: false,
            upper: f64::INFINITY,
            cutoff: f64::INFINITY,
            witness: None,
            point: Vec::new(),
            first_point: Vec::new(),
            improvements: 0,
            workspace: Workspace::new(),
        }
    }

    pub(crate) fn exists(&self) -> bool {
        self.witness.is_some()
    }

    /// A proved upper bound on the objective at the point.
    pub(crate) fn upper(&self) -> f64 {
        self.upper
    }

    /// The gap is closed once nothing lies below this. It never rises within one stage.
    pub(crate) fn cutoff(&self) -> f64 {
        self.cutoff
    }

    /// A value must be below this to be worth a proof.
    pub(crate) fn threshold(&self) -> f64 {
        if self.upper.is_finite() {
            self.upper - 1e-3 * self.gap.allowance(self.upper)
        } else {
            self.upper
        }
    }

    /// How close to a local minimum it is worth getting.
    pub(crate) fn accuracy(&self) -> f64 {
        self.gap.allowance(if self.upper.is_finite() { self.upper } else { 0.0 })
    }

    /// Aims at the looser gap `stage` for now, or with 0 at the one asked for. The cutoff may rise,
    /// so the boxes that it has discarded no longer count as dealt with.
    pub(crate) fn set_stage(&mut self, stage: f64) {
        self.stage = stage;
        self.cutoff = self.due_cutoff();
    }

    /// Whether the cutoff is lower than the gap asked for would make it.
    pub(crate) fn is_staged(&self) -> bool {
        self.cutoff < Self { stage: 0.0, ..self.clone() }.due_cutoff()
    }

    /// Puts the cutoff just above the best value, for good.
    pub(crate) fn keep_ties(&mut self) {
        self.keeps_ties = true;
        self.cutoff = self.due_cutoff();
    }

    pub(crate) fn keeps_ties(&self) -> bool {
        self.keeps_ties
    }

    pub(crate) fn is_in_doubt(&self) -> bool {
        self.is_in_doubt
    }

    fn due_cutoff(&self) -> f64 {
        if self.keeps_ties || !self.upper.is_finite() {
            return self.upper.next_up();
        }
        let asked = self.gap.allowance(self.upper);
        let staged = Gap { mixed: Some(self.stage), ..Gap::default() }.allowance(self.upper);
        let allowed = if staged > STAGE_RATIO * asked { staged } else { asked };
        let cutoff = (self.upper - allowed).next_up().min(self.upper);
        // No whole value lies between.
        if self.is_whole && self.upper.abs() < 1e15 { cutoff.min(self.upper - 0.5) } else { cutoff }
    }

    /// An approximation of the point; empty if there is none.
    pub(crate) fn point(&self) -> &[f64] {
        &self.point
    }

    pub(crate) fn first_point(&self) -> &[f64] {
        &self.first_point
    }

    pub(crate) fn improvements(&self) -> u64 {
        self.improvements
    }

    /// Takes over the point of another thread, if that is better.
    pub(crate) fn adopt(&mut self, other: &Self) {
        if other.upper < self.upper || (other.exists() && !self.exists()) {
            let cutoff = self.cutoff.min(other.cutoff);
            *self = Self { cutoff, ..other.clone() };
        }
    }

    /// Keeps a feasible point unless it is worse.
    fn accept(&mut self, value: Interval, point: Vec<f64>, witness: Witness) {
        if self.exists() && value.hi() > self.upper {
            return;
        }
        if !self.exists() {
            self.first_point.clone_from(&point);
        }
        self.improvements += u64::from(value.hi() < self.upper);
        (self.upper, self.point, self.witness) = (value.hi(), point, Some(witness));
        if self.is_whole {
            self.upper = self.upper.floor();
        }
        self.cutoff = self.cutoff.min(self.due_cutoff());
    }

    /// Whether interval evaluation proves the point feasible.
    pub(crate) fn offer_point(&mut self, goal: &Goal, point: &[f64]) -> bool {
        let enclosure = goal.checker.enclose_point(point, &mut self.workspace);
        let (truth, value) = (enclosure.value(0), enclosure.value(1));
        let feasible = truth == TRUE && enclosure.continuity(1).is_defined() && fits(goal, point);
        if feasible {
            self.accept(value, point.to_vec(), Witness::Point);
        }
        let is_blurred = value.width() > 0.01 * self.accuracy();
        self.is_in_doubt =
            truth.contains(1.0) && value.lo() < self.threshold() && (!feasible || is_blurred);
        feasible
    }

    /// Like [`offer_point`](Self::offer_point), in long arithmetic.
    pub(crate) fn offer_precisely(
        &mut self,
        goal: &Goal,
        point: &[f64],
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let Some(tape) = goal.long_checker().filter(|_| fits(goal, point)) else { return Ok(()) };
        budget.spend(tape.cost(BITS))?;
        let exact: Vec<_> = point.iter().map(|&x| LongInterval::from_f64(x, BITS)).collect();
        let enclosure = tape.enclose(&exact, BITS);
        if enclosure.truth(0) == Some(true) && enclosure.value(1).is_bounded() {
            self.accept(enclosure.value(1).to_interval(), point.to_vec(), Witness::Point);
        }
        Ok(())
    }

    /// Whether the simplest rationals within a relative `tolerance` of the point are feasible.
    pub(crate) fn offer_rounded(
        &mut self,
        goal: &Goal,
        domains: &[ExactInterval],
        point: &[f64],
        tolerance: f64,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let values = (0..goal.stated_variables).map(|position| {
            let x = point[position];
            let reach = if goal.is_discrete(position) { 0.0 } else { tolerance * x.abs().max(1.0) };
            let near = ExactInterval::from(Interval::new(x - reach, x + reach));
            let near = near.intersect(&domains[position]);
            let number = Rational::simplest_between(near.lower().as_ref(), near.upper().as_ref())?;
            let fits = number.is_integer() || !goal.is_discrete(position);
            fits.then(|| (goal.variables[position], typed(goal.sort(position), number)))
        });
        let Some(values) = values.collect::<Option<Vec<_>>>() else { return Ok(false) };
        let model = Model::from_values(values, goal.division);
        let truth = evaluate(goal, &model, goal.stated.formula, budget)?;
        Ok(truth == Some(Value::Boolean(true)) && self.offer_model(goal, model, budget)?)
    }

    /// Takes a model of the stated formula. Returns whether its objective is surely defined.
    pub(crate) fn offer_model(
        &mut self,
        goal: &Goal,
        model: Model,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let value = evaluate(goal, &model, goal.stated.objective, budget)?;
        let Some(value) = value.and_then(|value| value.enclosure()) else { return Ok(false) };
        let point = goal.variables.iter().map(|&variable| approximate(&model, variable)).collect();
        self.accept(value, point, Witness::Model(model));
        Ok(true)
    }

    /// Takes a proved solution of a case's equations.
    pub(crate) fn offer_solution(&mut self, goal: &Goal, solution: Solution) {
        let Solution { bounds, held, objective } = solution;
        let values = bounds.iter().zip(held).enumerate().map(|(at, (&range, held))| {
            let exact =
                held.or_else(|| Rational::from_f64(range.lo()).filter(|_| range.is_point()));
            (goal.variables[at], exact.map_or(Value::Enclosure(range), |x| typed(goal.sort(at), x)))
        });
        let model = Model::from_values(values.take(goal.stated_variables), goal.division);
        let centre = bounds.iter().map(|range| range.mid()).collect();
        self.accept(objective, centre, Witness::Model(model));
    }

    pub(crate) fn into_model(self, goal: &Goal) -> Option<Model> {
        if let Witness::Model(model) = self.witness? {
            return Some(model);
        }
        let values = self.point.iter().take(goal.stated_variables).enumerate().map(|(at, &x)| {
            Some((goal.variables[at], typed(goal.sort(at), Rational::from_f64(x)?)))
        });
        Some(Model::from_values(values.collect::<Option<Vec<_>>>()?, goal.division))
    }
}

/// Whether each coordinate is a value of its variable's sort.
fn fits(goal: &Goal, point: &[f64]) -> bool {
    point.iter().enumerate().all(|(position, &x)| match goal.sort(position) {
        Sort::Bool => x == 0.0 || x == 1.0,
        Sort::Int => x.fract() == 0.0,
        Sort::Real => x.is_finite(),
    })
}

/// The value of a variable as a coordinate of a box.
pub(crate) fn approximate(model: &Model, variable: Var) -> f64 {
    match model.get(variable) {
        Some(Value::Boolean(truth)) => f64::from(*truth),
        value => value.and_then(Value::enclosure).map_or(0.0, Interval::mid),
    }
}

fn typed(sort: Sort, number: Rational) -> Value {
    if sort == Sort::Bool { Value::Boolean(!number.is_zero()) } else { number.into() }
}

fn evaluate(
    goal: &Goal,
    model: &Model,
    term: Term,
    budget: &Budget,
) -> Result<Option<Value>, Exhausted> {
    let value = budget.share(EXACT_WORK, |budget| model.evaluate(&goal.terms, term, budget));
    value.or_else(|_| budget.check().map(|()| None))
}
