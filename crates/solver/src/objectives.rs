//! Several objectives, and objectives that apply uninterpreted functions.
//!
//! In order of priority, each objective is optimised over the points where the earlier ones are
//! optimal. An optimiser gives only bounds, so that set has to be found. Mostly the optimum turns out
//! to be an exact number, which is proved by two checks: some point attains it, and none is better. It
//! then becomes a constraint, and the next objective is optimised as usual. Otherwise the constraint
//! is the optimum's outer bound, which admits too many points. Each later optimum then lies between
//! the least and the greatest value of its objective on that larger set, and those are its bounds.

use std::ops::Bound::Included;

use boxwood_budget::Budget;
use boxwood_cad::Algebraic;
use boxwood_expr::{Relation, Sort, Term, Terms};
use boxwood_interval::Interval;
use boxwood_num::Rational;
use boxwood_optimize::Progress;
use boxwood_smt::{Model, Reduction};
use boxwood_syntax::Objective;
use rustc_hash::FxHashMap;

use crate::dispatch::Job;
use crate::{Optimum, OptimumStatus, Options, Reason, Report, Verdict};

/// The work for each attempt to make an optimum exact: about half a second.
const ATTEMPT_WORK: u64 = 50_000_000;
/// The gap of the second search for an optimum that the first has not made exact.
const FINE_GAP: i64 = 100_000_000_000_000;
/// How often a whole optimum is improved within its gap.
const WHOLE_STEPS: usize = 32;

/// How several objectives bear on one another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Priority {
    /// Each is optimised over the points where the earlier ones are optimal.
    #[default]
    Lexicographic,
    /// Each is optimised alone. The model is that of the first.
    Independent,
}

impl Report {
    /// The bounds on each objective, in order. The first is [`optimum`](Self::optimum).
    pub fn optima(&self) -> impl Iterator<Item = &Optimum> {
        self.optimum.iter().chain(&self.later_optima)
    }

    /// Takes over the counters of a later search, and its reason if it stopped short.
    fn follow(&mut self, later: &Self) {
        self.counters.extend(&later.counters);
        if matches!(later.reason, Some(Reason::Limit(_))) {
            (self.verdict, self.reason) = (Verdict::Unknown, later.reason.clone());
        } else if self.reason.is_none() {
            self.reason.clone_from(&later.reason);
        }
    }

    fn status(&self) -> OptimumStatus {
        self.optimum.as_ref().map_or(OptimumStatus::Open, Optimum::status)
    }

    fn bounds(&self) -> Interval {
        self.optimum.as_ref().map_or(Interval::ENTIRE, Optimum::bounds)
    }
}

fn open() -> Optimum {
    Optimum::new(OptimumStatus::Open, Interval::ENTIRE)
}

pub(crate) fn term_of((Objective::Minimize(term) | Objective::Maximize(term)): Objective) -> Term {
    term
}

fn with_term(objective: Objective, term: Term) -> Objective {
    match objective {
        Objective::Minimize(_) => Objective::Minimize(term),
        Objective::Maximize(_) => Objective::Maximize(term),
    }
}

fn opposite(objective: Objective) -> Objective {
    match objective {
        Objective::Minimize(term) => Objective::Maximize(term),
        Objective::Maximize(term) => Objective::Minimize(term),
    }
}

/// How a better value compares with a worse one.
fn better(objective: Objective) -> Relation {
    if matches!(objective, Objective::Minimize(_)) { Relation::Less } else { Relation::Greater }
}

