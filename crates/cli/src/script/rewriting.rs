//! The commands that answer with a term: `simplify`, `get-qe` and `apply`.

use boxwood::syntax::smtlib::{Quoted, print_term_with_numerals};
use boxwood::{Division, Model, Sort, Term, Value};

use super::Session;
use crate::output::smtlib::model::{member, numerals};

/// The work for expanding or evaluating a term that can also be printed as it is: about 0.1 s.
const SIMPLIFY_WORK: u64 = 10_000_000;

impl Session<'_, '_> {
    /// The exact value of a constant term, or else the term with like monomials collected.
    pub(super) fn simplified(&self, asked: &Quoted) -> String {
        let (terms, term) = (&mut *self.state.solver.context().terms_mut(), asked.term);
        let (free, mark) = (terms.free_variables(&[term]), terms.mark());
        let condition = |&var: &_| {
            self.state.reader.condition_of(var).filter(|_| terms.name(var) == "root-obj")
        };
        let roots: Option<Vec<Term>> = free.iter().map(condition).collect();
        let (value, expansion) = self.search(|_, budget| {
            budget.share(SIMPLIFY_WORK, |budget| {
                // A division by zero has a value in a model, but none of its own.
                let empty = Model::from_values([], Division::Undefined);
                let value = roots.filter(|_| !terms.has_uninterpreted(term)).and_then(|roots| {
                    let mut values = self
                        .evaluate(&empty, terms, &[&roots[..], &[term]].concat(), budget)
                        .ok()?;
                    let value = values.pop()?;
                    value
                        .filter(|_| values.iter().all(|holds| *holds == Some(Value::Boolean(true))))
                });
                (value, terms.to_polynomial(term, budget).ok().flatten())
            })
        });
        if let Some(value @ (Value::Boolean(_) | Value::Number(_))) = value {
            let domain = asked.sort.unwrap_or(Sort::Int.into());
            return member(terms, &value, domain, self.state.settings.decimal_places());
        }
        // The reader has spelt these out in ways that only it should see.
        let is_declared = |var| self.state.reader.constants().contains(var);
        if terms.may_be_undefined(term) || !free.iter().all(is_declared) {
            return asked.text.clone();
        }
        let expansion = expansion.map(|polynomial| terms.from_polynomial(&polynomial));
        let sort =
            if asked.sort == Some(Sort::Real.into()) { Sort::Real } else { numerals(terms, term) };
        let texts =
            expansion.into_iter().chain([term]).map(|t| print_term_with_numerals(terms, t, sort));
        let text = texts.min_by_key(String::len).unwrap_or_default();
        terms.truncate(mark);
        text
    }

    /// An equivalent formula without quantifiers, in cvc5's form.
    pub(super) fn without_quantifiers(&self, formula: Term) -> String {
        self.eliminate(&[formula]).map_or("unknown".into(), |found| self.print(found))
    }

    /// The assertions as one goal, in z3's form. Only a tactic that eliminates quantifiers changes them.
    pub(super) fn goal(&self, tactic: &str) -> String {
        let mut words = tactic.split(['(', ')', ' ']);
        let assertions = self.state.assertions.iter().map(|assertion| &assertion.formula);
        let lines: Vec<String> =
            if words.any(|word| matches!(word, "qe" | "qe2" | "qe_rec" | "nlqe")) {
                let formulas: Vec<Term> = assertions.map(|formula| formula.term).collect();
                let Some(found) = self.eliminate(&formulas) else { return "unknown".into() };
                let conjuncts = self.state.solver.context().terms_mut().conjuncts(&[found]);
                conjuncts.into_iter().map(|conjunct| self.print(conjunct)).collect()
            } else {
                assertions.map(|formula| formula.text.clone()).collect()
            };
        let lines: String = lines.iter().map(|line| format!("  {line}\n")).collect();
        format!("(goals\n(goal\n{lines}  :precision precise :depth 1)\n)")
    }

    fn eliminate(&self, formulas: &[Term]) -> Option<Term> {
        let solver = &self.state.solver;
        let formula = solver.context().all(formulas.iter().copied()).term();
        let formula = self.state.reader.closed(&mut solver.context().terms_mut(), formula);
        Some(self.search(|options, budget| solver.eliminate(formula, options, budget)).ok()?.term())
    }

    fn print(&self, term: Term) -> String {
        let terms = self.state.solver.context().terms();
        crate::eliminate::print_formula(&terms, term)
    }
}
