//! A portfolio across threads. The caller's thread goes on with CDCL(T) and its modules, a second
//! takes the engines, and any others run the whole strategy under other seeds. The first answer
//! cancels the rest.

use std::thread;

use boxwood_budget::{Budget, CancelToken, Exhausted};
use boxwood_interval::environment::with_default;

use crate::portfolio::Portfolio;
use crate::preprocess::Origin;
use crate::strategy::Procedure;
use crate::{Options, Verdict};

/// Work before any thread is started: about 20 ms.
const SOLO_WORK: u64 = 2_000_000;

/// Another way to decide the formula, which gets a turn on the caller's thread after each round.
pub(crate) type Rival<'a> = dyn FnMut(&Budget) -> Result<Option<Verdict>, Exhausted> + 'a;

type Attempt = Result<Verdict, Exhausted>;

fn is_answer(attempt: &Attempt) -> bool {
    !matches!(attempt, Err(_) | Ok(Verdict::Unknown(_)))
}

/// Runs rounds until there is a verdict, or until `work` is spent.
fn rounds(
    portfolio: &mut Portfolio<'_>,
    origin: &Origin<'_>,
    work: u64,
    budget: &Budget,
    rival: &mut Rival<'_>,
) -> Result<Option<Verdict>, Exhausted> {
    let (start, mut verdict) = (budget.spent(), None);
    while verdict.is_none() && budget.spent() - start <= work {
        verdict = portfolio.round(Some(origin), budget)?;
        if verdict.is_none() {
            verdict = rival(budget)?;
        }
    }
    Ok(verdict)
}

pub(crate) fn run(
    portfolio: &mut Portfolio<'_>,
    origin: &Origin<'_>,
    options: &Options,
    budget: &Budget,
    rival: &mut Rival<'_>,
) -> Attempt {
    let solo_work = if options.threads <= 1 { u64::MAX } else { SOLO_WORK };
    if let Some(verdict) = rounds(portfolio, origin, solo_work, budget, rival)? {
        return Ok(verdict);
    }
    let (has_engines, finished) = (portfolio.stop_engines(), CancelToken::new());
    let compete = |portfolio: &mut Portfolio<'_>, budget: &Budget, rival: &mut Rival<'_>| {
        let attempt = with_default(|| rounds(portfolio, origin, u64::MAX, budget, rival))
            .and_then(|verdict| verdict.ok_or(Exhausted::Work));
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
            let task =
                move || compete(&mut Portfolio::new(problem, &own), &budget, &mut |_| Ok(None));
            thread::Builder::new().spawn_scoped(scope, task).ok()
        };
        let threads: Vec<_> = (1..options.threads).map_while(start).collect();
        let own_budget = budget.fork().with_cancel_token(finished.clone());
        let own = compete(portfolio, &own_budget, rival);
        budget.record(own_budget.spent());
        let others = threads
            .into_iter()
            .map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        // A limit says more than a thread that had nothing left to try.
        others.fold(own, |best, other| {
            if !is_answer(&best) && (is_answer(&other) || other.is_err()) { other } else { best }
        })
    })
}
