//! Reduction by equations, and Buchberger's completion to a Groebner basis.
//!
//! Every polynomial here is a combination of the generators that it names, so it vanishes wherever
//! they do. That holds at each step, and an unfinished basis is as safe to reduce by as a finished
//! one; it only proves less.

use std::collections::{BTreeMap, BTreeSet};

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Rational;

use crate::coefficient::product_cost;
use crate::{MAX_DEGREE, Monomial, Polynomial};

/// A polynomial, with the generators that went into it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Derived {
    polynomial: Polynomial,
    reasons: BTreeSet<u32>,
}

impl Derived {
    /// The polynomial.
    pub fn polynomial(&self) -> &Polynomial {
        &self.polynomial
    }

    /// The reasons of the generators that were used, in increasing order.
    pub fn reasons(&self) -> impl Iterator<Item = u32> + '_ {
        self.reasons.iter().copied()
    }

    fn lead(&self) -> &Monomial {
        &self.polynomial.terms()[0].0
    }
}

/// What remains to be reduced.
#[derive(Clone, Debug)]
enum Task {
    Generator(Derived),
    Pair(usize, usize),
}

/// The ideal of some generators, with a basis in the order of [`Monomial`] that
/// [`complete`](Self::complete) grows into a Groebner basis.
#[derive(Clone, Debug, Default)]
pub struct Ideal {
    /// Monic.
    elements: Vec<Derived>,
    /// The elements whose leading monomial no later one divides.
    basis: Vec<usize>,
    /// By leading monomial, then by age.
    tasks: BTreeMap<(Monomial, u64), Task>,
    tasks_created: u64,
}

impl Ideal {
    /// The ideal without generators.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a generator under the caller's own `reason`. It takes effect in the next completion.
    pub fn insert(&mut self, polynomial: Polynomial, reason: u32) {
        if let Some((lead, _)) = polynomial.leading_term() {
            let lead = lead.clone();
            self.schedule(lead, Task::Generator(Derived { polynomial, reasons: [reason].into() }));
        }
    }

    /// Completes the basis. After an error the work done is kept, and a later call goes on.
    pub fn complete(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        while let Some((_, task)) = self.tasks.first_key_value() {
            let candidate = match task {
                Task::Generator(generator) => generator.clone(),
                &Task::Pair(i, j) => s_polynomial(&self.elements[i], &self.elements[j], budget)?,
            };
            let Derived { polynomial, reasons } = self.normal_form(candidate, budget)?;
            self.tasks.pop_first();
            if !polynomial.is_zero() {
                self.extend(Derived { polynomial: polynomial.monic(), reasons }, budget);
            }
        }
        Ok(())
    }

    /// The basis so far. Its elements are monic, and no leading monomial divides another.
    pub fn basis(&self) -> impl Iterator<Item = &Derived> {
        self.basis.iter().map(|&index| &self.elements[index])
    }

    /// The constant 1, if it has been derived. Its generators have no common zero, not even a
    /// complex one.
    pub fn contradiction(&self) -> Option<&Derived> {
        self.basis().find(|element| element.polynomial.is_constant())
    }

    /// The remainder by the basis, which equals the polynomial wherever the generators that it
    /// names vanish. After a completion it is zero exactly for the members of the ideal.
    pub fn reduce(&self, polynomial: &Polynomial, budget: &Budget) -> Result<Derived, Exhausted> {
        self.normal_form(
            Derived { polynomial: polynomial.clone(), reasons: BTreeSet::new() },
            budget,
        )
    }

    fn normal_form(&self, derived: Derived, budget: &Budget) -> Result<Derived, Exhausted> {
        let Derived { polynomial, mut reasons } = derived;
        let mut rest: BTreeMap<Monomial, Rational> = polynomial.into_terms().into_iter().collect();
        let mut remainder = Vec::new();
        while let Some((monomial, c)) = rest.pop_last() {
            budget.spend(10 + self.basis.len() as u64)?;
            if c.is_zero() {
                continue;
            }
            let divisors = self.basis().filter(|element| element.lead().divides(&monomial));
            let Some(reducer) = divisors.min_by_key(|element| element.polynomial.terms().len())
            else {
                remainder.push((monomial, c));
                continue;
            };
            let shift = monomial.divide(reducer.lead()).expect("the leading monomial divides it");
            for (monomial, d) in &reducer.polynomial.terms()[1..] {
                budget.spend(15 + 12 * product_cost(c.bits(), d.bits()))?;
                *rest.entry(monomial * &shift).or_default() -= &c * d;
            }
            budget.spend(2 * reducer.reasons.len() as u64)?;
            reasons.extend(&reducer.reasons);
        }
        Ok(Derived { polynomial: Polynomial::from_sorted(remainder), reasons })
    }

    /// Adds an element with its pairs, pruned by the criteria of Gebauer and Moeller.
    fn extend(&mut self, element: Derived, budget: &Budget) {
        let (lead, new) = (element.lead().clone(), self.elements.len());
        budget
            .record((4 * self.tasks.len() + self.basis.len() * (20 + self.basis.len() / 4)) as u64);
        self.elements.push(element);
        let multiple = |index: usize| self.elements[index].lead().lcm(&lead);
        self.tasks.retain(|(lcm, _), task| match *task {
            Task::Generator(_) => true,
            Task::Pair(i, j) => !lead.divides(lcm) || multiple(i) == *lcm || multiple(j) == *lcm,
        });
        let overlaps = |index: usize| !self.elements[index].lead().gcd(&lead).is_one();
        let mut pairs: Vec<_> = self.basis.iter().map(|&i| (multiple(i), overlaps(i), i)).collect();
        pairs.sort_unstable();
        let mut minimal: Vec<Monomial> = Vec::new();
        for (lcm, overlaps, index) in pairs {
            if !minimal.iter().any(|smaller| smaller.divides(&lcm)) {
                minimal.push(lcm.clone());
                if overlaps {
                    self.schedule(lcm, Task::Pair(index, new));
                }
            }
        }
        self.basis.retain(|&index| !lead.divides(self.elements[index].lead()));
        self.basis.push(new);
        if lead.is_one() {
            self.tasks.clear();
        }
    }

    fn schedule(&mut self, lead: Monomial, task: Task) {
        self.tasks_created += 1;
        self.tasks.insert((lead, self.tasks_created), task);
    }
}

/// The combination of two monic polynomials in which the leading terms cancel.
fn s_polynomial(a: &Derived, b: &Derived, budget: &Budget) -> Result<Derived, Exhausted> {
    let lcm = a.lead().lcm(b.lead());
    if lcm.degree() > MAX_DEGREE {
        return Err(Exhausted::Work);
    }
    budget.spend(20 * (a.polynomial.terms().len() + b.polynomial.terms().len()) as u64)?;
    let [left, right] = [a, b].map(|element| {
        let shift = lcm.divide(element.lead()).expect("the leading monomial divides the lcm");
        element.polynomial.mul_term(&shift, &Rational::one())
    });
    Ok(Derived { polynomial: left - right, reasons: &a.reasons | &b.reasons })
}
