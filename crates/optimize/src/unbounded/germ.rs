//! What terms do along a curve once its parameter `t` is large.
//!
//! A rational term is a quotient of polynomials in `t`, whose leading terms tell all. Any other is
//! known by an interval that it eventually stays in, and by whether its size tends to infinity. A
//! term without a germ may be undefined, or is too hard to tell.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Node, Sort, Term, UnaryFunction};
use boxwood_interval::{Binary, Interval, Unary};
use boxwood_num::Sign;
use rustc_hash::FxHashMap;

use super::Motion;
use crate::fraction::Fraction;
use crate::geometry::clamp;
use crate::goal::Goal;

#[derive(Clone)]
struct Germ {
    exact: Option<Fraction>,
    /// For a formula, 0 or 1.
    range: Interval,
    /// Whether the absolute value tends to infinity.
    diverges: bool,
}

impl Germ {
    fn within(range: Interval, diverges: bool) -> Option<Self> {
        (!range.is_empty()).then_some(Self { exact: None, range, diverges })
    }

    fn truth(value: bool) -> Option<Self> {
        Self::within(Interval::point(value.into()), false)
    }

    fn is_true(&self) -> bool {
        self.range == Interval::ONE
    }

    fn rational(fraction: Fraction) -> Self {
        let leading = fraction.numerator.leading_term().zip(fraction.denominator.leading_term());
        let Some(((top, a), (bottom, b))) = leading else {
            return Self { exact: Some(fraction), range: Interval::ZERO, diverges: false };
        };
        let ratio = Interval::from_rational(&(a / b));
        let sign = if fraction.eventual_sign() == Sign::Negative { -1.0 } else { 1.0 };
        let range = match top.degree().cmp(&bottom.degree()) {
            std::cmp::Ordering::Greater => Interval::new(1e100, f64::INFINITY) * sign,
            std::cmp::Ordering::Less => Interval::new(0.0, 1e-100) * sign,
            _ if top.is_one() => ratio,
            _ => Interval::new(ratio.lo().next_down(), ratio.hi().next_up()),
        };
        Self { diverges: top.degree() > bottom.degree(), range, exact: Some(fraction) }
    }

    /// Whether the value tends to zero without being zero.
    fn vanishes(&self) -> bool {
        let shrinks = |f: &Fraction| f.numerator.degree() < f.denominator.degree();
        self.exact.as_ref().is_some_and(|f| !f.numerator.is_zero() && shrinks(f))
    }
}

/// Whether, for all large whole `t`, the curve is feasible and its objective falls without bound.
pub(super) fn descends_for_ever(
    goal: &Goal,
    curve: &[Motion],
    budget: &Budget,
) -> Result<bool, Exhausted> {
    let (terms, roots) = (&goal.terms, [goal.stated.formula, goal.stated.objective]);
    let mut germs: FxHashMap<Term, Option<Germ>> = FxHashMap::default();
    for term in terms.reachable(&roots) {
        budget.spend(50)?;
        let operands: Vec<_> = terms.children(term).iter().map(|t| germs[t].as_ref()).collect();
        let germ = match terms.node(term) {
            Node::Variable(variable) => {
                let motion = &curve[goal.position(variable)];
                match terms.sort(variable) {
                    Sort::Bool => Germ::truth(!motion.base.is_zero()),
                    Sort::Int if !motion.is_whole() => return Ok(false),
                    Sort::Int | Sort::Real => Some(Germ::rational(motion.to_fraction())),
                }
            }
            node => of_node(node, &operands, budget)?,
        };
        germs.insert(term, germ);
    }
    let [Some(formula), Some(objective)] = roots.map(|root| &germs[&root]) else {
        return Ok(false);
    };
    Ok(formula.is_true() && objective.diverges && objective.range.hi() < 0.0)
}

