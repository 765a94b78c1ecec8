//! Objectives that are sums of independent parts.
//!
//! If no variable and no constraint links two groups of summands, the feasible set is a product and the
//! infimum is the sum of the groups' infima. The boxes of the groups then add up, where a joint search
//! would multiply them. The result is a lower bound, and a point that still has to be proved.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Rational, Term, Terms, Var};
use boxwood_icp::internal::flatten;
use boxwood_interval::Interval;

use crate::excerpt::Excerpt;
use crate::gap::Gap;
use crate::goal::Goal;
use crate::incumbent::approximate;
use crate::{Options, Problem, Reason, Report, Status, Technique, optimize};

/// The least work for one part of many: about 3 ms.
const LEAST_WORK: u64 = 300_000;

/// A lower bound, and a point if every part has one.
type Estimate = (f64, Option<Vec<f64>>);

struct Part {
    /// Its objective, and then its constraints.
    excerpt: Excerpt,
    report: Option<Report>,
}

/// The independent parts of a problem; none if it does not fall apart.
pub(crate) struct Parts {
    options: Options,
    parts: Vec<Part>,
}

impl Parts {
    pub(crate) fn of(goal: &Goal, options: &Options, budget: &Budget) -> Result<Self, Exhausted> {
        // Two quotients by zero can be linked without sharing a variable.
        let parts = if goal.divisors.is_empty() { split(goal, budget)? } else { Vec::new() };
        // The equations are loosened already.
        let options =
            Options { tightens_in_stages: false, minimizer_width: None, ..options.clone() }
                .with_guess(&[])
                .with_equality_tolerance(Rational::zero())
                .with_threads(1)
                .with_technique(Technique::Separation, false);
        Ok(Self { options, parts })
    }

    /// Searches the unfinished parts anew, for a share of the `work` done so far. Returns a lower bound
    /// on the whole problem and a candidate, unless there was nothing left to do. `upper` is the
    /// best value of the whole problem, which tells how much of a gap the parts can share.
    pub(crate) fn advance(
        &mut self,
        goal: &Goal,
        upper: f64,
        work: u64,
        budget: &Budget,
    ) -> Result<Option<Estimate>, Exhausted> {
        let shared = |gap: f64| gap / (2 * self.parts.len().max(1)) as f64;
        let whole = self.options.gap;
        let allowance = shared(whole.allowance(if upper.is_finite() { upper } else { 0.0 }));
        let gap = match self.reports().count() {
            0 => Gap {
                mixed: Some(shared(whole.allowance(0.0))),
                relative: whole.relative.map(shared),
                absolute: None,
            },
            _ => Gap { mixed: None, relative: None, absolute: Some(allowance) },
        };
        let options = Options { gap, ..self.options.clone() };
        let is_open = |part: &&mut Part| {
            part.report.as_ref().is_none_or(|last| match last.status() {
                Status::Optimal => {
                    upper.is_finite() && last.upper() - last.lower() > 1.5 * allowance
                }
                status => matches!(status, Status::Open(Reason::Limit(_))),
            })
        };
        let open: Vec<_> = self.parts.iter_mut().filter(is_open).collect();
        let each = match open.len() as u64 {
            0 => return Ok(None),
            // A single hard part is hardly easier than the whole.
            1 => work / 4,
            count => (3 * work / count).max(LEAST_WORK),
        };
        for Part { excerpt, report } in open {
            let problem = Problem::minimize(excerpt.roots[0], &excerpt.roots[1..]);
            budget.spend(100 + excerpt.terms.len() as u64)?;
            *report = Some(
                budget.share(each, |budget| optimize(&excerpt.terms, &problem, &options, budget)),
            );
            budget.check()?;
        }
        Ok(Some((self.lower(), self.point(goal))))
    }

    fn reports(&self) -> impl Iterator<Item = &Report> {
        self.parts.iter().filter_map(|part| part.report.as_ref())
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
        for Part { excerpt, report } in &self.parts {
            let model = report.as_ref()?.model()?;
            for (own, &original) in excerpt.originals.iter().enumerate() {
                point[goal.position(original)] = approximate(model, Var::new(own));
            }
        }
        Some(point)
    }
}

/// The summands and the conjuncts, grouped so that no variable occurs in two groups. There are no
/// parts unless two of them have a summand that varies.
fn split(goal: &Goal, budget: &Budget) -> Result<Vec<Part>, Exhausted> {
    let mut terms = goal.terms.clone();
    let mut members = summands(&mut terms, goal.stated.objective, budget)?;
    let count = members.len();
    members.extend(terms.conjuncts(&[goal.stated.formula]));
    let mut supports = Vec::new();
    for &member in &members {
        budget.spend(10 * terms.reachable(&[member]).len() as u64)?;
        supports.push(terms.free_variables(&[member]));
    }
    let groups = boxwood_poly::components(supports.iter().map(|support| support.iter().copied()));
    let varying = groups.iter().filter(|group| !group.variables.is_empty());
    if varying.filter(|group| group.members.iter().any(|&member| member < count)).count() < 2 {
        return Ok(Vec::new());
    }
    let mut parts = Vec::new();
    for group in groups {
        let of_kind = |is_summand: bool| -> Vec<Term> {
            let own = group.members.iter().filter(|&&member| (member < count) == is_summand);
            own.map(|&member| members[member]).collect()
        };
        let roots = [vec![terms.add(&of_kind(true))], of_kind(false)].concat();
        let excerpt = Excerpt::new(&terms, &roots);
        budget.spend(50 * excerpt.terms.len() as u64)?;
        parts.push(Part { excerpt, report: None });
    }
    Ok(parts)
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
