//! The default method: propose from sample points, verify by branch and bound.
//!
//! Each round solves the rows of the samples so far. A cheap local search looks for points that
//! the candidate violates, and they join the samples. Only a candidate that survives is verified.
//! Every sample is proved to lie in its region, so a contradiction among the rows is a refutation.

use boxwood_budget::Exhausted;
use boxwood_expr::Rational;
use boxwood_smt::Value;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::exact::{Exact, Solution};
use super::margin::{Faces, Margin};
use super::row::Row;
use super::system::System;
use super::verifier::{Outcome, Verifier};
use super::witness::to_floats;
use crate::Verdict;
use crate::probe::Probe;
use crate::region::enclose;
use crate::session::Session;

/// Local searches on each condition when one has not been enough.
const THOROUGH: usize = 8;
/// A new row must cut off this much of a resisting point to count as progress.
const LEAST_CUT: f64 = 1e-8;
/// A point at infinity is searched at this distance from the origin.
const FAR: f64 = 1e9;
/// Exact rounds for each unknown. Beyond them the samples are taken to creep towards a limit that
/// they cannot reach, such as the edge of an open region.
const EXACT_ROUNDS: u64 = 12;
/// A guess lies this close to the floating-point solution, and has denominators of this many bits.
const GUESS_TOLERANCE: f64 = 1e-7;
const GUESS_BITS: u64 = 10;

pub(crate) struct Sampler<'a> {
    system: &'a System,
    /// The conditions and points, each with its exact row once that has been needed.
    samples: IndexMap<(usize, Vec<Rational>), Option<Row>, FxBuildHasher>,
    margin: Margin,
    /// Whether the last candidate was a [guess](Self::guess).
    is_guessing: bool,
    /// The candidates that were seen to fail.
    failures: FxHashSet<Vec<Rational>>,
}

impl<'a> Sampler<'a> {
    /// Starts with the centre of each region.
    pub(crate) fn new(session: &mut Session, system: &'a System) -> Self {
        let margin = Margin::new(system.unknowns.len(), &system.equalities);
        let mut sampler = Self {
            system,
            samples: IndexMap::default(),
            margin,
            is_guessing: false,
            failures: FxHashSet::default(),
        };
        for (index, condition) in system.conditions.iter().enumerate() {
            let centre: Vec<_> = condition.region.hull.iter().map(|range| range.mid()).collect();
            if condition.region.is_bounded() {
                sampler.add_near(session, index, &centre);
            }
        }
        sampler
    }

