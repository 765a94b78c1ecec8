//! Checks that keep work for the next one.
//!
//! A session copies each query into an arena of its own, in which equal formulas get equal handles.
//! So what it keeps is about formulas, whatever became of the caller's handles, and a query is
//! answered by the first of these that applies:
//!
//! 1. It contains the formulas that were refuted last.
//! 2. The last model makes its formulas true. Only those that are new to the model are evaluated.
//! 3. The search that was kept decides it, within about the work of a fresh check.
//! 4. A fresh check.

mod mirror;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Division, Sort, Term, Terms};
use boxwood_interval::environment;
use rustc_hash::FxHashSet;

use self::mirror::Mirror;
use crate::check::{answer, decide};
use crate::incremental::{Incremental, Mode};
use crate::{Model, Options, Query, Report, Value, Verdict};

/// A query with fewer nodes than this is preprocessed afresh sooner than a search is kept for it.
const FEWEST_NODES: usize = 150;
/// After a first refutation of this many formulas, a question about its core is likely.
const CORE_SIZED: usize = 16;
/// The kept search gets the work of the last fresh check, and this much more: about 1 ms.
const SPARE_WORK: u64 = 100_000;
/// The arena is emptied once it holds this many times the nodes of the query, and these many more.
const ARENA_SLACK: (usize, usize) = (4, 4096);

/// A series of related checks, each of which may use the work of those before.
///
/// Every call gets the whole query, so there is nothing to push or pop, and the arena may change
/// in any way between calls. Verdicts mean what those of [`check`](crate::check) do, but the model
/// may be another. Work is kept for polynomial formulas, also with quotients, roots and `ite`s.
///
/// ```
/// use boxwood_smt::expr::Context;
/// use boxwood_smt::{Budget, Options, Query, Session, Verdict};
///
/// let context = Context::new();
/// let (x, y) = (context.real("x"), context.real("y"));
/// let disc = (x * x + y * y).le(8).term();
/// let mut session = Session::new();
/// for level in 0..8 {
///     let query = Query::new(&[disc, (x * y).ge(level).term()]);
///     let report = session.check(&context.terms(), &query, &Options::new(), &Budget::unlimited());
///     assert_eq!(matches!(report.verdict(), Verdict::Sat(_)), level <= 4);
/// }
/// ```
#[derive(Clone, Debug, Default)]
pub struct Session {
    kept: Kept,
    /// The work of the last fresh check; `None` before the first.
    fresh_work: Option<u64>,
    /// How often in a row the kept search has failed, and for how many checks it still rests.
    failures: u32,
    rest: u32,
}

/// All terms and variables here are the mirror's.
#[derive(Clone, Debug, Default)]
struct Kept {
    mirror: Mirror,
    division: Division,
    previous: FxHashSet<Term>,
    refuted: Option<Vec<Term>>,
    /// With the formulas that it is known to make true.
    model: Option<(Model, FxHashSet<Term>)>,
    search: Option<Box<Incremental>>,
}

impl Session {
    /// A session that has kept nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Decides whether the formulas of a query can all be true.
    ///
    /// # Panics
    /// May panic if a term of the query does not belong to `terms`.
    pub fn check(
        &mut self,
        terms: &Terms,
        query: &Query,
        options: &Options,
        budget: &Budget,
    ) -> Report {
        answer(terms, query, options, budget, |formulas| {
            environment::with_default(|| self.decide(terms, formulas, options, budget))
        })
    }

    /// The report, and the work that it would take afresh.
    fn decide(
        &mut self,
        terms: &Terms,
        formulas: &[Term],
        options: &Options,
        budget: &Budget,
    ) -> (Report, u64) {
        // Most sessions end after one check, which should not pay for a copy.
        let is_first = self.fresh_work.is_none();
        let mut copies = (!is_first).then(|| self.copy(terms, formulas, options, budget)).flatten();
        let kept = copies.as_ref().and_then(|copies| self.reuse(copies, options, budget));
        let report = kept.unwrap_or_else(|| {
            let start = budget.spent();
            let report = decide(terms, formulas, options, budget);
            self.fresh_work = Some(budget.spent() - start);
            let is_refuted = matches!(report.verdict, Verdict::Unsat { .. });
            if is_first && is_refuted && formulas.len() >= CORE_SIZED {
                copies = self.copy(terms, formulas, options, budget);
            }
            match (&report.verdict, &copies) {
                (Verdict::Unsat { .. }, Some(copies)) => self.kept.refuted = Some(copies.clone()),
                (Verdict::Sat(model), Some(copies)) => {
                    let own = model.renamed(|variable| self.kept.mirror.copy_of(terms, variable));
                    self.kept.remember(own, copies);
                }
                _ => {}
            }
            report
        });
        self.kept.previous = copies.into_iter().flatten().collect();
        (report, self.fresh_work.unwrap_or(0))
    }

