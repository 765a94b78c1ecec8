//! Traversal and rewriting of terms. All of it is iterative and visits a shared node once.

use rustc_hash::FxHashSet;

use crate::terms::{Operands, Operator};
use crate::visited::Visited;
use crate::{Term, Terms, View};

/// Up to this many terms of the arena for each one visited, a table over the arena beats a search.
const DENSE_RATIO: usize = 32;

impl Terms {
    /// The terms under `roots`, themselves included, each once and children first.
    pub fn reachable(&self, roots: &[Term]) -> Vec<Term> {
        self.reachable_through(roots, |_| true)
    }

    /// Like [`reachable`](Self::reachable), but only looks under the terms that `enter` accepts.
    pub fn reachable_through(
        &self,
        roots: &[Term],
        mut enter: impl FnMut(Term) -> bool,
    ) -> Vec<Term> {
        let Some(&last) = roots.iter().max() else { return Vec::new() };
        let mut seen = Visited::up_to(last);
        let mut found: Vec<Term> = roots.iter().copied().filter(|&t| seen.insert(t)).collect();
        let mut next = 0;
        while let Some(&term) = found.get(next) {
            next += 1;
            if enter(term) {
                found.extend(self.children(term).iter().filter(|&&child| seen.insert(child)));
            }
        }
        seen.sort(&mut found);
        found
    }

    /// The operands of the nested conjunctions at the top of `formulas`, each once and in order.
    /// A negated disjunction counts as a conjunction.
    pub fn conjuncts(&mut self, formulas: &[Term]) -> Vec<Term> {
        let mut seen = FxHashSet::default();
        let mut pending: Vec<Term> = formulas.iter().rev().copied().collect();
        let mut conjuncts = Vec::new();
        while let Some(formula) = pending.pop() {
            match self.view(formula) {
                _ if !seen.insert(formula) => {}
                View::Boolean(true) => {}
                View::And(operands) => pending.extend(operands.iter().rev()),
                View::Not(inner) if matches!(self.view(inner), View::Or(_)) => {
                    let operands = Operands::from_slice(self.children(inner));
                    pending.extend(operands.iter().rev().map(|&operand| self.not(operand)));
                }
                _ => conjuncts.push(formula),
            }
        }
        conjuncts
    }

    /// The term with the operator of `term` and these children, folded as its constructor does.
    ///
    /// # Panics
    /// If the operator needs more children than are given.
    pub fn rebuild(&mut self, term: Term, children: &[Term]) -> Term {
        if self.children(term) == children {
            return term;
        }
        match self.operator(term).clone() {
            Operator::Boolean(_) | Operator::Number(_) | Operator::Pi | Operator::Variable(_) => {
                term
            }
            Operator::Not => self.not(children[0]),
            Operator::And => self.and(children),
            Operator::Or => self.or(children),
            Operator::Iff => self.iff(children[0], children[1]),
            Operator::Ite => self.ite(children[0], children[1], children[2]),
            Operator::Compare(relation) => self.compare(relation, children[0], children[1]),
            Operator::Add => self.add(children),
            Operator::Mul => self.mul(children),
            Operator::Neg => self.neg(children[0]),
            Operator::Div => self.div(children[0], children[1]),
            Operator::Power(exponent) => self.power(children[0], exponent),
            Operator::Unary(function) => self.unary(function, children[0]),
            Operator::Binary(function) => self.binary(function, children[0], children[1]),
            Operator::Forall(vars) => self.forall(&vars, children[0]),
            Operator::Exists(vars) => self.exists(&vars, children[0]),
            Operator::Apply(function) => self.apply(function, children),
        }
    }

    /// Rewrites `roots` bottom-up: each node is rebuilt over its rewritten children and then
    /// replaced by what `replace` makes of it.
    pub fn rewrite(
        &mut self,
        roots: &[Term],
        mut replace: impl FnMut(&mut Self, Term) -> Term,
    ) -> Vec<Term> {
        self.map_nodes(roots, |terms, term, children| {
            let rebuilt = terms.rebuild(term, children);
            replace(terms, rebuilt)
        })
    }

    /// Computes an image of each node from the images of its children.
    pub(crate) fn map_nodes(
        &mut self,
        roots: &[Term],
        mut image_of: impl FnMut(&mut Self, Term, &[Term]) -> Term,
    ) -> Vec<Term> {
        let order = self.reachable(roots);
        let span = order.last().map_or(0, |last| last.index() + 1);
        let is_dense = span <= DENSE_RATIO * order.len();
        let place = |term: &Term| match is_dense {
            true => term.index(),
            false => order.partition_point(|other| other < term),
        };
        let mut images = vec![Term(0); if is_dense { span } else { order.len() }];
        for term in &order {
            let children: Operands =
                self.children(*term).iter().map(|c| images[place(c)]).collect();
            images[place(term)] = image_of(self, *term, &children);
        }
        roots.iter().map(|root| images[place(root)]).collect()
    }
}
