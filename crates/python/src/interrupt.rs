//! Running a search on a thread of its own, so that the caller's can answer Ctrl-C and show progress.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{panic, thread};

use boxwood::interval::environment;
use boxwood::{Budget, CancelToken};
use pyo3::prelude::*;

const POLL_PERIOD: Duration = Duration::from_millis(20);
/// As much as a program's main thread has.
const STACK_BYTES: usize = 8 << 20;

/// Runs `task` with the interpreter's lock released, and calls `tick` now and then with it held. An
/// exception from a signal handler or from `tick` cancels the task, and is raised once that has ended.
pub(crate) fn run<T: Send>(
    py: Python<'_>,
    budget: Budget,
    task: impl FnOnce(&Budget) -> T + Send,
    mut tick: impl FnMut() -> PyResult<()>,
) -> PyResult<T> {
    let (token, caller, is_done) = (CancelToken::new(), thread::current(), &AtomicBool::new(false));
    let budget = budget.with_cancel_token(token.clone());
    thread::scope(|scope| {
        let work = move || {
            let result = environment::with_default(|| task(&budget));
            is_done.store(true, Ordering::Release);
            caller.unpark();
            result
        };
        let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work)?;
        let mut raised = Ok(());
        while raised.is_ok() && !is_done.load(Ordering::Acquire) && !worker.is_finished() {
            py.detach(|| thread::park_timeout(POLL_PERIOD));
            raised = py.check_signals().and_then(|()| tick());
        }
        token.cancel();
        let result =
            py.detach(|| worker.join()).unwrap_or_else(|cause| panic::resume_unwind(cause));
        raised.map(|()| result)
    })
}
