//! Splitting formulas into cases.
//!
//! Each subterm that is not a polynomial gets an auxiliary variable, which stands for its value wherever
//! it has one. A comparison is true or false only where its sides are defined, so a case that takes a
//! comparison may also take the definitions of the subterms that it needs. Those of an `ite` include
//! only the chosen branch.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{BinaryFunction, Expander, Sort, Term, Terms, UnaryFunction, Var, View};
use boxwood_handelman::{Constraint, Polynomial};
use boxwood_num::{Rational, Relation};
use rustc_hash::{FxHashMap, FxHashSet};

use super::EXPANSION_WORK;
use super::cases::{Case, Encloser};

/// More cases than this are joined into one.
const MAX_CASES: usize = 16;
/// A conjunct that is nested more deeply is left out.
const MAX_DEPTH: usize = 200;
/// The greatest numerator and denominator of an exponent that is read.
const MAX_EXPONENT: u32 = 12;

type Cases = Result<Vec<Case>, Exhausted>;

pub(super) struct Reader<'a> {
    terms: &'a Terms,
    pub(super) encloser: Encloser<'a>,
    budget: &'a Budget,
    expander: Expander,
    auxiliaries: FxHashMap<Term, Var>,
    /// The auxiliary variables of the conjunct being read, which a join must keep.
    live: FxHashSet<Var>,
    is_whole: bool,
    depth: usize,
}

impl<'a> Reader<'a> {
    pub(super) fn new(terms: &'a Terms, encloser: Encloser<'a>) -> Self {
        let (budget, (expander, auxiliaries, live)) = (encloser.budget, Default::default());
        Self { terms, encloser, budget, expander, auxiliaries, live, is_whole: true, depth: 0 }
    }

    /// The formula as one polynomial constraint, if it is one.
    pub(super) fn plain(&mut self, formula: Term) -> Option<Constraint> {
        if self.terms.as_boolean(formula) == Some(false) {
            return Some(Constraint::positive(Polynomial::zero()));
        }
        let found = self.expander.constraint(self.terms, formula, self.budget).ok()??;
        Constraint::from_relation(found.polynomial().clone(), found.relation())
    }

    /// The cases in which `formula` is true too, and whether all of it was read.
    pub(super) fn conjunct(
        &mut self,
        cases: Vec<Case>,
        formula: Term,
    ) -> Result<(Vec<Case>, bool), Exhausted> {
        (self.is_whole, self.depth) = (true, 0);
        self.live.clear();
        Ok((self.guard(cases, formula, true)?, self.is_whole))
    }

    /// Runs `step` one level deeper, and joins its cases if they are too many.
    fn nested(&mut self, step: impl FnOnce(&mut Self) -> Cases) -> Cases {
        self.budget.spend(100)?;
        if self.depth == MAX_DEPTH {
            return Err(Exhausted::Work);
        }
        self.depth += 1;
        let cases = step(self)?;
        self.depth -= 1;
        Ok(self.fewer(cases))
    }

    fn fewer(&mut self, cases: Vec<Case>) -> Vec<Case> {
        if cases.len() <= MAX_CASES {
            return cases;
        }
        let (declared, live) = (self.terms.variable_count(), &self.live);
        vec![self.encloser.merge(&cases, &|v| v.index() < declared || live.contains(&v))]
    }

