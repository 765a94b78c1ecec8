//! Branch and bound.
//!
//! Bounding a box removes only points that are infeasible, above the cutoff or dominated by others,
//! and splitting covers what is left. The *cutoff* lies one gap below the best value found, so the
//! gap is closed when no box below it remains. [`lower`] tells what is proved on the way.

mod bound;
mod exact;
mod frontier;
mod heuristics;
mod integers;
mod local;
mod lower;
mod minimizers;
mod monotonicity;
mod parallel;
mod pseudocosts;
mod sharpen;
mod split;

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::Relation;
use boxwood_expr::tape::Workspace;
use boxwood_icp::internal::lock;

use self::frontier::{Frontier, Node};
use self::lower::LowerBound;
use self::pseudocosts::Pseudocosts;
use crate::case::Case;
use crate::goal::{Goal, Statement};
use crate::incumbent::Incumbent;
use crate::lifted::{Multipliers, Propagator, Relaxation};
use crate::local::InteriorPoint;
use crate::separable::Parts;
use crate::unbounded::Escape;
use crate::{
    Method, Options, Progress, Reason, Report, Statistics, Status, Technique, symmetry, unbounded,
};

/// Work between calls of the observer: about 10 ms.
const REPORT_PERIOD: u64 = 1_000_000;
/// Work before the first pause for exact methods. Later pauses come at twice the work.
const FIRST_PAUSE: u64 = 400_000;
/// Gaps that are closed first, each by a search of its own, if the one asked for is much tighter.
/// Rounding can keep a tight gap open, and its search would then never reach their bounds.
const STAGES: [f64; 5] = [1e-6, 1e-9, 1e-12, 1e-15, 0.0];
/// From this many variables on, independent parts are looked for before the first box.
const SEPARATE_AT_ONCE: usize = 40;
/// Work before symmetries are looked for, and the most that this may take.
const SYMMETRY_WORK: u64 = 3_000_000;
/// The share of the memory limit from which the search goes depth-first.
const MEMORY_PRESSURE: f64 = 0.7;

pub(crate) struct BranchAndBound<'a> {
    goal: &'a Goal,
    /// A copy of the goal, whose arena grows with the terms of cases and exact checks.
    arena: &'a Mutex<Goal>,
    options: &'a Options,
    budget: &'a Budget,
    observer: &'a mut dyn FnMut(&Progress) -> ControlFlow<()>,
    incumbent: Incumbent,
    root: Option<Arc<Case>>,
    /// The root with its symmetries broken, once they have been looked for.
    ordered: Option<Arc<Case>>,
    frontier: Frontier,
    /// What the box at hand was split into.
    parts: Vec<Node>,
    lower_bound: LowerBound,
    /// The proof that there is no lower bound.
    escape: Option<Escape>,
    /// The independent parts of the problem, once they have been looked for.
    summands: Option<Parts>,
    /// The budget's count at the start, and the work since then at the next report and pause.
    start: u64,
    next_report: u64,
    next_pause: u64,
    /// The boxes, rounded up to a power of two, and the improvements at the last report.
    reported: (u64, u64),
    /// The work spent on local search, on dives and on long arithmetic, each of which has a share.
    local_work: u64,
    diving_work: u64,
    precise_work: u64,
    /// The work of expansions that raised no bound.
    fruitless_work: u64,
    dives: u64,
    /// The interior-point method for the case last searched.
    interior_point: Option<(Arc<Case>, InteriorPoint)>,
    /// Those of the latest best point, until a box of its case has been bounded by them.
    multipliers: Option<(Arc<Case>, Multipliers)>,
    pseudocosts: Pseudocosts,
    statistics: Statistics,
    relaxation: Relaxation,
    propagator: Propagator,
    workspace: Workspace,
}

impl<'a> BranchAndBound<'a> {
    pub(crate) fn new(
        goal: &'a Goal,
        arena: &'a Mutex<Goal>,
        options: &'a Options,
        budget: &'a Budget,
        observer: &'a mut dyn FnMut(&Progress) -> ControlFlow<()>,
    ) -> Self {
        Self {
            goal,
            arena,
            options,
            budget,
            observer,
            incumbent: Incumbent::new(options.gap, goal.is_whole),
            root: None,
            ordered: None,
            frontier: Frontier::new(),
            parts: Vec::new(),
            lower_bound: LowerBound::NONE,
            escape: None,
            summands: None,
            start: budget.spent(),
            next_report: 0,
            reported: (0, 0),
            next_pause: FIRST_PAUSE,
            local_work: 0,
            diving_work: 0,
            precise_work: 0,
            fruitless_work: 0,
            dives: 0,
            interior_point: None,
            multipliers: None,
            pseudocosts: Pseudocosts::default(),
            statistics: Statistics::default(),
            relaxation: Relaxation::default(),
            propagator: Propagator::default(),
            workspace: Workspace::new(),
        }
    }

