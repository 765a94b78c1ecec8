//! Turns a nonzero polynomial into a chain of steps.
//!
//! The outermost operation is decided first and runs last, so steps are collected backwards. Of the
//! two parts of a split, the larger is handled by the loop and the smaller by recursion.

use boxwood_poly::{Polynomial, Var};

use crate::group::{Group, Term};
use crate::narrowest::Narrowest;
use crate::scheme::Step;

/// The steps that sum the terms one by one.
pub(crate) fn expanded(polynomial: &Polynomial) -> Vec<Step> {
    let mut builder = Builder::new(polynomial, None);
    for term in (1..builder.terms.len()).rev() {
        builder.addend(vec![term], 0, None);
    }
    builder.monomial(0, builder.backwards.len());
    builder.finish()
}

/// The steps that factor out what `narrowest` picks, or else the most frequent variable.
pub(crate) fn factored(polynomial: &Polynomial, narrowest: Option<Narrowest>) -> Vec<Step> {
    let mut builder = Builder::new(polynomial, narrowest);
    builder.chain((0..builder.terms.len()).collect(), 0, None);
    builder.finish()
}

struct Builder<'a> {
    polynomial: &'a Polynomial,
    narrowest: Option<Narrowest<'a>>,
    terms: Vec<Term>,
    backwards: Vec<Step>,
}

impl<'a> Builder<'a> {
    fn new(polynomial: &'a Polynomial, narrowest: Option<Narrowest<'a>>) -> Self {
        let terms: Vec<_> = polynomial.terms().iter().map(|(m, _)| Term::new(m.powers())).collect();
        Self { polynomial, narrowest, backwards: Vec::with_capacity(3 * terms.len()), terms }
    }

    fn finish(mut self) -> Vec<Step> {
        self.backwards.reverse();
        self.backwards
    }

    /// Emits the sum of `members`, factoring out `first` before any other variable.
    fn chain(&mut self, mut members: Vec<usize>, depth: u32, mut first: Option<Var>) {
        let start = self.backwards.len();
        if members.len() > 1 {
            let mut group = Group::new(members, depth, &mut self.terms);
            while group.size() > 1 {
                let column = match first.take() {
                    Some(var) => group.column_of(var),
                    None => self.choose(&mut group),
                };
                self.split(&mut group, column, depth);
            }
            let last = group.members(&self.terms);
            members = group.detach(last, &mut self.terms);
        }
        self.monomial(members[0], start);
    }

    fn choose(&mut self, group: &mut Group) -> usize {
        let frequent = group.most_frequent();
        let has_choice = group.columns[frequent].count > 1 && group.columns.len() > 1;
        let narrowest = self.narrowest.as_mut().filter(|_| has_choice);
        narrowest.and_then(|search| search.choose(group, &self.terms)).unwrap_or(frequent)
    }

    /// Emits all of `x^e * dependent + independent` but the larger part, which stays in `group`.
    fn split(&mut self, group: &mut Group, column: usize, depth: u32) {
        let var = group.columns[column].var;
        if 2 * group.columns[column].count < group.size() {
            let dependent = group.take_dependent(column, &mut self.terms);
            self.addend(dependent, depth + 1, Some(var));
        } else {
            let independent = group.take_independent(column, &mut self.terms);
            self.addend(independent, depth + 1, None);
            self.backwards.push(Step::Power(var, group.extract(column, &self.terms)));
        }
    }

    /// Emits the addition of the sum of `members`.
    fn addend(&mut self, members: Vec<usize>, depth: u32, first: Option<Var>) {
        match *members {
            [] => {}
            [term] if self.terms[term].powers.is_empty() => {
                self.backwards.push(Step::Constant(term))
            }
            _ => {
                let start = self.backwards.len();
                self.chain(members, depth, first);
                self.backwards.push(Step::Nested(self.backwards.len() - start));
            }
        }
    }

    /// Emits the term that opens the chain collected from `start` on. A coefficient 1 is left out if
    /// a factor follows.
    fn monomial(&mut self, term: usize, start: usize) {
        let powers = self.terms[term].powers.iter().rev();
        self.backwards.extend(powers.map(|&(var, exponent)| Step::Power(var, exponent)));
        let factor_follows = matches!(self.backwards[start..].last(), Some(Step::Power(..)));
        if !(factor_follows && self.polynomial.terms()[term].1.is_one()) {
            self.backwards.push(Step::Constant(term));
        }
    }
}
