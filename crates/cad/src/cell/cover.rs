//! From a covered line to the reason why it is covered, and from there to a span one level down.
//!
//! A chain of spans covers the line as long as each keeps its shape and starts before its
//! predecessor ends. With an equation in the chain, only its roots need covering, and over a root
//! a resultant does the work of a whole delineation.

use std::rc::Rc;

use boxwood_budget::Exhausted;
use boxwood_num::Rational;
use boxwood_poly::Var;

use super::line::{Cut, Origin};
use super::{Bound, Id, Need, Requirements, Slice, Space, Span};
use crate::real::Real;

/// Why a line is covered.
#[derive(Debug)]
pub(crate) struct Cover {
    /// The line is covered over every connected cell around the sample that keeps these.
    pub(crate) requirements: Requirements,
    /// The constraints that cover it, sorted.
    pub(crate) reasons: Vec<u32>,
    /// Whether it is covered wherever the polynomials have the signs that they have at the sample.
    pub(crate) by_signs: bool,
}

impl Cover {
    fn new() -> Self {
        Self { requirements: Requirements::default(), reasons: Vec::new(), by_signs: true }
    }
}

impl Space<'_> {
    /// Projects a chain of spans that covers the line of `var`.
    pub(crate) fn cover(&mut self, chain: &[Rc<Span>], var: Var) -> Result<Cover, Exhausted> {
        self.store.statistics.projections += 1;
        let equations = chain.iter().filter_map(|span| Some((span.equation()?, span)));
        let by_equation = match equations.min_by_key(|(id, _)| self.store.weight(*id, var)) {
            Some((equation, span)) => self.cover_roots(equation, &span.reasons, chain, var)?,
            None => None,
        };
        let mut cover = match by_equation {
            Some(cover) => cover,
            None => self.cover_line(chain, var)?,
        };
        cover.reasons.sort_unstable();
        cover.reasons.dedup();
        Ok(cover)
    }

    fn cover_line(&mut self, chain: &[Rc<Span>], var: Var) -> Result<Cover, Exhausted> {
        let mut cover = Cover::new();
        let mut reached: Option<Bound> = None;
        for span in chain {
            let witness = self.axis(var).witness(&span.lower, &span.upper)?;
            let mut slice =
                self.slice(&span.requirements, var, &witness, &mut cover.requirements)?;
            if span.requirements.iter().any(|(_, need)| need == Need::Delineation) {
                // The span may hold other roots of its polynomial; its ends are what counts.
                slice.lower = self.bound_at(&slice, &span.lower)?;
                slice.upper = self.bound_at(&slice, &span.upper)?;
                slice.is_section = false;
            }
            cover.by_signs &= self.project(&slice, &mut cover.requirements)?;
            if let (Some(previous), Some(lower)) = (&reached, &slice.lower) {
                self.separate(&previous.member, &lower.member, var, &mut cover.requirements)?;
            }
            reached = slice.upper;
            cover.reasons.extend(&span.reasons);
        }
        Ok(cover)
    }

    /// The root of a member at the end of a span.
    fn bound_at(&mut self, slice: &Slice, end: &Cut) -> Result<Option<Bound>, Exhausted> {
        let Some(value) = end.value() else { return Ok(None) };
        for member in &slice.members {
            let located = self.locate(member.id, member.need, slice.var, value)?;
            if located.on {
                return Ok(Some(located.bound(located.below)));
            }
        }
        unreachable!("a span ends at a root of its polynomials")
    }

    /// Covers only the roots of an equation. `None` if one is excluded by continuity alone.
    fn cover_roots(
        &mut self,
        equation: Id,
        reasons: &[u32],
        chain: &[Rc<Span>],
        var: Var,
    ) -> Result<Option<Cover>, Exhausted> {
        let mut cover = Cover { reasons: reasons.to_vec(), ..Cover::new() };
        let zero = Real::from(Rational::zero());
        for &(factor, _) in self.store.factors(equation, self.budget)?.iter() {
            if self.store.degree_in(factor, var) == 0 {
                cover.requirements.insert(factor, Need::Sign);
                continue;
            }
            let member = self.locate(factor, Need::Sign, var, &zero)?;
            self.delineate(&member, var, &mut cover.requirements)?;
            cover.by_signs &= self.is_linear(&member, var);
            for (index, root) in member.roots.values.iter().enumerate() {
                let Some(span) = self.span_at(root, chain, var)? else { return Ok(None) };
                let mut slice =
                    self.slice(&span.requirements, var, root, &mut cover.requirements)?;
                slice.confine_to(member.bound(index));
                cover.by_signs &= self.project(&slice, &mut cover.requirements)?;
                cover.reasons.extend(&span.reasons);
            }
        }
        Ok(Some(cover))
    }

    /// A span whose requirements at `value` exclude it.
    fn span_at<'c>(
        &self,
        value: &Real,
        chain: &'c [Rc<Span>],
        var: Var,
    ) -> Result<Option<&'c Span>, Exhausted> {
        let axis = self.axis(var);
        for span in chain {
            let mut usable = axis.contains(span, value)?;
            if span.origin == Origin::Closure {
                for end in [&span.lower, &span.upper].into_iter().filter_map(Cut::value) {
                    usable = usable && axis.compare(end, value)?.is_ne();
                }
            }
            if usable {
                return Ok(Some(span));
            }
        }
        Ok(None)
    }

    /// The span around the value of `var`, the latest variable of the cover, over which the cover
    /// holds. If its constraints are `open` in `var`, a solution at an end could be moved inside,
    /// so the ends are excluded too.
    pub(crate) fn generalize(
        &mut self,
        cover: Cover,
        var: Var,
        open: bool,
    ) -> Result<Span, Exhausted> {
        let value = self.sample.point.value(var).expect("the variable has a value").clone();
        let slice = self.slice(&cover.requirements, var, &value, &mut Requirements::default())?;
        let closed = slice.is_section || open;
        let cut = |bound: Bound, after: bool| {
            let value = bound.value().clone();
            if after { Cut::After(value) } else { Cut::Before(value) }
        };
        Ok(Span {
            lower: slice.lower.map_or(Cut::Start, |bound| cut(bound, !closed)),
            upper: slice.upper.map_or(Cut::End, |bound| cut(bound, closed)),
            requirements: cover.requirements,
            reasons: cover.reasons.into(),
            origin: if open && !slice.is_section { Origin::Closure } else { Origin::Invariance },
        })
    }
}
