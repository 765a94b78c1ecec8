//! Exact constants: their signs, their algebraic values, and guesses at closed forms.
//!
//! A constant that is not zero shows its sign in long enough intervals. One that is zero cancels in the
//! normal form, or is a sum of multiples of algebraic numbers that are exactly zero, or has as a factor
//! the equation that defines a root in it. Any other sign stays unknown.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use boxwood_cad::poly::{Polynomial, Var};
use boxwood_cad::{Algebraic, sign_at, value_at};
use boxwood_interval::{Interval, LongInterval};
use boxwood_num::{Rational, Sign};

use super::evaluate::strict_sign;
use super::form::{Algebra, Atom, Kind, Outcome, Product, Stop, Sum, members, unless_unsupported};

/// The precisions that are tried before an exact test for zero, and after it.
const PRECISIONS: ([u32; 2], [u32; 2]) = ([128, 384], [1200, 4000]);
/// Roots of a higher degree than this are not turned into algebraic numbers.
const MAX_RADICAL: i64 = 12;

/// The only zero of a function on an interval where it is smooth and strictly monotone.
pub(super) struct Root {
    /// An irreducible form that vanishes there.
    equation: Sum,
    /// The monotone function, which is a multiple of `equation`.
    function: Sum,
    /// Its sign to the right of the zero.
    direction: Sign,
    bracket: RefCell<[Rational; 2]>,
}

impl Root {
    pub(super) fn enclosure(&self) -> Interval {
        let [lower, upper] = &*self.bracket.borrow();
        Interval::new(lower.to_f64_down(), upper.to_f64_up())
    }
}

/// A family of closed forms with one rational parameter.
#[derive(Clone, Copy)]
enum Shape {
    Rational,
    MultipleOfPi,
    SquareRoot,
    Logarithm,
    Exponential,
}

