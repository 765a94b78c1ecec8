//! Preprocessing: constraints become bounds on quantities that simple equations define.
//!
//! Each nonlinear monomial gets a quantity, and so does each sum of several terms, taken without its
//! constant and scaled to coprime integers with a positive leading one. Constraints with equal
//! monomials, or with proportional sums, thus share them: `2xy + 2z < 1` and `xy + z > 3` are two
//! bounds on one slack.

use boxwood_expr::Constraint;
use boxwood_interval::Interval;
use boxwood_num::{Rational, Relation};
use boxwood_poly::{Monomial, Polynomial, Var};
use rustc_hash::FxHashMap;

use super::range::Range;

/// What a quantity stands for. Parts have smaller indices than the whole.
#[derive(Debug)]
pub(super) enum Definition {
    Variable(Var),
    /// Variables with their exponents.
    Product(Box<[(usize, u32)]>),
    Sum(Sum),
}

/// The definition of a slack.
#[derive(Debug)]
pub(super) struct Sum {
    /// Variables and products with their coefficients, in the order of the polynomial's terms.
    pub(super) terms: Box<[(usize, Interval)]>,
    pub(super) polynomial: Polynomial,
    /// The quantities of the polynomial's variables.
    pub(super) variables: Box<[usize]>,
    /// Whether a variable occurs in several terms, which makes term-wise evaluation too wide.
    pub(super) repeats_variable: bool,
}

/// A constraint as `quantity relation constant`.
#[derive(Debug)]
pub(super) struct Atom {
    pub(super) constraint: Constraint,
    pub(super) quantity: usize,
    pub(super) relation: Relation,
    pub(super) constant: Rational,
    pub(super) enclosed_constant: Interval,
}

impl Atom {
    /// Encloses the values that the atom allows.
    pub(super) fn range(&self) -> Range {
        Range::satisfying(self.relation, self.enclosed_constant)
    }

    /// Whether the atom fails for every value of its quantity in `values`.
    pub(super) fn rejects(&self, values: Range) -> bool {
        values.intersect(self.range()).is_empty() || self.hole() == Some(values.closure())
    }

    /// Whether the atom holds for every value of its quantity in `values`.
    pub(super) fn admits(&self, values: Range) -> bool {
        match self.relation.negated() {
            Relation::NotEqual => self.enclosed_constant.is_point() && values == self.range(),
            opposite => {
                values.intersect(Range::satisfying(opposite, self.enclosed_constant)).is_empty()
            }
        }
    }

    /// The value that a disequality forbids, if it is a float.
    pub(super) fn hole(&self) -> Option<Interval> {
        let constant = self.enclosed_constant;
        (self.relation == Relation::NotEqual && constant.is_point()).then_some(constant)
    }
}

#[derive(Debug, Default)]
pub(super) struct Network {
    pub(super) definitions: Vec<Definition>,
    pub(super) atoms: Vec<Atom>,
    monomials: FxHashMap<Monomial, usize>,
    sums: FxHashMap<Polynomial, usize>,
}

impl Network {
    /// Adds the atom of `constraint`, and returns its index.
    pub(super) fn add(&mut self, constraint: Constraint) -> usize {
        let offset = constraint.polynomial().constant_term();
        let (mut scale, primitive) =
            (constraint.polynomial() - &Polynomial::constant(offset.clone())).to_integer();
        let mut form = Polynomial::from(&primitive);
        let mut relation = constraint.relation();
        if form.leading_term().is_some_and(|(_, coefficient)| coefficient.is_negative()) {
            (form, scale, relation) = (-form, -scale, relation.flipped());
        }
        let quantity = match form.terms() {
            [(monomial, _)] => self.monomial(monomial),
            _ => self.sum(form),
        };
        let constant = -(offset / scale);
        let enclosed_constant = Interval::from_rational(&constant);
        self.atoms.push(Atom { constraint, quantity, relation, constant, enclosed_constant });
        self.atoms.len() - 1
    }

    /// The quantity of a variable that occurs in some atom.
    pub(super) fn quantity_of(&self, var: Var) -> usize {
        self.monomials[&Monomial::var(var)]
    }

    /// The variable that a quantity made by [`quantity_of`](Self::quantity_of) stands for.
    pub(super) fn var(&self, quantity: usize) -> Var {
        match self.definitions[quantity] {
            Definition::Variable(var) => var,
            _ => unreachable!("only the quantities of variables are named"),
        }
    }

    /// Calls `visit` on each quantity in the definition of `quantity`.
    pub(super) fn for_each_part(&self, quantity: usize, mut visit: impl FnMut(usize)) {
        match &self.definitions[quantity] {
            Definition::Variable(_) => {}
            Definition::Product(factors) => factors.iter().for_each(|factor| visit(factor.0)),
            Definition::Sum(sum) => sum.terms.iter().for_each(|term| visit(term.0)),
        }
    }

    /// Calls `visit` once on the quantity of each variable that `quantity` depends on.
    pub(super) fn for_each_variable(&self, quantity: usize, mut visit: impl FnMut(usize)) {
        match &self.definitions[quantity] {
            Definition::Variable(_) => visit(quantity),
            Definition::Product(_) => self.for_each_part(quantity, visit),
            Definition::Sum(sum) => sum.variables.iter().copied().for_each(visit),
        }
    }

    /// Encloses a quantity, given the ranges of its parts. A variable is its own part.
    pub(super) fn enclose(&self, quantity: usize, range: impl Fn(usize) -> Range) -> Range {
        match &self.definitions[quantity] {
            Definition::Variable(_) => range(quantity),
            Definition::Product(factors) => factors
                .iter()
                .fold(Range::ONE, |product, &(part, power)| product * range(part).powi(power)),
            Definition::Sum(Sum { terms, .. }) => terms
                .iter()
                .fold(Range::ZERO, |sum, &(part, factor)| sum + range(part) * factor.into()),
        }
    }

    /// The number of parts in the definition of `quantity`.
    pub(super) fn size(&self, quantity: usize) -> u64 {
        match &self.definitions[quantity] {
            Definition::Variable(_) => 0,
            Definition::Product(factors) => factors.len() as u64,
            Definition::Sum(sum) => sum.terms.len() as u64,
        }
    }

    fn monomial(&mut self, monomial: &Monomial) -> usize {
        if let Some(&quantity) = self.monomials.get(monomial) {
            return quantity;
        }
        let definition = match monomial.as_var() {
            Some(var) => Definition::Variable(var),
            None => {
                let factor =
                    |&(var, power): &(Var, u32)| (self.monomial(&Monomial::var(var)), power);
                Definition::Product(monomial.powers().iter().map(factor).collect())
            }
        };
        self.monomials.insert(monomial.clone(), self.definitions.len());
        self.definitions.push(definition);
        self.definitions.len() - 1
    }

    fn sum(&mut self, polynomial: Polynomial) -> usize {
        if let Some(&quantity) = self.sums.get(&polynomial) {
            return quantity;
        }
        let terms = polynomial.terms().iter();
        let terms: Box<[_]> = terms.map(|(m, c)| (self.monomial(m), c.into())).collect();
        let variables: Box<[_]> =
            polynomial.variables().into_iter().map(|var| self.quantity_of(var)).collect();
        let occurrences: usize = polynomial.terms().iter().map(|term| term.0.powers().len()).sum();
        let repeats_variable = occurrences > variables.len();
        self.sums.insert(polynomial.clone(), self.definitions.len());
        self.definitions.push(Definition::Sum(Sum {
            terms,
            polynomial,
            variables,
            repeats_variable,
        }));
        self.definitions.len() - 1
    }
}
