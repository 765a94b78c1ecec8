//! The best point so far, and the proofs that admit a point as such.
//!
//! A candidate is a floating-point guess. It counts only once one of three arguments holds:
//! interval evaluation of the stated problem at the point; exact evaluation at simple rationals
//! nearby, which meets degenerate equations; or Krawczyk's test, which encloses a true solution of
//! the equations in a box on which everything else holds.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::{TRUE, Workspace};
use boxwood_expr::{Rational, Sort, Term, Var};
use boxwood_interval::{ExactInterval, Interval};
use boxwood_smt::{Model, Value};

use crate::existence::Solution;
use crate::gap::Gap;
use crate::goal::Goal;

/// The most work for one exact evaluation.
const EXACT_WORK: u64 = 300_000;

#[derive(Clone)]
enum Witness {
    /// The incumbent's point, exactly as its floats are.
    Point,
    Model(Model),
}

#[derive(Clone)]
pub(crate) struct Incumbent {
    gap: Gap,
    upper: f64,
    cutoff: f64,
    witness: Option<Witness>,
    point: Vec<f64>,
    first_point: Vec<f64>,
    improvements: u64,
    workspace: Workspace,
}

impl Incumbent {
    pub(crate) fn new(gap: Gap) -> Self {
        Self {
            gap,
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

    /// The gap is closed once nothing lies below this. It never rises.
    pub(crate) fn cutoff(&self) -> f64 {
        self.cutoff
    }

    /// A value must be below this to be worth a proof.
    pub(crate) fn threshold(&self) -> f64 {
        if self.upper.is_finite() {
            self.upper - 1e-3 * (self.upper - self.cutoff)
        } else {
            self.upper
        }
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
        if self.upper.is_finite() {
            let allowed = self.gap.allowance(self.upper);
            let cutoff = (self.upper - allowed).next_up().min(self.upper);
            self.cutoff = self.cutoff.min(cutoff);
        }
    }

    /// Whether interval evaluation proves the point feasible.
    pub(crate) fn offer_point(&mut self, goal: &Goal, point: &[f64]) -> bool {
        let fits = |(position, &x): (usize, &f64)| match goal.sort(position) {
            Sort::Bool => x == 0.0 || x == 1.0,
            Sort::Int => x.fract() == 0.0,
            Sort::Real => x.is_finite(),
        };
        let enclosure = goal.checker.enclose_point(point, &mut self.workspace);
        let value = enclosure.value(1);
        let feasible = enclosure.value(0) == TRUE
            && enclosure.continuity(1).is_defined()
            && point.iter().enumerate().all(fits);
        if feasible {
            self.accept(value, point.to_vec(), Witness::Point);
        }
        feasible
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
