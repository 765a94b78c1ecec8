//! The search for the isolated roots of a system of equations.
//!
//! Boxes are split block by block, so that each block is solved with the earlier ones known. A box that
//! survives until it is small goes to the [`Ledger`], which tries to prove a root in it. The search goes
//! outward from the origin, and threads steal the largest waiting boxes from one another.

use std::sync::Mutex;

use boxwood_budget::{Budget, Exhausted};
use boxwood_interval::Interval;

use super::answer::{BoxKind, Shortfall, Solutions};
use super::clusters::Clusters;
use super::frontier::Frontier;
use super::ledger::Ledger;
use super::options::SolutionOptions;
use crate::boxes::{bisect_at, geometric_split_point, split_point};
use crate::conjunction::Conjunction;
use crate::newton::blocks;
use crate::pool::{self, Queue, Worker, lock};
use crate::reformulation::Reformulation;
use crate::{Contraction, Contractor, Error, Reasons, Sequence, Smear, pruner};

/// The relative width from which a proof is attempted, and a block counts as solved.
const SMALL: f64 = 1e-6;
/// The relative width below which an interval is not split, unless the options give one.
const PRECISION: f64 = 1e-8;
/// A closer look at an undecided box goes down to this relative width, within this many boxes.
const CLOSER_LOOK: (f64, usize) = (1e-14, 1500);
/// In a closer look, widths are relative to values as small as this.
const TINY: f64 = 1e-150;
/// Up to this ratio of the magnitudes in an interval, shaving soon removes the far ones, and a cut in
/// the middle serves better than a geometric one.
const VAST: f64 = 1e9;
/// Around a multiple root every closer look fails, so they end after this many failures.
const MAX_FAILED_LOOKS: u32 = 8;
/// The work that one thread does alone before others are started: about 10 ms.
const SOLO_WORK: u64 = 1_000_000;

pub(super) struct RootSearch {
    shared: Shared,
    explorer: Explorer,
    queues: Vec<Frontier>,
    /// The work left before more threads are started.
    solo_work: u64,
    has_many_roots: bool,
}

/// What all threads use.
struct Shared {
    problem: Reformulation,
    /// The number of the given variables, which come first in a box.
    dimension: usize,
    /// The free variables, in the groups that are solved one after the other.
    groups: Vec<Vec<usize>>,
    /// For each variable, the size below which widths count as absolute: 1, or less for a tiny domain.
    units: Vec<f64>,
    is_unbounded: bool,
    options: SolutionOptions,
    ledger: Mutex<Ledger>,
    /// The visits, apart from the ledger so that no thread waits for another's proof to record one.
    log: Mutex<Solutions>,
}

impl RootSearch {
    pub(super) fn new(
        given: Conjunction,
        mut start: Vec<Interval>,
        options: &SolutionOptions,
    ) -> Result<Self, Error> {
        let (problem, dimension, mut free) =
            (given.reformulate()?, start.len(), given.free_variables());
        let is_unbounded = start.iter().any(|range| !range.is_bounded());
        free.extend(dimension..problem.system.dimension());
        start.resize(problem.system.dimension(), Interval::ENTIRE);
        let unit =
            |x: &Interval| if options.precision.is_some() { 1.0 } else { x.mag().clamp(TINY, 1.0) };
        let units: Vec<f64> = start.iter().map(unit).collect();
        let clusters = Clusters::new(options.precision.unwrap_or(PRECISION), &units);
        let mut groups: Vec<_> =
            blocks(&problem.system).into_iter().map(|block| block.variables).collect();
        if groups.iter().map(Vec::len).sum::<usize>() < free.len() {
            groups = vec![free];
        }
        let (options, ledger, log) =
            (options.clone(), Ledger::new(given, clusters).into(), Mutex::default());
        let shared =
            Shared { problem, dimension, groups, units, is_unbounded, options, ledger, log };
        let (explorer, queues) = (Explorer::new(&shared), vec![Frontier::of(start)]);
        Ok(Self { shared, explorer, queues, solo_work: SOLO_WORK, has_many_roots: false })
    }

    /// Searches on, with more threads if that takes long.
    pub(super) fn run(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let shared = &self.shared;
        while !self.has_many_roots && self.queues.iter().any(|queue| queue.count() > 0) {
            let start = budget.spent();
            let until =
                if self.solo_work > 0 { start.saturating_add(self.solo_work) } else { u64::MAX };
            let lead = |worker: Worker<'_, '_, Frontier>| {
                self.explorer.serve(shared, worker, until, budget)
            };
            let help = |worker: Worker<'_, '_, Frontier>, budget: &Budget| {
                Explorer::new(shared).serve(shared, worker, u64::MAX, budget)
            };
            let (led, helped) = pool::share(&mut self.queues, budget, lead, help);
            self.solo_work = self.solo_work.saturating_sub(budget.spent() - start);
            helped.into_iter().fold(led, Result::and)?;
            if self.solo_work == 0 {
                self.queues.resize(shared.options.threads, Frontier::default());
            }
            self.has_many_roots = shared.is_unbounded
                && lock(&shared.ledger).root_count() >= shared.options.max_boxes
                && self.queues.iter().any(Frontier::is_unbounded);
        }
        Ok(())
    }

    pub(super) fn solutions(&self) -> Solutions {
        let Solutions { visits, explored, .. } = lock(&self.shared.log).clone();
        let mut solutions = Solutions { visits, explored, ..lock(&self.shared.ledger).solutions() };
        for bounds in self.queues.iter().flat_map(Frontier::boxes) {
            solutions.push(BoxKind::Pending, bounds[..self.shared.dimension].to_vec());
        }
        solutions.shortfall = self.has_many_roots.then_some(Shortfall::ManyRoots);
        solutions
    }
}

