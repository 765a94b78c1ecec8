//! Conjunctions with transcendental terms, decided by branch and prune.
//!
//! One search takes the terms as written. Another first solves equations for variables, writes
//! [round-off errors](round_off) in first-order form, and takes normal forms that are much
//! shorter; it gives up at once if none of that makes the conjunction easier.

mod anchors;
mod round_off;
mod slopes;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Term, Terms};
use boxwood_icp::{Coordinate, Decider, Verdict};
use boxwood_num::{Rational, Relation};
use boxwood_poly::Var;

use anchors::Anchors;
pub(crate) use round_off::is_tiny;

use super::{
    Algebra, Assignment, Comparison, Conjunction, Identities, Row, attempt, prove_comparisons,
};
use crate::{Context, Meaning, Module, Outcome, Value};

/// Without a precision from the user, a point this close to a solution is tried for an exact one.
const NEAR: (i64, i64) = (1, 1_000_000_000);
/// The work of that try.
const PROOF_WORK: u64 = 10_000_000;
/// A delta answer waits for the other steps until they have done this much work, or had this many turns.
const PATIENCE: (u64, u32) = (5_000_000, 10);
/// The work for the normal form of a row, for each of its subterms.
const FORM_WORK: u64 = 600;

#[derive(Default)]
pub(crate) struct TermSearch {
    simplifies: bool,
    /// The search on the last conjunction, once it is set up.
    current: Option<Search>,
    /// The counters of the searches before it.
    finished: Vec<(&'static str, u64)>,
}

struct Search {
    decider: Decider,
    variables: Vec<Var>,
    conjunction: Conjunction,
    /// A point that nearly solves the rows, and has not been offered yet.
    near: Option<Assignment>,
    /// The work at which that was found, and the turns for which it has waited.
    waiting: (u64, u32),
}

impl TermSearch {
    pub(crate) fn simplifying() -> Self {
        Self { simplifies: true, ..Self::default() }
    }

    fn start(&self, context: &Context<'_>, budget: &Budget) -> Result<Option<Search>, Exhausted> {
        let Some((terms, given)) = comparisons(context, budget) else {
            return Ok(None);
        };
        let conjunction = if self.simplifies {
            let Some(simpler) = simplified(Conjunction::new(terms, &given, budget)?, budget)?
            else {
                return Ok(None);
            };
            simpler
        } else {
            let row = |(source, (term, relation))| Row { term, relation, sources: vec![source] };
            Conjunction {
                terms,
                rows: given.into_iter().enumerate().map(row).collect(),
                definitions: Vec::new(),
            }
        };
        let (variables, rows) = (conjunction.variables(), conjunction.comparisons());
        let Ok(decider) = Decider::new(&conjunction.terms, &variables, &rows) else {
            return Ok(None);
        };
        let mut decider = decider.with_contractor(Box::new(Anchors::new(
            conjunction.terms.clone(),
            &variables,
            &rows,
        )));
        decider.set_precision(
            context
                .precision()
                .filter(|_| !self.simplifies)
                .unwrap_or(&Rational::ratio(NEAR.0, NEAR.1)),
        );
        Ok(Some(Search { decider, variables, conjunction, near: None, waiting: (0, 0) }))
    }
}

impl Module for TermSearch {
    fn check(&mut self, context: &mut Context<'_>, budget: &Budget) -> Result<Outcome, Exhausted> {
        if !context.is_repeat() {
            self.finished = self.counters();
            self.current = None;
        }
        if self.current.is_none() {
            self.current = self.start(context, budget)?;
        }
        let Some(search) = &mut self.current else { return Ok(Outcome::Unknown) };
        let precision = context.precision().filter(|_| !self.simplifies);
        loop {
            if search.near.is_some() {
                match precision {
                    Some(_) => return search.offer_near_point(budget),
                    None => match search.prove_near_point(budget)? {
                        Some(solution) => return Ok(search.solution(solution, context)),
                        None => search.decider.set_precision(&Rational::zero()),
                    },
                }
            }
            precision.into_iter().for_each(|delta| search.decider.set_precision(delta));
            let variables = search.variables.clone().into_iter();
            match search.decider.run(budget)? {
                Verdict::Satisfiable(point) => {
                    return Ok(search.solution(variables.zip(point).collect(), context));
                }
                Verdict::DeltaSatisfiable(point) => {
                    search.near =
                        Some(variables.zip(point.into_iter().map(Coordinate::Exact)).collect());
                    search.waiting.0 = budget.spent();
                }
                Verdict::Infeasible(rows) => {
                    let sources =
                        rows.into_iter().flat_map(|row| &search.conjunction.rows[row].sources);
                    return Ok(infeasible(context, sources.copied()));
                }
                _ => return Ok(Outcome::Unknown),
            }
        }
    }

    fn counters(&self) -> Vec<(&'static str, u64)> {
        let Some(search) = &self.current else { return self.finished.clone() };
        let mut counters = search.decider.counters();
        if self.simplifies {
            counters = vec![("simplified.boxes", counters[0].1)];
        }
        counters.iter_mut().zip(&self.finished).for_each(|(now, before)| now.1 += before.1);
        counters
    }
}

impl Search {
    fn solution(&self, values: Assignment, context: &Context<'_>) -> Outcome {
        let Some(mut values) = self.conjunction.complete(values) else { return Outcome::Unknown };
        values.retain(|value| value.0.index() < context.problem().variable_count());
        satisfied(values)
    }

