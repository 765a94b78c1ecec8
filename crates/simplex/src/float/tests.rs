//! Programs with a planted optimum or a planted contradiction. All data are small integers, so
//! the planted values are exact.

use fastrand::Rng;

use super::*;

const INF: f64 = f64::INFINITY;

fn integer(rng: &mut Rng, limit: i32) -> f64 {
    f64::from(rng.i32(-limit..=limit))
}

fn random_row(rng: &mut Rng, columns: usize) -> Vec<(usize, f64)> {
    (0..rng.usize(1..=4)).map(|_| (rng.usize(..columns), integer(rng, 9))).collect()
}

/// Adds rows that hold at `optimum`, and returns a positive combination of the tight ones: an
/// objective that `optimum` minimises.
fn plant(lp: &mut Lp, rng: &mut Rng, optimum: &[f64]) -> Vec<(usize, f64)> {
    let mut objective = Vec::new();
    for _ in 0..rng.usize(1..=2 * optimum.len()) {
        let row = random_row(rng, optimum.len());
        let activity = matrix::dot(&row, optimum);
        let hi = if rng.bool() { INF } else { activity + f64::from(rng.u8(..3)) };
        let slack = f64::from(rng.u8(..3));
        lp.add_row(&row, activity - slack, hi);
        if slack == 0.0 {
            let weight = f64::from(rng.u8(..4));
            objective.extend(row.iter().map(|&(column, a)| (column, weight * a)));
        }
    }
    objective
}

fn boxed_program(rng: &mut Rng) -> (Lp, Vec<f64>) {
    let optimum: Vec<f64> = (0..rng.usize(1..25)).map(|_| integer(rng, 50)).collect();
    let mut lp = Lp::new(optimum.len());
    for (column, x) in optimum.iter().enumerate() {
        lp.set_bounds(column, x - f64::from(rng.u8(..20)), x + f64::from(rng.u8(..20)));
    }
    if rng.bool() {
        lp.scale_to_bounds();
    }
    (lp, optimum)
}

#[test]
fn safe_bounds_are_below_the_planted_optimum_and_tight_across_warm_starts() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..400 {
        let (mut lp, optimum) = boxed_program(&mut rng);
        for _ in 0..4 {
            let objective = plant(&mut lp, &mut rng, &optimum);
            let minimum = matrix::dot(&objective, &optimum);
            assert_eq!(lp.minimize(&objective, &Budget::unlimited()), Ok(Status::Optimal));
            let bound = lp.safe_lower_bound();
            assert!(minimum - 1e-5 < bound && bound <= minimum, "{bound} for {minimum}");
            assert!(lp.safe_ranges(minimum).zip(&optimum).all(|(range, &x)| range.contains(x)));
            assert!(!lp.proves_infeasible());
            let column = rng.usize(..optimum.len());
            let ((lo, hi), x) = (lp.column_bounds[column], optimum[column]);
            lp.set_bounds(column, lo.max(x - 1.0), hi.min(x + 2.0));
        }
    }
}

#[test]
fn free_variables_reach_the_planted_optimum() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..400 {
        let optimum: Vec<f64> = (0..rng.usize(1..12)).map(|_| integer(&mut rng, 50)).collect();
        let mut lp = Lp::new(optimum.len());
        let objective = plant(&mut lp, &mut rng, &optimum);
        let minimum = matrix::dot(&objective, &optimum);
        assert_eq!(lp.minimize(&objective, &Budget::unlimited()), Ok(Status::Optimal));
        assert!((lp.value() - minimum).abs() < 1e-5);
        assert!(lp.safe_lower_bound() <= minimum);
    }
}

#[test]
fn a_planted_contradiction_is_proved() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..400 {
        let (mut lp, optimum) = boxed_program(&mut rng);
        let objective = plant(&mut lp, &mut rng, &optimum);
        lp.add_row(&objective, -INF, matrix::dot(&objective, &optimum) - 0.01);
        let other = random_row(&mut rng, optimum.len());
        assert_eq!(lp.minimize(&other, &Budget::unlimited()), Ok(Status::Infeasible));
        assert!(lp.proves_infeasible());
    }
}

#[test]
fn an_unbounded_objective_has_no_bound() {
    let mut lp = Lp::new(2);
    lp.add_row(&[(0, 1.0), (1, -1.0)], 0.0, 1.0);
    assert_eq!(lp.minimize(&[(0, 1.0)], &Budget::unlimited()), Ok(Status::Unbounded));
    assert_eq!(lp.safe_lower_bound(), -INF);
}

#[test]
fn data_that_are_not_finite_prove_nothing() {
    for bad in [f64::NAN, INF, -INF] {
        let mut lp = Lp::new(1);
        lp.set_bounds(0, 1.0, 2.0);
        lp.add_row(&[(0, bad)], 5.0, 6.0);
        lp.add_row(&[(0, 1.0)], bad, bad);
        assert_eq!(lp.minimize(&[(0, 1.0)], &Budget::unlimited()), Ok(Status::Optimal));
        assert_eq!(lp.safe_lower_bound(), 1.0);
        lp.minimize(&[(0, bad)], &Budget::unlimited()).unwrap();
        assert_eq!(lp.safe_lower_bound(), -INF);
        assert!(!lp.proves_infeasible());
    }
}

#[test]
fn crossed_bounds_are_infeasible() {
    let mut lp = Lp::new(1);
    lp.set_bounds(0, 2.0, 1.0);
    assert_eq!(lp.minimize(&[(0, 1.0)], &Budget::unlimited()), Ok(Status::Infeasible));
    assert!(lp.proves_infeasible());
}

#[test]
fn a_large_sparse_program_restarts_from_its_basis_without_a_pivot() {
    let mut rng = Rng::with_seed(4);
    let optimum: Vec<f64> = (0..400).map(|_| integer(&mut rng, 50)).collect();
    let mut lp = Lp::new(optimum.len());
    optimum.iter().enumerate().for_each(|(column, x)| lp.set_bounds(column, x - 7.0, x + 9.0));
    let mut objective = plant(&mut lp, &mut rng, &optimum);
    objective.extend(plant(&mut lp, &mut rng, &optimum));
    let (minimum, mut again) = (matrix::dot(&objective, &optimum), lp.clone());
    assert_eq!(lp.minimize(&objective, &Budget::unlimited()), Ok(Status::Optimal));
    again.start_from(lp.basis());
    assert_eq!(again.minimize(&objective, &Budget::unlimited()), Ok(Status::Optimal));
    for solved in [&lp, &again] {
        assert!((minimum - 1e-4..=minimum).contains(&solved.safe_lower_bound()));
    }
    assert!(lp.pivots() > 100 && again.pivots() < 3, "{} {}", lp.pivots(), again.pivots());
}

#[test]
fn leaning_keeps_a_bound_finite_where_variables_have_one_end() {
    let mut lp = Lp::new(2);
    (0..2).for_each(|column| lp.set_bounds(column, 0.0, INF));
    lp.add_row(&[(0, 3.0), (1, 1.0)], 5.0, INF);
    lp.add_row(&[(0, 1.0), (1, 7.0)], 15.0, INF);
    assert_eq!(lp.minimize(&[(0, 1.0), (1, 1.0)], &Budget::unlimited()), Ok(Status::Optimal));
    lp.lean_on_bounds(&Budget::unlimited()).unwrap();
    assert!((3.0 - 1e-8..=3.0).contains(&lp.safe_lower_bound()));
}
