//! The instances of quantifiers that a refutation may use.
//!
//! A quantifier that one place settles, a true `exists` or a false `forall`, gets its witnesses. Any
//! other is taken at the points that the search reported. If it reported none, it is taken at zero
//! and at the terms that are at hand: witnesses, free variables, and the arguments of functions.

use std::collections::VecDeque;

use boxwood_certificate::internal::open;
use boxwood_expr::{Domain, Sort, Term, Terms, Var, View};
use boxwood_num::Rational;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Certifier, Premises};

/// Guessed instances of one quantifier, and of all together.
const MAX_GUESSES: usize = 32;
const MAX_TOTAL_GUESSES: usize = 200;

/// If the formula has this truth value, then so has the body.
#[derive(Clone, Debug)]
pub(super) struct Instance {
    pub(super) formula: Term,
    pub(super) value: bool,
    /// What is put in for the bound variables; `None` stands for the witnesses.
    pub(super) values: Option<Vec<Term>>,
    pub(super) body: Term,
}

/// The truth values of its operands that can help a term to this value, and whether it needs all.
pub(super) fn parts(terms: &Terms, term: Term, value: bool) -> (Vec<(Term, bool)>, bool) {
    let operands = terms.children(term).iter().copied();
    let either = |operand| [(operand, true), (operand, false)];
    match terms.view(term) {
        View::Not(inner) => (vec![(inner, !value)], true),
        View::And(_) => (operands.map(|operand| (operand, value)).collect(), value),
        View::Or(_) => (operands.map(|operand| (operand, value)).collect(), !value),
        View::Ite(condition, a, b) => {
            ([either(condition), [(a, value), (b, value)]].concat(), false)
        }
        _ => (operands.flat_map(either).collect(), false),
    }
}

/// Up to `most` ways to take one from each list.
fn combinations(choices: &[Vec<Term>], most: usize) -> Vec<Vec<Term>> {
    choices.iter().fold(vec![Vec::new()], |rows, choices| {
        let extended =
            rows.iter().flat_map(|row| choices.iter().map(|&x| [&row[..], &[x]].concat()));
        extended.take(most).collect()
    })
}

impl Certifier<'_> {
    pub(super) fn instances(&mut self, premises: Premises<'_>) -> Vec<Instance> {
        let holding = premises.holding.iter().map(|&formula| (formula, true));
        let mut pending: Vec<_> =
            holding.chain(premises.failing.iter().map(|&formula| (formula, false))).collect();
        let (mut seen, mut universal) = (FxHashSet::default(), VecDeque::new());
        let (mut instances, mut guesses) = (Vec::<Instance>::new(), MAX_TOTAL_GUESSES);
        let mut at_hand = IndexSet::<Term, FxBuildHasher>::default();
        loop {
            // Witnesses come first, since they may serve as values.
            while let Some((formula, value)) = pending.pop() {
                if !seen.insert((formula, value)) {
                    continue;
                }
                match open(&self.terms, formula) {
                    Some((.., is_universal)) if is_universal == value => {
                        universal.push_back((formula, value));
                    }
                    Some((variables, ..)) => {
                        let witnesses = self.witnesses(formula, &variables);
                        at_hand.extend(&witnesses);
                        let body = self.body_at(formula, &witnesses);
                        instances.push(Instance { formula, value, values: None, body });
                        pending.push((body, value));
                    }
                    None if self.terms.has_quantifier(formula)
                        || self.terms.has_uninterpreted(formula) =>
                    {
                        match self.terms.view(formula) {
                            View::Apply(_, arguments) => at_hand.extend(arguments),
                            View::Variable(_) => _ = at_hand.insert(formula),
                            _ => {}
                        }
                        pending.extend(parts(&self.terms, formula, value).0);
                    }
                    None => {}
                }
            }
            let Some((formula, value)) = universal.pop_front() else { return instances };
            let variables = open(&self.terms, formula).map(|opened| opened.0).unwrap_or_default();
            let mut rows = self.reported(&variables, premises.points);
            if rows.is_empty() {
                let free = self.terms.free_variables(&[formula]);
                at_hand.extend(free.into_iter().map(|variable| self.terms.variable(variable)));
                let choices: Vec<_> =
                    variables.iter().map(|&v| self.guesses(v, &at_hand)).collect();
                rows = combinations(&choices, MAX_GUESSES.min(guesses));
                guesses -= rows.len();
            }
            for values in rows {
                let body = self.body_at(formula, &values);
                if self.budget.spend(100 * self.terms.reachable(&[body]).len() as u64).is_err() {
                    return instances;
                }
                instances.push(Instance { formula, value, values: Some(values), body });
                pending.push((body, value));
            }
        }
    }

    fn witnesses(&mut self, formula: Term, variables: &[Var]) -> Vec<Term> {
        let fresh = |(position, &variable): (usize, &Var)| {
            let witness = self.terms.declare_in("!", self.terms.domain(variable));
            self.exporter.name_witness(witness, formula, position);
            self.terms.variable(witness)
        };
        variables.iter().enumerate().map(fresh).collect()
    }

    fn body_at(&mut self, formula: Term, values: &[Term]) -> Term {
        let Some((variables, body, _)) = open(&self.terms, formula) else { return formula };
        let images: FxHashMap<Var, Term> =
            variables.into_iter().zip(values.iter().copied()).collect();
        self.terms.substitute(body, |variable| images.get(&variable).copied())
    }

    /// Values from each point that mentions one of the variables. A Boolean takes both.
    fn reported(&mut self, variables: &[Var], points: &[Vec<(Var, Rational)>]) -> Vec<Vec<Term>> {
        let mut rows = Vec::new();
        for point in points.iter().filter(|point| point.iter().any(|x| variables.contains(&x.0))) {
            let choices = |&variable: &Var| match point.iter().find(|entry| entry.0 == variable) {
                Some((_, value)) if self.terms.sort(variable) != Sort::Bool => {
                    vec![self.terms.number(value.clone())]
                }
                _ => self.guesses(variable, &IndexSet::default()),
            };
            let choices: Vec<_> = variables.iter().map(choices).collect();
            rows.extend(combinations(&choices, MAX_GUESSES));
        }
        rows
    }

    fn guesses(&mut self, variable: Var, at_hand: &IndexSet<Term, FxBuildHasher>) -> Vec<Term> {
        let (domain, terms) = (self.terms.domain(variable), &mut self.terms);
        if domain == Sort::Bool.into() {
            return vec![terms.boolean(false), terms.boolean(true)];
        }
        let zero = matches!(domain, Domain::Builtin(_)).then(|| terms.number(0));
        let fits = |&term: &Term| {
            domain.includes(terms.domain_of(term))
                && !terms.may_be_undefined(term)
                && Some(term) != zero
        };
        at_hand.iter().copied().filter(fits).chain(zero).collect()
    }
}
