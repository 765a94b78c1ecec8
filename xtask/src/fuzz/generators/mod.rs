//! Problems for each engine, one for each seed.

mod builder;
mod discrete;
mod expand;
mod optima;
mod polynomial;
mod quantifiers;
mod roots;
mod transcendental;

use builder::Builder;
use clap::ValueEnum;

use super::case::Case;

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(super) enum Engine {
    /// Polynomial formulas with degenerate geometry, under each strategy in turn
    Polynomial,
    /// Formulas with elementary functions
    Transcendental,
    /// Objectives
    Optima,
    /// All solutions of a system, also with threads and shards
    Roots,
    /// Templates with one alternation, and objectives over them
    ExistsForall,
    /// Quantifiers anywhere in a formula
    Alternation,
    /// Quantifier elimination
    Elimination,
    /// Integer and mixed formulas
    Integers,
    /// Uninterpreted functions and sorts
    Functions,
    /// Push, pop, assumptions and cores
    Incremental,
    /// Enclosing polyhedra
    Linearization,
    /// The certificates of the other engines' problems
    Certificates,
}

impl Engine {
    pub(super) fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
    }

    pub(super) fn generate(self, seed: u64) -> Case {
        let builder = &mut Builder::new(seed);
        match self {
            Self::Polynomial => polynomial::generate(seed),
            Self::Transcendental => transcendental::generate(builder),
            Self::Optima => optima::generate(builder),
            Self::Roots => roots::generate(builder),
            Self::ExistsForall => quantifiers::template(builder),
            Self::Alternation => quantifiers::alternation(builder),
            Self::Elimination => quantifiers::elimination(builder),
            Self::Integers => discrete::integers(builder),
            Self::Functions => discrete::functions(builder),
            Self::Incremental => discrete::incremental(builder),
            Self::Linearization => optima::region(builder),
            Self::Certificates => {
                let has_evidence = |engine: &&Self| ![self, Self::Elimination].contains(engine);
                let sources: Vec<_> = Self::value_variants().iter().filter(has_evidence).collect();
                let source = sources[(seed % sources.len() as u64) as usize];
                Case { is_certified: true, ..source.generate(seed) }
            }
        }
    }
}
