//! Enclosing all solutions of a system.
//!
//! The interval search and the exact methods take turns, with growing shares of work. The search alone
//! finishes most systems. The exact methods take over where it leaves a cluster or does not end, and
//! their answer then replaces its boxes.

mod decisions;
mod symbolic;

use boxwood_budget::Exhausted;
use boxwood_cad::Algebraic;
use boxwood_expr::{Division, Var};
use boxwood_icp::internal::SolutionSearch;
use boxwood_icp::{self as icp, BoxKind, ExactValue, Shortfall, SolutionOptions, Solutions};
use boxwood_interval::{Interval, environment};
use boxwood_num::Rational;
use boxwood_smt::{Model, Value};

use self::symbolic::{Input, Outcome, Stop};
use super::{Job, gave_up};
use crate::{Options, Reason, Report, Verdict};

/// The first turn of the search, about 2 ms, and the factor by which each is longer than the last.
const FIRST_TURN: u64 = 200_000;
const GROWTH: u64 = 3;
/// The first turn of the exact methods: about 30 ms.
const FIRST_EXACT_TURN: u64 = 3_000_000;
/// With more variables than this, the exact methods seldom end.
const FEW_VARIABLES: usize = 6;
/// Work for the exact methods once the search has ended with clusters: a few seconds.
const LAST_TURN: u64 = 200_000_000;
/// Work for exact values of roots that the search has proved.
const EXACT_VALUES_WORK: u64 = 300_000;
/// Work for deciding whether unproved boxes hold a solution: about a second.
const UNPROVED_BOXES_WORK: u64 = 100_000_000;

