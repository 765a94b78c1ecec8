//! A conjunction of comparisons, and the solving of its equations for single variables.

use std::f64::consts::PI;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{BinaryFunction, Node, Sort, Term, Terms, UnaryFunction};
use boxwood_interval::ExactInterval;
use boxwood_num::{Rational, Relation};
use boxwood_poly::Var;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Algebra, Comparison, Identities, Ranges};

/// Sums are opened up to this many summands, since shared ones could be exponentially many.
const MAX_SUMMANDS: usize = 256;

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub(crate) term: Term,
    pub(crate) relation: Relation,
    /// The positions of the given comparisons from which the row follows.
    pub(crate) sources: Vec<usize>,
}

/// A term as a constant plus multiples of terms that are neither sums nor multiples.
#[derive(Clone, Debug, Default)]
pub(super) struct Sum {
    constant: Rational,
    pub(super) parts: IndexMap<Term, Rational, FxBuildHasher>,
}

impl Sum {
    pub(super) fn of(terms: &mut Terms, term: Term) -> Self {
        let (mut sum, mut pending, mut opened) =
            (Self::default(), vec![(term, Rational::one())], 0);
        while let Some((part, factor)) = pending.pop() {
            opened += 1;
            match terms.node(part) {
                Node::Number(value) => sum.constant += &(value * &factor),
                _ if opened > MAX_SUMMANDS => *sum.parts.entry(part).or_default() += &factor,
                Node::Add(summands) => {
                    pending.extend(summands.iter().rev().map(|&t| (t, factor.clone())));
                }
                Node::Neg(inner) => pending.push((inner, -factor)),
                Node::Mul([first, rest @ ..]) if terms.as_number(*first).is_some() => {
                    let factor = &factor * terms.as_number(*first).expect("it is a number");
                    let rest = rest.to_vec();
                    pending.push((terms.mul(&rest), factor));
                }
                _ => *sum.parts.entry(part).or_default() += &factor,
            }
        }
        sum.parts.retain(|_, factor| !factor.is_zero());
        sum
    }

    /// What `part` equals if the sum is zero.
    pub(super) fn solved_for(&self, terms: &mut Terms, part: Term) -> Term {
        let scale = -self.parts[&part].recip();
        let mut summands = vec![terms.number(&self.constant * &scale)];
        for (&other, factor) in self.parts.iter().filter(|entry| *entry.0 != part) {
            let factor = terms.number(factor * &scale);
            summands.push(terms.mul(&[factor, other]));
        }
        terms.add(&summands)
    }

    /// Whether no part but `part` has the variable.
    pub(super) fn isolates(&self, terms: &Terms, part: Term, variable: Var) -> bool {
        let others: Vec<Term> = self.parts.keys().copied().filter(|&other| other != part).collect();
        !terms.free_variables(&others).contains(&variable)
    }

    /// The variable and the range to which a comparison of the sum with zero confines it.
    fn as_bound(&self, terms: &Terms, relation: Relation) -> Option<(Var, ExactInterval)> {
        let (&part, slope) = self.parts.first().filter(|_| self.parts.len() == 1)?;
        let variable = terms.as_variable(part).filter(|_| relation != Relation::NotEqual)?;
        let relation = if slope.is_negative() { relation.flipped() } else { relation };
        Some((variable, ExactInterval::satisfying(relation, -(&self.constant / slope))))
    }
}

/// Rows that follow from some comparisons. Conversely, a solution of the rows with the definitions
/// solves the comparisons, unless a power with a variable exponent is undefined there.
#[derive(Clone, Debug)]
pub(crate) struct Conjunction {
    pub(crate) terms: Terms,
    pub(crate) rows: Vec<Row>,
    /// The variables that were solved for, each in terms of those that remain.
    pub(crate) definitions: Vec<(Var, Term)>,
}

impl Conjunction {
    /// The comparisons, followed by the conditions under which their terms are defined.
    pub(crate) fn new(
        mut terms: Terms,
        comparisons: &[Comparison],
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let mut sources = IndexMap::<Comparison, usize, FxBuildHasher>::default();
        for (position, &comparison) in comparisons.iter().enumerate() {
            sources.entry(comparison).or_insert(position);
        }
        for (position, &(term, _)) in comparisons.iter().enumerate() {
            let parts = terms.reachable_through(&[term], |part| terms.may_be_undefined(part));
            budget.spend(20 + 10 * parts.len() as u64)?;
            for condition in parts.into_iter().flat_map(|part| domain(&mut terms, part)) {
                sources.entry(condition).or_insert(position);
            }
        }
        let row = |((term, relation), source)| Row { term, relation, sources: vec![source] };
        let mut conjunction =
            Self { terms, rows: sources.into_iter().map(row).collect(), definitions: Vec::new() };
        conjunction.drop_true_rows();
        Ok(conjunction)
    }

