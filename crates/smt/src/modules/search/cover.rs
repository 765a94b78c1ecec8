//! Choosing variables whose values leave every term linear.

use std::cmp::Reverse;

use boxwood_poly::Monomial;

/// Marks variables until each monomial has at most degree 1 in the others.
///
/// Variables are released greedily: by increasing `rank`, then those in the fewest products first,
/// as each of those holds back few others.
pub(super) fn cover<'a, R: Ord>(
    monomials: impl Iterator<Item = &'a Monomial>,
    variable_count: usize,
    rank: impl Fn(usize) -> R,
) -> Vec<bool> {
    let mut products = vec![Vec::new(); variable_count];
    let mut marked = vec![false; variable_count];
    for monomial in monomials.filter(|monomial| monomial.degree() > 1) {
        for &(var, exponent) in monomial.powers() {
            products[var.index()].push(monomial);
            marked[var.index()] |= exponent > 1;
        }
    }
    let mut order: Vec<usize> = (0..variable_count).collect();
    order.sort_by_cached_key(|&var| (rank(var), products[var].len(), Reverse(var)));
    for var in order {
        if !marked[var] {
            let partners = products[var].iter().flat_map(|monomial| monomial.variables());
            partners
                .filter(|other| other.index() != var)
                .for_each(|other| marked[other.index()] = true);
        }
    }
    marked
}
