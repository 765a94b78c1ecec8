//! Validation of a box against the linear feasible region.
//!
//! With a quantity for each monomial all constraints are linear. If the exact simplex finds no point of
//! the box that meets them, the box lies outside the region and holds no solution. This decides at once
//! what propagation would creep toward, as in `y = x + 1, x = y + 1`.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Rational, Relation, Sign};
use boxwood_simplex::{Bound, Conflict, Feasibility, Side, Simplex, Variable};

use super::component::Component;
use super::explain::{Explainer, Explanation};
use super::network::{Definition, Network};
use super::propagator::Propagator;
use super::range::{End, SIDES};

/// The ends of a box are rounded outward to this many bits, and to multiples of the inverse of
/// [`LARGEST`], so that the simplex works on short numbers.
const BITS: i32 = 20;
/// An end further from zero is dropped or moved here.
const LARGEST: f64 = (1_u64 << 40) as f64;

/// The simplex, which keeps its rows and its basis from one box to the next.
#[derive(Default)]
pub(super) struct Relaxation {
    simplex: Simplex,
    variables: Vec<Option<Variable>>,
    /// What the reasons given to the simplex in this call stand for.
    tags: Vec<Tag>,
}

#[derive(Clone, Copy)]
enum Tag {
    Atom(usize),
    End(usize, Side),
}

impl Relaxation {
    /// Why the current box lies outside the linear feasible region of `component`, if it does.
    pub(super) fn refute(
        &mut self,
        component: &Component,
        propagator: &Propagator,
        budget: &Budget,
    ) -> Result<Option<Explanation>, Exhausted> {
        let quantities = component.variables.len() + component.products.len();
        budget.spend(20 * (component.atoms.len() + 2 * quantities) as u64)?;
        self.define(component, &propagator.network, budget)?;
        self.simplex.push();
        let feasibility = match self.assert_bounds(component, propagator) {
            Ok(()) => self.simplex.check(budget),
            Err(conflict) => Ok(Feasibility::Infeasible(conflict)),
        };
        self.simplex.pop(1);
        let Feasibility::Infeasible(conflict) = feasibility? else { return Ok(None) };
        let mut explainer = Explainer::new(propagator);
        for reason in conflict.reasons() {
            match self.tags[reason as usize] {
                Tag::Atom(atom) => explainer.add_atom(atom),
                Tag::End(quantity, side) => explainer.add_end(quantity, side),
            }
        }
        Ok(Some(explainer.finish(budget)))
    }

    fn define(
        &mut self,
        component: &Component,
        network: &Network,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        self.variables.resize(network.definitions.len(), None);
        for &quantity in
            [&component.variables, &component.products, &component.sums].into_iter().flatten()
        {
            if self.variables[quantity].is_some() {
                continue;
            }
            budget.spend(30 + 10 * network.size(quantity))?;
            self.variables[quantity] = Some(match &network.definitions[quantity] {
                Definition::Sum(sum) => {
                    let parts = sum.terms.iter().map(|term| self.variable(term.0));
                    let coefficients = sum.polynomial.terms().iter().map(|term| term.1.clone());
                    let row: Vec<_> = parts.zip(coefficients).collect();
                    self.simplex.add_row(&row)
                }
                _ => self.simplex.add_variable(),
            });
        }
        Ok(())
    }

    fn variable(&self, quantity: usize) -> Variable {
        self.variables[quantity].expect("parts are defined before sums, and all before bounds")
    }

    fn assert_bounds(
        &mut self,
        component: &Component,
        propagator: &Propagator,
    ) -> Result<(), Conflict> {
        self.tags.clear();
        for &index in &component.atoms {
            let atom = &propagator.network.atoms[index];
            let (variable, reason) = (self.variable(atom.quantity), self.tag(Tag::Atom(index)));
            assert_relation(&mut self.simplex, variable, atom.relation, &atom.constant, reason)?;
        }
        for &quantity in component.variables.iter().chain(&component.products) {
            for side in SIDES {
                let end = coarsen(propagator.trail.range(quantity).end(side), side);
                if let Some(value) = Rational::from_f64(end.value) {
                    let reason = self.tag(Tag::End(quantity, side));
                    let bound = Bound::new(value, end.open);
                    self.simplex.assert_bound(self.variable(quantity), side, bound, reason)?;
                }
            }
        }
        Ok(())
    }

    fn tag(&mut self, tag: Tag) -> u32 {
        self.tags.push(tag);
        self.tags.len() as u32 - 1
    }
}

/// The second phase of validation: a linear constraint that fails at its extreme point of the
/// box, which is what the end of its enclosure gives, becomes a contraction candidate.
pub(super) fn activate_violated(component: &Component, propagator: &mut Propagator) -> bool {
    let mut activated = false;
    for &index in &component.atoms {
        let Propagator { network, trail, .. } = &*propagator;
        let (atom, quantity) = (&network.atoms[index], network.atoms[index].quantity);
        if component.sums.binary_search(&quantity).is_ok()
            && !atom.admits(network.enclose(quantity, |part| trail.range(part)))
        {
            activated |= propagator.activate_definition(quantity);
        }
    }
    if !activated {
        propagator.agenda.clear();
    }
    activated
}

/// Asserts the bounds that `variable relation constant` implies. A disequality implies none.
pub(super) fn assert_relation(
    simplex: &mut Simplex,
    variable: Variable,
    relation: Relation,
    constant: &Rational,
    reason: u32,
) -> Result<(), Conflict> {
    for (side, beyond) in [(Side::Lower, Sign::Negative), (Side::Upper, Sign::Positive)] {
        if !relation.holds(beyond) {
            let bound = Bound::new(constant.clone(), !relation.holds(Sign::Zero));
            simplex.assert_bound(variable, side, bound, reason)?;
        }
    }
    Ok(())
}

/// An end that is no tighter than `end` and has few bits.
pub(super) fn coarsen(end: End, side: Side) -> End {
    let outward = if side == Side::Upper { 1.0 } else { -1.0 };
    let upper = (outward * end.value).max(-LARGEST);
    if upper > LARGEST {
        return End { value: outward * f64::INFINITY, open: true };
    }
    // Scaling by a power of two from 2^-20 to 2^40 is exact here: only large numbers are scaled down.
    let leading = f64::from_bits(upper.abs().to_bits() & f64::INFINITY.to_bits());
    let grain = (leading / f64::from(1 << BITS)).max(LARGEST.recip());
    let value = outward * (upper / grain).ceil() * grain;
    End { value, open: end.open || value != end.value }
}
