//! From terms to a tape.
//!
//! Each shared subterm is computed once. A constant subterm that is surely defined is folded into
//! one interval, and what no output then needs is dropped.

use boxwood_interval::Interval;
use rustc_hash::FxHashMap;

use super::enclose::enclose_operation;
use super::long::Literal;
use super::operation::{Kind, Operation};
use super::{Continuity, FALSE, TRUE, Tape};
use crate::{BinaryFunction, Division, Term, Terms, UnaryFunction, View};

/// Why terms cannot be compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// This subterm is a quantified formula.
    #[error("a quantified formula cannot be evaluated")]
    Quantifier(Term),
    /// This subterm applies an uninterpreted function.
    #[error("an uninterpreted function cannot be evaluated")]
    Application(Term),
    /// The tape would need more than 2^32 registers.
    #[error("the terms are too large to evaluate")]
    TooLarge,
}

impl Tape {
    /// Compiles numeric terms or quantifier-free formulas. Output `k` is `outputs[k]`.
    pub fn compile(terms: &Terms, outputs: &[Term], division: Division) -> Result<Self, Error> {
        compile(terms, outputs, division, false).map(|(tape, _)| tape)
    }
}

/// The tape and, if it is to be `exact`, what each constant stands for. Then none is folded.
pub(super) fn compile(
    terms: &Terms,
    outputs: &[Term],
    division: Division,
    exact: bool,
) -> Result<(Tape, Vec<Literal>), Error> {
    let literals = exact.then(FxHashMap::default);
    let mut compiler =
        Compiler { terms, division, steps: Vec::new(), step_of: FxHashMap::default(), literals };
    for term in terms.reachable(outputs) {
        let step = compiler.translate(term)?;
        compiler.step_of.insert(term, step);
    }
    u32::try_from(compiler.steps.len()).map_err(|_| Error::TooLarge)?;
    let outputs: Vec<usize> = outputs.iter().map(|term| compiler.step_of[term]).collect();
    let (tape, order) = assemble(&compiler.steps, &outputs);
    let Some(mut literals) = compiler.literals else { return Ok((tape, Vec::new())) };
    let literals = (order[tape.slots.len()..].iter().zip(&tape.constants))
        .map(|(step, value)| literals.remove(step).unwrap_or(Literal::Double(value.lo())))
        .collect();
    Ok((tape, literals))
}

/// A register before numbering. Operands are places in the list of steps.
#[derive(Clone, Copy)]
enum Step {
    Input(usize),
    Constant(Interval),
    Operation(Kind, [usize; 3]),
}

struct Compiler<'a> {
    terms: &'a Terms,
    division: Division,
    steps: Vec<Step>,
    step_of: FxHashMap<Term, usize>,
    /// For an exact tape, the steps that are written constants. Its other constants are doubles.
    literals: Option<FxHashMap<usize, Literal>>,
}

