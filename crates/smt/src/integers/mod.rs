//! Branches, which make the searches over the reals respect integer variables.
//!
//! A *form* is a polynomial with whole coefficients in integer variables, so its value is whole.
//! For any whole `k`, the branch `form <= k or form >= k + 1` therefore loses no solution. Only
//! that much matters for soundness; the choice of the form decides whether branching ends.

mod lattice;

use boxwood_num::{Integer, Rational, Relation};
use boxwood_poly::{Polynomial, Var};
pub(crate) use lattice::{Advice, advise};

use crate::sat::Literal;
use crate::{Problem, Value};

/// Branches before a search gives up. Without bounds there may be no end to them.
pub(crate) const MAX_BRANCHES: u64 = 20_000;
/// Sums and differences are tried among at most this many variables.
const MAX_PAIRED_VARIABLES: usize = 16;
/// An estimate that is nearer than this to a whole number is taken for one.
const WHOLE_TOLERANCE: f64 = 1e-6;

/// `form <= below or form >= below + 1`.
#[derive(Clone, Debug)]
pub(crate) struct Branch {
    form: Polynomial,
    below: Integer,
}

impl Branch {
    /// The branch that excludes a form's value, unless that is whole.
    pub(crate) fn around(form: Polynomial, value: &Rational) -> Option<Self> {
        (!value.is_integer()).then(|| Self { form, below: value.floor() })
    }

    /// The branch that excludes an integer variable's value, unless that is whole.
    pub(crate) fn on(variable: Var, value: &Value) -> Option<Self> {
        let below = (!value.is_whole()).then(|| value.floor())??;
        Some(Self { form: variable.into(), below })
    }

    /// A branch on some variable. `turn` rotates the choice, so that none is passed over for ever.
    pub(crate) fn on_variable(
        problem: &Problem,
        values: &[(Var, Value)],
        turn: u64,
    ) -> Option<Self> {
        let fractional: Vec<_> = values
            .iter()
            .filter(|(v, value)| problem.is_integer(*v) && !value.is_whole())
            .collect();
        let (variable, value) = fractional[turn.checked_rem(fractional.len() as u64)? as usize];
        Self::on(*variable, value)
    }

    /// A branch on a form whose value lies strictly between -1 and 1: the polynomial of a literal,
    /// or the sum or difference of two variables. Real solutions often run off to infinity inside
    /// such a gap, as those of `n^2 < k^2 < (n + 1)^2` do, and branches on variables never end.
    pub(crate) fn in_gap(
        problem: &Problem,
        literals: &[Literal],
        values: &[(Var, Value)],
    ) -> Option<Self> {
        let mut point = vec![0.0; problem.variable_count()];
        for (variable, value) in values {
            *point.get_mut(variable.index())? = value.enclosure()?.mid();
        }
        let asserted = literals.iter().filter_map(|&literal| problem.atoms.comparison(literal));
        let strict =
            asserted.filter(|(p, relation)| relation.is_strict() && problem.is_over_integers(p));
        let integers = values.iter().map(|value| value.0).filter(|&v| problem.is_integer(v));
        let integers: Vec<_> = integers.take(MAX_PAIRED_VARIABLES).map(Polynomial::var).collect();
        let pairs = (0..integers.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
        let pairs =
            pairs.flat_map(|(i, j)| [&integers[i] - &integers[j], &integers[i] + &integers[j]]);
        strict.map(|(polynomial, _)| polynomial.clone()).chain(pairs).find_map(|form| {
            let value = form.evaluate_f64(|variable| point[variable.index()]);
            let below = Integer::from(if value < 0.0 { -1 } else { 0 });
            (WHOLE_TOLERANCE..1.0 - WHOLE_TOLERANCE)
                .contains(&value.abs())
                .then_some(Self { form, below })
        })
    }

    /// The two sides, as comparisons with zero. The one that is nearer to zero comes first.
    pub(crate) fn sides(&self) -> [(Polynomial, Relation); 2] {
        let less = |threshold: Integer| &self.form - Polynomial::constant(threshold.into());
        let down = (less(self.below.clone()), Relation::LessEqual);
        let up = (less(&self.below + Integer::one()), Relation::GreaterEqual);
        if self.below.is_negative() { [up, down] } else { [down, up] }
    }

    /// The literals of the [`sides`](Self::sides).
    pub(crate) fn clause(&self, problem: &mut Problem) -> [Literal; 2] {
        self.sides().map(|(polynomial, relation)| problem.atoms.polynomial(&polynomial, relation))
    }
}
