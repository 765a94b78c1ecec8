//! The answers to the `get-` commands.

use std::borrow::Cow;
use std::collections::BTreeSet;

use boxwood::expr::Terms;
use boxwood::smt;
use boxwood::syntax::smtlib::{Quoted, print_string, print_symbol};
use boxwood::{
    Budget, Domain, Exhausted, Model, Objective, OptimumStatus, Rational, Reason, Sort, Term,
    Value, Verdict,
};

use super::settings::WORK_PER_RESOURCE;
use super::state::State;
use super::{Check, Response, Session, terms_of};
use crate::output::smtlib::{self, list};
use crate::output::statistics;

/// The text of an answer, or why there is none.
type Answer = Result<String, String>;

impl Session<'_, '_> {
    pub(super) fn option(&self, keyword: &str) -> Response {
        if let Some(delta) = self.options().precision().filter(|_| keyword == ":precision") {
            return Response::Answer(delta.to_f64().to_string());
        }
        let global =
            (keyword == ":global-declarations").then(|| self.state.reader.global_declarations());
        let value =
            self.state.settings.get(keyword).map(String::from).or(global.map(|on| on.to_string()));
        value.map_or(Response::Unsupported, Response::Answer)
    }

    pub(super) fn info(&self, keyword: &str) -> Response {
        let value = match keyword {
            ":name" => print_string("Boxwood"),
            ":version" => print_string(env!("CARGO_PKG_VERSION")),
            ":authors" => print_string("The Boxwood project"),
            ":error-behavior" if self.input.is_interactive() => "continued-execution".into(),
            ":error-behavior" => "immediate-exit".into(),
            ":assertion-stack-levels" => self.state.levels.len().to_string(),
            ":rlimit" => (self.work.get() / WORK_PER_RESOURCE).to_string(),
            ":all-statistics" => return Response::Answer(self.statistics()),
            ":reason-unknown" => match self.last.as_ref().and_then(|check| check.report.reason()) {
                Some(Reason::Limit(Exhausted::Memory)) => "memout".into(),
                Some(Reason::Limit(Exhausted::Time)) => "timeout".into(),
                Some(Reason::Limit(Exhausted::Work)) => "resourceout".into(),
                Some(Reason::Limit(_)) => "interrupted".into(),
                Some(_) => "incomplete".into(),
                None => return Response::Unavailable("the last verdict is not unknown".into()),
            },
            _ => return Response::Unsupported,
        };
        Response::Answer(format!("({keyword} {value})"))
    }

    /// Those of the last check, and two totals under z3's names.
    pub(super) fn statistics(&self) -> String {
        let last = self.last.as_ref().map(|check| (check.report.counters(), check.elapsed));
        let (counters, elapsed) = last.unwrap_or_default();
        let mut statistics = statistics::collect(counters, elapsed);
        statistics.insert("rlimit-count".into(), (self.work.get() / WORK_PER_RESOURCE).into());
        statistics
            .insert("total-time".into(), (self.start.elapsed().as_millis() as f64 / 1e3).into());
        list(statistics.iter().map(|(name, value)| format!(":{name} {value}")), "\n ")
    }

    pub(super) fn assertion_list(&self) -> String {
        list(self.state.assertions.iter().map(|assertion| &assertion.formula.text), "\n ")
    }

    pub(super) fn model(&self) -> Answer {
        let (terms, places) =
            (self.state.solver.context().terms(), self.state.settings.decimal_places());
        let definitions =
            smtlib::model::lines(&terms, &self.state.reader, self.last_model()?.1, places);
        Ok(format!(
            "(\n{})",
            String::from_iter(definitions.iter().map(|line| format!("  {line}\n")))
        ))
    }

    pub(super) fn objectives(&self) -> Answer {
        let (report, solver) = (&self.last_check()?.report, &self.state.solver);
        let mut lines = String::new();
        for ((goal, objective), optimum) in
            self.state.goals().zip(solver.objectives()).zip(report.optima())
        {
            let bounds = optimum.bounds();
            let is_whole = self.domain(goal) == Sort::Int.into() && bounds.is_point();
            let value = match (optimum.status(), objective) {
                (OptimumStatus::Infeasible, _) if report.verdict() == Verdict::Unsat => {
                    return Err("there is no optimum: the last verdict is unsat".into());
                }
                (OptimumStatus::Infeasible, _) => {
                    return Err(format!("no solution gives {} a value", goal.text));
                }
                (OptimumStatus::Unbounded, Objective::Maximize(_)) => smtlib::float(f64::INFINITY),
                (OptimumStatus::Unbounded, _) => smtlib::float(f64::NEG_INFINITY),
                _ => match Rational::from_f64(bounds.lo()).filter(|_| is_whole) {
                    Some(whole) => smtlib::exact(&whole.into(), Sort::Int),
                    None => smtlib::interval(bounds),
                },
            };
            lines += &format!(" ({} {value})\n", goal.text);
        }
        Ok(format!("(objectives\n{lines})"))
    }

