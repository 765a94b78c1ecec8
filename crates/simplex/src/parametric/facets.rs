//! The facets of a cone's shadow, as the optima of one parametric program.
//!
//! The cone is where some forms `f_j(x, y)` are non-negative, and all are positive at an inner point.
//! A sum of `v_j * f_j` with `v >= 0` in which `y` cancels is valid for the shadow on `x`. Scale such
//! sums to the value 1 at the inner point, and minimise their value at `x`, the parameters. A sum is
//! the optimum on a region with an interior exactly if it is a facet, so nothing redundant is found.
//!
//! The walk goes from basis to basis, and never lists a vertex of the cone. A region is where the
//! reduced costs are non-negative. Each of them is crossed in turn, and the basis beyond is kept if its
//! region has an interior. Beyond a true wall it always has, so the regions kept cover all parameters.
//! The lexicographic ratio test stops cycling, and picks few of the many bases of one optimum.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Integer, Sign};

use super::dense::{Dense, Start, make_primitive};

/// For each of `coordinates`, its coefficient in each form.
pub(super) fn transposed(forms: &[&[Integer]], coordinates: &[usize]) -> Vec<Vec<Integer>> {
    let row = |&i: &usize| {
        let mut row = Vec::with_capacity(forms.len() + 1);
        row.extend(forms.iter().map(|form| form[i].clone()));
        row
    };
    coordinates.iter().map(row).collect()
}

/// The facets of the shadow on `kept`. `inner` has the value of each form at an inner point.
pub(super) fn facets(
    forms: &[&[Integer]],
    inner: &[Integer],
    [kept, dropped]: [&[usize]; 2],
    budget: &Budget,
) -> Result<BTreeSet<Vec<Integer>>, Exhausted> {
    let mut found = BTreeSet::new();
    let start = Dense::start(transposed(forms, dropped), inner, transposed(forms, kept), budget)?;
    let Start::Feasible(mut dense) = start else { return Ok(found) };
    let order = [dense.width()].into_iter().chain(dense.basis.iter().copied()).collect();
    let mut walk = Walk { order, seen: BTreeMap::new(), waiting: Vec::new(), budget };
    // The optimum at (1, e, e^2, ...) for a tiny e, which lies on no wall.
    let leading = |dense: &Dense, j: usize| {
        dense.costs().iter().map(|row| &row[j]).find(|c| !c.is_zero()).map(Integer::sign)
    };
    walk.descend(&mut dense, |dense, j| leading(dense, j) == Some(Sign::Negative))?;
    walk.visit(&dense)?;
    while let Some(basis) = walk.waiting.pop() {
        walk.change_basis(&mut dense, &basis)?;
        let mut sum = vec![Integer::zero(); forms[0].len()];
        for (j, weight) in dense.solution() {
            kept.iter().for_each(|&i| sum[i] += &(&forms[j][i] * &weight));
        }
        make_primitive(&mut sum);
        found.insert(sum);
        walk.cross_walls(&dense)?;
    }
    Ok(found)
}

struct Walk<'a> {
    /// The columns that the ratio test compares: the right-hand side, then the first basis.
    order: Vec<usize>,
    /// Sorted bases, and whether their regions have an interior.
    seen: BTreeMap<Vec<usize>, bool>,
    waiting: Vec<Vec<usize>>,
    budget: &'a Budget,
}

