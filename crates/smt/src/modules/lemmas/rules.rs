//! The kinds of lemma, from the most general to the most local. A kind is used only when those
//! before it find nothing, since each local lemma brings new atoms and larger numbers.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Integer, Rational, Relation, Sign};
use boxwood_poly::{Monomial, Polynomial, Var};

use super::point::{Point, without_one};
use super::product::{Product, exactly, weak};
use crate::integers::Branch;

/// Wrong monomials looked at in one round, and lemmas of one kind for one of them.
const MAX_MONOMIALS: usize = 60;
const MAX_PER_MONOMIAL: usize = 3;
/// Candidates tried in one rule for one factor.
const MAX_CANDIDATES: usize = 24;
/// Tangent points are multiples of 2 to minus this power at the finest.
const FINEST_GRID: i64 = 32;
const WORK_PER_CANDIDATE: u64 = 120;

type Rule = fn(&Point<'_>, &Monomial, &mut Found<'_>);

/// Lemmas that the point violates.
struct Found<'a> {
    lemmas: Vec<Product>,
    branches: Vec<Branch>,
    budget: &'a Budget,
}

impl Found<'_> {
    fn offer(&mut self, point: &Point<'_>, lemma: Product) -> bool {
        self.budget.record(WORK_PER_CANDIDATE + lemma.polynomial.bits());
        let is_violated = point.violates(&lemma);
        self.lemmas.extend(is_violated.then_some(lemma));
        is_violated
    }
}

pub(super) fn violated(
    point: &Point<'_>,
    rng: &mut fastrand::Rng,
    budget: &Budget,
) -> Result<(Vec<Product>, Vec<Branch>), Exhausted> {
    let mut wrong = point.wrong.clone();
    rng.shuffle(&mut wrong);
    let mut found = Found { lemmas: Vec::new(), branches: Vec::new(), budget };
    for polynomial in point.wrong_over_integers.iter().take(MAX_MONOMIALS) {
        for variable in polynomial.variables().into_iter().take(MAX_CANDIDATES) {
            budget.spend(10 * polynomial.terms().len() as u64)?;
            whole_multiples(point, polynomial, variable, &mut found);
        }
    }
    let stages: [&[Rule]; 3] =
        [&[sign], &[bound_products, constraint_products, monotonicity], &[tangents]];
    for (stage, rules) in stages.into_iter().enumerate() {
        for monomial in wrong.iter().take(if stage == 0 { usize::MAX } else { MAX_MONOMIALS }) {
            for rule in rules {
                budget.spend(20)?;
                let before = found.lemmas.len();
                rule(point, monomial, &mut found);
                found.lemmas.truncate(before + MAX_PER_MONOMIAL);
            }
        }
        if !found.lemmas.is_empty() {
            break;
        }
    }
    Ok((found.lemmas, found.branches))
}

fn polynomial(monomial: &Monomial) -> Polynomial {
    Polynomial::term(monomial.clone(), Rational::one())
}

/// Each way to write the monomial as a variable times the rest.
fn splits(monomial: &Monomial) -> impl Iterator<Item = (Var, Monomial)> {
    monomial.variables().map(|variable| (variable, without_one(monomial, variable)))
}

/// A monomial is zero if a variable is, and otherwise has the sign that its variables give it.
fn sign(point: &Point<'_>, monomial: &Monomial, found: &mut Found<'_>) {
    let value = point.monomial(monomial).sign();
    let signs =
        monomial.powers().iter().map(|&(v, n)| (Polynomial::var(v), point.variable(v).sign(), n));
    // A weak premise holds more often, and is enough if the value has the opposite sign.
    let product = |relation: &dyn Fn(Sign) -> Relation| {
        signs
            .clone()
            .fold(Product::empty(), |product, (v, sign, n)| product.times(&v, relation(sign), n))
    };
    let at_least =
        |sign| if sign == Sign::Negative { Relation::LessEqual } else { Relation::GreaterEqual };
    if value == Sign::Zero || !found.offer(point, product(&at_least)) {
        match monomial.variables().find(|&variable| point.variable(variable).is_zero()) {
            Some(zero) => found.offer(
                point,
                Product::vanishing(&zero.into(), &polynomial(&without_one(monomial, zero))),
            ),
            None => found.offer(point, product(&exactly)),
        };
    }
}

