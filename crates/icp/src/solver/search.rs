//! Contraction, validation and splitting on one component, depth first with a growing depth limit.
//!
//! The limit keeps the search from sinking into one corner where the constraints touch, or from running
//! off toward infinity. The tree records all progress, so a search that was interrupted only has to
//! contract its way down the current path again.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::Constraint;
use boxwood_interval::Interval;
use boxwood_num::Rational;
use boxwood_poly::{Polynomial, Var};

use super::allowance::Allowance;
use super::backend::{self, Backend};
use super::component::Component;
use super::explain::Explanation;
use super::history::{BoxStatus, History};
use super::propagator::Propagator;
use super::relaxation::{Relaxation, activate_violated};
use super::scaling;
use super::split::{self, Division};
use super::trail::Cause;
use super::witness::{self, Point, Probe};

/// A search whose tree outgrows this is given up, to bound its memory.
const MAX_NODES: usize = 1 << 19;
/// One undecided box rules out a refutation; after this many a model is not expected either.
const MAX_UNDECIDED: usize = 200;

/// How a round ended.
pub(super) enum Finding {
    Refuted(Explanation),
    Model(Point),
    Accepted,
    Lifted(Vec<Constraint>),
    /// Some boxes lie at the depth limit.
    Deferred,
    /// Nothing is left to try.
    Undecided,
}

/// What the searches of all components share.
pub(super) struct Tools<'a, 'b> {
    pub(super) propagator: &'a mut Propagator,
    pub(super) relaxation: &'a mut Relaxation,
    pub(super) probe: &'a mut Probe,
    pub(super) backend: Option<&'a mut (dyn Backend + 'b)>,
    pub(super) budget: &'a Budget,
}

/// The state of the search on one component.
pub(super) struct BranchAndPrune {
    pub(super) component: Component,
    pub(super) history: History,
    pub(super) model: Option<Point>,
    cover: Vec<usize>,
    /// The variables that the top levels of the tree set to -1, 0 or 1, one a level.
    pub(super) scalable: Vec<usize>,
    round: u32,
    depth_limit: usize,
    has_deferred: bool,
    undecided: usize,
    /// Whether the whole space has been probed and validated under the present constraints.
    root_is_examined: bool,
    spent: u64,
    dives: Allowance,
    relaxations: Allowance,
}

impl BranchAndPrune {
    pub(super) fn new(component: Component, history: History, propagator: &Propagator) -> Self {
        Self {
            cover: witness::cover(&component, &propagator.network),
            depth_limit: 6 + component.variables.len().min(12),
            component,
            history,
            model: None,
            scalable: Vec::new(),
            round: 1,
            has_deferred: false,
            undecided: 0,
            root_is_examined: false,
            spent: 0,
            dives: Allowance::default(),
            relaxations: Allowance::default(),
        }
    }

    /// Finishes the current round. The trail holds the box of all constraints, and is left so.
    pub(super) fn run_round(&mut self, tools: &mut Tools) -> Result<Finding, Exhausted> {
        let time = tools.propagator.trail.time();
        let finding = self.traverse(tools);
        tools.propagator.trail.undo_to(time);
        tools.propagator.agenda.clear();
        finding
    }

    fn traverse(&mut self, tools: &mut Tools) -> Result<Finding, Exhausted> {
        // Each node on the path, with the length of the trail once its box was contracted.
        let mut path: Vec<(usize, usize)> = Vec::new();
        let mut next = Some(History::ROOT).filter(|&root| self.is_pending(root));
        loop {
            if let Some(node) = next {
                if self.undecided > MAX_UNDECIDED || self.history.size() > MAX_NODES {
                    return Ok(Finding::Undecided);
                }
                let start = tools.budget.spent();
                let finding = self.visit(node, &path, tools);
                self.spent += tools.budget.spent() - start;
                if let Some(finding) = finding? {
                    return Ok(finding);
                }
                if self.is_pending(node) {
                    path.push((node, tools.propagator.trail.time()));
                }
            }
            let Some(&(node, time)) = path.last() else { return Ok(self.conclude_round()) };
            tools.propagator.trail.undo_to(time);
            next = self.next_child(node, path.len() - 1, tools);
            if next.is_none() {
                path.pop();
            }
        }
    }

