//! A short rule that tells the true rows of a table of signs from the false ones.
//!
//! This is two-level logic minimisation, where every row that is absent is a "don't care". A few
//! columns that suffice are chosen first. Tests that all true rows pass, or no false row does, are
//! taken out in front, and the rest is covered greedily by prime implicants.

use std::cmp::Reverse;

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Sign;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::signs::Signs;

/// The tests on one column.
const TESTS: [Signs; 6] = [
    Signs::ZERO,
    Signs::POSITIVE,
    Signs::NEGATIVE,
    Signs::NOT_NEGATIVE,
    Signs::NOT_POSITIVE,
    Signs::NOT_ZERO,
];
/// Up to this many columns, a rule over all of them is tried too.
const FEW_COLUMNS: usize = 24;
/// How deep tests are taken out in front.
const MAX_NESTING: u32 = 40;

type Row<'r> = &'r [Sign];

#[derive(Clone)]
pub(super) enum Rule {
    Test(usize, Signs),
    /// A conjunction if the flag is set, and otherwise a disjunction.
    Junction(bool, Vec<Rule>),
}

impl Rule {
    fn holds(&self, row: Row) -> bool {
        match self {
            Self::Test(column, signs) => signs.contains(row[*column]),
            Self::Junction(all, rules) => *all != rules.iter().any(|rule| rule.holds(row) != *all),
        }
    }

    fn negated(self) -> Self {
        match self {
            Self::Test(column, signs) => Self::Test(column, !signs),
            Self::Junction(all, rules) => {
                Self::Junction(!all, rules.into_iter().map(Self::negated).collect())
            }
        }
    }

    fn count(&self, rows: &[Row]) -> usize {
        rows.iter().filter(|row| self.holds(row)).count()
    }
}

pub(super) struct Table<'r> {
    /// The false rows and the true rows. None is among both.
    rows: [Vec<Row<'r>>; 2],
    /// How complicated each column is.
    weights: Vec<u64>,
    budget: &'r Budget,
}

