//! From polynomial formulas without quantifiers back to terms, and to the solver for those.

use boxwood_budget::Exhausted;
use boxwood_cad::Algebraic;
use boxwood_cad::internal::Id;
use boxwood_expr::{Rational, Sort, Term, Terms, Var};
use boxwood_num::Sign;
use boxwood_smt::{Model, Value};
use rustc_hash::FxHashMap;

use super::formula::{Formula, Formulas, Kind};
use super::signs::Signs;
use crate::session::{Ground, Session};

impl Formulas<'_> {
    pub(crate) fn raise(&mut self, terms: &mut Terms, root: Formula) -> Term {
        let mut order = self.reachable(root, false);
        order.sort_unstable();
        let mut images: FxHashMap<Formula, Term> = FxHashMap::default();
        for formula in order {
            let image = match self.kind(formula) {
                Kind::Atom(id, signs) => self.comparison(terms, id, signs),
                Kind::Junction { all, parts } => {
                    let parts: Vec<_> = parts.iter().map(|part| images[part]).collect();
                    if all { terms.and(&parts) } else { terms.or(&parts) }
                }
                Kind::Quantifier { .. } => unreachable!("the quantifiers are gone"),
            };
            images.insert(formula, image);
        }
        images[&root]
    }

    /// The comparison as people write it: `b^2 >= 4ac`, or `a > -2`.
    fn comparison(&mut self, terms: &mut Terms, id: Id, signs: Signs) -> Term {
        let polynomial = self.polynomial(id).clone();
        self.budget.record(40 * self.weight(id));
        let mut sides = [Vec::new(), Vec::new()];
        for (monomial, coefficient) in polynomial.terms() {
            let mut factors = vec![terms.number(coefficient.abs())];
            for &(var, exponent) in monomial.powers() {
                let base = self.meaning(terms, var);
                if terms.sort_of(base) == Sort::Bool {
                    // Such a variable is alone in its atoms, and 1 and -1 stand for all its values.
                    return match (signs.contains(Sign::Positive), signs.contains(Sign::Negative)) {
                        (true, false) => base,
                        (false, true) => terms.not(base),
                        (both, _) => terms.boolean(both),
                    };
                }
                factors.push(terms.power(base, exponent));
            }
            sides[usize::from(coefficient.is_negative())].push(terms.mul(&factors));
        }
        let constant = polynomial.constant_term();
        if sides[1].is_empty() && constant.is_positive() {
            sides[0].pop();
            sides[1].push(terms.number(-constant));
        }
        let [left, right] = sides.map(|side| terms.add(&side));
        terms.compare(signs.relation(), left, right)
    }

    fn meaning(&mut self, terms: &mut Terms, var: Var) -> Term {
        *self.meanings[var.index()].get_or_insert_with(|| {
            let fresh = terms.declare("witness", Sort::Real);
            terms.variable(fresh)
        })
    }

    /// The variable of the caller that `var` stands for, if it stands for one.
    pub(super) fn original(&self, terms: &Terms, var: Var) -> Option<Var> {
        terms.as_variable(self.meanings[var.index()]?)
    }

    /// Decides a formula without quantifiers. Running out of work is an error.
    pub(super) fn check(
        &mut self,
        session: &mut Session,
        formulas: &[Formula],
    ) -> Result<Ground, Exhausted> {
        let terms: Vec<_> = formulas.iter().map(|&f| self.raise(&mut session.terms, f)).collect();
        match session.check(&terms, u64::MAX)? {
            Ground::OutOfWork => Err(Exhausted::Work),
            answer => Ok(answer),
        }
    }

    /// The value of `var` in a model of raised formulas, if it is exact.
    pub(super) fn value(&self, terms: &Terms, model: &Model, var: Var) -> Option<Algebraic> {
        if self.meanings[var.index()].is_none() {
            return Some(Algebraic::default());
        }
        match model.value(terms, self.original(terms, var)?) {
            Value::Boolean(value) => Some(if value { 1 } else { -1 }.into()),
            Value::Number(number) => Some(number),
            _ => None,
        }
    }

    /// The model in which the caller's real and Boolean variables have these values.
    pub(super) fn model(&self, session: &Session, values: Vec<(Var, Algebraic)>) -> Model {
        let values = values.into_iter().filter_map(|(var, value)| {
            let var = self.original(&session.terms, var)?;
            Some(match session.terms.sort(var) {
                Sort::Bool => (var, Value::Boolean(value > Rational::zero().into())),
                _ => (var, value.into()),
            })
        });
        Model::from_values(values, session.options.division)
    }
}
