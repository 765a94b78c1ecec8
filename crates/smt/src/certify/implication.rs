//! Evidence that the assertions imply the faces of a polyhedron. It is a refutation of "some face
//! fails" in which that assumption is carried along as a literal instead.

use boxwood_certificate::Check;
use boxwood_certificate::internal::format::{Atom, Claim, Literal, Proof, Rule, TermId};
use boxwood_expr::{Constraint, Term};
use boxwood_handelman::Enclosure;

use super::{Certifier, Premises};

impl Certifier<'_> {
    /// Evidence that the assertions imply each face of a linearisation of their constraints.
    pub fn linearization(mut self, enclosure: &Enclosure) -> Check {
        let faces = enclosure.polyhedron().faces().iter();
        let faces: Vec<Term> = faces
            .map(|face| {
                self.terms
                    .from_constraint(&Constraint::new(face.polynomial().clone(), face.relation()))
            })
            .collect();
        let all = self.terms.and(&faces);
        let holding = self.statement.assertions();
        let whole = self.exporter.id(&self.terms, all);
        let mut proof = Proof::default();
        let goal = if holding.contains(&all) {
            let goal = holds(&mut proof, whole);
            proof.steps.push((vec![goal], Rule::Assumption(whole)));
            goal
        } else {
            let lemmas = enclosure.lemmas();
            let products = Some(&lemmas);
            proof =
                self.refute(Premises { holding, failing: &[all], products, ..Premises::default() });
            discharge(&mut proof, whole)
        };
        let faces: Vec<TermId> =
            faces.into_iter().map(|face| self.exporter.id(&self.terms, face)).collect();
        let conjunction = proof.steps.len() - 1;
        for &face in &faces {
            let literal = holds(&mut proof, face);
            proof.steps.push((vec![-goal, literal], Rule::Connective(whole)));
            proof
                .steps
                .push((vec![literal], Rule::Resolution(vec![conjunction, proof.steps.len() - 1])));
        }
        self.finish(Claim::Implies { faces, proof })
    }
}

fn holds(proof: &mut Proof, formula: TermId) -> Literal {
    proof.atoms.push(Atom::Holds(formula));
    proof.atoms.len() as Literal
}

/// Turns a refutation of "the formula is not true" into a proof that ends in its unit clause, and
/// returns that literal.
fn discharge(proof: &mut Proof, formula: TermId) -> Literal {
    let goal = holds(proof, formula);
    for (clause, rule) in &mut proof.steps {
        match rule {
            Rule::Assumption(assumed) if *assumed == formula => *rule = Rule::Connective(formula),
            Rule::Resolution(_) | Rule::Trusted(_) => {}
            _ => continue,
        }
        clause.push(goal);
    }
    goal
}
