//! A normal form in which the usual identities between elementary functions hold.
//!
//! A term becomes a quotient of polynomials in *kernels*: variables, pi, and applications that no
//! identity takes apart, such as `exp x` or `sin (x/2)`. Three properties make it sound.
//!
//! - Wherever the term is defined and the variables are within their bounds, every kernel made for
//!   it is defined, the denominator is not zero, and the quotient equals the term.
//! - A kernel is identified by its term, so equal kernels have equal values.
//! - The relations by which polynomials are reduced, such as `cos^2 = 1 - sin^2`, hold wherever
//!   their kernels are defined.
//!
//! So a term whose form is zero is zero. The converse may fail.

mod exponential;
mod fraction;
mod roots;
#[cfg(test)]
mod tests;
mod trigonometric;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::LongTape;
use boxwood_expr::{BinaryFunction, Division, Node, Term, Terms, UnaryFunction};
use boxwood_interval::{ExactInterval, Interval};
use boxwood_num::{Rational, Relation, Sign};
use boxwood_poly::{Monomial, Polynomial, Var};
use fraction::Fraction;
use rustc_hash::FxHashMap;

use super::{Ranges, Signs, attempt};

/// `exp(n t)` and `sin(n t)` are written in terms of `t` for `n` up to this.
const MAX_MULTIPLE: i64 = 16;
/// A pass that finds a finer common unit for the arguments is repeated, this often at most.
const MAX_PASSES: usize = 4;
/// The work for one attempt to show that a constant is zero.
const ZERO_TEST_WORK: u64 = 1_000_000;
/// The precisions, in bits, at which a constant is evaluated until its sign shows.
const PRECISIONS: [u32; 6] = [128, 512, 2048, 8192, 32_768, 131_072];

/// Which identities are applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Identities {
    /// Symmetries, inverses and `sin^2 + cos^2 = 1`, which keep forms as small as their terms.
    Symmetries,
    /// Also the addition theorems, with the hyperbolic functions written by `exp`.
    All,
}

#[derive(Clone, Debug)]
enum Kind {
    Plain,
    /// The exponential of this.
    Exp(Fraction),
    /// The logarithm of this, which is positive.
    Log(Polynomial),
    /// The root of this, which is not negative, of some degree. An absolute value is one too.
    Root(Polynomial, u32),
    Asin(Fraction),
    Atan(Fraction),
    /// `atan2` of these.
    Angle(Fraction, Fraction),
}

#[derive(Clone, Debug)]
struct Kernel {
    term: Term,
    kind: Kind,
    range: Interval,
    is_positive: bool,
    /// A power of the kernel, and the polynomial in earlier kernels that it equals.
    relation: Option<(u32, Polynomial)>,
}

/// The functions whose arguments share units.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Family {
    Exponential,
    Trigonometric,
}

/// An arena with the normal forms of its terms. Kernel `i` is `Var::new(i)` in the polynomials.
#[derive(Clone, Debug)]
pub(crate) struct Algebra {
    pub(crate) terms: Terms,
    identities: Identities,
    ranges: Ranges,
    bounds: FxHashMap<Var, ExactInterval>,
    kernels: Vec<Kernel>,
    numbers: FxHashMap<Term, Var>,
    forms: FxHashMap<Term, Fraction>,
    /// For a part `t` of some arguments: a unit of which its coefficients are multiples, and the
    /// largest of them.
    units: FxHashMap<(Family, Term), (Rational, Rational)>,
    has_finer_unit: bool,
}

impl Algebra {
    /// Forms that are valid while the variables keep to `bounds`.
    pub(crate) fn new(
        terms: Terms,
        bounds: &[(Var, ExactInterval)],
        identities: Identities,
    ) -> Self {
        Self {
            terms,
            identities,
            ranges: Ranges::new(bounds.iter().map(|(var, range)| (*var, range.enclosure()))),
            bounds: bounds.iter().cloned().collect(),
            kernels: Vec::new(),
            numbers: FxHashMap::default(),
            forms: FxHashMap::default(),
            units: FxHashMap::default(),
            has_finer_unit: false,
        }
    }

    pub(crate) fn identities(&self) -> Identities {
        self.identities
    }

    /// The values of a term within the bounds.
    pub(crate) fn range(&mut self, term: Term) -> Interval {
        self.ranges.of(&self.terms, term)
    }

    /// Finds the forms of `roots` together, so that they have their kernels in common.
    pub(crate) fn prepare(&mut self, roots: &[Term], budget: &Budget) -> Result<(), Exhausted> {
        for _ in 0..MAX_PASSES {
            if std::mem::take(&mut self.has_finer_unit) {
                self.forms.clear();
            }
            self.pass(roots, budget)?;
            if !self.has_finer_unit {
                break;
            }
        }
        Ok(())
    }

