//! Linear inequalities that every solution in a box satisfies.
//!
//! An affine form gives two parallel planes around a constraint's graph. A Taylor expansion about a
//! corner `c` gives one on each side: every `x_j - c_j` has a known sign there, so one end of the
//! interval gradient bounds its term. Affine planes are closer in the middle of the box, corner
//! planes near their corner.

use boxwood_expr::tape::{AffineEnclosure, Workspace};
use boxwood_interval::Interval;
use boxwood_simplex::float::Lp;

use crate::{Row, System};

#[derive(Default)]
pub(super) struct Relaxation {
    pub(super) lp: Lp,
    /// The constraint behind each row of the program.
    origins: Vec<usize>,
    workspace: Workspace,
    slopes: Vec<(usize, f64)>,
    gradient: Vec<Interval>,
    corner: Vec<f64>,
    /// Varies the corners from one call to the next.
    round: u64,
}

impl Relaxation {
    pub(super) fn reset(&mut self, bounds: &[Interval]) {
        self.lp.reset(bounds.len());
        for (column, range) in bounds.iter().enumerate() {
            self.lp.set_bounds(column, range.lo(), range.hi());
        }
        self.lp.scale_to_bounds();
        self.origins.clear();
        self.corner.resize(bounds.len(), 0.0);
        self.round = self.round.wrapping_add(0x9e37_79b9_7f4a_7c15);
    }

    /// Adds the affine planes of every constraint. Fails with one that its form alone refutes.
    pub(super) fn add_forms<const SECOND_ORDER: bool>(
        &mut self,
        system: &System,
        forms: &AffineEnclosure<'_, SECOND_ORDER>,
    ) -> Result<(), usize> {
        for (index, row) in system.rows().iter().enumerate() {
            let (target, range) = (row.target(), forms.value(index));
            if target.rejects(range) {
                return Err(index);
            }
            let allowed = target.hull() - forms.linearize(index, &mut self.slopes);
            if !target.admits(range) && !self.slopes.is_empty() {
                self.lp.add_row(&self.slopes, allowed.lo(), allowed.hi());
                self.origins.push(index);
            }
        }
        Ok(())
    }

    /// Adds the planes of every nonlinear constraint at two opposite corners.
    pub(super) fn add_corner_taylor(&mut self, system: &System, bounds: &[Interval]) {
        for (index, row) in system.rows().iter().enumerate() {
            let mut enclosure = row.tape().enclose(bounds, &mut self.workspace);
            let range = enclosure.value(0);
            if row.is_formula() || !enclosure.continuity(0).is_continuous() {
                continue;
            }
            enclosure.gradient(0).clone_into(&mut self.gradient);
            // One corner describes a linear constraint completely.
            let is_linear = self.gradient.iter().all(|g| g.width() <= 1e-14 * g.mag());
            for choice in [self.round, !self.round].into_iter().take(2 - usize::from(is_linear)) {
                self.add_corner(row, bounds, range, choice);
            }
            self.origins.resize(self.lp.row_count(), index);
        }
    }

    /// Bit `j` of `choice` picks the upper end of variable `j`, if that is finite.
    fn add_corner(&mut self, row: &Row, bounds: &[Interval], range: Interval, choice: u64) {
        let (slots, target) = (row.tape().slots(), row.target().hull());
        for &slot in slots {
            let (lo, hi) = (bounds[slot].lo(), bounds[slot].hi());
            let wants_upper = choice.rotate_right(slot as u32) & 1 == 1 || lo.is_infinite();
            self.corner[slot] = if wants_upper && hi.is_finite() { hi } else { lo };
        }
        if slots.iter().any(|&slot| self.corner[slot].is_infinite()) {
            return;
        }
        let at_corner = row.tape().enclose_point(&self.corner, &mut self.workspace).value(0);
        for (below, limit) in [(true, target.hi()), (false, target.lo())] {
            if if below { range.hi() <= limit } else { range.lo() >= limit } {
                continue;
            }
            self.slopes.clear();
            self.slopes.extend(slots.iter().zip(&self.gradient).map(|(&slot, slope)| {
                let rightwards = self.corner[slot] == bounds[slot].lo();
                (slot, if rightwards == below { slope.lo() } else { slope.hi() })
            }));
            let shift = self.slopes.iter().map(|&(slot, a)| Interval::point(a) * self.corner[slot]);
            let bound = shift.sum::<Interval>() - at_corner + limit;
            let (lo, hi) =
                if below { (f64::NEG_INFINITY, bound.hi()) } else { (bound.lo(), f64::INFINITY) };
            self.lp.add_row(&self.slopes, lo, hi);
        }
    }

    /// The constraints on which the last safe bound or refutation relies.
    pub(super) fn support(&self) -> impl Iterator<Item = usize> {
        let rows = self.lp.duals().iter().zip(&self.origins);
        rows.filter(|(dual, _)| **dual != 0.0).map(|(_, &origin)| origin)
    }
}
