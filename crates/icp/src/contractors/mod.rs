//! Operators that shrink a box without losing a solution, and ways to combine them.

mod combine;
mod hc4;
mod mean_value;
mod propagation;
mod separable;
mod shaving;

use boxwood_budget::{Budget, Exhausted};
use boxwood_interval::Interval;

use crate::Reasons;
pub use combine::{Fixpoint, Sequence};
pub use hc4::Hc4;
pub use mean_value::MeanValue;
pub use propagation::Propagation;
pub(crate) use separable::SeparatedRow;
pub use shaving::Shaving;

/// What a contractor did to a box. The effect of several calls is the maximum of theirs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Contraction {
    /// The box is as it was.
    Unchanged,
    /// The box is smaller.
    Narrowed,
    /// The box holds no solution. Its intervals are now meaningless.
    Empty,
}

/// Shrinks boxes around the solutions of some constraints.
///
/// The contract: a point that is removed from the box violates one of the constraints in `used`.
/// This holds for the box left behind when the budget runs out, too.
pub trait Contractor {
    /// The positions in a box that the contractor reads or narrows.
    fn variables(&self) -> &[usize];

    /// Narrows `bounds`, and adds the constraints that this relied on to `used`.
    ///
    /// # Errors
    /// If the budget runs out.
    ///
    /// # Panics
    /// This crate's contractors may panic if `bounds` is shorter than the dimension of their system.
    fn contract(
        &mut self,
        bounds: &mut [Interval],
        used: &mut Reasons,
        budget: &Budget,
    ) -> Result<Contraction, Exhausted>;

    /// As [`contract`](Self::contract), for a box that was contracted before and has since been cut
    /// at the position given first. A contractor may use that to do less.
    ///
    /// # Errors
    /// If the budget runs out.
    fn contract_after(
        &mut self,
        _cut: usize,
        bounds: &mut [Interval],
        used: &mut Reasons,
        budget: &Budget,
    ) -> Result<Contraction, Exhausted> {
        self.contract(bounds, used, budget)
    }

    /// Positions, perhaps repeated, outside which the last call changed nothing, if they are known.
    #[doc(hidden)]
    fn last_narrowed(&self) -> Option<&[usize]> {
        None
    }
}

impl<C: Contractor + ?Sized> Contractor for Box<C> {
    fn variables(&self) -> &[usize] {
        (**self).variables()
    }

    fn contract(
        &mut self,
        bounds: &mut [Interval],
        used: &mut Reasons,
        budget: &Budget,
    ) -> Result<Contraction, Exhausted> {
        (**self).contract(bounds, used, budget)
    }

    fn contract_after(
        &mut self,
        cut: usize,
        bounds: &mut [Interval],
        used: &mut Reasons,
        budget: &Budget,
    ) -> Result<Contraction, Exhausted> {
        (**self).contract_after(cut, bounds, used, budget)
    }

    fn last_narrowed(&self) -> Option<&[usize]> {
        (**self).last_narrowed()
    }
}

/// Intersects `range` with `enclosure`.
pub(crate) fn narrow(range: &mut Interval, enclosure: Interval) -> Contraction {
    let common = range.intersect(enclosure);
    if common.is_empty() {
        Contraction::Empty
    } else if std::mem::replace(range, common) == common {
        Contraction::Unchanged
    } else {
        Contraction::Narrowed
    }
}

/// The variables of all `parts`, sorted.
fn joint_variables<C: Contractor>(parts: &[C]) -> Vec<usize> {
    let mut variables: Vec<usize> = parts.iter().flat_map(C::variables).copied().collect();
    variables.sort_unstable();
    variables.dedup();
    variables
}
