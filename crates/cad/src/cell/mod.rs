//! Cylindrical cells around a sample point, shared by coverings and model-constructing search.
//!
//! Variables get values one at a time. A constraint with one variable left excludes some
//! [`Span`]s of that variable's [`Line`](line::Line). When spans cover a line, *projection* finds
//! polynomials in the earlier variables such that the line stays covered on any connected cell
//! around the sample on which they are invariant.
//!
//! The projection is Lazard's (leading and trailing coefficients, discriminants and resultants),
//! cut down to what one cell needs. Its invariant is the Lazard valuation, which unlike McCallum's
//! order is carried through polynomials that vanish identically over a cell, so there is no
//! failing case. The order of the variables is that of their assignment and may differ from one
//! branch to the next.

mod atom;
mod cover;
mod line;
mod project;
mod sample;
mod slice;
mod store;

use boxwood_budget::Budget;

pub(crate) use atom::{Atom, Place};
pub(crate) use cover::Cover;
pub use line::Freedom;
pub(crate) use line::{Span, Taste};
pub(crate) use project::Need;
pub use project::Requirements;
pub use sample::Mark;
pub(crate) use sample::Sample;
pub(crate) use slice::{Bound, Slice};
pub use store::Id;
pub(crate) use store::Store;

/// What one step of a search works with. The store outlives samples, and several may share it.
pub(crate) struct Space<'a> {
    pub(crate) store: &'a mut Store,
    pub(crate) sample: &'a mut Sample,
    pub(crate) budget: &'a Budget,
}
