use boxwood_budget::Budget;
use boxwood_handelman::{Constraint, Polyhedron};
use boxwood_num::Rational;
use boxwood_poly::{Monomial, Polynomial, Var};
use fastrand::Rng;

pub(crate) fn unlimited() -> Budget {
    Budget::unlimited()
}

pub(crate) fn variables<const N: usize>() -> [Polynomial; N] {
    std::array::from_fn(|index| Polynomial::var(Var::new(index)))
}

pub(crate) fn number(n: i64) -> Polynomial {
    Polynomial::constant(n.into())
}

/// The polyhedron on which all `forms` are non-negative.
pub(crate) fn polyhedron(forms: impl IntoIterator<Item = Polynomial>) -> Polyhedron {
    Polyhedron::new(forms.into_iter().map(Constraint::non_negative)).unwrap()
}

pub(crate) fn at(point: &[Rational]) -> impl Fn(Var) -> Rational + Copy {
    |variable| point[variable.index()].clone()
}

/// A point of a coarse grid, so that samples often fall on faces.
pub(crate) fn random_point(rng: &mut Rng, dimension: usize) -> Vec<Rational> {
    (0..dimension).map(|_| Rational::ratio(rng.i64(-6..=6), 2)).collect()
}

pub(crate) fn random_polynomial(rng: &mut Rng, dimension: usize, degree: u32) -> Polynomial {
    Polynomial::from_terms((0..4).map(|_| {
        let factors =
            (0..rng.u32(1..=degree)).map(|_| Monomial::var(Var::new(rng.usize(..dimension))));
        (
            factors.fold(Monomial::one(), |product, factor| &product * &factor),
            rng.i64(-3..=3).into(),
        )
    }))
}

/// A constraint that holds at `point`, often only just.
pub(crate) fn planted_constraint(rng: &mut Rng, point: &[Rational], degree: u32) -> Constraint {
    let polynomial = random_polynomial(rng, point.len(), degree);
    let tight = &polynomial - Polynomial::constant(polynomial.evaluate(at(point)));
    match rng.u8(..8) {
        0 => Constraint::zero(tight),
        1 | 2 => Constraint::positive(tight + number(rng.i64(1..5))),
        _ => Constraint::non_negative(tight + number(rng.i64(0..5))),
    }
}

/// A polyhedron around `point` that lacks some of the faces of a box.
pub(crate) fn planted_polyhedron(rng: &mut Rng, point: &[Rational]) -> Polyhedron {
    let axes = (0..point.len()).map(|index| Polynomial::var(Var::new(index)));
    let walls = axes.flat_map(|x| [number(3) + &x, number(3) - x]);
    let walls = polyhedron(walls.filter(|_| rng.u8(..6) > 0));
    let cuts: Vec<_> = (0..rng.usize(0..3)).map(|_| planted_constraint(rng, point, 1)).collect();
    walls.meet(&Polyhedron::new(cuts).unwrap())
}
