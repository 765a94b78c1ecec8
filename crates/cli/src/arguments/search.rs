//! The options that only change how the answer is found.

use boxwood::icp::SolutionOptions;
use boxwood::{Options, Problem, Rational, Strategy, Var, exists_forall, optimize};
use clap::Args;

use super::positive;
use crate::failure::Failure;

/// The options that only change how the answer is found.
#[derive(Args)]
#[command(next_help_heading = "Search")]
pub(crate) struct Search {
    /// Threads for a hard problem; 0 means all cores
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(..=1024))]
    threads: u16,
    /// The modules to use, in order, such as simplex,icp,coverings
    #[arg(long, value_name = "LIST")]
    strategy: Option<Strategy>,
    /// Seed the search [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The optimiser's methods, such as bounder=affine,splitter=gradient
    #[arg(long, value_name = "LIST", value_parser = optimizer)]
    optimizer: Option<optimize::Options>,
    /// The method for quantifiers: samples, round-robin, split-worst or split-all
    #[arg(long, value_name = "NAME", default_value_t)]
    forall_method: exists_forall::Method,
    /// With all solutions, do not split a box below this relative width
    #[arg(long, value_name = "W", value_parser = positive)]
    box_width: Option<Rational>,
    /// With all solutions, refine a region up to this many boxes, or list this many roots without bounds
    #[arg(long, value_name = "N")]
    max_boxes: Option<usize>,
    /// With all solutions, give only the values of these variables, such as x,y
    #[arg(long, value_name = "LIST")]
    project: Option<String>,
}

impl Search {
    /// Lays these options over those of the input.
    pub(crate) fn apply(&self, mut options: Options) -> Options {
        if let Some(strategy) = &self.strategy {
            options = options.with_strategy(strategy.clone());
        }
        if let Some(seed) = self.seed {
            options = options.with_seed(seed);
        }
        options
            .with_threads(self.threads.into())
            .with_optimize(self.optimizer.clone().unwrap_or_default())
            .with_exists_forall(exists_forall::Options::new().with_method(self.forall_method))
            .with_solutions(self.solutions(None))
    }

    /// Adds the projection, whose names are those of variables of `problem`.
    pub(crate) fn project(&self, options: Options, problem: &Problem) -> Result<Options, Failure> {
        let Some(list) = &self.project else { return Ok(options) };
        let mut chosen = Vec::new();
        for name in names(list) {
            // The name of a vector stands for all its entries.
            let is_named = |var: &&Var| {
                let rest = problem.terms.name(**var).strip_prefix(name);
                rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(['(', '[']))
            };
            let named: Vec<Var> = problem.variables.iter().filter(is_named).copied().collect();
            if named.is_empty() {
                return Err(Failure::Usage(format!(
                    "--project: the model has no variable `{name}`"
                )));
            }
            for var in named {
                if !chosen.contains(&var) {
                    chosen.push(var);
                }
            }
        }
        Ok(options.with_solutions(self.solutions(None).with_projection(&chosen)))
    }

    /// The options for all solutions, with `max_boxes` unless the command line gives that.
    pub(crate) fn solutions(&self, max_boxes: Option<usize>) -> SolutionOptions {
        let mut options = SolutionOptions::new();
        if let Some(width) = &self.box_width {
            options = options.with_precision(width.to_f64());
        }
        if let Some(count) = self.max_boxes.or(max_boxes) {
            options = options.with_max_boxes(count);
        }
        options
    }
}

/// Splits a list at its commas, apart from those between the indices of a name such as `A(1,2)`.
fn names(list: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let is_separator = move |character| {
        depth +=
            i32::from(matches!(character, '(' | '[')) - i32::from(matches!(character, ')' | ']'));
        character == ',' && depth == 0
    };
    list.split(is_separator).map(str::trim)
}

fn optimizer(text: &str) -> Result<optimize::Options, String> {
    optimize::Options::new().with_strategy(text).map_err(|error| error.to_string())
}
