//! Exploration by adjacent regions.
//!
//! The optima found so far share out the domain: each is best among them on a convex region. The true
//! minimum is concave, so an optimum that is right at all corners of its region is right throughout.
//! The walk solves a plain LP at one corner after another, always a near one, so that few pivots lie
//! between. Either the corner is confirmed, for all regions that meet there, or the LP reveals the optimum
//! of a neighbouring region, which then takes its share.
//!
//! A revealed optimum beats all earlier ones somewhere, so none is visited twice. Regions belong to
//! optima, not to bases: a degenerate vertex with thousands of bases still has one region.
//!
//! Corners are the generators of the cone of all `(w, x, t)` with `w >= 0`, `x / w` in the domain and
//! `t / w` at most every optimum. Those with `w = 0` are the directions of an unbounded domain.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Integer, Rational};

use super::cone::{Cone, ConstraintSet, Ray};
use super::dictionary::Dictionary;
use super::primal::Primal;
use super::solution::Witness;
use super::{AffineForm, Program, Region, RegionKind};

/// The index of the cone's first constraint, `w >= 0`.
const HORIZON: usize = 0;
/// A point near a corner is off by about one part in two to this power.
const NEARNESS_BITS: i64 = 6;

/// What a corner's LP has revealed, and the index of the constraint that it puts on the cone.
struct Discovery {
    witness: Witness,
    constraint: usize,
}

struct Walk<'a> {
    primal: Primal<'a>,
    budget: &'a Budget,
    /// The number of coordinates before `t`.
    parts: usize,
    cone: Cone,
    optima: Vec<Discovery>,
    /// Directions of unbounded descent. The cone keeps only parameters where they do not descend.
    descents: Vec<Witness>,
    /// A point inside the domain, in no special position.
    inside: Vec<Rational>,
}

pub(super) fn explore(
    program: &Program,
    dictionary: &mut Dictionary,
    prune_negative: bool,
    budget: &Budget,
) -> Result<Vec<Region>, Exhausted> {
    let parts = program.parameter_count() + 1;
    let mut cone = Cone::whole_space(parts + 1);
    for form in [&AffineForm::new(Rational::one(), [])].into_iter().chain(&program.domain) {
        cone.cut(&form.extended(parts, 0), budget)?;
    }
    if !cone.rays.iter().any(is_finite) {
        return Ok(Vec::new());
    }
    let above_zero = AffineForm::new(Rational::zero(), []).extended(parts, 1);
    let floor = prune_negative.then(|| cone.cut(&above_zero, budget)).transpose()?;
    let inside = inner_point(&cone, parts);
    let mut walk = Walk {
        inside,
        primal: Primal::new(dictionary),
        budget,
        parts,
        cone,
        optima: vec![],
        descents: vec![],
    };
    walk.confirm_lines()?;
    walk.confirm_corners()?;
    let mut regions = walk.unbounded_regions();
    for optimum in &walk.optima {
        budget.spend(walk.cone.scan_cost() * 4 + walk.optima.len() as u64)?;
        regions.extend(walk.regions_of(optimum, floor));
    }
    Ok(regions)
}

/// A random positive combination of the generators.
fn inner_point(cone: &Cone, parts: usize) -> Vec<Rational> {
    let mut rng = fastrand::Rng::with_seed(0);
    let mut point = vec![Rational::zero(); parts];
    for generator in cone.rays.iter().map(|ray| &ray.direction).chain(&cone.lines) {
        let weight = Integer::from(rng.i64(1..64));
        point.iter_mut().zip(generator).for_each(|(sum, x)| *sum += Rational::from(x * &weight));
    }
    point
}

fn is_finite(ray: &Ray) -> bool {
    !ray.tight.contains(HORIZON)
}

