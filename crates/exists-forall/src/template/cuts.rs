//! Benders' decomposition, for when the search for multipliers is one large linear program.
//!
//! A master program proposes values of the unknowns. Each implication has a small program of its
//! own, which asks whether its conclusion at those values is a combination of its generators. If it
//! is not, Farkas' lemma gives an inequality on the unknowns that the values violate, and the master
//! takes that in. All the programs are solved exactly, so values that pass them all are a solution.

use std::collections::BTreeMap;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Expander, Polynomial, Rational, Relation, Sort, Var};
use boxwood_poly::Monomial;
use boxwood_simplex::{Bound, Conflict, Feasibility, Side, Simplex, Variable};
use boxwood_smt::{Model, Value};

use super::implication::{Implication, Inequality, coefficients};
use crate::normal::Problem;
use crate::session::Session;

pub(super) struct Benders {
    master: Simplex,
    unknowns: BTreeMap<Var, Variable>,
    cones: Vec<Cone>,
    is_refuted: bool,
}

/// The combinations of some generators.
struct Cone {
    program: Simplex,
    /// For each monomial, its coefficient in the combination and in the conclusion.
    rows: Vec<(Variable, Polynomial)>,
    /// The conclusion's coefficients at the last values that passed.
    passed: Vec<Rational>,
}

impl Benders {
    /// `None` unless the unknowns are real, occur linearly, and are in no premise.
    pub(super) fn new(
        session: &mut Session,
        problem: &Problem,
        implications: &[Implication],
        generators: &[Vec<Inequality>],
    ) -> Result<Option<Self>, Exhausted> {
        if problem.unknowns.iter().any(|&var| session.terms.sort(var) != Sort::Real)
            || implications.iter().any(|i| i.has_template_premise() || !i.excuses.is_empty())
        {
            return Ok(None);
        }
        // A strict conclusion holds with this much to spare.
        let margin = session.terms.declare("margin", Sort::Real);
        let mut master = Simplex::new();
        let unknowns = problem
            .unknowns
            .iter()
            .chain([&margin])
            .map(|&var| (var, master.add_variable()))
            .collect();
        let mut benders = Self { master, unknowns, cones: Vec::new(), is_refuted: false };
        benders.require(&Polynomial::var(margin), Relation::Greater);
        for &(_, formula) in &problem.ground {
            match Expander::new().constraint(&session.terms, formula, session.budget)? {
                Some(c) if c.polynomial().is_linear() && c.relation() != Relation::NotEqual => {
                    benders.require(c.polynomial(), c.relation());
                }
                _ => return Ok(None),
            }
        }
        for (implication, generators) in implications.iter().zip(generators) {
            let mut conclusion = implication.conclusion.polynomial.clone();
            if implication.conclusion.relation == Relation::Greater {
                conclusion -= &Polynomial::var(margin);
            }
            let targets = coefficients(&conclusion, &implication.variables);
            if !targets.values().all(Polynomial::is_linear) {
                return Ok(None);
            }
            benders.add_cone(generators, targets, session.budget)?;
        }
        Ok(Some(benders))
    }

    fn add_cone(
        &mut self,
        generators: &[Inequality],
        mut targets: BTreeMap<Monomial, Polynomial>,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let mut program = Simplex::new();
        let mut sums: BTreeMap<&Monomial, Vec<_>> = BTreeMap::new();
        for Inequality { polynomial, relation } in generators {
            budget.spend(10 + 10 * polynomial.terms().len() as u64)?;
            let weight = program.add_variable();
            if *relation != Relation::Equal {
                let bounded = program.assert_bound(
                    weight,
                    Side::Lower,
                    Bound::weak(Rational::zero()),
                    u32::MAX,
                );
                bounded.expect("it is the only bound");
            }
            for (monomial, coefficient) in polynomial.terms() {
                sums.entry(monomial).or_default().push((weight, coefficient.clone()));
            }
        }
        let minus_one: Vec<_> =
            sums.keys().map(|monomial| Rational::from(-i64::from(monomial.is_one()))).collect();
        let row = |(monomial, sum): (_, Vec<_>)| {
            (program.add_row(&sum), targets.remove(monomial).unwrap_or_default())
        };
        let rows = sums.into_iter().map(row).collect();
        let mut cone = Cone { program, rows, passed: Vec::new() };
        // If -1 is a combination, the premises never hold.
        if cone.separate(&minus_one, budget)?.is_some() {
            targets.values().for_each(|target| self.require(target, Relation::Equal));
            self.cones.push(cone);
        }
        Ok(())
    }

