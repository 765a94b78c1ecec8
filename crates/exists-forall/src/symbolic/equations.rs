//! Rewriting a conjunction so that equations which can remove a variable come to light.

use boxwood_budget::Exhausted;
use boxwood_expr::Var;
use boxwood_poly::IntPolynomial;
use indexmap::IndexMap;

use super::formula::{Formula, Formulas, Kind};
use super::signs::Signs;

/// An equation that stands in this many clauses is split on.
const LEAST_OCCURRENCES: usize = 3;

impl Formulas<'_> {
    /// The conjunction with an equation of lower degree, if a combination of its equations gives one,
    /// as the difference of two circles gives a line.
    pub(super) fn lower_degree(
        &mut self,
        conjuncts: &[Formula],
    ) -> Result<Option<Formula>, Exhausted> {
        let mut echelon: Vec<IntPolynomial> = Vec::new();
        for (index, &part) in conjuncts.iter().enumerate() {
            let Some((id, Signs::ZERO)) = self.as_atom(part) else { continue };
            let mut row = self.polynomial(id).clone();
            let degree = row.degree();
            while let Some((monomial, own)) = row.leading_term().filter(|_| degree > 1).cloned()
                && let Some(pivot) = echelon.iter().find(|pivot| pivot.terms()[0].0 == monomial)
            {
                self.budget.spend(10 * (row.terms().len() + pivot.terms().len()) as u64)?;
                row = (&row.scale(&pivot.terms()[0].1) - &pivot.scale(&own)).normalized();
                if row.degree() < degree {
                    let mut parts = conjuncts.to_vec();
                    parts[index] = self.atom(&row, Signs::ZERO)?;
                    return self.and(&parts).map(Some);
                }
            }
            echelon.push(row);
        }
        Ok(None)
    }

    /// The conjunction as a disjunction of cases. They come from a clause that has an equation in one
    /// of the sorted `vars` in each of its parts, or from an equation that many clauses test.
    pub(super) fn split_on_equation(
        &mut self,
        vars: &[Var],
        conjuncts: &[Formula],
    ) -> Result<Option<Formula>, Exhausted> {
        let test = |part: Formula| {
            let is_relevant = self.free(part).iter().any(|var| vars.binary_search(var).is_ok());
            self.as_atom(part).filter(|atom| is_relevant && atom.1 == atom.1.flipped())
        };
        let is_equation = |&part: &Formula| test(part).is_some_and(|atom| atom.1 == Signs::ZERO);
        let (mut counts, mut cases): (IndexMap<_, usize>, Option<Vec<Formula>>) =
            Default::default();
        let mut split = None;
        for &clause in conjuncts {
            let Kind::Junction { parts, .. } = self.kind(clause) else { continue };
            self.budget.spend(20 * parts.len() as u64)?;
            parts
                .iter()
                .filter_map(|&part| test(part))
                .for_each(|atom| *counts.entry(atom.0).or_default() += 1);
            if parts.iter().all(|&part| self.parts(true, part).iter().any(is_equation))
                && cases.as_ref().is_none_or(|cases| parts.len() < cases.len())
            {
                (cases, split) = (Some(parts.to_vec()), Some(clause));
            }
        }
        let frequent = counts.into_iter().filter(|entry| entry.1 >= LEAST_OCCURRENCES);
        if let Some((id, _)) = frequent.min_by_key(|&(id, _)| self.weight(id)) {
            (cases, split) = (
                Some(vec![self.literal(id, Signs::ZERO)?, self.literal(id, Signs::NOT_ZERO)?]),
                None,
            );
        }
        let Some(cases) = cases else { return Ok(None) };
        let rest: Vec<_> = conjuncts.iter().copied().filter(|&part| Some(part) != split).collect();
        let rest = self.and(&rest)?;
        self.map_parts(false, &cases, |this, case| this.and(&[case, rest])).map(Some)
    }
}
