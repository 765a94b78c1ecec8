//! The boxes that wait to be explored.

use std::cmp::Ordering;
use std::collections::{BinaryHeap, VecDeque};
use std::sync::Arc;

use boxwood_icp::internal::Queue;
use boxwood_interval::Interval;

use super::pseudocosts::Origin;
use crate::case::Case;
use crate::lifted::WarmStart;

#[derive(Clone)]
pub(super) struct Node {
    pub(super) case: Arc<Case>,
    pub(super) bounds: Box<[Interval]>,
    /// A lower bound on the objective at the feasible points of the box.
    pub(super) lower: f64,
    /// Whether the constraints are known to hold on the whole box.
    pub(super) is_feasible: bool,
    /// Whether the box is being bounded once more because it can no longer be split.
    pub(super) is_last_try: bool,
    /// The basis of the last relaxation of this box, or of one that holds it.
    pub(super) start: Option<Arc<WarmStart>>,
    pub(super) origin: Option<Origin>,
}

impl Node {
    /// The box that holds all of a case.
    pub(super) fn first(case: Arc<Case>) -> Self {
        let (bounds, lower) = (case.bounds.clone().into(), f64::NEG_INFINITY);
        Self {
            case,
            bounds,
            lower,
            is_feasible: false,
            is_last_try: false,
            start: None,
            origin: None,
        }
    }

    /// Two parts of a box share their warm start.
    fn bytes(&self) -> usize {
        let start = self.start.as_ref().map_or(0, |start| start.bytes() / 2);
        size_of::<Entry>() + size_of_val(&*self.bounds) + start
    }
}

/// Ordered so that the lowest bound is the greatest, and among equal bounds the oldest.
struct Entry {
    node: Node,
    serial: u64,
}

impl Ord for Entry {
    fn cmp(&self, other: &Self) -> Ordering {
        other.node.lower.total_cmp(&self.node.lower).then(other.serial.cmp(&self.serial))
    }
}

impl PartialOrd for Entry {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.serial == other.serial
    }
}

impl Eq for Entry {}

/// One thread's boxes: a heap for best-first search, and a stack that takes precedence. While boxes
/// go on the stack, one box of the heap is finished at a time and memory does not grow.
#[derive(Default)]
pub(super) struct NodeQueue {
    heap: BinaryHeap<Entry>,
    /// Each box with the least bound among it and those that were beneath.
    stack: VecDeque<(Node, f64)>,
    serial: u64,
    bytes: usize,
    peak_bytes: usize,
    /// From this size on, boxes go on the stack.
    byte_limit: usize,
}

impl NodeQueue {
    fn lower(&self) -> f64 {
        let stacked = self.stack.back().map_or(f64::INFINITY, |top| top.1);
        self.heap.peek().map_or(stacked, |entry| entry.node.lower.min(stacked))
    }

    fn release(&mut self, node: Node) -> Node {
        self.bytes -= node.bytes();
        node
    }
}

impl Queue for NodeQueue {
    type Item = Node;

    fn count(&self) -> usize {
        self.heap.len() + self.stack.len()
    }

    fn push(&mut self, node: Node) {
        self.bytes += node.bytes();
        self.peak_bytes = self.peak_bytes.max(self.bytes);
        self.serial += 1;
        if self.bytes > self.byte_limit {
            let least = self.stack.back().map_or(node.lower, |top| top.1.min(node.lower));
            self.stack.push_back((node, least));
        } else {
            self.heap.push(Entry { node, serial: self.serial });
        }
    }

    fn pop(&mut self) -> Option<Node> {
        let node =
            self.stack.pop_back().map(|top| top.0).or_else(|| Some(self.heap.pop()?.node))?;
        Some(self.release(node))
    }

    fn steal(&mut self) -> Option<Node> {
        let best = self.heap.pop().map(|entry| entry.node);
        let node = best.or_else(|| Some(self.stack.pop_front()?.0))?;
        Some(self.release(node))
    }

    /// This keeps the threads together close to the best-first order. A dive is never interrupted.
    fn is_outranked_by(&self, other: &Self) -> bool {
        self.stack.is_empty()
            && other.heap.peek().is_some_and(|best| best.node.lower < self.lower())
    }
}

/// The queues of all threads. The first belongs to the calling thread.
pub(super) struct Frontier(Vec<NodeQueue>);

impl Frontier {
    pub(super) fn new() -> Self {
        Self(vec![NodeQueue::default()])
    }

    /// One queue for each of `threads`, a number that never falls.
    pub(super) fn queues(&mut self, threads: usize) -> &mut [NodeQueue] {
        let bytes = self.0.iter().map(|queue| queue.byte_limit).sum();
        self.0.resize_with(threads, NodeQueue::default);
        self.dive_beyond(bytes);
        &mut self.0
    }

    /// Sets the size of all queues together from which the search is depth first.
    pub(super) fn dive_beyond(&mut self, bytes: usize) {
        let each = bytes / self.0.len();
        self.0.iter_mut().for_each(|queue| queue.byte_limit = each);
    }

    pub(super) fn clear(&mut self) {
        while self.pop().is_some() {}
    }

    pub(super) fn push(&mut self, node: Node) {
        self.0[0].push(node);
    }

    pub(super) fn pop(&mut self) -> Option<Node> {
        self.0.iter_mut().find_map(NodeQueue::pop)
    }

    /// A bound that no box lies below; `+∞` without boxes.
    pub(super) fn lower(&self) -> f64 {
        self.0.iter().map(NodeQueue::lower).fold(f64::INFINITY, f64::min)
    }

    pub(super) fn len(&self) -> usize {
        self.0.iter().map(NodeQueue::count).sum()
    }

    pub(super) fn peak_bytes(&self) -> usize {
        self.0.iter().map(|queue| queue.peak_bytes).sum()
    }
}
