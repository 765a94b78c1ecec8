//! The interface of procedures that judge conjunctions for CDCL(T).

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::Constraint;
use boxwood_interval::ExactInterval;
use boxwood_num::Rational;
use boxwood_poly::{Monomial, Var};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::sat::Literal;
use crate::{Meaning, Problem, Value};

/// A procedure for conjunctions of arithmetic literals.
///
/// It sees only the literals that a full Boolean assignment needs, once the simplex has accepted
/// them with monomials as variables. It may treat integer variables as real. A module without
/// incremental state implements [`check`](Self::check) alone and reads [`Context::asserted`].
pub trait Module {
    /// Announces a literal, once, before it is first asserted.
    fn inform(&mut self, _literal: Literal, _problem: &Problem) {}

    /// Adds a literal to the conjunction.
    fn assert(&mut self, _literal: Literal, _problem: &Problem) {}

    /// Takes an asserted literal out again, in any order.
    fn remove(&mut self, _literal: Literal, _problem: &Problem) {}

    /// Judges the conjunction. After [`Exhausted::Work`] it is called again with a larger share.
    fn check(&mut self, context: &mut Context<'_>, budget: &Budget) -> Result<Outcome, Exhausted>;

    /// Counts of its work, with names such as `icp.contractions`.
    fn counters(&self) -> Vec<(&'static str, u64)> {
        Vec::new()
    }
}

/// What a [`Module`] concluded. Models are checked; subsets and clauses are believed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Outcome {
    /// Values that satisfy the conjunction; other variables are 0. With [`Meaning::Term`] literals,
    /// a value may be an enclosure, and then the check tries to prove that a solution lies in or near
    /// the box.
    Satisfied(Vec<(Var, Value)>),
    /// Values that satisfy the conjunction loosened by [`Context::precision`].
    DeltaSatisfied(Vec<(Var, Value)>),
    /// Asserted literals that cannot hold together.
    Infeasible(Vec<Literal>),
    /// Valid clauses for CDCL and the simplex. Modules do not see their literals.
    Lemmas(Vec<Vec<Literal>>),
    /// Valid clauses, of each of which a literal joins later conjunctions.
    Splits(Vec<Vec<Literal>>),
    /// The module has nothing more to try on this conjunction.
    Unknown,
}

/// A range for a variable that follows from asserted literals.
#[derive(Clone, Debug)]
pub struct DerivedBound {
    variable: Var,
    interval: ExactInterval,
    reasons: Vec<Literal>,
}

impl DerivedBound {
    /// The claim that `reasons` confine `variable` to `interval`.
    pub fn new(variable: Var, interval: ExactInterval, reasons: Vec<Literal>) -> Self {
        Self { variable, interval, reasons }
    }

    /// The variable.
    pub fn variable(&self) -> Var {
        self.variable
    }

    /// Its range.
    pub fn interval(&self) -> &ExactInterval {
        &self.interval
    }

    /// The literals that a refutation must name if it uses the range.
    pub fn reasons(&self) -> &[Literal] {
        &self.reasons
    }
}

/// A conjunction that the search has proposed, with what is known about it.
#[derive(Debug, Default)]
pub(crate) struct Conjunction {
    pub(crate) number: u64,
    /// Sorted, as is `fixed`.
    pub(crate) literals: Vec<Literal>,
    pub(crate) fixed: Vec<Literal>,
    /// An assignment that needs only these literals.
    pub(crate) booleans: Vec<bool>,
    pub(crate) linear_values: IndexMap<Monomial, Rational, FxBuildHasher>,
    pub(crate) bounds: Vec<DerivedBound>,
}

/// A module's view of the search.
#[derive(Debug)]
pub struct Context<'a> {
    pub(crate) problem: &'a mut Problem,
    pub(crate) conjunction: &'a mut Conjunction,
    pub(crate) precision: Option<&'a Rational>,
    pub(crate) is_repeat: bool,
    pub(crate) seed: u64,
}

impl Context<'_> {
    /// The problem.
    pub fn problem(&self) -> &Problem {
        self.problem
    }

    /// The literals of the conjunction, sorted. None is [`Meaning::Boolean`].
    pub fn asserted(&self) -> &[Literal] {
        &self.conjunction.literals
    }

    /// The polynomial literals of the conjunction.
    pub fn constraints(&self) -> impl Iterator<Item = (Literal, &Constraint)> + Clone {
        self.asserted().iter().filter_map(|&l| Some((l, self.problem.constraint(l)?)))
    }

    /// Whether the conjunction has a [`Meaning::Term`] literal.
    pub fn has_terms(&self) -> bool {
        self.asserted().iter().any(|&l| matches!(self.problem.meaning(l), Meaning::Term(..)))
    }

    /// Whether this module's last call was on the same conjunction.
    pub fn is_repeat(&self) -> bool {
        self.is_repeat
    }

    /// Whether an asserted literal holds without any decision, so that it is free in a subset.
    pub fn is_fixed(&self, literal: Literal) -> bool {
        self.conjunction.fixed.binary_search(&literal).is_ok()
    }

    /// The literal that means `constraint`; a new atom if need be.
    pub fn literal(&mut self, constraint: Constraint) -> Literal {
        self.problem.atoms.polynomial(constraint.polynomial(), constraint.relation())
    }

    /// The simplex's value for a monomial that it knows. That of a product need not be the product
    /// of the values.
    pub fn linear_value(&self, monomial: &Monomial) -> Option<&Rational> {
        self.conjunction.linear_values.get(monomial)
    }

    /// How far comparisons may be loosened for [`Outcome::DeltaSatisfied`], if at all.
    pub fn precision(&self) -> Option<&Rational> {
        self.precision
    }

    /// The user's seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// Gives later modules a box that holds every solution of the conjunction.
    pub fn hand_over(&mut self, bounds: Vec<DerivedBound>) {
        self.conjunction.bounds = bounds;
    }

    /// The box last handed over for this conjunction; empty if there is none.
    pub fn handed_over(&self) -> &[DerivedBound] {
        &self.conjunction.bounds
    }
}
