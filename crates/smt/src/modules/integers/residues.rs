//! Reasoning modulo small numbers.
//!
//! The residue of a polynomial with whole coefficients depends only on the residues of its
//! variables. So if no choice of those gives each form the residue of a value that it may take,
//! the constraints have no whole solution.
//!
//! The same search proves descent. A whole solution of a homogeneous equation that is not zero can
//! be divided by its common factor, after which no prime `p` divides all of it. So if `p` divides
//! every solution modulo some power of `p`, zero is the only whole one.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Integer;
use boxwood_poly::{IntPolynomial, Polynomial, Var, components};

use super::forms::Confined;
use crate::sat::Literal;

/// Tried on every problem: the moduli at which squares, cubes and fourth powers are scarcest.
const SMALL_MODULI: [u64; 10] = [2, 3, 4, 5, 8, 7, 9, 16, 11, 13];
/// The coefficients of a problem are tried as well, up to this size and this many.
const MAX_MODULUS: u64 = 1 << 16;
const MAX_OWN_MODULI: usize = 8;
/// Residues of variables tried for one modulus, or four times the modulus if that is more.
const MAX_TRIALS: u64 = 20_000;

/// The residue of a polynomial must be one of the allowed ones.
struct Congruence {
    terms: Vec<(u64, Vec<(Var, u32)>)>,
    /// The allowed residues are `width + 1` in a row from `first`, without the `holes`.
    first: u64,
    width: u64,
    holes: Vec<u64>,
}

fn residue(number: &Integer, modulus: u64) -> u64 {
    let magnitude = number.abs().rem_u64(modulus);
    if number.is_negative() { (modulus - magnitude) % modulus } else { magnitude }
}

fn power(base: u64, exponent: u32, modulus: u64) -> u64 {
    (0..exponent.ilog2()).rev().fold(base, |so_far, bit| {
        so_far * so_far * if exponent >> bit & 1 == 1 { base } else { 1 } % modulus
    })
}

impl Congruence {
    fn vanishing(form: &IntPolynomial, modulus: u64) -> Self {
        let terms = form.terms().iter().map(|(m, c)| (residue(c, modulus), m.powers().to_vec()));
        Self { terms: terms.filter(|t| t.0 != 0).collect(), first: 0, width: 0, holes: Vec::new() }
    }

    /// `None` if the form has so many values that they may have every residue. Otherwise no two of
    /// them share one, so a hole takes its residue away.
    fn of(confined: &Confined, modulus: u64) -> Option<Self> {
        let Confined { form, lower, upper, holes, .. } = confined;
        let width = u64::try_from((upper - lower).to_i64()?).ok().filter(|&w| w < modulus)?;
        let holes = holes.iter().filter(|&hole| lower <= hole && hole <= upper);
        let holes: Vec<u64> = holes.map(|hole| residue(hole, modulus)).collect();
        (width + 1 < modulus || !holes.is_empty()).then(|| Self {
            first: residue(lower, modulus),
            width,
            holes,
            ..Self::vanishing(form, modulus)
        })
    }

    fn variables(&self) -> impl Iterator<Item = Var> + '_ {
        self.terms.iter().flat_map(|term| &term.1).map(|power| power.0)
    }

    fn holds(&self, value: impl Fn(Var) -> u64, modulus: u64) -> bool {
        let term = |(coefficient, powers): &(u64, Vec<(Var, u32)>)| {
            let factors = powers.iter().map(|&(v, exponent)| power(value(v), exponent, modulus));
            factors.fold(*coefficient, |product, factor| product * factor % modulus)
        };
        let sum = self.terms.iter().map(term).sum::<u64>() % modulus;
        (sum + modulus - self.first) % modulus <= self.width && !self.holes.contains(&sum)
    }
}

