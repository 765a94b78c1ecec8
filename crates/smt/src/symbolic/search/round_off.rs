//! First-order forms in tiny variables, such as the `d` in the model `(1 + d)` of a rounding.
//!
//! The difference between a rounded and an exact result is far smaller than the error of any interval
//! for either. So each term is rewritten as `t0 + Σ d_i S_i`, where `t0` has no tiny variables and the
//! slopes `S_i` are terms. In the difference the `t0` cancel exactly, and intervals bound what is left
//! as well as they would an ordinary term.
//!
//! | Term | Slope, where `u = u0 + d S_u` and `v = v0 + d S_v` |
//! | --- | --- |
//! | `u v` | `S_u v + u0 S_v` |
//! | `u / v` | `(S_u - S_v u0 / v0) / v`, if `v0` is nowhere zero |
//! | `u^n` | `S_u Σ u^k u0^(n-1-k)` |
//! | `f(u)` | `S_u f'(u0 + θ (u - u0))` for a new variable `θ` in [0, 1], if `f` is smooth there |
//!
//! By the mean value theorem some `θ` makes the last one exact, so no solution is lost.

use std::collections::BTreeMap;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Node, Sort, Term, UnaryFunction};
use boxwood_interval::ExactInterval;
use boxwood_num::Relation;
use boxwood_poly::Var;
use rustc_hash::FxHashMap;

use crate::symbolic::{Algebra, Comparison, attempt, unary_function};

/// A variable is tiny if its bounds are no larger than this.
const TINY: f64 = 1e-5;
/// The work for finding out whether the parts without tiny variables cancel.
const CANCELLATION_WORK: u64 = 1_000_000;
/// A higher power is left as it is.
const MAX_POWER: u32 = 64;

/// A term as its `base` plus each tiny variable times its slope.
#[derive(Clone)]
struct Form {
    base: Term,
    slopes: BTreeMap<Term, Term>,
    /// The term itself, with the forms inside it that cancel.
    whole: Term,
}

struct Rewriter<'a> {
    algebra: &'a mut Algebra,
    forms: FxHashMap<Term, Form>,
    /// The bounds on the new variables.
    bounds: Vec<Comparison>,
}

pub(crate) fn is_tiny(range: &ExactInterval) -> bool {
    range.enclosure().mag() <= TINY && range.as_point().is_none()
}

/// The terms with first-order forms where those cancel, and the bounds on any new variables. The
/// algebra knows the bounds of the others.
pub(super) fn rewrite(
    algebra: &mut Algebra,
    roots: &[Term],
    tiny: &[Var],
    budget: &Budget,
) -> Result<(Vec<Term>, Vec<Comparison>), Exhausted> {
    let mut rewriter = Rewriter { algebra, forms: FxHashMap::default(), bounds: Vec::new() };
    for term in rewriter.algebra.terms.reachable(roots) {
        let form = rewriter.form(term, tiny, budget)?;
        budget.spend(50 + 60 * form.slopes.len() as u64)?;
        rewriter.forms.insert(term, form);
    }
    let roots = roots.iter().map(|root| rewriter.close(&rewriter.forms[root].clone(), budget));
    let roots: Vec<Term> = roots.collect::<Result<_, _>>()?;
    let (terms, mut bounds) = (&rewriter.algebra.terms, rewriter.bounds);
    let used = terms.free_variables(&roots);
    bounds.retain(|bound| terms.free_variables(&[bound.0]).iter().all(|v| used.contains(v)));
    Ok((roots, bounds))
}

