//! A certificate's terms, rebuilt in the problem's arena. Equal terms share a node there, which is
//! how a certificate refers to an assertion or a part of one.

use std::collections::{HashMap, HashSet};

use boxwood_budget::Budget;
use boxwood_expr::{BinaryFunction, Domain, Function, Sort, Term, Terms, UnaryFunction, Var, View};
use boxwood_num::{Rational, Relation};

use crate::error::{Result, at, ensure};
use crate::format::{self, Number, TermId};
use crate::refutation::open;
use crate::{Fault, Statement};

pub(crate) const RELATIONS: [(&str, Relation); 6] = [
    ("<", Relation::Less),
    ("<=", Relation::LessEqual),
    ("=", Relation::Equal),
    ("distinct", Relation::NotEqual),
    (">=", Relation::GreaterEqual),
    (">", Relation::Greater),
];
pub(crate) const UNARY: [(&str, UnaryFunction); 14] = [
    ("abs", UnaryFunction::Abs),
    ("sqrt", UnaryFunction::Sqrt),
    ("exp", UnaryFunction::Exp),
    ("log", UnaryFunction::Log),
    ("sin", UnaryFunction::Sin),
    ("cos", UnaryFunction::Cos),
    ("tan", UnaryFunction::Tan),
    ("asin", UnaryFunction::Asin),
    ("acos", UnaryFunction::Acos),
    ("atan", UnaryFunction::Atan),
    ("sinh", UnaryFunction::Sinh),
    ("cosh", UnaryFunction::Cosh),
    ("tanh", UnaryFunction::Tanh),
    ("to_int", UnaryFunction::Floor),
];
pub(crate) const BINARY: [(&str, BinaryFunction); 4] = [
    ("^", BinaryFunction::Pow),
    ("min", BinaryFunction::Min),
    ("max", BinaryFunction::Max),
    ("atan2", BinaryFunction::Atan2),
];

fn named<T: Copy>(names: &[(&str, T)], name: &str) -> Result<T> {
    names.iter().find(|entry| entry.0 == name).map(|entry| entry.1).ok_or(Fault::Term)
}

/// What a statement mentions, by name and in order of declaration.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    /// Free or bound.
    pub(crate) variables: HashMap<String, Vec<Var>>,
    pub(crate) functions: HashMap<String, Vec<Function>>,
}

impl Names {
    pub(crate) fn new(statement: &Statement) -> Self {
        let (terms, objective) = (&statement.terms, statement.objective.map(|entry| entry.0));
        let roots = [&statement.assertions[..], objective.as_slice()].concat();
        let mut variables: Vec<Var> = Vec::new();
        for term in terms.reachable(&roots) {
            match terms.view(term) {
                View::Variable(variable) => variables.push(variable),
                View::Forall(bound, _) | View::Exists(bound, _) => variables.extend(bound),
                _ => {}
            }
        }
        variables.sort_unstable();
        variables.dedup();
        let mut names = Self::default();
        for variable in variables {
            names.variables.entry(terms.name(variable).into()).or_default().push(variable);
        }
        for function in terms.applied_functions(&roots) {
            let name = terms.signature(function).name();
            names.functions.entry(name.into()).or_default().push(function);
        }
        names
    }
}

fn find<T: Copy>(by_name: &HashMap<String, Vec<T>>, name: &str, earlier: usize) -> Result<T> {
    let found = by_name.get(name).and_then(|same| same.get(earlier));
    found.copied().ok_or_else(|| Fault::UnknownVariable(name.into()))
}

pub(crate) struct Table {
    pub(crate) terms: Terms,
    entries: Vec<Term>,
    witnesses: HashMap<Term, Vec<Term>>,
}

impl Table {
    pub(crate) fn new(
        statement: &Statement,
        entries: &[format::Term],
        budget: &Budget,
    ) -> Result<Self> {
        let (names, terms) = (Names::new(statement), statement.terms.clone());
        let mut table = Self { terms, entries: Vec::new(), witnesses: HashMap::new() };
        for entry in entries {
            let term = match entry {
                format::Term::Number(value) => table.constant(value, budget)?,
                format::Term::Variable(name, earlier) => {
                    table.terms.variable(find(&names.variables, name, *earlier)?)
                }
                format::Term::Call(name, earlier, operands) => {
                    table.call(find(&names.functions, name, *earlier)?, operands, budget)?
                }
                format::Term::Witness(formula, position) => {
                    *at(table.witnesses(table.formula(*formula)?, budget)?, *position)?
                }
                format::Term::Apply(name, operands) => table.apply(name, operands, budget)?,
                format::Term::Power(base, exponent) => {
                    table.terms.power(table.number(*base)?, *exponent)
                }
                format::Term::Forall(bound, body) => {
                    table.terms.forall(&table.variables(bound)?, table.formula(*body)?)
                }
                format::Term::Exists(bound, body) => {
                    table.terms.exists(&table.variables(bound)?, table.formula(*body)?)
                }
            };
            budget.spend(20 + table.terms.as_number(term).map_or(0, Rational::bits))?;
            table.entries.push(term);
        }
        Ok(table)
    }

    pub(crate) fn constant(&mut self, value: &Number, budget: &Budget) -> Result<Term> {
        crate::algebra::pay_for(&value.0, budget)?;
        Ok(self.terms.number(Rational::from(&value.0)))
    }

