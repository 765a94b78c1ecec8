//! Lowering of terms that stay as written. Only their branches are lifted out: those of `ite`, and
//! the one that unspecified division takes at zero. Naming a branch by a variable instead would add
//! an equation, whose solutions are much harder to prove than those of an inequality.

use boxwood_budget::Exhausted;
use boxwood_expr::{Division, Node, Sort, Term};
use boxwood_num::Relation;

use super::lowering::Lowering;
use crate::problem::{FALSE, TRUE};
use crate::sat::Literal;

/// A term with more cases than this is named by a variable after all.
const MAX_CASES: usize = 8;

/// Where a literal holds, the term equals the one beside it, in which division by zero is
/// undefined. Where none can hold, the term is undefined.
pub(super) type Cases = Vec<(Literal, Term)>;

impl Lowering<'_> {
    pub(super) fn split_cases(&mut self, term: Term) -> Cases {
        if self.terms.is_polynomial(term) {
            return vec![(TRUE, term)];
        }
        let cases = match self.terms.node(term) {
            Node::Ite(condition, a, b) => {
                let condition = self.truths[condition];
                let branches = [(condition.holds, a), (condition.fails, b)].into_iter();
                let cases = branches.flat_map(|(taken, branch)| {
                    self.cases[branch].iter().map(move |&case| (taken, case))
                });
                cases
                    .map(|(taken, (guard, value))| (self.circuit.and([taken, guard]), value))
                    .collect()
            }
            Node::Div(..) if self.division == Division::Unspecified => self.quotient_cases(term),
            _ => {
                let combinations = self.combinations(term).into_iter();
                combinations
                    .map(|(guard, operands)| (guard, self.terms.rebuild(term, &operands)))
                    .collect()
            }
        };
        if cases.len() > MAX_CASES { self.name(&cases) } else { cases }
    }

    /// When `a ~ b` is true.
    pub(super) fn compare_cases(
        &mut self,
        relation: Relation,
        a: Term,
        b: Term,
    ) -> Result<Literal, Exhausted> {
        let mut alternatives = Vec::new();
        for (left_guard, left) in self.cases[a].clone() {
            for (right_guard, right) in self.cases[b].clone() {
                self.budget.spend(50)?;
                let atom = self.term_atom(left, relation, right);
                alternatives.push(self.circuit.and([left_guard, right_guard, atom]));
            }
        }
        Ok(self.circuit.or(alternatives))
    }

    /// Each way to pick a case of every child, with the condition for it.
    fn combinations(&mut self, term: Term) -> Vec<(Literal, Vec<Term>)> {
        let mut combinations = vec![(TRUE, Vec::new())];
        for child in self.terms.children(term).to_vec() {
            let mut cases = self.cases[child].clone();
            if cases.len() > 1 && combinations.len() * cases.len() > MAX_CASES {
                cases = self.name(&cases);
            }
            let copies = std::iter::repeat_n(combinations, cases.len()).zip(cases);
            combinations = Vec::new();
            for (copy, (guard, value)) in copies {
                for (so_far, mut operands) in copy {
                    operands.push(value);
                    combinations.push((self.circuit.and([so_far, guard]), operands));
                }
            }
        }
        combinations
    }

    /// Divisions by zero are not tied to each other here. That only admits more models, and the
    /// check of a model rejects those.
    fn quotient_cases(&mut self, term: Term) -> Cases {
        let variable = self.quotients.get(&term).copied().unwrap_or_else(|| self.fresh(Sort::Real));
        self.quotients.insert(term, variable);
        let (unspecified, zero) = (self.terms.variable(variable), self.terms.number(0));
        let mut cases = Cases::new();
        for (guard, operands) in self.combinations(term) {
            cases.push((guard, self.terms.div(operands[0], operands[1])));
            let by_zero = self.term_atom(operands[1], Relation::Equal, zero);
            // The product is zero, and undefined where the dividend is.
            let vanishing = self.terms.mul(&[zero, operands[0]]);
            cases.push((
                self.circuit.and([guard, by_zero]),
                self.terms.add(&[unspecified, vanishing]),
            ));
        }
        cases.retain(|&(guard, _)| guard != FALSE);
        cases
    }

    fn name(&mut self, cases: &Cases) -> Cases {
        let variable = self.fresh(Sort::Real);
        let name = self.terms.variable(variable);
        let mut alternatives = Vec::new();
        for &(guard, value) in cases {
            let equal = self.term_atom(name, Relation::Equal, value);
            alternatives.push(self.circuit.and([guard, equal]));
        }
        vec![(self.circuit.or(alternatives), name)]
    }

    /// A polynomial atom if that is small, and otherwise one on the term.
    fn term_atom(&mut self, left: Term, relation: Relation, right: Term) -> Literal {
        const EXPANSION_WORK: u64 = 2000;
        let difference = self.terms.sub(left, right);
        match self
            .budget
            .share(EXPANSION_WORK, |budget| self.terms.to_polynomial(difference, budget))
        {
            Ok(Some(polynomial)) if polynomial.degree() <= self.plan.kept.atom_degree() => {
                self.atom(&polynomial, relation)
            }
            _ => self.circuit.atoms.term(difference, relation),
        }
    }
}
