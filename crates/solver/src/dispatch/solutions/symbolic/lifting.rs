//! Equations with roots, quotients and angles as a system of polynomials.
//!
//! | Atom | New unknowns and equations |
//! | --- | --- |
//! | `u^(1/q)` | `w^q = u` with `w >= 0` |
//! | `1 / u` | `v u = 1` |
//! | An algebraic number | Its minimal polynomial, with the unknown equal to that root of it |
//! | Sines and cosines of whole multiples of an angle | `s^2 + c^2 = 1`, and the addition formulas |
//!
//! Each solution of the equations extends to exactly one of the polynomials. An angle is recovered from
//! its sine and cosine once for each turn in its range.

use std::collections::BTreeMap;

use boxwood_cad::Algebraic;
use boxwood_cad::poly::{Ideal, Polynomial, Var};
use boxwood_interval::Interval;
use boxwood_num::{Rational, Sign};

use super::case::Case;
use super::factor::common_unit;
use super::form::{Algebra, Atom, Kind, Outcome, Product, Stop, Sum, members, unless_unsupported};
use super::variety;

/// The highest exponent, degree of a root and multiple of an angle.
const MAX_EXPONENT: i64 = 400;
/// Systems whose degrees multiply to more than this are left to other methods.
const MAX_BEZOUT_NUMBER: f64 = 5000.0;
/// The most turns of an angle.
const MAX_TURNS: f64 = 10_000.0;

/// A value for each of some variables.
pub(super) type Point = Vec<(usize, Sum)>;

#[derive(Clone)]
enum Unknown {
    Variable(usize),
    /// The sine of this constant multiple of a variable. The next unknown is the cosine.
    Sine(usize, Sum),
    NonNegative,
    Constant(Algebraic),
    Other,
}

#[derive(Clone)]
pub(super) struct Lifting<'a> {
    algebra: &'a Algebra<'a>,
    unknowns: Vec<Unknown>,
    /// The lifted equations, and the equations that define the new unknowns.
    equations: Vec<Polynomial>,
    definitions: Vec<Polynomial>,
    /// For each variable under a sine, the multiple of it of which all others are whole multiples.
    units: BTreeMap<usize, (Product, Rational)>,
    /// The unknown that stands for each atom under the exponent `1 / q` or `-1 / q`, and for each
    /// atom the least `q` that serves.
    images: BTreeMap<(Atom, bool), Polynomial>,
    degrees: BTreeMap<Atom, Rational>,
}

impl<'a> Lifting<'a> {
    /// Lifts the equations of `case` at `positions`.
    pub(super) fn new(algebra: &'a Algebra<'a>, case: &Case, positions: &[usize]) -> Outcome<Self> {
        let mut lifting = Self {
            algebra,
            unknowns: Vec::new(),
            equations: Vec::new(),
            definitions: Vec::new(),
            units: BTreeMap::new(),
            images: BTreeMap::new(),
            degrees: BTreeMap::new(),
        };
        positions.iter().try_for_each(|&position| lifting.survey(&case.equations[position]))?;
        for &position in positions {
            let equation = lifting.lift(&case.equations[position])?;
            lifting.equations.push(equation);
        }
        Ok(lifting)
    }

    /// Whether there is just one unknown, and no degree above `degree`.
    pub(super) fn is_polynomial_up_to(&self, degree: u32) -> bool {
        self.unknowns.len() == 1 && self.equations.iter().all(|p| p.degree() <= degree)
    }

    /// Notes the exponents and the multiples of angles in `form`.
    fn survey(&mut self, form: &Sum) -> Outcome<()> {
        self.algebra.budget.spend(10 * form.size())?;
        for (atom, exponent) in form.powers() {
            let unit = self.degrees.entry(atom.clone()).or_insert_with(Rational::one);
            *unit = common_unit(unit, exponent);
            match atom.kind() {
                Kind::Variable(_) | Kind::Algebraic(_) => {}
                Kind::Base(base) => self.survey(base)?,
                Kind::Sin(angle) | Kind::Cos(angle) => {
                    for (product, multiple) in angle.terms().iter().filter(|t| t.0.variables() != 0)
                    {
                        let (variable, scale) = split_variable(product)?;
                        let unit =
                            self.units.entry(variable).or_insert((scale.clone(), multiple.abs()));
                        if unit.0 != scale {
                            return Err(Stop::Unsupported);
                        }
                        unit.1 = common_unit(&unit.1, multiple);
                    }
                }
                _ => return Err(Stop::Unsupported),
            }
        }
        Ok(())
    }

    fn add_unknown(&mut self, unknown: Unknown) -> Polynomial {
        self.unknowns.push(unknown);
        Polynomial::var(Var::new(self.unknowns.len() - 1))
    }

    fn lift(&mut self, form: &Sum) -> Outcome<Polynomial> {
        let (budget, mut total) = (self.algebra.budget, Vec::new());
        for (product, coefficient) in form.terms() {
            let mut term = Polynomial::constant(coefficient.clone());
            for (atom, exponent) in product.powers() {
                let count =
                    small_whole(&(exponent / self.degrees.get(atom).ok_or(Stop::Unsupported)?))?;
                let power =
                    self.image(atom, count < 0)?.try_pow(count.unsigned_abs() as u32, budget)?;
                term = term.try_mul(&power, budget)?;
            }
            total.extend(term.into_terms());
        }
        Ok(Polynomial::from_terms(total))
    }

