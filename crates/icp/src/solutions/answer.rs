//! The result of a search for all solutions.

use std::fmt;

use boxwood_budget::{Budget, Exhausted};
use boxwood_interval::Interval;
use boxwood_num::Rational;
use boxwood_poly::Univariate;

use super::options::SolutionOptions;
use crate::boxes::{are_disjoint, distance_from_origin, extend_hull, relative_width};

/// What is proved about a [`SolutionBox`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum BoxKind {
    /// It holds exactly one solution, which no other box of this kind holds.
    Unique,
    /// Tiny neighbouring boxes that could be neither refuted nor proved, as around a multiple root.
    Cluster,
    /// Every point of it is a solution.
    Inner,
    /// It may meet the edge of a region of solutions.
    Boundary,
    /// The budget ran out before it was searched.
    Pending,
}

/// A real algebraic number, as one of the roots of a polynomial.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExactValue {
    polynomial: Univariate,
    root_index: usize,
}

impl ExactValue {
    #[doc(hidden)]
    pub fn new(polynomial: Univariate, root_index: usize) -> Self {
        Self { polynomial, root_index }
    }

    /// The minimal polynomial, with whole coefficients.
    pub fn polynomial(&self) -> &Univariate {
        &self.polynomial
    }

    /// The place among the real roots of that polynomial. The least is 1.
    pub fn root_index(&self) -> usize {
        self.root_index
    }

    /// The value, if it is rational.
    pub fn to_rational(&self) -> Option<Rational> {
        let [constant, slope] = self.polynomial.coefficients() else { return None };
        Some(Rational::new(-constant, slope.clone()))
    }
}

/// A box that may hold solutions.
#[derive(Clone, Debug, PartialEq)]
pub struct SolutionBox {
    pub(super) kind: BoxKind,
    pub(super) bounds: Vec<Interval>,
    pub(super) parameters: Option<Vec<usize>>,
    exact: Vec<Option<ExactValue>>,
}

impl SolutionBox {
    /// What is proved about the box.
    pub fn kind(&self) -> BoxKind {
        self.kind
    }

    /// One interval for each variable, in the order given.
    pub fn bounds(&self) -> &[Interval] {
        &self.bounds
    }

    /// For a boundary box that is proved to hold a piece of a curve or a surface, the positions of some
    /// variables. For each of their values in the box, it holds exactly one solution.
    pub fn parameters(&self) -> Option<&[usize]> {
        self.parameters.as_deref()
    }

    /// For a unique box, the coordinate of its solution at `position`, if that is known exactly.
    pub fn exact(&self, position: usize) -> Option<&ExactValue> {
        self.exact.get(position)?.as_ref()
    }

    pub(super) fn new(kind: BoxKind, bounds: Vec<Interval>) -> Self {
        Self { kind, bounds, parameters: None, exact: Vec::new() }
    }
}

/// Boxes that together hold every solution.
#[derive(Clone, Debug, Default)]
pub struct Solutions {
    pub(super) boxes: Vec<SolutionBox>,
    pub(super) witness: Option<Vec<Interval>>,
    pub(super) stopped: Option<Exhausted>,
    pub(super) visits: u64,
    pub(super) explored: Vec<Vec<Interval>>,
    pub(super) projection: Option<Vec<usize>>,
    /// A cause that the boxes do not show.
    pub(super) shortfall: Option<Shortfall>,
}

impl Solutions {
    /// The boxes, sorted by kind and then by position. With none there is no solution.
    pub fn boxes(&self) -> &[SolutionBox] {
        &self.boxes
    }

    /// A tiny box that provably holds a solution, if one was found.
    pub fn witness(&self) -> Option<&[Interval]> {
        self.witness.as_deref()
    }

    /// The limit that ended the search early, if any.
    pub fn stopped(&self) -> Option<Exhausted> {
        self.stopped
    }

