//! The parts of a conjunction that share no variable.
//!
//! The conjunction has a model exactly if every part has one, and their models together are one.
//! Division by zero, where it is unspecified, is one unknown function, so it counts as a variable.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Division, Node, Term, Terms};
use boxwood_num::Rational;
use boxwood_poly::{Var, components};

use crate::tables::Places;

/// A formula with fewer nodes than this is solved sooner whole than in parts.
const FEWEST_NODES: usize = 24;

/// The conjuncts of each part. The parts that are linear and have no choice to make cost the
/// simplex next to nothing, so they stay with another.
pub(crate) fn split(
    terms: &Terms,
    formulas: &[Term],
    division: Division,
    budget: &Budget,
) -> Result<Vec<Vec<Term>>, Exhausted> {
    let whole = || Ok(vec![formulas.to_vec()]);
    let is_and = |term| matches!(terms.node(term), Node::And(_));
    let mut conjuncts = terms.reachable_through(formulas, is_and);
    conjuncts.retain(|&term| !is_and(term));
    let nodes = terms.reachable(&conjuncts);
    if conjuncts.len() < 2 || nodes.len() < FEWEST_NODES {
        return whole();
    }
    budget.spend(3 * nodes.len() as u64)?;
    // Each node stands for itself as a variable, and is linked to its children that are not constant.
    let places = Places::new(&nodes);
    let (mut varies, mut is_plain) = (vec![false; nodes.len()], vec![true; nodes.len()]);
    let by_zero = Var::new(nodes.len());
    let parts = components(nodes.iter().enumerate().map(|(own, &term)| {
        let children =
            terms.children(term).iter().map(|&c| places.of(c)).filter(|&child| varies[child]);
        let mut links: smallvec::SmallVec<[Var; 4]> = children.map(Var::new).collect();
        let node = terms.node(term);
        is_plain[own] = match node {
            Node::Mul(_) => links.len() <= 1,
            Node::Not(inner) => matches!(terms.node(inner), Node::Compare(..) | Node::Variable(_)),
            Node::Variable(_) | Node::Add(_) | Node::Neg(_) | Node::Compare(..) => true,
            _ => links.is_empty(),
        };
        if let Node::Div(_, divisor) = node
            && division == Division::Unspecified
            && terms.as_number(divisor).is_none_or(Rational::is_zero)
        {
            links.push(by_zero);
        }
        varies[own] = !links.is_empty() || matches!(node, Node::Variable(_));
        links.push(Var::new(own));
        links
    }));
    let (hard, plain): (Vec<_>, Vec<_>) =
        parts.into_iter().partition(|part| part.members.iter().any(|&member| !is_plain[member]));
    if hard.len() < 2 {
        return whole();
    }
    let conjuncts_of = |part: boxwood_poly::Component| {
        let members = part.members.into_iter().map(|member| nodes[member]);
        members.filter(|term| conjuncts.binary_search(term).is_ok())
    };
    let mut parts: Vec<Vec<Term>> = hard.into_iter().map(|p| conjuncts_of(p).collect()).collect();
    parts[0].extend(plain.into_iter().flat_map(conjuncts_of));
    Ok(parts)
}
