//! Orders in which to assign the variables. Projection eliminates them in reverse.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use boxwood_budget::Budget;
use boxwood_poly::Var;

use super::search::System;
use crate::cell::Store;

/// How a search picks its next variable.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Plan {
    pub(super) order: Vec<Var>,
    /// Whether a variable with finitely many values left jumps the queue.
    pub(super) forced_first: bool,
}

/// How a variable occurs in a system.
#[derive(Clone, Copy, Default)]
struct Features {
    degree: u32,
    /// The greatest total degree of a term with the variable.
    term_degree: u32,
    terms: u32,
    /// The sum of its degrees in all polynomials.
    degree_sum: u64,
}

/// The plan to try after `attempt` others.
pub(super) fn plan(attempt: u32, system: &System, store: &Store, budget: &Budget) -> Plan {
    let mut ranked: Vec<(Var, Features)> = features(system, store, budget).into_iter().collect();
    match attempt {
        // Brown's rule.
        0 | 1 => ranked.sort_by_key(|(_, f)| Reverse((f.degree, f.term_degree, f.terms))),
        2 => ranked.sort_by_key(|(_, f)| Reverse((f.degree_sum, f.terms))),
        _ => fastrand::Rng::with_seed(attempt.into()).shuffle(&mut ranked),
    }
    Plan { order: ranked.into_iter().map(|(var, _)| var).collect(), forced_first: attempt != 1 }
}

fn features(system: &System, store: &Store, budget: &Budget) -> BTreeMap<Var, Features> {
    let mut features = BTreeMap::<Var, Features>::new();
    for atom in &system.atoms {
        for &(var, degree) in store.degrees(atom.polynomial) {
            let entry = features.entry(var).or_default();
            entry.degree = entry.degree.max(degree);
            entry.degree_sum += u64::from(degree);
        }
        for (monomial, _) in store.polynomial(atom.polynomial).terms() {
            budget.record(1 + monomial.powers().len() as u64);
            for var in monomial.variables() {
                let entry = features.entry(var).or_default();
                entry.term_degree = entry.term_degree.max(monomial.degree());
                entry.terms += 1;
            }
        }
    }
    features
}
