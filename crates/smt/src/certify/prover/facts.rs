//! Facts, each with how it was derived, and the refutations built from them.

use std::sync::Arc;

use boxwood_budget::{Budget, Exhausted};
use boxwood_certificate::internal::Approach;
use boxwood_certificate::internal::format::Signs;
use boxwood_expr::Term;
use boxwood_num::Rational;
use boxwood_poly::Polynomial;
use rustc_hash::FxHashSet;

use crate::sat::Literal;

/// A polynomial and its possible signs. Clones are the same fact.
#[derive(Clone, Debug)]
pub(in crate::certify) struct Fact(Arc<(Polynomial, Signs, Origin)>);

#[derive(Debug)]
pub(super) enum Origin {
    Hypothesis(Literal),
    /// One case of a split.
    Case,
    Sum(Vec<Summand>),
    /// A product and its factors, of which this fact narrows the first.
    Factor(Fact, Vec<(Fact, u32)>),
}

#[derive(Clone, Debug)]
pub(super) struct Summand {
    pub(super) times: Polynomial,
    pub(super) square: Option<Polynomial>,
    pub(super) facts: Vec<(Fact, u32)>,
}

/// A comparison that is supposed true, or not true.
#[derive(Clone, Copy, Debug)]
pub(in crate::certify) struct Hypothesis {
    pub(super) literal: Literal,
    pub(super) formula: Term,
    pub(super) holds: bool,
}

#[derive(Clone, Debug)]
pub(in crate::certify) enum Condition {
    Fact(Fact, Term),
    Comparison(Hypothesis),
}

pub(in crate::certify) type Point = Vec<(Term, f64)>;

/// A step of a search over boxes, with variables named by their terms.
#[derive(Clone, Debug)]
pub(in crate::certify) enum Move {
    Contract(usize),
    Combine(Vec<(usize, f64)>, Point),
    Expand(Vec<(usize, f64)>, Point, Point),
    /// A condition, and the variable in place of the approach's slot.
    Series(usize, Term, Approach),
    Split(Term, f64),
    Close,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::certify) enum Split {
    /// The cases are sets of signs of one polynomial.
    Signs,
    /// The cases are `p <= 0` and `p - 1 >= 0`.
    Whole,
}

#[derive(Clone, Debug)]
pub(in crate::certify) struct Case {
    pub(super) fact: Fact,
    pub(super) derivation: Derivation,
}

/// A refutation of some facts.
#[derive(Clone, Debug)]
pub(in crate::certify) enum Derivation {
    Fact(Fact),
    Univariate(Vec<Fact>, Vec<Rational>),
    Residues(Vec<Fact>, u16),
    /// The conditions, the variables in the checker's order, and the moves.
    Boxes(Vec<Condition>, Vec<Term>, Vec<Move>),
    Cases(Split, Vec<Case>),
}

/// The sign of a constant, and any sign otherwise.
fn evident_signs(polynomial: &Polynomial) -> Signs {
    polynomial.as_constant().map_or(Signs::ANY, |value| value.sign().into())
}

impl Summand {
    pub(super) fn new(times: Polynomial, facts: &[(&Fact, u32)]) -> Self {
        Self {
            times,
            square: None,
            facts: facts.iter().map(|&(fact, n)| (fact.clone(), n)).collect(),
        }
    }

    pub(super) fn scaled(factor: Rational, fact: &Fact) -> Self {
        Self::new(Polynomial::constant(factor), &[(fact, 1)])
    }
}

impl Fact {
    pub(super) fn new(polynomial: Polynomial, signs: Signs, origin: Origin) -> Self {
        Self(Arc::new((polynomial, signs, origin)))
    }

    /// A polynomial of which nothing is known.
    pub(super) fn unknown(polynomial: Polynomial) -> Self {
        Self::new(polynomial.clone(), Signs::ANY, Origin::Sum(vec![Summand::new(polynomial, &[])]))
    }

    pub(super) fn sum(summands: Vec<Summand>, budget: &Budget) -> Result<Self, Exhausted> {
        let (mut terms, mut signs) = (Vec::new(), Signs::ZERO);
        for Summand { times, square, facts } in &summands {
            let square = square.iter().map(|base| (base, evident_signs(base), 2));
            let mut product = (times.clone(), evident_signs(times));
            for (factor, signs, n) in
                square.chain(facts.iter().map(|(f, n)| (f.polynomial(), f.signs(), *n)))
            {
                product = (
                    product.0.try_mul(&factor.try_pow(n, budget)?, budget)?,
                    product.1 * signs.pow(n),
                );
            }
            budget.spend(20 + 10 * product.0.terms().len() as u64)?;
            terms.extend(product.0.into_terms());
            signs = signs + product.1;
        }
        Ok(Self::new(Polynomial::from_terms(terms), signs, Origin::Sum(summands)))
    }

