//! Other forms of an objective, with the same infimum, that boxes can bound.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::Workspace;
use boxwood_expr::{Expander, Node, Rational, Relation, Sort, Term, Terms, UnaryFunction, Var};
use boxwood_interval::Interval;
use boxwood_poly::Polynomial;
use rustc_hash::FxHashMap;

use crate::fraction::Fraction;
use crate::goal::{Goal, position};

/// A variable that can be zero and is never larger than this is a perturbation.
const TINY: f64 = 1e-3;
/// The most work for separating perturbations.
const WORK: u64 = 5_000_000;

/// A term as `base + change`, where the base is the term without its perturbations.
#[derive(Clone, Copy)]
struct Split {
    base: Term,
    change: Term,
}

impl Goal {
    /// If the objective is a variable, or its negation, that an equation defines by a term with
    /// functions or quotients, puts that term in its place. The equation stays.
    pub(crate) fn unfold_objective(&mut self) {
        let objective = self.relaxed.objective;
        let own = if let Node::Neg(inner) = self.terms.node(objective) { inner } else { objective };
        let Some(variable) = self.terms.as_variable(own) else { return };
        let facts = self.terms.conjuncts(&[self.relaxed.formula]);
        let definition = |&fact: &Term| match self.terms.node(fact) {
            Node::Compare(Relation::Equal, a, b) if a == own => Some(b),
            Node::Compare(Relation::Equal, a, b) if b == own => Some(a),
            _ => None,
        };
        let is_useful = |&value: &Term| {
            !self.terms.is_polynomial(value)
                && !self.terms.free_variables(&[value]).contains(&variable)
        };
        let Some(value) = facts.iter().filter_map(definition).find(is_useful) else { return };
        self.relaxed.objective = if own == objective { value } else { self.terms.neg(value) };
    }

    /// Turns `-|u|` into `-u` or `u` by a new Boolean variable, whose better value gives the same.
    /// Each case is then smooth. The absolute value may have positive factors and divisors.
    pub(crate) fn choose_sign(&mut self) {
        let Some(bounds) = self.bounds.clone() else { return };
        let mut path = Vec::new();
        let (mut term, mut is_maximised) = (self.relaxed.objective, false);
        let argument = loop {
            let is_number = |part: Term| self.terms.as_number(part).is_some();
            let (place, flips) = match self.terms.node(term) {
                Node::Unary(UnaryFunction::Abs, argument) if is_maximised => break argument,
                Node::Neg(_) => (0, true),
                Node::Mul(&[a, _]) if is_number(a) => (1, self.range(a, &bounds).lo() < 0.0),
                Node::Div(_, divisor) if self.range(divisor, &bounds).lo() >= 0.0 => (0, false),
                _ => return,
            };
            path.push((term, place));
            (term, is_maximised) = (self.terms.children(term)[place], is_maximised != flips);
        };
        let choice = self.terms.declare("sign", Sort::Bool);
        self.variables.push(choice);
        self.bounds.iter_mut().for_each(|bounds| bounds.push(Interval::new(0.0, 1.0)));
        let (condition, negated) = (self.terms.variable(choice), self.terms.neg(argument));
        let mut term = self.terms.ite(condition, argument, negated);
        for (parent, place) in path.into_iter().rev() {
            let mut children = self.terms.children(parent).to_vec();
            children[place] = term;
            term = self.terms.rebuild(parent, &children);
        }
        self.relaxed.objective = term;
    }

    fn range(&self, term: Term, bounds: &[Interval]) -> Interval {
        self.compile(&[term]).enclose(bounds, &mut Workspace::new()).value(0)
    }

    /// Rewrites an objective such as `x y (1 + d) - x y`, for a tiny `d`, so that nothing large
    /// cancels in it. Each subterm is split into its value without the perturbations and the exact
    /// change that they make, and sums of the former that are identically zero are dropped. The
    /// rules are identities wherever both sides are defined, which is checked on the first box.
    pub(crate) fn separate_perturbations(&mut self, budget: &Budget) {
        let Some(bounds) = self.bounds.clone().filter(|_| self.divisors.is_empty()) else { return };
        let is_tiny = |range: &Interval| range.contains(0.0) && range.mag() <= TINY;
        if !bounds.iter().any(is_tiny) {
            return;
        }
        let is_tiny = |variable: Var| is_tiny(&bounds[position(&self.variables, variable)]);
        let (terms, objective) = (&mut self.terms, self.relaxed.objective);
        let found = budget.share(WORK, |budget| separate(terms, objective, is_tiny, budget));
        let Ok(Some(roots)) = found else { return };
        let (tape, mut workspace) = (self.compile(&roots), Workspace::new());
        let enclosure = tape.enclose(&bounds, &mut workspace);
        if (0..roots.len()).all(|output| enclosure.continuity(output).is_defined()) {
            (self.relaxed.objective, self.is_delicate) = (roots[0], true);
        }
    }
}