impl Rewriter<'_> {
    fn form(&mut self, term: Term, tiny: &[Var], budget: &Budget) -> Result<Form, Exhausted> {
        let terms = &mut self.algebra.terms;
        if terms.as_variable(term).is_some_and(|variable| tiny.contains(&variable)) {
            let slopes = BTreeMap::from([(term, terms.number(1))]);
            return Ok(Form { base: terms.number(0), slopes, whole: term });
        }
        let operands: Vec<Form> =
            terms.children(term).iter().map(|t| self.forms[t].clone()).collect();
        let factors = operands
            .iter()
            .any(|form| !form.slopes.is_empty())
            .then(|| self.factors(term, &operands));
        let Some(factors) = factors.flatten() else {
            let closed = operands.iter().map(|form| self.close(form, budget));
            let closed: Vec<Term> = closed.collect::<Result<_, _>>()?;
            let whole = self.algebra.terms.rebuild(term, &closed);
            return Ok(Form { base: whole, slopes: BTreeMap::new(), whole });
        };
        let terms = &mut self.algebra.terms;
        let mut summands = BTreeMap::<Term, Vec<Term>>::new();
        for (operand, factor) in operands.iter().zip(factors) {
            for (&variable, &slope) in &operand.slopes {
                summands.entry(variable).or_default().push(terms.mul(&[factor, slope]));
            }
        }
        let (bases, wholes): (Vec<_>, Vec<_>) = operands.iter().map(|f| (f.base, f.whole)).unzip();
        Ok(Form {
            base: terms.rebuild(term, &bases),
            slopes: summands.into_iter().map(|(d, parts)| (d, terms.add(&parts))).collect(),
            whole: terms.rebuild(term, &wholes),
        })
    }

    /// For each operand, the factor by which its change enters that of the term.
    fn factors(&mut self, term: Term, operands: &[Form]) -> Option<Vec<Term>> {
        let Form { base: u0, whole: u, .. } = operands[0];
        let terms = &mut self.algebra.terms;
        Some(match terms.node(term) {
            Node::Add(_) => vec![terms.number(1); operands.len()],
            Node::Neg(_) => vec![terms.number(-1)],
            Node::Mul(_) => {
                let others = |k: usize| {
                    let before = operands[..k].iter().map(|form| form.base);
                    before
                        .chain(operands[k + 1..].iter().map(|form| form.whole))
                        .collect::<Vec<_>>()
                };
                (0..operands.len()).map(|k| terms.mul(&others(k))).collect()
            }
            Node::Power(_, n @ 1..=MAX_POWER) => {
                let product = |k| {
                    let powers = [terms.power(u, k), terms.power(u0, n - 1 - k)];
                    terms.mul(&powers)
                };
                let products: Vec<Term> = (0..n).map(product).collect();
                vec![terms.add(&products)]
            }
            Node::Div(..) => {
                let Form { base: v0, whole: v, .. } = operands[1];
                let (one, quotient) = (terms.number(1), terms.div(u0, v0));
                let negated = terms.neg(quotient);
                let factors = vec![terms.div(one, v), terms.div(negated, v)];
                let is_nonzero = self.algebra.range(v0).mig() > 0.0;
                is_nonzero.then_some(factors)?
            }
            Node::Unary(function, _) => vec![self.mean_slope(function, &operands[0])?],
            _ => return None,
        })
    }

    fn mean_slope(&mut self, function: UnaryFunction, argument: &Form) -> Option<Term> {
        let Form { base: from, whole: to, .. } = *argument;
        let (f, between) =
            (unary_function(function), self.algebra.range(from).hull(self.algebra.range(to)));
        let slope = f.derivatives(between, f.apply(between))?.0;
        if !(f.continuity(between).is_continuous() && slope.is_bounded()) {
            return None;
        }
        let terms = &mut self.algebra.terms;
        let variable = terms.declare("!theta", Sort::Real);
        let (share, one) = (terms.variable(variable), terms.number(1));
        self.bounds.extend([
            (share, Relation::GreaterEqual),
            (terms.sub(share, one), Relation::LessEqual),
        ]);
        let applied = terms.unary(function, share);
        let derivative = terms.derivative(applied, variable)?;
        let changes: Vec<Term> =
            argument.slopes.iter().map(|(&d, &s)| terms.mul(&[d, s])).collect();
        let change = terms.add(&changes);
        let step = terms.mul(&[share, change]);
        let point = terms.add(&[from, step]);
        Some(terms.substitute(derivative, |_| Some(point)))
    }

    /// The first-order form if its base is a number, and otherwise the whole term.
    fn close(&mut self, form: &Form, budget: &Budget) -> Result<Term, Exhausted> {
        if form.slopes.is_empty() {
            return Ok(form.whole);
        }
        let base = attempt(CANCELLATION_WORK, budget, |b| self.algebra.simplify(form.base, b))?;
        let terms = &mut self.algebra.terms;
        let is_plain = terms.as_number(form.base).is_some() && form.slopes.len() == 1;
        let Some(base) = base.filter(|&base| terms.as_number(base).is_some() && !is_plain) else {
            return Ok(form.whole);
        };
        let mut summands: Vec<Term> =
            form.slopes.iter().map(|(&d, &slope)| terms.mul(&[d, slope])).collect();
        summands.push(base);
        Ok(terms.add(&summands))
    }
}
