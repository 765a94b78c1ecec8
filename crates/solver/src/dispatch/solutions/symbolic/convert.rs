//! From formulas to cases in the normal form, and from forms back to terms.
//!
//! Each partial operation adds the condition under which it is defined. A form equals its term wherever
//! the conditions of the operations inside it hold. So, from the innermost outward, a point satisfies a
//! case's equations and conditions exactly if it satisfies the formulas.
//!
//! An absolute value, a minimum or a disjunction depends on the sign of some form. The formulas are
//! then read again for each of the three signs, which gives disjoint cases.

use boxwood_expr::{BinaryFunction, Division, Node, Sort, Term, Terms, UnaryFunction, Var};
use boxwood_interval::Interval;
use boxwood_num::{Rational, Relation, Sign};
use rustc_hash::FxHashMap;

use super::case::Case;
use super::evaluate::may_hold;
use super::form::{Algebra, Kind, Outcome, Stop, Sum};

/// The deepest nesting of terms, sums apart.
const MAX_DEPTH: usize = 100;
/// The most steps of a floor that are made cases.
const MAX_STEPS: f64 = 60.0;
const SIGNS: [(Sign, Relation); 3] = [
    (Sign::Negative, Relation::Less),
    (Sign::Zero, Relation::Equal),
    (Sign::Positive, Relation::Greater),
];

/// A conjunction of formulas over numbered variables.
pub(crate) struct Input<'a> {
    pub(crate) terms: &'a Terms,
    pub(crate) variables: &'a [Var],
    pub(crate) conjuncts: &'a [Term],
    pub(crate) division: Division,
}

/// Disjoint cases whose solutions together are those of `input`.
pub(super) fn cases(algebra: &Algebra, input: &Input) -> Outcome<Vec<Case>> {
    let (mut cases, mut pending) = (Vec::new(), vec![Vec::new()]);
    let mut conjuncts = input.conjuncts.to_vec();
    // Bounds come first, since they spare many a distinction of cases.
    conjuncts.sort_by_key(|&formula| !input.terms.is_polynomial(formula));
    while let Some(signs) = pending.pop() {
        let mut case = Case::new(algebra, input.variables.len())?;
        for (number, &var) in input.variables.iter().enumerate() {
            case.integers |= u64::from(input.terms.sort(var) == Sort::Int) << number;
        }
        let mut reader =
            Reader { algebra, input, case, signs, undecided: None, forms: FxHashMap::default() };
        match (conjuncts.iter().try_for_each(|&formula| reader.assert(formula)), reader.undecided) {
            (Ok(()), _) => cases.push(reader.case),
            (Err(_), Some(form)) => pending.extend(
                SIGNS.map(|(sign, _)| [&reader.signs[..], &[(form.clone(), sign)]].concat()),
            ),
            (Err(Stop::Undefined), None) => {}
            (Err(stop), None) => return Err(stop),
        }
    }
    Ok(cases)
}

/// Its methods fail with [`Stop::Undefined`] if the case has no solution.
struct Reader<'a> {
    algebra: &'a Algebra<'a>,
    input: &'a Input<'a>,
    case: Case,
    /// The signs that this case assumes.
    signs: Vec<(Sum, Sign)>,
    /// The form at whose sign the reading stopped.
    undecided: Option<Sum>,
    forms: FxHashMap<Term, Sum>,
}