fn of_node(
    node: Node<'_>,
    operands: &[Option<&Germ>],
    budget: &Budget,
) -> Result<Option<Germ>, Exhausted> {
    let any_is = |truth: bool| operands.iter().flatten().any(|germ| germ.is_true() == truth);
    match node {
        Node::And(_) if any_is(false) => return Ok(Germ::truth(false)),
        Node::Or(_) if any_is(true) => return Ok(Germ::truth(true)),
        Node::Ite(..) => {
            return Ok(operands[0].and_then(|c| operands[2 - usize::from(c.is_true())]).cloned());
        }
        _ => {}
    }
    let Some(operands) = operands.iter().copied().collect::<Option<Vec<&Germ>>>() else {
        return Ok(None);
    };
    let fractions: Option<Vec<&Fraction>> =
        operands.iter().map(|germ| germ.exact.as_ref()).collect();
    let exact =
        fractions.map(|fractions| Fraction::combine(node, &fractions, budget)).transpose()?;
    Ok(match (node, exact.flatten()) {
        (Node::Compare(relation, ..), Some(gap)) => {
            Germ::truth(relation.holds(gap.eventual_sign()))
        }
        (_, Some(fraction)) => Some(Germ::rational(fraction)),
        (_, None) => by_ranges(node, &operands),
    })
}

/// A sum, product or quotient of something that diverges does so too if its range stays away from
/// zero, since the other operands then cannot cancel it.
fn by_ranges(node: Node<'_>, operands: &[&Germ]) -> Option<Germ> {
    let ranges = operands.iter().map(|germ| germ.range);
    let inherits = |range: Interval| {
        Germ::within(range, range.mig() > 0.0 && operands.iter().any(|germ| germ.diverges))
    };
    match (node, operands) {
        (Node::Boolean(value), _) => Germ::truth(value),
        (Node::Pi, _) => Germ::within(Interval::PI, false),
        (Node::Not(_), [a]) => Germ::truth(!a.is_true()),
        (Node::And(_) | Node::Or(_), [a, ..]) => Germ::truth(a.is_true()),
        (Node::Iff(..), [a, b]) => Germ::truth(a.is_true() == b.is_true()),
        (Node::Compare(relation, ..), [a, b]) => {
            let gap = a.range - b.range;
            let signs = [gap.lo(), clamp(0.0, gap), gap.hi()].map(|x| x.partial_cmp(&0.0));
            let truths = signs.map(|sign| sign.map(|sign| relation.holds(sign.into())));
            Germ::truth(truths[0].filter(|_| truths == [truths[0]; 3])?)
        }
        (Node::Add(_), _) => inherits(ranges.sum()),
        (Node::Mul(_), _) => inherits(ranges.product()),
        (Node::Neg(_), [a]) => inherits(-a.range),
        (Node::Power(_, exponent @ 1..), [a]) => inherits(a.range.powi(exponent)),
        (Node::Div(..), [a, b]) if b.vanishes() => {
            Germ::within(a.range / b.range, a.range.mig() > 0.0)
        }
        (Node::Div(..), [a, b]) if b.range.mig() > 0.0 => {
            Germ::within(a.range / b.range, a.diverges && b.range.is_bounded())
        }
        (Node::Unary(function, _), [a]) => unary(function, a),
        (Node::Binary(function, ..), [a, b]) => {
            let function = Binary::from(function);
            let range = function.apply(a.range, b.range);
            let diverges = match function {
                Binary::Pow => a.diverges && b.range.lo() > 0.0,
                Binary::Min => operands.iter().any(|germ| germ.diverges && germ.range.hi() < 0.0),
                Binary::Max => operands.iter().any(|germ| germ.diverges && germ.range.lo() > 0.0),
                _ => false,
            };
            let defined = function.continuity(a.range, b.range).is_defined();
            Germ::within(range, diverges).filter(|_| defined)
        }
        _ => None,
    }
}

fn unary(function: UnaryFunction, a: &Germ) -> Option<Germ> {
    use UnaryFunction::*;
    let range = Unary::from(function).apply(a.range);
    if function == Log && a.vanishes() {
        return Germ::within(range, true);
    }
    let grows = match function {
        Abs | Sqrt | Log | Sinh | Cosh | Floor => true,
        Exp => a.range.lo() > 0.0,
        Sin | Cos | Tan | Asin | Acos | Atan | Tanh => false,
    };
    let defined = Unary::from(function).continuity(a.range).is_defined();
    Germ::within(range, grows && a.diverges).filter(|_| defined)
}
