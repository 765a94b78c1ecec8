//! Linear programs whose costs are affine in parameters, solved exactly for all parameters at once.
//!
//! The problem is to minimise `c(x) + sum of c_j(x) * v_j` over `v >= 0` with `A v = b`, for every
//! `x` in a polyhedron, the domain. The feasible set does not depend on `x`, so the minimum is a concave,
//! piecewise affine function, and the answer is a list of regions, each with the solution that is
//! best there. [`Exploration`] describes the two ways to find them.
//!
//! ```
//! use boxwood_simplex::{Budget, Rational};
//! use boxwood_simplex::parametric::{AffineForm, Options, Program};
//!
//! // Minimise x * u + (1 - x) * v with u + v = 1: u is best for x <= 1/2, and v beyond.
//! let form = |constant, slope| AffineForm::new(Rational::from(constant), [Rational::from(slope)]);
//! let mut program = Program::new(form(0, 0));
//! let (u, v) = (program.add_variable(form(0, 1)), program.add_variable(form(1, -1)));
//! program.add_equation(vec![(u, Rational::one()), (v, Rational::one())], Rational::one());
//!
//! let solution = program.solve(&Options::default(), &Budget::unlimited()).unwrap();
//! assert_eq!(solution.regions().len(), 2);
//! assert_eq!(solution.region_at(&[Rational::from(3)]).unwrap().objective(), &form(1, -1));
//! ```

mod adjacent;
mod blocks;
mod cone;
mod dense;
mod dictionary;
mod envelope;
mod facets;
mod form;
mod incidence;
mod primal;
mod shadow;
mod solution;
mod start;
mod sum;
mod sweep;
mod tree;

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Rational;

use blocks::Block;
use dictionary::Dictionary;
pub use form::AffineForm;
#[doc(hidden)]
pub use shadow::Forms;
pub use solution::{Region, RegionKind, Solution, Statistics};
use tree::Tree;

/// With more parameters than this in one block, listing corners costs more than the decision tree.
const MAX_CORNER_DIMENSION: usize = 12;

/// How the regions are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Exploration {
    /// Adjacent regions, unless a block of the program has more than 12 parameters.
    #[default]
    Automatic,
    /// From region to neighbouring region, by solving a plain LP at their corners. Each optimum is
    /// found once and gets one region. Blocks of the program that share no variable and no parameter
    /// are explored apart, so the work grows with the regions and with the corners within each block.
    AdjacentRegions,
    /// Runs the simplex on all parameters together, and branches where a cost has no fixed sign. One
    /// optimum may be reached on many branches. It suits many parameters with few pivots, as it never
    /// lists the corners of the domain.
    DecisionTree,
}

/// Settings for [`Program::solve`].
#[derive(Clone, Debug, Default)]
pub struct Options {
    exploration: Exploration,
    prune_negative: bool,
}

impl Options {
    /// Chooses how the regions are found.
    #[must_use]
    pub fn with_exploration(mut self, exploration: Exploration) -> Self {
        self.exploration = exploration;
        self
    }

    /// Stops optimising wherever the objective is already negative, and reports such parts as
    /// [`RegionKind::Negative`]. Off by default.
    #[must_use]
    pub fn with_negative_pruning(mut self, prune: bool) -> Self {
        self.prune_negative = prune;
        self
    }
}

/// `sum of terms = value`.
#[derive(Clone, Debug)]
struct Equation {
    terms: Vec<(usize, Rational)>,
    value: Rational,
}

/// A parametric linear program. It has as many parameters as its longest form has coefficients.
#[derive(Clone, Debug)]
pub struct Program {
    fixed_cost: AffineForm,
    costs: Vec<AffineForm>,
    equations: Vec<Equation>,
    domain: Vec<AffineForm>,
}

impl Program {
    /// A program whose objective is, so far, `fixed_cost`, and whose parameters are unrestricted.
    pub fn new(fixed_cost: AffineForm) -> Self {
        Self { fixed_cost, costs: Vec::new(), equations: Vec::new(), domain: Vec::new() }
    }

    /// Adds a non-negative variable and returns its index, counted from 0.
    pub fn add_variable(&mut self, cost: AffineForm) -> usize {
        self.costs.push(cost);
        self.costs.len() - 1
    }

    /// Requires the sum of `terms` to equal `value`.
    ///
    /// # Panics
    /// If a term's index did not come from [`add_variable`](Self::add_variable).
    pub fn add_equation(&mut self, mut terms: Vec<(usize, Rational)>, value: Rational) {
        assert!(terms.iter().all(|&(index, _)| index < self.costs.len()), "no such variable");
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        self.equations.push(Equation { terms, value });
    }

    /// Restricts the parameters to `form >= 0`.
    pub fn restrict_parameters(&mut self, form: AffineForm) {
        self.domain.push(form);
    }

    /// Solves the program on the whole domain.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn solve(&self, options: &Options, budget: &Budget) -> Result<Solution, Exhausted> {
        let forms = self.costs.len() + self.domain.len();
        budget.spend((2 * forms * self.parameter_count()) as u64)?;
        let vertex = match start::find_vertex(self, budget)? {
            Ok(vertex) => vertex,
            Err(multipliers) => return Ok(Solution::infeasible(multipliers)),
        };
        let blocks = blocks::split(self);
        let is_narrow = |block: &Block| block.parameters.len() <= MAX_CORNER_DIMENSION;
        let walks = match options.exploration {
            Exploration::Automatic => blocks.iter().all(is_narrow),
            Exploration::AdjacentRegions => true,
            Exploration::DecisionTree => false,
        };
        if walks {
            return walk_blocks(&blocks, &vertex, options.prune_negative, budget);
        }
        let mut dictionary = Dictionary::new(self, &vertex, budget)?;
        let regions = Tree::new(self, &mut dictionary, options.prune_negative, budget).explore()?;
        Ok(Solution::feasible(regions, dictionary.statistics))
    }

    fn parameter_count(&self) -> usize {
        let forms = self.costs.iter().chain(&self.domain).chain([&self.fixed_cost]);
        forms.map(|form| form.coefficients().len()).max().unwrap_or(0)
    }
}

/// Explores each block by adjacent regions, starting from its share of `vertex`, and adds them up.
fn walk_blocks(
    blocks: &[Block],
    vertex: &[Rational],
    prune_negative: bool,
    budget: &Budget,
) -> Result<Solution, Exhausted> {
    // The sign of a sum says nothing about one of several terms.
    let prune_block = prune_negative && blocks.len() == 1;
    let (mut regions, mut pieces, mut statistics) = (Vec::new(), Vec::new(), Statistics::default());
    for block in blocks {
        let start: Vec<_> = block.variables.iter().map(|&index| vertex[index].clone()).collect();
        let mut dictionary = Dictionary::new(&block.program, &start, budget)?;
        let envelope = adjacent::explore(&block.program, &mut dictionary, prune_block, budget)?;
        statistics.absorb(&dictionary.statistics);
        let mut unbounded: Vec<_> = envelope.unbounded_regions().collect();
        let mut bounded = envelope.bounded_regions(budget)?;
        if unbounded.is_empty() && bounded.is_empty() {
            // This block's domain is empty, and so is the whole.
            return Ok(Solution::feasible(Vec::new(), statistics));
        }
        for region in unbounded.iter_mut().chain(bounded.iter_mut().map(|(region, _)| region)) {
            block.widen(region, budget)?;
        }
        regions.append(&mut unbounded);
        pieces.push(bounded);
    }
    regions.extend(sum::combine(pieces, prune_negative, budget)?);
    Ok(Solution::feasible(regions, statistics))
}
