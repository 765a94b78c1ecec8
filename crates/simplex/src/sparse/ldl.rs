//! `L D Lᵀ` factors of sparse symmetric matrices that share one pattern.
//!
//! The pivots are taken from the diagonal, in an order of minimum degree that is fixed beforehand.
//! That is stable for positive definite matrices, and for the regularised systems of
//! interior-point methods. The signs of `D` are those of the eigenvalues.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use boxwood_budget::{Budget, Exhausted};

/// The order, the pattern and the last values of a factorisation.
#[derive(Clone, Debug)]
pub struct Ldl {
    /// The step at which each index is eliminated.
    steps: Vec<usize>,
    /// For each step, where its column starts. A column lists its diagonal, then later steps.
    starts: Vec<usize>,
    rows: Vec<usize>,
    values: Vec<f64>,
    /// For each step, the earlier columns that have its row: that entry and the column's bounds.
    updates: Vec<Vec<[usize; 3]>>,
    /// Where each entry of the pattern is stored.
    places: Vec<usize>,
    work: u64,
    dense: Vec<f64>,
}

impl Ldl {
    /// Orders a matrix of `size` rows. Each pair in `pattern` stands for itself and its mirror
    /// image, and may repeat.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn new(
        size: usize,
        pattern: &[(usize, usize)],
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let eliminated = minimum_degree(size, pattern, budget)?;
        let mut steps = vec![0; size];
        eliminated.iter().enumerate().for_each(|(step, (index, _))| steps[*index] = step);
        let (mut starts, mut rows) = (vec![0], Vec::new());
        let (mut updates, mut work) = (vec![Vec::new(); size], 0);
        for (step, (_, neighbours)) in eliminated.iter().enumerate() {
            let start = rows.len();
            rows.push(step);
            rows.extend(neighbours.iter().map(|&other| steps[other]));
            rows[start..].sort_unstable();
            (start + 1..rows.len()).for_each(|at| updates[rows[at]].push([at, start, rows.len()]));
            starts.push(rows.len());
            work += (neighbours.len() as u64 + 3).pow(2) / 2;
        }
        let place = |&(i, j): &(usize, usize)| {
            let (column, row) = (steps[i].min(steps[j]), steps[i].max(steps[j]));
            let entries = &rows[starts[column]..starts[column + 1]];
            starts[column] + entries.partition_point(|&other| other < row)
        };
        let places = pattern.iter().map(place).collect();
        let (values, dense) = (vec![0.0; rows.len()], vec![0.0; size]);
        Ok(Self { steps, starts, rows, values, updates, places, work: work / 8, dense })
    }

    /// The work of one factorisation and a few solves, in units of a budget.
    pub fn cost(&self) -> u64 {
        self.work + (self.rows.len() + self.places.len()) as u64
    }

    /// Factors the matrix that has one of `entries` for each pair of the pattern; repeats add up.
    /// Returns the number of negative eigenvalues, or `None` if a pivot vanished.
    pub fn factor(&mut self, entries: &[f64]) -> Option<usize> {
        let Self { starts, rows, values, updates, places, dense, .. } = self;
        values.fill(0.0);
        places.iter().zip(entries).for_each(|(&at, entry)| values[at] += entry);
        let mut negative = 0;
        for (step, updates) in updates.iter().enumerate() {
            let own = starts[step]..starts[step + 1];
            own.clone().for_each(|at| dense[rows[at]] = values[at]);
            for &[at, diagonal, end] in updates {
                let multiple = values[at] * values[diagonal];
                for (&row, value) in rows[at..end].iter().zip(&values[at..end]) {
                    dense[row] -= multiple * value;
                }
            }
            let pivot = dense[step];
            if !pivot.is_normal() {
                return None;
            }
            negative += usize::from(pivot < 0.0);
            own.for_each(|at| values[at] = dense[rows[at]] / pivot);
            values[starts[step]] = pivot;
        }
        Some(negative)
    }

    /// Multiplies `vector` by the inverse of the matrix last factored.
    pub fn solve(&mut self, vector: &mut [f64]) {
        let Self { steps, starts, rows, values, dense, .. } = self;
        steps.iter().zip(&*vector).for_each(|(&step, &x)| dense[step] = x);
        let below = |step: usize| starts[step] + 1..starts[step + 1];
        for step in 0..steps.len() {
            let x = dense[step];
            below(step).for_each(|at| dense[rows[at]] -= values[at] * x);
        }
        for step in (0..steps.len()).rev() {
            let known: f64 = below(step).map(|at| values[at] * dense[rows[at]]).sum();
            dense[step] = dense[step] / values[starts[step]] - known;
        }
        steps.iter().zip(vector).for_each(|(&step, x)| *x = dense[step]);
    }
}

