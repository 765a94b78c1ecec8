//! Certificates as Coq scripts.
//!
//! The script states the claim over Coq's reals and replays each step as a lemma. Every proof term is
//! written out, and `field` confirms each polynomial identity, so Coq searches for nothing. A fault here
//! can make Coq reject a script, but only `terms` can make it state the wrong theorem.

mod arithmetic;
mod clauses;
mod terms;
mod truth;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Term, View};

use self::terms::{Printer, relation_name};
use crate::format::{self, Claim};
use crate::table::Table;
use crate::{Certificate, Check, Fault, Statement};

/// The most bytes in a script.
const MAX_BYTES: usize = 256 << 20;

/// Why a certificate has no Coq script.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("check {check}: {}{cause}", step.map_or(String::new(), |step| format!("step {step}: ")))]
pub struct CoqError {
    check: usize,
    step: Option<usize>,
    cause: String,
}

impl CoqError {
    /// The position of the check, from 0.
    pub fn check(&self) -> usize {
        self.check
    }

    /// The position of the step in its proof, from 0, if a step is the cause.
    pub fn step(&self) -> Option<usize> {
        self.step
    }
}

/// The cause of a [`CoqError`].
struct Refusal(String);

type Result<T> = std::result::Result<T, Refusal>;

impl From<Fault> for Refusal {
    fn from(fault: Fault) -> Self {
        Self(fault.to_string())
    }
}

impl From<Exhausted> for Refusal {
    fn from(limit: Exhausted) -> Self {
        Fault::from(limit).into()
    }
}

fn refuse<T>(what: &str) -> Result<T> {
    Err(Refusal(format!("{what} cannot be exported")))
}

/// A Coq script with one theorem for each check: that the assertions are contradictory, or that they
/// imply each face. It needs only Coq's standard library.
///
/// Call [`check`](crate::check) first: an invalid certificate gives an error or a script that Coq rejects.
///
/// # Errors
/// If a claim is neither a refutation nor a polyhedron, or it uses an operator or a step for which there
/// is no translation.
pub fn coq_script(
    statements: &[Statement],
    certificate: &Certificate,
    budget: &Budget,
) -> std::result::Result<String, CoqError> {
    let (expected, found) = (statements.len(), certificate.checks().len());
    if expected != found {
        let cause = Fault::CheckCount { expected, found }.to_string();
        return Err(CoqError { check: expected.min(found), step: None, cause });
    }
    let mut script = String::from(include_str!("prelude.v"));
    for (position, (statement, check)) in statements.iter().zip(certificate.checks()).enumerate() {
        let mut step = None;
        let body = module(statement, check, &mut step, budget)
            .map_err(|Refusal(cause)| CoqError { check: position, step, cause })?;
        script += &format!("\nModule Check{0}.\n{body}End Check{0}.\n", position + 1);
    }
    Ok(script)
}

/// The state of writing one claim.
struct Writer<'a> {
    table: Table,
    printer: Printer,
    statement: &'a Statement,
    budget: &'a Budget,
}

fn module(
    statement: &Statement,
    check: &Check,
    step: &mut Option<usize>,
    budget: &Budget,
) -> Result<String> {
    let table = Table::new(statement, &check.written.terms, budget)?;
    let (faces, proof) = match &check.written.claim {
        Claim::Unsat(proof) => (None, proof),
        Claim::Implies { faces, proof } => {
            let faces = faces.iter().map(|&face| Ok(table.formula(face)?));
            (Some(faces.collect::<Result<Vec<_>>>()?), proof)
        }
        _ => return refuse("an answer that is neither unsat nor a polyhedron"),
    };
    let mut writer = Writer { table, printer: Printer::default(), statement, budget };
    let (mut premises, mut context, mut names) = (String::new(), String::new(), String::new());
    for (index, &assertion) in statement.assertions.iter().enumerate() {
        premises += &format!("  {} ->\n", writer.spelled(assertion)?);
        context += &format!("Context (given{index} : {}).\n", writer.named(assertion)?);
        names += &format!(" given{index}");
    }
    let mut lemmas = String::new();
    for position in 0..proof.steps.len() {
        *step = Some(position);
        lemmas += &writer.lemma(proof, position)?;
        if lemmas.len() > MAX_BYTES {
            return Err(Fault::Limit("bytes").into());
        }
    }
    *step = None;
    let (name, goal, argument) = match faces {
        None => ("refutation", "False".into(), empty_clause(proof).ok_or(Fault::Goal)?),
        Some(faces) => {
            let (goal, argument) = writer.conclude_faces(proof, &faces)?;
            ("linearization", goal, argument)
        }
    };
    let [binders, variables] = writer.printer.binders(&writer.table.terms);
    let (declared, quantifier) = match binders.is_empty() {
        true => Default::default(),
        false => (format!("Context{binders}.\n"), format!(" forall{binders},")),
    };
    let definitions = &writer.printer.definitions;
    Ok(format!(
        "Section Steps.\n{declared}{definitions}{context}{lemmas}\
         Lemma conclusion : {goal}.\nProof. exact {argument}. Qed.\nEnd Steps.\n\n\
         Theorem {name} :{quantifier}\n{premises}  {goal}.\n\
         Proof. intros{variables}{names}. exact (conclusion{variables}{names}). Qed.\n"
    ))
}

fn empty_clause(proof: &format::Proof) -> Option<String> {
    proof.steps.iter().position(|(clause, _)| clause.is_empty()).map(|step| format!("step{step}"))
}

impl Writer<'_> {
    /// The conjunction of the faces, and its proof from their unit clauses.
    fn conclude_faces(
        &mut self,
        proof: &format::Proof,
        faces: &[Term],
    ) -> Result<(String, String)> {
        let spelled = faces.iter().map(|&face| self.spelled(face)).collect::<Result<Vec<_>>>()?;
        let goal = if faces.is_empty() { "True".into() } else { spelled.join(" /\\\n  ") };
        if let Some(step) = empty_clause(proof) {
            return Ok((goal, format!("(False_ind _ {step})")));
        }
        let mut parts = Vec::new();
        for &face in faces {
            let is_unit = |clause: &[format::Literal]| {
                matches!(*clause, [literal] if literal > 0 && matches!(
                    proof.atoms.get(literal as usize - 1),
                    Some(&format::Atom::Holds(id)) if self.table.term(id) == Ok(face)
                ))
            };
            self.budget.spend(proof.steps.len() as u64)?;
            let step = proof.steps.iter().position(|step| is_unit(&step.0)).ok_or(Fault::Goal)?;
            parts.push(match self.table.terms.view(face) {
                View::Compare(relation, ..) => {
                    format!("(stable not_{} step{step})", relation_name(relation))
                }
                View::Boolean(true) => "I".into(),
                _ => format!("(step{step} (fun h => h))"),
            });
        }
        let all = parts.into_iter().rev().reduce(|rest, part| format!("(conj {part} {rest})"));
        Ok((goal, all.unwrap_or_else(|| "I".into())))
    }
}
