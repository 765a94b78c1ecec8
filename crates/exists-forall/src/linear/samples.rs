//! The default method: propose from sample points, verify by branch and bound.
//!
//! Each round solves the rows of the samples so far. A cheap local search looks for points that
//! the candidate violates, and they join the samples. Only a candidate that survives is verified.
//! Every sample is proved to lie in its region, so a contradiction among the rows is a refutation.

use boxwood_budget::Exhausted;
use boxwood_expr::Rational;
use boxwood_interval::Interval;
use boxwood_smt::Value;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::exact::{self, Exact, Solution};
use super::margin::{Faces, Margin};
use super::system::System;
use super::witness::to_floats;
use crate::Verdict;
use crate::normal::Inequality;
use crate::probe::Probe;
use crate::region::enclose;
use crate::session::Session;
use crate::verify::{Claim, Progress, Proof};

/// Local searches on each condition when one has not been enough.
const THOROUGH: usize = 8;
/// A new row must cut off this much of a resisting point to count as progress.
const LEAST_CUT: f64 = 1e-8;
/// A point at infinity is searched at this distance from the origin.
const FAR: f64 = 1e9;
/// Exact rounds for each unknown. Beyond them the samples are taken to creep towards a limit that
/// they cannot reach, such as the edge of an open region.
const EXACT_ROUNDS: u64 = 12;

pub(super) struct Sampler<'a> {
    system: &'a System,
    /// For each condition and point, enclosures of the coefficients there.
    samples: IndexMap<(usize, Vec<Rational>), Vec<Interval>, FxBuildHasher>,
    margin: Margin,
    /// The first samples in exact form, made when needed.
    exact_rows: Vec<exact::Row>,
}

impl<'a> Sampler<'a> {
    /// Starts with the centre of each region.
    pub(super) fn new(session: &mut Session, system: &'a System) -> Self {
        let margin = Margin::new(system.unknowns.len(), &system.equalities);
        let mut sampler =
            Self { system, samples: IndexMap::default(), margin, exact_rows: Vec::new() };
        for (index, condition) in system.conditions.iter().enumerate() {
            let centre: Vec<_> = condition.region.hull.iter().map(|range| range.mid()).collect();
            if condition.region.is_bounded() {
                sampler.add_near(session, index, &centre);
            }
        }
        sampler
    }

    pub(super) fn solve(&mut self, session: &mut Session) -> Result<Option<Verdict>, Exhausted> {
        let mut verifier: Option<Verifier> = None;
        let patience = EXACT_ROUNDS * (4 + self.system.unknowns.len() as u64);
        while session.statistics.exact_rounds < patience {
            session.statistics.rounds += 1;
            let candidate = match self.propose(session)? {
                Solution::Candidate(candidate) => candidate,
                Solution::Refuted(rows) => {
                    let sample = |row| self.samples.get_index(row).expect("a known row").0;
                    return Ok(Some(self.system.refute(session, rows.into_iter().map(sample))));
                }
            };
            let (known, values) = (self.samples.len(), to_floats(&candidate));
            if self.probe(session, &values, 1, 0.0)? {
                continue;
            }
            verifier.take_if(|verifier| verifier.candidate != candidate);
            let is_repeat = verifier.is_some();
            let verifier = match &mut verifier {
                Some(verifier) => verifier,
                none => none.insert(Verifier::new(session, self.system, candidate)?),
            };
            match verifier.advance(session, self)? {
                Outcome::Proved => {
                    return Ok(self.system.accept(session, verifier.candidate.clone()));
                }
                Outcome::Failed if self.samples.len() > known && !is_repeat => {}
                Outcome::Failed if is_repeat => return Ok(None),
                // The proof is hard where the margin is thin, so ask for more of it there.
                Outcome::Failed | Outcome::Open => {
                    self.probe(session, &values, THOROUGH, f64::NEG_INFINITY)?;
                }
            }
        }
        Ok(None)
    }

