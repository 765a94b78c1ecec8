//! Copies of a few terms in an arena of their own, which is cheap to clone and needs no lock.

use boxwood_expr::{Node, Term, Terms, Var};
use rustc_hash::FxHashMap;

#[derive(Clone)]
pub(crate) struct Excerpt {
    pub(crate) terms: Terms,
    pub(crate) roots: Vec<Term>,
    /// The original of each variable, in the same order.
    pub(crate) originals: Vec<Var>,
}

impl Excerpt {
    /// The roots must have no quantifier and no uninterpreted function.
    pub(crate) fn new(source: &Terms, roots: &[Term]) -> Self {
        let (mut terms, originals) = (Terms::new(), source.free_variables(roots));
        let declare = |&old: &Var| (old, terms.declare(source.name(old), source.sort(old)));
        let variables: FxHashMap<Var, Var> = originals.iter().map(declare).collect();
        let mut copies = FxHashMap::<Term, Term>::default();
        for term in source.reachable(roots) {
            let parts: Vec<Term> = source.children(term).iter().map(|t| copies[t]).collect();
            let copy = match source.node(term) {
                Node::Boolean(value) => terms.boolean(value),
                Node::Number(value) => terms.number(value.clone()),
                Node::Pi => terms.pi(),
                Node::Variable(variable) => terms.variable(variables[&variable]),
                Node::Not(_) => terms.not(parts[0]),
                Node::And(_) => terms.and(&parts),
                Node::Or(_) => terms.or(&parts),
                Node::Iff(..) => terms.iff(parts[0], parts[1]),
                Node::Ite(..) => terms.ite(parts[0], parts[1], parts[2]),
                Node::Compare(relation, ..) => terms.compare(relation, parts[0], parts[1]),
                Node::Add(_) => terms.add(&parts),
                Node::Mul(_) => terms.mul(&parts),
                Node::Neg(_) => terms.neg(parts[0]),
                Node::Div(..) => terms.div(parts[0], parts[1]),
                Node::Power(_, exponent) => terms.power(parts[0], exponent),
                Node::Unary(function, _) => terms.unary(function, parts[0]),
                Node::Binary(function, ..) => terms.binary(function, parts[0], parts[1]),
                Node::Forall(..) | Node::Exists(..) => unreachable!("a goal has no quantifier"),
            };
            copies.insert(term, copy);
        }
        Self { terms, roots: roots.iter().map(|root| copies[root]).collect(), originals }
    }
}
