//! Questions about the solutions that the decision procedure can answer.

use boxwood_cad::Algebraic;
use boxwood_expr::{Term, Terms, Var};
use boxwood_icp::internal::{are_disjoint, distance_from_origin, whole_variable};
use boxwood_icp::{BoxKind, Solutions};
use boxwood_interval::Interval;
use boxwood_num::{Rational, Relation};
use boxwood_smt::{self as smt, Value};

use super::symbolic::{Outcome, Point, Stop};
use super::{Job, point};

/// The most models that are asked for. A curve would give them for ever.
const MAX_MODELS: usize = 64;
/// The most clusters that are asked about.
const MAX_CLUSTERS: usize = 16;
/// Boxes this far from the origin count as tails.
const FAR: f64 = 100.0;

impl Job<'_> {
    fn ask(&self, terms: &Terms, further: &[Term]) -> smt::Verdict {
        let formulas = [self.formulas, further].concat();
        let options = self.options.exact_smt();
        smt::check(terms, &smt::Query::new(&formulas), &options, self.budget).into_verdict()
    }

    /// Each solution of a polynomial problem in the box `bounds`, or anywhere if that has no intervals, by
    /// excluding one model after another until none is left.
    /// This finds the isolated real points of a complex curve, and whole solutions without bounds.
    pub(super) fn enumerate_models(
        &self,
        variables: &[Var],
        bounds: &[Interval],
    ) -> Outcome<Vec<Solutions>> {
        let (mut terms, mut excluded, mut points) = (self.terms.clone(), Vec::new(), Vec::new());
        let conjuncts = terms.conjuncts(self.formulas);
        if !conjuncts
            .into_iter()
            .all(|f| terms.is_polynomial(f) || whole_variable(&terms, f).is_some())
        {
            return Err(Stop::Unsupported);
        }
        excluded.push(within(&mut terms, variables, bounds));
        while points.len() < MAX_MODELS {
            let model = match self.ask(&terms, &excluded) {
                smt::Verdict::Sat(model) => model,
                smt::Verdict::Unsat { .. } => return Ok(points),
                smt::Verdict::Unknown(smt::Reason::Limit(limit)) => return Err(limit.into()),
                _ => break,
            };
            let (mut values, mut equalities) = (Vec::new(), Vec::new());
            for &var in variables {
                let Value::Number(value) = model.value(&terms, var) else {
                    return Err(Stop::Unsupported);
                };
                equalities.push(self.equality(&mut terms, var, &value)?);
                values.push(value);
            }
            let is_this_point = terms.and(&equalities);
            excluded.push(terms.not(is_this_point));
            let bounds = values.iter().map(Algebraic::enclosure).collect();
            points.push(point(Point {
                bounds,
                exact: values.into_iter().map(Some).collect(),
                is_proved: true,
            }));
        }
        Err(Stop::Unsupported)
    }

    /// The formula that `var` is `value`: a root of its polynomial, with no other root between the bounds.
    fn equality(&self, terms: &mut Terms, var: Var, value: &Algebraic) -> Outcome<Term> {
        let (polynomial, range) = (value.polynomial(), value.enclosure());
        let roots = Algebraic::roots(&polynomial, self.budget)?;
        if roots.iter().any(|other| other != value && !other.enclosure().is_disjoint(range)) {
            return Err(Stop::Unsupported);
        }
        let (side, zero) =
            (terms.from_polynomial(&(&polynomial.to_sparse(var)).into()), terms.number(0));
        let mut parts = vec![terms.compare(Relation::Equal, side, zero)];
        if roots.len() > 1 {
            parts.push(within(terms, &[var], &[range]));
        }
        Ok(terms.and(&parts))
    }

    /// The result of a search that has only far boxes left, if those are proved to hold no solution.
    pub(super) fn close_tails(
        &self,
        variables: &[Var],
        so_far: Solutions,
        work: u64,
    ) -> Option<Solutions> {
        let open = so_far.boxes().iter().filter(|found| found.kind() != BoxKind::Unique);
        let distance =
            open.map(|found| distance_from_origin(found.bounds())).fold(f64::MAX, f64::min);
        let roots = so_far.boxes().iter().filter(|found| found.kind() == BoxKind::Unique);
        let farthest =
            roots.flat_map(|root| root.bounds()).map(|range| range.mag()).fold(1.0, f64::max);
        let radius = FAR.max(4.0 * farthest).ceil();
        if distance <= radius {
            return None;
        }
        let mut terms = self.terms.clone();
        let near =
            within(&mut terms, variables, &vec![Interval::new(-radius, radius); variables.len()]);
        let far = terms.not(near);
        let verdict = self.budget.share(work, |_| self.ask(&terms, &[far]));
        matches!(verdict, smt::Verdict::Unsat { .. }).then(|| {
            let mut closed = so_far;
            closed.discard(|found| found.kind() != BoxKind::Unique);
            closed
        })
    }

    /// Replaces clusters by the solutions in them, with up to `work` for each.
    pub(super) fn resolve_clusters(
        &self,
        variables: &[Var],
        mut found: Solutions,
        work: u64,
    ) -> Solutions {
        let all = found.boxes().to_vec();
        if all.iter().filter(|own| own.kind() == BoxKind::Cluster).count() > MAX_CLUSTERS {
            return found;
        }
        let mut parts = Vec::new();
        found.discard(|cluster| {
            let bounds = cluster.bounds();
            let is_alone =
                || all.iter().filter(|other| !are_disjoint(other.bounds(), bounds)).count() == 1;
            let resolve = |_: &_| match is_alone().then(|| self.enumerate_models(variables, bounds))
            {
                Some(Ok(points)) => {
                    parts.extend(points);
                    true
                }
                Some(Err(Stop::Limit(_))) => false,
                _ => {
                    let mut terms = self.terms.clone();
                    let inside = within(&mut terms, variables, bounds);
                    matches!(self.ask(&terms, &[inside]), smt::Verdict::Unsat { .. })
                }
            };
            cluster.kind() == BoxKind::Cluster && self.budget.share(work, resolve)
        });
        found.joined_with(parts, self.budget)
    }
}

/// The formula that the variables lie in a box.
fn within(terms: &mut Terms, variables: &[Var], bounds: &[Interval]) -> Term {
    let mut sides = Vec::new();
    for (&var, range) in variables.iter().zip(bounds) {
        for (relation, end) in
            [(Relation::GreaterEqual, range.lo()), (Relation::LessEqual, range.hi())]
        {
            let Some(end) = Rational::from_f64(end) else { continue };
            let (variable, end) = (terms.variable(var), terms.number(end));
            sides.push(terms.compare(relation, variable, end));
        }
    }
    terms.and(&sides)
}
