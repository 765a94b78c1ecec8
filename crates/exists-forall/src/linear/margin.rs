//! The floating-point program over sample rows, in homogeneous coordinates.
//!
//! Write the unknowns as `x = u / s` with `(u, s)` in the unit cube and `s >= 0`. A row
//! `a x + b <= 0` becomes `a u + b s <= 0`, scaled to unit length, and the program maximises the
//! least slack. So it needs no bound on the unknowns, and its optimum is a central candidate.
//!
//! Any solution can be scaled until it touches a face of the cube: `s = 1`, or `u_j = ±1` for some
//! `j`. If the slack is proved negative on every face, there is no solution. The cube is bounded,
//! so an enclosure of a transcendental coefficient costs only its radius on the right-hand side,
//! and the Farkas combination of each face can be checked in outward-rounded arithmetic.

use boxwood_budget::Exhausted;
use boxwood_expr::Rational;
use boxwood_interval::Interval;

use super::equalities::Equalities;
use super::program::Program;
use super::witness::{shorten, to_floats};
use crate::region::enclose;
use crate::session::Session;

/// A margin below this is lost in the tolerances of the simplex.
const LEAST_MARGIN: f64 = 1e-9;
/// The value of `s` at which a contradiction is likely to hold for unknowns of any size.
const SUSPECT_DIVISOR: f64 = 1e-4;
const UNIT: Interval = Interval::new(-1.0, 1.0);
const NON_NEGATIVE_UNIT: Interval = Interval::new(0.0, 1.0);

/// The columns are `u`, then `s`, then the margin.
pub(super) struct Margin {
    program: Program,
    unknown_count: usize,
    /// The rows before the samples: the equalities, and one that keeps `s` above the margin.
    first_sample: usize,
    sample_count: usize,
    /// The faces that are refuted. More rows cannot undo that.
    refuted_faces: usize,
    /// The samples that those refutations used.
    used: Vec<usize>,
}

pub(super) enum Faces {
    /// These samples and the equalities contradict each other.
    Refuted(Vec<usize>),
    /// The best point `(u, s)` on a face that resists.
    Resisting(Vec<f64>),
}

impl Margin {
    pub(super) fn new(unknown_count: usize, equalities: &Equalities) -> Self {
        let mut columns = vec![UNIT; unknown_count];
        // No row of unit length is violated by more on the cube.
        columns.extend([NON_NEGATIVE_UNIT, Interval::new(-2.0 - unknown_count as f64, 1.0)]);
        let mut program = Program::new(columns);
        for row in equalities.rows() {
            let (entries, error) = normalise(&enclose(row));
            program.add_row(entries, Interval::new(-error, error));
        }
        let mut entries = vec![0.0; unknown_count];
        entries.extend([-1.0, 1.0]);
        let first_sample = 1 + program.add_row(entries, Interval::NON_POSITIVE);
        Self {
            program,
            unknown_count,
            first_sample,
            sample_count: 0,
            refuted_faces: 0,
            used: Vec::new(),
        }
    }

    /// Adds the next sample: bounded enclosures of its coefficients, the constant last.
    pub(super) fn add_sample(&mut self, coefficients: &[Interval]) {
        let (mut entries, error) = normalise(coefficients);
        entries.push(1.0);
        self.program.add_row(entries, Interval::new(f64::NEG_INFINITY, error));
        self.sample_count += 1;
    }

    /// By how much the homogeneous `point` violates a sample.
    pub(super) fn violation(&self, sample: usize, point: &[f64]) -> f64 {
        self.program.violation(self.first_sample + sample, point)
    }

    /// Short values for the unknowns that keep half of the best margin, if there is one.
    pub(super) fn candidate(
        &mut self,
        session: &mut Session,
        equalities: &Equalities,
    ) -> Result<Option<Vec<Rational>>, Exhausted> {
        if self.refuted_faces > 0 || !self.maximize(session)? {
            return Ok(None);
        }
        let (u, &[s, margin]) = self.program.point().split_at(self.unknown_count) else {
            unreachable!("two columns follow the unknowns")
        };
        if margin < LEAST_MARGIN {
            return Ok(None);
        }
        let values: Vec<_> = u.iter().map(|u| u / s).collect();
        Ok(shorten(&values, equalities, |rounded| {
            let mut point = to_floats(rounded);
            point.push(1.0);
            let size = point.iter().fold(0.0, |size, value| value.abs().max(size));
            point.iter_mut().for_each(|value| *value /= size);
            session.budget.record((20 + self.sample_count / 20) as u64 * point.len() as u64);
            // The newest samples are the likeliest to object.
            (0..self.sample_count)
                .rev()
                .all(|sample| self.violation(sample, &point) < -margin / 2.0)
        }))
    }

    /// Tries to refute the faces that remain.
    pub(super) fn refute_faces(&mut self, session: &mut Session) -> Result<Faces, Exhausted> {
        while self.refuted_faces <= 2 * self.unknown_count {
            let (column, side, range) = match self.refuted_faces.checked_sub(1) {
                None => (self.unknown_count, 1.0, NON_NEGATIVE_UNIT),
                Some(face) => (face / 2, [1.0, -1.0][face % 2], UNIT),
            };
            self.program.set_column(column, Interval::point(side));
            self.maximize(session)?;
            let is_refuted = self.program.proves_positive();
            self.program.set_column(column, range);
            if !is_refuted {
                return Ok(Faces::Resisting(self.program.point()[..=self.unknown_count].to_vec()));
            }
            self.used.extend(Vec::from_iter(self.support()));
            self.refuted_faces += 1;
        }
        Ok(Faces::Refuted(self.used.clone()))
    }

    /// The samples that come nearest to a contradiction when the unknowns may be large.
    pub(super) fn suspects(&mut self, session: &mut Session) -> Result<Vec<usize>, Exhausted> {
        self.program.set_column(self.unknown_count, Interval::point(SUSPECT_DIVISOR));
        self.maximize(session)?;
        let suspects = self.support().collect();
        self.program.set_column(self.unknown_count, NON_NEGATIVE_UNIT);
        Ok(suspects)
    }

    fn support(&self) -> impl Iterator<Item = usize> {
        self.program.support().filter_map(|row| row.checked_sub(self.first_sample))
    }

    fn maximize(&mut self, session: &mut Session) -> Result<bool, Exhausted> {
        self.program.minimize(session, self.unknown_count + 1, -1.0)
    }
}

/// The midpoints of `row` scaled to about unit length, and a bound on how far their product with a
/// point of the cube can be from the true row's.
fn normalise(row: &[Interval]) -> (Vec<f64>, f64) {
    let largest = row.iter().fold(0.0, |largest, entry| entry.mag().max(largest));
    let length =
        largest * row.iter().map(|entry| (entry.mag() / largest).powi(2)).sum::<f64>().sqrt();
    let scale = Some(length.recip()).filter(|scale| scale.is_normal()).unwrap_or(1.0);
    let scaled = row.iter().map(|&entry| (entry * scale).mid_rad());
    let (midpoints, radii): (Vec<_>, Vec<_>) = scaled.unzip();
    (midpoints, radii.into_iter().fold(0.0, boxwood_interval::round::add_up))
}