    /// Gathers samples for about `work` units; says whether they leave room around some candidate.
    pub(super) fn keeps_margin(
        &mut self,
        session: &mut Session,
        work: u64,
    ) -> Result<bool, Exhausted> {
        let limit = session.spent() + work;
        while let Some(candidate) = self.margin.candidate(session, &self.system.equalities)? {
            let values = to_floats(&candidate);
            if session.spent() > limit || !self.probe(session, &values, 1, f64::NEG_INFINITY)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn propose(&mut self, session: &mut Session) -> Result<Solution, Exhausted> {
        if let Some(candidate) = self.margin.candidate(session, &self.system.equalities)? {
            return Ok(Solution::Candidate(candidate));
        }
        loop {
            match self.margin.refute_faces(session)? {
                Faces::Refuted(rows) => return Ok(Solution::Refuted(rows)),
                Faces::Resisting(point) if self.cut_off(session, &point)? => {}
                Faces::Resisting(_) => return self.solve_exactly(session),
            }
        }
    }

    /// Looks for samples that exclude the homogeneous `point`; says whether it found one.
    fn cut_off(&mut self, session: &mut Session, point: &[f64]) -> Result<bool, Exhausted> {
        let (s, u) = point.split_last().expect("the last coordinate is the divisor");
        let values: Vec<_> = u.iter().map(|u| u / s.max(FAR.recip())).collect();
        let known = self.samples.len();
        for searches in [1, THOROUGH] {
            self.probe(session, &values, searches, 0.0)?;
            if (known..self.samples.len()).any(|row| self.margin.violation(row, point) > LEAST_CUT)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn solve_exactly(&mut self, session: &mut Session) -> Result<Solution, Exhausted> {
        session.statistics.exact_rounds += 1;
        for ((condition, point), enclosures) in &self.samples[self.exact_rows.len()..] {
            let form = self.system.form_of(*condition);
            let values = session.substitute(&form.coefficients, &form.variables, point);
            session.budget.spend(1)?;
            let exact = |value| Rational::from_f64(value).expect("the enclosures are bounded");
            let entry = |(&value, enclosure): (_, &Interval)| match session.terms.as_number(value) {
                Some(number) => (number.clone(), Rational::zero()),
                None => (exact(enclosure.mid()), exact(enclosure.rad())),
            };
            let (midpoints, radii) = values.iter().zip(enclosures).map(entry).unzip();
            self.exact_rows.push(exact::Row { midpoints, radii, strict: form.inequality.strict });
        }
        let System { unknowns, equalities, .. } = self.system;
        let (rows, budget) = (&self.exact_rows, session.budget);
        Exact { rows, equalities, unknown_count: unknowns.len(), budget }.solve()
    }

    /// Samples each condition where the excess under `values` peaks above `threshold`.
    /// Says whether that gave a new sample.
    fn probe(
        &mut self,
        session: &mut Session,
        values: &[f64],
        searches: usize,
        threshold: f64,
    ) -> Result<bool, Exhausted> {
        let known = self.samples.len();
        for (index, condition) in self.system.conditions.iter().enumerate() {
            if condition.region.variables.is_empty() {
                continue;
            }
            let tape = &self.system.form_of(index).excess_tape;
            let mut probe = Probe::new(&condition.region, tape, values);
            for _ in 0..searches {
                if let Some(peak) = probe.explore(session)?.filter(|peak| peak.excess > threshold) {
                    self.add_near(session, index, &peak.point);
                }
            }
        }
        Ok(self.samples.len() > known)
    }

    /// Samples a condition at a counterexample to `values`, and at the peak above it.
    fn learn(
        &mut self,
        session: &mut Session,
        condition: usize,
        point: &[Value],
        values: &[f64],
    ) -> Result<(), Exhausted> {
        let rational = |value: &Value| {
            value.as_rational().cloned().or_else(|| Rational::from_f64(value.enclosure()?.mid()))
        };
        let region = &self.system.conditions[condition].region;
        let Some(point) = point.iter().map(rational).collect::<Option<Vec<_>>>() else {
            return Ok(());
        };
        let tape = &self.system.form_of(condition).excess_tape;
        let peak = Probe::new(region, tape, values).ascend(session, to_floats(&point))?;
        self.add_near(session, condition, &peak.point);
        if let Some(point) = region.member(session, point) {
            self.add(session, condition, point);
        }
        Ok(())
    }

    fn add_near(&mut self, session: &mut Session, condition: usize, point: &[f64]) {
        if let Some(point) = self.system.conditions[condition].region.member_near(session, point) {
            self.add(session, condition, point);
        }
    }

    /// Adds a point of the region, unless it is known or its row is undefined or says nothing.
    fn add(&mut self, session: &mut Session, condition: usize, point: Vec<Rational>) {
        let form = self.system.form_of(condition);
        session.budget.record(100 + 2 * form.coefficient_tape.cost());
        if let Some(row) = form.enclose(&enclose(&point), &mut session.workspace)
            && (form.inequality.strict || !row.iter().all(|entry| entry.contains(0.0)))
            && let indexmap::map::Entry::Vacant(entry) = self.samples.entry((condition, point))
        {
            session.statistics.samples += 1;
            self.margin.add_sample(entry.insert(row));
        }
    }
}

/// The proofs for one candidate, which can be resumed.
struct Verifier {
    candidate: Vec<Rational>,
    /// One for each form.
    claims: Vec<Claim>,
    /// The conditions that are not proved yet.
    open: Vec<(usize, Proof)>,
}

enum Outcome {
    Proved,
    /// Some proof met a counterexample or got stuck.
    Failed,
    Open,
}

impl Verifier {
    fn new(
        session: &mut Session,
        system: &System,
        candidate: Vec<Rational>,
    ) -> Result<Self, Exhausted> {
        let excesses: Vec<_> = system.forms.iter().map(|form| form.inequality.excess).collect();
        let excesses = session.substitute(&excesses, &system.unknowns, &candidate);
        let claims = system.forms.iter().zip(excesses).map(|(form, excess)| {
            Claim::new(session, Inequality { excess, ..form.inequality }, &form.variables)
        });
        let open = system.conditions.iter().map(|c| Proof::new(&c.region)).enumerate().collect();
        Ok(Self { claims: claims.collect::<Result<_, _>>()?, candidate, open })
    }

    /// Works on each open proof, and hands any counterexample to `sampler`.
    fn advance(
        &mut self,
        session: &mut Session,
        sampler: &mut Sampler,
    ) -> Result<Outcome, Exhausted> {
        let mut work = session.share() / self.open.len().max(1) as u64;
        let mut has_failed = false;
        for (index, mut proof) in std::mem::take(&mut self.open) {
            let condition = &sampler.system.conditions[index];
            match proof.advance(
                session,
                &condition.region,
                &mut self.claims[condition.form],
                work,
            )? {
                Progress::Proved => continue,
                Progress::Open => {}
                Progress::Stuck => has_failed = true,
                Progress::Counterexample(point) => {
                    sampler.learn(session, index, &point, &to_floats(&self.candidate))?;
                    // The other proofs now serve only to find more counterexamples.
                    work /= if std::mem::replace(&mut has_failed, true) { 1 } else { 64 };
                }
            }
            self.open.push((index, proof));
        }
        Ok(match (has_failed, self.open.is_empty()) {
            (true, _) => Outcome::Failed,
            (_, true) => Outcome::Proved,
            _ => Outcome::Open,
        })
    }
}
