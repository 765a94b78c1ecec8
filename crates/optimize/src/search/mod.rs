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
mod split;

use std::ops::ControlFlow;
use std::rc::Rc;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::Workspace;

use self::frontier::{Frontier, Node};
use crate::case::Case;
use crate::goal::Goal;
use crate::incumbent::Incumbent;
use crate::lifted::{Propagator, Relaxation};
use crate::{Method, Options, Progress, Report, Statistics, Status, Stop, Technique, unbounded};

/// Work between calls of the observer: about 10 ms.
const REPORT_PERIOD: u64 = 1_000_000;
/// Work before the first pause for exact methods. Later pauses come at twice the work.
const FIRST_PAUSE: u64 = 400_000;
/// The share of the memory limit from which the search goes depth-first.
const MEMORY_PRESSURE: f64 = 0.7;

pub(crate) struct Search<'a> {
    goal: Goal,
    options: &'a Options,
    budget: &'a Budget,
    observer: &'a mut dyn FnMut(&Progress) -> ControlFlow<()>,
    incumbent: Incumbent,
    root: Option<Rc<Case>>,
    frontier: Frontier,
    /// The bound of the box at hand; `+∞` between boxes.
    current: f64,
    /// The least bound of the boxes that could not be split, if there were any.
    stuck: Option<f64>,
    /// A lower bound proved by exact checks.
    floor: f64,
    is_unbounded: bool,
    is_short_of_memory: bool,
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
        goal: Goal,
        options: &'a Options,
        budget: &'a Budget,
        observer: &'a mut dyn FnMut(&Progress) -> ControlFlow<()>,
    ) -> Self {
        Self {
            goal,
            options,
            budget,
            observer,
            incumbent: Incumbent::new(options.gap),
            root: None,
            frontier: Frontier::default(),
            current: f64::NEG_INFINITY,
            stuck: None,
            floor: f64::NEG_INFINITY,
            is_unbounded: false,
            is_short_of_memory: false,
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
        let stop = self.search().map_or_else(Stop::Limit, |()| Stop::Precision);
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
        let statistics = Statistics {
            programs: self.relaxation.programs(),
            pivots: self.relaxation.pivots(),
            improvements: self.incumbent.improvements(),
            ..self.statistics
        };
        Report { status, lower, upper, statistics, model: self.incumbent.into_model(&self.goal) }
    }

    fn search(&mut self) -> Result<(), Exhausted> {
        let relaxed = self.goal.relaxed;
        let root = Case::new(
            &mut self.goal,
            &[relaxed.formula],
            relaxed.objective,
            self.options,
            self.budget,
        )?;
        self.root = root.map(Rc::new);
        self.statistics.cases += 1;
        self.current = f64::INFINITY;
        let Some(root) = self.root.clone() else { return Ok(()) };
        let lower = root.objective_tape.enclose(&root.bounds, &mut self.workspace).value(0).lo();
        self.push(Node {
            bounds: root.bounds.clone().into(),
            case: root,
            lower,
            is_feasible: false,
        });
        if self.options.method == Method::BranchAndBound {
            self.branch_and_bound()?;
        }
        if self.options.method == Method::Bisection || self.options.uses(Technique::ExactSearch) {
            self.bisect()?;
        }
        self.round_best_point()
    }

    fn branch_and_bound(&mut self) -> Result<(), Exhausted> {
        while !self.is_settled() {
            self.report()?;
            let Some(node) = self.frontier.pop() else { return self.test_unboundedness() };
            if node.lower < self.incumbent.cutoff() {
                self.current = node.lower;
                self.explore(node)?;
                self.current = f64::INFINITY;
            }
            if self.work() >= self.next_pause {
                self.test_unboundedness()?;
                self.take_exact_turn()?;
                self.next_pause = 2 * self.work();
            }
        }
        Ok(())
    }

    fn explore(&mut self, mut node: Node) -> Result<(), Exhausted> {
        self.statistics.boxes += 1;
        match self.bound(&mut node)? {
            Some(point) => self.split(node, &point),
            None => Ok(()),
        }
    }

    fn push(&mut self, node: Node) {
        let dives = !self.options.uses(Technique::BestFirst)
            || self.is_short_of_memory
            || self.frontier.bytes() > self.options.frontier_bytes;
        self.frontier.push(node, dives);
        let peak = &mut self.statistics.frontier_bytes;
        *peak = (self.frontier.bytes() as u64).max(*peak);
    }

    fn work(&self) -> u64 {
        self.budget.spent() - self.start
    }

    /// A proved lower bound on the infimum.
    fn lower(&self) -> f64 {
        let boxes =
            self.frontier.lower().min(self.current).min(self.stuck.unwrap_or(f64::INFINITY));
        boxes.min(self.incumbent.cutoff()).max(self.floor).min(self.incumbent.upper())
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
        self.is_short_of_memory = self.budget.memory_pressure() > MEMORY_PRESSURE;
        let (lower, upper) = self.goal.orient(self.lower(), self.incumbent.upper());
        let (boxes, pending) = (self.statistics.boxes, self.frontier.len());
        match (self.observer)(&Progress { lower, upper, boxes, pending }) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Exhausted::Cancelled),
        }
    }

    fn test_unboundedness(&mut self) -> Result<(), Exhausted> {
        if self.incumbent.exists() && self.lower() == f64::NEG_INFINITY {
            let (first, best) = (self.incumbent.first_point(), self.incumbent.point());
            let proof = |budget: &Budget| unbounded::is_proved(&self.goal, first, best, budget);
            let proved = self.budget.share(FIRST_PAUSE + self.work() / 8, proof);
            self.is_unbounded = proved.or_else(|_| self.budget.check().map(|()| false))?;
        }
        Ok(())
    }
}