impl<'r> Table<'r> {
    pub(super) fn new(
        labelled: impl Iterator<Item = (Row<'r>, bool)>,
        weights: Vec<u64>,
        budget: &'r Budget,
    ) -> Self {
        let mut rows = [Vec::new(), Vec::new()];
        for (row, truth) in labelled.collect::<IndexSet<_>>() {
            rows[usize::from(truth)].push(row);
        }
        Self { rows, weights, budget }
    }

    pub(super) fn fit(&self) -> Result<Rule, Exhausted> {
        let mut all: Vec<_> = (0..self.weights.len()).collect();
        all.sort_by_key(|&column| self.weights[column]);
        let mut choices = vec![self.without_spares(self.greedy_columns(&all)?)?];
        choices.push(self.without_spares(all.clone())?);
        choices.extend((all.len() <= FEW_COLUMNS).then_some(all));
        choices.dedup();
        let mut rules = Vec::new();
        for columns in &choices {
            let [no, yes] = self.rows.each_ref().map(|rows| distinct(rows, columns));
            rules.extend([self.nested(&yes, &no, columns, 0)?, self.flat(&yes, &no, columns)?]);
        }
        Ok(self.shortest(rules))
    }

    fn shortest(&self, rules: Vec<Rule>) -> Rule {
        rules.into_iter().min_by_key(|rule| self.cost(rule)).expect("there is a rule")
    }

    fn cost(&self, rule: &Rule) -> (u64, u64) {
        match rule {
            Rule::Test(column, _) => (1, self.weights[*column]),
            Rule::Junction(_, rules) => {
                rules.iter().map(|rule| self.cost(rule)).fold((0, 0), |a, b| (a.0 + b.0, a.1 + b.1))
            }
        }
    }

    /// The number of pairs of a true and a false row that agree on the columns.
    fn confusion(&self, columns: &[usize]) -> Result<u64, Exhausted> {
        let mut classes: FxHashMap<Vec<Sign>, [u64; 2]> = FxHashMap::default();
        for (side, rows) in self.rows.iter().enumerate() {
            self.budget.spend((rows.len() * (6 + columns.len() / 4)) as u64)?;
            for row in rows {
                classes.entry(columns.iter().map(|&c| row[c]).collect()).or_default()[side] += 1;
            }
        }
        Ok(classes.values().map(|[no, yes]| no * yes).sum())
    }

    fn greedy_columns(&self, all: &[usize]) -> Result<Vec<usize>, Exhausted> {
        let mut chosen = Vec::new();
        while self.confusion(&chosen)? > 0 {
            let mut best = (u64::MAX, 0);
            for &column in all {
                let confusion = self.confusion(&[&chosen[..], &[column]].concat())?;
                best = if confusion < best.0 { (confusion, column) } else { best };
            }
            chosen.push(best.1);
        }
        chosen.sort_by_key(|&column| (self.weights[column], column));
        Ok(chosen)
    }

    /// Drops the columns that are not needed, the last ones first.
    fn without_spares(&self, mut columns: Vec<usize>) -> Result<Vec<usize>, Exhausted> {
        for index in (0..columns.len()).rev() {
            let column = columns.remove(index);
            if self.confusion(&columns)? > 0 {
                columns.insert(index, column);
            }
        }
        Ok(columns)
    }

    /// The test that is rated highest by how many of the rows `yes` and `no` pass it.
    fn best_test(
        &self,
        [yes, no]: [&[Row]; 2],
        columns: &[usize],
        rating: impl Fn(usize, usize) -> Option<usize>,
    ) -> Result<Option<Rule>, Exhausted> {
        self.budget.spend((2 * columns.len() * (10 + yes.len() + no.len())) as u64)?;
        let tests = columns.iter().flat_map(|&column| TESTS.map(|signs| Rule::Test(column, signs)));
        let rate = |test: Rule| Some((rating(test.count(yes), test.count(no))?, test));
        Ok(tests.filter_map(rate).min_by_key(|rated| Reverse(rated.0)).map(|rated| rated.1))
    }

    /// A rule with necessary and sufficient tests taken out in front.
    fn nested(
        &self,
        yes: &[Row],
        no: &[Row],
        columns: &[usize],
        nesting: u32,
    ) -> Result<Rule, Exhausted> {
        if yes.is_empty() || no.is_empty() {
            return Ok(Rule::Junction(no.is_empty(), Vec::new()));
        }
        for (all, [kept, other]) in [(true, [yes, no]), (false, [no, yes])] {
            let excludes = |kept_passing, other_passing| {
                Some(other.len() - other_passing).filter(|&n| n > 0 && kept_passing == kept.len())
            };
            let best = self.best_test([kept, other], columns, excludes)?;
            let Some(test) = best.filter(|_| nesting < MAX_NESTING) else { continue };
            let left: Vec<_> = other.iter().copied().filter(|row| test.holds(row)).collect();
            let rest = self.nested(kept, &left, columns, nesting + 1)?;
            let rule =
                if rest.count(other) == 0 { rest } else { Rule::Junction(true, vec![test, rest]) };
            return Ok(if all { rule } else { rule.negated() });
        }
        self.flat(yes, no, columns)
    }

    /// The shorter of a disjunctive and a conjunctive normal form.
    fn flat(&self, yes: &[Row], no: &[Row], columns: &[usize]) -> Result<Rule, Exhausted> {
        let forms = vec![self.cover(yes, no, columns)?, self.cover(no, yes, columns)?.negated()];
        Ok(self.shortest(forms))
    }

    fn cover(&self, yes: &[Row], no: &[Row], columns: &[usize]) -> Result<Rule, Exhausted> {
        let (mut implicants, mut open) = (Vec::new(), yes.to_vec());
        while !open.is_empty() {
            let implicant = self.implicant(&open, no, columns)?;
            open.retain(|row| !implicant.holds(row));
            implicants.push(implicant);
        }
        self.irredundant(false, implicants, |rule| rule.count(yes) == yes.len(), yes.len())
    }

    /// A conjunction that holds on some of `yes` and on none of `no`.
    fn implicant(&self, yes: &[Row], no: &[Row], columns: &[usize]) -> Result<Rule, Exhausted> {
        let (mut tests, mut inside, mut wrong) = (Vec::new(), yes.to_vec(), no.to_vec());
        while !wrong.is_empty() {
            let gain = |kept: usize, left: usize| {
                Some(kept * kept * (wrong.len() - left)).filter(|&gain| gain > 0)
            };
            let test = self.best_test([&inside, &wrong], columns, gain)?;
            let test = test.expect("the columns tell the rows apart");
            inside.retain(|row| test.holds(row));
            wrong.retain(|row| test.holds(row));
            tests.push(test);
        }
        // A test that allows one sign may be able to allow two.
        for index in 0..tests.len() {
            let Rule::Test(column, _) = tests[index] else { continue };
            let mut best = (Rule::Junction(true, tests.clone()).count(yes), tests[index].clone());
            for signs in TESTS {
                self.budget.spend((tests.len() * (yes.len() + no.len())) as u64)?;
                tests[index] = Rule::Test(column, signs);
                let rule = Rule::Junction(true, tests.clone());
                if rule.count(no) == 0 && rule.count(yes) > best.0 {
                    best = (rule.count(yes), tests[index].clone());
                }
            }
            tests[index] = best.1;
        }
        self.irredundant(true, tests, |rule| rule.count(no) == 0, no.len())
    }

    /// The junction of those parts without which it would not be right on `rows` rows.
    fn irredundant(
        &self,
        all: bool,
        mut parts: Vec<Rule>,
        is_right: impl Fn(&Rule) -> bool,
        rows: usize,
    ) -> Result<Rule, Exhausted> {
        for index in (0..parts.len()).rev() {
            self.budget.spend((parts.len() * (10 + rows)) as u64)?;
            let part = parts.remove(index);
            if !is_right(&Rule::Junction(all, parts.clone())) {
                parts.insert(index, part);
            }
        }
        Ok(Rule::Junction(all, parts))
    }
}

/// One row for each pattern of signs in the columns.
fn distinct<'r>(rows: &[Row<'r>], columns: &[usize]) -> Vec<Row<'r>> {
    let mut seen = IndexSet::new();
    let pattern = |row: Row| columns.iter().map(|&column| row[column]).collect::<Vec<_>>();
    rows.iter().copied().filter(|row| seen.insert(pattern(row))).collect()
}
