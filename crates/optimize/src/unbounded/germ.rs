//! What terms do along a curve once its parameter `t` is large.
//!
//! A rational term is a quotient of polynomials in `t`, whose leading terms tell all. Any other is
//! known by an interval that it eventually stays in, and by whether its size tends to infinity. A
//! term without a germ may be undefined, or is too hard to tell. Orders of growth settle the sums
//! and products in which infinities compete.
//!
//! A sine that oscillates has no limit, so `t` may be confined to a sequence. If the curve moves no
//! integer, all that is shown holds for every large real `t`. A continuous argument that diverges
//! then passes a given *phase*, modulo any multiple of 2 pi, at ever larger `t`. On that sequence its
//! sine and cosine are constant, and so are those of its rational multiples.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{BinaryFunction, Node, Rational, Sort, Term, Terms, UnaryFunction};
use boxwood_interval::{Binary, Interval, Unary};
use boxwood_num::Sign;
use rustc_hash::FxHashMap;

use crate::Motion;
use crate::fraction::Fraction;
use crate::geometry::clamp;
use crate::goal::Goal;
use crate::objective::growth::Growth;

/// Orders of growth hold from this `t` on, or from a later one.
const START: f64 = 1e100;

#[derive(Clone)]
struct Germ {
    exact: Option<Fraction>,
    /// For a formula, 0 or 1.
    range: Interval,
    /// Whether the absolute value tends to infinity.
    diverges: bool,
    growth: Growth,
}

impl Germ {
    fn within(range: Interval, diverges: bool) -> Option<Self> {
        (!range.is_empty()).then(|| Self {
            exact: None,
            range,
            diverges,
            growth: Growth::within(range, START),
        })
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
            let growth = Growth::constant(Rational::zero(), START);
            return Self { exact: Some(fraction), range: Interval::ZERO, diverges: false, growth };
        };
        let ratio = Interval::from_rational(&(a / b));
        let sign = if fraction.eventual_sign() == Sign::Negative { -1.0 } else { 1.0 };
        let range = match top.degree().cmp(&bottom.degree()) {
            std::cmp::Ordering::Greater => Interval::new(1e100, f64::INFINITY) * sign,
            std::cmp::Ordering::Less => Interval::new(0.0, 1e-100) * sign,
            _ if top.is_one() => ratio,
            _ => Interval::new(ratio.lo().next_down(), ratio.hi().next_up()),
        };
        let power = i64::from(top.degree()) - i64::from(bottom.degree());
        let is_monomial =
            fraction.numerator.terms().len() + fraction.denominator.terms().len() == 2;
        let growth = match is_monomial {
            true => Growth::new(Rational::zero(), Interval::ONE, power, START).times(&(a / b)),
            false => {
                let near = Interval::new(ratio.lo().next_down(), ratio.hi().next_up());
                Growth::new(Rational::zero(), near, power, START)
            }
        };
        let growth =
            if is_monomial && power == 0 { Growth::constant(a / b, START) } else { growth };
        Self { diverges: power > 0, range, exact: Some(fraction), growth }
    }

    /// Adds what an order of growth tells.
    fn refined(self, growth: Option<Growth>) -> Option<Self> {
        let Some(growth) = growth else { return Some(self) };
        let (range, diverges) =
            (self.range.intersect(growth.range()), self.diverges || growth.diverges());
        (!range.is_empty()).then_some(Self { exact: None, range, diverges, growth })
    }

    fn is_nonzero(&self) -> bool {
        self.range.mig() > 0.0 || self.vanishes() || self.growth.signs().mig() > 0.0
    }

    /// Whether the value tends to zero without being zero.
    fn vanishes(&self) -> bool {
        let shrinks = |f: &Fraction| f.numerator.degree() < f.denominator.degree();
        self.exact.as_ref().is_some_and(|f| !f.numerator.is_zero() && shrinks(f))
    }
}

