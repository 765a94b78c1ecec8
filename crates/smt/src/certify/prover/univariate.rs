//! Facts in one variable: the roots are isolated, and every cell must violate some fact.

use std::ops::Bound::Excluded;

use boxwood_cad::{Algebraic, sign_at};
use boxwood_num::Rational;
use boxwood_poly::Var;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::facts::{Derivation, Fact};
use super::{Found, Prover};

impl Prover<'_> {
    pub(super) fn univariate(&mut self, facts: &[Fact]) -> Found {
        let mut groups = IndexMap::<Var, Vec<&Fact>, FxBuildHasher>::default();
        for fact in facts {
            if let [variable] = fact.polynomial().variables()[..] {
                groups.entry(variable).or_default().push(fact);
            }
        }
        for mut group in
            groups.into_values().filter(|group| group.iter().any(|f| !f.polynomial().is_linear()))
        {
            group.sort_by_key(|fact| fact.polynomial().degree());
            let (roots, cuts) = self.cells(&group)?;
            let mut is_used = vec![false; group.len()];
            let mut is_refuted = true;
            for sample in cuts.into_iter().map(Algebraic::from).chain(roots) {
                let mut order: Vec<usize> = (0..group.len()).collect();
                order.sort_by_key(|&position| !is_used[position]);
                is_refuted = false;
                for position in order {
                    let sign =
                        sign_at(group[position].polynomial(), |_| sample.clone(), self.budget)?;
                    if !group[position].signs().contains(sign.into()) {
                        (is_used[position], is_refuted) = (true, true);
                        break;
                    }
                }
                if !is_refuted {
                    break;
                }
            }
            if is_refuted {
                let used: Vec<&Fact> = group
                    .into_iter()
                    .zip(is_used)
                    .filter(|entry| entry.1)
                    .map(|entry| entry.0)
                    .collect();
                let cuts = self.cells(&used)?.1;
                return Ok(Some(Derivation::Univariate(used.into_iter().cloned().collect(), cuts)));
            }
        }
        Ok(None)
    }

    /// The roots of all the facts in order, and a simple rational before, between and after them.
    fn cells(
        &self,
        facts: &[&Fact],
    ) -> Result<(Vec<Algebraic>, Vec<Rational>), boxwood_budget::Exhausted> {
        let mut roots = Vec::new();
        for polynomial in
            facts.iter().filter_map(|fact| fact.polynomial().to_integer().1.to_univariate())
        {
            roots.extend(Algebraic::roots(&polynomial, self.budget)?);
        }
        roots.sort();
        roots.dedup();
        let mut cuts =
            vec![roots.first().map_or_else(Rational::zero, |first| {
                Rational::from(first.floor()) - Rational::one()
            })];
        for pair in roots.windows(2) {
            let between = |bits| {
                Rational::simplest_between(
                    Excluded(&pair[0].bounds(bits).1),
                    Excluded(&pair[1].bounds(bits).0),
                )
            };
            cuts.extend((3..).find_map(|doublings| between(1 << doublings)));
        }
        cuts.extend(roots.last().map(|last| Rational::from(last.floor()) + Rational::one()));
        Ok((roots, cuts))
    }
}
