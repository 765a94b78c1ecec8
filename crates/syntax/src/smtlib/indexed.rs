//! The forms that start with a reserved word or an index: `(as ...)` and `(_ ...)`, and the values
//! that only a model would print.

use boxwood_expr::{Domain, Relation, Sort, Term, Terms};
use boxwood_num::Rational;

use super::foreign::Theory;
use super::implicit::Symbol;
use super::lexer::{Kind, Token};
use super::scope::Meaning;
use super::term::{Head, Parser};
use super::typed::Typed;
use super::{builtin, root, sort};
use crate::error::{Result, fail};
use crate::{Position, literal};

/// z3's pseudo-Boolean constraints: the weight of the true operands, compared with a bound.
pub(super) struct Count {
    relation: Relation,
    bound: Rational,
    /// If there are none, each operand has the weight 1.
    pub(super) weights: Vec<Rational>,
}

impl Count {
    pub(super) fn apply(&self, terms: &mut Terms, operands: &[Term]) -> Term {
        let summands = operands.iter().enumerate().map(|(index, &operand)| {
            let weight = self.weights.get(index).cloned().unwrap_or_else(Rational::one);
            let (weight, zero) = (terms.number(weight), terms.number(0));
            terms.ite(operand, weight, zero)
        });
        let summands: Vec<Term> = summands.collect();
        let (total, bound) = (terms.add(&summands), terms.number(self.bound.clone()));
        terms.compare(self.relation, total, bound)
    }
}

impl Parser<'_, '_> {
    /// Reads a function that is written in brackets, after the `(`.
    pub(super) fn compound_head(&mut self) -> Result<(Head, Option<Domain>)> {
        let word = self.lexer.next()?;
        match self.lexer.text(word) {
            "_" => Ok((self.indexed_head()?, None)),
            "as" => {
                let name = self.lexer.expect_symbol()?;
                let domain = self.qualifier()?;
                Ok((self.head(name)?, Some(domain)))
            }
            _ => Err(self.lexer.unexpected(word, "a function after one `(`")),
        }
    }

    fn indexed_head(&mut self) -> Result<Head> {
        let name = self.lexer.expect_symbol()?;
        let (relation, is_weighted) = match self.lexer.name(name) {
            "divisible" => {
                let (divisor, token) = self.index()?;
                if !divisor.is_integer() || !divisor.is_positive() {
                    return Err(self.lexer.unexpected(token, "a positive integer"));
                }
                self.lexer.expect_close()?;
                return Ok(Head::Divisible(self.terms.number(divisor)));
            }
            "at-most" => (Relation::LessEqual, false),
            "at-least" => (Relation::GreaterEqual, false),
            "pble" => (Relation::LessEqual, true),
            "pbge" => (Relation::GreaterEqual, true),
            "pbeq" => (Relation::Equal, true),
            _ => return Err(self.unknown_indexed(name)),
        };
        let (bound, mut weights) = (self.index()?.0, Vec::new());
        while is_weighted && self.lexer.peek_byte()? != Some(b')') {
            weights.push(self.index()?.0);
        }
        self.lexer.expect_close()?;
        Ok(Head::Count(Box::new(Count { relation, bound, weights })))
    }

    fn index(&mut self) -> Result<(Rational, Token)> {
        let token = self.lexer.expect(Kind::Word, "a number as an index")?;
        Ok((literal::number(self.lexer.text(token), token.at)?, token))
    }

    fn unknown_indexed(&self, name: Token) -> crate::Error {
        match Theory::of_symbol(self.lexer.name(name)) {
            Some(theory) => theory.refuse(name.at),
            None => name.at.error(
                crate::ErrorKind::Unsupported,
                format!(
                    "the indexed name {} is not supported",
                    crate::hint::quote(self.lexer.name(name))
                ),
            ),
        }
    }

    /// Reads the rest of a constant such as `(_ real.pi)`.
    pub(super) fn indexed_constant(&mut self) -> Result<Typed> {
        let name = self.lexer.expect_symbol()?;
        let constant = builtin::constant(self.terms, self.lexer.name(name));
        let constant = constant.ok_or_else(|| self.unknown_indexed(name))?;
        self.lexer.expect_close().map(|_| constant)
    }

