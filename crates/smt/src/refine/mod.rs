//! The layer of a check that deals with transcendental functions.
//!
//! It adds steps to the strategy, which judge the conjunctions that have such terms and share counted
//! work with the interval search:
//!
//! | Step | For |
//! | --- | --- |
//! | [`univariate`] | One variable: tight inequalities, poles, unbounded ranges, many digits |
//! | [`TermSearch::simplifying`] | Definitions by equations, identities, round-off errors |
//! | [`lemmas`] | Several variables, where a few facts about the functions suffice |
//!
//! A polynomial problem gets none of them, unless it is [one for intervals](shape). Then the search on
//! its terms as written takes turns with the exact methods.

mod lemmas;
mod series;
mod shape;
mod univariate;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Term, Terms};
use lemmas::Refinement;
use shape::{Prospect, Shape};
use univariate::Univariate;

use crate::symbolic::{Identities, TermSearch};
use crate::{Module, Options, Profile, Reason, Report, Step, Value, Verdict, arithmetic};

/// The counter of the step `icp`. A strategy without it asks for no interval methods.
const ICP: &str = "icp.work";
/// The weight of a step that gives up at once where it does not apply. It is that of `icp`.
const FULL_WEIGHT: u32 = 2000;
/// The weights of each refinement loop with few variables, and with more.
const LEMMA_WEIGHTS: (u32, u32) = (400, 40);
const FEW_VARIABLES: usize = 4;
/// The work, about 10 ms, for which the first of two searches runs alone.
const HEAD_START: u64 = 1_000_000;

pub(crate) fn decide(
    terms: &Terms,
    formulas: &[Term],
    options: &Options,
    budget: &Budget,
) -> Report {
    if options.strategy.steps.iter().all(|step| step.counter != ICP) {
        return arithmetic::decide(terms, formulas, options, budget);
    }
    match Shape::of(terms, formulas) {
        Shape::Transcendental => arithmetic::decide(terms, formulas, &with_steps(options), budget),
        _ if options.precision.is_some() => {
            arithmetic::decide(terms, formulas, &with_steps(options), budget)
        }
        Shape::Linear => arithmetic::decide(terms, formulas, options, budget),
        Shape::Swelling if Prospect::of(terms, formulas, budget) != Prospect::None => {
            let mut exact = Rival::new(terms, formulas, budget);
            let mut turn = |budget: &Budget| exact.turn(options, 2, budget);
            let report =
                arithmetic::decide_beside(terms, formulas, &as_written(options), budget, &mut turn);
            match report.verdict {
                Verdict::Unknown(Reason::Incomplete) => {
                    arithmetic::decide(terms, formulas, options, budget)
                }
                _ => report,
            }
        }
        Shape::Swelling => arithmetic::decide(terms, formulas, &with_steps(options), budget),
        Shape::Algebraic => exact_before_intervals(terms, formulas, options, budget),
    }
}

fn exact_before_intervals(
    terms: &Terms,
    formulas: &[Term],
    options: &Options,
    budget: &Budget,
) -> Report {
    let (mut intervals, mut prospect) = (Rival::new(terms, formulas, budget), None);
    let mut turn = |budget: &Budget| {
        if !intervals.is_due(budget) {
            return Ok(None);
        }
        Ok(match *prospect.get_or_insert_with(|| Prospect::of(terms, formulas, budget)) {
            Prospect::None => None,
            Prospect::Good => intervals.turn(&as_written(options), 1, budget)?,
            // The exact methods may well answer too, and then with exact values.
            Prospect::Fair => intervals.turn(&as_written(options), 8, budget)?.filter(|verdict| {
                let Verdict::Sat(model) = verdict else { return true };
                let is_enclosed = |&v: &_| matches!(model.get(v), Some(Value::Enclosure(_)));
                !terms.free_variables(formulas).iter().any(is_enclosed)
            }),
        })
    };
    arithmetic::decide_beside(terms, formulas, options, budget, &mut turn)
}

/// A search that starts afresh between the rounds of another, on a share of what that has used.
struct Rival<'a> {
    terms: &'a Terms,
    formulas: &'a [Term],
    /// The budget's count at the start, plus the rival's own work.
    discounted: u64,
    /// The other's work before the next turn.
    next_turn: u64,
}

impl<'a> Rival<'a> {
    fn new(terms: &'a Terms, formulas: &'a [Term], budget: &Budget) -> Self {
        Self { terms, formulas, discounted: budget.spent(), next_turn: HEAD_START }
    }

    fn is_due(&self, budget: &Budget) -> bool {
        budget.spent().saturating_sub(self.discounted) >= self.next_turn
    }

    /// A turn of one part in `parts` of the other's work so far.
    fn turn(
        &mut self,
        options: &Options,
        parts: u64,
        budget: &Budget,
    ) -> Result<Option<Verdict>, Exhausted> {
        if !self.is_due(budget) {
            return Ok(None);
        }
        let (start, used) = (budget.spent(), budget.spent() - self.discounted);
        let report = budget
            .share(used / parts, |b| arithmetic::decide(self.terms, self.formulas, options, b));
        self.discounted += budget.spent() - start;
        self.next_turn = u64::MAX;
        match report.verdict {
            Verdict::Unknown(Reason::Limit(_)) => self.next_turn = used.saturating_mul(2),
            Verdict::Unknown(_) => {}
            answer => return Ok(Some(answer)),
        }
        budget.check().map(|()| None)
    }
}

fn with_steps(options: &Options) -> Options {
    let step = |counter, build: fn() -> Box<dyn Module>, weight: fn(&Profile) -> u32| {
        let mut step = Step::module(move |_| build()).weighted_by(weight).when(Profile::has_terms);
        step.counter = counter;
        step
    };
    let for_lemmas = |profile: &Profile| {
        if profile.variables() <= FEW_VARIABLES { LEMMA_WEIGHTS.0 } else { LEMMA_WEIGHTS.1 }
    };
    let mut options = options.clone();
    let after_icp =
        options.strategy.steps.iter().position(|step| step.counter == ICP).map_or(0, |at| at + 1);
    let steps = [
        step("simplified.work", || Box::new(TermSearch::simplifying()), |_| FULL_WEIGHT),
        step("series.work", || Box::new(Univariate::default()), |_| FULL_WEIGHT),
        step("refinement.work", || Box::new(Refinement::new(Identities::Symmetries)), for_lemmas),
        step("identities.work", || Box::new(Refinement::new(Identities::All)), for_lemmas),
    ];
    options.strategy.steps.splice(after_icp..after_icp, steps);
    options
}

/// The options for the interval searches alone, on terms that are not expanded.
fn as_written(options: &Options) -> Options {
    let mut options = with_steps(options);
    options
        .strategy
        .steps
        .retain(|step| [ICP, "series.work", "simplified.work"].contains(&step.counter));
    (options.keeps_terms, options.threads) = (true, 1);
    options
}
