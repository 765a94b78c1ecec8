//! A contractor for inequalities that are tight at a point, as a Lyapunov condition is at the origin.
//!
//! Let `f` and its gradient be exactly zero at a point `a`, the *anchor*. Second-order slopes write
//! `f(a + d) = dᵀ H d` on a box, with a matrix `H` whose entries lie in known intervals. If every such
//! matrix is definite, `f` has one sign on the box except at `a`, however close the box comes to it.
//!
//! The slopes of a term `u` are a vector `S` and a matrix `H` with `u(a + d) - u(a) = S d = g d + dᵀ H d`,
//! where `g` is the gradient at `a`. For a product, `S = u(a) S_v + v S_u` and
//! `H = u(a) H_v + v(a) H_u + S_u S_vᵀ`. For a function, `S = f'(ξ) S_u` and
//! `H = f'(u(a)) H_u + f''(η) S_u S_uᵀ / 2`, with `ξ` and `η` between `u(a)` and `u`.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Node, Term, Terms};
use boxwood_icp::{Contraction, Contractor, Reasons};
use boxwood_interval::{Interval, Unary};
use boxwood_num::{Relation, Sign};
use boxwood_poly::Var;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::symbolic::{
    Algebra, Comparison, Identities, Ranges, Signs, closed_forms, unary_function,
};

/// Matrices have the square of this many entries at most.
const MAX_VARIABLES: usize = 24;
/// A box this narrow, against its distance from zero or 1, is searched for an anchor.
const NARROW: f64 = 1e-5;
/// At most this many points are tried as anchors.
const MAX_TRIES: usize = 12;
/// After repeated failures, a box without the anchor is tried once in this many calls.
const MAX_REST: u32 = 16;

struct Anchor {
    /// The position of the comparison whose term vanishes to second order.
    row: usize,
    /// The subterms of that, operands first.
    order: Vec<Term>,
    /// The positions in a box of its variables, and their values at the anchor.
    point: Vec<(usize, Interval)>,
    /// The values of terms at the anchor.
    centres: Ranges,
    /// A comparison that fails at the anchor.
    refuted_by: Option<usize>,
    failures: u32,
    rest: u32,
}

/// Its reasons are positions of comparisons.
pub(super) struct Slopes {
    algebra: Algebra,
    comparisons: Vec<Comparison>,
    variables: Vec<Var>,
    positions: Vec<usize>,
    anchors: Vec<Anchor>,
    tried: FxHashSet<Vec<Term>>,
    /// The narrow boxes so far. Ever fewer of them are searched.
    narrow_boxes: u64,
}

/// The range and the slopes of a term. An empty vector or matrix is zero.
#[derive(Clone)]
struct Form {
    centre: Interval,
    range: Interval,
    vector: Vec<Interval>,
    matrix: Vec<Interval>,
}

impl Slopes {
    pub(super) fn new(terms: Terms, variables: &[Var], comparisons: &[Comparison]) -> Self {
        Self {
            algebra: Algebra::new(terms, &[], Identities::All),
            comparisons: comparisons.to_vec(),
            variables: variables.to_vec(),
            positions: (0..variables.len()).collect(),
            anchors: Vec::new(),
            tried: FxHashSet::default(),
            narrow_boxes: 0,
        }
    }

    /// The origin at first, and later the simplest point near a box that the search cannot refute.
    fn guess(&mut self, bounds: &[Interval]) -> Option<Vec<Term>> {
        let terms = &mut self.algebra.terms;
        if self.tried.is_empty() {
            return Some(vec![terms.number(0); bounds.len()]);
        }
        let room = |range: Interval| NARROW * range.mag().max(1.0);
        if self.tried.len() >= MAX_TRIES || bounds.iter().any(|&range| range.width() >= room(range))
        {
            return None;
        }
        self.narrow_boxes += 1;
        let simplest = |&range: &Interval| {
            closed_forms(terms, range + Interval::new(-10.0, 10.0) * room(range)).first().copied()
        };
        let is_due = self.narrow_boxes.is_power_of_two() || self.narrow_boxes.is_multiple_of(64);
        if is_due { bounds.iter().map(simplest).collect() } else { None }
    }

