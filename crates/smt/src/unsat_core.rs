//! Cores by deletion: drop a block of formulas, and keep it dropped if the rest is still refuted.
//!
//! Selector literals would hide the tracked formulas from preprocessing, and not every engine
//! could say which it used. Deletion works with all of them.

use boxwood_budget::Budget;

/// A trial may take this many times the work of the first refutation, and all together this many
/// times more, so a core never costs much more than its verdict.
const TRIAL_FACTOR: u64 = 3;
const TOTAL_FACTOR: u64 = 40;
/// Work that any trial may take: about 20 ms.
const LEAST_TRIAL_WORK: u64 = 2_000_000;

/// A subset of `0..count` that `is_refuted` accepts, given that it accepts the whole, which took
/// `work`. The subset is minimal unless a trial ran out of work.
pub(crate) fn shrink(
    count: usize,
    work: u64,
    budget: &Budget,
    mut is_refuted: impl FnMut(&[usize]) -> bool,
) -> Vec<usize> {
    let trial_work = work.saturating_mul(TRIAL_FACTOR).max(LEAST_TRIAL_WORK);
    let mut core: Vec<usize> = (0..count).collect();
    budget.share(trial_work.saturating_mul(TOTAL_FACTOR), |budget| {
        let mut block = count;
        while block > 0 {
            block = block.div_ceil(2);
            let mut start = 0;
            while start < core.len() && budget.check().is_ok() {
                let rest = [&core[..start], &core[core.len().min(start + block)..]].concat();
                if budget.share(trial_work, |_| is_refuted(&rest)) {
                    core = rest;
                } else {
                    start += block;
                }
            }
            if block == 1 {
                break;
            }
        }
    });
    core
}
