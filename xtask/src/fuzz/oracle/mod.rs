//! The value of a term at a point, by the rules of the manual and with none of the solver's code
//! but its rationals. A truth value is the number 0 or 1.

mod range;

use std::fmt;

use boxwood_num::Rational;
pub(super) use range::{Range, magnitude};

use super::script::{RELATIONS, Sort, Term};

/// The operators besides connectives and relations.
pub(super) const OPERATORS: &[&str] = &[
    "true", "false", "ite", "+", "-", "*", "/", "^", "abs", "min", "max", "div", "mod", "to_int",
    "to_real", "is_int", "real.pi", "sqrt", "exp", "log", "sin", "cos", "tan", "asin", "acos",
    "atan", "atan2", "sinh", "cosh", "tanh", "log2", "log10", "expm1", "log1p", "cbrt",
];

/// A range for each variable. Of two entries with one name, the later counts.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Point(pub(super) Vec<(&'static str, Range)>);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Gap {
    /// There is no value anywhere in the point's ranges.
    Undefined,
    /// The oracle cannot tell.
    Unknown,
}

pub(super) type Value = Result<Range, Gap>;

pub(super) struct Evaluator<'a> {
    point: &'a Point,
    bound: Point,
    is_division_partial: bool,
    /// The solver's values of applications. Without them each function has a fixed meaning.
    reported: Option<&'a [(&'a Term, Range)]>,
    /// The first value met for each function and arguments, which then stands for them all.
    table: Vec<(&'static str, Vec<Range>, Range)>,
}

impl Point {
    pub(super) fn get(&self, name: &str) -> Option<&Range> {
        self.0.iter().rfind(|entry| entry.0 == name).map(|entry| &entry.1)
    }
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries: Vec<_> = self.0.iter().map(|(name, x)| format!("{name} = {x}")).collect();
        f.write_str(&entries.join(", "))
    }
}

fn truth(value: bool) -> Value {
    Ok(i64::from(value).into())
}

fn not(value: Value) -> Value {
    truth(value?.lower.is_zero())
}

/// Kleene's conjunction.
fn all(values: impl IntoIterator<Item = Value>) -> Value {
    let mut result = truth(true);
    for value in values {
        match value {
            Ok(value) if value.lower.is_zero() => return Ok(value),
            Err(gap) if result != Err(Gap::Unknown) => result = Err(gap),
            _ => {}
        }
    }
    result
}

fn compare(relation: &str, a: &Range, b: &Range) -> Value {
    let possible = [a.lower < b.upper, a.meets(b), a.upper > b.lower];
    let allowed = [
        matches!(relation, "<" | "<=" | "distinct"),
        relation.ends_with('='),
        matches!(relation, ">" | ">=" | "distinct"),
    ];
    let may = |outcome: bool| (0..3).any(|sign| possible[sign] && allowed[sign] == outcome);
    if may(true) && may(false) { Err(Gap::Unknown) } else { truth(may(true)) }
}

/// Fails unless `x relation 0` is certain.
fn require(x: &Range, relation: &str) -> Result<(), Gap> {
    if compare(relation, x, &0.into())?.lower.is_zero() { Err(Gap::Undefined) } else { Ok(()) }
}

