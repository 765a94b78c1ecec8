//! The layer of a check that deals with uninterpreted functions and sorts.
//!
//! [`congruence`] turns a formula without quantifiers into arithmetic, and [`instances`] turns one
//! with quantifiers into a series of those.

mod congruence;
mod defined;
mod definitions;
mod finite;
mod ground;
mod instances;
mod skolem;
mod triggers;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Division, Term, Terms};
pub use instances::check_by_instances;

use self::congruence::{Abstraction, Inspection};
use self::ground::Ground;
use crate::{Model, Options, Reason, Report, Value, Verdict, refine};

pub(crate) fn decide(
    terms: &Terms,
    formulas: &[Term],
    options: &Options,
    budget: &Budget,
) -> Report {
    if !formulas.iter().any(|&formula| terms.has_uninterpreted(formula)) {
        return refine::decide(terms, formulas, options, budget);
    }
    let mut ground = Ground::new(terms, options);
    let verdict = ground.assert(formulas, budget).and_then(|()| ground.solve(budget));
    let verdict = verdict.and_then(|verdict| confirm(verdict, terms, formulas, budget));
    ground.report(verdict)
}

/// Evaluates the formulas as written in the tables of a model. Where that cannot tell, the values
/// are enclosures, and the answer rests on the check of the arithmetic and its lemmas.
fn confirm(
    verdict: Verdict,
    terms: &Terms,
    formulas: &[Term],
    budget: &Budget,
) -> Result<Verdict, Exhausted> {
    let Verdict::Sat(mut model) = verdict else { return Ok(verdict) };
    model.confine_to(terms);
    let is_false =
        model.evaluate_all(terms, formulas, budget)?.contains(&Some(Value::Boolean(false)));
    Ok(if is_false { Verdict::Unknown(Reason::Incomplete) } else { Verdict::Sat(model) })
}

/// Terms without quantifiers as arithmetic, with every lemma of congruence, for an engine that
/// cannot add lemmas as it goes. Only for the crate `boxwood`, and outside the promise of stability.
pub struct Reduction {
    /// A longer copy of the arena.
    pub terms: Terms,
    /// What stands for each of the given terms.
    pub images: Vec<Term>,
    abstraction: Abstraction,
}

impl Reduction {
    /// The reduction of some numbers and formulas.
    pub fn new(
        terms: &Terms,
        roots: &[Term],
        division: Division,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        const MOST_LEMMAS: usize = 1_000_000;
        let (mut terms, mut abstraction) = (terms.clone(), Abstraction::new(division));
        let images = abstraction.purify(&mut terms, roots, budget)?;
        let pairs = abstraction.open_pairs(&terms, |_| true, MOST_LEMMAS, budget)?;
        abstraction.tie(&mut terms, &pairs.ok_or(Exhausted::Work)?, budget)?;
        Ok(Self { terms, images, abstraction })
    }

    /// What must hold beside the images.
    pub fn lemmas(&self) -> &[Term] {
        &self.abstraction.lemmas
    }

    /// A model over the `original` arena, from one of the images and the lemmas.
    pub fn restore(&self, original: &Terms, model: Model, budget: &Budget) -> Option<Model> {
        let Ok(Inspection::Model(mut model)) = self.abstraction.inspect(&self.terms, model, budget)
        else {
            return None;
        };
        model.confine_to(original);
        Some(*model)
    }
}

impl std::fmt::Debug for Reduction {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Reduction").field("images", &self.images).finish_non_exhaustive()
    }
}