/// McCormick's lemmas: the product of an asserted bound on each of two variables.
fn bound_products(point: &Point<'_>, monomial: &Monomial, found: &mut Found<'_>) {
    let bounds = |variable: Var| {
        let facts = point.facts_on.get(&variable).into_iter().flatten();
        facts.filter(|fact| fact.0.terms().len() <= 2 && fact.0.variables().len() == 1).take(4)
    };
    let Some((x, Some(y))) = splits(monomial).next().map(|(x, rest)| (x, rest.as_var())) else {
        return;
    };
    for &(a, a_sign) in bounds(x) {
        for &(b, b_sign) in bounds(y) {
            found.offer(point, Product::of(a, a_sign, b, b_sign));
        }
    }
}

/// An asserted linear constraint on one factor, times the other factor, where that gives only
/// monomials that the simplex knows.
fn constraint_products(point: &Point<'_>, monomial: &Monomial, found: &mut Found<'_>) {
    for (variable, rest) in splits(monomial) {
        let factor = polynomial(&rest);
        for &(fact, relation) in
            point.facts_on.get(&variable).into_iter().flatten().take(MAX_CANDIDATES)
        {
            found.budget.record(10 * fact.terms().len() as u64);
            if !fact
                .terms()
                .iter()
                .all(|(term, _)| term.is_one() || point.is_known(&(term * &rest)))
            {
                continue;
            }
            match (relation, point.monomial(&rest).sign()) {
                (Relation::Equal, _) => found.offer(point, Product::vanishing(fact, &factor)),
                (_, Sign::Zero) => false,
                (_, sign) => {
                    found.offer(point, Product::of(fact, relation, &factor, weak(exactly(sign))))
                        || found.offer(point, Product::of(fact, relation, &factor, exactly(sign)))
                }
            };
        }
    }
}

/// Two monomials with a common factor are ordered as their other factors are; so are squares.
fn monotonicity(point: &Point<'_>, monomial: &Monomial, found: &mut Found<'_>) {
    for (variable, rest) in splits(monomial) {
        let (factor, factor_sign) = (polynomial(&rest), point.monomial(&rest).sign());
        let others =
            point.cofactors.get(&rest).into_iter().flatten().filter(|&&other| other != variable);
        for &other in others.take(MAX_CANDIDATES) {
            found.budget.record(20);
            let order = Sign::from(point.variable(variable).cmp(&point.variable(other)));
            let products =
                point.monomial(monomial).cmp(&point.monomial(&(&rest * &Monomial::var(other))));
            if factor_sign == Sign::Zero || Sign::from(products) == order * factor_sign {
                continue;
            }
            let difference = Polynomial::var(variable) - Polynomial::var(other);
            let lemma = match order {
                Sign::Zero => Product::vanishing(&difference, &factor),
                _ if products.is_eq() => {
                    Product::of(&difference, exactly(order), &factor, exactly(factor_sign))
                }
                _ => Product::of(
                    &difference,
                    weak(exactly(order)),
                    &factor,
                    weak(exactly(factor_sign)),
                ),
            };
            found.offer(point, lemma);
        }
    }
}

