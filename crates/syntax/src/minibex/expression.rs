//! Expressions, by operator precedence over explicit stacks.
//!
//! From loose to tight: sums, products and quotients, a leading minus, `^`, then indexing and
//! transposition. A run of `+` or of `*` becomes one term.

use std::ops::Range;

use boxwood_expr::{Rational, Terms};

use super::function::{BUILTINS, Function};
use super::lexer::{Kind, Token};
use super::model::{Loop, Parser, is_keyword};
use super::symbols::Symbol;
use super::value::{Entry, Value};
use crate::error::{Result, fail};
use crate::hint;
use crate::{Position, limits, literal};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operator {
    Sum,
    /// Negates the whole product after a binary minus.
    Subtrahend,
    Product,
    Divide,
    Negate,
    /// A leading plus.
    Keep,
    Power,
}

impl Operator {
    fn precedence(self) -> u8 {
        match self {
            Self::Sum => 1,
            Self::Subtrahend => 2,
            Self::Product | Self::Divide => 3,
            Self::Negate | Self::Keep => 4,
            Self::Power => 5,
        }
    }
}

enum Bracket {
    /// Grouping, or a row or column once its separator is known.
    Group {
        is_row: Option<bool>,
    },
    Interval,
    /// `<centre, radius>`.
    Ball,
    Call(Function, Token),
    /// `x(i, j:k)` counts from 1 and `x[i]` from 0. The array is the operand below the frame.
    Index {
        from_zero: bool,
        ranges: Vec<Range<usize>>,
    },
    /// `sum(i = a:b,` up to the comma.
    SumRange(Token),
    SumBody(Loop),
}

enum Pending {
    Operator(Operator),
    Bracket(Bracket),
}

/// An operator or bracket whose operands so far are those from `first` on.
struct Frame {
    pending: Pending,
    first: usize,
    at: Position,
}

/// What the next token must be.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Expect {
    Operand,
    Operator,
    Nothing,
}

struct Evaluation<'a> {
    parser: &'a mut Parser,
    frames: Vec<Frame>,
    operands: Vec<Value>,
}

impl Parser {
    /// Reads an expression, up to the first token that cannot continue it.
    pub(super) fn expression(&mut self) -> Result<Value> {
        let mut evaluation = Evaluation { parser: self, frames: Vec::new(), operands: Vec::new() };
        let mut expect = Expect::Operand;
        loop {
            let at = evaluation.parser.tokens.peek().at;
            evaluation.parser.builder.spend(1, at)?;
            limits::check_nesting(evaluation.frames.len(), at)?;
            expect = match expect {
                Expect::Operand => evaluation.operand(at)?,
                Expect::Operator => evaluation.operator(at)?,
                Expect::Nothing => return Ok(evaluation.pop()),
            };
        }
    }
}

