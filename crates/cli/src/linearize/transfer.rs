//! What is done to the polyhedron once it is found: assignment, projection and the cap on faces.

use boxwood::handelman::{Options, Polyhedron, Polynomial, Stop};
use boxwood::syntax::Problem;
use boxwood::{Budget, Linearization, Sort, Var};

use crate::arguments::Linearize;

pub(super) struct Transfer {
    assignments: Vec<(Var, Polynomial)>,
    pub(super) forgotten: Vec<Var>,
    integers: Vec<Var>,
    max_faces: Option<usize>,
}

impl Transfer {
    pub(super) fn new(problem: &Problem, arguments: &Linearize) -> Result<Self, String> {
        let Problem { terms, variables, .. } = problem;
        let find = |name: &str| {
            let found = variables.iter().copied().find(|&v| terms.name(v) == name);
            found.ok_or_else(|| format!("the problem has no variable {name:?}"))
        };
        let find_all =
            |names: &[String]| names.iter().map(|name| find(name)).collect::<Result<Vec<_>, _>>();
        let (kept, mut forgotten) = (find_all(&arguments.project)?, find_all(&arguments.forget)?);
        forgotten.extend(variables.iter().filter(|v| !kept.is_empty() && !kept.contains(v)));

        let numbers: Vec<_> = variables.iter().filter(|&&v| terms.sort(v) != Sort::Bool).collect();
        let names: Vec<_> = numbers.iter().map(|&&variable| terms.name(variable)).collect();
        let is_whole = |variable: &Var| terms.sort(*variable) == Sort::Int;
        let mut assignments: Vec<(Var, Polynomial)> = Vec::new();
        for text in &arguments.assign {
            let refuse = |cause: &str| format!("in the assignment {text:?}: {cause}");
            let sides = text.split_once(":=").or_else(|| text.split_once('='));
            let (name, value) = sides.ok_or_else(|| refuse("expected NAME := POLYNOMIAL"))?;
            let target = find(name.trim()).map_err(|cause| refuse(&cause))?;
            let value = Polynomial::parse(value.trim(), &names)
                .map_err(|error| refuse(&error.to_string()))?
                .rename(|position| *numbers[position.index()]);
            let stays_whole = value.variables().iter().all(is_whole)
                && value.terms().iter().all(|(_, coefficient)| coefficient.is_integer());
            if terms.sort(target) == Sort::Bool {
                return Err(refuse("the variable is not a number"));
            } else if is_whole(&target) && !stays_whole {
                return Err(refuse("an integer needs whole coefficients and integer variables"));
            } else if assignments.iter().any(|(earlier, _)| *earlier == target) {
                return Err(refuse("the variable is assigned twice"));
            }
            assignments.push((target, value));
        }
        let integers = variables.iter().copied().filter(is_whole).collect();
        Ok(Self { assignments, forgotten, integers, max_faces: arguments.max_faces })
    }

    /// If the budget runs out, faces are dropped until the result has the form that was asked for.
    pub(super) fn apply(
        &self,
        found: Linearization,
        options: &Options,
        budget: &Budget,
    ) -> Linearization {
        if self.assignments.is_empty() && self.forgotten.is_empty() && self.max_faces.is_none() {
            return found;
        }
        let mut result = found.enclosure().polyhedron().clone();
        if !self.assignments.is_empty() {
            result = result.assign_all(&self.assignments, options, budget).into_polyhedron();
            result = result.tighten_integers(&self.integers, budget).unwrap_or(result);
        }
        result = result.project_out(&self.forgotten, budget).unwrap_or(result);
        if let Some(limit) = self.max_faces {
            result = result.cap_faces(limit, budget).unwrap_or(result);
        }
        let faces = result.faces().iter().filter(|face| {
            !self.forgotten.iter().any(|&variable| face.polynomial().contains(variable))
        });
        let faces = faces.take(self.max_faces.unwrap_or(usize::MAX)).cloned();
        let stop = budget.check().map_or_else(Stop::Exhausted, |()| found.enclosure().stop());
        found.enlarged(Polyhedron::new(faces).expect("faces are affine"), stop)
    }
}
