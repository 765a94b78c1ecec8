//! What a lemma's hypotheses say about formulas, as proof terms: of `~ ~ F` if `F` is true, and of `~ F`
//! if it is false.

use std::collections::HashMap;

use boxwood_expr::{Term, Terms, View};

use super::terms::relation_name;

#[derive(Default)]
pub(super) struct Truths {
    proofs: HashMap<(Term, bool), String>,
    /// A proof of `False`, once a formula is both true and false.
    pub(super) clash: Option<String>,
}

impl Truths {
    pub(super) fn get(&self, terms: &Terms, formula: Term, value: bool) -> Option<String> {
        match terms.view(formula) {
            View::Boolean(true) => value.then(|| "(yes I)".into()),
            View::Boolean(false) => (!value).then(|| "(fun h : False => h)".into()),
            View::Not(inner) if value => Some(format!("(yes {})", self.get(terms, inner, false)?)),
            View::Not(inner) => self.get(terms, inner, true),
            _ => self.proofs.get(&(formula, value)).cloned(),
        }
    }

    pub(super) fn suppose(&mut self, terms: &mut Terms, formula: Term, value: bool, proof: String) {
        if let Some(contrary) = self.get(terms, formula, !value) {
            let (holds, fails) = if value { (&proof, &contrary) } else { (&contrary, &proof) };
            self.clash.get_or_insert_with(|| format!("({holds} {fails})"));
        }
        match terms.view(formula) {
            View::Not(inner) if value => {
                let fails = format!("(fun h => {proof} (fun n => n h))");
                return self.suppose(terms, inner, false, fails);
            }
            View::Not(inner) => return self.suppose(terms, inner, true, proof),
            View::Compare(relation, ..) => {
                let rule = if value { "excluded" } else { "other" };
                let opposite = format!("({rule} not_{} {proof})", relation_name(relation));
                self.proofs.insert((terms.not(formula), !value), opposite);
            }
            _ => {}
        }
        self.proofs.insert((formula, value), proof);
    }

    /// Adds the value of a formula that follows from those of its operands.
    pub(super) fn apply_connective(&mut self, terms: &mut Terms, mut formula: Term) {
        if let View::Not(inner) = terms.view(formula) {
            formula = inner;
        }
        for value in [true, false] {
            if let Some(proof) = self.by_table(terms, formula, value) {
                self.suppose(terms, formula, value, proof);
            }
        }
    }

    fn by_table(&self, terms: &Terms, formula: Term, value: bool) -> Option<String> {
        let get = |operand, value| self.get(terms, operand, value);
        let letter = |value| if value { 't' } else { 'f' };
        let rule = |name: String, a: Option<String>, b: Option<String>| {
            Some(format!("({name} {} {})", a?, b?))
        };
        match terms.view(formula) {
            view @ (View::And(operands) | View::Or(operands)) => {
                let is_and = matches!(view, View::And(_));
                let name = if is_and { "and" } else { "or" };
                let last = operands.len() - 1;
                if is_and == value {
                    let mut proof = String::new();
                    for &operand in &operands[..last] {
                        proof +=
                            &format!("({name}_{0}{0} {1} ", letter(value), get(operand, value)?);
                    }
                    return Some(proof + &get(operands[last], value)? + &")".repeat(last));
                }
                let (place, proof) =
                    (0..=last).find_map(|i| Some((i, get(operands[i], value)?)))?;
                let proof = if place == last { proof } else { format!("({name}_l {proof})") };
                Some(format!("({name}_r ").repeat(place) + &proof + &")".repeat(place))
            }
            View::Iff(a, b) => [true, false].into_iter().find_map(|first| {
                let name = format!("iff_{}{}", letter(first), letter(first == value));
                rule(name, get(a, first), get(b, first == value))
            }),
            View::Ite(condition, a, b) => {
                let name = |side| format!("{side}_{}", letter(value));
                rule(name("then"), get(condition, true), get(a, value))
                    .or_else(|| rule(name("else"), get(condition, false), get(b, value)))
                    .or_else(|| rule(name("both"), get(a, value), get(b, value)))
            }
            _ => None,
        }
    }
}
