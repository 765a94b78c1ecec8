//! The facets of a cone that is given by its generators: Motzkin's double description method.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Integer, Sign};

pub(super) type Vector = Vec<Integer>;

/// The cone is where the normal of each equation gives zero, and that of each facet no less.
pub(super) struct Hull {
    pub(super) equations: Vec<Face>,
    pub(super) facets: Vec<Face>,
    dimension: usize,
    generators: usize,
}

#[derive(Clone)]
pub(super) struct Face {
    pub(super) normal: Vector,
    /// A mark for the caller, which a new face does not have.
    pub(super) is_final: bool,
    /// One bit for each generator, set if it lies on the face.
    incidence: Vec<u64>,
}

impl Face {
    fn product(&self, generator: &[Integer]) -> Integer {
        self.normal.iter().zip(generator).fold(Integer::zero(), |sum, (a, b)| sum + a * b)
    }

    /// The combination of this face and another that holds the generator with these products.
    fn combined(&self, own: &Integer, other: &Self, others: &Integer) -> Self {
        let entries = self.normal.iter().zip(&other.normal);
        let mut normal: Vector = entries.map(|(a, b)| a * others - b * own).collect();
        let divisor = normal.iter().fold(Integer::zero(), |divisor, entry| divisor.gcd(entry));
        let divisor = if others.is_negative() { -divisor } else { divisor };
        normal.iter_mut().for_each(|entry| *entry = entry.div_exact(&divisor));
        let incidence = self.incidence.iter().zip(&other.incidence).map(|(a, b)| a & b).collect();
        Self { normal, is_final: false, incidence }
    }
}

impl Hull {
    /// The cone that holds only the origin.
    pub(super) fn new(dimension: usize) -> Self {
        let axis = |index| Face {
            normal: (0..dimension).map(|other| Integer::from(i64::from(other == index))).collect(),
            is_final: false,
            incidence: vec![0],
        };
        Self {
            equations: (0..dimension).map(axis).collect(),
            facets: Vec::new(),
            dimension,
            generators: 0,
        }
    }

    /// Adds a generator. If the work runs out, the hull stays as it was.
    pub(super) fn add(&mut self, generator: &[Integer], budget: &Budget) -> Result<(), Exhausted> {
        budget.spend((2 * self.dimension * (self.equations.len() + self.facets.len())) as u64)?;
        let mut products: Vec<_> = self.facets.iter().map(|face| face.product(generator)).collect();
        if let Some(index) = self.equations.iter().position(|e| !e.product(generator).is_zero()) {
            // The cone gains a dimension, and its old self becomes a facet.
            let mut base = self.equations.remove(index);
            let height = base.product(generator);
            for face in self.equations.iter_mut().chain(&mut self.facets) {
                let product = face.product(generator);
                if !product.is_zero() {
                    *face = face.combined(&product, &base, &height);
                }
            }
            if height.is_negative() {
                base.normal.iter_mut().for_each(|entry| *entry = -&*entry);
            }
            products.fill(Integer::zero());
            products.push(height.abs());
            self.facets.push(base);
        } else {
            let new = self.ridges(&products, budget)?;
            let mut signs = products.iter();
            self.facets.retain(|_| signs.next().is_some_and(|product| !product.is_negative()));
            products.retain(|product| !product.is_negative());
            self.facets.extend(new);
            products.resize(self.facets.len(), Integer::zero());
        }
        let (word, bit) = (self.generators / 64, self.generators % 64);
        self.generators += 1;
        let touches = products.iter().map(Integer::is_zero).chain(std::iter::repeat(true));
        for (face, touches) in self.facets.iter_mut().chain(&mut self.equations).zip(touches) {
            face.incidence[word] |= u64::from(touches) << bit;
            face.incidence.resize(self.generators / 64 + 1, 0);
        }
        Ok(())
    }

    /// The facets through the new generator and each ridge between a facet that it sees and one that
    /// it does not. Two facets share a ridge if no third holds all the generators that both do.
    fn ridges(&self, products: &[Integer], budget: &Budget) -> Result<Vec<Face>, Exhausted> {
        let least_shared = (self.dimension - self.equations.len()).saturating_sub(2);
        let words = self.generators / 64 + 1;
        let mut found = Vec::new();
        for (seen, face) in
            self.facets.iter().enumerate().filter(|&(i, _)| products[i].is_negative())
        {
            budget.spend((self.facets.len() * (2 + words) / 6) as u64)?;
            let shared = |other: &Face| {
                let both = face.incidence.iter().zip(&other.incidence);
                both.map(|(a, b)| (a & b).count_ones() as usize).sum::<usize>()
            };
            let is_close =
                |&index: &usize| index != seen && shared(&self.facets[index]) >= least_shared;
            let close: Vec<_> = (0..self.facets.len()).filter(is_close).collect();
            for &hidden in close.iter().filter(|&&index| products[index].sign() == Sign::Positive) {
                budget.spend((10 * self.dimension + close.len() / 4) as u64)?;
                let other = &self.facets[hidden];
                let holds_both = |&third: &usize| {
                    let third_bits = &self.facets[third].incidence;
                    third != hidden
                        && (0..words)
                            .all(|w| face.incidence[w] & other.incidence[w] & !third_bits[w] == 0)
                };
                if !close.iter().any(holds_both) {
                    found.push(face.combined(&products[seen], other, &products[hidden]));
                }
            }
        }
        Ok(found)
    }
}
