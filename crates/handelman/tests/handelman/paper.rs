use std::collections::BTreeSet;

use boxwood_handelman::{Constraint, Exploration, Method, Options, Polyhedron, Stop};
use boxwood_num::Rational;
use boxwood_poly::Polynomial;

use crate::support::{at, number, polyhedron, unlimited, variables};

pub(crate) fn polytope() -> Polyhedron {
    let [x, y] = variables();
    polyhedron([&x - number(1), &y + number(2), &x - &y, number(5) - x - y])
}

pub(crate) fn disc() -> Polynomial {
    let [x, y] = variables();
    number(4) - &x * &x - &y * &y
}

pub(crate) fn example_four(constant: i64) -> Constraint {
    let [x, y] = variables();
    Constraint::non_negative(&y * &y - &x * &x * &y + &x * &y + number(constant))
}

#[test]
fn the_fifteen_products_give_exactly_five_forms() {
    let [x, y] = variables();
    let form = |(halves, a, b)| {
        Polynomial::constant(Rational::ratio(halves, 2)) + number(a) * &x + number(b) * &y
    };
    let expected = BTreeSet::from(
        [(18, -2, 4), (0, 4, -2), (12, 1, -5), (33, -5, -5), (114, -14, 4)].map(form),
    );
    for exploration in [Exploration::AdjacentRegions, Exploration::DecisionTree] {
        let options =
            Options::default().with_method(Method::Degree(2)).with_exploration(exploration);
        let bounds = polytope().affine_upper_bounds(&disc(), &options, &unlimited()).unwrap();
        bounds.proof().check(&unlimited()).unwrap();
        assert_eq!(bounds.forms().len(), 5);
        assert_eq!(bounds.forms().iter().cloned().collect::<BTreeSet<_>>(), expected);
    }
}

#[test]
fn three_iterations_give_the_published_numbers_of_faces() {
    let options = Options::default().with_method(Method::Degree(2)).with_coefficient_bits(u32::MAX);
    let guards = [Constraint::non_negative(disc())];
    let enclose =
        |rounds| polytope().guard(&guards, &options.clone().with_rounds(rounds), &unlimited());
    assert_eq!([1, 2, 3].map(|rounds| enclose(rounds).polyhedron().faces().len()), [5, 9, 36]);
}

#[test]
fn example_four_keeps_its_solution_and_the_corrected_one_is_refuted() {
    for method in [Method::Combined, Method::Targeted, Method::Degree(3)] {
        let options = Options::default().with_method(method).with_rounds(2);
        let printed = polytope().guard(&[example_four(-85)], &options, &unlimited());
        assert!(printed.polyhedron().contains(at(&[7.into(), (-2).into()])));
        let corrected = polytope().guard(&[example_four(-99)], &options, &unlimited());
        assert_eq!(corrected.stop(), Stop::Empty);
        corrected.check(&unlimited()).unwrap();
    }
}