    /// The verdict, or `None` if the problem defeats this method. After running out of work it can
    /// be called again, and keeps its samples.
    pub(crate) fn solve(&mut self, session: &mut Session) -> Result<Option<Verdict>, Exhausted> {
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
            // On an identity, a probe would take rounding errors for violations.
            let noise = if self.is_guessing { GUESS_TOLERANCE } else { 0.0 };
            if self.probe(session, &values, 1, noise)? {
                self.failures.insert(candidate);
                continue;
            }
            verifier.take_if(|verifier| verifier.candidate != candidate);
            let is_repeat = verifier.is_some();
            let verifier = match &mut verifier {
                Some(verifier) => verifier,
                none => none.insert(Verifier::new(session, self.system, candidate)?),
            };
            let (outcome, counterexamples) = verifier.advance(session, self.system)?;
            for (condition, point) in counterexamples {
                self.learn(session, condition, &point, &values)?;
            }
            if let Outcome::Failed = outcome {
                self.failures.insert(verifier.candidate.clone());
            }
            match outcome {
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
        self.is_guessing = false;
        if let Some(candidate) = self.margin.candidate(session, &self.system.equalities)? {
            return Ok(Solution::Candidate(candidate));
        }
        loop {
            match self.margin.refute_faces(session)? {
                Faces::Refuted(rows) => return Ok(Solution::Refuted(rows)),
                Faces::Resisting(point) if self.cut_off(session, &point)? => {}
                Faces::Resisting(point) => match self.guess(&point) {
                    Some(candidate) => return Ok(Solution::Candidate(candidate)),
                    None => return self.solve_exactly(session),
                },
            }
        }
    }

    /// The homogeneous `point` as short fractions, if it is close to such and they have not failed.
    /// Enclosures of transcendental rows never pin down the one solution of an identity.
    fn guess(&mut self, point: &[f64]) -> Option<Vec<Rational>> {
        let (s, u) = point.split_last().expect("the last coordinate is the divisor");
        let short = |u: &f64| {
            let tolerance = GUESS_TOLERANCE * (u / s).abs().max(1.0);
            Rational::simplest_near(u / s, tolerance)
                .filter(|value| value.denominator().bits() <= GUESS_BITS)
        };
        let mut candidate: Vec<_> =
            u.iter().map(short).collect::<Option<_>>().filter(|_| self.system.is_transcendental)?;
        self.system.equalities.complete(&mut candidate);
        self.is_guessing = !self.failures.contains(&candidate);
        self.is_guessing.then_some(candidate)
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

    /// Tries the few rows that floating point suspects, and only then all of them.
    fn solve_exactly(&mut self, session: &mut Session) -> Result<Solution, Exhausted> {
        session.statistics.exact_rounds += 1;
        let suspects = self.margin.suspects(session)?;
        if let refuted @ Solution::Refuted(_) = self.solve_rows(session, suspects)? {
            return Ok(refuted);
        }
        self.solve_rows(session, (0..self.samples.len()).collect())
    }

    fn solve_rows(
        &mut self,
        session: &mut Session,
        chosen: Vec<usize>,
    ) -> Result<Solution, Exhausted> {
        for &index in &chosen {
            let ((condition, point), row) = self.samples.get_index_mut(index).expect("a known row");
            if row.is_none() {
                let form = self.system.form_of(*condition);
                let coefficients = session.substitute(&form.coefficients, &form.variables, point);
                *row = Row::new(session, &coefficients, form.inequality.strict)?;
            }
        }
        let rows =
            chosen.into_iter().filter_map(|index| Some((index, self.samples[index].as_ref()?)));
        let (indices, rows): (Vec<_>, Vec<_>) = rows.unzip();
        let System { unknowns, equalities, .. } = self.system;
        let exact = Exact {
            rows: &rows,
            equalities,
            unknown_count: unknowns.len(),
            budget: session.budget,
        };
        Ok(match exact.solve()? {
            Solution::Refuted(used) => {
                Solution::Refuted(used.iter().map(|&row| indices[row]).collect())
            }
            candidate => candidate,
        })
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
        let (known, system) = (self.samples.len(), self.system);
        let subject =
            |index: usize| (&system.conditions[index].region, &system.form_of(index).excess_tape);
        let count = system.conditions.len();
        let work: u64 =
            (0..count).map(subject).map(|(region, tape)| Probe::cost(region, tape)).sum();
        let found = session.map(count, work * searches as u64, |session, index| {
            let (region, tape) = subject(index);
            let mut points = Vec::new();
            let mut probe = Probe::new(region, tape, values);
            for _ in 0..if region.variables.is_empty() { 0 } else { searches } {
                if let Some(peak) = probe.explore(session)?.filter(|peak| peak.excess > threshold) {
                    let coarse = (searches == THOROUGH).then(|| probe.coarse(&peak.point));
                    points.extend([peak.point].into_iter().chain(coarse));
                }
            }
            Ok(points)
        })?;
        for (index, points) in found.into_iter().enumerate() {
            points.iter().for_each(|point| self.add_near(session, index, point));
            session.budget.spend(1)?;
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
        let mut probe = Probe::new(region, tape, values);
        let peak = probe.ascend(session, to_floats(&point))?;
        self.add_near(session, condition, &probe.coarse(&peak.point));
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
            entry.insert(None);
            self.margin.add_sample(&row);
        }
    }
}