impl Walk<'_> {
    /// The row that leaves when `column` enters.
    fn leaving(&self, dense: &Dense, column: usize) -> usize {
        let compare = |&a: &usize, &b: &usize| {
            let (a, b) = (&dense.rows[a], &dense.rows[b]);
            let ratios =
                self.order.iter().map(|&j| (&a[j] * &b[column]).cmp(&(&b[j] * &a[column])));
            ratios.into_iter().find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
        };
        let blocking = (0..dense.basis.len()).filter(|&i| dense.rows[i][column].is_positive());
        blocking.min_by(compare).expect("the weights bound every unknown")
    }

    fn descend(
        &self,
        dense: &mut Dense,
        improves: impl Fn(&Dense, usize) -> bool,
    ) -> Result<(), Exhausted> {
        while let Some(column) = (0..dense.width()).find(|&j| improves(dense, j)) {
            dense.pivot(self.leaving(dense, column), column, self.budget)?;
        }
        Ok(())
    }

    fn change_basis(&self, dense: &mut Dense, basis: &[usize]) -> Result<(), Exhausted> {
        for &column in basis {
            if !dense.basis.contains(&column) {
                let is_free = |&i: &usize| {
                    !dense.rows[i][column].is_zero() && !basis.contains(&dense.basis[i])
                };
                let row = (0..basis.len()).find(is_free).expect("a basis is independent");
                dense.pivot(row, column, self.budget)?;
            }
        }
        Ok(())
    }

    /// Queues the basis if it is new and its region has an interior. By Gordan's theorem it has, unless
    /// a positive combination of its walls is zero.
    fn visit(&mut self, dense: &Dense) -> Result<(), Exhausted> {
        let mut basis = dense.basis.clone();
        basis.sort_unstable();
        if self.seen.contains_key(&basis) {
            return Ok(());
        }
        let costs = dense.costs();
        self.budget.spend((dense.width() * dense.rows.len()) as u64)?;
        let mut walls: Vec<_> =
            (0..dense.width()).filter(|&j| costs.iter().any(|row| !row[j].is_zero())).collect();
        // A parameter with one sign in all walls can satisfy those that have it.
        for row in costs.iter().chain(costs) {
            let has = |sign| walls.iter().any(|&j| row[j].sign() == sign);
            if has(Sign::Positive) != has(Sign::Negative) {
                walls.retain(|&j| row[j].is_zero());
            }
        }
        let has_interior = walls.is_empty() || {
            let on_walls = |row: &Vec<Integer>| {
                let mut entries = Vec::with_capacity(walls.len() + 1);
                entries.extend(walls.iter().map(|&j| row[j].clone()));
                entries
            };
            let (rows, ones) = (costs.iter().map(on_walls), vec![Integer::one(); walls.len()]);
            let start = Dense::start(rows.collect(), &ones, Vec::new(), self.budget)?;
            matches!(start, Start::Infeasible(_))
        };
        if has_interior {
            self.waiting.push(basis.clone());
        }
        self.seen.insert(basis, has_interior);
        Ok(())
    }

    fn cross_walls(&mut self, dense: &Dense) -> Result<(), Exhausted> {
        self.budget.spend((4 * dense.width() * dense.rows.len()) as u64)?;
        // Columns whose reduced costs vanish on the same wall, and those that vanish everywhere.
        let (mut walls, mut level) = (BTreeMap::<_, Vec<usize>>::new(), Vec::new());
        for j in (0..dense.width()).filter(|j| !dense.basis.contains(j)) {
            let mut wall: Vec<_> = dense.costs().iter().map(|row| row[j].clone()).collect();
            make_primitive(&mut wall);
            if wall.iter().all(Integer::is_zero) {
                level.push(j);
            } else {
                walls.entry(wall).or_default().push(j);
            }
        }
        for (wall, columns) in walls {
            let (column, mut basis) = (columns[0], dense.basis.clone());
            let row = self.leaving(dense, column);
            basis[row] = column;
            basis.sort_unstable();
            let is_one_step = columns.len() == 1 && level.is_empty();
            if self.seen.get(&basis).is_some_and(|&has_interior| has_interior || is_one_step) {
                continue;
            }
            self.budget.spend((dense.width() * dense.rows.len()) as u64)?;
            let mut beyond = dense.clone();
            beyond.pivot(row, column, self.budget)?;
            // Pivots among the tied columns keep their costs multiples of the wall, which is negative
            // beyond it, and change no other cost on the wall.
            let tied = [&columns[..], &level, &dense.basis].concat();
            let axis = wall.iter().position(|c| !c.is_zero()).expect("a wall is not zero");
            self.descend(&mut beyond, |dense, j| {
                dense.costs()[axis][j].sign() == wall[axis].sign() && tied.contains(&j)
            })?;
            self.visit(&beyond)?;
        }
        Ok(())
    }
}
