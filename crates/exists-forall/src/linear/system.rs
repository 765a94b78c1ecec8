//! A linear problem, with the coefficient of each unknown as a term in the quantified variables.

use boxwood_budget::Exhausted;
use boxwood_expr::tape::{Tape, Workspace};
use boxwood_expr::{Division, Expander, Node, Rational, Relation, Sort, Term, Var};
use boxwood_interval::Interval;
use boxwood_poly::Polynomial;
use boxwood_smt::{Model, Value};
use indexmap::IndexSet;

use super::equalities::Equalities;
use crate::Verdict;
use crate::normal::{Inequality, Problem, Requirement, WORK_PER_NODE, dependents, split};
use crate::region::Region;
use crate::session::Session;

/// An inequality that is affine in the unknowns.
pub(super) struct Form {
    pub(super) inequality: Inequality,
    pub(super) variables: Vec<Var>,
    /// One for each unknown, and then the constant part.
    pub(super) coefficients: Vec<Term>,
    /// The excess, over the variables followed by the unknowns.
    pub(super) excess_tape: Tape,
    pub(super) coefficient_tape: Tape,
}

/// A form that must hold on a region. A side constraint has a region without variables.
pub(super) struct Condition {
    pub(super) assertion: usize,
    pub(super) originals: Vec<Var>,
    pub(super) form: usize,
    pub(super) region: Region,
}

pub(crate) struct System {
    pub(super) unknowns: Vec<Var>,
    pub(super) forms: Vec<Form>,
    pub(super) conditions: Vec<Condition>,
    pub(super) equalities: Equalities,
    /// Whether some inequality is not polynomial.
    pub(super) is_transcendental: bool,
    /// The equalities as written, each with the index of its assertion.
    equations: Vec<(usize, Term)>,
}

impl System {
    /// `None` unless the problem is linear in real unknowns, with consistent equalities.
    pub(crate) fn new(session: &mut Session, problem: &Problem) -> Result<Option<Self>, Exhausted> {
        let unknowns = problem.unknowns.clone();
        if unknowns.iter().any(|&var| session.terms.sort(var) != Sort::Real) {
            return Ok(None);
        }
        let equalities = Equalities::new(unknowns.len());
        let (forms, conditions, equations) = (Vec::new(), Vec::new(), Vec::new());
        let is_transcendental =
            problem.requirements.iter().any(|r| !session.terms.is_polynomial(r.inequality.excess));
        let mut system =
            Self { unknowns, forms, conditions, equalities, is_transcendental, equations };
        let mut requirements = problem.requirements.clone();
        for &(assertion, formula) in &problem.ground {
            let Some(polynomial) = linear_equation(session, formula)? else {
                requirements.extend(split(
                    &mut session.terms,
                    assertion,
                    &[],
                    formula,
                    session.budget,
                )?);
                continue;
            };
            let slopes =
                system.unknowns.iter().map(|&var| polynomial.derivative(var).constant_term());
            let row = slopes.chain([polynomial.constant_term()]).collect();
            if !system.equalities.add(row, session.budget)? {
                return Ok(None);
            }
            system.equations.push((assertion, formula));
        }
        Ok(system.add_requirements(session, &requirements)?.then_some(system))
    }

    /// Whether all of them fit.
    fn add_requirements(
        &mut self,
        session: &mut Session,
        requirements: &[Requirement],
    ) -> Result<bool, Exhausted> {
        let guards: Vec<_> = requirements.iter().map(|requirement| requirement.guard).collect();
        if mention(session, &guards, &self.unknowns) {
            return Ok(false);
        }
        let mut known = IndexSet::new();
        for requirement in requirements {
            let Some(region) = Region::new(session, requirement, true)? else { continue };
            let (form, is_new) =
                known.insert_full((requirement.inequality, &requirement.variables));
            if is_new {
                match Form::new(session, requirement, &self.unknowns)? {
                    Some(form) if region.is_real => self.forms.push(form),
                    _ => return Ok(false),
                }
            }
            let Requirement { assertion, originals, .. } = requirement.clone();
            self.conditions.push(Condition { assertion, originals, form, region });
        }
        Ok(true)
    }