    /// What this fact says of the first of its factors, given the others.
    pub(super) fn first_factor(&self, factors: Vec<(Self, u32)>) -> Self {
        let lead = |fact: &Self| Signs::from(fact.polynomial().terms()[0].1.sign());
        let scale =
            factors.iter().fold(lead(self), |scale, (factor, n)| scale * lead(factor).pow(*n));
        let rest =
            factors[1..].iter().fold(scale, |rest, (factor, n)| rest * factor.signs().pow(*n));
        let (first, exponent) = &factors[0];
        let signs = first.signs().as_factor(*exponent, rest, self.signs());
        Self::new(first.polynomial().clone(), signs, Origin::Factor(self.clone(), factors))
    }

    pub(super) fn polynomial(&self) -> &Polynomial {
        &self.0.0
    }

    pub(super) fn signs(&self) -> Signs {
        self.0.1
    }

    pub(super) fn origin(&self) -> &Origin {
        &self.0.2
    }

    /// Tells facts apart while they exist.
    pub(super) fn identity(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    pub(super) fn is_contradiction(&self) -> bool {
        self.signs() & evident_signs(self.polynomial()) == Signs::NONE
    }

    pub(super) fn is_equation(&self) -> bool {
        self.signs() == Signs::ZERO
    }

    /// Whether it bounds the polynomial on some side.
    pub(super) fn is_convex(&self) -> bool {
        !self.signs().contains(!Signs::ZERO)
    }

    pub(super) fn parents(&self) -> Vec<&Self> {
        match self.origin() {
            Origin::Hypothesis(_) | Origin::Case => Vec::new(),
            Origin::Sum(summands) => {
                summands.iter().flat_map(|s| &s.facts).map(|power| &power.0).collect()
            }
            Origin::Factor(product, factors) => {
                factors.iter().map(|power| &power.0).chain([product]).collect()
            }
        }
    }
}

impl Derivation {
    /// The literals that it rests on, sorted.
    pub(super) fn hypotheses(&self) -> Vec<Literal> {
        let (facts, mut literals) = self.support();
        literals.extend(facts.iter().filter_map(|fact| {
            if let Origin::Hypothesis(l) = fact.origin() { Some(*l) } else { None }
        }));
        literals.sort_unstable();
        literals.dedup();
        literals
    }

    pub(super) fn uses(&self, fact: &Fact) -> bool {
        self.support().0.iter().any(|used| used.identity() == fact.identity())
    }

    /// The facts that its last inference reads.
    pub(super) fn premises(&self) -> Vec<&Fact> {
        match self {
            Self::Fact(fact) => vec![fact],
            Self::Univariate(facts, _) | Self::Residues(facts, _) => facts.iter().collect(),
            Self::Boxes(conditions, ..) => conditions
                .iter()
                .filter_map(|c| if let Condition::Fact(f, _) = c { Some(f) } else { None })
                .collect(),
            Self::Cases(..) => Vec::new(),
        }
    }

    /// All the facts that it rests on, and the literals of its comparisons.
    fn support(&self) -> (Vec<&Fact>, Vec<Literal>) {
        let (mut derivations, mut pending, mut literals) = (vec![self], Vec::new(), Vec::new());
        while let Some(derivation) = derivations.pop() {
            pending.extend(derivation.premises());
            match derivation {
                Self::Cases(_, cases) => {
                    derivations.extend(cases.iter().map(|case| &case.derivation))
                }
                Self::Boxes(conditions, ..) => {
                    literals.extend(conditions.iter().filter_map(|c| {
                        if let Condition::Comparison(h) = c { Some(h.literal) } else { None }
                    }));
                }
                _ => {}
            }
        }
        let (mut seen, mut facts) = (FxHashSet::default(), Vec::new());
        while let Some(fact) = pending.pop() {
            if seen.insert(fact.identity()) {
                pending.extend(fact.parents());
                facts.push(fact);
            }
        }
        (facts, literals)
    }
}
