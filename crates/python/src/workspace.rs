//! A solver, and every question that Python can put to it.

use std::sync::{Mutex, PoisonError};

use boxwood::certificate::{self, Certificate};
use boxwood::expr::Constraint;
use boxwood::expr::tape::Tape;
use boxwood::interval::environment;
use boxwood::optimize::Progress;
use boxwood::syntax::smtlib;
use boxwood::{Budget, Division, Interval, Options, Solver, Term, Var};
use boxwood_plot::Plot;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::interrupt;
use crate::nodes::{self, Graph, Variables};
use crate::outcome::{self, Outcome, RawValue};
use crate::settings::{self, Settings};

pyo3::import_exception!(boxwood._errors, Undecided);
pyo3::import_exception!(boxwood._errors, InvalidCertificate);

/// Boxes that are enclosed between two looks at the budget.
const BOXES_AT_A_TIME: usize = 4096;

type Window = [Option<(f64, f64)>; 2];

#[pyclass(module = "boxwood._native")]
#[derive(Default)]
pub(crate) struct Workspace {
    /// Never locked: it only makes the class `Sync`, and Python's borrow check does the rest.
    solver: Mutex<Solver>,
    variables: Variables,
}

impl Workspace {
    fn solver(&mut self) -> &mut Solver {
        self.solver.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    fn load(&mut self, graph: &Graph) -> PyResult<Vec<Term>> {
        let solver = self.solver.get_mut().unwrap_or_else(PoisonError::into_inner);
        nodes::load(&mut solver.context().terms_mut(), &mut self.variables, graph)
    }

    fn load_variables(&mut self, graph: &Graph) -> PyResult<Vec<Var>> {
        let loaded = self.load(graph)?;
        let terms = self.solver().context().terms();
        Ok(loaded.into_iter().filter_map(|term| terms.as_variable(term)).collect())
    }

    fn dump(&mut self, roots: &[Term]) -> PyResult<Graph> {
        let own: Vec<Var> = self.variables.values().copied().collect();
        nodes::dump(&mut self.solver().context().terms_mut(), roots, &own)
    }

    fn search<T: Send>(
        &mut self,
        py: Python<'_>,
        settings: &Settings,
        task: impl FnOnce(&Solver, &Options, &Budget) -> T + Send,
    ) -> PyResult<T> {
        let ((options, budget), solver) = (settings::read(settings)?, self.solver());
        interrupt::run(py, budget, move |budget| task(solver, &options, budget), || Ok(()))
    }
}

#[pymethods]
impl Workspace {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn add(&mut self, formulas: Graph) -> PyResult<()> {
        self.load(&formulas)?.into_iter().for_each(|formula| self.solver().assert(formula));
        Ok(())
    }

    fn set_objective(&mut self, objective: Graph, maximizes: bool) -> PyResult<()> {
        let term = self.load(&objective)?[0];
        if maximizes {
            self.solver().maximize(term)
        } else {
            self.solver().minimize(term)
        }
        Ok(())
    }

    fn push(&mut self) {
        self.solver().push();
    }

    fn pop(&mut self) -> bool {
        self.solver().pop()
    }

    fn text(&mut self, expression: Graph) -> PyResult<String> {
        let term = self.load(&expression)?[0];
        Ok(self.solver().context().terms().display(term).to_string())
    }

    fn smtlib(&mut self) -> String {
        smtlib::print_problem(&self.solver().problem(&[]))
    }

    fn derivative(&mut self, expression: Graph, variable: Graph) -> PyResult<Option<Graph>> {
        let (term, var) = (self.load(&expression)?[0], self.load_variables(&variable)?[0]);
        let derivative = self.solver().context().terms_mut().derivative(term, var);
        derivative.map(|derivative| self.dump(&[derivative])).transpose()
    }