    /// The fresh variables for a quantified formula, the same each time.
    pub(crate) fn witnesses(&mut self, formula: Term, budget: &Budget) -> Result<&[Term]> {
        if !self.witnesses.contains_key(&formula) {
            let (variables, ..) = open(&self.terms, formula).ok_or(Fault::Term)?;
            budget.spend(50 * variables.len() as u64)?;
            let fresh = variables.into_iter().map(|variable| {
                let witness = self.terms.declare_in("", self.terms.domain(variable));
                self.terms.variable(witness)
            });
            self.witnesses.insert(formula, fresh.collect());
        }
        Ok(&self.witnesses[&formula])
    }

    pub(crate) fn term(&self, id: TermId) -> Result<Term> {
        at(&self.entries, id).copied()
    }

    pub(crate) fn formula(&self, id: TermId) -> Result<Term> {
        Some(self.term(id)?)
            .filter(|&term| self.terms.sort_of(term) == Sort::Bool)
            .ok_or(Fault::Term)
    }

    pub(crate) fn number(&self, id: TermId) -> Result<Term> {
        Some(self.term(id)?)
            .filter(|&term| self.terms.sort_of(term) != Sort::Bool)
            .ok_or(Fault::Term)
    }

    fn variables(&self, ids: &[TermId]) -> Result<Vec<Var>> {
        ids.iter().map(|&id| self.terms.as_variable(self.term(id)?).ok_or(Fault::Term)).collect()
    }

    fn call(&mut self, function: Function, ids: &[TermId], budget: &Budget) -> Result<Term> {
        let operands = ids.iter().map(|&id| self.term(id)).collect::<Result<Vec<Term>>>()?;
        pay_for_operands(&self.terms, &operands, budget)?;
        let parameters = self.terms.signature(function).parameters();
        let fits =
            |(domain, &operand): (&Domain, _)| domain.includes(self.terms.domain_of(operand));
        let is_sorted = parameters.len() == ids.len() && parameters.iter().zip(&operands).all(fits);
        ensure(is_sorted, Fault::Term)?;
        Ok(self.terms.apply(function, &operands))
    }

    fn apply(&mut self, name: &str, ids: &[TermId], budget: &Budget) -> Result<Term> {
        let takes_formulas = matches!(name, "not" | "and" | "or" | "iff");
        let operand = |&id: &TermId| match name {
            "ite" => self.term(id),
            _ if takes_formulas => self.formula(id),
            _ => self.number(id),
        };
        let operands = ids.iter().map(operand).collect::<Result<Vec<Term>>>()?;
        pay_for_operands(&self.terms, &operands, budget)?;
        let terms = &mut self.terms;
        Ok(match (name, &operands[..]) {
            ("true" | "false", []) => terms.boolean(name == "true"),
            ("real.pi", []) => terms.pi(),
            ("not", &[a]) => terms.not(a),
            ("and", _) => terms.and(&operands),
            ("or", _) => terms.or(&operands),
            ("iff", &[a, b]) => terms.iff(a, b),
            ("ite", &[condition, a, b]) => {
                let [first, second] = [a, b].map(|branch| terms.domain_of(branch));
                let is_sorted = first.includes(second) || second.includes(first);
                ensure(terms.sort_of(condition) == Sort::Bool && is_sorted, Fault::Term)?;
                terms.ite(condition, a, b)
            }
            ("+", _) => terms.add(&operands),
            ("*", _) => terms.mul(&operands),
            ("-", &[a]) => terms.neg(a),
            ("/", &[a, b]) => terms.div(a, b),
            (_, &[a]) => terms.unary(named(&UNARY, name)?, a),
            (_, &[a, b]) => match named(&RELATIONS, name) {
                Ok(relation) => terms.compare(relation, a, b),
                Err(_) => terms.binary(named(&BINARY, name)?, a, b),
            },
            _ => return Err(Fault::Term),
        })
    }
}

/// Pays for building a term, which folds or compares the numbers among its operands.
pub(crate) fn pay_for_operands(terms: &Terms, operands: &[Term], budget: &Budget) -> Result<()> {
    let work = |&operand: &Term| 5 + terms.as_number(operand).map_or(0, Rational::bits);
    Ok(budget.spend(operands.iter().map(work).sum())?)
}

/// A term with terms put in for variables. None of its quantifiers may bind one of those
/// variables, or one in those terms.
pub(crate) fn substitute(
    terms: &mut Terms,
    formula: Term,
    images: &HashMap<Var, Term>,
    budget: &Budget,
) -> Result<Term> {
    let (mut replaced, mut taken) = (HashMap::new(), HashSet::new());
    if terms.has_quantifier(formula) {
        let parts = terms.reachable(&images.values().copied().collect::<Vec<_>>());
        budget.spend(20 * parts.len() as u64)?;
        taken.extend(parts.into_iter().filter_map(|part| terms.as_variable(part)));
        taken.extend(images.keys());
    }
    for term in terms.reachable(&[formula]) {
        if let View::Forall(bound, _) | View::Exists(bound, _) = terms.view(term) {
            budget.spend(10 * bound.len() as u64)?;
            ensure(!bound.iter().any(|variable| taken.contains(variable)), Fault::Term)?;
        }
        let operands: Vec<Term> = terms.children(term).iter().map(|t| replaced[t]).collect();
        budget.spend(100)?;
        pay_for_operands(terms, &operands, budget)?;
        let image = match terms.as_variable(term) {
            Some(variable) => images.get(&variable).copied().unwrap_or(term),
            None => terms.rebuild(term, &operands),
        };
        replaced.insert(term, image);
    }
    Ok(replaced[&formula])
}