    pub(crate) fn run(mut self) -> Report {
        let stop = self.search().map_or_else(Reason::Limit, |()| Reason::Precision);
        self.lower_bound.raise(self.lower());
        self.incumbent.set_stage(0.0);
        self.lower_bound.hold(f64::NEG_INFINITY);
        let status = match (self.is_closed(), self.incumbent.exists()) {
            _ if self.escape.is_some() => Status::Unbounded,
            (true, true) => Status::Optimal,
            (true, false) => Status::Infeasible,
            (false, _) => Status::Open(stop),
        };
        let (lower, upper) = match status {
            Status::Unbounded => (f64::NEG_INFINITY, f64::NEG_INFINITY),
            _ => (self.lower(), self.incumbent.upper()),
        };
        let (lower, upper) = self.goal.orient(lower, upper);
        let first = self.root.clone().map(Node::first).filter(|_| status == Status::Optimal);
        let boxes = first.zip(self.options.minimizer_width);
        let incumbent = self.incumbent.clone();
        let minimizers = boxes.map(|(first, width)| {
            let name = |bounds: Vec<_>| self.goal.variables.iter().copied().zip(bounds).collect();
            self.enclose_minimizers(first, width).into_iter().map(name).collect()
        });
        let (statistics, model) = (self.statistics(), incumbent.into_model(self.goal));
        let curve = self.escape.and_then(|escape| escape.curve);
        Report { status, lower, upper, statistics, model, minimizers, curve }
    }

    fn statistics(&self) -> Statistics {
        Statistics {
            programs: self.statistics.programs + self.relaxation.programs(),
            pivots: self.statistics.pivots + self.relaxation.pivots(),
            improvements: self.incumbent.improvements(),
            frontier_bytes: self.frontier.peak_bytes() as u64,
            ..self.statistics
        }
    }

    fn search(&mut self) -> Result<(), Exhausted> {
        let Statement { formula, objective } = self.goal.relaxed;
        let root =
            Case::new(&mut lock(self.arena), &[formula], objective, self.options, self.budget)?;
        self.root = root.map(Arc::new);
        self.statistics.cases += 1;
        let Some(first) = self.root.clone().map(Node::first) else {
            self.lower_bound.raise(f64::INFINITY);
            return Ok(());
        };
        let plain = first.case.objective_tape.enclose(&first.bounds, &mut self.workspace).value(0);
        self.lower_bound.raise(plain.lo());
        if self.options.method == Method::Bisection {
            self.bisect()?;
            return self.round_best_point();
        }
        let stages = &STAGES[if self.options.tightens_in_stages { 0 } else { STAGES.len() - 1 }..];
        self.incumbent.set_stage(stages[0]);
        if self.goal.variables.len() >= SEPARATE_AT_ONCE {
            self.solve_apart()?;
        }
        self.try_first_points(&first)?;
        // The first relaxation gives a better start, which these must not crowd out.
        self.local_work = 0;
        for &stage in stages {
            self.restart(self.ordered.clone().map_or_else(|| first.clone(), Node::first));
            self.incumbent.set_stage(stage);
            self.branch_and_bound()?;
            self.take_last_exact_turn()?;
            if !self.is_closed() || !self.incumbent.is_staged() {
                break;
            }
        }
        self.round_best_point()
    }

    /// Starts from the first box, with the best point and the bound so far.
    fn restart(&mut self, first: Node) {
        let lower = self.lower();
        self.lower_bound = LowerBound::NONE;
        self.lower_bound.raise(lower);
        self.frontier.clear();
        self.frontier.push(first);
        self.lower_bound.release();
    }

    fn branch_and_bound(&mut self) -> Result<(), Exhausted> {
        while !self.is_settled() {
            self.report()?;
            if self.ordered.is_none() && self.work() > SYMMETRY_WORK {
                self.break_symmetries()?;
            }
            if self.options.threads > 1 && self.work() > parallel::PHASE && self.frontier.len() > 1
            {
                self.explore_in_parallel()?;
            } else {
                let Some(node) = self.frontier.pop() else { return self.test_unboundedness() };
                self.explore(node)?;
                self.parts.drain(..).for_each(|part| self.frontier.push(part));
                self.pause_if_due()?;
            }
        }
        Ok(())
    }

