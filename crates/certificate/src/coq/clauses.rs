//! A clause as a lemma: the negations of its literals imply `False`.

use std::collections::HashSet;

use boxwood_expr::{BinaryFunction, Term, UnaryFunction, View};

use super::arithmetic::{Fact, signs_name};
use super::truth::Truths;
use super::{Result, Writer, refuse};
use crate::Fault;
use crate::algebra::{Polynomial, Signs};
use crate::error::at;
use crate::format::{Atom, Literal, Proof, Rule};
use crate::refutation::definition;

/// The name of the hypothesis that a literal is false.
fn denial(literal: Literal) -> String {
    format!("{}{}", if literal > 0 { "no" } else { "is" }, literal.unsigned_abs())
}

/// The literals in order, each once.
fn distinct(clause: &[Literal]) -> Vec<Literal> {
    let mut seen = HashSet::new();
    clause.iter().copied().filter(|&literal| seen.insert(literal)).collect()
}

fn atom(proof: &Proof, literal: Literal) -> Result<&Atom> {
    Ok(at(&proof.atoms, (literal.unsigned_abs() as usize).wrapping_sub(1))?)
}

impl Writer<'_> {
    pub(super) fn lemma(&mut self, proof: &Proof, position: usize) -> Result<String> {
        let (clause, rule) = &proof.steps[position];
        self.budget.spend(50 + 50 * clause.len() as u64)?;
        let (mut kind, mut names) = (String::new(), String::new());
        for literal in distinct(clause) {
            let not = if literal > 0 { "~ " } else { "" };
            kind += &format!("{not}{} -> ", self.atom_name(proof, literal)?);
            names += &format!(" {}", denial(literal));
        }
        let body = match rule {
            Rule::Resolution(hints) => self.resolution(clause, hints, &proof.steps[..position])?,
            _ => self.theory_lemma(proof, clause, rule)?,
        };
        Ok(format!("Lemma step{position} : {kind}False.\nProof.\n  intros{names}.\n{body}Qed.\n"))
    }

    fn atom_name(&mut self, proof: &Proof, literal: Literal) -> Result<String> {
        let number = literal.unsigned_abs();
        match atom(proof, literal)? {
            Atom::Holds(id) => return self.named(self.table.formula(*id)?),
            Atom::Sign(written, signs) if self.printer.signs.insert(number) => {
                let text =
                    self.polynomial(&Polynomial::read(written, &self.table, self.budget)?)?;
                self.printer.definitions +=
                    &format!("Definition sign{number} := has {} {text}.\n", signs_name(*signs));
            }
            Atom::Sign(..) => {}
        }
        Ok(format!("sign{number}"))
    }

    /// Each hinted clause in turn makes its one open literal true, until one has none.
    fn resolution(
        &self,
        clause: &[Literal],
        hints: &[usize],
        earlier: &[(Vec<Literal>, Rule)],
    ) -> Result<String> {
        let (mut denied, mut body) =
            (clause.iter().copied().collect::<HashSet<_>>(), String::new());
        for &hint in hints {
            let hinted = distinct(&at(earlier, hint)?.0);
            self.budget.spend(20 * hinted.len() as u64)?;
            let applied = |open: &str| {
                let argument =
                    |&l: &Literal| if denied.contains(&l) { denial(l) } else { open.into() };
                hinted.iter().map(argument).fold(format!("step{hint}"), |f, x| format!("{f} {x}"))
            };
            match hinted.iter().find(|literal| !denied.contains(literal)) {
                None => return Ok(body + &format!("  exact ({}).\n", applied(""))),
                Some(&unit) if denied.contains(&-unit) => {}
                Some(&unit) => {
                    let name = denial(-unit);
                    body += &match unit > 0 {
                        true => format!("  refine ({}); intro {name}.\n", applied("_")),
                        false => format!("  pose proof (fun h => {}) as {name}.\n", applied("h")),
                    };
                    denied.insert(-unit);
                }
            }
        }
        let both =
            denied.iter().filter(|&&literal| literal > 0 && denied.contains(&-literal)).min();
        let literal = *both.ok_or(Fault::Resolution)?;
        Ok(body + &format!("  exact ({} {}).\n", denial(literal), denial(-literal)))
    }

    fn theory_lemma(&mut self, proof: &Proof, clause: &[Literal], rule: &Rule) -> Result<String> {
        let (mut truths, mut facts, mut body) = (Truths::default(), Vec::new(), String::new());
        for &literal in clause {
            let name = denial(literal);
            match atom(proof, literal)? {
                Atom::Holds(id) => {
                    let evidence = if literal < 0 { format!("(yes {name})") } else { name };
                    let formula = self.table.formula(*id)?;
                    truths.suppose(&mut self.table.terms, formula, literal < 0, evidence);
                }
                Atom::Sign(written, signs) => {
                    let polynomial = Polynomial::read(written, &self.table, self.budget)?;
                    let fact = Fact { polynomial, signs: *signs, proof: name };
                    facts.push(if literal < 0 { fact } else { denied(fact) });
                }
            }
        }
        match rule {
            _ if truths.clash.is_some() => {}
            Rule::Arithmetic(inferences) => return self.derivation(facts, &truths, inferences),
            Rule::Connective(id) => {
                let formula = self.table.formula(*id)?;
                truths.apply_connective(&mut self.table.terms, formula);
            }
            Rule::Assumption(id) => {
                let formula = self.table.formula(*id)?;
                let index = self.statement.assertions.iter().position(|&given| given == formula);
                let evidence = format!("(yes given{})", index.ok_or(Fault::DoesNotFollow)?);
                truths.suppose(&mut self.table.terms, formula, true, evidence);
            }
            Rule::Definition(id) => {
                let term = self.table.number(*id)?;
                let tactic = self.choice(term)?;
                let formula = definition(&mut self.table.terms, term, self.statement.division);
                let formula = formula.ok_or(Fault::DoesNotFollow)?;
                body += &format!("  assert (meaning : {}) by ({tactic}).\n", self.named(formula)?);
                truths.suppose(&mut self.table.terms, formula, true, "(yes meaning)".into());
            }
            Rule::Trusted(method) => return refuse(&format!("a trusted step ({method:?})")),
            Rule::Defined(..) => return refuse("a step about undefined terms"),
            Rule::Congruence(..) => return refuse("a congruence step"),
            _ => return refuse("a step about a quantifier or an elementary function"),
        }
        Ok(body + &format!("  exact {}.\n", truths.clash.ok_or(Fault::DoesNotFollow)?))
    }

    /// The tactic that proves the definition of a term that is one of two numbers.
    fn choice(&mut self, term: Term) -> Result<String> {
        self.spelled(term)?;
        Ok(match self.table.terms.view(term) {
            View::Ite(condition, ..) => format!("exact (if_is {} _ _)", self.decision(condition)?),
            View::Unary(UnaryFunction::Abs, _) => "refine (abs_is _ _ _); field".into(),
            View::Binary(BinaryFunction::Min, ..) => "exact (min_is _ _)".into(),
            View::Binary(BinaryFunction::Max, ..) => "exact (max_is _ _)".into(),
            _ => return Err(Fault::DoesNotFollow.into()),
        })
    }
}

/// The other signs, from a proof that the polynomial has none of these.
fn denied(Fact { polynomial, signs, proof }: Fact) -> Fact {
    let [all, these, others] = [Signs::ANY, signs, !signs].map(signs_name);
    let proof = format!("(divide {all} {these} {others} eq_refl (any _) {proof})");
    Fact { polynomial, signs: !signs, proof }
}