    fn image(&mut self, atom: &Atom, is_inverse: bool) -> Outcome<Polynomial> {
        if let Some(known) = self.images.get(&(atom.clone(), is_inverse)) {
            return Ok(known.clone());
        }
        let image = if is_inverse {
            let own = self.image(atom, false)?;
            self.inverse(&own)
        } else {
            let (whole, degree) = (self.value(atom)?, small_whole(&self.degrees[atom].recip())?);
            if degree == 1 {
                whole
            } else {
                let root = self.add_unknown(Unknown::NonNegative);
                self.definitions.push(root.pow(degree as u32) - whole);
                root
            }
        };
        Ok(self.images.entry((atom.clone(), is_inverse)).or_insert(image).clone())
    }

    fn inverse(&mut self, polynomial: &Polynomial) -> Polynomial {
        let inverse = self.add_unknown(Unknown::Other);
        self.definitions.push(&inverse * polynomial - Polynomial::one());
        inverse
    }

    fn value(&mut self, atom: &Atom) -> Outcome<Polynomial> {
        Ok(match atom.kind() {
            Kind::Variable(variable) if !self.units.contains_key(variable) => {
                self.add_unknown(Unknown::Variable(*variable))
            }
            Kind::Algebraic(number) => self.constant(number.clone()),
            Kind::Base(base) => self.lift(base)?,
            Kind::Sin(angle) => self.rotation(angle)?[0].clone(),
            Kind::Cos(angle) => self.rotation(angle)?[1].clone(),
            _ => return Err(Stop::Unsupported),
        })
    }

    fn constant(&mut self, number: Algebraic) -> Polynomial {
        if let Some(rational) = number.as_rational() {
            return Polynomial::constant(rational.clone());
        }
        let is_same =
            |unknown: &Unknown| matches!(unknown, Unknown::Constant(own) if *own == number);
        if let Some(position) = self.unknowns.iter().position(is_same) {
            return Polynomial::var(Var::new(position));
        }
        let minimal = number.polynomial().to_sparse(Var::new(self.unknowns.len()));
        self.definitions.push((&minimal).into());
        self.add_unknown(Unknown::Constant(number))
    }

    /// The sine and the cosine of an angle.
    fn rotation(&mut self, angle: &Sum) -> Outcome<[Polynomial; 2]> {
        let algebra = self.algebra;
        let phase: Sum = angle.terms().iter().filter(|t| t.0.variables() == 0).cloned().collect();
        let [sine, cosine] = algebra.sin_cos(&phase)?.map(|part| {
            Ok(self.constant(algebra.algebraic_value(&part)?.ok_or(Stop::Unsupported)?))
        });
        let (mut sine, mut cosine) = Outcome::and_then(sine, |sine| Ok((sine, cosine?)))?;
        for (product, multiple) in angle.terms().iter().filter(|term| term.0.variables() != 0) {
            let variable = split_variable(product)?.0;
            let unit = self.units.get(&variable).ok_or(Stop::Unsupported)?.clone();
            let count = small_whole(&(multiple / &unit.1))?;
            let [s, c] = self.unit_rotation(variable, Sum::from_iter([unit]));
            let s = if count < 0 { -s } else { s };
            for _ in 0..count.abs() {
                let mul = |a: &Polynomial, b| a.try_mul(b, algebra.budget);
                (sine, cosine) =
                    (mul(&sine, &c)? + mul(&cosine, &s)?, mul(&cosine, &c)? - mul(&sine, &s)?);
            }
        }
        Ok([sine, cosine])
    }

    fn unit_rotation(&mut self, variable: usize, unit: Sum) -> [Polynomial; 2] {
        let is_own =
            |unknown: &Unknown| matches!(unknown, Unknown::Sine(own, _) if *own == variable);
        let position = self.unknowns.iter().position(is_own).unwrap_or_else(|| {
            let sine = self.add_unknown(Unknown::Sine(variable, unit));
            let cosine = self.add_unknown(Unknown::Other);
            self.definitions.push(sine.pow(2) + cosine.pow(2) - Polynomial::one());
            self.unknowns.len() - 2
        });
        [position, position + 1].map(|index| Polynomial::var(Var::new(index)))
    }

    /// The solutions of the lifted equations that may satisfy the conditions of `case`.
    pub(super) fn solutions(&self, case: &Case) -> Outcome<Vec<Point>> {
        let mut degrees: Vec<f64> = self.polynomials().map(|p| p.degree().into()).collect();
        degrees.sort_by(f64::total_cmp);
        if degrees.iter().take(self.unknowns.len()).product::<f64>() > MAX_BEZOUT_NUMBER {
            return Err(Stop::Unsupported);
        }
        let count = self.unknowns.len();
        let found = match variety::real_points(self.polynomials(), count, self.algebra.budget)? {
            Some(found) => found,
            None => self.solutions_off_poles(case)?,
        };
        let mut points = Vec::new();
        for values in found {
            points.extend(self.recover(&values, case)?);
        }
        Ok(points)
    }