    /// The cases in which `formula` has the truth value `value`.
    fn guard(&mut self, cases: Vec<Case>, formula: Term, value: bool) -> Cases {
        if cases.is_empty() {
            return Ok(cases);
        }
        let terms = self.terms;
        self.nested(|this| match terms.view(formula) {
            View::Boolean(constant) => Ok(if constant == value { cases } else { Vec::new() }),
            View::Variable(variable) => {
                Ok(cases.into_iter().filter_map(|case| case.with_truth(variable, value)).collect())
            }
            View::Not(inner) => this.guard(cases, inner, !value),
            view @ (View::And(operands) | View::Or(operands)) => {
                if matches!(view, View::And(_)) == value {
                    return operands.iter().try_fold(cases, |c, &next| this.guard(c, next, value));
                }
                operands.iter().try_fold(Vec::new(), |mut all, &operand| {
                    all.extend(this.guard(cases.clone(), operand, value)?);
                    Ok(this.fewer(all))
                })
            }
            View::Iff(a, b) => {
                this.branch(cases, a, |this, cases, taken| this.guard(cases, b, taken == value))
            }
            View::Ite(condition, a, b) => this.branch(cases, condition, |this, cases, taken| {
                this.guard(cases, if taken { a } else { b }, value)
            }),
            View::Compare(relation, a, b) if !terms.has_uninterpreted(formula) => {
                let (cases, [a, b]) = this.values(cases, [a, b])?;
                this.require(cases, a - b, if value { relation } else { relation.negated() })
            }
            _ => {
                this.is_whole = false;
                Ok(cases)
            }
        })
    }

    /// The cases that `then` makes of those with a true condition and of those with a false one.
    fn branch(
        &mut self,
        cases: Vec<Case>,
        condition: Term,
        then: impl Fn(&mut Self, Vec<Case>, bool) -> Cases,
    ) -> Cases {
        let mut all = Vec::new();
        for taken in [true, false] {
            let side = self.guard(cases.clone(), condition, taken)?;
            all.extend(then(self, side, taken)?);
        }
        Ok(all)
    }

    /// The cases in which `polynomial relation 0` holds too, less those that plainly have no point.
    fn require(&self, cases: Vec<Case>, polynomial: Polynomial, relation: Relation) -> Cases {
        let options = match Constraint::from_relation(polynomial.clone(), relation) {
            Some(constraint) => vec![vec![constraint]],
            None => [-&polynomial, polynomial].map(|p| vec![Constraint::positive(p)]).into(),
        };
        self.choose(cases, &options)
    }

    /// Each case with each of these conjunctions.
    fn choose(&self, cases: Vec<Case>, options: &[Vec<Constraint>]) -> Cases {
        let mut all = Vec::new();
        for case in &cases {
            for option in options {
                all.extend(case.with(option, self.budget)?);
            }
        }
        Ok(all)
    }

    /// Polynomials for numeric terms, and cases that define the auxiliary variables in them.
    fn values<const N: usize>(
        &mut self,
        mut cases: Vec<Case>,
        roots: [Term; N],
    ) -> Result<(Vec<Case>, [Polynomial; N]), Exhausted> {
        let terms = self.terms;
        let is_ring = |term| {
            matches!(terms.view(term), View::Add(_) | View::Mul(_) | View::Neg(_) | View::Power(..))
        };
        for term in terms.reachable_through(&roots, is_ring) {
            self.budget.spend(10)?;
            if is_ring(term) || matches!(terms.view(term), View::Number(_) | View::Variable(_)) {
                continue;
            }
            let next = Var::new(terms.variable_count() + self.auxiliaries.len());
            let variable = *self.auxiliaries.entry(term).or_insert(next);
            if variable == next && terms.sort_of(term) == Sort::Int {
                self.encloser.integers.insert(variable);
            }
            self.live.insert(variable);
            let (known, new): (Vec<_>, Vec<_>) =
                cases.into_iter().partition(|case| case.defined.contains(&variable));
            cases = self.nested(|this| {
                let mut all = if new.is_empty() { new } else { this.define(new, term, variable)? };
                all.iter_mut().for_each(|case| case.defined.push(variable));
                all.extend(known);
                Ok(all)
            })?;
        }
        let mut values = roots.map(|_| Polynomial::zero());
        for (value, root) in values.iter_mut().zip(roots) {
            let auxiliary = |term| self.auxiliaries.get(&term).map(|&v| Polynomial::var(v));
            let found = self.budget.share(EXPANSION_WORK, |budget| {
                self.expander.expand_with(terms, root, auxiliary, budget).map(|p| p.cloned())
            });
            *value = found?.expect("every other subterm has a variable");
        }
        Ok((cases, values))
    }

