//! The question that a certificate must answer. It comes from the problem, never the certificate.

use boxwood_expr::{Division, Term, Terms, View};
use boxwood_num::{Rational, Relation};
use num_rational::BigRational;
use num_traits::{One, Signed};

use crate::algebra::is_less;

/// One check of a problem, with the settings that give it its meaning.
#[derive(Clone, Debug)]
pub struct Statement {
    pub(crate) terms: Terms,
    pub(crate) assertions: Vec<Term>,
    /// The term, and how a better value compares with a worse.
    pub(crate) objective: Option<(Term, Relation)>,
    /// The plain, the relative and the absolute gap, where they were given.
    gaps: [Option<Rational>; 3],
    pub(crate) precision: Option<Rational>,
    pub(crate) division: Division,
    pub(crate) is_linearization: bool,
}

impl Statement {
    /// Whether these formulas can all be true, with SMT-LIB's division.
    ///
    /// # Panics
    /// Its use may panic if a term given here or later is not one of `terms`.
    pub fn new(terms: Terms, assertions: &[Term]) -> Self {
        Self {
            terms,
            assertions: assertions.to_vec(),
            objective: None,
            gaps: Default::default(),
            precision: None,
            division: Division::Unspecified,
            is_linearization: false,
        }
    }

    /// Asks for the least value of a term too. A model alone is then no answer.
    #[must_use]
    pub fn minimizing(mut self, objective: Term) -> Self {
        self.objective = Some((objective, Relation::Less));
        self
    }

    /// Asks for the greatest value of a term too.
    #[must_use]
    pub fn maximizing(mut self, objective: Term) -> Self {
        self.objective = Some((objective, Relation::Greater));
        self
    }

    /// Asks for a polyhedron that holds all solutions, in place of a verdict.
    #[must_use]
    pub fn linearizing(mut self) -> Self {
        self.is_linearization = true;
        self
    }

    /// Bounds of an optimum must differ by at most `gap * max(1, |b|)`, for one of them `b`. The
    /// default is 1e-6.
    #[must_use]
    pub fn with_gap(mut self, gap: Rational) -> Self {
        self.gaps[0] = Some(gap);
        self
    }

    /// Bounds of an optimum may differ by `gap` times the smaller of their magnitudes. They must meet
    /// one of the gaps that are given, so the default no longer applies.
    #[must_use]
    pub fn with_relative_gap(mut self, gap: Rational) -> Self {
        self.gaps[1] = Some(gap);
        self
    }

    /// Bounds of an optimum may differ by `gap`, likewise.
    #[must_use]
    pub fn with_absolute_gap(mut self, gap: Rational) -> Self {
        self.gaps[2] = Some(gap);
        self
    }

    /// How far apart two bounds may be.
    #[doc(hidden)]
    pub fn allowed_width(&self, a: &BigRational, b: &BigRational) -> BigRational {
        let greater = |a, b| if is_less(&a, &b) { b } else { a };
        let (small, large) = (-greater(-a.abs(), -b.abs()), greater(a.abs(), b.abs()));
        let scales = [greater(large, BigRational::one()), small, BigRational::one()];
        let default = [Some(Rational::ratio(1, 1_000_000)), None, None];
        let gaps = if self.gaps.iter().all(Option::is_none) { &default } else { &self.gaps };
        let widths =
            gaps.iter().zip(scales).flat_map(|(gap, x)| Some(BigRational::from(gap.as_ref()?) * x));
        widths.reduce(greater).unwrap_or_default()
    }

    /// Accepts a model of the assertions with each comparison loosened by `delta`.
    #[must_use]
    pub fn with_precision(mut self, delta: Rational) -> Self {
        self.precision = Some(delta);
        self
    }

    /// Sets the meaning of division by zero.
    #[must_use]
    pub fn with_division(mut self, division: Division) -> Self {
        self.division = division;
        self
    }

    /// Reads each equation `a = b` as `-tolerance <= a - b <= tolerance`.
    #[must_use]
    pub fn with_equality_tolerance(mut self, tolerance: &Rational) -> Self {
        if tolerance.is_positive() {
            self.assertions = self.terms.rewrite(&self.assertions, |terms, term| {
                let View::Compare(Relation::Equal, a, b) = terms.view(term) else { return term };
                let difference = terms.sub(a, b);
                let sides = [
                    (Relation::GreaterEqual, -tolerance),
                    (Relation::LessEqual, tolerance.clone()),
                ];
                let bounds = sides.map(|(relation, end)| {
                    let end = terms.number(end);
                    terms.compare(relation, difference, end)
                });
                terms.and(&bounds)
            });
        }
        self
    }

    /// The arena of the terms.
    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    /// The formulas, with any tolerance applied.
    pub fn assertions(&self) -> &[Term] {
        &self.assertions
    }

    /// The objective, and how a better value compares with a worse: `<` for a minimum.
    #[doc(hidden)]
    pub fn objective(&self) -> Option<(Term, Relation)> {
        self.objective
    }

    /// The meaning of division by zero.
    pub fn division(&self) -> Division {
        self.division
    }
}
