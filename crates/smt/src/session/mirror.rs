//! A session's copy of the formulas that it is given.

use boxwood_budget::Budget;
use boxwood_expr::{Node, Sort, Term, Terms};
use boxwood_poly::Var;
use rustc_hash::FxHashMap;

use crate::incremental::algebraic_nodes;
use crate::preprocess::copy_node;
use crate::tables::Table;

/// A variable is known by its index and sort. A caller may reuse those for another variable, which
/// does no harm: within one query the renaming is one to one, and renaming keeps a verdict.
#[derive(Clone, Debug, Default)]
pub(super) struct Mirror {
    pub(super) terms: Terms,
    /// The variables of the last query, each with its copy, and the number of its nodes.
    pub(super) variables: Vec<(Var, Var)>,
    pub(super) nodes: usize,
    known: FxHashMap<(Var, Sort), Var>,
    /// What each of the caller's handles was copied to last. It is compared before it is believed.
    copies: Table<Term>,
}

/// Whether two nodes are the same but for their children.
fn have_one_operator(a: Node<'_>, b: Node<'_>) -> bool {
    match (a, b) {
        (Node::Compare(a, ..), Node::Compare(b, ..)) => a == b,
        (Node::Power(_, a), Node::Power(_, b)) => a == b,
        (Node::Unary(a, _), Node::Unary(b, _)) => a == b,
        (Node::Binary(a, ..), Node::Binary(b, ..)) => a == b,
        (Node::Boolean(_) | Node::Number(_), _) => a == b,
        _ => std::mem::discriminant(&a) == std::mem::discriminant(&b),
    }
}

impl Mirror {
    /// `None` if a formula is not algebraic.
    pub(super) fn copy(
        &mut self,
        source: &Terms,
        formulas: &[Term],
        budget: &Budget,
    ) -> Option<Vec<Term>> {
        let order = algebraic_nodes(source, formulas)?;
        budget.record(2 * order.len() as u64);
        self.nodes = order.len();
        self.variables.clear();
        let mut children = Vec::new();
        for term in order {
            children.clear();
            children.extend(source.children(term).iter().map(|&child| self.copies[child]));
            let node = source.node(term);
            let copy = if let Node::Variable(variable) = node {
                let sort = source.sort(variable);
                let declare = || self.terms.declare(source.name(variable), sort);
                let own = *self.known.entry((variable, sort)).or_insert_with(declare);
                self.variables.push((variable, own));
                self.terms.variable(own)
            } else if let Some(&last) = self.copies.get(term)
                && self.terms.children(last) == children
                && have_one_operator(node, self.terms.node(last))
            {
                last
            } else {
                budget.record(10);
                copy_node(source, term, &children, &mut self.terms)
            };
            self.copies.insert(term, copy);
        }
        Some(formulas.iter().map(|&formula| self.copies[formula]).collect())
    }

    pub(super) fn copy_of(&self, source: &Terms, variable: Var) -> Option<Var> {
        self.known.get(&(variable, source.sort(variable))).copied()
    }
}