/// The numbers and gaps of an operator that needs all its operands.
fn strict(values: &[Value]) -> Result<Vec<Range>, Gap> {
    if values.contains(&Err(Gap::Undefined)) {
        return Err(Gap::Undefined);
    }
    values.iter().cloned().collect()
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(point: &'a Point, is_division_partial: bool) -> Self {
        let (bound, table) = Default::default();
        Self { point, bound, is_division_partial, reported: None, table }
    }

    pub(super) fn with_applications(self, reported: &'a [(&'a Term, Range)]) -> Self {
        Self { reported: Some(reported), ..self }
    }

    /// Whether a formula is true throughout the point's ranges, or nowhere in them.
    pub(super) fn holds(&mut self, formula: &Term) -> Option<bool> {
        match self.value(formula) {
            Ok(value) => Some(!value.lower.is_zero()),
            Err(gap) => (gap == Gap::Undefined).then_some(false),
        }
    }

    pub(super) fn value(&mut self, term: &Term) -> Value {
        let (operator, operands) = match term {
            Term::Number(value) => return Ok(value.clone().into()),
            Term::Whole(value) => return Ok(value.into()),
            Term::Variable(name) => {
                return self.bound.get(name).or(self.point.get(name)).cloned().ok_or(Gap::Unknown);
            }
            Term::Bind(quantifier, variable, body) => {
                return self.quantify(*quantifier == "forall", variable, &body[0]);
            }
            Term::Apply(operator, operands) => (*operator, operands),
        };
        match operator {
            "and" => return all(operands.iter().map(|t| self.value(t))),
            "or" => return not(all(operands.iter().map(|t| not(self.value(t))))),
            "ite" => {
                let is_false = self.value(&operands[0])?.lower.is_zero();
                return self.value(&operands[1 + usize::from(is_false)]);
            }
            _ => {}
        }
        let values: Vec<Value> = operands.iter().map(|t| self.value(t)).collect();
        if RELATIONS.contains(&operator) {
            let pairs = (1..values.len()).flat_map(|b| {
                (if operator == "distinct" { 0 } else { b - 1 }..b).map(move |a| [a, b])
            });
            return all(pairs.map(|pair| {
                let sides = strict(&pair.map(|at| values[at].clone()))?;
                compare(operator, &sides[0], &sides[1])
            }));
        }
        match (operator, &values[..]) {
            ("=>", [a, b]) => not(all([a.clone(), not(b.clone())])),
            _ if term.is_uninterpreted() => self.application(term, operator, strict(&values)?),
            _ => self.operation(operator, &strict(&values)?),
        }
    }

    /// Exact for a Boolean variable. Otherwise a few samples may refute a `forall`, or prove an
    /// `exists`.
    fn quantify(&mut self, is_universal: bool, variable: &'static str, body: &Term) -> Value {
        let sort = Term::Variable(variable).sort();
        let halves: &[i64] = match sort {
            Sort::Bool => &[0, 2],
            Sort::Real => &[0, 2, -2, 4, -4, 1],
            _ => &[0, 2, -2, 4, -4],
        };
        let view = |value| if is_universal { value } else { not(value) };
        let instances = halves.iter().map(|&half| {
            self.bound.0.push((variable, Rational::ratio(half, 2).into()));
            let value = self.value(body);
            self.bound.0.pop();
            view(value)
        });
        view(all(instances.chain((sort != Sort::Bool).then_some(Err(Gap::Unknown)))))
    }

    fn application(&mut self, term: &Term, function: &'static str, x: Vec<Range>) -> Value {
        let Some(reported) = self.reported else {
            return match function {
                "f" => Ok(x[0].mul(&x[0]).sub(&1.into())),
                "g" => Ok(x[0].sub(&x[1]).sub(&x[1])),
                "r" => compare(">", &x[0], &0.into()),
                "tag" => Ok(x[0].floor()),
                _ => Ok(x[0].abs()),
            };
        };
        if let Some(entry) = self.table.iter().find(|entry| entry.0 == function && entry.1 == x) {
            return Ok(entry.2.clone());
        }
        let value = reported.iter().find(|entry| entry.0 == term && self.bound.0.is_empty());
        let value = value.ok_or(Gap::Unknown)?.1.clone();
        if x.iter().all(|argument| argument.exact().is_some()) {
            self.table.push((function, x, value.clone()));
        }
        Ok(value)
    }

    fn operation(&self, operator: &str, x: &[Range]) -> Value {
        let fold = |join: fn(&Range, &Range) -> Range| {
            Ok(x[1..].iter().fold(x[0].clone(), |a, b| join(&a, b)))
        };
        match (operator, x) {
            ("true" | "false", []) => truth(operator == "true"),
            ("real.pi", []) => Ok(Range::pi()),
            ("not", [a]) => not(Ok(a.clone())),
            ("xor", _) => fold(|a, b| a.sub(b).abs()),
            ("-", [a]) => Ok(a.neg()),
            ("-", _) => fold(Range::sub),
            ("+", _) => fold(Range::add),
            ("*", _) => fold(Range::mul),
            ("max", _) => fold(Range::max),
            ("min", _) => fold(|a, b| a.neg().max(&b.neg()).neg()),
            ("/", [a, b]) if self.is_division_partial => quotient(a, b),
            ("/", [a, b]) => a.div(b).ok_or(Gap::Unknown),
            ("div" | "mod", [a, b]) => {
                let whole = a.div(&b.abs()).ok_or(Gap::Unknown)?.floor();
                Ok(match operator {
                    "mod" => a.sub(&whole.mul(&b.abs())),
                    _ if b.lower.is_negative() => whole.neg(),
                    _ => whole,
                })
            }
            ("^", [a, b]) => power(a, b),
            ("atan2", [y, x]) => angle(y, x),
            (_, [a]) => function(operator, a),
            _ => Err(Gap::Unknown),
        }
    }
}

