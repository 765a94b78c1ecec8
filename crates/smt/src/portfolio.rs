//! Rounds of growing work, shared between CDCL(T) and the engines.
//!
//! Every step has an account, into which each round pays as much as all rounds before it. So a
//! problem that one step solves with work w takes at most about 2w times the sum of all weights
//! over its own, and the schedule depends on no clock.

use boxwood_budget::{Budget, Exhausted};

use crate::account::Account;
use crate::cdcl::{Cdcl, Kernel, Progress};
use crate::preprocess::{Candidate, Claim, Origin};
use crate::sat::Literal;
use crate::strategy::Procedure;
use crate::{Answer, Engine, Options, Problem, Profile, Reason, Step, Verdict};

/// Work per unit of weight in the first round: 0.2 ms for a normal step.
const FIRST_ALLOWANCE: u64 = 200;
/// Beyond this, steps are failing at size limits of their own rather than using their shares.
const LAST_ALLOWANCE: u64 = 1 << 44;

struct EngineSlot<'a> {
    step: &'a Step,
    /// Built when it first runs.
    engine: Option<Box<dyn Engine>>,
    account: Account,
    gave_up: bool,
}

pub(crate) struct Portfolio<'a> {
    problem: Problem,
    options: &'a Options,
    cdcl: Cdcl<'a>,
    engines: Vec<EngineSlot<'a>>,
    profile: Profile,
    /// Work per unit of weight that the accounts have been paid so far.
    allowance: u64,
    /// Why CDCL(T) has stopped, if it has.
    given_up: Option<Reason>,
}

impl<'a> Portfolio<'a> {
    pub(crate) fn new(problem: Problem, options: &'a Options) -> Self {
        let profile = Profile::of(&problem);
        let weighted = options.strategy.steps.iter().map(|step| (step, step.weight(&profile)));
        let (modules, engines): (Vec<_>, Vec<_>) = weighted
            .filter(|&(_, weight)| weight > 0)
            .partition(|(step, _)| matches!(step.procedure, Procedure::Module(_)));
        let engines = engines.into_iter().map(|(step, weight)| EngineSlot {
            step,
            engine: None,
            account: Account::new(weight),
            gave_up: false,
        });
        let cdcl = Cdcl::new(&problem, &profile, &modules, options);
        Self {
            problem,
            options,
            cdcl,
            engines: engines.collect(),
            profile,
            allowance: FIRST_ALLOWANCE,
            given_up: None,
        }
    }

    /// Lets CDCL(T) go on from a kernel, as in [`Cdcl::resume`].
    pub(crate) fn resumed(mut self, kernel: Kernel, assumptions: Vec<Literal>) -> Self {
        self.cdcl.resume(kernel, assumptions);
        self
    }

    /// The problem with the atoms that were added, and the kernel if it may be used again.
    pub(crate) fn into_kept(self) -> (Problem, Option<Kernel>) {
        (self.problem, self.cdcl.into_kernel())
    }

    /// Logs the clauses that CDCL(T) takes in and learns.
    #[cfg(feature = "certificate")]
    pub(crate) fn logging(mut self) -> Self {
        self.cdcl.start_log();
        self
    }

    #[cfg(feature = "certificate")]
    pub(crate) fn into_log(self) -> (Problem, Vec<crate::sat::ProofStep>) {
        (self.problem, self.cdcl.into_log())
    }

    /// Without an `origin` to check them against, no model is accepted.
    pub(crate) fn run(
        &mut self,
        origin: Option<&Origin<'_>>,
        budget: &Budget,
    ) -> Result<Verdict, Exhausted> {
        loop {
            if let Some(verdict) = self.round(origin, budget)? {
                return Ok(verdict);
            }
        }
    }

    pub(crate) fn round(
        &mut self,
        origin: Option<&Origin<'_>>,
        budget: &Budget,
    ) -> Result<Option<Verdict>, Exhausted> {
        if self.allowance > LAST_ALLOWANCE {
            return Err(Exhausted::Work);
        }
        if self.given_up.is_none() {
            match self.cdcl.run(&mut self.problem, origin, self.allowance, budget)? {
                Progress::Decided(verdict) => return Ok(Some(verdict)),
                Progress::GaveUp(reason) => self.given_up = Some(reason),
                Progress::Paused => {}
            }
        }
        let verdict = self.run_engines(origin, self.allowance, budget)?;
        self.allowance *= 2;
        let is_over = self.engines.iter().all(|slot| slot.gave_up);
        Ok(verdict.or(self.given_up.filter(|_| is_over).map(Verdict::Unknown)))
    }

    fn run_engines(
        &mut self,
        origin: Option<&Origin<'_>>,
        allowance: u64,
        budget: &Budget,
    ) -> Result<Option<Verdict>, Exhausted> {
        for slot in self
            .engines
            .iter_mut()
            .filter(|slot| !slot.gave_up && slot.account.credit(allowance) > 0)
        {
            let Procedure::Engine(build) = &slot.step.procedure else { continue };
            let engine = slot.engine.get_or_insert_with(|| build(self.options.seed));
            let answer = slot.account.spend(allowance, budget, |b| engine.run(&self.problem, b))?;
            slot.gave_up = answer.is_some();
            let verdict = match answer {
                Some(Answer::Infeasible) => Some(self.cdcl.refutation_under_all()),
                Some(Answer::Satisfied { values, booleans }) => {
                    let candidate =
                        Candidate { values: &values, booleans: &booleans, claim: Claim::Exact };
                    origin.map_or(Ok(None), |origin| {
                        origin.verify(&self.problem, &candidate, budget)
                    })?
                }
                Some(Answer::Unknown) | None => None,
            };
            if verdict.is_some() {
                return Ok(verdict);
            }
        }
        Ok(None)
    }

    pub(crate) fn problem(&self) -> &Problem {
        &self.problem
    }

    /// Leaves the engines to another thread, and returns whether any was still at work.
    pub(crate) fn stop_engines(&mut self) -> bool {
        self.engines
            .iter_mut()
            .fold(false, |any, slot| !std::mem::replace(&mut slot.gave_up, true) | any)
    }

    pub(crate) fn counters(&self) -> Vec<(&'static str, u64)> {
        let mut counters = vec![
            ("smt.variables", self.profile.variables() as u64),
            ("smt.atoms", self.profile.atoms() as u64),
            ("smt.clauses", self.problem.clauses.len() as u64),
            ("smt.degree", self.profile.degree().into()),
        ];
        counters.extend(self.cdcl.counters());
        for slot in &self.engines {
            if let Some(engine) = &slot.engine {
                counters.push((slot.step.counter, slot.account.spent));
                counters.extend(engine.counters());
            }
        }
        counters
    }
}
