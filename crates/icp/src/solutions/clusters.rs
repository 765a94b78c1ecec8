//! Hulls of tiny boxes that could be neither refuted nor proved.
//!
//! Along a curve of solutions, or where the equations underflow, there is no end to such boxes. So a
//! cluster of many takes in the next one from as far as its own width, and the search goes first to the
//! half of a box that is farther from it. What lies in the hull is not searched again. The cluster thus
//! doubles with every few boxes, and never starves the rest of the search.

use boxwood_budget::Budget;
use boxwood_interval::Interval;

use crate::boxes::{are_disjoint, extend_hull, is_inside};

/// Boxes closer than this many times the precision form one cluster.
const REACH: f64 = 100.0;
/// A cluster of this many boxes is taken to be a continuum.
const CROWD: u32 = 24;

struct Cluster {
    hull: Vec<Interval>,
    members: u32,
}

pub(super) struct Clusters {
    all: Vec<Cluster>,
    precision: f64,
    /// For each variable, the size below which widths count as absolute.
    units: Vec<f64>,
}

impl Clusters {
    pub(super) fn new(precision: f64, units: &[f64]) -> Self {
        Self { all: Vec::new(), precision, units: units.to_vec() }
    }

    pub(super) fn hulls(&self) -> impl Iterator<Item = &[Interval]> {
        self.all.iter().map(|cluster| &cluster.hull[..])
    }

    /// The box with the margin within which another counts as its neighbour.
    pub(super) fn around(&self, bounds: &[Interval]) -> Vec<Interval> {
        let ranges = bounds.iter().zip(&self.units);
        ranges.map(|(&x, &unit)| widened(x, REACH * self.precision * x.mig().max(unit))).collect()
    }

    pub(super) fn add(&mut self, bounds: &[Interval], budget: &Budget) {
        budget.record(self.all.len() as u64);
        let nearby = self.around(bounds);
        let mut joined = Cluster { hull: bounds.to_vec(), members: 1 };
        for near in self.all.extract_if(.., |cluster| cluster.reaches(&nearby)) {
            extend_hull(&mut joined.hull, &near.hull);
            joined.members = joined.members.saturating_add(near.members);
        }
        if joined.members >= CROWD {
            // The margin takes in the slivers by which boxes along its faces would stick out.
            joined.hull = self.around(&joined.hull);
        }
        self.all.push(joined);
    }

    /// Whether the box lies in a continuum.
    pub(super) fn covers(&self, bounds: &[Interval]) -> bool {
        self.crowds().any(|cluster| is_inside(bounds, &cluster.hull))
    }

    /// The middle in `variable` of a continuum near the box, if there is one.
    pub(super) fn crowd_near(&self, bounds: &[Interval], variable: usize) -> Option<f64> {
        let hull = &self.crowds().find(|cluster| cluster.reaches(bounds))?.hull;
        Some(hull.get(variable)?.mid())
    }

    fn crowds(&self) -> impl Iterator<Item = &Cluster> {
        self.all.iter().filter(|cluster| cluster.members >= CROWD)
    }
}

impl Cluster {
    fn reaches(&self, bounds: &[Interval]) -> bool {
        if self.members < CROWD {
            return !are_disjoint(&self.hull, bounds);
        }
        self.hull
            .iter()
            .zip(bounds)
            .all(|(&own, &x)| !widened(own, 4.0 * own.width()).is_disjoint(x))
    }
}

fn widened(range: Interval, margin: f64) -> Interval {
    range + Interval::new(-margin, margin)
}
