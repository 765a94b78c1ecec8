//! A conjunction in the search, and its simplification.
//!
//! Substitution breeds conditions that repeat, divide or contradict one another. Each new one is
//! stripped of the factors whose signs are known, tested against the signs of its terms, and merged
//! with the condition on the same polynomial.

use std::collections::{BTreeMap, BTreeSet};

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Relation, Sign};
use boxwood_poly::{IntPolynomial, Var};

use super::signs::Signs;
use crate::cell::{Atom, Id, Store};

/// The positions of constraints and the labels of choices.
pub(super) type Reasons = BTreeSet<usize>;
/// A disjunction of conjunctions.
pub(super) type Cases = Vec<Vec<Atom>>;

#[derive(Clone, Debug, Default)]
pub(super) struct Node {
    /// Simplified conditions: at most one on each polynomial.
    conditions: BTreeMap<Id, (Relation, Reasons)>,
    /// The polynomials among them that are single variables.
    variables: BTreeMap<Var, Id>,
    /// Atoms that wait to be simplified.
    incoming: Vec<(Atom, Reasons)>,
    disjunctions: Vec<(Cases, Reasons)>,
}

impl Node {
    pub(super) fn root(atoms: &[Atom]) -> Self {
        let incoming =
            atoms.iter().enumerate().map(|(index, &atom)| (atom, [index].into())).collect();
        Self { incoming, ..Self::default() }
    }

    pub(super) fn add(&mut self, mut cases: Cases, reasons: Reasons) {
        match cases.as_mut_slice() {
            [only] => self.incoming.extend(only.drain(..).map(|atom| (atom, reasons.clone()))),
            _ => self.disjunctions.push((cases, reasons)),
        }
    }

    pub(super) fn conditions(&self) -> impl Iterator<Item = (Atom, &Reasons)> {
        self.conditions.iter().map(|(&id, (relation, reasons))| (Atom::on(id, *relation), reasons))
    }

    pub(super) fn atoms(&self) -> impl Iterator<Item = Atom> {
        self.conditions().map(|(atom, _)| atom)
    }

    /// The reasons of the atom at a position in [`atoms`](Self::atoms).
    pub(super) fn reasons(&self, position: usize) -> &Reasons {
        self.conditions().nth(position).expect("the position is in range").1
    }

    pub(super) fn size(&self) -> u64 {
        (self.conditions.len() + self.disjunctions.len()) as u64
    }

    /// Removes the disjunction with the fewest cases.
    pub(super) fn take_disjunction(&mut self) -> Option<(Cases, Reasons)> {
        let index = (0..self.disjunctions.len()).min_by_key(|&i| self.disjunctions[i].0.len())?;
        Some(self.disjunctions.swap_remove(index))
    }

    /// Absorbs what is incoming. Returns the reasons of a contradiction, if one appears.
    pub(super) fn simplify(
        &mut self,
        store: &mut Store,
        budget: &Budget,
    ) -> Result<Option<Reasons>, Exhausted> {
        let size = |atom: Atom| {
            (
                store.polynomial(atom.polynomial).terms().len(),
                store.polynomial(atom.polynomial).degree(),
            )
        };
        self.incoming.sort_by_key(|entry| std::cmp::Reverse(size(entry.0)));
        while let Some((atom, reasons)) = self.incoming.last().cloned() {
            let position = self.incoming.len() - 1;
            if let Some(contradiction) = self.absorb(atom, reasons, store, budget)? {
                return Ok(Some(contradiction));
            }
            self.incoming.remove(position);
        }
        self.prune_disjunctions(store, budget)?;
        Ok(None)
    }

    /// Drops the cases that are known to be false, and the disjunctions known to be true.
    fn prune_disjunctions(&mut self, store: &Store, budget: &Budget) -> Result<(), Exhausted> {
        let mut kept = Vec::new();
        for (cases, reasons) in &self.disjunctions {
            let (mut open, mut reasons, mut satisfied) = (Vec::new(), reasons.clone(), false);
            for case in cases {
                let mut verdicts = Vec::new();
                for &atom in case {
                    let mut used = Reasons::new();
                    let known = self.known_signs(atom.polynomial, &mut used, store, budget)?;
                    verdicts.push((known, known.and(atom.relation.into()), used));
                }
                satisfied |= verdicts.iter().all(|(known, allowed, _)| known == allowed);
                match verdicts.iter_mut().find(|(_, allowed, _)| allowed.is_empty()) {
                    Some((_, _, used)) => reasons.append(used),
                    None => open.push(case.clone()),
                }
            }
            if !satisfied {
                kept.push((open, reasons));
            }
        }
        self.disjunctions = kept;
        Ok(())
    }

