//! A bounded set of products with their expansions.

use boxwood_budget::{Budget, Exhausted};

use crate::{Constraint, Factor, IndexMap, IndexSet, Product};

/// The budget units that hashing and storing one term takes.
const TERM_COST: u64 = 16;
/// A pool is full at this many terms in all, which take some 50 MB.
const MAX_TOTAL_TERMS: usize = 600_000;

/// A product of several factors that may have more terms than this is left out.
const MAX_TERMS: f64 = 10_000.0;

pub(crate) struct Pool {
    /// What each product says. Of several products that say the same, the first is kept.
    entries: IndexMap<Constraint, Product>,
    offered: IndexSet<Product>,
    pub(crate) capacity: usize,
    terms: usize,
}

impl Pool {
    pub(crate) fn new(capacity: usize) -> Self {
        Self { entries: IndexMap::default(), offered: IndexSet::default(), capacity, terms: 0 }
    }

    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(crate) fn is_full(&self) -> bool {
        self.len() >= self.capacity || self.terms >= MAX_TOTAL_TERMS
    }

    pub(crate) fn get(&self, index: usize) -> (&Constraint, &Product) {
        self.entries.get_index(index).expect("an index below the length")
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&Constraint, &Product)> {
        self.entries.iter()
    }

    pub(crate) fn extend(
        &mut self,
        products: impl IntoIterator<Item = Product>,
        facts: &[Constraint],
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        self.extend_where(products, |_| true, facts, budget)
    }

    /// Adds the products whose expansions are `wanted`, while there is room.
    pub(crate) fn extend_where(
        &mut self,
        products: impl IntoIterator<Item = Product>,
        mut wanted: impl FnMut(&Constraint) -> bool,
        facts: &[Constraint],
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        for product in products {
            budget.spend(TERM_COST * product.powers().len() as u64)?;
            if self.is_full() {
                break;
            }
            let is_single = matches!(product.powers(), [(Factor::Constraint(_), 1)]);
            if self.offered.contains(&product) || (!is_single && product.size(facts) > MAX_TERMS) {
                continue;
            }
            let Ok(relation) = product.relation(facts) else { continue };
            let constraint = Constraint { polynomial: product.expand(facts, budget)?, relation };
            budget.record(TERM_COST * constraint.polynomial.terms().len() as u64);
            if wanted(&constraint) {
                self.terms += constraint.polynomial.terms().len();
                self.offered.insert(product.clone());
                self.entries.entry(constraint).or_insert(product);
            }
        }
        Ok(())
    }
}
