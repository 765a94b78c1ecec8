//! What a model says about uninterpreted functions, and the evaluation of terms that apply them.
//!
//! The evaluator knows only arithmetic. So each application, innermost first, is replaced by a new
//! variable that has the value which the function's table gives.

use boxwood_budget::{Budget, Exhausted};
use boxwood_cad::Algebraic;
use boxwood_expr::{Function, Relation, Sort, Term, Terms, Var, View};
use boxwood_interval::Interval;
use rustc_hash::FxHashMap;

use super::{Model, Value};

/// The work of making one term.
pub(crate) const WORK_PER_TERM: u64 = 30;

/// A value that is known exactly, and so can be looked up.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Exact {
    Boolean(bool),
    Number(Algebraic),
}

impl Exact {
    pub(crate) fn of(value: &Value) -> Option<Self> {
        match value {
            Value::Boolean(truth) => Some(Self::Boolean(*truth)),
            _ => value.as_algebraic().cloned().map(Self::Number),
        }
    }

    pub(crate) fn all(values: &[Value]) -> Option<Vec<Self>> {
        values.iter().map(Self::of).collect()
    }
}

/// Stands for a value that could not be worked out.
pub(crate) fn unknown() -> Value {
    Value::Enclosure(Interval::ENTIRE)
}

/// Whether two lists of arguments cannot be told apart.
pub(crate) fn may_coincide(left: &[Value], right: &[Value]) -> bool {
    left.iter().zip(right).all(|(a, b)| match (Exact::of(a), Exact::of(b)) {
        (Some(a), Some(b)) => a == b,
        _ => a
            .enclosure()
            .zip(b.enclosure())
            .is_none_or(|(a, b)| a.lo() <= b.hi() && b.lo() <= a.hi()),
    })
}

/// The meaning that a model gives to an uninterpreted function: a finite table with one more value
/// for all other arguments, or else a defining term.
///
/// A member of a declared sort is a natural number, counted from 0 in each sort.
#[derive(Clone, Debug)]
pub struct Interpretation {
    entries: Vec<(Vec<Value>, Value)>,
    /// The places of the entries with exact arguments, and of the others.
    exact: FxHashMap<Vec<Exact>, usize>,
    inexact: Vec<usize>,
    /// The results of the applications whose arguments are too inexact to be looked up.
    pinned: FxHashMap<Term, Value>,
    pub(crate) otherwise: Value,
    pub(crate) definition: Option<(Vec<Var>, Term)>,
}

impl Interpretation {
    /// The function that is false or 0 everywhere.
    pub(crate) fn constant(result: Sort) -> Self {
        let otherwise = if result == Sort::Bool { Value::Boolean(false) } else { Value::zero() };
        let (entries, exact, inexact, pinned) = Default::default();
        Self { entries, exact, inexact, pinned, otherwise, definition: None }
    }

    /// Lists of arguments, each with its result.
    pub fn entries(&self) -> impl Iterator<Item = (&[Value], &Value)> {
        self.entries.iter().map(|(arguments, result)| (&arguments[..], result))
    }

    /// The result for arguments that no entry has, unless there is a definition.
    pub fn otherwise(&self) -> &Value {
        &self.otherwise
    }

    /// The parameters and the body, if an assertion defines the function. There is then no entry.
    pub fn definition(&self) -> Option<(&[Var], Term)> {
        self.definition.as_ref().map(|(parameters, body)| (&parameters[..], *body))
    }

    /// Records the result of an application. The first one for exact arguments stands.
    pub(crate) fn insert(&mut self, application: Term, arguments: Vec<Value>, result: Value) {
        match Exact::all(&arguments) {
            Some(key) if self.exact.contains_key(&key) => return,
            Some(key) => _ = self.exact.insert(key, self.entries.len()),
            None => {
                self.inexact.push(self.entries.len());
                self.pinned.insert(application, result.clone());
            }
        }
        self.entries.push((arguments, result));
    }

    fn result(&self, application: Term, arguments: &[Value], tables: Tables) -> Option<&Value> {
        let is_near = |&place: &usize| may_coincide(&self.entries[place].0, arguments);
        let is_in_doubt = match Exact::all(arguments).map(|key| self.exact.get(&key)) {
            Some(Some(&place)) => return Some(&self.entries[place].1),
            Some(None) => self.inexact.iter().any(is_near),
            None => (0..self.entries.len()).any(|place| is_near(&place)),
        };
        if is_in_doubt {
            return self.pinned.get(&application);
        }
        (tables == Tables::Complete).then_some(&self.otherwise)
    }
}

/// What is known of a function outside its entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tables {
    Complete,
    Partial,
}

impl Model {
    /// The meaning of a function; `None` if the assertions do not apply it. It is then false or 0
    /// everywhere.
    pub fn interpretation(&self, function: Function) -> Option<&Interpretation> {
        self.functions.get(&function)
    }

