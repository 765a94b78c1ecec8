//! Models: every assertion must be shown true, exactly where its terms are algebraic and by
//! intervals elsewhere. What cannot be shown counts as undefined, which never helps a formula.

mod existence;
mod functions;
mod numbers;
mod point;

use std::collections::{HashMap, HashSet};

use boxwood_expr::{Function, Sort, Term, View};
use boxwood_num::Relation;
use functions::Graph;
use num_rational::BigRational;
use num_traits::Zero;
use numbers::Fraction;
use point::Point;

use crate::Fault;
use crate::algebra::Signs;
use crate::claim::Checker;
use crate::enclosure::{Enclosure, Range};
use crate::error::{Result, ensure};
use crate::format::{Model, Proof, Value};
use crate::table::substitute;

/// Whether a formula is shown to be true, and to be false. A loosened one can be both.
#[derive(Clone, Copy, Debug, Default)]
struct Shown {
    holds: bool,
    fails: bool,
}

impl Shown {
    fn known(value: bool) -> Self {
        Self { holds: value, fails: !value }
    }

    fn as_bool(self) -> Option<bool> {
        (self.holds != self.fails).then_some(self.holds)
    }

    fn negated(self) -> Self {
        Self { holds: self.fails, fails: self.holds }
    }

    fn and(self, other: Self) -> Self {
        Self { holds: self.holds && other.holds, fails: self.fails || other.fails }
    }

    fn choose(self, then: Self, otherwise: Self) -> Self {
        let either = |a: bool, b: bool| (self.holds && a) || (self.fails && b);
        Self {
            holds: either(then.holds, otherwise.holds),
            fails: either(then.fails, otherwise.fails),
        }
    }
}

struct Evaluation<'a, 'b> {
    checker: &'a mut Checker<'b>,
    values: HashMap<Term, &'a Value>,
    proofs: HashMap<Term, &'a Proof>,
    point: Point,
    /// The numbers that are known exactly.
    exact: HashMap<Term, Fraction>,
    /// Each numeric term with its rational parts put in and its decided branches taken.
    resolved: HashMap<Term, Term>,
    /// For each function, and under `None` for division by zero.
    graphs: HashMap<Option<Function>, Graph>,
    /// Comparisons whose sides are equal at the point, if the existence test succeeds.
    equations: HashSet<Term>,
}

impl Checker<'_> {
    /// Checks that a model makes the formulas true, with comparisons loosened by `delta` if given.
    pub(crate) fn model(
        &mut self,
        formulas: &[Term],
        model: &Model,
        delta: Option<BigRational>,
    ) -> Result<()> {
        let values = model.values.iter().map(|(id, value)| Ok((self.table.term(*id)?, value)));
        let values = values.collect::<Result<Vec<_>>>()?;
        let proofs =
            model.quantifiers.iter().map(|(id, proof)| Ok((self.table.formula(*id)?, proof)));
        let proofs = proofs.collect::<Result<_>>()?;
        let equations =
            model.existence.iter().flat_map(|e| &e.equations).map(|&id| self.table.formula(id));
        let equations = equations.collect::<Result<Vec<Term>>>()?;
        let mut evaluation = Evaluation {
            point: Point::new(&values, &model.roots, &mut self.table.terms, self.budget)?,
            values: values.iter().copied().collect(),
            proofs,
            exact: HashMap::new(),
            resolved: HashMap::new(),
            graphs: HashMap::new(),
            equations: equations.iter().copied().collect(),
            checker: self,
        };
        ensure(evaluation.values.len() == values.len(), Fault::Value)?;
        let order = evaluation.checker.table.terms.reachable(&[formulas, &equations].concat());
        let mut shown = evaluation.run(&order, None)?;
        if let Some(existence) = &model.existence {
            evaluation.check_existence(&values, &equations, &existence.inverse)?;
        }
        if let Some(delta) = delta {
            shown = evaluation.run(&order, Some(&delta))?;
        }
        formulas
            .iter()
            .position(|formula| !shown[formula].holds)
            .map_or(Ok(()), |n| Err(Fault::Assertion(n)))
    }
}

impl Evaluation<'_, '_> {
    /// What is shown of each formula. Numbers are computed in the run without `delta`.
    fn run(&mut self, order: &[Term], delta: Option<&BigRational>) -> Result<HashMap<Term, Shown>> {
        let mut shown = HashMap::new();
        for &term in order {
            self.checker.budget.spend(30)?;
            if self.checker.table.terms.sort_of(term) == Sort::Bool {
                let truth = self.formula(term, &shown, delta)?;
                shown.insert(term, truth);
            } else if delta.is_none() {
                self.number(term, &shown)?;
            }
        }
        Ok(shown)
    }

