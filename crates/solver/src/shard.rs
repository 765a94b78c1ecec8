//! Cutting a problem into parts that separate processes can solve.
//!
//! The shards are the leaves of a binary tree. Each inner node cuts one variable at a number c, into
//! `x < c` and `x >= c`, so the leaves are disjoint and cover the space whatever is chosen. The
//! choices only affect the balance, and depend on nothing but the formulas.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use boxwood_expr::{Node, Sort, Term, Terms};
use boxwood_num::{Rational, Relation, Sign};

/// The cuts go round at most this many variables.
const CUT_VARIABLES: usize = 8;
/// Models often write "unbounded" as 1e8. Halving such a range would leave one half idle.
const FAR: f64 = 1e6;
/// Keeps a cut off round numbers, where roots tend to lie and could not be proved.
const SKEW: f64 = 0.0137;

/// One of several parts of a problem that together hold all its solutions, each once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: u32,
    count: u32,
}

struct Axis {
    variable: Term,
    uses: usize,
    lower: f64,
    upper: f64,
}

impl Shard {
    /// Part `index` of `count`, counted from 1. `None` if there is no such part.
    pub fn new(index: u32, count: u32) -> Option<Self> {
        (1..=count).contains(&index).then_some(Self { index, count })
    }

    /// Which part this is, from 1.
    pub fn index(self) -> u32 {
        self.index
    }

    /// The number of parts.
    pub fn count(self) -> u32 {
        self.count
    }

    /// The bounds that confine `formulas` to this shard.
    pub(crate) fn bounds(self, terms: &mut Terms, formulas: &[Term]) -> Vec<Term> {
        let mut axes = choose_axes(terms, formulas);
        if axes.is_empty() {
            return vec![terms.boolean(self.index == 1)];
        }
        let (mut place, mut count, mut bounds) = (self.index - 1, self.count, Vec::new());
        while count > 1 {
            let turn = bounds.len() % axes.len();
            let (axis, below) = (&mut axes[turn], count / 2);
            let cut = axis.cut(f64::from(below) / f64::from(count));
            let relation = if place < below {
                (count, axis.upper) = (below, cut.to_f64());
                Relation::Less
            } else {
                (place, count, axis.lower) = (place - below, count - below, cut.to_f64());
                Relation::GreaterEqual
            };
            let cut = terms.number(cut);
            bounds.push(terms.compare(relation, axis.variable, cut));
        }
        bounds
    }
}

impl Axis {
    fn is_bounded(&self) -> bool {
        self.lower > -FAR && self.upper < FAR
    }

    /// A short number with about `part` of the range below it. A far end is brought near first.
    fn cut(&self, part: f64) -> Rational {
        let reach = |end: f64| 2.0 * end.abs().max(1.0);
        let (lower, upper) = match (self.lower > -FAR, self.upper < FAR) {
            (true, true) => (self.lower, self.upper),
            (true, false) => (self.lower, self.upper.min(self.lower + reach(self.lower))),
            (false, true) => (self.lower.max(self.upper - reach(self.upper)), self.upper),
            (false, false) => (-1.0, 1.0),
        };
        let width = upper - lower;
        Rational::simplest_near(lower + width * (part + SKEW), width.abs() * 1e-4)
            .unwrap_or_default()
    }
}

/// The numeric variables that are not fixed: bounded ones first, then the most used.
fn choose_axes(terms: &mut Terms, formulas: &[Term]) -> Vec<Axis> {
    let mut axes = BTreeMap::new();
    for var in terms.free_variables(formulas) {
        let variable = terms.variable(var);
        if terms.sort(var) != Sort::Bool {
            axes.insert(variable, Axis { variable, uses: 0, lower: f64::MIN, upper: f64::MAX });
        }
    }
    for &child in terms.reachable(formulas).iter().flat_map(|&term| terms.children(term)) {
        axes.entry(child).and_modify(|axis| axis.uses += 1);
    }
    for conjunct in terms.conjuncts(formulas) {
        let Node::Compare(relation, a, b) = terms.node(conjunct) else { continue };
        for (relation, variable, end) in [(relation, a, b), (relation.flipped(), b, a)] {
            let (Some(axis), Some(end)) = (axes.get_mut(&variable), terms.as_number(end)) else {
                continue;
            };
            if !relation.holds(Sign::Negative) {
                axis.lower = axis.lower.max(end.to_f64());
            }
            if !relation.holds(Sign::Positive) {
                axis.upper = axis.upper.min(end.to_f64());
            }
        }
    }
    let mut axes: Vec<Axis> = axes.into_values().filter(|axis| axis.lower < axis.upper).collect();
    axes.sort_by_key(|axis| Reverse((axis.is_bounded(), axis.uses)));
    axes.truncate(CUT_VARIABLES);
    axes
}

#[cfg(test)]
mod tests {
    use boxwood_expr::Context;

    use super::*;

    #[test]
    fn every_point_is_in_exactly_one_shard() {
        let context = Context::new();
        let (x, y) = (context.real("x"), context.real("y"));
        let formulas = [(x.between(-3, 3) & y.ge(0) & (x * y).lt(1)).term()];
        let terms = &mut context.into_terms();
        for count in 1..12 {
            let shards: Vec<Term> = (1..=count)
                .map(|index| {
                    let bounds = Shard { index, count }.bounds(terms, &formulas);
                    terms.and(&bounds)
                })
                .collect();
            // The numbers in the bounds are the cuts themselves, the hardest points.
            let mut numbers = terms.reachable(&[&shards[..], &formulas].concat());
            numbers.retain(|&term| terms.as_number(term).is_some());
            for point in numbers.iter().flat_map(|&a| numbers.iter().map(move |&b| [a, b])) {
                let truths = terms.substitute_all(&shards, |var| Some(point[var.index()]));
                assert_eq!(
                    truths.iter().filter(|&&t| terms.as_boolean(t) == Some(true)).count(),
                    1
                );
            }
        }
    }
}
