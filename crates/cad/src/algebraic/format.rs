//! Printing algebraic numbers.

use std::fmt;

use boxwood_num::{Integer, Rational, Sign};

use super::Algebraic;

impl Algebraic {
    /// The decimal expansion, cut off after `digits` places. Every digit shown is right.
    pub fn to_decimal(&self, digits: u32) -> String {
        let negative = self.sign() == Sign::Negative;
        let scale = Integer::from(10).pow(digits);
        let factor = Rational::from(if negative { -scale } else { scale });
        let places = digits as usize;
        let mut text = self.floor_of_multiple(&factor).to_string();
        text.insert_str(0, &"0".repeat((places + 1).saturating_sub(text.len())));
        if places > 0 {
            text.insert(text.len() - places, '.');
        }
        if negative { format!("-{text}") } else { text }
    }
}

/// A rational as a fraction, and any other number as `root(POLYNOMIAL, INDEX)`.
impl fmt::Display for Algebraic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.as_rational() {
            Some(value) => write!(f, "{value}"),
            None => write!(f, "root({}, {})", self.polynomial(), self.root_index()),
        }
    }
}

impl fmt::Debug for Algebraic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
