//! Taylor forms of high order for a term in one variable.
//!
//! With `h = x - c`, the term is `Σ a_k h^k` over `k < n`, plus `h^n` times its `n`-th Taylor
//! coefficient at some point of the range. The `a_k` come from power series at `c` in long
//! intervals, so they stay accurate however much cancels. The last coefficient comes from the same
//! recurrences in plain intervals over the range.
//!
//! If a numerator and its divisor are both exactly zero at `c`, each is divided by `h` first. That
//! shifts their series by one place, also over the range: the `k`-th coefficient of `f(x)/h` is a
//! weighted mean of the `(k+1)`-th coefficients of `f` between `c` and `x`.

use std::ops::{Add, Div, Mul, Neg, Sub};

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{BinaryFunction, Node, Rational, Term, UnaryFunction};
use boxwood_interval::{Interval, LongInterval, Unary};
use rustc_hash::FxHashMap;

use crate::excerpt::Excerpt;

/// The number of coefficients.
const LENGTH: usize = 13;
const BITS: u32 = 256;

trait Scalar:
    Clone
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    fn exactly(value: &Rational) -> Self;
    fn pi() -> Self;
    /// Unbounded unless the function is defined on all of the argument.
    fn apply(&self, function: Unary) -> Self;
    fn range(&self) -> Interval;
    fn is_zero(&self) -> bool;

    fn whole(value: usize) -> Self {
        Self::exactly(&Rational::from(value as i64))
    }
}

impl Scalar for Interval {
    fn exactly(value: &Rational) -> Self {
        Self::from_rational(value)
    }

    fn pi() -> Self {
        Self::PI
    }

    fn apply(&self, function: Unary) -> Self {
        if function.continuity(*self).is_continuous() {
            function.apply(*self)
        } else {
            Self::ENTIRE
        }
    }

    fn range(&self) -> Interval {
        *self
    }

    fn is_zero(&self) -> bool {
        *self == Self::ZERO
    }
}

impl Scalar for LongInterval {
    fn exactly(value: &Rational) -> Self {
        Self::from_rational(value, BITS)
    }

    fn pi() -> Self {
        Self::pi(BITS)
    }

    /// The values that a removable singularity rests on have to be exact.
    fn apply(&self, function: Unary) -> Self {
        use Unary::*;
        match function {
            Exp | Cos | Cosh if self.is_zero() => Self::whole(1),
            Sin | Sinh | Asin | Atan if self.is_zero() => Self::whole(0),
            Ln if (self.clone() - Self::whole(1)).is_zero() => Self::whole(0),
            Sqrt if (self.clone() - Self::whole(1)).is_zero() => Self::whole(1),
            _ => function.apply_long(self),
        }
    }

    fn range(&self) -> Interval {
        self.to_interval()
    }

    fn is_zero(&self) -> bool {
        self.is_exact() && self.contains_zero()
    }
}

/// The first Taylor coefficients of a function.
#[derive(Clone)]
struct Series<S>(Vec<S>);

impl<S: Scalar> Series<S> {
    fn constant(value: S) -> Self {
        let mut coefficients = vec![S::whole(0); LENGTH];
        coefficients[0] = value;
        Self(coefficients)
    }

    fn variable(value: S) -> Self {
        let mut series = Self::constant(value);
        series.0[1] = S::whole(1);
        series
    }

    fn one() -> Self {
        Self::constant(S::whole(1))
    }

    fn neg(&self) -> Self {
        Self(self.0.iter().cloned().map(S::neg).collect())
    }

