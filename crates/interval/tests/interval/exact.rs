use std::ops::Bound::{Excluded, Included, Unbounded};

use boxwood_interval::ExactInterval;
use boxwood_num::{Rational, Relation};

/// Every interval with ends in {-2, 0, 1}, each weak, strict or absent.
fn small_intervals() -> Vec<ExactInterval> {
    let finite = [-2, 0, 1].map(|x| [Included(Rational::from(x)), Excluded(Rational::from(x))]);
    let ends = [finite.concat(), vec![Unbounded]].concat();
    let from = |lower: &_| {
        ends.iter()
            .map(|upper| ExactInterval::new(Clone::clone(lower), upper.clone()))
            .collect::<Vec<_>>()
    };
    ends.iter().flat_map(from).collect()
}

/// The members among those ends, numbers very near them, and very large numbers.
fn members(x: &ExactInterval) -> Vec<Rational> {
    let near =
        [-2, 0, 1].map(|end| [-1, 0, 1].map(|step| Rational::ratio(end * 10_000 + step, 10_000)));
    let far = [-100_000_000, 100_000_000].map(Rational::from);
    near.into_iter().flatten().chain(far).filter(|point| x.contains(point)).collect()
}

/// The result holds all of `values`, its weak ends are among them and its other ends approached.
fn assert_is_hull(result: &ExactInterval, values: &[Rational], context: &str) {
    assert!(values.iter().all(|value| result.contains(value)), "{context} gave {result}");
    assert_eq!(result.is_empty(), values.is_empty(), "{context}");
    let extremes = [(result.lower(), values.iter().min()), (result.upper(), values.iter().max())];
    for (end, extreme) in extremes {
        let Some(extreme) = extreme else { continue };
        let reached = match end {
            Included(end) => end == extreme,
            Excluded(end) => (end - extreme).to_f64().abs() < 0.01,
            Unbounded => extreme.to_f64().abs() > 1000.0,
        };
        assert!(reached, "{context} gave {result}");
    }
}

#[test]
fn results_are_the_exact_sets() {
    let intervals = small_intervals();
    for (x, y) in intervals.iter().flat_map(|x| intervals.iter().map(move |y| (x, y))) {
        let (xs, ys) = (members(x), members(y));
        let pairs = || xs.iter().flat_map(|a| ys.iter().map(move |b| (a, b)));
        let sums: Vec<_> = pairs().map(|(a, b)| a + b).collect();
        assert_is_hull(&(x + y), &sums, &format!("{x} + {y}"));
        let products: Vec<_> = pairs().map(|(a, b)| a * b).collect();
        assert_is_hull(&(x * y), &products, &format!("{x} * {y}"));
        let (first, second) = x.div_pieces(y);
        let mut quotients = pairs().filter(|(_, b)| !b.is_zero()).map(|(a, b)| a / b);
        assert!(quotients.all(|q| first.contains(&q) != second.contains(&q)), "{x} / {y}");
    }
    for (x, n) in intervals.iter().flat_map(|x| (0..5).map(move |n| (x, n))) {
        let powers: Vec<_> = members(x).iter().map(|a| a.pow(n)).collect();
        assert_is_hull(&x.powi(n), &powers, &format!("{x}^{n}"));
    }
}

#[test]
fn strict_ends_survive_roots_and_division() {
    let x = ExactInterval::new(Excluded(Rational::ratio(1, 9)), Included(Rational::from(4)));
    assert_eq!(x.root(2).to_string(), "(1/3, 2]");
    let two = ExactInterval::point(Rational::from(2));
    assert!(two.is_subset(&two.root(3).powi(3)));
    let (negative, positive) = two.div_pieces(&ExactInterval::ENTIRE);
    assert_eq!(negative, ExactInterval::satisfying(Relation::Less, Rational::zero()));
    assert_eq!(positive.to_string(), "(0, inf)");
}
