//! The problem in the form that the search uses: a minimisation over numbered variables.
//!
//! It comes in two versions. Points are checked against the *stated* one. Lower bounds come from the
//! *relaxed* one, in which an unspecified `x/y` has become `if y = 0 then z else x/y` for a new
//! variable `z`. That forgets only that equal numerators give equal quotients, so it can only lower
//! the minimum, and it leaves division with one meaning: undefined at zero. Its objective may also
//! be [rewritten](crate::objective::rewrite), in ways that keep the infimum.

use std::sync::OnceLock;

use boxwood_budget::Budget;
use boxwood_expr::tape::{LongTape, Revision, TRUE, Tape, Workspace};
use boxwood_expr::{Division, Node, Rational, Relation, Sort, Term, Terms, Var};
use boxwood_interval::Interval;
use rustc_hash::FxHashSet;

use crate::{Options, Problem, Technique};

/// An objective to minimise where a formula is true.
#[derive(Clone, Copy)]
pub(crate) struct Statement {
    pub(crate) formula: Term,
    pub(crate) objective: Term,
}

#[derive(Clone)]
pub(crate) struct Goal {
    pub(crate) terms: Terms,
    pub(crate) maximizes: bool,
    /// Whether the objective takes whole values only.
    pub(crate) is_whole: bool,
    pub(crate) division: Division,
    pub(crate) stated: Statement,
    pub(crate) relaxed: Statement,
    /// A box has one interval for each of these. The stated problem's come first.
    pub(crate) variables: Vec<Var>,
    pub(crate) stated_variables: usize,
    /// A box around the feasible points; `None` if there are none.
    pub(crate) bounds: Option<Vec<Interval>>,
    /// The stated formula and objective, in that order.
    pub(crate) checker: Tape,
    long_checker: OnceLock<Option<LongTape>>,
    /// Whether floats are known to lose most digits of the stated objective.
    pub(crate) is_delicate: bool,
    /// The divisors at whose zeros the two versions differ.
    pub(crate) divisors: Vec<Term>,
}

impl Goal {
    /// `None` if the problem is ill-sorted or has a quantifier.
    pub(crate) fn new(
        terms: &Terms,
        problem: &Problem,
        options: &Options,
        budget: &Budget,
    ) -> Option<Self> {
        let is_formula = |term: &Term| terms.sort_of(*term) == Sort::Bool;
        if is_formula(&problem.objective) || !problem.assertions.iter().all(is_formula) {
            return None;
        }
        let mut terms = terms.clone();
        let objective =
            if problem.maximizes { terms.neg(problem.objective) } else { problem.objective };
        let mut roots = vec![terms.and(&problem.assertions), objective];
        if options.equality_tolerance.is_positive() {
            roots = terms
                .rewrite(&roots, |terms, term| loosen(terms, term, &options.equality_tolerance));
        }
        let variables = terms.free_variables(&roots);
        let checker = Tape::compile(&terms, &roots, options.division).ok()?;
        let stated = Statement { formula: roots[0], objective: roots[1] };
        let mut goal = Self {
            checker: checker.with_slots(|slot| position(&variables, Var::new(slot))),
            is_whole: terms.sort_of(stated.objective) == Sort::Int,
            terms,
            maximizes: problem.maximizes,
            division: options.division,
            stated,
            relaxed: stated,
            stated_variables: variables.len(),
            variables,
            bounds: None,
            long_checker: OnceLock::new(),
            is_delicate: false,
            divisors: Vec::new(),
        };
        goal.bounds = goal.first_box();
        if options.division == Division::Unspecified {
            goal.specify_divisions();
        }
        if options.uses(Technique::Expansions) {
            goal.unfold_objective();
            goal.separate_perturbations(budget);
            goal.choose_sign();
        }
        Some(goal)
    }

    /// The [`checker`](Self::checker) in long arithmetic.
    pub(crate) fn long_checker(&self) -> Option<&LongTape> {
        let compile = || {
            let roots = [self.stated.formula, self.stated.objective];
            let tape = LongTape::compile(&self.terms, &roots, self.division).ok()?;
            Some(tape.with_slots(|slot| self.position(Var::new(slot))))
        };
        self.long_checker.get_or_init(compile).as_ref()
    }

    /// The place of a variable in a box.
    pub(crate) fn position(&self, variable: Var) -> usize {
        position(&self.variables, variable)
    }

    pub(crate) fn sort(&self, position: usize) -> Sort {
        self.terms.sort(self.variables[position])
    }

    /// Whether the variable takes whole values only, as Booleans do.
    pub(crate) fn is_discrete(&self, position: usize) -> bool {
        self.sort(position) != Sort::Real
    }

