//! Interval Newton without an inverse, for blocks whose diagonal dominates on a box of any width.
//!
//! Suppose that each equation has a variable of its own, along which its slope keeps one sign. The
//! comparison matrix `M` has the least absolute value of that slope on the diagonal, and minus the
//! greatest absolute value of each other slope. Take a point `c` of the box, and radii `r > 0` with
//! `M r > |f(c)|`. Then `M` has a nonnegative inverse, and every matrix in the interval Jacobian is regular.
//!
//! - By the mean value theorem a zero `x` has `M |x - c| <= |f(c)|`, so `|x - c| <= r`. Two zeros
//!   cannot differ.
//! - If `c +- r` lies in the box, each equation has opposite signs on two opposite faces of it. So it
//!   holds a zero, by Miranda's theorem.
//!
//! Both `c` and `r` are guessed by elimination in a band, so for a chain of equations the work is linear.
//! Discretised boundary-value problems are often of this kind.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::Workspace;
use boxwood_interval::Interval;

use super::band::{Band, Entry};
use super::krawczyk::{Isolated, inflate};
use super::{Block, blocks};
use crate::boxes::{centre, clamp};
use crate::contractors::narrow;
use crate::{Contraction, Contractor, Reasons, System};

/// From this many equations on, this method is tried in place of one with a dense inverse.
pub(super) const LARGE_BLOCK: usize = 100;
const MAX_STEPS: usize = 30;
const MAX_INFLATIONS: usize = 4;
/// A Newton step this small, relative to the point, is the last.
const CONVERGED: f64 = 1e-9;
/// The position of a variable that is not in the block.
const OUTSIDE: usize = usize::MAX;

/// The comparison matrix of a block on a box.
#[derive(Default)]
pub(super) struct Comparison {
    /// Each equation's own variable. The columns are positions in this list.
    own: Vec<usize>,
    column_of: Vec<usize>,
    entries: Vec<Entry>,
    /// The box with `c` in place of the block's intervals. Only the block's rows' slots are set.
    at_centre: Vec<Interval>,
    workspace: Workspace,
}

impl Comparison {
    /// Narrows the box to `c +- r`. `None` if the diagonal is not proved to dominate.
    pub(super) fn contract(
        &mut self,
        system: &System,
        block: &Block,
        bounds: &mut [Interval],
        used: &mut Reasons,
        budget: &Budget,
    ) -> Result<Option<Contraction>, Exhausted> {
        let Some(ranges) = self.enclose_zero(system, block, bounds, budget)? else {
            return Ok(None);
        };
        let effect =
            self.own.iter().zip(ranges).map(|(&at, range)| narrow(&mut bounds[at], range)).max();
        if effect != Some(Contraction::Unchanged) {
            used.extend(block.rows.iter().copied());
        }
        Ok(effect)
    }

    /// Proves that a box around the block's part of `zero` holds exactly one zero, and enters both.
    pub(super) fn isolate(
        &mut self,
        system: &System,
        block: &Block,
        zero: &mut Isolated,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let trial = &mut zero.enclosure;
        for _ in 0..MAX_INFLATIONS {
            block.variables.iter().for_each(|&at| trial[at] = inflate(trial[at]));
            let Some(ranges) = self.enclose_zero(system, block, trial, budget)? else { break };
            let is_inside =
                self.own.iter().zip(&ranges).all(|(&at, range)| range.is_subset(trial[at]));
            for (&at, range) in self.own.iter().zip(ranges) {
                if is_inside {
                    zero.unique_in[at] = std::mem::replace(&mut trial[at], range);
                } else {
                    trial[at] = trial[at].hull(range);
                }
            }
            if is_inside {
                return Ok(true);
            }
        }
        block.variables.iter().for_each(|&at| trial[at] = zero.unique_in[at]);
        Ok(false)
    }

    /// `c +- r`, in the order of `own`.
    fn enclose_zero(
        &mut self,
        system: &System,
        block: &Block,
        bounds: &[Interval],
        budget: &Budget,
    ) -> Result<Option<Vec<Interval>>, Exhausted> {
        let size = block.rows.len();
        let is_complete = self.compare(system, block, bounds, budget);
        let Some(band) = is_complete.and_then(|()| Band::new(size, &self.entries)) else {
            return Ok(None);
        };
        if self.radii(&band, &vec![1.0; size], budget)?.is_none() {
            return Ok(None);
        }
        let residuals = self.approach_zero(system, block, &band, bounds, budget)?;
        let radii = self.radii(&band, &residuals, budget)?;
        let around = |(&at, r): (&usize, f64)| self.at_centre[at] + Interval::new(-r, r);
        Ok(radii.map(|radii| self.own.iter().zip(radii).map(around).collect()))
    }

