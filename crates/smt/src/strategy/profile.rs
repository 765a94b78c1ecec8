//! Features of a problem on which a strategy may depend.

use boxwood_num::Relation;
use boxwood_poly::Var;

use crate::sat::Variable;
use crate::{Meaning, Problem};

/// The shape of a preprocessed problem.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    variables: usize,
    atoms: usize,
    equalities: usize,
    monomials: usize,
    degree: u32,
    is_conjunction: bool,
    has_terms: bool,
    has_integers: bool,
    has_reals: bool,
    is_bilinear: bool,
}

impl Profile {
    pub(crate) fn of(problem: &Problem) -> Self {
        let is_conjunction = problem.clauses().all(|clause| clause.len() == 1);
        let mut profile = Self { is_conjunction, ..Self::default() };
        let mut occurs = vec![false; problem.variable_count()];
        let (mut terms, mut products, mut squares) = (Vec::new(), 0, 0);
        let mut is_used = vec![false; problem.atoms.len()];
        problem.clauses().flatten().for_each(|literal| is_used[literal.boolean()] = true);
        for index in (0..is_used.len()).filter(|&index| is_used[index]) {
            match problem.meaning(Variable::new(index).positive()) {
                Meaning::Boolean => continue,
                Meaning::Term(term, _) => terms.push(term),
                Meaning::Polynomial(constraint) => {
                    let polynomial = constraint.polynomial();
                    profile.degree = profile.degree.max(polynomial.degree());
                    profile.monomials += polynomial.terms().len();
                    profile.equalities += usize::from(constraint.relation() == Relation::Equal);
                    for &(variable, n) in polynomial.terms().iter().flat_map(|(m, _)| m.powers()) {
                        occurs[variable.index()] = true;
                        squares += usize::from(n > 1);
                    }
                    products += polynomial.terms().iter().filter(|t| t.0.degree() > 1).count();
                }
            }
            profile.atoms += 1;
        }
        profile.has_terms = !terms.is_empty();
        problem.terms().free_variables(&terms).iter().for_each(|v| occurs[v.index()] = true);
        for variable in (0..occurs.len()).filter(|&index| occurs[index]).map(Var::new) {
            profile.variables += 1;
            profile.has_integers |= problem.is_integer(variable);
            profile.has_reals |= !problem.is_integer(variable);
        }
        profile.is_bilinear = profile.degree == 2 && 10 * squares <= products;
        profile
    }

    /// The number of arithmetic variables that occur.
    pub fn variables(&self) -> usize {
        self.variables
    }

    /// The number of arithmetic atoms.
    pub fn atoms(&self) -> usize {
        self.atoms
    }

    /// The number of atoms that are polynomial equations, asserted or denied.
    pub fn equalities(&self) -> usize {
        self.equalities
    }

    /// The number of terms in all polynomials together.
    pub fn monomials(&self) -> usize {
        self.monomials
    }

    /// The highest total degree of a polynomial.
    pub fn degree(&self) -> u32 {
        self.degree
    }

    /// Whether every clause is a unit.
    pub fn is_conjunction(&self) -> bool {
        self.is_conjunction
    }

    /// Whether some atom is not polynomial.
    pub fn has_terms(&self) -> bool {
        self.has_terms
    }

    /// Whether an integer variable occurs.
    pub fn has_integers(&self) -> bool {
        self.has_integers
    }

    /// Whether a real variable occurs.
    pub(crate) fn has_reals(&self) -> bool {
        self.has_reals
    }

    /// Whether the degree is 2, and nine products in ten are of two different variables.
    pub(crate) fn is_bilinear(&self) -> bool {
        self.is_bilinear
    }
}