    /// The cases with what is known of `variable`, the value of `term`.
    fn define(&mut self, cases: Vec<Case>, term: Term, variable: Var) -> Cases {
        let [weak, strict, zero] =
            [Constraint::non_negative, Constraint::positive, Constraint::zero];
        let (t, one) = (&Polynomial::var(variable), &Polynomial::one());
        let terms = self.terms;
        let (cases, options) = match terms.view(term) {
            View::Ite(condition, a, b) => {
                return self.branch(cases, condition, |this, cases, taken| {
                    let (cases, [value]) = this.values(cases, [if taken { a } else { b }])?;
                    this.require(cases, t - value, Relation::Equal)
                });
            }
            View::Unary(UnaryFunction::Abs, a) => {
                let (cases, [a]) = self.values(cases, [a])?;
                (cases, vec![vec![zero(t - &a), weak(a.clone())], vec![zero(t + &a), strict(-a)]])
            }
            View::Binary(kind @ (BinaryFunction::Min | BinaryFunction::Max), a, b) => {
                let (cases, [a, b]) = self.values(cases, [a, b])?;
                let lead = if kind == BinaryFunction::Max { &a - &b } else { &b - &a };
                (
                    cases,
                    vec![vec![zero(t - a), weak(lead.clone())], vec![zero(t - b), strict(-lead)]],
                )
            }
            View::Unary(UnaryFunction::Floor, a) => {
                let (cases, [a]) = self.values(cases, [a])?;
                (cases, vec![vec![weak(&a - t), strict(t + one - a)]])
            }
            // A quotient by zero may be anything. That covers its having no value, too.
            View::Div(a, b) => {
                let (cases, [a, b]) = self.values(cases, [a, b])?;
                let exact = zero(t * &b - a);
                let signed = [b.clone(), -&b].map(|b| vec![strict(b), exact.clone()]);
                (cases, signed.into_iter().chain([vec![zero(b)]]).collect())
            }
            View::Unary(UnaryFunction::Sqrt, a) => return self.power(cases, t, a, (1, 2), false),
            View::Binary(BinaryFunction::Pow, a, b)
                if let Some(exponent) = terms.as_number(b)
                    && let Some(parts) = small_parts(exponent) =>
            {
                return self.power(cases, t, a, parts, exponent.is_negative());
            }
            View::Pi => {
                let end = |digits| Polynomial::constant(Rational::ratio(digits, 1_000_000));
                (cases, vec![vec![strict(t - end(3_141_592)), strict(end(3_141_593) - t)]])
            }
            view => {
                self.is_whole = false;
                let range = match view {
                    View::Unary(
                        UnaryFunction::Sin | UnaryFunction::Cos | UnaryFunction::Tanh,
                        _,
                    ) => {
                        vec![weak(one + t), weak(one - t)]
                    }
                    View::Unary(UnaryFunction::Exp, _) => vec![strict(t.clone())],
                    _ => Vec::new(),
                };
                (cases, vec![range])
            }
        };
        self.choose(cases, &options)
    }

    /// Defines `t` as `base^(p/q)`, or as its reciprocal.
    fn power(
        &mut self,
        cases: Vec<Case>,
        t: &Polynomial,
        base: Term,
        (p, q): (u32, u32),
        is_reciprocal: bool,
    ) -> Cases {
        let (cases, [base]) = self.values(cases, [base])?;
        let (left, right) = (t.pow(q), base.try_pow(p, self.budget)?);
        let equation = if is_reciprocal { left * right - Polynomial::one() } else { left - right };
        let mut definition = vec![Constraint::zero(equation)];
        if q > 1 {
            definition.push(Constraint::non_negative(t.clone()));
            // For an even root of an odd power the equation says as much, but not to linear reasoning.
            if base.is_linear() || q % 2 == 1 {
                definition.push(Constraint::non_negative(base));
            }
        }
        self.choose(cases, &[definition])
    }
}

/// The numerator, without its sign, and the denominator.
fn small_parts(exponent: &Rational) -> Option<(u32, u32)> {
    let [p, q] = [exponent.numerator(), exponent.denominator()]
        .map(|part| u32::try_from(part.abs().to_i64()?).ok().filter(|&n| n <= MAX_EXPONENT));
    p.zip(q)
}
