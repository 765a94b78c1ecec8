//! Applying the guards in turn until nothing changes.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Rational;
use boxwood_poly::Polynomial;

use super::relaxation::{Finding, Goal, Relaxation};
use super::{Method, Options, Stop, intervals};
use crate::region::Region;
use crate::{Certificate, Constraint, Product, Statistics};

pub(super) struct Iteration<'a> {
    pub(super) region: Region,
    pub(super) statistics: Statistics,
    /// The hypotheses that are not affine.
    guards: Vec<usize>,
    options: &'a Options,
    budget: &'a Budget,
}

impl<'a> Iteration<'a> {
    pub(super) fn new(
        hypotheses: Vec<Constraint>,
        options: &'a Options,
        budget: &'a Budget,
    ) -> Self {
        let guards =
            (0..hypotheses.len()).filter(|&i| !hypotheses[i].polynomial.is_linear()).collect();
        Self {
            region: Region::new(hypotheses),
            statistics: Statistics::default(),
            guards,
            options,
            budget,
        }
    }

    pub(super) fn run(&mut self) -> Result<Stop, Exhausted> {
        self.region.simplify(self.budget)?;
        let mut rounds = 0..self.options.rounds;
        while !self.region.is_empty() {
            if rounds.next().is_none() {
                return Ok(Stop::Rounds);
            }
            if !self.round()? {
                return Ok(Stop::Fixpoint);
            }
        }
        Ok(Stop::Empty)
    }

    /// Applies each guard, an equality in both directions, and tells whether the region shrank.
    fn round(&mut self) -> Result<bool, Exhausted> {
        self.statistics.rounds += 1;
        let mut shrank = false;
        for guard in self.guards.clone() {
            for sign in self.region.fact(guard).orientations() {
                if self.region.is_empty() {
                    return Ok(true);
                }
                shrank |= match self.try_within_share(|this| this.apply(guard, &sign))? {
                    Some(shrank) => shrank,
                    None => self.apply_cheaply(guard, &sign)?,
                };
            }
        }
        Ok(shrank)
    }

    /// The result of `task`, unless it needs more than one guard's share of work.
    fn try_within_share<T>(
        &mut self,
        task: impl FnOnce(&mut Self) -> Result<T, Exhausted>,
    ) -> Result<Option<T>, Exhausted> {
        let budget = self.budget;
        match budget.share(self.options.guard_work, |_| task(self)) {
            Ok(result) => Ok(Some(result)),
            Err(_) => budget.check().map(|()| None),
        }
    }

    /// Tightens the region by `sign * guard >= 0`.
    fn apply(&mut self, guard: usize, sign: &Rational) -> Result<bool, Exhausted> {
        let target = self.region.fact(guard).polynomial.scale(sign);
        let findings = self.relax(Some(guard), &target, Goal::Faces)?;
        self.tighten(findings.into_iter().map(|finding| match finding {
            Finding::Cancelling(sum) => sum.plus(sign.clone(), Product::of(guard)),
            Finding::Cut(sum) => sum,
        }))
    }

    /// For a guard with too many regions: interval linearisation, then a plain LP for each end of
    /// each of its variables.
    fn apply_cheaply(&mut self, guard: usize, sign: &Rational) -> Result<bool, Exhausted> {
        self.statistics.fallbacks += 1;
        let target = self.region.fact(guard).polynomial.scale(sign);
        let mut sums = Vec::new();
        self.try_within_share(|this| {
            let cancelling =
                intervals::cancel(&mut this.region, &target, Goal::Faces, this.budget)?;
            sums.extend(cancelling.map(|sum| sum.plus(sign.clone(), Product::of(guard))));
            for end in target
                .variables()
                .into_iter()
                .flat_map(|v| [Polynomial::var(v), -Polynomial::var(v)])
            {
                let mut relaxation = Relaxation::new(
                    &mut this.region,
                    &[guard],
                    (&end, Goal::Constant),
                    this.options,
                    this.budget,
                )?;
                relaxation.include(guard)?;
                let findings = relaxation.solve(&mut this.statistics)?;
                sums.extend(
                    findings.into_iter().map(|(Finding::Cancelling(sum) | Finding::Cut(sum))| sum),
                );
            }
            Ok(())
        })?;
        self.tighten(sums)
    }

    /// Adds what the certificates prove as faces.
    fn tighten(&mut self, sums: impl IntoIterator<Item = Certificate>) -> Result<bool, Exhausted> {
        let mut faces = Vec::new();
        for sum in sums {
            faces.push(self.region.proof.derive_reduced(sum, self.budget)?);
        }
        self.region.tighten(&faces, self.options.coefficient_bits, self.budget)
    }

    /// Sums that cancel the higher terms of `target`. They may use every guard but `own`.
    pub(super) fn relax(
        &mut self,
        own: Option<usize>,
        target: &Polynomial,
        goal: Goal,
    ) -> Result<Vec<Finding>, Exhausted> {
        if self.options.method == Method::Intervals {
            let sum = intervals::cancel(&mut self.region, target, goal, self.budget)?;
            return Ok(sum.map(Finding::Cancelling).into_iter().collect());
        }
        let others: Vec<_> =
            self.guards.iter().copied().filter(|&guard| Some(guard) != own).collect();
        Relaxation::new(&mut self.region, &others, (target, goal), self.options, self.budget)?
            .solve(&mut self.statistics)
    }
}
