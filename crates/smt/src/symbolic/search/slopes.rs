//! Second-order slopes, and the sign of the quadratic form that they give.
//!
//! The slopes of a term `u` at a point `a` are a vector `S` and a matrix `H` with
//! `u(a + d) - u(a) = S d = g d + dᵀ H d`, where `g` is the gradient at `a`. For a product,
//! `S = u(a) S_v + v S_u` and `H = u(a) H_v + v(a) H_u + S_u S_vᵀ`. For a function, `S = f'(ξ) S_u` and
//! `H = f'(u(a)) H_u + f''(η) S_u S_uᵀ / 2`, with `ξ` and `η` between `u(a)` and `u`.
//!
//! The uncertainty of `f'(ξ)` is one number, and acts only along `S_u`. Spreading it over all entries
//! would lose that, so it is kept as a *sector*: an unknown `ε` in [-1, 1] times that direction.

use std::collections::BTreeMap;

use boxwood_expr::{Node, Term, Terms};
use boxwood_interval::{Interval, Unary};
use boxwood_num::Sign;
use boxwood_poly::Var;
use rustc_hash::FxHashMap;

use crate::symbolic::unary_function;

/// An empty one is zero.
type Vector = Vec<Interval>;

/// With `ε` and the direction `b` of a sector, its part of `S` is `ε weight b`, and of `H`, `ε pull bᵀ`.
#[derive(Clone)]
struct Sector {
    weight: Interval,
    pull: Vector,
}

/// The value of a term at the point, its range, and its slopes.
#[derive(Clone)]
struct Form {
    centre: Interval,
    range: Interval,
    vector: Vector,
    /// By rows.
    matrix: Vector,
    /// By the positions of their directions.
    sectors: BTreeMap<usize, Sector>,
}

/// The sign of `dᵀ H d` for all nonzero `d` in a box, if the slopes show one. `order` has the subterms
/// of a term, operands first, and `place` has each variable with its value at the point and its range.
pub(super) fn definite_sign(
    terms: &Terms,
    order: &[Term],
    place: &[(Var, Interval, Interval)],
) -> Option<Sign> {
    let steps: Vector = place.iter().map(|&(_, centre, range)| range - centre).collect();
    let (mut forms, mut directions) = (FxHashMap::<Term, Form>::default(), Vec::new());
    for &term in order {
        let of = |operand: &Term| &forms[operand];
        let mut form = match terms.node(term) {
            Node::Number(value) => Form::constant(value.into()),
            Node::Pi => Form::constant(Interval::PI),
            Node::Variable(variable) => {
                let own = place.iter().position(|entry| entry.0 == variable)?;
                let vector =
                    (0..steps.len()).map(|i| Interval::point(f64::from(i == own))).collect();
                Form { range: place[own].2, vector, ..Form::constant(place[own].1) }
            }
            Node::Add(summands) => {
                summands.iter().map(of).fold(Form::constant(Interval::ZERO), Form::add)
            }
            Node::Mul([first, rest @ ..]) => {
                rest.iter().fold(of(first).clone(), |p, t| p.mul(of(t), &directions))
            }
            Node::Neg(operand) => Form::constant(-Interval::ONE).mul(of(&operand), &directions),
            Node::Div(dividend, divisor) => {
                let reciprocal = of(&divisor).apply(Unary::Recip, &mut directions)?;
                of(&dividend).mul(&reciprocal, &directions)
            }
            Node::Power(base, n @ 2..) => {
                of(&base).apply(Unary::Powi(n.try_into().ok()?), &mut directions)?
            }
            Node::Unary(function, argument) => {
                of(&argument).apply(unary_function(function), &mut directions)?
            }
            _ => return None,
        };
        if form.sectors.is_empty() {
            form.range = form.range.intersect(form.centre + dot(&form.vector, &steps));
        }
        forms.insert(term, form);
    }
    let form = &forms[order.last()?];
    let signs = [(Sign::Positive, 1.0), (Sign::Negative, -1.0)];
    signs
        .into_iter()
        .find(|&(_, side)| form.is_definite(side, &steps, &directions))
        .map(|found| found.0)
}

