//! Strategies: which procedures run, in what order, on what problems and with how much work.

mod catalogue;
mod profile;
mod shares;

use std::fmt;
use std::sync::Arc;

pub use catalogue::StrategyError;
pub(crate) use catalogue::{Catalogue, Parameters, Switch};
pub use profile::Profile;

use crate::{Engine, Module};

type Factory<T> = Arc<dyn Fn(u64) -> Box<T> + Send + Sync>;
type Condition = Arc<dyn Fn(&Profile) -> bool + Send + Sync>;
type Weight = Arc<dyn Fn(&Profile) -> u32 + Send + Sync>;

#[derive(Clone)]
pub(crate) enum Procedure {
    Module(Factory<dyn Module>),
    Engine(Factory<dyn Engine>),
}

/// One procedure of a [`Strategy`].
#[derive(Clone)]
pub struct Step {
    pub(crate) procedure: Procedure,
    weight: Weight,
    conditions: Vec<Condition>,
    /// The name of the counter that reports its work.
    pub(crate) counter: &'static str,
}

impl Step {
    /// The weight of a normal share of work.
    pub const NORMAL_WEIGHT: u32 = 100;

    /// A module, built from the seed for each problem that needs it.
    pub fn module(build: impl Fn(u64) -> Box<dyn Module> + Send + Sync + 'static) -> Self {
        Self::new(Procedure::Module(Arc::new(build)))
    }

    /// An engine, built from the seed for each problem that needs it.
    pub fn engine(build: impl Fn(u64) -> Box<dyn Engine> + Send + Sync + 'static) -> Self {
        Self::new(Procedure::Engine(Arc::new(build)))
    }

    /// Sets its share of the work, relative to [`NORMAL_WEIGHT`](Self::NORMAL_WEIGHT).
    #[must_use]
    pub fn with_weight(self, weight: u32) -> Self {
        self.weighted_by(move |_| weight)
    }

    /// Lets the share depend on the problem. With a weight of 0 the step does not run.
    #[must_use]
    pub fn weighted_by(mut self, weight: impl Fn(&Profile) -> u32 + Send + Sync + 'static) -> Self {
        self.weight = Arc::new(weight);
        self
    }

    /// Runs it only on problems that meet this condition, and any given before.
    #[must_use]
    pub fn when(mut self, condition: impl Fn(&Profile) -> bool + Send + Sync + 'static) -> Self {
        self.conditions.push(Arc::new(condition));
        self
    }

    fn new(procedure: Procedure) -> Self {
        let weight = Arc::new(|_: &Profile| Self::NORMAL_WEIGHT);
        Self { procedure, weight, conditions: Vec::new(), counter: "custom.work" }
    }

    /// Its weight on a problem; 0 if a condition fails.
    pub(crate) fn weight(&self, profile: &Profile) -> u32 {
        if self.conditions.iter().all(|holds| holds(profile)) { (self.weight)(profile) } else { 0 }
    }
}

impl fmt::Debug for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Step").field("counter", &self.counter).finish_non_exhaustive()
    }
}

/// The steps that follow CDCL and the simplex, which always run.
///
/// ```
/// use boxwood_smt::{Step, Strategy};
///
/// let lemmas: Step = "lemmas".parse()?;
/// let composed = Strategy::simplex().then(lemmas.when(|problem| problem.degree() <= 2));
/// let written: Strategy = "simplex,lemmas:weight=50".parse()?;
/// # Ok::<(), boxwood_smt::StrategyError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Strategy {
    pub(crate) steps: Vec<Step>,
}

impl Strategy {
    /// CDCL and the simplex alone.
    pub fn simplex() -> Self {
        Self { steps: Vec::new() }
    }

    /// Appends a step.
    #[must_use]
    pub fn then(mut self, step: Step) -> Self {
        self.steps.push(step);
        self
    }
}
