//! Built-in functions and the model's own.

use std::rc::Rc;

use boxwood_expr::{BinaryFunction, DerivedFunction, Term, Terms, UnaryFunction};

use super::builder::Builder;
use super::ranges::Point;
use super::value::{Shape, Value};
use crate::error::{Result, fail};
use crate::hint::quote;
use crate::template::Template;
use crate::{Position, derived, literal};

/// A function of the model, read once over placeholder variables and applied by substitution.
#[derive(Debug)]
pub(super) struct Defined {
    pub(super) parameters: Vec<Shape>,
    pub(super) shape: Shape,
    pub(super) body: Template,
}

#[derive(Clone, Debug)]
pub(super) enum Function {
    Unary(UnaryFunction),
    Binary(BinaryFunction),
    Named(DerivedFunction),
    /// `diff(f, x, ...)`.
    Derivative,
    /// Written in terms of the others; it takes this many arguments.
    Derived(usize, fn(&mut Terms, &[Term]) -> Term),
    /// It takes this many whole arrays.
    OfArrays(usize, fn(&mut Builder, &[Value], Position) -> Result<Value>),
    Defined(Rc<Defined>),
}

pub(super) const BUILTINS: &[(&str, Function)] = {
    use {BinaryFunction::*, DerivedFunction::*, Function::*, UnaryFunction::*};
    &[
        ("abs", Unary(Abs)),
        ("sqrt", Unary(Sqrt)),
        ("exp", Unary(Exp)),
        ("ln", Unary(Log)),
        ("log", Unary(Log)),
        ("sin", Unary(Sin)),
        ("cos", Unary(Cos)),
        ("tan", Unary(Tan)),
        ("asin", Unary(Asin)),
        ("acos", Unary(Acos)),
        ("atan", Unary(Atan)),
        ("sinh", Unary(Sinh)),
        ("cosh", Unary(Cosh)),
        ("tanh", Unary(Tanh)),
        ("floor", Unary(Floor)),
        ("pow", Binary(Pow)),
        ("min", Binary(Min)),
        ("max", Binary(Max)),
        ("atan2", Binary(Atan2)),
        ("sqr", Derived(1, |terms, x| terms.power(x[0], 2))),
        ("asinh", Derived(1, derived::asinh)),
        ("acosh", Derived(1, derived::acosh)),
        ("atanh", Derived(1, derived::atanh)),
        ("sign", Derived(1, derived::sign)),
        ("ceil", Derived(1, derived::ceil)),
        ("saw", Derived(1, derived::saw)),
        ("chi", Derived(3, derived::chi)),
        ("sinc", Derived(1, derived::sinc)),
        ("log2", Named(Log2)),
        ("log10", Named(Log10)),
        ("expm1", Named(Expm1)),
        ("log1p", Named(Log1p)),
        ("cbrt", Named(Cbrt)),
        ("sec", Named(Sec)),
        ("csc", Named(Csc)),
        ("cot", Named(Cot)),
        ("asec", Named(Asec)),
        ("acsc", Named(Acsc)),
        ("acot", Named(Acot)),
        ("inf", OfArrays(1, |builder, x, at| builder.point(Point::Lower, &x[0], at))),
        ("mid", OfArrays(1, |builder, x, at| builder.point(Point::Middle, &x[0], at))),
        ("sup", OfArrays(1, |builder, x, at| builder.point(Point::Upper, &x[0], at))),
        ("diff", Derivative),
        ("trace", OfArrays(1, trace)),
        ("cross", OfArrays(2, cross)),
    ]
};

