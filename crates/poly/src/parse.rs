//! Reading a polynomial from text, by recursive descent.

use std::fmt;

use boxwood_budget::Budget;
use boxwood_num::Rational;

use crate::{Polynomial, Var};

/// Brackets may be nested this deep.
const MAX_DEPTH: usize = 200;
/// Work for multiplying out: about a second.
const MAX_WORK: u64 = 100_000_000;

/// Why a text is not a polynomial.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError {
    position: usize,
    problem: &'static str,
}

impl ParseError {
    /// Where the text goes wrong, in bytes from its start.
    pub fn position(&self) -> usize {
        self.position
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at byte {}", self.problem, self.position)
    }
}

impl std::error::Error for ParseError {}

impl Polynomial {
    /// Reads a polynomial in which `names[i]` stands for the variable with index `i`.
    ///
    /// The text may have whole and decimal numbers, brackets, `+`, `-`, `*`, division by a constant,
    /// and `^` with a whole exponent. A name is made of letters, digits and `_`.
    ///
    /// ```
    /// use boxwood_poly::Polynomial;
    ///
    /// let read = |text| Polynomial::parse(text, &["x", "y"]);
    /// assert_eq!(read("(x - y/2)^2")?, read("x^2 - x*y + 0.25*y^2")?);
    /// assert_eq!(read("x + z").unwrap_err().to_string(), "unknown name at byte 4");
    /// # Ok::<(), boxwood_poly::ParseError>(())
    /// ```
    ///
    /// # Errors
    /// If the text is anything else, has brackets more than 200 deep, or would take more than about
    /// a second to multiply out.
    pub fn parse(text: &str, names: &[&str]) -> Result<Self, ParseError> {
        let budget = Budget::unlimited().with_work(MAX_WORK);
        let mut parser = Parser { text, rest: text.trim_start(), names, budget };
        let polynomial = parser.sum(0)?;
        if parser.rest.is_empty() {
            Ok(polynomial)
        } else {
            Err(parser.error("expected an operator"))
        }
    }
}

struct Parser<'a> {
    text: &'a str,
    /// What is still to be read. It starts with no space.
    rest: &'a str,
    names: &'a [&'a str],
    budget: Budget,
}

impl<'a> Parser<'a> {
    fn error(&self, problem: &'static str) -> ParseError {
        ParseError { position: self.text.len() - self.rest.len(), problem }
    }

    fn take(&mut self, symbol: char) -> bool {
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    fn word(&mut self) -> &'a str {
        let end = self.rest.find(|c: char| !c.is_alphanumeric() && c != '_' && c != '.');
        let (word, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = rest.trim_start();
        word
    }

    fn sum(&mut self, depth: usize) -> Result<Polynomial, ParseError> {
        let mut terms = self.product(depth)?.into_terms();
        // A minus is left for the factor that it negates.
        while self.take('+') || self.rest.starts_with('-') {
            terms.extend(self.product(depth)?.into_terms());
        }
        Ok(Polynomial::from_terms(terms))
    }

    fn product(&mut self, depth: usize) -> Result<Polynomial, ParseError> {
        let mut product = self.power(depth)?;
        loop {
            let too_large = self.error("the product is too large");
            let factor = if self.take('*') {
                self.power(depth)?
            } else if self.take('/') {
                let error = self.error("expected a constant divisor other than zero");
                let divisor = self.power(depth)?.as_constant().filter(|c| !c.is_zero());
                Polynomial::constant(divisor.ok_or(error)?.recip())
            } else {
                return Ok(product);
            };
            product = product.try_mul(&factor, &self.budget).or(Err(too_large))?;
        }
    }

    fn power(&mut self, depth: usize) -> Result<Polynomial, ParseError> {
        let is_negated = std::iter::from_fn(|| self.take('-').then_some(())).count() % 2 == 1;
        let mut power = self.operand(depth)?;
        if self.take('^') {
            let errors = ["expected a whole exponent", "the power is too large"];
            let [not_whole, too_large] = errors.map(|problem| self.error(problem));
            let exponent = self.word().parse().or(Err(not_whole))?;
            power = power.try_pow(exponent, &self.budget).or(Err(too_large))?;
        }
        Ok(if is_negated { -power } else { power })
    }

    fn operand(&mut self, depth: usize) -> Result<Polynomial, ParseError> {
        if depth > MAX_DEPTH {
            return Err(self.error("the brackets are nested too deep"));
        } else if self.take('(') {
            let inner = self.sum(depth + 1)?;
            return if self.take(')') { Ok(inner) } else { Err(self.error("expected `)`")) };
        }
        let start = self.error("expected a number, a name or `(`");
        let word = self.word();
        if word.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            let index = self.names.iter().position(|name| *name == word);
            let unknown = ParseError { problem: "unknown name", ..start };
            return index.map(|index| Polynomial::var(Var::new(index))).ok_or(unknown);
        }
        let is_decimal = word.chars().all(|c| c.is_ascii_digit() || c == '.');
        word.parse::<Rational>().ok().filter(|_| is_decimal).map(Polynomial::constant).ok_or(start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn precedence_is_the_usual_one_and_errors_have_their_place() {
        let at_two = |text| Polynomial::parse(text, &["x"]).map(|p| p.evaluate(|_| 2.into()));
        for (text, value) in
            [("-x^2", -4), ("8/-2*x", -8), (" 1 - x - -3 ", 2), ("1.5*(x+2)^2", 24)]
        {
            assert_eq!(at_two(text), Ok(value.into()), "{text}");
        }
        let deep = "(".repeat(100_000);
        let errors = [("", 0), ("2 x", 2), ("1/x", 2), ("x^-1", 2), ("(x", 2), ("x^2^3", 3)];
        for (text, position) in errors.into_iter().chain([("(x+1)^4000000000", 6), (&deep, 201)]) {
            assert_eq!(at_two(text).map_err(|error| error.position()), Err(position));
        }
    }
}
