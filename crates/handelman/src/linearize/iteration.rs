//! Applying the guards in turn until nothing changes.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Rational;
use boxwood_poly::Polynomial;

use super::relaxation::{Finding, Goal, Relaxation};
use super::{Method, Options, Stop, intervals, tangents};
use crate::proof::Scaling;
use crate::region::Region;
use crate::{Certificate, Constraint, Product, Statistics};

pub(super) struct Iteration<'a> {
    pub(super) region: Region,
    pub(super) statistics: Statistics,
    /// The hypotheses that are not affine.
    guards: Vec<usize>,
    /// For each hypothesis, the number of methods that have taken too long on it.
    failures: Vec<usize>,
    chosen_method: Method,
    /// The caller's options, with the method now in use.
    options: Options,
    budget: &'a Budget,
}

impl<'a> Iteration<'a> {
    pub(super) fn new(hypotheses: Vec<Constraint>, options: &Options, budget: &'a Budget) -> Self {
        let guards =
            (0..hypotheses.len()).filter(|&i| !hypotheses[i].polynomial.is_linear()).collect();
        Self {
            failures: vec![0; hypotheses.len()],
            region: Region::new(hypotheses),
            statistics: Statistics::default(),
            guards,
            chosen_method: options.method,
            options: options.clone(),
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
                if self.statistics.rounds == 1
                    && matches!(self.chosen_method, Method::Combined | Method::Targeted)
                {
                    shrank |= self.try_within_share(|this| this.touch(guard, &sign))? == Some(true);
                    if self.region.is_empty() {
                        return Ok(true);
                    }
                }
                shrank |= self.apply_within_share(guard, &sign)?;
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

    /// Adds tangent planes of `sign * guard >= 0`, if that is a concave quadratic.
    fn touch(&mut self, guard: usize, sign: &Rational) -> Result<bool, Exhausted> {
        let target = self.region.fact(guard).polynomial.scale(sign);
        let sums = tangents::squares(&target, &self.region.polyhedron(), self.budget)?;
        if sums.is_empty() {
            return Ok(false);
        }
        self.tighten(sums.into_iter().map(|sum| sum.plus(sign.clone(), Product::of(guard))))
    }

    /// Applies the guard with the most precise method that has not yet taken too long on it.
    fn apply_within_share(&mut self, guard: usize, sign: &Rational) -> Result<bool, Exhausted> {
        let methods: &[Method] = match &self.chosen_method {
            Method::Combined => &[Method::Combined, Method::Targeted],
            other => &[*other],
        };
        for &method in methods.iter().skip(self.failures[guard]) {
            self.options.method = method;
            if let Some(shrank) = self.try_within_share(|this| this.apply(guard, sign))? {
                return Ok(shrank);
            }
            self.failures[guard] += 1;
            self.statistics.fallbacks += 1;
        }
        let mut sums = Vec::new();
        self.options.method = Method::Targeted;
        self.try_within_share(|this| this.bound_cheaply(guard, sign, &mut sums))?;
        self.tighten(sums)
    }

    /// For a guard with too many regions: interval linearisation, then a plain LP for each end of
    /// each of its variables.
    fn bound_cheaply(
        &mut self,
        guard: usize,
        sign: &Rational,
        sums: &mut Vec<Certificate>,
    ) -> Result<(), Exhausted> {
        let target = self.region.fact(guard).polynomial.scale(sign);
        let cancelling = intervals::cancel(&mut self.region, &target, Goal::Faces, self.budget)?;
        sums.extend(cancelling.map(|sum| sum.plus(sign.clone(), Product::of(guard))));
        let axes = target.variables().into_iter().map(Polynomial::var);
        for end in axes.flat_map(|axis| [-&axis, axis]) {
            let Self { region, options, budget, .. } = self;
            let mut relaxation =
                Relaxation::new(region, &[guard], &end, Goal::Constant, options, budget)?;
            relaxation.include(guard)?;
            let findings = relaxation.solve(&mut self.statistics)?.into_iter();
            sums.extend(findings.map(|(Finding::Cancelling(sum) | Finding::Cut(sum))| sum));
        }
        Ok(())
    }

    /// Adds what the certificates prove as faces.
    fn tighten(&mut self, sums: impl IntoIterator<Item = Certificate>) -> Result<bool, Exhausted> {
        let faces = self.region.proof.derive_all(sums, Scaling::Reduced, self.budget)?;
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
        Relaxation::new(&mut self.region, &others, target, goal, &self.options, self.budget)?
            .solve(&mut self.statistics)
    }
}
