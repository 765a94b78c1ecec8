//! Runs CDCL(T) on an encoding, with its log switched on.

use std::sync::{Arc, Mutex, PoisonError};

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Division, Terms};

use super::Premises;
use super::encode::{Encoding, Style, encode};
use super::prover::{Attempt, ProofStore};
use crate::portfolio::Portfolio;
use crate::sat::{Literal, ProofStep};
use crate::strategy::Procedure;
use crate::{Context, Module, Options, Outcome, Step, Strategy, Verdict};

/// Work for the methods that leave evidence, and then for all methods, when no deadline is nearer:
/// about 3 s and 30 s.
const EVIDENT_WORK: u64 = 300_000_000;
const FALLBACK_WORK: u64 = 3_000_000_000;
/// Work for the former on a claim that boxes are likely to prove, and the latter are not: about 15 s.
const NUMERICAL_WORK: u64 = 2_000_000_000;
/// Work for a first try with boxes, and then with laws, on a claim with functions: about 0.3 s each.
const TRIAL_WORK: u64 = 30_000_000;
const PROVER_WEIGHT: u32 = 400;

/// An encoding, and clauses from which unit propagation finds a conflict.
pub(super) struct Refutation {
    pub(super) encoding: Encoding,
    /// Valid in the theory.
    pub(super) lemmas: Vec<Vec<Literal>>,
    /// Each follows by unit propagation from the problem, the lemmas and those before it.
    pub(super) learnt: Vec<Vec<Literal>>,
    pub(super) store: ProofStore,
}

/// The prover as a module. It keeps its derivations in the store.
struct Prover(Arc<Mutex<ProofStore>>);

impl Module for Prover {
    fn check(&mut self, context: &mut Context<'_>, budget: &Budget) -> Result<Outcome, Exhausted> {
        let mut store = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match store.refute(context.problem(), context.asserted(), budget)? {
            Attempt::Refuted(subset) => Ok(Outcome::Infeasible(subset)),
            Attempt::Starved => Err(Exhausted::Work),
            Attempt::Stuck => Ok(Outcome::Unknown),
        }
    }
}

pub(super) fn refute(
    terms: &Terms,
    premises: Premises<'_>,
    division: Division,
    budget: &Budget,
) -> Option<Refutation> {
    let run = |&(style, work): &(Style, u64)| {
        budget.share(work, |budget| {
            let encoding = encode(terms, premises, division, style, budget).ok()?;
            let store = ProofStore::new(&encoding, division, premises);
            search(encoding, store, style != Style::Polynomial, budget)
        })
    };
    let evident: &[_] = match premises.are_transcendental(terms) {
        _ if premises.is_bound => &[(Style::Written, NUMERICAL_WORK)],
        true => &[
            (Style::Written, TRIAL_WORK),
            (Style::Lawful, TRIAL_WORK),
            (Style::Written, NUMERICAL_WORK),
            (Style::Lawful, EVIDENT_WORK),
        ],
        false => &[(Style::Written, EVIDENT_WORK)],
    };
    evident.iter().chain(&[(Style::Polynomial, FALLBACK_WORK)]).find_map(run)
}

fn search(
    mut encoding: Encoding,
    store: ProofStore,
    is_evident: bool,
    budget: &Budget,
) -> Option<Refutation> {
    let store = Arc::new(Mutex::new(store));
    let strategy = if is_evident {
        let shared = Arc::clone(&store);
        let prover = Step::module(move |_| Box::new(Prover(Arc::clone(&shared))));
        Strategy::simplex().then(prover.with_weight(PROVER_WEIGHT)).then("lemmas".parse().ok()?)
    } else {
        let mut modules = Strategy::default();
        modules.steps.retain(|step| matches!(step.procedure, Procedure::Module(_)));
        modules
    };
    let options = Options::new().with_strategy(strategy);
    let mut portfolio = Portfolio::new(encoding.problem, &options).logging();
    if !matches!(portfolio.run(None, budget), Ok(Verdict::Unsat { .. })) {
        return None;
    }
    let (problem, log) = portfolio.into_log();
    encoding.problem = problem;
    drop(options);
    let (mut lemmas, mut learnt) = (Vec::new(), Vec::new());
    for step in log {
        match step {
            ProofStep::Learnt(clause) => learnt.push(clause),
            ProofStep::Lemma(clause) => lemmas.push(clause),
        }
    }
    let store = Arc::into_inner(store)?.into_inner().unwrap_or_else(PoisonError::into_inner);
    Some(Refutation { encoding, lemmas, learnt, store })
}
