//! Which variable to eliminate, and at which test points.

use std::collections::BTreeMap;

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Integer, Relation, Sign};
use boxwood_poly::{IntPolynomial, Var};

use super::node::{Node, Reasons};
use super::point::{Substituter, Surd, TestPoint, without_zero};
use crate::cell::{Atom, Id, Store};

/// Conditions on polynomials.
type Guard = Vec<(IntPolynomial, Relation)>;

/// One alternative of a choice.
#[derive(Debug)]
pub(super) enum Branch {
    /// A case of a disjunction.
    Case(Vec<Atom>),
    /// The variable is at a test point, which exists if the guard holds.
    Test { var: Var, point: TestPoint, guard: Guard },
    /// An equation says nothing about the variable, because its coefficients vanish.
    Degenerate { equation: Id, guard: Guard },
}

impl Branch {
    pub(super) fn eliminated(&self) -> Option<Var> {
        match self {
            Self::Test { var, .. } => Some(*var),
            _ => None,
        }
    }

    /// The node in this branch. What depends on the choice gets `label` among its reasons.
    pub(super) fn apply(
        &self,
        parent: &Node,
        label: usize,
        store: &mut Store,
        budget: &Budget,
    ) -> Result<Node, Exhausted> {
        budget.spend(25 * parent.size())?;
        let mut node = Node::default();
        let assumed = match self {
            Self::Case(atoms) => {
                node = parent.clone();
                atoms.clone()
            }
            Self::Degenerate { equation, guard } => {
                for (atom, reasons) in
                    parent.conditions().filter(|(atom, _)| atom.polynomial != *equation)
                {
                    node.add(vec![vec![atom]], reasons.clone());
                }
                intern(guard, store, budget)
            }
            Self::Test { var, point, guard } => {
                for (atom, reasons) in parent.conditions() {
                    if store.degree_in(atom.polynomial, *var) == 0 {
                        node.add(vec![vec![atom]], reasons.clone());
                    } else {
                        let cases =
                            Substituter { var: *var, store, budget }.substitute(atom, point)?;
                        node.add(cases, reasons | &[label].into());
                    }
                }
                intern(guard, store, budget)
            }
        };
        node.add(vec![assumed], [label].into());
        Ok(node)
    }
}

fn intern(guard: &Guard, store: &mut Store, budget: &Budget) -> Vec<Atom> {
    guard
        .iter()
        .map(|(polynomial, relation)| Atom::new(polynomial, *relation, store, budget))
        .collect()
}

/// The branches that eliminate a variable.
pub(super) struct Plan {
    pub(super) branches: Vec<Branch>,
    /// What makes the branches exhaustive.
    pub(super) reasons: Reasons,
}

