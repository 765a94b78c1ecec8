//! What the negation of a clause says about formulas, in Kleene's logic.

use std::collections::HashMap;

use boxwood_expr::{Sort, Term, Terms, View};
use boxwood_num::Relation;

use crate::algebra::Signs;

/// The truth values that a formula may have: a subset of false, undefined and true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Values([bool; 3]);

impl Values {
    const TRUE: Self = Self([false, false, true]);
    const UNDEFINED: Self = Self([false, true, false]);
    const NONE: Self = Self([false; 3]);

    /// With every value that is greater than one of these, in the order false, undefined, true.
    pub(super) fn or_above(self) -> Self {
        Self([0, 1, 2].map(|value| self.0[..=value].contains(&true)))
    }

    pub(super) fn or_below(self) -> Self {
        self.negated().or_above().negated()
    }

    fn negated(self) -> Self {
        Self([self.0[2], self.0[1], self.0[0]])
    }

    fn meet(self, other: Self) -> Self {
        Self([0, 1, 2].map(|value| self.0[value] && other.0[value]))
    }

    /// In the order false, undefined, true, a conjunction is the least of its operands.
    fn and(self, other: Self) -> Self {
        let least = |a: Self, b: Self, value: usize| a.0[value] && b.0[value..].contains(&true);
        Self([0, 1, 2].map(|value| least(self, other, value) || least(other, self, value)))
    }

    fn choose(self, then: Self, otherwise: Self) -> Self {
        let branches = [otherwise, Self::UNDEFINED, then];
        Self([0, 1, 2].map(|value| (0..3).any(|taken| self.0[taken] && branches[taken].0[value])))
    }
}

#[derive(Debug, Default)]
pub(super) struct Knowledge(HashMap<Term, Values>);

/// One of a formula and its negation, the same for both, and whether it is the negation.
fn representative(terms: &mut Terms, formula: Term) -> (Term, bool) {
    let is_negation = match terms.view(formula) {
        View::Not(_) | View::Boolean(false) => true,
        View::Compare(relation, ..) => {
            matches!(relation, Relation::LessEqual | Relation::NotEqual | Relation::GreaterEqual)
        }
        _ => false,
    };
    (if is_negation { terms.not(formula) } else { formula }, is_negation)
}

impl Knowledge {
    pub(super) fn values(&self, terms: &mut Terms, formula: Term) -> Values {
        let (key, is_negation) = representative(terms, formula);
        let values = self.0.get(&key).copied().unwrap_or(match terms.view(key) {
            View::Boolean(_) => Values::TRUE,
            _ => Values([true, terms.may_be_undefined(key), true]),
        });
        if is_negation { values.negated() } else { values }
    }

    /// Takes a formula to be true, or to be false or undefined.
    pub(super) fn suppose(&mut self, terms: &mut Terms, formula: Term, holds: bool) {
        self.restrict(terms, formula, Values([!holds, !holds, holds]));
    }

    /// Keeps only the values of a formula that those of its operands allow.
    pub(super) fn apply_connective(&mut self, terms: &mut Terms, formula: Term) {
        let (formula, _) = representative(terms, formula);
        if matches!(terms.view(formula), View::And(_) | View::Or(_) | View::Iff(..) | View::Ite(..))
        {
            let operands = terms.children(formula).to_vec();
            let operands: Vec<Values> =
                operands.into_iter().map(|t| self.values(terms, t)).collect();
            let values = match terms.view(formula) {
                View::And(_) => operands.into_iter().fold(Values::TRUE, Values::and),
                View::Or(_) => operands
                    .into_iter()
                    .map(Values::negated)
                    .fold(Values::TRUE, Values::and)
                    .negated(),
                View::Iff(..) => operands[0].choose(operands[1], operands[1].negated()),
                _ => operands[0].choose(operands[1], operands[2]),
            };
            self.restrict(terms, formula, values);
        }
    }

    pub(super) fn is_contradictory(&self) -> bool {
        self.0.values().any(|&values| values == Values::NONE)
    }

    pub(super) fn is_defined(&self, terms: &mut Terms, formula: Term) -> bool {
        !self.values(terms, formula).0[1]
    }

    /// Whether a term is known to be defined, which for a number is to be equal to itself.
    pub(super) fn has_value(&self, terms: &mut Terms, term: Term) -> bool {
        let is_formula = terms.sort_of(term) == Sort::Bool;
        let formula = if is_formula { term } else { terms.compare(Relation::Equal, term, term) };
        self.is_defined(terms, formula)
    }

    /// For a comparison, its sides and the signs that their difference may have if it is defined.
    pub(super) fn comparison(
        &self,
        terms: &mut Terms,
        formula: Term,
    ) -> Option<(Term, Term, Signs)> {
        let Values([may_fail, _, may_hold]) = self.values(terms, formula);
        let View::Compare(relation, a, b) = terms.view(formula) else { return None };
        let signs = |possible: bool, relation: Relation| {
            if possible { relation.into() } else { Signs::NONE }
        };
        Some((a, b, signs(may_hold, relation) | signs(may_fail, relation.negated())))
    }

    pub(super) fn restrict(&mut self, terms: &mut Terms, formula: Term, allowed: Values) {
        let values = self.values(terms, formula).meet(allowed);
        let (key, is_negation) = representative(terms, formula);
        self.0.insert(key, if is_negation { values.negated() } else { values });
    }
}
