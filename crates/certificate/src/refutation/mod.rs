//! Proofs: lists of clauses. A clause is checked by supposing all its literals false and finding a
//! contradiction by its rule.

mod boxes;
mod definitions;
mod derivation;
mod knowledge;
mod laws;
mod quantifiers;
mod residues;
mod roots;

use std::collections::HashSet;

use boxwood_expr::{Sort, Term, View};
use boxwood_num::Relation;
pub use definitions::{congruence, definition};
use derivation::Fact;
use knowledge::Knowledge;
pub use laws::{LAWS, Law};
pub use quantifiers::open;

use crate::Fault;
use crate::algebra::Polynomial;
use crate::claim::Checker;
use crate::error::{Result, at, ensure};
use crate::format::{self, Literal, Proof, Rule};
use crate::table::pay_for_operands;

enum Atom {
    Holds(Term),
    Sign(Fact),
}

/// Formulas that a claim takes to be true, and ones that it takes not to be.
struct Assumptions {
    holding: HashSet<Term>,
    failing: HashSet<Term>,
}

fn atom_of(atoms: &[Atom], literal: Literal) -> Result<&Atom> {
    let position =
        usize::try_from(literal.unsigned_abs()).ok().and_then(|number| number.checked_sub(1));
    at(atoms, position.ok_or(Fault::Reference)?)
}

