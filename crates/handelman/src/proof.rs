//! Chains of certificates, and their checker.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Relation;

use crate::expansion::Expander;
use crate::{Certificate, Constraint, Flaw};

/// Why a proof was not accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CheckError {
    /// A step does not follow.
    #[error("step {step}: {flaw}")]
    #[non_exhaustive]
    Invalid {
        /// The position among the steps, from 0.
        step: usize,
        /// What is wrong with it.
        flaw: Flaw,
    },
    /// The steps are right, but they do not include all that was claimed.
    #[error("the proof does not reach its claim")]
    Unproved,
    /// The check ran out of budget.
    #[error(transparent)]
    Exhausted(#[from] Exhausted),
}

/// Which multiple of a certificate's sum becomes the conclusion.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scaling {
    /// The sum itself.
    Kept,
    /// The one with coprime whole coefficients.
    Reduced,
}

/// Hypotheses, and constraints that follow from them one certificate at a time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Proof {
    facts: Vec<Constraint>,
    /// One for each of the last facts.
    certificates: Vec<Certificate>,
}

impl Proof {
    /// A proof with no steps.
    pub fn new(hypotheses: Vec<Constraint>) -> Self {
        Self { facts: hypotheses, certificates: Vec::new() }
    }

    /// Appends a step without checking it, and returns the index of its conclusion among the facts.
    pub fn push(&mut self, conclusion: Constraint, certificate: Certificate) -> usize {
        self.facts.push(conclusion);
        self.certificates.push(certificate);
        self.facts.len() - 1
    }

    /// The hypotheses, followed by the conclusions of the steps.
    pub fn facts(&self) -> &[Constraint] {
        &self.facts
    }

    /// What the proof assumes.
    pub fn hypotheses(&self) -> &[Constraint] {
        &self.facts[..self.facts.len() - self.certificates.len()]
    }

    /// The conclusions in order, each with its certificate.
    pub fn steps(&self) -> impl Iterator<Item = (&Constraint, &Certificate)> {
        self.facts[self.hypotheses().len()..].iter().zip(&self.certificates)
    }

    /// The indices of the hypotheses that the last fact rests on.
    pub fn used_hypotheses(&self) -> Vec<usize> {
        let used = self.used_by(self.facts.len().checked_sub(1).as_slice());
        (0..self.hypotheses().len()).filter(|&index| used[index]).collect()
    }

    /// Confirms that every fact holds wherever the hypotheses do. Each certificate must have a sign by
    /// its form alone, and must expand to its conclusion. No linear programming is involved.
    ///
    /// # Errors
    /// The first step that does not follow, or an exhausted budget.
    pub fn check(&self, budget: &Budget) -> Result<(), CheckError> {
        let mut expander = Expander::default();
        for (step, (conclusion, certificate)) in self.steps().enumerate() {
            let known = &self.facts[..self.hypotheses().len() + step];
            let invalid = |flaw| CheckError::Invalid { step, flaw };
            let relation = certificate.relation(known).map_err(invalid)?;
            if expander.expand(certificate, known, budget)? != conclusion.polynomial {
                return Err(invalid(Flaw::WrongIdentity));
            }
            if conclusion.relation != relation && conclusion.relation != Relation::GreaterEqual {
                return Err(invalid(Flaw::WrongRelation));
            }
        }
        Ok(())
    }

    /// Appends whatever `certificate` proves. Engines add facts in no other way, so a fault in an LP
    /// or a heuristic can make a fact useless but never false.
    fn conclude(
        &mut self,
        mut certificate: Certificate,
        scaling: Scaling,
        expander: &mut Expander,
        budget: &Budget,
    ) -> Result<usize, Exhausted> {
        let relation = certificate.relation(&self.facts).expect("engines build signed products");
        let mut polynomial = expander.expand(&certificate, &self.facts, budget)?;
        if scaling == Scaling::Reduced && !polynomial.is_zero() {
            let factor = polynomial.to_integer().0.recip();
            polynomial = polynomial.scale(&factor);
            certificate.scale(&factor);
        }
        Ok(self.push(Constraint { polynomial, relation }, certificate))
    }

    /// Appends what `certificate` proves, and returns its index.
    pub(crate) fn derive(
        &mut self,
        certificate: Certificate,
        scaling: Scaling,
        budget: &Budget,
    ) -> Result<usize, Exhausted> {
        self.conclude(certificate, scaling, &mut Expander::default(), budget)
    }

    /// Like [`derive`](Self::derive) on each, and faster if they have products in common.
    pub(crate) fn derive_all(
        &mut self,
        certificates: impl IntoIterator<Item = Certificate>,
        scaling: Scaling,
        budget: &Budget,
    ) -> Result<Vec<usize>, Exhausted> {
        let mut expander = Expander::default();
        let conclude = |certificate| self.conclude(certificate, scaling, &mut expander, budget);
        certificates.into_iter().map(conclude).collect()
    }

    /// One proof with the hypotheses and the steps of all these.
    pub(crate) fn merged(proofs: &[&Self]) -> Self {
        let hypotheses = proofs.iter().flat_map(|proof| proof.hypotheses());
        let mut merged = Self::new(hypotheses.cloned().collect());
        let mut first = 0;
        for proof in proofs {
            let mut new_index: Vec<_> = (first..first + proof.hypotheses().len()).collect();
            first += new_index.len();
            for (conclusion, certificate) in proof.steps() {
                let mut certificate = certificate.clone();
                certificate.renumber(&new_index);
                new_index.push(merged.push(conclusion.clone(), certificate));
            }
        }
        merged
    }

    /// The proof without the steps that the facts `goals` do not need.
    pub(crate) fn trimmed(mut self, goals: &[usize]) -> Self {
        let (used, first) = (self.used_by(goals), self.hypotheses().len());
        let mut new_index: Vec<usize> = (0..self.facts.len()).collect();
        let steps = self.facts.split_off(first).into_iter().zip(self.certificates);
        let mut trimmed = Self::new(self.facts);
        for (index, (conclusion, mut certificate)) in (first..).zip(steps) {
            if used[index] {
                certificate.renumber(&new_index);
                new_index[index] = trimmed.push(conclusion, certificate);
            }
        }
        trimmed
    }

    /// For each fact, whether one of `goals` depends on it.
    fn used_by(&self, goals: &[usize]) -> Vec<bool> {
        let mut used = vec![false; self.facts.len()];
        goals.iter().for_each(|&goal| used[goal] = true);
        for (step, certificate) in self.certificates.iter().enumerate().rev() {
            let index = self.hypotheses().len() + step;
            if used[index] {
                let premises = certificate.terms().iter().flat_map(|(_, p)| p.constraints());
                premises.filter(|&premise| premise < index).for_each(|p| used[p] = true);
            }
        }
        used
    }
}
