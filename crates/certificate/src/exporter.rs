//! Writes the table of terms that [`Table`](crate::table::Table) reads. Checking does not use it.

use std::collections::HashMap;

use boxwood_budget::Budget;
use boxwood_expr::{Term, Terms, Var, View};

use crate::format::{self, TermId};
use crate::review::review;
use crate::table::{BINARY, Names, RELATIONS, UNARY};
use crate::{Check, Statement};

fn name_of<T: PartialEq>(names: &[(&'static str, T)], item: T) -> &'static str {
    names.iter().find(|entry| entry.1 == item).map_or("", |entry| entry.0)
}

/// How many others of this name precede it.
fn earlier<T: Ord>(by_name: &HashMap<String, Vec<T>>, name: &str, item: T) -> usize {
    by_name.get(name).map_or(0, |same| same.partition_point(|other| *other < item))
}

/// Builds the table of terms for one check.
#[derive(Clone, Debug)]
pub struct Exporter {
    names: Names,
    /// The formula and the position for which each witness stands.
    witnesses: HashMap<Var, (Term, usize)>,
    ids: HashMap<Term, TermId>,
    entries: Vec<format::Term>,
}

impl Exporter {
    /// An empty table.
    pub fn new(statement: &Statement) -> Self {
        let (witnesses, ids, entries) = Default::default();
        Self { names: Names::new(statement), witnesses, ids, entries }
    }

    /// Says that a fresh variable is the witness of a formula for its variable at this position.
    pub fn name_witness(&mut self, variable: Var, formula: Term, position: usize) {
        self.witnesses.insert(variable, (formula, position));
    }

    /// The position of a term, which is added with its parts if it is new. `terms` is the
    /// statement's arena or a copy that has grown.
    pub fn id(&mut self, terms: &Terms, root: Term) -> TermId {
        if let Some(&id) = self.ids.get(&root) {
            return id;
        }
        for term in terms.reachable_through(&[root], |term| !self.ids.contains_key(&term)) {
            if !self.ids.contains_key(&term) {
                let entry = self.entry(terms, term);
                self.ids.insert(term, self.entries.len());
                self.entries.push(entry);
            }
        }
        self.ids[&root]
    }

    /// The check with this table. Any part that the checker would refuse is recorded as trusted.
    pub fn finish(self, statement: &Statement, claim: format::Claim, budget: &Budget) -> Check {
        review(statement, format::Check { terms: self.entries, claim }, budget)
    }

    fn variable(&mut self, terms: &Terms, variable: Var) -> format::Term {
        if let Some(&(formula, position)) = self.witnesses.get(&variable) {
            return format::Term::Witness(self.id(terms, formula), position);
        }
        let name = terms.name(variable);
        format::Term::Variable(name.into(), earlier(&self.names.variables, name, variable))
    }

    fn binder(&mut self, terms: &Terms, bound: &[Var]) -> Vec<TermId> {
        let mut id = |&variable: &Var| {
            let entry = self.variable(terms, variable);
            self.entries.push(entry);
            self.entries.len() - 1
        };
        bound.iter().map(&mut id).collect()
    }

    fn entry(&mut self, terms: &Terms, term: Term) -> format::Term {
        let operands: Vec<TermId> =
            terms.children(term).iter().map(|child| self.ids[child]).collect();
        let name = match terms.view(term) {
            View::Number(value) => return format::Term::Number(value.into()),
            View::Variable(variable) => return self.variable(terms, variable),
            View::Power(_, exponent) => return format::Term::Power(operands[0], exponent),
            View::Forall(bound, _) => {
                return format::Term::Forall(self.binder(terms, bound), operands[0]);
            }
            View::Exists(bound, _) => {
                return format::Term::Exists(self.binder(terms, bound), operands[0]);
            }
            View::Apply(function, _) => {
                let name = terms.signature(function).name();
                let earlier = earlier(&self.names.functions, name, function);
                return format::Term::Call(name.into(), earlier, operands);
            }
            View::Boolean(true) => "true",
            View::Boolean(false) => "false",
            View::Pi => "real.pi",
            View::Not(_) => "not",
            View::And(_) => "and",
            View::Or(_) => "or",
            View::Iff(..) => "iff",
            View::Ite(..) => "ite",
            View::Add(_) => "+",
            View::Mul(_) => "*",
            View::Neg(_) => "-",
            View::Div(..) => "/",
            View::Compare(relation, ..) => name_of(&RELATIONS, relation),
            View::Unary(function, _) => name_of(&UNARY, function),
            View::Binary(function, ..) => name_of(&BINARY, function),
            _ => "",
        };
        format::Term::Apply(name.into(), operands)
    }
}