impl Job<'_> {
    /// Optimises one or more objectives.
    pub(crate) fn optimize_all(
        &self,
        objectives: &[Objective],
        priority: Priority,
        progress: &mut dyn FnMut(&Progress),
    ) -> Report {
        let goals = objectives.iter().map(|&objective| term_of(objective));
        let roots: Vec<Term> = goals.chain(self.formulas.iter().copied()).collect();
        let mut report = if roots.iter().any(|&root| self.terms.has_uninterpreted(root)) {
            self.optimize_reduced(objectives, &roots, priority, progress)
        } else {
            let mut report = self.optimize(objectives[0], progress);
            if objectives.len() > 1 && priority == Priority::Lexicographic {
                Stages::new(self).run(objectives, &mut report, progress);
            } else {
                for &objective in &objectives[1..] {
                    let later = self.optimize(objective, progress);
                    report.follow(&later);
                    report.later_optima.push(later.optimum.unwrap_or_else(open));
                }
            }
            report
        };
        let is_infeasible = report.verdict == Verdict::Unsat;
        let rest = || report.optimum.iter().find(|_| is_infeasible).cloned().unwrap_or_else(open);
        report.later_optima.resize_with(objectives.len() - 1, rest);
        report
    }

    /// `roots` are the terms of the objectives and then the formulas.
    fn optimize_reduced(
        &self,
        objectives: &[Objective],
        roots: &[Term],
        priority: Priority,
        progress: &mut dyn FnMut(&Progress),
    ) -> Report {
        let give_up = |reason| Report { optimum: Some(open()), ..Report::unknown(reason) };
        if roots.iter().any(|&root| self.terms.has_quantifier(root)) {
            let cause = "an objective cannot be combined with both quantifiers and functions";
            return give_up(Reason::Incomplete(cause.into()));
        }
        let reduction = match Reduction::new(self.terms, roots, self.options.division, self.budget)
        {
            Ok(reduction) => reduction,
            Err(limit) => return give_up(Reason::Limit(limit)),
        };
        let (goals, formulas) = reduction.images.split_at(objectives.len());
        let goals: Vec<_> =
            objectives.iter().zip(goals).map(|(&o, &term)| with_term(o, term)).collect();
        // A tolerance would loosen congruence.
        let options = &self.options.clone().with_equality_tolerance(Rational::zero());
        let formulas = &[formulas, reduction.lemmas()].concat();
        let job = Job { terms: &reduction.terms, formulas, options, ..*self };
        let mut report = job.optimize_all(&goals, priority, progress);
        // The best point so far is reported even when the budget is spent.
        let spare = Budget::unlimited().with_work(ATTEMPT_WORK);
        report.model = report.model.and_then(|model| reduction.restore(self.terms, model, &spare));
        if report.model.is_none() && report.verdict == Verdict::Sat {
            report.verdict = Verdict::Unknown;
            report.reason =
                Some(Reason::Incomplete("the best point is too inexact for tables".into()));
        }
        report
    }
}

/// A lexicographic optimisation, with the constraints that the objectives so far have left.
struct Stages<'a> {
    terms: Terms,
    formulas: Vec<Term>,
    /// Without a precision, so that every `sat` is exact.
    options: Options,
    budget: &'a Budget,
    /// Whether the formulas admit only points at which the objectives so far are optimal.
    is_exact: bool,
}

impl<'a> Stages<'a> {
    fn new(job: &Job<'a>) -> Self {
        Self {
            terms: job.terms.clone(),
            formulas: job.formulas.to_vec(),
            options: job.options.clone().with_precision(Rational::zero()),
            budget: job.budget,
            is_exact: true,
        }
    }

