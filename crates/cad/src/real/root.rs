//! The representation of real numbers over a point.

use std::cell::{Cell, Ref, RefCell};
use std::rc::Rc;

use boxwood_interval::Interval;
use boxwood_num::{Rational, Sign};
use boxwood_poly::{IntPolynomial, Univariate, Var};

use super::Ball;

/// A polynomial in one variable over the coordinates of a point. Unless it is zero, its leading
/// coefficient does not vanish there.
#[derive(Clone, Debug)]
pub(crate) enum Fiber {
    /// The coefficients are integers.
    Ground(Univariate),
    /// The coefficients, lowest power first, are polynomials in the irrational coordinates.
    Lifted(Vec<IntPolynomial>),
}

impl Fiber {
    pub(super) fn new(coefficients: Vec<IntPolynomial>) -> Self {
        match coefficients.iter().map(IntPolynomial::as_constant).collect() {
            Some(integers) => Self::Ground(Univariate::new(integers)),
            None => Self::Lifted(coefficients),
        }
    }

    pub(crate) fn degree(&self) -> usize {
        match self {
            Self::Ground(polynomial) => polynomial.degree(),
            Self::Lifted(coefficients) => coefficients.len() - 1,
        }
    }

    pub(crate) fn is_zero(&self) -> bool {
        matches!(self, Self::Ground(polynomial) if polynomial.is_zero())
    }

    pub(crate) fn to_sparse(&self, var: Var) -> IntPolynomial {
        match self {
            Self::Ground(polynomial) => polynomial.to_sparse(var),
            Self::Lifted(coefficients) => IntPolynomial::from_coefficients_in(var, coefficients),
        }
    }
}

/// An interval with exactly one root of a polynomial. The root is simple and is not an end.
#[derive(Clone, Debug)]
pub(crate) struct Bracket {
    pub(crate) interval: Ball,
    /// The sign of the polynomial below the root.
    pub(crate) lower_sign: Sign,
}

/// A root of a [`Fiber`]. It is not zero, but it may be rational. It has a meaning only while the
/// coordinates in its fiber keep their values. What is learnt about it is kept in place.
#[derive(Clone, Debug)]
pub(crate) struct Root {
    /// Shared by roots that are known to be equal.
    identity: RefCell<Rc<()>>,
    definition: RefCell<(Rc<Fiber>, Bracket)>,
    /// Holds the root and lies within the bracket.
    enclosure: RefCell<Ball>,
    floats: Cell<Interval>,
}

impl Root {
    pub(crate) fn new(fiber: Rc<Fiber>, bracket: Bracket, enclosure: Ball) -> Self {
        Self {
            identity: RefCell::default(),
            definition: RefCell::new((fiber, bracket)),
            floats: Cell::new(enclosure.to_interval(0)),
            enclosure: RefCell::new(enclosure),
        }
    }

    pub(crate) fn fiber(&self) -> Rc<Fiber> {
        Rc::clone(&self.definition.borrow().0)
    }

    pub(crate) fn bracket(&self) -> Bracket {
        self.definition.borrow().1.clone()
    }

    pub(crate) fn enclosure(&self) -> Ref<'_, Ball> {
        self.enclosure.borrow()
    }

    pub(super) fn narrow(&self, enclosure: Ball) {
        self.floats.set(enclosure.to_interval(0));
        self.enclosure.replace(enclosure);
    }

    pub(super) fn is_known_equal(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.identity.borrow(), &other.identity.borrow())
    }

    /// Remembers that two roots are equal. The more widely shared identity survives.
    pub(super) fn set_equal(&self, other: &Self) {
        let shares = |root: &Self| Rc::strong_count(&root.identity.borrow());
        let (kept, changed) =
            if shares(self) >= shares(other) { (self, other) } else { (other, self) };
        let identity = Rc::clone(&kept.identity.borrow());
        changed.identity.replace(identity);
    }

    /// Replaces the fiber by a divisor that has this root.
    pub(super) fn redefine(&self, divisor: Fiber, lower_sign: Sign) {
        let mut definition = self.definition.borrow_mut();
        definition.0 = Rc::new(divisor);
        definition.1.lower_sign = lower_sign;
    }
}

/// A real number over a point.
#[derive(Clone, Debug)]
pub(crate) enum Real {
    /// The value, and an enclosure of it.
    Rational(Rational, Interval),
    Root(Rc<Root>),
}

impl From<Rational> for Real {
    fn from(value: Rational) -> Self {
        let floats = Interval::from_rational(&value);
        Self::Rational(value, floats)
    }
}

impl Real {
    /// The value, if it is known to be rational.
    pub(crate) fn as_rational(&self) -> Option<&Rational> {
        match self {
            Self::Rational(value, _) => Some(value),
            Self::Root(_) => None,
        }
    }

    pub(crate) fn floats(&self) -> Interval {
        match self {
            Self::Rational(_, floats) => *floats,
            Self::Root(root) => root.floats.get(),
        }
    }

    /// A rational that is not above the value.
    pub(crate) fn lower(&self) -> Rational {
        match self {
            Self::Rational(value, _) => value.clone(),
            Self::Root(root) => root.enclosure().lower(),
        }
    }

    /// A rational that is not below the value.
    pub(crate) fn upper(&self) -> Rational {
        match self {
            Self::Rational(value, _) => value.clone(),
            Self::Root(root) => root.enclosure().upper(),
        }
    }
}