/// The indices in order of elimination, each with the later ones that it is then adjacent to.
///
/// Whether two indices are adjacent is looked up in the shorter of their lists, and only that one
/// is cleared of eliminated indices, so that one dense row costs no more than its length.
fn minimum_degree(
    size: usize,
    pattern: &[(usize, usize)],
    budget: &Budget,
) -> Result<Vec<(usize, Vec<usize>)>, Exhausted> {
    budget.spend(4 * pattern.len() as u64)?;
    let mut adjacent = vec![Vec::new(); size];
    for &(i, j) in pattern.iter().filter(|(i, j)| i != j) {
        adjacent[i].push(j);
        adjacent[j].push(i);
    }
    for list in &mut adjacent {
        list.sort_unstable();
        list.dedup();
    }
    let mut degrees: Vec<usize> = adjacent.iter().map(Vec::len).collect();
    let mut queue: BinaryHeap<_> = degrees.iter().copied().zip(0..).map(Reverse).collect();
    let (mut order, mut is_gone) = (Vec::with_capacity(size), vec![false; size]);
    let (mut marks, mut stamp) = (vec![0usize; size], 0);
    while let Some(Reverse((degree, index))) = queue.pop() {
        if is_gone[index] || degree != degrees[index] {
            continue;
        }
        is_gone[index] = true;
        let mut clique = std::mem::take(&mut adjacent[index]);
        clique.retain(|&other| !is_gone[other]);
        clique.sort_by_key(|&other| adjacent[other].len());
        for (rank, &member) in clique.iter().enumerate() {
            let longer = &clique[rank + 1..];
            if !longer.is_empty() {
                budget.spend(1 + (adjacent[member].len() + longer.len()) as u64 / 4)?;
                stamp += 1;
                adjacent[member].retain(|&other| !is_gone[other]);
                adjacent[member].iter().for_each(|&other| marks[other] = stamp);
            }
            for &other in longer.iter().filter(|&&other| marks[other] != stamp) {
                adjacent[member].push(other);
                adjacent[other].push(member);
                degrees[member] += 1;
                degrees[other] += 1;
            }
            degrees[member] -= 1;
            queue.push(Reverse((degrees[member], member)));
        }
        order.push((index, clique));
    }
    Ok(order)
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    #[test]
    fn a_planted_solution_and_the_inertia_are_found() {
        let mut rng = Rng::with_seed(1);
        for size in 1..60 {
            let negative = rng.usize(..=size);
            let mut pattern: Vec<_> = (0..size).map(|i| (i, i)).collect();
            let mut entries: Vec<_> =
                (0..size).map(|i| if i < negative { -99.0 } else { 99.0 }).collect();
            for _ in 0..3 * size {
                pattern.push((rng.usize(..size), rng.usize(..size)));
                entries.push(f64::from(rng.i8(-3..=3)));
            }
            let planted: Vec<f64> = (0..size).map(|_| f64::from(rng.i8(..))).collect();
            let mut vector = vec![0.0; size];
            for (&(i, j), entry) in pattern.iter().zip(&entries) {
                vector[i] += entry * planted[j];
                vector[j] += if i == j { 0.0 } else { entry * planted[i] };
            }
            let mut ldl = Ldl::new(size, &pattern, &Budget::unlimited()).unwrap();
            assert_eq!(ldl.factor(&entries), Some(negative));
            ldl.solve(&mut vector);
            assert!(vector.iter().zip(&planted).all(|(x, y)| (x - y).abs() < 1e-10));
        }
    }
}