impl Function {
    pub(super) fn builtin(name: &str) -> Option<Self> {
        BUILTINS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, f)| f.clone())
    }

    /// Built-in functions apply entry by entry.
    pub(super) fn apply(
        &self,
        name: &str,
        arguments: &[Value],
        builder: &mut Builder,
        at: Position,
    ) -> Result<Value> {
        let arity = match self {
            Self::Unary(_) | Self::Named(_) => 1,
            Self::Binary(BinaryFunction::Min | BinaryFunction::Max) | Self::Derivative => {
                arguments.len().max(2)
            }
            Self::Binary(_) => 2,
            Self::Derived(arity, _) | Self::OfArrays(arity, _) => *arity,
            Self::Defined(function) => function.parameters.len(),
        };
        if arguments.len() != arity {
            let plural = if arity == 1 { "" } else { "s" };
            fail!(
                at,
                Sort,
                "{} takes {arity} argument{plural}, not {}",
                quote(name),
                arguments.len()
            );
        }
        match self {
            Self::Unary(f) => {
                builder.entrywise(arguments, at, |terms, x| Ok(terms.unary(*f, x[0])))
            }
            Self::Binary(BinaryFunction::Pow) => {
                builder.entrywise(arguments, at, |terms, x| literal::power(terms, x[0], x[1], at))
            }
            Self::Binary(f) => builder.entrywise(arguments, at, |terms, x| {
                Ok(x[1..].iter().fold(x[0], |left, &right| terms.binary(*f, left, right)))
            }),
            Self::Derived(_, build) => {
                builder.entrywise(arguments, at, |terms, x| Ok(build(terms, x)))
            }
            Self::Named(f) => {
                builder.entrywise(arguments, at, |terms, x| Ok(terms.derived(*f, x[0])))
            }
            Self::Derivative => jacobian(builder, arguments, at),
            Self::OfArrays(_, build) => build(builder, arguments, at),
            Self::Defined(function) => function.apply(arguments, builder, at),
        }
    }
}

impl Defined {
    fn apply(&self, arguments: &[Value], builder: &mut Builder, at: Position) -> Result<Value> {
        let mut actual = Vec::new();
        for (argument, &shape) in arguments.iter().zip(&self.parameters) {
            if argument.shape != shape {
                fail!(at, Sort, "the function expects {shape}, not {}", argument.shape);
            }
            actual.extend(builder.entries(argument, at)?);
        }
        builder.spend(self.body.steps(), at)?;
        Ok(Value::of_terms(self.shape, self.body.apply(builder.terms(), &actual)))
    }
}

/// A row for each entry of the first argument, and a column for each variable of the others.
fn jacobian(builder: &mut Builder, arguments: &[Value], at: Position) -> Result<Value> {
    let mut variables = Vec::new();
    for argument in &arguments[1..] {
        for term in builder.entries(argument, at)? {
            let Some(var) = builder.terms().as_variable(term) else {
                fail!(at, Sort, "`diff` takes an expression and then variables");
            };
            variables.push(var);
        }
    }
    let Shape([1, rows, 1] | [1, 1, rows]) = arguments[0].shape else {
        fail!(at, Sort, "cannot differentiate {}", arguments[0].shape);
    };
    let (shape, mut entries) = (Shape::checked([1, rows, variables.len()], at)?, Vec::new());
    for term in builder.entries(&arguments[0], at)? {
        let size = builder.terms().reachable(&[term]).len();
        builder.spend(size.saturating_mul(variables.len()), at)?;
        let Some(row) = builder.terms().gradient(term, &variables) else {
            fail!(
                at,
                Unsupported,
                "`diff` needs a smooth expression, without `abs`, `min` and the like"
            );
        };
        entries.extend(row);
    }
    Ok(Value::of_terms(shape, entries))
}

fn trace(builder: &mut Builder, arguments: &[Value], at: Position) -> Result<Value> {
    let [layers, rows, columns] = arguments[0].shape.0;
    if layers > 1 || rows != columns {
        fail!(at, Sort, "expected a square matrix, found {}", arguments[0].shape);
    }
    let diagonal: Vec<Term> =
        builder.entries(&arguments[0], at)?.into_iter().step_by(rows + 1).collect();
    Ok(Value::of_terms(Shape::SCALAR, [builder.terms().add(&diagonal)]))
}

fn cross(builder: &mut Builder, arguments: &[Value], at: Position) -> Result<Value> {
    if let Some(odd) = arguments.iter().find(|vector| vector.shape.len() != 3) {
        fail!(at, Sort, "expected a vector of 3, found {}", odd.shape);
    }
    let (u, v) = (builder.entries(&arguments[0], at)?, builder.entries(&arguments[1], at)?);
    let terms = builder.terms();
    let entries = [(1, 2), (2, 0), (0, 1)].map(|(i, j)| {
        let (left, right) = (terms.mul(&[u[i], v[j]]), terms.mul(&[u[j], v[i]]));
        terms.sub(left, right)
    });
    Ok(Value::of_terms(arguments[0].shape, entries))
}