    /// The meaning of each function that the assertions apply. A definition mentions only functions
    /// that come before it.
    pub fn interpretations(&self) -> impl Iterator<Item = (Function, &Interpretation)> {
        self.functions.iter().map(|(&function, meaning)| (function, meaning))
    }

    pub(crate) fn table(&mut self, terms: &Terms, function: Function) -> &mut Interpretation {
        let result = terms.signature(function).result().sort();
        self.functions.entry(function).or_insert_with(|| Interpretation::constant(result))
    }

    /// Gives a variable a value. Only for our own crates, and outside the promise of stability.
    #[doc(hidden)]
    pub fn set(&mut self, variable: Var, value: Value) {
        self.values.insert(variable, value);
    }

    /// Forgets what belongs to a longer copy of `terms`, whose handles may later mean something else.
    pub(crate) fn confine_to(&mut self, terms: &Terms) {
        self.values.retain(|variable, _| variable.index() < terms.variable_count());
        self.forms.retain(|variable, _| variable.index() < terms.variable_count());
        for table in self.functions.values_mut() {
            table.pinned.retain(|term, _| term.index() < terms.len());
        }
    }

    /// The values of terms that may hold applications.
    pub(crate) fn evaluate_applied(
        &self,
        terms: &Terms,
        roots: &[Term],
        tables: Tables,
        budget: &Budget,
    ) -> Result<Vec<Option<Value>>, Exhausted> {
        budget.spend(terms.len() as u64)?;
        let (mut terms, mut model, mut roots) = (terms.clone(), self.clone(), roots.to_vec());
        for (&function, meaning) in self.functions.iter().rev() {
            if let Some(definition) = meaning.definition() {
                roots = expand(&mut terms, &roots, function, definition, budget)?;
            }
        }
        let mut images = FxHashMap::<Term, Term>::default();
        for term in terms.reachable(&roots) {
            budget.spend(WORK_PER_TERM)?;
            let children: Vec<Term> = terms.children(term).iter().map(|c| images[c]).collect();
            let View::Apply(function, _) = terms.view(term) else {
                images.insert(term, terms.rebuild(term, &children));
                continue;
            };
            let arguments = model.evaluate_arithmetic(&terms, &children, budget)?;
            let has_values = arguments.iter().all(Option::is_some);
            let arguments: Vec<Value> =
                arguments.into_iter().map(|value| value.unwrap_or_else(unknown)).collect();
            let result = model.table(&terms, function).result(term, &arguments, tables).cloned();
            let image = model.stand_in(&mut terms, term, result);
            images.insert(
                term,
                if has_values { image } else { strict(&mut terms, &children, image) },
            );
        }
        let images: Vec<Term> = roots.iter().map(|root| images[root]).collect();
        model.evaluate_arithmetic(&terms, &images, budget)
    }

    /// A term of the sort of `application` with this value, or with one that cannot be told.
    fn stand_in(&mut self, terms: &mut Terms, application: Term, value: Option<Value>) -> Term {
        let is_open_truth = value.is_none() && terms.sort_of(application) == Sort::Bool;
        let sort = if is_open_truth { Sort::Real } else { terms.sort_of(application) };
        let variable = terms.declare("", sort);
        self.set(variable, value.unwrap_or_else(unknown));
        let (term, zero) = (terms.variable(variable), terms.number(0));
        if is_open_truth { terms.compare(Relation::Less, term, zero) } else { term }
    }
}

/// The formula that two numbers, or two formulas, are equal.
pub(crate) fn equal(terms: &mut Terms, a: Term, b: Term) -> Term {
    match terms.sort_of(a) {
        Sort::Bool => terms.iff(a, b),
        _ => terms.compare(Relation::Equal, a, b),
    }
}

/// `value`, but undefined where one of `arguments` is.
pub(crate) fn strict(terms: &mut Terms, arguments: &[Term], value: Term) -> Term {
    let reflexive: Vec<Term> = arguments.iter().map(|&a| equal(terms, a, a)).collect();
    let are_defined = terms.and(&reflexive);
    terms.ite(are_defined, value, value)
}

/// `roots` with each application of `function` replaced by an instance of its body.
pub(crate) fn expand(
    terms: &mut Terms,
    roots: &[Term],
    function: Function,
    (parameters, body): (&[Var], Term),
    budget: &Budget,
) -> Result<Vec<Term>, Exhausted> {
    let size = terms.reachable(&[body]).len() as u64;
    let expanded = terms.rewrite(roots, |terms, term| match terms.view(term) {
        View::Apply(applied, arguments)
            if applied == function && budget.spend(WORK_PER_TERM * size).is_ok() =>
        {
            let arguments = arguments.to_vec();
            let place = |var| parameters.iter().position(|&parameter| parameter == var);
            let instance = terms.substitute(body, |var| Some(arguments[place(var)?]));
            strict(terms, &arguments, instance)
        }
        _ => {
            budget.record(5);
            term
        }
    });
    budget.check().map(|()| expanded)
}
