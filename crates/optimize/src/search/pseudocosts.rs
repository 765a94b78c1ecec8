//! What earlier splits gained, from which later ones are chosen.

/// An integer variable's record is trusted after this many splits in each direction.
const RELIABLE: f64 = 2.0;
/// A column's own record counts as much as that of all columns after this much blame.
const PRIOR: f64 = 1.0;

/// The split that made a box.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub(super) column: usize,
    pub(super) kind: Kind,
    /// The bound before the split.
    pub(super) lower: f64,
}

#[derive(Clone, Copy)]
pub(super) enum Kind {
    /// A fractional value had to move by `distance`.
    Integer { is_up: bool, distance: f64 },
    /// The column had this share of the blame.
    Spatial { blame: f64 },
}

/// A sum of gains, and the sum of what they are measured against.
#[derive(Clone, Copy, Default)]
struct Ratio {
    gain: f64,
    weight: f64,
}

impl Ratio {
    fn add(&mut self, gain: f64, weight: f64) {
        *self = Self { gain: self.gain + gain, weight: self.weight + weight };
    }

    fn or(self, default: f64) -> f64 {
        if self.weight > 0.0 { self.gain / self.weight } else { default }
    }
}

/// For each column and for all together: the gains of splits down, up, and by blame.
#[derive(Default)]
pub(super) struct Pseudocosts {
    columns: Vec<[Ratio; 3]>,
    all: [Ratio; 3],
}

impl Pseudocosts {
    /// Notes that a box got the bound `lower`, which is infinite if it was discarded.
    pub(super) fn observe(&mut self, origin: Origin, lower: f64, cutoff: f64) {
        let gap =
            if cutoff.is_finite() { cutoff - origin.lower } else { 0.2 * origin.lower.abs() + 1.0 };
        let gain = (lower - origin.lower).max(0.0).min(gap);
        let (slot, gain, weight) = match origin.kind {
            Kind::Integer { is_up, distance } => {
                (usize::from(is_up), gain / distance.max(0.01), 1.0)
            }
            Kind::Spatial { blame } => (2, (gain / gap).sqrt(), blame),
        };
        if gain.is_finite() && gap > 0.0 {
            if self.columns.len() <= origin.column {
                self.columns.resize(origin.column + 1, Default::default());
            }
            self.columns[origin.column][slot].add(gain, weight);
            self.all[slot].add(gain, weight);
        }
    }

    fn of(&self, column: usize) -> [Ratio; 3] {
        self.columns.get(column).copied().unwrap_or_default()
    }

    pub(super) fn is_reliable(&self, variable: usize) -> bool {
        self.of(variable)[..2].iter().all(|ratio| ratio.weight >= RELIABLE)
    }

    /// The likely gains of rounding a value down and up.
    pub(super) fn estimate(&self, variable: usize, value: f64) -> [f64; 2] {
        let distances = [value - value.floor(), value.ceil() - value];
        [0, 1].map(|slot| distances[slot] * self.of(variable)[slot].or(self.all[slot].or(1.0)))
    }

    /// How much splitting a column has gained for its blame, against the mean of all.
    pub(super) fn efficacy(&self, column: usize) -> f64 {
        let (own, mean) = (self.of(column)[2], self.all[2].or(0.0));
        if mean > 0.0 { (own.gain / mean + PRIOR) / (own.weight + PRIOR) } else { 1.0 }
    }
}
