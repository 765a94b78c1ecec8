//! Derives the forms of an operator on owned values from those on references.

/// From `&T op &T` and `T op= &T`, implements the other four forms.
macro_rules! owned_forms {
    ($type:ty, $op:ident, $method:ident, $assign:ident, $assign_method:ident) => {
        impl std::ops::$op<&$type> for $type {
            type Output = $type;
            #[inline]
            fn $method(mut self, other: &$type) -> $type {
                std::ops::$assign::$assign_method(&mut self, other);
                self
            }
        }

        impl std::ops::$op<$type> for $type {
            type Output = $type;
            #[inline]
            fn $method(self, other: $type) -> $type {
                std::ops::$op::$method(self, &other)
            }
        }

        impl std::ops::$op<$type> for &$type {
            type Output = $type;
            #[inline]
            fn $method(self, other: $type) -> $type {
                std::ops::$op::$method(self, &other)
            }
        }

        impl std::ops::$assign<$type> for $type {
            #[inline]
            fn $assign_method(&mut self, other: $type) {
                std::ops::$assign::$assign_method(self, &other);
            }
        }
    };
}

/// Implements `Sum` and `Product` over values and references.
macro_rules! folds {
    ($type:ty) => {
        impl<T: std::borrow::Borrow<$type>> std::iter::Sum<T> for $type {
            fn sum<I: Iterator<Item = T>>(items: I) -> Self {
                items.fold(Self::zero(), |sum, item| sum + item.borrow())
            }
        }

        impl<T: std::borrow::Borrow<$type>> std::iter::Product<T> for $type {
            fn product<I: Iterator<Item = T>>(items: I) -> Self {
                items.fold(Self::one(), |product, item| product * item.borrow())
            }
        }
    };
}

pub(crate) use {folds, owned_forms};
