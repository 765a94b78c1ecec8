//! A certificate as its users see it: a list of answers, to store and to check.

use std::fmt;
use std::io::Read;

use boxwood_num::Rational;
use serde::{Deserialize, Serialize};

use crate::error::ensure;
use crate::format::{self, Claim, VERSION};
use crate::{Error, Fault, limits};

/// Evidence for each check of a problem, in order.
#[derive(Clone, Debug)]
pub struct Certificate {
    checks: Vec<Check>,
}

/// The answer to one check, with its evidence.
#[derive(Clone, Debug)]
pub struct Check {
    pub(crate) written: format::Check,
    /// The version by whose rules it is checked.
    pub(crate) version: u64,
}

/// What a [`Check`] claims. Only [`check`](crate::check) tells whether it is proved.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// The assertions have a solution.
    Sat,
    /// The assertions, loosened by the statement's precision, have a solution.
    DeltaSat,
    /// The assertions have no solution.
    Unsat,
    /// The optimum lies between two numbers.
    #[non_exhaustive]
    Optimum {
        /// Some solution is at least as good as this.
        attained: Rational,
        /// No solution is better than this.
        bound: Rational,
    },
    /// The objective improves without end.
    Unbounded,
    /// A polyhedron holds every solution.
    #[non_exhaustive]
    Polyhedron {
        /// The number of its faces.
        faces: usize,
    },
    /// The solutions are exactly one in each of some disjoint boxes.
    #[non_exhaustive]
    Roots {
        /// The names of the variables.
        variables: Vec<String>,
        /// For each box, the lower and upper end of each variable.
        boxes: Vec<Vec<[Rational; 2]>>,
    },
    /// Nothing is claimed.
    Unproved,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Document<C> {
    version: u64,
    checks: Vec<C>,
}

impl Certificate {
    /// The certificate for a problem with these checks.
    pub fn new(checks: Vec<Check>) -> Self {
        Self { checks }
    }

    /// Its checks.
    pub fn checks(&self) -> &[Check] {
        &self.checks
    }

    /// Reads a certificate of this or any earlier version.
    pub fn from_json(json: impl AsRef<[u8]>) -> Result<Self, Error> {
        /// Read first, so that a later format is refused by its version and not by a new field.
        #[derive(Deserialize)]
        struct Header {
            version: u64,
        }
        let json = json.as_ref();
        ensure(json.len() <= limits::MAX_BYTES, Fault::Limit("bytes"))?;
        let json = json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json);
        let malformed = |error: serde_json::Error| Fault::Malformed(error.to_string());
        let Header { version } = serde_json::from_slice(json).map_err(malformed)?;
        ensure((1..=VERSION).contains(&version), Fault::Version(version))?;
        let Document { checks, .. } = serde_json::from_slice(json).map_err(malformed)?;
        let checks: Vec<_> = checks.into_iter().map(|written| Check { written, version }).collect();
        let fits = checks.iter().all(|check| check.written.least_version() <= version);
        ensure(fits, Fault::Malformed(format!("it has parts that version {version} lacks")))?;
        Ok(Self::new(checks))
    }

    /// Like [`from_json`](Self::from_json). It stops reading at the limit on size.
    pub fn from_reader(reader: impl Read) -> Result<Self, Error> {
        let mut json = Vec::new();
        let read = reader.take(limits::MAX_BYTES as u64 + 1).read_to_end(&mut json);
        read.map_err(|error| Fault::Unreadable(error.to_string()))?;
        Self::from_json(json)
    }

    /// The certificate on one line, in the lowest version that suffices.
    pub fn to_json(&self) -> String {
        let checks = self.checks.iter().map(|check| &check.written).collect();
        let version = self.checks.iter().map(|check| check.version).max().unwrap_or(1);
        serde_json::to_string(&Document { version, checks }).expect("every part has a JSON form")
    }
}

