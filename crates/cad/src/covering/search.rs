//! The depth-first search for a sample point.
//!
//! A constraint restricts its last variable as soon as the others have values. When some line is
//! covered, the cover is generalised to a span of the latest variable that it depends on, and the
//! search jumps back there.

use std::collections::BTreeMap;

use boxwood_budget::{Budget, Exhausted};
use boxwood_poly::Var;

use super::Verdict;
use super::order::Plan;
use crate::cell::{Atom, Freedom, Mark, Sample, Space, Store, Taste};

/// A conjunction, indexed by variable.
#[derive(Debug, Default)]
pub(super) struct System {
    pub(super) atoms: Vec<Atom>,
    /// The positions of the atoms, simplest first.
    ranking: Vec<u32>,
    /// For each variable, the positions of its atoms, simplest first.
    pub(super) occurrences: BTreeMap<Var, Vec<u32>>,
}

impl System {
    pub(super) fn new(atoms: Vec<Atom>, store: &Store, budget: &Budget) -> Self {
        budget.record(20 * atoms.len() as u64);
        let mut ranking: Vec<u32> = (0..).take(atoms.len()).collect();
        ranking.sort_by_key(|&index| {
            let polynomial = store.polynomial(atoms[index as usize].polynomial);
            (polynomial.degree(), polynomial.terms().len())
        });
        let mut occurrences = BTreeMap::<Var, Vec<u32>>::new();
        for &index in &ranking {
            for var in store.variables(atoms[index as usize].polynomial) {
                occurrences.entry(var).or_default().push(index);
            }
        }
        Self { atoms, ranking, occurrences }
    }
}

/// What a search does next. A step that runs out of budget changes nothing and is tried again.
#[derive(Clone, Copy, Debug)]
enum Step {
    /// Apply the atoms of the latest variable, or at the start all atoms, from this one on.
    Propagate(usize),
    Assign,
    /// Learn from the covered line of this variable.
    Backjump(Var),
}

#[derive(Debug)]
pub(super) struct Search {
    plan: Plan,
    sample: Sample,
    /// The state before each assignment.
    marks: Vec<Mark>,
    step: Step,
}

impl Search {
    pub(super) fn new(plan: Plan) -> Self {
        Self { plan, sample: Sample::default(), marks: Vec::new(), step: Step::Propagate(0) }
    }

    pub(super) fn plan(&self) -> &Plan {
        &self.plan
    }

    pub(super) fn run(
        &mut self,
        system: &System,
        store: &mut Store,
        budget: &Budget,
    ) -> Result<Verdict, Exhausted> {
        loop {
            budget.spend(3)?;
            let verdict = match self.step {
                Step::Propagate(next) => self.propagate(next, system, store, budget)?,
                Step::Assign => self.assign(store, budget)?,
                Step::Backjump(var) => self.backjump(var, system, store, budget)?,
            };
            if let Some(verdict) = verdict {
                return Ok(verdict);
            }
        }
    }

    fn propagate(
        &mut self,
        next: usize,
        system: &System,
        store: &mut Store,
        budget: &Budget,
    ) -> Result<Option<Verdict>, Exhausted> {
        let latest = self.sample.point.order().last();
        let Some(&index) = latest.map_or(&system.ranking, |var| &system.occurrences[var]).get(next)
        else {
            self.step = Step::Assign;
            return Ok(None);
        };
        let atom = system.atoms[index as usize];
        let mut space = Space { store, sample: &mut self.sample, budget };
        if space.store.degrees(atom.polynomial).is_empty() && !space.holds(atom)? {
            return Ok(Some(Verdict::Infeasible(vec![index as usize])));
        }
        self.step = match space.only_unassigned(atom.polynomial) {
            Some(var) if space.restrict(atom, var, index)? == Freedom::Covered => {
                Step::Backjump(var)
            }
            _ => Step::Propagate(next + 1),
        };
        Ok(None)
    }

    fn assign(&mut self, store: &mut Store, budget: &Budget) -> Result<Option<Verdict>, Exhausted> {
        budget.spend(self.plan.order.len() as u64 / 4)?;
        let sample = &mut self.sample;
        let mut open =
            self.plan.order.iter().copied().filter(|&var| sample.point.value(var).is_none());
        let forced = |&var: &Var| self.plan.forced_first && sample.freedom(var) == Freedom::Points;
        let Some(var) = open.clone().find(forced).or_else(|| open.next()) else {
            return Ok(Some(Verdict::Satisfiable(sample.model(budget)?)));
        };
        let mark = sample.mark();
        Space { store, sample, budget }.assign(var, None, Taste::Interior)?;
        self.marks.push(mark);
        self.step = Step::Propagate(0);
        Ok(None)
    }

    fn backjump(
        &mut self,
        covered: Var,
        system: &System,
        store: &mut Store,
        budget: &Budget,
    ) -> Result<Option<Verdict>, Exhausted> {
        let mut space = Space { store, sample: &mut self.sample, budget };
        let cover = space.cover(&space.chain(covered)?, covered)?;
        let reasons = cover.reasons.iter().map(|&index| index as usize);
        let Some(var) = space.latest_variable(cover.requirements.ids()) else {
            return Ok(Some(Verdict::Infeasible(reasons.collect())));
        };
        let open =
            reasons.map(|index| system.atoms[index]).all(|atom| atom.is_open_in(var, space.store));
        let open = open && space.equation(var).is_none();
        let span = space.generalize(cover, var, open)?;
        let position = space.sample.point.position(var).expect("the variable has a value");
        space.sample.undo(self.marks[position]);
        self.marks.truncate(position);
        // If the span is lost to the budget, the same sample leads to it again.
        self.step = Step::Assign;
        if space.exclude(var, vec![span])? == Freedom::Covered {
            self.step = Step::Backjump(var);
        }
        Ok(None)
    }
}