/// Where terms over the integers share a variable `x`, their sum is `x f` for a whole `f`. It is
/// zero or at least as large as `x`, which is what pins down a quotient by `x`. So these lemmas
/// are the products of `x` with `f - k`, for the three `k` that make the sum smallest.
fn whole_multiples(point: &Point<'_>, sum: &Polynomial, x: Var, found: &mut Found<'_>) {
    let multiples = sum.terms().iter().filter(|term| term.0.degree_in(x) > 0);
    let cofactor = Polynomial::from_terms(multiples.map(|(m, c)| (without_one(m, x), c.clone())));
    let constant = cofactor.constant_term();
    let varying = cofactor - Polynomial::constant(constant.clone());
    if varying.terms().len() < 2 {
        return;
    }
    let (scale, form) = varying.to_integer();
    let centre = Rational::from((-constant / scale).round());
    let x_side = match point.variable(x).sign() {
        Sign::Negative => Relation::LessEqual,
        _ => Relation::GreaterEqual,
    };
    for step in [0, 1, -1] {
        let offset = Polynomial::from(&form) - Polynomial::constant(&centre + Rational::from(step));
        // The simplex rounds the denial of a premise, so a point within 1 of it is cut off too.
        let value = point.polynomial(&offset);
        let sides = [
            (Relation::GreaterEqual, value > Rational::from(-1)),
            (Relation::LessEqual, value < Rational::one()),
        ];
        for (side, _) in sides.into_iter().filter(|side| side.1) {
            found.offer(point, Product::of(&x.into(), x_side, &offset, side));
        }
    }
}

/// Tangent planes and secants at the coarsest grid points that cut the point off. If the monomial
/// is right for the simplex's values of its two factors, the fault lies within a factor.
fn tangents(point: &Point<'_>, monomial: &Monomial, found: &mut Found<'_>) {
    if let Some(branch) = point.branch(monomial) {
        return found.branches.push(branch);
    }
    let mut monomial = monomial.clone();
    loop {
        let (a, b) = halves(point, &monomial);
        if point.monomial(&monomial) != point.monomial(&a) * point.monomial(&b) {
            (0..=FINEST_GRID).step_by(2).any(|grid| tangents_on_grid(point, &a, &b, grid, found));
            return;
        }
        match [a, b].into_iter().find(|factor| point.is_wrong(factor)) {
            Some(factor) => monomial = factor,
            None => return,
        }
    }
}

/// Two factors: equal ones if possible, and otherwise ones that the simplex knows.
fn halves(point: &Point<'_>, monomial: &Monomial) -> (Monomial, Monomial) {
    if monomial.powers().iter().all(|power| power.1 % 2 == 0) {
        let root = Monomial::from_powers(monomial.powers().iter().map(|&(v, n)| (v, n / 2)));
        return (root.clone(), root);
    }
    let best = splits(monomial).min_by_key(|(variable, rest)| {
        (!point.is_known(rest), monomial.degree_in(*variable).is_multiple_of(2))
    });
    best.map_or_else(
        || (Monomial::one(), Monomial::one()),
        |(variable, rest)| (Monomial::var(variable), rest),
    )
}

/// Tries the products of `a - alpha` and `b - beta`, for the grid points on both sides of each.
fn tangents_on_grid(
    point: &Point<'_>,
    a: &Monomial,
    b: &Monomial,
    grid: i64,
    found: &mut Found<'_>,
) -> bool {
    let neighbours = |monomial: &Monomial| {
        let scaled = point.monomial(monomial) * Rational::dyadic(Integer::one(), grid);
        [(scaled.floor(), Relation::GreaterEqual), (scaled.ceil(), Relation::LessEqual)].map(
            |(step, side)| {
                (polynomial(monomial) - Polynomial::constant(Rational::dyadic(step, -grid)), side)
            },
        )
    };
    let (of_a, of_b) = (neighbours(a), neighbours(b));
    if a == b {
        let secant = Product::of(&of_a[0].0, of_a[0].1, &of_a[1].0, of_a[1].1);
        return of_a.iter().any(|(offset, _)| found.offer(point, Product::square(offset)))
            || found.offer(point, secant);
    }
    for (x, x_side) in &of_a {
        for (y, y_side) in &of_b {
            if found.offer(point, Product::of(x, *x_side, y, *y_side)) {
                // The opposite quadrant has the same conclusion, so it costs no further row.
                found.lemmas.push(Product::of(x, x_side.flipped(), y, y_side.flipped()));
                return true;
            }
        }
    }
    false
}