    fn formula(
        &mut self,
        formula: Term,
        shown: &HashMap<Term, Shown>,
        delta: Option<&BigRational>,
    ) -> Result<Shown> {
        let all = |operands: &[Term], view: fn(Shown) -> Shown| {
            operands.iter().map(|operand| view(shown[operand])).fold(Shown::known(true), Shown::and)
        };
        Ok(match self.checker.table.terms.view(formula) {
            View::Boolean(value) => Shown::known(value),
            View::Variable(_) => {
                Shown::known(matches!(self.values.get(&formula), Some(Value::Boolean(true))))
            }
            View::Not(inner) => shown[&inner].negated(),
            View::And(operands) => all(operands, |truth| truth),
            View::Or(operands) => all(operands, Shown::negated).negated(),
            View::Iff(a, b) => shown[&a].choose(shown[&b], shown[&b].negated()),
            View::Ite(condition, a, b) => shown[&condition].choose(shown[&a], shown[&b]),
            View::Compare(relation, ..) if self.equations.contains(&formula) => {
                Shown::known(Signs::from(relation).contains(Signs::ZERO))
            }
            View::Compare(relation, a, b) => self.compare(relation, [a, b], delta)?,
            View::Apply(..) => {
                // Its arguments are never loosened.
                if delta.is_none() {
                    let value = self.application(formula, shown)?;
                    self.exact.extend(value.map(|value| (formula, value)));
                }
                let value = self.exact.get(&formula).and_then(Fraction::as_rational);
                value.map_or(Shown::default(), |value| Shown::known(!value.is_zero()))
            }
            _ if self.proofs.contains_key(&formula) => self.quantifier(formula)?,
            // The model's values for the bound variables are one instance.
            View::Forall(_, body) => Shown { holds: false, fails: shown[&body].fails },
            View::Exists(_, body) => Shown { holds: shown[&body].holds, fails: false },
            _ => Shown::default(),
        })
    }

    fn compare(
        &mut self,
        relation: Relation,
        sides: [Term; 2],
        delta: Option<&BigRational>,
    ) -> Result<Shown> {
        let test: Box<dyn Fn(Signs) -> bool> = match (delta, self.exact_signs(sides)?) {
            (None, Some(signs)) => Box::new(move |allowed| allowed.contains(signs)),
            (_, exact) => {
                let Some(range) = self.enclose(sides)? else { return Ok(Shown::default()) };
                let slack = Range::number(&delta.cloned().unwrap_or_else(BigRational::zero));
                let (raised, lowered) = (range.add(&slack).signs(), range.sub(&slack).signs());
                let is_loosened = delta.is_some();
                Box::new(move |allowed| {
                    let below = allowed.contains(Signs::NEGATIVE) || raised == Signs::POSITIVE;
                    let above = allowed.contains(Signs::POSITIVE) || lowered == Signs::NEGATIVE;
                    allowed.contains(exact.unwrap_or(range.signs()))
                        || (is_loosened && below && above)
                })
            }
        };
        Ok(Shown { holds: test(relation.into()), fails: test(relation.negated().into()) })
    }

    /// Checks the proof of a `forall`, or of the negation of an `exists`.
    fn quantifier(&mut self, formula: Term) -> Result<Shown> {
        let (bound, body, is_universal) = self.checker.open(formula)?;
        let terms = &mut self.checker.table.terms;
        let (bound, mut images) = (HashSet::<_>::from_iter(bound), HashMap::new());
        self.checker.budget.spend(10 * bound.len() as u64)?;
        for variable in terms.free_variables(&[body]).into_iter().filter(|v| !bound.contains(v)) {
            let term = terms.variable(variable);
            let image = match terms.sort(variable) {
                Sort::Bool => {
                    terms.boolean(matches!(self.values.get(&term), Some(Value::Boolean(true))))
                }
                // A variable without a rational value stays free, and the proof covers all its values.
                _ => self.resolved[&term],
            };
            images.insert(variable, image);
        }
        let instance =
            substitute(&mut self.checker.table.terms, body, &images, self.checker.budget)?;
        let goal = if is_universal { instance } else { self.checker.table.terms.not(instance) };
        self.checker.refute(&[], &[goal], self.proofs[&formula])?;
        Ok(Shown::known(is_universal))
    }
}
