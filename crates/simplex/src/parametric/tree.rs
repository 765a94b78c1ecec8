//! The decision tree of Maréchal, Fouilhé, King, Monniaux and Périn.
//!
//! The variables are taken in order. If a reduced cost is negative on part of the current region, that
//! part pivots and starts over, and the rest goes on to the next variable. Each single parameter point
//! thus sees Bland's rule, so every branch ends. Both sides of a split are open, which leaves out
//! branches of lower dimension; the closures of the leaves still cover the domain.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Rational, Sign};

use super::dictionary::Dictionary;
use super::solution::Witness;
use super::{AffineForm, Program, Region, RegionKind};
use crate::{Bound, Feasibility, Optimum, Side, Simplex, Variable};

/// A part of the parameter space, as a stack of assumptions.
#[derive(Clone)]
struct Context {
    simplex: Simplex,
    parameters: Vec<Variable>,
    assumptions: Vec<AffineForm>,
    /// A point of the region, which settles many sign questions without an LP.
    point: Vec<Rational>,
}

impl Context {
    /// The part of the domain where the assumptions are non-negative, unless there is none.
    fn closed(
        program: &Program,
        assumptions: Vec<AffineForm>,
        budget: &Budget,
    ) -> Result<Option<Self>, Exhausted> {
        let mut simplex = Simplex::new();
        let parameters = (0..program.parameter_count()).map(|_| simplex.add_variable()).collect();
        let mut context = Self { simplex, parameters, assumptions: Vec::new(), point: Vec::new() };
        for form in program.domain.iter().chain(&assumptions) {
            if !context.require(form, false, budget)? {
                return Ok(None);
            }
        }
        Ok(Some(Self { assumptions, ..context }))
    }

    fn terms(&self, form: &AffineForm) -> Vec<(Variable, Rational)> {
        self.parameters.iter().copied().zip(form.coefficients().iter().cloned()).collect()
    }

    /// Adds `form >= 0`, or `form > 0`, and tells whether any point is left.
    fn require(
        &mut self,
        form: &AffineForm,
        strict: bool,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let row = self.simplex.add_row(&self.terms(form));
        let bound = Bound::new(-form.constant(), strict);
        let feasible = self.simplex.assert_bound(row, Side::Lower, bound, 0).is_ok()
            && self.simplex.check(budget)? == Feasibility::Feasible;
        if feasible && form.evaluate(&self.point).sign() != Sign::Positive {
            self.point = self.simplex.model();
        }
        Ok(feasible)
    }

    /// The part of the region where `form` is positive, unless there is none.
    fn where_positive(&self, form: AffineForm, budget: &Budget) -> Result<Option<Self>, Exhausted> {
        if form.coefficients().is_empty() {
            return Ok((form.constant().sign() == Sign::Positive).then(|| self.clone()));
        }
        budget.spend(8 * (self.simplex.variable_count() * (self.parameters.len() + 4)) as u64)?;
        let mut part = self.clone();
        let nonempty = part.require(&form, true, budget)?;
        part.assumptions.push(form);
        Ok(nonempty.then_some(part))
    }

    /// Whether `form` is negative on the region and on its border.
    fn is_negative(&mut self, form: &AffineForm, budget: &Budget) -> Result<bool, Exhausted> {
        if form.evaluate(&self.point).sign() != Sign::Negative {
            return Ok(false);
        }
        let maximum = self.simplex.maximize(&self.terms(form), budget)?;
        Ok(matches!(maximum, Optimum::Bounded { bound, .. } if *bound.value() < -form.constant()))
    }
}

enum Task {
    /// Explore a region in which the variables before `first` have non-negative reduced costs.
    Explore { context: Box<Context>, first: u32 },
    /// Take back a pivot, once the branch below it is done.
    Undo { entered: Variable, left: Variable },
}

pub(super) struct Tree<'a> {
    program: &'a Program,
    dictionary: &'a mut Dictionary,
    prune_negative: bool,
    budget: &'a Budget,
    tasks: Vec<Task>,
    leaves: Vec<Region>,
}

impl<'a> Tree<'a> {
    pub(super) fn new(
        program: &'a Program,
        dictionary: &'a mut Dictionary,
        prune_negative: bool,
        budget: &'a Budget,
    ) -> Self {
        Self { program, dictionary, prune_negative, budget, tasks: Vec::new(), leaves: Vec::new() }
    }

    pub(super) fn explore(mut self) -> Result<Vec<Region>, Exhausted> {
        if let Some(domain) = Context::closed(self.program, Vec::new(), self.budget)? {
            self.schedule(domain, 0);
        }
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Explore { context, first } => self.visit(*context, first)?,
                Task::Undo { entered, left } => {
                    let column = self.dictionary.column(left);
                    self.dictionary.pivot(left, column, entered, self.budget)?;
                }
            }
        }
        Ok(self.leaves)
    }

    fn schedule(&mut self, context: Context, first: u32) {
        self.tasks.push(Task::Explore { context: Box::new(context), first });
    }

    fn add_leaf(&mut self, kind: RegionKind, context: Context, witness: Witness) {
        self.leaves.push(Region { kind, constraints: context.assumptions, witness });
    }

    fn visit(&mut self, mut context: Context, first: u32) -> Result<(), Exhausted> {
        let vertex = self.dictionary.vertex();
        if self.prune_negative && context.is_negative(&vertex.objective, self.budget)? {
            self.add_leaf(RegionKind::Negative, context, vertex);
            return Ok(());
        }
        for variable in self.dictionary.variables_from(first) {
            let column = self.dictionary.column(variable);
            let cost = self.dictionary.cost(&column);
            self.dictionary.charge(self.budget)?;
            let Some(improving) = context.where_positive(cost.negated(), self.budget)? else {
                continue;
            };
            let Some(blocker) = self.dictionary.blocker(&column) else {
                let descent = self.dictionary.ray(variable);
                self.add_leaf(RegionKind::Unbounded, improving, descent);
                // On the border of this leaf there may be a minimum, which no open branch would reach.
                context.assumptions.push(cost);
                let rest = Context::closed(self.program, context.assumptions, self.budget)?;
                self.branch(rest, variable);
                return Ok(());
            };
            self.branch(context.where_positive(cost, self.budget)?, variable);
            self.tasks.push(Task::Undo { entered: variable, left: blocker.variable });
            self.schedule(improving, 0);
            return self.dictionary.pivot(variable, column, blocker.variable, self.budget);
        }
        self.add_leaf(RegionKind::Optimal, context, vertex);
        Ok(())
    }

    /// Puts off the part of a region, if any, in which `variable` cannot lower the objective.
    fn branch(&mut self, rest: Option<Context>, variable: Variable) {
        if let Some(rest) = rest {
            self.dictionary.statistics.branches += 1;
            self.schedule(rest, variable.0 + 1);
        }
    }
}
