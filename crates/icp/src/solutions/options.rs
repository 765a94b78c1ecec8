//! The settings of a search for all solutions.

use boxwood_expr::Division;
use boxwood_poly::Var;

use crate::pool::thread_count;

/// The settings of [`enclose_solutions`](crate::enclose_solutions).
#[derive(Clone, Debug)]
pub struct SolutionOptions {
    pub(super) division: Division,
    pub(super) precision: Option<f64>,
    pub(super) max_boxes: usize,
    pub(super) history: bool,
    pub(super) threads: usize,
    pub(super) projection: Option<Vec<Var>>,
}

impl Default for SolutionOptions {
    fn default() -> Self {
        Self {
            division: Division::Undefined,
            precision: None,
            max_boxes: 10_000,
            history: false,
            threads: 1,
            projection: None,
        }
    }
}

impl SolutionOptions {
    /// The default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// The meaning of a division by zero. Undefined by default.
    #[must_use]
    pub fn with_division(self, division: Division) -> Self {
        Self { division, ..self }
    }

    /// The width, relative to the larger of 1 and the values, below which an undecided interval is not
    /// split. By default it is 1e-3 for regions, and 1e-8 for isolated roots with a short further search
    /// for roots that lie closer together.
    #[must_use]
    pub fn with_precision(self, precision: f64) -> Self {
        Self { precision: Some(precision.max(0.0)), ..self }
    }

    /// The number of boxes at which the paving of a region is not refined further, and of roots at which
    /// the search of an unbounded domain stops. 10,000 by default.
    #[must_use]
    pub fn with_max_boxes(self, max_boxes: usize) -> Self {
        Self { max_boxes, ..self }
    }

    /// How many threads may search for isolated roots; 0 means one for each core. 1 by default. With
    /// more, the same roots are found, but the last digits of their boxes may vary from run to run.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads: thread_count(threads), ..self }
    }

    /// Asks only for the values that `variables` take at solutions. In the paving of a curve or a region,
    /// the other intervals are then the whole line, and an inner box is one whose every point extends to
    /// a solution. Isolated roots keep all their coordinates.
    #[must_use]
    pub fn with_projection(self, variables: &[Var]) -> Self {
        Self { projection: Some(variables.to_vec()), ..self }
    }

    /// Whether [`Solutions::explored`](crate::Solutions::explored) is filled in.
    #[must_use]
    pub fn with_history(self, history: bool) -> Self {
        Self { history, ..self }
    }
}
