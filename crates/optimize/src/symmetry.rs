//! Permutations of the variables that leave a problem as it is, and inequalities that break them.
//!
//! If some symmetry takes `x` to `y`, for each `y` of a set, then every feasible point has an image
//! of equal value in which `x` is the least of them. So `x <= y` may be required. The symmetries
//! that keep `x` in place keep that true, and the same step is repeated among them.
//!
//! Symmetries are guessed by colour refinement, with hashes as colours. Each is then checked exactly,
//! on the problem written as polynomials in its variables and its *atoms*, which are its quotients
//! and functions.

use std::hash::BuildHasher;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{BinaryFunction, Expander, Node, Rational, Relation, Term, UnaryFunction, Var};
use boxwood_poly::{Monomial, Polynomial};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::goal::Goal;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Head {
    Pi,
    Div,
    Unary(UnaryFunction),
    Binary(BinaryFunction),
    /// These three are no atoms, but the objective and the constraints `p <= 0` and `p < 0`.
    Objective,
    AtMostZero,
    BelowZero,
}

impl Head {
    /// An even function lists its argument and the negation, in either order.
    fn is_even(self) -> bool {
        matches!(self, Self::Unary(UnaryFunction::Abs | UnaryFunction::Cos | UnaryFunction::Cosh))
    }

    fn is_unordered(self) -> bool {
        self.is_even() || matches!(self, Self::Binary(BinaryFunction::Min | BinaryFunction::Max))
    }

    fn of(self, mut operands: Vec<Polynomial>) -> (Self, Vec<Polynomial>) {
        if self.is_unordered() {
            operands.sort();
        }
        (self, operands)
    }
}

/// The polynomials' unknowns are the positions of the variables, followed by the items in order.
struct Structure {
    variables: usize,
    items: IndexSet<(Head, Vec<Polynomial>), FxBuildHasher>,
}

fn mix(a: u64, b: u64) -> u64 {
    let x = (a.rotate_left(23) ^ b)
        .wrapping_add(0x9e37_79b9_7f4a_7c15)
        .wrapping_mul(0xd6e8_feb8_6659_fd93);
    (x ^ (x >> 32)).wrapping_mul(0xd6e8_feb8_6659_fd93) ^ (x >> 29)
}

/// Appends pairs of positions `(x, y)` such that requiring all `x <= y` keeps the infimum. That
/// holds for those found so far even if the budget runs out.
pub(crate) fn find_order(
    goal: &mut Goal,
    pairs: &mut Vec<(usize, usize)>,
    budget: &Budget,
) -> Result<(), Exhausted> {
    let Some(structure) = Structure::new(goal, budget)? else { return Ok(()) };
    let sorts = (0..structure.variables).map(|at| FxBuildHasher.hash_one(goal.sort(at)));
    let mut colours = structure.refine(sorts.collect(), budget)?;
    while let Some(leader) = first_ambiguous(&colours) {
        let fixed = structure.single_out(&colours, leader, budget)?;
        for other in (leader + 1..colours.len()).filter(|&other| colours[other] == colours[leader])
        {
            let moved = structure.single_out(&colours, other, budget)?;
            let image = structure.complete(fixed.clone(), moved, budget)?;
            if let Some(image) = image.filter(|image| image[leader] == other)
                && (0..image.len()).all(|at| goal.sort(image[at]) == goal.sort(at))
                && pairs.iter().all(|&(earlier, _)| earlier == leader || image[earlier] == earlier)
                && structure.is_symmetry(&image, budget)?
            {
                pairs.push((leader, other));
            }
        }
        colours = fixed;
    }
    Ok(())
}

fn first_ambiguous(colours: &[u64]) -> Option<usize> {
    let mut counts = FxHashMap::<u64, usize>::default();
    colours.iter().for_each(|&colour| *counts.entry(colour).or_default() += 1);
    colours.iter().position(|colour| counts[colour] > 1)
}

impl Structure {
    /// `None` unless the problem is a conjunction of comparisons without an if-then-else.
    fn new(goal: &mut Goal, budget: &Budget) -> Result<Option<Self>, Exhausted> {
        let mut statements = vec![(Head::Objective, goal.relaxed.objective)];
        for fact in goal.terms.conjuncts(&[goal.relaxed.formula]) {
            let Node::Compare(relation, a, b) = goal.terms.node(fact) else { return Ok(None) };
            let head = if relation.is_strict() { Head::BelowZero } else { Head::AtMostZero };
            let sides: &[_] = match relation {
                Relation::Less | Relation::LessEqual => &[(a, b)],
                Relation::Greater | Relation::GreaterEqual => &[(b, a)],
                Relation::Equal => &[(a, b), (b, a)],
                Relation::NotEqual => return Ok(None),
            };
            statements.extend(sides.iter().map(|&(low, high)| (head, goal.terms.sub(low, high))));
        }
        let mut structure = Self { variables: goal.variables.len(), items: IndexSet::default() };
        let (mut expander, mut atoms) = (Expander::new(), FxHashMap::<Term, usize>::default());
        let offset = goal.terms.variable_count();
        let mut expand = |term: Term, atoms: &FxHashMap<Term, usize>| {
            let unknown = |atom| Some(Polynomial::var(Var::new(offset + atoms.get(&atom)?)));
            let place = |v: Var| match v.index().checked_sub(offset) {
                Some(item) => Var::new(goal.variables.len() + item),
                None => Var::new(goal.position(v)),
            };
            Ok(expander.expand_with(&goal.terms, term, unknown, budget)?.map(|p| p.rename(place)))
        };
        let roots: Vec<Term> = statements.iter().map(|statement| statement.1).collect();
        for term in goal.terms.reachable(&roots) {
            let head = match goal.terms.node(term) {
                Node::Pi => Head::Pi,
                Node::Div(..) => Head::Div,
                Node::Unary(function, _) => Head::Unary(function),
                Node::Binary(function, ..) => Head::Binary(function),
                Node::Ite(..) => return Ok(None),
                _ => continue,
            };
            let operands = goal.terms.children(term).iter().map(|&child| expand(child, &atoms));
            let Some(mut operands) = operands.collect::<Result<Option<Vec<_>>, Exhausted>>()?
            else {
                return Ok(None);
            };
            if head.is_even() {
                operands.push(-&operands[0]);
            }
            atoms.insert(term, structure.items.insert_full(head.of(operands)).0);
        }
        for (head, term) in statements {
            let Some(polynomial) = expand(term, &atoms)? else { return Ok(None) };
            structure.items.insert((head, vec![polynomial]));
        }
        Ok(Some(structure))
    }