    /// The values that a variable's sort allows.
    pub(crate) fn whole_range(&self, position: usize) -> Interval {
        if self.sort(position) == Sort::Bool { Interval::new(0.0, 1.0) } else { Interval::ENTIRE }
    }

    /// A tape over boxes for terms of the relaxed problem.
    pub(crate) fn compile(&self, outputs: &[Term]) -> Tape {
        let tape = Tape::compile(&self.terms, outputs, Division::Undefined);
        let tape = tape.expect("the problem compiled as a whole, so its parts do");
        tape.with_slots(|slot| self.position(Var::new(slot)))
    }

    /// The bounds that the user sees, given those of the minimisation.
    pub(crate) fn orient(&self, lower: f64, upper: f64) -> (f64, f64) {
        if self.maximizes { (0.0 - upper, 0.0 - lower) } else { (lower, upper) }
    }

    fn first_box(&self) -> Option<Vec<Interval>> {
        let mut bounds: Vec<_> = (0..self.variables.len()).map(|at| self.whole_range(at)).collect();
        let mut workspace = Workspace::new();
        for _ in 0..4 {
            match self.checker.contract(&mut bounds, &[TRUE, Interval::ENTIRE], &mut workspace) {
                Revision::Empty => return None,
                Revision::Narrowed => {}
                Revision::Unchanged | Revision::Entailed => break,
            }
        }
        Some(bounds)
    }

    /// Rewrites each division whose divisor may vanish on the first box.
    fn specify_divisions(&mut self) {
        let roots = [self.stated.formula, self.stated.objective];
        let harmless = self.nonzero_divisors(&roots);
        let relaxed = self.terms.rewrite(&roots, |terms, term| match terms.node(term) {
            Node::Div(_, divisor) if !harmless.contains(&divisor) => {
                let stand_in = terms.declare("quotient", Sort::Real);
                self.variables.push(stand_in);
                self.divisors.push(divisor);
                let (zero, stand_in) = (terms.number(0), terms.variable(stand_in));
                let vanishes = terms.compare(Relation::Equal, divisor, zero);
                terms.ite(vanishes, stand_in, term)
            }
            _ => term,
        });
        self.relaxed = Statement { formula: relaxed[0], objective: relaxed[1] };
        if let Some(bounds) = &mut self.bounds {
            bounds.resize(self.variables.len(), Interval::ENTIRE);
        }
    }

    /// A divisor with a harmful division inside may be listed wrongly, but the rewrite replaces it
    /// by a term that is not listed.
    fn nonzero_divisors(&self, roots: &[Term]) -> FxHashSet<Term> {
        let Some(bounds) = &self.bounds else { return FxHashSet::default() };
        let divisor = |term| match self.terms.node(term) {
            Node::Div(_, divisor) => Some(divisor),
            _ => None,
        };
        let divisors: Vec<Term> =
            self.terms.reachable(roots).into_iter().filter_map(divisor).collect();
        let (tape, mut workspace) = (self.compile(&divisors), Workspace::new());
        let enclosure = tape.enclose(bounds, &mut workspace);
        let nonzero = (0..divisors.len()).filter(|&output| !enclosure.value(output).contains(0.0));
        nonzero.map(|output| divisors[output]).collect()
    }
}

pub(crate) fn position(variables: &[Var], variable: Var) -> usize {
    variables.partition_point(|&other| other < variable)
}

/// Turns an equation between reals into two inequalities.
fn loosen(terms: &mut Terms, term: Term, tolerance: &Rational) -> Term {
    let Node::Compare(Relation::Equal, a, b) = terms.node(term) else { return term };
    if terms.sort_of(a) == Sort::Int && terms.sort_of(b) == Sort::Int {
        return term;
    }
    let (subject, target) = split_comparison(terms, a, b);
    let sides =
        [(Relation::GreaterEqual, &target - tolerance), (Relation::LessEqual, &target + tolerance)];
    let sides = sides.map(|(relation, bound)| {
        let bound = terms.number(bound);
        terms.compare(relation, subject, bound)
    });
    terms.and(&sides)
}

/// A term and a number that compare as `a` and `b` do.
pub(crate) fn split_comparison(terms: &mut Terms, a: Term, b: Term) -> (Term, Rational) {
    match terms.as_number(b) {
        Some(number) => (a, number.clone()),
        None => (terms.sub(a, b), Rational::zero()),
    }
}

/// The same comparison, with a number on the right if either side is one.
pub(crate) fn number_last(
    terms: &Terms,
    relation: Relation,
    a: Term,
    b: Term,
) -> (Relation, Term, Term) {
    if terms.as_number(a).is_some() { (relation.flipped(), b, a) } else { (relation, a, b) }
}
