//! Chinese remaindering of a vector of integers, one prime at a time.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Integer;

use super::{Field, Residue};
use crate::coefficient::product_cost;

/// Values this many bits shorter than the modulus are unlikely to be an accident.
const SPARE_BITS: u64 = 12;

/// The integers nearest to zero with the residues seen so far.
pub(crate) struct Remainders {
    values: Vec<Integer>,
    modulus: Integer,
}

impl Remainders {
    pub(crate) fn new() -> Self {
        Self { values: Vec::new(), modulus: Integer::one() }
    }

    /// Adds the residues for a new prime. There are at least as many as before; the values that
    /// are new had the residue zero so far.
    pub(crate) fn include(
        &mut self,
        field: Field,
        residues: &[Residue],
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        self.values.resize(residues.len(), Integer::zero());
        let inverse = field.inv(field.reduce(&self.modulus));
        let cost = 3 * product_cost(self.modulus.bits(), 60);
        for (value, &residue) in self.values.iter_mut().zip(residues) {
            let error = field.sub(residue, field.reduce(value));
            if !error.is_zero() {
                budget.spend(cost)?;
                *value += &self.modulus * Integer::from(field.balanced(field.mul(error, inverse)));
            }
        }
        self.modulus *= Integer::from(field.modulus());
        budget.spend(60 + residues.len() as u64)
    }

    /// The values are right if the true ones have fewer bits than this, less one.
    pub(crate) fn modulus_bits(&self) -> u64 {
        self.modulus.bits()
    }

    /// Whether the values are so short that they are probably right, and worth a check.
    pub(crate) fn look_complete(&self) -> bool {
        self.values.iter().all(|value| value.bits() + SPARE_BITS < self.modulus.bits())
    }

    pub(crate) fn values(&self) -> &[Integer] {
        &self.values
    }
}
