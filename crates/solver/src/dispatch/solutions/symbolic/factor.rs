//! The factors of an equation, with its atoms taken as unknowns.
//!
//! Where a form is defined, so are its atoms, and its denominators are not zero. It then vanishes
//! exactly where an atom common to all its terms does, or a polynomial factor of the rest.

use std::collections::BTreeMap;

use boxwood_cad::poly::{Monomial, Polynomial, Var};
use boxwood_num::{Integer, Rational, Sign};

use super::form::{Algebra, Atom, Kind, Outcome, Product, Stop, Sum};

/// A form of a higher degree in some atom is taken as irreducible, which is always safe.
const MAX_DEGREE: i64 = 40;
/// So is one that takes more work than this to factor.
const MAX_WORK: u64 = 2_000_000;

impl Algebra<'_> {
    /// Distinct monic forms, such that wherever `sum` is defined they are, and `sum` is zero exactly
    /// if one of them is. A constant among them is zero, or of unknown sign.
    pub(super) fn factors(&self, sum: &Sum) -> Outcome<Vec<Sum>> {
        self.budget.spend(10 * sum.size())?;
        if let Some(known) = self.factorisations.borrow().get(sum) {
            return Ok(known.clone());
        }
        let (common, rest) = self.strip(sum)?;
        let mut factors = Vec::new();
        for (atom, _) in common.powers().iter().filter(|(a, e)| e.is_positive() && !a.is_positive())
        {
            match atom.kind() {
                Kind::Base(u) | Kind::Atan(u) => factors.extend(self.factors(u)?),
                Kind::Log(u) => factors.extend(self.factors(&u.minus(&Sum::number(1)))?),
                _ => factors.push(atom.into()),
            }
        }
        if rest.common_factor().powers().is_empty() {
            factors.extend(self.polynomial_factors(&rest)?);
        } else {
            // Multiplying out a denominator has brought further ones to light.
            factors.extend(self.factors(&rest)?);
        }
        let mut kept = Vec::new();
        for factor in factors.iter().map(|factor| factor.monic().1) {
            let may_vanish =
                !factor.is_constant() || matches!(self.sign(&factor)?, None | Some(Sign::Zero));
            if may_vanish && !kept.contains(&factor) {
                kept.push(factor);
            }
        }
        self.factorisations.borrow_mut().insert(sum.clone(), kept.clone());
        Ok(kept)
    }

    /// Polynomials `F` and `G` with whole coefficients and a whole `n` other than zero, if `sum = 0` can be
    /// written as `F G = n`: by factoring all but its constant, or as `(a x + c)(a y + b) = b c - a d`.
    pub(super) fn as_whole_product(&self, sum: &Sum) -> Outcome<Option<([Sum; 2], Integer)>> {
        let monomial = |product: &Product| {
            let powers = product.powers().iter().map(|(atom, exponent)| {
                let Kind::Variable(number) = atom.kind() else { return None };
                let degree = exponent.numerator().to_i64().filter(|_| exponent.is_integer())?;
                (1..=MAX_DEGREE).contains(&degree).then_some((Var::new(*number), degree as u32))
            });
            powers.collect::<Option<Vec<_>>>().map(Monomial::from_powers)
        };
        let terms = sum.terms().iter().map(|(product, c)| Some((monomial(product)?, c.clone())));
        let Some(terms) = terms.collect::<Option<Vec<_>>>() else { return Ok(None) };
        let mut whole = Polynomial::from(&Polynomial::from_terms(terms).to_integer().1);
        let mut shift = -whole.constant_term();
        if let [(x, 1), (y, 1)] = whole.degrees()[..]
            && whole.degree() == 2
        {
            let [b, c] = [x, y].map(|var| whole.coefficient(&Monomial::var(var)));
            let a = whole.terms()[0].1.clone();
            (whole, shift) = (whole.scale(&a), b * c + a * shift);
        }
        let product = (whole + Polynomial::constant(shift.clone())).to_integer();
        let factors = product.1.factors(self.budget)?;
        let Some((first, _)) = factors.first() else { return Ok(None) };
        let second = product.1.div_exact(first, self.budget)?.filter(|rest| !rest.is_constant());
        let Some(second) = second.filter(|_| !shift.is_zero() && product.0.is_integer()) else {
            return Ok(None);
        };
        let restore = |polynomial: Polynomial| {
            let term = |(monomial, c): &(Monomial, Rational)| {
                let power = |&(var, degree): &(Var, u32)| {
                    Ok((self.atom(Kind::Variable(var.index()))?, degree.into()))
                };
                Ok((monomial.powers().iter().map(power).collect::<Outcome<Product>>()?, c.clone()))
            };
            polynomial.terms().iter().map(term).collect::<Outcome<Sum>>()
        };
        let second = restore(Polynomial::from(&second).scale(&product.0))?;
        Ok(Some(([restore(first.into())?, second], shift.numerator().clone())))
    }

    /// For a form without negative exponents.
    fn polynomial_factors(&self, sum: &Sum) -> Outcome<Vec<Sum>> {
        let units = units_of(sum);
        let monomial = |powers: &[(Atom, Rational)]| {
            let powers = powers.iter().map(|(atom, exponent)| {
                let position = units.iter().position(|unit| unit.0 == *atom)?;
                let degree = (exponent / &units[position].1).numerator().to_i64()?;
                (degree <= MAX_DEGREE).then_some((Var::new(position), degree as u32))
            });
            powers.collect::<Option<Vec<_>>>().map(Monomial::from_powers)
        };
        let terms = sum.terms().iter().map(|(p, c)| Some((monomial(p.powers())?, c.clone())));
        let polynomial = terms.collect::<Option<Vec<_>>>().map(Polynomial::from_terms);
        let Some(polynomial) = polynomial.filter(|p| p.degree() > 1 && !sum.is_constant()) else {
            return Ok(vec![sum.clone()]);
        };
        let found = self.budget.share(MAX_WORK, |budget| polynomial.to_integer().1.factors(budget));
        self.budget.check()?;
        let Ok(found) = found else { return Ok(vec![sum.clone()]) };
        let restore = |factor: &Polynomial| {
            let terms = factor.terms().iter().map(|(monomial, coefficient)| {
                let powers = monomial.powers().iter().map(|&(var, degree)| {
                    let (atom, unit) = &units[var.index()];
                    (atom.clone(), unit * &Rational::from(degree))
                });
                self.term(&powers.collect(), coefficient.clone())
            });
            terms.collect::<Result<Vec<_>, Stop>>().map(Sum::total)
        };
        found.iter().map(|(factor, _)| restore(&factor.into())).collect()
    }
}

/// For each atom, an exponent of which all its exponents are whole multiples.
fn units_of(sum: &Sum) -> Vec<(Atom, Rational)> {
    let mut units = BTreeMap::<Atom, Rational>::new();
    for (atom, exponent) in sum.powers() {
        let first = if atom.is_positive() { exponent.clone() } else { Rational::one() };
        let unit = units.entry(atom.clone()).or_insert(first);
        *unit = common_unit(unit, exponent);
    }
    units.into_iter().collect()
}

/// The largest number of which both are whole multiples.
pub(super) fn common_unit(a: &Rational, b: &Rational) -> Rational {
    Rational::new(a.numerator().gcd(b.numerator()), a.denominator().lcm(b.denominator()))
}
