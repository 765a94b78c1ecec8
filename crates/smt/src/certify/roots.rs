//! Evidence that a list of roots is complete.
//!
//! Each root gets the widest box, up to a hundredth of its variables' scales, on which the system is
//! one to one. A root at which it is not, such as a multiple one, needs exact values: its box then
//! fixes the rational ones, and has the minimal polynomials of the others as its equations.

use boxwood_cad::Algebraic;
use boxwood_certificate::Check;
use boxwood_certificate::internal::format::{Claim, Isolated};
use boxwood_certificate::internal::{Program, Slots, core, remainders};
use boxwood_expr::{Sort, Term, Var, View};
use boxwood_interval::Interval;
use boxwood_num::{Rational, Relation};

use super::existence::invert;
use super::model::{USUAL_DEGREE, float};
use super::prover::Float;
use super::{Certifier, Premises};
use crate::{Model, Value};

/// Radii to try, as parts of each variable's scale. A wide box makes the refutation short.
const RADII: [f64; 8] = [1e-2, 1e-3, 1e-4, 1e-6, 1e-8, 1e-10, 1e-12, 1e-14];
/// Work for the refutation of any further root: about 3 s.
const WORK: u64 = 300_000_000;

/// A box on which some equations have at most one solution.
struct Isolation {
    axes: Vec<(Term, Rational, Rational)>,
    equations: Vec<Term>,
    inverse: Vec<Vec<f64>>,
}

/// Where a root lies, and how far its box may reach.
struct Site<'a> {
    variables: &'a [Var],
    values: Vec<Value>,
    ranges: &'a [Interval],
    scales: &'a [f64],
    /// The distance to the nearest other root, in those scales.
    clearance: f64,
}

