//! The block triangular form of a system of equations.
//!
//! A maximum matching gives each equation a variable of its own. An equation depends on those whose
//! variables it mentions, and the strongly connected components of that relation are the blocks: in the
//! right order, each can be solved once the earlier ones are.

use petgraph::algo::{kosaraju_scc, maximum_matching};
use petgraph::graph::{DiGraph, NodeIndex, UnGraph};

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
fn match_equations(system: &System) -> Vec<(usize, usize)> {
    let mut graph = UnGraph::<(), ()>::default();
    let variables: Vec<_> = (0..system.dimension()).map(|_| graph.add_node(())).collect();
    let equations: Vec<_> =
        system.equations().into_iter().map(|row| (row, graph.add_node(()))).collect();
    for &(row, node) in &equations {
        for &slot in system.rows()[row].tape().slots() {
            graph.add_edge(node, variables[slot], ());
        }
    }
    let matching = maximum_matching(&graph);
    equations.iter().filter_map(|&(row, node)| Some((row, matching.mate(node)?.index()))).collect()
}
