//! Reading a problem in any of the input languages.

use boxwood::syntax::{self, Language, Source};
use boxwood::{Objective, Problem};
use pyo3::prelude::*;

use crate::nodes::{self, Graph};

pyo3::import_exception!(boxwood._errors, ReadError);

/// The variables, the assertions and any objective, in that order; how many of the first two there
/// are; the sense; whether it is SMT-LIB; and the warnings.
type RawProblem = (Graph, usize, usize, &'static str, bool, Vec<String>);

#[pyfunction]
pub(crate) fn read(py: Python<'_>, text: &[u8]) -> PyResult<RawProblem> {
    let parse = || -> Result<_, syntax::Error> {
        let mut source = Source::new(text);
        Ok((source.guess_language()?, Problem::read(source)?))
    };
    let (language, mut problem) = py.detach(parse).map_err(|error| {
        ReadError::new_err((
            error.message().to_owned(),
            error.position().line,
            error.position().column,
        ))
    })?;
    let (sense, objective) = match problem.objective {
        Some(Objective::Minimize(term)) => ("minimize", Some(term)),
        Some(Objective::Maximize(term)) => ("maximize", Some(term)),
        None => ("", None),
    };
    let Problem { terms, variables, assertions, warnings, .. } = &mut problem;
    let mut roots: Vec<_> = variables.iter().map(|&var| terms.variable(var)).collect();
    roots.extend(assertions.iter().copied().chain(objective));
    let graph = nodes::dump(terms, &roots, variables)?;
    let warnings = warnings.iter().map(ToString::to_string).collect();
    Ok((graph, variables.len(), assertions.len(), sense, language == Language::SmtLib, warnings))
}