    /// Why the boxes are not a full list of proved roots, or not a finished paving.
    pub fn shortfall(&self) -> Option<Shortfall> {
        self.shortfall.or_else(|| Shortfall::of(self))
    }

    /// With [`SolutionOptions::with_projection`], the positions of the chosen variables.
    pub fn projection(&self) -> Option<&[usize]> {
        self.projection.as_deref()
    }

    /// With [`SolutionOptions::with_history`], the first boxes of the search as they were before
    /// contraction, up to the limit on the number of boxes.
    pub fn explored(&self) -> &[Vec<Interval>] {
        &self.explored
    }

    /// The counters by name.
    pub fn counters(&self) -> Vec<(&'static str, u64)> {
        vec![("icp.boxes", self.visits)]
    }

    pub(super) fn visit(&mut self, bounds: &[Interval], options: &SolutionOptions) {
        self.visits += 1;
        if options.history && self.explored.len() < options.max_boxes {
            self.explored.push(bounds.to_vec());
        }
    }

    pub(super) fn push(&mut self, kind: BoxKind, bounds: Vec<Interval>) {
        self.boxes.push(SolutionBox::new(kind, bounds));
    }

    /// Adds the result for another part of the space.
    pub(super) fn append(&mut self, mut other: Self) {
        self.boxes.append(&mut other.boxes);
        self.witness = self.witness.take().or(other.witness);
        self.stopped = self.stopped.or(other.stopped);
        self.shortfall = self.shortfall.or(other.shortfall);
        self.visits += other.visits;
    }

    pub(super) fn sort(&mut self) {
        self.boxes.sort_by(|a, b| {
            let corners = a.bounds.iter().zip(&b.bounds).map(|(a, b)| a.lo().total_cmp(&b.lo()));
            corners.fold(a.kind.cmp(&b.kind), std::cmp::Ordering::then)
        });
    }
}

/// For the exact methods, which need crates above this one.
#[doc(hidden)]
impl Solutions {
    /// A single point, which is a solution if `is_proved`.
    pub fn point(bounds: Vec<Interval>, exact: Vec<Option<ExactValue>>, is_proved: bool) -> Self {
        let witness = is_proved.then(|| bounds.clone());
        let found = match is_proved {
            true => SolutionBox { exact, ..SolutionBox::new(BoxKind::Unique, bounds) },
            false => SolutionBox::new(BoxKind::Cluster, bounds),
        };
        Self { boxes: vec![found], witness, ..Self::default() }
    }

    /// Replaces the boxes by those of `parts`, which are the results for disjoint sets that cover the
    /// solutions. A unique box that meets a box of another part may hold two, and becomes a cluster.
    #[must_use]
    pub fn replaced_by(self, parts: Vec<Self>, budget: &Budget) -> Self {
        let mut all = Self { boxes: vec![], witness: None, stopped: None, shortfall: None, ..self };
        let mut owners = Vec::new();
        for (number, part) in parts.into_iter().enumerate() {
            all.append(part);
            owners.resize(all.boxes.len(), number);
        }
        for at in 0..owners.len() {
            if all.boxes[at].kind != BoxKind::Unique {
                continue;
            }
            budget.record(owners.len() as u64 / 2);
            let own = &all.boxes[at].bounds;
            let mut others = all.boxes.iter().zip(&owners).filter(|other| *other.1 != owners[at]);
            if let Some((other, _)) = others.find(|other| !are_disjoint(&other.0.bounds, own)) {
                if other.kind == BoxKind::Unique {
                    all.shortfall = all.shortfall.or(Some(Shortfall::Inseparable));
                }
                all.boxes[at] = SolutionBox::new(BoxKind::Cluster, own.clone());
            }
        }
        all.sort();
        all.boxes.dedup_by(|next, kept| {
            let joins = [next.kind, kept.kind] == [BoxKind::Cluster; 2]
                && !are_disjoint(&next.bounds, &kept.bounds);
            if joins {
                extend_hull(&mut kept.bounds, &next.bounds);
            }
            joins
        });
        all
    }

