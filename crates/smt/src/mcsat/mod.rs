//! Model-constructing search on the whole clause set, after Jovanović and de Moura.
//!
//! Beside Boolean decisions, the search gives values to the real variables, one at a time. An atom
//! whose variables all have values is evaluated, and an assigned atom with one variable left
//! restricts it. When nothing is left for a variable, [`boxwood_cad::internal::Trail`] gives a valid clause
//! that is false on the trail, and conflict analysis goes on from it as in CDCL.
//!
//! Every learnt clause follows from the problem and from valid clauses, so the empty clause proves
//! infeasibility. The order of the real variables follows their activity, like that of the
//! Boolean ones. An integer variable is treated as real, and a model that gives it a fraction adds
//! the clause that it lies on one side of that fraction or the other.

mod analysis;
mod assignment;
mod clauses;
mod load;
mod search;
mod vocabulary;

use boxwood_budget::{Budget, Exhausted};

use self::search::ModelConstruction;
use crate::strategy::Catalogue;
use crate::{Answer, Engine, Problem, Step};

pub(crate) fn register(catalogue: &mut Catalogue) {
    catalogue.add("mcsat", |_| {
        let step = Step::engine(|seed| Box::new(Mcsat { seed, search: None }));
        Ok(step.when(|profile| !profile.has_terms()))
    });
}

struct Mcsat {
    seed: u64,
    search: Option<ModelConstruction>,
}

impl Engine for Mcsat {
    fn run(&mut self, problem: &Problem, budget: &Budget) -> Result<Answer, Exhausted> {
        self.search
            .get_or_insert_with(|| ModelConstruction::new(problem, self.seed, budget))
            .run(problem, budget)
    }

    fn counters(&self) -> Vec<(&'static str, u64)> {
        self.search.as_ref().map_or_else(Vec::new, ModelConstruction::counters)
    }
}