impl Compiler<'_> {
    fn translate(&mut self, term: Term) -> Result<usize, Error> {
        let operands: smallvec::SmallVec<[usize; 4]> =
            self.terms.children(term).iter().map(|child| self.step_of[child]).collect();
        Ok(match self.terms.view(term) {
            View::Boolean(value) => self.push(Step::Constant(if value { TRUE } else { FALSE })),
            View::Number(value) => {
                self.literal(Interval::from_rational(value), || Literal::Number(value.clone()))
            }
            View::Pi => self.literal(Interval::PI, || Literal::Pi),
            View::Variable(var) => self.push(Step::Input(var.index())),
            View::Not(_) => self.not(operands[0]),
            View::And(_) => self.chain(Kind::And, &operands),
            View::Or(_) => self.chain(Kind::Or, &operands),
            View::Iff(..) => self.iff(operands[0], operands[1]),
            View::Ite(..) => {
                let is_formula = self.terms.sort_of(term) == crate::Sort::Bool;
                let kind = if is_formula { Kind::SelectFormula } else { Kind::Select };
                self.emit(kind, [operands[0], operands[1], operands[2]])
            }
            View::Compare(relation, ..) => {
                let difference = self.binary(Kind::Sub, operands[0], operands[1]);
                self.emit(Kind::Compare(relation), [difference; 3])
            }
            View::Add(_) => self.chain(Kind::Add, &operands),
            View::Mul(_) => self.chain(Kind::Mul, &operands),
            View::Neg(_) => self.emit(Kind::Neg, [operands[0]; 3]),
            View::Div(..) if self.division == Division::Undefined => {
                self.chain(Kind::Div, &operands)
            }
            View::Div(..) => self.chain(Kind::TotalDiv, &operands),
            View::Power(_, exponent) => self.power(operands[0], exponent.into()),
            View::Unary(function, _) => self.emit(Kind::Unary(function), [operands[0]; 3]),
            View::Binary(function, ..) => match self.steps[operands[1]] {
                Step::Constant(exponent)
                    if function == BinaryFunction::Pow && is_whole(exponent) =>
                {
                    self.power(operands[0], exponent.lo())
                }
                _ => self.chain(Kind::Binary(function), &operands),
            },
            View::Forall(..) | View::Exists(..) => return Err(Error::Quantifier(term)),
            View::Apply(..) => return Err(Error::Application(term)),
        })
    }

    fn push(&mut self, step: Step) -> usize {
        self.steps.push(step);
        self.steps.len() - 1
    }

    fn literal(&mut self, enclosure: Interval, literal: impl FnOnce() -> Literal) -> usize {
        if let Some(literals) = &mut self.literals {
            literals.insert(self.steps.len(), literal());
        }
        self.push(Step::Constant(enclosure))
    }

    fn emit(&mut self, kind: Kind, operands: [usize; 3]) -> usize {
        if self.literals.is_none()
            && let [Step::Constant(a), Step::Constant(b), Step::Constant(c)] =
                operands.map(|operand| self.steps[operand])
        {
            let (value, continuity) =
                enclose_operation(kind, [a, b, c], [Continuity::Continuous; 3]);
            if continuity.is_defined() {
                return self.push(Step::Constant(value));
            }
        }
        self.push(Step::Operation(kind, operands))
    }

    fn binary(&mut self, kind: Kind, a: usize, b: usize) -> usize {
        match (kind, self.steps[b]) {
            (Kind::Add, Step::Operation(Kind::Neg, [b, ..])) => self.emit(Kind::Sub, [a, b, b]),
            (Kind::Sub, Step::Constant(zero)) if zero == Interval::ZERO => a,
            _ => self.emit(kind, [a, b, b]),
        }
    }

    fn chain(&mut self, kind: Kind, operands: &[usize]) -> usize {
        operands[1..].iter().fold(operands[0], |left, &right| self.binary(kind, left, right))
    }

    /// `base` to a whole power.
    fn power(&mut self, base: usize, exponent: f64) -> usize {
        match self.steps[base] {
            Step::Operation(Kind::Unary(UnaryFunction::Sqrt), radicand) if exponent == 2.0 => {
                self.emit(Kind::NonNegative, radicand)
            }
            _ if exponent == 2.0 => self.emit(Kind::Square, [base; 3]),
            _ if exponent.abs() < f64::from(i32::MAX) => {
                self.emit(Kind::Power(exponent as i32), [base; 3])
            }
            _ => {
                let exponent = self.push(Step::Constant(Interval::point(exponent)));
                self.binary(Kind::Binary(BinaryFunction::Pow), base, exponent)
            }
        }
    }

    fn not(&mut self, formula: usize) -> usize {
        let one = self.push(Step::Constant(TRUE));
        self.binary(Kind::Sub, one, formula)
    }

    /// Two implications, which in Kleene's logic are undefined exactly when a side is.
    fn iff(&mut self, a: usize, b: usize) -> usize {
        let (not_a, not_b) = (self.not(a), self.not(b));
        let forward = self.binary(Kind::Or, not_a, b);
        let backward = self.binary(Kind::Or, a, not_b);
        self.binary(Kind::And, forward, backward)
    }
}

fn is_whole(value: Interval) -> bool {
    value.is_point() && value.lo().fract() == 0.0
}

/// Gives a register to each step that an output needs. Also returns the step of each register.
fn assemble(steps: &[Step], outputs: &[usize]) -> (Tape, Vec<usize>) {
    let mut needed = vec![false; steps.len()];
    outputs.iter().for_each(|&output| needed[output] = true);
    for (place, step) in steps.iter().enumerate().rev() {
        if let (Step::Operation(_, operands), true) = (step, needed[place]) {
            operands.iter().for_each(|&operand| needed[operand] = true);
        }
    }
    let mut order: Vec<usize> = (0..steps.len()).filter(|&place| needed[place]).collect();
    order.sort_by_key(|&place| match steps[place] {
        Step::Input(slot) => (0, slot),
        Step::Constant(_) => (1, place),
        Step::Operation(..) => (2, place),
    });
    let (mut slots, mut constants, mut operations) = (Vec::new(), Vec::new(), Vec::new());
    let mut register_of = vec![0; steps.len()];
    for (register, &place) in order.iter().enumerate() {
        register_of[place] = register;
        match steps[place] {
            Step::Input(slot) => slots.push(slot),
            Step::Constant(value) => constants.push(value),
            Step::Operation(kind, operands) => {
                operations.push(Operation::new(kind, operands.map(|step| register_of[step])));
            }
        }
    }
    let quarters: u64 = operations.iter().map(|operation| operation.kind.cost()).sum();
    let cost = 2 + (quarters + slots.len() as u64) / 4;
    let outputs = outputs.iter().map(|&step| register_of[step]).collect();
    let mut tape = Tape { slots, constants, operations, outputs, cost, repeats_a_variable: false };
    tape.repeats_a_variable = reads_a_register_twice(&tape);
    (tape, order)
}

fn reads_a_register_twice(tape: &Tape) -> bool {
    let mut read = vec![false; tape.first_result() + tape.operations.len()];
    let mut reads = tape
        .operations
        .iter()
        .flat_map(|operation| operation.operands().into_iter().take(operation.kind.arity()));
    reads
        .any(|register| !tape.is_constant(register) && std::mem::replace(&mut read[register], true))
}
