//! Unsatisfiable cores: first from a proof, and then trimmed by deletion.
//!
//! The proof is that of CDCL(T) with a selector for each tracked formula. Selectors hide formulas
//! from preprocessing, and engines cannot say which they used, so that search may fail. Deletion
//! works with every method: drop a block of formulas, and keep it dropped if the rest is refuted.

use boxwood_budget::Budget;
use boxwood_expr::{Term, Terms};

use crate::incremental::{Incremental, Mode, algebraic_nodes};
use crate::{Options, Query, Verdict};

/// With no more formulas than this, deletion alone takes few enough trials.
const FEW_FORMULAS: usize = 4;
/// The proof, or one trial, may take this many times the work of the first refutation.
const TRIAL_FACTOR: u64 = 3;
/// Work that any proof or trial may take: about 20 ms.
const LEAST_TRIAL_WORK: u64 = 2_000_000;
/// All trials together may take this many times the work of one.
const TRIALS: u64 = 40;

/// The positions of tracked formulas that the query's refutation, which took `work`, needs. None
/// can be left out unless the trials ran out of work.
pub(crate) fn find(
    terms: &Terms,
    query: &Query,
    options: &Options,
    work: u64,
    budget: &Budget,
    mut is_refuted: impl FnMut(&[Term]) -> bool,
) -> Vec<usize> {
    let trial_work = work.saturating_mul(TRIAL_FACTOR).max(LEAST_TRIAL_WORK);
    let proved = budget.share(trial_work, |budget| from_proof(terms, query, options, budget));
    let core = proved.unwrap_or_else(|| (0..query.tracked.len()).collect());
    budget.share(trial_work.saturating_mul(TRIALS), |budget| {
        trim(core, budget, |subset| {
            let tracked = subset.iter().map(|&position| query.tracked[position]);
            let formulas: Vec<Term> = query.assertions.iter().copied().chain(tracked).collect();
            budget.share(trial_work, |_| is_refuted(&formulas))
        })
    })
}

fn from_proof(
    terms: &Terms,
    query: &Query,
    options: &Options,
    budget: &Budget,
) -> Option<Vec<usize>> {
    if query.tracked.len() <= FEW_FORMULAS || options.precision.is_some() {
        return None;
    }
    algebraic_nodes(terms, &[&query.assertions[..], &query.tracked].concat())?;
    let mut search = Incremental::new(terms, &query.assertions, options, budget).ok()?;
    match search.solve(terms, &query.tracked, Mode::FindCore, options, budget).verdict {
        Verdict::Unsat { core } => Some(core),
        _ => None,
    }
}

/// Drops blocks of ever smaller size, as long as the rest `is_refuted`.
fn trim(
    mut core: Vec<usize>,
    budget: &Budget,
    mut is_refuted: impl FnMut(&[usize]) -> bool,
) -> Vec<usize> {
    let mut block = core.len();
    while block > 0 {
        block = block.div_ceil(2);
        let mut start = 0;
        while start < core.len() && budget.check().is_ok() {
            let rest = [&core[..start], &core[core.len().min(start + block)..]].concat();
            if is_refuted(&rest) {
                core = rest;
            } else {
                start += block;
            }
        }
        if block == 1 {
            break;
        }
    }
    core
}
