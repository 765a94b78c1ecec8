//! Constructors of formulas.
//!
//! Every rewrite holds in Kleene's three-valued logic. There `false and u` is false even if `u` is
//! undefined, so absorbing operands may drop their siblings; but `u = u` and `u or not u` are not
//! true, so rules of that kind apply only to terms that are always defined.

use boxwood_num::{Relation, Sign};
use boxwood_poly::Var;

use crate::terms::{Operands, Operator};
use crate::{Term, Terms, View};

impl Terms {
    /// True or false.
    pub fn boolean(&mut self, value: bool) -> Term {
        self.intern(Operator::Boolean(value), &[])
    }

    /// The negation of a formula. A negated comparison becomes the opposite comparison.
    pub fn not(&mut self, formula: Term) -> Term {
        match self.view(formula) {
            View::Boolean(value) => self.boolean(!value),
            View::Not(inner) => inner,
            View::Compare(relation, a, b) => {
                self.intern(Operator::Compare(relation.negated()), &[a, b])
            }
            _ => self.intern(Operator::Not, &[formula]),
        }
    }

    /// The conjunction of any number of formulas.
    pub fn and(&mut self, formulas: &[Term]) -> Term {
        self.junction(Operator::And, true, formulas)
    }

    /// The disjunction of any number of formulas.
    pub fn or(&mut self, formulas: &[Term]) -> Term {
        self.junction(Operator::Or, false, formulas)
    }

    /// `premise => conclusion`, as a disjunction.
    pub fn implies(&mut self, premise: Term, conclusion: Term) -> Term {
        let refuted = self.not(premise);
        self.or(&[refuted, conclusion])
    }

    /// The equivalence of two formulas.
    pub fn iff(&mut self, a: Term, b: Term) -> Term {
        match (self.as_boolean(a), self.as_boolean(b)) {
            (Some(true), _) => b,
            (Some(false), _) => self.not(b),
            (_, Some(true)) => a,
            (_, Some(false)) => self.not(a),
            _ if a == b && !self.may_be_undefined(a) => self.boolean(true),
            _ => self.intern(Operator::Iff, &[a, b]),
        }
    }

    /// The exclusive or of two formulas, as a negated equivalence.
    pub fn xor(&mut self, a: Term, b: Term) -> Term {
        let same = self.iff(a, b);
        self.not(same)
    }

    /// If-then-else over two formulas or two numbers.
    pub fn ite(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        match self.as_boolean(condition) {
            Some(true) => then,
            Some(false) => otherwise,
            None if then == otherwise && !self.may_be_undefined(condition) => then,
            None => self.intern(Operator::Ite, &[condition, then, otherwise]),
        }
    }

    /// The comparison `a relation b`.
    pub fn compare(&mut self, relation: Relation, a: Term, b: Term) -> Term {
        let sign = match (self.as_number(a), self.as_number(b)) {
            _ if a == b && !self.may_be_undefined(a) => Sign::Zero,
            (Some(a), Some(b)) if a < b => Sign::Negative,
            (Some(_), Some(_)) => Sign::Positive,
            _ => return self.intern(Operator::Compare(relation), &[a, b]),
        };
        self.boolean(relation.holds(sign))
    }

    /// The formula that says `body` for all values of `vars`.
    pub fn forall(&mut self, vars: &[Var], body: Term) -> Term {
        self.quantify(Operator::Forall, vars, body)
    }

    /// The formula that says `body` for some values of `vars`.
    pub fn exists(&mut self, vars: &[Var], body: Term) -> Term {
        self.quantify(Operator::Exists, vars, body)
    }

    fn quantify(&mut self, kind: fn(Box<[Var]>) -> Operator, vars: &[Var], body: Term) -> Term {
        if vars.is_empty() || self.as_boolean(body).is_some() {
            return body;
        }
        self.intern(kind(vars.into()), &[body])
    }

    fn junction(&mut self, operator: Operator, neutral: bool, formulas: &[Term]) -> Term {
        let mut kept = Operands::new();
        for &formula in formulas {
            match self.as_boolean(formula) {
                Some(value) if value == neutral => {}
                Some(_) => return formula,
                None => kept.push(formula),
            }
        }
        match kept[..] {
            [] => self.boolean(neutral),
            [only] => only,
            _ => self.intern(operator, &kept),
        }
    }
}
