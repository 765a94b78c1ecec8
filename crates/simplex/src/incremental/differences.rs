//! A start for the first search, from the bounds on unknowns and on differences of two.
//!
//! On a chain `x1 < x2 < ...` each pivot lengthens a row, so the simplex takes quadratic time and
//! memory. But such bounds are the edges of a graph, `head >= tail + weight`, with one more node for
//! the number zero. Raising heads along the edges either satisfies them all, or runs round a cycle of
//! positive weight, whose bounds add up to a contradiction. Each pass visits the nodes in the order of
//! the edges that pass a rise on, after Goldberg and Radzik, so a chain takes one pass.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Rational;

use super::Simplex;
use super::value::Value;
use crate::estimate::estimate;
use crate::{Conflict, Side, Variable};

/// After this many passes the rest is left to the pivots.
const MAX_PASSES: usize = 32;

/// `head >= tail + weight`, which the bound on `side` of `variable` says when divided by `scale`.
struct Edge {
    tail: usize,
    head: usize,
    weight: Value,
    variable: Variable,
    side: Side,
    scale: Rational,
}

impl Edge {
    /// The least value that the edge leaves for its head.
    fn demand(&self, values: &[Value]) -> Value {
        let mut sum = values[self.tail].clone();
        sum.add_multiple(&Rational::one(), &self.weight);
        sum
    }
}

impl Simplex {
    /// Moves the unknowns to values that satisfy these bounds, or finds them in conflict, or does
    /// nothing. There must have been no pivot, so that every unknown is nonbasic.
    pub(super) fn settle_differences(
        &mut self,
        budget: &Budget,
    ) -> Result<Option<Conflict>, Exhausted> {
        let zero = self.variable_count();
        let mut edges: Vec<Vec<Edge>> = (0..=zero).map(|_| Vec::new()).collect();
        for variable in self.variables() {
            let (plus, minus, scale) = match &self.definitions[variable.index()].terms[..] {
                [(x, a)] => (x.index(), zero, a),
                [(x, a), (y, b)] if (a + b).is_zero() => (x.index(), y.index(), a),
                _ => continue,
            };
            let (plus, minus) = if scale.is_negative() { (minus, plus) } else { (plus, minus) };
            for (side, tail, head) in [(Side::Lower, minus, plus), (Side::Upper, plus, minus)] {
                let Some(limit) = self.limit(variable, side) else { continue };
                let scale = scale.abs();
                let weight =
                    limit.divided_by(&if side == Side::Lower { scale.clone() } else { -&scale });
                edges[tail].push(Edge { tail, head, weight, variable, side, scale });
            }
        }
        let mut values = [&self.values[..], &[Value::zero()]].concat();
        let mut parents: Vec<Option<&Edge>> = vec![None; zero + 1];
        for _ in 0..MAX_PASSES {
            let mut has_risen = false;
            for edge in tails_first(&edges, &values).into_iter().flat_map(|node| &edges[node]) {
                budget.spend(edge.weight.cost())?;
                let demand = edge.demand(&values);
                if demand > values[edge.head] {
                    (values[edge.head], parents[edge.head], has_risen) = (demand, Some(edge), true);
                }
            }
            budget.spend(2 * zero as u64)?;
            if let Some(cycle) = cycle(&parents) {
                let premise = |edge: &Edge| {
                    Some(self.bounds.get(edge.variable, edge.side)?.premise(edge.scale.recip()))
                };
                return Ok(cycle.into_iter().map(premise).collect::<Option<_>>().map(Conflict));
            }
            if !has_risen {
                for variable in self.variables() {
                    if !self.is_row[variable.index()] {
                        let value = values[variable.index()].minus(&values[zero]);
                        self.estimates[variable.index()] = estimate(&value.real);
                        self.values[variable.index()] = value;
                    }
                    self.unchecked.insert(variable);
                }
                break;
            }
        }
        Ok(None)
    }
}

/// All nodes, each before the heads of its edges that have no slack, as far as cycles allow.
fn tails_first(edges: &[Vec<Edge>], values: &[Value]) -> Vec<usize> {
    let (mut is_seen, mut order, mut path) = (vec![false; edges.len()], Vec::new(), Vec::new());
    for root in 0..edges.len() {
        if !std::mem::replace(&mut is_seen[root], true) {
            path.push((root, edges[root].iter()));
        }
        while let Some((node, onward)) = path.last_mut() {
            match onward
                .find(|edge| !is_seen[edge.head] && edge.demand(values) >= values[edge.head])
            {
                Some(edge) => {
                    is_seen[edge.head] = true;
                    path.push((edge.head, edges[edge.head].iter()));
                }
                None => {
                    order.push(*node);
                    path.pop();
                }
            }
        }
    }
    order.reverse();
    order
}

/// A cycle among the edges that last raised each node. Its weight is positive: every node on it is
/// at most its tail plus the weight, and the last rise made one of those inequalities strict.
fn cycle<'a>(parents: &[Option<&'a Edge>]) -> Option<Vec<&'a Edge>> {
    let mut reached_from = vec![None; parents.len()];
    for start in 0..parents.len() {
        let mut node = start;
        while reached_from[node].is_none() {
            reached_from[node] = Some(start);
            let Some(edge) = parents[node] else { break };
            node = edge.tail;
            if reached_from[node] == Some(start) {
                let onward = |edge: &&'a Edge| parents[edge.tail].filter(|_| edge.tail != node);
                return Some(std::iter::successors(parents[node], onward).collect());
            }
        }
    }
    None
}
