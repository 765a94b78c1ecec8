//! The shadow of a large polyhedron on some of its variables: Lassez's convex hull method.
//!
//! Eliminating one variable after another makes vast numbers of redundant inequalities. Here the
//! shadow grows from inside, as the hull of points of the polyhedron. For each face of the hull an
//! exact linear program finds a point beyond it, or proves that there is none. When every face is
//! proved, the hull is the shadow. One more coordinate, by which the constants are multiplied, turns
//! the polyhedron into a cone, so that directions to infinity are points like any other.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::Var;
use boxwood_num::{Integer, Rational};
use boxwood_poly::{IntPolynomial, Monomial};
use boxwood_simplex::{Bound, Feasibility, Optimum, Side, Simplex, Variable};
use rustc_hash::FxHashMap;

use super::formula::{Formula, Formulas, Kind};
use super::hull::{Hull, Vector};
use super::signs::Signs;

/// With fewer constraints, substitution does as well.
const LEAST_CONSTRAINTS: usize = 12;

/// The shadows under way and done, by their existential formula.
#[derive(Default)]
pub(super) struct Shadows(FxHashMap<Formula, Shadow>);

struct Shadow {
    kept: Vec<Var>,
    /// The cone, cut by a plane that meets each of its rays.
    section: Simplex,
    /// The variables for `kept`, and then the extra coordinate.
    coordinates: Vec<Variable>,
    hull: Hull,
}

impl Shadows {
    /// The formula with a shadow in place of each outermost quantifier over a large polyhedron.
    pub(super) fn project(
        &mut self,
        formulas: &mut Formulas,
        root: Formula,
    ) -> Result<Formula, Exhausted> {
        formulas.map_quantifiers(root, &mut |formulas, formula| {
            let all = matches!(formulas.kind(formula), Kind::Quantifier { all: true, .. });
            let existential = if all { formulas.negate(formula)? } else { formula };
            if !self.0.contains_key(&existential) {
                self.0
                    .extend(Shadow::new(formulas, existential).map(|shadow| (existential, shadow)));
            }
            let Some(shadow) = self.0.get_mut(&existential) else { return Ok(formula) };
            let projected = shadow.complete(formulas)?;
            if all { formulas.negate(projected) } else { Ok(projected) }
        })
    }
}

impl Shadow {
    /// `None` unless the body is a long conjunction of weak linear constraints.
    fn new(formulas: &Formulas, formula: Formula) -> Option<Self> {
        let Kind::Quantifier { body, .. } = formulas.kind(formula) else { return None };
        let (kept, parts) = (formulas.free(formula).to_vec(), formulas.parts(true, body));
        let atoms: Vec<_> =
            parts.iter().map(|&part| formulas.as_atom(part)).collect::<Option<_>>()?;
        let is_face =
            |&(id, signs)| Signs::ZERO.is_within(signs) && formulas.polynomial(id).is_linear();
        if kept.is_empty() || atoms.len() < LEAST_CONSTRAINTS || !atoms.iter().all(is_face) {
            return None;
        }
        let mut section = Simplex::new();
        let scale = section.add_variable();
        let columns: FxHashMap<_, _> =
            formulas.free(body).iter().map(|&var| (var, section.add_variable())).collect();
        let mut total = vec![(scale, Rational::one())];
        let mut rows = vec![(total.clone(), Signs::NOT_NEGATIVE, Rational::zero())];
        for (id, signs) in atoms {
            formulas.budget.record(20 * formulas.weight(id));
            let flips = signs == Signs::NOT_POSITIVE;
            let entry = |(monomial, coefficient): &(Monomial, Integer)| {
                let column = monomial.as_var().map_or(scale, |var| columns[&var]);
                (column, Rational::from(if flips { -coefficient } else { coefficient.clone() }))
            };
            let row: Vec<_> = formulas.polynomial(id).terms().iter().map(entry).collect();
            if signs != Signs::ZERO {
                total.extend(row.iter().cloned());
            }
            rows.push((row, signs.flipped_if(flips), Rational::zero()));
        }
        rows.push((total, Signs::ZERO, Rational::one()));
        for (row, signs, value) in rows {
            let row = match &row[..] {
                [(only, factor)] if factor.is_one() => *only,
                _ => section.add_row(&row),
            };
            section.assert_bound(row, Side::Lower, Bound::weak(value.clone()), 0).ok()?;
            if signs == Signs::ZERO {
                section.assert_bound(row, Side::Upper, Bound::weak(value), 0).ok()?;
            }
        }
        let coordinates: Vec<_> = kept.iter().map(|var| columns[var]).chain([scale]).collect();
        Some(Self { hull: Hull::new(coordinates.len()), kept, section, coordinates })
    }

