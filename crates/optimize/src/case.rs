//! One case of the Boolean structure: a conjunction, compiled for bounding and local search.
//!
//! Plain comparisons become bounds on variables and rows. Every other conjunct is a *choice*, which
//! relaxations ignore. When that costs too much, the case is split into alternatives that together
//! cover it, each with the choice replaced by simpler formulas. All splits respect Kleene's logic: a
//! formula is true exactly when one of its alternatives is.

use std::sync::{Arc, Mutex, OnceLock, Weak};

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::Tape;
use boxwood_expr::{Node, Rational, Relation, Term, Terms};
use boxwood_icp::internal::lock;
use boxwood_interval::{ExactInterval, Interval};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::excerpt::Excerpt;
use crate::existence::Equations;
use crate::fraction::Fraction;
use crate::geometry::{inner, narrow};
use crate::goal::{Goal, number_last, split_comparison};
use crate::lifted::Lifted;
use crate::{Bounder, Options};

/// A term whose value must lie in a range.
pub(crate) struct Row {
    pub(crate) term: Term,
    pub(crate) tape: Tape,
    pub(crate) range: ExactInterval,
    /// The floats in the range. An equation may have none.
    pub(crate) inner: Interval,
}

pub(crate) struct Choice {
    pub(crate) formula: Term,
    pub(crate) tape: Tape,
}

/// What a case can be split on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Fork {
    Choice(usize),
    /// An if-then-else in the objective.
    Objective(Term),
}

pub(crate) struct Case {
    facts: Vec<Term>,
    pub(crate) objective: Term,
    pub(crate) objective_tape: Tape,
    pub(crate) objective_fork: Option<Fork>,
    pub(crate) domains: Vec<ExactInterval>,
    /// Where guesses may lie: the floats in each domain, or without any the two around it.
    pub(crate) inner_domains: Vec<Interval>,
    /// The real variables that can move on their own: they are in no equation and no choice.
    pub(crate) movable: Vec<usize>,
    /// Whether each variable is in the objective or in a constraint other than its bounds.
    pub(crate) is_mentioned: Vec<bool>,
    pub(crate) rows: Vec<Row>,
    pub(crate) choices: Vec<Choice>,
    /// The conjunction, without the weak bounds on variables.
    pub(crate) constraints: Tape,
    /// A box around the case. With a lifted model it has an interval for each column.
    pub(crate) bounds: Vec<Interval>,
    pub(crate) lifted: Option<Lifted>,
    /// The objective as a quotient of polynomials, if Bernstein bounds are to be used.
    pub(crate) fraction: Option<Fraction>,
    /// The constraints as Krawczyk's test needs them, once it has been tried.
    pub(crate) equations: OnceLock<Option<Equations>>,
    /// The objective in an arena of its own, once that has been needed.
    pub(crate) excerpt: OnceLock<Excerpt>,
    /// The first box that was split, against which later widths are measured.
    pub(crate) reference: OnceLock<Vec<Interval>>,
    /// Several boxes may fork alike, and share the cases while any of them is alive.
    children: Mutex<FxHashMap<(Fork, usize), Weak<Case>>>,
}

/// The conjuncts of a case, by kind.
struct Sorted {
    domains: Vec<ExactInterval>,
    rows: IndexMap<Term, ExactInterval, FxBuildHasher>,
    choices: Vec<Term>,
    constraints: Vec<Term>,
}