    fn is_pending(&self, node: usize) -> bool {
        let node = &self.history.nodes[node];
        // A backend holds the solution of a box that it accepted, so a later check asks it again.
        matches!(node.status, BoxStatus::Open | BoxStatus::Accepted) && node.round < self.round
    }

    /// The child to visit next. If there is none, the node is settled for this round.
    fn next_child(&mut self, node: usize, depth: usize, tools: &Tools) -> Option<usize> {
        if let Some(explanation) = self.history.refutation_from_children(node, depth) {
            self.history.refute(node, explanation, tools.propagator.options.full_history);
            return None;
        }
        let mut children = self.history.nodes[node].children.iter().copied();
        let child = children.find(|&child| self.is_pending(child));
        if child.is_none() {
            self.history.nodes[node].round = self.round;
        }
        child
    }

    fn conclude_round(&mut self) -> Finding {
        if self.history.root().status == BoxStatus::Refuted {
            return Finding::Refuted(self.history.root().explanation.clone());
        }
        if !std::mem::take(&mut self.has_deferred) {
            return Finding::Undecided;
        }
        self.round += 1;
        self.depth_limit += self.depth_limit / 3;
        Finding::Deferred
    }

    /// Enters `node`, and settles or splits it. Returns a finding only if that ends the search.
    fn visit(
        &mut self,
        node: usize,
        path: &[(usize, usize)],
        tools: &mut Tools,
    ) -> Result<Option<Finding>, Exhausted> {
        let contractions = tools.propagator.statistics.contractions;
        tools.propagator.statistics.boxes += 1;
        tools.propagator.statistics.max_depth =
            tools.propagator.statistics.max_depth.max(path.len() as u64);
        let mut finding = self.enter(node, path, tools)?;
        if finding.is_none() && self.history.nodes[node].children.is_empty() {
            finding = self.expand(node, path.len(), tools)?;
        }
        let visited = &mut self.history.nodes[node];
        visited.contractions += tools.propagator.statistics.contractions - contractions;
        match finding {
            Some(Finding::Refuted(explanation)) => {
                self.history.refute(node, explanation, tools.propagator.options.full_history);
            }
            Some(Finding::Deferred) => (visited.round, self.has_deferred) = (self.round, true),
            Some(Finding::Undecided) => {
                visited.status = BoxStatus::Undecided;
                self.undecided += 1;
            }
            Some(Finding::Model(_) | Finding::Accepted) => {
                visited.status = BoxStatus::Accepted;
                return Ok(finding);
            }
            Some(Finding::Lifted(_)) | None => return Ok(finding),
        }
        Ok(None)
    }

    /// Narrows the parent's box to that of `node`, and contracts it.
    fn enter(
        &mut self,
        node: usize,
        path: &[(usize, usize)],
        tools: &mut Tools,
    ) -> Result<Option<Finding>, Exhausted> {
        match path.last().and_then(|&(parent, _)| self.history.nodes[parent].split) {
            Some((_, variable)) => {
                let (part, cause) = (self.history.nodes[node].part, Cause::Split(path.len() - 1));
                if let Some(conflict) = tools.propagator.restrict(variable, part, cause) {
                    tools.propagator.agenda.clear();
                    return Ok(Some(Finding::Refuted(
                        tools.propagator.explain(conflict, tools.budget),
                    )));
                }
            }
            None => {
                self.record(node, tools.propagator);
                // Schemes and derivatives are dear to build, and most problems end before they are needed.
                if !self.root_is_examined {
                    let finding = self.examine(true, tools)?;
                    if finding.is_some() {
                        return Ok(finding);
                    }
                    self.find_scalable_variables(tools)?;
                    self.root_is_examined = true;
                }
                self.component.atoms.iter().for_each(|&atom| tools.propagator.strengthen(atom));
            }
        }
        self.contract(node, tools)
    }

    /// Other splits break the symmetry, so only a tree without any may use it.
    fn find_scalable_variables(
        &mut self,
        Tools { propagator, budget, .. }: &Tools,
    ) -> Result<(), Exhausted> {
        let Propagator { options, network, .. } = &**propagator;
        if options.scaling && !options.lifted_splits && self.history.size() == 1 {
            self.scalable =
                scaling::scalable_variables(&self.component, &self.cover, network, budget)?;
            self.depth_limit += self.scalable.len();
        }
        Ok(())
    }

