//! Terms and polynomials in Coq's notation. An integer variable is written as a real one, which only
//! makes the theorem stronger.

use std::collections::{BTreeSet, HashMap, HashSet};

use boxwood_expr::{BinaryFunction, Sort, Term, Terms, UnaryFunction, Var, View};
use boxwood_num::Relation;
use num_rational::BigRational;

use super::{MAX_BYTES, Result, Writer, refuse};
use crate::Fault;
use crate::algebra::Polynomial;
use crate::limits::MAX_EXPONENT;
use crate::table::{BINARY, UNARY};

#[derive(Default)]
pub(super) struct Printer {
    spelled: HashMap<Term, String>,
    bytes: usize,
    variables: BTreeSet<Var>,
    /// The formulas that have a definition, with their numbers.
    names: HashMap<Term, usize>,
    pub(super) definitions: String,
    /// The atoms that are signs of polynomials, by their numbers, once they are defined.
    pub(super) signs: HashSet<u64>,
}

impl Printer {
    /// The variables with their types, and without.
    pub(super) fn binders(&self, terms: &Terms) -> [String; 2] {
        let [mut typed, mut plain] = [String::new(), String::new()];
        for &variable in &self.variables {
            let name = identifier(terms, variable);
            let kind = if terms.sort(variable) == Sort::Bool { "Prop" } else { "R" };
            typed += &format!(" ({name} : {kind})");
            plain += &format!(" {name}");
        }
        [typed, plain]
    }
}

/// The letters and digits of the name, then `_` and a number, as no other name in the script ends.
fn identifier(terms: &Terms, variable: Var) -> String {
    let kept: String = terms.name(variable).chars().filter(char::is_ascii_alphanumeric).collect();
    let start = if kept.starts_with(|c: char| c.is_ascii_alphabetic()) { "" } else { "v" };
    format!("{start}{kept}_{}", variable.index())
}

pub(super) fn relation_name(relation: Relation) -> &'static str {
    match relation {
        Relation::Less => "lt",
        Relation::LessEqual => "le",
        Relation::Equal => "eq",
        Relation::NotEqual => "ne",
        Relation::GreaterEqual => "ge",
        Relation::Greater => "gt",
    }
}

fn number(value: &BigRational) -> String {
    match value.is_integer() {
        true => format!("({})", value.numer()),
        false => format!("({} / {})", value.numer(), value.denom()),
    }
}

/// The connective of `view` on these operands, if it is one.
fn connective(view: View<'_>, parts: &[&str]) -> Option<String> {
    Some(match (view, parts) {
        (View::Not(_), [a]) => format!("(~ {a})"),
        (View::And(_), _) => format!("({})", parts.join(" /\\ ")),
        (View::Or(_), _) => format!("({})", parts.join(" \\/ ")),
        (View::Iff(..), [a, b]) => format!("({a} <-> {b})"),
        (View::Ite(..), [c, a, b]) => format!("(({c} -> {a}) /\\ (~ {c} -> {b}))"),
        _ => return None,
    })
}