    /// Adds the linear constraint `polynomial ~ 0` to the master program.
    fn require(&mut self, polynomial: &Polynomial, relation: Relation) {
        let entry = |(monomial, c): &(Monomial, Rational)| {
            Some((self.unknowns[&monomial.as_var()?], c.clone()))
        };
        let sum: Vec<_> = polynomial.terms().iter().filter_map(entry).collect();
        if sum.is_empty() {
            self.is_refuted |= !relation.holds(polynomial.constant_term().sign());
            return;
        }
        let (row, bound) = (
            self.master.add_row(&sum),
            Bound::new(-polynomial.constant_term(), relation.is_strict()),
        );
        for (side, applies) in
            [(Side::Lower, relation >= Relation::Equal), (Side::Upper, relation <= Relation::Equal)]
        {
            self.is_refuted |=
                applies && self.master.assert_bound(row, side, bound.clone(), 0).is_err();
        }
    }

    /// A solution, or `None` if these generators give none. It goes on where an earlier call ran out
    /// of work.
    pub(super) fn solve(&mut self, session: &mut Session) -> Result<Option<Model>, Exhausted> {
        let budget = session.budget;
        while !self.is_refuted && matches!(self.master.check(budget)?, Feasibility::Feasible) {
            session.statistics.rounds += 1;
            let solution = self.master.model();
            let values: BTreeMap<_, _> = self
                .unknowns
                .iter()
                .map(|(&var, column)| (var, solution[column.index()].clone()))
                .collect();
            let mut is_solved = true;
            for index in 0..self.cones.len() {
                let cone = &mut self.cones[index];
                let value =
                    |row: &(_, Polynomial)| row.1.try_evaluate(|var| values[&var].clone(), budget);
                let point: Vec<_> = cone.rows.iter().map(value).collect::<Result<_, _>>()?;
                if point == cone.passed {
                    continue;
                }
                match cone.separate(&point, budget)? {
                    Some(cut) => {
                        is_solved = false;
                        self.require(
                            &Polynomial::from(&cut.to_integer().1),
                            Relation::GreaterEqual,
                        );
                    }
                    None => cone.passed = point,
                }
            }
            if is_solved {
                let values = values.into_iter().map(|(var, value)| (var, Value::from(value)));
                return Ok(Some(Model::from_values(values, session.options.division)));
            }
        }
        Ok(None)
    }
}

impl Cone {
    /// Unless the coefficients `point` are those of a combination, a polynomial in the unknowns that
    /// is negative where the conclusion has them, and nowhere that the conclusion is a combination.
    fn separate(
        &mut self,
        point: &[Rational],
        budget: &Budget,
    ) -> Result<Option<Polynomial>, Exhausted> {
        self.program.push();
        let conflict = self.conflict(point, budget);
        self.program.pop(1);
        Ok(conflict?.map(|conflict| {
            let part = |premise: &boxwood_simplex::Premise| {
                let part = self.rows.get(premise.reason() as usize)?.1.scale(premise.multiplier());
                Some(if premise.side() == Side::Upper { part } else { -part })
            };
            conflict.premises().iter().filter_map(part).sum()
        }))
    }

    fn conflict(
        &mut self,
        point: &[Rational],
        budget: &Budget,
    ) -> Result<Option<Conflict>, Exhausted> {
        for (reason, (row, value)) in (0..).zip(self.rows.iter().zip(point)) {
            for side in [Side::Lower, Side::Upper] {
                if let Err(conflict) =
                    self.program.assert_bound(row.0, side, Bound::weak(value.clone()), reason)
                {
                    return Ok(Some(conflict));
                }
            }
        }
        Ok(match self.program.check(budget)? {
            Feasibility::Infeasible(conflict) => Some(conflict),
            Feasibility::Feasible => None,
        })
    }
}
