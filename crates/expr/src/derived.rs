//! Functions that are written with the elementary ones, so that every engine knows them.

use boxwood_num::{Rational, Relation};

use crate::{BinaryFunction, Term, Terms, UnaryFunction};

/// The largest whole logarithm that is recognised when a term is built: that of any double.
const LARGEST_FOLDED_LOGARITHM: u32 = 1100;

/// A real function of one argument that abbreviates a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DerivedFunction {
    /// log(x) / log(2).
    Log2,
    /// log(x) / log(10).
    Log10,
    /// exp(x) - 1.
    Expm1,
    /// log(x + 1).
    Log1p,
    /// The real cube root: x^(1/3) for x >= 0, and -((-x)^(1/3)) otherwise.
    Cbrt,
    /// 1 / cos(x). At a pole it is a division by zero, as in cvc5.
    Sec,
    /// 1 / sin(x). At a pole it is a division by zero.
    Csc,
    /// cos(x) / sin(x). At a pole it is a division by zero.
    Cot,
    /// acos(x^-1), defined for |x| >= 1.
    Asec,
    /// asin(x^-1), defined for |x| >= 1.
    Acsc,
    /// pi/2 - atan(x), which is continuous and lies in (0, pi).
    Acot,
}

impl Terms {
    /// The term that `function` of `x` abbreviates.
    pub fn derived(&mut self, function: DerivedFunction, x: Term) -> Term {
        use DerivedFunction::*;
        use UnaryFunction::{Acos, Asin, Atan, Cos, Exp, Log, Sin};
        match function {
            Log2 => self.logarithm(2, x),
            Log10 => self.logarithm(10, x),
            Expm1 => {
                let summands = [self.unary(Exp, x), self.number(-1)];
                self.add(&summands)
            }
            Log1p => {
                let one = self.number(1);
                let successor = self.add(&[x, one]);
                self.unary(Log, successor)
            }
            Cbrt => {
                let (zero, third) = (self.number(0), self.number(Rational::ratio(1, 3)));
                let is_natural = self.compare(Relation::GreaterEqual, x, zero);
                let [root, mirrored] =
                    [x, self.neg(x)].map(|base| self.binary(BinaryFunction::Pow, base, third));
                let mirrored = self.neg(mirrored);
                self.ite(is_natural, root, mirrored)
            }
            Sec | Csc | Cot => {
                let dividend = if function == Cot { self.unary(Cos, x) } else { self.number(1) };
                let divisor = self.unary(if function == Sec { Cos } else { Sin }, x);
                self.div(dividend, divisor)
            }
            Asec | Acsc => {
                let minus_one = self.number(-1);
                let reciprocal = self.binary(BinaryFunction::Pow, x, minus_one);
                self.unary(if function == Asec { Acos } else { Asin }, reciprocal)
            }
            Acot => {
                let factors = [self.number(Rational::ratio(1, 2)), self.pi()];
                let (right_angle, angle) = (self.mul(&factors), self.unary(Atan, x));
                self.sub(right_angle, angle)
            }
        }
    }

    fn logarithm(&mut self, base: i64, x: Term) -> Term {
        if let Some(whole) = self.as_number(x).and_then(|value| whole_logarithm(base, value)) {
            return self.number(whole);
        }
        let [dividend, divisor] = [x, self.number(base)].map(|t| self.unary(UnaryFunction::Log, t));
        self.div(dividend, divisor)
    }
}

fn whole_logarithm(base: i64, x: &Rational) -> Option<i64> {
    if !x.is_positive() {
        return None;
    }
    let (sign, target) = if x.is_integer() { (1, x.clone()) } else { (-1, x.recip()) };
    let base = Rational::from(base);
    let powers = std::iter::successors(Some(Rational::one()), |power| Some(power * &base));
    let mut below = powers.take_while(|power| *power <= target).zip(0..=LARGEST_FOLDED_LOGARITHM);
    below.find(|(power, _)| *power == target).map(|(_, exponent)| sign * i64::from(exponent))
}