fn quotient(a: &Range, b: &Range) -> Value {
    require(b, "distinct")?;
    a.div(b).ok_or(Gap::Unknown)
}

fn power(base: &Range, exponent: &Range) -> Value {
    let whole = exponent.exact().filter(|e| e.is_integer()).and_then(|e| e.numerator().to_i64());
    if let Some(n) = whole.filter(|n| n.unsigned_abs() <= 16) {
        let product = (0..n.abs()).fold(Range::from(1), |product, _| product.mul(base));
        return if n < 0 { quotient(&1.into(), &product) } else { Ok(product) };
    }
    if exponent.has_whole() && !base.lower.is_positive() {
        return Err(Gap::Unknown);
    }
    if *base == 0.into() {
        return require(exponent, ">").map(|()| base.clone());
    }
    require(base, ">=")?;
    require(base, ">").map_err(|_| Gap::Unknown)?;
    function("exp", &exponent.mul(&base.log()))
}

fn angle(y: &Range, x: &Range) -> Value {
    require(&x.abs().add(&y.abs()), ">")?;
    if x.lower.is_positive() {
        return Ok(quotient(y, x)?.atan());
    }
    if *y == 0.into() {
        return Ok(Range::pi());
    }
    let axis =
        Range::pi().mul(&Rational::ratio(if y.lower.is_negative() { -1 } else { 1 }, 2).into());
    Ok(axis.sub(&x.div(y).ok_or(Gap::Unknown)?.atan()))
}

fn function(name: &str, x: &Range) -> Value {
    let (one, half) = (Range::from(1), Range::from(Rational::ratio(1, 2)));
    let of = |name| function(name, x);
    Ok(match name {
        "to_real" => x.clone(),
        "to_int" => x.floor(),
        "is_int" if x.exact().is_some() || !x.has_whole() => truth(x.has_whole())?,
        "abs" => x.abs(),
        "sqrt" => require(x, ">=").map(|()| x.sqrt())?,
        "cbrt" if x.upper.is_negative() => function(name, &x.neg())?.neg(),
        "cbrt" => power(x, &Rational::ratio(1, 3).into()).map_err(|_| Gap::Unknown)?,
        "exp" => x.exp().ok_or(Gap::Unknown)?,
        "expm1" => of("exp")?.sub(&one),
        "log" => require(x, ">").map(|()| x.log())?,
        "log1p" => function("log", &x.add(&one))?,
        "log2" => quotient(&of("log")?, &Range::from(2).log())?,
        "log10" => quotient(&of("log")?, &Range::from(10).log())?,
        "sin" => x.wave(0),
        "cos" => x.wave(1),
        "tan" => quotient(&x.wave(0), &x.wave(1))?,
        "atan" => x.atan(),
        "asin" => {
            let cosine = function("sqrt", &one.sub(&x.abs().mul(&x.abs())))?;
            quotient(x, &one.add(&cosine))?.atan().mul(&2.into())
        }
        "acos" => Range::pi().mul(&half).sub(&of("asin")?),
        "sinh" => of("exp")?.sub(&function("exp", &x.neg())?).mul(&half),
        "cosh" => of("exp")?.add(&function("exp", &x.neg())?).mul(&half),
        "tanh" => quotient(&of("sinh")?, &of("cosh")?)?,
        _ => return Err(Gap::Unknown),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fuzz::read;

    #[test]
    fn formulas_mean_what_the_manual_says() {
        let point = Point(vec![("x", (-1).into())]);
        for (formula, expected) in [
            ("(or (<= x 0) (> (log x) 1))", Some(true)),
            ("(not (> (log x) 1))", Some(false)),
            ("(= (^ 0 0) (^ x 2) (ite (< x 0) 1 (sqrt x)))", Some(true)),
            ("(distinct (^ x 0.5) 7)", Some(false)),
            ("(and (= (div -7 -2) 4) (= (mod -7 -2) 1))", Some(true)),
            ("(< -2.3562 (atan2 x x) -2.3561)", Some(true)),
            ("(= (/ x 0) 5)", None),
            ("(= (sin real.pi) 0)", None),
        ] {
            let formula = read::term(formula).unwrap();
            assert_eq!(Evaluator::new(&point, false).holds(&formula), expected, "{formula}");
        }
    }
}