    /// Reads the rest of `(as name Sort)`.
    pub(super) fn qualified_constant(&mut self) -> Result<Typed> {
        let name = self.lexer.next()?;
        if !name.is_symbol() {
            return Err(self.lexer.unexpected(name, "a name"));
        }
        let domain = self.qualifier()?;
        let term = self.atom(name)?.fit(self.terms, domain, name.at)?;
        Ok(Typed::new(term, domain))
    }

    fn qualifier(&mut self) -> Result<Domain> {
        let (body, at) = sort::read(self.lexer, &self.env.sorts)?;
        let domain = body.domain(at)?;
        self.lexer.expect_close().map(|_| domain)
    }

    /// An element of a declared sort, by the name that a model gives it.
    pub(super) fn element(&mut self, token: Token) -> Option<Typed> {
        let (sort, number) = self.lexer.name(token).rsplit_once("!val!")?;
        let (domain, number) = (sort::declared(&self.env.sorts, sort)?, number.parse().ok()?);
        Some(Typed::new(self.env.definitions.element(self.terms, domain, number), domain))
    }

    /// Reads the rest of `(interval lower upper)`, which is some number between those.
    pub(super) fn interval(&mut self) -> Result<Typed> {
        let mut ends = [None; 2];
        for (end, infinity) in ends.iter_mut().zip(["(* (- 1) oo)", "oo"]) {
            let (first, scope) = (self.lexer.next()?, self.env.names.mark());
            // An infinity is read as a number, and then known by its text.
            if self.env.names.get("oo").is_none() {
                let unknown = self.terms.declare("oo", Sort::Real);
                let unknown = Typed::new(self.terms.variable(unknown), Sort::Real);
                self.env.names.bind("oo", Meaning::Term(unknown));
            }
            let term = self.inner_number(first)?;
            self.env.names.restore(scope);
            if self.terms.as_number(term).is_some() {
                *end = Some(term);
            } else if self.lexer.text_from(first) != infinity {
                fail!(
                    first.at,
                    Syntax,
                    "expected a number or `{infinity}` as this end of the interval"
                );
            }
        }
        self.lexer.expect_close()?;
        Ok(self.number_between(ends))
    }

    /// A decimal such as `1.414?`, which is some number that starts with those digits.
    pub(super) fn cut_decimal(&mut self, token: Token) -> Result<Typed> {
        let text = self.lexer.text(token);
        let digits = &text[..text.len() - 1];
        let places = digits.split_once('.').map_or("", |(_, places)| places);
        if places.is_empty() || !places.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(self.lexer.unexpected(token, "a decimal before `?`"));
        }
        let (near, unit) =
            (literal::number(digits, token.at)?, Rational::ratio(1, 10).pow(places.len() as u32));
        let ends = if digits.starts_with('-') {
            [&near - unit, near]
        } else {
            [near.clone(), near + unit]
        };
        let ends = ends.map(|end| Some(self.terms.number(end)));
        Ok(self.number_between(ends))
    }

    fn number_between(&mut self, ends: [Option<Term>; 2]) -> Typed {
        let var = self.terms.declare("interval", Sort::Real);
        let number = self.terms.variable(var);
        let sides = [Relation::GreaterEqual, Relation::LessEqual].into_iter().zip(ends);
        let bounds: Vec<Term> =
            sides.filter_map(|(side, end)| Some(self.terms.compare(side, number, end?))).collect();
        self.env.definitions.add(Symbol::Constant(var), self.terms.and(&bounds));
        Typed::new(number, Sort::Real)
    }

    /// Reads the rest of `(root-obj polynomial index)`.
    pub(super) fn root_object(&mut self, at: Position) -> Result<Typed> {
        let (var, scope) = (self.terms.declare("x", Sort::Real), self.env.names.mark());
        let x = self.terms.variable(var);
        self.env.names.bind("x", Meaning::Term(Typed::new(x, Sort::Real)));
        let first = self.lexer.next()?;
        let polynomial = self.inner_number(first)?;
        self.env.names.restore(scope);
        if self.lexer.peek_byte()? == Some(b')') {
            fail!(at, Sort, "`root-obj` takes a polynomial and the number of a root");
        }
        let index = self.count(0, "the number of a root")?;
        self.lexer.expect_close()?;
        let root = root::root(self.terms, &mut self.env.definitions, (polynomial, x), index, at)?;
        Ok(Typed::new(root, Sort::Real))
    }
}
