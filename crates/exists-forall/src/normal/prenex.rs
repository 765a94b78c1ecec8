//! Pulls the quantifiers out of a formula in negation normal form.
//!
//! Conjunction and disjunction are monotone, so a quantifier moves out of them once its variables
//! are fresh. A subformula may be shared between two outer quantifiers and need other witnesses
//! under each, so every quantifier also renames the variables that were pulled up to it.

use std::collections::BTreeSet;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Node, Sort, Term, Terms, Var};
use rustc_hash::FxHashMap;

use super::{Renamed, WORK_PER_NODE};
use crate::Reason;

/// `exists existentials, for all universals: matrix`.
struct Prenex {
    existentials: Vec<Var>,
    universals: Vec<Renamed>,
    matrix: Term,
}

/// The universal variables of all formulas, by position and sort. Sharing them makes an inequality
/// that is asserted over several boxes one term, to be compiled once.
#[derive(Default)]
pub(super) struct Universals(FxHashMap<(usize, Sort), Var>);

impl Universals {
    pub(super) fn contains(&self, var: Var) -> bool {
        self.0.values().any(|&universal| universal == var)
    }

    /// The universal variables of `formula` and its matrix. Existential ones are left free.
    pub(super) fn pull(
        &mut self,
        terms: &mut Terms,
        formula: Term,
        budget: &Budget,
    ) -> Result<Result<(Vec<Renamed>, Term), Reason>, Exhausted> {
        // An outermost universal quantifier is renamed below, so once is enough.
        let (mut variables, body) = match terms.node(formula) {
            Node::Forall(vars, body) => (as_written(vars).collect(), body),
            _ => (Vec::new(), formula),
        };
        let inner = match prenex(terms, body, budget)? {
            Ok(inner) if variables.is_empty() || inner.existentials.is_empty() => inner,
            Ok(_) => return Ok(Err(Reason::Alternation)),
            Err(reason) => return Ok(Err(reason)),
        };
        variables.extend(inner.universals);
        let mut renaming = Vec::new();
        for (position, Renamed { var, .. }) in variables.iter_mut().enumerate() {
            let entry = self.0.entry((position, terms.sort(*var)));
            let shared = *entry.or_insert_with(|| copy(terms, *var));
            renaming.push((std::mem::replace(var, shared), shared));
        }
        Ok(Ok((variables, rename(terms, inner.matrix, &renaming, budget)?)))
    }
}

fn prenex(
    terms: &mut Terms,
    formula: Term,
    budget: &Budget,
) -> Result<Result<Prenex, Reason>, Exhausted> {
    let mut images: FxHashMap<Term, Prenex> = FxHashMap::default();
    for term in terms.reachable_through(&[formula], |term| terms.has_quantifier(term)) {
        let mut image = Prenex { existentials: Vec::new(), universals: Vec::new(), matrix: term };
        if terms.has_quantifier(term) {
            image = gather(terms.children(term).iter().map(|child| &images[child]), term);
            let matrices: Vec<_> = terms.children(term).iter().map(|c| images[c].matrix).collect();
            budget.spend(
                WORK_PER_NODE + (image.existentials.len() + image.universals.len()) as u64,
            )?;
            match terms.node(term) {
                Node::And(_) | Node::Or(_) => image.matrix = terms.rebuild(term, &matrices),
                Node::Forall(..) if !image.existentials.is_empty() => {
                    return Ok(Err(Reason::Alternation));
                }
                Node::Forall(vars, _) => {
                    image.universals.extend(as_written(vars));
                    image = refresh(terms, Prenex { matrix: matrices[0], ..image }, budget)?;
                }
                Node::Exists(vars, _) => {
                    image.existentials.extend(vars);
                    image = refresh(terms, Prenex { matrix: matrices[0], ..image }, budget)?;
                }
                _ => return Ok(Err(Reason::QuantifierInNumber)),
            }
        }
        images.insert(term, image);
    }
    Ok(Ok(images.remove(&formula).expect("the root is reachable")))
}

fn as_written(vars: &[Var]) -> impl Iterator<Item = Renamed> {
    vars.iter().map(|&var| Renamed { var, original: var })
}

/// The variables of all `parts`, each once.
fn gather<'a>(parts: impl Iterator<Item = &'a Prenex> + Clone, matrix: Term) -> Prenex {
    fn union<'a, T: Copy + Ord + 'a>(lists: impl Iterator<Item = &'a Vec<T>>) -> Vec<T> {
        BTreeSet::from_iter(lists.flatten().copied()).into_iter().collect()
    }
    let existentials = union(parts.clone().map(|part| &part.existentials));
    Prenex { existentials, universals: union(parts.map(|part| &part.universals)), matrix }
}

/// The same formula over fresh variables.
fn refresh(terms: &mut Terms, mut formula: Prenex, budget: &Budget) -> Result<Prenex, Exhausted> {
    let universals = formula.universals.iter_mut().map(|renamed| &mut renamed.var);
    let mut renaming = Vec::new();
    for var in formula.existentials.iter_mut().chain(universals) {
        let fresh = copy(terms, *var);
        renaming.push((std::mem::replace(var, fresh), fresh));
    }
    Ok(Prenex { matrix: rename(terms, formula.matrix, &renaming, budget)?, ..formula })
}

fn copy(terms: &mut Terms, var: Var) -> Var {
    let name = terms.name(var).to_owned();
    terms.declare(name, terms.sort(var))
}

/// `term` with the first variable of each pair replaced by the second.
fn rename(
    terms: &mut Terms,
    term: Term,
    renaming: &[(Var, Var)],
    budget: &Budget,
) -> Result<Term, Exhausted> {
    if renaming.is_empty() {
        return Ok(term);
    }
    let before = terms.len();
    let images: FxHashMap<_, _> =
        renaming.iter().map(|&(old, new)| (old, terms.variable(new))).collect();
    let renamed = terms.substitute(term, |var| images.get(&var).copied());
    budget.spend(WORK_PER_NODE * (terms.len() - before) as u64)?;
    Ok(renamed)
}