    /// The signs that a polynomial can have, by its own condition and by the signs of its terms.
    pub(super) fn known_signs(
        &self,
        id: Id,
        used: &mut Reasons,
        store: &Store,
        budget: &Budget,
    ) -> Result<Signs, Exhausted> {
        let mut condition =
            |id: Option<&Id>, record: bool| match id.and_then(|id| self.conditions.get(id)) {
                Some((relation, reasons)) => {
                    used.extend(reasons.iter().filter(|_| record));
                    Signs::from(*relation)
                }
                None => Signs::ANY,
            };
        let mut sum = Signs::from(Sign::Zero);
        for (monomial, coefficient) in store.polynomial(id).terms() {
            budget.spend(3 + 2 * u64::from(monomial.degree().min(8)))?;
            let powers = monomial.powers().iter();
            let factors = powers
                .map(|(var, exponent)| condition(self.variables.get(var), false).pow(*exponent));
            sum = sum.plus(factors.fold(coefficient.sign().into(), Signs::times));
            if sum == Signs::ANY {
                return Ok(condition(Some(&id), true));
            }
        }
        for var in store.variables(id) {
            condition(self.variables.get(&var), true);
        }
        Ok(sum.and(condition(Some(&id), true)))
    }

    /// Adds an atom. If the budget runs out, the node is unchanged.
    fn absorb(
        &mut self,
        atom: Atom,
        mut reasons: Reasons,
        store: &mut Store,
        budget: &Budget,
    ) -> Result<Option<Reasons>, Exhausted> {
        budget.spend(30 + reasons.len() as u64)?;
        let mut used = Reasons::new();
        let known = self.known_signs(atom.polynomial, &mut used, store, budget)?;
        let allowed = known.and(atom.relation.into());
        if allowed == known {
            return Ok(None);
        }
        if allowed != atom.relation.into() || self.conditions.contains_key(&atom.polynomial) {
            reasons.append(&mut used);
        }
        let Some(mut relation) = allowed.relation() else { return Ok(Some(reasons)) };
        let factors = store.factors(atom.polynomial, budget)?;
        let mut open = Vec::new();
        for &(factor, multiplicity) in factors.iter().filter(|entry| entry.0 != atom.polynomial) {
            let mut used = Reasons::new();
            match self.known_signs(factor, &mut used, store, budget)?.pow(multiplicity).relation() {
                Some(Relation::Equal) if relation.holds(Sign::Zero) => return Ok(None),
                Some(Relation::Equal) => return Ok(Some(&reasons | &used)),
                Some(Relation::Less) => relation = relation.flipped(),
                Some(Relation::Greater) => {}
                Some(Relation::NotEqual) if relation == relation.flipped() => {}
                _ => {
                    open.push((factor, multiplicity));
                    continue;
                }
            }
            reasons.append(&mut used);
        }
        if let [(_, 1)] = *factors {
            self.record(atom.polynomial, relation, reasons, store);
        } else {
            match split(&open, relation, store, budget)? {
                cases if cases == [[Atom::on(atom.polynomial, relation)]] => {
                    self.record(atom.polynomial, relation, reasons, store);
                }
                cases => self.add(cases, reasons),
            }
        }
        Ok(None)
    }

    fn record(&mut self, id: Id, relation: Relation, reasons: Reasons, store: &Store) {
        if let [(monomial, _)] = store.polynomial(id).terms()
            && let Some(var) = monomial.as_var()
        {
            self.variables.insert(var, id);
        }
        self.conditions.insert(id, (relation, reasons));
    }
}

/// `product of factors ~ 0` as simpler conditions. In an inequality the factors of odd
/// multiplicity stay together, since their signs could combine in many ways.
fn split(
    factors: &[(Id, u32)],
    relation: Relation,
    store: &mut Store,
    budget: &Budget,
) -> Result<Cases, Exhausted> {
    let (mut product, mut others) = (IntPolynomial::one(), Vec::new());
    for &(factor, multiplicity) in factors {
        if multiplicity % 2 == 1 && relation != relation.flipped() {
            product = product.try_mul(store.polynomial(factor), budget)?;
        } else {
            others.push(factor);
        }
    }
    let product = Atom::new(&product, relation, store, budget);
    Ok(if relation.is_strict() {
        let nonzero = others.into_iter().map(|factor| Atom::on(factor, Relation::NotEqual));
        vec![nonzero.chain([product]).collect()]
    } else {
        let zero = others.into_iter().map(|factor| vec![Atom::on(factor, Relation::Equal)]);
        zero.chain((relation != Relation::Equal).then(|| vec![product])).collect()
    })
}
