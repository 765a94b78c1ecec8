//! Test points, and the conditions under which a constraint holds at one.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Relation::{self, Equal, Greater, GreaterEqual, Less, LessEqual, NotEqual};
use boxwood_num::Sign;
use boxwood_poly::{IntPolynomial, Var};

use super::node::Cases;
use crate::cell::{Atom, Store};

/// `(rational + radical * sqrt(radicand)) / denominator`.
#[derive(Clone, Debug)]
pub(super) struct Surd {
    pub(super) rational: IntPolynomial,
    pub(super) radical: IntPolynomial,
    pub(super) radicand: IntPolynomial,
    pub(super) denominator: IntPolynomial,
}

/// A place on the line.
#[derive(Clone, Debug)]
pub(super) enum TestPoint {
    /// Beyond every root, on the side with this sign.
    Infinity(Sign),
    /// A root, moved by an infinitesimal with this sign.
    Root(Surd, Sign),
}

/// Puts test points in for one variable.
pub(super) struct Substituter<'a> {
    pub(super) var: Var,
    pub(super) store: &'a mut Store,
    pub(super) budget: &'a Budget,
}

impl Substituter<'_> {
    /// When `atom` holds at `point`.
    pub(super) fn substitute(&mut self, atom: Atom, point: &TestPoint) -> Result<Cases, Exhausted> {
        let mut polynomial = self.store.polynomial(atom.polynomial).clone();
        // Near the point, the sign is that of the first entry of a sequence that is not zero:
        // the coefficients from the top, or the derivatives.
        let mut sequence = Vec::new();
        let side = match point {
            TestPoint::Root(root, Sign::Zero) => {
                return self.at_root(&polynomial, atom.relation, root);
            }
            TestPoint::Root(_, side) | TestPoint::Infinity(side) => *side,
        };
        if let TestPoint::Root(..) = point {
            while !polynomial.is_zero() {
                self.budget.spend(10 * polynomial.terms().len() as u64)?;
                let derivative = polynomial.derivative(self.var);
                sequence.push((sequence.len(), std::mem::replace(&mut polynomial, derivative)));
            }
        } else {
            sequence.extend(polynomial.coefficients_in(self.var).into_iter().enumerate().rev());
        }
        let (mut cases, mut all_zero) = (Vec::new(), Vec::new());
        for (order, entry) in sequence.iter().filter(|(_, entry)| !entry.is_zero()) {
            let mut at_point = |relation| match point {
                TestPoint::Root(root, _) => self.at_root(entry, relation, root),
                TestPoint::Infinity(_) => Ok(vec![vec![self.atom(entry, relation)]]),
            };
            if let Some(strict) = without_zero(atom.relation) {
                let flip = side == Sign::Negative && order % 2 == 1;
                let decisive = at_point(if flip { strict.flipped() } else { strict })?;
                cases.extend(decisive.into_iter().map(|case| [all_zero.clone(), case].concat()));
            }
            all_zero.extend(at_point(Equal)?.concat());
        }
        if atom.relation.holds(Sign::Zero) {
            let coefficients = self.store.coefficients(atom.polynomial, self.var, self.budget);
            cases.push(coefficients.iter().map(|&c| Atom::on(c, Equal)).collect());
        }
        Ok(cases)
    }

    pub(super) fn atom(&mut self, polynomial: &IntPolynomial, relation: Relation) -> Atom {
        Atom::new(polynomial, relation, self.store, self.budget)
    }

    /// When `polynomial ~ 0` holds at a root. An equation gives one case.
    fn at_root(
        &mut self,
        polynomial: &IntPolynomial,
        relation: Relation,
        root: &Surd,
    ) -> Result<Cases, Exhausted> {
        let (a, b) = self.evaluate(polynomial, root, relation != relation.flipped())?;
        if b.is_zero() {
            return Ok(vec![vec![self.atom(&a, relation)]]);
        }
        // The sign of `a + b sqrt(d)` follows from those of `a`, `b` and `a^2 - b^2 d`.
        let budget = self.budget;
        let norm =
            a.try_mul(&a, budget)? - b.try_mul(&b, budget)?.try_mul(&root.radicand, budget)?;
        let toward = |r: Relation| if relation.holds(Sign::Positive) { r.flipped() } else { r };
        let cases: Vec<Vec<(&IntPolynomial, Relation)>> = match relation {
            Equal | NotEqual => {
                let zero = [self.atom(&a.try_mul(&b, budget)?, LessEqual), self.atom(&norm, Equal)];
                let nonzero = zero.map(|atom| vec![atom.negated()]);
                return Ok(if relation == Equal { vec![zero.into()] } else { nonzero.into() });
            }
            Less | Greater => vec![
                vec![(&a, toward(Less)), (&b, toward(LessEqual))],
                vec![(&a, toward(Less)), (&b, toward(Greater)), (&norm, Greater)],
                vec![(&a, toward(GreaterEqual)), (&b, toward(Less)), (&norm, Less)],
            ],
            LessEqual | GreaterEqual => vec![
                vec![(&a, toward(LessEqual)), (&b, toward(LessEqual))],
                vec![(&a, toward(LessEqual)), (&b, toward(Greater)), (&norm, GreaterEqual)],
                vec![(&a, toward(Greater)), (&b, toward(Less)), (&norm, LessEqual)],
            ],
        };
        Ok(cases
            .into_iter()
            .map(|case| case.into_iter().map(|(p, r)| self.atom(p, r)).collect())
            .collect())
    }

    /// `(a, b)` such that `a + b sqrt(radicand)` is the value at the root times a power of the
    /// denominator: an even power if `keep_sign`.
    fn evaluate(
        &self,
        polynomial: &IntPolynomial,
        root: &Surd,
        keep_sign: bool,
    ) -> Result<(IntPolynomial, IntPolynomial), Exhausted> {
        let times = |p: &IntPolynomial, q: &IntPolynomial| p.try_mul(q, self.budget);
        let mut coefficients = polynomial.coefficients_in(self.var);
        let (mut a, mut b) = (coefficients.pop().unwrap_or_default(), IntPolynomial::zero());
        let mut power = IntPolynomial::one();
        let squared_radical = times(&root.radical, &root.radicand)?;
        for coefficient in coefficients.iter().rev() {
            power = times(&power, &root.denominator)?;
            let next = times(&a, &root.rational)?
                + times(&b, &squared_radical)?
                + times(coefficient, &power)?;
            b = times(&a, &root.radical)? + times(&b, &root.rational)?;
            a = next;
        }
        if keep_sign && coefficients.len() % 2 == 1 {
            return Ok((times(&a, &root.denominator)?, times(&b, &root.denominator)?));
        }
        Ok((a, b))
    }
}

/// The relation that holds for the same signs except zero, if there are any.
pub(super) fn without_zero(relation: Relation) -> Option<Relation> {
    match relation {
        Less | LessEqual => Some(Less),
        Greater | GreaterEqual => Some(Greater),
        NotEqual => Some(NotEqual),
        Equal => None,
    }
}
