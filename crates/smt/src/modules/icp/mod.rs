//! Interval constraint propagation.

use crate::strategy::Catalogue;

pub(crate) fn register(_catalogue: &mut Catalogue) {}
