//! From terms to polynomial formulas.
//!
//! A formula has two images: where it is true, and where it is false. Where a term is undefined it
//! is neither. A number is a list of cases, each a quotient of polynomials under a condition; `ite`,
//! `abs`, `min` and `max` make cases, and a square root makes a variable that its comparison binds.
//! Any other total function of free variables alone becomes a parameter.

use boxwood_budget::Exhausted;
use boxwood_expr::{BinaryFunction, Expander, Node, Sort, Term, Terms, UnaryFunction, Var};
use boxwood_num::Rational;
use boxwood_poly::{IntPolynomial, Polynomial};
use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::{Formula, Formulas, NODE_WORK};
use super::signs::Signs;
use crate::normal::dependents;

/// A numerator and a denominator, which is not zero.
type Quotient = (IntPolynomial, IntPolynomial);

#[derive(Clone)]
struct Case {
    condition: Formula,
    /// The square roots, which the condition defines.
    roots: Vec<Var>,
    /// `None` after a division by zero.
    value: Option<Quotient>,
}

struct Lowering<'t, 'f, 'a> {
    terms: &'t mut Terms,
    formulas: &'f mut Formulas<'a>,
    /// What both images of a comparison are where it divides by zero.
    at_zero: bool,
    expander: Expander,
    images: FxHashMap<Term, [Formula; 2]>,
    cases: FxHashMap<Term, Vec<Case>>,
}

impl Formulas<'_> {
    /// Where `root` is true, if it can be written with polynomials. A comparison that divides by
    /// zero counts as `at_zero`, and so does its negation. With `false` the result therefore
    /// implies `root` whatever `x/0` is, and with `true` it follows from it.
    pub(crate) fn lower(
        &mut self,
        terms: &mut Terms,
        root: Term,
        at_zero: bool,
    ) -> Result<Option<Formula>, Exhausted> {
        let mut bound = FxHashSet::default();
        for term in terms.reachable_through(&[root], |term| terms.has_quantifier(term)) {
            if let Node::Forall(vars, _) | Node::Exists(vars, _) = terms.node(term) {
                bound.extend(vars.iter().copied());
            }
        }
        if bound.iter().any(|&var| terms.sort(var) == Sort::Int) {
            return Ok(None);
        }
        let varying = dependents(terms, &[root], |var| bound.contains(&var));
        let is_parameter = |terms: &Terms, term| {
            !is_algebraic(terms, term) && !varying.contains(&term) && !terms.may_be_undefined(term)
        };
        let is_leaf = |terms: &Terms, term| is_expanded(terms, term) || is_parameter(terms, term);
        let order = terms.reachable_through(&[root], |term| !is_leaf(terms, term));
        if order.iter().any(|&term| !is_algebraic(terms, term) && !is_parameter(terms, term)) {
            return Ok(None);
        }
        let (expander, images, cases) = Default::default();
        let mut lowering = Lowering { terms, formulas: self, at_zero, expander, images, cases };
        for term in order {
            lowering.formulas.budget.spend(NODE_WORK)?;
            if lowering.terms.sort_of(term) == Sort::Bool {
                let images = lowering.formula(term)?;
                lowering.images.insert(term, images);
            } else {
                let cases = lowering.number(term)?;
                lowering.cases.insert(term, cases);
            }
        }
        let formula = lowering.images[&root][0];
        Ok(self.free(formula).iter().all(|&var| !self.binds(formula, var)).then_some(formula))
    }

    /// The variable that stands for a term.
    pub(super) fn variable_for(&mut self, term: Term) -> Var {
        if let Some(&var) = self.variables.get(&term) {
            return var;
        }
        let var = self.fresh_variable();
        self.meanings[var.index()] = Some(term);
        self.variables.insert(term, var);
        var
    }
}

/// Whether the term is a polynomial that holds no formula.
fn is_expanded(terms: &Terms, term: Term) -> bool {
    terms.sort_of(term) != Sort::Bool && terms.is_polynomial(term)
}

/// Whether the operator of the term can be written with polynomials.
fn is_algebraic(terms: &Terms, term: Term) -> bool {
    match terms.node(term) {
        Node::Pi => false,
        Node::Unary(function, _) => matches!(function, UnaryFunction::Abs | UnaryFunction::Sqrt),
        Node::Binary(function, ..) => matches!(function, BinaryFunction::Min | BinaryFunction::Max),
        _ => true,
    }
}

impl Case {
    fn of(numerator: IntPolynomial, denominator: IntPolynomial) -> Self {
        Self { condition: Formula::TRUE, roots: Vec::new(), value: Some((numerator, denominator)) }
    }

    fn negated(&self) -> Self {
        let value = self.value.as_ref().map(|(top, bottom)| (-top, bottom.clone()));
        Self { value, ..self.clone() }
    }
}

