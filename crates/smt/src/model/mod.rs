//! Models, and the evaluation of terms in them. This is the check behind every `sat`, so it reads
//! the assertions as written and shares nothing with preprocessing.

mod evaluate;
pub(crate) mod functions;
mod number;
mod truth;
mod value;

use boxwood_budget::{Budget, Exhausted};
use boxwood_cad::Algebraic;
use boxwood_expr::{Division, Function, Sort, Term, Terms};
use boxwood_num::Rational;
use boxwood_poly::{Polynomial, Var};
use evaluate::{Effort, Evaluator, Hints};
pub use functions::Interpretation;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
pub(crate) use truth::Certainty;
pub use value::Value;

/// Work for exact arithmetic where it may well be unable to decide anything: about 30 ms.
const OPTIONAL_WORK: u64 = 3_000_000;

/// Values for variables, for uninterpreted functions, and for division by zero where that is unspecified.
#[derive(Clone, Debug, Default)]
pub struct Model {
    values: FxHashMap<Var, Value>,
    /// For some irrational values, a polynomial that gives them, and the numbers for its variables.
    forms: FxHashMap<Var, (Polynomial, FxHashMap<Var, Algebraic>)>,
    division: Division,
    /// `(x, x/0)`. Any other number divided by zero gives zero.
    quotients: Vec<(Algebraic, Value)>,
    functions: IndexMap<Function, Interpretation, FxBuildHasher>,
}

/// Whether a model makes all of some formulas true.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Judgement {
    pub(crate) exact: Certainty,
    pub(crate) loosened: Certainty,
    /// Whether an unspecified divisor is zero, or could not be told from it.
    pub(crate) may_divide_by_zero: bool,
}

/// What [`Model::judge`] is to find out.
pub(crate) struct Question<'a> {
    pub(crate) terms: &'a Terms,
    pub(crate) formulas: &'a [Term],
    pub(crate) precision: Option<&'a Rational>,
    /// The values that the search gave to divisions, should their divisors be zero.
    pub(crate) quotients: &'a Hints<'a>,
    /// Whether only an exact answer is of use, whatever it costs.
    pub(crate) insists: bool,
}

impl Model {
    /// A model with these values.
    pub fn from_values(values: impl IntoIterator<Item = (Var, Value)>, division: Division) -> Self {
        Self { values: values.into_iter().collect(), division, ..Self::default() }
    }

    /// The value of a variable; `None` if the assertions do not mention it.
    pub fn get(&self, variable: Var) -> Option<&Value> {
        self.values.get(&variable)
    }

    /// The value of a variable of `terms`; false or 0 if the assertions do not mention it.
    pub fn value(&self, terms: &Terms, variable: Var) -> Value {
        self.get(variable).cloned().unwrap_or_else(|| match terms.sort(variable) {
            Sort::Bool => Value::Boolean(false),
            Sort::Real | Sort::Int => Value::zero(),
        })
    }

    /// The value of a term: exact where it is algebraic, and otherwise an enclosure. `None` if the
    /// term is undefined or has a quantifier, or if enclosures cannot tell its value.
    pub fn evaluate(
        &self,
        terms: &Terms,
        term: Term,
        budget: &Budget,
    ) -> Result<Option<Value>, Exhausted> {
        Ok(self.evaluate_all(terms, &[term], budget)?.pop().flatten())
    }

    /// [`evaluate`](Self::evaluate) for several terms, sharing the work.
    pub fn evaluate_all(
        &self,
        terms: &Terms,
        roots: &[Term],
        budget: &Budget,
    ) -> Result<Vec<Option<Value>>, Exhausted> {
        match roots.iter().any(|&root| terms.has_uninterpreted(root)) {
            true => self.evaluate_applied(terms, roots, functions::Tables::Complete, budget),
            false => self.evaluate_arithmetic(terms, roots, budget),
        }
    }

    /// The values of terms that hold no application.
    pub(crate) fn evaluate_arithmetic(
        &self,
        terms: &Terms,
        roots: &[Term],
        budget: &Budget,
    ) -> Result<Vec<Option<Value>>, Exhausted> {
        let mut evaluator = Evaluator::new(self, terms, Effort::Exact, budget);
        evaluator.run(roots)?;
        roots.iter().map(|&root| evaluator.value(root)).collect()
    }

    /// Each `x` with the value of `x / 0`. Any other number divided by zero gives zero.
    pub fn quotients(&self) -> impl Iterator<Item = (&Algebraic, &Value)> {
        self.quotients.iter().map(|(dividend, value)| (dividend, value))
    }

    /// Takes in a model of other variables. At most one of the two may divide by zero.
    pub(crate) fn absorb(&mut self, other: Self) {
        self.values.extend(other.values);
        self.forms.extend(other.forms);
        self.quotients.extend(other.quotients);
    }

    /// The same values under other names, without the variables that `image` has no name for.
    pub(crate) fn renamed(&self, image: impl Fn(Var) -> Option<Var>) -> Self {
        let values =
            self.values.iter().filter_map(|(&var, value)| Some((image(var)?, value.clone())));
        Self { quotients: self.quotients.clone(), ..Self::from_values(values, self.division) }
    }

    /// Notes that a variable's value is that of a polynomial at some numbers.
    pub(crate) fn explain(
        &mut self,
        variable: Var,
        form: &Polynomial,
        number: impl Fn(Var) -> Algebraic,
    ) {
        let numbers = form.variables().into_iter().map(|v| (v, number(v))).collect();
        self.forms.insert(variable, (form.clone(), numbers));
    }

    /// Evaluates the formulas with irrational numbers enclosed, which mostly decides them, and then
    /// exactly. It fixes the values of the divisions by zero that it meets.
    pub(crate) fn judge(
        &mut self,
        question: &Question<'_>,
        budget: &Budget,
    ) -> Result<Judgement, Exhausted> {
        let quick =
            Evaluator::new(self, question.terms, Effort::Enclose, budget).judge(question)?;
        if quick.exact == Certainty::Yes
            || (quick.exact == Certainty::No && !quick.may_divide_by_zero)
        {
            return Ok(quick);
        }
        let share = if question.insists { u64::MAX } else { OPTIONAL_WORK };
        let exact = budget.share(share, |budget| {
            if quick.may_divide_by_zero {
                let evaluator = Evaluator::new(self, question.terms, Effort::Exact, budget);
                self.quotients =
                    evaluator.collect_quotients(question.formulas, question.quotients)?;
            }
            Evaluator::new(self, question.terms, Effort::Exact, budget).judge(question)
        });
        match exact {
            Err(Exhausted::Work) => {
                self.quotients.clear();
                budget.check().map(|()| quick)
            }
            result => result,
        }
    }
}