impl Reader<'_> {
    fn assert(&mut self, formula: Term) -> Outcome<()> {
        let terms = self.input.terms;
        if let Some(var) = boxwood_icp::internal::whole_variable(terms, formula) {
            self.case.integers |= 1 << self.position(var)?;
        } else if let Node::Compare(relation, left, right) = terms.node(formula) {
            let difference = self.read(left, 0)?.minus(&self.read(right, 0)?);
            self.require(difference, relation)?;
        } else if !self.truth(formula, 0)? {
            return Err(Stop::Undefined);
        }
        Ok(())
    }

    fn require(&mut self, form: Sum, relation: Relation) -> Outcome<()> {
        self.case.require(self.algebra, form, relation)
    }

    fn position(&self, var: Var) -> Outcome<usize> {
        self.input.variables.iter().position(|&own| own == var).ok_or(Stop::Unsupported)
    }

    fn range(&self, form: &Sum) -> Interval {
        self.algebra.enclose(form, &|variable| self.case.ranges[variable])
    }

    /// The sign of `form` in this case.
    fn sign(&mut self, form: &Sum) -> Outcome<Sign> {
        if form.is_constant() {
            return self.algebra.sign(form)?.ok_or(Stop::Unsupported);
        }
        let (range, (scale, form)) = (self.range(form), form.monic());
        let mut possible = SIGNS.into_iter().filter(|&(_, relation)| may_hold(relation, range));
        if let (first, None) = (possible.next(), possible.next()) {
            return first.map(|(sign, _)| sign).ok_or(Stop::Undefined);
        }
        let assumed = self.signs.iter().find(|assumed| assumed.0 == form).map(|assumed| assumed.1);
        let Some((sign, relation)) = SIGNS.into_iter().find(|row| Some(row.0) == assumed) else {
            self.undecided = Some(form);
            return Err(Stop::Unsupported);
        };
        self.require(form, relation)?;
        Ok(sign * scale.sign())
    }

    /// Whether `form` is negative in this case. Where it is zero, either answer may be given.
    fn is_negative(&mut self, form: &Sum) -> Outcome<bool> {
        let range = self.range(form);
        Ok(range.lo() < 0.0 && (range.hi() <= 0.0 || self.sign(form)? == Sign::Negative))
    }

    /// A connective may have a value although an operand has none, so such operands are refused.
    fn truth(&mut self, formula: Term, depth: usize) -> Outcome<bool> {
        let terms = self.input.terms;
        self.algebra.budget.spend(10)?;
        let is_partial =
            || terms.reachable(&[formula]).into_iter().any(|term| terms.may_be_undefined(term));
        Ok(match terms.node(formula) {
            _ if depth > MAX_DEPTH => return Err(Stop::Unsupported),
            Node::Boolean(truth) => truth,
            Node::Not(inner) => !self.truth(inner, depth + 1)?,
            Node::Compare(relation, left, right) => {
                let difference = self.read(left, depth + 1)?.minus(&self.read(right, depth + 1)?);
                relation.holds(self.sign(&difference)?)
            }
            node @ (Node::And(operands) | Node::Or(operands)) if !is_partial() => {
                let decisive = matches!(node, Node::Or(_));
                for &operand in operands {
                    if self.truth(operand, depth + 1)? == decisive {
                        return Ok(decisive);
                    }
                }
                !decisive
            }
            _ => return Err(Stop::Unsupported),
        })
    }

    fn read(&mut self, term: Term, depth: usize) -> Outcome<Sum> {
        let (algebra, terms, depth) = (self.algebra, self.input.terms, depth + 1);
        if let Some(known) = self.forms.get(&term) {
            algebra.budget.spend(5 * known.size())?;
            return Ok(known.clone());
        }
        let form = match terms.node(term) {
            _ if depth > MAX_DEPTH => return Err(Stop::Unsupported),
            Node::Number(value) => Sum::number(value.clone()),
            Node::Pi => algebra.leaf(Kind::Pi)?,
            Node::Variable(var) => algebra.leaf(Kind::Variable(self.position(var)?))?,
            Node::Neg(inner) => self.read(inner, depth)?.negated(),
            Node::Add(_) => self.read_sum(term, depth)?,
            Node::Mul(factors) => factors.iter().try_fold(Sum::number(1), |product, &factor| {
                algebra.mul(&product, &self.read(factor, depth)?)
            })?,
            Node::Power(base, exponent) => {
                algebra.pow(&self.read(base, depth)?, &exponent.into())?
            }
            Node::Div(dividend, divisor) => {
                algebra.mul(&self.read(dividend, depth)?, &self.read_reciprocal(divisor, depth)?)?
            }
            Node::Ite(condition, then, otherwise) => {
                let branch = if self.truth(condition, depth)? { then } else { otherwise };
                self.read(branch, depth)?
            }
            Node::Unary(function, argument) => {
                let argument = self.read(argument, depth)?;
                self.unary(function, argument)?
            }
            Node::Binary(function, a, b) => {
                let (a, b) = (self.read(a, depth)?, self.read(b, depth)?);
                self.binary(function, a, b)?
            }
            _ => return Err(Stop::Unsupported),
        };
        self.forms.insert(term, form.clone());
        Ok(form)
    }

    /// A long sum is a deep term, so this does not recur into the sums inside it.
    fn read_sum(&mut self, term: Term, depth: usize) -> Outcome<Sum> {
        let (mut pending, mut parts) = (vec![term], Vec::new());
        while let Some(next) = pending.pop() {
            self.algebra.budget.spend(30)?;
            match self.input.terms.node(next) {
                Node::Add(summands) => pending.extend(summands.iter().rev()),
                _ => parts.push(self.read(next, depth)?),
            }
        }
        Ok(Sum::total(parts))
    }

    /// The factors of a divisor are inverted apart, so that other quotients can share them.
    fn read_reciprocal(&mut self, divisor: Term, depth: usize) -> Outcome<Sum> {
        let (algebra, one) = (self.algebra, Sum::number(1));
        match self.input.terms.node(divisor) {
            _ if depth > MAX_DEPTH => Err(Stop::Unsupported),
            Node::Mul(factors) => factors.iter().try_fold(one, |product, &factor| {
                algebra.mul(&product, &self.read_reciprocal(factor, depth + 1)?)
            }),
            Node::Power(base, exponent @ 1..) => {
                algebra.pow(&self.read_reciprocal(base, depth + 1)?, &exponent.into())
            }
            _ => {
                let divisor = self.read(divisor, depth)?;
                if self.input.division == Division::Unspecified
                    && self.range(&divisor).contains(0.0)
                {
                    return Err(Stop::Unsupported);
                }
                self.quotient(&one, divisor)
            }
        }
    }

    fn quotient(&mut self, dividend: &Sum, divisor: Sum) -> Outcome<Sum> {
        let quotient = self.algebra.div(dividend, &divisor)?;
        self.require(divisor, Relation::NotEqual)?;
        Ok(quotient)
    }

    fn unary(&mut self, function: UnaryFunction, x: Sum) -> Outcome<Sum> {
        use UnaryFunction::*;
        let (algebra, one, half) = (self.algebra, Sum::number(1), Rational::ratio(1, 2));
        Ok(match function {
            Abs => {
                if self.is_negative(&x)? {
                    x.negated()
                } else {
                    x
                }
            }
            Sqrt => self.binary(BinaryFunction::Pow, x, Sum::number(half))?,
            Exp => algebra.exp(&x)?,
            Log => {
                self.require(x.clone(), Relation::Greater)?;
                algebra.log(&x)?
            }
            Sin | Cos | Tan => match (function, algebra.sin_cos(&x)?) {
                (Sin, [value, _]) | (Cos, [_, value]) => value,
                (_, [sine, cosine]) => self.quotient(&sine, cosine)?,
            },
            Asin => {
                let cosine = self.unary(Sqrt, one.minus(&algebra.mul(&x, &x)?))?;
                algebra.angle(&x, &cosine)?
            }
            Acos => algebra.leaf(Kind::Pi)?.scaled(&half).minus(&self.unary(Asin, x)?),
            Atan => algebra.atan(&x)?,
            Sinh | Cosh | Tanh => {
                let (rising, falling) = (algebra.exp(&x)?, algebra.exp(&x.negated())?);
                match (function, rising.minus(&falling), rising.plus(&falling)) {
                    (Sinh, twice, _) | (Cosh, _, twice) => twice.scaled(&half),
                    (_, odd, even) => algebra.div(&odd, &even)?,
                }
            }
            Floor => {
                let range = self.range(&x);
                if !range.is_bounded() || range.width() > MAX_STEPS || range.mag() > 1e15 {
                    return Err(Stop::Unsupported);
                }
                let mut floor = range.lo().floor() as i64;
                while self.sign(&x.minus(&Sum::number(floor + 1)))? != Sign::Negative {
                    floor += 1;
                }
                Sum::number(floor)
            }
        })
    }

    fn binary(&mut self, function: BinaryFunction, a: Sum, b: Sum) -> Outcome<Sum> {
        let algebra = self.algebra;
        Ok(match (function, b.as_number()) {
            (BinaryFunction::Min, _) => {
                if self.is_negative(&a.minus(&b))? {
                    a
                } else {
                    b
                }
            }
            (BinaryFunction::Max, _) => {
                if self.is_negative(&a.minus(&b))? {
                    b
                } else {
                    a
                }
            }
            (BinaryFunction::Pow, Some(exponent)) => {
                match (exponent.is_integer(), exponent.is_negative()) {
                    (true, false) => {}
                    (true, true) => self.require(a.clone(), Relation::NotEqual)?,
                    (false, false) => self.require(a.clone(), Relation::GreaterEqual)?,
                    (false, true) => self.require(a.clone(), Relation::Greater)?,
                }
                algebra.pow(&a, &exponent)?
            }
            (BinaryFunction::Pow, None) => match self.sign(&a)? {
                Sign::Positive => algebra.exp(&algebra.mul(&b, &algebra.log(&a)?)?)?,
                Sign::Zero => match self.sign(&b)? {
                    Sign::Negative => return Err(Stop::Undefined),
                    sign => Sum::number(i64::from(sign == Sign::Zero)),
                },
                Sign::Negative => return Err(Stop::Unsupported),
            },
            (BinaryFunction::Atan2, _) => {
                let pi = algebra.leaf(Kind::Pi)?;
                match (self.sign(&b)?, self.sign(&a)?) {
                    (Sign::Positive, _) => algebra.atan(&algebra.div(&a, &b)?)?,
                    (Sign::Zero, Sign::Zero) => return Err(Stop::Undefined),
                    (_, Sign::Zero) => pi,
                    (_, side) => {
                        let quarter =
                            Rational::ratio(if side == Sign::Positive { 1 } else { -1 }, 2);
                        pi.scaled(&quarter).minus(&algebra.atan(&algebra.div(&b, &a)?)?)
                    }
                }
            }
        })
    }
}

