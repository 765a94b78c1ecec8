//! The boxes that wait to be explored.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::Arc;

use boxwood_interval::Interval;

use crate::case::Case;

#[derive(Clone)]
pub(super) struct Node {
    pub(super) case: Arc<Case>,
    pub(super) bounds: Box<[Interval]>,
    /// A lower bound on the objective at the feasible points of the box.
    pub(super) lower: f64,
    /// Whether the constraints are known to hold on the whole box.
    pub(super) is_feasible: bool,
}

impl Node {
    fn bytes(&self) -> usize {
        size_of::<Entry>() + size_of_val(&*self.bounds)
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

/// A heap for best-first search, and a stack that takes precedence. While boxes go on the stack,
/// one box of the heap is finished at a time and memory does not grow.
#[derive(Default)]
pub(super) struct Frontier {
    heap: BinaryHeap<Entry>,
    /// Each box with the least bound among it and those beneath.
    stack: Vec<(Node, f64)>,
    serial: u64,
    bytes: usize,
    peak_bytes: usize,
    /// From this size on, boxes go on the stack.
    byte_limit: usize,
}

impl Frontier {
    pub(super) fn dive_beyond(&mut self, bytes: usize) {
        self.byte_limit = bytes;
    }

    pub(super) fn push(&mut self, node: Node) {
        self.bytes += node.bytes();
        self.peak_bytes = self.peak_bytes.max(self.bytes);
        self.serial += 1;
        if self.bytes > self.byte_limit {
            let least = self.stack.last().map_or(node.lower, |top| top.1.min(node.lower));
            self.stack.push((node, least));
        } else {
            self.heap.push(Entry { node, serial: self.serial });
        }
    }

    pub(super) fn pop(&mut self) -> Option<Node> {
        let node = self.stack.pop().map(|top| top.0).or_else(|| Some(self.heap.pop()?.node))?;
        self.bytes -= node.bytes();
        Some(node)
    }

    /// The least bound; `+∞` without boxes.
    pub(super) fn lower(&self) -> f64 {
        let stacked = self.stack.last().map_or(f64::INFINITY, |top| top.1);
        self.heap.peek().map_or(stacked, |entry| entry.node.lower.min(stacked))
    }

    pub(super) fn len(&self) -> usize {
        self.heap.len() + self.stack.len()
    }

    pub(super) fn peak_bytes(&self) -> usize {
        self.peak_bytes
    }
}
