//! An incremental solver for conjunctions of polynomial constraints, after Schupp's *Interval Constraint
//! Propagation in SMT Compliant Decision Procedures*.
//!
//! Constraints become bounds on variables, monomials and slacks. Contraction candidates narrow these
//! ranges in the order of their learned weights; when they stall, the box is validated against the linear
//! constraints, searched for a simple rational model, and split. No variable needs a bound to begin with.
//!
//! An infeasible subset rests on outward-rounded interval arithmetic and the exact simplex alone, and a
//! model is checked in exact arithmetic. Floating-point guesses only choose candidates, cuts and points.

mod agenda;
mod allowance;
mod backend;
mod component;
mod explain;
mod history;
mod network;
mod options;
mod polynomial;
mod propagator;
mod range;
mod relaxation;
mod rules;
mod scaling;
mod search;
mod split;
mod trail;
mod witness;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::Constraint;
use boxwood_interval::ExactInterval;
use boxwood_num::Rational;
use boxwood_poly::Var;

use crate::Reasons;
pub use backend::{Backend, BackendAnswer};
pub use boxwood_horner::Strategy as Horner;
use component::Component;
use explain::{Explainer, Explanation};
pub use history::{BoxStatus, History, HistoryNode};
use network::Definition;
pub use options::{Options, Statistics};
use propagator::Propagator;
use range::{Range, SIDES};
use relaxation::{Relaxation, coarsen};
use search::{BranchAndPrune, Finding, Tools};
use witness::Probe;

/// A constraint that a [`Solver`] was informed of. It means nothing to another solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ConstraintId(usize);

impl ConstraintId {
    /// The number of constraints of which the solver was informed before this one.
    pub fn index(self) -> usize {
        self.0
    }
}

/// The result of a check.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// These values, one for each variable in an asserted constraint, satisfy them all exactly.
    Satisfiable(Vec<(Var, Rational)>),
    /// The backend found a solution in the last box that it was given.
    Accepted,
    /// These asserted constraints have no common solution.
    Infeasible(Vec<ConstraintId>),
    /// One of these bounds on a variable always holds; the caller is to assert each in turn.
    Split(Vec<Constraint>),
    /// Boxes of the target diameter remain undecided. More work would not help.
    Unknown,
}

/// A range that the asserted constraints force on a variable.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ImpliedBound {
    /// The variable.
    pub variable: Var,
    /// Its value in every solution lies here.
    pub range: ExactInterval,
    /// The constraints from which that follows.
    pub reasons: Vec<ConstraintId>,
}

/// Decides conjunctions of polynomial constraints by interval constraint propagation.
#[derive(Default)]
pub struct Solver {
    propagator: Propagator,
    relaxation: Relaxation,
    probe: Probe,
    asserted: Reasons,
    /// The constraints for which the trail and the searches were set up, and whether for a backend.
    prepared: Option<(Component, bool)>,
    searches: Vec<BranchAndPrune>,
    /// The search whose round is under way.
    turn: usize,
}

impl Solver {
    /// A solver that knows no constraint.
    pub fn new(options: Options) -> Self {
        let mut solver = Self::default();
        solver.propagator.options = options;
        solver
    }

    /// Preprocesses a constraint that may be asserted later.
    pub fn inform(&mut self, constraint: Constraint) -> ConstraintId {
        ConstraintId(self.propagator.network.add(constraint))
    }

    /// Adds a constraint to the conjunction. The history trees are kept.
    ///
    /// # Panics
    /// If this solver has not given out `id`.
    pub fn assert(&mut self, id: ConstraintId) {
        assert!(id.0 < self.propagator.network.atoms.len(), "the constraint is another solver's");
        self.asserted.insert(id.0);
    }

    /// Takes a constraint out of the conjunction, whenever it was asserted.
    pub fn remove(&mut self, id: ConstraintId) {
        self.asserted.remove(id.0);
    }

    /// Decides the conjunction of the asserted constraints.
    ///
    /// # Errors
    /// If the budget runs out. The next check goes on from there.
    pub fn check(&mut self, budget: &Budget) -> Result<Verdict, Exhausted> {
        self.decide(None, budget)
    }

    /// As [`check`](Self::check), but boxes of the target diameter go to `backend`. It always gets
    /// all the constraints, so independent ones are not solved apart.
    ///
    /// # Errors
    /// If the budget runs out. The next check goes on from there.
    pub fn check_with(
        &mut self,
        backend: &mut dyn Backend,
        budget: &Budget,
    ) -> Result<Verdict, Exhausted> {
        self.decide(Some(backend), budget)
    }

    /// The history tree of each independent set of constraints, as the last check left it.
    pub fn histories(&self) -> impl Iterator<Item = &History> {
        self.searches.iter().filter(|_| self.prepared.is_some()).map(|search| &search.history)
    }

    /// What the last check learned about each variable before any split, rounded outward to short numbers.
    pub fn implied_bounds(&self, budget: &Budget) -> Vec<ImpliedBound> {
        let variables = self.prepared.iter().flat_map(|(whole, _)| &whole.variables);
        let bound = |&quantity: &usize| {
            let mut explainer = Explainer::new(&self.propagator);
            let [lower, upper] = SIDES.map(|side| {
                explainer.add_end(quantity, side);
                coarsen(self.propagator.trail.range(quantity).end(side), side)
            });
            let range = Range::between(lower, upper);
            (range != Range::ENTIRE).then(|| ImpliedBound {
                variable: self.propagator.network.var(quantity),
                range: range.exact(),
                reasons: explainer.finish(budget).atoms.iter().map(ConstraintId).collect(),
            })
        };
        variables.filter_map(bound).collect()
    }

