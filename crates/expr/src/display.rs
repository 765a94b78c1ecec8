//! Terms in the usual infix notation, for people to read.
//!
//! A long subterm that occurs twice is written once, after the rest, so the text grows in
//! proportion to the shared term. Nothing here recurses.

use std::fmt;

use boxwood_num::Relation;
use rustc_hash::FxHashMap;

use crate::{BinaryFunction, Term, Terms, View};

/// A repeated subterm gets a name if it would be written with more nodes than this.
const LONGEST_REPEATED: usize = 40;

/// How tightly the top of a term binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Binder,
    Iff,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Power,
    Atom,
}

enum Piece<'a> {
    Text(&'a str),
    Owned(String),
    /// A term, in parentheses if it binds less tightly than this.
    Operand(Term, Precedence),
}

impl Terms {
    /// The term in infix notation, such as `x^2 - 3*y <= sin(x)`. The text is not meant to be parsed.
    pub fn display(&self, term: Term) -> impl fmt::Display + '_ {
        Infix { terms: self, root: term }
    }
}

struct Infix<'a> {
    terms: &'a Terms,
    root: Term,
}

impl fmt::Display for Infix<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let named = self.long_repeats();
        self.write(self.root, &named, f)?;
        for (index, &term) in named.iter().enumerate() {
            write!(f, "{} #{} = ", if index == 0 { ", where" } else { ";" }, index + 1)?;
            self.write(term, &named, f)?;
        }
        Ok(())
    }
}

impl<'a> Infix<'a> {
    /// The subterms to name, in order.
    fn long_repeats(&self) -> Vec<Term> {
        let order = self.terms.reachable(&[self.root]);
        let (mut uses, mut sizes) = (FxHashMap::<Term, usize>::default(), FxHashMap::default());
        for &child in order.iter().flat_map(|&term| self.terms.children(term)) {
            *uses.entry(child).or_default() += 1;
        }
        let mut named = Vec::new();
        for term in order {
            let below: usize = self.terms.children(term).iter().map(|child| sizes[child]).sum();
            let is_named = below >= LONGEST_REPEATED && uses.get(&term) > Some(&1);
            named.extend(is_named.then_some(term));
            sizes.insert(term, if is_named { 1 } else { below + 1 });
        }
        named
    }

    fn write(&self, top: Term, named: &[Term], f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut pending = vec![Piece::Operand(top, Precedence::Binder)];
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(text) => f.write_str(text)?,
                Piece::Owned(text) => f.write_str(&text)?,
                Piece::Operand(term, least) => match named.binary_search(&term) {
                    Ok(index) if term != top => write!(f, "#{}", index + 1)?,
                    _ => {
                        let (precedence, pieces) = self.layout(term, named);
                        if precedence < least {
                            f.write_str("(")?;
                            pending.push(Piece::Text(")"));
                        }
                        pending.extend(pieces.into_iter().rev());
                    }
                },
            }
        }
        Ok(())
    }

    fn layout(&self, term: Term, named: &[Term]) -> (Precedence, Vec<Piece<'a>>) {
        use Piece::{Operand, Owned, Text};
        use Precedence::*;
        let (terms, children) = (self.terms, self.terms.children(term));
        let joined = |separator, least| {
            let pairs = children.iter().flat_map(|&child| [Text(separator), Operand(child, least)]);
            pairs.skip(1).collect::<Vec<_>>()
        };
        let call = |name| {
            let pieces = [name, Text("(")].into_iter().chain(joined(", ", Binder));
            (Atom, pieces.chain([Text(")")]).collect())
        };
        let lower_case = |name: &dyn fmt::Debug| Owned(format!("{name:?}").to_lowercase());
        match terms.view(term) {
            View::Boolean(value) => (Atom, vec![Owned(value.to_string())]),
            View::Number(value) => {
                let is_plain = value.is_integer() && !value.is_negative();
                (if is_plain { Atom } else { Product }, vec![Owned(value.to_string())])
            }
            View::Pi => (Atom, vec![Text("pi")]),
            View::Variable(var) => (Atom, vec![Text(terms.name(var))]),
            View::Not(operand) => (Comparison, vec![Text("not "), Operand(operand, Atom)]),
            View::And(_) => (And, joined(" and ", And)),
            View::Or(_) => (Or, joined(" or ", Or)),
            View::Iff(..) => (Iff, joined(" <=> ", Or)),
            View::Ite(..) => call(Text("ite")),
            View::Compare(relation, ..) => (Comparison, joined(symbol(relation), Sum)),
            View::Add(summands) => {
                let mut pieces = vec![Operand(summands[0], Sum)];
                for &summand in &summands[1..] {
                    pieces.extend(match terms.view(summand) {
                        View::Neg(inner) if named.binary_search(&summand).is_err() => {
                            [Text(" - "), Operand(inner, Product)]
                        }
                        View::Number(value) if value.is_negative() => {
                            [Text(" - "), Owned(value.abs().to_string())]
                        }
                        _ => [Text(" + "), Operand(summand, Sum)],
                    });
                }
                (Sum, pieces)
            }
            View::Mul(_) => (Product, joined("*", Product)),
            View::Neg(operand) => (Product, vec![Text("-"), Operand(operand, Product)]),
            View::Div(a, b) => (Product, vec![Operand(a, Product), Text("/"), Operand(b, Power)]),
            View::Power(base, n) => (Power, vec![Operand(base, Atom), Owned(format!("^{n}"))]),
            View::Binary(BinaryFunction::Pow, ..) => (Power, joined("^", Atom)),
            View::Unary(function, _) => call(lower_case(&function)),
            View::Binary(function, ..) => call(lower_case(&function)),
            View::Apply(function, _) => call(Text(terms.signature(function).name())),
            view @ (View::Forall(vars, body) | View::Exists(vars, body)) => {
                let word = if matches!(view, View::Forall(..)) { "forall" } else { "exists" };
                let names: Vec<&str> = vars.iter().map(|&var| terms.name(var)).collect();
                let prefix = format!("{word} {}: ", names.join(", "));
                (Binder, vec![Owned(prefix), Operand(body, Binder)])
            }
        }
    }
}

fn symbol(relation: Relation) -> &'static str {
    match relation {
        Relation::Less => " < ",
        Relation::LessEqual => " <= ",
        Relation::Equal => " = ",
        Relation::NotEqual => " != ",
        Relation::GreaterEqual => " >= ",
        Relation::Greater => " > ",
    }
}