impl Algebra<'_> {
    /// The zero of `function`, as [`Root`] describes it, in a bounded `bracket`.
    pub(super) fn root(
        &self,
        equation: &Sum,
        function: &Sum,
        direction: Sign,
        bracket: Interval,
    ) -> Outcome<Sum> {
        let [lower, upper] = [bracket.lo(), bracket.hi()].map(Rational::from_f64);
        let bracket =
            lower.zip(upper).map(|(a, b)| RefCell::new([a, b])).ok_or(Stop::Unsupported)?;
        let root =
            Root { equation: equation.clone(), function: function.clone(), direction, bracket };
        self.roots.borrow_mut().push(Rc::new(root));
        let position = self.roots.borrow().len() - 1;
        self.leaf(Kind::Root(position))
    }

    /// Narrows a root's bracket by interval Newton steps, or by bisection where they fail.
    pub(super) fn refine_root(&self, position: usize, bits: u32) -> Outcome<LongInterval> {
        let root = Rc::clone(&self.roots.borrow()[position]);
        let variable = members(root.function.variables()).next().ok_or(Stop::Unsupported)?;
        let (slope, working) = (self.derivative(&root.function, variable)?, bits + bits / 2 + 64);
        loop {
            let [mut lower, mut upper] = root.bracket.borrow().clone();
            let (ball, width) =
                (LongInterval::from_bounds(&lower, &upper, working), &upper - &lower);
            if width.is_zero() || ball.accuracy() >= i64::from(bits) {
                return Ok(ball);
            }
            let middle = lower.midpoint(&upper);
            let centre = LongInterval::from_rational(&middle, working);
            let value = self.enclose_long(&root.function, &centre, working)?;
            match value.sign() {
                Some(sign) if sign == root.direction => upper = middle,
                Some(_) => lower = middle,
                None => {}
            }
            let step = value / self.enclose_long(&slope, &ball, working)?;
            if let Some((from, to)) = (centre - step).bounds() {
                (lower, upper) = (lower.max(from), upper.min(to));
            }
            if (&upper - &lower) * Rational::from(2) > width {
                return Ok(ball);
            }
            *root.bracket.borrow_mut() = [lower, upper];
        }
    }

    /// The sign of a constant, if it can be proved.
    pub(super) fn sign(&self, constant: &Sum) -> Outcome<Option<Sign>> {
        if let Some(number) = constant.as_number() {
            return Ok(Some(number.sign()));
        }
        if let Some(sign) = strict_sign(self.enclose_constant(constant)) {
            return Ok(Some(sign));
        }
        let by_intervals = |precisions: [u32; 2]| {
            let signs = precisions.into_iter().map(|bits| {
                Ok(self.enclose_long(constant, &LongInterval::unknown(), bits)?.sign())
            });
            signs.filter_map(Outcome::transpose).next().transpose()
        };
        match by_intervals(PRECISIONS.0)? {
            None if self.is_algebraically_zero(constant)?
                || self.has_vanishing_factor(constant)? =>
            {
                Ok(Some(Sign::Zero))
            }
            None => by_intervals(PRECISIONS.1),
            sign => Ok(sign),
        }
    }

    /// An enclosure of a constant that is a few doubles wide, if precision can make it so.
    pub(super) fn enclose_tightly(&self, constant: &Sum) -> Outcome<Interval> {
        let mut range = self.enclose_constant(constant);
        for bits in PRECISIONS.0.into_iter().chain(PRECISIONS.1) {
            if range.lo().next_up().next_up() >= range.hi() {
                break;
            } else if bits == PRECISIONS.1[0] && self.sign(constant)? == Some(Sign::Zero) {
                return Ok(Interval::ZERO);
            }
            let long = self.enclose_long(constant, &LongInterval::unknown(), bits)?;
            range = range.intersect(long.to_interval());
        }
        Ok(range)
    }

    fn is_algebraically_zero(&self, constant: &Sum) -> Outcome<bool> {
        let (numbers, groups) = self.algebraic_parts(constant)?;
        for coefficient in groups.values() {
            if sign_at(coefficient, |var| numbers[var.index()].clone(), self.budget)? != Sign::Zero
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether the constant, as a function of a root in it, has that root's equation as a factor.
    fn has_vanishing_factor(&self, constant: &Sum) -> Outcome<bool> {
        for atom in constant.atoms() {
            let Kind::Root(position) = atom.kind() else { continue };
            let equation = self.roots.borrow()[*position].equation.clone();
            let variable = members(equation.variables()).next().ok_or(Stop::Unsupported)?;
            let function = self.substitute(constant, &atom, &self.leaf(Kind::Variable(variable))?);
            if let Some(function) = unless_unsupported(function)?
                && (function.is_zero()
                    || !function.is_constant() && self.factors(&function)?.contains(&equation))
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The constant as a sum of transcendental products, each times a polynomial in the numbers listed.
    fn algebraic_parts(
        &self,
        constant: &Sum,
    ) -> Outcome<(Vec<Algebraic>, BTreeMap<Product, Polynomial>)> {
        let (mut numbers, mut groups) = (Vec::new(), BTreeMap::<Product, Polynomial>::new());
        for (product, coefficient) in constant.terms() {
            let (mut factor, mut rest) = (Polynomial::constant(coefficient.clone()), Vec::new());
            for (atom, exponent) in product.powers() {
                let Some((number, power)) = self.as_algebraic_power(atom, exponent)? else {
                    rest.push((atom.clone(), exponent.clone()));
                    continue;
                };
                let position =
                    numbers.iter().position(|known| *known == number).unwrap_or_else(|| {
                        numbers.push(number);
                        numbers.len() - 1
                    });
                factor *= Polynomial::var(Var::new(position)).pow(power);
            }
            *groups.entry(rest.into_iter().collect()).or_default() += factor;
        }
        Ok((numbers, groups))
    }

    /// A power of a constant atom as a natural power of an algebraic number.
    fn as_algebraic_power(&self, atom: &Atom, e: &Rational) -> Outcome<Option<(Algebraic, u32)>> {
        let degree = e.denominator().to_i64().filter(|&degree| degree <= MAX_RADICAL);
        let power = e.numerator().abs().to_i64().filter(|&power| power <= 1000);
        let (Some(degree), Some(power)) = (degree, power) else { return Ok(None) };
        let mut number = match atom.kind() {
            Kind::Algebraic(number) => Some(number.clone()),
            Kind::Base(base) => self.algebraic_value(base)?,
            _ => None,
        };
        if let Some(radicand) = number.as_ref().filter(|_| degree > 1) {
            number = radicand.try_root(degree as u32, self.budget)?;
        }
        if let Some(divisor) = number.as_ref().filter(|_| e.is_negative()) {
            number = Algebraic::from(1).try_div(divisor, self.budget)?;
        }
        Ok(number.map(|number| (number, power as u32)))
    }

    /// The value of a constant that is built from algebraic numbers alone.
    pub(super) fn algebraic_value(&self, constant: &Sum) -> Outcome<Option<Algebraic>> {
        if let Some(number) = constant.as_number() {
            return Ok(Some(number.into()));
        }
        if let [(product, coefficient)] = constant.terms()
            && let Some(Kind::Algebraic(number)) = product.as_atom().map(Atom::kind)
            && coefficient.is_one()
        {
            return Ok(Some(number.clone()));
        }
        let (numbers, mut groups) = self.algebraic_parts(constant)?;
        let Some(all) = groups.remove(&Product::default()).filter(|_| groups.is_empty()) else {
            return Ok(None);
        };
        Ok(Some(value_at(&all, |var| numbers[var.index()].clone(), self.budget)?))
    }

    /// An algebraic number as a form. One of degree two is written with a square root.
    pub(super) fn algebraic(&self, number: &Algebraic) -> Outcome<Sum> {
        if let Some(rational) = number.as_rational() {
            return Ok(Sum::number(rational.clone()));
        }
        let polynomial = number.polynomial();
        let [c, b, a] = polynomial.coefficients() else {
            return self.leaf(Kind::Algebraic(number.clone()));
        };
        let centre = Rational::new(-b, a + a);
        let spread =
            self.sqrt(&Sum::number(centre.pow(2) - Rational::new(c.clone(), a.clone())))?;
        Ok(Sum::number(centre).plus(&if number.root_index() == 1 {
            spread.negated()
        } else {
            spread
        }))
    }

    /// The simplest number of each closed form in `range`, where it is `plausible`. They are guesses.
    ///
    /// An interval of width `w` holds a fraction with the denominator `d` by a chance of about
    /// `w d^2`, so only fractions for which that is small are taken.
    pub(super) fn closed_forms(
        &self,
        range: Interval,
        mut plausible: impl FnMut(Interval) -> bool,
    ) -> Outcome<Vec<Sum>> {
        use Shape::*;
        let mut found = Vec::new();
        for shape in [Rational, MultipleOfPi, SquareRoot, Logarithm, Exponential] {
            self.budget.spend(300)?;
            let parameters = match shape {
                Rational => range,
                MultipleOfPi => range / Interval::PI,
                SquareRoot => range.sqr(),
                Logarithm => range.exp(),
                Exponential => range.ln(),
            };
            let Some(q) = simple_member(parameters) else { continue };
            let (near, side) = (Interval::from_rational(&q), if range.lo() < 0.0 { -1 } else { 1 });
            let value = match shape {
                Rational => near,
                MultipleOfPi => near * Interval::PI,
                SquareRoot => near.sqrt() * f64::from(side),
                Logarithm => near.ln(),
                Exponential => near.exp(),
            };
            if !value.is_bounded() || value.is_disjoint(range) || !plausible(value) {
                continue;
            }
            let form = match shape {
                Rational => Sum::number(q),
                MultipleOfPi => self.leaf(Kind::Pi)?.scaled(&q),
                SquareRoot => self.sqrt(&Sum::number(q))?.scaled(&side.into()),
                Logarithm => self.log(&Sum::number(q))?,
                Exponential => self.exp(&Sum::number(q))?,
            };
            if !found.contains(&form) {
                found.push(form);
            }
        }
        Ok(found)
    }
}

/// A fraction in `range` that is too simple to lie there by chance.
fn simple_member(range: Interval) -> Option<Rational> {
    if !range.is_bounded() || range.mag() < 1e-100 {
        return None;
    }
    let simplest = Rational::simplest_near(range.mid(), range.rad())?;
    (range.width() * simplest.denominator().to_f64().powi(2) < 0.05).then_some(simplest)
}
