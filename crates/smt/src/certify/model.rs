//! A model in the certificate's own terms.

use boxwood_budget::Budget;
use boxwood_cad::Algebraic;
use boxwood_certificate::Statement;
use boxwood_certificate::internal::format::{self, Number, Proof, TermId};
use boxwood_certificate::internal::open;
use boxwood_expr::{BinaryFunction, Division, Sort, Term, UnaryFunction, Var, View};
use boxwood_num::Rational;
use rustc_hash::{FxHashMap, FxHashSet};

use super::field::{self, Fields};
use super::instances::parts;
use super::{Certifier, Premises, existence};
use crate::{Model, Options, Query, Value, Verdict};

/// Work for the exact value of one root or quotient. Without it the checker uses intervals.
const VALUE_WORK: u64 = 2_000_000;
/// Work for finding the fields in which the values lie: about 2 s.
const FIELD_WORK: u64 = 200_000_000;

/// Work for finding the witnesses of one quantifier: about 2 s.
const WITNESS_WORK: u64 = 200_000_000;
/// The degree up to which the value of a root or a quotient is written. A higher one makes the
/// checker's test for zero slow, so it is tried only if the model is not accepted without.
pub(super) const USUAL_DEGREE: usize = 8;
pub(super) const HIGHEST_DEGREE: usize = 100;

pub(super) fn ground_search(statement: &Statement, budget: &Budget) -> Option<Model> {
    let options = Options::new().with_division(statement.division());
    let query = Query::new(statement.assertions());
    match crate::check(statement.terms(), &query, &options, budget).into_verdict() {
        Verdict::Sat(model) => Some(model),
        _ => None,
    }
}

fn root(number: &Algebraic) -> format::Root {
    let coefficients =
        number.polynomial().coefficients().iter().map(|c| (&Rational::from(c)).into()).collect();
    let (lower, upper) = number.bounds(16);
    format::Root(coefficients, (&lower).into(), (&upper).into())
}

fn exact(number: &Algebraic, fields: &Fields) -> format::Value {
    match (number.as_rational(), fields.forms.get(number)) {
        (Some(rational), _) => format::Value::Number(rational.into()),
        (_, Some((generator, form))) => {
            format::Value::Polynomial(*generator, form.iter().map(Into::into).collect())
        }
        _ => format::Value::Root(root(number)),
    }
}

pub(super) fn float(value: f64) -> Option<Number> {
    Rational::from_f64(value).as_ref().map(Into::into)
}

