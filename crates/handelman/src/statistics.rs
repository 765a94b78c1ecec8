//! Counters of the work done.

/// What a linearisation or a refutation has done.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Passes over the constraints.
    pub rounds: u64,
    /// Linear programs over products.
    pub programs: u64,
    /// Products in those programs.
    pub products: u64,
    /// Regions that the parametric programs returned.
    pub regions: u64,
    /// Times that a program could not cancel some monomials and was given more products.
    pub retries: u64,
    /// Times that a guard's parametric program took too long, so that a cheaper method stood in.
    pub fallbacks: u64,
}

impl Statistics {
    pub(crate) fn absorb(&mut self, other: &Self) {
        self.rounds += other.rounds;
        self.programs += other.programs;
        self.products += other.products;
        self.regions += other.regions;
        self.retries += other.retries;
        self.fallbacks += other.fallbacks;
    }

    /// The counters by name.
    pub fn counters(&self) -> Vec<(&'static str, u64)> {
        vec![
            ("handelman.rounds", self.rounds),
            ("handelman.programs", self.programs),
            ("handelman.products", self.products),
            ("handelman.regions", self.regions),
            ("handelman.retries", self.retries),
            ("handelman.fallbacks", self.fallbacks),
        ]
    }
}
