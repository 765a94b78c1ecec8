//! Quotients of integers by integer terms, as variables with polynomial definitions.
//!
//! `div` and `mod` arrive written with `floor(a / |b|)`. Taken literally, that is three new
//! variables, one of them real. Here it becomes the one integer `q` with `0 <= a - b q < |b|`, which
//! exists whenever `b` is not zero, so asserting that loses no model. Every rewrite is an identity:
//!
//! | Term | Becomes, where `b` is not zero |
//! | --- | --- |
//! | `f = floor(a / abs(b))` | `q` if `b > 0`, and otherwise `-q` |
//! | `abs(b) f` | `b q` |
//! | `f` if `b > 0`, and otherwise `-f` | `q` |
//! | `floor(a / b)` | `q`, less 1 if `b < 0` and the remainder is not zero |

use boxwood_expr::{Division, Node, Sort, Term, Terms, UnaryFunction};
use boxwood_num::{Relation, Sign};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, Debug)]
struct Euclidean {
    divisor: Term,
    quotient: Term,
    /// Whether the divisor is zero, and the floor's value if so.
    is_by_zero: Term,
    unspecified: Term,
}

#[derive(Debug, Default)]
pub(super) struct Quotients {
    /// Terms of the source that an assertion keeps away from zero.
    nonzero: FxHashSet<Term>,
    /// Terms of the source that may be undefined. A definition in such terms could not be met.
    partial: FxHashSet<Term>,
    /// By the copies of dividend and divisor.
    variables: FxHashMap<[Term; 2], Term>,
    /// By the source's `floor(a / |b|)`, with the source's `b`.
    floors: FxHashMap<Term, (Term, Euclidean)>,
    pub(super) definitions: Vec<Term>,
    /// Divisions of the source, each with the copy that stands for it where the divisor is zero.
    pub(super) by_zero: Vec<(Term, Term)>,
}

/// The `t` of a formula `t ~ 0`.
fn compared_with_zero(terms: &Terms, formula: Term, wanted: Relation) -> Option<Term> {
    let (term, relation, sign) = against_number(terms, formula)?;
    (relation == wanted && sign == Sign::Zero).then_some(term)
}

/// The `t`, the relation and the sign of `c`, for a formula that says `t ~ c`.
fn against_number(terms: &Terms, formula: Term) -> Option<(Term, Relation, Sign)> {
    let (atom, is_denied) = match terms.node(formula) {
        Node::Not(inner) => (inner, true),
        _ => (formula, false),
    };
    let Node::Compare(relation, a, b) = terms.node(atom) else { return None };
    let relation = if is_denied { relation.negated() } else { relation };
    match terms.as_number(b) {
        Some(number) => Some((a, relation, number.sign())),
        None => Some((b, relation.flipped(), terms.as_number(a)?.sign())),
    }
}

/// The division under a floor, and its operands, if they are integers and the divisor varies.
fn integer_division(terms: &Terms, floor: Term) -> Option<[Term; 3]> {
    let Node::Unary(UnaryFunction::Floor, ratio) = terms.node(floor) else { return None };
    let Node::Div(a, b) = terms.node(ratio) else { return None };
    let are_whole = terms.sort_of(a) == Sort::Int && terms.sort_of(b) == Sort::Int;
    (are_whole && terms.as_number(b).is_none()).then_some([ratio, a, b])
}

impl Quotients {
    /// `None` if there is nothing to rewrite in `order`, the terms of the assertions.
    pub(super) fn new(
        source: &Terms,
        assertions: &[Term],
        order: &[Term],
        division: Division,
    ) -> Option<Self> {
        order.iter().find_map(|&term| integer_division(source, term))?;
        let mut quotients = Self::default();
        let is_and = |term| matches!(source.node(term), Node::And(_));
        for conjunct in source.reachable_through(assertions, is_and) {
            if let Some((term, relation, sign)) = against_number(source, conjunct)
                && !relation.flipped().holds(sign)
            {
                quotients.nonzero.insert(term);
            }
        }
        for &term in order {
            let is_partial = match source.node(term) {
                Node::Div(_, b) => {
                    division == Division::Undefined
                        && source.as_number(b).is_none_or(|number| number.is_zero())
                }
                Node::Unary(function, _) => !function.is_total(),
                Node::Binary(function, ..) => !function.is_total(),
                _ => false,
            };
            if is_partial || source.children(term).iter().any(|c| quotients.partial.contains(c)) {
                quotients.partial.insert(term);
            }
        }
        Some(quotients)
    }