impl Case {
    /// Compiles a conjunction. `None` if it is plainly infeasible.
    pub(crate) fn new(
        goal: &mut Goal,
        formulas: &[Term],
        objective: Term,
        options: &Options,
        budget: &Budget,
    ) -> Result<Option<Self>, Exhausted> {
        let facts = goal.terms.conjuncts(formulas);
        let Some(sorted) = Sorted::new(goal, &facts) else { return Ok(None) };
        let Some(bounds) = sorted.first_box(goal) else { return Ok(None) };
        let rows = sorted.rows.into_iter().map(|(term, range)| Row {
            term,
            tape: goal.compile(&[term]),
            inner: inner(&range),
            range,
        });
        let rows = rows.collect();
        let choice = |&formula: &Term| Choice { formula, tape: goal.compile(&[formula]) };
        let choices = sorted.choices.iter().map(choice).collect();
        let conjunction = goal.terms.and(&sorted.constraints);
        let floats = |domain| Some(inner(domain)).filter(|floats| !floats.is_empty());
        let inner_domains =
            sorted.domains.iter().map(|d| floats(d).unwrap_or(d.enclosure())).collect();
        let mut case = Self {
            facts,
            objective,
            objective_tape: goal.compile(&[objective]),
            objective_fork: outermost_ite(&goal.terms, objective).map(Fork::Objective),
            domains: sorted.domains,
            inner_domains,
            movable: Vec::new(),
            is_mentioned: vec![false; bounds.len()],
            rows,
            choices,
            constraints: goal.compile(&[conjunction]),
            bounds,
            lifted: None,
            fraction: None,
            equations: OnceLock::new(),
            excerpt: OnceLock::new(),
            reference: OnceLock::new(),
            children: Mutex::default(),
        };
        budget.spend(300 + 100 * (case.constraints.cost() + case.objective_tape.cost()))?;
        for &at in case.objective_tape.slots().iter().chain(case.constraints.slots()) {
            case.is_mentioned[at] = true;
        }
        case.movable = case.find_movable(goal);
        match options.bounder {
            Bounder::Linear => match Lifted::new(goal, &case, budget)? {
                Some((lifted, bounds)) => (case.lifted, case.bounds) = (Some(lifted), bounds),
                None => return Ok(None),
            },
            Bounder::Bernstein => case.fraction = Fraction::of(&goal.terms, objective, budget)?,
            Bounder::Interval | Bounder::Affine => {}
        }
        Ok(Some(case))
    }

    /// Whether an equation, or a domain without a float, may leave no feasible point of floats.
    pub(crate) fn has_equation(&self) -> bool {
        self.rows.iter().any(|row| row.range.as_point().is_some())
            || self.domains.iter().any(|domain| inner(domain).is_empty())
    }

    fn find_movable(&self, goal: &Goal) -> Vec<usize> {
        let mut is_tied = vec![false; self.domains.len()];
        let equations =
            self.rows.iter().filter(|row| row.inner.is_empty() || row.inner.width() < 1e-6);
        let tapes = equations.map(|row| &row.tape).chain(self.choices.iter().map(|c| &c.tape));
        tapes.flat_map(Tape::slots).for_each(|&at| is_tied[at] = true);
        let has_room = |at: usize| !goal.is_discrete(at) && !inner(&self.domains[at]).is_empty();
        (0..is_tied.len()).filter(|&at| !is_tied[at] && has_room(at)).collect()
    }

    /// The cases that together cover this one, without those that are plainly infeasible.
    pub(crate) fn fork(
        &self,
        fork: Fork,
        goal: &mut Goal,
        options: &Options,
        budget: &Budget,
    ) -> Result<Vec<Arc<Self>>, Exhausted> {
        let mut cases = Vec::new();
        let alternatives = self.alternatives(fork, &mut goal.terms);
        for (index, (added, objective)) in alternatives.into_iter().enumerate() {
            let mut children = lock(&self.children);
            let child = children.entry((fork, index)).or_default();
            let formulas: Vec<Term> = self.facts_besides(fork).chain(added).collect();
            if let Some(alive) = child.upgrade() {
                cases.push(alive);
            } else if let Some(case) = Self::new(goal, &formulas, objective, options, budget)? {
                let case = Arc::new(case);
                *child = Arc::downgrade(&case);
                cases.push(case);
            }
        }
        Ok(cases)
    }

    fn facts_besides(&self, fork: Fork) -> impl Iterator<Item = Term> {
        let replaced = match fork {
            Fork::Choice(index) => Some(self.choices[index].formula),
            Fork::Objective(_) => None,
        };
        self.facts.iter().copied().filter(move |&fact| Some(fact) != replaced)
    }

    /// For each alternative, the formulas that it adds and its objective.
    fn alternatives(&self, fork: Fork, terms: &mut Terms) -> Vec<(Vec<Term>, Term)> {
        match fork {
            Fork::Objective(ite) => resolve_ite(terms, self.objective, ite)
                .map(|(when, then)| (vec![when], then))
                .into(),
            Fork::Choice(index) => {
                let ways = ways_to_hold(terms, self.choices[index].formula);
                ways.into_iter().map(|way| (way, self.objective)).collect()
            }
        }
    }
}

impl Sorted {
    /// `None` if a fact is false or a range is empty.
    fn new(goal: &mut Goal, facts: &[Term]) -> Option<Self> {
        let mut sorted = Self {
            domains: (0..goal.variables.len()).map(|at| goal.whole_range(at).into()).collect(),
            rows: IndexMap::default(),
            choices: Vec::new(),
            constraints: Vec::new(),
        };
        for &fact in facts {
            if goal.terms.as_boolean(fact) == Some(false) {
                return None;
            }
            let Some((subject, relation, bound)) = as_comparison(&mut goal.terms, fact) else {
                sorted.choices.push(fact);
                sorted.constraints.push(fact);
                continue;
            };
            let variable = goal.terms.as_variable(subject);
            if variable.is_none() || relation.is_strict() {
                sorted.constraints.push(fact);
            }
            let range = match variable {
                Some(variable) => &mut sorted.domains[goal.position(variable)],
                None => sorted.rows.entry(subject).or_insert(ExactInterval::ENTIRE),
            };
            *range = range.intersect(&ExactInterval::satisfying(relation, bound));
            if range.is_empty() {
                return None;
            }
        }
        Some(sorted)
    }

