use boxwood_handelman::{Constraint, Options, Polyhedron, Rational, linearize};
use boxwood_poly::{Polynomial, Var};
use fastrand::Rng;

use crate::support::*;

/// Inclusion, by a proof that is checked without any linear program.
fn assert_within(inner: &Polyhedron, outer: &Polyhedron) {
    let proof = inner.prove_subset(outer, &unlimited()).unwrap().expect("an inclusion");
    assert_eq!(proof.check(&unlimited()), Ok(()));
}

fn assert_same(a: &Polyhedron, b: &Polyhedron) {
    assert_within(a, b);
    assert_within(b, a);
}

fn random_polyhedron(rng: &mut Rng) -> Polyhedron {
    let centre = random_point(rng, 3);
    planted_polyhedron(rng, &centre)
}

#[test]
fn a_join_reaches_as_far_as_its_operands_in_every_direction_and_no_further() {
    let budget = unlimited();
    for seed in 0..100 {
        let mut rng = Rng::with_seed(seed);
        let [p, q] = [(); 2].map(|()| random_polyhedron(&mut rng));
        let joined = p.join(&q, &budget).unwrap();
        assert_within(&p, &joined);
        assert_within(&q, &joined);
        assert_eq!(joined.without_redundancy(&budget).unwrap().faces().len(), joined.faces().len());
        for form in (0..10).map(|_| random_polynomial(&mut rng, 3, 1)) {
            let [a, b, both] = [&p, &q, &joined].map(|side| side.bounds(&form, &budget).unwrap());
            assert_eq!(both, a.hull(&b), "seed {seed}");
        }
        let is_subset = joined.is_subset(&p, &budget).unwrap();
        assert_eq!(joined.prove_subset(&p, &budget).unwrap().is_some(), is_subset);
        assert_same(&p.join(&Polyhedron::empty(), &budget).unwrap(), &p);
    }
}

#[test]
fn projections_in_many_variables_keep_every_range() {
    let (budget, dropped) = (unlimited(), [8, 9].map(Var::new));
    for seed in 0..10 {
        let mut rng = Rng::with_seed(seed);
        let centre = random_point(&mut rng, 10);
        let parts = (0..4).map(|_| planted_polyhedron(&mut rng, &centre));
        let full = parts.fold(Polyhedron::default(), |all, part| all.meet(&part));
        let shadow = full.project_out(&dropped, &budget).unwrap();
        assert_within(&full, &shadow);
        for form in (0..10).map(|_| random_polynomial(&mut rng, 8, 1)) {
            assert_eq!(shadow.bounds(&form, &budget), full.bounds(&form, &budget));
        }
    }
}

#[test]
fn a_parabola_is_touched_where_the_faces_cut_it() {
    let ([x, y], budget) = (variables(), unlimited());
    let guards = [x.clone(), number(9) - x - &y * &y].map(Constraint::non_negative);
    let found = linearize(&guards, &Options::default(), &budget);
    assert_eq!(found.check(&budget), Ok(()));
    assert_within(found.polyhedron(), &polyhedron([number(3) - &y, number(3) + y]));
}

#[test]
fn a_join_of_shifted_cubes_does_not_list_their_corners() {
    let axes = variables::<24>();
    let cube = |at| polyhedron(axes.iter().flat_map(|x| [x - number(at), number(at + 1) - x]));
    let budget = unlimited().with_work(400_000_000);
    // The bounds, and a face for each ordered pair of variables.
    assert_eq!(cube(0).join(&cube(5), &budget).unwrap().faces().len(), 2 * 24 + 24 * 23);
}

#[test]
fn widening_keeps_stable_relations_and_thresholds() {
    let ([i, j], budget) = (variables(), unlimited());
    let line = Polyhedron::new([Constraint::zero(&j - number(2) * &i)]).unwrap();
    let up_to = |n| line.meet(&polyhedron([i.clone(), number(n) - &i]));
    assert_same(&up_to(0).widen(&up_to(1), &budget).unwrap(), &line.meet(&polyhedron([i.clone()])));
    let thresholds = polyhedron([number(1) - &i, number(10) - &i, number(100) - &i]);
    assert_same(
        &up_to(1).widen_with_thresholds(&up_to(2), &thresholds, &budget).unwrap(),
        &up_to(10),
    );
}

