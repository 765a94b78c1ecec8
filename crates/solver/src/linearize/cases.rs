//! Conjunctions of polynomial constraints, and a polyhedron around several of them.

use std::collections::BTreeSet;
use std::ops::Bound::Included;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Sort, Terms, Var};
use boxwood_handelman::{self as handelman, Constraint, Enclosure, Polyhedron, Polynomial};
use boxwood_num::{Integer, Rational};

use super::auxiliary;

/// Work for one exact projection, join or tightening, before a cheaper one stands in.
const EXACT_WORK: u64 = 50_000_000;
/// A join that takes too long is tried again with at most this many faces of each piece.
const COARSE_FACES: usize = 24;
/// A case is split on the values of integer variables into at most this many.
const INTEGER_CASES: usize = 64;

#[derive(Clone, Default)]
pub(super) struct Case {
    constraints: Vec<Constraint>,
    truths: Vec<(Var, bool)>,
    /// The auxiliary variables whose definitions are among the constraints.
    pub(super) defined: Vec<Var>,
}

impl Case {
    pub(super) fn new(constraints: Vec<Constraint>) -> Self {
        Self { constraints, ..Self::default() }
    }

    /// The case with a value for a Boolean variable, unless it has the other.
    pub(super) fn with_truth(mut self, variable: Var, value: bool) -> Option<Self> {
        self.truths.push((variable, value));
        (!self.truths.contains(&(variable, !value))).then_some(self)
    }

    /// The case with more constraints, unless its affine ones are then contradictory.
    pub(super) fn with(
        &self,
        more: &[Constraint],
        budget: &Budget,
    ) -> Result<Option<Self>, Exhausted> {
        budget.spend(100 * self.constraints.len() as u64)?;
        let mut case = self.clone();
        case.constraints.extend(more.iter().filter(|c| !self.constraints.contains(c)).cloned());
        Ok((!affine_part(&case.constraints).is_empty(budget)?).then_some(case))
    }
}

fn affine_part(constraints: &[Constraint]) -> Polyhedron {
    let faces = constraints.iter().filter(|constraint| constraint.polynomial().is_linear());
    Polyhedron::new(faces.cloned()).expect("they are affine")
}

/// Encloses cases. Where the budget runs out its results are coarser, and never missing.
pub(super) struct Encloser<'a> {
    options: &'a handelman::Options,
    pub(super) budget: &'a Budget,
    pub(super) integers: BTreeSet<Var>,
    /// Every linearisation so far.
    pub(super) parts: Vec<Enclosure>,
}

impl<'a> Encloser<'a> {
    pub(super) fn new(terms: &Terms, options: &'a handelman::Options, budget: &'a Budget) -> Self {
        let declared = terms.variable_count();
        let integers =
            (0..declared).map(Var::new).filter(|&v| terms.sort(v) == Sort::Int).collect();
        Self { options, budget, integers, parts: Vec::new() }
    }

    /// One case that holds wherever one of `cases` does: what they share, and their hull.
    pub(super) fn merge(&mut self, cases: &[Case], keeps: &dyn Fn(Var) -> bool) -> Case {
        let mut merged = cases[0].clone();
        merged.truths.retain(|truth| cases.iter().all(|case| case.truths.contains(truth)));
        merged.defined.retain(|v| keeps(*v) && cases.iter().all(|case| case.defined.contains(v)));
        merged.constraints.retain(|c| cases.iter().all(|case| case.constraints.contains(c)));
        let mut faces = self.hull(cases, keeps).faces().to_vec();
        faces.retain(|face| !merged.constraints.contains(face));
        merged.constraints.extend(faces);
        merged
    }

    /// A polyhedron around all `cases`, on the variables that it `keeps`.
    pub(super) fn hull(&mut self, cases: &[Case], keeps: &dyn Fn(Var) -> bool) -> Polyhedron {
        let mut pieces = Vec::new();
        for case in cases {
            let mut constraints = case.constraints.clone();
            let variables = constraints.iter().flat_map(|c| c.polynomial().variables());
            let mut dropped: Vec<_> = variables.filter(|&v| !keeps(v)).collect();
            dropped.sort_unstable();
            dropped.dedup();
            for &variable in &dropped {
                // A variable that stays is projected away below.
                let remove =
                    |budget: &Budget| auxiliary::remove(&mut constraints, variable, budget);
                self.budget.share(EXACT_WORK, remove).ok();
            }
            let mut whole = Vec::new();
            self.enclose(constraints, INTEGER_CASES, &mut whole);
            pieces.extend(whole.into_iter().map(|piece| self.project(piece, &dropped)));
        }
        let hull = self.join(pieces);
        self.tighten(hull)
    }