    fn size(&self) -> u64 {
        self.items.iter().flat_map(|item| &item.1).map(|p| p.terms().len() as u64 + 1).sum()
    }

    /// Whether renaming the variables maps the items onto themselves. That includes the atoms that
    /// cancel, so it keeps the points at which the problem is defined.
    fn is_symmetry(&self, image: &[usize], budget: &Budget) -> Result<bool, Exhausted> {
        budget.spend(20 * self.size())?;
        let mut image = image.to_vec();
        for (head, operands) in &self.items {
            let renamed = operands.iter().map(|p| p.rename(|v| Var::new(image[v.index()])));
            let Some(item) = self.items.get_index_of(&head.of(renamed.collect())) else {
                return Ok(false);
            };
            image.push(self.variables + item);
        }
        Ok(true)
    }

    /// Tells variables apart by the places where they occur, until that finds no new difference.
    fn refine(&self, mut colours: Vec<u64>, budget: &Budget) -> Result<Vec<u64>, Exhausted> {
        let classes =
            |colours: &[u64]| colours.iter().collect::<IndexSet<_, FxBuildHasher>>().len();
        loop {
            budget.spend(6 * self.size() + 10 * colours.len() as u64)?;
            let of_term = |(monomial, coefficient): &(Monomial, Rational), all: &[u64]| {
                let factors = monomial.powers().iter().map(|&(v, n)| mix(all[v.index()], n.into()));
                mix(factors.fold(0, u64::wrapping_add), FxBuildHasher.hash_one(coefficient))
            };
            let role =
                |head: Head, place: usize| if head.is_unordered() { 0 } else { place as u64 };
            let mut all = colours.clone();
            for (head, operands) in &self.items {
                let sum = |p: &Polynomial| {
                    p.terms().iter().map(|t| of_term(t, &all)).fold(0, u64::wrapping_add)
                };
                let parts = operands.iter().enumerate().map(|(at, p)| mix(sum(p), role(*head, at)));
                let colour = mix(parts.fold(0, u64::wrapping_add), FxBuildHasher.hash_one(head));
                all.push(colour);
            }
            let mut contexts = all.clone();
            for (item, (head, operands)) in self.items.iter().enumerate().rev() {
                for (at, polynomial) in operands.iter().enumerate() {
                    let outer = mix(contexts[self.variables + item], role(*head, at));
                    for term in polynomial.terms() {
                        let place = mix(outer, of_term(term, &all));
                        for &(v, n) in term.0.powers() {
                            contexts[v.index()] =
                                contexts[v.index()].wrapping_add(mix(place, n.into()));
                        }
                    }
                }
            }
            contexts.truncate(self.variables);
            if classes(&contexts) <= classes(&colours) {
                return Ok(colours);
            }
            colours = contexts;
        }
    }

    fn single_out(
        &self,
        colours: &[u64],
        at: usize,
        budget: &Budget,
    ) -> Result<Vec<u64>, Exhausted> {
        let mut colours: Vec<u64> = colours.iter().map(|&colour| mix(colour, 0)).collect();
        colours[at] = mix(colours[at], 1);
        self.refine(colours, budget)
    }

    /// Guesses a permutation that takes each variable to one of the same colour.
    fn complete(
        &self,
        mut from: Vec<u64>,
        mut to: Vec<u64>,
        budget: &Budget,
    ) -> Result<Option<Vec<usize>>, Exhausted> {
        let partner = |from: &[u64], to: &[u64], at: usize| match to[at] == from[at] {
            true => Some(at),
            false => to.iter().position(|&colour| colour == from[at]),
        };
        while let Some(at) = first_ambiguous(&from) {
            let Some(other) = partner(&from, &to, at) else { return Ok(None) };
            (from, to) =
                (self.single_out(&from, at, budget)?, self.single_out(&to, other, budget)?);
        }
        Ok((0..from.len()).map(|at| partner(&from, &to, at)).collect())
    }
}
