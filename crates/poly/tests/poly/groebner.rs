use boxwood_budget::Budget;
use boxwood_num::Rational;
use boxwood_poly::{Ideal, Polynomial, Var};
use fastrand::Rng;

use crate::random::{self, Shape};

const SHAPE: Shape = Shape { variables: 3, degree: 3, terms: 2, bits: 2 };

fn generated_by(generators: impl IntoIterator<Item = Polynomial>) -> Ideal {
    let mut ideal = Ideal::new();
    generators.into_iter().zip(0..).for_each(|(generator, reason)| ideal.insert(generator, reason));
    ideal
}

fn completed(generators: impl IntoIterator<Item = Polynomial>) -> Ideal {
    let mut ideal = generated_by(generators);
    ideal.complete(&Budget::unlimited()).unwrap();
    ideal
}

#[test]
fn members_reduce_to_zero_and_a_planted_zero_is_kept() {
    let (mut rng, budget) = (Rng::with_seed(15), Budget::unlimited());
    for _ in 0..80 {
        let point = random::point(&mut rng, SHAPE.variables);
        let at = |p: &Polynomial| p.evaluate(|var| point[var.index()].clone());
        let drawn = (0..3).map(|_| SHAPE.draw_rational(&mut rng));
        let generators: Vec<_> = drawn.map(|p| &p - Polynomial::constant(at(&p))).collect();
        let mut ideal = generated_by(generators.clone());
        let mut share = 50;
        while budget.share(share, |budget| ideal.complete(budget)).is_err() {
            share *= 2;
        }
        assert!(ideal.basis().all(|element| at(element.polynomial()).is_zero()));
        let member = generators.iter().map(|g| g * SHAPE.draw_rational(&mut rng)).sum();
        assert!(ideal.reduce(&member, &budget).unwrap().polynomial().is_zero());
        let other = SHAPE.draw_rational(&mut rng);
        assert_eq!(at(ideal.reduce(&other, &budget).unwrap().polynomial()), at(&other));
    }
}

#[test]
fn the_named_generators_suffice() {
    let (mut rng, budget) = (Rng::with_seed(16), Budget::unlimited());
    for _ in 0..60 {
        let generators: Vec<_> = (0..4).map(|_| Polynomial::from(&SHAPE.draw(&mut rng))).collect();
        for element in completed(generators.clone()).basis() {
            let named =
                completed(element.reasons().map(|reason| generators[reason as usize].clone()));
            assert!(named.reduce(element.polynomial(), &budget).unwrap().polynomial().is_zero());
        }
    }
}

#[test]
fn a_contradiction_leaves_out_unrelated_generators() {
    let [x, y, z] = [0, 1, 2].map(|index| Polynomial::var(Var::new(index)));
    let half = Polynomial::constant(Rational::ratio(1, 2));
    let ideal = completed([&x * &y - &half, z.pow(2) - half, x.pow(3)]);
    assert_eq!(ideal.contradiction().unwrap().reasons().collect::<Vec<_>>(), [0, 2]);
}
