//! A search that outlives a check.
//!
//! The *base* formulas hold in every check, and are preprocessed in full. Any other formula gets a
//! *selector*: a Boolean variable that is added, negated, to each of its clauses. A check assumes
//! the selectors of its formulas, so whatever it learns from one of them mentions its selector and
//! stays true without it. The selectors in a refutation are its core.
//!
//! The one thing that CDCL(T) adds without proof is the clause that skips a conjunction. After
//! that, the search is of no further use and [`serves`](Incremental::serves) nothing.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{BinaryFunction, Node, Term, Terms, UnaryFunction};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::cdcl::Kernel;
use crate::portfolio::Portfolio;
use crate::preprocess::{Extensible, Extension};
use crate::sat::Literal;
use crate::{Options, Reason, Report, Verdict};

/// A search is replaced once its atoms have doubled since its first check, and grown by this many.
const SPARE_ATOMS: usize = 400;

/// What a check is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Decide,
    /// Only CDCL(T) runs, since an engine cannot say which formulas it used.
    FindCore,
}

#[derive(Clone, Debug)]
enum State {
    /// Preprocessing refuted the base.
    Refuted,
    Ready(Box<(Extensible, Kernel)>),
    Spoilt,
}

#[derive(Clone, Debug)]
pub(crate) struct Incremental {
    /// Sorted.
    base: Vec<Term>,
    state: State,
    /// The other formulas of the last check, each with its selector.
    selected: IndexMap<Term, (Literal, Extension), FxBuildHasher>,
    atom_limit: Option<usize>,
}

/// The nodes of the formulas, children first, if all can be written with polynomials.
pub(crate) fn algebraic_nodes(terms: &Terms, formulas: &[Term]) -> Option<Vec<Term>> {
    if formulas.iter().any(|&f| terms.has_quantifier(f) || terms.has_uninterpreted(f)) {
        return None;
    }
    let is_algebraic = |&term: &Term| match terms.node(term) {
        Node::Pi => false,
        Node::Unary(function, _) => {
            matches!(function, UnaryFunction::Abs | UnaryFunction::Sqrt | UnaryFunction::Floor)
        }
        Node::Binary(function, ..) => matches!(function, BinaryFunction::Min | BinaryFunction::Max),
        _ => true,
    };
    Some(terms.reachable(formulas)).filter(|nodes| nodes.iter().all(is_algebraic))
}

impl Incremental {
    /// The formulas, here and later, must be [algebraic](algebraic_nodes) and of one arena.
    pub(crate) fn new(
        terms: &Terms,
        base: &[Term],
        options: &Options,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let state = match Extensible::new(terms, base, options, budget)? {
            None => State::Refuted,
            Some(extensible) => {
                let mut kernel = Kernel::default();
                for clause in extensible.problem.clauses() {
                    kernel.add_clause(&extensible.problem, clause, budget);
                    budget.spend(1)?;
                }
                State::Ready(Box::new((extensible, kernel)))
            }
        };
        let mut base = base.to_vec();
        base.sort_unstable();
        base.dedup();
        Ok(Self { base, state, selected: IndexMap::default(), atom_limit: None })
    }

    pub(crate) fn base(&self) -> &[Term] {
        &self.base
    }

    pub(crate) fn beyond_base(&self, formulas: &[Term]) -> Vec<Term> {
        formulas.iter().copied().filter(|f| self.base.binary_search(f).is_err()).collect()
    }

    /// Whether it can take on these formulas, and has not grown too large to be worth it.
    pub(crate) fn serves(&self, formulas: &FxHashSet<Term>) -> bool {
        let is_fit = match &self.state {
            State::Refuted => true,
            State::Ready(ready) => self.atom_limit.is_none_or(|n| ready.0.problem.atoms.len() <= n),
            State::Spoilt => false,
        };
        is_fit && self.base.iter().all(|formula| formulas.contains(formula))
    }

    /// Decides the base together with `extra`. A core holds positions in `extra`.
    pub(crate) fn solve(
        &mut self,
        terms: &Terms,
        extra: &[Term],
        mode: Mode,
        options: &Options,
        budget: &Budget,
    ) -> Report {
        let mut counters = Vec::new();
        let verdict = match std::mem::replace(&mut self.state, State::Spoilt) {
            State::Spoilt => Ok(Verdict::Unknown(Reason::Incomplete)),
            State::Refuted => {
                self.state = State::Refuted;
                Ok(Verdict::Unsat { core: Vec::new() })
            }
            State::Ready(ready) => {
                let (mut extensible, mut kernel) = *ready;
                match self.select(terms, extra, &mut extensible, &mut kernel, options, budget) {
                    Ok(true) => {
                        let formulas = [&self.base[..], extra].concat();
                        let extensions = self.selected.values().map(|(_, extension)| extension);
                        let (problem, opened) =
                            extensible.open(terms, &formulas, extensions, options);
                        kernel.add_variables(&problem);
                        let assumptions = extra.iter().map(|f| self.selected[f].0).collect();
                        let mut portfolio =
                            Portfolio::new(problem, options).resumed(kernel, assumptions);
                        if mode == Mode::FindCore {
                            portfolio.stop_engines();
                        }
                        let verdict = portfolio.run(Some(&opened.origin), budget);
                        counters = portfolio.counters();
                        let (problem, kernel) = portfolio.into_kept();
                        self.atom_limit.get_or_insert(2 * problem.atoms.len() + SPARE_ATOMS);
                        if let Some(kernel) = kernel {
                            self.state = State::Ready(Box::new((opened.close(problem), kernel)));
                        }
                        verdict
                    }
                    unselected => unselected.map(|_| Verdict::Unknown(Reason::Incomplete)),
                }
            }
        };
        let verdict = verdict.unwrap_or_else(|limit| Verdict::Unknown(Reason::Limit(limit)));
        Report { verdict, counters }
    }

    /// Retires the selectors of the formulas that have gone, and adds the clauses of the new ones.
    /// Returns false if one of them has no polynomial form.
    fn select(
        &mut self,
        terms: &Terms,
        extra: &[Term],
        extensible: &mut Extensible,
        kernel: &mut Kernel,
        options: &Options,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let present: FxHashSet<Term> = extra.iter().copied().collect();
        self.selected.retain(|formula, (selector, _)| {
            if !present.contains(formula) {
                kernel.solver.add_clause(&[!*selector]);
            }
            present.contains(formula)
        });
        for &formula in extra {
            if self.selected.contains_key(&formula) {
                continue;
            }
            let Some(extension) = extensible.extend(terms, formula, options, budget)? else {
                return Ok(false);
            };
            let selector = extensible.problem.atoms.boolean();
            for clause in &extension.clauses {
                let guarded = [&clause.literals[..], &[!selector]].concat();
                kernel.add_clause(&extensible.problem, &guarded, budget);
            }
            kernel.add_variables(&extensible.problem);
            self.selected.insert(formula, (selector, extension));
        }
        Ok(true)
    }
}