    /// Starts again with the variables in order, if symmetries allow that.
    fn break_symmetries(&mut self) -> Result<(), Exhausted> {
        self.ordered = self.root.clone();
        if !self.options.uses(Technique::Symmetry) {
            return Ok(());
        }
        let (mut goal, mut pairs) = (lock(self.arena), Vec::new());
        let find = |budget: &Budget| symmetry::find_order(&mut goal, &mut pairs, budget);
        self.budget.share(SYMMETRY_WORK, find).or_else(|_| self.budget.check())?;
        let Statement { formula, objective } = goal.relaxed;
        let mut formulas = vec![formula];
        for &(x, y) in &pairs {
            let [x, y] = [x, y].map(|at| goal.terms.variable(self.goal.variables[at]));
            formulas.push(goal.terms.compare(Relation::LessEqual, x, y));
        }
        if !pairs.is_empty()
            && let Some(case) =
                Case::new(&mut goal, &formulas, objective, self.options, self.budget)?
        {
            let case = Arc::new(case);
            self.statistics.cases += 1;
            self.ordered = Some(case.clone());
            self.restart(Node::first(case));
        }
        Ok(())
    }

    /// Gives the exact methods their turn.
    fn pause_if_due(&mut self) -> Result<(), Exhausted> {
        if self.work() >= self.next_pause {
            self.test_unboundedness()?;
            self.solve_apart()?;
            self.take_exact_turn()?;
            self.next_pause = 2 * self.work();
        }
        Ok(())
    }

    /// Works on the independent parts, if there are any, and takes over their bound and their point.
    fn solve_apart(&mut self) -> Result<(), Exhausted> {
        if !self.options.uses(Technique::Separation) || self.is_settled() {
            return Ok(());
        }
        let work = self.work();
        let parts = match &mut self.summands {
            Some(parts) => parts,
            none => none.insert(Parts::of(self.goal, self.options, self.budget)?),
        };
        let Some((lower, point)) =
            parts.advance(self.goal, self.incumbent.upper(), work, self.budget)?
        else {
            return Ok(());
        };
        self.lower_bound.raise(lower);
        match self.root.clone().zip(point) {
            Some((root, point)) if !self.incumbent.offer_point(self.goal, &point) => {
                self.search_locally(&root, &point)
            }
            _ => Ok(()),
        }
    }

    /// Bounds a box and splits what is left of it. After an error, the box is still in hand.
    fn explore(&mut self, mut node: Node) -> Result<(), Exhausted> {
        if node.lower >= self.incumbent.cutoff() {
            return Ok(());
        }
        self.lower_bound.hold(node.lower);
        self.statistics.boxes += 1;
        let point = self.bound(&mut node)?;
        if let Some(origin) = node.origin.take() {
            let lower = if point.is_some() { node.lower } else { f64::INFINITY };
            self.pseudocosts.observe(origin, lower, self.incumbent.cutoff());
        }
        if let Some(point) = point {
            let diver = self.is_dive_due(&node, &point).then(|| node.clone());
            self.split(node, &point)?;
            diver.map_or(Ok(()), |node| self.dive(node, point))?;
        }
        self.lower_bound.release();
        Ok(())
    }

    fn work(&self) -> u64 {
        self.budget.spent() - self.start
    }

    /// A proved lower bound on the infimum.
    fn lower(&self) -> f64 {
        let lower = self.lower_bound.value(self.frontier.lower(), self.incumbent.cutoff());
        if self.goal.is_whole { lower.ceil() } else { lower }.min(self.incumbent.upper())
    }

    /// An objective that overflows has a point but no finite bound, which closes nothing.
    fn is_closed(&self) -> bool {
        let overflows = self.incumbent.exists() && self.incumbent.upper() == f64::INFINITY;
        !overflows && self.lower() >= self.incumbent.cutoff()
    }

    fn is_settled(&self) -> bool {
        self.escape.is_some() || self.is_closed()
    }

    fn report(&mut self) -> Result<(), Exhausted> {
        let news = (self.statistics.boxes.next_power_of_two(), self.incumbent.improvements());
        if std::mem::replace(&mut self.reported, news) == news && self.work() < self.next_report {
            return Ok(());
        }
        self.next_report = self.work() + REPORT_PERIOD;
        let dives = !self.options.uses(Technique::BestFirst)
            || self.budget.memory_pressure() > MEMORY_PRESSURE;
        self.frontier.dive_beyond(if dives { 0 } else { self.options.frontier_bytes });
        let (lower, upper) = self.goal.orient(self.lower(), self.incumbent.upper());
        let (boxes, pending) = (self.statistics.boxes, self.frontier.len());
        match (self.observer)(&Progress { lower, upper, boxes, pending }) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Exhausted::Cancelled),
        }
    }

    fn test_unboundedness(&mut self) -> Result<(), Exhausted> {
        if self.escape.is_none() && self.incumbent.exists() && self.lower() == f64::NEG_INFINITY {
            let proof = |budget: &Budget| {
                let modest = self.point_near_origin()?;
                let anchors = [self.incumbent.first_point(), &modest];
                unbounded::prove(self.goal, &anchors, self.incumbent.point(), budget)
            };
            let proved = self.budget.share(FIRST_PAUSE + self.work() / 8, proof);
            self.escape = proved.or_else(|_| self.budget.check().map(|()| None))?;
        }
        Ok(())
    }
}