/// Whether a backtracking search shows that the congruences have no solution that is `wanted`.
/// `variables` must be sorted and include theirs.
fn is_unsolvable(
    congruences: &[&Congruence],
    variables: &[Var],
    modulus: u64,
    wanted: impl Fn(&[u64]) -> bool,
    budget: &Budget,
) -> Result<bool, Exhausted> {
    // The variables of short congruences get values first, so that those can be tested early.
    let slot = |variable: Var| variables.partition_point(|&other| other < variable);
    let mut congruences = congruences.to_vec();
    congruences.sort_by_key(|congruence| congruence.variables().count());
    let (mut order, mut depths) = (Vec::new(), vec![0; variables.len()]);
    for variable in congruences.iter().flat_map(|c| c.variables()).chain(variables.iter().copied())
    {
        if depths[slot(variable)] == 0 {
            order.push(slot(variable));
            depths[slot(variable)] = order.len();
        }
    }
    let mut due = vec![Vec::new(); order.len() + 1];
    for congruence in congruences {
        due[congruence.variables().map(|v| depths[slot(v)]).max().unwrap_or(0)].push(congruence);
    }
    let (mut values, mut depth) = (vec![0; variables.len()], 0);
    for _ in 0..MAX_TRIALS.max(4 * modulus) {
        budget.spend(1 + due[depth].iter().map(|c| 2 * c.terms.len() as u64).sum::<u64>())?;
        if due[depth].iter().all(|c| c.holds(|variable| values[slot(variable)], modulus)) {
            if depth < order.len() {
                values[order[depth]] = 0;
                depth += 1;
                continue;
            } else if wanted(&values) {
                return Ok(false);
            }
        }
        while depth > 0 && values[order[depth - 1]] == modulus - 1 {
            depth -= 1;
        }
        let Some(&last) = order[..depth].last() else { return Ok(true) };
        values[last] += 1;
    }
    Ok(false)
}

/// The moduli to try. A coefficient is a good one, since its term drops out.
pub(super) fn moduli(forms: &[Confined]) -> Vec<u64> {
    let small = |number: &Integer| u64::try_from(number.abs().to_i64()?).ok();
    let coefficients = forms.iter().flat_map(|confined| confined.form.terms()).map(|term| &term.1);
    let own: Vec<_> = coefficients.filter(|c| small(c).is_some_and(|c| c <= MAX_MODULUS)).collect();
    let multiple = own.iter().take(64).fold(Integer::one(), |multiple, c| multiple.lcm(c));
    let mut own: Vec<u64> = own.into_iter().chain([&multiple]).filter_map(small).collect();
    own.retain(|modulus| (2..=MAX_MODULUS).contains(modulus) && !SMALL_MODULI.contains(modulus));
    own.sort_unstable();
    own.dedup();
    own.truncate(MAX_OWN_MODULI);
    [&SMALL_MODULI[..], &own].concat()
}

/// The reasons of some forms that have no common solution modulo `modulus`.
pub(super) fn refute(
    forms: &[Confined],
    modulus: u64,
    budget: &Budget,
) -> Result<Option<Vec<Literal>>, Exhausted> {
    budget.spend(forms.iter().map(|confined| 10 * confined.form.terms().len() as u64).sum())?;
    let reduced: Vec<_> =
        forms.iter().filter_map(|form| Some((Congruence::of(form, modulus)?, form))).collect();
    let mut parts = components(reduced.iter().map(|(congruence, _)| congruence.variables()));
    // One congruence may fail alone, in a part that is too large to search.
    let linked = parts.iter().filter(|part| part.members.len() > 1).flat_map(|part| &part.members);
    let singles = linked.filter(|&&i| !reduced[i].1.form.is_linear()).map(|&member| {
        let variables = reduced[member].1.form.variables();
        boxwood_poly::Component { members: vec![member], variables }
    });
    parts.splice(0..0, singles.collect::<Vec<_>>());
    for part in parts {
        let congruences: Vec<_> = part.members.iter().map(|&member| &reduced[member].0).collect();
        if is_unsolvable(&congruences, &part.variables, modulus, |_| true, budget)? {
            let reasons = part.members.iter().flat_map(|&member| &reduced[member].1.reasons);
            return Ok(Some(reasons.copied().collect()));
        }
    }
    Ok(None)
}

/// Whether descent shows that `equation = 0` holds only where all its variables are zero.
pub(super) fn has_only_the_zero_solution(
    equation: &Polynomial,
    budget: &Budget,
) -> Result<bool, Exhausted> {
    if equation.terms().iter().any(|term| term.0.degree() != equation.degree()) {
        return Ok(false);
    }
    let (form, variables) = (equation.to_integer().1, equation.variables());
    let primes = (2..100_u64).filter(|&p| (2..p).all(|divisor| p % divisor != 0));
    for prime in primes {
        let is_own = form.terms().iter().any(|term| residue(&term.1, prime) == 0);
        let exponent = if prime == 2 {
            4
        } else if prime == 3 || is_own {
            2
        } else {
            1
        };
        let modulus = prime.pow(exponent);
        let is_primitive = |values: &[u64]| values.iter().any(|value| value % prime != 0);
        let congruence = Congruence::vanishing(&form, modulus);
        if (is_own || variables.len() == 2 || prime < 8)
            && is_unsolvable(&[&congruence], &variables, modulus, is_primitive, budget)?
        {
            return Ok(true);
        }
    }
    Ok(false)
}