impl Certifier<'_> {
    /// The model's evidence for the formulas, or why there is none.
    pub(super) fn model(
        &mut self,
        formulas: &[Term],
        model: &Model,
        degree: usize,
    ) -> Result<format::Model, &'static str> {
        let mut model = model.clone();
        let (quantifiers, model) = (self.quantifiers(formulas, &mut model), &model);
        let order = self.terms.reachable(formulas);
        let value = |&term: &Term| match self.terms.as_variable(term) {
            Some(variable) => Some((term, model.get(variable)?.clone())),
            None => Some((term, self.opaque_value(term, model, degree)?)),
        };
        let values: Vec<(Term, Value)> = order.iter().filter_map(value).collect();
        let numbers = values.iter().filter_map(|entry| entry.1.as_algebraic());
        let fields = self.budget.share(FIELD_WORK, |budget| field::fields(numbers, budget));
        let roots = fields.generators.iter().map(root).collect();
        let (mut written, mut unknowns) =
            (format::Model { roots, quantifiers, ..Default::default() }, Vec::new());
        for (term, value) in values {
            let value = match value {
                Value::Boolean(truth) => format::Value::Boolean(truth),
                Value::Number(number) => exact(&number, &fields),
                Value::Enclosure(range) if self.terms.as_variable(term).is_some() => {
                    unknowns.push((term, range));
                    continue;
                }
                _ => continue,
            };
            written.values.push((self.exporter.id(&self.terms, term), value));
        }
        if !unknowns.is_empty() {
            let proved = existence::prove(self, &order, &unknowns, model)
                .ok_or("no existence test succeeded")?;
            written.existence = proved.test;
            written.values.extend(proved.values);
        }
        Ok(written)
    }

    /// The value of a term that the checker verifies but does not compute.
    fn opaque_value(&self, term: Term, model: &Model, degree: usize) -> Option<Value> {
        let value = |term| {
            self.budget
                .share(VALUE_WORK, |budget| model.evaluate(&self.terms, term, budget))
                .ok()?
        };
        let is_wanted = match self.terms.view(term) {
            View::Unary(UnaryFunction::Sqrt, _) | View::Binary(BinaryFunction::Pow, ..) => true,
            View::Apply(..) => true,
            View::Div(_, divisor) if self.statement.division() == Division::Unspecified => {
                value(divisor)?.as_algebraic()?.is_zero()
            }
            _ => false,
        };
        let is_simple = |value: &Value| match value {
            Value::Number(number) => number.polynomial().degree() <= degree,
            other => matches!(other, Value::Boolean(_)),
        };
        is_wanted.then(|| value(term))?.filter(is_simple)
    }

    /// Gives the model witnesses for the quantifiers that one instance settles, and returns proofs
    /// for those that must hold everywhere.
    fn quantifiers(&mut self, formulas: &[Term], model: &mut Model) -> Vec<(TermId, Proof)> {
        // A formula, the truth value that would help, and whether the model certainly gives it that.
        let mut pending: Vec<_> = formulas.iter().rev().map(|&f| (f, true, true)).collect();
        let (mut seen, mut proofs) = (FxHashSet::default(), Vec::new());
        while let Some((formula, value, is_certain)) = pending.pop() {
            if !self.terms.has_quantifier(formula) || !seen.insert((formula, value, is_certain)) {
                continue;
            }
            let Some((bound, body, is_universal)) = open(&self.terms, formula) else {
                let (parts, are_all_needed) = parts(&self.terms, formula, value);
                let is_certain = is_certain && are_all_needed;
                pending.extend(parts.into_iter().map(|(part, value)| (part, value, is_certain)));
                continue;
            };
            let settled = Ok(Some(Value::Boolean(!is_universal)));
            if model.evaluate(&self.terms, body, self.budget) == settled {
                continue;
            }
            let instance = self.instance(&bound, body, model);
            let denial = self.terms.not(instance);
            let (goal, counterexample) =
                if is_universal { (instance, denial) } else { (denial, instance) };
            if value != is_universal {
                if let Some(found) = self.solve(counterexample) {
                    let values = bound.iter().map(|&v| (v, found.value(&self.terms, v)));
                    model.absorb(Model::from_values(values, self.statement.division()));
                    pending.push((body, value, true));
                }
            } else if is_certain || self.solve(counterexample).is_none() {
                let proof = self.refute(Premises { failing: &[goal], ..Premises::default() });
                if is_certain || !proof.has_gap() {
                    proofs.push((self.exporter.id(&self.terms, formula), proof));
                }
            }
        }
        proofs
    }

    pub(super) fn solve(&self, formula: Term) -> Option<Model> {
        let statement = Statement::new(self.terms.clone(), &[formula]);
        let statement = statement.with_division(self.statement.division());
        self.budget.share(WITNESS_WORK, |budget| (self.search)(&statement, budget))
    }

    /// The body of a quantifier, with the model's truth values and rationals for its free variables.
    fn instance(&mut self, bound: &[Var], body: Term, model: &Model) -> Term {
        let mut images = FxHashMap::default();
        for variable in
            self.terms.free_variables(&[body]).into_iter().filter(|v| !bound.contains(v))
        {
            let value = model.value(&self.terms, variable);
            images.extend(match self.terms.sort(variable) {
                Sort::Bool => Some((variable, self.terms.boolean(value == Value::Boolean(true)))),
                _ => {
                    value.as_rational().map(|number| (variable, self.terms.number(number.clone())))
                }
            });
        }
        self.terms.substitute(body, |variable| images.get(&variable).copied())
    }
}
