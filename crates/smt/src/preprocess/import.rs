//! Copies the assertions into a fresh arena, which numbers their variables densely and leaves the
//! caller's arena alone. A variable that an assertion equates with a number becomes that number,
//! so that an exponent or divisor given this way is seen to be constant.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Division, Node, Sort, Term, Terms};
use boxwood_num::{Rational, Relation};
use boxwood_poly::Var;
use rustc_hash::FxHashMap;

use super::quotients::Quotients;
use crate::tables::Places;

const WORK_PER_NODE: u64 = 12;

pub(super) struct Import {
    pub(super) terms: Terms,
    pub(super) roots: Vec<Term>,
    /// Each original variable with its copy: a variable or a number.
    pub(super) variables: Vec<(Var, Term)>,
    /// Each original division with its copy.
    pub(super) divisions: Vec<(Term, Term)>,
}

pub(super) fn copy(
    source: &Terms,
    assertions: &[Term],
    division: Division,
    budget: &Budget,
) -> Result<Import, Exhausted> {
    let constants = constants(source, assertions);
    let order = source.reachable(assertions);
    let (places, mut copies) = (Places::new(&order), Vec::with_capacity(order.len()));
    let (mut terms, mut variables, mut divisions) = (Terms::new(), Vec::new(), Vec::new());
    let mut quotients = Quotients::new(source, assertions, &order, division);
    let mut children = Vec::new();
    for &term in &order {
        children.clear();
        children.extend(source.children(term).iter().map(|&child| copies[places.of(child)]));
        budget.spend(WORK_PER_NODE + children.len() as u64)?;
        let copy = match source.as_variable(term).and_then(|variable| constants.get(&variable)) {
            Some(&value) => terms.number(value.clone()),
            None => (quotients.as_mut())
                .and_then(|quotients| quotients.rewrite(source, term, &children, &mut terms))
                .unwrap_or_else(|| copy_node(source, term, &children, &mut terms)),
        };
        match source.node(term) {
            Node::Variable(variable) => variables.push((variable, copy)),
            Node::Div(..) => divisions.push((term, copy)),
            _ => {}
        }
        copies.push(copy);
    }
    let mut roots: Vec<_> = assertions.iter().map(|&root| copies[places.of(root)]).collect();
    if let Some(quotients) = quotients {
        roots.extend(quotients.definitions);
        divisions.extend(quotients.by_zero);
    }
    Ok(Import { terms, roots, variables, divisions })
}

fn constants<'a>(terms: &'a Terms, assertions: &[Term]) -> FxHashMap<Var, &'a Rational> {
    let conjuncts = terms.reachable_through(assertions, |t| matches!(terms.node(t), Node::And(_)));
    let constant = |variable: Term, value: Term| {
        let (variable, value) = (terms.as_variable(variable)?, terms.as_number(value)?);
        (terms.sort(variable) == Sort::Real || value.is_integer()).then_some((variable, value))
    };
    let equations = conjuncts.into_iter().filter_map(|conjunct| match terms.node(conjunct) {
        Node::Compare(Relation::Equal, a, b) => constant(a, b).or_else(|| constant(b, a)),
        _ => None,
    });
    equations.collect()
}

/// The node of `term` over these children. A variable becomes a new one.
pub(crate) fn copy_node(source: &Terms, term: Term, children: &[Term], terms: &mut Terms) -> Term {
    match source.node(term) {
        Node::Boolean(value) => terms.boolean(value),
        Node::Number(value) => terms.number(value.clone()),
        Node::Pi => terms.pi(),
        Node::Variable(variable) => {
            let copy = terms.declare(source.name(variable), source.sort(variable));
            terms.variable(copy)
        }
        Node::Not(_) => terms.not(children[0]),
        Node::And(_) => terms.and(children),
        Node::Or(_) => terms.or(children),
        Node::Iff(..) => terms.iff(children[0], children[1]),
        Node::Ite(..) => terms.ite(children[0], children[1], children[2]),
        Node::Compare(relation, ..) => terms.compare(relation, children[0], children[1]),
        Node::Add(_) => terms.add(children),
        Node::Mul(_) => terms.mul(children),
        Node::Neg(_) => terms.neg(children[0]),
        Node::Div(..) => terms.div(children[0], children[1]),
        Node::Power(_, exponent) => terms.power(children[0], exponent),
        Node::Unary(function, _) => terms.unary(function, children[0]),
        Node::Binary(function, ..) => terms.binary(function, children[0], children[1]),
        Node::Forall(..) | Node::Exists(..) => unreachable!("quantifiers are refused first"),
    }
}