    /// Clearing denominators can add whole curves of solutions, on which a denominator is zero.
    fn solutions_off_poles(&self, case: &Case) -> Outcome<Vec<Vec<Algebraic>>> {
        let mut wider = self.clone();
        for (form, _) in case.conditions.iter().filter(|c| !c.1.holds(Sign::Zero)) {
            let mut trial = wider.clone();
            if let Some(polynomial) = unless_unsupported(trial.lift(form))?
                && trial.unknowns.len() == wider.unknowns.len()
            {
                wider.inverse(&polynomial);
            }
        }
        let count = wider.unknowns.len();
        if count == self.unknowns.len() {
            return Err(Stop::Unsupported);
        }
        variety::real_points(wider.polynomials(), count, self.algebra.budget)?
            .ok_or(Stop::Unsupported)
    }

    fn polynomials(&self) -> impl Iterator<Item = &Polynomial> {
        self.equations.iter().chain(&self.definitions)
    }

    /// The values of the variables at a solution of the polynomials.
    fn recover(&self, values: &[Algebraic], case: &Case) -> Outcome<Vec<Point>> {
        let is_possible = |(unknown, value): (&Unknown, &Algebraic)| match unknown {
            Unknown::Variable(variable) => !value.enclosure().is_disjoint(case.ranges[*variable]),
            Unknown::NonNegative => value.sign() != Sign::Negative,
            Unknown::Constant(number) => number == value,
            Unknown::Sine(..) | Unknown::Other => true,
        };
        let mut points =
            Vec::from_iter(self.unknowns.iter().zip(values).all(is_possible).then(Vec::new));
        for (position, unknown) in self.unknowns.iter().enumerate() {
            let (variable, choices) = match unknown {
                _ if points.is_empty() => break,
                Unknown::Variable(variable) => {
                    (*variable, vec![self.algebra.algebraic(&values[position])?])
                }
                Unknown::Sine(variable, unit) => {
                    (*variable, self.angles(&values[position..], unit, case.ranges[*variable])?)
                }
                _ => continue,
            };
            self.algebra.budget.spend((100 * points.len() * choices.len()) as u64)?;
            let extend = |point: &Point| -> Vec<Point> {
                choices.iter().map(|x| [&point[..], &[(variable, x.clone())]].concat()).collect()
            };
            points = points.iter().flat_map(extend).collect();
        }
        Ok(points)
    }

    /// All `x` in `range`, and perhaps some more, at which `unit * x` has the sine and cosine given.
    fn angles(
        &self,
        sine_and_cosine: &[Algebraic],
        unit: &Sum,
        range: Interval,
    ) -> Outcome<Vec<Sum>> {
        let (algebra, pi) = (self.algebra, self.algebra.leaf(Kind::Pi)?);
        let [sine, cosine] = [0, 1].map(|at| algebra.algebraic(&sine_and_cosine[at]));
        let (sine, cosine) = (sine?, cosine?);
        let first =
            if cosine == Sum::number(-1) { pi.clone() } else { algebra.angle(&sine, &cosine)? };
        let sweep = range * algebra.enclose_constant(unit) - algebra.enclose_constant(&first);
        let turns = sweep / (Interval::PI * 2.0);
        if algebra.enclose_constant(unit).contains(0.0) || turns.mag() > MAX_TURNS {
            return Err(Stop::Unsupported);
        }
        let turns = turns.lo().ceil() as i64..=turns.hi().floor() as i64;
        turns.map(|turn| algebra.div(&first.plus(&pi.scaled(&(2 * turn).into())), unit)).collect()
    }

    /// The position of an equation that lies in the ideal of the others, and so follows from them.
    pub(super) fn redundant_equation(&self) -> Outcome<Option<usize>> {
        for (position, equation) in self.equations.iter().enumerate().rev() {
            let mut ideal = Ideal::new();
            let others = self.polynomials().enumerate().filter(|other| other.0 != position);
            others.for_each(|(_, other)| ideal.insert(other.clone(), 0));
            ideal.complete(self.algebra.budget)?;
            if ideal.reduce(equation, self.algebra.budget)?.polynomial().is_zero() {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }
}

fn small_whole(number: &Rational) -> Outcome<i64> {
    let whole = number.numerator().to_i64().filter(|_| number.is_integer());
    whole.filter(|whole| whole.unsigned_abs() <= MAX_EXPONENT as u64).ok_or(Stop::Unsupported)
}

/// The variable and the constant factor of a product that is linear in one variable.
fn split_variable(product: &Product) -> Outcome<(usize, Product)> {
    let (varying, scale) = product.partition(|atom, _| atom.variables() != 0);
    let plain = varying.as_atom().filter(|atom| atom.argument().is_none());
    Ok((plain.and_then(|atom| members(atom.variables()).next()).ok_or(Stop::Unsupported)?, scale))
}
