//! A portfolio across threads. The caller's thread goes on with CDCL(T) and its modules, a second
//! takes the engines, and any others run the whole strategy under other seeds. The first answer
//! cancels the rest.

use std::thread;

use boxwood_budget::{Budget, CancelToken, Exhausted};

use crate::portfolio::Portfolio;
use crate::preprocess::Origin;
use crate::strategy::Procedure;
use crate::{Options, Verdict};

/// Work before any thread is started: about 20 ms.
const SOLO_WORK: u64 = 2_000_000;

type Attempt = Result<Verdict, Exhausted>;

fn is_answer(attempt: &Attempt) -> bool {
    !matches!(attempt, Err(_) | Ok(Verdict::Unknown(_)))
}

pub(crate) fn run(
    portfolio: &mut Portfolio<'_>,
    origin: &Origin<'_>,
    options: &Options,
    budget: &Budget,
) -> Attempt {
    if options.threads <= 1 {
        return portfolio.run(Some(origin), budget);
    }
    let start = budget.spent();
    while budget.spent() - start < SOLO_WORK {
        if let Some(verdict) = portfolio.round(Some(origin), budget)? {
            return Ok(verdict);
        }
    }
    let (has_engines, finished) = (portfolio.stop_engines(), CancelToken::new());
    let compete = |portfolio: &mut Portfolio<'_>, budget: &Budget| {
        let attempt = portfolio.run(Some(origin), budget);
        if is_answer(&attempt) {
            finished.cancel();
        }
        attempt
    };
    thread::scope(|scope| {
        let start = |number: usize| {
            let mut own = options.clone();
            if number == 1 && has_engines {
                own.strategy.steps.retain(|step| matches!(step.procedure, Procedure::Engine(_)));
            } else {
                own.seed = own.seed.wrapping_add(number as u64);
            }
            let (problem, budget) =
                (portfolio.problem().clone(), budget.fork().with_cancel_token(finished.clone()));
            thread::Builder::new()
                .spawn_scoped(scope, move || compete(&mut Portfolio::new(problem, &own), &budget))
                .ok()
        };
        let rivals: Vec<_> = (1..options.threads).map_while(start).collect();
        let own_budget = budget.fork().with_cancel_token(finished.clone());
        let own = compete(portfolio, &own_budget);
        budget.record(own_budget.spent());
        let others = rivals
            .into_iter()
            .map(|rival| rival.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        // A limit says more than a thread that had nothing left to try.
        others.fold(own, |best, other| {
            if is_answer(&other) || (!is_answer(&best) && other.is_err()) { other } else { best }
        })
    })
}