impl Check {
    /// What it claims.
    pub fn answer(&self) -> Answer {
        match &self.written.claim {
            Claim::Sat(_) => Answer::Sat,
            Claim::DeltaSat(_) => Answer::DeltaSat,
            Claim::Unsat(_) => Answer::Unsat,
            Claim::Optimum { attained, bound, .. } => {
                Answer::Optimum { attained: (&attained.0).into(), bound: (&bound.0).into() }
            }
            Claim::Unbounded { .. } => Answer::Unbounded,
            Claim::Implies { faces, .. } => Answer::Polyhedron { faces: faces.len() },
            Claim::Roots { variables, boxes, .. } => {
                let name = |&id: &usize| match self.written.terms.get(id) {
                    Some(format::Term::Variable(name, _)) => name.clone(),
                    _ => String::new(),
                };
                let ends = |(centre, radius): &(format::Number, format::Number)| {
                    [&centre.0 - &radius.0, &centre.0 + &radius.0].map(Rational::from)
                };
                let boxes = boxes.iter().map(|root| root.axes.iter().map(ends).collect()).collect();
                Answer::Roots { variables: variables.iter().map(name).collect(), boxes }
            }
            Claim::Unproved(_) => Answer::Unproved,
        }
    }
}

/// The number, rounded up or down to about sixteen digits.
fn decimal(value: &Rational, is_up: bool) -> String {
    let bits = value.numerator().bits() as i64 - value.denominator().bits() as i64;
    let exponent = (bits * 30_103).div_euclid(100_000) - 15;
    let unit = Rational::from(10).pow(exponent.unsigned_abs() as u32);
    let scaled = if exponent < 0 { value * unit } else { value / unit };
    let whole = if is_up { scaled.ceil() } else { scaled.floor() };
    let (sign, all) = (if whole.is_negative() { "-" } else { "" }, whole.abs().to_string());
    let (digits, point) = (all.trim_end_matches('0'), all.len() as i64 + exponent);
    match (point, digits.len() as i64) {
        (_, 0) => "0".into(),
        (-5..=0, _) => format!("{sign}0.{}{digits}", "0".repeat(-point as usize)),
        (1..=16, length) if length <= point => format!("{sign}{digits:0<0$}", point as usize),
        (1..=16, _) => format!("{sign}{}.{}", &digits[..point as usize], &digits[point as usize..]),
        (_, 1) => format!("{sign}{digits}e{}", point - 1),
        _ => format!("{sign}{}.{}e{}", &digits[..1], &digits[1..], point - 1),
    }
}

/// Bounds are decimals, rounded outward.
impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sat => f.write_str("sat"),
            Self::DeltaSat => f.write_str("delta-sat"),
            Self::Unsat => f.write_str("unsat"),
            Self::Optimum { attained, bound } => {
                let (lower, upper) = (bound.min(attained), bound.max(attained));
                write!(
                    f,
                    "an optimum between {} and {}",
                    decimal(lower, false),
                    decimal(upper, true)
                )
            }
            Self::Roots { variables, boxes } => {
                let count = boxes.len();
                write!(f, "exactly {count} solution{}", if count == 1 { "" } else { "s" })?;
                for ranges in boxes {
                    f.write_str("\n ")?;
                    for (name, [lower, upper]) in variables.iter().zip(ranges) {
                        let (lower, upper) = (decimal(lower, false), decimal(upper, true));
                        write!(f, " {} in [{lower}, {upper}];", name.escape_debug())?;
                    }
                }
                Ok(())
            }
            Self::Unbounded => f.write_str("an unbounded objective"),
            Self::Polyhedron { faces } => write!(f, "a polyhedron of {faces} faces"),
            Self::Unproved => f.write_str("no answer"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_are_rounded_outward() {
        for (value, down, up) in [
            ("0", "0", "0"),
            ("-1200", "-1200", "-1200"),
            ("9/4", "2.25", "2.25"),
            ("-1/300", "-0.003333333333333334", "-0.003333333333333333"),
            ("1e-320", "1e-320", "1e-320"),
            ("12345678901234567890", "1.2345678901234567e19", "1.2345678901234568e19"),
        ] {
            let value = value.parse().unwrap();
            assert_eq!([decimal(&value, false), decimal(&value, true)], [down, up]);
        }
    }
}