    pub(crate) fn comparisons(&self) -> Vec<Comparison> {
        self.rows.iter().map(|row| (row.term, row.relation)).collect()
    }

    pub(crate) fn roots(&self) -> Vec<Term> {
        self.rows.iter().map(|row| row.term).collect()
    }

    pub(crate) fn variables(&self) -> Vec<Var> {
        self.terms.free_variables(&self.roots())
    }

    /// The variable that a row bounds, with its range.
    pub(crate) fn as_bound(&mut self, row: usize) -> Option<(Var, ExactInterval)> {
        let Row { term, relation, .. } = self.rows[row];
        Sum::of(&mut self.terms, term).as_bound(&self.terms, relation)
    }

    /// The ranges to which single rows confine single variables, and the sources of those rows.
    pub(crate) fn bounds(&mut self) -> (Vec<(Var, ExactInterval)>, Vec<usize>) {
        let mut ranges = IndexMap::<Var, ExactInterval, FxBuildHasher>::default();
        let mut sources = Vec::new();
        for row in 0..self.rows.len() {
            if let Some((variable, range)) = self.as_bound(row) {
                let known = ranges.entry(variable).or_insert(ExactInterval::ENTIRE);
                *known = known.intersect(&range);
                sources.extend_from_slice(&self.rows[row].sources);
            }
        }
        (ranges.into_iter().collect(), sources)
    }

    /// Values of `variable` at which rows are zero that are linear in it, or in one function of it.
    pub(crate) fn simple_zeros(&mut self, variable: Var) -> Vec<Term> {
        let (roots, terms) = (self.roots(), &mut self.terms);
        let name = terms.variable(variable);
        let zero = |root| {
            let root = inverted(terms, root, &mut Ranges::default()).unwrap_or(root);
            let sum = Sum::of(terms, root);
            (sum.parts.contains_key(&name) && sum.isolates(terms, name, variable))
                .then(|| sum.solved_for(terms, name))
        };
        roots.into_iter().filter_map(zero).collect()
    }

    /// The normal forms that are valid within the bounds, on a copy of the arena.
    pub(crate) fn algebra(&mut self, identities: Identities, budget: &Budget) -> Algebra {
        let bounds = self.bounds().0;
        budget.record(4 * self.terms.len() as u64);
        Algebra::new(self.terms.clone(), &bounds, identities)
    }

    /// Solves equations for real variables in which they are linear, while there are any.
    ///
    /// An equation with one unbounded variable is taken to define that one, which follows the order
    /// of a computation. Otherwise the variable that functions and products use least goes first.
    pub(crate) fn solve_linear(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        if self.rows.iter().all(|row| row.relation != Relation::Equal) {
            return Ok(());
        }
        let bounds = self.bounds().0.into_iter();
        let bounded: Vec<Var> = bounds.filter(|b| b.1.width().is_some()).map(|b| b.0).collect();
        let uses = self.nonlinear_uses();
        let mut solutions: FxHashMap<Term, Option<(usize, Var, Term)>> = FxHashMap::default();
        loop {
            let mut best: Option<(usize, usize)> = None;
            for (position, row) in self.rows.iter().enumerate() {
                if row.relation == Relation::Equal {
                    let solution = solutions.entry(row.term).or_insert_with(|| {
                        linear_solution(&mut self.terms, row.term, &bounded, &uses, budget)
                    });
                    let candidate = solution.map(|(rank, ..)| (rank, position));
                    best = best.into_iter().chain(candidate).min();
                }
            }
            budget.spend(2 * self.rows.len() as u64)?;
            let Some((_, position)) = best else { return Ok(()) };
            let equation = self.rows.remove(position);
            let (_, variable, value) = solutions[&equation.term].expect("it was chosen for that");
            self.define(variable, value, &equation.sources, budget);
        }
    }