impl Job<'_> {
    pub(crate) fn enclose(&self, variables: &[Var]) -> Report {
        environment::with_default(|| match environment::is_default() {
            true => {
                self.list(variables).map_or_else(gave_up, |found| self.report(variables, found))
            }
            false => gave_up(environment::REASON),
        })
    }

    fn list(&self, variables: &[Var]) -> Result<Solutions, icp::Error> {
        let (options, budget) = (self.options.solutions(), self.budget);
        let mut search =
            SolutionSearch::new(self.terms, variables, self.formulas, &options, budget)?;
        let mut is_promising = variables.len() <= symbolic::MAX_VARIABLES && !search.is_paving();
        let (start, mut turn, mut exact_turn) = (budget.spent(), FIRST_TURN, FIRST_EXACT_TURN);
        loop {
            let is_last = !is_promising || turn >= budget.remaining();
            let outcome =
                budget.share(if is_last { u64::MAX } else { turn }, |own| search.run(own));
            if outcome.is_ok() {
                return Ok(self.improve(variables, search.solutions(), search.is_paving()));
            } else if is_last || budget.check().is_err() || outcome != Err(Exhausted::Work) {
                return Ok(search.solutions());
            }
            turn = turn.saturating_mul(GROWTH);
            let so_far = search.solutions();
            if exact_turn > exact_allowance(&so_far, variables.len(), budget.spent() - start) {
                continue;
            }
            match self.solve_exactly(variables, exact_turn, &so_far) {
                Ok(solutions) if is_settled(&solutions) => return Ok(solutions),
                Err(Stop::Limit(_)) => {}
                _ => is_promising = false,
            }
            if let Some(solutions) = self.close_tails(variables, so_far, exact_turn) {
                return Ok(solutions);
            }
            turn = turn.max(exact_turn);
            exact_turn = exact_turn.saturating_mul(4);
        }
    }

    /// Gives the exact methods their last turn, on the result of a search that has ended.
    fn improve(&self, variables: &[Var], found: Solutions, is_paving: bool) -> Solutions {
        let is_small = variables.len() <= symbolic::MAX_VARIABLES;
        if !is_small || found.boxes().is_empty() || is_paving && has_continuum(&found) {
            return found;
        }
        let is_proved = !is_paving && found.shortfall().is_none();
        if is_proved && (variables.len() > FEW_VARIABLES || found.boxes().len() > 100) {
            return found;
        }
        let is_better = |exact: &Solutions, found: &Solutions| match exact.shortfall() {
            None => !is_paving || is_settled(exact),
            Some(Shortfall::NotIsolated) => !is_paving,
            Some(_) => !is_proved && !is_paving && proved_count(exact) >= proved_count(found),
        };
        if is_proved {
            let exact =
                self.budget.share(EXACT_VALUES_WORK, |_| self.exact_points(variables, &found));
            return exact.filter(|exact| is_better(exact, &found)).unwrap_or(found);
        }
        let is_brief = is_paving || found.shortfall() == Some(Shortfall::ManyRoots);
        let mut best = found;
        for work in [FIRST_EXACT_TURN, LAST_TURN / 10, LAST_TURN] {
            let exact = self.solve_exactly(variables, work, &best);
            let may_go_on = matches!(exact, Err(Stop::Limit(_))) && !is_brief;
            best = exact.ok().filter(|exact| is_better(exact, &best)).unwrap_or(best);
            if !is_brief && !is_settled(&best) && (may_go_on || work == FIRST_EXACT_TURN) {
                best = self.resolve_clusters(variables, best, work);
            }
            if is_settled(&best) || !may_go_on || self.budget.check().is_err() {
                break;
            }
        }
        best
    }

    /// The roots that the search has proved, with their exact values.
    fn exact_points(&self, variables: &[Var], found: &Solutions) -> Option<Solutions> {
        let parts = self.decompose(variables).ok().filter(|parts| parts.remainders.is_empty())?;
        let points = parts.points.into_iter().map(point).collect();
        Some(found.clone().replaced_by(points, self.budget))
    }

    fn decompose(&self, variables: &[Var]) -> Outcome<symbolic::Decomposition> {
        let (mut terms, division) = (self.terms.clone(), self.options.division);
        let conjuncts = &terms.conjuncts(self.formulas);
        symbolic::decompose(&Input { terms: &terms, variables, conjuncts, division }, self.budget)
    }

    /// Solves symbolically, or else by asking for one model after another. The result takes the place of
    /// the boxes of the search so far.
    fn solve_exactly(
        &self,
        variables: &[Var],
        work: u64,
        so_far: &Solutions,
    ) -> Outcome<Solutions> {
        let merge = |parts| so_far.clone().replaced_by(parts, self.budget);
        let first = self.solve_by_cases(variables, work).map(merge);
        if first.as_ref().is_ok_and(is_settled) || self.budget.check().is_err() {
            return first;
        }
        let second =
            self.budget.share(work / 2, |_| self.enumerate_models(variables, &[])).map(merge);
        match (first, second) {
            (_, Ok(solutions)) | (Ok(solutions), _) => Ok(solutions),
            (Err(Stop::Limit(limit)), _) | (_, Err(Stop::Limit(limit))) => Err(limit.into()),
            (first, _) => first,
        }
    }

    /// The points of the symbolic decomposition, and the interval search of each of its remainders.
    fn solve_by_cases(&self, variables: &[Var], work: u64) -> Outcome<Vec<Solutions>> {
        let decomposition = self.budget.share(work, |_| self.decompose(variables))?;
        let mut parts: Vec<_> = decomposition.points.into_iter().map(point).collect();
        let options = self.options.solutions().with_division(Division::Undefined);
        let (terms, mut remainders) = (&decomposition.terms, decomposition.remainders);
        remainders.sort_by_key(|remainder| remainder.is_underdetermined);
        let count = remainders.len() as u64;
        for remainder in remainders {
            // A paving ends at the limit on boxes, and a search for roots may never end.
            let allowed = if remainder.is_underdetermined { u64::MAX } else { work / count };
            let mut part = self.budget.share(allowed, |budget| {
                let search =
                    SolutionSearch::new(terms, variables, &remainder.formulas, &options, budget);
                let mut search = search.map_err(|_| Stop::Unsupported)?;
                search.run(budget)?;
                Outcome::Ok(search.solutions())
            })?;
            if has_continuum(&part) {
                part.note_continuum();
            }
            parts.push(part);
        }
        Ok(parts)
    }

    fn report(&self, variables: &[Var], solutions: Solutions) -> Report {
        let model = solutions.witness().map(|witness| {
            let own = solutions.boxes().iter().find(|root| root.bounds() == witness);
            let value = |(at, &var): (usize, &Var)| {
                let exact = own.and_then(|root| root.exact(at)?.to_rational());
                (var, value_in(witness[at], exact))
            };
            Model::from_values(variables.iter().enumerate().map(value), self.options.division)
        });
        let mut report = match (solutions.stopped(), model) {
            (Some(_), Some(model)) if solutions.shortfall() == Some(Shortfall::ManyRoots) => {
                let reason = Reason::Incomplete("too many roots".into());
                Report { reason: Some(reason), ..Report::with_model(Verdict::Sat, model) }
            }
            (Some(limit), model) => Report { model, ..Report::unknown(Reason::Limit(limit)) },
            (None, Some(model)) => Report::with_model(Verdict::Sat, model),
            (None, None) if solutions.boxes().is_empty() => Report::new(Verdict::Unsat),
            (None, None) => self.budget.share(UNPROVED_BOXES_WORK, |_| self.decide_ground()),
        };
        report.counters.extend(solutions.counters());
        let is_refuted = report.verdict == Verdict::Unsat;
        Report {
            solutions: Some(if is_refuted { Default::default() } else { solutions }),
            ..report
        }
    }
}

