//! Time, memory and Ctrl-C, as budgets.
//!
//! The first Ctrl-C during a search cancels it, so that the best result so far is printed. A second
//! one, or one at any other time, ends the process. The handler only sets flags: a thread would
//! slow down both start-up and the allocator.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use boxwood::{Budget, Exhausted};
use signal_hook::consts::SIGINT;
use signal_hook::flag;

use crate::arguments::LimitArguments;
use crate::failure::{Failure, INTERRUPTED_STATUS};

pub(crate) struct Limits {
    timeout: Option<Duration>,
    memory_bytes: Option<usize>,
    interrupted: Arc<AtomicBool>,
    exit_on_interrupt: Arc<AtomicBool>,
    reading: Rc<ReadingLimits>,
}

/// The same limits, on each stretch of reading that leads up to a search.
#[derive(Default)]
pub(crate) struct ReadingLimits {
    timeout: Option<Duration>,
    memory_bytes: Option<usize>,
    /// The time, and the memory in use, at which the stretch began. `None` until it is first polled.
    start: Cell<Option<(Instant, usize)>>,
}

impl ReadingLimits {
    pub(crate) fn new(arguments: &LimitArguments) -> Self {
        let start = Cell::new(Some((Instant::now(), 0)));
        Self { timeout: arguments.timeout, memory_bytes: memory_bytes(arguments), start }
    }

    pub(crate) fn check(&self) -> Result<(), Exhausted> {
        /// Memory that a search left behind is no reason to stop, unless reading adds this much.
        const GROWTH: usize = 1 << 20;
        let in_use = self.memory_bytes.map_or(0, |_| resident_bytes());
        let (start, at_start) = self.start.get().unwrap_or_else(|| (Instant::now(), in_use));
        self.start.set(Some((start, at_start)));
        if self.timeout.is_some_and(|timeout| start.elapsed() > timeout) {
            Err(Exhausted::Time)
        } else if self.memory_bytes.is_some_and(|limit| in_use > limit.max(at_start + GROWTH)) {
            Err(Exhausted::Memory)
        } else {
            Ok(())
        }
    }
}

impl Limits {
    pub(crate) fn new(arguments: &LimitArguments) -> Self {
        let interrupted = Arc::new(AtomicBool::new(false));
        let exit_on_interrupt = Arc::new(AtomicBool::new(true));
        // The actions run in this order. If they cannot be installed, Ctrl-C just ends the process.
        let status = INTERRUPTED_STATUS.into();
        let _ = flag::register_conditional_shutdown(SIGINT, status, exit_on_interrupt.clone())
            .and_then(|_| flag::register(SIGINT, exit_on_interrupt.clone()))
            .and_then(|_| flag::register(SIGINT, interrupted.clone()));
        let (timeout, memory_bytes) = (arguments.timeout, memory_bytes(arguments));
        Self { timeout, memory_bytes, interrupted, exit_on_interrupt, reading: Rc::default() }
    }

    /// Gives the reading after each search its own time.
    pub(crate) fn between(self, reading: Rc<ReadingLimits>) -> Self {
        Self { reading, ..self }
    }

    /// Runs a search whose time counts from `start`. `timeout` applies if the command line gave none.
    pub(crate) fn search<T>(
        &self,
        start: Instant,
        timeout: Option<Duration>,
        task: impl FnOnce(Budget) -> T,
    ) -> T {
        let mut budget = Budget::unlimited().with_cancel_token(self.interrupted.clone().into());
        let deadline = self.timeout.or(timeout).and_then(|time| start.checked_add(time));
        if let Some(deadline) = deadline {
            budget = budget.with_deadline(deadline);
        }
        // With the probe, a budget stops early enough to free its memory before the deadline.
        if deadline.is_some() || self.memory_bytes.is_some() {
            budget =
                budget.with_memory_limit(self.memory_bytes.unwrap_or(usize::MAX), resident_bytes);
        }
        self.exit_on_interrupt.store(false, Ordering::SeqCst);
        let result = task(budget);
        self.exit_on_interrupt.store(true, Ordering::SeqCst);
        self.reading.start.set(None);
        result
    }

    pub(crate) fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::SeqCst)
    }

    /// Ends the run if a search was interrupted.
    pub(crate) fn stop_if_interrupted(&self) -> Result<(), Failure> {
        if self.is_interrupted() { Err(Failure::Interrupted) } else { Ok(()) }
    }
}

fn memory_bytes(arguments: &LimitArguments) -> Option<usize> {
    arguments.memory.map(|megabytes| (megabytes as usize).saturating_mul(1 << 20))
}

pub(crate) fn resident_bytes() -> usize {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem)
}
