//! Small domains for enough variables that every product becomes linear.
//!
//! For a variable `v` of a cover and a value `c`, the clause `v = c -> v m = c m` ties a product to
//! a smaller one. Once each such variable has one of its values, all products are exact, and CDCL
//! with the simplex decides the rest. The multipliers of Farkas's lemma in invariant and ranking
//! function synthesis can mostly be 0 or 1. After Borralleras et al., who grow the domains that an
//! unsatisfiable core names.
//!
//! The tying clauses are valid, and each domain is only an assumption. So a refutation that needs
//! no assumption refutes the problem.

mod candidates;

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Rational, Relation};
use boxwood_poly::{Monomial, Polynomial, Var};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use self::candidates::Candidates;
use super::cover::cover;
use crate::cdcl::Kernel;
use crate::integers::{Branch, MAX_BRANCHES};
use crate::sat::{Literal, Variable};
use crate::{Answer, Engine, Problem, Value};

/// With more products than this, the simplex would drown in rows.
const MAX_PRODUCTS: usize = 20_000;

#[derive(Default)]
pub(super) struct Domains {
    encoding: Option<Encoding>,
    extensions: u64,
    branches: u64,
    /// Set once a core names only domains that cannot grow. A refutation may still exist.
    is_exhausted: bool,
}

struct Domain {
    var: Var,
    /// The values not yet allowed, the next one last.
    untried: Vec<Rational>,
    /// The equations for the values that are allowed.
    choices: Vec<Literal>,
    /// Assumed true, it makes one of the choices hold.
    assumption: Literal,
    /// The monomials that are multiplied by this variable.
    cofactors: Vec<Monomial>,
}

struct Encoding {
    problem: Problem,
    kernel: Kernel,
    domains: Vec<Domain>,
}

impl Engine for Domains {
    fn run(&mut self, problem: &Problem, budget: &Budget) -> Result<Answer, Exhausted> {
        if self.encoding.is_none() {
            self.encoding = Encoding::new(problem, budget)?;
        }
        let Some(encoding) = &mut self.encoding else { return Ok(Answer::Unknown) };
        loop {
            budget.spend(encoding.domains.len() as u64)?;
            let assumptions: Vec<_> = encoding
                .domains
                .iter()
                .filter(|_| !self.is_exhausted)
                .map(|domain| domain.assumption)
                .collect();
            match encoding.kernel.solve(&assumptions, budget)? {
                crate::sat::Answer::Satisfiable if self.is_exhausted => {
                    return Ok(Answer::Unknown);
                }
                crate::sat::Answer::Satisfiable => {
                    let values = encoding.values(budget);
                    let Some(branch) = Branch::on_variable(problem, &values, self.branches) else {
                        return Ok(encoding.model(values));
                    };
                    self.branches += 1;
                    self.is_exhausted = self.branches > MAX_BRANCHES;
                    let clause = branch.clause(&mut encoding.problem);
                    encoding.add_clause(&clause, budget);
                    encoding.kernel.prefer_first(clause);
                }
                crate::sat::Answer::Unsatisfiable(core) if core.is_empty() => {
                    return Ok(Answer::Infeasible);
                }
                crate::sat::Answer::Unsatisfiable(core) => {
                    self.extensions += 1;
                    let named = (0..assumptions.len()).filter(|&i| core.contains(&assumptions[i]));
                    let extended = named.filter(|&position| encoding.extend(position, 1, budget));
                    self.is_exhausted = extended.count() == 0;
                }
            }
        }
    }

    fn counters(&self) -> Vec<(&'static str, u64)> {
        let Some(encoding) = &self.encoding else { return Vec::new() };
        vec![
            ("domains.variables", encoding.domains.len() as u64),
            ("domains.extensions", self.extensions),
        ]
    }
}

