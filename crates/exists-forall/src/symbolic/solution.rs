//! A short formula without quantifiers that is equivalent to a given one.
//!
//! A sweep covers the space of the free variables with cells. On each, both the given formula and a
//! guess keep their truth. If they agree at every cell's sample they are equivalent; that is the
//! proof, and nothing else here needs to be right. Otherwise a new guess is fitted to the signs
//! that a pool of polynomials has at all samples so far.
//!
//! The pool starts with the polynomials that the cells of the given formula require. If a true and
//! a false sample agree on all of them, it takes in projections and derivatives. By Thom's lemma
//! those tell any two cells apart in the end.

use boxwood_budget::Exhausted;
use boxwood_cad::internal::{Freedom, Id, Requirements, Snapshot};
use boxwood_expr::Var;
use boxwood_num::Sign;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::classifier::{Rule, Table};
use super::coverings::Evaluator;
use super::formula::{Formula, Formulas};

/// A projection of at most this weight joins the pool at once, as it may shorten the formula.
const SIMPLE_WEIGHT: u64 = 8;
/// From this sweep on, cells keep the signs of all polynomials of the guess, which ends a long
/// series of small corrections.
const THOROUGH_SWEEP: u32 = 4;

struct Sample {
    point: Snapshot,
    truth: bool,
    /// Of the first polynomials of the pool.
    signs: Vec<Sign>,
}

struct Description {
    given: Formula,
    guess: Formula,
    /// Polynomials that keep their signs on every cell.
    fixed: Vec<Id>,
    samples: Vec<Sample>,
    has_erred: bool,
    /// The polynomials that the given formula required, and those that their covers did.
    required: IndexSet<Id>,
    projected: IndexSet<Id>,
    pool: IndexSet<Id>,
}

impl Formulas<'_> {
    /// An equivalent formula without quantifiers. `variant` picks the order of the variables.
    pub(super) fn describe(&mut self, given: Formula, variant: u32) -> Result<Formula, Exhausted> {
        let vars = self.order(self.free(given), given, variant);
        let (fixed, samples, required, projected) = Default::default();
        let pool = vars.iter().map(|var| self.identities[var.index()]).collect();
        let (guess, has_erred) = (Formula::FALSE, false);
        let mut state =
            Description { given, guess, fixed, samples, has_erred, required, projected, pool };
        for sweep in 1.. {
            state.has_erred = false;
            state.sweep(&mut Evaluator::new(self, variant), &vars)?;
            if !state.has_erred {
                break;
            }
            if state.samples.iter().all(|sample| sample.truth) {
                // In the first sweep, which is the only one without a false sample, that is all.
                return Ok(Formula::TRUE);
            }
            state.fill_pool(self, sweep == 1)?;
            if state.separate(self)? {
                state.guess = state.fit(self)?;
                if sweep + 1 >= THOROUGH_SWEEP {
                    state.fixed = self.atoms(state.guess).into_iter().map(|atom| atom.0).collect();
                }
            }
        }
        Ok(state.guess)
    }

    fn all_factors(&mut self, ids: &IndexSet<Id>) -> Result<IndexSet<Id>, Exhausted> {
        let mut factors = IndexSet::new();
        for &id in ids {
            factors.extend(self.cylinder.factors(id, self.budget)?.into_iter().map(|f| f.0));
        }
        Ok(factors)
    }

    /// The factors of the first partial derivatives.
    fn derivatives(&mut self, ids: &IndexSet<Id>) -> Result<IndexSet<Id>, Exhausted> {
        let mut derivatives = IndexSet::new();
        for &id in ids {
            for var in self.polynomial(id).variables() {
                let derivative = self.polynomial(id).derivative(var);
                derivatives.insert(self.cylinder.intern(&derivative, self.budget));
            }
        }
        self.all_factors(&derivatives)
    }
}

impl Description {
    /// Covers the space of `vars` over the present sample, and returns what keeps it covered.
    fn sweep(
        &mut self,
        evaluator: &mut Evaluator,
        vars: &[Var],
    ) -> Result<Requirements, Exhausted> {
        let budget = evaluator.formulas.budget;
        let Some((&var, later)) = vars.split_first() else { return self.observe(evaluator) };
        let start = evaluator.formulas.cylinder.mark();
        while evaluator.formulas.cylinder.freedom(var) != Freedom::Covered {
            let mark = evaluator.formulas.cylinder.mark();
            let requirements =
                evaluator.with_value(var, |evaluator| self.sweep(evaluator, later))?;
            evaluator.formulas.cylinder.exclude(var, mark, requirements, budget)?;
        }
        let (requirements, _) = evaluator.formulas.cylinder.cover(var, budget)?;
        evaluator.formulas.cylinder.undo(start);
        self.projected.extend(requirements.ids());
        Ok(requirements)
    }

