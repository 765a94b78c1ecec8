//! Ackermann's reduction, with its lemmas added as models call for them.
//!
//! Each application becomes a new variable, and each variable of a declared sort a real one. What is
//! lost is congruence: applications of one function to equal arguments are equal. That lemma holds in
//! every model, so a refutation that uses any set of such lemmas stands. Conversely, take a model in
//! which each pair of applications has its lemma, or arguments that surely differ, or exactly equal
//! results. Its values form a table for each function, and so it is a model of the original formula.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Division, Domain, Function, Rational, Sort, Term, Terms, Var, View};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::defined::Definedness;
use crate::model::functions::{Exact, WORK_PER_TERM, equal, may_coincide, strict, unknown};
use crate::{Model, Value};

/// An application, in terms of arithmetic alone.
struct Application {
    /// As it stands in the formula.
    original: Term,
    function: Function,
    arguments: Vec<Term>,
    /// Where the arguments have values.
    is_defined: Term,
    result: Term,
}

/// The values of an application's arguments and result.
struct Row {
    arguments: Vec<Value>,
    result: Value,
}

/// What a model of the abstraction turns out to be.
pub(super) enum Inspection {
    Model(Box<Model>),
    /// These pairs of applications need their lemmas.
    Clashes(Vec<(usize, usize)>),
    /// Its values are not exact enough to make tables of.
    Inexact,
}

pub(super) struct Abstraction {
    pub(super) definedness: Definedness,
    images: FxHashMap<Term, Term>,
    applications: Vec<Application>,
    by_function: IndexMap<Function, Vec<usize>, FxBuildHasher>,
    /// Each variable of a declared sort, with the real variable for it.
    elements: Vec<(Var, Term)>,
    tied: FxHashSet<(usize, usize)>,
    pub(super) lemmas: Vec<Term>,
}

impl Abstraction {
    pub(super) fn new(division: Division) -> Self {
        let (images, applications, by_function, elements, tied, lemmas) = Default::default();
        let definedness = Definedness::new(division);
        Self { definedness, images, applications, by_function, elements, tied, lemmas }
    }

    /// The applications met so far, as they stand in the formulas, oldest first.
    pub(super) fn applications(&self) -> impl Iterator<Item = (Function, Term)> {
        self.applications.iter().map(|application| (application.function, application.original))
    }

    /// The variables of declared sorts that were met so far.
    pub(super) fn elements(&self) -> impl Iterator<Item = Var> {
        self.elements.iter().map(|element| element.0)
    }

    /// Terms without quantifiers, in terms of arithmetic alone.
    pub(super) fn purify(
        &mut self,
        terms: &mut Terms,
        roots: &[Term],
        budget: &Budget,
    ) -> Result<Vec<Term>, Exhausted> {
        let is_new = |terms: &Terms, images: &FxHashMap<Term, Term>, term| {
            terms.has_uninterpreted(term) && !images.contains_key(&term)
        };
        for term in terms.reachable_through(roots, |term| is_new(terms, &self.images, term)) {
            if is_new(terms, &self.images, term) {
                budget.spend(WORK_PER_TERM)?;
                let image = self.replace(terms, term);
                self.images.insert(term, image);
            }
        }
        Ok(roots.iter().map(|&root| self.image(root)).collect())
    }

    fn image(&self, term: Term) -> Term {
        self.images.get(&term).copied().unwrap_or(term)
    }

    fn replace(&mut self, terms: &mut Terms, term: Term) -> Term {
        let arguments: Vec<Term> = terms.children(term).iter().map(|&c| self.image(c)).collect();
        let fresh = |terms: &mut Terms| {
            let variable = terms.declare("", terms.sort_of(term));
            terms.variable(variable)
        };
        match terms.view(term) {
            View::Variable(variable) => {
                let real = fresh(terms);
                self.elements.push((variable, real));
                real
            }
            View::Apply(function, _) => {
                let (result, is_defined) =
                    (fresh(terms), self.definedness.of_all(terms, &arguments));
                let is_total = terms.as_boolean(is_defined) == Some(true);
                let image = if is_total { result } else { strict(terms, &arguments, result) };
                self.by_function.entry(function).or_default().push(self.applications.len());
                let original = term;
                self.applications.push(Application {
                    original,
                    function,
                    arguments,
                    is_defined,
                    result,
                });
                image
            }
            _ => terms.rebuild(term, &arguments),
        }
    }

    /// The pairs without a lemma whose arguments are not plainly different, of the functions that
    /// `wanted` accepts. `None` if there are more than `limit`.
    pub(super) fn open_pairs(
        &self,
        terms: &Terms,
        wanted: impl Fn(Function) -> bool,
        limit: usize,
        budget: &Budget,
    ) -> Result<Option<Vec<(usize, usize)>>, Exhausted> {
        let is_literal = |term| matches!(terms.view(term), View::Number(_) | View::Boolean(_));
        let mut pairs = Vec::new();
        for (_, members) in self.by_function.iter().filter(|group| wanted(*group.0)) {
            let is_fixed =
                |&i: &usize| self.applications[i].arguments.iter().all(|&a| is_literal(a));
            // Two applications to literals alone differ in one of them.
            let (fixed, varying): (Vec<usize>, Vec<usize>) =
                members.iter().partition(|i| is_fixed(i));
            for (place, &i) in varying.iter().enumerate() {
                budget.spend(2 * (fixed.len() + place) as u64)?;
                for &j in fixed.iter().chain(&varying[..place]) {
                    let mut sides =
                        self.applications[i].arguments.iter().zip(&self.applications[j].arguments);
                    let differ = sides.any(|(&a, &b)| a != b && is_literal(a) && is_literal(b));
                    let pair = (i.min(j), i.max(j));
                    pairs.extend((!differ && !self.tied.contains(&pair)).then_some(pair));
                }
                if pairs.len() > limit {
                    return Ok(None);
                }
            }
        }
        Ok(Some(pairs))
    }

