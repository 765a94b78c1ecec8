//! The way back: from a model of the problem to a checked model of the assertions.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Division, Sort, Term, Terms};
use boxwood_num::Rational;
use boxwood_poly::{Polynomial, Var};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::solution::Solution;
use crate::model::{Certainty, Question};
use crate::problem::{FALSE, TRUE};
use crate::sat::Literal;
use crate::symbolic::{attempt, prove_formulas};
use crate::{Model, Options, Problem, Value, Verdict};

/// The work for a proof that a solution exists: on a guess, and where a module has found such a proof.
const PROOF_WORK: (u64, u64) = (20_000_000, 1_000_000_000);

/// What the finder of a candidate says about it. That decides which checks are tried, and no more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Claim {
    /// It satisfies the clauses.
    Exact,
    /// It satisfies the clauses, or is a box that does somewhere, which evaluation cannot show.
    Proved,
    /// It satisfies the loosened clauses.
    Loosened,
}

/// A supposed model of the problem.
pub(crate) struct Candidate<'a> {
    pub(crate) values: &'a [(Var, Value)],
    pub(crate) booleans: &'a [bool],
    pub(crate) claim: Claim,
}

pub(crate) struct Origin<'a> {
    pub(super) terms: &'a Terms,
    pub(super) assertions: &'a [Term],
    pub(super) options: &'a Options,
    /// Each variable of the assertions, with the problem's variable or number for it.
    pub(super) variables: Vec<(Var, Term)>,
    pub(super) booleans: IndexMap<Var, Literal, FxBuildHasher>,
    pub(super) definitions: Vec<(Var, Polynomial)>,
    /// Each division of the assertions, with the problem's variable for its value at zero.
    pub(super) quotients: Vec<(Term, Var)>,
}

impl Origin<'_> {
    /// The verdict that the candidate supports; `None` if it fails the check.
    pub(crate) fn verify(
        &self,
        problem: &Problem,
        candidate: &Candidate<'_>,
        budget: &Budget,
    ) -> Result<Option<Verdict>, Exhausted> {
        let Some(Solution { values, forms }) = self.problem_values(problem, candidate, budget)?
        else {
            return Ok(None);
        };
        let originals = self.variables.iter().map(|&(original, copy)| {
            let number = || Value::from(problem.terms.as_number(copy).cloned().unwrap_or_default());
            (
                original,
                problem.terms.as_variable(copy).map_or_else(number, |v| values[v.index()].clone()),
            )
        });
        let mut model = Model::from_values(originals, self.options.division);
        for &(original, copy) in &self.variables {
            if let Some(form) = problem.terms.as_variable(copy).and_then(|v| forms.get(&v)) {
                model.explain(original, form, |v| {
                    values[v.index()].as_algebraic().cloned().unwrap_or_default()
                });
            }
        }
        if self.variables.iter().any(|&(v, _)| {
            self.terms.sort(v) == Sort::Int && !model.value(self.terms, v).is_whole()
        }) {
            return Ok(None);
        }
        let question = Question {
            terms: self.terms,
            formulas: self.assertions,
            precision: self.options.precision.as_ref(),
            quotients: &self.quotients.iter().map(|&(t, v)| (t, &values[v.index()])).collect(),
            insists: candidate.claim == Claim::Exact,
        };
        let judgement = model.judge(&question, budget)?;
        let is_near = candidate.claim == Claim::Loosened && judgement.loosened == Certainty::Yes;
        if judgement.exact == Certainty::Yes {
            return Ok(Some(Verdict::Sat(model)));
        }
        if (is_near || judgement.exact == Certainty::Maybe)
            && let Some(proved) = self.prove_near(&model, candidate.claim, budget)?
        {
            return Ok(Some(Verdict::Sat(proved)));
        }
        Ok(is_near.then_some(Verdict::DeltaSat(model)))
    }

    /// A model whose enclosures provably hold a solution of the assertions, near one that evaluation
    /// could not confirm. That one serves as a guess and no more.
    fn prove_near(
        &self,
        model: &Model,
        claim: Claim,
        budget: &Budget,
    ) -> Result<Option<Model>, Exhausted> {
        let (mut booleans, mut guess) = (Vec::new(), Vec::new());
        for &(variable, _) in &self.variables {
            match model.value(self.terms, variable) {
                Value::Boolean(truth) => booleans.push((variable, truth)),
                number => guess.extend(number.coordinate().map(|at| (variable, at))),
            }
        }
        let by_zero = |dividend: &Rational| {
            let entry = model.quotients().find(|entry| entry.0.as_rational() == Some(dividend));
            let value =
                entry.map_or(Some(Rational::zero()), |entry| entry.1.as_rational().cloned());
            value.filter(|_| self.options.division == Division::Unspecified)
        };
        let work = if claim == Claim::Proved { PROOF_WORK.1 } else { PROOF_WORK.0 };
        let proof = attempt(work, budget, |budget| {
            let may_move = claim != Claim::Exact;
            prove_formulas(
                self.terms,
                self.assertions,
                &booleans,
                &by_zero,
                &guess,
                may_move,
                budget,
            )
        })?;
        Ok(proof.flatten().and_then(|solution| {
            let numbers =
                solution.into_iter().map(|(variable, at)| Some((variable, Value::of(at)?)));
            let truths = booleans.iter().map(|&(v, truth)| Some((v, Value::Boolean(truth))));
            let values: Vec<_> = numbers.chain(truths).collect::<Option<_>>()?;
            // This keeps the divisions by zero, and every variable gets a new value.
            let mut proved = model.renamed(|_| None);
            proved.absorb(Model::from_values(values, self.options.division));
            Some(proved)
        }))
    }

    /// The values of all the problem's variables, eliminated ones too.
    fn problem_values(
        &self,
        problem: &Problem,
        candidate: &Candidate<'_>,
        budget: &Budget,
    ) -> Result<Option<Solution>, Exhausted> {
        let mut values = vec![Value::zero(); problem.variable_count()];
        for (variable, value) in candidate.values {
            let Some(slot) = values.get_mut(variable.index()) else { return Ok(None) };
            slot.clone_from(value);
        }
        for (variable, &literal) in &self.booleans {
            let chosen =
                candidate.booleans.get(literal.variable().index()) == Some(&literal.is_positive());
            values[variable.index()] =
                Value::Boolean(literal == TRUE || (literal != FALSE && chosen));
        }
        let mut solution = Solution { values, forms: Default::default() };
        for (variable, definition) in self.definitions.iter().rev() {
            if !solution.define(*variable, definition, budget)? {
                return Ok(None);
            }
        }
        Ok(Some(solution))
    }
}
