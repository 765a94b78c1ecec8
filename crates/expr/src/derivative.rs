//! Symbolic partial derivatives, by one sparse forward pass over the shared term.

use rustc_hash::FxHashMap;

use crate::{BinaryFunction, Rational, Term, Terms, UnaryFunction, Var, View};

/// The nonzero partial derivatives of one node, by the position of the variable, in order.
type Partials = Vec<(usize, Term)>;

impl Terms {
    /// The derivatives of `term` by each of `variables`, valid wherever `term` is smooth. `None` if
    /// one of the variables occurs under `abs`, `floor`, `min`, `max` or an uninterpreted function,
    /// or in a condition.
    pub fn gradient(&mut self, term: Term, variables: &[Var]) -> Option<Vec<Term>> {
        gradient(self, term, variables)
    }

    /// The [`gradient`](Self::gradient) by one variable.
    pub fn derivative(&mut self, term: Term, variable: Var) -> Option<Term> {
        gradient(self, term, &[variable])?.pop()
    }
}

fn gradient(terms: &mut Terms, root: Term, variables: &[Var]) -> Option<Vec<Term>> {
    let one = terms.number(1);
    // A node has an entry exactly if it mentions one of the variables.
    let mut partials: FxHashMap<Term, Partials> = FxHashMap::default();
    for (position, &var) in variables.iter().enumerate() {
        partials.insert(terms.variable(var), vec![(position, one)]);
    }
    for term in terms.reachable(&[root]) {
        let mut summands = Vec::new();
        for index in 0..terms.children(term).len() {
            if let Some(inner) = partials.get(&terms.children(term)[index]) {
                for &(position, derivative) in inner {
                    summands.push((position, chain(terms, term, index, derivative)?));
                }
            }
        }
        if !summands.is_empty() {
            partials.insert(term, sum_by_position(terms, summands));
        }
    }
    let mut gradient = vec![terms.number(0); variables.len()];
    for (position, derivative) in partials.remove(&root).unwrap_or_default() {
        gradient[position] = derivative;
    }
    Some(gradient)
}

fn sum_by_position(terms: &mut Terms, mut summands: Partials) -> Partials {
    summands.sort_by_key(|summand| summand.0);
    let sum = |group: &[(usize, Term)]| match group {
        [single] => *single,
        _ => (group[0].0, terms.add(&group.iter().map(|s| s.1).collect::<Vec<_>>())),
    };
    summands.chunk_by(|a, b| a.0 == b.0).map(sum).collect()
}

/// What the child numbered `index`, whose derivative is `inner`, adds to the derivative of `term`.
fn chain(terms: &mut Terms, term: Term, index: usize, inner: Term) -> Option<Term> {
    let outer = match terms.view(term) {
        View::Add(_) => return Some(inner),
        View::Neg(_) => return Some(terms.neg(inner)),
        View::Mul(factors) => {
            let mut factors = factors.to_vec();
            factors[index] = inner;
            return Some(terms.mul(&factors));
        }
        View::Div(_, divisor) if index == 0 => return Some(terms.div(inner, divisor)),
        View::Ite(condition, ..) if index > 0 => {
            let zero = terms.number(0);
            let (then, otherwise) = if index == 1 { (inner, zero) } else { (zero, inner) };
            return Some(terms.ite(condition, then, otherwise));
        }
        View::Div(_, divisor) => {
            let quotient = terms.div(term, divisor);
            terms.neg(quotient)
        }
        View::Power(base, exponent) => {
            let lowered = terms.power(base, exponent.checked_sub(1)?);
            let factor = terms.number(i64::from(exponent));
            return Some(terms.mul(&[factor, lowered, inner]));
        }
        View::Unary(function, argument) => unary(terms, function, argument, term)?,
        View::Binary(function, a, b) => binary(terms, function, [a, b], index, term)?,
        _ => return None,
    };
    Some(terms.mul(&[outer, inner]))
}

/// The derivative of `function` at `x`, where it takes `value`.
fn unary(terms: &mut Terms, function: UnaryFunction, x: Term, value: Term) -> Option<Term> {
    use UnaryFunction::*;
    let (one, minus_one) = (terms.number(1), terms.number(-1));
    let mut one_plus_square = |sign, base| {
        let square = terms.power(base, 2);
        let signed = terms.mul(&[sign, square]);
        terms.add(&[one, signed])
    };
    Some(match function {
        Abs | Floor => return None,
        Exp => value,
        Tan => one_plus_square(one, value),
        Tanh => one_plus_square(minus_one, value),
        Atan => {
            let divisor = one_plus_square(one, x);
            terms.div(one, divisor)
        }
        Asin | Acos => {
            let radicand = one_plus_square(minus_one, x);
            let divisor = terms.unary(Sqrt, radicand);
            terms.div(if function == Asin { one } else { minus_one }, divisor)
        }
        Sqrt => {
            let half = terms.number(Rational::ratio(1, 2));
            terms.div(half, value)
        }
        Log => terms.div(one, x),
        Sin => terms.unary(Cos, x),
        Cos => {
            let sine = terms.unary(Sin, x);
            terms.neg(sine)
        }
        Sinh => terms.unary(Cosh, x),
        Cosh => terms.unary(Sinh, x),
    })
}

/// The derivative of `function` by its argument numbered `index`, where it takes `value`.
fn binary(
    terms: &mut Terms,
    function: BinaryFunction,
    [a, b]: [Term; 2],
    index: usize,
    value: Term,
) -> Option<Term> {
    Some(match function {
        BinaryFunction::Min | BinaryFunction::Max => return None,
        BinaryFunction::Pow if index == 0 => {
            let one = terms.number(1);
            let exponent = terms.sub(b, one);
            let lowered = terms.binary(function, a, exponent);
            terms.mul(&[b, lowered])
        }
        BinaryFunction::Pow => {
            let logarithm = terms.unary(UnaryFunction::Log, a);
            terms.mul(&[value, logarithm])
        }
        BinaryFunction::Atan2 => {
            let squares = [terms.power(a, 2), terms.power(b, 2)];
            let divisor = terms.add(&squares);
            let dividend = if index == 0 { b } else { terms.neg(a) };
            terms.div(dividend, divisor)
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tape::{Tape, Workspace};
    use crate::{Context, Division};

    #[test]
    fn every_rule_matches_central_differences() {
        let context = Context::new();
        let (x, y) = (context.real("x"), context.real("y"));
        let u = x * y * y;
        let unary = [u.sqrt(), u.exp(), u.ln(), u.sin(), u.cos(), u.tan(), u.asin(), u.acos()];
        let rest = [u.atan(), u.sinh(), u.cosh(), u.tanh(), -u / (x + y), x.pow(y), x.atan2(u)];
        let variables = [x, y].map(|v| v.as_variable().unwrap());
        let mut workspace = Workspace::new();
        for function in unary.into_iter().chain(rest) {
            let mut outputs =
                gradient(&mut context.terms_mut(), function.term(), &variables).unwrap();
            outputs.push(function.term());
            let tape = Tape::compile(&context.terms(), &outputs, Division::Undefined).unwrap();
            for index in 0..2 {
                let mut at = |step: f64, output| {
                    let mut point = [0.7, 0.6];
                    point[index] += step;
                    tape.evaluate(&point, &mut workspace).value(output)
                };
                let difference = (at(1e-6, 2) - at(-1e-6, 2)) / 2e-6;
                assert!((at(0.0, index) - difference).abs() < 1e-7, "{function:?} by {index}");
            }
        }
    }
}
