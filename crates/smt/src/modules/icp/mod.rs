//! Interval constraint propagation.
//!
//! A conjunction of polynomial constraints goes to the incremental solver of `boxwood-icp`, which keeps
//! its history tree from one share of work to the next. One with transcendental terms goes to [`TermSearch`].

mod parameters;

use boxwood_budget::{Budget, Exhausted};
use boxwood_icp::solver::{self, ConstraintId, Solver};
use rustc_hash::FxHashMap;

use crate::sat::Literal;
use crate::strategy::Catalogue;
use crate::symbolic::TermSearch;
use crate::{Context, DerivedBound, Module, Outcome, Problem, Step, Value};

pub(crate) fn register(catalogue: &mut Catalogue) {
    catalogue.add("icp", |parameters| {
        let options = parameters::read(parameters)?;
        Ok(Step::module(move |_| Box::new(Icp::new(options.clone()))))
    });
}

struct Icp {
    solver: Solver,
    ids: FxHashMap<Literal, ConstraintId>,
    /// By the index of their constraints.
    literals: Vec<Literal>,
    has_handed_over: bool,
    terms: TermSearch,
}

impl Icp {
    fn new(options: solver::Options) -> Self {
        Self {
            solver: Solver::new(options),
            ids: FxHashMap::default(),
            literals: Vec::new(),
            has_handed_over: false,
            terms: TermSearch::default(),
        }
    }

    fn literals(&self, ids: &[ConstraintId]) -> Vec<Literal> {
        ids.iter().map(|id| self.literals[id.index()]).collect()
    }

    /// Gives later modules the box of the conjunction, once there is one.
    fn hand_over(&mut self, context: &mut Context<'_>, budget: &Budget) {
        if self.has_handed_over {
            return;
        }
        let bounds = self.solver.implied_bounds(budget);
        self.has_handed_over = !bounds.is_empty();
        let derived = |b: solver::ImpliedBound| {
            DerivedBound::new(b.variable, b.range, self.literals(&b.reasons))
        };
        context.hand_over(bounds.into_iter().map(derived).collect());
    }
}

impl Module for Icp {
    fn inform(&mut self, literal: Literal, problem: &Problem) {
        if let Some(constraint) = problem.constraint(literal) {
            self.ids.insert(literal, self.solver.inform(constraint.clone()));
            self.literals.push(literal);
        }
    }

    fn assert(&mut self, literal: Literal, _: &Problem) {
        self.ids.get(&literal).into_iter().for_each(|&id| self.solver.assert(id));
    }

    fn remove(&mut self, literal: Literal, _: &Problem) {
        self.ids.get(&literal).into_iter().for_each(|&id| self.solver.remove(id));
    }

    fn check(&mut self, context: &mut Context<'_>, budget: &Budget) -> Result<Outcome, Exhausted> {
        if context.has_terms() {
            return self.terms.check(context, budget);
        }
        self.has_handed_over &= context.is_repeat();
        match self.solver.check(budget) {
            Ok(solver::Verdict::Satisfiable(model)) => {
                let values = model.into_iter().map(|(var, x)| (var, Value::Number(x.into())));
                Ok(Outcome::Satisfied(values.collect()))
            }
            Ok(solver::Verdict::Infeasible(ids)) => Ok(Outcome::Infeasible(self.literals(&ids))),
            Ok(solver::Verdict::Split(cases)) => Ok(Outcome::Splits(vec![
                cases.into_iter().map(|case| context.literal(case)).collect(),
            ])),
            undecided => {
                self.hand_over(context, budget);
                undecided.map(|_| Outcome::Unknown)
            }
        }
    }

    fn counters(&self) -> Vec<(&'static str, u64)> {
        [self.solver.statistics().counters(), self.terms.counters()].concat()
    }
}
