//! Branch and bound.
//!
//! The invariant: the infimum is at least the smallest of the cutoff, the bounds of the waiting
//! boxes, and the bounds of those too small to split. Bounding a box removes only points that are
//! infeasible, above the cutoff or dominated by others, and splitting covers what is left. The gap is
//! closed when no box below the cutoff remains.

mod bound;
mod exact;
mod frontier;
mod heuristics;
mod monotonicity;
mod parallel;
mod split;

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::Workspace;
use boxwood_icp::internal::lock;

use self::frontier::{Frontier, Node};
use crate::case::Case;
use crate::goal::{Goal, Statement};
use crate::incumbent::Incumbent;
use crate::lifted::{Propagator, Relaxation};
use crate::separable::Parts;
use crate::{Method, Options, Progress, Reason, Report, Statistics, Status, Technique, unbounded};

/// Work between calls of the observer: about 10 ms.
const REPORT_PERIOD: u64 = 1_000_000;
/// Work before the first pause for exact methods. Later pauses come at twice the work.
const FIRST_PAUSE: u64 = 400_000;
/// The share of the memory limit from which the search goes depth-first.
const MEMORY_PRESSURE: f64 = 0.7;

pub(crate) struct Search<'a> {
    goal: &'a Goal,
    /// A copy of the goal, whose arena grows with the terms of cases and exact checks.
    arena: &'a Mutex<Goal>,
    options: &'a Options,
    budget: &'a Budget,
    observer: &'a mut dyn FnMut(&Progress) -> ControlFlow<()>,
    incumbent: Incumbent,
    root: Option<Arc<Case>>,
    frontier: Frontier,
    /// What the box at hand was split into.
    parts: Vec<Node>,
    /// The bound of the box at hand; `+∞` between boxes.
    current: f64,
    /// The least bound of the boxes that could not be split, if there were any.
    stuck: Option<f64>,
    /// A lower bound that does not rest on the cutoff: from the first box, or from exact checks.
    floor: f64,
    is_unbounded: bool,
    /// The independent parts of the problem, once they have been looked for.
    summands: Option<Parts>,
    /// The budget's count at the start, and the work since then at the next report and pause.
    start: u64,
    next_report: u64,
    next_pause: u64,
    local_work: u64,
    statistics: Statistics,
    relaxation: Relaxation,
    propagator: Propagator,
    workspace: Workspace,
}

impl<'a> Search<'a> {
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
            incumbent: Incumbent::new(options.gap),
            root: None,
            frontier: Frontier::new(),
            parts: Vec::new(),
            current: f64::NEG_INFINITY,
            stuck: None,
            floor: f64::NEG_INFINITY,
            is_unbounded: false,
            summands: None,
            start: budget.spent(),
            next_report: 0,
            next_pause: FIRST_PAUSE,
            local_work: 0,
            statistics: Statistics::default(),
            relaxation: Relaxation::default(),
            propagator: Propagator::default(),
            workspace: Workspace::new(),
        }
    }

    pub(crate) fn run(mut self) -> Report {
        let stop = self.search().map_or_else(Reason::Limit, |()| Reason::Precision);
        let status = match (self.is_closed(), self.incumbent.exists()) {
            _ if self.is_unbounded => Status::Unbounded,
            (true, true) => Status::Optimal,
            (true, false) => Status::Infeasible,
            (false, _) => Status::Open(stop),
        };
        let (lower, upper) = match status {
            Status::Unbounded => (f64::NEG_INFINITY, f64::NEG_INFINITY),
            _ => (self.lower(), self.incumbent.upper()),
        };
        let (lower, upper) = self.goal.orient(lower, upper);
        let statistics = self.statistics();
        Report { status, lower, upper, statistics, model: self.incumbent.into_model(self.goal) }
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
        self.current = f64::INFINITY;
        let Some(case) = self.root.clone() else { return Ok(()) };
        let lower = case.objective_tape.enclose(&case.bounds, &mut self.workspace).value(0).lo();
        self.floor = lower;
        let first = Node { bounds: case.bounds.clone().into(), case, lower, is_feasible: false };
        self.frontier.push(first.clone());
        self.try_guess(&first)?;
        match self.options.method {
            Method::BranchAndBound => {
                self.branch_and_bound()?;
                self.take_last_exact_turn()?;
            }
            Method::Bisection => self.bisect()?,
        }
        self.round_best_point()
    }

    fn branch_and_bound(&mut self) -> Result<(), Exhausted> {
        while !self.is_settled() {
            self.report()?;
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
        let Some((lower, point)) = parts.advance(self.goal, work, self.budget)? else {
            return Ok(());
        };
        self.floor = self.floor.max(lower);
        match self.root.clone().zip(point) {
            Some((root, point)) if !self.incumbent.offer_point(self.goal, &point) => {
                self.search_locally(&root, &point)
            }
            _ => Ok(()),
        }
    }

    /// Bounds a box and splits what is left of it. After an error, `current` still covers the box.
    fn explore(&mut self, mut node: Node) -> Result<(), Exhausted> {
        if node.lower < self.incumbent.cutoff() {
            self.current = node.lower;
            self.statistics.boxes += 1;
            if let Some(point) = self.bound(&mut node)? {
                self.split(node, &point)?;
            }
            self.current = f64::INFINITY;
        }
        Ok(())
    }

    /// Records the bound of a box that cannot be split.
    fn give_up_on(&mut self, lower: f64) {
        self.stuck = Some(self.stuck.map_or(lower, |old| old.min(lower)));
    }

    fn work(&self) -> u64 {
        self.budget.spent() - self.start
    }

    /// A proved lower bound on the infimum.
    fn lower(&self) -> f64 {
        let boxes =
            self.frontier.lower().min(self.current).min(self.stuck.unwrap_or(f64::INFINITY));
        let lower = boxes.min(self.incumbent.cutoff()).max(self.floor);
        if self.goal.is_whole { lower.ceil() } else { lower }.min(self.incumbent.upper())
    }

    /// An objective that overflows has a point but no finite bound, which closes nothing.
    fn is_closed(&self) -> bool {
        let overflows = self.incumbent.exists() && self.incumbent.upper() == f64::INFINITY;
        !overflows && self.lower() >= self.incumbent.cutoff()
    }

    fn is_settled(&self) -> bool {
        self.is_unbounded || self.is_closed()
    }

    fn report(&mut self) -> Result<(), Exhausted> {
        if self.work() < self.next_report {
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
        if self.incumbent.exists() && self.lower() == f64::NEG_INFINITY {
            let proof = |budget: &Budget| {
                let modest = self.point_near_origin()?;
                let anchors = [self.incumbent.first_point(), &modest];
                unbounded::is_proved(self.goal, &anchors, self.incumbent.point(), budget)
            };
            let proved = self.budget.share(FIRST_PAUSE + self.work() / 8, proof);
            self.is_unbounded = proved.or_else(|_| self.budget.check().map(|()| false))?;
        }
        Ok(())
    }
}