    /// Adds an anchor for each comparison whose term vanishes to second order at `point`.
    fn add_anchors(&mut self, point: &[Term], budget: &Budget) -> Result<(), Exhausted> {
        let enclosures: Vec<Interval> = point.iter().map(|&x| self.algebra.range(x)).collect();
        let mut centres =
            Ranges::new(self.variables.iter().copied().zip(enclosures.iter().copied()));
        let mut found = Vec::new();
        for (row, (term, _)) in self.comparisons.clone().into_iter().enumerate() {
            if !centres.of(&self.algebra.terms, term).contains(0.0) {
                continue;
            }
            let own = self.algebra.terms.free_variables(&[term]);
            let positions: Vec<usize> =
                own.iter().filter_map(|v| self.variables.binary_search(v).ok()).collect();
            let order = self.algebra.terms.reachable(&[term]);
            budget.spend(20 * order.len() as u64)?;
            if !(2..=MAX_VARIABLES).contains(&own.len()) || positions.len() < own.len() {
                continue;
            }
            budget.spend(40 * (order.len() * own.len()) as u64)?;
            let Some(mut vanishing) = self.algebra.terms.gradient(term, &own) else { continue };
            vanishing.push(term);
            if !vanishing.iter().all(|&t| centres.of(&self.algebra.terms, t).contains(0.0)) {
                continue;
            }
            vanishing.extend(self.comparisons.iter().map(|comparison| comparison.0));
            let value = |v| own.iter().position(|&other| other == v).map(|at| point[positions[at]]);
            let values = self.algebra.terms.substitute_all(&vanishing, value);
            let mut signs: Vec<Signs> = Vec::new();
            for value in values {
                signs.push(self.algebra.sign(value, budget)?);
            }
            let (vanishing, rows) = signs.split_at(own.len() + 1);
            if vanishing.iter().all(|signs| signs.ensure(Relation::Equal)) {
                let refuted_by =
                    rows.iter().zip(&self.comparisons).position(|(s, c)| !s.allow(c.1));
                let point = positions.iter().map(|&at| (at, enclosures[at])).collect();
                let centres = centres.clone();
                found.push(Anchor { row, order, point, centres, refuted_by, failures: 0, rest: 0 });
            }
        }
        budget.spend(12 * centres.len() as u64)?;
        self.anchors.append(&mut found);
        Ok(())
    }
}

impl Contractor for Slopes {
    fn variables(&self) -> &[usize] {
        &self.positions
    }

    fn contract(
        &mut self,
        bounds: &mut [Interval],
        used: &mut Reasons,
        budget: &Budget,
    ) -> Result<Contraction, Exhausted> {
        if let Some(point) = self.guess(bounds).filter(|point| !self.tried.contains(point)) {
            self.add_anchors(&point, budget)?;
            self.tried.insert(point);
        }
        for anchor in &mut self.anchors {
            let is_inside = anchor.point.iter().all(|&(at, x)| !bounds[at].is_disjoint(x));
            if !is_inside && anchor.rest > 0 {
                anchor.rest -= 1;
                continue;
            }
            budget.spend((anchor.order.len() * (20 + anchor.point.len().pow(2))) as u64)?;
            let sign = anchor.sign_on(&self.algebra.terms, &self.variables, bounds);
            if sign.is_none_or(|sign| self.comparisons[anchor.row].1.holds(sign)) {
                anchor.failures += 1;
                anchor.rest = MAX_REST.min(anchor.failures / 16);
                continue;
            }
            anchor.failures = 0;
            used.insert(anchor.row);
            used.extend(anchor.refuted_by);
            if !is_inside || anchor.refuted_by.is_some() {
                return Ok(Contraction::Empty);
            }
            anchor.point.iter().for_each(|&(at, x)| bounds[at] = bounds[at].intersect(x));
            return Ok(Contraction::Narrowed);
        }
        Ok(Contraction::Unchanged)
    }
}

impl Anchor {
    /// The sign of the term at all points of the box but the anchor, if the slopes show one.
    fn sign_on(&mut self, terms: &Terms, variables: &[Var], bounds: &[Interval]) -> Option<Sign> {
        let steps: Vec<Interval> = self.point.iter().map(|&(at, x)| bounds[at] - x).collect();
        let mut forms = FxHashMap::<Term, Form>::default();
        for &term in &self.order {
            let of = |operand: &Term| &forms[operand];
            let mut form = match terms.node(term) {
                Node::Number(_) | Node::Pi => Form::constant(self.centres.of(terms, term)),
                Node::Variable(variable) => {
                    let own = self.point.iter().position(|&(at, _)| variables[at] == variable)?;
                    let (at, centre) = self.point[own];
                    let unit = (0..steps.len()).map(|i| Interval::point(f64::from(i == own)));
                    Form { centre, range: bounds[at], vector: unit.collect(), matrix: Vec::new() }
                }
                Node::Add(summands) => {
                    summands.iter().map(of).fold(Form::constant(Interval::ZERO), Form::add)
                }
                Node::Mul([first, rest @ ..]) => {
                    rest.iter().fold(of(first).clone(), |p, t| p.mul(of(t)))
                }
                Node::Neg(operand) => Form::constant(-Interval::ONE).mul(of(&operand)),
                Node::Div(dividend, divisor) => {
                    of(&dividend).mul(&of(&divisor).apply(Unary::Recip)?)
                }
                Node::Power(base, n @ 2..) => of(&base).apply(Unary::Powi(n.try_into().ok()?))?,
                Node::Unary(function, argument) => of(&argument).apply(unary_function(function))?,
                _ => return None,
            };
            let change: Interval = form.vector.iter().zip(&steps).map(|(&s, &d)| s * d).sum();
            form.range = form.range.intersect(form.centre + change);
            forms.insert(term, form);
        }
        let matrix = &forms[self.order.last()?].matrix;
        let n = steps.len();
        let entry = |i: usize, j: usize| (matrix[i * n + j] + matrix[j * n + i]) / 2.0;
        if matrix.is_empty() {
            return None;
        }
        let value: Interval = (0..n)
            .map(|i| {
                entry(i, i) * steps[i].sqr()
                    + 2.0 * steps[i] * (0..i).map(|j| entry(i, j) * steps[j]).sum::<Interval>()
            })
            .sum();
        [(Sign::Positive, 1.0), (Sign::Negative, -1.0)]
            .into_iter()
            .find(|&(_, side)| {
                (side * value).lo() > 0.0 || is_positive_definite(n, |i, j| side * entry(i, j))
            })
            .map(|(sign, _)| sign)
    }
}