    /// The normal form, as a term.
    pub(crate) fn simplify(&mut self, term: Term, budget: &Budget) -> Result<Term, Exhausted> {
        self.prepare(&[term], budget)?;
        let form = self.forms[&term].clone();
        Ok(self.term_of(&form))
    }

    /// The numerator and denominator of the form, in the kernels found so far where they serve.
    pub(crate) fn quotient(
        &mut self,
        term: Term,
        budget: &Budget,
    ) -> Result<(Polynomial, Polynomial), Exhausted> {
        self.pass(&[term], budget)?;
        let Fraction { numerator, denominator } = self.forms[&term].clone();
        Ok((numerator, denominator))
    }

    /// A polynomial in the kernels that has the sign of the term.
    pub(crate) fn polynomial(
        &mut self,
        term: Term,
        budget: &Budget,
    ) -> Result<Polynomial, Exhausted> {
        let (numerator, denominator) = self.quotient(term, budget)?;
        Ok(match self.side_of(&denominator) {
            Some(Sign::Negative) => -numerator,
            Some(_) => numerator,
            None => numerator.try_mul(&denominator, budget)?,
        })
    }

    /// The term of a kernel.
    pub(crate) fn kernel_term(&self, kernel: Var) -> Term {
        self.kernels[kernel.index()].term
    }

    /// A power of a kernel with the polynomial that it equals, if there is one.
    pub(crate) fn relation(&self, kernel: Var) -> Option<&(u32, Polynomial)> {
        self.kernels[kernel.index()].relation.as_ref()
    }

    /// Whether a bounded effort shows that the term is zero.
    pub(crate) fn is_zero(&mut self, term: Term, budget: &Budget) -> Result<bool, Exhausted> {
        if let Some(number) = self.terms.as_number(term) {
            return Ok(number.is_zero());
        }
        let done = attempt(ZERO_TEST_WORK, budget, |budget| self.prepare(&[term], budget))?;
        Ok(done.is_some() && self.forms[&term].numerator.is_zero())
    }

    /// The sign of a term without variables: by doubles, by its form, or by ever longer intervals.
    pub(crate) fn sign(&mut self, constant: Term, budget: &Budget) -> Result<Signs, Exhausted> {
        if let Some(number) = self.terms.as_number(constant) {
            return Ok(number.sign().into());
        }
        let signs = Signs::from(self.range(constant));
        if !signs.is_open() {
            return Ok(signs);
        }
        let mut term = constant;
        for bits in PRECISIONS {
            if let Ok(tape) = LongTape::compile(&self.terms, &[term], Division::Undefined)
                && tape.slots().is_empty()
            {
                // A precision is only worth its cost if the constant is written with many digits.
                if bits > PRECISIONS[2] && u64::from(bits) > 8 * self.written_bits(constant) {
                    break;
                }
                budget.spend(tape.cost(bits))?;
                if let Some(sign) = tape.enclose(&[], bits).value(0).sign() {
                    return Ok(sign.into());
                }
            }
            if bits == PRECISIONS[0] {
                let form = attempt(ZERO_TEST_WORK, budget, |b| self.simplify(constant, b))?;
                term = form.unwrap_or(constant);
                if let Some(number) = self.terms.as_number(term) {
                    return Ok(number.sign().into());
                }
            }
        }
        Ok(signs)
    }

    fn written_bits(&self, term: Term) -> u64 {
        let parts = self.terms.reachable(&[term]).into_iter();
        parts.filter_map(|part| self.terms.as_number(part)).map(Rational::bits).sum()
    }

    fn pass(&mut self, roots: &[Term], budget: &Budget) -> Result<(), Exhausted> {
        for term in self.terms.reachable_through(roots, |term| !self.forms.contains_key(&term)) {
            if !self.forms.contains_key(&term) {
                budget.spend(30)?;
                let form = self.form(term, budget)?;
                self.forms.insert(term, form);
            }
        }
        Ok(())
    }

