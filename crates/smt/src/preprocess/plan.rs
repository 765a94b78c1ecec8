//! Decides in which form each numeric term is needed: expanded into a polynomial, with new
//! variables for quotients, roots and branches, or left opaque for interval methods.

use boxwood_expr::{Node, Sort, Term, Terms, UnaryFunction};

use crate::Options;
pub(crate) use crate::symbolic::{is_transcendental, small_exponent};

/// Terms of a higher degree, or with longer coefficients, stay opaque: exact arithmetic on them
/// would be hopeless.
const MAX_DEGREE: u64 = 4096;
const MAX_BITS: u64 = 1 << 20;

/// Which terms stay as they are written. Interval methods do best on those.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kept {
    /// None: the problem is one for the exact methods.
    Nothing,
    /// Functions and quotients.
    Functions,
    /// All that is not linear.
    Products,
}

impl Kept {
    fn choose(terms: &Terms, order: &[Term], options: &Options) -> Self {
        if options.keeps_terms {
            Self::Products
        } else if options.precision.is_some() || order.iter().any(|&t| is_transcendental(terms, t))
        {
            Self::Functions
        } else {
            Self::Nothing
        }
    }

    fn includes(self, node: Node<'_>) -> bool {
        let is_function =
            matches!(node, Node::Pi | Node::Div(..) | Node::Unary(..) | Node::Binary(..));
        self != Self::Nothing
            && is_function
            && !matches!(node, Node::Unary(UnaryFunction::Floor, _))
    }

    fn max_degree(self) -> u64 {
        if self == Self::Products { 1 } else { MAX_DEGREE }
    }

    /// A comparison of opaque terms that expands to at most this degree becomes polynomial after all.
    pub(super) fn atom_degree(self) -> u32 {
        if self == Self::Products { 1 } else { 2 }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Needs {
    /// It has no polynomial form.
    pub(super) is_opaque: bool,
    /// How many terms read its polynomial form.
    pub(super) polynomial_readers: u32,
    /// Whether an opaque comparison reads it.
    pub(super) cases: bool,
    /// It is a sum or negation that only one other reads, and is added up with that one. Otherwise a chain
    /// of n binary sums would take time n^2.
    pub(super) is_partial_sum: bool,
}

pub(super) struct Plan {
    pub(super) order: Vec<Term>,
    /// By term index.
    pub(super) needs: Vec<Needs>,
    pub(super) kept: Kept,
    /// Whether any are kept, so that the problem is one for interval methods.
    pub(super) keeps_terms: bool,
}

/// A measure that adds up in products, such as the degree, from its values on the operands.
fn grown(terms: &Terms, term: Term, measures: &[u64]) -> u64 {
    let of_children = terms.children(term).iter().map(|child| measures[child.index()]);
    match terms.node(term) {
        Node::Mul(_) => of_children.sum(),
        Node::Power(base, exponent) => measures[base.index()] * u64::from(exponent),
        Node::Add(_) | Node::Neg(_) => of_children.max().unwrap_or(0),
        _ => 0,
    }
}

impl Plan {
    pub(super) fn new(terms: &Terms, roots: &[Term], options: &Options) -> Self {
        let order = terms.reachable(roots);
        let kept = Kept::choose(terms, &order, options);
        let mut plan = Self {
            order,
            needs: vec![Needs::default(); terms.len()],
            kept,
            keeps_terms: kept != Kept::Nothing,
        };
        plan.mark_opaque(terms);
        plan.mark_readers(terms);
        plan
    }

    pub(super) fn compares_opaque(&self, a: Term, b: Term) -> bool {
        self.needs[a.index()].is_opaque || self.needs[b.index()].is_opaque
    }

    fn mark_opaque(&mut self, terms: &Terms) {
        let (mut degrees, mut bits) = (vec![0; terms.len()], vec![0; terms.len()]);
        for &term in self.order.iter().filter(|&&term| terms.sort_of(term) != Sort::Bool) {
            let (own_degree, own_bits) = match terms.node(term) {
                Node::Number(value) => (0, value.bits().min(MAX_BITS / 4)),
                Node::Add(_) | Node::Mul(_) | Node::Neg(_) | Node::Power(..) => (0, 0),
                _ => (1, 0),
            };
            degrees[term.index()] =
                grown(terms, term, &degrees).max(own_degree).min(MAX_DEGREE + 1);
            bits[term.index()] = grown(terms, term, &bits).max(own_bits).min(MAX_BITS + 1);
            self.needs[term.index()].is_opaque = self.kept.includes(terms.node(term))
                || degrees[term.index()] > self.kept.max_degree()
                || bits[term.index()] > MAX_BITS
                || terms.children(term).iter().any(|child| self.needs[child.index()].is_opaque);
        }
    }

    fn mark_readers(&mut self, terms: &Terms) {
        for &term in self.order.iter().rev() {
            let own = self.needs[term.index()];
            let (polynomial, cases) = match terms.node(term) {
                Node::Compare(_, a, b) => (!self.compares_opaque(a, b), self.compares_opaque(a, b)),
                _ => (own.polynomial_readers > 0, own.cases && !terms.is_polynomial(term)),
            };
            let is_sum = |term| matches!(terms.node(term), Node::Add(_) | Node::Neg(_));
            for &child in terms.children(term).iter().filter(|&&c| terms.sort_of(c) != Sort::Bool) {
                let needs = &mut self.needs[child.index()];
                needs.cases |= cases;
                if polynomial {
                    needs.polynomial_readers += 1;
                    needs.is_partial_sum =
                        needs.polynomial_readers == 1 && is_sum(term) && is_sum(child);
                }
            }
        }
    }
}
