//! Values as SMT-LIB writes them, and as z3 does where the standard is silent.

pub(crate) mod model;

use boxwood::syntax::smtlib::print_number;
use boxwood::{Algebraic, Interval, Rational, Sort, Value};

use super::printable_bounds;

/// A value of `sort`: exactly, or as a decimal with at most `places` places.
pub(crate) fn value(value: &Value, sort: Sort, places: Option<u32>) -> String {
    match (value, places) {
        (Value::Boolean(truth), _) => truth.to_string(),
        (Value::Number(number), Some(places)) if sort != Sort::Int => decimal(number, places),
        (Value::Number(number), _) => exact(number, sort),
        (Value::Enclosure(bounds), _) => interval(*bounds),
        _ => interval(Interval::ENTIRE),
    }
}

/// Items between brackets.
pub(crate) fn list<T: AsRef<str>>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    let items: Vec<T> = items.into_iter().collect();
    format!("({})", items.iter().map(T::as_ref).collect::<Vec<_>>().join(separator))
}

pub(crate) fn exact(number: &Algebraic, sort: Sort) -> String {
    if let Some(rational) = number.as_rational() {
        return print_number(rational, sort);
    }
    let polynomial = number.polynomial();
    let present = polynomial.coefficients().iter().enumerate().rev().filter(|(_, c)| !c.is_zero());
    let monomials = present.map(|(degree, coefficient)| {
        let factor = print_number(&coefficient.into(), Sort::Int);
        let power = if degree == 1 { "x".into() } else { format!("(^ x {degree})") };
        match degree {
            0 => factor,
            _ if coefficient.is_one() => power,
            _ => format!("(* {factor} {power})"),
        }
    });
    format!("(root-obj (+ {}) {})", monomials.collect::<Vec<_>>().join(" "), number.root_index())
}

/// A decimal, which ends in `?` if it is cut short.
fn decimal(number: &Algebraic, places: u32) -> String {
    let digits = number.to_decimal(places);
    if digits.parse::<Rational>().ok().as_ref() != number.as_rational() {
        return signed(&format!("{digits}?"));
    }
    let (whole, fraction) = digits.split_once('.').unwrap_or((&digits, ""));
    signed(&format!("{whole}.{:0<1}", fraction.trim_end_matches('0')))
}

/// `(interval LOWER UPPER)`, or just the number if they are equal.
pub(crate) fn interval(bounds: Interval) -> String {
    match printable_bounds(bounds).map(float) {
        [lower, upper] if lower == upper => lower,
        [lower, upper] => format!("(interval {lower} {upper})"),
    }
}

pub(crate) fn float(value: f64) -> String {
    match value {
        f64::INFINITY => "oo".into(),
        f64::NEG_INFINITY => "(* (- 1) oo)".into(),
        _ if value.fract() == 0.0 => signed(&format!("{value}.0")),
        _ => signed(&value.to_string()),
    }
}

fn signed(number: &str) -> String {
    number.strip_prefix('-').map_or_else(|| number.into(), |magnitude| format!("(- {magnitude})"))
}
