//! The last step of writing evidence. The checker runs over it, and whatever it would refuse is
//! recorded as trusted. So a gap between the writer and the checker makes a certificate incomplete,
//! and never invalid. Checking does not use this module.

use std::collections::HashSet;

use boxwood_budget::Budget;

use crate::claim::Checker;
use crate::format::{self, Claim, Rule, VERSION};
use crate::{Check, Fault, Statement};

/// Work for a full review: about 2 s.
const FULL_WORK: u64 = 200_000_000;
/// Work for a review without the derivations, which is allowed even after the caller's budget has
/// run out: about 30 ms.
const OUTLINE_WORK: u64 = 3_000_000;

const REFUSED: &str = "a step that the checker cannot confirm";

/// What a checker notes in place of stopping at a step.
#[derive(Default)]
pub(crate) struct Review {
    pub(crate) skips_derivations: bool,
    /// The addresses of the rules.
    refused: HashSet<usize>,
}

impl Review {
    pub(crate) fn refuse(&mut self, rule: &Rule) {
        self.refused.insert(address(rule));
    }
}

fn address(rule: &Rule) -> usize {
    std::ptr::from_ref(rule).addr()
}

/// The evidence in the lowest version in which it is accepted, without the parts that are not.
pub(crate) fn review(statement: &Statement, written: format::Check, budget: &Budget) -> Check {
    let mut check = Check { version: written.least_version(), written };
    let mut review = Review::default();
    let mut fault = trial(statement, &check, &mut review, budget);
    if fault.is_some() && check.version < VERSION {
        // Later versions evaluate more terms in a model.
        check.version = VERSION;
        fault = trial(statement, &check, &mut review, budget);
    }
    if let Some(fault) = fault {
        return Check::unproved(format!("the checker cannot confirm the evidence: {fault}"));
    }
    for proof in check.written.claim.proofs_mut() {
        for (_, rule) in proof.steps.iter_mut().filter(|s| review.refused.contains(&address(&s.1)))
        {
            *rule = Rule::Trusted(REFUSED.into());
        }
    }
    check
}

/// A fault outside the steps of the proofs, if one shows in the time allowed.
fn trial(
    statement: &Statement,
    check: &Check,
    review: &mut Review,
    budget: &Budget,
) -> Option<Fault> {
    let mut run = |skips_derivations, budget: &Budget| {
        review.skips_derivations = skips_derivations;
        let checker = Checker::new(statement, check, Some(review), budget);
        checker.and_then(|mut checker| checker.claim(statement, &check.written.claim)).err()
    };
    match budget.share(FULL_WORK, |budget| run(false, budget)) {
        Some(Fault::Budget(_)) => run(true, &Budget::unlimited().with_work(OUTLINE_WORK))
            .filter(|fault| !matches!(fault, Fault::Budget(_))),
        fault => fault,
    }
}

impl Check {
    /// An entry for a check that has no answer, or none with evidence.
    #[doc(hidden)]
    pub fn unproved(reason: impl Into<String>) -> Self {
        let claim = Claim::Unproved(reason.into());
        Self { version: 1, written: format::Check { terms: Vec::new(), claim } }
    }

    /// Whether the review took the evidence from a step.
    #[doc(hidden)]
    pub fn has_refused_step(&self) -> bool {
        let mut steps = self.written.claim.proofs().flat_map(|proof| &proof.steps);
        steps.any(|(_, rule)| matches!(rule, Rule::Trusted(reason) if reason == REFUSED))
    }

    /// Whether any part of it is without evidence.
    #[doc(hidden)]
    pub fn has_gap(&self) -> bool {
        let claim = &self.written.claim;
        matches!(claim, Claim::Unproved(_)) || claim.proofs().any(format::Proof::has_gap)
    }
}