    /// Fills in the matrix, unless two equations are steepest along the same variable.
    fn compare(
        &mut self,
        system: &System,
        block: &Block,
        bounds: &[Interval],
        budget: &Budget,
    ) -> Option<()> {
        self.column_of.resize(bounds.len(), OUTSIDE);
        self.at_centre.resize(bounds.len(), Interval::ZERO);
        self.own.drain(..).for_each(|variable| self.column_of[variable] = OUTSIDE);
        self.entries.clear();
        let mut variables = block.variables.clone();
        variables.sort_unstable();
        for (equation, tape) in block.rows.iter().map(|&row| system.rows()[row].tape()).enumerate()
        {
            budget.record(3 * tape.cost());
            let mut enclosure = tape.enclose(bounds, &mut self.workspace);
            enclosure.continuity(0).is_continuous().then_some(())?;
            tape.slots().iter().for_each(|&slot| self.at_centre[slot] = bounds[slot]);
            let slopes = tape.slots().iter().copied().zip(enclosure.gradient(0).iter().copied());
            let slopes = slopes.filter(|(at, _)| variables.binary_search(at).is_ok());
            let (variable, steepest) =
                slopes.clone().max_by(|a, b| a.1.mig().total_cmp(&b.1.mig()))?;
            (!steepest.contains(0.0) && self.column_of[variable] == OUTSIDE).then_some(())?;
            self.column_of[variable] = equation;
            self.own.push(variable);
            for (at, slope) in slopes {
                let size = if at == variable { slope.mig() } else { -slope.mag() };
                self.entries
                    .push((size.is_finite() && !slope.is_empty()).then_some((equation, at, size))?);
            }
        }
        self.entries.iter_mut().for_each(|entry| entry.1 = self.column_of[entry.1]);
        Some(())
    }

    /// Positive radii whose product with the matrix is proved to exceed `residuals`.
    fn radii(
        &self,
        band: &Band,
        residuals: &[f64],
        budget: &Budget,
    ) -> Result<Option<Vec<f64>>, Exhausted> {
        let floor = 1e-3 * residuals.iter().fold(1e-290, |most, residual| residual.max(most));
        let raised: Vec<f64> = residuals.iter().map(|residual| 1.01 * residual + floor).collect();
        let radii = band.solve(&self.entries, &raised, budget)?;
        if !radii.iter().all(|&radius| radius > 0.0 && radius.is_finite()) {
            return Ok(None);
        }
        let mut products = vec![Interval::ZERO; radii.len()];
        self.entries
            .iter()
            .for_each(|&(i, j, entry)| products[i] += Interval::point(entry) * radii[j]);
        Ok(products.iter().zip(residuals).all(|(product, &f)| product.lo() > f).then_some(radii))
    }

    /// Finds `c` by Newton steps within the box, and bounds each `|f(c)|`.
    fn approach_zero(
        &mut self,
        system: &System,
        block: &Block,
        band: &Band,
        bounds: &[Interval],
        budget: &Budget,
    ) -> Result<Vec<f64>, Exhausted> {
        self.own.iter().for_each(|&at| self.at_centre[at] = Interval::point(centre(bounds[at])));
        let (mut jacobian, mut steps_left) = (Vec::new(), MAX_STEPS);
        loop {
            let mut residuals = Vec::new();
            for (equation, row) in block.rows.iter().map(|&row| &system.rows()[row]).enumerate() {
                budget.spend(3 * row.tape().cost())?;
                let mut enclosure = row.tape().enclose(&self.at_centre, &mut self.workspace);
                residuals.push(enclosure.value(0) - row.target().hull());
                let slopes = row.tape().slots().iter().zip(enclosure.gradient(0));
                let entries =
                    slopes.map(|(&at, slope)| (equation, self.column_of[at], slope.mid()));
                jacobian.extend(entries.filter(|entry| entry.1 != OUTSIDE));
            }
            let middles: Vec<f64> = residuals.iter().map(|residual| residual.mid()).collect();
            let steps = band.solve(&std::mem::take(&mut jacobian), &middles, budget)?;
            if steps_left == 0 || !steps.iter().all(|step| step.is_finite()) {
                return Ok(residuals.into_iter().map(Interval::mag).collect());
            }
            let mut has_converged = true;
            for (&at, step) in self.own.iter().zip(steps) {
                let old = self.at_centre[at].lo();
                let new = clamp(old - step, bounds[at]).clamp(f64::MIN, f64::MAX);
                has_converged &= (new - old).abs() <= CONVERGED * old.abs();
                self.at_centre[at] = Interval::point(new);
            }
            steps_left = if has_converged { 0 } else { steps_left - 1 };
        }
    }
}

/// Applies the method to every block of a system.
pub(crate) struct Dominance {
    system: System,
    blocks: Vec<Block>,
    comparison: Comparison,
}

impl Dominance {
    pub(crate) fn new(system: &System) -> Self {
        Self { system: system.clone(), blocks: blocks(system), comparison: Comparison::default() }
    }
}

impl Contractor for Dominance {
    fn variables(&self) -> &[usize] {
        self.system.joint_tape().slots()
    }

    fn contract(
        &mut self,
        bounds: &mut [Interval],
        used: &mut Reasons,
        budget: &Budget,
    ) -> Result<Contraction, Exhausted> {
        let mut total = Contraction::Unchanged;
        for block in &self.blocks {
            let Some(effect) =
                self.comparison.contract(&self.system, block, bounds, used, budget)?
            else {
                break;
            };
            total = total.max(effect);
            if total == Contraction::Empty {
                break;
            }
        }
        Ok(total)
    }
}
