//! E-matching: choosing the terms at which to instantiate an axiom.
//!
//! A trigger is a set of applications in the axiom's body that together mention all its variables. It
//! is matched against the applications of the formula, and terms count as equal where the last model
//! makes them so. Any instance of an axiom is true, so nothing here bears on soundness.

use std::mem::discriminant;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Function, Term, Terms, Var, View};
use rustc_hash::{FxHashMap, FxHashSet};

use super::skolem::Axiom;
use crate::model::functions::Exact;

/// Matching recurses on a pattern, so a deeper one is not used.
const MAX_DEPTH: usize = 12;
/// The matches that are kept for one trigger, oldest terms first.
const MAX_MATCHES: usize = 1000;
const WORK_PER_STEP: u64 = 10;

/// For each variable of the axiom, the term that it has been given.
type Binding = Vec<Option<Term>>;

/// What is known of a subterm of the body that mentions a bound variable.
#[derive(Clone, Default)]
struct Shape {
    /// The places of the axiom's own variables in it, in order.
    covered: Vec<usize>,
    depth: usize,
    /// Whether a variable stands under anything but applications.
    is_interpreted: bool,
    /// Whether a proper subterm is a trigger by itself.
    holds_trigger: bool,
}

pub(super) struct Triggers {
    variables: Vec<Var>,
    /// The subterms that mention a bound variable, of this axiom or of one inside it.
    open: FxHashSet<Term>,
    /// The smallest applications that mention every variable.
    singles: Vec<Term>,
    /// Applications that do so together. These match far more often, and so come second.
    joint: Vec<Term>,
    /// The subterms of patterns that have no bound variable.
    pub(super) constants: Vec<Term>,
}

/// The applications of the formula, and the values of those terms that have an exact one.
#[derive(Default)]
pub(super) struct Known {
    pub(super) applications: FxHashMap<Function, Vec<Term>>,
    pub(super) values: FxHashMap<Term, Exact>,
}

impl Known {
    /// `None` if a value is missing.
    fn are_equal(&self, a: Term, b: Term) -> Option<bool> {
        if a == b { Some(true) } else { Some(self.values.get(&a)? == self.values.get(&b)?) }
    }
}

impl Triggers {
    pub(super) fn new(terms: &Terms, axiom: &Axiom) -> Self {
        let mut constants: FxHashSet<Var> =
            terms.free_variables(&[axiom.body]).into_iter().collect();
        axiom.variables.iter().for_each(|var| _ = constants.remove(var));
        let mut shapes = FxHashMap::<Term, Shape>::default();
        let (mut singles, mut plain, count) = (Vec::new(), Vec::new(), axiom.variables.len());
        for term in terms.reachable(&[axiom.body]) {
            let variable = terms.as_variable(term).filter(|var| !constants.contains(var));
            let parts: Vec<&Shape> =
                terms.children(term).iter().filter_map(|c| shapes.get(c)).collect();
            if variable.is_none() && parts.is_empty() {
                continue;
            }
            let is_application = matches!(terms.view(term), View::Apply(..));
            let mut shape = Shape {
                covered: parts.iter().flat_map(|part| &part.covered).copied().collect(),
                depth: parts.iter().map(|part| part.depth + 1).max().unwrap_or(0),
                is_interpreted: parts.iter().any(|part| part.is_interpreted || !is_application),
                holds_trigger: parts.iter().any(|part| part.holds_trigger),
            };
            shape.covered.extend(axiom.variables.iter().position(|&own| Some(own) == variable));
            shape.covered.sort_unstable();
            shape.covered.dedup();
            if is_application && shape.depth <= MAX_DEPTH && !terms.has_quantifier(term) {
                if shape.covered.len() == count && !shape.holds_trigger {
                    singles.push(term);
                    shape.holds_trigger = true;
                }
                plain.extend((!shape.is_interpreted).then_some(term));
            }
            shapes.insert(term, shape);
        }
        let joint = cover(plain, &shapes, count);
        let patterns =
            terms.reachable_through(&[&singles[..], &joint].concat(), |t| shapes.contains_key(&t));
        let constants = patterns.into_iter().filter(|term| !shapes.contains_key(term)).collect();
        let (variables, open) = (axiom.variables.clone(), shapes.into_keys().collect());
        Self { variables, open, singles, joint, constants }
    }

    /// Terms for the variables. With `is_eager`, the joint trigger is used even beside single ones.
    pub(super) fn matches(
        &self,
        terms: &mut Terms,
        known: &Known,
        is_eager: bool,
        budget: &Budget,
    ) -> Result<Vec<Vec<Term>>, Exhausted> {
        let joint = (is_eager || self.singles.is_empty()).then_some(&self.joint[..]);
        let mut matcher = Matcher { triggers: self, terms, known, budget };
        let mut found = Vec::new();
        for trigger in self.singles.chunks(1).chain(joint) {
            let mut bindings = vec![vec![None; self.variables.len()]];
            for &pattern in trigger {
                bindings = matcher.application(pattern, None, &bindings)?;
            }
            found.extend(bindings.into_iter().filter_map(|b| b.into_iter().collect::<Option<_>>()));
        }
        Ok(found)
    }
}

