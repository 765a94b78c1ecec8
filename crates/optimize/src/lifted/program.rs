//! The linear program of one box, which remembers what its rows say.
//!
//! The basis of a box is a good start for its parts. Their envelopes have other coefficients, so a
//! basis names each envelope by its column and its rank there. Cuts hold on every part of the box
//! that they were made for, so those in the basis are handed down as they are.

use std::sync::Arc;

use boxwood_interval::Interval;
use boxwood_simplex::float::Lp;

use super::{Definition, Lifted};

/// The requirement that `Σ factor·column` lies in a range.
pub(super) struct Cut {
    /// The column that the cut ties to its definition.
    pub(super) owner: Option<usize>,
    pub(super) combination: Vec<(usize, f64)>,
    pub(super) range: Interval,
}

#[derive(Clone)]
enum Name {
    /// The bound of a variable of the program.
    Bound(u32),
    /// A row that every box has anew: the column that it is for, and its rank among that column's.
    Standing(u32, u8),
    Cut(Arc<Cut>),
}

/// The tight constraints of a solved program, each with whether that is at its upper end.
pub(crate) struct WarmStart(Vec<(Name, bool)>);

impl WarmStart {
    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.0)
    }
}

#[derive(Default)]
pub(super) struct Program {
    pub(super) lp: Lp,
    /// For each row, its name and the column that it ties to its definition.
    rows: Vec<(Name, Option<usize>)>,
    /// For each column, its first standing row and their number.
    standing: Vec<(usize, u8)>,
    entries: Vec<(usize, f64)>,
}

impl Program {
    /// Starts afresh with the ranges of the columns.
    pub(super) fn reset(&mut self, lifted: &Lifted, bounds: &[Interval]) {
        self.rows.clear();
        self.standing.clear();
        self.standing.resize(bounds.len(), (0, 0));
        self.lp.reset(lifted.dimension());
        for (place, &column) in lifted.program_columns.iter().enumerate() {
            self.lp.set_bounds(place, bounds[column].lo(), bounds[column].hi());
        }
        self.lp.scale_to_bounds();
        self.lp.set_tolerance(0.0);
    }

    /// The column that a row ties to its definition.
    pub(super) fn owner(&self, row: usize) -> Option<usize> {
        self.rows[row].1
    }

    /// Adds the next standing row of `column`. Those of one column must be added together.
    pub(super) fn add_standing(
        &mut self,
        (lifted, bounds): (&Lifted, &[Interval]),
        column: usize,
        combination: &[(usize, f64)],
        range: Interval,
    ) {
        if self.add_row(lifted, bounds, combination, range) {
            let (first, count) = &mut self.standing[column];
            if *count == 0 {
                *first = self.rows.len();
            }
            let owner = Some(column).filter(|_| lifted.definitions[column].is_nonlinear());
            self.rows.push((Name::Standing(column as u32, *count), owner));
            *count += 1;
        }
    }

    pub(super) fn add_cut(&mut self, lifted: &Lifted, bounds: &[Interval], cut: Arc<Cut>) {
        if self.add_row(lifted, bounds, &cut.combination, cut.range) {
            let owner = cut.owner;
            self.rows.push((Name::Cut(cut), owner));
        }
    }

    /// Returns whether the row says anything.
    fn add_row(
        &mut self,
        lifted: &Lifted,
        bounds: &[Interval],
        combination: &[(usize, f64)],
        range: Interval,
    ) -> bool {
        if range.is_empty() || !combination.iter().all(|term| term.1.is_finite()) {
            return false;
        }
        self.entries.clear();
        let range = range - write_out(lifted, bounds, combination, range, &mut self.entries);
        if !range.is_entire() {
            self.lp.add_row(&self.entries, range.lo(), range.hi());
        }
        !range.is_entire()
    }

    pub(super) fn warm_start(&self, lifted: &Lifted) -> WarmStart {
        let name = |constraint: usize| match constraint.checked_sub(lifted.dimension()) {
            Some(row) => self.rows[row].0.clone(),
            None => Name::Bound(constraint as u32),
        };
        WarmStart(self.lp.basis().map(|(constraint, upper)| (name(constraint), upper)).collect())
    }

    /// Takes over the cuts and the basis of a box of the same case that holds this one.
    pub(super) fn resume(&mut self, lifted: &Lifted, bounds: &[Interval], start: &WarmStart) {
        let mut basis = Vec::with_capacity(start.0.len());
        for (name, is_upper) in &start.0 {
            let row = match name {
                Name::Bound(place) => {
                    basis.push((*place as usize, *is_upper));
                    continue;
                }
                Name::Standing(column, rank) => {
                    let (first, count) = self.standing[*column as usize];
                    (*rank < count).then(|| first + usize::from(*rank))
                }
                Name::Cut(cut) => {
                    let row = self.rows.len();
                    self.add_cut(lifted, bounds, cut.clone());
                    (row < self.rows.len()).then_some(row)
                }
            };
            basis.extend(row.map(|row| (lifted.dimension() + row, *is_upper)));
        }
        self.lp.start_from(basis.into_iter());
    }
}

/// Appends the program's form of `Σ factor·column` to `entries`. Returns an enclosure of what is
/// left over: constants, and the rounding of coefficients. `range` is what the sum is meant for.
pub(super) fn write_out(
    lifted: &Lifted,
    bounds: &[Interval],
    combination: &[(usize, f64)],
    range: Interval,
    entries: &mut Vec<(usize, f64)>,
) -> Interval {
    let mut rest = Interval::ZERO;
    for &(column, factor) in combination {
        let Definition::Sum(sum) = &lifted.definitions[column] else {
            entries.push((lifted.places[column], factor));
            continue;
        };
        rest += sum.constant * factor;
        for &(column, coefficient) in &sum.terms {
            let exact = coefficient * factor;
            let chosen = round_coefficient(exact, bounds[column], range);
            entries.push((lifted.places[column], chosen));
            if !exact.is_point() {
                rest += (exact - chosen) * bounds[column];
            }
        }
    }
    rest
}

/// An end of `exact`. If the column's values have one infinite end, and so has the row's `range`,
/// it is the one whose error leaves the row its finite end.
pub(super) fn round_coefficient(exact: Interval, values: Interval, range: Interval) -> f64 {
    let rounds_down = range.hi().is_finite() == values.lo().is_finite();
    let chosen = if rounds_down { exact.lo() } else { exact.hi() };
    if chosen.is_finite() { chosen } else { 0.0 }
}
