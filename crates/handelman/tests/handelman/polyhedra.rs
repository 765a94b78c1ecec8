use boxwood_handelman::{Constraint, Polyhedron};
use boxwood_interval::ExactInterval;
use boxwood_poly::{Polynomial, Var};
use fastrand::Rng;

use crate::support::*;

#[test]
fn strictness_decides_emptiness_inclusion_and_bounds() {
    let [x, y] = variables();
    let budget = unlimited();
    let open =
        Polyhedron::new([x.clone(), &y - &x, number(1) - &y].map(Constraint::positive)).unwrap();
    let closed = polyhedron([x.clone(), &y - &x, number(1) - &y]);
    assert_eq!(open.is_subset(&closed, &budget), Ok(true));
    assert_eq!(closed.is_subset(&open, &budget), Ok(false));
    assert_eq!(open.bounds(&(&x + &y), &budget), Ok(ExactInterval::open(0.into(), 2.into())));
    assert_eq!(closed.bounds(&(&x + &y), &budget), Ok(ExactInterval::closed(0.into(), 2.into())));

    let below_axis = polyhedron([-&y]);
    assert_eq!(closed.meet(&below_axis).is_empty(&budget), Ok(false));
    let nothing = open.meet(&below_axis).without_redundancy(&budget).unwrap();
    assert!(matches!(nothing.faces(), [face] if face.is_contradiction()));
    assert_eq!(below_axis.bounds(&x, &budget), Ok(ExactInterval::ENTIRE));
}

#[test]
fn a_nonlinear_face_is_refused() {
    let [x] = variables();
    let faces = [x.clone(), &x * &x].map(Constraint::positive);
    assert_eq!(Polyhedron::new(faces).unwrap_err().index(), 1);
}

#[test]
fn redundancy_removal_and_projection_are_exact() {
    let (budget, last) = (unlimited(), Var::new(2));
    for seed in 0..100 {
        let mut rng = Rng::with_seed(seed);
        let centre = random_point(&mut rng, 3);
        let full =
            planted_polyhedron(&mut rng, &centre).meet(&planted_polyhedron(&mut rng, &centre));
        let lean = full.without_redundancy(&budget).unwrap();
        for dropped in 0..lean.faces().len() {
            let mut others = lean.faces().to_vec();
            others.remove(dropped);
            assert_eq!(Polyhedron::new(others).unwrap().is_subset(&lean, &budget), Ok(false));
        }
        let shadow = full.project_out(&[last], &budget).unwrap();
        assert!(shadow.faces().iter().all(|face| !face.polynomial().contains(last)));
        for point in (0..20).map(|_| random_point(&mut rng, 3)).chain([centre]) {
            assert_eq!(lean.contains(at(&point)), full.contains(at(&point)));
            let pin = |(x, value)| Constraint::zero(x - Polynomial::constant(value));
            let line = Polyhedron::new(variables::<2>().into_iter().zip(point.clone()).map(pin));
            assert_eq!(
                full.meet(&line.unwrap()).is_empty(&budget),
                Ok(!shadow.contains(at(&point)))
            );
        }
    }
}