    /// The copy of a term whose children have these copies, unless it is the plain one.
    pub(super) fn rewrite(
        &mut self,
        source: &Terms,
        term: Term,
        children: &[Term],
        terms: &mut Terms,
    ) -> Option<Term> {
        match source.node(term) {
            Node::Unary(UnaryFunction::Floor, _) => self.floor(source, term, children[0], terms),
            Node::Mul(&[x, y]) => {
                let (b, own) = [(x, y), (y, x)].into_iter().find_map(|(floor, magnitude)| {
                    let &(b, own) = self.floors.get(&floor)?;
                    matches!(source.node(magnitude), Node::Unary(UnaryFunction::Abs, t) if t == b)
                        .then_some((b, own))
                })?;
                let is_total = !self.partial.contains(&term) || self.nonzero.contains(&b);
                is_total.then(|| terms.mul(&[own.divisor, own.quotient]))
            }
            Node::Ite(condition, then, otherwise) => {
                if let Some(b) = compared_with_zero(source, condition, Relation::Equal) {
                    let regular = match terms.node(children[2]) {
                        Node::Ite(same, _, regular) if same == children[0] => regular,
                        _ => children[2],
                    };
                    return Some(match self.nonzero.contains(&b) {
                        true => regular,
                        false => terms.ite(children[0], children[1], regular),
                    });
                }
                let &(b, own) = self.floors.get(&then)?;
                compared_with_zero(source, condition, Relation::Greater).filter(|&t| t == b)?;
                matches!(source.node(otherwise), Node::Neg(t) if t == then).then(|| {
                    let negated = terms.neg(own.unspecified);
                    terms.ite(own.is_by_zero, negated, own.quotient)
                })
            }
            _ => None,
        }
    }

    fn floor(&mut self, source: &Terms, term: Term, copy: Term, terms: &mut Terms) -> Option<Term> {
        let [ratio, source_a, source_divisor] = integer_division(source, term)?;
        let Node::Div(a, divisor) = terms.node(copy) else { return None };
        let is_partial = self.partial.contains(&source_a) || self.partial.contains(&source_divisor);
        if is_partial || terms.as_number(divisor).is_some() {
            return None;
        }
        let (source_b, b) = match (source.node(source_divisor), terms.node(divisor)) {
            (Node::Unary(UnaryFunction::Abs, s), Node::Unary(UnaryFunction::Abs, b)) => (s, b),
            _ => (source_divisor, divisor),
        };
        let (zero, quotient) = (terms.number(0), self.quotient(a, b, terms));
        let is_by_zero = match self.nonzero.contains(&source_b) {
            true => terms.boolean(false),
            false => terms.compare(Relation::Equal, b, zero),
        };
        let by_zero = terms.div(a, zero);
        self.by_zero.push((ratio, by_zero));
        let unspecified = terms.unary(UnaryFunction::Floor, by_zero);
        let is_positive = terms.compare(Relation::Greater, b, zero);
        let if_negative = if b == divisor {
            let (one, multiple) = (terms.number(1), terms.mul(&[b, quotient]));
            let is_exact = terms.compare(Relation::Equal, a, multiple);
            let less = terms.sub(quotient, one);
            terms.ite(is_exact, quotient, less)
        } else {
            let own = Euclidean { divisor: b, quotient, is_by_zero, unspecified };
            self.floors.insert(term, (source_b, own));
            terms.neg(quotient)
        };
        let regular = terms.ite(is_positive, quotient, if_negative);
        Some(terms.ite(is_by_zero, unspecified, regular))
    }

    /// The variable for the Euclidean quotient of `a` by `b`.
    fn quotient(&mut self, a: Term, b: Term, terms: &mut Terms) -> Term {
        *self.variables.entry([a, b]).or_insert_with(|| {
            let variable = terms.declare("!quotient", Sort::Int);
            let (quotient, zero, negated) =
                (terms.variable(variable), terms.number(0), terms.neg(b));
            let multiple = terms.mul(&[b, quotient]);
            let remainder = terms.sub(a, multiple);
            for (exception, relation, bound) in [
                (Relation::Equal, Relation::GreaterEqual, zero),
                (Relation::LessEqual, Relation::Less, b),
                (Relation::GreaterEqual, Relation::Less, negated),
            ] {
                let cases =
                    [terms.compare(exception, b, zero), terms.compare(relation, remainder, bound)];
                self.definitions.push(terms.or(&cases));
            }
            quotient
        })
    }
}
