//! Comparisons that together imply some formulas, chosen to hold at a given point as nearly as
//! possible. Any choice is sound, so the measures that guide it need not be exact.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Node, Sort, Term, Terms};
use boxwood_num::{Rational, Relation};
use boxwood_poly::Var;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Comparison, Ranges, Signs};

/// The violation of a comparison that intervals cannot decide at the point.
const UNDECIDED: f64 = 1e-200;
/// The least violation of a comparison that is false at the point.
const FALSE: f64 = 1e-100;

/// A formula with the truth value that it is to have.
type Goal = (Term, bool);

/// The values that unspecified division gives to some numbers over zero. `None` for other numbers, and
/// if division by zero is undefined.
pub(crate) type ByZero<'a> = &'a dyn Fn(&Rational) -> Option<Rational>;

struct Selection<'a> {
    terms: &'a mut Terms,
    ranges: Ranges,
    by_zero: ByZero<'a>,
    /// The divisions that were given their value at zero, with the comparisons that justify that.
    quotients: FxHashMap<Term, [Comparison; 2]>,
    /// For each formula, how far the point is from making it false, and true.
    violations: FxHashMap<Term, [f64; 2]>,
    /// Each numeric term with a branch of every `ite` chosen, and that with the exact values put in.
    resolved: FxHashMap<Term, [Term; 2]>,
}

/// The comparisons, which have no `ite`. `exact` gives the value of every Boolean variable and of
/// the numeric ones that have one, and `ranges` holds the others. `None` if the Booleans do not fit.
pub(super) fn implicant(
    terms: &mut Terms,
    formulas: &[Term],
    exact: &FxHashMap<Var, Term>,
    ranges: Ranges,
    by_zero: ByZero<'_>,
    budget: &Budget,
) -> Result<Option<Vec<Comparison>>, Exhausted> {
    let order = terms.reachable(formulas);
    budget.spend(60 * order.len() as u64)?;
    let (violations, resolved, quotients) = Default::default();
    let mut selection = Selection { terms, ranges, by_zero, quotients, violations, resolved };
    order.into_iter().for_each(|term| selection.measure(term, exact));
    Ok(selection.collect(formulas))
}

