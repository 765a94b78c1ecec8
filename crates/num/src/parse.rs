//! Reading numbers from text.

use std::fmt;
use std::str::FromStr;

use crate::{Integer, Rational, big};

/// The largest decimal exponent that is read. Without a limit, a dozen characters could ask for
/// more memory than there is.
const MAX_EXPONENT: u32 = 100_000;

/// Why a text is not a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ParseError {
    /// A digit is missing, or there is something else in its place.
    InvalidDigit,
    /// A fraction has the denominator 0.
    ZeroDenominator,
    /// The decimal exponent is beyond ±100,000.
    ExponentTooLarge,
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::InvalidDigit => f.write_str("expected a digit"),
            Self::ZeroDenominator => f.write_str("the denominator is zero"),
            Self::ExponentTooLarge => {
                write!(f, "the exponent is beyond the limit of {MAX_EXPONENT}")
            }
        }
    }
}

impl std::error::Error for ParseError {}

/// Whether the text starts with a minus, and what follows the sign.
fn split_sign(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['-', '+']).unwrap_or(text))
}

fn magnitude(digits: &str, radix: u32) -> Result<Integer, ParseError> {
    if !(2..=36).contains(&radix) || digits.is_empty() || !digits.chars().all(|c| c.is_digit(radix))
    {
        return Err(ParseError::InvalidDigit);
    }
    match i64::from_str_radix(digits, radix) {
        Ok(value) => Ok(value.into()),
        Err(_) => {
            big::from_digits(digits, radix).map(Integer::from_big).ok_or(ParseError::InvalidDigit)
        }
    }
}

impl Integer {
    /// Reads an optional sign and digits in a base from 2 to 36.
    pub fn from_str_radix(text: &str, radix: u32) -> Result<Self, ParseError> {
        let (negative, digits) = split_sign(text);
        magnitude(digits, radix).map(|value| if negative { -value } else { value })
    }
}

impl FromStr for Integer {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        Self::from_str_radix(text, 10)
    }
}

fn decimal(text: &str) -> Result<Rational, ParseError> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = if fraction.is_empty() {
        magnitude(whole, 10)?
    } else {
        magnitude(&[whole, fraction].concat(), 10)?
    };
    let exponent = (exponent.parse::<Integer>()?.to_i64())
        .filter(|exponent| exponent.unsigned_abs() <= u64::from(MAX_EXPONENT))
        .ok_or(ParseError::ExponentTooLarge)?
        - fraction.len() as i64;
    let places = u32::try_from(exponent.unsigned_abs()).or(Err(ParseError::ExponentTooLarge))?;
    let scale = Integer::from(10).pow(places);
    Ok(if exponent >= 0 { (digits * scale).into() } else { Rational::new(digits, scale) })
}

impl FromStr for Rational {
    type Err = ParseError;

    /// Reads `-3`, `-3/4`, `0.75`, `2.`, `.5` or `7.5e-1`, exactly.
    fn from_str(text: &str) -> Result<Self, ParseError> {
        let (negative, text) = split_sign(text);
        let value = match text.split_once('/') {
            None => decimal(text)?,
            Some((numerator, denominator)) => match magnitude(denominator, 10)? {
                denominator if denominator.is_zero() => return Err(ParseError::ZeroDenominator),
                denominator => Self::new(magnitude(numerator, 10)?, denominator),
            },
        };
        Ok(if negative { -value } else { value })
    }
}