    /// If an equation says that `y^n` is some term without `y`, the cases `y >= 0` and `y <= 0`
    /// that the bounds allow, each with a root in place of `y`.
    pub(crate) fn solve_power(&mut self, budget: &Budget) -> Option<Vec<Self>> {
        let (position, variable, degree, value) = (0..self.rows.len()).find_map(|position| {
            let row = Some(&self.rows[position]).filter(|row| row.relation == Relation::Equal)?;
            let sum = Sum::of(&mut self.terms, row.term);
            sum.parts.keys().find_map(|&part| {
                let Node::Power(base, degree @ 2..) = self.terms.node(part) else { return None };
                let variable = self.terms.as_variable(base)?;
                (self.terms.sort(variable) == Sort::Real
                    && sum.isolates(&self.terms, part, variable))
                .then(|| (position, variable, degree, sum.solved_for(&mut self.terms, part)))
            })
        })?;
        let (bounds, mut sources) = self.bounds();
        let range = bounds.iter().find(|bound| bound.0 == variable).map(|b| b.1.enclosure());
        let is_negated = match range {
            Some(range) if range.lo() >= 0.0 => vec![false],
            Some(range) if range.hi() <= 0.0 => vec![true],
            _ => vec![false, true],
        };
        sources.extend_from_slice(&self.rows[position].sources);
        let case = |is_negated: bool| {
            let mut case = self.clone();
            let terms = &mut case.terms;
            let radicand = if is_negated && degree % 2 == 1 { terms.neg(value) } else { value };
            let exponent = terms.number(Rational::ratio(1, degree.into()));
            let root = terms.binary(BinaryFunction::Pow, radicand, exponent);
            let root = if is_negated { terms.neg(root) } else { root };
            case.rows[position] =
                Row { term: radicand, relation: Relation::GreaterEqual, sources: sources.clone() };
            case.define(variable, root, &sources, budget);
            case
        };
        Some(is_negated.into_iter().map(case).collect())
    }

    /// If there is an `abs`, `min` or `max`, the two cases in which the innermost one takes each branch.
    pub(crate) fn split_branch(&self, budget: &Budget) -> Option<[Self; 2]> {
        let roots = self.roots();
        let is_branch = |&term: &Term| {
            matches!(
                self.terms.node(term),
                Node::Unary(UnaryFunction::Abs, _)
                    | Node::Binary(BinaryFunction::Min | BinaryFunction::Max, ..)
            )
        };
        let branch = self.terms.reachable(&roots).into_iter().find(is_branch)?;
        budget.record(30 * self.terms.len() as u64);
        Some([false, true].map(|is_second| {
            let mut case = self.clone();
            let terms = &mut case.terms;
            let mut operands = terms.children(branch).to_vec();
            if let [only] = operands[..] {
                operands.push(terms.neg(only));
            }
            let is_min = matches!(terms.node(branch), Node::Binary(BinaryFunction::Min, ..));
            let (taken, other) =
                (operands[usize::from(is_second)], operands[usize::from(!is_second)]);
            let images = terms.rewrite(&roots, |_, term| if term == branch { taken } else { term });
            let relation = if is_min { Relation::LessEqual } else { Relation::GreaterEqual };
            let condition = Row { term: terms.sub(taken, other), relation, sources: Vec::new() };
            case.rows.iter_mut().zip(images).for_each(|(row, image)| row.term = image);
            case.rows.push(condition);
            case
        }))
    }

    /// Puts `value` in place of `variable`, as the comparisons at `sources` allow.
    pub(crate) fn define(
        &mut self,
        variable: Var,
        value: Term,
        sources: &[usize],
        budget: &Budget,
    ) {
        let mut roots = self.roots();
        roots.extend(self.definitions.iter().map(|definition| definition.1));
        budget.record(4 * self.terms.reachable(&roots).len() as u64);
        let images = self.terms.substitute_all(&roots, |var| (var == variable).then_some(value));
        let (rows, definitions) = images.split_at(self.rows.len());
        for (row, &image) in self.rows.iter_mut().zip(rows).filter(|(row, new)| row.term != **new) {
            row.term = image;
            row.sources.extend_from_slice(sources);
            row.sources.sort_unstable();
            row.sources.dedup();
        }
        self.definitions.iter_mut().zip(definitions).for_each(|(old, &new)| old.1 = new);
        self.definitions.push((variable, value));
        self.drop_true_rows();
    }

    pub(crate) fn drop_true_rows(&mut self) {
        let terms = &self.terms;
        self.rows
            .retain(|row| !terms.as_number(row.term).is_some_and(|x| row.relation.holds(x.sign())));
    }

    /// How often each variable is under a function, or a factor beside another unknown.
    fn nonlinear_uses(&self) -> FxHashMap<Var, usize> {
        let mut uses = FxHashMap::default();
        for term in self.terms.reachable(&self.roots()) {
            let weight = match self.terms.node(term) {
                Node::Add(_) | Node::Neg(_) => 0,
                Node::Mul([first, _]) if self.terms.as_number(*first).is_some() => 0,
                Node::Unary(..) => 4,
                _ => 1,
            };
            let operands = self.terms.children(term).iter();
            let operands =
                operands.flat_map(|&t| self.terms.children(t).iter().copied().chain([t]));
            for variable in operands.filter_map(|operand| self.terms.as_variable(operand)) {
                *uses.entry(variable).or_default() += weight;
            }
        }
        uses
    }
}