    /// The form of a term whose operands have theirs.
    fn form(&mut self, term: Term, budget: &Budget) -> Result<Fraction, Exhausted> {
        let children = self.terms.children(term).iter();
        let operands: Vec<Fraction> = children.map(|child| self.forms[child].clone()).collect();
        let form = match self.terms.node(term) {
            Node::Number(value) => Some(value.clone().into()),
            Node::Add(_) => {
                let sum = self.sum(&operands, budget)?;
                Some(if self.is_zero_angle(&sum, budget)? { Fraction::whole(0) } else { sum })
            }
            Node::Mul(_) => Some(self.product(&operands, budget)?),
            Node::Neg(_) => Some(operands[0].negated()),
            Node::Div(..) => self.divide(&operands[0], &operands[1], budget)?,
            Node::Power(_, exponent) => self.raise(&operands[0], exponent.into(), budget)?,
            Node::Unary(function, argument) => match self.undone(function, argument) {
                Some(inner) => Some(inner),
                None => self.unary(function, &operands[0], budget)?,
            },
            Node::Binary(function, ..) => {
                self.binary(function, &operands[0], &operands[1], budget)?
            }
            _ => None,
        };
        Ok(form.unwrap_or_else(|| {
            let children: Vec<Term> = operands.iter().map(|form| self.term_of(form)).collect();
            let rebuilt = self.terms.rebuild(term, &children);
            self.kernel(rebuilt, Kind::Plain).into()
        }))
    }

    /// `None` leaves the application as a kernel.
    fn unary(
        &mut self,
        function: UnaryFunction,
        x: &Fraction,
        budget: &Budget,
    ) -> Result<Option<Fraction>, Exhausted> {
        use UnaryFunction::*;
        Ok(match function {
            Abs => Some(self.abs(x, budget)?),
            Sqrt => self.real_power(x, &Rational::ratio(1, 2), budget)?,
            Exp => Some(self.exp(x, budget)?),
            Log => self.log(x, budget)?,
            Sin => Some(self.sin_cos(x, budget)?.0),
            Cos => Some(self.sin_cos(x, budget)?.1),
            Tan => {
                let (sine, cosine) = self.sin_cos(x, budget)?;
                self.divide(&sine, &cosine, budget)?
            }
            Asin | Atan => Some(self.inverse(function, x, budget)?),
            Acos => {
                let parts = [self.times_pi(1, 2), self.inverse(Asin, x, budget)?.negated()];
                Some(self.sum(&parts, budget)?)
            }
            Sinh | Cosh | Tanh => self.hyperbolic(function, x, budget)?,
            Floor => None,
        })
    }

    fn binary(
        &mut self,
        function: BinaryFunction,
        a: &Fraction,
        b: &Fraction,
        budget: &Budget,
    ) -> Result<Option<Fraction>, Exhausted> {
        match function {
            BinaryFunction::Pow => self.power(a, b, budget),
            BinaryFunction::Atan2 => self.atan2(a, b, budget),
            BinaryFunction::Min | BinaryFunction::Max => {
                let gap = self.abs(&self.sum(&[a.clone(), b.negated()], budget)?, budget)?;
                let gap = if function == BinaryFunction::Min { gap.negated() } else { gap };
                let twice = self.sum(&[a.clone(), b.clone(), gap], budget)?;
                Ok(Some(twice.scaled(&Rational::ratio(1, 2))))
            }
        }
    }

    /// The kernel of a term, which is new unless the term has been met. A number is itself.
    fn kernel(&mut self, term: Term, kind: Kind) -> Polynomial {
        if let Some(number) = self.terms.as_number(term) {
            return Polynomial::constant(number.clone());
        }
        if let Some(&known) = self.numbers.get(&term) {
            return Polynomial::var(known);
        }
        let (variable, range) = (Var::new(self.kernels.len()), self.range(term));
        let is_positive = range.lo() > 0.0
            || self.is_confined(term, Relation::Greater, Rational::zero())
            || matches!(kind, Kind::Exp(_))
            || matches!(&kind, Kind::Root(radicand, _) if self.is_positive(radicand));
        let relation = match &kind {
            Kind::Root(radicand, degree) => Some((*degree, radicand.clone())),
            _ => None,
        };
        self.kernels.push(Kernel { term, kind, range, is_positive, relation });
        self.numbers.insert(term, variable);
        Polynomial::var(variable)
    }

    fn application(&mut self, function: UnaryFunction, x: &Fraction, kind: Kind) -> Polynomial {
        let argument = self.term_of(x);
        let term = self.terms.unary(function, argument);
        self.kernel(term, kind)
    }

    /// The kind of the kernel that a polynomial is, if it is one.
    fn kind_of(&self, polynomial: &Polynomial) -> Option<Kind> {
        let [(monomial, coefficient)] = polynomial.terms() else { return None };
        let kernel = monomial.as_var().filter(|_| coefficient.is_one())?;
        Some(self.kernels[kernel.index()].kind.clone())
    }