    fn observe(&mut self, evaluator: &mut Evaluator) -> Result<Requirements, Exhausted> {
        let mut requirements = Requirements::default();
        let truth = evaluator.truth(self.given)? == Some(true);
        evaluator.explain(self.given, &mut requirements)?;
        self.required.extend(requirements.ids());
        self.has_erred |= evaluator.truth(self.guess)? != Some(truth);
        evaluator.explain(self.guess, &mut requirements)?;
        self.fixed.iter().for_each(|&id| requirements.keep_sign(id));
        let point = evaluator.formulas.cylinder.snapshot()?;
        self.samples.push(Sample { point, truth, signs: Vec::new() });
        Ok(requirements)
    }

    fn fill_pool(&mut self, formulas: &mut Formulas, is_first: bool) -> Result<(), Exhausted> {
        self.pool.extend(formulas.all_factors(&self.required)?);
        // Later projections stem from wrong guesses too.
        if is_first {
            let mut simple = self.projected.clone();
            simple.retain(|&id| formulas.weight(id) <= SIMPLE_WEIGHT);
            self.pool.extend(formulas.all_factors(&simple)?);
        }
        Ok(())
    }

    /// A true and a false sample on which the pool has the same signs.
    fn conflict(&mut self, formulas: &Formulas) -> Result<Option<[usize; 2]>, Exhausted> {
        for sample in &mut self.samples {
            for &id in &self.pool[sample.signs.len()..] {
                formulas.budget.spend(5)?;
                sample.signs.push(sample.point.sign(formulas.polynomial(id), formulas.budget)?);
            }
        }
        let mut seen: FxHashMap<&[Sign], usize> = FxHashMap::default();
        for (index, sample) in self.samples.iter().enumerate() {
            formulas.budget.spend(5 + sample.signs.len() as u64 / 4)?;
            let first = *seen.entry(&sample.signs).or_insert(index);
            if self.samples[first].truth != sample.truth {
                return Ok(Some([first, index]));
            }
        }
        Ok(None)
    }

    /// Grows the pool until it tells true samples from false ones. If it cannot, the next sweep is
    /// made to project all the derivatives.
    fn separate(&mut self, formulas: &mut Formulas) -> Result<bool, Exhausted> {
        while let Some(pair) = self.conflict(formulas)? {
            let mut candidates = formulas.all_factors(&self.projected)?;
            candidates.extend(formulas.derivatives(&self.pool)?);
            let mut tried = self.pool.clone();
            loop {
                candidates.retain(|id| !tried.contains(id));
                candidates.sort_by_cached_key(|&id| formulas.weight(id));
                if candidates.is_empty() {
                    self.fixed = tried.into_iter().collect();
                    return Ok(false);
                }
                if let Some(id) = self.first_difference(formulas, &candidates, pair)? {
                    self.pool.insert(id);
                    break;
                }
                tried.extend(&candidates);
                candidates = formulas.derivatives(&candidates)?;
            }
        }
        Ok(true)
    }

    fn first_difference(
        &self,
        formulas: &Formulas,
        candidates: &IndexSet<Id>,
        pair: [usize; 2],
    ) -> Result<Option<Id>, Exhausted> {
        for &id in candidates {
            let sign =
                |i: usize| self.samples[i].point.sign(formulas.polynomial(id), formulas.budget);
            if sign(pair[0])? != sign(pair[1])? {
                return Ok(Some(id));
            }
        }
        Ok(None)
    }

    fn fit(&self, formulas: &mut Formulas) -> Result<Formula, Exhausted> {
        let weights = self.pool.iter().map(|&id| formulas.weight(id)).collect();
        let rows = self.samples.iter().map(|sample| (&sample.signs[..], sample.truth));
        let rule = Table::new(rows, weights, formulas.budget).fit()?;
        self.formula_of(&rule, formulas)
    }

    fn formula_of(&self, rule: &Rule, formulas: &mut Formulas) -> Result<Formula, Exhausted> {
        match rule {
            Rule::Test(column, signs) => formulas.literal(self.pool[*column], *signs),
            Rule::Junction(all, rules) => {
                let parts: Result<Vec<_>, _> =
                    rules.iter().map(|rule| self.formula_of(rule, formulas)).collect();
                formulas.junction(*all, &parts?)
            }
        }
    }
}
