//! Objectives that are sums of independent parts.
//!
//! If no variable and no constraint links two groups of summands, the feasible set is a product and the
//! infimum is the sum of the groups' infima. The boxes of the groups then add up, where a joint search
//! would multiply them. The result is a lower bound, and a point that still has to be proved.

use std::collections::BTreeMap;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Rational, Term, Terms};
use boxwood_icp::internal::flatten;
use boxwood_interval::Interval;
use petgraph::unionfind::UnionFind;

use crate::goal::Goal;
use crate::incumbent::approximate;
use crate::{Options, Problem, Reason, Report, Status, Technique, optimize};

/// A lower bound, and a point if every part has one.
type Estimate = (f64, Option<Vec<f64>>);

/// The independent parts of a problem; none if it does not fall apart.
pub(crate) struct Parts {
    terms: Terms,
    options: Options,
    /// Each with the report of its last search.
    parts: Vec<(Problem, Option<Report>)>,
}

impl Parts {
    pub(crate) fn of(goal: &Goal, options: &Options, budget: &Budget) -> Result<Self, Exhausted> {
        let mut terms = goal.terms.clone();
        // Two quotients by zero can be linked without sharing a variable.
        let groups =
            if goal.divisors.is_empty() { group(goal, &mut terms, budget)? } else { Vec::new() };
        let varies = |group: &&Group| group.summands.iter().any(|&s| terms.as_number(s).is_none());
        let count = groups.iter().filter(varies).count();
        let problem =
            |group: Group| (Problem::minimize(terms.add(&group.summands), &group.facts), None);
        let parts = groups.into_iter().filter(|_| count > 1).map(problem).collect();
        // The parts' gaps add up, and their values may partly cancel. The equations are loosened already.
        let mut options = options.clone();
        let shared = |gap: f64| gap / (4 * count.max(1)) as f64;
        options.gap = crate::gap::Gap {
            mixed: Some(shared(options.gap.allowance(0.0))),
            relative: options.gap.relative.map(shared),
            absolute: None,
        };
        let options = options
            .with_equality_tolerance(Rational::zero())
            .with_threads(1)
            .with_technique(Technique::Separation, false);
        Ok(Self { terms, options, parts })
    }

    /// Searches the unfinished parts anew, for a share of the `work` done so far. Returns a lower bound
    /// on the whole problem and a candidate, unless there was nothing left to do.
    pub(crate) fn advance(
        &mut self,
        goal: &Goal,
        work: u64,
        budget: &Budget,
    ) -> Result<Option<Estimate>, Exhausted> {
        let is_open = |part: &&mut (Problem, Option<Report>)| {
            part.1
                .as_ref()
                .is_none_or(|last| matches!(last.status(), Status::Open(Reason::Limit(_))))
        };
        let open: Vec<_> = self.parts.iter_mut().filter(is_open).collect();
        let each = match open.len() as u64 {
            0 => return Ok(None),
            // A single hard part is hardly easier than the whole.
            1 => work / 4,
            count => 3 * work / count,
        };
        for (problem, report) in open {
            let search = |budget: &Budget| optimize(&self.terms, problem, &self.options, budget);
            budget.spend(self.terms.len() as u64)?;
            *report = Some(budget.share(each, search));
            budget.check()?;
        }
        Ok(Some((self.lower(), self.point(goal))))
    }

    fn reports(&self) -> impl Iterator<Item = &Report> {
        self.parts.iter().filter_map(|part| part.1.as_ref())
    }

    fn lower(&self) -> f64 {
        if self.reports().any(|report| report.status() == Status::Infeasible) {
            return f64::INFINITY;
        }
        let from = |report: &Report| Interval::new(report.lower().min(f64::MAX), f64::INFINITY);
        self.reports().map(from).sum::<Interval>().lo()
    }

    fn point(&self, goal: &Goal) -> Option<Vec<f64>> {
        let mut point = vec![0.0; goal.variables.len()];
        for (problem, report) in &self.parts {
            let model = report.as_ref()?.model()?;
            let roots = [&problem.assertions[..], &[problem.objective]].concat();
            for variable in self.terms.free_variables(&roots) {
                point[goal.position(variable)] = approximate(model, variable);
            }
        }
        Some(point)
    }
}

#[derive(Default)]
struct Group {
    summands: Vec<Term>,
    facts: Vec<Term>,
}

/// The summands and the conjuncts, grouped so that no variable occurs in two groups.
fn group(goal: &Goal, terms: &mut Terms, budget: &Budget) -> Result<Vec<Group>, Exhausted> {
    let summands = summands(terms, goal.stated.objective, budget)?;
    let facts = terms.conjuncts(&[goal.stated.formula]);
    // Terms without variables join one class of their own, after those of the variables.
    let constants = goal.variables.len();
    let mut classes = UnionFind::new(constants + 1);
    let mut members = Vec::new();
    for &term in summands.iter().chain(&facts) {
        budget.spend(10 * terms.reachable(&[term]).len() as u64)?;
        let positions: Vec<_> =
            terms.free_variables(&[term]).iter().map(|&v| goal.position(v)).collect();
        positions.windows(2).for_each(|pair| _ = classes.union(pair[0], pair[1]));
        members.push((term, positions.first().copied().unwrap_or(constants)));
    }
    let mut groups = BTreeMap::<usize, Group>::new();
    for (index, (term, position)) in members.into_iter().enumerate() {
        let group = groups.entry(classes.find_mut(position)).or_default();
        if index < summands.len() { &mut group.summands } else { &mut group.facts }.push(term);
    }
    Ok(groups.into_values().collect())
}

/// Terms that add up to `root` wherever it is defined. They may be defined at more points, which
/// can only lower the bound.
fn summands(terms: &mut Terms, root: Term, budget: &Budget) -> Result<Vec<Term>, Exhausted> {
    let one = terms.number(1);
    let combination = flatten(terms, root, one, budget)?;
    let multiple = |(term, factor): (Term, Rational)| {
        let factor = terms.number(factor);
        terms.mul(&[factor, term])
    };
    Ok(combination.into_iter().map(multiple).collect())
}
