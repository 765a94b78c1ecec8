//! Brings assertions into one shape: quantifier-free formulas over the unknowns, and requirements
//! `for all y: guard or excess <= 0`.
//!
//! Every step keeps the set of models, apart from the fresh unknowns that stand for existential
//! variables.

mod integers;
mod loosen;
mod negation;
mod prenex;
mod split;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Relation, Term, Terms, Var};
use rustc_hash::FxHashSet;

use crate::Reason;
pub(crate) use integers::expand_integers;
pub(crate) use loosen::loosen;
pub(crate) use negation::push_negations;
pub(crate) use split::{disjuncts, split};

/// Work for rewriting one node of a term.
pub(crate) const WORK_PER_NODE: u64 = 15;

/// The inequality `excess <= 0`, or `excess < 0` if strict. It fails where `excess` is undefined.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Inequality {
    pub(crate) excess: Term,
    pub(crate) strict: bool,
}

impl Inequality {
    pub(crate) fn formula(self, terms: &mut Terms) -> Term {
        let zero = terms.number(0);
        let relation = if self.strict { Relation::Less } else { Relation::LessEqual };
        terms.compare(relation, self.excess, zero)
    }
}

/// For all values of `variables`, the guard or the inequality holds.
#[derive(Clone)]
pub(crate) struct Requirement {
    /// The index of the assertion that it came from.
    pub(crate) assertion: usize,
    pub(crate) variables: Vec<Var>,
    /// For each of them, the bound variable of the assertion that it renames.
    pub(crate) originals: Vec<Var>,
    /// In negation normal form. It includes the bounds of the variables, negated.
    pub(crate) guard: Term,
    pub(crate) inequality: Inequality,
}

/// A universal variable, and the bound variable of the assertion that it renames.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Renamed {
    var: Var,
    original: Var,
}

#[derive(Clone)]
pub(crate) struct Problem {
    pub(crate) unknowns: Vec<Var>,
    /// Formulas over the unknowns alone, each with the index of its assertion.
    pub(crate) ground: Vec<(usize, Term)>,
    pub(crate) requirements: Vec<Requirement>,
}

impl Problem {
    pub(crate) fn new(
        terms: &mut Terms,
        assertions: &[Term],
        budget: &Budget,
    ) -> Result<Result<Self, Reason>, Exhausted> {
        let mut problem =
            Self { unknowns: Vec::new(), ground: Vec::new(), requirements: Vec::new() };
        let mut universals = prenex::Universals::default();
        let mut matrices = Vec::new();
        for (assertion, &formula) in assertions.iter().enumerate() {
            let normal = negation::push_negations(terms, formula, budget)?;
            for conjunct in terms.conjuncts(&[normal]) {
                let (variables, matrix) = match universals.pull(terms, conjunct, budget)? {
                    Ok(pulled) => pulled,
                    Err(reason) => return Ok(Err(reason)),
                };
                if variables.is_empty() {
                    let parts = terms.conjuncts(&[matrix]);
                    problem.ground.extend(parts.into_iter().map(|part| (assertion, part)));
                } else {
                    problem
                        .requirements
                        .extend(split(terms, assertion, &variables, matrix, budget)?);
                }
                matrices.push(matrix);
            }
        }
        problem.unknowns = terms.free_variables(&matrices);
        problem.unknowns.retain(|&var| !universals.contains(var));
        Ok(Ok(problem))
    }
}

/// The terms under `roots` that mention a variable that `wanted` accepts.
pub(crate) fn dependents(
    terms: &Terms,
    roots: &[Term],
    wanted: impl Fn(Var) -> bool,
) -> FxHashSet<Term> {
    let mut found = FxHashSet::default();
    for term in terms.reachable(roots) {
        if terms.as_variable(term).is_some_and(&wanted)
            || terms.children(term).iter().any(|child| found.contains(child))
        {
            found.insert(term);
        }
    }
    found
}
