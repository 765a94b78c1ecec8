//! A set of terms from which variables are being factored out.
//!
//! No operation visits the terms that it leaves alone. Dividing by `x^e` only raises an offset, and
//! the counts of occurrences sit in a heap that is corrected lazily. A term is rewritten when it
//! moves to a group of at most half the size, hence a logarithmic number of times.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use boxwood_poly::Var;
use smallvec::SmallVec;

/// A term of the polynomial, known by its index.
pub(crate) struct Term {
    /// The monomial when the term entered its group.
    pub(crate) powers: SmallVec<[(Var, u32); 4]>,
    /// The nesting depth of that group. Groups alive at the same time differ in depth.
    depth: Option<u32>,
}

impl Term {
    pub(crate) fn new(powers: &[(Var, u32)]) -> Self {
        Self { powers: powers.into(), depth: None }
    }
}

/// The occurrences of one variable.
pub(crate) struct Column {
    pub(crate) var: Var,
    /// The members that still contain it.
    pub(crate) count: usize,
    /// The exponent factored out so far.
    extracted: u32,
    /// Its part of [`Group::occurrences`] with exponents above `extracted`.
    remaining: std::ops::Range<usize>,
    /// The members without it, once they have been asked for.
    lacking: Option<Vec<usize>>,
}

/// Lists of terms may still name some that have left; [`Term::depth`] tells.
pub(crate) struct Group {
    depth: Option<u32>,
    members: Vec<usize>,
    size: usize,
    /// In ascending order of variable.
    pub(crate) columns: Vec<Column>,
    /// Variable, exponent and term, in ascending order.
    occurrences: Vec<(Var, u32, usize)>,
    /// Every column, with a count that may be too high.
    by_count: BinaryHeap<(usize, Reverse<usize>)>,
}

impl Group {
    pub(crate) fn new(members: Vec<usize>, depth: u32, terms: &mut [Term]) -> Self {
        let mut occurrences = Vec::with_capacity(2 * members.len());
        for &term in &members {
            terms[term].depth = Some(depth);
            occurrences
                .extend(terms[term].powers.iter().map(|&(var, exponent)| (var, exponent, term)));
        }
        occurrences.sort_unstable();
        let mut end = 0;
        let column = |run: &[(Var, u32, usize)]| {
            end += run.len();
            let remaining = end - run.len()..end;
            Column { var: run[0].0, count: run.len(), extracted: 0, remaining, lacking: None }
        };
        let columns: Vec<_> = occurrences.chunk_by(|a, b| a.0 == b.0).map(column).collect();
        let by_count = columns.iter().enumerate().map(|(i, c)| (c.count, Reverse(i))).collect();
        Self { depth: Some(depth), size: members.len(), members, columns, occurrences, by_count }
    }

    pub(crate) fn size(&self) -> usize {
        self.size
    }

    /// The members. Takes time in proportion to their number, amortised.
    pub(crate) fn members(&mut self, terms: &[Term]) -> Vec<usize> {
        self.members.retain(|&term| terms[term].depth == self.depth);
        self.members.clone()
    }

    pub(crate) fn column_of(&self, var: Var) -> usize {
        self.columns.partition_point(|column| column.var < var)
    }

    /// What is left of a member's monomial, as columns and exponents.
    pub(crate) fn powers(&self, term: &Term) -> SmallVec<[(usize, u32); 4]> {
        let left = |&(var, exponent): &(Var, u32)| {
            let column = self.column_of(var);
            (column, exponent.saturating_sub(self.columns[column].extracted))
        };
        term.powers.iter().map(left).filter(|power| power.1 > 0).collect()
    }

    /// The first column with the highest count.
    pub(crate) fn most_frequent(&mut self) -> usize {
        loop {
            let mut top = self.by_count.peek_mut().expect("distinct monomials have a variable");
            let (recorded, Reverse(column)) = *top;
            if recorded == self.columns[column].count {
                return column;
            }
            top.0 = self.columns[column].count;
        }
    }

    /// Removes and returns the members that contain the column's variable.
    pub(crate) fn take_dependent(&mut self, column: usize, terms: &mut [Term]) -> Vec<usize> {
        let occurrences = &self.occurrences[self.columns[column].remaining.clone()];
        self.detach(occurrences.iter().map(|occurrence| occurrence.2).collect(), terms)
    }

    /// Removes and returns the members that do not contain the column's variable.
    pub(crate) fn take_independent(&mut self, column: usize, terms: &mut [Term]) -> Vec<usize> {
        let Column { var, extracted, .. } = self.columns[column];
        let lacking = self.columns[column].lacking.take().unwrap_or_else(|| {
            let mut members = self.members(terms);
            members
                .retain(|&term| terms[term].powers.iter().all(|p| p.0 != var || p.1 <= extracted));
            members
        });
        self.detach(lacking, terms)
    }

    /// Removes those of `leaving` that are members, and brings their monomials up to date.
    pub(crate) fn detach(&mut self, mut leaving: Vec<usize>, terms: &mut [Term]) -> Vec<usize> {
        leaving.retain(|&term| terms[term].depth == self.depth);
        for &term in &leaving {
            let powers = self.powers(&terms[term]);
            powers.iter().for_each(|&(column, _)| self.columns[column].count -= 1);
            let powers = powers.iter().map(|&(column, e)| (self.columns[column].var, e)).collect();
            terms[term] = Term { powers, depth: None };
        }
        self.size -= leaving.len();
        leaving
    }

    /// Divides by the highest power of the column's variable that divides every member, all of which
    /// must contain it. Returns that exponent.
    pub(crate) fn extract(&mut self, column: usize, terms: &[Term]) -> u32 {
        let column = &mut self.columns[column];
        let before = column.extracted;
        let mut lacking = Vec::new();
        for &(_, exponent, term) in &self.occurrences[column.remaining.clone()] {
            if !lacking.is_empty() && exponent > column.extracted {
                break;
            }
            column.remaining.start += 1;
            if terms[term].depth == self.depth {
                column.extracted = exponent;
                lacking.push(term);
            }
        }
        column.count -= lacking.len();
        column.lacking = Some(lacking);
        column.extracted - before
    }
}
