//! Evaluation of terms in a model, children first.

use boxwood_budget::{Budget, Exhausted};
use boxwood_cad::Algebraic;
use boxwood_expr::{BinaryFunction, Division, Node, Sort, Term, Terms, UnaryFunction};
use boxwood_interval::{Binary, Interval};
use boxwood_num::{Rational, Relation, Sign};
use rustc_hash::FxHashMap;

use super::number::{Arithmetic, Number};
use super::truth::{Certainty, Truth, loosened_within, relation_within};
use super::{Judgement, Model, Question, Value};
use crate::symbolic::unary_function;

/// The largest numerator or denominator of an exponent for which a power is computed exactly.
const MAX_EXACT_EXPONENT: u32 = 4096;

/// A rational that would have more bits is enclosed instead: at first, and when exactness is wanted.
const MAX_BITS: (u64, u64) = (1 << 14, 1 << 22);

pub(super) type Hints<'a> = FxHashMap<Term, &'a Value>;

/// How irrational numbers are treated. Rationals of a moderate size are exact under both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effort {
    Enclose,
    Exact,
}

pub(super) struct Evaluator<'a> {
    model: &'a Model,
    terms: &'a Terms,
    effort: Effort,
    budget: &'a Budget,
    arithmetic: Arithmetic<'a>,
    numbers: FxHashMap<Term, Number>,
    truths: FxHashMap<Term, Truth>,
    quotients: Vec<(Algebraic, Value)>,
    hints: Option<&'a Hints<'a>>,
    may_divide_by_zero: bool,
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(
        model: &'a Model,
        terms: &'a Terms,
        effort: Effort,
        budget: &'a Budget,
    ) -> Self {
        let max_bits = if effort == Effort::Exact { MAX_BITS.1 } else { MAX_BITS.0 };
        Self {
            model,
            terms,
            effort,
            budget,
            arithmetic: Arithmetic::new(max_bits, budget),
            numbers: FxHashMap::default(),
            truths: FxHashMap::default(),
            quotients: model.quotients.clone(),
            hints: None,
            may_divide_by_zero: false,
        }
    }

    /// Evaluates the roots and all below them, and returns those terms in order.
    pub(super) fn run(&mut self, roots: &[Term]) -> Result<Vec<Term>, Exhausted> {
        let order = self.terms.reachable(roots);
        for &term in &order {
            self.budget.spend(10)?;
            if self.terms.sort_of(term) == Sort::Bool {
                let truth = self.truth(term, &self.truths, None)?;
                self.truths.insert(term, truth);
            } else {
                let number = self.number(term)?;
                self.numbers.insert(term, number);
            }
        }
        Ok(order)
    }

    /// The value of a term that has been run.
    pub(super) fn value(&self, term: Term) -> Result<Option<Value>, Exhausted> {
        Ok(match self.numbers.get(&term) {
            None => self.truths[&term].as_bool().map(Value::Boolean),
            Some(&Number::Enclosed(range)) => Some(Value::Enclosure(range)),
            Some(number) => self.arithmetic.algebraic(number)?.map(Value::Number),
        })
    }

    pub(super) fn judge(mut self, question: &Question<'_>) -> Result<Judgement, Exhausted> {
        let order = self.run(question.formulas)?;
        let all = |truths: &FxHashMap<Term, Truth>| {
            question
                .formulas
                .iter()
                .map(|formula| truths[formula].holds)
                .min()
                .unwrap_or(Certainty::Yes)
        };
        let exact = all(&self.truths);
        let mut loosened = exact;
        if let Some(delta) = question.precision.filter(|_| exact != Certainty::Yes) {
            let mut truths = FxHashMap::default();
            for &formula in order.iter().filter(|term| self.truths.contains_key(term)) {
                let truth = self.truth(formula, &truths, Some(delta.to_f64_down()))?;
                truths.insert(formula, truth);
            }
            loosened = all(&truths);
        }
        Ok(Judgement { exact, loosened, may_divide_by_zero: self.may_divide_by_zero })
    }

    /// The table of divisions by zero that the hints suggest. The first hint for a dividend wins.
    pub(super) fn collect_quotients(
        mut self,
        formulas: &[Term],
        hints: &'a Hints<'a>,
    ) -> Result<Vec<(Algebraic, Value)>, Exhausted> {
        self.hints = Some(hints);
        self.run(formulas)?;
        Ok(self.quotients)
    }

    /// With a `delta`, comparisons are loosened by it.
    fn truth(
        &self,
        formula: Term,
        truths: &FxHashMap<Term, Truth>,
        delta: Option<f64>,
    ) -> Result<Truth, Exhausted> {
        let all = |operands: &[Term], view: fn(Truth) -> Truth| {
            operands
                .iter()
                .map(|operand| view(truths[operand]))
                .fold(Truth::known(true), Truth::and)
        };
        Ok(match self.terms.node(formula) {
            Node::Boolean(value) => Truth::known(value),
            Node::Variable(variable) => {
                Truth::known(self.model.get(variable) == Some(&Value::Boolean(true)))
            }
            Node::Not(inner) => truths[&inner].negated(),
            Node::And(operands) => all(operands, |truth| truth),
            Node::Or(operands) => all(operands, Truth::negated).negated(),
            Node::Iff(a, b) => truths[&a].choose(truths[&b], truths[&b].negated()),
            Node::Ite(condition, a, b) => truths[&condition].choose(truths[&a], truths[&b]),
            Node::Compare(relation, a, b) => self.compare(relation, a, b, delta)?,
            _ => Truth::UNKNOWN,
        })
    }

    fn compare(
        &self,
        relation: Relation,
        a: Term,
        b: Term,
        delta: Option<f64>,
    ) -> Result<Truth, Exhausted> {
        let difference = self.arithmetic.sub(&self.numbers[&a], &self.numbers[&b])?;
        if delta.is_none()
            && let Some(sign) = self.arithmetic.sign(&difference)?
        {
            return Ok(Truth::known(relation.holds(sign)));
        }
        let range = self.arithmetic.range(&difference);
        Ok(match (difference, delta) {
            (Number::Undefined, _) => Truth::UNDEFINED,
            (Number::Doubtful(_), _) => {
                Truth::comparing(relation, |r| relation_within(range, r).min(Certainty::Maybe))
            }
            (_, Some(delta)) => Truth::comparing(relation, |r| loosened_within(range, r, delta)),
            (_, None) => Truth::comparing(relation, |r| relation_within(range, r)),
        })
    }

    fn number(&mut self, term: Term) -> Result<Number, Exhausted> {
        let (arithmetic, of) = (&self.arithmetic, |term: &Term| &self.numbers[term]);
        match self.terms.node(term) {
            Node::Number(value) => Ok(Number::Rational(value.clone())),
            Node::Pi => Ok(Number::Enclosed(Interval::PI)),
            Node::Variable(variable) => Ok(match self.model.forms.get(&variable) {
                Some((form, numbers)) if self.effort == Effort::Exact => {
                    self.arithmetic.polynomial(form, |v| &numbers[&v])
                }
                _ => self.lift(&self.model.value(self.terms, variable)),
            }),
            Node::Add([first, rest @ ..]) => {
                rest.iter().try_fold(of(first).clone(), |sum, t| arithmetic.add(&sum, of(t)))
            }
            Node::Mul([first, rest @ ..]) => rest
                .iter()
                .try_fold(of(first).clone(), |product, t| arithmetic.mul(&product, of(t))),
            Node::Neg(operand) => arithmetic.neg(of(&operand)),
            Node::Power(base, exponent) => arithmetic.power(of(&base), exponent),
            Node::Div(dividend, divisor) => {
                self.divide(term, &of(&dividend).clone(), &of(&divisor).clone())
            }
            Node::Unary(function, argument) => self.unary(function, &of(&argument).clone()),
            Node::Binary(function, a, b) => self.binary(function, &of(&a).clone(), &of(&b).clone()),
            Node::Ite(condition, a, b) => Ok(match self.truths[&condition] {
                Truth::UNDEFINED => Number::Undefined,
                truth => match truth.as_bool() {
                    Some(taken) => of(if taken { &a } else { &b }).clone(),
                    None => Number::Doubtful(Interval::ENTIRE),
                },
            }),
            _ => Ok(Number::Doubtful(Interval::ENTIRE)),
        }
    }

    fn lift(&mut self, value: &Value) -> Number {
        match value {
            Value::Number(number)
                if self.effort == Effort::Exact || number.as_rational().is_some() =>
            {
                self.arithmetic.exact(number)
            }
            _ => value
                .enclosure()
                .filter(|range| !range.is_empty())
                .map_or(Number::Undefined, Number::enclosed),
        }
    }

    fn divide(
        &mut self,
        term: Term,
        dividend: &Number,
        divisor: &Number,
    ) -> Result<Number, Exhausted> {
        let reciprocal = self.arithmetic.recip(divisor)?;
        let is_regular = !matches!(reciprocal, Number::Undefined | Number::Doubtful(_));
        let is_undefined = [dividend, divisor].iter().any(|n| matches!(n, Number::Undefined));
        if is_regular || is_undefined || self.model.division == Division::Undefined {
            return self.arithmetic.mul(dividend, &reciprocal);
        }
        self.may_divide_by_zero |= self.arithmetic.range(divisor).contains(0.0);
        let (true, Some(dividend)) = (divisor.is_exact(), self.arithmetic.algebraic(dividend)?)
        else {
            return Ok(Number::Doubtful(Interval::ENTIRE));
        };
        let mut value =
            self.quotients.iter().find(|entry| entry.0 == dividend).map(|entry| entry.1.clone());
        if let (None, Some(&hint)) = (&value, self.hints.and_then(|hints| hints.get(&term))) {
            self.quotients.push((dividend, hint.clone()));
            value = Some(hint.clone());
        }
        Ok(self.lift(&value.unwrap_or_else(Value::zero)))
    }

    fn unary(&mut self, function: UnaryFunction, argument: &Number) -> Result<Number, Exhausted> {
        let exact = match function {
            UnaryFunction::Abs => match self.arithmetic.sign(argument)? {
                Some(Sign::Negative) => Some(self.arithmetic.neg(argument)?),
                sign => sign.map(|_| argument.clone()),
            },
            UnaryFunction::Floor => {
                self.arithmetic.algebraic(argument)?.map(|x| Number::Rational(x.floor().into()))
            }
            UnaryFunction::Sqrt => self.exact_power(argument, &Rational::ratio(1, 2))?,
            _ => None,
        };
        Ok(exact.unwrap_or_else(|| self.arithmetic.unary(unary_function(function), argument)))
    }

    fn binary(
        &mut self,
        function: BinaryFunction,
        a: &Number,
        b: &Number,
    ) -> Result<Number, Exhausted> {
        let order = || self.arithmetic.sign(&self.arithmetic.sub(a, b)?);
        let pick = |sign: Sign, wanted: Sign| if sign == wanted { a.clone() } else { b.clone() };
        let (exact, operation) = match (function, b) {
            (BinaryFunction::Min, _) => {
                (order()?.map(|sign| pick(sign, Sign::Negative)), Binary::Min)
            }
            (BinaryFunction::Max, _) => {
                (order()?.map(|sign| pick(sign, Sign::Positive)), Binary::Max)
            }
            (BinaryFunction::Pow, Number::Rational(exponent)) => {
                (self.exact_power(a, exponent)?, Binary::Pow)
            }
            (BinaryFunction::Pow, _) => (None, Binary::Pow),
            (BinaryFunction::Atan2, _) => (None, Binary::Atan2),
        };
        Ok(exact.unwrap_or_else(|| self.arithmetic.binary(operation, a, b)))
    }

    /// `None` leaves the power to interval arithmetic.
    fn exact_power(
        &mut self,
        base: &Number,
        exponent: &Rational,
    ) -> Result<Option<Number>, Exhausted> {
        let small = |part: Option<i64>| {
            u32::try_from(part?.unsigned_abs()).ok().filter(|&p| p <= MAX_EXACT_EXPONENT)
        };
        let (Some(p), Some(q)) =
            (small(exponent.numerator().to_i64()), small(exponent.denominator().to_i64()))
        else {
            return Ok(None);
        };
        let root = match (q, self.effort) {
            (1, _) => base.clone(),
            (_, Effort::Enclose) => return Ok(None),
            (_, Effort::Exact) => match self.arithmetic.algebraic(base)? {
                Some(base) => self.arithmetic.root(&base, q)?,
                None => return Ok(None),
            },
        };
        let power = self.arithmetic.power(&root, p)?;
        Ok(Some(if exponent.is_negative() { self.arithmetic.recip(&power)? } else { power }))
    }
}