    /// The formulas in the mirror; `None` if no work is kept for their kind.
    fn copy(
        &mut self,
        terms: &Terms,
        formulas: &[Term],
        options: &Options,
        budget: &Budget,
    ) -> Option<Vec<Term>> {
        let is_formula = |&formula: &Term| terms.sort_of(formula) == Sort::Bool;
        if options.precision.is_some()
            || !formulas.iter().all(is_formula)
            || !environment::is_default()
        {
            return None;
        }
        let mirror = &self.kept.mirror;
        if self.kept.division != options.division
            || mirror.terms.len() > ARENA_SLACK.0 * mirror.nodes + ARENA_SLACK.1
        {
            self.kept = Kept { division: options.division, ..Kept::default() };
        }
        self.kept.mirror.copy(terms, formulas, budget)
    }

    fn reuse(&mut self, formulas: &[Term], options: &Options, budget: &Budget) -> Option<Report> {
        budget.check().ok()?;
        let (kept, work) = (&mut self.kept, self.fresh_work?.saturating_add(SPARE_WORK));
        let present: FxHashSet<Term> = formulas.iter().copied().collect();
        let report = |verdict, name| Report { verdict, counters: vec![(name, 1)] };
        if kept.refuted.as_ref().is_some_and(|all| all.iter().all(|f| present.contains(f))) {
            return Some(report(Verdict::Unsat { core: Vec::new() }, "session.kept-refutations"));
        }
        if budget.share(work / 4, |budget| kept.model_fits(formulas, budget)) == Ok(true) {
            return Some(report(Verdict::Sat(kept.callers_model()?), "session.kept-models"));
        }
        if kept.mirror.nodes < FEWEST_NODES || self.rest > 0 {
            self.rest = self.rest.saturating_sub(1);
            return None;
        }
        let mut search = kept.search.take().filter(|search| search.serves(&present));
        if search.is_none() {
            let base: Vec<Term> = formulas
                .iter()
                .copied()
                .filter(|formula| kept.previous.contains(formula))
                .collect();
            if 2 * kept.mirror.terms.reachable(&base).len() < kept.mirror.nodes {
                return None;
            }
            search =
                Some(Box::new(Incremental::new(&kept.mirror.terms, &base, options, budget).ok()?));
        }
        let mut search = search?;
        let (extra, found) = budget.share(work, |budget| {
            let extra = search.beyond_base(formulas);
            let found = search.solve(&kept.mirror.terms, &extra, Mode::Decide, options, budget);
            (extra, found)
        });
        let verdict = match found.verdict {
            Verdict::Sat(model) => {
                kept.remember(model, formulas);
                kept.model.as_ref().and_then(|_| kept.callers_model()).map(Verdict::Sat)
            }
            Verdict::Unsat { core } => {
                let needed = core.into_iter().map(|position| extra[position]);
                kept.refuted = Some(search.base().iter().copied().chain(needed).collect());
                Some(Verdict::Unsat { core: Vec::new() })
            }
            _ => None,
        };
        self.failures = if verdict.is_some() { 0 } else { self.failures + 1 };
        self.rest = (1 << self.failures.min(6)) / 2 - u32::from(self.failures > 0);
        kept.search = Some(search);
        let counters = [vec![("session.kept-searches", 1)], found.counters].concat();
        Some(Report { verdict: verdict?, counters })
    }
}

impl Kept {
    /// Keeps a model of the formulas, if its values are exact.
    fn remember(&mut self, model: Model, formulas: &[Term]) {
        let is_enclosure = |&(_, own): &(_, _)| matches!(model.get(own), Some(Value::Enclosure(_)));
        let is_exact = !self.mirror.variables.iter().any(is_enclosure);
        self.model = is_exact.then(|| (model, formulas.iter().copied().collect()));
    }

    fn model_fits(&mut self, formulas: &[Term], budget: &Budget) -> Result<bool, Exhausted> {
        let Some((model, holding)) = &mut self.model else { return Ok(false) };
        // The latest formulas are the likeliest to fail.
        for &formula in formulas.iter().rev() {
            if !holding.contains(&formula) {
                if model.evaluate(&self.mirror.terms, formula, budget)?
                    != Some(Value::Boolean(true))
                {
                    return Ok(false);
                }
                holding.insert(formula);
            }
        }
        Ok(true)
    }

    /// The kept model, for the caller's variables. One that it lacks has the value that evaluation
    /// gave it.
    fn callers_model(&self) -> Option<Model> {
        let (model, mirror) = (&self.model.as_ref()?.0, &self.mirror);
        let values = mirror.variables.iter().map(|&(v, own)| (v, model.value(&mirror.terms, own)));
        let mut callers = model.renamed(|_| None);
        callers.absorb(Model::from_values(values, self.division));
        Some(callers)
    }
}