    fn first_box(&self, goal: &Goal) -> Option<Vec<Interval>> {
        let mut bounds = goal.bounds.clone()?;
        for (range, domain) in bounds.iter_mut().zip(&self.domains) {
            narrow(range, domain.enclosure())?;
        }
        Some(bounds)
    }
}

/// A fact as `subject ~ number`, unless it needs a choice. Booleans compare with 0 and 1.
fn as_comparison(terms: &mut Terms, fact: Term) -> Option<(Term, Relation, Rational)> {
    match terms.node(fact) {
        Node::Variable(_) => Some((fact, Relation::Equal, Rational::one())),
        Node::Not(inner) if terms.as_variable(inner).is_some() => {
            Some((inner, Relation::Equal, Rational::zero()))
        }
        Node::Compare(Relation::NotEqual, ..) => None,
        Node::Compare(..) if outermost_ite(terms, fact).is_some() => None,
        Node::Compare(relation, a, b) => {
            let (relation, a, b) = number_last(terms, relation, a, b);
            let (subject, bound) = split_comparison(terms, a, b);
            let is_root = relation == Relation::Equal && bound.is_zero();
            Some((if is_root { simple_zero(terms, subject) } else { subject }, relation, bound))
        }
        _ => None,
    }
}

/// A term with the same zeros, without the power that would make each of them singular.
fn simple_zero(terms: &Terms, mut term: Term) -> Term {
    loop {
        term = match terms.node(term) {
            Node::Power(base, 1..) => base,
            Node::Mul(&[factor, rest])
                if terms.as_number(factor).is_some_and(|x| !x.is_zero())
                    && matches!(terms.node(rest), Node::Power(..)) =>
            {
                rest
            }
            _ => return term,
        };
    }
}

/// An if-then-else of numbers that lies under no other, so that `root` is defined only if it is.
fn outermost_ite(terms: &Terms, root: Term) -> Option<Term> {
    let is_ite = |term: Term| matches!(terms.node(term), Node::Ite(..));
    let visible =
        terms.reachable_through(&[root], |term| !is_ite(term) && !terms.is_polynomial(term));
    visible.into_iter().find(|&term| is_ite(term))
}

/// For each branch of `ite`, its condition and what `root` then becomes.
fn resolve_ite(terms: &mut Terms, root: Term, ite: Term) -> [(Term, Term); 2] {
    let [condition, then, otherwise] = [0, 1, 2].map(|child| terms.children(ite)[child]);
    [(condition, then), (terms.not(condition), otherwise)].map(|(condition, branch)| {
        let resolved = terms.rewrite(&[root], |_, term| if term == ite { branch } else { term });
        (condition, resolved[0])
    })
}

/// Conjunctions such that a choice is true exactly when one of them is.
fn ways_to_hold(terms: &mut Terms, choice: Term) -> Vec<Vec<Term>> {
    let (formula, negated) = match terms.node(choice) {
        Node::Not(inner) => (inner, true),
        _ => (choice, false),
    };
    let operands = terms.children(formula).to_vec();
    let signed = |terms: &mut Terms, term, negated| if negated { terms.not(term) } else { term };
    match terms.node(formula) {
        Node::Iff(a, b) => [false, true]
            .map(|flip| vec![signed(terms, a, flip), signed(terms, b, flip != negated)])
            .into(),
        Node::Ite(condition, then, otherwise) => [(false, then), (true, otherwise)]
            .map(|(flip, branch)| {
                vec![signed(terms, condition, flip), signed(terms, branch, negated)]
            })
            .into(),
        Node::Compare(_, a, b) => match outermost_ite(terms, formula) {
            Some(ite) => {
                resolve_ite(terms, formula, ite).map(|(when, then)| vec![when, then]).into()
            }
            None => {
                [Relation::Less, Relation::Greater].map(|r| vec![terms.compare(r, a, b)]).into()
            }
        },
        // A disjunction, or a negated conjunction.
        _ => operands.into_iter().map(|operand| vec![signed(terms, operand, negated)]).collect(),
    }
}
