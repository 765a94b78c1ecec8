//! Evaluation of a scheme over numbers, enclosures, and builders of other programs.

use std::marker::PhantomData;
use std::ops::{Add, Mul};

use boxwood_interval::batch::{Builder, Program, Value};
use boxwood_interval::{AffineForm, Binary, ExactInterval, Interval, MidRad, Unary};
use boxwood_num::Rational;
use boxwood_poly::Var;

use crate::Scheme;
use crate::scheme::Step;

/// A coefficient, with its enclosure computed once.
#[derive(Clone, Debug)]
pub struct Coefficient {
    exact: Rational,
    enclosure: Interval,
    nearest: f64,
}

impl Coefficient {
    pub(crate) fn new(exact: Rational) -> Self {
        let enclosure = Interval::from_rational(&exact);
        let nearest = if enclosure.is_point() { enclosure.lo() } else { exact.to_f64() };
        Self { exact, enclosure, nearest }
    }

    /// Its value.
    pub fn exact(&self) -> &Rational {
        &self.exact
    }

    /// The tightest interval around it.
    #[inline]
    pub fn enclosure(&self) -> Interval {
        self.enclosure
    }
}

/// A type that a scheme can be evaluated over.
pub trait Number: Add<Output = Self> + Mul<Output = Self> + Sized {
    /// The coefficient, or an enclosure of it.
    fn constant(coefficient: &Coefficient) -> Self;
    /// A power with an exponent of at least 2.
    fn power(self, exponent: u32) -> Self;
}

macro_rules! numbers {
    ($(impl$([$($generics:tt)+])? for $Type:ty: |$c:ident| $constant:expr, |$x:ident, $e:ident| $power:expr;)+) => {$(
        impl$(<$($generics)+>)? Number for $Type {
            #[inline]
            fn constant($c: &Coefficient) -> Self {
                $constant
            }

            #[inline]
            fn power(self, $e: u32) -> Self {
                let $x = self;
                $power
            }
        }
    )+};
}

numbers! {
    impl for f64: |c| c.nearest, |x, e| i32::try_from(e).map_or_else(|_| x.powf(e.into()), |e| x.powi(e));
    impl for Rational: |c| c.exact.clone(), |x, e| x.pow(e);
    impl for Interval: |c| c.enclosure, |x, e| x.powi(e);
    impl for ExactInterval: |c| Self::point(c.exact.clone()), |x, e| x.powi(e);
    impl for MidRad: |c| Self::enclosing(c.enclosure), |x, e| x.powi(e);
    impl[const S: bool] for AffineForm<S>: |c| Self::constant(c.enclosure),
        |x, e| i32::try_from(e).map_or_else(|_| Self::constant(x.range().powi(e)), |e| x.apply(Unary::Powi(e)));
}

/// Receives the operations of a scheme, to compile it to terms, a tape or code. See [`Scheme::fold`].
pub trait Algebra {
    /// The result of an operation.
    type Value;

    /// A coefficient.
    fn constant(&mut self, coefficient: &Coefficient) -> Self::Value;
    /// A variable raised to an exponent of at least 1.
    fn power(&mut self, var: Var, exponent: u32) -> Self::Value;
    /// `a + b`.
    fn add(&mut self, a: Self::Value, b: Self::Value) -> Self::Value;
    /// `a * b`.
    fn mul(&mut self, a: Self::Value, b: Self::Value) -> Self::Value;
}

struct Assignment<N, F>(F, PhantomData<N>);

impl<N: Number, F: FnMut(Var) -> N> Algebra for Assignment<N, F> {
    type Value = N;

    #[inline]
    fn constant(&mut self, coefficient: &Coefficient) -> N {
        N::constant(coefficient)
    }

    #[inline]
    fn power(&mut self, var: Var, exponent: u32) -> N {
        let base = self.0(var);
        if exponent == 1 { base } else { base.power(exponent) }
    }

    #[inline]
    fn add(&mut self, a: N, b: N) -> N {
        a + b
    }

    #[inline]
    fn mul(&mut self, a: N, b: N) -> N {
        a * b
    }
}

/// A variable is the input with its index.
impl Algebra for Builder {
    type Value = Value;

    fn constant(&mut self, coefficient: &Coefficient) -> Value {
        self.constant(coefficient.enclosure)
    }

    fn power(&mut self, var: Var, exponent: u32) -> Value {
        let base = self.input(var.index());
        match i32::try_from(exponent) {
            Ok(1) => base,
            Ok(exponent) => self.unary(Unary::Powi(exponent), base),
            Err(_) => {
                let exponent = self.constant(Interval::point(exponent.into()));
                self.binary(Binary::Pow, base, exponent)
            }
        }
    }

    fn add(&mut self, a: Value, b: Value) -> Value {
        self.binary(Binary::Add, a, b)
    }

    fn mul(&mut self, a: Value, b: Value) -> Value {
        self.binary(Binary::Mul, a, b)
    }
}

impl Scheme {
    /// The value where each variable is `value(variable)`. This allocates only if `N` does.
    #[inline]
    pub fn evaluate<N: Number>(&self, value: impl FnMut(Var) -> N) -> N {
        self.fold(&mut Assignment(value, PhantomData))
    }

    /// Hands the operations to `algebra`, operands first, and returns the last result.
    #[inline]
    pub fn fold<A: Algebra>(&self, algebra: &mut A) -> A::Value {
        self.fold_chain(&self.steps, algebra)
    }

    /// A tape that evaluates the scheme on many boxes at once, each indexed by [`Var::index`]. To put
    /// several schemes on one tape, [`fold`](Self::fold) them into one [`Builder`].
    pub fn compile(&self) -> Program {
        let mut builder = Builder::new();
        let output = self.fold(&mut builder);
        builder.finish(&[output])
    }

    fn fold_chain<A: Algebra>(&self, steps: &[Step], algebra: &mut A) -> A::Value {
        let mut value = match steps[0] {
            Step::Constant(index) => algebra.constant(&self.coefficients[index]),
            Step::Power(var, exponent) if self.simplified => algebra.power(var, exponent),
            Step::Power(var, exponent) => {
                let first = algebra.power(var, 1);
                multiply_repeatedly(first, var, exponent - 1, algebra)
            }
            Step::Nested(_) => unreachable!("a chain starts with a term"),
        };
        let mut rest = &steps[1..];
        while let [step, following @ ..] = rest {
            rest = following;
            value = match *step {
                Step::Constant(index) => {
                    let constant = algebra.constant(&self.coefficients[index]);
                    algebra.add(value, constant)
                }
                Step::Power(var, exponent) if self.simplified => {
                    let power = algebra.power(var, exponent);
                    algebra.mul(value, power)
                }
                Step::Power(var, exponent) => multiply_repeatedly(value, var, exponent, algebra),
                Step::Nested(length) => {
                    rest = &following[length..];
                    let addend = self.fold_chain(&following[..length], algebra);
                    algebra.add(value, addend)
                }
            };
        }
        value
    }
}

fn multiply_repeatedly<A: Algebra>(
    value: A::Value,
    var: Var,
    times: u32,
    algebra: &mut A,
) -> A::Value {
    (0..times).fold(value, |value, _| {
        let factor = algebra.power(var, 1);
        algebra.mul(value, factor)
    })
}
