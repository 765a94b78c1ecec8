//! Work stealing for searches whose items beget more items.
//!
//! Each thread works off a queue of its own, and takes from another's only when its own is empty or
//! holds worse items. No item is lost: it is in a queue, or held by a thread that puts its parts back.
//! The work is over when neither is the case, or when a thread leaves; the queues then hold the rest.
//!
//! The queues are behind locks, which are nearly always free. The lock-free deques of `crossbeam` and
//! `rayon` know no order of priority, which best-first search needs.

use std::collections::VecDeque;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use boxwood_budget::Budget;
use boxwood_interval::environment;

const MAX_THREADS: usize = 1024;

/// The threads to use when `requested` are asked for: 0 means one for each core.
pub fn thread_count(requested: usize) -> usize {
    let cores = || thread::available_parallelism().map_or(1, usize::from);
    if requested == 0 { cores() } else { requested }.min(MAX_THREADS)
}

/// Locks a mutex. A thread that panics passes that on when it is joined, so poisoning is ignored.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The items that wait for one thread.
pub trait Queue: Send {
    /// A piece of work.
    type Item;

    /// The number of items.
    fn count(&self) -> usize;

    /// Adds an item.
    fn push(&mut self, item: Self::Item);

    /// Takes the next item for the owner.
    fn pop(&mut self) -> Option<Self::Item>;

    /// Takes an item for another thread.
    fn steal(&mut self) -> Option<Self::Item>;

    /// Whether the owner should rather steal from `_other` than take its own next item.
    fn is_outranked_by(&self, _other: &Self) -> bool {
        false
    }
}

/// Depth first for the owner. A thief gets the oldest item, which tends to be the largest.
impl<T: Send> Queue for VecDeque<T> {
    type Item = T;

    fn count(&self) -> usize {
        self.len()
    }

    fn push(&mut self, item: T) {
        self.push_back(item);
    }

    fn pop(&mut self) -> Option<T> {
        self.pop_back()
    }

    fn steal(&mut self) -> Option<T> {
        self.pop_front()
    }
}

/// Runs `lead` on this thread with the first of `queues`, and `help` on a new thread for each of the
/// others. The threads share out the work that `budget` has left, and theirs is counted there.
///
/// New threads run in the default floating-point environment. A thread that cannot be started has
/// no result, and the others steal its items.
///
/// # Panics
/// If `queues` is empty, or a thread panics.
pub fn share<Q: Queue, L, H: Send>(
    queues: &mut [Q],
    budget: &Budget,
    lead: impl FnOnce(Worker<'_, '_, Q>) -> L,
    help: impl Fn(Worker<'_, '_, Q>, &Budget) -> H + Sync,
) -> (L, Vec<H>) {
    let pool = Pool::new(queues);
    let (threads, pool, help) = (pool.queues.len(), &pool, &help);
    let allowance = budget.remaining() / threads as u64;
    thread::scope(|scope| {
        let start = |own| {
            let budget = budget.fork().with_work(allowance);
            let run = move || {
                (
                    environment::with_default(|| help(Worker::new(pool, own), &budget)),
                    budget.spent(),
                )
            };
            thread::Builder::new().spawn_scoped(scope, run).ok()
        };
        let helpers: Vec<_> = (1..threads).map_while(start).collect();
        let led = budget.share(allowance, |_| lead(Worker::new(pool, 0)));
        let join = |helper: thread::ScopedJoinHandle<'_, (H, u64)>| {
            let (result, work) =
                helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            budget.record(work);
            result
        };
        (led, helpers.into_iter().map(join).collect())
    })
}

#[derive(Debug)]
struct Pool<'q, Q> {
    queues: Vec<Mutex<&'q mut Q>>,
    /// The items that are in a queue or held by a thread.
    unfinished: AtomicUsize,
    is_over: AtomicBool,
    /// A thread counts itself here before its last look at the queues, and holds `gate` from then
    /// until it sleeps. So an item that it misses is followed by a call that wakes it.
    sleepers: AtomicUsize,
    gate: Mutex<()>,
    changed: Condvar,
}

impl<'q, Q: Queue> Pool<'q, Q> {
    fn new(queues: &'q mut [Q]) -> Self {
        let unfinished: usize = queues.iter().map(Q::count).sum();
        Self {
            queues: queues.iter_mut().map(Mutex::new).collect(),
            unfinished: unfinished.into(),
            is_over: (unfinished == 0).into(),
            sleepers: AtomicUsize::new(0),
            gate: Mutex::new(()),
            changed: Condvar::new(),
        }
    }

    fn sleep(&self) {
        let gate = lock(&self.gate);
        self.sleepers.fetch_add(1, SeqCst);
        if !self.is_over.load(SeqCst) && self.queues.iter().all(|queue| lock(queue).count() == 0) {
            drop(self.changed.wait(gate));
        }
        self.sleepers.fetch_sub(1, SeqCst);
    }
}