    /// Adds polyhedra that together hold the solutions. A nonlinear integer variable with few values
    /// gives one for each, up to `allowance` in all, since no real reasoning finds the integer hull.
    fn enclose(&mut self, all: Vec<Constraint>, allowance: usize, pieces: &mut Vec<Polyhedron>) {
        let round = |c: Constraint| match self.is_whole(c.polynomial()) {
            true => c.rounded_for_integers(),
            false => c,
        };
        let all: Vec<_> = all.into_iter().map(round).collect();
        let enclosure = handelman::linearize(&all, self.options, self.budget);
        let piece = self.tighten(enclosure.polyhedron().clone());
        self.parts.push(enclosure);
        if piece.faces().iter().any(Constraint::is_contradiction) {
            return;
        }
        let Some((variable, values)) = self.narrowest(&all, &piece, allowance) else {
            return pieces.push(piece);
        };
        let allowance = allowance / values.len();
        let near = piece.bounding_box(&piece.variables(), self.budget).unwrap_or_default();
        for value in values.into_iter().map(Polynomial::constant) {
            let pin = Constraint::zero(Polynomial::var(variable) - &value);
            let at_value = |c: &Constraint| {
                let polynomial = c.polynomial().substitute(variable, &value, self.budget);
                polynomial.map(|polynomial| auxiliary::like(c, polynomial))
            };
            match all.iter().chain(near.faces()).map(at_value).chain([Ok(pin)]).collect() {
                Ok(pinned) => self.enclose(pinned, allowance, pieces),
                Err(_) => return pieces.push(piece),
            }
        }
    }

    /// The integer variable in a nonlinear term with the fewest values, if they are at most `limit`.
    fn narrowest(
        &self,
        constraints: &[Constraint],
        piece: &Polyhedron,
        limit: usize,
    ) -> Option<(Var, Vec<Rational>)> {
        let terms = constraints.iter().flat_map(|constraint| constraint.polynomial().terms());
        let nonlinear = terms.filter(|(monomial, _)| monomial.degree() > 1);
        let variables: BTreeSet<_> = nonlinear.flat_map(|(m, _)| m.variables()).collect();
        let values = |&variable: &Var| {
            let range = piece.bounds(&Polynomial::var(variable), self.budget).ok()?;
            let (Included(lower), Included(upper)) = (range.lower(), range.upper()) else {
                return None;
            };
            let count = (upper.floor() - lower.ceil()).to_i64()?.checked_add(1)?;
            let value = |step| Rational::from(lower.ceil() + Integer::from(step));
            (1..=limit as i64).contains(&count).then(|| (variable, (0..count).map(value).collect()))
        };
        let ranges = variables.intersection(&self.integers).filter_map(values);
        ranges.min_by_key(|(_, values): &(Var, Vec<Rational>)| values.len())
    }

    fn is_whole(&self, polynomial: &Polynomial) -> bool {
        polynomial.variables().iter().all(|variable| self.integers.contains(variable))
    }

    fn exactly(
        &self,
        task: impl FnOnce(&Budget) -> Result<Polyhedron, Exhausted>,
    ) -> Option<Polyhedron> {
        self.budget.share(EXACT_WORK, task).ok()
    }

    fn tighten(&self, piece: Polyhedron) -> Polyhedron {
        let mut integers = piece.variables();
        integers.retain(|variable| self.integers.contains(variable));
        if integers.is_empty() {
            return piece;
        }
        self.exactly(|budget| piece.tighten_integers(&integers, budget)).unwrap_or(piece)
    }

    fn project(&self, piece: Polyhedron, dropped: &[Var]) -> Polyhedron {
        let is_kept = |p: &Polynomial| !dropped.iter().any(|&variable| p.contains(variable));
        if piece.faces().iter().all(|face| is_kept(face.polynomial())) {
            return piece;
        }
        let exact = self.exactly(|budget| piece.project_out(dropped, budget));
        exact.unwrap_or_else(|| self.weak_join(&[piece], &is_kept))
    }

    fn join(&self, pieces: Vec<Polyhedron>) -> Polyhedron {
        let join = |budget: &Budget, limit: Option<usize>| {
            pieces.iter().try_fold(Polyhedron::empty(), |hull, piece| match limit {
                Some(limit) => hull.join(&piece.cap_faces(limit, budget)?, budget),
                None => hull.join(piece, budget),
            })
        };
        if let [only] = &pieces[..] {
            return only.clone();
        }
        let mut attempts = [None, Some(COARSE_FACES)].into_iter();
        let found = attempts.find_map(|limit| self.exactly(|budget| join(budget, limit)));
        found.unwrap_or_else(|| self.weak_join(&pieces, &|_| true))
    }

    /// Bounds along the axes and the faces of the pieces; failing that, the faces that they all have.
    fn weak_join(
        &self,
        pieces: &[Polyhedron],
        is_kept: &dyn Fn(&Polynomial) -> bool,
    ) -> Polyhedron {
        let axes: BTreeSet<_> = pieces.iter().flat_map(Polyhedron::variables).collect();
        let faces = pieces.iter().flat_map(Polyhedron::faces).map(|f| f.polynomial().clone());
        let mut shared = pieces[0].faces().to_vec();
        shared.retain(|f| is_kept(f.polynomial()) && pieces.iter().all(|p| p.faces().contains(f)));
        let shared = affine_part(&shared);
        let along = |forms: BTreeSet<Polynomial>| {
            let forms = forms.into_iter().filter(is_kept).flat_map(|form| [-&form, form]);
            self.exactly(|budget| {
                shared
                    .meet(&Polyhedron::enclose_along(pieces, forms, budget)?)
                    .without_redundancy(budget)
            })
        };
        let axes = axes.iter().map(|&variable| Polynomial::var(variable));
        let slopes = faces.map(|p| &p - Polynomial::constant(p.constant_term()));
        let found = along(axes.clone().chain(slopes).collect()).or_else(|| along(axes.collect()));
        found.unwrap_or(shared)
    }
}