impl Selection<'_> {
    fn measure(&mut self, term: Term, exact: &FxHashMap<Var, Term>) {
        let value = self.terms.as_variable(term).and_then(|variable| exact.get(&variable).copied());
        if self.terms.sort_of(term) == Sort::Bool {
            let known = self.terms.as_boolean(value.unwrap_or(term));
            let violations = [false, true].map(|wanted| match (self.terms.node(term), known) {
                (_, Some(truth)) if truth == wanted => 0.0,
                (Node::Compare(relation, a, b), _) => {
                    self.violation(oriented(relation, wanted), a, b)
                }
                _ => self.best_way((term, wanted)).map_or(f64::INFINITY, |way| self.worst(&way)),
            });
            self.violations.insert(term, violations);
        } else if let Node::Ite(condition, a, b) = self.terms.node(term) {
            self.resolved
                .insert(term, self.resolved[if self.prefers(condition) { &a } else { &b }]);
        } else if let Some(quotient) = self.quotient_by_zero(term) {
            self.resolved.insert(term, [quotient; 2]);
        } else {
            let [plain, evaluated] = [0, 1].map(|which| {
                let children = self.terms.children(term).iter();
                let operands: Vec<Term> = children.map(|t| self.resolved[t][which]).collect();
                self.terms.rebuild(term, &operands)
            });
            self.resolved.insert(term, [plain, value.unwrap_or(evaluated)]);
        }
    }

    /// The value of a division whose divisor is exactly zero at the point.
    fn quotient_by_zero(&mut self, division: Term) -> Option<Term> {
        let Node::Div(a, b) = self.terms.node(division) else { return None };
        let ([dividend, number], [divisor, zero]) = (self.resolved[&a], self.resolved[&b]);
        self.terms.as_number(zero).filter(|value| value.is_zero())?;
        let value = (self.by_zero)(self.terms.as_number(number)?)?;
        let conditions = [self.terms.sub(dividend, number), divisor].map(|t| (t, Relation::Equal));
        self.quotients.insert(division, conditions);
        Some(self.terms.number(value))
    }

    fn violation(&mut self, relation: Relation, a: Term, b: Term) -> f64 {
        let difference = self.terms.sub(self.resolved[&a][1], self.resolved[&b][1]);
        let range = self.ranges.of(self.terms, difference);
        let signs =
            self.terms.as_number(difference).map_or(Signs::from(range), |x| x.sign().into());
        match (signs.ensure(relation), signs.allow(relation)) {
            _ if range.is_empty() => f64::INFINITY,
            (true, _) => 0.0,
            (_, true) => UNDECIDED,
            _ => range.mig().max(FALSE),
        }
    }

    fn prefers(&self, condition: Term) -> bool {
        let [to_fail, to_hold] = self.violations[&condition];
        to_hold <= to_fail
    }

    fn worst(&self, goals: &[Goal]) -> f64 {
        goals
            .iter()
            .map(|(term, wanted)| self.violations[term][usize::from(*wanted)])
            .fold(0.0, f64::max)
    }

    /// Goals for the operands of a connective that achieve the goal for it.
    fn best_way(&self, (formula, wanted): Goal) -> Option<Vec<Goal>> {
        let each = |operands: &[Term]| operands.iter().map(|&t| (t, wanted)).collect::<Vec<_>>();
        let ways = match (self.terms.node(formula), wanted) {
            (Node::Not(inner), _) => vec![vec![(inner, !wanted)]],
            (Node::And(operands), true) | (Node::Or(operands), false) => vec![each(operands)],
            (Node::And(operands) | Node::Or(operands), _) => {
                each(operands).into_iter().map(|goal| vec![goal]).collect()
            }
            (Node::Iff(a, b), _) => {
                vec![vec![(a, true), (b, wanted)], vec![(a, false), (b, !wanted)]]
            }
            (Node::Ite(condition, a, b), _) => {
                vec![vec![(condition, true), (a, wanted)], vec![(condition, false), (b, wanted)]]
            }
            _ => Vec::new(),
        };
        ways.into_iter().min_by(|a, b| self.worst(a).total_cmp(&self.worst(b)))
    }

    /// Follows the choices down. A numeric term is visited for the conditions of its branches.
    fn collect(self, formulas: &[Term]) -> Option<Vec<Comparison>> {
        let mut pending: Vec<Goal> =
            formulas.iter().rev().map(|&formula| (formula, true)).collect();
        let (mut seen, mut comparisons) = (FxHashSet::default(), Vec::new());
        while let Some(goal @ (term, wanted)) = pending.pop() {
            let is_formula = self.terms.sort_of(term) == Sort::Bool;
            match self.terms.node(term) {
                _ if !seen.insert(goal) => {}
                Node::Ite(condition, a, b) if !is_formula => {
                    let taken = self.prefers(condition);
                    pending.extend([(condition, taken), (if taken { a } else { b }, true)]);
                }
                _ if !is_formula => {
                    comparisons.extend(self.quotients.get(&term).into_iter().flatten());
                    pending.extend(self.terms.children(term).iter().map(|&t| (t, true)));
                }
                Node::Compare(relation, a, b) => {
                    let difference = self.terms.sub(self.resolved[&a][0], self.resolved[&b][0]);
                    comparisons.push((difference, oriented(relation, wanted)));
                    pending.extend([(a, true), (b, true)]);
                }
                Node::Boolean(_) | Node::Variable(_) if self.worst(&[goal]) == 0.0 => {}
                _ => pending.extend(self.best_way(goal)?.into_iter().rev()),
            }
        }
        Some(comparisons)
    }
}

fn oriented(relation: Relation, wanted: bool) -> Relation {
    if wanted { relation } else { relation.negated() }
}