    fn contract(&mut self, node: usize, tools: &mut Tools) -> Result<Option<Finding>, Exhausted> {
        self.record(node, tools.propagator);
        if let Some(conflict) = tools.propagator.propagate(false, tools.budget)? {
            return Ok(Some(Finding::Refuted(tools.propagator.explain(conflict, tools.budget))));
        }
        self.record(node, tools.propagator);
        Ok(None)
    }

    /// Decides a contracted leaf, or gives it children.
    fn expand(
        &mut self,
        node: usize,
        depth: usize,
        tools: &mut Tools,
    ) -> Result<Option<Finding>, Exhausted> {
        loop {
            let gap = tools.propagator.deductions.gap;
            if let Some(finding) = self.examine(false, tools)? {
                return Ok(Some(finding));
            }
            if let Some(&variable) = self.scalable.get(depth) {
                return Ok(self.split(node, &scaling::unit_values(variable), tools.propagator));
            }
            tools.budget.spend(30 + self.component.size(&tools.propagator.network))?;
            match split::choose(&self.component, tools.propagator, gap, &tools.probe.violated) {
                Some(_) if depth >= self.depth_limit => return Ok(Some(Finding::Deferred)),
                Some(division) => return Ok(self.split(node, &division, tools.propagator)),
                None => {}
            }
            if let Some(finding) = self.examine(true, tools)? {
                return Ok(Some(finding));
            }
            if !activate_violated(&self.component, tools.propagator) {
                return backend::consult(&self.component, tools).map(Some);
            }
            if let Some(finding) = self.contract(node, tools)? {
                return Ok(Some(finding));
            }
        }
    }

    /// Looks for a model in the box and for a linear refutation of it, as far as the allowances go
    /// or else `thoroughly`.
    fn examine(
        &mut self,
        thoroughly: bool,
        tools: &mut Tools,
    ) -> Result<Option<Finding>, Exhausted> {
        let Tools { propagator, relaxation, probe, budget, .. } = tools;
        let inner = propagator.statistics.boxes % 2 == 0;
        if let Some(point) = probe.run(&self.component, propagator, inner, budget)? {
            return Ok(Some(Finding::Model(point)));
        }
        if thoroughly || self.relaxations.permits(self.spent) {
            propagator.statistics.validations += 1;
            let refute = || relaxation.refute(&self.component, propagator, budget);
            if let Some(explanation) = self.relaxations.run(budget, refute)? {
                propagator.statistics.invalid_boxes += 1;
                return Ok(Some(Finding::Refuted(explanation)));
            }
        }
        if !thoroughly && !self.dives.permits(self.spent) {
            return Ok(None);
        }
        let attempt = self.dives.calls as usize;
        let dive = || witness::dive(&self.component, &self.cover, propagator, attempt, budget);
        Ok(self.dives.run(budget, dive)?.map(Finding::Model))
    }

    fn split(
        &mut self,
        node: usize,
        division: &Division,
        propagator: &mut Propagator,
    ) -> Option<Finding> {
        let var = propagator.network.var(division.variable);
        propagator.statistics.splits += 1;
        propagator.statistics.heteronomous_splits += u64::from(division.is_heteronomous);
        if !propagator.options.lifted_splits {
            self.history.split(node, (var, division.variable), &division.parts);
            return None;
        }
        let case = |(relation, cut): (_, f64)| {
            let cut = Rational::from_f64(cut).expect("cuts are finite");
            Constraint::new(Polynomial::var(var) - Polynomial::constant(cut), relation)
        };
        Some(Finding::Lifted(division.cases().map(case).collect()))
    }

    fn record(&mut self, node: usize, Propagator { options, network, trail, .. }: &Propagator) {
        if options.full_history {
            let bound =
                |&at: &usize| -> (Var, Interval) { (network.var(at), trail.range(at).closure()) };
            self.history.nodes[node].bounds = self.component.variables.iter().map(bound).collect();
        }
    }
}
