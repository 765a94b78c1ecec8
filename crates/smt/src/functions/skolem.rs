//! Taking the quantifiers out of a formula that must be true.
//!
//! Negations are pushed in as far as the quantifiers. An existential one then gets new constants, and
//! a universal one is replaced by a Boolean variable, its proxy, and kept aside as an axiom. A model of
//! the formula gives one of the result, with each proxy true exactly where its axiom is. Conversely, a
//! model of the result is one of the formula if it makes true each axiom whose proxy is true. Every
//! step keeps the set of points where the formula is true, in three-valued logic as well.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Sort, Term, Terms, Var, View};
use rustc_hash::FxHashMap;

use super::defined::Definedness;
use crate::model::functions::WORK_PER_TERM;

/// Where the proxy is true, the body holds for all values of the variables.
#[derive(Clone)]
pub(super) struct Axiom {
    pub(super) proxy: Var,
    pub(super) variables: Vec<Var>,
    pub(super) body: Term,
}

impl Axiom {
    pub(super) fn instance(&self, terms: &mut Terms, values: &[Term]) -> Term {
        let place = |var| self.variables.iter().position(|&bound| bound == var);
        terms.substitute(self.body, |var| Some(values[place(var)?]))
    }
}

#[derive(Default)]
pub(super) struct Skolemizer {
    pub(super) axioms: Vec<Axiom>,
    /// Whether a part was replaced by true, so that a model of the result proves nothing.
    pub(super) has_weakened: bool,
    unfolded: FxHashMap<Term, Term>,
    images: FxHashMap<Term, Term>,
}

impl Skolemizer {
    pub(super) fn ground(
        &mut self,
        terms: &mut Terms,
        root: Term,
        definedness: &mut Definedness,
        budget: &Budget,
    ) -> Result<Term, Exhausted> {
        let mut pending = vec![root];
        while let Some(&formula) = pending.last() {
            if !terms.has_quantifier(formula) {
                self.images.insert(formula, formula);
            }
            if self.images.contains_key(&formula) {
                pending.pop();
                continue;
            }
            let before = terms.len();
            let is_junction = matches!(terms.view(formula), View::And(_) | View::Or(_));
            let parts = match self.unfolded.get(&formula) {
                _ if is_junction => terms.children(formula).to_vec(),
                Some(&simpler) => vec![simpler],
                None => {
                    let simpler = self.unfold(terms, formula, definedness);
                    self.unfolded.insert(formula, simpler);
                    vec![simpler]
                }
            };
            budget.spend(WORK_PER_TERM * (parts.len() + terms.len() - before) as u64)?;
            let waiting = pending.len();
            pending.extend(parts.iter().rev().filter(|part| !self.images.contains_key(part)));
            if pending.len() == waiting {
                let parts: Vec<Term> = parts.iter().map(|part| self.images[part]).collect();
                let image = if is_junction { terms.rebuild(formula, &parts) } else { parts[0] };
                self.images.insert(formula, image);
            }
        }
        Ok(self.images[&root])
    }

    /// One step on a formula with a quantifier that is not a conjunction or a disjunction.
    fn unfold(&mut self, terms: &mut Terms, formula: Term, definedness: &mut Definedness) -> Term {
        let (top, holds) = match terms.view(formula) {
            View::Not(inner) => (inner, false),
            _ => (formula, true),
        };
        let signed = |terms: &mut Terms, part| if holds { part } else { terms.not(part) };
        match terms.view(top) {
            view @ (View::And(parts) | View::Or(parts)) => {
                let (is_conjunction, parts) = (matches!(view, View::And(_)), parts.to_vec());
                let parts: Vec<Term> = parts.into_iter().map(|part| terms.not(part)).collect();
                if is_conjunction { terms.or(&parts) } else { terms.and(&parts) }
            }
            View::Iff(a, b) => {
                let then = signed(terms, b);
                let otherwise = terms.not(then);
                choose(terms, a, [then, otherwise])
            }
            View::Ite(condition, a, b) => {
                let branches = [a, b].map(|branch| signed(terms, branch));
                choose(terms, condition, branches)
            }
            view @ (View::Forall(vars, body) | View::Exists(vars, body)) => {
                let (is_universal, variables) =
                    (matches!(view, View::Forall(..)) == holds, vars.to_vec());
                let (body, proxy) = (signed(terms, body), terms.declare("", Sort::Bool));
                let mut axiom = Axiom { proxy, variables, body };
                if is_universal {
                    while let View::Forall(more, inner) = terms.view(axiom.body)
                        && more.iter().all(|var| !axiom.variables.contains(var))
                    {
                        axiom.variables.extend(more);
                        axiom.body = inner;
                    }
                    self.axioms.push(axiom);
                    return terms.variable(proxy);
                }
                let constants = axiom.variables.iter().map(|&var| {
                    let constant = terms.declare_in("", terms.domain(var));
                    terms.variable(constant)
                });
                let constants: Vec<Term> = constants.collect();
                axiom.instance(terms, &constants)
            }
            _ => self.split_atom(terms, formula, definedness),
        }
    }

    /// Splits on a quantified formula that lies inside a comparison or an application.
    fn split_atom(&mut self, terms: &mut Terms, atom: Term, definedness: &mut Definedness) -> Term {
        let is_binder = |term| matches!(terms.view(term), View::Forall(..) | View::Exists(..));
        let outside = terms.reachable_through(&[atom], |term| !is_binder(term));
        let inner = outside.into_iter().find(|&term| is_binder(term));
        // The atom could be true where that formula is undefined, which neither case covers.
        let Some(inner) = inner.filter(|&inner| definedness.is_total(terms, inner)) else {
            self.has_weakened = true;
            return terms.boolean(true);
        };
        let cases = [true, false].map(|truth| {
            let truth = terms.boolean(truth);
            terms.rewrite(&[atom], |_, term| if term == inner { truth } else { term })[0]
        });
        choose(terms, inner, cases)
    }
}

fn choose(terms: &mut Terms, condition: Term, [then, otherwise]: [Term; 2]) -> Term {
    let opposite = terms.not(condition);
    let cases = [terms.and(&[condition, then]), terms.and(&[opposite, otherwise])];
    terms.or(&cases)
}