    /// The variables that the assertions, the objective and these formulas leave free.
    fn free_variables(&mut self, formulas: Graph) -> PyResult<Graph> {
        let formulas = self.load(&formulas)?;
        let mut problem = self.solver().problem(&formulas);
        let roots: Vec<Term> =
            problem.variables.iter().map(|&var| problem.terms.variable(var)).collect();
        nodes::dump(&mut problem.terms, &roots, &problem.variables)
    }

    fn check(
        &mut self,
        py: Python<'_>,
        assumptions: Graph,
        settings: Settings,
        certifies: bool,
        progress: Option<Bound<'_, PyAny>>,
    ) -> PyResult<Outcome> {
        let (assumptions, (options, budget)) =
            (self.load(&assumptions)?, settings::read(&settings)?);
        let (options, solver) = (options.with_room_to_certify(certifies), self.solver());
        let latest = &Mutex::new(None);
        let swap = |state| {
            std::mem::replace(&mut *latest.lock().unwrap_or_else(PoisonError::into_inner), state)
        };
        let task = move |budget: &Budget| {
            let solver = solver;
            let observe = |state: &Progress| {
                swap(Some((state.lower(), state.upper(), state.boxes())));
            };
            let report = solver.check_with_progress(&assumptions, &options, observe, budget);
            let evidence =
                certifies.then(|| solver.certify(&report, &assumptions, &options, budget));
            Outcome {
                report,
                certificate: evidence.map(|check| Certificate::new(vec![check]).to_json()),
            }
        };
        let tick = || match (&progress, swap(None)) {
            (Some(callback), Some(state)) => callback.call1(state).map(drop),
            _ => Ok(()),
        };
        interrupt::run(py, budget, task, tick)
    }

    /// The places of the candidates that the refutation needs.
    fn core(
        &mut self,
        py: Python<'_>,
        assumptions: Graph,
        candidates: Graph,
        settings: Settings,
    ) -> PyResult<Vec<usize>> {
        let (assumptions, candidates) = (self.load(&assumptions)?, &self.load(&candidates)?);
        let core = self.search(py, &settings, |solver, options, budget| {
            solver.unsat_core(&assumptions, candidates, options, budget)
        })?;
        Ok(core
            .iter()
            .filter_map(|needed| candidates.iter().position(|term| term == needed))
            .collect())
    }

    fn roots(&mut self, py: Python<'_>, variables: Graph, settings: Settings) -> PyResult<Outcome> {
        let variables = self.load_variables(&variables)?;
        let report = self.search(py, &settings, |solver, options, budget| {
            solver.all_solutions(&variables, options, budget)
        })?;
        Ok(Outcome { report, certificate: None })
    }

    fn values(
        &mut self,
        py: Python<'_>,
        found: &Outcome,
        expressions: Graph,
    ) -> PyResult<Vec<Option<RawValue>>> {
        let terms = self.load(&expressions)?;
        self.search(py, &Settings::new(), |solver, _, budget| {
            let value = |&term| Some(outcome::raw(&solver.value(&found.report, term, budget)?));
            terms.iter().map(value).collect()
        })
    }

    fn eliminate(&mut self, py: Python<'_>, formula: Graph, settings: Settings) -> PyResult<Graph> {
        let formula = self.load(&formula)?[0];
        let found = self.search(py, &settings, |solver, options, budget| {
            solver.eliminate(formula, options, budget).map(|equivalent| equivalent.term())
        })?;
        self.dump(&[found.map_err(|reason| Undecided::new_err(reason.to_string()))?])
    }

    /// The faces, then the conjuncts that were left out, and the number of faces.
    fn linearize(&mut self, py: Python<'_>, settings: Settings) -> PyResult<(Graph, usize)> {
        let (faces, ignored) = self.search(py, &settings, |solver, _, budget| {
            let found = solver.linearize(&Default::default(), budget);
            let terms = &mut solver.context().terms_mut();
            let faces = found.enclosure().polyhedron().faces().iter().map(|face| {
                terms.from_constraint(&Constraint::new(face.polynomial().clone(), face.relation()))
            });
            (faces.collect::<Vec<_>>(), found.ignored().to_vec())
        })?;
        Ok((self.dump(&[&faces[..], &ignored].concat())?, faces.len()))
    }

