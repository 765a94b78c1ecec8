//! Intervals, which a model uses both as ranges and as values.
//!
//! As a value, an interval is an unknown with that domain. As a domain, after `in`, and under `inf`,
//! `mid` and `sup`, it is the whole range, whatever its other uses: there an expression is worked out
//! in interval arithmetic, as IBEX does. An unknown that no constraint is left to use is dropped.

use std::ops::Range as Places;

use boxwood_expr::{BinaryFunction, Node, Rational, Term, Terms, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::Builder;
use super::value::{Entry, Value};
use crate::error::{Result, fail};
use crate::{Objective, Position, Problem};

/// The two ends. `None` is infinite.
type Range = [Option<Term>; 2];

/// The unknowns that stand for intervals, each with its range and the assertions that state it.
#[derive(Default)]
pub(super) struct Unknowns(FxHashMap<Var, (Range, Places<usize>)>);

/// The point of a range that `inf`, `mid` or `sup` takes.
#[derive(Clone, Copy, Debug)]
pub(super) enum Point {
    Lower,
    Middle,
    Upper,
}

impl Builder {
    /// A new unknown for an interval.
    pub(super) fn unknown(&mut self, name: &str, range: Range, at: Position) -> Result<Term> {
        let first = self.problem.assertions.len();
        let term = self.variable(name, Entry::Interval(range[0], range[1]), at)?;
        let places = first..self.problem.assertions.len();
        self.unknowns
            .0
            .extend(self.problem.terms.as_variable(term).map(|var| (var, (range, places))));
        Ok(term)
    }

    /// All the values that an entry can take.
    pub(super) fn range(&mut self, entry: Entry, at: Position) -> Result<Range> {
        let root = match entry {
            Entry::Interval(lower, upper) => return Ok([lower, upper]),
            Entry::Term(term) if self.unknowns.0.is_empty() => return Ok([Some(term); 2]),
            Entry::Term(term) => term,
            Entry::Infinity { .. } => fail!(at, Sort, "`oo` can only be the end of an interval"),
        };
        // Only the terms with an interval in them are listed.
        let mut ranges = FxHashMap::<Term, Range>::default();
        for term in self.problem.terms.reachable(&[root]) {
            let children = self.problem.terms.children(term).to_vec();
            self.spend(1 + children.len(), at)?;
            let terms = &mut self.problem.terms;
            if let Some((range, _)) =
                terms.as_variable(term).and_then(|var| self.unknowns.0.get(&var))
            {
                ranges.insert(term, *range);
            } else if children.iter().any(|child| ranges.contains_key(child)) {
                let of = |child: &Term| ranges.get(child).copied().unwrap_or([Some(*child); 2]);
                let operands: Vec<Range> = children.iter().map(of).collect();
                let Some(range) = apply(terms, term, &operands) else {
                    fail!(
                        at,
                        Unsupported,
                        "in a range, intervals can only be added and multiplied: write `[a, b]`, with `inf` and `sup` for the ends"
                    );
                };
                ranges.insert(term, range);
            }
        }
        Ok(ranges.get(&root).copied().unwrap_or([Some(root); 2]))
    }

    /// `[lower, upper]`.
    pub(super) fn interval(&mut self, lower: &Value, upper: &Value, at: Position) -> Result<Value> {
        let mut end = |value: &Value, is_upper| match value.expect_scalar(at)? {
            Entry::Infinity { positive } if positive == is_upper => Ok(None),
            Entry::Infinity { .. } => {
                fail!(at, Sort, "an interval runs from `-oo` to `+oo`, not back")
            }
            entry => Ok(self.range(entry, at)?[usize::from(is_upper)]),
        };
        Ok(Value::scalar(Entry::Interval(end(lower, false)?, end(upper, true)?)))
    }

    /// `<centre, radius>`, entry by entry.
    pub(super) fn ball(&mut self, centre: &Value, radius: &Value, at: Position) -> Result<Value> {
        let [_, radius] = self.range(radius.expect_scalar(at)?, at)?;
        let offsets = [radius.map(|radius| self.terms().neg(radius)), radius];
        self.map_ranges(centre, at, |terms, centre| {
            let [lower, upper] = sum(terms, &[centre, offsets]);
            Ok(Entry::Interval(lower, upper))
        })
    }

    /// `inf`, `mid` or `sup`, entry by entry.
    pub(super) fn point(&mut self, point: Point, value: &Value, at: Position) -> Result<Value> {
        self.map_ranges(value, at, |terms, range| match (point, range) {
            (Point::Lower, [end, _]) => {
                Ok(end.map_or(Entry::Infinity { positive: false }, Entry::Term))
            }
            (Point::Upper, [_, end]) => {
                Ok(end.map_or(Entry::Infinity { positive: true }, Entry::Term))
            }
            (Point::Middle, [Some(lower), Some(upper)]) => {
                let (total, half) =
                    (terms.add(&[lower, upper]), terms.number(Rational::ratio(1, 2)));
                Ok(Entry::Term(terms.mul(&[half, total])))
            }
            (Point::Middle, _) => fail!(at, Sort, "an unbounded interval has no midpoint"),
        })
    }

    fn map_ranges(
        &mut self,
        value: &Value,
        at: Position,
        image: impl Fn(&mut Terms, Range) -> Result<Entry>,
    ) -> Result<Value> {
        let entries = value.entries.iter().map(|&entry| {
            let range = self.range(entry, at)?;
            self.spend(1, at)?;
            image(self.terms(), range)
        });
        Ok(Value { shape: value.shape, entries: entries.collect::<Result<_>>()? })
    }

    /// The problem, without the unknowns that only served as ranges.
    pub(super) fn finish(self) -> Problem {
        let (mut problem, mut unused) = (self.problem, self.unknowns.0);
        if unused.is_empty() {
            return problem;
        }
        let without = |problem: &Problem, unknowns: &FxHashMap<Var, (Range, Places<usize>)>| {
            let dropped: FxHashSet<usize> =
                unknowns.values().flat_map(|(_, places)| places.clone()).collect();
            let kept =
                problem.assertions.iter().enumerate().filter(|(place, _)| !dropped.contains(place));
            kept.map(|(_, &assertion)| assertion).collect::<Vec<Term>>()
        };
        let mut roots = without(&problem, &unused);
        roots.extend(
            problem.objective.map(|(Objective::Minimize(term) | Objective::Maximize(term))| term),
        );
        for var in problem.terms.free_variables(&roots) {
            unused.remove(&var);
        }
        problem.assertions = without(&problem, &unused);
        problem.variables.retain(|var| !unused.contains_key(var));
        problem
    }
}

/// The range of the operator of `term` on these operands, for the operators that keep ends exact.
fn apply(terms: &mut Terms, term: Term, operands: &[Range]) -> Option<Range> {
    match terms.node(term) {
        Node::Add(_) => Some(sum(terms, operands)),
        Node::Neg(_) => {
            let [lower, upper] = operands[0].map(|end| end.map(|end| terms.neg(end)));
            Some([upper, lower])
        }
        Node::Mul(_) => operands[1..].iter().try_fold(operands[0], |a, &b| product(terms, a, b)),
        Node::Div(_, divisor) if operands[1] == [Some(divisor); 2] => {
            let one = terms.number(1);
            let reciprocal = terms.div(one, divisor);
            product(terms, [Some(reciprocal); 2], operands[0])
        }
        _ => None,
    }
}

fn sum(terms: &mut Terms, operands: &[Range]) -> Range {
    [0, 1].map(|side| {
        let ends: Option<Vec<Term>> = operands.iter().map(|range| range[side]).collect();
        ends.map(|ends| terms.add(&ends))
    })
}

/// `None` if an end is infinite, unless `a` is a number.
fn product(terms: &mut Terms, a: Range, b: Range) -> Option<Range> {
    let factor = a[0].filter(|_| a[0] == a[1]);
    if let Some(number) = factor.and_then(|term| terms.as_number(term)).filter(|n| !n.is_zero()) {
        let ends = if number.is_negative() { [b[1], b[0]] } else { b };
        return Some(ends.map(|end| Some(terms.mul(&[factor?, end?]))));
    }
    let corners = [[a[0]?, b[0]?], [a[0]?, b[1]?], [a[1]?, b[0]?], [a[1]?, b[1]?]];
    let mut corners = corners.map(|pair| terms.mul(&pair)).to_vec();
    corners.sort_unstable();
    corners.dedup();
    Some([BinaryFunction::Min, BinaryFunction::Max].map(|extreme| {
        corners.iter().copied().reduce(|left, right| terms.binary(extreme, left, right))
    }))
}