/// The cheapest elimination. `None` if coverings are better: no variable qualifies, or at most one
/// is left.
pub(super) fn choose(
    node: &Node,
    store: &Store,
    budget: &Budget,
) -> Result<Option<Plan>, Exhausted> {
    let mut occurrences = BTreeMap::<Var, Vec<(Atom, &Reasons)>>::new();
    for (atom, reasons) in node.conditions() {
        for var in store.variables(atom.polynomial) {
            budget.spend(20 + 10 * store.polynomial(atom.polynomial).terms().len() as u64)?;
            occurrences.entry(var).or_default().push((atom, reasons));
        }
    }
    if occurrences.len() < 2 {
        return Ok(None);
    }
    let mut options = Vec::new();
    for (&var, atoms) in &occurrences {
        let degree = |atom: Atom| store.degree_in(atom.polynomial, var);
        let growth: u32 = atoms.iter().map(|entry| degree(entry.0)).sum();
        for &(atom, reasons) in
            atoms.iter().filter(|entry| entry.0.relation == Relation::Equal && degree(entry.0) <= 2)
        {
            let polynomial = store.polynomial(atom.polynomial);
            let leading = polynomial.leading_coefficient_in(var);
            let cost =
                (degree(atom), 0, leading.degree(), growth as usize * polynomial.terms().len());
            options.push((cost, var, Method::Equation(atom, reasons)));
        }
        let highest = atoms.iter().map(|entry| degree(entry.0)).max().unwrap_or(0);
        for side in [Sign::Negative, Sign::Positive].into_iter().filter(|_| highest <= 2) {
            let count =
                atoms.iter().filter(|entry| may_bound(entry.0, var, side, store)).count() as u32;
            let cost = if count == 0 { (0, 0, 0, 0) } else { (highest, 1, count, growth as usize) };
            options.push((cost, var, Method::Bounds(side)));
        }
    }
    let Some((_, var, method)) = options.into_iter().min_by_key(|option| option.0) else {
        return Ok(None);
    };
    let mut plan = Plan { branches: Vec::new(), reasons: Reasons::new() };
    match method {
        Method::Equation(atom, reasons) => {
            plan.reasons = reasons.clone();
            let guard = add_roots(atom, var, Sign::Negative, &mut plan.branches, store, budget)?;
            plan.branches.push(Branch::Degenerate { equation: atom.polynomial, guard });
        }
        Method::Bounds(side) => {
            plan.branches.push(Branch::Test {
                var,
                point: TestPoint::Infinity(side),
                guard: Vec::new(),
            });
            for &(atom, _) in
                occurrences[&var].iter().filter(|entry| may_bound(entry.0, var, side, store))
            {
                add_roots(atom, var, side, &mut plan.branches, store, budget)?;
            }
        }
    }
    Ok(Some(plan))
}

enum Method<'a> {
    /// Test the roots of an equation.
    Equation(Atom, &'a Reasons),
    /// Test the infinity with this sign, and where solutions can begin when coming from it.
    Bounds(Sign),
}

/// The relation to zero of the slope at a root where the atom becomes true, coming from `side`.
fn entering_slope(atom: Atom, side: Sign) -> Relation {
    let slope = without_zero(atom.relation).unwrap_or(Relation::NotEqual);
    if side == Sign::Negative { slope } else { slope.flipped() }
}

fn may_bound(atom: Atom, var: Var, side: Sign, store: &Store) -> bool {
    let slope = store.polynomial(atom.polynomial).derivative(var).as_constant();
    slope.is_none_or(|slope| entering_slope(atom, side).holds(slope.sign()))
}

/// Adds the points where an atom of degree at most two can become true, coming from `side`.
/// Returns the guard under which its polynomial vanishes identically.
fn add_roots(
    atom: Atom,
    var: Var,
    side: Sign,
    branches: &mut Vec<Branch>,
    store: &Store,
    budget: &Budget,
) -> Result<Guard, Exhausted> {
    let [c, b, a] =
        [0, 1, 2].map(|power| store.polynomial(atom.polynomial).coefficient_in(var, power));
    let slope = entering_slope(atom, side);
    let offset = if atom.relation.is_strict() { -side } else { Sign::Zero };
    let mut add = |root, guard| {
        branches.push(Branch::Test { var, point: TestPoint::Root(root, offset), guard })
    };
    if !b.is_zero() && (a.is_zero() || !a.is_constant()) {
        let zero = IntPolynomial::zero;
        let root =
            Surd { rational: -&c, radical: zero(), radicand: zero(), denominator: b.clone() };
        add(root, vec![(a.clone(), Relation::Equal), (b.clone(), slope)]);
    }
    if !a.is_zero() {
        let radicand = b.try_mul(&b, budget)? - a.try_mul(&c, budget)?.scale(&Integer::from(4));
        // The slope at `(-b + s sqrt(radicand)) / 2a` is `s sqrt(radicand)`.
        for s in [Integer::from(-1), Integer::one()].into_iter().filter(|s| slope.holds(s.sign())) {
            let (radical, denominator) = (IntPolynomial::constant(s), &a + &a);
            let root = Surd { rational: -&b, radical, radicand: radicand.clone(), denominator };
            add(
                root,
                vec![(a.clone(), Relation::NotEqual), (radicand.clone(), Relation::GreaterEqual)],
            );
        }
    }
    Ok([a, b, c].map(|coefficient| (coefficient, Relation::Equal)).into())
}