impl<Q> Pool<'_, Q> {
    fn wake(&self) {
        let _gate = lock(&self.gate);
        self.changed.notify_all();
    }

    fn close(&self) {
        self.is_over.store(true, SeqCst);
        self.wake();
    }
}

/// One thread's access to the queues. Dropping it ends the work for all, even during a panic.
#[derive(Debug)]
pub struct Worker<'p, 'q, Q> {
    pool: &'p Pool<'q, Q>,
    own: usize,
    /// The queue with which its own was last compared.
    rival: usize,
}

impl<'p, 'q, Q: Queue> Worker<'p, 'q, Q> {
    fn new(pool: &'p Pool<'q, Q>, own: usize) -> Self {
        Self { pool, own, rival: own }
    }

    /// Waits for an item, which must be answered by [`finish`](Self::finish). `None` once the work is over.
    pub fn take(&mut self) -> Option<Q::Item> {
        while !self.pool.is_over.load(SeqCst) {
            match self.take_nearby().or_else(|| self.steal()) {
                None => self.pool.sleep(),
                item => return item,
            }
        }
        None
    }

    /// Replaces the item that was taken by `parts`.
    pub fn finish(&mut self, parts: impl IntoIterator<Item = Q::Item>) {
        let mut queue = lock(&self.pool.queues[self.own]);
        let before = queue.count();
        parts.into_iter().for_each(|part| queue.push(part));
        let added = queue.count() - before;
        // The parts are counted before a thief can finish one.
        self.pool.unfinished.fetch_add(added, SeqCst);
        drop(queue);
        if self.pool.unfinished.fetch_sub(1, SeqCst) == 1 {
            self.pool.close();
        } else if added > 0 && self.has_idle_thread() {
            self.pool.wake();
        }
    }

    /// Whether some thread is waiting for an item.
    pub fn has_idle_thread(&self) -> bool {
        self.pool.sleepers.load(SeqCst) > 0
    }

    /// The thread's own next item, unless the queue whose turn it is has a better one.
    fn take_nearby(&mut self) -> Option<Q::Item> {
        let queues = &self.pool.queues;
        let mut own = lock(&queues[self.own]);
        self.rival = (self.rival + 1) % queues.len();
        if self.rival != self.own
            && let Ok(mut rival) = queues[self.rival].try_lock()
            && own.is_outranked_by(&rival)
        {
            return rival.steal();
        }
        own.pop()
    }

    fn steal(&self) -> Option<Q::Item> {
        let (earlier, later) = self.pool.queues.split_at(self.own);
        later[1..].iter().chain(earlier).find_map(|queue| lock(queue).steal())
    }
}

impl<Q> Drop for Worker<'_, '_, Q> {
    fn drop(&mut self) {
        self.pool.close();
    }
}

#[cfg(test)]
mod tests {
    use std::ops::Range;

    use super::*;

    type Ranges = VecDeque<Range<u32>>;

    /// Halves ranges down to single numbers, and returns those once it has `most`.
    fn collect(mut worker: Worker<'_, '_, Ranges>, most: usize) -> Vec<u32> {
        let mut numbers = Vec::new();
        while numbers.len() < most
            && let Some(Range { start, end }) = worker.take()
        {
            let middle = start.midpoint(end);
            if middle == start {
                numbers.push(start);
                worker.finish([]);
            } else {
                worker.finish([start..middle, middle..end]);
            }
        }
        numbers
    }

    #[test]
    fn every_item_is_done_once_or_left_in_a_queue() {
        for round in 0..60 {
            let most = if round % 2 == 0 { usize::MAX } else { 10 * round };
            let mut queues = vec![Ranges::new(); 1 + round % 5];
            queues[round % 5].push(0..3000);
            let (mut numbers, helped) = share(
                &mut queues,
                &Budget::unlimited(),
                |worker| collect(worker, most),
                |worker, _| collect(worker, most),
            );
            assert_eq!(queues.iter().all(Ranges::is_empty), round % 2 == 0);
            numbers
                .extend(helped.into_iter().flatten().chain(queues.into_iter().flatten().flatten()));
            numbers.sort_unstable();
            assert!(numbers.into_iter().eq(0..3000), "round {round}");
        }
    }

    #[test]
    fn an_idle_thread_steals_and_its_work_is_counted() {
        let (mut queues, budget) = ([VecDeque::from([7, 8]), VecDeque::new()], Budget::unlimited());
        let both_hold = std::sync::Barrier::new(2);
        let take_one = |mut worker: Worker<'_, '_, VecDeque<u64>>, budget: &Budget| {
            let item = worker.take().unwrap();
            budget.record(item);
            both_hold.wait();
            item
        };
        let taken = share(&mut queues, &budget, |worker| take_one(worker, &budget), take_one);
        assert_eq!((taken, budget.spent()), ((8, vec![7]), 15));
    }
}
