//! Contraction to the hull of a linear relaxation.
//!
//! Propagation looks at one constraint at a time. A linear relaxation of all of them on the box
//! sees how they combine: minimising and maximising each variable over it narrows the box, and an
//! empty relaxation refutes it. The programs are solved in floating point, but only the bounds that
//! their dual values prove are used.

mod relaxation;
#[cfg(test)]
mod tests;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::Workspace;
use boxwood_interval::Interval;
use boxwood_interval::environment::with_default;
use boxwood_simplex::float::Status;

use self::relaxation::Relaxation;
use crate::contractors::narrow;
use crate::{Contraction, Contractor, Reasons, System};

/// A bound cannot move further than a feasible point of the relaxation. If one is within this share
/// of the width, the bound is not worth a program.
const NEGLIGIBLE: f64 = 0.01;
/// Affine forms are dense, and one pass over them cannot be interrupted. Dearer ones than this, about
/// 20 ms and 64 MB, are not computed.
pub const MAX_AFFINE_COST: u64 = 2_000_000;

/// How [`Polytope`] turns constraints into linear inequalities.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Linearization {
    /// Two parallel planes for each constraint, from its affine form.
    #[default]
    Affine,
    /// As `Affine`, from second-order forms: dearer, but closer where curvatures cancel.
    Quadratic,
}

/// Narrows a box to the hull of a linear relaxation of all constraints together. A system with
/// many hundreds of variables is too large for that, and its boxes are left as they are.
pub struct Polytope {
    system: System,
    linearization: Linearization,
    relaxation: Relaxation,
    workspace: Workspace,
    /// The ends still worth a program: a variable, and 1 for its lower end or -1 for its upper.
    ends: Vec<(usize, f64)>,
}

impl Polytope {
    /// A contractor that solves up to two programs for each variable.
    pub fn new(system: &System) -> Self {
        Self {
            system: system.clone(),
            linearization: Linearization::default(),
            relaxation: Relaxation::default(),
            workspace: Workspace::new(),
            ends: Vec::new(),
        }
    }

    /// Chooses the inequalities.
    #[must_use]
    pub fn with_linearization(mut self, linearization: Linearization) -> Self {
        self.linearization = linearization;
        self
    }

    /// Builds the relaxation. Returns a constraint that is violated on the whole box, if any.
    fn relax(&mut self, bounds: &[Interval], budget: &Budget) -> Result<Option<usize>, Exhausted> {
        self.relaxation.reset(bounds);
        let tape = self.system.joint_tape();
        Ok(match self.linearization {
            Linearization::Quadratic => {
                budget.spend(tape.affine_cost() * (2 + tape.slots().len().min(12) as u64))?;
                let forms = tape.enclose_quadratic(bounds, &mut self.workspace);
                self.relaxation.add_forms(&self.system, &forms).err()
            }
            Linearization::Affine => {
                budget.spend(tape.affine_cost())?;
                let forms = tape.enclose_affine(bounds, &mut self.workspace);
                self.relaxation.add_forms(&self.system, &forms).err()
            }
        })
    }

    /// Forgets the ends that the last point is close to, and takes the next closest, which is
    /// likely to be few pivots away.
    fn next_end(&mut self, bounds: &[Interval]) -> Option<(usize, f64)> {
        let point = self.relaxation.lp.point();
        let distance = |&(variable, sign): &(usize, f64)| {
            let range = bounds[variable];
            let end = if sign > 0.0 { range.lo() } else { range.hi() };
            if range.is_bounded() { (point[variable] - end).abs() / range.width() } else { 1.0 }
        };
        self.ends.retain(|end| distance(end) > NEGLIGIBLE);
        let places = 0..self.ends.len();
        let closest =
            places.min_by(|&a, &b| distance(&self.ends[a]).total_cmp(&distance(&self.ends[b])));
        closest.map(|place| self.ends.swap_remove(place))
    }

    fn tighten(
        &mut self,
        bounds: &mut [Interval],
        used: &mut Reasons,
        budget: &Budget,
    ) -> Result<Contraction, Exhausted> {
        self.ends.clear();
        let variables = self.system.joint_tape().slots().iter();
        self.ends.extend(variables.flat_map(|&variable| [(variable, 1.0), (variable, -1.0)]));
        let mut total = Contraction::Unchanged;
        while let Some((variable, sign)) = self.next_end(bounds) {
            let lp = &mut self.relaxation.lp;
            if lp.minimize(&[(variable, sign)], budget)? != Status::Optimal {
                continue;
            }
            let proved = Interval::new(lp.safe_lower_bound(), f64::INFINITY) * sign;
            let effect = narrow(&mut bounds[variable], proved);
            lp.set_bounds(variable, bounds[variable].lo(), bounds[variable].hi());
            if effect != Contraction::Unchanged {
                self.relaxation.support().for_each(|row| used.insert(row));
            }
            total = total.max(effect);
            if total == Contraction::Empty {
                break;
            }
        }
        Ok(total)
    }
}

impl Contractor for Polytope {
    fn variables(&self) -> &[usize] {
        self.system.joint_tape().slots()
    }

    fn contract(
        &mut self,
        bounds: &mut [Interval],
        used: &mut Reasons,
        budget: &Budget,
    ) -> Result<Contraction, Exhausted> {
        with_default(|| {
            if self.system.joint_tape().affine_cost() > MAX_AFFINE_COST {
                return Ok(Contraction::Unchanged);
            }
            if let Some(violated) = self.relax(bounds, budget)? {
                used.insert(violated);
                return Ok(Contraction::Empty);
            }
            if self.relaxation.lp.row_count() == 0 {
                return Ok(Contraction::Unchanged);
            }
            match self.relaxation.lp.minimize(&[], budget)? {
                Status::Infeasible if self.relaxation.lp.proves_infeasible() => {
                    self.relaxation.support().for_each(|row| used.insert(row));
                    Ok(Contraction::Empty)
                }
                Status::Optimal => self.tighten(bounds, used, budget),
                _ => Ok(Contraction::Unchanged),
            }
        })
    }
}