impl Encoding {
    /// The problem with two values for each variable of a cover, unless it has too many products.
    fn new(problem: &Problem, budget: &Budget) -> Result<Option<Self>, Exhausted> {
        let atoms = (0..problem.boolean_count())
            .filter_map(|i| problem.constraint(Variable::new(i).positive()));
        let monomials =
            atoms.flat_map(|constraint| constraint.polynomial().terms()).map(|term| &term.0);
        // The encoding cannot pause, so it waits for a share that pays for a good part of it.
        let size = monomials.clone().count() as u64;
        if budget.remaining() < 100 * size {
            return Err(Exhausted::Work);
        }
        budget.record(20 * size);
        let mut products: IndexSet<Monomial, FxBuildHasher> =
            monomials.filter(|m| m.degree() > 1).cloned().collect();
        let candidates = Candidates::new(problem, budget)?;
        let is_listed = |var: &Var| candidates.listed(*var).is_some();
        let unlisted = |m: &Monomial| {
            Monomial::from_powers(m.powers().iter().copied().filter(|power| !is_listed(&power.0)))
        };
        let remaining: Vec<_> = products.iter().map(unlisted).collect();
        let marked =
            cover(remaining.iter(), problem.variable_count(), |var| candidates.finite_ends(var));
        let mut cofactors: IndexMap<Var, Vec<Monomial>, FxBuildHasher> = IndexMap::default();
        for position in 0..=MAX_PRODUCTS {
            let Some(product) = products.get_index(position) else {
                return Ok(Some(Self::with_domains(problem, cofactors, &candidates, budget)));
            };
            let chosen = || product.variables().find(|var| marked[var.index()]);
            let var =
                product.variables().find(is_listed).or_else(chosen).expect("the cover meets it");
            let cofactor = product.divide(&Monomial::var(var)).expect("the variable occurs");
            products.extend((cofactor.degree() > 1).then(|| cofactor.clone()));
            cofactors.entry(var).or_default().push(cofactor);
        }
        Ok(None)
    }

    fn with_domains(
        original: &Problem,
        cofactors: IndexMap<Var, Vec<Monomial>, FxBuildHasher>,
        candidates: &Candidates,
        budget: &Budget,
    ) -> Self {
        let (problem, kernel) = (original.clone(), Kernel::default());
        let mut encoding = Self { problem, kernel, domains: Vec::new() };
        for clause in original.clauses() {
            encoding.add_clause(clause, budget);
            clause.iter().for_each(|&literal| encoding.split_disequation(literal, budget));
        }
        for (var, cofactors) in cofactors {
            let mut untried = candidates.values(var);
            untried.retain(|value| value.is_integer() || !original.is_integer(var));
            let assumption = encoding.problem.atoms.boolean();
            encoding.domains.push(Domain {
                var,
                untried,
                choices: Vec::new(),
                assumption,
                cofactors,
            });
            let count = candidates.listed(var).map_or(2, <[_]>::len);
            encoding.extend(encoding.domains.len() - 1, count, budget);
        }
        encoding
    }

    /// The simplex ignores a disequation, so it has to choose a side.
    fn split_disequation(&mut self, literal: Literal, budget: &Budget) {
        if let Some((polynomial, Relation::NotEqual)) = self.problem.atoms.comparison(literal) {
            let polynomial = polynomial.clone();
            let [below, above] = [Relation::Less, Relation::Greater]
                .map(|r| self.problem.atoms.polynomial(&polynomial, r));
            self.add_clause(&[!literal, below, above], budget);
        }
    }

    /// Allows `count` more values in a domain, and tells whether there were any.
    fn extend(&mut self, position: usize, count: usize, budget: &Budget) -> bool {
        let (domain, atoms) = (&mut self.domains[position], &mut self.problem.atoms);
        let mut clauses = Vec::new();
        for value in domain.untried.drain(domain.untried.len().saturating_sub(count)..).rev() {
            let offset = Polynomial::var(domain.var) - Polynomial::constant(value);
            let choice = atoms.polynomial(&offset, Relation::Equal);
            domain.choices.push(choice);
            for cofactor in &domain.cofactors {
                let tie = offset.mul_term(cofactor, &Rational::one());
                clauses.push(vec![!choice, atoms.polynomial(&tie, Relation::Equal)]);
            }
        }
        let is_extended = !clauses.is_empty();
        let retired = std::mem::replace(&mut domain.assumption, atoms.boolean());
        clauses.extend([vec![!retired], [&[!domain.assumption], &domain.choices[..]].concat()]);
        clauses.iter().for_each(|clause| self.add_clause(clause, budget));
        is_extended
    }

    fn add_clause(&mut self, clause: &[Literal], budget: &Budget) {
        budget.record(50);
        self.kernel.add_clause(&self.problem, clause, budget);
    }

    fn values(&self, budget: &Budget) -> Vec<(Var, Value)> {
        let mut values = IndexMap::default();
        self.kernel.linear.read_values(&mut values, budget);
        values.into_iter().filter_map(|(m, value)| Some((m.as_var()?, value.into()))).collect()
    }

    fn model(&self, values: Vec<(Var, Value)>) -> Answer {
        let truth = |index| self.kernel.solver.value(Variable::new(index).positive()) == Some(true);
        Answer::Satisfied {
            values,
            booleans: (0..self.problem.boolean_count()).map(truth).collect(),
        }
    }
}
