//! Which kinds of method suit a problem, from its structure.
//!
//! Expanding a polynomial loses the form in which it was computed. That form matters for a map that is
//! applied several times, whose expansion swells, and for round-off errors, whose expansion has a term
//! for every set of roundings. Intervals need bounds, so they are only tried if every variable has them
//! or is defined by an equation.

use boxwood_budget::Budget;
use boxwood_expr::{Node, Sort, Term, Terms};
use boxwood_num::Relation;

use crate::symbolic::{Conjunction, attempt, is_tiny, is_transcendental};

/// An expansion swells if it has a higher degree, and more products to multiply out, than this.
const SWELLING: (f64, f64) = (64.0, 1e9);
/// Branch and prune is hopeless with more free variables, or more comparisons, than this.
const MAX_SIZE: (usize, usize) = (64, 400);
/// This many definitions make a chain.
const CHAIN: usize = 4;
/// The work for finding the definitions.
const SURVEY_WORK: u64 = 2_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Linear,
    Algebraic,
    /// Algebraic, but too large to expand.
    Swelling,
    Transcendental,
}

impl Shape {
    pub(super) fn of(terms: &Terms, formulas: &[Term]) -> Self {
        let order = terms.reachable(formulas);
        if order.iter().any(|&term| is_transcendental(terms, term)) {
            return Self::Transcendental;
        }
        // The degree of each term, and the number of its monomials before like ones are combined.
        let mut sizes: Vec<(f64, f64)> = Vec::with_capacity(order.len());
        let mut shape = Self::Linear;
        for &term in &order {
            let of = |operand: &Term| sizes[order.partition_point(|other| other < operand)];
            let operands = terms.children(term).iter().map(of);
            let size = match terms.node(term) {
                Node::Number(_) => (0.0, 1.0),
                Node::Add(_) | Node::Neg(_) => {
                    operands.fold((0.0, 0.0), |a: (f64, f64), b| (a.0.max(b.0), a.1 + b.1))
                }
                Node::Mul(_) => operands.fold((0.0, 1.0), |a, b| (a.0 + b.0, a.1 * b.1)),
                Node::Power(base, n) => (of(&base).0 * f64::from(n), of(&base).1.powf(n.into())),
                Node::Div(..) | Node::Unary(..) | Node::Binary(..) => (2.0, 1.0),
                _ => (1.0, 1.0),
            };
            if size.0 > SWELLING.0 && size.1 > SWELLING.1 {
                return Self::Swelling;
            } else if size.0 > 1.0 {
                shape = Self::Algebraic;
            }
            sizes.push(size);
        }
        shape
    }
}

/// How likely branch and prune on the terms as written is to beat the exact methods.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Prospect {
    None,
    Fair,
    /// There is a chain of definitions, or a tiny variable.
    Good,
}

impl Prospect {
    pub(super) fn of(terms: &Terms, formulas: &[Term], budget: &Budget) -> Self {
        let (order, variables) = (terms.reachable(formulas), terms.free_variables(formulas));
        let comparisons =
            order.iter().filter(|&&term| matches!(terms.node(term), Node::Compare(..)));
        if comparisons.count() > MAX_SIZE.1 || variables.iter().any(|&v| terms.sort(v) == Sort::Int)
        {
            return Self::None;
        }
        let mut terms = terms.clone();
        let mut rows = Vec::new();
        for conjunct in terms.conjuncts(formulas) {
            if let Node::Compare(relation, a, b) = terms.node(conjunct) {
                rows.push((terms.sub(a, b), relation));
            }
        }
        let survey = attempt(SURVEY_WORK, budget, |budget| {
            let mut conjunction = Conjunction::new(terms, &rows, budget)?;
            conjunction.solve_linear(budget).map(|()| conjunction)
        });
        let Ok(Some(mut conjunction)) = survey else { return Self::None };
        let mut bounds = conjunction.bounds().0;
        bounds.retain(|bound| bound.1.width().is_some());
        let Conjunction { terms, rows, definitions } = &conjunction;
        let reals =
            variables.iter().filter(|&&variable| terms.sort(variable) == Sort::Real).count();
        let is_nonlinear = |value: &Term| Shape::of(terms, &[*value]) != Shape::Linear;
        if bounds.len() + definitions.len() < reals
            || bounds.len() > MAX_SIZE.0
            || rows.iter().any(|row| row.relation == Relation::Equal)
        {
            Self::None
        } else if definitions.iter().map(|definition| definition.1).filter(is_nonlinear).count()
            >= CHAIN
            || bounds.iter().any(|bound| is_tiny(&bound.1))
        {
            Self::Good
        } else {
            Self::Fair
        }
    }
}