    /// Leaves its turn to the other steps for a while, since they may find an exact answer.
    fn offer_near_point(&mut self, budget: &Budget) -> Result<Outcome, Exhausted> {
        self.waiting.1 += 1;
        if self.waiting.1 <= PATIENCE.1
            && budget.spent().saturating_sub(self.waiting.0) < PATIENCE.0
        {
            return Err(Exhausted::Work);
        }
        Ok(self.near.take().and_then(values).map_or(Outcome::Unknown, Outcome::DeltaSatisfied))
    }

    fn prove_near_point(&mut self, budget: &Budget) -> Result<Option<Assignment>, Exhausted> {
        let Some(near) = &self.near else { return Ok(None) };
        let (terms, rows) = (&self.conjunction.terms, self.conjunction.comparisons());
        let proof =
            attempt(PROOF_WORK, budget, |b| prove_comparisons(terms, &rows, near, true, b))?;
        self.near = None;
        Ok(proof.flatten())
    }
}

/// Above this many subterms, a shorter form alone does not repay a second search beside the plain one.
const MAX_SHORTENED: usize = 200;

/// A conjunction that follows from this one and is easier for intervals, if there is one.
fn simplified(
    mut conjunction: Conjunction,
    budget: &Budget,
) -> Result<Option<Conjunction>, Exhausted> {
    conjunction.solve_linear(budget)?;
    let (bounds, sources) = conjunction.bounds();
    let mut algebra = conjunction.algebra(Identities::All, budget);
    let (mut roots, mut added) = (conjunction.roots(), Vec::new());
    let tiny: Vec<Var> = bounds.iter().filter(|b| round_off::is_tiny(&b.1)).map(|b| b.0).collect();
    if !tiny.is_empty() {
        (roots, added) = round_off::rewrite(&mut algebra, &roots, &tiny, budget)?;
    }
    let is_solved = |definition: &(Var, Term)| conjunction.terms.as_number(definition.1).is_none();
    let mut is_easier =
        conjunction.definitions.iter().any(is_solved) || roots != conjunction.roots();
    let (mut before, mut after) = (Vec::new(), Vec::new());
    for (position, root) in roots.into_iter().enumerate() {
        // The bounds stay as they are, since the forms take them for granted.
        if conjunction.as_bound(position).is_some() {
            continue;
        }
        let row = &mut conjunction.rows[position];
        let term = if root == row.term { shorter_form(&mut algebra, root, budget)? } else { root };
        if std::mem::replace(&mut row.term, term) != term {
            row.sources.extend_from_slice(&sources);
            // An identity settles its row, unless that is a mere condition for being defined.
            let is_settled = algebra.terms.as_number(term).map(|x| row.relation.holds(x.sign()));
            is_easier |= is_settled.is_some_and(|holds| !holds || row.relation == Relation::Equal);
        }
        before.push(root);
        after.push(term);
    }
    is_easier |= algebra.terms.reachable(&before).len() <= MAX_SHORTENED
        && is_much_smaller(&algebra.terms, &after, &before);
    conjunction.terms = algebra.terms;
    conjunction.rows.extend(added.into_iter().map(|(term, relation)| Row {
        term,
        relation,
        sources: Vec::new(),
    }));
    conjunction.drop_true_rows();
    Ok(is_easier.then_some(conjunction))
}

/// The normal form of a term if that is much smaller, or else the term.
fn shorter_form(algebra: &mut Algebra, term: Term, budget: &Budget) -> Result<Term, Exhausted> {
    let work = FORM_WORK * algebra.terms.reachable(&[term]).len().min(200) as u64;
    let form = attempt(work, budget, |budget| algebra.simplify(term, budget))?;
    Ok(form.filter(|&form| is_much_smaller(&algebra.terms, &[form], &[term])).unwrap_or(term))
}

/// Whether `new` has a third fewer subterms than `old`, or fewer variables and not many more subterms.
fn is_much_smaller(terms: &Terms, new: &[Term], old: &[Term]) -> bool {
    let [new, old] =
        [new, old].map(|roots| (terms.reachable(roots).len(), terms.free_variables(roots).len()));
    3 * new.0 < 2 * old.0 || (new.1 < old.1 && new.0 <= 2 * old.0)
}

/// One comparison for each asserted literal, in their order, in a copy of the problem's arena.
/// `None` if they are all polynomial.
pub(crate) fn comparisons(
    context: &Context<'_>,
    budget: &Budget,
) -> Option<(Terms, Vec<Comparison>)> {
    if !context.has_terms() {
        return None;
    }
    let mut terms = context.problem().terms().clone();
    let comparison = |&literal| match context.problem().meaning(literal) {
        Meaning::Polynomial(c) => Some((terms.from_polynomial(c.polynomial()), c.relation())),
        Meaning::Term(term, relation) => Some((term, relation)),
        Meaning::Boolean => None,
    };
    let comparisons = context.asserted().iter().map(comparison).collect::<Option<_>>()?;
    budget.record(20 * terms.len() as u64);
    Some((terms, comparisons))
}

/// The refutation of the asserted literals at these positions.
pub(crate) fn infeasible(
    context: &Context<'_>,
    positions: impl IntoIterator<Item = usize>,
) -> Outcome {
    let mut literals: Vec<_> = positions.into_iter().map(|at| context.asserted()[at]).collect();
    literals.sort_unstable();
    literals.dedup();
    Outcome::Infeasible(literals)
}

pub(crate) fn satisfied(solution: Assignment) -> Outcome {
    values(solution).map_or(Outcome::Unknown, Outcome::Satisfied)
}

fn values(solution: Assignment) -> Option<Vec<(Var, Value)>> {
    solution.into_iter().map(|(variable, at)| Some((variable, Value::of(at)?))).collect()
}
