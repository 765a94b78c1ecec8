//! Each method on its own, since in a race the fastest hides the faults of the others.

use boxwood_budget::Budget;
use boxwood_cad::{Algebraic, sign_at};
use boxwood_expr::{Polynomial, Rational, Terms, Var};
use boxwood_poly::{IntPolynomial, Monomial};
use fastrand::Rng;

use super::formula::{Formula, Formulas, Kind};
use super::projection::Refinement;
use super::reduce::Reach;
use super::shadow::Shadows;
use super::signs::Signs;
use crate::Options;
use crate::session::{Ground, Session};

const COMPARISONS: [Signs; 6] = [
    Signs::ZERO,
    Signs::NOT_ZERO,
    Signs::POSITIVE,
    Signs::NEGATIVE,
    Signs::NOT_POSITIVE,
    Signs::NOT_NEGATIVE,
];
/// A method that needs more work than this on a case skips it.
const WORK: u64 = 1_000_000;

/// Runs `test` for each seed, with four variables that stand for real variables.
fn for_each_seed(
    count: u64,
    mut test: impl FnMut(&mut Formulas, &mut Session, [Var; 4], &mut Rng),
) {
    let count = std::env::var("BOXWOOD_CASES").map_or(count, |cases| cases.parse().unwrap());
    for seed in 0..count {
        println!("seed {seed}");
        let (terms, options, budget) = (Terms::new(), Options::new(), Budget::unlimited());
        let (mut session, mut formulas) =
            (Session::new(&terms, &options, &budget), Formulas::new(&budget));
        let vars = ["a", "b", "x", "y"].map(|name| {
            let var = session.terms.declare(name, boxwood_expr::Sort::Real);
            formulas.variable_for(session.terms.variable(var))
        });
        test(&mut formulas, &mut session, vars, &mut Rng::with_seed(seed));
    }
}

fn random_polynomial(vars: &[Var], degree: u32, rng: &mut Rng) -> IntPolynomial {
    let term = |_| {
        let powers: Vec<_> =
            (0..rng.u32(0..=degree)).map(|_| (vars[rng.usize(..vars.len())], 1)).collect();
        (Monomial::from_powers(powers), rng.i64(-2..=2).into())
    };
    IntPolynomial::from_terms((0..4).map(term))
}

fn random_formula(
    formulas: &mut Formulas,
    vars: &[Var],
    degree: u32,
    depth: u32,
    rng: &mut Rng,
) -> Formula {
    if depth == 0 {
        let polynomial = random_polynomial(vars, degree, rng);
        return formulas.atom(&polynomial, COMPARISONS[rng.usize(..6)]).unwrap();
    }
    let parts = [depth - 1, rng.u32(..depth)]
        .map(|depth| random_formula(formulas, vars, degree, depth, rng));
    formulas.junction(rng.bool(), &parts).unwrap()
}

/// The truth at a point. A quantifier has one variable and no other inside it, and is tried at every
/// root of its atoms and between the roots.
fn truth(formulas: &Formulas, formula: Formula, point: &[Algebraic]) -> bool {
    let budget = Budget::unlimited();
    match formulas.kind(formula) {
        Kind::Atom(id, signs) => {
            let polynomial = Polynomial::from(formulas.polynomial(id));
            signs.contains(sign_at(&polynomial, |var| point[var.index()].clone(), &budget).unwrap())
        }
        Kind::Junction { all, parts } => {
            all != parts.iter().any(|&p| truth(formulas, p, point) != all)
        }
        Kind::Quantifier { all, vars, body } => {
            let mut roots = Vec::new();
            for (id, _) in formulas.atoms(body) {
                let value =
                    |var: Var| point[var.index()].as_rational().cloned().filter(|_| var != vars[0]);
                let line = formulas.polynomial(id).specialize(value, &budget).unwrap();
                roots.extend(Algebraic::roots(&line.to_univariate().unwrap(), &budget).unwrap());
            }
            let step = Rational::dyadic(1.into(), -30);
            let beside = |root: &Algebraic| [root.bounds(60).0 - &step, root.bounds(60).1 + &step];
            let between: Vec<_> = roots.iter().flat_map(beside).map(Algebraic::from).collect();
            all != roots.into_iter().chain(between).chain([0.into()]).any(|value| {
                let mut point = point.to_vec();
                point[vars[0].index()] = value;
                truth(formulas, body, &point) != all
            })
        }
    }
}

fn grid() -> impl Iterator<Item = [Algebraic; 4]> {
    let values = || {
        [-4, -2, -1, 0, 1, 2, 3].into_iter().map(|half| Algebraic::from(Rational::ratio(half, 2)))
    };
    values().flat_map(move |a| values().map(move |b| [a.clone(), b, 0.into(), 0.into()]))
}

