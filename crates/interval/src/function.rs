//! Functions as values, for callers that interpret expressions: range, continuity and reverse.

use crate::reverse::both_or_neither;
use crate::{Interval, LongInterval};

/// How a function behaves on the whole of its input. The weakest of the steps of an expression,
/// by [`Ord::min`], holds for the expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Continuity {
    /// It may be undefined at some point, or the input is empty.
    Partial,
    /// It is defined at every point, but may jump.
    Defined,
    /// It is defined at every point, and its restriction to the input is continuous.
    Continuous,
}

impl Continuity {
    fn of(defined: bool, jumps: bool) -> Self {
        match (defined, jumps) {
            (false, _) => Self::Partial,
            (true, true) => Self::Defined,
            (true, false) => Self::Continuous,
        }
    }

    /// Whether the function is defined at every point.
    pub fn is_defined(self) -> bool {
        self >= Self::Defined
    }

    /// Whether the function is defined at every point and continuous.
    pub fn is_continuous(self) -> bool {
        self >= Self::Continuous
    }
}

macro_rules! unary_functions {
    ($($Variant:ident $method:ident,)+) => {
        /// A function of one argument.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Unary {
            $(#[doc = concat!("[`Interval::", stringify!($method), "`].")] $Variant,)+
            /// [`Interval::powi`] with this exponent.
            Powi(i32),
            /// [`Interval::root`] of this degree.
            Root(u32),
        }

        impl Unary {
            /// The functions that have no parameter.
            #[doc(hidden)]
            pub const PLAIN: &[Self] = &[$(Self::$Variant),+];

            /// Encloses the values on `x`.
            #[inline]
            pub fn apply(self, x: Interval) -> Interval {
                match self {
                    $(Self::$Variant => x.$method(),)+
                    Self::Powi(n) => x.powi(n),
                    Self::Root(n) => x.root(n),
                }
            }

            /// Encloses the values on `x`, at its precision.
            pub fn apply_long(self, x: &LongInterval) -> LongInterval {
                match self {
                    $(Self::$Variant => x.$method(),)+
                    Self::Powi(n) => x.powi(n.into()),
                    Self::Root(n) => x.root(n),
                }
            }
        }
    };
}

unary_functions! {
    Abs abs, Recip recip, Sqr sqr, Sqrt sqrt,
    Exp exp, Exp2 exp2, Exp10 exp10, ExpM1 exp_m1, Ln ln, Log2 log2, Log10 log10, Ln1p ln_1p,
    Sin sin, Cos cos, Tan tan, Asin asin, Acos acos, Atan atan,
    Sinh sinh, Cosh cosh, Tanh tanh, Asinh asinh, Acosh acosh, Atanh atanh,
    Signum signum, Floor floor, Ceil ceil, Trunc trunc, Round round, RoundTiesEven round_ties_even,
    Erf erf,
}

impl Unary {
    /// Whether the function is defined, and continuous, on all of `x`.
    pub fn continuity(self, x: Interval) -> Continuity {
        let defined = match self {
            Self::Recip | Self::Powi(..0) => !x.contains(0.0),
            Self::Sqrt => x.lo >= 0.0,
            Self::Root(n) => n % 2 == 1 || (n > 0 && x.lo >= 0.0),
            Self::Ln | Self::Log2 | Self::Log10 => x.lo > 0.0,
            Self::Ln1p => x.lo > -1.0,
            Self::Tan => !x.contains_tan_pole(),
            Self::Asin | Self::Acos => x.mag() <= 1.0,
            Self::Acosh => x.lo >= 1.0,
            Self::Atanh => x.mag() < 1.0,
            _ => true,
        };
        Continuity::of(defined && !x.is_empty(), self.is_step() && !self.apply(x).is_point())
    }

    /// Whether the function is piecewise constant.
    pub(crate) fn is_step(self) -> bool {
        use Unary::{Ceil, Floor, Round, RoundTiesEven, Signum, Trunc};
        matches!(self, Signum | Floor | Ceil | Trunc | Round | RoundTiesEven)
    }

    /// Encloses the members of `x` at which the function is defined and lies in `value`.
    pub fn reverse(self, value: Interval, x: Interval) -> Interval {
        let non_negative = value.intersect(Interval::NON_NEGATIVE);
        let half_turn = Interval::FRAC_PI_2.hull(-Interval::FRAC_PI_2);
        x.intersect(match self {
            Self::Abs => value.abs_rev(x),
            Self::Recip => Interval::ONE.mul_rev(value, x),
            Self::Sqr => value.sqr_rev(x),
            Self::Sqrt => non_negative.sqr(),
            Self::Powi(n) => value.powi_rev(n, x),
            Self::Root(0) => Interval::EMPTY,
            Self::Root(n) => if n % 2 == 0 { non_negative } else { value }.powi(n),
            Self::Exp => value.ln(),
            Self::Exp2 => value.log2(),
            Self::Exp10 => value.log10(),
            Self::ExpM1 => value.ln_1p(),
            Self::Ln => value.exp(),
            Self::Log2 => value.exp2(),
            Self::Log10 => value.exp10(),
            Self::Ln1p => value.exp_m1(),
            Self::Sin => value.sin_rev(x),
            Self::Cos => value.cos_rev(x),
            Self::Tan => value.tan_rev(x),
            Self::Asin => value.intersect(half_turn).sin(),
            Self::Acos => non_negative.intersect(Interval::PI.and_below()).cos(),
            Self::Atan => tangent_of_principal(value.intersect(half_turn)),
            Self::Sinh => value.asinh(),
            Self::Cosh => value.cosh_rev(x),
            Self::Tanh => value.atanh(),
            Self::Asinh => value.sinh(),
            Self::Acosh => non_negative.cosh(),
            Self::Atanh => value.tanh(),
            Self::Erf => value.erf_rev(x),
            Self::Signum => signs_rev(value),
            Self::Floor => value.floor_rev(x),
            Self::Ceil => -(-value).floor_rev(-x),
            Self::Trunc => value.integers() + Interval::UNIT,
            Self::Round | Self::RoundTiesEven => value.integers() + Interval::new(-0.5, 0.5),
        })
    }
}

