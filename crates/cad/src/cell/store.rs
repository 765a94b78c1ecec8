//! Interned polynomials, with the results of projection that hold at every sample.

use std::rc::Rc;

use boxwood_budget::{Budget, Exhausted};
use boxwood_poly::{IntPolynomial, Var};
use rustc_hash::FxHashMap;

use crate::Statistics;

/// A primitive polynomial with a positive leading term, or zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(u32);

impl Id {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Irreducible factors with their multiplicities.
pub(crate) type Factors = Rc<[(Id, u32)]>;

#[derive(Debug)]
struct Entry {
    polynomial: Rc<IntPolynomial>,
    degrees: Vec<(Var, u32)>,
    factors: Option<Factors>,
}

#[derive(Debug, Default)]
pub(crate) struct Store {
    entries: Vec<Entry>,
    ids: FxHashMap<Rc<IntPolynomial>, Id>,
    coefficients: FxHashMap<(Id, Var), Rc<[Id]>>,
    /// The entry for a polynomial with itself is its discriminant.
    resultants: FxHashMap<(Id, Id, Var), Id>,
    pub(crate) statistics: Statistics,
}

impl Store {
    /// The name of the polynomial up to a constant factor, which may be negative.
    pub(crate) fn intern(&mut self, polynomial: &IntPolynomial, budget: &Budget) -> Id {
        budget.record(20 + polynomial.terms().len() as u64 * (10 + polynomial.bits() / 32));
        let polynomial = polynomial.normalized();
        if let Some(&id) = self.ids.get(&polynomial) {
            return id;
        }
        let id = Id(u32::try_from(self.entries.len()).expect("memory runs out first"));
        let (degrees, polynomial) = (polynomial.degrees(), Rc::new(polynomial));
        self.ids.insert(Rc::clone(&polynomial), id);
        self.entries.push(Entry { polynomial, degrees, factors: None });
        id
    }

    pub(crate) fn polynomial(&self, id: Id) -> &IntPolynomial {
        &self.entries[id.index()].polynomial
    }

    /// The variables in increasing order, each with its degree.
    pub(crate) fn degrees(&self, id: Id) -> &[(Var, u32)] {
        &self.entries[id.index()].degrees
    }

    pub(crate) fn variables(&self, id: Id) -> impl Iterator<Item = Var> + '_ {
        self.degrees(id).iter().map(|&(var, _)| var)
    }

    pub(crate) fn degree_in(&self, id: Id, var: Var) -> u32 {
        self.degrees(id).iter().find(|entry| entry.0 == var).map_or(0, |entry| entry.1)
    }

    /// Smaller for the polynomials whose resultants in `var` are cheaper.
    pub(crate) fn weight(&self, id: Id, var: Var) -> (u32, u32, usize) {
        let polynomial = self.polynomial(id);
        (self.degree_in(id, var), polynomial.degree(), polynomial.terms().len())
    }

    /// The factors, whose product is the polynomial. A constant has none.
    pub(crate) fn factors(&mut self, id: Id, budget: &Budget) -> Result<Factors, Exhausted> {
        if let Some(factors) = &self.entries[id.index()].factors {
            return Ok(Rc::clone(factors));
        }
        let mut factors = Vec::new();
        if !self.degrees(id).is_empty() {
            for (factor, multiplicity) in self.polynomial(id).factors(budget)? {
                let factor = self.intern(&factor, budget);
                self.entries[factor.index()].factors = Some(Rc::new([(factor, 1)]));
                factors.push((factor, multiplicity));
            }
        }
        Ok(Rc::clone(self.entries[id.index()].factors.insert(factors.into())))
    }

    /// The coefficients in `var` that are not zero, lowest power first.
    pub(crate) fn coefficients(&mut self, id: Id, var: Var, budget: &Budget) -> Rc<[Id]> {
        if let Some(known) = self.coefficients.get(&(id, var)) {
            return Rc::clone(known);
        }
        let all = self.polynomial(id).coefficients_in(var);
        let ids: Rc<[Id]> =
            all.iter().filter(|c| !c.is_zero()).map(|c| self.intern(c, budget)).collect();
        self.coefficients.insert((id, var), Rc::clone(&ids));
        ids
    }

    /// The resultant of two irreducible polynomials, or the discriminant if they are the same.
    pub(crate) fn resultant(
        &mut self,
        a: Id,
        b: Id,
        var: Var,
        budget: &Budget,
    ) -> Result<Id, Exhausted> {
        let key = (a.min(b), a.max(b), var);
        if let Some(&known) = self.resultants.get(&key) {
            return Ok(known);
        }
        let (p, q) = (self.polynomial(a), self.polynomial(b));
        let result = if self.degrees(a).len() == 1 && self.degrees(b).len() == 1 {
            IntPolynomial::one()
        } else if a == b {
            p.discriminant(var, budget)?
        } else {
            p.resultant(q, var, budget)?
        };
        if result.is_zero() {
            // Only a factorisation that stopped short leads here, and zero would prove nothing.
            return Err(Exhausted::Work);
        }
        self.statistics.resultants += 1;
        let id = self.intern(&result, budget);
        self.resultants.insert(key, id);
        Ok(id)
    }
}