impl Options {
    pub(crate) fn solutions(&self) -> SolutionOptions {
        self.solutions.clone().with_division(self.division).with_threads(self.threads)
    }
}

/// The longest turn that the exact methods deserve after `spent`. A search that has met no cluster and has
/// bounds is likely to end by itself.
fn exact_allowance(so_far: &Solutions, dimension: usize, spent: u64) -> u64 {
    let is_stuck = so_far.boxes().iter().any(|found| {
        found.kind() == BoxKind::Cluster || found.bounds().iter().any(|range| !range.is_bounded())
    });
    match (is_stuck, dimension <= FEW_VARIABLES) {
        (true, true) => spent.saturating_mul(2).max(FIRST_EXACT_TURN),
        (true, false) => spent / 2,
        (false, _) if dimension <= 2 => spent.max(FIRST_EXACT_TURN),
        (false, _) => spent / 32,
    }
}

fn proved_count(solutions: &Solutions) -> usize {
    solutions.boxes().iter().filter(|found| found.kind() == BoxKind::Unique).count()
}

/// Whether some box is proved to hold infinitely many solutions.
fn has_continuum(solutions: &Solutions) -> bool {
    solutions.boxes().iter().any(|found| {
        let is_wide = |&at: &usize| found.bounds()[at].lo().next_up() < found.bounds()[at].hi();
        match found.parameters() {
            Some(parameters) => parameters.iter().any(is_wide),
            None => {
                found.kind() == BoxKind::Inner && (0..found.bounds().len()).any(|at| is_wide(&at))
            }
        }
    })
}

/// Whether no method could do better.
fn is_settled(solutions: &Solutions) -> bool {
    match solutions.shortfall() {
        None => proved_count(solutions) == solutions.boxes().len(),
        Some(shortfall) => matches!(shortfall, Shortfall::NotIsolated | Shortfall::Inseparable),
    }
}

fn point(point: symbolic::Point) -> Solutions {
    let exact = |number: Algebraic| ExactValue::new(number.polynomial(), number.root_index());
    let values = point.exact.into_iter().map(|number| number.map(exact)).collect();
    Solutions::point(point.bounds, values, point.is_proved)
}

fn value_in(bounds: Interval, exact: Option<Rational>) -> Value {
    let point = exact.or_else(|| Rational::from_f64(bounds.lo()).filter(|_| bounds.is_point()));
    point.map_or(Value::Enclosure(bounds), |point| Value::Number(point.into()))
}