    /// What the certificate claims, and whether it proves that with no trusted step.
    fn verify(
        &mut self,
        py: Python<'_>,
        text: &str,
        assumptions: Graph,
        settings: Settings,
    ) -> PyResult<(String, bool)> {
        let assumptions = self.load(&assumptions)?;
        let verdict = self.search(py, &settings, |solver, options, budget| {
            let found = Certificate::from_json(text)?;
            let verdict =
                certificate::check(&[solver.statement(&assumptions, options)], &found, budget)?;
            let claim = found.checks().iter().map(|check| check.answer().to_string()).collect();
            Ok((claim, verdict == certificate::Verdict::Valid))
        })?;
        verdict.map_err(|error: certificate::Error| InvalidCertificate::new_err(error.to_string()))
    }

    /// `boxes` holds, box by box, the two ends of each variable as doubles; so does the result, of
    /// each expression. An empty enclosure has the ends NaN.
    fn enclose<'py>(
        &mut self,
        py: Python<'py>,
        expressions: Graph,
        variables: Graph,
        boxes: &[u8],
    ) -> PyResult<Bound<'py, PyBytes>> {
        let (outputs, variables) = (self.load(&expressions)?, self.load_variables(&variables)?);
        let terms = &*self.solver().context().terms();
        if let Some(&missing) =
            terms.free_variables(&outputs).iter().find(|var| !variables.contains(var))
        {
            return Err(PyValueError::new_err(format!(
                "no bounds are given for {}",
                terms.name(missing)
            )));
        }
        let tape =
            environment::with_default(|| Tape::compile(terms, &outputs, Division::Undefined))
                .map_err(|error| PyValueError::new_err(error.to_string()))?
                .with_slots(|index| {
                    variables.iter().position(|var| var.index() == index).unwrap_or(0)
                });
        let task = |budget: &Budget| {
            let (mut batch, mut values, mut bytes) = (tape.batch(), Vec::new(), Vec::new());
            let (pairs, _) = boxes.as_chunks().0.as_chunks::<2>();
            for block in pairs
                .chunks(BOXES_AT_A_TIME * variables.len())
                .take_while(|_| budget.check().is_ok())
            {
                let interval = |ends: &[[u8; 8]; 2]| {
                    Interval::new(f64::from_ne_bytes(ends[0]), f64::from_ne_bytes(ends[1]))
                };
                let intervals: Vec<Interval> = block.iter().map(interval).collect();
                batch.enclose(intervals.chunks(variables.len()), &mut values);
                let ends = |value: &Interval| {
                    if value.is_empty() { [f64::NAN; 2] } else { [value.lo(), value.hi()] }
                };
                bytes.extend(values.iter().flat_map(ends).flat_map(f64::to_ne_bytes));
            }
            bytes
        };
        Ok(PyBytes::new(py, &interrupt::run(py, Budget::unlimited(), task, || Ok(()))?))
    }

    /// `kind` is `solutions`, `polyhedron` or `progress`.
    fn plot(
        &mut self,
        py: Python<'_>,
        kind: &str,
        axes: [Option<String>; 2],
        window: Window,
        settings: Settings,
    ) -> PyResult<String> {
        let [x, y] = window.map(|range| range.map(|(low, high)| Interval::new(low, high)));
        let plot = Plot::new().with_axes(axes[0].as_deref(), axes[1].as_deref()).with_window(x, y);
        let picture = self.search(py, &settings, |solver, options, budget| match kind {
            "progress" => Plot::draw_progress(solver.problem(&[]), options, budget),
            _ => plot.with_polyhedron(kind == "polyhedron").draw(
                solver.problem(&[]),
                options,
                budget,
            ),
        })?;
        Ok(picture.map_err(|error| PyValueError::new_err(error.to_string()))?.svg().into())
    }
}
