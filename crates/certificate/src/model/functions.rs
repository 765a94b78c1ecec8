//! The values that a model gives to uninterpreted functions, and to division by zero, which is one.
//! They are admissible if equal arguments get equal values.

use std::collections::HashMap;

use boxwood_expr::{Function, Sort, Term, View};
use boxwood_num::Rational;
use num_rational::BigRational;

use super::numbers::Fraction;
use super::{Evaluation, Shown};
use crate::Fault;
use crate::algebra::Signs;
use crate::error::{Result, ensure};
use crate::format::Value;

/// Arguments and a value. A truth value is 0 or 1.
type Row = (Vec<Fraction>, Fraction);

#[derive(Default)]
pub(super) struct Graph {
    /// The first row for each list of rational arguments.
    rational: HashMap<Vec<Rational>, Row>,
    irrational: Vec<Row>,
}

fn indicator(truth: bool) -> Fraction {
    Fraction::constant(BigRational::from_integer(u8::from(truth).into()))
}

impl Evaluation<'_, '_> {
    /// The model's value for an application, if it has one and the arguments are known exactly.
    pub(super) fn application(
        &mut self,
        term: Term,
        shown: &HashMap<Term, Shown>,
    ) -> Result<Option<Fraction>> {
        let terms = &self.checker.table.terms;
        let View::Apply(function, operands) = terms.view(term) else { return Ok(None) };
        let argument = |operand: &Term| match terms.sort_of(*operand) {
            Sort::Bool => shown[operand].as_bool().map(indicator),
            _ => self.exact.get(operand).cloned(),
        };
        self.pay_for_reading(operands)?;
        let arguments: Option<Vec<Fraction>> = operands.iter().map(argument).collect();
        let value = match self.values.get(&term) {
            Some(Value::Boolean(truth)) => Some(indicator(*truth)),
            _ => self.given(term)?,
        };
        let Some(row) = arguments.zip(value) else { return Ok(None) };
        self.enter(Some(function), row).map(Some)
    }

    /// Adds a row to the graph of a function, or with `None` of division by zero.
    pub(super) fn enter(&mut self, function: Option<Function>, row: Row) -> Result<Fraction> {
        let mut graph = self.graphs.remove(&function).unwrap_or_default();
        let key: Option<Vec<Rational>> =
            row.0.iter().map(|argument| argument.as_rational().map(Rational::from)).collect();
        let rivals: Vec<&Row> = match &key {
            Some(key) => graph.rational.get(key).into_iter().chain(&graph.irrational).collect(),
            None => graph.rational.values().chain(&graph.irrational).collect(),
        };
        for (arguments, value) in rivals {
            let mut differs = false;
            for (own, other) in row.0.iter().zip(arguments) {
                other.pay(self.checker.budget)?;
                differs = differs || self.order(own, other)? != Signs::ZERO;
            }
            value.pay(self.checker.budget)?;
            ensure(differs || self.order(&row.1, value)? == Signs::ZERO, Fault::Value)?;
        }
        let value = row.1.clone();
        match key {
            Some(key) => _ = graph.rational.entry(key).or_insert(row),
            None => graph.irrational.push(row),
        }
        self.graphs.insert(function, graph);
        Ok(value)
    }
}
