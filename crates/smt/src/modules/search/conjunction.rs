//! The module that looks for a solution of the conjunction that CDCL(T) proposes.

use boxwood_budget::{Budget, Exhausted};
use boxwood_cad::Algebraic;
use boxwood_num::Rational;
use boxwood_poly::Monomial;
use fastrand::Rng;

use super::descent::{Descent, Measure};
use super::system::{Condition, System};
use super::{metered, rounding, subtropical};
use crate::{Context, Module, Outcome};

/// Attempts on one conjunction, after which the Boolean search may move on.
const MAX_ATTEMPTS: u64 = 2_000;

/// The methods that are switched on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Methods {
    pub(super) subtropical: bool,
    pub(super) descent: bool,
}

pub(super) struct PointSearch {
    methods: Methods,
    rng: Rng,
    system: System,
    conditions: Vec<Condition>,
    /// How many of the asserted literals are in the system.
    loaded: usize,
    /// Attempts on the current conjunction.
    attempts: u64,
    /// The work of each method, to keep the cheap guess from crowding out the descent.
    subtropical_work: u64,
    descent_work: u64,
    descents: u64,
    roundings: u64,
}

impl PointSearch {
    pub(super) fn new(methods: Methods, seed: u64) -> Self {
        Self {
            methods,
            rng: Rng::with_seed(seed),
            system: System::default(),
            conditions: Vec::new(),
            loaded: 0,
            attempts: 0,
            subtropical_work: 0,
            descent_work: 0,
            descents: 0,
            roundings: 0,
        }
    }

    /// Keeps the simplex's values for a cover of the products, and solves for the rest.
    fn repair(
        &self,
        context: &Context<'_>,
        budget: &Budget,
    ) -> Result<Option<Vec<Algebraic>>, Exhausted> {
        let value = |var| context.linear_value(&Monomial::var(var)).cloned().unwrap_or_default();
        let values: Vec<Rational> = self.system.variables().map(value).collect();
        let near: Vec<f64> = values.iter().map(Rational::to_f64).collect();
        let fixed = |var: usize| values[var].clone();
        match rounding::solve_rest(&self.system, &self.conditions, &near, fixed, budget)? {
            Some(point) if self.system.holds(&self.conditions, &point, budget)? => Ok(Some(point)),
            _ => Ok(None),
        }
    }

    /// Descends from a random point, with a random measure, margin and scale.
    fn descend(&mut self, budget: &Budget) -> Result<Option<Vec<Algebraic>>, Exhausted> {
        let rng = &mut self.rng;
        let is_quadratic = self.conditions.iter().all(|&c| self.system.exact(c).degree() <= 2);
        let measure = match rng.u8(..8) < if is_quadratic { 6 } else { 1 } {
            true => Measure::Difference,
            false => Measure::Ratio([1.0, 0.1, 0.01, 1e-4][rng.usize(..4)]),
        };
        let (strict, spread) =
            ([0.1, 0.01, 0.01, 1e-4][rng.usize(..4)], [0.5, 1.0, 1.0, 4.0][rng.usize(..4)]);
        let mut descent = Descent::new(&self.system, &self.conditions, measure, strict);
        descent.scatter(spread, rng);
        self.descents += 1;
        metered(&mut self.descent_work, budget, || {
            if !descent.converge(budget)? {
                return Ok(None);
            }
            self.roundings += 1;
            rounding::finish(&mut descent, budget)
        })
    }

    fn attempt(
        &mut self,
        context: &Context<'_>,
        budget: &Budget,
    ) -> Result<Option<Vec<Algebraic>>, Exhausted> {
        let Methods { subtropical, descent } = self.methods;
        self.attempts += 1;
        if self.attempts == 1 {
            self.repair(context, budget)
        } else if subtropical
            && (!descent
                || (self.attempts.is_multiple_of(2)
                    && 6 * self.subtropical_work <= self.descent_work))
        {
            metered(&mut self.subtropical_work, budget, || {
                subtropical::solve(&self.system, &self.conditions, &mut self.rng, budget)
            })
        } else if descent {
            self.descend(budget)
        } else {
            Ok(None)
        }
    }
}

impl Module for PointSearch {
    fn check(&mut self, context: &mut Context<'_>, budget: &Budget) -> Result<Outcome, Exhausted> {
        if !context.is_repeat() {
            (self.system, self.loaded, self.attempts) = (System::default(), 0, 0);
            self.conditions.clear();
        }
        for &literal in &context.asserted()[self.loaded..] {
            self.conditions.extend(self.system.add(literal, context.problem(), budget)?);
            self.loaded += 1;
        }
        while self.attempts < MAX_ATTEMPTS {
            budget.spend(20 + self.conditions.len() as u64)?;
            if let Some(point) = self.attempt(context, budget)? {
                return Ok(Outcome::Satisfied(self.system.model(point)));
            }
        }
        Ok(Outcome::Unknown)
    }

    fn counters(&self) -> Vec<(&'static str, u64)> {
        vec![
            ("search.descents", self.descents),
            ("search.roundings", self.roundings),
            ("search.subtropical-work", self.subtropical_work),
        ]
    }
}