impl Form {
    fn constant(value: Interval) -> Self {
        Self { centre: value, range: value, vector: Vec::new(), matrix: Vec::new() }
    }

    fn add(mut self, other: &Self) -> Self {
        add_multiple(&mut self.vector, Interval::ONE, &other.vector);
        add_multiple(&mut self.matrix, Interval::ONE, &other.matrix);
        Self { centre: self.centre + other.centre, range: self.range + other.range, ..self }
    }

    fn mul(&self, other: &Self) -> Self {
        let (mut vector, mut matrix) = (Vec::new(), outer(&self.vector, &other.vector));
        add_multiple(&mut vector, self.centre, &other.vector);
        add_multiple(&mut vector, other.range, &self.vector);
        add_multiple(&mut matrix, self.centre, &other.matrix);
        add_multiple(&mut matrix, other.centre, &self.matrix);
        Self { centre: self.centre * other.centre, range: self.range * other.range, vector, matrix }
    }

    /// `None` unless the function is twice differentiable between the centre and the range.
    fn apply(&self, function: Unary) -> Option<Self> {
        let (centre, range) = (function.apply(self.centre), function.apply(self.range));
        let between = self.range.hull(self.centre);
        let (mut slope, bend) = function.derivatives(between, function.apply(between))?;
        if !(function.continuity(between).is_continuous()
            && slope.is_bounded()
            && bend.is_bounded())
        {
            return None;
        }
        if self.range.is_disjoint(self.centre) {
            slope = slope.intersect((range - centre) / (self.range - self.centre));
        }
        let (mut vector, mut matrix) = (Vec::new(), Vec::new());
        add_multiple(&mut vector, slope, &self.vector);
        add_multiple(&mut matrix, function.derivatives(self.centre, centre)?.0, &self.matrix);
        add_multiple(&mut matrix, bend / 2.0, &outer(&self.vector, &self.vector));
        Some(Self { centre, range, vector, matrix })
    }
}

fn add_multiple(sum: &mut Vec<Interval>, factor: Interval, entries: &[Interval]) {
    if factor != Interval::ZERO {
        sum.resize(sum.len().max(entries.len()), Interval::ZERO);
        sum.iter_mut().zip(entries).for_each(|(sum, &entry)| *sum = *sum + factor * entry);
    }
}

fn outer(a: &[Interval], b: &[Interval]) -> Vec<Interval> {
    a.iter().flat_map(|&a| b.iter().map(move |&b| a * b)).collect()
}

/// Whether every symmetric matrix with these entries is. With midpoints `M` and radii `R`, such a
/// matrix is at least `M - diag(R 1)`, since `2 |x y| <= x^2 + y^2`; and that is positive definite if
/// elimination in intervals meets only positive pivots.
fn is_positive_definite(n: usize, entry: impl Fn(usize, usize) -> Interval) -> bool {
    let mut rows = vec![vec![Interval::ZERO; n]; n];
    for (i, row) in rows.iter_mut().enumerate() {
        for j in 0..n {
            let range = entry(i.min(j), i.max(j));
            if !range.is_bounded() {
                return false;
            }
            let (middle, radius) = range.mid_rad();
            row[j] = row[j] + middle;
            row[i] = row[i] - radius;
        }
    }
    (0..n).all(|k| {
        let pivot = rows[k].clone();
        for row in &mut rows[k + 1..] {
            let factor = row[k] / pivot[k];
            (k + 1..n).for_each(|j| row[j] = row[j] - factor * pivot[j]);
        }
        pivot[k].lo() > 0.0
    })
}
