//! All solutions of a conjunction, by branch and prune.
//!
//! Only parts of the space that a contractor has refuted are dropped, so the boxes returned hold every
//! solution, even when the budget ends the search early.

mod answer;
mod clusters;
mod face;
mod frontier;
mod integers;
mod ledger;
mod options;
mod paving;
mod roots;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Sort, Term, Terms};
use boxwood_interval::Interval;
use boxwood_interval::environment::with_default;
use boxwood_num::{Rational, Relation};
use boxwood_poly::Var;

pub use self::answer::{BoxKind, ExactValue, Shortfall, SolutionBox, Solutions};
use self::integers::IntegerSearch;
pub use self::options::SolutionOptions;
use self::paving::Paver;
use self::roots::RootSearch;
use crate::Error;
use crate::conjunction::{Conjunction, whole_variable};
use crate::pool::Queue;

/// Encloses all values of `variables` that make every formula true.
///
/// With at least as many equations as real variables, the result is isolated roots. Otherwise it is a
/// paving of inner and boundary boxes. Bounds on the variables are formulas like any other, and none is
/// needed. A variable is whole if it has the sort of integers, or if a formula equates it to its floor.
///
/// This uses intervals alone, which leave a cluster at a multiple root. `Solver::all_solutions` of the
/// `boxwood` crate adds exact methods.
///
/// # Errors
/// If a formula has a quantifier or another variable, or one of `variables` is Boolean.
pub fn enclose_solutions(
    terms: &Terms,
    variables: &[Var],
    formulas: &[Term],
    options: &SolutionOptions,
    budget: &Budget,
) -> Result<Solutions, Error> {
    let mut search = SolutionSearch::new(terms, variables, formulas, options, budget)?;
    _ = search.run(budget);
    Ok(search.solutions())
}

/// The search of [`enclose_solutions`], which can be run in slices.
pub struct SolutionSearch {
    method: Method,
    options: SolutionOptions,
    projection: Option<Vec<usize>>,
    is_paving: bool,
    stopped: Option<Exhausted>,
}

enum Method {
    /// The result is known without a search.
    Settled(Solutions),
    Roots(Box<RootSearch>),
    Region(Box<Paver>),
    Integers(Box<(IntegerSearch, Relaxation)>),
}

/// A problem without the conditions that make its variables whole.
struct Relaxation {
    terms: Terms,
    variables: Vec<Var>,
    formulas: Vec<Term>,
}

impl std::fmt::Debug for SolutionSearch {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("SolutionSearch").finish_non_exhaustive()
    }
}

impl SolutionSearch {
    /// Prepares the search.
    ///
    /// # Errors
    /// As [`enclose_solutions`].
    pub fn new(
        terms: &Terms,
        variables: &[Var],
        formulas: &[Term],
        options: &SolutionOptions,
        budget: &Budget,
    ) -> Result<Self, Error> {
        if let Some(&formula) = formulas.iter().find(|&&formula| terms.has_uninterpreted(formula)) {
            return Err(boxwood_expr::tape::Error::Application(formula).into());
        }
        let mut terms = terms.clone();
        let mut is_whole = vec![false; terms.variable_count()];
        variables.iter().for_each(|&var| is_whole[var.index()] = terms.sort(var) == Sort::Int);
        let mut formulas = terms.conjuncts(formulas);
        formulas.retain(|&formula| {
            let whole = whole_variable(&terms, formula).filter(|var| variables.contains(var));
            whole.inspect(|var| is_whole[var.index()] = true).is_none()
        });
        let integers = (0..variables.len()).filter(|&at| is_whole[variables[at].index()]).collect();
        let relaxation = Relaxation { terms, variables: variables.to_vec(), formulas };
        with_default(|| Self::prepare(relaxation, integers, options, budget))
    }

