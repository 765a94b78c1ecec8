//! The statement that a check answers, and the evidence for its answer.

use boxwood_budget::Budget;
use boxwood_cad::Algebraic;
use boxwood_certificate::{Check, Statement};
use boxwood_expr::{Term, Var};
use boxwood_icp::{BoxKind, SolutionBox};
use boxwood_interval::Interval;
use boxwood_num::{Rational, Relation};
use boxwood_optimize::Motion;
use boxwood_smt::internal::Certifier;
use boxwood_syntax::{Objective, Problem};

use crate::{Linearization, Model, OptimumStatus, Options, Report, Solver, Value, Verdict};

/// How far a certified optimum's two ends lie from the best value found, in hundredths of the gap.
/// The checker's own arithmetic needs a little room on one side, and the refutation a lot on the other.
const ATTAINED_SLACK: i64 = 2;
const BOUND_SLACK: i64 = 95;

impl Solver {
    /// What a check under these assumptions and options asks, for [`certificate::check`].
    ///
    /// [`certificate::check`]: boxwood_certificate::check
    pub fn statement(&self, assumptions: &[Term], options: &Options) -> Statement {
        let assumed = self.formulas(assumptions, options);
        let mut statement = Statement::new(self.context().terms().clone(), &assumed)
            .with_division(options.division);
        if let Some(delta) = &options.precision {
            statement = statement.with_precision(delta.clone());
        }
        let statement = match self.objective() {
            Some(Objective::Minimize(term)) => statement.minimizing(term),
            Some(Objective::Maximize(term)) => statement.maximizing(term),
            None => return statement,
        };
        let setters =
            [Statement::with_gap, Statement::with_relative_gap, Statement::with_absolute_gap];
        let given = setters.into_iter().zip(&options.given_gaps);
        let statement =
            given.fold(statement, |statement, (set, gap)| gap.iter().cloned().fold(statement, set));
        statement.with_equality_tolerance(&options.equality_tolerance)
    }

    /// The evidence for the report of a check with these assumptions and options. What the budget
    /// does not suffice for is recorded as trusted.
    ///
    /// An optimum is much easier to certify after [`Options::with_room_to_certify`]. A list of
    /// roots is certified to be complete if that can be done with no trusted step, and otherwise only
    /// its verdict is.
    pub fn certify(
        &self,
        report: &Report,
        assumptions: &[Term],
        options: &Options,
        budget: &Budget,
    ) -> Check {
        let statement = self.statement(assumptions, options);
        let certifier = Certifier::new(&statement, budget).with_search(search);
        match (report.verdict(), report.model(), report.optimum().zip(statement.objective())) {
            (Verdict::Unsat, ..) => certifier.unsat(report.refuting_points()),
            _ if self.objectives().len() > 1 => Check::unproved("there are several objectives"),
            (Verdict::Sat, Some(model), None) => {
                let verdict = certifier.sat(model);
                let list = isolated_roots(report, &statement, budget);
                let list = list.and_then(|roots| Certifier::new(&statement, budget).roots(&roots));
                list.filter(|check| !check.has_gap()).unwrap_or(verdict)
            }
            (Verdict::DeltaSat, Some(model), None) => certifier.delta_sat(model),
            (_, Some(model), Some((optimum, (_, better))))
                if optimum.status() == OptimumStatus::Optimal =>
            {
                match certified_ends(optimum.bounds(), better, &statement) {
                    Some([attained, bound]) => certifier.optimum(model, &attained, &bound),
                    None => Check::unproved("the optimum is not finite"),
                }
            }
            (Verdict::Sat, model, _) => match (&report.curve, model) {
                (Some(curve), Some(model)) => {
                    let motion =
                        |(v, m): &(Var, Motion)| (*v, m.base.clone(), m.scale.clone(), m.exponent);
                    certifier.unbounded(&curve.iter().map(motion).collect::<Vec<_>>(), model)
                }
                _ => Check::unproved("the gap is open, or no curve shows that there is no optimum"),
            },
            _ => Check::unproved("there is no answer"),
        }
    }

    /// The evidence that the assertions imply each face of their linearisation. It answers the
    /// [`statement`](Self::statement) after [`Statement::linearizing`].
    pub fn certify_linearization(
        &self,
        found: &Linearization,
        options: &Options,
        budget: &Budget,
    ) -> Check {
        let statement = self.statement(&[], options).linearizing();
        Certifier::new(&statement, budget).linearization(found.enclosure())
    }
}

fn search(statement: &Statement, budget: &Budget) -> Option<Model> {
    let mut problem = Problem::default();
    (problem.terms, problem.assertions) =
        (statement.terms().clone(), statement.assertions().into());
    let options = Options::new().with_division(statement.division());
    let report = Solver::from(problem).check(&options, budget);
    report.model.filter(|_| report.verdict == Verdict::Sat)
}

/// A model for each root, if the report lists them all and has proved each.
fn isolated_roots(report: &Report, statement: &Statement, budget: &Budget) -> Option<Vec<Model>> {
    let solutions = report.solutions().filter(|solutions| solutions.stopped().is_none())?;
    let variables = statement.terms().free_variables(statement.assertions());
    let model = |found: &SolutionBox| {
        let value = |(position, &range): (usize, &Interval)| {
            let exact = found.exact(position).and_then(|exact| {
                let roots = Algebraic::roots(exact.polynomial(), budget).ok()?;
                roots.into_iter().nth(exact.root_index() - 1)
            });
            let point = Rational::from_f64(range.lo()).filter(|_| range.is_point());
            exact.or(point.map(Into::into)).map_or(Value::Enclosure(range), Value::Number)
        };
        let values = variables.iter().copied().zip(found.bounds().iter().enumerate().map(value));
        (found.kind() == BoxKind::Unique && found.bounds().len() == variables.len())
            .then(|| Model::from_values(values, statement.division()))
    };
    solutions.boxes().iter().map(model).collect()
}

/// A value that the model attains, and a bound that nothing passes. `bounds` imply both.
fn certified_ends(
    bounds: Interval,
    better: Relation,
    statement: &Statement,
) -> Option<[Rational; 2]> {
    let is_minimum = better == Relation::Less;
    let bounds = if is_minimum { bounds } else { -bounds };
    let (proved, best) = (Rational::from_f64(bounds.lo())?, Rational::from_f64(bounds.hi())?);
    let width =
        |a: &Rational, b: &Rational| Rational::from(statement.allowed_width(&a.into(), &b.into()));
    // A relative gap shrinks as the bound moves towards zero.
    let gap = width(&best, &best);
    let gap = width(&best, &(&best - &gap / Rational::from(2))).min(gap);
    let slack = |hundredths| &gap * Rational::ratio(hundredths, 100);
    let is_within_gap =
        |attained: &Rational, bound: &Rational| attained - bound <= width(attained, bound);
    let bounds =
        [BOUND_SLACK, BOUND_SLACK / 2].map(|part| (&best - slack(part)).min(proved.clone()));
    let bound = bounds.into_iter().find(|bound| is_within_gap(&best, bound)).unwrap_or(proved);
    let attained = &best + slack(ATTAINED_SLACK);
    let ends = [if is_within_gap(&attained, &bound) { attained } else { best.clone() }, bound];
    Some(if is_minimum { ends } else { ends.map(|end| -end) })
}
