//! A polyhedron around the solutions of any assertions.
//!
//! The assertions become a few cases, each a conjunction of polynomial constraints (`guards`). Each case
//! is linearised (`cases`), and the result is the join. Every step keeps all solutions, so whatever
//! cannot be read or takes too long is left out, and the polyhedron is only larger for it.

mod auxiliary;
mod cases;
mod guards;

use boxwood_budget::Budget;
use boxwood_expr::{Sort, Term, Terms, Var};
use boxwood_handelman::poly::components;
use boxwood_handelman::{self as handelman, Constraint, Enclosure, Polyhedron, Stop};

use self::cases::{Case, Encloser};
use self::guards::Reader;

/// Work for expanding one conjunct, so that a huge one leaves time for the rest: about a second.
const EXPANSION_WORK: u64 = 100_000_000;
/// Work for splitting one conjunct into cases, with the joins that keep them few.
const SPLITTING_WORK: u64 = 1_000_000_000;

/// A polyhedron that holds every solution of the assertions.
#[derive(Clone, Debug)]
pub struct Linearization {
    enclosure: Enclosure,
    ignored: Vec<Term>,
}

impl Linearization {
    pub(crate) fn new(
        terms: &mut Terms,
        formulas: &[Term],
        options: &handelman::Options,
        budget: &Budget,
    ) -> Self {
        let conjuncts = terms.conjuncts(formulas);
        let mut reader = Reader::new(terms, Encloser::new(terms, options, budget));
        let plain: Vec<Option<Constraint>> = (conjuncts.iter())
            .map(|&conjunct| budget.share(EXPANSION_WORK, |_| reader.plain(conjunct)))
            .collect();
        let is_real = |c: &Constraint| {
            c.polynomial().variables().iter().all(|&variable| terms.sort(variable) != Sort::Int)
        };
        let is_simple = |index: &usize| plain[*index].as_ref().is_some_and(is_real);
        let constraints = |members: &[usize]| -> Vec<Constraint> {
            members.iter().filter_map(|&index| plain[index].clone()).collect()
        };
        let all: Vec<usize> = (0..conjuncts.len()).collect();
        if all.iter().all(is_simple) {
            let enclosure = handelman::linearize(&constraints(&all), options, budget);
            return Self { enclosure, ignored: Vec::new() };
        }

        // Blocks that share no variable are enclosed apart, so that their cases do not multiply.
        let variables = |&index: &usize| match &plain[index] {
            Some(constraint) => constraint.polynomial().variables(),
            None => terms.free_variables(&[conjuncts[index]]),
        };
        let (mut faces, mut left_out) = (Vec::new(), Vec::new());
        for block in components(all.iter().map(variables)) {
            let mut cases = vec![Case::new(constraints(&block.members))];
            for &index in block.members.iter().filter(|&&index| plain[index].is_none()) {
                let split = |_: &Budget| reader.conjunct(cases.clone(), conjuncts[index]);
                match budget.share(SPLITTING_WORK, split) {
                    Ok((split, is_whole)) => {
                        cases = split;
                        left_out.extend((!is_whole).then_some(index));
                    }
                    Err(_) => left_out.push(index),
                }
            }
            let is_declared = |variable: Var| variable.index() < terms.variable_count();
            let hull = reader.encloser.hull(&cases, &is_declared);
            if hull.faces().iter().any(Constraint::is_contradiction) {
                faces = hull.faces().to_vec();
                break;
            }
            faces.extend_from_slice(hull.faces());
        }
        left_out.sort_unstable();
        let parts = reader.encloser.parts;
        let stop = match budget.check() {
            _ if faces.iter().any(Constraint::is_contradiction) => Stop::Empty,
            Err(limit) => Stop::Exhausted(limit),
            Ok(()) if parts.iter().any(|part| part.stop() == Stop::Rounds) => Stop::Rounds,
            Ok(()) => Stop::Fixpoint,
        };
        let polyhedron = Polyhedron::new(faces).expect("the faces of polyhedra are affine");
        Self {
            enclosure: Enclosure::from_parts(polyhedron, parts, terms.variable_count(), stop),
            ignored: left_out.into_iter().map(|index| conjuncts[index]).collect(),
        }
    }

    /// The polyhedron, with its statistics and proof.
    ///
    /// The proof starts from the assertions if they are all polynomial constraints on real variables.
    /// Otherwise it assumes the faces, and its check covers only the products within cases; the evidence
    /// for the whole is then that of `Solver::certify_linearization`.
    pub fn enclosure(&self) -> &Enclosure {
        &self.enclosure
    }

    /// The linearisation with a polyhedron that contains its own, such as a projection of it.
    #[doc(hidden)]
    #[must_use]
    pub fn enlarged(self, polyhedron: Polyhedron, stop: Stop) -> Self {
        let enclosure = Enclosure::from_parts(polyhedron, vec![self.enclosure], usize::MAX, stop);
        Self { enclosure, ..self }
    }

    /// The conjuncts that were left out in whole or in part: those with a quantifier or a function that
    /// is transcendental or uninterpreted, and those that took too long to read.
    pub fn ignored(&self) -> &[Term] {
        &self.ignored
    }
}
