//! Sparse linear equations in floating point, by elimination within a band. They only supply guesses.
//!
//! The unknowns are numbered breadth first from a far end of the matrix's graph (Cuthill and McKee),
//! which keeps the band narrow for chains and grids. There is no pivoting, which matrices with a
//! dominant diagonal do not need.

use boxwood_budget::{Budget, Exhausted};

/// The most entries in a band: 72 MB.
const MAX_ENTRIES: usize = 9_000_000;
/// The entries of a row operation that make one unit of work.
const ENTRIES_PER_UNIT: usize = 16;

/// The row, the column and the value of an entry of a square matrix.
pub(super) type Entry = (usize, usize, f64);

/// A numbering under which all entries of some pattern lie near the diagonal.
pub(super) struct Band {
    position: Vec<usize>,
    half_width: usize,
}

impl Band {
    /// `None` if the band would be too large.
    pub(super) fn new(size: usize, entries: &[Entry]) -> Option<Self> {
        let reach = |position: &[usize]| {
            entries.iter().map(|&(i, j, _)| position[i].abs_diff(position[j])).max().unwrap_or(0)
        };
        let mut position: Vec<usize> = (0..size).collect();
        if reach(&position) > 8 {
            let mut neighbours = vec![Vec::new(); size];
            for &(i, j, _) in entries {
                neighbours[i].push(j);
                neighbours[j].push(i);
            }
            let far = breadth_first(&neighbours, 0)[size - 1];
            let mut renumbered = position.clone();
            (0..).zip(breadth_first(&neighbours, far)).for_each(|(k, at)| renumbered[at] = k);
            position = std::cmp::min_by_key(position, renumbered, |position| reach(position));
        }
        let half_width = reach(&position);
        (size * (2 * half_width + 1) <= MAX_ENTRIES).then_some(Self { position, half_width })
    }

    /// Solves the equations whose matrix has `entries`, which are within the pattern, for `right`.
    /// The result may hold numbers that are not finite.
    pub(super) fn solve(
        &self,
        entries: &[Entry],
        right: &[f64],
        budget: &Budget,
    ) -> Result<Vec<f64>, Exhausted> {
        let (size, reach) = (right.len(), self.half_width);
        let place = |row: usize, column: usize| row * 2 * reach + reach + column;
        let (mut matrix, mut x) = (vec![0.0; size * (2 * reach + 1)], vec![0.0; size]);
        entries
            .iter()
            .for_each(|&(i, j, a)| matrix[place(self.position[i], self.position[j])] += a);
        self.position.iter().zip(right).for_each(|(&at, &value)| x[at] = value);
        for k in 0..size {
            let end = size.min(k + reach + 1);
            budget.spend(2 + ((end - k) * (end - k + 8) / ENTRIES_PER_UNIT) as u64)?;
            for row in k + 1..end {
                let factor = matrix[place(row, k)] / matrix[place(k, k)];
                if factor != 0.0 {
                    let (above, below) = matrix.split_at_mut(place(row, k));
                    let source = &above[place(k, k)..place(k, end)];
                    below
                        .iter_mut()
                        .zip(source)
                        .for_each(|(entry, other)| *entry -= factor * other);
                    x[row] -= factor * x[k];
                }
            }
        }
        for k in (0..size).rev() {
            let known: f64 =
                (k + 1..size.min(k + reach + 1)).map(|j| matrix[place(k, j)] * x[j]).sum();
            x[k] = (x[k] - known) / matrix[place(k, k)];
        }
        Ok(self.position.iter().map(|&at| x[at]).collect())
    }
}

/// All nodes, in the order of their distance from `start` or else from the first node not yet reached.
fn breadth_first(neighbours: &[Vec<usize>], start: usize) -> Vec<usize> {
    let (mut order, mut seen, mut next) = (Vec::new(), vec![false; neighbours.len()], 0);
    for root in std::iter::once(start).chain(0..neighbours.len()) {
        order.extend((!std::mem::replace(&mut seen[root], true)).then_some(root));
        while let Some(&node) = order.get(next) {
            let new =
                neighbours[node].iter().filter(|&&to| !std::mem::replace(&mut seen[to], true));
            order.extend(new);
            next += 1;
        }
    }
    order
}
