//! Real algebraic numbers that stand alone.
//!
//! An irrational number is its minimal polynomial and its place among that polynomial's real roots.
//! The form is canonical, so equality is structural and a rational is always recognised.

mod arithmetic;
mod eliminate;
mod format;
mod lineage;

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;

use boxwood_budget::{Budget, Exhausted};
use boxwood_interval::Interval;
use boxwood_num::{Integer, Rational, Sign};
use boxwood_poly::{Univariate, Var};

pub use arithmetic::{roots_at, sign_at, value_at};
pub(crate) use eliminate::Exporter;
use lineage::Lineage;

use crate::real::{Ball, Bracket, Fiber, Point, Real, Root};

/// The variable of polynomials that have only one.
const X: Var = Var::new(0);
/// The accuracy of a stored enclosure: more than a float can show.
const STORED_BITS: u64 = 56;

/// A real algebraic number, rational or not. Cloning is cheap, and comparison is exact.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Algebraic(Repr);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Rational(Rational),
    Irrational(Arc<Irrational>),
}

#[derive(Clone)]
struct Irrational {
    /// Irreducible and primitive, with a positive leading coefficient.
    polynomial: Univariate,
    /// The number of smaller real roots.
    index: usize,
    bracket: Bracket,
    enclosure: Ball,
    lineage: Option<Lineage>,
}

impl PartialEq for Irrational {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index && self.polynomial == other.polynomial
    }
}

impl Eq for Irrational {}

impl Hash for Irrational {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.index, &self.polynomial).hash(state);
    }
}

impl From<Rational> for Algebraic {
    fn from(value: Rational) -> Self {
        Self(Repr::Rational(value))
    }
}

impl From<i64> for Algebraic {
    fn from(value: i64) -> Self {
        Rational::from(value).into()
    }
}

impl Default for Algebraic {
    fn default() -> Self {
        Self::from(0)
    }
}

impl Algebraic {
    /// The distinct real roots of a polynomial, in increasing order. A constant has none.
    pub fn roots(polynomial: &Univariate, budget: &Budget) -> Result<Vec<Self>, Exhausted> {
        let mut roots = Vec::new();
        if polynomial.degree() > 0 {
            for (factor, _) in polynomial.factors(budget)? {
                roots.extend(Self::conjugates(factor, budget)?);
            }
        }
        roots.sort();
        Ok(roots)
    }

    /// The real roots of a normalised irreducible polynomial.
    fn conjugates(polynomial: Univariate, budget: &Budget) -> Result<Vec<Self>, Exhausted> {
        let point = Point::default();
        let (roots, _) = point.nonzero_roots(Fiber::Ground(polynomial.clone()), X, budget)?;
        let convert = |(index, value)| match value {
            Real::Rational(value, _) => Ok(value.into()),
            Real::Root(root) => {
                point.refine(&root, STORED_BITS, budget)?;
                let (polynomial, enclosure) = (polynomial.clone(), root.enclosure().clone());
                let number = Irrational {
                    polynomial,
                    index,
                    bracket: root.bracket(),
                    enclosure,
                    lineage: None,
                };
                Ok(Self(Repr::Irrational(Arc::new(number))))
            }
        };
        roots.into_iter().enumerate().map(convert).collect()
    }

    /// The value, if it is rational.
    pub fn as_rational(&self) -> Option<&Rational> {
        match &self.0 {
            Repr::Rational(value) => Some(value),
            Repr::Irrational(_) => None,
        }
    }

    /// The minimal polynomial: irreducible and primitive, with a positive leading coefficient.
    pub fn polynomial(&self) -> Univariate {
        match &self.0 {
            Repr::Rational(r) => Univariate::new(vec![-r.numerator(), r.denominator().clone()]),
            Repr::Irrational(number) => number.polynomial.clone(),
        }
    }

    /// The place among the real roots of [`polynomial`](Self::polynomial). The least is 1, as in
    /// SMT-LIB's `root-obj`.
    pub fn root_index(&self) -> usize {
        match &self.0 {
            Repr::Rational(_) => 1,
            Repr::Irrational(number) => number.index + 1,
        }
    }

    /// The sign.
    pub fn sign(&self) -> Sign {
        match &self.0 {
            Repr::Rational(value) => value.sign(),
            Repr::Irrational(number) => number.enclosure.lower().sign(),
        }
    }

    /// Whether the number is zero.
    pub fn is_zero(&self) -> bool {
        self.as_rational().is_some_and(Rational::is_zero)
    }

    /// A narrow floating-point interval that holds the number.
    pub fn enclosure(&self) -> Interval {
        let (lower, upper) = self.bounds(STORED_BITS);
        Interval::new(lower.to_f64_down(), upper.to_f64_up())
    }

    /// The value as a float, within one unit in the last place.
    pub fn to_f64(&self) -> f64 {
        self.bounds(STORED_BITS).0.to_f64()
    }

    /// A lower and an upper bound that agree in about `bits` leading bits.
    pub fn bounds(&self, bits: u64) -> (Rational, Rational) {
        let value = self.to_real();
        if let Real::Root(root) = &value {
            unlimited(|budget| Point::default().refine(root, bits, budget));
        }
        (value.lower(), value.upper())
    }

    /// The greatest integer that is not above the number.
    pub fn floor(&self) -> Integer {
        self.floor_of_multiple(&Rational::one())
    }

    fn floor_of_multiple(&self, factor: &Rational) -> Integer {
        let mut bits = STORED_BITS;
        loop {
            let (lower, upper) = self.bounds(bits);
            let floor = (lower * factor).floor();
            if floor == (upper * factor).floor() {
                return floor;
            }
            bits *= 2;
        }
    }

    fn lineage(&self) -> Option<&Lineage> {
        match &self.0 {
            Repr::Rational(_) => None,
            Repr::Irrational(number) => number.lineage.as_ref(),
        }
    }

    fn with_lineage(mut self, lineage: Option<Lineage>) -> Self {
        if let Repr::Irrational(number) = &mut self.0 {
            Arc::make_mut(number).lineage = lineage;
        }
        self
    }

    pub(crate) fn to_real(&self) -> Real {
        match &self.0 {
            Repr::Rational(value) => value.clone().into(),
            Repr::Irrational(number) => {
                let fiber = Rc::new(Fiber::Ground(number.polynomial.clone()));
                Real::Root(Rc::new(Root::new(
                    fiber,
                    number.bracket.clone(),
                    number.enclosure.clone(),
                )))
            }
        }
    }
}

impl Ord for Algebraic {
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Rational(a), Repr::Rational(b)) => a.cmp(b),
            (Repr::Irrational(a), Repr::Irrational(b)) if a.polynomial == b.polynomial => {
                a.index.cmp(&b.index)
            }
            _ => unlimited(|budget| {
                Point::default().compare(&self.to_real(), &other.to_real(), X, budget)
            }),
        }
    }
}

impl PartialOrd for Algebraic {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Runs a task that only narrows enclosures, and so meets no size limit.
fn unlimited<T>(task: impl FnOnce(&Budget) -> Result<T, Exhausted>) -> T {
    task(&Budget::unlimited()).expect("the budget is unlimited")
}