    /// Adds the results for sets that no box covers any more.
    #[must_use]
    pub fn joined_with(self, mut parts: Vec<Self>, budget: &Budget) -> Self {
        parts.push(Self { visits: 0, ..self.clone() });
        self.replaced_by(parts, budget)
    }

    /// Notes that equations which should have had isolated roots have none.
    pub fn note_continuum(&mut self) {
        self.shortfall = Some(Shortfall::NotIsolated);
    }

    /// Drops boxes that are proved to hold no solution.
    pub fn discard(&mut self, mut is_empty: impl FnMut(&SolutionBox) -> bool) {
        self.boxes.retain(|found| !is_empty(found));
        if self.boxes.iter().all(|found| found.kind != BoxKind::Pending) {
            self.stopped = None;
        }
    }
}

/// Why a result falls short. It prints as one line, with what to try.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shortfall {
    /// A limit ended the search.
    Stopped,
    /// A limit ended the search of an unbounded domain. All of it was searched where every variable is
    /// below this in absolute value.
    StoppedAt(f64),
    /// The domain is unbounded, and there are more roots than the options allow boxes.
    ManyRoots,
    /// There are as many equations as variables, but their solutions form a curve or a surface.
    NotIsolated,
    /// Two roots lie closer together than floating-point numbers do.
    Inseparable,
    /// A cluster lies at infinity.
    Asymptote,
    /// A cluster is wide.
    WideCluster,
    /// Tiny clusters are left.
    Singular,
}

impl Shortfall {
    fn of(solutions: &Solutions) -> Option<Self> {
        let of_kind = |kind| solutions.boxes.iter().filter(move |found| found.kind == kind);
        let any = |kind, test: fn(Interval) -> bool| {
            of_kind(kind).any(|found| found.bounds.iter().copied().any(test))
        };
        if solutions.stopped.is_some() {
            let distances =
                of_kind(BoxKind::Pending).map(|found| distance_from_origin(&found.bounds));
            let is_unbounded =
                solutions.projection.is_none() && any(BoxKind::Pending, |x| !x.is_bounded());
            Some(if is_unbounded {
                Self::StoppedAt(distances.fold(f64::MAX, f64::min))
            } else {
                Self::Stopped
            })
        } else if any(BoxKind::Cluster, |range| range.mag() > 1e150) {
            Some(Self::Asymptote)
        } else if any(BoxKind::Cluster, |range| relative_width(range) > 0.01) {
            Some(Self::WideCluster)
        } else {
            of_kind(BoxKind::Cluster).next().map(|_| Self::Singular)
        }
    }
}

impl fmt::Display for Shortfall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::StoppedAt(distance) if *distance >= 1.0 => {
                let reach = 10_f64.powf(distance.log10().floor());
                return write!(f, "the search stopped with every root listed whose values are below {reach:e} in size; bound the variables, or allow more time");
            }
            Self::StoppedAt(_) => "the search of an unbounded domain stopped early; bound the variables, or allow more time",
            Self::Stopped => "the search stopped early; allow more time or more threads, or narrow the bounds",
            Self::ManyRoots => "there may be infinitely many roots, and those nearest the origin are listed; bound the variables, or allow more boxes",
            Self::NotIsolated => "the equations are dependent, and their solutions form a curve or a surface; add an equation, or fix a variable",
            Self::Inseparable => "two roots are closer together than floating-point numbers; shift the variables so that they lie near zero",
            Self::Asymptote => "a root at infinity could not be ruled out; bound the variables",
            Self::WideCluster => "the equations hold to within rounding on a wide set, which may be a curve of solutions; look for dependent equations, or for terms that underflow",
            Self::Singular => "a cluster is neither proved nor refuted, as at a multiple root, a pole or a bound; cancel common factors, or move the bound",
        })
    }
}