/// A term with the same values and the same domain as `form`, if a division by zero is undefined.
pub(super) fn to_term(terms: &mut Terms, variables: &[Var], form: &Sum) -> Outcome<Term> {
    let mut summands = Vec::new();
    for (product, coefficient) in form.terms() {
        let (mut factors, mut growth) = (vec![terms.number(coefficient.clone())], Vec::new());
        for (atom, exponent) in product.powers() {
            let argument = to_term(terms, variables, &atom.argument().unwrap_or_default())?;
            let exponent = terms.number(exponent.clone());
            let base = match atom.kind() {
                Kind::Variable(number) => terms.variable(variables[*number]),
                Kind::Pi => terms.pi(),
                Kind::Base(_) => argument,
                Kind::Log(_) => terms.unary(UnaryFunction::Log, argument),
                Kind::Sin(_) => terms.unary(UnaryFunction::Sin, argument),
                Kind::Cos(_) => terms.unary(UnaryFunction::Cos, argument),
                Kind::Atan(_) => terms.unary(UnaryFunction::Atan, argument),
                Kind::Exp(_) => {
                    growth.push(terms.mul(&[exponent, argument]));
                    continue;
                }
                Kind::Offset | Kind::Algebraic(_) | Kind::Root(_) => return Err(Stop::Unsupported),
            };
            factors.push(terms.binary(BinaryFunction::Pow, base, exponent));
        }
        let growth = terms.add(&growth);
        factors.push(terms.unary(UnaryFunction::Exp, growth));
        summands.push(terms.mul(&factors));
    }
    Ok(terms.add(&summands))
}
