//! Simplification by factors and by context, after Dolzmann and Sturm.
//!
//! An atom is split into its factors. Inside a conjunction the atoms are facts for their siblings,
//! and inside a disjunction their negations are. A fact decides the atoms that differ from it by
//! a constant, and the signs of variables decide sums of monomials.

use boxwood_budget::Exhausted;
use boxwood_cad::internal::Id;
use boxwood_expr::Var;
use boxwood_num::{Rational, Sign};
use boxwood_poly::IntPolynomial;
use rustc_hash::FxHashMap;

use super::formula::{Formula, Formulas, Kind, NODE_WORK};
use super::signs::Signs;

/// A longer polynomial is not factored until a method needs its factors.
const MOST_FACTORED_TERMS: usize = 500;
/// The sign of a product of more factors is not split into cases.
const MOST_SPLIT_FACTORS: usize = 3;

/// The signs that `base - threshold` can have, by base.
#[derive(Default)]
struct Facts {
    by_base: FxHashMap<Id, Vec<(Rational, Signs)>>,
    trail: Vec<Id>,
}

impl Facts {
    fn add(&mut self, (base, threshold): &(Id, Rational), signs: Signs) {
        self.by_base.entry(*base).or_default().push((threshold.clone(), signs));
        self.trail.push(*base);
    }

    fn undo(&mut self, length: usize) {
        for base in self.trail.drain(length..) {
            self.by_base.get_mut(&base).and_then(Vec::pop);
        }
    }

    fn possible(&self, base: Id, threshold: &Rational) -> Signs {
        let implied = |(known, signs): &(Rational, Signs)| match Sign::from(known.cmp(threshold)) {
            Sign::Zero => *signs,
            side => signs.plus(side.into()),
        };
        self.by_base.get(&base).into_iter().flatten().map(implied).fold(Signs::ALL, |a, b| a & b)
    }
}

/// The signs that a polynomial can have, term by term, given those of its variables.
fn termwise(polynomial: &IntPolynomial, of: impl Fn(Var) -> Signs) -> Signs {
    let mut sum = Signs::ZERO;
    for (monomial, coefficient) in polynomial.terms() {
        let mut product = Signs::from(coefficient.sign());
        for &(var, exponent) in monomial.powers() {
            product = product.times(if exponent % 2 == 0 { of(var).squared() } else { of(var) });
        }
        sum = sum.plus(product);
        if sum == Signs::ALL {
            break;
        }
    }
    sum
}