    fn add(&self, other: &Self) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(a, b)| a.clone() + b.clone()).collect())
    }

    /// `Σ a_j b_(k-j)`, over those `b` that are known so far.
    fn convolve(a: &[S], b: &[S], k: usize) -> S {
        let pairs = b.iter().take(k + 1).enumerate().map(|(j, b)| (&a[k - j], b));
        let pairs = pairs.filter(|(a, b)| !a.is_zero() && !b.is_zero());
        pairs.map(|(a, b)| a.clone() * b.clone()).reduce(S::add).unwrap_or_else(|| S::whole(0))
    }

    fn mul(&self, other: &Self) -> Self {
        let length = self.0.len().min(other.0.len());
        Self((0..length).map(|k| Self::convolve(&self.0, &other.0, k)).collect())
    }

    fn div(&self, other: &Self) -> Self {
        let (mut quotient, inverse) = (Vec::new(), other.0[0].apply(Unary::Recip));
        for k in 0..self.0.len().min(other.0.len()) {
            let rest = self.0[k].clone() - Self::convolve(&other.0, &quotient, k);
            quotient.push(rest * inverse.clone());
        }
        Self(quotient)
    }

    fn power(&self, exponent: u32) -> Self {
        let mut result = match exponent {
            0 => return Self::one(),
            1 => return self.clone(),
            _ => self.mul(self).power(exponent / 2),
        };
        if exponent % 2 == 1 {
            result = result.mul(self);
        } else {
            result.0[0] = self.0[0].apply(Unary::Sqr).apply(Unary::Powi((exponent / 2) as i32));
        }
        result
    }

    fn derivative(&self) -> Vec<S> {
        self.0.iter().enumerate().skip(1).map(|(k, a)| a.clone() * S::whole(k)).collect()
    }

    /// The function whose derivative by this series is `1 / divisor`.
    fn integrate(&self, function: Unary, divisor: &Self) -> Self {
        let slopes = Self(self.derivative()).div(divisor).0.into_iter().enumerate();
        let rest = slopes.map(|(k, slope)| slope / S::whole(k + 1));
        Self([self.0[0].apply(function)].into_iter().chain(rest).collect())
    }

    /// Two functions `f` and `g` with `f' = g` and `g' = f`, or with `g' = -f` if they `oscillate`.
    fn pair(&self, functions: [Unary; 2], oscillate: bool) -> [Self; 2] {
        let [mut f, mut g] = functions.map(|function| vec![self.0[0].apply(function)]);
        let slopes = self.derivative();
        for k in 0..slopes.len() {
            let [next_f, next_g] =
                [&g, &f].map(|s| Self::convolve(&slopes, s, k) / S::whole(k + 1));
            f.push(next_f);
            g.push(if oscillate { -next_g } else { next_g });
        }
        [Self(f), Self(g)]
    }

    fn sqrt(&self) -> Self {
        let mut root = vec![self.0[0].apply(Unary::Sqrt)];
        let inverse = (root[0].clone() * S::whole(2)).apply(Unary::Recip);
        for k in 1..self.0.len() {
            let inner =
                if k < 2 { S::whole(0) } else { Self::convolve(&root[1..], &root[1..], k - 2) };
            root.push((self.0[k].clone() - inner) * inverse.clone());
        }
        Self(root)
    }

    /// `sign` is that of the argument on the whole range, if it has one.
    fn unary(&self, function: UnaryFunction, sign: Option<bool>) -> Option<Self> {
        use UnaryFunction::*;
        let circular = || self.pair([Unary::Sin, Unary::Cos], true);
        let hyperbolic = || self.pair([Unary::Sinh, Unary::Cosh], false);
        let cosine = || Self::one().add(&self.power(2).neg()).sqrt();
        let pick = |[f, g]: [Self; 2]| match function {
            Sin | Sinh | Exp => f,
            Cos | Cosh => g,
            _ => f.div(&g),
        };
        Some(match function {
            Abs => sign.map(|is_positive| if is_positive { self.clone() } else { self.neg() })?,
            Sqrt => self.sqrt(),
            Exp => pick(self.pair([Unary::Exp; 2], false)),
            Log => self.integrate(Unary::Ln, self),
            Sin | Cos | Tan => pick(circular()),
            Sinh | Cosh | Tanh => pick(hyperbolic()),
            Asin => self.integrate(Unary::Asin, &cosine()),
            Acos => self.integrate(Unary::Acos, &cosine().neg()),
            Atan => self.integrate(Unary::Atan, &Self::one().add(&self.power(2))),
            Floor => return None,
        })
    }

    /// `sign` is that of the first operand, and `shift` the zeros that a quotient cancels.
    fn of_node(
        node: Node<'_>,
        operands: &[&Self],
        sign: Option<bool>,
        shift: usize,
    ) -> Option<Self> {
        let fold = |f: fn(&Self, &Self) -> Self| {
            operands[1..].iter().fold(operands[0].clone(), |left, right| f(&left, right))
        };
        let shifted = |at: usize| Self(operands[at].0[shift..].to_vec());
        Some(match node {
            Node::Number(value) => Self::constant(S::exactly(value)),
            Node::Pi => Self::constant(S::pi()),
            Node::Add(_) => fold(Self::add),
            Node::Mul(_) => fold(Self::mul),
            Node::Neg(_) => operands[0].neg(),
            Node::Div(..) => shifted(0).div(&shifted(1)),
            Node::Power(_, exponent @ ..=1024) => operands[0].power(exponent),
            Node::Unary(function, _) => operands[0].unary(function, sign)?,
            Node::Binary(BinaryFunction::Pow, ..) => {
                let logarithm = operands[0].unary(UnaryFunction::Log, sign)?;
                logarithm.mul(operands[1]).unary(UnaryFunction::Exp, None)?
            }
            _ => return None,
        })
    }
}

