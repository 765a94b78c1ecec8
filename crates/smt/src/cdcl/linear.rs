//! The simplex as the theory of the Boolean search.
//!
//! Only literals that occur in a clause are asserted. The opposite of an atom that is needed in one
//! polarity constrains nothing, so the search is not held to it.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Rational, Relation, Sign};
use boxwood_poly::Monomial;
use boxwood_simplex::{Bound, Cause, Conflict, Feasibility, Side, Simplex};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::abstraction::{Abstraction, LinearAtom};
use super::thresholds::Thresholds;
use crate::Problem;
use crate::sat::{Deductions, Literal, Solver, Theory, Variable};

/// Why a literal was implied.
#[derive(Clone, Copy, Debug)]
enum Because {
    Bound(Literal),
    /// A lower and an upper bound meet.
    Pinned([Literal; 2]),
    Row(Cause),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Linear {
    simplex: Simplex,
    abstraction: Abstraction,
    /// By Boolean variable.
    atoms: Vec<Option<LinearAtom>>,
    /// The atoms on each variable of the simplex.
    atoms_on: Vec<Thresholds>,
    /// By literal: whether it occurs in a clause.
    is_watched: Vec<bool>,
    /// Literals that were true before they were watched, so their place on the trail has passed.
    late: Vec<Literal>,
    late_asserted: usize,
    /// How much of the trail has been asserted.
    head: usize,
    reasons: Vec<Because>,
    /// The length of `reasons` when each level opened.
    level_marks: Vec<usize>,
    needs_check: bool,
}

fn literal_of(reason: u32) -> Literal {
    Literal::from_index(reason as usize)
}

impl Linear {
    /// Notes that a literal occurs in a clause.
    pub(crate) fn watch(
        &mut self,
        literal: Literal,
        problem: &Problem,
        solver: &Solver,
        budget: &Budget,
    ) {
        self.atoms.resize_with(problem.atoms.len(), || None);
        self.is_watched.resize(2 * problem.atoms.len(), false);
        let variable = literal.variable();
        let Some(constraint) = problem.constraint(variable.positive()) else { return };
        if std::mem::replace(&mut self.is_watched[literal.index()], true) {
            return;
        }
        if self.atoms[variable.index()].is_none() {
            budget.record(30 + 15 * constraint.polynomial().terms().len() as u64);
            let atom = self.abstraction.atom(constraint, problem, &mut self.simplex);
            self.atoms_on.resize_with(self.simplex.variable_count(), Thresholds::default);
            self.atoms_on[atom.variable.index()].push(variable, atom.estimate);
            self.atoms[variable.index()] = Some(atom);
        }
        if solver.value(literal) == Some(true) {
            self.late.push(literal);
        }
    }

    /// The variable of the simplex that a watched literal is about.
    pub(crate) fn variable_of(&self, literal: Literal) -> Option<boxwood_simplex::Variable> {
        Some(self.atoms.get(literal.boolean())?.as_ref()?.variable)
    }

    /// The value of each monomial. The last check must have succeeded.
    pub(crate) fn read_values(
        &self,
        values: &mut IndexMap<Monomial, Rational, FxBuildHasher>,
        budget: &Budget,
    ) {
        let mut model = self.simplex.model();
        budget.record(model.iter().map(|value| 10 + value.bits() / 8).sum());
        for (position, (monomial, column)) in self.abstraction.columns.iter().enumerate() {
            let value = std::mem::take(&mut model[column.index()]);
            match values.get_index_mut(position) {
                Some((_, slot)) => *slot = value,
                None => _ = values.insert(monomial.clone(), value),
            }
        }
    }

    pub(crate) fn counters(&self) -> Vec<(&'static str, u64)> {
        self.simplex.statistics().counters()
    }

    /// The next true literal that the simplex has not seen.
    fn next_literal(&mut self, search: &Deductions<'_>) -> Option<Literal> {
        if let Some(&literal) = search.trail().get(self.head) {
            self.head += 1;
            return Some(literal);
        }
        while let Some(&literal) = self.late.get(self.late_asserted) {
            let is_true = search.value(literal) == Some(true);
            // A bound asserted at level 0 is never undone, so the literal can leave the list.
            if is_true && !self.level_marks.is_empty() {
                self.late_asserted += 1;
            } else {
                self.late.swap_remove(self.late_asserted);
            }
            if is_true {
                return Some(literal);
            }
        }
        None
    }

    fn assert(
        &mut self,
        literal: Literal,
        search: &mut Deductions<'_>,
        budget: &Budget,
    ) -> Result<(), Conflict> {
        if self.is_watched.get(literal.index()) != Some(&true) {
            return Ok(());
        }
        for side in [Side::Lower, Side::Upper] {
            let Some(atom) = &self.atoms[literal.variable().index()] else { break };
            let (variable, Some(bound)) = (atom.variable, atom.bound(literal, side)) else {
                continue;
            };
            budget.record(5);
            if self
                .simplex
                .bound(variable, side)
                .is_none_or(|old| bound.is_tighter_than(old.0, side))
            {
                let old = self.old_limit(variable, side);
                self.simplex.assert_bound(variable, side, bound.clone(), literal.index() as u32)?;
                self.needs_check = true;
                self.imply_atoms(
                    variable,
                    (side, old, &bound),
                    Because::Bound(literal),
                    search,
                    budget,
                );
                self.imply_equation(variable, search);
            }
        }
        Ok(())
    }