/// What is left to do with a box.
enum Step {
    Done,
    /// It is to be cut in this variable, at this point.
    Split(usize, f64),
    /// It is too narrow to split, and not accounted for.
    Undecided,
}

/// The relative width at which splitting ends, and whether it is relative to tiny values too.
#[derive(Clone, Copy)]
struct Resolution {
    width: f64,
    is_close: bool,
}

/// One thread's tools.
struct Explorer {
    pruner: Sequence,
    smear: Smear,
    failed_looks: u32,
}

impl Explorer {
    fn new(Shared { problem, .. }: &Shared) -> Self {
        let (pruner, smear) =
            (pruner::for_equations(problem), Smear::new(&problem.extended).sparing_hubs());
        Self { pruner, smear, failed_looks: 0 }
    }

    /// Explores boxes until there are no more, the budget's count reaches `until`, or the roots of an
    /// unbounded domain reach the limit on boxes.
    fn serve(
        &mut self,
        shared: &Shared,
        mut worker: Worker<'_, '_, Frontier>,
        until: u64,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let is_full =
            || shared.is_unbounded && lock(&shared.ledger).root_count() >= shared.options.max_boxes;
        let was_full = is_full();
        while budget.spent() < until
            && (was_full || !is_full())
            && let Some(mut bounds) = worker.take()
        {
            match self.process(shared, &mut bounds, budget) {
                Ok(Step::Split(variable, cut)) => {
                    let crowd = shared
                        .ledger
                        .try_lock()
                        .ok()
                        .and_then(|ledger| ledger.clusters.crowd_near(&bounds, variable));
                    let [lower, upper] = bisect_at(bounds, variable, cut);
                    // The last part is taken first.
                    let is_upper_first = crowd.map_or(cut < 0.0, |middle| middle < cut);
                    worker.finish(if is_upper_first { [lower, upper] } else { [upper, lower] });
                }
                Ok(_) => worker.finish([]),
                Err(limit) => {
                    worker.finish([bounds]);
                    return Err(limit);
                }
            }
        }
        Ok(())
    }

    /// Accounts for a box, or says where it is to be split.
    fn process(
        &mut self,
        shared: &Shared,
        bounds: &mut [Interval],
        budget: &Budget,
    ) -> Result<Step, Exhausted> {
        let width = shared.options.precision.unwrap_or(PRECISION);
        let step = self.examine(shared, bounds, Resolution { width, is_close: false }, budget)?;
        if matches!(step, Step::Undecided) && !self.look_closer(shared, bounds, budget)? {
            lock(&shared.ledger).add_to_cluster(&bounds[..shared.dimension], budget);
        }
        Ok(step)
    }

    fn examine(
        &mut self,
        shared: &Shared,
        bounds: &mut [Interval],
        resolution: Resolution,
        budget: &Budget,
    ) -> Result<Step, Exhausted> {
        lock(&shared.log).visit(&bounds[..shared.dimension], &shared.options);
        budget.spend(20 + bounds.len() as u64)?;
        if self.pruner.contract(bounds, &mut Reasons::new(), budget)? == Contraction::Empty
            || shared.ledger.try_lock().is_ok_and(|ledger| ledger.clusters.covers(bounds))
        {
            return Ok(Step::Done);
        }
        let small = Resolution { width: SMALL.max(resolution.width), is_close: false };
        if let Some(step) = self.choose(shared, bounds, small, budget) {
            return Ok(step);
        }
        if lock(&shared.ledger).account_for(&mut bounds[..shared.dimension], budget)? {
            return Ok(Step::Done);
        }
        Ok(self.choose(shared, bounds, resolution, budget).unwrap_or(Step::Undecided))
    }

    /// Whether a short search below the default precision accounts for the box, as it does for
    /// simple roots that lie close together or are tiny.
    fn look_closer(
        &mut self,
        shared: &Shared,
        bounds: &[Interval],
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        if shared.options.precision.is_some() || self.failed_looks == MAX_FAILED_LOOKS {
            return Ok(false);
        }
        let (width, most_boxes) = CLOSER_LOOK;
        let mut open = vec![bounds.to_vec()];
        for _ in 0..most_boxes {
            let Some(mut part) = open.pop() else { return Ok(true) };
            match self.examine(shared, &mut part, Resolution { width, is_close: true }, budget)? {
                Step::Done => {}
                Step::Split(variable, cut) => open.extend(bisect_at(part, variable, cut)),
                Step::Undecided => break,
            }
        }
        self.failed_looks += 1;
        Ok(false)
    }

    /// A cut in the best variable of the first group that has a wide one.
    fn choose(
        &mut self,
        shared: &Shared,
        bounds: &[Interval],
        resolution: Resolution,
        budget: &Budget,
    ) -> Option<Step> {
        let unit = |at: usize| if resolution.is_close { TINY } else { shared.units[at] };
        let is_wide =
            |&at: &usize| bounds[at].width() > resolution.width * bounds[at].mig().max(unit(at));
        let mut groups = shared.groups.iter().filter(|group| group.iter().any(is_wide));
        let at = groups.find_map(|group| {
            self.smear.choose(group.iter().copied().filter(is_wide), bounds, budget)
        })?;
        let is_vast = bounds[at].mag() > VAST * bounds[at].mig().max(unit(at));
        let cut = if is_vast {
            geometric_split_point(bounds[at], unit(at))
        } else {
            split_point(bounds[at])
        };
        Some(Step::Split(at, cut?))
    }
}
