//! The condition under which a term has a value.
//!
//! A lemma about a term that is undefined would itself be undefined, and so exclude real models. Each
//! lemma is therefore guarded by this condition, which is always true or false.

use boxwood_expr::{BinaryFunction, Division, Relation, Term, Terms, UnaryFunction, View};
use rustc_hash::FxHashMap;

pub(super) struct Definedness {
    division: Division,
    conditions: FxHashMap<Term, Term>,
}

impl Definedness {
    pub(super) fn new(division: Division) -> Self {
        Self { division, conditions: FxHashMap::default() }
    }

    /// A formula that is true where `term` has a value and false elsewhere. If the term has a
    /// quantifier, it may also be false where the term has a value.
    pub(super) fn of(&mut self, terms: &mut Terms, term: Term) -> Term {
        let is_new = |term| terms.may_be_undefined(term) && !self.conditions.contains_key(&term);
        for term in terms.reachable_through(&[term], is_new) {
            if !self.conditions.contains_key(&term) {
                let condition = self.derive(terms, term);
                self.conditions.insert(term, condition);
            }
        }
        self.conditions[&term]
    }

    pub(super) fn of_all(&mut self, terms: &mut Terms, list: &[Term]) -> Term {
        let conditions: Vec<Term> = list.iter().map(|&term| self.of(terms, term)).collect();
        terms.and(&conditions)
    }

    pub(super) fn is_total(&mut self, terms: &mut Terms, term: Term) -> bool {
        let condition = self.of(terms, term);
        terms.as_boolean(condition) == Some(true)
    }

    fn derive(&self, terms: &mut Terms, term: Term) -> Term {
        if !terms.may_be_undefined(term) {
            return terms.boolean(true);
        }
        let children = terms.children(term).to_vec();
        let mut parts: Vec<Term> = children.iter().map(|child| self.conditions[child]).collect();
        match terms.view(term) {
            view @ (View::And(_) | View::Or(_)) => {
                // One operand that is false, or for a disjunction true, gives the whole a value.
                let is_conjunction = matches!(view, View::And(_));
                let mut cases = vec![terms.and(&parts)];
                for (&child, &is_defined) in children.iter().zip(&parts) {
                    let decides = if is_conjunction { terms.not(child) } else { child };
                    cases.push(terms.and(&[is_defined, decides]));
                }
                terms.or(&cases)
            }
            View::Ite(condition, ..) => {
                let same = parts[1] == parts[2];
                let branch = if same { parts[1] } else { terms.ite(condition, parts[1], parts[2]) };
                terms.and(&[parts[0], branch])
            }
            View::Forall(vars, _) | View::Exists(vars, _) => {
                let vars = vars.to_vec();
                terms.forall(&vars, parts[0])
            }
            _ => {
                parts.push(self.own_condition(terms, term));
                terms.and(&parts)
            }
        }
    }

    /// What the top of a term asks of operands that have values.
    fn own_condition(&self, terms: &mut Terms, term: Term) -> Term {
        use Relation::*;
        let zero = terms.number(0);
        match terms.view(term) {
            View::Div(_, b) if self.division == Division::Undefined => {
                terms.compare(NotEqual, b, zero)
            }
            View::Unary(UnaryFunction::Sqrt, x) => terms.compare(GreaterEqual, x, zero),
            View::Unary(UnaryFunction::Log, x) => terms.compare(Greater, x, zero),
            View::Unary(UnaryFunction::Tan, x) => {
                let cosine = terms.unary(UnaryFunction::Cos, x);
                terms.compare(NotEqual, cosine, zero)
            }
            View::Unary(UnaryFunction::Asin | UnaryFunction::Acos, x) => {
                let (magnitude, one) = (terms.unary(UnaryFunction::Abs, x), terms.number(1));
                terms.compare(LessEqual, magnitude, one)
            }
            View::Binary(BinaryFunction::Atan2, y, x) => {
                let off_axes = [y, x].map(|side| terms.compare(NotEqual, side, zero));
                terms.or(&off_axes)
            }
            View::Binary(BinaryFunction::Pow, a, b) => {
                let floor = terms.unary(UnaryFunction::Floor, b);
                let at_zero = [terms.compare(Equal, a, zero), terms.compare(GreaterEqual, b, zero)];
                let below = [terms.compare(Less, a, zero), terms.compare(Equal, floor, b)];
                let cases =
                    [terms.compare(Greater, a, zero), terms.and(&at_zero), terms.and(&below)];
                terms.or(&cases)
            }
            _ => terms.boolean(true),
        }
    }
}