impl Evaluation<'_> {
    fn pop(&mut self) -> Value {
        self.operands.pop().expect("an operand was read before its operator")
    }

    fn push(&mut self, value: Value) -> Expect {
        self.operands.push(value);
        Expect::Operator
    }

    /// Opens a frame that already has `held` operands.
    fn open(&mut self, pending: Pending, held: usize, at: Position) -> Expect {
        self.frames.push(Frame { pending, first: self.operands.len() - held, at });
        Expect::Operand
    }

    fn open_bracket(&mut self, bracket: Bracket, at: Position) -> Expect {
        self.open(Pending::Bracket(bracket), 0, at)
    }

    fn top_operator(&self) -> Option<Operator> {
        match self.frames.last()?.pending {
            Pending::Operator(operator) => Some(operator),
            Pending::Bracket(_) => None,
        }
    }

    fn operand(&mut self, at: Position) -> Result<Expect> {
        let in_index = matches!(
            self.frames.last(),
            Some(Frame { pending: Pending::Bracket(Bracket::Index { .. }), first, .. })
                if *first == self.operands.len()
        );
        let tokens = &mut self.parser.tokens;
        let token = tokens.peek();
        Ok(match token.kind {
            Kind::Number => {
                tokens.next();
                let value = number(tokens.text(token), at)?;
                let steps = literal::steps(&value) + tokens.text(token).len() / 8;
                self.parser.builder.spend(steps, at)?;
                let term = self.parser.builder.terms().number(value);
                self.push(Value::scalar(Entry::Term(term)))
            }
            Kind::Name if !is_keyword(tokens.text(token)) => self.name()?,
            _ if tokens.accept("+") => self.open(Pending::Operator(Operator::Keep), 0, at),
            _ if tokens.accept("<") => self.open_bracket(Bracket::Ball, at),
            _ if tokens.accept("-") => self.open(Pending::Operator(Operator::Negate), 0, at),
            _ if tokens.accept("(") => self.open_bracket(Bracket::Group { is_row: None }, at),
            _ if tokens.accept("[") => self.open_bracket(Bracket::Interval, at),
            _ if in_index && tokens.accept(":") => self.continue_bracket()?,
            _ => return Err(tokens.unexpected("an expression")),
        })
    }

    fn name(&mut self) -> Result<Expect> {
        let Parser { tokens, symbols, builder } = &mut *self.parser;
        let token = tokens.next();
        let (name, is_applied) = (tokens.text(token), tokens.is_at(0, "("));
        let function = match symbols.read(name) {
            Some(Symbol::Value(value)) => {
                let value = value.clone();
                return Ok(self.push(value));
            }
            Some(Symbol::Function(function)) => Function::Defined(function.clone()),
            None if name.eq_ignore_ascii_case("pi") => {
                let pi = Entry::Term(builder.terms().pi());
                return Ok(self.push(Value::scalar(pi)));
            }
            None if name.eq_ignore_ascii_case("oo") => {
                return Ok(self.push(Value::scalar(Entry::Infinity { positive: true })));
            }
            None if is_applied && name.eq_ignore_ascii_case("sum") => {
                tokens.next();
                let counter = self.parser.new_name()?;
                self.parser.tokens.expect("=")?;
                return Ok(self.open_bracket(Bracket::SumRange(counter), token.at));
            }
            None => Function::builtin(name).ok_or_else(|| {
                let functions = BUILTINS.iter().filter(|_| is_applied).map(|(name, _)| *name);
                hint::unknown("name", name, symbols.names().chain(functions), token.at)
            })?,
        };
        tokens.expect("(")?;
        Ok(self.open_bracket(Bracket::Call(function, token), token.at))
    }

    fn operator(&mut self, at: Position) -> Result<Expect> {
        let tokens = &mut self.parser.tokens;
        let operator = match tokens.text(tokens.peek()) {
            "+" => Operator::Sum,
            "-" => Operator::Subtrahend,
            "*" => Operator::Product,
            "/" => Operator::Divide,
            "^" => Operator::Power,
            "'" => {
                tokens.next();
                let transposed = self.pop().transposed(at)?;
                self.parser.builder.spend(transposed.entries.len(), at)?;
                return Ok(self.push(transposed));
            }
            bracket @ ("(" | "[") => {
                let from_zero = bracket == "[";
                let is_array = self.operands.last().is_some_and(|value| value.entries.len() > 1);
                if !is_array && tokens.previous().kind != Kind::Name {
                    return Err(tokens.unexpected("an operator such as `*`"));
                }
                tokens.next();
                return Ok(self.open_bracket(Bracket::Index { from_zero, ranges: Vec::new() }, at));
            }
            _ => {
                self.reduce_while(|_| true)?;
                return if self.frames.is_empty() {
                    Ok(Expect::Nothing)
                } else {
                    self.continue_bracket()
                };
            }
        };
        tokens.next();
        self.infix(operator, at)
    }

    fn infix(&mut self, operator: Operator, at: Position) -> Result<Expect> {
        if operator == Operator::Subtrahend {
            self.infix(Operator::Sum, at)?;
            return Ok(self.open(Pending::Operator(operator), 0, at));
        }
        if operator == Operator::Power && self.top_operator() == Some(operator) {
            fail!(at, Syntax, "`a^b^c` is ambiguous: write `(a^b)^c` or `a^(b^c)`");
        }
        if matches!(operator, Operator::Product | Operator::Divide) {
            self.refuse_signed_right_operand(at)?;
        }
        let extends = |top| top == operator && matches!(top, Operator::Sum | Operator::Product);
        self.reduce_while(|top| top.precedence() >= operator.precedence() && !extends(top))?;
        if self.top_operator().is_some_and(extends) {
            return Ok(Expect::Operand);
        }
        Ok(self.open(Pending::Operator(operator), 1, at))
    }

    /// In IBEX a sign reaches over the products that follow it, so that `a/-b*c` is `a/(-(b*c))`.
    fn refuse_signed_right_operand(&self, at: Position) -> Result<()> {
        let mut is_signed = false;
        for frame in self.frames.iter().rev() {
            match frame.pending {
                Pending::Operator(Operator::Negate | Operator::Keep) => is_signed = true,
                Pending::Operator(Operator::Power) if is_signed => {
                    fail!(at, Syntax, "`a^-b*c` is ambiguous: write `a^(-b)*c` or `a^(-b*c)`")
                }
                Pending::Operator(Operator::Divide) if is_signed => {
                    fail!(at, Syntax, "`a/-b*c` is ambiguous: write `a/(-b)*c` or `a/(-b*c)`")
                }
                Pending::Operator(Operator::Power) => {}
                _ => break,
            }
        }
        Ok(())
    }

    fn reduce_while(&mut self, condition: impl Fn(Operator) -> bool) -> Result<()> {
        while let Some(operator) = self.top_operator().filter(|&top| condition(top))
            && let Some(Frame { first, at, .. }) = self.frames.pop()
        {
            let (builder, operands) = (&mut self.parser.builder, &self.operands[first..]);
            let value = match operator {
                Operator::Sum => builder.entrywise(operands, at, |terms, x| Ok(terms.add(x)))?,
                Operator::Subtrahend | Operator::Negate => builder.negate(&operands[0], at)?,
                Operator::Product => builder.product(operands, at)?,
                Operator::Divide => builder.scale(&operands[0], &operands[1], at, Terms::div)?,
                Operator::Power => builder.power(operands, at)?,
                Operator::Keep => operands[0].clone(),
            };
            self.operands.truncate(first);
            self.operands.push(value);
        }
        Ok(())
    }

    /// Reads the separator or closing bracket after an operand of the innermost bracket.
    fn continue_bracket(&mut self) -> Result<Expect> {
        let Some(Frame { pending: Pending::Bracket(mut bracket), first, at }) = self.frames.pop()
        else {
            unreachable!("the operators above the bracket are reduced");
        };
        let count = self.operands.len() - first;
        let tokens = &mut self.parser.tokens;
        let continues = match &mut bracket {
            Bracket::Group { is_row } => {
                let row = *is_row.get_or_insert(tokens.is_at(0, ","));
                tokens.accept(if row { "," } else { ";" })
            }
            Bracket::Interval | Bracket::Ball => count == 1 && tokens.expect(",").map(|()| true)?,
            Bracket::Call(..) => tokens.accept(","),
            Bracket::Index { .. } if count == 1 && tokens.accept(":") => true,
            Bracket::Index { from_zero, ranges } => {
                ranges.push(self.index_range(first, ranges.len(), *from_zero, at)?);
                self.parser.tokens.accept(",")
            }
            Bracket::SumRange(_) if count == 1 => tokens.expect(":").map(|()| true)?,
            Bracket::SumRange(counter) => {
                tokens.expect(",")?;
                let (last, start) = (self.pop(), self.pop());
                let Some(range) = self.parser.start_loop(*counter, &start, &last, ("(", ")"))?
                else {
                    let zero = self.parser.builder.terms().number(0);
                    return Ok(self.push(Value::scalar(Entry::Term(zero))));
                };
                bracket = Bracket::SumBody(range);
                true
            }
            Bracket::SumBody(range) => tokens.is_at(0, ")") && self.parser.repeat_loop(range),
        };
        if continues {
            self.frames.push(Frame { pending: Pending::Bracket(bracket), first, at });
            return Ok(Expect::Operand);
        }
        self.close_bracket(bracket, first, at)
    }

    fn close_bracket(&mut self, bracket: Bracket, first: usize, at: Position) -> Result<Expect> {
        self.parser.tokens.expect(match bracket {
            Bracket::Interval | Bracket::Index { from_zero: true, .. } => "]",
            Bracket::Ball => ">",
            _ => ")",
        })?;
        let mut operands = self.operands.split_off(first);
        let Parser { tokens, builder, .. } = &mut *self.parser;
        let value = match bracket {
            Bracket::Group { .. } if operands.len() == 1 => operands.remove(0),
            Bracket::Group { is_row } => Value::join(&operands, is_row == Some(true), at)?,
            Bracket::Interval => builder.interval(&operands[0], &operands[1], at)?,
            Bracket::Ball => builder.ball(&operands[0], &operands[1], at)?,
            Bracket::Call(function, name) => {
                function.apply(tokens.text(name), &operands, builder, at)?
            }
            Bracket::Index { ranges, .. } => self.pop().select(&ranges),
            Bracket::SumRange(_) | Bracket::SumBody(_) => {
                builder.entrywise(&operands, at, |terms, x| Ok(terms.add(x)))?
            }
        };
        self.parser.builder.spend(value.entries.len(), at)?;
        Ok(self.push(value))
    }

    /// Takes the operands of one index: none for `:`, one for `i`, two for `i:j`.
    fn index_range(
        &mut self,
        first: usize,
        place: usize,
        from_zero: bool,
        at: Position,
    ) -> Result<Range<usize>> {
        let ends = self.operands.split_off(first);
        let shape = self.operands[first - 1].shape;
        let Some(size) = shape.axes().nth(place).map(|axis| shape.0[axis]) else {
            fail!(at, Sort, "too many indices for {shape}");
        };
        let origin = i64::from(!from_zero);
        let mut offsets = Vec::new();
        for end in &ends {
            let index = self.parser.builder.integer(end, at)?;
            if !(origin..origin + size as i64).contains(&index) {
                fail!(at, Sort, "the index {index} is outside {shape}; indices start at {origin}");
            }
            offsets.push((index - origin) as usize);
        }
        let range =
            offsets.first().map_or(0, |&low| low)..offsets.last().map_or(size, |high| high + 1);
        if range.is_empty() {
            fail!(at, Sort, "the range of indices is empty");
        }
        Ok(range)
    }
}

/// After `#` come the 64 bits of a double, in hexadecimal.
fn number(word: &str, at: Position) -> Result<Rational> {
    let Some(digits) = word.strip_prefix('#') else { return literal::number(word, at) };
    match u64::from_str_radix(digits, 16).ok().map(f64::from_bits).and_then(Rational::from_f64) {
        Some(value) => Ok(value),
        None => fail!(at, Syntax, "{} is not a finite double", hint::quote(word)),
    }
}
