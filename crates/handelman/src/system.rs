//! Constraints as a linear system, with one unknown for each monomial, whose answers are certificates.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Rational;
use boxwood_poly::{Monomial, Polynomial};
use boxwood_simplex::{Bound, Conflict, Feasibility, Optimum, Premise, Side, Simplex, Variable};

use crate::{Certificate, Constraint, IndexMap, Product};

/// The least value of a polynomial, as far as linear reasoning can tell.
pub(crate) enum Minimum {
    Empty,
    Unbounded,
    /// The certificate's sum is the polynomial minus the bound.
    Bounded(Bound, Certificate),
}

/// A constraint that the system can switch on.
struct Row {
    variable: Variable,
    /// The constraint's polynomial is `scale * variable + constant`.
    scale: Rational,
    bound: Bound,
    is_equality: bool,
    source: Product,
}

#[derive(Default)]
pub(crate) struct System {
    simplex: Simplex,
    unknowns: IndexMap<Monomial, Variable>,
    rows: Vec<Row>,
    /// Two bounds on one variable that contradict each other, and the level of the later one.
    clash: Option<(Conflict, usize)>,
}

impl System {
    /// The system of the given `facts`, by index.
    pub(crate) fn of(all: &[Constraint], facts: impl IntoIterator<Item = usize>) -> Self {
        let mut system = Self::default();
        facts.into_iter().for_each(|fact| system.add(&all[fact], Product::of(fact)));
        system
    }

    /// Imposes `constraint`, whose polynomial is the expansion of `source`.
    pub(crate) fn add(&mut self, constraint: &Constraint, source: Product) {
        let row = self.declare(constraint, source);
        self.enable(row);
    }

    /// Prepares a constraint for [`enable`](Self::enable).
    pub(crate) fn declare(&mut self, constraint: &Constraint, source: Product) -> usize {
        let (variable, scale) = match &self.terms(&constraint.polynomial)[..] {
            [single] => single.clone(),
            terms => (self.simplex.add_row(terms), Rational::one()),
        };
        let limit = -constraint.polynomial.constant_term() / &scale;
        let bound = Bound::new(limit, constraint.relation.is_strict());
        self.rows.push(Row {
            variable,
            scale,
            bound,
            is_equality: constraint.is_equality(),
            source,
        });
        self.rows.len() - 1
    }

    pub(crate) fn enable(&mut self, index: usize) {
        let row = &self.rows[index];
        let side = if row.scale.is_negative() { Side::Upper } else { Side::Lower };
        for side in [side, side.opposite()].into_iter().take(1 + usize::from(row.is_equality)) {
            let asserted =
                self.simplex.assert_bound(row.variable, side, row.bound.clone(), index as u32);
            if let Err(conflict) = asserted {
                self.clash.get_or_insert((conflict, self.simplex.level()));
            }
        }
    }

    /// Runs `task`, then switches off the constraints that it enabled.
    pub(crate) fn scoped<T>(&mut self, task: impl FnOnce(&mut Self) -> T) -> T {
        self.simplex.push();
        let result = task(self);
        self.simplex.pop(1);
        self.clash.take_if(|(_, level)| *level > self.simplex.level());
        result
    }

    /// A certificate whose sum is a contradiction, if the system has no solution.
    pub(crate) fn refutation(&mut self, budget: &Budget) -> Result<Option<Certificate>, Exhausted> {
        if let Some((conflict, _)) = &self.clash {
            return Ok(Some(self.certificate(conflict.premises())));
        }
        Ok(match self.simplex.check(budget)? {
            Feasibility::Feasible => None,
            Feasibility::Infeasible(conflict) => Some(self.certificate(conflict.premises())),
        })
    }

    pub(crate) fn implies(
        &mut self,
        constraint: &Constraint,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        for opposite in constraint.complement() {
            let refutation = self.scoped(|system| {
                system.add(&opposite, Product::default());
                system.refutation(budget)
            });
            if refutation?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub(crate) fn minimum(
        &mut self,
        polynomial: &Polynomial,
        budget: &Budget,
    ) -> Result<Minimum, Exhausted> {
        if self.clash.is_some() {
            return Ok(Minimum::Empty);
        }
        let objective = self.terms(&-polynomial);
        Ok(match self.simplex.maximize(&objective, budget)? {
            Optimum::Infeasible(_) => Minimum::Empty,
            Optimum::Unbounded => Minimum::Unbounded,
            Optimum::Bounded { bound, premises, .. } => {
                let least = polynomial.constant_term() - bound.value();
                Minimum::Bounded(Bound::new(least, bound.is_strict()), self.certificate(&premises))
            }
        })
    }

    /// A certificate whose sum is `form`, if that is non-negative, or else one of a contradiction, if
    /// the system has no solution.
    pub(crate) fn farkas(
        &mut self,
        form: &Polynomial,
        budget: &Budget,
    ) -> Result<Option<Certificate>, Exhausted> {
        Ok(match self.minimum(form, budget)? {
            Minimum::Empty => self.refutation(budget)?,
            Minimum::Bounded(least, sum) if !least.value().is_negative() => {
                Some(sum.plus(least.value().clone(), Product::default()))
            }
            _ => None,
        })
    }

    fn terms(&mut self, polynomial: &Polynomial) -> Vec<(Variable, Rational)> {
        let term = |(monomial, coefficient): &(Monomial, Rational)| {
            let unknown = self.unknowns.entry(monomial.clone());
            (*unknown.or_insert_with(|| self.simplex.add_variable()), coefficient.clone())
        };
        polynomial.terms().iter().filter(|(monomial, _)| !monomial.is_one()).map(term).collect()
    }

    fn certificate(&self, premises: &[Premise]) -> Certificate {
        let term = |premise: &Premise| {
            let row = &self.rows[premise.reason() as usize];
            let weight = premise.multiplier() / &row.scale;
            (if premise.side() == Side::Lower { weight } else { -weight }, row.source.clone())
        };
        premises.iter().map(term).collect()
    }
}