impl Lowering<'_, '_, '_> {
    fn formula(&mut self, term: Term) -> Result<[Formula; 2], Exhausted> {
        let images = |terms: &[Term], side: usize| -> Vec<Formula> {
            terms.iter().map(|term| self.images[term][side]).collect()
        };
        let formulas = &mut *self.formulas;
        Ok(match self.terms.node(term) {
            Node::Boolean(value) => [value, !value].map(Formula::constant),
            Node::Not(inner) => [1, 0].map(|side| self.images[&inner][side]),
            Node::And(parts) => [formulas.and(&images(parts, 0))?, formulas.or(&images(parts, 1))?],
            Node::Or(parts) => [formulas.or(&images(parts, 0))?, formulas.and(&images(parts, 1))?],
            Node::Iff(a, b) => {
                let ([a, not_a], [b, not_b]) = (self.images[&a], self.images[&b]);
                [formulas.either([a, b], [not_a, not_b])?, formulas.either([a, not_b], [not_a, b])?]
            }
            Node::Ite(condition, a, b) => {
                let [[holds, fails], a, b] = [condition, a, b].map(|term| self.images[&term]);
                let mut side = |side: usize| formulas.either([holds, a[side]], [fails, b[side]]);
                [side(0)?, side(1)?]
            }
            node @ (Node::Forall(vars, body) | Node::Exists(vars, body)) => {
                let (all, [holds, fails]) = (matches!(node, Node::Forall(..)), self.images[&body]);
                let mut vars = vars.to_vec();
                for var in &mut vars {
                    *var = formulas.variable_for(self.terms.variable(*var));
                }
                [formulas.quantifier(all, &vars, holds)?, formulas.quantifier(!all, &vars, fails)?]
            }
            Node::Compare(relation, a, b) => {
                let opposite: Vec<_> = self.cases[&b].iter().map(Case::negated).collect();
                let difference = self.sum(&self.cases[&a].clone(), &opposite)?;
                let signs = Signs::from(relation);
                [self.compare(&difference, signs)?, self.compare(&difference, !signs)?]
            }
            _ => {
                let var = formulas.variable_for(term);
                let holds = formulas.atom(&IntPolynomial::var(var), Signs::POSITIVE)?;
                [holds, formulas.negate(holds)?]
            }
        })
    }

    fn compare(&mut self, cases: &[Case], signs: Signs) -> Result<Formula, Exhausted> {
        let mut parts = Vec::new();
        for case in cases {
            let holds = match &case.value {
                Some(value) => self.sign_of(value, signs)?,
                None => Formula::constant(self.at_zero),
            };
            let body = self.formulas.and(&[case.condition, holds])?;
            parts.push(self.formulas.quantifier(false, &case.roots, body)?);
        }
        self.formulas.or(&parts)
    }

    fn sign_of(&mut self, (top, bottom): &Quotient, signs: Signs) -> Result<Formula, Exhausted> {
        self.formulas.quotient(bottom, signs, |formulas, signs| formulas.atom(top, signs))
    }

    fn number(&mut self, term: Term) -> Result<Vec<Case>, Exhausted> {
        let budget = self.formulas.budget;
        if is_expanded(self.terms, term) {
            let polynomial = self.expander.expand(self.terms, term, budget)?.cloned();
            let polynomial: Polynomial = polynomial.expect("it is a polynomial");
            let renamed = polynomial.rename(|v| self.formulas.variable_for(self.terms.variable(v)));
            let (factor, primitive) = renamed.to_integer();
            let (top, bottom) = Rational::into_parts(factor);
            return Ok(vec![Case::of(primitive.scale(&top), IntPolynomial::constant(bottom))]);
        }
        if !is_algebraic(self.terms, term) {
            let parameter = IntPolynomial::var(self.formulas.variable_for(term));
            return Ok(vec![Case::of(parameter, IntPolynomial::one())]);
        }
        let children = self.terms.children(term).iter();
        let operands: Vec<_> =
            children.filter_map(|child| self.cases.get(child)).cloned().collect();
        let (first, rest) = (&operands[0], &operands[1..]);
        match self.terms.node(term) {
            Node::Add(_) => rest.iter().try_fold(first.clone(), |sum, next| self.sum(&sum, next)),
            Node::Mul(_) => {
                rest.iter().try_fold(first.clone(), |product, next| self.product(&product, next))
            }
            Node::Neg(_) => Ok(first.iter().map(Case::negated).collect()),
            Node::Power(_, exponent) => self.split(first, |_, (top, bottom)| {
                let (top, bottom) =
                    (top.try_pow(exponent, budget)?, bottom.try_pow(exponent, budget)?);
                Ok(vec![Case::of(top, bottom)])
            }),
            Node::Div(..) => {
                let reciprocal = self.split(&rest[0], |this, (top, bottom)| {
                    let condition = this.formulas.atom(top, Signs::ZERO)?;
                    let zero = Case { condition, roots: Vec::new(), value: None };
                    let condition = this.formulas.negate(condition)?;
                    Ok(vec![zero, Case { condition, ..Case::of(bottom.clone(), top.clone()) }])
                })?;
                self.product(first, &reciprocal)
            }
            Node::Ite(condition, ..) => {
                let mut cases = Vec::new();
                for (branch, condition) in operands.iter().zip(self.images[&condition]) {
                    let guard = Case { condition, ..Case::of(0.into(), 1.into()) };
                    cases.extend(self.sum(branch, &[guard])?);
                }
                Ok(cases)
            }
            Node::Unary(UnaryFunction::Abs, _) => self.absolute(first),
            Node::Unary(..) => self.split(first, |this, (top, bottom)| {
                let root = this.formulas.fresh_variable();
                let value = IntPolynomial::var(root);
                let equation = &value.pow(2).try_mul(bottom, budget)? - top;
                let parts = [
                    this.formulas.atom(&equation, Signs::ZERO)?,
                    this.formulas.atom(&value, Signs::NOT_NEGATIVE)?,
                ];
                let condition = this.formulas.and(&parts)?;
                Ok(vec![Case { condition, roots: vec![root], ..Case::of(value, 1.into()) }])
            }),
            node => {
                let is_maximum = matches!(node, Node::Binary(BinaryFunction::Max, ..));
                self.pairs(first, &rest[0], |this, a, b| {
                    let top = &a.0.try_mul(&b.1, budget)? - &b.0.try_mul(&a.1, budget)?;
                    let difference = (top, a.1.try_mul(&b.1, budget)?);
                    let wins = Signs::NOT_POSITIVE.flipped_if(is_maximum);
                    let mut choose = |(top, bottom): &Quotient, signs| {
                        let condition = this.sign_of(&difference, signs)?;
                        Ok(Case { condition, ..Case::of(top.clone(), bottom.clone()) })
                    };
                    Ok(vec![choose(a, wins)?, choose(b, !wins)?])
                })
            }
        }
    }

    fn absolute(&mut self, cases: &[Case]) -> Result<Vec<Case>, Exhausted> {
        self.split(cases, |this, value| {
            let same = Case::of(value.0.clone(), value.1.clone());
            let opposite =
                Case { condition: this.sign_of(value, Signs::NEGATIVE)?, ..same.negated() };
            Ok(vec![
                opposite,
                Case { condition: this.sign_of(value, Signs::NOT_NEGATIVE)?, ..same },
            ])
        })
    }

    fn sum(&mut self, a: &[Case], b: &[Case]) -> Result<Vec<Case>, Exhausted> {
        let budget = self.formulas.budget;
        self.pairs(a, b, |_, a, b| {
            Ok(vec![if a.1 == b.1 {
                Case::of(&a.0 + &b.0, a.1.clone())
            } else {
                let top = &a.0.try_mul(&b.1, budget)? + &b.0.try_mul(&a.1, budget)?;
                Case::of(top, a.1.try_mul(&b.1, budget)?)
            }])
        })
    }

    fn product(&mut self, a: &[Case], b: &[Case]) -> Result<Vec<Case>, Exhausted> {
        let budget = self.formulas.budget;
        self.pairs(a, b, |_, a, b| {
            Ok(vec![Case::of(a.0.try_mul(&b.0, budget)?, a.1.try_mul(&b.1, budget)?)])
        })
    }

    /// The cases of a function of one number.
    fn split(
        &mut self,
        cases: &[Case],
        mut function: impl FnMut(&mut Self, &Quotient) -> Result<Vec<Case>, Exhausted>,
    ) -> Result<Vec<Case>, Exhausted> {
        self.pairs(cases, &[Case::of(0.into(), 1.into())], |this, value, _| function(this, value))
    }

    /// The cases of a function of two numbers.
    fn pairs(
        &mut self,
        left: &[Case],
        right: &[Case],
        mut function: impl FnMut(&mut Self, &Quotient, &Quotient) -> Result<Vec<Case>, Exhausted>,
    ) -> Result<Vec<Case>, Exhausted> {
        let mut found = Vec::new();
        for (a, b) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
            self.formulas.budget.spend(4 * NODE_WORK)?;
            let results = match a.value.as_ref().zip(b.value.as_ref()) {
                Some((a, b)) => function(self, a, b)?,
                None => vec![Case { condition: Formula::TRUE, roots: Vec::new(), value: None }],
            };
            for result in results {
                let condition = self.formulas.and(&[a.condition, b.condition, result.condition])?;
                let mut roots = [&a.roots[..], &b.roots, &result.roots].concat();
                roots.sort_unstable();
                roots.dedup();
                if condition != Formula::FALSE {
                    found.push(Case { condition, roots, value: result.value });
                }
            }
        }
        Ok(found)
    }
}
