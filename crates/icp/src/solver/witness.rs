//! The search for a rational model in a box. Whatever is found is checked exactly.
//!
//! A probe tries the simplest point of the box. A dive fixes just enough variables to make every
//! constraint linear, propagating after each, and asks the simplex for the others: that meets equations,
//! and is the first phase of the paper's validation, with exact values for the monomials.

use boxwood_budget::{Budget, Exhausted};
use boxwood_interval::Interval;
use boxwood_num::{Rational, Relation};
use boxwood_poly::Polynomial;
use boxwood_simplex::{Feasibility, Simplex, Variable};

use super::component::Component;
use super::network::{Definition, Network};
use super::propagator::Propagator;
use super::range::Range;
use super::relaxation::assert_relation;
use super::trail::Cause;

/// A range this narrow for its size is taken to enclose one rational, whatever its denominator.
const PINNED: f64 = 1e-11;

/// Values for the variables of a component, in their order.
pub(super) type Point = Vec<Rational>;

/// The float with the fewest bits in `range`, or with `inner` in its middle half.
pub(super) fn simplest_float(range: Range, inner: bool) -> f64 {
    let (lo, hi) = (range.closure().lo(), range.closure().hi());
    let margin = (hi - lo) / 4.0;
    let range = if inner && margin.is_finite() {
        range.intersect(Interval::new(lo + margin, hi - margin).into())
    } else {
        range
    };
    if range.contains(0.0) {
        return 0.0;
    }
    let (positive, sign) = if range.closure().lo() >= 0.0 { (range, 1.0) } else { (-range, -1.0) };
    let (least, most) = (positive.closure().lo(), positive.closure().hi());
    let widest = f64::from_bits((most - least).min(1.0).to_bits() & f64::INFINITY.to_bits());
    let multiples = [1.0, 2.0 * widest, widest, widest / 2.0].into_iter().flat_map(|step| {
        let first = (least / step).ceil() * step;
        [first, first + step]
    });
    let found = multiples.chain([2.0 * least]).find(|&x| x.is_finite() && positive.contains(x));
    found.map_or(crate::boxes::centre(Interval::new(lo, hi)), |x| sign * x)
}

/// Tries points of boxes, and remembers which atoms the last one violated.
#[derive(Default)]
pub(super) struct Probe {
    values: Vec<Range>,
    pub(super) violated: Vec<usize>,
}

impl Probe {
    /// The simplest point of the current box, if it is a model.
    pub(super) fn run(
        &mut self,
        component: &Component,
        Propagator { network, trail, .. }: &Propagator,
        inner: bool,
        budget: &Budget,
    ) -> Result<Option<Point>, Exhausted> {
        budget.spend(2 * component.size(network) + 5 * component.variables.len() as u64)?;
        self.values.resize(network.definitions.len(), Range::ENTIRE);
        for &variable in &component.variables {
            let value = simplest_float(trail.range(variable), inner);
            self.values[variable] = Interval::point(value).into();
        }
        for &quantity in component.products.iter().chain(&component.sums) {
            self.values[quantity] = network.enclose(quantity, |part| self.values[part]);
        }
        self.violated.clear();
        self.violated.extend(component.atoms.iter().filter(|&&atom| {
            network.atoms[atom].rejects(self.values[network.atoms[atom].quantity])
        }));
        if !self.violated.is_empty() {
            return Ok(None);
        }
        let exact = |&variable: &usize| Rational::from_f64(self.values[variable].closure().lo());
        let Some(point) = component.variables.iter().map(exact).collect() else { return Ok(None) };
        verified(point, component, network, budget)
    }
}

/// The variables to fix so that no product keeps more than one unknown factor. Those in many
/// products come first.
pub(super) fn cover(component: &Component, network: &Network) -> Vec<usize> {
    let mut uses = vec![0_usize; component.variables.len()];
    let mut fixed = vec![false; uses.len()];
    let products = component.products.iter().filter_map(|&at| match &network.definitions[at] {
        Definition::Product(factors) => Some(factors),
        _ => None,
    });
    for &(variable, exponent) in products.clone().flatten() {
        uses[component.position(variable)] += 1;
        fixed[component.position(variable)] |= exponent > 1;
    }
    for factors in products {
        let positions = factors.iter().map(|factor| component.position(factor.0));
        let kept = positions.clone().filter(|&at| !fixed[at]).min_by_key(|&at| uses[at]);
        positions.filter(|&at| Some(at) != kept).for_each(|at| fixed[at] = true);
    }
    let mut cover: Vec<usize> = (0..uses.len()).filter(|&at| fixed[at]).collect();
    cover.sort_by_key(|&at| std::cmp::Reverse(uses[at]));
    cover.into_iter().map(|at| component.variables[at]).collect()
}

