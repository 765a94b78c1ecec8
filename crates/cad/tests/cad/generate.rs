//! Random systems that are rich in what decomposition gets wrong: tangencies, repeated and shared
//! factors, vanishing leading coefficients, and polynomials that vanish over a whole fibre.

use boxwood_num::Relation::{self, Equal, Greater, GreaterEqual, Less, LessEqual, NotEqual};
use boxwood_poly::{Polynomial, Var};
use fastrand::Rng;

pub(crate) type System = Vec<(Polynomial, Relation)>;

pub(crate) fn variables<const N: usize>() -> [Polynomial; N] {
    std::array::from_fn(|index| Polynomial::var(Var::new(index)))
}

/// The number of random cases: `default`, or `BOXWOOD_CASES` for a longer run.
pub(crate) fn cases(default: u64) -> u64 {
    std::env::var("BOXWOOD_CASES").map_or(default, |text| text.parse().expect("a number of cases"))
}

fn small(rng: &mut Rng, count: usize) -> Polynomial {
    let mut term = || {
        let coefficient = Polynomial::from(rng.choice([-2, -1, -1, 1, 1, 2, 3]).unwrap());
        (0..rng.usize(0..=2))
            .fold(coefficient, |term, _| term * Polynomial::var(Var::new(rng.usize(..count))))
    };
    term() + term()
}

pub(crate) fn system(rng: &mut Rng, count: usize) -> System {
    let pool: Vec<Polynomial> = (0..4).map(|_| small(rng, count)).collect();
    let constraint = |_| {
        let [f, g, h] = std::array::from_fn(|_| &pool[rng.usize(..pool.len())]);
        let x = Polynomial::var(Var::new(rng.usize(..count)));
        let polynomial = match rng.usize(..8) {
            0 => f.clone(),
            1 => f * g,
            2 => f * f + small(rng, count),
            3 => f * x + g,
            4 => (f * &x + g) * x + h,
            5 => f * f * x,
            6 => f - g * g,
            _ => small(rng, count) + f,
        };
        (
            polynomial,
            rng.choice([Less, LessEqual, Equal, Equal, NotEqual, GreaterEqual, Greater]).unwrap(),
        )
    };
    (0..count + 2).map(constraint).collect()
}

/// Constraints quadratic in a last variable, whose coefficients are linear in a third and vanish
/// where the first two do. Their discriminants and resultants vanish over the first samples.
pub(crate) fn nullifying_system(rng: &mut Rng) -> System {
    let [x, y, z, w] = variables();
    let mut constraint = |relations: &[Relation]| {
        let mut digit = || Polynomial::from(rng.i64(-1..=1));
        let mut form = || (digit() * &x + digit() * &y) * &z + digit() * &x + digit() * &y;
        let polynomial = (&w + form()) * &w + form();
        (polynomial, relations[rng.usize(..relations.len())])
    };
    let mut system = vec![
        constraint(&[Less]),
        constraint(&[Less, Equal, LessEqual]),
        constraint(&[Equal, Greater]),
    ];
    // High degrees put the first three variables first in the order.
    system.push((x.pow(6) - Polynomial::from(64), Less));
    system.push((y.pow(6) - Polynomial::from(64), Less));
    system.push((z.pow(4) - Polynomial::one(), Less));
    system
}