    fn prepare(
        given: Relaxation,
        integers: Vec<usize>,
        options: &SolutionOptions,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let Relaxation { terms, variables, formulas } = &given;
        let position = |&var: &Var| {
            let found = variables.iter().position(|&own| own == var);
            found.ok_or_else(|| Error::UnknownVariable(terms.name(var).to_owned()))
        };
        let projection =
            options.projection.as_ref().map(|chosen| chosen.iter().map(position).collect());
        let projection: Option<Vec<usize>> = projection.transpose()?;
        let problem =
            Conjunction::of_formulas(terms.clone(), variables, formulas, options.division)?;
        let reals =
            problem.free_variables().into_iter().filter(|at| integers.binary_search(at).is_err());
        let is_paving = problem.system.equations().len() < reals.count();
        // Each step of the preparation takes time in proportion to the system, and cannot be interrupted.
        let method = match (problem.outer(), budget.check()) {
            (None, _) => Method::Settled(Solutions::default()),
            (Some(start), Err(limit)) => {
                let boxes = vec![SolutionBox::new(BoxKind::Pending, start)];
                Method::Settled(Solutions { boxes, stopped: Some(limit), ..Solutions::default() })
            }
            (Some(start), _) if !integers.is_empty() => {
                Method::Integers((IntegerSearch::new(problem, integers, start), given).into())
            }
            (Some(start), _) if is_paving => {
                Method::Region(Paver::new(problem, start, projection.clone()).into())
            }
            (Some(start), _) => Method::Roots(RootSearch::new(problem, start, options)?.into()),
        };
        Ok(Self { method, options: options.clone(), projection, is_paving, stopped: None })
    }

    /// Whether there are fewer equations than real variables.
    pub fn is_paving(&self) -> bool {
        self.is_paving
    }

    /// Searches on from where the last call stopped.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn run(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let outcome = with_default(|| match &mut self.method {
            Method::Settled(solutions) => solutions.stopped.map_or(Ok(()), Err),
            Method::Roots(search) => search.run(budget),
            Method::Region(paver) => paver.run(&self.options, budget),
            Method::Integers(both) => enumerate(&mut both.0, &both.1, &self.options, budget),
        });
        self.stopped = outcome.err();
        outcome
    }

    /// The result so far.
    pub fn solutions(&self) -> Solutions {
        let mut solutions = with_default(|| match &self.method {
            Method::Settled(solutions) => solutions.clone(),
            Method::Roots(search) => search.solutions(),
            Method::Region(paver) => paver.solutions(),
            Method::Integers(both) => {
                let mut found = both.0.found.clone();
                both.0
                    .frontier
                    .boxes()
                    .for_each(|bounds| found.push(BoxKind::Pending, bounds.clone()));
                found
            }
        });
        if solutions.boxes.iter().any(|found| found.kind == BoxKind::Pending) {
            solutions.stopped = self.stopped.or(solutions.stopped).or(Some(Exhausted::Work));
        }
        solutions.projection.clone_from(&self.projection);
        with_default(|| solutions.sort());
        solutions
    }
}

/// Solves the problem for each choice of the integers that the search leaves open.
fn enumerate(
    search: &mut IntegerSearch,
    relaxation: &Relaxation,
    options: &SolutionOptions,
    budget: &Budget,
) -> Result<(), Exhausted> {
    let mut is_bounded = false;
    loop {
        if !is_bounded && search.found.boxes.len() >= options.max_boxes {
            is_bounded = !search.frontier.is_unbounded();
            if !is_bounded {
                search.found.shortfall = Some(Shortfall::ManyRoots);
                return Ok(());
            }
        }
        let Some(mut bounds) = search.frontier.pop() else { return Ok(()) };
        let step = search.settle(&mut bounds, options, budget).and_then(|is_settled| {
            if !is_settled {
                let part = relaxation.solve_at(&search.integers, &bounds, options, budget)?;
                search.found.append(part);
            }
            Ok(())
        });
        step.inspect_err(|_| search.frontier.push(bounds))?;
    }
}

impl Relaxation {
    /// The solutions at which the `integers` have their values in `bounds`.
    fn solve_at(
        &self,
        integers: &[usize],
        bounds: &[Interval],
        options: &SolutionOptions,
        budget: &Budget,
    ) -> Result<Solutions, Exhausted> {
        budget.spend(2000 + 100 * self.terms.len() as u64)?;
        let (mut terms, mut formulas) = (self.terms.clone(), self.formulas.clone());
        for &at in integers {
            let value =
                terms.number(Rational::from_f64(bounds[at].lo()).expect("a point is finite"));
            let variable = terms.variable(self.variables[at]);
            formulas.push(terms.compare(Relation::Equal, variable, value));
        }
        let fixed = Self { terms, formulas, variables: self.variables.clone() };
        let mut search = SolutionSearch::prepare(fixed, Vec::new(), options, budget)
            .expect("the same formulas were compiled before");
        search.run(budget)?;
        Ok(search.solutions())
    }
}
