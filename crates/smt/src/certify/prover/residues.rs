//! Equations over the integers that have no solution modulo a small number.

use boxwood_poly::{Polynomial, Var};

use super::facts::{Derivation, Fact};
use super::{Found, Prover};

const MODULI: [u16; 10] = [2, 3, 4, 5, 7, 8, 9, 11, 13, 16];
/// Assignments of residues to try for one modulus.
const MAX_POINTS: u64 = 5_000;

impl Prover<'_> {
    /// Each equation alone, and then all together.
    pub(super) fn residues(&mut self, facts: &[Fact]) -> Found {
        let is_diophantine = |fact: &&Fact| {
            let polynomial = fact.polynomial();
            fact.is_equation()
                && self.store.is_whole(polynomial)
                && polynomial.terms().iter().all(|term| term.1.is_integer())
        };
        let all: Vec<Fact> = facts.iter().filter(is_diophantine).cloned().collect();
        for group in all.chunks(1).chain((all.len() > 1).then_some(&all[..])) {
            let mut variables: Vec<Var> =
                group.iter().flat_map(|f| f.polynomial().variables()).collect();
            variables.sort_unstable();
            variables.dedup();
            let size: usize = group.iter().map(|fact| fact.polynomial().terms().len()).sum();
            for modulus in MODULI {
                let m = u64::from(modulus);
                let points = m.saturating_pow(variables.len() as u32);
                let is_solution = |&code: &u64| {
                    self.budget.record(5 * size as u64);
                    let residue =
                        |v: Var| code / m.pow(variables.partition_point(|&w| w < v) as u32) % m;
                    group.iter().all(|fact| value(fact.polynomial(), residue, m) == 0)
                };
                if points <= MAX_POINTS && !(0..points).any(|code| is_solution(&code)) {
                    return Ok(Some(Derivation::Residues(group.to_vec(), modulus)));
                }
                self.budget.spend(10)?;
            }
        }
        Ok(None)
    }
}

fn value(polynomial: &Polynomial, residue: impl Fn(Var) -> u64, modulus: u64) -> u64 {
    let terms = polynomial.terms().iter().map(|(monomial, coefficient)| {
        let factors = monomial
            .powers()
            .iter()
            .flat_map(|&(v, n)| std::iter::repeat_n(residue(v), n as usize));
        factors.fold(coefficient.numerator().rem_u64(modulus), |product, x| product * x % modulus)
    });
    terms.sum::<u64>() % modulus
}