/// What each method makes of the formula, where it finishes.
fn eliminations(formulas: &mut Formulas, session: &mut Session, given: Formula) -> Vec<Formula> {
    let budget = session.budget;
    let results = [
        budget.share(WORK, |_| formulas.describe(given, 0)),
        budget.share(WORK, |_| formulas.reduce(given, Reach::Quadratic)),
        budget.share(WORK, |_| formulas.project_all(session, given)),
    ];
    results.into_iter().flatten().filter(|&result| !formulas.has_quantifier(result)).collect()
}

#[test]
fn one_quantifier_is_eliminated_as_its_roots_say() {
    let mut checked = 0;
    for_each_seed(60, |formulas, session, [a, b, x, _], rng| {
        let body = random_formula(formulas, &[a, b, x, x], rng.u32(1..=3), 2, rng);
        let given = formulas.quantifier(rng.bool(), &[x], body).unwrap();
        let results = eliminations(formulas, session, given);
        checked += results.len();
        for point in grid() {
            let expected = truth(formulas, given, &point);
            assert!(
                results.iter().all(|&result| truth(formulas, result, &point) == expected),
                "{point:?}"
            );
        }
    });
    assert!(checked >= 120, "only {checked} eliminations finished");
}

#[test]
fn the_methods_agree_on_alternations() {
    let mut compared = 0;
    for_each_seed(60, |formulas, session, [a, _, x, y], rng| {
        let (degree, all) = (rng.u32(1..=2), rng.bool());
        let inner = random_formula(formulas, &[a, x, y, y], degree, 2, rng);
        let inner = formulas.quantifier(!all, &[y], inner).unwrap();
        let parts = [inner, random_formula(formulas, &[a, x], degree, 0, rng)];
        let body = formulas.junction(!all, &parts).unwrap();
        let given = formulas.quantifier(all, &[x], body).unwrap();
        let results = eliminations(formulas, session, given);
        for pair in results.windows(2) {
            compared += 1;
            assert!(
                grid()
                    .all(|point| truth(formulas, pair[0], &point)
                        == truth(formulas, pair[1], &point))
            );
        }
        let (Some(&answer), budget) = (results.last(), session.budget) else { return };
        let is_satisfiable = matches!(formulas.check(session, &[answer]), Ok(Ground::Sat(_)));
        if let Ok(model) = budget.share(WORK, |_| formulas.cover(given, 0)) {
            assert_eq!(model.is_some(), is_satisfiable);
            let value =
                model.map(|model| model.first().map(|entry| entry.1.clone()).unwrap_or_default());
            assert!(value.is_none_or(|value| truth(formulas, answer, &[value])));
        }
        let lazy = budget.share(WORK, |_| match Refinement::new(formulas, session, given)? {
            Some(mut refinement) => refinement.solve(formulas, session),
            None => Ok(Ground::Unknown),
        });
        match lazy {
            Ok(Ground::Sat(model)) => {
                assert!(truth(
                    formulas,
                    answer,
                    &[formulas.value(&session.terms, &model, a).unwrap()]
                ));
            }
            Ok(Ground::Unsat) => assert!(!is_satisfiable),
            _ => {}
        }
    });
    assert!(compared >= 60, "only {compared} pairs were compared");
}

/// The polyhedra may be empty, flat or unbounded, and may hold whole lines.
#[test]
fn a_shadow_is_what_its_roots_say() {
    let mut checked = 0;
    for_each_seed(80, |formulas, _, [a, b, x, _], rng| {
        let shapes: Vec<_> =
            (0..rng.usize(2..7)).map(|_| random_polynomial(&[a, b, x], 1, rng)).collect();
        let mut parts = Vec::new();
        for offset in 0..16 {
            let signs =
                if offset == 0 && rng.u32(..3) == 0 { Signs::ZERO } else { Signs::NOT_NEGATIVE };
            let face = &shapes[offset % shapes.len()] + &IntPolynomial::from(offset as i64);
            parts.push(formulas.atom(&face, signs).unwrap());
        }
        let body = formulas.and(&parts).unwrap();
        let given = formulas.quantifier(false, &[x], body).unwrap();
        let budget = formulas.budget;
        let shadow = budget.share(WORK, |_| Shadows::default().project(formulas, given)).unwrap();
        checked += usize::from(shadow != given);
        assert!(
            grid().all(|point| truth(formulas, shadow, &point) == truth(formulas, given, &point))
        );
    });
    assert!(checked >= 30, "only {checked} shadows were cast");
}
