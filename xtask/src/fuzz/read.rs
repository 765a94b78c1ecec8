//! Reads terms: those that the solver prints, and those in the generators' tables.

use super::oracle::OPERATORS;
use super::script::{CONNECTIVES, RELATIONS, Term, constants};
use crate::smtlib::tokens;

pub(super) enum Tree<'a> {
    Word(&'a str),
    List(Vec<Tree<'a>>),
}

impl<'a> Tree<'a> {
    /// The expressions of a text whose parentheses match, as one list.
    pub(super) fn read(text: &'a str) -> Option<Self> {
        let mut open = vec![Vec::new()];
        for token in tokens(text) {
            match &text[token] {
                "(" => open.push(Vec::new()),
                ")" => {
                    let list = Self::List(open.pop()?);
                    open.last_mut()?.push(list);
                }
                word => open.last_mut()?.push(Self::Word(word)),
            }
        }
        open.pop().filter(|_| open.is_empty()).map(Self::List)
    }

    pub(super) fn items(&self) -> &[Self] {
        if let Self::List(items) = self { items } else { &[] }
    }

    /// `None` if it has a quantifier, or a name that the oracle does not know.
    pub(super) fn term(&self) -> Option<Term> {
        self.term_under(&[])
    }

    fn term_under(&self, bindings: &[(&'a str, Term)]) -> Option<Term> {
        let operator = |word: &str| {
            OPERATORS.iter().chain(&CONNECTIVES).chain(&RELATIONS).copied().find(|o| *o == word)
        };
        match (self, self.items()) {
            (Self::Word(word), _) => {
                let bound = bindings.iter().rfind(|binding| binding.0 == *word);
                (bound.map(|binding| binding.1.clone()))
                    .or_else(|| constants().find(|name| name == word).map(Term::Variable))
                    .or_else(|| operator(word).map(|name| Term::Apply(name, Vec::new())))
                    .or_else(|| word.parse().ok().map(Term::Number))
            }
            (_, [Self::Word("let"), pairs, body]) => {
                let mut inner = bindings.to_vec();
                for pair in pairs.items() {
                    let [Self::Word(name), value] = pair.items() else { return None };
                    inner.push((name, value.term_under(bindings)?));
                }
                body.term_under(&inner)
            }
            (_, [Self::Word(word), operands @ ..]) => {
                let operands = operands.iter().map(|operand| operand.term_under(bindings));
                Some(Term::Apply(operator(word)?, operands.collect::<Option<_>>()?))
            }
            _ => None,
        }
    }
}

/// The first term of a text.
pub(super) fn term(text: &str) -> Option<Term> {
    Tree::read(text)?.items().first()?.term()
}
