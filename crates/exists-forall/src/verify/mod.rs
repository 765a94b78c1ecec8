//! Proves that an inequality without unknowns holds on a region, or finds a point where it fails.
//!
//! Branch and bound in outward-rounded arithmetic does nearly all of this. It cannot end where the
//! inequality is tight or the region unbounded; the quantifier-free solver then decides the
//! negation exactly.

mod boxes;
mod collect;
mod failure;
mod mean_value;
mod parallel;
mod quadratic;
mod taylor;

use boxwood_budget::Exhausted;
use boxwood_expr::tape::Tape;
use boxwood_expr::{Rational, Var};
use boxwood_interval::Interval;
use boxwood_smt::Value;

use crate::normal::Inequality;
use crate::region::{Region, enclose};
use crate::session::{Ground, Session};
use boxes::{BranchAndBound, SecondOrder, Status};
pub(crate) use parallel::{Job, run_ahead};

/// An inequality over the variables of a region, compiled.
#[derive(Clone)]
pub(crate) struct Claim {
    inequality: Inequality,
    pub(crate) tape: Tape,
    second_order: SecondOrder,
}

impl Claim {
    pub(crate) fn new(
        session: &mut Session,
        inequality: Inequality,
        variables: &[Var],
    ) -> Result<Self, Exhausted> {
        let excess = collect::like_terms(&mut session.terms, inequality.excess, session.budget)?;
        let tape = session.compile(&[excess], variables, session.options.division);
        Ok(Self {
            inequality: Inequality { excess, ..inequality },
            tape,
            second_order: SecondOrder::Waiting(0),
        })
    }

    /// Whether an excess of at most `bound` satisfies the inequality.
    fn allows(&self, bound: f64) -> bool {
        bound < 0.0 || bound == 0.0 && !self.inequality.strict
    }

    /// Whether `excess`, an enclosure at a point, shows that the inequality fails there.
    fn is_refuted_by(&self, excess: Interval) -> bool {
        excess.is_empty() || !self.allows(excess.lo())
    }

    /// The point of `region` nearest to `point`, if the claim is proved to fail there.
    pub(crate) fn counterexample_near(
        &self,
        session: &mut Session,
        region: &Region,
        point: &[f64],
    ) -> Option<Vec<Rational>> {
        let point = region.member_near(session, point)?;
        let excess = self.tape.enclose(&enclose(&point), &mut session.workspace).value(0);
        self.is_refuted_by(excess).then_some(point)
    }
}

pub(crate) enum Progress {
    Proved,
    /// A value for each variable of the region.
    Counterexample(Vec<Value>),
    /// More work may decide it.
    Open,
    Stuck,
}

impl Progress {
    pub(crate) fn failing_at(point: Vec<Rational>) -> Self {
        Self::Counterexample(point.into_iter().map(Value::from).collect())
    }
}

/// A proof in progress, for one claim on one region.
pub(crate) struct Proof {
    /// `None` once boxes are known not to suffice.
    search: Option<BranchAndBound>,
    /// How the boxes' next turn ended, if threads have taken it already.
    ahead: Option<Status>,
}

impl Proof {
    pub(crate) fn new(region: &Region) -> Self {
        let search = (region.is_real && region.is_bounded()).then(|| BranchAndBound::new(region));
        Self { search, ahead: None }
    }

    /// Goes on for about `work` units.
    pub(crate) fn advance(
        &mut self,
        session: &mut Session,
        region: &Region,
        claim: &mut Claim,
        work: u64,
    ) -> Result<Progress, Exhausted> {
        if let Some(search) = &mut self.search {
            let ahead = self.ahead.take();
            match ahead.map_or_else(|| search.run(session, region, claim, work), Ok)? {
                Status::Proved => return Ok(Progress::Proved),
                Status::Counterexample(point) => return Ok(Progress::failing_at(point)),
                Status::Stalled => self.search = None,
                Status::Open => {}
            }
        }
        let formula = claim.inequality.formula(&mut session.terms);
        let formula = session.terms.or(&[region.outside, formula]);
        let failure = failure::not_true(&mut session.terms, formula, session.options.division);
        let work = match self.search {
            Some(_) if session.terms.is_polynomial(formula) => work / 8,
            Some(_) => work / 24,
            None => work,
        };
        Ok(match session.check(&[failure], work)? {
            Ground::Unsat => {
                self.search = Some(BranchAndBound::default());
                Progress::Proved
            }
            Ground::Sat(model) => Progress::Counterexample(
                region.variables.iter().map(|&v| model.value(&session.terms, v)).collect(),
            ),
            Ground::Unknown if self.search.is_none() => Progress::Stuck,
            Ground::Unknown | Ground::OutOfWork => Progress::Open,
        })
    }
}
