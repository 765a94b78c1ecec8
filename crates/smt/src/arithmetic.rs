//! Deciding a formula of arithmetic: its independent parts are preprocessed, and then take turns.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Term, Terms};

use crate::portfolio::Portfolio;
use crate::preprocess::Origin;
use crate::race::Rival;
use crate::report::add_counters;
use crate::{Model, Options, Reason, Report, Verdict, parts, preprocess, race};

/// The rounds that a part gets before the next is set up. Most need no more, and free their memory.
const FIRST_ROUNDS: usize = 2;

pub(crate) fn decide(
    terms: &Terms,
    formulas: &[Term],
    options: &Options,
    budget: &Budget,
) -> Report {
    decide_beside(terms, formulas, options, budget, &mut |_| Ok(None))
}

/// As [`decide`], but `rival` gets a turn after each round, and a verdict from it ends the check.
pub(crate) fn decide_beside(
    terms: &Terms,
    formulas: &[Term],
    options: &Options,
    budget: &Budget,
    rival: &mut Rival<'_>,
) -> Report {
    let mut counters = Vec::new();
    let verdict = parts::split(terms, formulas, options.division, budget).and_then(|parts| {
        counters.extend((parts.len() > 1).then_some(("smt.parts", parts.len() as u64)));
        let mut turns = Turns { open: Vec::new(), closed: None, counters: &mut counters };
        let verdict = turns.run(terms, &parts, options, budget, rival);
        turns.open.iter().for_each(|part| add_counters(turns.counters, part.0.counters()));
        verdict
    });
    Report {
        verdict: verdict.unwrap_or_else(|limit| Verdict::Unknown(Reason::Limit(limit))),
        counters,
    }
}

/// The parts of a formula. None may hold up the others, since any of them may be the false one.
struct Turns<'a> {
    open: Vec<(Portfolio<'a>, Origin<'a>)>,
    /// The verdict on the conjunction of the parts that have one.
    closed: Option<Verdict>,
    counters: &'a mut Vec<(&'static str, u64)>,
}

impl<'a> Turns<'a> {
    fn run(
        &mut self,
        terms: &'a Terms,
        parts: &'a [Vec<Term>],
        options: &'a Options,
        budget: &Budget,
        rival: &mut Rival<'_>,
    ) -> Result<Verdict, Exhausted> {
        let refuted = Verdict::Unsat { core: Vec::new() };
        for formulas in parts {
            let Some((problem, origin)) = preprocess::run(terms, formulas, options, budget)? else {
                return Ok(refuted);
            };
            let position = self.open.len();
            self.open.push((Portfolio::new(problem, options), origin));
            for _ in 0..FIRST_ROUNDS {
                if parts.len() > 1
                    && position < self.open.len()
                    && self.refutes(position, budget)?
                {
                    return Ok(refuted);
                }
            }
        }
        while self.open.len() > 1 {
            for position in (0..self.open.len()).rev() {
                if self.refutes(position, budget)? {
                    return Ok(refuted);
                }
            }
            if let Some(verdict) = rival(budget)? {
                return Ok(verdict);
            }
        }
        if let Some((portfolio, origin)) = self.open.last_mut() {
            // The rival's verdict is on the whole formula.
            let mut on_whole = None;
            let mut rival = |budget: &Budget| rival(budget).inspect(|v| on_whole.clone_from(v));
            let verdict = race::run(portfolio, origin, options, budget, &mut rival)?;
            if let Some(verdict) = on_whole {
                return Ok(verdict);
            }
            self.close(0, verdict);
        }
        Ok(self.closed.take().expect("there is a part"))
    }

    /// Gives a part one round, and returns whether it is false.
    fn refutes(&mut self, position: usize, budget: &Budget) -> Result<bool, Exhausted> {
        let (portfolio, origin) = &mut self.open[position];
        if let Some(verdict) = portfolio.round(Some(origin), budget)? {
            self.close(position, verdict);
        }
        Ok(matches!(self.closed, Some(Verdict::Unsat { .. })))
    }

    fn close(&mut self, position: usize, verdict: Verdict) {
        use Verdict::{DeltaSat, Sat, Unknown, Unsat};
        add_counters(self.counters, self.open.swap_remove(position).0.counters());
        let join = |mut first: Model, second| {
            first.absorb(second);
            first
        };
        self.closed = Some(match (self.closed.take(), verdict) {
            (None, only) | (_, only @ Unsat { .. }) | (Some(only @ Unsat { .. }), _) => only,
            (Some(Unknown(reason)), _) | (_, Unknown(reason)) => Unknown(reason),
            (Some(Sat(first)), Sat(second)) => Sat(join(first, second)),
            (Some(Sat(first) | DeltaSat(first)), Sat(second) | DeltaSat(second)) => {
                DeltaSat(join(first, second))
            }
        });
    }
}