    /// Goes on where an earlier call ran out of work.
    fn complete(&mut self, formulas: &mut Formulas) -> Result<Formula, Exhausted> {
        let budget = formulas.budget;
        // The section is empty only if the extra coordinate is zero on the whole cone.
        if let Feasibility::Infeasible(_) = self.section.check(budget)? {
            return Ok(Formula::FALSE);
        }
        loop {
            let Hull { equations, facets, .. } = &self.hull;
            let open = equations.iter().position(|face| !face.is_final).map(|index| (true, index));
            let open =
                open.or(facets.iter().rposition(|face| !face.is_final).map(|index| (false, index)));
            let Some((is_equation, index)) = open else { break };
            let normal = if is_equation { equations } else { facets }[index].normal.clone();
            let mut point = self.beyond(normal.iter().map(|entry| -entry), budget)?;
            if point.is_none() && is_equation {
                point = self.beyond(normal.into_iter(), budget)?;
            }
            match point {
                Some(point) => self.hull.add(&point, budget)?,
                None if is_equation => self.hull.equations[index].is_final = true,
                None => self.hull.facets[index].is_final = true,
            }
        }
        let mut parts = Vec::new();
        for (faces, signs) in
            [(&self.hull.equations, Signs::ZERO), (&self.hull.facets, Signs::NOT_NEGATIVE)]
        {
            for face in faces {
                let monomials =
                    self.kept.iter().map(|&var| Monomial::var(var)).chain([Monomial::one()]);
                let polynomial =
                    IntPolynomial::from_terms(monomials.zip(face.normal.iter().cloned()));
                parts.push(formulas.atom(&polynomial, signs)?);
            }
        }
        formulas.and(&parts)
    }

    /// The shadow of a point of the cone that lies far out in a direction, if any lies that way.
    fn beyond(
        &mut self,
        direction: impl Iterator<Item = Integer>,
        budget: &Budget,
    ) -> Result<Option<Vector>, Exhausted> {
        let mut objective: Vec<_> =
            self.coordinates.iter().copied().zip(direction.map(Rational::from)).collect();
        objective.retain(|entry| !entry.1.is_zero());
        let values = match self.section.maximize(&objective, budget)? {
            Optimum::Bounded { bound, .. } if !bound.value().is_positive() => return Ok(None),
            Optimum::Bounded { .. } => self.section.model(),
            _ => {
                let row = self.section.add_row(&objective);
                self.section.push();
                let is_open =
                    self.section.assert_bound(row, Side::Lower, Bound::weak(Rational::one()), 0);
                let values = self.section.check(budget).map(|_| self.section.model());
                self.section.pop(1);
                is_open.map_err(|_| Exhausted::Work).and(values)?
            }
        };
        budget.record(3 * values.len() as u64);
        let values: Vec<_> =
            self.coordinates.iter().map(|variable| &values[variable.index()]).collect();
        let common =
            values.iter().fold(Integer::one(), |common, value| common.lcm(value.denominator()));
        let point: Vector =
            values.iter().map(|v| v.numerator() * common.div_exact(v.denominator())).collect();
        let divisor = point.iter().fold(Integer::zero(), |divisor, entry| divisor.gcd(entry));
        Ok(Some(point.iter().map(|entry| entry.div_exact(&divisor)).collect()))
    }
}
