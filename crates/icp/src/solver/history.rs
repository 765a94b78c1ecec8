//! The history tree: the splits made so far, and what is known about each part.
//!
//! A refuted node keeps the constraints and the splits above it that its refutation used. When all
//! children of a node are refuted, so is the node; and if one child's refutation did not use the split
//! that made it, it refutes the parent at once. The children of a refuted node are dropped, so the tree
//! stays nearly a path.

use boxwood_interval::{ExactInterval, Interval};
use boxwood_poly::Var;

use super::ConstraintId;
use super::explain::Explanation;
use super::range::Range;
use crate::Reasons;

/// What is known about a box.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BoxStatus {
    /// The search has not finished with it.
    Open,
    /// It holds no solution.
    Refuted,
    /// It reached the target diameter, and nothing could decide it.
    Undecided,
    /// The model, or the backend's acceptance, came from it.
    Accepted,
}

/// A box of the search.
#[derive(Debug)]
pub struct HistoryNode {
    pub(super) status: BoxStatus,
    pub(super) explanation: Explanation,
    /// The range to which the parent's split confines its variable.
    pub(super) part: Range,
    /// The variable split here, and its quantity.
    pub(super) split: Option<(Var, usize)>,
    pub(super) children: Vec<usize>,
    /// The last round of the search that finished with this node.
    pub(super) round: u32,
    pub(super) bounds: Vec<(Var, Interval)>,
    pub(super) contractions: u64,
}

impl HistoryNode {
    fn new(part: Range) -> Self {
        Self {
            status: BoxStatus::Open,
            explanation: Explanation::default(),
            part,
            split: None,
            children: Vec::new(),
            round: 0,
            bounds: Vec::new(),
            contractions: 0,
        }
    }

    /// What is known about the box.
    pub fn status(&self) -> BoxStatus {
        self.status
    }

    /// The variable that was split here, if any.
    pub fn split_variable(&self) -> Option<Var> {
        self.split.map(|split| split.0)
    }

    /// The values that this node takes of its parent's split variable.
    pub fn part(&self) -> ExactInterval {
        self.part.exact()
    }

    /// The box after contraction, or before it if contraction refuted it. Empty unless
    /// [`Options::with_full_history`](super::Options::with_full_history) is set.
    pub fn bounds(&self) -> &[(Var, Interval)] {
        &self.bounds
    }

    /// The number of contractions applied to this box.
    pub fn contractions(&self) -> u64 {
        self.contractions
    }

    /// The constraints that refuted the box.
    pub fn reasons(&self) -> impl Iterator<Item = ConstraintId> + '_ {
        self.explanation.atoms.iter().map(ConstraintId)
    }
}

/// The history tree of one independent set of constraints.
#[derive(Debug)]
pub struct History {
    pub(super) nodes: Vec<HistoryNode>,
    free: Vec<usize>,
}

impl History {
    pub(super) const ROOT: usize = 0;

    pub(super) fn new() -> Self {
        Self { nodes: vec![HistoryNode::new(Range::ENTIRE)], free: Vec::new() }
    }

    /// The node of the whole space.
    pub fn root(&self) -> &HistoryNode {
        &self.nodes[Self::ROOT]
    }

    /// The children of a node of this tree, in the order of the search.
    pub fn children<'a>(&'a self, node: &'a HistoryNode) -> impl Iterator<Item = &'a HistoryNode> {
        node.children.iter().filter_map(|&child| self.nodes.get(child))
    }

    /// Every node with its depth, parents before their children.
    pub fn walk(&self) -> impl Iterator<Item = (usize, &HistoryNode)> {
        let mut pending = vec![(0, self.root())];
        std::iter::from_fn(move || {
            let (depth, node) = pending.pop()?;
            pending
                .extend(node.children.iter().rev().map(|&child| (depth + 1, &self.nodes[child])));
            Some((depth, node))
        })
    }

    /// The tree in Graphviz's DOT language, with variables called what `name` says.
    pub fn to_dot(&self, name: impl Fn(Var) -> String) -> String {
        let mut dot = String::from("digraph history {\n  node [shape=box];\n");
        let mut ancestors: Vec<(usize, &HistoryNode)> = Vec::new();
        for (number, (depth, node)) in self.walk().enumerate() {
            let label = format!("{:?}\\n{} contractions", node.status, node.contractions);
            dot += &format!("  n{number} [label=\"{label}\"];\n");
            ancestors.truncate(depth);
            if let Some(&(from, HistoryNode { split: Some((var, _)), .. })) = ancestors.last() {
                let name = name(*var).replace('\\', "\\\\").replace('"', "\\\"");
                dot += &format!("  n{from} -> n{number} [label=\"{name} in {}\"];\n", node.part);
            }
            ancestors.push((number, node));
        }
        dot + "}\n"
    }

    pub(super) fn size(&self) -> usize {
        self.nodes.len() - self.free.len()
    }

    pub(super) fn split(&mut self, node: usize, variable: (Var, usize), parts: &[Range]) {
        self.nodes[node].split = Some(variable);
        for &part in parts {
            let child = self.free.pop().unwrap_or(self.nodes.len());
            match self.nodes.get_mut(child) {
                Some(vacant) => *vacant = HistoryNode::new(part),
                None => self.nodes.push(HistoryNode::new(part)),
            }
            self.nodes[node].children.push(child);
        }
    }

    /// Marks a node as refuted, and unless `keep_children` drops the tree below it.
    pub(super) fn refute(&mut self, node: usize, explanation: Explanation, keep_children: bool) {
        self.nodes[node].status = BoxStatus::Refuted;
        self.nodes[node].explanation = explanation;
        if keep_children {
            return;
        }
        let mut dropped = self.free.len();
        self.free.append(&mut self.nodes[node].children);
        while let Some(&next) = self.free.get(dropped) {
            self.free.append(&mut self.nodes[next].children);
            dropped += 1;
        }
    }

    /// What the refuted children of `node`, which lies at `depth`, prove about it.
    pub(super) fn refutation_from_children(
        &self,
        node: usize,
        depth: usize,
    ) -> Option<Explanation> {
        let children = || self.children(&self.nodes[node]);
        let refuted = || children().filter(|child| child.status == BoxStatus::Refuted);
        if let Some(child) = refuted().find(|child| !child.explanation.splits.contains(depth)) {
            return Some(child.explanation.clone());
        }
        if refuted().count() < children().count() {
            return None;
        }
        let (mut atoms, mut splits) = (Reasons::new(), Reasons::new());
        for child in children() {
            atoms.merge(&child.explanation.atoms);
            splits.merge(&child.explanation.splits);
        }
        splits.remove(depth);
        Some(Explanation { atoms, splits })
    }

    /// Prepares the tree for more constraints: refutations stand, and everything else is open again.
    pub(super) fn reopen(&mut self) {
        for node in self.nodes.iter_mut().filter(|node| node.status != BoxStatus::Refuted) {
            (node.status, node.round) = (BoxStatus::Open, 0);
        }
    }
}