    pub(super) fn function_of(&self, application: usize) -> Function {
        self.applications[application].function
    }

    /// Adds the lemma of each pair, whose first is the older.
    pub(super) fn tie(
        &mut self,
        terms: &mut Terms,
        pairs: &[(usize, usize)],
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        for &(i, j) in pairs.iter().filter(|&&pair| self.tied.insert(pair)) {
            let (first, second) = (&self.applications[i], &self.applications[j]);
            budget.spend(WORK_PER_TERM * (4 + 2 * first.arguments.len() as u64))?;
            let mut premises = vec![first.is_defined, second.is_defined];
            let sides = first.arguments.iter().zip(&second.arguments).filter(|(a, b)| a != b);
            premises.extend(sides.map(|(&a, &b)| equal(terms, a, b)));
            let mut clause: Vec<Term> = premises.into_iter().map(|p| terms.not(p)).collect();
            clause.push(equal(terms, first.result, second.result));
            self.lemmas.push(terms.or(&clause));
        }
        Ok(())
    }

    /// Reads tables off a model of the purified formulas and the lemmas.
    pub(super) fn inspect(
        &self,
        terms: &Terms,
        mut model: Model,
        budget: &Budget,
    ) -> Result<Inspection, Exhausted> {
        let rows = self.rows(terms, &model, budget)?;
        let mut clashes = Vec::new();
        for members in self.by_function.values() {
            let present = members.iter().filter_map(|&i| Some((i, rows[i].as_ref()?)));
            self.find_clashes(&present.collect::<Vec<_>>(), &mut clashes, budget)?;
        }
        if !clashes.is_empty() {
            return Ok(Inspection::Clashes(clashes));
        }
        Ok(match self.tabulate(terms, rows, &mut model) {
            Some(()) => Inspection::Model(Box::new(model)),
            None => Inspection::Inexact,
        })
    }

    /// `None` for an application that is surely undefined.
    fn rows(
        &self,
        terms: &Terms,
        model: &Model,
        budget: &Budget,
    ) -> Result<Vec<Option<Row>>, Exhausted> {
        let parts = self.applications.iter().flat_map(|application| {
            [application.is_defined, application.result]
                .into_iter()
                .chain(application.arguments.clone())
        });
        let values = model.evaluate_arithmetic(terms, &parts.collect::<Vec<_>>(), budget)?;
        let mut values = values.into_iter().map(|value| value.unwrap_or_else(unknown));
        let rows = self.applications.iter().map(|application| {
            let (is_defined, result) = (values.next()?, values.next()?);
            let arguments = values.by_ref().take(application.arguments.len()).collect();
            (is_defined != Value::Boolean(false)).then_some(Row { arguments, result })
        });
        Ok(rows.collect())
    }

    fn find_clashes(
        &self,
        rows: &[(usize, &Row)],
        clashes: &mut Vec<(usize, usize)>,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let mut compare = |(i, first): (usize, &Row), (j, second): (usize, &Row)| {
            let agree = first.result == second.result && Exact::of(&first.result).is_some();
            let pair = (i.min(j), i.max(j));
            clashes.extend((i != j && !agree && !self.tied.contains(&pair)).then_some(pair));
        };
        let mut classes = FxHashMap::<Vec<Exact>, (usize, &Row)>::default();
        for &row in rows {
            budget.spend(WORK_PER_TERM)?;
            if let Some(key) = Exact::all(&row.1.arguments) {
                compare(*classes.entry(key).or_insert(row), row);
                continue;
            }
            budget.spend(10 * rows.len() as u64)?;
            let near =
                rows.iter().filter(|other| may_coincide(&other.1.arguments, &row.1.arguments));
            near.for_each(|&other| compare(other, row));
        }
        Ok(())
    }

    /// Writes the tables into the model, and numbers the members of each declared sort from 0.
    fn tabulate(&self, terms: &Terms, rows: Vec<Option<Row>>, model: &mut Model) -> Option<()> {
        let mut universes = FxHashMap::<Domain, IndexSet<Exact, FxBuildHasher>>::default();
        let mut number = |domain: Domain, value: Value| match domain {
            Domain::Declared(_) => {
                let (place, _) =
                    universes.entry(domain).or_default().insert_full(Exact::of(&value)?);
                Some(Value::from(Rational::from(place as i64)))
            }
            _ => Some(value),
        };
        for &(variable, real) in &self.elements {
            let value = model.value(terms, terms.as_variable(real)?);
            model.set(variable, number(terms.domain(variable), value)?);
        }
        for (application, row) in self.applications.iter().zip(rows) {
            let Some(Row { arguments, result }) = row else { continue };
            let signature = terms.signature(application.function);
            let is_whole = signature.result() != Sort::Int.into() || result.is_whole();
            let arguments = signature.parameters().iter().zip(arguments);
            let arguments =
                arguments.map(|(&domain, value)| number(domain, value)).collect::<Option<_>>()?;
            let result = number(signature.result(), result).filter(|_| is_whole)?;
            model.table(terms, application.function).insert(
                application.original,
                arguments,
                result,
            );
        }
        Some(())
    }
}