impl Form {
    fn constant(value: Interval) -> Self {
        Self {
            centre: value,
            range: value,
            vector: Vec::new(),
            matrix: Vec::new(),
            sectors: BTreeMap::new(),
        }
    }

    /// Adds the other's `S` times one factor, and its `H` times another.
    fn add_slopes(&mut self, other: &Self, first: Interval, second: Interval) {
        add_multiple(&mut self.vector, first, &other.vector);
        add_multiple(&mut self.matrix, second, &other.matrix);
        for (&direction, sector) in &other.sectors {
            let own = self.sector(direction);
            own.weight += first * sector.weight;
            add_multiple(&mut own.pull, second, &sector.pull);
        }
    }

    fn sector(&mut self, direction: usize) -> &mut Sector {
        self.sectors.entry(direction).or_insert(Sector { weight: Interval::ZERO, pull: Vec::new() })
    }

    /// All of `S`, with the sectors spread over its entries.
    fn spread(&self, directions: &[Vector]) -> Vector {
        let mut vector = self.vector.clone();
        for (&at, sector) in &self.sectors {
            add_multiple(&mut vector, Interval::new(-1.0, 1.0) * sector.weight, &directions[at]);
        }
        vector
    }

    fn add(mut self, other: &Self) -> Self {
        self.add_slopes(other, Interval::ONE, Interval::ONE);
        Self { centre: self.centre + other.centre, range: self.range + other.range, ..self }
    }

    fn mul(&self, other: &Self, directions: &[Vector]) -> Self {
        let mut product =
            Self { range: self.range * other.range, ..Self::constant(self.centre * other.centre) };
        product.add_slopes(other, self.centre, self.centre);
        product.add_slopes(self, other.range, other.centre);
        // A quadratic form does not change when its matrix is transposed, so either factor can go first.
        let (plain, kept) =
            if self.sectors.len() <= other.sectors.len() { (self, other) } else { (other, self) };
        let left = plain.spread(directions);
        add_multiple(&mut product.matrix, Interval::ONE, &outer(&left, &kept.vector));
        for (&direction, sector) in &kept.sectors {
            add_multiple(&mut product.sector(direction).pull, sector.weight, &left);
        }
        product
    }

    /// `None` unless the function is twice differentiable between the centre and the range.
    fn apply(&self, function: Unary, directions: &mut Vec<Vector>) -> Option<Self> {
        let (centre, range) = (function.apply(self.centre), function.apply(self.range));
        let between = self.range.hull(self.centre);
        let (mut slope, bend) = function.derivatives(between, function.apply(between))?;
        if self.range.is_disjoint(self.centre) {
            slope = slope.intersect((range - centre) / (self.range - self.centre));
        }
        // On an unbounded range, only a function that is smooth everywhere may have unbounded derivatives.
        let is_smooth = (slope.is_bounded() && bend.is_bounded())
            || matches!(function, Unary::Powi(_) | Unary::Exp | Unary::Sinh | Unary::Cosh);
        if !(is_smooth && function.continuity(between).is_continuous()) {
            return None;
        }
        let at_centre =
            Some(function.derivatives(self.centre, centre)?.0).filter(|d| d.is_bounded())?;
        let (mut image, direction) =
            (Self { range, ..Self::constant(centre) }, self.spread(directions));
        image.add_slopes(self, Interval::ZERO, at_centre);
        add_multiple(&mut image.matrix, bend / 2.0, &outer(&direction, &direction));
        if slope.is_bounded() && !direction.is_empty() {
            let (middle, radius) = slope.mid_rad();
            add_multiple(&mut image.vector, middle.into(), &direction);
            image.sector(directions.len()).weight = radius.into();
            directions.push(direction);
        } else {
            add_multiple(&mut image.vector, slope, &direction);
        }
        Some(image)
    }

