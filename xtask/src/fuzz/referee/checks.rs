//! Judges the checks of a script: verdicts, models, cores and optima.

use boxwood_num::Rational;

use super::report::{Report, constant, range};
use super::{Judged, Outcome, Referee, fault};
use crate::answer::{Objective, Verdict};
use crate::fuzz::case::{Case, Known};
use crate::fuzz::oracle::{Point, Range};
use crate::fuzz::read::Tree;
use crate::fuzz::script::{Command, Question, Sort, Term, apply, declarations, number};
use crate::smtlib::words;

impl Referee<'_> {
    pub(super) fn checks(&mut self, case: &Case, cores: bool) -> Judged<Vec<Outcome>> {
        let mut pending = self.preamble() + &declarations(&case.script.terms());
        let mut outcomes = Vec::new();
        for (position, command) in case.script.0.iter().enumerate() {
            pending += &command.text(cores.then_some(position));
            if command.is_check() {
                let report = Report::read(&self.ask(case, &std::mem::take(&mut pending))?)?;
                let question = case.script.question(position);
                outcomes.push(self.answer(case, &question, &report, cores)?);
            }
        }
        Ok(outcomes)
    }

    fn answer(
        &mut self,
        case: &Case,
        question: &Question,
        report: &Report,
        cores: bool,
    ) -> Judged<Outcome> {
        let (formula, model) = (question.conjunction(), report.model());
        let outcome = match (report.verdict, &case.known, &model) {
            (Verdict::Unsat, Known::Sat | Known::Optimum(_), _) => {
                // The same kind as below, so that it shrinks wherever an oracle agrees.
                return fault("a wrong unsat", "a solution was planted");
            }
            (Verdict::Unsat, Known::Unsat, _) => Outcome::Unsat,
            (Verdict::Unsat, ..) if cores => {
                let core = self.core(case, question)?;
                self.refutation(case, &core, "a wrong unsat or core")?
            }
            (Verdict::Unsat, ..) => self.refutation(case, &formula, "a wrong unsat")?,
            (Verdict::Sat, _, None) => return fault("sat without a model", ""),
            (Verdict::Sat, _, Some(model)) => self.model(case, &formula, model)?,
            // The best point so far is a solution too.
            (Verdict::Unknown, _, Some(model)) if question.objective.is_some() => {
                if case.at(model).holds(&formula) == Some(false) {
                    return fault("a wrong model", model);
                }
                report.unknown()
            }
            _ => report.unknown(),
        };
        match (&report.objective, question.objective) {
            (Some(found), Some(objective)) if report.verdict != Verdict::Unsat => {
                self.optimum(case, &formula, objective, found, model.as_ref())?;
                Ok(if found.status == "open" { report.unknown() } else { outcome })
            }
            _ => Ok(outcome),
        }
    }

    /// The assertions that the solver names, with the assumption if there is one.
    fn core(&mut self, case: &Case, question: &Question) -> Judged<Term> {
        let reply = self.ask(case, "(get-unsat-core)\n")?;
        let is_kept = |position: usize| {
            !matches!(case.script.0[position], Command::Assert(_))
                || words(&reply).any(|name| name == format!("a{position}"))
        };
        let formulas = question.formulas.iter().copied().filter(|entry| is_kept(entry.0)).collect();
        Ok(Question { formulas, ..*question }.conjunction())
    }

    fn model(&mut self, case: &Case, formula: &Term, model: &Point) -> Judged<Outcome> {
        let applications = self.applications(case, formula)?;
        let holds = case.at(model).with_applications(&applications).holds(formula);
        let is_whole = |(name, value): &(&'static str, Range)| {
            Term::Variable(name).sort() != Sort::Int || value.has_whole()
        };
        if holds == Some(false) || !model.0.iter().all(is_whole) {
            return fault("a wrong model", model);
        }
        if case.known == Known::Unsat {
            return fault("a wrong sat", format!("there is no solution, by construction: {model}"));
        }
        if holds == Some(true) {
            return Ok(Outcome::Sat);
        }
        match self.consult(case, &within(model, formula))? {
            Verdict::Unsat => fault("a wrong model", format!("z3 refutes {model}")),
            Verdict::Sat => Ok(Outcome::Sat),
            _ if case.known == Known::Nothing => Ok(Outcome::Unconfirmed),
            _ => Ok(Outcome::Sat),
        }
    }

    /// The solver's values of the uninterpreted applications outside quantifiers.
    fn applications<'t>(
        &mut self,
        case: &Case,
        formula: &'t Term,
    ) -> Judged<Vec<(&'t Term, Range)>> {
        let (mut pending, mut found) = (vec![formula], Vec::new());
        while let Some(term) = pending.pop() {
            if term.is_uninterpreted() && term.sort() != Sort::Element {
                found.push(term);
            }
            if !matches!(term, Term::Bind(..)) {
                pending.extend(term.operands());
            }
        }
        if found.is_empty() {
            return Ok(Vec::new());
        }
        let list: Vec<String> = found.iter().map(ToString::to_string).collect();
        let reply = self.ask(case, &format!("(get-value ({}))\n", list.join(" ")))?;
        let tree = Tree::read(&reply);
        let pairs = tree.as_ref().and_then(|tree| tree.items().first()).map(Tree::items);
        let Some(pairs) = pairs.filter(|pairs| pairs.len() == found.len()) else {
            return fault("unreadable values", &reply);
        };
        let value = |pair: &Tree| constant(&pair.items().last()?.term()?);
        Ok(found.into_iter().zip(pairs).filter_map(|(term, p)| Some((term, value(p)?))).collect())
    }

    fn optimum(
        &mut self,
        case: &Case,
        formula: &Term,
        (sense, objective): (&str, &Term),
        found: &Objective,
        model: Option<&Point>,
    ) -> Judged<()> {
        let (bounds, is_minimum) = (range(found.lower, found.upper), sense == "minimize");
        let (far, better) = if is_minimum { (found.lower, "<") } else { (found.upper, ">") };
        if let Some(far) = far.and_then(Rational::from_f64) {
            let improves = apply(better, [objective.clone(), number(far)]);
            let beyond = apply("and", [formula.clone(), improves]);
            self.refutation(case, &beyond, "a bound that a solution passes")?;
        }
        let is_unbounded = found.status == "unbounded";
        if let Known::Optimum(best) = &case.known
            && (is_unbounded || !bounds.meets(&best.clone().into()))
        {
            return fault("a wrong optimum", format!("{} in {bounds}, not {best}", found.status));
        }
        if let Some(Ok(value)) = model.map(|model| case.at(model).value(objective))
            && !is_unbounded
            && !value.meets(&bounds)
        {
            return fault("a model outside the bounds", format!("{value}, not in {bounds}"));
        }
        let size = [&bounds.lower, &bounds.upper].map(Rational::abs).into_iter().max();
        let gap = size.unwrap_or_default().max(Rational::one()) * Rational::ratio(1, 999_999);
        if found.status == "optimal" && &bounds.upper - &bounds.lower > gap {
            return fault("an open gap called optimal", bounds);
        }
        Ok(())
    }
}

/// The formula, with each variable confined to its range in the point.
pub(super) fn within(point: &Point, formula: &Term) -> Term {
    let confine = |(name, Range { lower, upper }): &(&'static str, Range)| {
        let variable = Term::Variable(name);
        match variable.sort() {
            Sort::Bool if lower.is_zero() => apply("not", [variable]),
            Sort::Bool => variable,
            Sort::Int => {
                apply("<=", [Term::Whole(lower.ceil()), variable, Term::Whole(upper.floor())])
            }
            _ if lower == upper => apply("=", [variable, number(lower.clone())]),
            _ => apply("<=", [number(lower.clone()), variable, number(upper.clone())]),
        }
    };
    apply("and", point.0.iter().map(confine).chain([formula.clone(), apply("true", [])]))
}