impl Writer<'_> {
    /// The term in full.
    pub(super) fn spelled(&mut self, root: Term) -> Result<String> {
        let is_new = |term| !self.printer.spelled.contains_key(&term);
        for term in self.table.terms.reachable_through(&[root], is_new) {
            if !self.printer.spelled.contains_key(&term) {
                let children = self.table.terms.children(term).iter();
                let length: usize = children.map(|child| self.printer.spelled[child].len()).sum();
                self.printer.bytes += length;
                if self.printer.bytes > MAX_BYTES {
                    return Err(Fault::Limit("bytes").into());
                }
                self.budget.spend(20 + length as u64 / 8)?;
                let text = self.spell(term)?;
                self.printer.variables.extend(self.table.terms.as_variable(term));
                self.printer.spelled.insert(term, text);
            }
        }
        Ok(self.printer.spelled[&root].clone())
    }

    /// A term whose operands have been spelled.
    fn spell(&self, term: Term) -> Result<String> {
        let terms = &self.table.terms;
        let parts: Vec<&str> =
            terms.children(term).iter().map(|child| &self.printer.spelled[child][..]).collect();
        if terms.has_uninterpreted(term) {
            return refuse("an uninterpreted function or sort");
        }
        let view = terms.view(term);
        if let Some(text) = connective(view, &parts).filter(|_| terms.sort_of(term) == Sort::Bool) {
            return Ok(text);
        }
        Ok(match view {
            View::Boolean(value) => if value { "True" } else { "False" }.into(),
            View::Number(value) => number(&value.into()),
            View::Variable(variable) => identifier(terms, variable),
            View::Compare(Relation::NotEqual, ..) => format!("({})", parts.join(" <> ")),
            View::Compare(relation, ..) => format!("({})", parts.join(&format!(" {relation} "))),
            View::Add(_) => format!("({})", parts.join(" + ")),
            View::Mul(_) => format!("({})", parts.join(" * ")),
            View::Neg(_) => format!("(- {})", parts[0]),
            View::Power(_, exponent) if exponent <= MAX_EXPONENT => {
                format!("({} ^ {exponent})", parts[0])
            }
            View::Unary(UnaryFunction::Abs, _) => format!("(Rabs {})", parts[0]),
            View::Binary(BinaryFunction::Min, ..) => format!("(Rmin {})", parts.join(" ")),
            View::Binary(BinaryFunction::Max, ..) => format!("(Rmax {})", parts.join(" ")),
            View::Ite(condition, ..) => {
                format!("(if {} then {} else {})", self.decision(condition)?, parts[1], parts[2])
            }
            View::Unary(function, _) => return refuse_function(&UNARY, function),
            View::Binary(function, ..) => return refuse_function(&BINARY, function),
            View::Div(..) => return refuse("a division by a term that is not a number"),
            View::Forall(..) | View::Exists(..) => return refuse("a quantifier"),
            View::Pi => return refuse("the number pi"),
            _ => return refuse("a power this high"),
        })
    }

    /// The test of a comparison that has been spelled.
    pub(super) fn decision(&self, condition: Term) -> Result<String> {
        let View::Compare(relation, a, b) = self.table.terms.view(condition) else {
            return refuse("a numeric `ite` whose condition is not a comparison");
        };
        let [a, b] = [a, b].map(|side| &self.printer.spelled[&side]);
        Ok(match relation {
            Relation::Equal => format!("(Req_EM_T {a} {b})"),
            _ => format!("(R{}_dec {a} {b})", relation_name(relation)),
        })
    }

    /// A short name for a formula, which is defined if it is new.
    pub(super) fn named(&mut self, root: Term) -> Result<String> {
        let is_connective = |terms: &Terms, term| {
            terms.children(term).first().is_some_and(|&first| terms.sort_of(first) == Sort::Bool)
        };
        let (terms, names) = (&self.table.terms, &self.printer.names);
        let enters = |term| is_connective(terms, term) && !names.contains_key(&term);
        for term in terms.reachable_through(&[root], enters) {
            if self.printer.names.contains_key(&term) {
                continue;
            }
            let (terms, names) = (&self.table.terms, &self.printer.names);
            let name = |child| Some(format!("formula{}", names.get(child)?));
            let parts: Vec<_> = terms.children(term).iter().filter_map(name).collect();
            let parts: Vec<_> = parts.iter().map(String::as_str).collect();
            let text = match connective(terms.view(term), &parts) {
                Some(text) => text,
                None => self.spelled(term)?,
            };
            let index = self.printer.names.len();
            self.printer.definitions += &format!("Definition formula{index} : Prop := {text}.\n");
            self.printer.names.insert(term, index);
        }
        Ok(format!("formula{}", self.printer.names[&root]))
    }

    pub(super) fn polynomial(&mut self, polynomial: &Polynomial) -> Result<String> {
        self.budget.spend(polynomial.weight())?;
        let mut summands = Vec::new();
        for (monomial, coefficient) in &polynomial.0 {
            let mut product = number(coefficient);
            for (&term, &exponent) in monomial {
                product += &format!(" * {}", self.spelled(term)?);
                if exponent > 1 {
                    product += &format!(" ^ {exponent}");
                }
            }
            summands.push(product);
        }
        Ok(if summands.is_empty() { "0".into() } else { format!("({})", summands.join(" + ")) })
    }
}

fn refuse_function<F: PartialEq>(names: &[(&str, F)], function: F) -> Result<String> {
    let name = names.iter().find(|entry| entry.1 == function).map_or("", |entry| entry.0);
    refuse(&format!("the function `{name}`"))
}