/// The new objective, followed by the other terms that must be defined. `None` if nothing cancels.
fn separate(
    terms: &mut Terms,
    root: Term,
    is_tiny: impl Fn(Var) -> bool,
    budget: &Budget,
) -> Result<Option<Vec<Term>>, Exhausted> {
    let zero = terms.number(0);
    let mut splits = FxHashMap::<Term, Split>::default();
    let mut cancelled = Vec::new();
    for term in terms.reachable(&[root]) {
        budget.spend(300)?;
        let parts: Vec<Split> = terms.children(term).iter().map(|child| splits[child]).collect();
        let mut split = match terms.node(term) {
            Node::Variable(variable) if is_tiny(variable) => Split { base: zero, change: term },
            _ if parts.iter().all(|part| part.change == zero) => Split { base: term, change: zero },
            _ if terms.sort_of(term) == Sort::Bool => return Ok(None),
            _ => split_node(terms, term, &parts).unwrap_or(Split { base: term, change: zero }),
        };
        let is_sum = matches!(terms.node(term), Node::Add(_));
        if is_sum && split.change != zero && vanishes(terms, split.base, budget)? {
            cancelled.extend(parts.iter().map(|part| part.base).filter(|&base| base != zero));
            split.base = zero;
        }
        splits.insert(term, split);
    }
    let objective = terms.add(&[splits[&root].base, splits[&root].change]);
    let bases = terms.reachable(&[root]).into_iter().map(|term| splits[&term].base);
    let numeric = bases.filter(|&base| terms.sort_of(base) != Sort::Bool);
    Ok((!cancelled.is_empty()).then(|| [objective, root].into_iter().chain(numeric).collect()))
}

/// `None` for a node without a rule, which then keeps its perturbations in its base.
fn split_node(terms: &mut Terms, term: Term, parts: &[Split]) -> Option<Split> {
    let bases: Vec<Term> = parts.iter().map(|part| part.base).collect();
    let (zero, one) = (terms.number(0), terms.number(1));
    let whole = |terms: &mut Terms, part: Split| terms.add(&[part.base, part.change]);
    let product = |terms: &mut Terms, a: Split, b: Split| {
        let full = whole(terms, b);
        let halves = [[a.change, full], [a.base, b.change]].into_iter();
        let halves: Vec<Term> =
            halves.filter(|h| !h.contains(&zero)).map(|h| terms.mul(&h)).collect();
        Split { base: terms.mul(&[a.base, b.base]), change: terms.add(&halves) }
    };
    let (first, mut base) = (parts[0], terms.rebuild(term, &bases));
    let change = match terms.node(term) {
        Node::Add(_) => terms.add(&parts.iter().map(|part| part.change).collect::<Vec<_>>()),
        Node::Neg(_) => terms.neg(first.change),
        Node::Mul(_) => parts[1..].iter().fold(first, |a, &b| product(terms, a, b)).change,
        Node::Power(_, n @ 1..=16) => (1..n).fold(first, |a, _| product(terms, a, first)).change,
        Node::Div(..) => {
            base = if bases[0] == zero {
                zero
            } else if bases[0] == bases[1] {
                one
            } else {
                base
            };
            let lost =
                if parts[1].change == zero { zero } else { terms.mul(&[base, parts[1].change]) };
            let (numerator, divisor) = (terms.sub(first.change, lost), whole(terms, parts[1]));
            terms.div(numerator, divisor)
        }
        Node::Unary(function, _) => change_of_function(terms, function, first)?,
        _ => return None,
    };
    Some(Split { base, change })
}

/// `f(a + d) - f(a)`, in a form without that difference.
fn change_of_function(terms: &mut Terms, function: UnaryFunction, argument: Split) -> Option<Term> {
    use UnaryFunction::*;
    let Split { base, change } = argument;
    let (slope, wave, factor) = match function {
        _ if terms.as_number(base).is_some_and(Rational::is_zero) && function == Abs => {
            return Some(terms.unary(Abs, change));
        }
        Sqrt => {
            let roots = [terms.add(&[base, change]), base].map(|term| terms.unary(Sqrt, term));
            let sum = terms.add(&roots);
            return Some(terms.div(change, sum));
        }
        Log => {
            let parts = [terms.div(change, base), terms.number(1)];
            let ratio = terms.add(&parts);
            return Some(terms.unary(Log, ratio));
        }
        Exp => (Exp, Sinh, 2),
        Sin => (Cos, Sin, 2),
        Cos => (Sin, Sin, -2),
        Sinh => (Cosh, Sinh, 2),
        Cosh => (Sinh, Sinh, 2),
        _ => return None,
    };
    let half = terms.number(Rational::ratio(1, 2));
    let half = terms.mul(&[half, change]);
    let middle = terms.add(&[base, half]);
    let factors = [terms.number(factor), terms.unary(slope, middle), terms.unary(wave, half)];
    Some(terms.mul(&factors))
}

/// Whether a term is zero wherever it is defined, as far as expanding it shows.
fn vanishes(terms: &Terms, term: Term, budget: &Budget) -> Result<bool, Exhausted> {
    let atom = |atom: Term| Some(Polynomial::var(Var::new(terms.variable_count() + atom.index())));
    let expanded = budget.share(WORK / 50, |budget| {
        Ok(Expander::new().expand_with(terms, term, atom, budget)?.is_some_and(Polynomial::is_zero))
    });
    Ok(expanded.or_else(|_: Exhausted| budget.check().map(|()| false))?
        || Fraction::of(terms, term, budget)?.is_some_and(|fraction| fraction.numerator.is_zero()))
}