impl Checker<'_> {
    /// Checks that `holding` cannot all be true while none of `failing` is.
    pub(crate) fn refute(
        &mut self,
        holding: &[Term],
        failing: &[Term],
        proof: &Proof,
    ) -> Result<()> {
        self.steps(holding, failing, proof)?;
        ensure(proof.steps.iter().any(|(clause, _)| clause.is_empty()), Fault::Goal)
    }

    /// Checks that each goal is true wherever all of `holding` are.
    pub(crate) fn derive(&mut self, holding: &[Term], proof: &Proof, goals: &[Term]) -> Result<()> {
        let atoms = self.steps(holding, &[], proof)?;
        let mut proved = HashSet::new();
        for (clause, _) in &proof.steps {
            match clause[..] {
                [] => return Ok(()),
                [unit] if unit > 0 => proved.extend(match atom_of(&atoms, unit)? {
                    Atom::Holds(formula) => Some(*formula),
                    Atom::Sign(_) => None,
                }),
                _ => {}
            }
        }
        ensure(goals.iter().all(|goal| proved.contains(goal)), Fault::Goal)
    }

    fn steps(&mut self, holding: &[Term], failing: &[Term], proof: &Proof) -> Result<Vec<Atom>> {
        let [holding, failing] = [holding, failing].map(|list| list.iter().copied().collect());
        let assumptions = Assumptions { holding, failing };
        let read = |atom: &format::Atom| match atom {
            format::Atom::Holds(id) => self.table.formula(*id).map(Atom::Holds),
            format::Atom::Sign(polynomial, signs) => Ok(Atom::Sign(Fact {
                polynomial: Polynomial::read(polynomial, &self.table, self.budget)?,
                signs: *signs,
            })),
        };
        let atoms = proof.atoms.iter().map(read).collect::<Result<Vec<Atom>>>()?;
        for (position, (clause, rule)) in proof.steps.iter().enumerate() {
            self.step = Some(position);
            self.budget.spend(20 + 10 * clause.len() as u64)?;
            clause.iter().try_for_each(|&literal| atom_of(&atoms, literal).map(drop))?;
            let skips_derivations = self.review.as_ref().is_some_and(|r| r.skips_derivations);
            self.trusted += usize::from(matches!(rule, Rule::Trusted(_)));
            let outcome = match rule {
                Rule::Resolution(hints) => self.resolve(clause, hints, &proof.steps[..position]),
                Rule::Trusted(_) => Ok(()),
                Rule::Arithmetic(_) if skips_derivations => Ok(()),
                _ => self.lemma(clause, rule, &atoms, &assumptions),
            };
            match (outcome, &mut self.review) {
                (Err(fault), Some(review)) if !matches!(fault, Fault::Budget(_)) => {
                    review.refuse(rule)
                }
                (outcome, _) => outcome?,
            }
        }
        self.step = None;
        Ok(atoms)
    }

    /// Each hinted clause is satisfied or unit in turn, until one is false.
    fn resolve(
        &self,
        clause: &[Literal],
        hints: &[usize],
        earlier: &[(Vec<Literal>, Rule)],
    ) -> Result<()> {
        let mut false_literals: HashSet<Literal> = clause.iter().copied().collect();
        for &hint in hints {
            let hinted = &at(earlier, hint)?.0;
            self.budget.spend(5 + 3 * hinted.len() as u64)?;
            let mut open = hinted.iter().filter(|literal| !false_literals.contains(literal));
            let Some(&unit) = open.next() else { return Ok(()) };
            ensure(open.all(|&other| other == unit), Fault::Resolution)?;
            false_literals.insert(-unit);
        }
        ensure(
            false_literals.iter().any(|literal| false_literals.contains(&-literal)),
            Fault::Resolution,
        )
    }

    fn lemma(
        &mut self,
        clause: &[Literal],
        rule: &Rule,
        atoms: &[Atom],
        assumptions: &Assumptions,
    ) -> Result<()> {
        let (mut known, mut facts) = (Knowledge::default(), Vec::new());
        for &literal in clause {
            match atom_of(atoms, literal)? {
                Atom::Holds(formula) => known.suppose(&mut self.table.terms, *formula, literal < 0),
                Atom::Sign(Fact { polynomial, signs }) => {
                    self.budget.spend(polynomial.weight())?;
                    facts.push(Fact {
                        polynomial: polynomial.clone(),
                        signs: if literal < 0 { *signs } else { !*signs },
                    });
                }
            }
        }
        match rule {
            Rule::Arithmetic(inferences) => return self.derivation(facts, &known, inferences),
            Rule::Connective(id) => {
                let formula = self.table.formula(*id)?;
                self.budget.spend(5 * self.table.terms.children(formula).len() as u64)?;
                known.apply_connective(&mut self.table.terms, formula);
            }
            Rule::Instance(id, numbers) => {
                let values = numbers.iter().map(|number| self.table.constant(number, self.budget));
                let values = values.collect::<Result<_>>()?;
                self.instantiate(self.table.formula(*id)?, Some(values), &mut known)?;
            }
            Rule::Instantiate(id, ids) => {
                let values = ids.iter().map(|&id| self.table.term(id)).collect::<Result<_>>()?;
                self.instantiate(self.table.formula(*id)?, Some(values), &mut known)?;
            }
            Rule::Skolem(id) => self.instantiate(self.table.formula(*id)?, None, &mut known)?,
            _ => {
                let (formula, holds) =
                    self.consequence(rule, &known, assumptions)?.ok_or(Fault::DoesNotFollow)?;
                known.suppose(&mut self.table.terms, formula, holds);
            }
        }
        ensure(known.is_contradictory(), Fault::DoesNotFollow)
    }

    /// The formula that a rule shows to be true, or not true; `None` if its premises are missing.
    fn consequence(
        &mut self,
        rule: &Rule,
        known: &Knowledge,
        assumptions: &Assumptions,
    ) -> Result<Option<(Term, bool)>> {
        let formula = match *rule {
            Rule::Assumption(id) => {
                let formula = self.table.formula(id)?;
                let holds = assumptions.holding.contains(&formula);
                return Ok(
                    (holds || assumptions.failing.contains(&formula)).then_some((formula, holds))
                );
            }
            Rule::Defined(comparison, part) => {
                let (comparison, part) =
                    (self.table.formula(comparison)?, self.table.number(part)?);
                let terms = &mut self.table.terms;
                // Every numeric operator but `ite` is undefined if an operand is.
                let is_strict = |t| {
                    let is_number = terms.sort_of(t) != Sort::Bool;
                    t == comparison || (is_number && !matches!(terms.view(t), View::Ite(..)))
                };
                let parts = terms.reachable_through(&[comparison], is_strict);
                self.budget
                    .spend(parts.iter().map(|&t| 5 + terms.children(t).len() as u64).sum())?;
                let is_needed =
                    matches!(terms.view(comparison), View::Compare(..)) && parts.contains(&part);
                (is_needed && known.is_defined(terms, comparison))
                    .then(|| terms.compare(Relation::Equal, part, part))
            }
            Rule::Definition(id) => {
                let term = self.table.number(id)?;
                pay_for_operands(&self.table.terms, self.table.terms.children(term), self.budget)?;
                let terms = &mut self.table.terms;
                definition(terms, term, self.division).filter(|_| known.has_value(terms, term))
            }
            Rule::Congruence(a, b) => {
                let pair = [self.table.term(a)?, self.table.term(b)?];
                for term in pair {
                    pay_for_operands(
                        &self.table.terms,
                        self.table.terms.children(term),
                        self.budget,
                    )?;
                }
                let terms = &mut self.table.terms;
                let applies = pair.iter().all(|&term| known.has_value(terms, term));
                congruence(terms, pair, self.division).filter(|_| applies)
            }
            Rule::Law(ref name, ref ids) => {
                let subjects = ids.iter().map(|&id| self.table.number(id));
                let subjects = subjects.collect::<Result<Vec<Term>>>()?;
                for &subject in &subjects {
                    self.budget.spend(500)?;
                    pay_for_operands(
                        &self.table.terms,
                        self.table.terms.children(subject),
                        self.budget,
                    )?;
                }
                let law = LAWS.iter().find(|law| law.name == name).ok_or(Fault::Reference)?;
                let terms = &mut self.table.terms;
                let applies = subjects.iter().all(|&subject| known.has_value(terms, subject));
                law.at(terms, &subjects).map(|found| found.1).filter(|_| applies)
            }
            _ => None,
        };
        Ok(formula.map(|formula| (formula, true)))
    }
}