    pub(super) fn form_of(&self, condition: usize) -> &Form {
        &self.forms[self.conditions[condition].form]
    }

    /// The verdict for a witness that is proved on all conditions, once it passes the equations.
    pub(crate) fn accept(&self, session: &mut Session, witness: Vec<Rational>) -> Option<Verdict> {
        let equations: Vec<_> = self.equations.iter().map(|&(_, equation)| equation).collect();
        let results = session.substitute(&equations, &self.unknowns, &witness);
        let values = witness.into_iter().map(Value::from);
        let model =
            Model::from_values(self.unknowns.iter().copied().zip(values), session.options.division);
        let holds = results.iter().all(|&result| session.terms.as_boolean(result) == Some(true));
        holds.then_some(Verdict::Sat(model))
    }

    /// The verdict when these conditions at these points contradict each other and the equations.
    pub(super) fn refute<'p>(
        &self,
        session: &mut Session,
        samples: impl Iterator<Item = &'p (usize, Vec<Rational>)>,
    ) -> Verdict {
        let assertions = samples.map(|(condition, point)| {
            session.cite(&self.conditions[*condition].originals, point);
            self.conditions[*condition].assertion
        });
        Verdict::unsat(assertions.chain(self.equations.iter().map(|&(assertion, _)| assertion)))
    }
}

impl Form {
    /// The excess is affine in the unknowns if its derivatives by them do not mention them.
    fn new(
        session: &mut Session,
        requirement: &Requirement,
        unknowns: &[Var],
    ) -> Result<Option<Self>, Exhausted> {
        let Requirement { inequality, variables, .. } = requirement.clone();
        let excess = inequality.excess;
        let before = session.terms.len();
        let slopes = session.terms.gradient(excess, unknowns);
        session
            .budget
            .spend(WORK_PER_NODE * (session.terms.len() - before + unknowns.len()) as u64)?;
        let Some(mut coefficients) = slopes.filter(|slopes| !mention(session, slopes, unknowns))
        else {
            return Ok(None);
        };
        let origin = vec![Rational::zero(); unknowns.len()];
        coefficients.extend(session.substitute(&[excess], unknowns, &origin));
        // A quotient by zero is not affine in its dividend, so such points must count as undefined.
        let division = Division::Undefined;
        Ok(Some(Self {
            inequality,
            excess_tape: session.compile(&[excess], &[&variables, unknowns].concat(), division),
            coefficient_tape: session.compile(&coefficients, &variables, division),
            variables,
            coefficients,
        }))
    }

    /// Encloses the coefficients on a box, if all are defined and bounded there.
    pub(super) fn enclose(
        &self,
        bounds: &[Interval],
        workspace: &mut Workspace,
    ) -> Option<Vec<Interval>> {
        let enclosure = self.coefficient_tape.enclose(bounds, workspace);
        let coefficient = |index| {
            let value = enclosure.value(index);
            (enclosure.continuity(index).is_defined() && value.is_bounded()).then_some(value)
        };
        (0..self.coefficients.len()).map(coefficient).collect()
    }
}

fn mention(session: &Session, roots: &[Term], unknowns: &[Var]) -> bool {
    !dependents(&session.terms, roots, |var| unknowns.binary_search(&var).is_ok()).is_empty()
}

/// The polynomial that `formula` sets to zero, if it is linear.
fn linear_equation(session: &Session, formula: Term) -> Result<Option<Polynomial>, Exhausted> {
    if !matches!(session.terms.node(formula), Node::Compare(Relation::Equal, ..)) {
        return Ok(None);
    }
    let constraint = Expander::new().constraint(&session.terms, formula, session.budget)?;
    Ok(constraint.map(|c| c.polynomial().clone()).filter(Polynomial::is_linear))
}