    /// Whether `side dᵀ H d` is positive for every nonzero `d` within `steps`.
    ///
    /// A sector's part is `ε (pull d) (b d)`, which is at most `(t (pull d)^2 + (b d)^2 / t) / 2` in size
    /// for any positive `t`. Where that does not do, it is spread over the entries.
    fn is_definite(&self, side: f64, steps: &[Interval], directions: &[Vector]) -> bool {
        let n = steps.len();
        let mut bounded = vec![Interval::ZERO; n * n];
        add_multiple(&mut bounded, side.into(), &self.matrix);
        let mut spread = bounded.clone();
        for (&at, Sector { pull, .. }) in
            self.sectors.iter().filter(|entry| !entry.1.pull.is_empty())
        {
            let direction = &directions[at];
            let length =
                |vector: &Vector| vector.iter().map(|x| x.mag().powi(2)).sum::<f64>().sqrt();
            let t = Interval::point(
                Some(length(direction) / length(pull)).filter(|t| t.is_normal()).unwrap_or(1.0),
            );
            add_multiple(&mut bounded, -t / 2.0, &outer(pull, pull));
            add_multiple(&mut bounded, -t.recip() / 2.0, &outer(direction, direction));
            add_multiple(&mut spread, Interval::new(-1.0, 1.0), &outer(pull, direction));
        }
        [bounded, spread].iter().any(|matrix| {
            let entry = |i: usize, j: usize| (matrix[i * n + j] + matrix[j * n + i]) / 2.0;
            let row = |i: usize| {
                let mixed: Interval = (0..i).map(|j| entry(i, j) * steps[j]).sum();
                entry(i, i) * steps[i].sqr() + 2.0 * steps[i] * mixed
            };
            (0..n).map(row).sum::<Interval>().lo() > 0.0 || is_positive_definite(n, entry)
        })
    }
}

fn add_multiple(sum: &mut Vector, factor: Interval, entries: &[Interval]) {
    if factor != Interval::ZERO {
        sum.resize(sum.len().max(entries.len()), Interval::ZERO);
        sum.iter_mut().zip(entries).for_each(|(sum, &entry)| *sum += factor * entry);
    }
}

fn dot(a: &[Interval], b: &[Interval]) -> Interval {
    a.iter().zip(b).map(|(&a, &b)| a * b).sum()
}

fn outer(a: &[Interval], b: &[Interval]) -> Vector {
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
            row[j] += middle;
            row[i] -= radius;
        }
    }
    (0..n).all(|k| {
        let pivot = rows[k].clone();
        for row in &mut rows[k + 1..] {
            let factor = row[k] / pivot[k];
            (k + 1..n).for_each(|j| row[j] -= factor * pivot[j]);
        }
        pivot[k].lo() > 0.0
    })
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::symbolic::samples::{arena, long, random_term, small_number, value};

    /// A product of two terms that are zero at the origin has no gradient there.
    #[test]
    fn a_definite_sign_holds_on_the_box() {
        let (mut rng, mut compared) = (Rng::with_seed(1), 0);
        for _ in 0..6000 {
            let (mut terms, variables) = arena(2);
            let (zero, weight) = (terms.number(0), terms.number(small_number(&mut rng)));
            let factors = [1, 2].map(|depth| {
                let term = random_term(&mut terms, &variables, depth, &mut rng);
                let at_origin = terms.substitute(term, |_| Some(zero));
                terms.sub(term, at_origin)
            });
            let squares = [0, 1].map(|at| terms.mul(&[weight, variables[at], variables[at]]));
            let product = terms.mul(&factors);
            let term = terms.add(&[product, squares[0], squares[1]]);
            let place = [0, 1].map(|at| {
                let start = 2.0 * rng.f64() - 1.5;
                (Var::new(at), Interval::ZERO, Interval::new(start, start + 2.0 * rng.f64()))
            });
            let Some(sign) = definite_sign(&terms, &terms.reachable(&[term]), &place) else {
                continue;
            };
            for _ in 0..8 {
                let point = place
                    .map(|(.., range)| long([range.lo(), range.mid(), range.hi()][rng.usize(..3)]));
                if let Some(found) = value(&terms, term, &point).and_then(|value| value.sign()) {
                    assert_eq!(found, sign, "{} on {place:?}", terms.display(term));
                    compared += 1;
                }
            }
        }
        assert!(compared > 4000, "{compared}");
    }
}
