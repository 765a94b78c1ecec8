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
    /// The cone, cut where a sum of its constraints is 1. The first sum has only the constraints on
    /// kept variables, so its optima lie on the boundary of the shadow, but it may miss some rays.
    /// The second has them all.
    sections: [Simplex; 2],
    /// The whole lines in the cone, which is where the second sum is 0.
    lines: Simplex,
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
        let mut sums = [(); 2].map(|()| vec![(scale, Rational::one())]);
        constrain(&mut section, &sums[0], Signs::NOT_NEGATIVE, 0)?;
        for (id, signs) in atoms {
            formulas.budget.record(20 * formulas.weight(id));
            let flips = signs == Signs::NOT_POSITIVE;
            let entry = |(monomial, coefficient): &(Monomial, Integer)| {
                let column = monomial.as_var().map_or(scale, |var| columns[&var]);
                (column, Rational::from(if flips { -coefficient } else { coefficient.clone() }))
            };
            let row: Vec<_> = formulas.polynomial(id).terms().iter().map(entry).collect();
            if signs != Signs::ZERO {
                let is_kept = |entry: &(Var, u32)| kept.binary_search(&entry.0).is_ok();
                let first = usize::from(!formulas.cylinder.degrees(id).iter().all(is_kept));
                sums[first..].iter_mut().for_each(|sum| sum.extend(row.iter().cloned()));
            }
            constrain(&mut section, &row, signs, 0)?;
        }
        // A bounded polyhedron needs only the extra coordinate, which keeps the numbers short.
        let is_cone = |&part| {
            formulas
                .as_atom(part)
                .is_some_and(|atom| formulas.polynomial(atom.0).constant_term().is_zero())
        };
        if !parts.iter().all(is_cone) {
            sums[0].truncate(1);
        }
        let (mut lines, mut sections) = (section.clone(), [section.clone(), section]);
        constrain(&mut lines, &sums[1], Signs::ZERO, 0)?;
        for (section, sum) in sections.iter_mut().zip(&sums) {
            constrain(section, sum, Signs::ZERO, 1)?;
        }
        let coordinates: Vec<_> = kept.iter().map(|var| columns[var]).chain([scale]).collect();
        Some(Self { hull: Hull::new(coordinates.len()), kept, sections, lines, coordinates })
    }

    /// Goes on where an earlier call ran out of work.
    fn complete(&mut self, formulas: &mut Formulas) -> Result<Formula, Exhausted> {
        let budget = formulas.budget;
        // The section is empty only if the extra coordinate is zero on the whole cone.
        if let Feasibility::Infeasible(_) = self.sections[0].check(budget)? {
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
                Some((point, is_line)) => {
                    self.hull.add(&point, budget)?;
                    if is_line {
                        let opposite: Vector = point.iter().map(|entry| -entry).collect();
                        self.hull.add(&opposite, budget)?;
                    }
                }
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

    /// The shadow of a point of the cone that lies far out in a direction, if any lies that way,
    /// and whether the opposite point is in the cone too.
    fn beyond(
        &mut self,
        direction: impl Iterator<Item = Integer>,
        budget: &Budget,
    ) -> Result<Option<(Vector, bool)>, Exhausted> {
        let mut objective: Vec<_> =
            self.coordinates.iter().copied().zip(direction.map(Rational::from)).collect();
        objective.retain(|entry| !entry.1.is_zero());
        let Some((values, is_line)) =
            farthest(&mut self.sections, &self.lines, &objective, budget)?
        else {
            return Ok(None);
        };
        budget.record(3 * values.len() as u64);
        let values: Vec<_> =
            self.coordinates.iter().map(|variable| &values[variable.index()]).collect();
        let common =
            values.iter().fold(Integer::one(), |common, value| common.lcm(value.denominator()));
        let point: Vector =
            values.iter().map(|v| v.numerator() * common.div_exact(v.denominator())).collect();
        let divisor = point.iter().fold(Integer::zero(), |divisor, entry| divisor.gcd(entry));
        Ok(Some((point.iter().map(|entry| entry.div_exact(&divisor)).collect(), is_line)))
    }
}

/// Makes the row equal to `value` if `signs` is zero alone, and otherwise at least `value`.
fn constrain(
    program: &mut Simplex,
    row: &[(Variable, Rational)],
    signs: Signs,
    value: i64,
) -> Option<()> {
    let row = match row {
        [(only, factor)] if factor.is_one() => *only,
        _ => program.add_row(row),
    };
    program.assert_bound(row, Side::Lower, Bound::weak(value.into()), 0).ok()?;
    if signs == Signs::ZERO {
        program.assert_bound(row, Side::Upper, Bound::weak(value.into()), 0).ok()?;
    }
    Some(())
}

/// A point of the cone where the objective is positive, if there is one, and whether it spans a line
/// of the cone. Neither section is empty, so every point of the cone is a multiple of one in a
/// section, or a direction in which that goes on. Sections have finitely many corners, and each line
/// adds a dimension to those that the hull holds, so the hull is soon complete.
fn farthest(
    sections: &mut [Simplex; 2],
    lines: &Simplex,
    objective: &[(Variable, Rational)],
    budget: &Budget,
) -> Result<Option<(Vec<Rational>, bool)>, Exhausted> {
    for section in sections {
        if let Optimum::Bounded { bound, .. } = section.maximize(objective, budget)? {
            return Ok(bound.value().is_positive().then(|| (section.model(), false)));
        }
    }
    let mut program = lines.clone();
    budget.spend(20 * program.variable_count() as u64)?;
    constrain(&mut program, objective, Signs::ZERO, 1).ok_or(Exhausted::Work)?;
    match program.check(budget)? {
        Feasibility::Feasible => Ok(Some((program.model(), true))),
        Feasibility::Infeasible(_) => unreachable!("the second section goes on only along lines"),
    }
}
