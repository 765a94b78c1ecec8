//! Rust's operators on expressions.

use std::borrow::Borrow;
use std::{iter, ops};

use super::{Expr, IntoExpr};
use crate::{Rational, Terms};

macro_rules! operator {
    ($trait:ident $method:ident, $assign:ident $assign_method:ident, [$($left:ty),*], $kind:ident, $make:expr) => {
        impl<T: IntoExpr> ops::$trait<T> for Expr<'_> {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                self.$kind(other, $make)
            }
        }

        impl<T: IntoExpr> ops::$assign<T> for Expr<'_> {
            fn $assign_method(&mut self, other: T) {
                *self = self.$kind(other, $make);
            }
        }

        $(impl<'c> ops::$trait<Expr<'c>> for $left {
            type Output = Expr<'c>;

            fn $method(self, other: Expr<'c>) -> Expr<'c> {
                self.into_expr(other.context).$kind(other, $make)
            }
        })*
    };
}

operator!(Add add, AddAssign add_assign, [i64, Rational, &Rational], arithmetic, |terms, a, b| terms.add(&[a, b]));
operator!(Sub sub, SubAssign sub_assign, [i64, Rational, &Rational], arithmetic, Terms::sub);
operator!(Mul mul, MulAssign mul_assign, [i64, Rational, &Rational], arithmetic, |terms, a, b| terms.mul(&[a, b]));
operator!(Div div, DivAssign div_assign, [i64, Rational, &Rational], arithmetic, Terms::div);
operator!(BitAnd bitand, BitAndAssign bitand_assign, [bool], logic, |terms, a, b| terms.and(&[a, b]));
operator!(BitOr bitor, BitOrAssign bitor_assign, [bool], logic, |terms, a, b| terms.or(&[a, b]));

impl ops::Neg for Expr<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        let operand = self.context.quantity(self);
        self.context.build(|terms| terms.neg(operand))
    }
}

impl ops::Not for Expr<'_> {
    type Output = Self;

    fn not(self) -> Self {
        let operand = self.context.formula(self);
        self.context.build(|terms| terms.not(operand))
    }
}

macro_rules! fold {
    ($trait:ident $method:ident) => {
        /// # Panics
        #[doc = concat!(
                    "If there is no operand, and so no context. [`Context::", stringify!($method),
                    "`](crate::Context::", stringify!($method), ") takes any number of them."
                )]
        impl<'c, T: Borrow<Expr<'c>>> iter::$trait<T> for Expr<'c> {
            fn $method<I: Iterator<Item = T>>(operands: I) -> Self {
                let operands: Vec<Self> = operands.map(|operand| *operand.borrow()).collect();
                let hint = concat!("no operand: use `Context::", stringify!($method), "`");
                operands.first().expect(hint).context.$method(&operands)
            }
        }
    };
}

fold!(Sum sum);
fold!(Product product);