/// Two or more of the `candidates` that together mention all `count` variables, or else none.
fn cover(mut candidates: Vec<Term>, shapes: &FxHashMap<Term, Shape>, count: usize) -> Vec<Term> {
    candidates.sort_by_key(|term| (count - shapes[term].covered.len(), shapes[term].depth));
    let mut covered = FxHashSet::<usize>::default();
    candidates.retain(|term| {
        let before = covered.len();
        covered.extend(&shapes[term].covered);
        covered.len() > before
    });
    if covered.len() == count && candidates.len() > 1 { candidates } else { Vec::new() }
}

struct Matcher<'a> {
    triggers: &'a Triggers,
    terms: &'a mut Terms,
    known: &'a Known,
    budget: &'a Budget,
}

impl Matcher<'_> {
    /// The extensions of `bindings` that make a pattern some application of its function, which must
    /// equal `target` if that is given.
    fn application(
        &mut self,
        pattern: Term,
        target: Option<Term>,
        bindings: &[Binding],
    ) -> Result<Vec<Binding>, Exhausted> {
        let (known, mut found) = (self.known, Vec::new());
        let View::Apply(function, _) = self.terms.view(pattern) else { return Ok(found) };
        for &candidate in known.applications.get(&function).into_iter().flatten() {
            self.budget.spend(WORK_PER_STEP)?;
            if found.len() >= MAX_MATCHES {
                break;
            } else if target.is_none_or(|target| known.are_equal(target, candidate) == Some(true)) {
                let operands = self.terms.children(candidate).to_vec();
                found.extend(self.operands(pattern, &operands, bindings)?);
            }
        }
        Ok(found)
    }

    fn operands(
        &mut self,
        pattern: Term,
        targets: &[Term],
        bindings: &[Binding],
    ) -> Result<Vec<Binding>, Exhausted> {
        let mut bindings = bindings.to_vec();
        for (index, &target) in targets.iter().enumerate() {
            bindings = self.term(self.terms.children(pattern)[index], target, bindings)?;
        }
        Ok(bindings)
    }

    fn term(
        &mut self,
        pattern: Term,
        target: Term,
        mut bindings: Vec<Binding>,
    ) -> Result<Vec<Binding>, Exhausted> {
        self.budget.spend(WORK_PER_STEP * bindings.len() as u64)?;
        if bindings.is_empty() || !self.triggers.open.contains(&pattern) {
            bindings.retain(|_| self.known.are_equal(pattern, target) != Some(false));
            return Ok(bindings);
        }
        match self.terms.view(pattern) {
            View::Variable(var) => Ok(self.variable(var, target, bindings)),
            View::Apply(..) => self.application(pattern, Some(target), &bindings),
            View::Neg(inner) => {
                let negated = self.terms.neg(target);
                self.term(inner, negated, bindings)
            }
            View::Add(&[inner, offset]) if self.terms.as_number(offset).is_some() => {
                let difference = self.terms.sub(target, offset);
                let difference = fold_offsets(self.terms, difference);
                self.term(inner, difference, bindings)
            }
            view => {
                let mut operands = self.terms.children(target).to_vec();
                let commutes = matches!(view, View::Add([_, _]) | View::Mul([_, _]));
                if discriminant(&view) != discriminant(&self.terms.view(target))
                    || operands.len() != self.terms.children(pattern).len()
                {
                    return Ok(Vec::new());
                }
                let mut found = self.operands(pattern, &operands, &bindings)?;
                if commutes && found.len() < MAX_MATCHES {
                    operands.reverse();
                    found.extend(self.operands(pattern, &operands, &bindings)?);
                }
                Ok(found)
            }
        }
    }

    /// A variable of an inner quantifier matches anything.
    fn variable(&self, var: Var, target: Term, mut bindings: Vec<Binding>) -> Vec<Binding> {
        if let Some(place) = self.triggers.variables.iter().position(|&own| own == var) {
            let fits = self.terms.domain(var).includes(self.terms.domain_of(target));
            bindings.retain_mut(|binding| {
                let earlier = *binding[place].get_or_insert(target);
                fits && self.known.are_equal(earlier, target) != Some(false)
            });
        }
        bindings
    }
}

/// Rewrites `(t + a) + b`, for numbers a and b, as `t + (a + b)`. Otherwise an axiom about `f(n + 1)`
/// would turn `f(t)` into the new application `f((t - 1) + 1)`, and that into another.
pub(super) fn fold_offsets(terms: &mut Terms, term: Term) -> Term {
    if let View::Add(&[inner, offset]) = terms.view(term)
        && let View::Add(summands) = terms.view(inner)
        && terms.as_number(offset).is_some()
    {
        let summands = [summands, &[offset]].concat();
        return terms.add(&summands);
    }
    term
}
