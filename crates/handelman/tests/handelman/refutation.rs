use boxwood_handelman::{Constraint, Proof, Refuter};
use fastrand::Rng;

use crate::paper::{example_four, polytope};
use crate::support::*;

/// Refutes in slices of work, as a solver would, and checks the proof.
fn refute(constraints: Vec<Constraint>, slices: usize) -> Option<Proof> {
    let mut refuter = Refuter::new(constraints);
    let proof = (0..slices).find_map(|_| refuter.refute(&unlimited().with_work(20_000)).ok())??;
    proof.check(&unlimited()).unwrap();
    assert!(proof.facts().last().unwrap().is_contradiction());
    Some(proof)
}

#[test]
fn only_the_corrected_example_four_is_refuted() {
    let problem = |constant| [polytope().faces(), &[example_four(constant)]].concat();
    assert!(refute(problem(-99), 100).is_some());
    assert!(refute(problem(-85), 100).is_none());
}

#[test]
fn strictness_alone_can_decide() {
    let [x, y] = variables();
    let sum = Constraint::zero(x.pow(6) * &y + &y * &y);
    let problem = |sign: fn(_) -> _| vec![sign(x.clone()), sign(y.clone()), sum.clone()];
    assert!(refute(problem(Constraint::positive), 10).is_some());
    assert!(refute(problem(Constraint::non_negative), 10).is_none());
}

#[test]
fn equalities_take_multipliers_of_any_sign() {
    let [x, y, z, w] = variables();
    let constraints = vec![
        Constraint::zero(&x - &y * &z),
        Constraint::positive(&w + &z),
        Constraint::positive(&x * &w - &y * &z * &w),
    ];
    assert_eq!(refute(constraints, 10).unwrap().used_hypotheses(), [0, 2]);
}

#[test]
fn a_planted_solution_is_never_refuted_and_a_planted_identity_is() {
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let point = random_point(&mut rng, 4);
        let mut constraints: Vec<_> =
            (0..5).map(|_| planted_constraint(&mut rng, &point, 2)).collect();
        assert!(refute(constraints.clone(), 10).is_none());

        let [a, b, c] = [0, 1, 2].map(|index| constraints[index].polynomial());
        constraints.push(Constraint::positive(-(a * b) - c));
        assert!(refute(constraints, 1000).is_some(), "seed {seed}");
    }
}
