use boxwood_budget::Budget;
use boxwood_interval::{Interval, LongInterval};
use boxwood_num::{Rational, Sign};
use boxwood_poly::Var;
use fastrand::Rng;

use super::{Accuracy, Coefficient, Expansion, Neighbourhood};
use crate::symbolic::samples::{BITS, arena, long, random_term, small_number, value};
use crate::symbolic::{Algebra, Identities, Ranges};

/// Low orders on wide neighbourhoods, so that the tails matter.
#[test]
fn a_series_holds_the_values_of_its_term() {
    let (mut rng, mut compared, budget) = (Rng::with_seed(1), 0, Budget::unlimited());
    for round in 0..5000 {
        let (mut terms, variables) = arena(1);
        let term = random_term(&mut terms, &variables, 1 + round % 4, &mut rng);
        let factors = [terms.number(small_number(&mut rng)), terms.pi()];
        let centre = match rng.u32(..6) {
            0 | 1 => None,
            2 => Some(terms.number(Rational::zero())),
            3 => Some(terms.mul(&factors)),
            _ => Some(factors[0]),
        };
        let centre = centre.map(|centre| Coefficient {
            enclosure: value(&terms, centre, &[]).unwrap(),
            exact: Some(centre).filter(|_| rng.u32(..4) > 0),
        });
        let side = if rng.bool() { Sign::Positive } else { Sign::Negative };
        let place = Neighbourhood { centre, side, reach: [2.0, 0.7, 0.3, 0.05][rng.usize(..4)] };
        let mut algebra = Algebra::new(terms.clone(), &[], Identities::All);
        let ranges = Ranges::new([(Var::new(0), place.at(Interval::new(0.0, place.reach)))]);
        let accuracy = Accuracy { order: rng.usize(2..7), bits: 128 };
        let mut expansion = Expansion::new(&mut algebra, &place, ranges, accuracy, &budget);
        let signs = expansion.signs(term).unwrap();
        let series = &expansion.known[&term];
        for share in [1.0, 0.6, 0.1, 0.001] {
            let t = long(share * place.reach);
            let step = if place.centre.is_some() { t.clone() } else { t.recip() };
            let step = if side == Sign::Negative { -step } else { step };
            let x = place.centre.as_ref().map_or(step.clone(), |centre| &centre.enclosure + &step);
            let Some(expected) = value(&terms, term, &[x]) else { continue };
            let text = || format!("{} at {share} of {place:?}: {series:?}", terms.display(term));
            if let Some(sign) = expected.sign() {
                assert!(signs.has(sign), "{}", text());
            }
            let summands = series.terms.iter().map(|(scale, c)| &scale.at(&t) * &c.enclosure);
            let rest = summands.fold(expected, |rest, summand| rest - summand);
            let (scale, range) = match &series.tail {
                Some((scale, range)) => (scale.at(&t), *range),
                None => (LongInterval::from_integer(1, BITS), Interval::ZERO),
            };
            assert!(!(rest / scale).to_interval().is_disjoint(range), "{}", text());
            compared += 1;
        }
    }
    assert!(compared > 8000, "{compared}");
}