/// One term's series at the centre and over the range.
struct Form {
    at_centre: Series<LongInterval>,
    over_range: Series<Interval>,
}

impl Form {
    /// Narrows the coefficients over the range by their own Taylor forms, in which less cancels.
    /// The `k`-th is the sum of `binomial(j, k) a_j h^(j-k)`, with the last `a_j` over the range.
    fn narrow(&mut self, offset: Interval) {
        let last = self.over_range.0.len() - 1;
        let mut shifted: Vec<Interval> =
            self.at_centre.0[..last].iter().map(Scalar::range).collect();
        shifted.push(self.over_range.0[last]);
        for k in 1..last {
            let (mut binomial, mut sum) = (1.0, Interval::ZERO);
            for (j, &coefficient) in shifted.iter().enumerate().skip(k) {
                sum += coefficient * binomial * offset.powi((j - k) as i64);
                binomial = binomial * (j + 1) as f64 / (j + 1 - k) as f64;
            }
            self.over_range.0[k] = self.over_range.0[k].intersect(sum);
        }
    }

    /// Every order gives an enclosure, and so does their intersection.
    fn enclose(&self, offset: Interval) -> Interval {
        let (mut known, mut range) = (Interval::ZERO, Interval::ENTIRE);
        for (k, (own, any)) in self.at_centre.0.iter().zip(&self.over_range.0).enumerate() {
            let power = offset.powi(k as i64);
            range = range.intersect(known + *any * power);
            known += own.range() * power;
        }
        range
    }
}

/// Encloses the excerpt's root, a term in one variable, wherever it is defined in `range`. Also
/// returns its value at `centre`, which must be in the range. `None` if it is not smooth there.
pub(crate) fn enclose(
    excerpt: &Excerpt,
    range: Interval,
    centre: &Rational,
    budget: &Budget,
) -> Result<Option<(Interval, Interval)>, Exhausted> {
    let (terms, offset) = (&excerpt.terms, range - Interval::from_rational(centre));
    let mut forms = FxHashMap::<Term, Form>::default();
    for term in terms.reachable(&excerpt.roots) {
        let node = terms.node(term);
        let operands: Vec<&Form> = terms.children(term).iter().map(|t| &forms[t]).collect();
        let is_cheap = matches!(node, Node::Number(_) | Node::Add(_) | Node::Neg(_));
        budget.spend(if is_cheap { 200 } else { 2500 })?;
        let first = operands.first().map_or(Interval::ENTIRE, |form| form.over_range.0[0]);
        let sign = (first.lo() >= 0.0 || first.hi() <= 0.0).then(|| first.lo() >= 0.0);
        let zeros = |form: &&Form| {
            let usable = &form.at_centre.0[..form.at_centre.0.len().saturating_sub(3)];
            usable.iter().take_while(|coefficient| coefficient.is_zero()).count()
        };
        let shift = operands.iter().map(zeros).min().unwrap_or(0);
        let form = match node {
            Node::Variable(_) => {
                Some((Series::variable(Scalar::exactly(centre)), Series::variable(range)))
            }
            _ => {
                let (long, plain): (Vec<_>, Vec<_>) =
                    operands.iter().map(|form| (&form.at_centre, &form.over_range)).unzip();
                Series::of_node(node, &long, sign, shift)
                    .zip(Series::of_node(node, &plain, sign, shift))
            }
        };
        let Some((at_centre, over_range)) = form else { return Ok(None) };
        let is_smooth = |c: &Interval| c.is_bounded() && !c.is_empty();
        let mut form = Form { at_centre, over_range };
        if !form.over_range.0.iter().all(is_smooth) {
            return Ok(None);
        }
        if matches!(node, Node::Add(_) | Node::Div(..)) {
            budget.spend(300)?;
            form.narrow(offset);
        }
        form.over_range.0[0] = form.enclose(offset);
        forms.insert(term, form);
    }
    let root = &forms[&excerpt.roots[0]];
    Ok(Some((root.over_range.0[0], root.at_centre.0[0].range())))
}