    pub(super) fn values(&self, asked: &[Quoted]) -> Answer {
        let pairs = asked.iter().zip(self.value_texts(asked)?);
        Ok(list(pairs.map(|(quoted, value)| format!("({} {value})", quoted.text)), "\n "))
    }

    pub(super) fn value_texts(&self, asked: &[Quoted]) -> Result<Vec<String>, String> {
        let (model, terms) = (self.last_model()?.1, self.state.solver.context().terms());
        let values =
            self.search(|_, budget| self.evaluate(model, &terms, &terms_of(asked), budget));
        let values = values.map_err(|limit| format!("the values were not worked out: {limit}"))?;
        let texts = asked.iter().zip(values).map(|(quoted, value)| {
            let value =
                value.ok_or_else(|| format!("the model gives no value to {}", quoted.text))?;
            let places = self.state.settings.decimal_places();
            Ok(smtlib::model::member(&terms, &value, self.domain(quoted), places))
        });
        texts.collect()
    }

    /// Evaluates terms that may hold a `root-obj` which the model has not met.
    pub(super) fn evaluate(
        &self,
        model: &Model,
        terms: &Terms,
        roots: &[Term],
        budget: &Budget,
    ) -> Result<Vec<Option<Value>>, Exhausted> {
        let mut model = Cow::Borrowed(model);
        for var in terms.free_variables(roots) {
            if model.get(var).is_none()
                && let Some(condition) = self.state.reader.condition_of(var)
                && let report =
                    smt::check(terms, &smt::Query::new(&[condition]), &smt::Options::new(), budget)
                && let smt::Verdict::Sat(found) = report.verdict()
            {
                model.to_mut().set(var, found.value(terms, var));
            }
        }
        model.evaluate_all(terms, roots, budget)
    }

    /// The sort in which a term's value is printed. Numerals are reals where no integer is declared.
    fn domain(&self, quoted: &Quoted) -> Domain {
        quoted.sort.unwrap_or_else(|| {
            let State { solver, reader, .. } = &self.state;
            let terms = solver.context().terms();
            let has_integers = reader.constants().iter().any(|&var| terms.sort(var) == Sort::Int);
            if has_integers { terms.sort_of(quoted.term) } else { Sort::Real }.into()
        })
    }

    pub(super) fn unsat_core(&self) -> Answer {
        let named = self.state.assertions.iter().filter_map(|assertion| {
            Some((assertion.formula.term, print_symbol(assertion.name.as_ref()?).into_owned()))
        });
        self.core(named.chain(self.assumptions()?).collect())
    }

    pub(super) fn unsat_assumptions(&self) -> Answer {
        self.core(self.assumptions()?)
    }

    fn assumptions(&self) -> Result<Vec<(Term, String)>, String> {
        let assumptions = self.last_check()?.assumptions.iter();
        Ok(assumptions.map(|assumption| (assumption.term, assumption.text.clone())).collect())
    }

    /// The labels of the candidates that the last refutation needs.
    fn core(&self, candidates: Vec<(Term, String)>) -> Answer {
        let check = self.last_check()?;
        if check.report.verdict() != Verdict::Unsat {
            return Err(format!(
                "there is no core: the last verdict is {}",
                check.report.verdict()
            ));
        }
        let (assumed, terms): (_, Vec<_>) =
            (terms_of(&check.assumptions), candidates.iter().map(|c| c.0).collect());
        let core = self.search(|options, budget| {
            self.state.solver.unsat_core(&assumed, &terms, options, budget)
        });
        let mut needed = BTreeSet::from_iter(core);
        Ok(list(
            candidates.iter().filter(|(term, _)| needed.remove(term)).map(|(_, label)| label),
            " ",
        ))
    }

    fn last_check(&self) -> Result<&Check, String> {
        self.last.as_ref().ok_or("these assertions have not been checked: use `(check-sat)`".into())
    }

    fn last_model(&self) -> Result<(&Check, &Model), String> {
        let check = self.last_check()?;
        let missing =
            || format!("there is no model: the last verdict is {}", check.report.verdict());
        Ok((check, check.report.model().ok_or_else(missing)?))
    }
}
