//! Branch and bound on several threads.
//!
//! The search runs in phases. During one, every thread takes the best waiting box from a common
//! pool, and returns its parts together with any better point. Between phases the calling thread
//! holds everything again, so bounds and reports work as they do with one thread.

use std::ops::ControlFlow;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use boxwood_budget::Exhausted;

use super::Search;
use super::frontier::{Frontier, Node};
use crate::incumbent::Incumbent;
use crate::{Progress, Statistics, lock};

/// The calling thread's work in one phase: about 50 ms. No thread starts before this much is done.
pub(super) const PHASE: u64 = 4_000_000;

struct Pool {
    state: Mutex<State>,
    changed: Condvar,
}

struct State {
    frontier: Frontier,
    best: Incumbent,
    /// Threads that hold a box.
    busy: usize,
    is_over: bool,
}

/// Ends the phase when a thread leaves it, for whatever reason.
struct Attendance<'a>(&'a Pool);

impl Drop for Attendance<'_> {
    fn drop(&mut self) {
        lock(&self.0.state).is_over = true;
        self.0.changed.notify_all();
    }
}

impl Pool {
    /// Waits for a box. `None` once the phase is over or no more can come.
    fn take(&self, state: MutexGuard<'_, State>) -> Option<Node> {
        let must_wait =
            |state: &mut State| state.frontier.len() == 0 && state.busy > 0 && !state.is_over;
        let mut state =
            self.changed.wait_while(state, must_wait).unwrap_or_else(PoisonError::into_inner);
        let node = if state.is_over { None } else { state.frontier.pop() }?;
        state.busy += 1;
        Some(node)
    }
}

/// What a helping thread hands back besides boxes and points.
struct Outcome {
    result: Result<(), Exhausted>,
    current: f64,
    stuck: Option<f64>,
    work: u64,
    statistics: Statistics,
}

impl Search<'_> {
    pub(super) fn explore_in_parallel(&mut self) -> Result<(), Exhausted> {
        self.current = self.frontier.lower();
        let frontier = std::mem::take(&mut self.frontier);
        let state = State { frontier, best: self.incumbent.clone(), busy: 0, is_over: false };
        let pool = Pool { state: Mutex::new(state), changed: Condvar::new() };
        let (goal, workshop, options) = (self.goal, self.workshop, self.options);
        let (mut result, outcomes) = thread::scope(|scope| {
            let spawn = |_| {
                let (budget, pool) = (self.budget.fork(), &pool);
                let help = move || {
                    let mut ignore = |_: &Progress| ControlFlow::Continue(());
                    Search::new(goal, workshop, options, &budget, &mut ignore).help(pool)
                };
                thread::Builder::new().spawn_scoped(scope, help).ok()
            };
            let helpers: Vec<_> = (1..options.threads).map_while(spawn).collect();
            let result = self.lead(&pool);
            let join = |helper: thread::ScopedJoinHandle<'_, Outcome>| {
                helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            };
            (result, helpers.into_iter().map(join).collect::<Vec<_>>())
        });
        let state = pool.state.into_inner().unwrap_or_else(PoisonError::into_inner);
        self.frontier = state.frontier;
        self.incumbent.adopt(&state.best);
        for outcome in outcomes {
            result = result.and(outcome.result);
            self.current = self.current.min(outcome.current);
            outcome.stuck.into_iter().for_each(|lower| self.give_up_on(lower));
            self.budget.record(outcome.work);
            self.statistics.add(&outcome.statistics);
        }
        result
    }

    /// Takes the turn of the exact methods while the others explore. Meanwhile `current` stands
    /// for all the boxes of the pool.
    fn lead(&mut self, pool: &Pool) -> Result<(), Exhausted> {
        let _attendance = Attendance(pool);
        self.pause_if_due()?;
        if self.is_settled() {
            return Ok(());
        }
        self.serve(pool, self.work() + PHASE)
    }

    fn help(mut self, pool: &Pool) -> Outcome {
        let _attendance = Attendance(pool);
        let result = self.serve(pool, u64::MAX);
        let (current, stuck, work) = (self.current, self.stuck, self.work());
        Outcome { result, current, stuck, work, statistics: self.statistics() }
    }

    /// Explores boxes of the pool until this thread's work reaches `until` or the phase ends.
    fn serve(&mut self, pool: &Pool, until: u64) -> Result<(), Exhausted> {
        self.current = f64::INFINITY;
        let mut state = lock(&pool.state);
        while self.work() < until {
            self.incumbent.adopt(&state.best);
            let Some(node) = pool.take(state) else { return Ok(()) };
            let result = self.explore(node);
            state = lock(&pool.state);
            state.busy -= 1;
            let was_empty = state.frontier.len() == 0;
            state.best.adopt(&self.incumbent);
            self.parts.drain(..).for_each(|part| state.frontier.push(part));
            if was_empty {
                pool.changed.notify_all();
            }
            result?;
        }
        Ok(())
    }
}