/// Looks for a model in which the variables of `cover` take simple values of the current box.
/// Different numbers of the `attempt` try different values and orders.
pub(super) fn dive(
    component: &Component,
    cover: &[usize],
    propagator: &mut Propagator,
    attempt: usize,
    budget: &Budget,
) -> Result<Option<Point>, Exhausted> {
    let time = propagator.trail.time();
    let mut values = vec![None; component.variables.len()];
    let mut fix_all = || {
        for &variable in
            cover.iter().cycle().skip(attempt / 2 % cover.len().max(1)).take(cover.len())
        {
            let Some(value) = fix(variable, propagator, attempt % 2 == 1, budget)? else {
                return Ok(false);
            };
            values[component.position(variable)] = Some(value);
        }
        Ok(true)
    };
    let consistent = fix_all();
    propagator.trail.undo_to(time);
    if !consistent? {
        return Ok(None);
    }
    match solve_linear(values, component, &propagator.network, budget)? {
        Some(point) => verified(point, component, &propagator.network, budget),
        None => Ok(None),
    }
}

/// Gives `variable` a value that propagation does not refute, out of two tries.
fn fix(
    variable: usize,
    propagator: &mut Propagator,
    inner: bool,
    budget: &Budget,
) -> Result<Option<Rational>, Exhausted> {
    let (range, time) = (propagator.trail.range(variable), propagator.trail.time());
    let closure = range.closure();
    if closure.is_bounded() && closure.width() <= PINNED * closure.mag().max(1.0) {
        return Ok(crate::conjunction::simplest(&range.exact()));
    }
    for value in [inner, !inner].map(|inner| simplest_float(range, inner)) {
        let crossed = propagator.restrict(variable, Interval::point(value).into(), Cause::Guess);
        if crossed.is_none() && propagator.propagate(true, budget)?.is_none() {
            return Ok(Rational::from_f64(value));
        }
        propagator.trail.undo_to(time);
    }
    Ok(None)
}

/// Completes `values`, which make every atom linear, by the simplex.
fn solve_linear(
    values: Vec<Option<Rational>>,
    component: &Component,
    network: &Network,
    budget: &Budget,
) -> Result<Option<Point>, Exhausted> {
    let position = |var| component.position(network.quantity_of(var));
    budget.spend(30 * (values.len() + component.atoms.len()) as u64)?;
    let mut simplex = Simplex::new();
    let unknowns: Vec<Variable> = values.iter().map(|_| simplex.add_variable()).collect();
    let mut disequalities = Vec::new();
    for constraint in component.atoms.iter().map(|&atom| &network.atoms[atom].constraint) {
        let linear: Polynomial =
            constraint.polynomial().assign(|var| values[position(var)].clone(), budget)?;
        let terms = linear.terms().iter();
        let terms = terms.filter_map(|(m, c)| Some((unknowns[position(m.as_var()?)], c.clone())));
        let row = simplex.add_row(&terms.collect::<Vec<_>>());
        let (relation, constant) = (constraint.relation(), -linear.constant_term());
        if linear.is_constant() && !relation.holds(linear.constant_term().sign()) {
            return Ok(None);
        } else if relation == Relation::NotEqual {
            disequalities.push((row, constant));
        } else if assert_relation(&mut simplex, row, relation, &constant, 0).is_err() {
            return Ok(None);
        }
    }
    let mut feasible = matches!(simplex.check(budget)?, Feasibility::Feasible);
    for (row, constant) in &disequalities {
        feasible = feasible
            && (try_relation(&mut simplex, *row, Relation::Less, constant, budget)?
                || try_relation(&mut simplex, *row, Relation::Greater, constant, budget)?);
    }
    Ok(feasible.then(|| {
        let solved = values.into_iter().zip(simplex.model());
        solved.map(|(fixed, found)| fixed.unwrap_or(found)).collect()
    }))
}

/// Keeps the bound `row relation constant` if the simplex stays feasible with it.
fn try_relation(
    simplex: &mut Simplex,
    row: Variable,
    relation: Relation,
    constant: &Rational,
    budget: &Budget,
) -> Result<bool, Exhausted> {
    simplex.push();
    let feasible = assert_relation(simplex, row, relation, constant, 0).is_ok()
        && matches!(simplex.check(budget)?, Feasibility::Feasible);
    simplex.pop(usize::from(!feasible));
    Ok(feasible)
}

/// `point`, if it satisfies every constraint of the component in exact arithmetic.
fn verified(
    point: Point,
    component: &Component,
    network: &Network,
    budget: &Budget,
) -> Result<Option<Point>, Exhausted> {
    let value = |var| point[component.position(network.quantity_of(var))].clone();
    for constraint in component.atoms.iter().map(|&atom| &network.atoms[atom].constraint) {
        let result = constraint.polynomial().try_evaluate(value, budget)?;
        if !constraint.relation().holds(result.sign()) {
            return Ok(None);
        }
    }
    Ok(Some(point))
}
