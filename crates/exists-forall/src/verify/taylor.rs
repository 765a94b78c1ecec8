//! The second-order bound, on many boxes at once.
//!
//! Where the excess is twice continuously differentiable, Taylor's theorem bounds it by its value
//! and gradient at a point and an enclosure of its Hessian on the box. Expanding at the maximum
//! lets concavity absorb the width of that enclosure, so one large box often does the work of
//! thousands under a first-order bound. The maximum is also the likeliest counterexample.

use boxwood_budget::Exhausted;
use boxwood_expr::tape::{Batch, Tape};
use boxwood_expr::{Division, Term, Var};
use boxwood_interval::Interval;

use super::quadratic::Quadratic;
use crate::normal::WORK_PER_NODE;
use crate::session::Session;

/// The Hessian grows with the square of the dimension, and its elimination with the cube.
const MOST_VARIABLES: usize = 24;
/// An expansion point this near to 0, relative to the box, moves there. An inequality that is
/// tight at an equilibrium can be proved only by expanding exactly at it.
const SNAP: f64 = 0.05;

#[derive(Clone)]
pub(super) struct Taylor {
    /// The excess and all its derivatives, for the proof that they are continuous.
    derivatives: Tape,
    output_count: usize,
    /// The excess and its gradient.
    at_points: Batch,
    /// The excess and the lower triangle of its Hessian.
    on_boxes: Batch,
    quadratics: Vec<Quadratic>,
}

/// What is known about the excess on one box.
pub(super) struct Estimate {
    pub(super) upper_bound: f64,
    /// A point where it is high, and its value there.
    pub(super) peak: Vec<f64>,
    pub(super) at_peak: Interval,
    /// The variable whose width loosens the bound most.
    pub(super) slackest: Option<usize>,
}

impl Taylor {
    /// `None` if the excess has kinks or jumps, or too many variables.
    pub(super) fn new(session: &mut Session, excess: Term, variables: &[Var]) -> Option<Self> {
        if !(1..=MOST_VARIABLES).contains(&variables.len()) {
            return None;
        }
        let before = session.terms.len();
        let slopes = session.terms.gradient(excess, variables)?;
        let mut hessian = vec![excess];
        for (index, &slope) in slopes.iter().enumerate() {
            hessian.extend(session.terms.gradient(slope, &variables[..=index])?);
        }
        session.budget.record(WORK_PER_NODE * (session.terms.len() - before) as u64);
        let compile = |outputs: &[&[Term]]| {
            session.compile(&outputs.concat(), variables, Division::Undefined)
        };
        Some(Self {
            derivatives: compile(&[&hessian, &slopes]),
            output_count: hessian.len() + slopes.len(),
            at_points: compile(&[&[excess], &slopes]).batch(),
            on_boxes: compile(&[&hessian]).batch(),
            quadratics: Vec::new(),
        })
    }

    /// Whether the bound is valid within `hull`.
    pub(super) fn applies_to(&self, session: &mut Session, hull: &[Interval]) -> bool {
        let enclosure = self.derivatives.enclose(hull, &mut session.workspace);
        (0..self.output_count).all(|output| enclosure.continuity(output).is_continuous())
    }

    /// Expands at the middle of each box, and again at the maximum that this predicts.
    pub(super) fn estimate(
        &mut self,
        session: &Session,
        boxes: &[Vec<Interval>],
    ) -> Result<Vec<Estimate>, Exhausted> {
        let Some(size) = boxes.first().map(Vec::len) else { return Ok(Vec::new()) };
        let work = 40 + 2 * self.derivatives.cost() + (size * size * (12 + size / 2)) as u64;
        session.budget.spend(work * boxes.len() as u64)?;
        let mut values = Vec::new();
        self.on_boxes.enclose(boxes, &mut values);
        self.quadratics.resize_with(self.quadratics.len().max(boxes.len()), Quadratic::default);
        let (mut estimates, mut is_fitted) = (Vec::new(), Vec::new());
        let outputs = values.chunks(self.output_count - size);
        for ((bounds, outputs), quadratic) in boxes.iter().zip(outputs).zip(&mut self.quadratics) {
            let fits = quadratic.fit(&outputs[1..], bounds);
            is_fitted.push(fits);
            estimates.push(Estimate {
                upper_bound: outputs[0].hi(),
                peak: bounds.iter().map(|range| range.mid()).collect(),
                at_peak: Interval::ENTIRE,
                slackest: quadratic.slackest().filter(|_| fits),
            });
        }
        for is_last in [false, true] {
            let peaks = estimates.iter().flat_map(|estimate| &estimate.peak);
            let points: Vec<_> = peaks.map(|&value| Interval::point(value)).collect();
            self.at_points.enclose(points.chunks(size), &mut values);
            for (index, outputs) in values.chunks(1 + size).enumerate().filter(|v| is_fitted[v.0]) {
                let (estimate, bounds) = (&mut estimates[index], &boxes[index]);
                let mut next = estimate.peak.clone();
                let change = self.quadratics[index].maximize(&outputs[1..], bounds, &mut next);
                if change.is_finite() {
                    estimate.upper_bound = estimate.upper_bound.min((outputs[0] + change).hi());
                }
                estimate.at_peak = outputs[0];
                if !is_last {
                    estimate.peak =
                        next.iter().zip(bounds).map(|(&x, &range)| snap(x, range)).collect();
                }
            }
        }
        Ok(estimates)
    }
}

fn snap(value: f64, range: Interval) -> f64 {
    if range.contains(0.0) && value.abs() <= SNAP * range.rad() { 0.0 } else { value }
}
