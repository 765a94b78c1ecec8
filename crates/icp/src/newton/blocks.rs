//! The block triangular form of a system of equations.
//!
//! A maximum matching gives each equation a variable of its own. An equation depends on those whose
//! variables it mentions, and the strongly connected components of that relation are the blocks: in the
//! right order, each can be solved once the earlier ones are.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::System;

/// Equations, and as many variables that they determine.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub(crate) rows: Vec<usize>,
    pub(crate) variables: Vec<usize>,
}

/// The blocks of the equations of `system`, each after those that it depends on. Equations and
/// variables that the matching leaves over are in no block.
pub(crate) fn blocks(system: &System) -> Vec<Block> {
    let matched = match_equations(system);
    let mut owner = vec![None; system.dimension()];
    let mut graph = DiGraph::<(), ()>::new();
    for &(_, variable) in &matched {
        owner[variable] = Some(graph.add_node(()));
    }
    for (node, &(row, _)) in matched.iter().enumerate() {
        for needed in system.rows()[row].tape().slots().iter().filter_map(|&slot| owner[slot]) {
            graph.add_edge(NodeIndex::new(node), needed, ());
        }
    }
    let block = |mut nodes: Vec<NodeIndex>| {
        nodes.sort_unstable();
        let (rows, variables) = nodes.iter().map(|node| matched[node.index()]).unzip();
        Block { rows, variables }
    };
    kosaraju_scc(&graph).into_iter().map(block).collect()
}

/// Pairs of an equation and a variable in it, as many as possible with none used twice.
///
/// Each equation in turn looks for a path to a free variable, along which the others give way. On a
/// sparse system most paths are short.
fn match_equations(system: &System) -> Vec<(usize, usize)> {
    let slots = |row: usize| system.rows()[row].tape().slots();
    let mut owner: Vec<Option<usize>> = vec![None; system.dimension()];
    // The number of paths found when each variable was last seen. A failed search leaves its marks.
    let (mut seen, mut paths) = (vec![usize::MAX; system.dimension()], 0);
    for first in system.equations() {
        // Equations, each with the number of its variables that were tried.
        let mut path = vec![(first, 0)];
        while let Some(&(row, tried)) = path.last() {
            let free = (tried == 0).then(|| slots(row).iter().find(|&&slot| owner[slot].is_none()));
            if let Some(&variable) = free.flatten() {
                owner[variable] = path.pop().map(|last| last.0);
                path.drain(..).for_each(|(row, tried)| owner[slots(row)[tried - 1]] = Some(row));
                paths += 1;
            } else if let Some(&variable) = slots(row).get(tried) {
                path.pop();
                path.push((row, tried + 1));
                if std::mem::replace(&mut seen[variable], paths) != paths {
                    path.extend(owner[variable].map(|holder| (holder, 0)));
                }
            } else {
                path.pop();
            }
        }
    }
    let mut matched: Vec<_> = (0..).zip(owner).filter_map(|(at, row)| Some((row?, at))).collect();
    matched.sort_unstable();
    matched
}