/// The best variable to solve `equation = 0` for, after its rank and before its value.
fn linear_solution(
    terms: &mut Terms,
    equation: Term,
    bounded: &[Var],
    uses: &FxHashMap<Var, usize>,
    budget: &Budget,
) -> Option<(usize, Var, Term)> {
    let (sum, variables) = (Sum::of(terms, equation), terms.free_variables(&[equation]));
    budget.record(20 * terms.reachable(&[equation]).len() as u64);
    let unbounded = variables.iter().filter(|variable| !bounded.contains(variable)).count();
    let candidates = sum.parts.keys().filter_map(|&part| {
        let variable = terms.as_variable(part).filter(|&v| terms.sort(v) == Sort::Real)?;
        let uses = uses.get(&variable).copied().unwrap_or(0);
        let rank = match (bounded.contains(&variable), unbounded) {
            _ if variables.len() == 1 => 0,
            (false, 1) => 1,
            (false, _) => 2 + uses.min(1000),
            (true, _) => 2000 + uses,
        };
        sum.isolates(terms, part, variable).then_some((rank, variable, part))
    });
    let (rank, variable, part) = candidates.min()?;
    Some((rank, variable, sum.solved_for(terms, part)))
}

/// If `equation = 0` says `f(u) = c`, with `u` linear in a variable that `c` lacks: `u` minus the
/// solution that is nearest to its value at `point`.
pub(super) fn inverted(terms: &mut Terms, equation: Term, point: &mut Ranges) -> Option<Term> {
    let sum = Sum::of(terms, equation);
    sum.parts.keys().find_map(|&part| {
        let &[u] = terms.children(part) else { return None };
        let inner = Sum::of(terms, u);
        inner.parts.keys().find(|&&summand| {
            terms.as_variable(summand).is_some_and(|variable| {
                inner.isolates(terms, summand, variable) && sum.isolates(terms, part, variable)
            })
        })?;
        let (value, near) = (sum.solved_for(terms, part), point.of(terms, u).mid());
        let solution = preimage(terms, part, value, near)?;
        Some(terms.sub(u, solution))
    })
}

/// The argument near `near` at which the function of `application` takes `value`.
fn preimage(terms: &mut Terms, application: Term, value: Term, near: f64) -> Option<Term> {
    use UnaryFunction::*;
    let half_turns = |count: f64| Some(count as i64).filter(|_| count.abs() < 1e15);
    let (inverse, half_turns, is_negated) = match terms.node(application) {
        Node::Power(_, 2) => (Sqrt, 0, near < 0.0),
        Node::Unary(Sqrt, _) => return Some(terms.power(value, 2)),
        Node::Unary(Exp, _) => (Log, 0, false),
        Node::Unary(Log, _) => (Exp, 0, false),
        Node::Unary(Tan, _) => (Atan, half_turns((near / PI).round())?, false),
        Node::Unary(Sin, _) => half_turns((near / PI).round()).map(|k| (Asin, k, k % 2 != 0))?,
        Node::Unary(Cos, _) => {
            half_turns((near / PI).floor()).map(|k| (Acos, k + k.rem_euclid(2), k % 2 != 0))?
        }
        _ => return None,
    };
    let principal = terms.unary(inverse, value);
    let principal = if is_negated { terms.neg(principal) } else { principal };
    let shift = [terms.number(half_turns), terms.pi()];
    let shift = terms.mul(&shift);
    Some(terms.add(&[principal, shift]))
}

/// What the operands of a term must satisfy for it to be defined, if they are. A power with a
/// variable exponent has no such comparisons.
fn domain(terms: &mut Terms, term: Term) -> Vec<Comparison> {
    match terms.node(term) {
        Node::Div(_, divisor) => vec![(divisor, Relation::NotEqual)],
        Node::Unary(UnaryFunction::Sqrt, x) => vec![(x, Relation::GreaterEqual)],
        Node::Unary(UnaryFunction::Log, x) => vec![(x, Relation::Greater)],
        Node::Unary(UnaryFunction::Tan, x) => {
            vec![(terms.unary(UnaryFunction::Cos, x), Relation::NotEqual)]
        }
        Node::Unary(UnaryFunction::Asin | UnaryFunction::Acos, x) => {
            let one = terms.number(1);
            vec![
                (terms.sub(x, one), Relation::LessEqual),
                (terms.add(&[x, one]), Relation::GreaterEqual),
            ]
        }
        Node::Binary(BinaryFunction::Atan2, y, x) => {
            let squares = [terms.power(x, 2), terms.power(y, 2)];
            vec![(terms.add(&squares), Relation::Greater)]
        }
        Node::Binary(BinaryFunction::Pow, base, exponent) => {
            match terms.as_number(exponent).map(|q| (q.is_integer(), q.is_negative())) {
                Some((true, true)) => vec![(base, Relation::NotEqual)],
                Some((false, true)) => vec![(base, Relation::Greater)],
                Some((false, false)) => vec![(base, Relation::GreaterEqual)],
                Some((true, false)) | None => Vec::new(),
            }
        }
        _ => Vec::new(),
    }
}