/// The tangents of the members of `angle` strictly between -π/2 and π/2.
fn tangent_of_principal(angle: Interval) -> Interval {
    if angle.is_empty() {
        return angle;
    }
    let inside = Interval::FRAC_PI_2.lo;
    let upper = |end: f64| {
        if end > inside { f64::INFINITY } else { Interval::point(end.max(-inside)).tan().hi }
    };
    Interval::new(-upper(-angle.lo), upper(angle.hi))
}

/// The hull of the numbers whose sign is in `signs`.
fn signs_rev(signs: Interval) -> Interval {
    [(-1.0, Interval::NON_POSITIVE), (0.0, Interval::ZERO), (1.0, Interval::NON_NEGATIVE)]
        .into_iter()
        .filter(|&(sign, _)| signs.contains(sign))
        .fold(Interval::EMPTY, |hull, (_, numbers)| hull.hull(numbers))
}

/// A function of two arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Binary {
    /// `a + b`.
    Add,
    /// `a - b`.
    Sub,
    /// `a * b`.
    Mul,
    /// `a / b`, undefined where `b = 0`.
    Div,
    /// [`Interval::pow`].
    Pow,
    /// [`Interval::powf`].
    Powf,
    /// [`Interval::min`].
    Min,
    /// [`Interval::max`].
    Max,
    /// [`Interval::atan2`]: the angle of the point (b, a).
    Atan2,
    /// [`Interval::hypot`].
    Hypot,
}

impl Binary {
    /// Encloses the values on the box.
    #[inline]
    pub fn apply(self, a: Interval, b: Interval) -> Interval {
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div => a / b,
            Self::Pow => a.pow(b),
            Self::Powf => a.powf(b),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Atan2 => a.atan2(b),
            Self::Hypot => a.hypot(b),
        }
    }

    /// Encloses the values on the box, at the greater precision of its sides.
    pub fn apply_long(self, a: &LongInterval, b: &LongInterval) -> LongInterval {
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div => a / b,
            Self::Pow => a.pow(b),
            Self::Powf => a.powf(b),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Atan2 => a.atan2(b),
            Self::Hypot => a.hypot(b),
        }
    }

    /// Whether the function is defined, and continuous, on the whole box.
    pub fn continuity(self, a: Interval, b: Interval) -> Continuity {
        let (defined, jumps) = match self {
            Self::Div => (!b.contains(0.0), false),
            Self::Pow if b.is_point() && b.lo.fract() == 0.0 => {
                (b.lo >= 0.0 || !a.contains(0.0), false)
            }
            // 0^y falls from 1 to 0 as y leaves zero.
            Self::Pow if a.lo == 0.0 && b.lo == 0.0 => (true, true),
            Self::Pow | Self::Powf => (a.lo > 0.0 || (a.lo == 0.0 && b.lo > 0.0), false),
            Self::Atan2 => (!(a.contains(0.0) && b.contains(0.0)), a.crosses_atan2_cut(b)),
            _ => (true, false),
        };
        Continuity::of(defined && !a.is_empty() && !b.is_empty(), jumps)
    }

    /// Encloses the points of the box at which the function is defined and lies in `value`.
    pub fn reverse(self, value: Interval, a: Interval, b: Interval) -> (Interval, Interval) {
        let (a, b) = match self {
            Self::Add => (a.intersect(value - b), b.intersect(value - a)),
            Self::Sub => (a.intersect(value + b), b.intersect(a - value)),
            Self::Mul => (value.mul_rev(b, a), value.mul_rev(a, b)),
            Self::Div => (a.intersect(value * b), a.mul_rev(value, b)),
            Self::Pow => value.pow_rev(a, b),
            Self::Powf => (value.powf_base_rev(b, a), value.powf_exponent_rev(a, b)),
            Self::Min => (value.min_rev(b, a), value.min_rev(a, b)),
            Self::Max => (value.max_rev(b, a), value.max_rev(a, b)),
            Self::Atan2 => value.atan2_rev(a, b),
            Self::Hypot => {
                let square = value.intersect(Interval::NON_NEGATIVE).sqr();
                ((square - b.sqr()).sqr_rev(a), (square - a.sqr()).sqr_rev(b))
            }
        };
        both_or_neither(a, b)
    }
}