/// Whether, on a sequence of ever larger `t`, the first root is true and the second falls without
/// bound. Without a `phase`, that is so for all large whole `t`.
pub(super) fn descends_for_ever(
    (goal, terms): (&Goal, &Terms),
    roots: [Term; 2],
    curve: &[Motion],
    phase: Option<f64>,
    budget: &Budget,
) -> Result<bool, Exhausted> {
    let mut pacemaker = None;
    let mut germs: FxHashMap<Term, Option<Germ>> = FxHashMap::default();
    for term in terms.reachable(&roots) {
        budget.spend(150)?;
        let operands: Vec<_> = terms.children(term).iter().map(|t| germs[t].as_ref()).collect();
        let germ = match terms.node(term) {
            Node::Variable(variable) => {
                let motion = &curve[goal.position(variable)];
                match terms.sort(variable) {
                    Sort::Bool => Germ::truth(!motion.base.is_zero()),
                    Sort::Int if !motion.is_whole() => return Ok(false),
                    Sort::Int if phase.is_some() && !motion.scale.is_zero() => return Ok(false),
                    Sort::Int | Sort::Real => Some(Germ::rational(motion.to_fraction())),
                }
            }
            Node::Compare(relation, a, b) if a == b => {
                operands[0].and_then(|_| Germ::truth(relation.holds(Sign::Zero)))
            }
            node @ Node::Unary(function @ (UnaryFunction::Sin | UnaryFunction::Cos), argument) => {
                let wave =
                    operands[0].filter(|germ| germ.diverges && is_continuous(terms, argument));
                let angle = phase.zip(wave).and_then(|(phase, germ)| {
                    let first = pacemaker.get_or_insert_with(|| (argument, germ.clone()));
                    if first.0 == argument {
                        Some(phase.into())
                    } else {
                        angle(germ, &first.1, phase)
                    }
                });
                match angle {
                    Some(angle) => Germ::within(Unary::from(function).apply(angle), false),
                    None => of_node(node, &operands, budget)?,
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

/// Whether a term is continuous wherever it is defined.
fn is_continuous(terms: &Terms, root: Term) -> bool {
    terms.reachable(&[root]).into_iter().all(|term| {
        !matches!(
            terms.node(term),
            Node::Ite(..)
                | Node::Unary(UnaryFunction::Floor, _)
                | Node::Binary(BinaryFunction::Atan2, ..)
        )
    })
}

/// An argument modulo 2 pi when the `first` one is at `phase`, if it is a rational multiple of that
/// plus something bounded.
fn angle(argument: &Germ, first: &Germ, phase: f64) -> Option<Interval> {
    let (own, first) = (argument.exact.as_ref()?, first.exact.as_ref()?);
    let (a, b) = (&own.numerator * &first.denominator, &first.numerator * &own.denominator);
    let multiple = &a.leading_term()?.1 / &b.leading_term()?.1;
    let (numerator, denominator) = (a - b.scale(&multiple), &own.denominator * &first.denominator);
    let rest = Germ::rational(Fraction { numerator, denominator });
    (!rest.diverges).then(|| Interval::from_rational(&multiple) * phase + rest.range)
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
        (_, None) => {
            let growths: Vec<&Growth> = operands.iter().map(|germ| &germ.growth).collect();
            by_ranges(node, &operands)
                .and_then(|germ| germ.refined(Growth::of_node(node, &growths, START)))
        }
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
            let by_growth = a.growth.sub(&b.growth).signs();
            let gap = if by_growth.mig() > 0.0 { by_growth } else { a.range - b.range };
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
        (Node::Div(..), [a, b]) if b.is_nonzero() => Germ::within(a.range / b.range, false),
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
    if function == Log && a.growth.signs().lo() > 0.0 && a.range.lo() <= 0.0 {
        return Germ::within(range, false);
    }
    let grows = match function {
        Abs | Sqrt | Log | Sinh | Cosh | Floor => true,
        Exp => a.range.lo() > 0.0,
        Sin | Cos | Tan | Asin | Acos | Atan | Tanh => false,
    };
    let defined = Unary::from(function).continuity(a.range).is_defined();
    Germ::within(range, grows && a.diverges).filter(|_| defined)
}
