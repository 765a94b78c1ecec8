//! The linear abstraction of atoms: each monomial is a variable of the simplex, and atoms that
//! differ only in scale and constant are bounds on one row.

use boxwood_expr::Constraint;
use boxwood_num::{Integer, Rational, Relation, Sign};
use boxwood_poly::Monomial;
use boxwood_simplex::{Bound, Side, Simplex, Variable};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::Problem;
use crate::sat::Literal;

/// `variable ~ threshold`, for the positive literal.
#[derive(Clone, Debug)]
pub(super) struct LinearAtom {
    pub(super) variable: Variable,
    pub(super) relation: Relation,
    pub(super) threshold: Rational,
    pub(super) estimate: f64,
    /// Whether the variable takes only whole values.
    is_whole: bool,
}

impl LinearAtom {
    pub(super) fn relation_of(&self, literal: Literal) -> Relation {
        if literal.is_positive() { self.relation } else { self.relation.negated() }
    }

    /// The bound that a literal of this atom puts on one side.
    pub(super) fn bound(&self, literal: Literal, side: Side) -> Option<Bound> {
        let relation = self.relation_of(literal);
        let beyond = if side == Side::Lower { Sign::Negative } else { Sign::Positive };
        if relation.holds(beyond) {
            return None;
        }
        let (threshold, strict) = (&self.threshold, relation.is_strict());
        if !self.is_whole {
            return Some(Bound::new(threshold.clone(), strict));
        }
        Some(Bound::weak(Rational::from(match (side, strict) {
            (Side::Lower, true) => threshold.floor() + Integer::one(),
            (Side::Lower, false) => threshold.ceil(),
            (Side::Upper, true) => threshold.ceil() - Integer::one(),
            (Side::Upper, false) => threshold.floor(),
        })))
    }

    /// Whether an estimate of a whole variable lies in the gap between the atom and its negation.
    pub(super) fn straddles(&self, estimate: f64) -> bool {
        let offset = estimate - self.estimate;
        let inward = if self.relation == Relation::Less { -offset } else { offset };
        self.is_whole && self.relation != Relation::Equal && 0.0 < inward && inward < 1.0
    }

    /// The atom's truth, if a bound on its variable settles it.
    pub(super) fn truth_under(&self, side: Side, bound: &Bound) -> Option<bool> {
        let inward = if side == Side::Lower { Sign::Positive } else { Sign::Negative };
        let position = Sign::from(bound.value().cmp(&self.threshold));
        let truth = self.relation.holds(inward);
        let is_settled = position == inward
            || (position == Sign::Zero
                && (bound.is_strict() || self.relation.holds(Sign::Zero) == truth));
        is_settled.then_some(truth)
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Abstraction {
    pub(super) columns: IndexMap<Monomial, Variable, FxBuildHasher>,
    rows: FxHashMap<Vec<(Variable, Rational)>, Variable>,
}

impl Abstraction {
    /// The constraint must be in normal form.
    pub(super) fn atom(
        &mut self,
        constraint: &Constraint,
        problem: &Problem,
        simplex: &mut Simplex,
    ) -> LinearAtom {
        let polynomial = constraint.polynomial();
        let terms = polynomial.terms().iter().filter(|(monomial, _)| !monomial.is_one());
        let scale =
            Rational::from(terms.clone().fold(Integer::zero(), |g, (_, c)| g.gcd(c.numerator())));
        let is_whole =
            terms.clone().flat_map(|(m, _)| m.variables()).all(|v| problem.is_integer(v));
        let row: Vec<_> =
            terms.map(|(monomial, c)| (self.column(monomial, simplex), c / &scale)).collect();
        let variable = match row[..] {
            [(column, _)] => column,
            _ => *self.rows.entry(row).or_insert_with_key(|row| simplex.add_row(row)),
        };
        let threshold = -polynomial.constant_term() / scale;
        LinearAtom {
            variable,
            relation: constraint.relation(),
            estimate: threshold.to_f64(),
            threshold,
            is_whole,
        }
    }

    fn column(&mut self, monomial: &Monomial, simplex: &mut Simplex) -> Variable {
        if let Some(&column) = self.columns.get(monomial) {
            return column;
        }
        for variable in monomial.variables() {
            self.columns.entry(Monomial::var(variable)).or_insert_with(|| simplex.add_variable());
        }
        *self.columns.entry(monomial.clone()).or_insert_with(|| simplex.add_variable())
    }
}