#[test]
fn widening_chains_end() {
    let budget = unlimited();
    for seed in 0..20 {
        let mut rng = Rng::with_seed(seed);
        let (mut current, thresholds) = (random_polyhedron(&mut rng), random_polyhedron(&mut rng));
        let (start, mut changes) = (current.clone(), 0);
        for step in 1..30 {
            // The same shape, ever further along the first axis.
            let shift = [(Var::new(0), Polynomial::var(Var::new(0)) + number(step))];
            let next = start.assign_all(&shift, &Options::default(), &budget).into_polyhedron();
            let widened = current.widen_with_thresholds(&next, &thresholds, &budget).unwrap();
            assert_within(&current, &widened);
            assert_within(&next, &widened);
            changes += usize::from(!widened.is_subset(&current, &budget).unwrap());
            current = widened;
        }
        assert!(changes <= 8, "seed {seed}: {changes}");
    }
}

#[test]
fn a_parallel_assignment_reads_the_old_values() {
    let ([x, y], budget) = (variables(), unlimited());
    let [first, second] = [0, 1].map(Var::new);
    let before = polyhedron([x.clone(), number(1) - &x, &y - number(2), number(3) - &y]);
    let swap = [(first, y.clone()), (second, x.clone())];
    let swapped = before.assign_all(&swap, &Options::default(), &budget);
    assert_eq!(swapped.check(&budget), Ok(()));
    assert_same(swapped.polyhedron(), &before.rename(|v| Var::new(1 - v.index())));
    assert_eq!((before.blocks().len(), before.fresh_variable()), (2, Var::new(2)));

    let values = [(first, &x * &y), (second, &x * &x - &y)];
    let image = before.assign_all(&values, &Options::default(), &budget);
    assert_eq!(image.check(&budget), Ok(()));
    for (a, b) in (0..=4).flat_map(|a| (8..=12).map(move |b| (a, b))) {
        let old = [a, b].map(|n| Rational::ratio(n, 4));
        assert!(image.polyhedron().contains(|v| values[v.index()].1.evaluate(at(&old))));
    }
    assert_within(image.polyhedron(), &polyhedron([x.clone(), number(3) - x]));
}

#[test]
fn tightening_loses_no_whole_point_and_a_cap_loses_no_point() {
    let (budget, all) = (unlimited(), [0, 1, 2].map(Var::new));
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let full = random_polyhedron(&mut rng).join(&random_polyhedron(&mut rng), &budget).unwrap();
        let tight = full.tighten_integers(&all, &budget).unwrap();
        assert_within(&tight, &full);
        for code in 0..343 {
            let point = [code % 7, code / 7 % 7, code / 49].map(|n: i64| Rational::from(n - 3));
            assert_eq!(tight.contains(at(&point)), full.contains(at(&point)));
        }
        let limit = rng.usize(..9);
        let capped = full.cap_faces(limit, &budget).unwrap();
        assert!(capped.faces().len() <= limit);
        assert_within(&full, &capped);
    }
    let [x] = variables();
    let between = Polyhedron::new([x.clone(), number(1) - x].map(Constraint::positive)).unwrap();
    assert_eq!(between.tighten_integers(&all, &budget), Ok(Polyhedron::empty()));
}

#[test]
fn a_tilted_ellipsoid_gets_faces_without_any_bounds() {
    let ([x, y, z], budget) = (variables(), unlimited());
    let squares = [&x - &y + number(1), &y - &z, z.clone()].map(|form| form.pow(2));
    let guard = Constraint::non_negative(number(4) - squares.into_iter().sum::<Polynomial>());
    let found = linearize(&[guard], &Options::default().with_rounds(1), &budget);
    assert_eq!(found.check(&budget), Ok(()));
    // x + 1 is the sum of the three forms, so it reaches 2 * sqrt 3 = 3.464...
    let range = found.polyhedron().bounds(&(x + number(1)), &budget).unwrap();
    assert!(
        range.contains(&Rational::ratio(3464, 1000)) && !range.contains(&Rational::ratio(347, 100))
    );
}