impl Formulas<'_> {
    /// The formula that says that the polynomial has one of the signs.
    pub(crate) fn atom(
        &mut self,
        polynomial: &IntPolynomial,
        signs: Signs,
    ) -> Result<Formula, Exhausted> {
        let possible = termwise(polynomial, |_| Signs::ALL);
        if possible.is_within(signs) || possible & signs == Signs::NONE {
            return Ok(Formula::constant(possible.is_within(signs)));
        }
        let is_negative = polynomial.leading_term().is_some_and(|term| term.1.is_negative());
        let (id, signs) =
            (self.cylinder.intern(polynomial, self.budget), signs.flipped_if(is_negative));
        if polynomial.is_linear() || polynomial.terms().len() > MOST_FACTORED_TERMS {
            return self.literal(id, signs);
        }
        let factors = self.cylinder.factors(id, self.budget)?;
        // Where a factor vanishes, the atom is true exactly if it allows zero.
        let all = !signs.contains(Sign::Zero);
        let vanishing = Signs::ZERO.complement_if(all);
        let (mut parts, mut odd) = (Vec::new(), Vec::new());
        for (factor, multiplicity) in factors {
            let is_definite = termwise(self.polynomial(factor), |_| Signs::ALL) != Signs::ALL;
            if multiplicity % 2 == 0 || is_definite || signs == vanishing {
                parts.push(self.irreducible(factor, vanishing)?);
            } else {
                odd.push(factor);
            }
        }
        if signs != vanishing {
            parts.push(self.product(&odd, signs)?);
        }
        self.junction(all, &parts)
    }

    /// An equation or its negation. A sum of squares of monomials vanishes only if each does.
    fn irreducible(&mut self, id: Id, signs: Signs) -> Result<Formula, Exhausted> {
        let polynomial = self.polynomial(id).clone();
        if termwise(&polynomial, |_| Signs::ALL) == Signs::ALL {
            return self.literal(id, signs);
        }
        let mut terms = Vec::new();
        for (monomial, _) in polynomial.terms() {
            let factors: Result<Vec<_>, _> = monomial
                .variables()
                .map(|v| self.literal(self.identities[v.index()], signs))
                .collect();
            terms.push(self.junction(signs != Signs::ZERO, &factors?)?);
        }
        self.junction(signs == Signs::ZERO, &terms)
    }

    /// An inequality on a product.
    fn product(&mut self, factors: &[Id], signs: Signs) -> Result<Formula, Exhausted> {
        match *factors {
            [] => Ok(Formula::constant(signs.contains(Sign::Positive))),
            [only] => self.literal(only, signs),
            [first, ref rest @ ..] if factors.len() <= MOST_SPLIT_FACTORS => {
                let upward = signs.flipped_if(signs.contains(Sign::Negative));
                let plus = [self.literal(first, upward)?, self.product(rest, signs)?];
                let minus =
                    [self.literal(first, upward.flipped())?, self.product(rest, signs.flipped())?];
                self.either(plus, minus)
            }
            _ => {
                let mut product = IntPolynomial::one();
                for &factor in factors {
                    product = product.try_mul(self.polynomial(factor), self.budget)?;
                }
                let id = self.cylinder.intern(&product, self.budget);
                self.literal(id, signs)
            }
        }
    }

    /// An equivalent formula, in which no atom follows plainly from its context.
    pub(crate) fn simplify(&mut self, formula: Formula) -> Result<Formula, Exhausted> {
        self.simplify_under(formula, &mut Facts::default())
    }

    fn possible(&self, id: Id, facts: &Facts) -> Signs {
        let (base, threshold) = &self.thresholds[&id];
        let of = |var: Var| facts.possible(self.identities[var.index()], &Rational::zero());
        let known = facts.by_base.get(base).map_or(0, Vec::len);
        self.budget.record(10 + 2 * known as u64);
        facts.possible(*base, threshold) & termwise(self.polynomial(id), of)
    }

    fn simplify_under(
        &mut self,
        formula: Formula,
        facts: &mut Facts,
    ) -> Result<Formula, Exhausted> {
        self.budget.spend(NODE_WORK)?;
        match self.kind(formula) {
            Kind::Atom(id, signs) => self.narrow(id, signs, facts),
            Kind::Junction { all, parts } => {
                let length = facts.trail.len();
                let simplified = self.simplify_parts(all, parts.to_vec(), facts)?;
                facts.undo(length);
                let Some((atoms, mut parts)) = simplified else {
                    return Ok(Formula::constant(!all));
                };
                // A later atom may imply an earlier one.
                let mut kept = Vec::new();
                for (id, signs) in atoms.into_iter().rev() {
                    if !self.assume(id, signs, facts, &mut kept) {
                        parts.push(Formula::constant(!all));
                    }
                }
                facts.undo(length);
                for (id, signs) in kept {
                    parts.push(self.narrow(id, signs.complement_if(!all), facts)?);
                }
                self.junction(all, &parts)
            }
            Kind::Quantifier { all, vars, body } => {
                let body = self.simplify_under(body, facts)?;
                self.quantifier(all, &vars, body)
            }
        }
    }

    fn narrow(&mut self, id: Id, signs: Signs, facts: &Facts) -> Result<Formula, Exhausted> {
        let possible = self.possible(id, facts);
        self.literal(id, if possible.is_within(signs) { Signs::ALL } else { signs & possible })
    }

    /// Adds a fact, and lists it unless it was known. Returns whether it can hold.
    fn assume(&self, id: Id, signs: Signs, facts: &mut Facts, list: &mut Vec<(Id, Signs)>) -> bool {
        let possible = self.possible(id, facts);
        if possible & signs == Signs::NONE {
            return false;
        }
        if !possible.is_within(signs) {
            facts.add(&self.thresholds[&id], signs & possible);
            list.push((id, signs & possible));
        }
        true
    }

    /// The facts that the atoms among `parts` give, and the other parts simplified under them.
    /// `None` if some part decides the junction.
    #[expect(clippy::type_complexity)]
    fn simplify_parts(
        &mut self,
        all: bool,
        mut parts: Vec<Formula>,
        facts: &mut Facts,
    ) -> Result<Option<(Vec<(Id, Signs)>, Vec<Formula>)>, Exhausted> {
        let mut atoms = Vec::new();
        loop {
            let mut others = Vec::new();
            for part in parts.drain(..) {
                match self.as_atom(part) {
                    Some((id, signs)) => {
                        if !self.assume(id, signs.complement_if(!all), facts, &mut atoms) {
                            return Ok(None);
                        }
                    }
                    None => others.push(part),
                }
            }
            for part in others {
                let part = self.simplify_under(part, facts)?;
                if part == Formula::constant(!all) {
                    return Ok(None);
                }
                parts.extend(self.parts(all, part));
            }
            if parts.iter().all(|&part| self.as_atom(part).is_none()) {
                return Ok(Some((atoms, parts)));
            }
        }
    }
}