    /// The work done so far.
    pub fn statistics(&self) -> &Statistics {
        &self.propagator.statistics
    }

    fn decide(
        &mut self,
        backend: Option<&mut dyn Backend>,
        budget: &Budget,
    ) -> Result<Verdict, Exhausted> {
        self.propagator.statistics.checks += 1;
        if let Some(explanation) = self.prepare(backend.is_some(), budget)? {
            return Ok(infeasible(&explanation));
        }
        let Self { propagator, relaxation, probe, searches, turn, .. } = self;
        let mut tools = Tools { propagator, relaxation, probe, backend, budget };
        // The searches take turns, a round each, until none of them has anything left to do.
        let mut idle = 0;
        while idle < searches.len() {
            let search = &mut searches[*turn];
            idle += 1;
            if search.model.is_none() {
                match search.run_round(&mut tools)? {
                    Finding::Refuted(explanation) => return Ok(infeasible(&explanation)),
                    Finding::Accepted => return Ok(Verdict::Accepted),
                    Finding::Lifted(cases) => return Ok(Verdict::Split(cases)),
                    Finding::Model(point) => search.model = Some(point),
                    Finding::Deferred => idle = 0,
                    Finding::Undecided => {}
                }
            }
            *turn = (*turn + 1) % searches.len();
        }
        Ok(self.model().map_or(Verdict::Unknown, Verdict::Satisfiable))
    }

    fn model(&self) -> Option<Vec<(Var, Rational)>> {
        let mut model = Vec::new();
        for search in &self.searches {
            let vars = search.component.variables.iter().map(|&at| self.propagator.network.var(at));
            model.extend(vars.zip(search.model.clone()?));
        }
        model.sort_by_key(|value| value.0);
        Some(model)
    }

    /// If the conjunction has changed, contracts the whole space anew and sets up the searches.
    fn prepare(
        &mut self,
        for_backend: bool,
        budget: &Budget,
    ) -> Result<Option<Explanation>, Exhausted> {
        if let Some((whole, had_backend)) = &self.prepared
            && *had_backend == for_backend
            && whole.atoms.iter().copied().eq(self.asserted.iter())
        {
            return Ok(None);
        }
        self.prepared = None;
        let whole = Component::new(self.asserted.iter().collect(), &self.propagator.network);
        budget.spend(5 * whole.size(&self.propagator.network))?;
        if let Some(explanation) = self.contract_whole(&whole, budget)? {
            return Ok(Some(explanation));
        }
        let network = &self.propagator.network;
        let components = match for_backend {
            true => vec![Component::new(whole.atoms.clone(), network)],
            false => whole.divide(network),
        };
        let mut previous = std::mem::take(&mut self.searches);
        for component in components {
            let history = inherit_history(&mut previous, &component);
            self.searches.push(BranchAndPrune::new(component, history, &self.propagator));
        }
        (self.prepared, self.turn) = (Some((whole, for_backend)), 0);
        Ok(None)
    }

    fn contract_whole(
        &mut self,
        whole: &Component,
        budget: &Budget,
    ) -> Result<Option<Explanation>, Exhausted> {
        let propagator = &mut self.propagator;
        propagator.reset();
        if let Some(conflict) = whole.atoms.iter().find_map(|&atom| propagator.assert(atom)) {
            return Ok(Some(propagator.explain(conflict, budget)));
        }
        // Propagation can creep on linear constraints, which the simplex decides outright.
        if whole.products.is_empty()
            && let Some(explanation) = self.relaxation.refute(whole, propagator, budget)?
        {
            return Ok(Some(explanation));
        }
        for &quantity in whole.products.iter().chain(&whole.sums) {
            let is_linear = matches!(
                &propagator.network.definitions[quantity],
                Definition::Sum(sum) if sum.polynomial.is_linear()
            );
            if !(is_linear && propagator.options.lazy_linear) {
                propagator.activate_definition(quantity);
            }
        }
        Ok(propagator.propagate(true, budget)?.map(|conflict| propagator.explain(conflict, budget)))
    }
}

fn infeasible(explanation: &Explanation) -> Verdict {
    Verdict::Infeasible(explanation.atoms.iter().map(ConstraintId).collect())
}

/// The largest earlier tree whose constraints all belong to `component`, or a new one. Its
/// refutations rest on those constraints alone, so they still hold. A tree that relies on a
/// symmetry is not kept, since a new constraint may break it.
fn inherit_history(previous: &mut Vec<BranchAndPrune>, component: &Component) -> History {
    let is_kept = |search: &BranchAndPrune| {
        search.scalable.is_empty()
            && search.component.atoms.iter().all(|atom| component.atoms.binary_search(atom).is_ok())
    };
    let kept = (0..previous.len()).filter(|&at| is_kept(&previous[at]));
    let Some(at) = kept.max_by_key(|&at| previous[at].history.size()) else {
        return History::new();
    };
    let mut history = previous.swap_remove(at).history;
    history.reopen();
    history
}