    fn job(&self) -> Job<'_> {
        let Self { terms, formulas, options, budget, .. } = self;
        Job { terms, formulas, options, budget }
    }

    /// Adds the later objectives to the report of the first.
    fn run(
        &mut self,
        objectives: &[Objective],
        report: &mut Report,
        progress: &mut dyn FnMut(&Progress),
    ) {
        let mut stage = report.clone();
        for pair in objectives.windows(2) {
            if report.verdict != Verdict::Sat {
                return;
            }
            let next = self.advance([pair[0], pair[1]], &mut stage, progress);
            let previous = report.later_optima.last_mut().or(report.optimum.as_mut());
            previous.into_iter().for_each(|optimum| optimum.bounds = stage.bounds());
            let Some(next) = next.filter(|next| next.status() != OptimumStatus::Infeasible) else {
                let cause = "no best point of an earlier objective gives the next one a value";
                report.reason.get_or_insert(Reason::Incomplete(cause.into()));
                return;
            };
            stage = next;
            report.follow(&stage);
            report.later_optima.push(stage.optimum.unwrap_or_else(open));
            report.model = stage.model.clone().or(report.model.take());
        }
    }

    fn optimize(&self, objective: Objective, progress: &mut dyn FnMut(&Progress)) -> Report {
        if self.is_exact {
            return self.job().optimize(objective, progress);
        }
        // The two ends share the gap.
        let options = &gapped(&self.options, &self.options.gap * Rational::ratio(1, 8));
        let job = Job { options, ..self.job() };
        let [mut best, worst] = [objective, opposite(objective)].map(|o| job.optimize(o, progress));
        if best.status() == OptimumStatus::Infeasible {
            return best;
        }
        best.follow(&worst);
        let ends = [&best, &worst].map(|end| match end.status() {
            OptimumStatus::Optimal | OptimumStatus::Open => end.bounds(),
            _ => Interval::ENTIRE,
        });
        let [least, greatest] =
            if better(objective) == Relation::Less { ends } else { [ends[1], ends[0]] };
        let bounds = Interval::new(least.lo(), greatest.hi());
        let (width, scale) = (bounds.hi() - bounds.lo(), bounds.lo().abs().min(bounds.hi().abs()));
        let is_plain = self.options.given_gaps[1..].iter().all(Option::is_none);
        let is_closed = is_plain
            && width.is_finite()
            && width <= self.options.gap.to_f64_down() * scale.max(1.0);
        let status = if is_closed { OptimumStatus::Optimal } else { OptimumStatus::Open };
        if !is_closed {
            let cause = "the optimum of an earlier objective is not known exactly";
            best.reason.get_or_insert(Reason::Incomplete(cause.into()));
        }
        Report { optimum: Some(Optimum::new(status, bounds)), ..best }
    }

    /// Optimises `next` over the best points of a stage, whose bounds it may tighten. `None` if no
    /// value of that stage's objective is known to be reached.
    fn advance(
        &mut self,
        [objective, next]: [Objective; 2],
        stage: &mut Report,
        progress: &mut dyn FnMut(&Progress),
    ) -> Option<Report> {
        if !matches!(stage.status(), OptimumStatus::Optimal | OptimumStatus::Open) {
            return None;
        }
        // With a tolerance, the optimiser and the exact checks would speak of different problems.
        let may_be_exact = self.is_exact && self.options.equality_tolerance.is_zero();
        let exact = may_be_exact.then(|| self.refined_optimum(objective, stage)).flatten();
        if let Some((optimum, value)) = stage.optimum.as_mut().zip(exact.as_ref()) {
            optimum.bounds = Interval::from_rational(value);
        }
        self.is_exact = exact.is_some();
        let bounds = stage.bounds();
        let outer = if better(objective) == Relation::Less { bounds.hi() } else { bounds.lo() };
        let constraint = self.reaches(objective, exact.or_else(|| Rational::from_f64(outer))?);
        self.formulas.push(constraint);
        let found = self.optimize(next, progress);
        // Around a single best point the outer bound is enough, and an exact optimum costs far more.
        if may_be_exact
            && !self.is_exact
            && found.status() == OptimumStatus::Open
            && let Some(value) = self.algebraic_optimum(objective)
            && let Some(equation) = self.equation(objective, &value)
        {
            self.formulas.push(equation);
            self.is_exact = true;
            return Some(self.optimize(next, progress));
        }
        Some(found)
    }

    /// The optimum if it is found to be rational. To find that out, its bounds may be tightened.
    fn refined_optimum(&mut self, objective: Objective, stage: &mut Report) -> Option<Rational> {
        if let Some(value) = self.rational_optimum(objective, stage) {
            return Some(value);
        }
        let options = &gapped(&self.options, Rational::ratio(1, FINE_GAP));
        let job = Job { options, ..self.job() };
        let fine = self.budget.share(ATTEMPT_WORK, |_| job.optimize(objective, &mut |_| {}));
        if let (Some(optimum), Some(_)) = (&mut stage.optimum, &fine.model) {
            let (old, new) = (optimum.bounds, fine.bounds());
            optimum.bounds = Interval::new(old.lo().max(new.lo()), old.hi().min(new.hi()));
        }
        self.rational_optimum(objective, stage)
    }

    /// Tries the simplest number within the bounds, and the value at the best point.
    fn rational_optimum(&mut self, objective: Objective, stage: &Report) -> Option<Rational> {
        let [lower, upper] = [stage.bounds().lo(), stage.bounds().hi()].map(Rational::from_f64);
        let (lower, upper) = lower.zip(upper)?;
        let inner = if better(objective) == Relation::Less { &lower } else { &upper };
        let rational = |value: Algebraic| value.as_rational().cloned();
        let attained = self.value(objective, stage.model.as_ref()).and_then(rational);
        if attained.as_ref() == Some(inner) {
            return attained;
        }
        if let Some(simplest) = Rational::simplest_between(Included(&lower), Included(&upper))
            && attained.as_ref() != Some(&simplest)
            && let [reaches, beats] =
                [self.reaches(objective, simplest.clone()), self.beats(objective, simplest.clone())]
            && (simplest == *inner || self.decide(beats).verdict == Verdict::Unsat)
            && self.decide(reaches).verdict == Verdict::Sat
        {
            return Some(simplest);
        }
        let is_whole = self.terms.sort_of(term_of(objective)) == Sort::Int;
        let mut best = attained?;
        for _ in 0..if is_whole { WHOLE_STEPS } else { 1 } {
            let beats = self.beats(objective, best.clone());
            match self.decide(beats) {
                report if report.verdict == Verdict::Unsat => return Some(best),
                report => best = self.value(objective, report.model.as_ref()).and_then(rational)?,
            }
        }
        None
    }

    /// Asks for a point that no other point beats.
    fn algebraic_optimum(&mut self, objective: Objective) -> Option<Algebraic> {
        let (terms, goal) = (&mut self.terms, term_of(objective));
        let feasible = terms.and(&self.formulas);
        if !terms.is_polynomial(goal) || !terms.is_polynomial(feasible) {
            return None;
        }
        let (mut rivals, mut renaming) = (Vec::new(), FxHashMap::default());
        for var in terms.free_variables(&[feasible, goal]) {
            let rival = terms.declare("", terms.sort(var));
            rivals.push(rival);
            renaming.insert(var, terms.variable(rival));
        }
        let copies = terms.substitute_all(&[feasible, goal], |var| renaming.get(&var).copied());
        let is_no_better = terms.compare(better(objective).negated(), copies[1], goal);
        let loses = terms.implies(copies[0], is_no_better);
        let is_best = terms.forall(&rivals, loses);
        self.value(objective, self.decide(is_best).model.as_ref())
    }

    /// A constraint that leaves the points at which the objective has its optimal value.
    fn equation(&mut self, objective: Objective, value: &Algebraic) -> Option<Term> {
        if let Some(value) = value.as_rational() {
            return Some(self.reaches(objective, value.clone()));
        }
        let (polynomial, (lower, upper)) = (value.polynomial(), value.bounds(64));
        let range = Algebraic::from(lower.clone())..=Algebraic::from(upper.clone());
        let roots = Algebraic::roots(&polynomial, self.budget).ok()?;
        if roots.iter().filter(|root| range.contains(root)).count() != 1 {
            return None;
        }
        let (terms, goal) = (&mut self.terms, term_of(objective));
        let [zero, lower, upper] = [Rational::zero(), lower, upper].map(|n| terms.number(n));
        let residue = polynomial.coefficients().iter().rev().fold(zero, |sum, coefficient| {
            let summands = [terms.mul(&[sum, goal]), terms.number(coefficient)];
            terms.add(&summands)
        });
        let parts = [
            terms.compare(Relation::Equal, residue, zero),
            terms.compare(Relation::GreaterEqual, goal, lower),
            terms.compare(Relation::LessEqual, goal, upper),
        ];
        Some(terms.and(&parts))
    }

    fn beats(&mut self, objective: Objective, value: Rational) -> Term {
        let value = self.terms.number(value);
        self.terms.compare(better(objective), term_of(objective), value)
    }

    fn reaches(&mut self, objective: Objective, value: Rational) -> Term {
        let is_worse = self.beats(opposite(objective), value);
        self.terms.not(is_worse)
    }

    fn decide(&self, formula: Term) -> Report {
        let formulas = &[&self.formulas[..], &[formula]].concat();
        self.budget.share(ATTEMPT_WORK, |_| Job { formulas, ..self.job() }.decide())
    }

    fn value(&self, objective: Objective, model: Option<&Model>) -> Option<Algebraic> {
        let value = model?.evaluate(&self.terms, term_of(objective), self.budget).ok()??;
        value.as_algebraic().cloned()
    }
}

/// The options with this gap in place of any others.
fn gapped(options: &Options, gap: Rational) -> Options {
    let mut options = options.clone();
    options.given_gaps = Default::default();
    options.with_gap(gap)
}