    /// Roughly the asserted bound on one side, where the variable has enough atoms for it to matter.
    fn old_limit(&self, variable: boxwood_simplex::Variable, side: Side) -> Option<f64> {
        let is_long = self.atoms_on[variable.index()].is_long();
        self.simplex.bound(variable, side).filter(|_| is_long).map(|old| old.0.value().to_f64())
    }

    /// Implies the atoms that a new bound settles and the `old` one did not.
    fn imply_atoms(
        &mut self,
        variable: boxwood_simplex::Variable,
        (side, old, bound): (Side, Option<f64>, &Bound),
        because: Because,
        search: &mut Deductions<'_>,
        budget: &Budget,
    ) {
        let on_variable =
            self.atoms_on[variable.index()].passed(side, old, || bound.value().to_f64());
        budget.record(on_variable.len() as u64);
        for (boolean, _) in on_variable {
            if search.value(boolean.positive()).is_none()
                && let Some(atom) = &self.atoms[boolean.index()]
                && let Some(truth) = atom.truth_under(side, bound)
            {
                search.imply(boolean.literal(truth), self.reasons.len() as u32);
                self.reasons.push(because);
            }
        }
    }

    /// Implies the equation of a variable whose bounds meet.
    fn imply_equation(&mut self, variable: boxwood_simplex::Variable, search: &mut Deductions<'_>) {
        let [Some((lower, first)), Some((upper, second))] =
            [Side::Lower, Side::Upper].map(|side| self.simplex.bound(variable, side))
        else {
            return;
        };
        if lower.value() != upper.value() {
            return;
        }
        for (boolean, _) in self.atoms_on[variable.index()].at(|| lower.value().to_f64()) {
            if let Some(atom) = &self.atoms[boolean.index()]
                && atom.relation == Relation::Equal
                && &atom.threshold == lower.value()
            {
                search.imply(boolean.positive(), self.reasons.len() as u32);
                self.reasons.push(Because::Pinned([first, second].map(literal_of)));
            }
        }
    }

    fn propagate_rows(
        &mut self,
        search: &mut Deductions<'_>,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let atoms_on = &self.atoms_on;
        let could_settle_an_atom = |variable: boxwood_simplex::Variable,
                                    side: Side,
                                    estimate: f64| {
            let slack = 1e-9 * estimate.abs().max(1.0);
            let reach = if side == Side::Lower { estimate + slack } else { estimate - slack };
            let is_passed = |threshold| {
                if side == Side::Lower { threshold <= reach } else { threshold >= reach }
            };
            let near = atoms_on[variable.index()].nearest_passed(side, reach);
            near.iter()
                .any(|&(b, threshold)| is_passed(threshold) && search.value(b.positive()).is_none())
        };
        for implied in self.simplex.propagate(could_settle_an_atom, budget)? {
            let because = Because::Row(implied.cause());
            let (variable, side) = (implied.variable(), implied.side());
            let old = self.old_limit(variable, side);
            self.imply_atoms(variable, (side, old, implied.bound()), because, search, budget);
        }
        Ok(())
    }
}

impl Theory for Linear {
    fn propagate(&mut self, search: &mut Deductions<'_>, budget: &Budget) -> Result<(), Exhausted> {
        let known = search.trail().len();
        while let Some(literal) = self.next_literal(search) {
            if let Err(conflict) = self.assert(literal, search, budget) {
                search.conflict(conflict.reasons().map(literal_of));
                // The literal may survive the jump back, and must then be asserted again.
                self.late.push(literal);
                return Ok(());
            }
        }
        if self.needs_check && search.trail().len() == known {
            self.propagate_rows(search, budget)?;
        }
        // Unit propagation is cheaper than a pivot, so new literals get their turn first.
        if self.needs_check && search.trail().len() == known {
            match self.simplex.check(budget)? {
                Feasibility::Feasible => self.needs_check = false,
                Feasibility::Infeasible(conflict) => {
                    search.conflict(conflict.reasons().map(literal_of))
                }
            }
        }
        Ok(())
    }

    fn explain(&mut self, token: u32, causes: &mut Vec<Literal>) {
        match self.reasons[token as usize] {
            Because::Bound(literal) => causes.push(literal),
            Because::Pinned(literals) => causes.extend(literals),
            Because::Row(cause) => {
                causes.extend(self.simplex.explain(cause).iter().map(|p| literal_of(p.reason())))
            }
        }
    }

    fn push_level(&mut self) {
        self.level_marks.push(self.reasons.len());
        self.simplex.push();
    }

    fn backtrack(&mut self, level: usize, trail_length: usize) {
        self.simplex.pop(self.level_marks.len() - level);
        self.reasons.truncate(self.level_marks[level]);
        self.level_marks.truncate(level);
        self.head = self.head.min(trail_length);
        self.late_asserted = 0;
    }

    /// Whatever the simplex's point says of the atom, so that the decision needs no pivot.
    fn phase(&self, variable: Variable) -> Option<bool> {
        let atom = self.atoms.get(variable.index())?.as_ref()?;
        let estimate = self.simplex.estimate(atom.variable);
        let position = Sign::from(estimate.partial_cmp(&atom.estimate)?);
        (position != Sign::Zero && !atom.straddles(estimate)).then(|| atom.relation.holds(position))
    }
}