impl Certifier<'_> {
    /// Evidence that the solutions are exactly these, one for each model. `None` if one cannot be
    /// isolated.
    pub fn roots(mut self, models: &[Model]) -> Option<Check> {
        let assertions = self.statement.assertions();
        let variables = self.terms.free_variables(assertions);
        let values =
            |model: &Model| variables.iter().map(|&v| model.value(&self.terms, v)).collect();
        let values: Vec<Vec<Value>> = models.iter().map(values).collect();
        let ranges = values.iter().map(|root| root.iter().map(Value::enclosure).collect());
        let ranges: Vec<Vec<Interval>> = ranges.collect::<Option<_>>()?;
        let scale = |j: usize| ranges.iter().map(|root| root[j].mig()).fold(0.0, f64::max);
        let scales: Vec<f64> =
            (0..variables.len()).map(|j| if scale(j) > 0.0 { scale(j) } else { 1.0 }).collect();
        let mut system = self.terms.conjuncts(assertions);
        system.retain(|&formula| {
            matches!(self.terms.view(formula), View::Compare(Relation::Equal, ..))
        });

        let (mut boxes, mut cores) = (Vec::new(), Vec::new());
        for (position, (model, values)) in models.iter().zip(values).enumerate() {
            self.budget.spend((10 * ranges.len() * scales.len()) as u64).ok()?;
            let distance = |other: &Vec<Interval>| {
                let gaps =
                    (0..scales.len()).map(|j| (other[j] - ranges[position][j]).mig() / scales[j]);
                gaps.fold(0.0, f64::max)
            };
            let others = ranges[..position].iter().chain(&ranges[position + 1..]);
            let clearance = others.map(distance).fold(f64::INFINITY, f64::min);
            let site = Site {
                variables: &variables,
                values,
                ranges: &ranges[position],
                scales: &scales,
                clearance,
            };
            let Isolation { axes, equations, inverse } = self.isolate(&site, &system)?;
            cores.push(core(&mut self.terms, &axes, &equations));
            let inverse = inverse.iter().map(|row| row.iter().map(|&entry| float(entry)).collect());
            boxes.push(Isolated {
                axes: axes
                    .iter()
                    .map(|(_, centre, radius)| (centre.into(), radius.into()))
                    .collect(),
                model: self.model(assertions, model, USUAL_DEGREE).ok()?,
                equations: equations.iter().map(|&e| self.exporter.id(&self.terms, e)).collect(),
                inverse: inverse.collect::<Option<_>>()?,
            });
        }
        let premises = Premises { holding: assertions, failing: &cores, ..Premises::default() };
        let proof = self.budget.share(WORK, |_| self.refute(premises));
        let mut id = |&variable: &Var| {
            let term = self.terms.variable(variable);
            self.exporter.id(&self.terms, term)
        };
        let variables = variables.iter().map(&mut id).collect();
        Some(self.finish(Claim::Roots { variables, boxes, proof }))
    }

    fn isolate(&mut self, site: &Site<'_>, system: &[Term]) -> Option<Isolation> {
        let is_real: Vec<bool> =
            site.variables.iter().map(|&v| self.terms.sort(v) == Sort::Real).collect();
        if let Some(found) = self.widest(site, &is_real, system) {
            return Some(found);
        }
        let (mut is_open, mut equations) = (Vec::new(), Vec::new());
        for (&variable, value) in site.variables.iter().zip(&site.values) {
            is_open.push(value.as_rational().is_none());
            if value.as_rational().is_none() {
                equations.push(self.minimal_equation(variable, value.as_algebraic()?));
            }
        }
        self.widest(site, &is_open, &equations)
    }

    fn minimal_equation(&mut self, variable: Var, number: &Algebraic) -> Term {
        let (terms, mut monomials) = (&mut self.terms, Vec::new());
        let (x, zero) = (terms.variable(variable), terms.number(0));
        for (exponent, coefficient) in (0..).zip(number.polynomial().coefficients()) {
            let factors = [terms.number(Rational::from(coefficient)), terms.power(x, exponent)];
            monomials.push(terms.mul(&factors));
        }
        let value = terms.add(&monomials);
        terms.compare(Relation::Equal, value, zero)
    }

    /// The widest box, flat in all but the open variables, on which the equations are one to one.
    fn widest(
        &mut self,
        site: &Site<'_>,
        is_open: &[bool],
        equations: &[Term],
    ) -> Option<Isolation> {
        let open: Vec<usize> = (0..is_open.len()).filter(|&j| is_open[j]).collect();
        let variables: Vec<Term> = site.variables.iter().map(|&v| self.terms.variable(v)).collect();
        let (terms, budget, mut slots) = (&self.terms, self.budget, Slots::default());
        variables.iter().for_each(|&variable| _ = slots.number(variable));
        let compile = |&equation: &Term| {
            let sides = terms.children(equation).try_into().ok()?;
            Program::<Float>::difference(
                terms,
                sides,
                self.statement.division(),
                &mut slots,
                budget,
            )
            .ok()
        };
        let programs = equations.iter().map(compile).collect::<Option<Vec<_>>>()?;
        if programs.len() != open.len() || slots.terms().len() != variables.len() {
            return None;
        }
        let slopes = |ranges: &[Interval]| -> Option<Vec<Vec<Interval>>> {
            let ranges: Vec<Float> = ranges.iter().copied().map(Float).collect();
            let rows = programs.iter().map(|program| program.slopes(&ranges, budget).ok()?);
            rows.map(|row| row.map(|row| open.iter().map(|&j| row[j].0).collect())).collect()
        };
        let (columns, rows) = invert(&slopes(site.ranges)?, &(0..open.len()).collect::<Vec<_>>())?;
        let mut inverse = rows.clone();
        columns.into_iter().zip(rows).for_each(|(column, row)| inverse[column] = row);
        let weights: Vec<Vec<Float>> =
            inverse.iter().map(|row| row.iter().map(|&y| Float(y.into())).collect()).collect();

        let passes = |&part: &f64| -> Option<bool> {
            let radii: Vec<f64> = open.iter().map(|&j| part * site.scales[j]).collect();
            let offsets: Vec<Float> = radii.iter().map(|&r| Float(Interval::new(-r, r))).collect();
            // The margins cover the rounding of the centre and the radius below.
            let mut ranges = site.ranges.to_vec();
            open.iter().zip(&offsets).for_each(|(&j, offset)| ranges[j] += offset.0 * 1.2);
            let slopes: Vec<Vec<Float>> = slopes(&ranges)?
                .into_iter()
                .map(|row| row.into_iter().map(Float).collect())
                .collect();
            let images = remainders(&weights, &slopes, &offsets, budget).ok()?;
            let fits = |i: usize| {
                images[i].0.mag() < 0.7 * radii[i] && 4.0 * site.ranges[open[i]].width() < radii[i]
            };
            Some(3.0 * part < site.clearance && (0..open.len()).all(fits))
        };
        let part = RADII.into_iter().find(|part| open.is_empty() || passes(part) == Some(true))?;
        let axis = |j: usize| {
            if !is_open[j] {
                return Some((
                    variables[j],
                    site.values[j].as_rational()?.clone(),
                    Rational::zero(),
                ));
            }
            let radius = Rational::from_f64(part * site.scales[j]).filter(Rational::is_positive)?;
            let unit = decimal_unit(&radius);
            let round = |x: Rational| Rational::from((x / &unit).round()) * &unit;
            Some((variables[j], round(Rational::from_f64(site.ranges[j].mid())?), round(radius)))
        };
        let axes = (0..variables.len()).map(axis).collect::<Option<_>>()?;
        Some(Isolation { axes, equations: equations.to_vec(), inverse })
    }
}

/// A power of ten between a hundredth and a tenth of a positive number.
fn decimal_unit(size: &Rational) -> Rational {
    let exponent = size.to_f64().log10().floor() as i32 - 1;
    let power = Rational::from(10).pow(exponent.unsigned_abs());
    if exponent < 0 { power.recip() } else { power }
}