impl Walk<'_> {
    /// Whether `t` is at most the true minimum at this generator. If not, it is cut off.
    fn confirm(&mut self, generator: &[Integer]) -> Result<bool, Exhausted> {
        let generator: Vec<_> = generator.iter().cloned().map(Rational::from).collect();
        let (weights, height) = (&generator[..self.parts], &generator[self.parts]);
        if let Some(variable) = self.primal.minimize(weights, self.budget)? {
            let descent = self.primal.dictionary.ray(variable);
            self.cone.cut(&descent.objective.extended(self.parts, 0), self.budget)?;
            self.descents.push(descent);
            return Ok(false);
        }
        let witness = self.primal.dictionary.vertex();
        if witness.objective.weigh(weights) >= *height {
            return Ok(true);
        }
        let nearby = self.optimum_near(weights)?;
        let witness =
            nearby.filter(|near| near.objective.weigh(weights) < *height).unwrap_or(witness);
        let constraint = self.cone.cut(&witness.objective.extended(self.parts, -1), self.budget)?;
        self.optima.push(Discovery { witness, constraint });
        Ok(false)
    }

    /// The optimum a little inside the domain from a corner. At the corner itself many solutions tie,
    /// and most are best nowhere else; such a one would only add corners.
    fn optimum_near(&mut self, corner: &[Rational]) -> Result<Option<Witness>, Exhausted> {
        let bits = self.inside.iter().map(Rational::bits).max().unwrap_or(0);
        let scale = Rational::dyadic(Integer::one(), bits as i64 + NEARNESS_BITS);
        let near: Vec<_> = corner.iter().zip(&self.inside).map(|(x, i)| x * &scale + i).collect();
        let descent = self.primal.minimize(&near, self.budget)?;
        Ok(descent.is_none().then(|| self.primal.dictionary.vertex()))
    }

    /// Lines that pass in both directions lie in every later constraint, so they never change again.
    fn confirm_lines(&mut self) -> Result<(), Exhausted> {
        let mut confirmed = 0;
        while let Some(line) = self.cone.lines.get(confirmed).cloned() {
            let reversed: Vec<_> = line.iter().map(|x| -x).collect();
            confirmed += usize::from(self.confirm(&line)? && self.confirm(&reversed)?);
        }
        Ok(())
    }

    fn confirm_corners(&mut self) -> Result<(), Exhausted> {
        let mut here = ConstraintSet::default();
        loop {
            self.budget.spend(self.cone.scan_cost())?;
            let open = self.cone.rays.iter().enumerate().filter(|(_, ray)| !ray.confirmed);
            let Some((index, ray)) = open.max_by_key(|(_, ray)| ray.tight.common_count(&here))
            else {
                return Ok(());
            };
            here = ray.tight.clone();
            if self.confirm(&ray.direction.clone())? {
                self.cone.rays[index].confirmed = true;
            }
        }
    }

    /// The forms that are non-negative where the first `count` descents do not descend.
    fn bounded_part(&self, count: usize) -> impl Iterator<Item = AffineForm> {
        self.descents[..count].iter().map(|descent| descent.objective.clone())
    }

    fn unbounded_regions(&self) -> Vec<Region> {
        let region = |(earlier, descent): (usize, &Witness)| Region {
            kind: RegionKind::Unbounded,
            constraints: self.bounded_part(earlier).chain([descent.objective.negated()]).collect(),
            witness: descent.clone(),
        };
        self.descents.iter().enumerate().map(region).collect()
    }

    /// Where `optimum` is best, and, if the cone has the `floor` `t >= 0`, where it is negative.
    fn regions_of(&self, optimum: &Discovery, floor: Option<usize>) -> Vec<Region> {
        let objective = &optimum.witness.objective;
        let region =
            |kind, constraints| Region { kind, constraints, witness: optimum.witness.clone() };
        let negative = || region(RegionKind::Negative, vec![objective.negated()]);
        if !self.cone.rays.iter().any(is_finite) {
            return floor.map(|_| negative()).into_iter().collect();
        }
        let rays = self.cone.rays.iter();
        let corners: Vec<_> = rays.filter(|ray| ray.tight.contains(optimum.constraint)).collect();
        if !corners.iter().any(|ray| is_finite(ray)) || self.lies_in_larger_face(&corners) {
            return Vec::new();
        }
        let touches = |constraint| corners.iter().any(|ray| ray.tight.contains(constraint));
        let others = self.optima.iter().filter(|other| other.constraint != optimum.constraint);
        let borders = others.filter(|other| touches(other.constraint));
        let constraints = (borders.map(|other| other.witness.objective.minus(objective)))
            .chain(self.bounded_part(self.descents.len()))
            .chain(floor.map(|_| objective.clone()));
        let mut regions = vec![region(RegionKind::Optimal, constraints.collect())];
        regions.extend(floor.is_some_and(touches).then(negative));
        regions
    }

    /// Whether a proper face of the cone has all these corners and more. An optimum that is tight at
    /// them alone is best only on the border of other regions.
    fn lies_in_larger_face(&self, corners: &[&Ray]) -> bool {
        let sets = corners.iter().map(|ray| ray.tight.clone());
        let shared = sets.reduce(|shared, set| shared.intersection(&set)).unwrap_or_default();
        shared.iter().any(|constraint| {
            let size = self.cone.rays.iter().filter(|ray| ray.tight.contains(constraint)).count();
            corners.len() < size && size < self.cone.rays.len()
        })
    }
}
