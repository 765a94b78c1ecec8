//! The state shared by the three kinds of lowering, and the pass that runs them children first.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Division, Sort, Term, Terms};
use boxwood_poly::Var;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::circuit::Circuit;
use super::formulas::Truth;
use super::opaque::Cases;
use super::plan::Plan;
use super::polynomials::{Expansion, Quotient};
use crate::Options;
use crate::problem::{Atoms, Clause};
use crate::sat::Literal;
use crate::tables::Table;

const WORK_PER_NODE: u64 = 20;

pub(super) struct Lowered {
    pub(super) terms: Terms,
    pub(super) atoms: Atoms,
    pub(super) clauses: Vec<Clause>,
    /// The literal of each variable of sort `Bool`.
    pub(super) booleans: IndexMap<Var, Literal, FxBuildHasher>,
    /// For each division, the variable that holds its value if the divisor is zero.
    pub(super) quotients: FxHashMap<Term, Var>,
}

pub(super) struct Lowering<'a> {
    pub(super) terms: Terms,
    pub(super) plan: Plan,
    pub(super) circuit: Circuit,
    pub(super) division: Division,
    pub(super) budget: &'a Budget,
    pub(super) truths: Table<Truth>,
    pub(super) expansions: Table<Expansion>,
    pub(super) cases: Table<Cases>,
    pub(super) booleans: IndexMap<Var, Literal, FxBuildHasher>,
    pub(super) quotients: FxHashMap<Term, Var>,
    /// The unspecified divisions of polynomials so far.
    pub(super) divisions: Vec<Quotient>,
}

pub(super) fn lower(
    terms: Terms,
    roots: &[Term],
    options: &Options,
    budget: &Budget,
) -> Result<Lowered, Exhausted> {
    let mut lowering = Lowering {
        plan: Plan::new(&terms, roots, options),
        terms,
        circuit: Circuit::new(),
        division: options.division,
        budget,
        truths: Table::default(),
        expansions: Table::default(),
        cases: Table::default(),
        booleans: IndexMap::default(),
        quotients: FxHashMap::default(),
        divisions: Vec::new(),
    };
    for term in std::mem::take(&mut lowering.plan.order) {
        lowering.lower(term)?;
    }
    let Lowering { terms, mut circuit, truths, booleans, quotients, .. } = lowering;
    roots.iter().for_each(|&root| circuit.require(truths[root].holds));
    let (atoms, clauses) = circuit.into_clauses();
    Ok(Lowered { terms, atoms, clauses, booleans, quotients })
}

impl Lowering<'_> {
    fn lower(&mut self, term: Term) -> Result<(), Exhausted> {
        self.budget.spend(WORK_PER_NODE)?;
        if self.terms.sort_of(term) == Sort::Bool {
            let truth = self.truth(term)?;
            self.truths.insert(term, truth);
            return Ok(());
        }
        let needs = self.plan.needs[term.index()];
        if needs.polynomial_readers > 0 && !needs.is_partial_sum {
            let expansion = self.expand(term)?;
            self.expansions.insert(term, expansion);
        }
        if needs.cases {
            let cases = self.split_cases(term);
            self.cases.insert(term, cases);
        }
        Ok(())
    }

    /// A new variable. Its name is only seen in debugging output.
    pub(super) fn fresh(&mut self, sort: Sort) -> Var {
        self.terms.declare(format!("!{}", self.terms.variable_count()), sort)
    }
}