    fn term_of(&mut self, form: &Fraction) -> Term {
        let [numerator, denominator] = [&form.numerator, &form.denominator].map(|polynomial| {
            let mut summands = Vec::new();
            for (monomial, coefficient) in polynomial.terms() {
                let mut factors = vec![self.terms.number(coefficient.clone())];
                for &(kernel, exponent) in monomial.powers() {
                    factors.push(self.terms.power(self.kernels[kernel.index()].term, exponent));
                }
                summands.push(self.terms.mul(&factors));
            }
            self.terms.add(&summands)
        });
        if form.is_polynomial() { numerator } else { self.terms.div(numerator, denominator) }
    }

    fn range_of(&self, polynomial: &Polynomial) -> Interval {
        polynomial.evaluate_interval(|kernel| self.kernels[kernel.index()].range)
    }

    /// `Positive` if the polynomial is never negative, and `Negative` if it is never positive.
    fn side_of(&self, polynomial: &Polynomial) -> Option<Sign> {
        let range = self.range_of(polynomial);
        (range.lo() >= 0.0)
            .then_some(Sign::Positive)
            .or((range.hi() <= 0.0).then_some(Sign::Negative))
    }

    /// Whether a term is a variable whose bounds keep it in this relation to `end`.
    fn is_confined(&self, term: Term, relation: Relation, end: Rational) -> bool {
        let bounds = self.terms.as_variable(term).and_then(|variable| self.bounds.get(&variable));
        bounds.is_some_and(|range| range.is_subset(&ExactInterval::satisfying(relation, end)))
    }

    fn is_positive(&self, polynomial: &Polynomial) -> bool {
        if let (&[(kernel, 1)], Some((_, slope))) =
            (&polynomial.degrees()[..], polynomial.leading_term())
        {
            let side = if slope.is_negative() { Relation::Less } else { Relation::Greater };
            if self.is_confined(
                self.kernel_term(kernel),
                side,
                -(&polynomial.constant_term() / slope),
            ) {
                return true;
            }
        }
        let is_positive = |(monomial, coefficient): &(Monomial, Rational)| {
            coefficient.is_positive()
                && monomial.variables().all(|kernel| self.kernels[kernel.index()].is_positive)
        };
        let terms = polynomial.terms();
        self.range_of(polynomial).lo() > 0.0
            || terms.iter().position(is_positive).is_some_and(|at| {
                let others = terms.iter().enumerate().filter(|term| term.0 != at);
                self.range_of(&Polynomial::from_terms(others.map(|term| term.1.clone()))).lo()
                    >= 0.0
            })
    }

    /// The sign of a form, if it is known and is not zero.
    fn strict_sign(&self, x: &Fraction) -> Option<Sign> {
        let signs = [(x.numerator.clone(), Sign::Positive), (-&x.numerator, Sign::Negative)];
        let (_, sign) = signs.into_iter().find(|(multiple, _)| self.is_positive(multiple))?;
        Some(sign * self.side_of(&x.denominator)?)
    }

    /// An argument as a sum of rational multiples of parts, to which an addition theorem applies.
    fn parts(&self, x: &Fraction) -> Vec<(Rational, Fraction)> {
        if self.identities == Identities::All && x.is_polynomial() {
            let part = |(monomial, coefficient): &(Monomial, Rational)| {
                (coefficient.clone(), Polynomial::term(monomial.clone(), Rational::one()).into())
            };
            return x.numerator.terms().iter().map(part).collect();
        }
        let leading = x.numerator.leading_term().into_iter();
        leading.map(|(_, factor)| (factor.clone(), x.scaled(&factor.recip()))).collect()
    }

    /// Writes `coefficient * part` as a whole multiple of an argument that others may share.
    fn multiple(
        &mut self,
        family: Family,
        coefficient: &Rational,
        part: &Fraction,
    ) -> (i64, Fraction) {
        let (size, key) = (coefficient.abs(), (family, self.term_of(part)));
        let mut unit = size.clone();
        if self.identities == Identities::All {
            let (known, largest) = self.units.entry(key).or_insert((size.clone(), size.clone()));
            let common = Rational::new(
                known.numerator().gcd(size.numerator()),
                known.denominator().lcm(size.denominator()),
            );
            let top = size.max(largest.clone());
            if &top / &common <= Rational::from(MAX_MULTIPLE) {
                self.has_finer_unit |= common != *known;
                (*known, *largest, unit) = (common.clone(), top, common);
            }
        }
        let count = (coefficient / &unit).numerator().to_i64().expect("the multiple is small");
        (count, part.scaled(&unit))
    }
}
