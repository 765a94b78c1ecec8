//! Problems on which plain floating point misleads: the edges of its range, cancellation, infinite
//! boxes and tiny optima. Each expected value is derived in its comment or is evident.

use std::f64::consts::{E, LN_2};

use boxwood_expr::{Division, Rational};
use boxwood_optimize::{Options, Status};

use crate::{encloses, is_closed_at, solve, solve_with};

fn undefined() -> Options {
    Options::new().with_division(Division::Undefined)
}

#[test]
fn powers_whose_exponents_round_alike_do_not_cancel() {
    // At 3 the difference is about 3^(1/7) ln 3 times 2.9e-18.
    let report = solve(
        "(declare-const x Real [3, 4])
         (assert (>= (- (^ x (/ 1 7)) (^ x 0.14285714285714285428)) 1e-19)) (minimize x)",
    );
    assert!(is_closed_at(&report, 3.0));
}

#[test]
fn the_enclosure_of_a_domain_is_no_witness() {
    let between = solve(
        "(declare-const x Real) (declare-const y Real)
         (assert (and (<= 1e-500 y 2e-500) (>= x 2) (= (* x y) 0))) (minimize x)",
    );
    assert_eq!(between.status(), Status::Infeasible);
    let beyond = solve(
        "(declare-const x Real) (declare-const y Real)
         (assert (and (>= y 1e500) (= x (log y)))) (minimize x)",
    );
    assert!(is_closed_at(&beyond, 500.0 * 10f64.ln()));
}

#[test]
fn redundant_equations_of_any_kind_are_left_out() {
    // On y = sinh x, y - 2x is least where cosh x = 2.
    let curve = "variables x in [0, 3]; y in [0, 20]; z in [0, 20]; minimize y - 2*x;
        constraints y = sinh(x); z - sinh(x) = 0; 3*y = 3*z; end";
    assert!(is_closed_at(&solve(curve), 3f64.sqrt() - 2.0 * 2f64.acosh()));
    // The last equation is the first times y. The shares are 1/2 at best, and y is then ln 2.
    let shares = "variables p in [0, 1]; q in [0, 1]; y in [0, 2]; minimize p^2 + q^2 + y;
        constraints p + q = 1; exp(y) = 4*p; p*y + q*y = y; p >= q; end";
    assert!(is_closed_at(&solve(shares), 0.5 + LN_2));
}

#[test]
fn a_whole_objective_gets_its_exact_value() {
    let report = solve("(declare-const n Int) (assert (< (* n n) 50)) (maximize (* 3 n))");
    assert_eq!((report.lower(), report.upper()), (21.0, 21.0));
}

#[test]
fn orders_of_growth_close_infinite_and_singular_boxes() {
    for (text, optimum) in [
        ("variables t in [0, oo]; maximize t^3*exp(-t/2);", 216.0 / E.powi(3)),
        ("variables x in [1, oo]; maximize ln(x)/x;", 1.0 / E),
        ("variables x in [0, oo]; minimize x^x;", (-1.0 / E).exp()),
        ("variables x; y; maximize (x + y)*exp(-x^2 - y^2);", (-0.5f64).exp()),
        ("variables t in [0, oo]; y; maximize y; constraints y = t*exp(-t); end", 1.0 / E),
        // Two equal bells this close have one peak, half way between.
        (
            "variables x; y; maximize (2 + x - x)*exp(-x^2 - y^2) + 2*exp(-(x - 1)^2 - y^2);",
            4.0 * (-0.25f64).exp(),
        ),
        ("variables x; minimize exp(x) - 2*x;", 2.0 - 2.0 * LN_2),
        ("variables x; maximize exp(0.1*x)/(1 + exp(0.1*x))^2;", 0.25),
        ("variables T in [0, 50]; maximize exp(-3/T)/T^2;", 4.0 / 9.0 / (E * E)),
    ] {
        let report = solve(text);
        assert!(is_closed_at(&report, optimum), "{text}: {report:?}");
    }
}

#[test]
fn taylor_forms_see_through_cancellation_and_zero_over_zero() {
    // The series of the cosine from x^10 on, at the end of the range.
    let error = "variables x in [-0.0625, 0.0625];
        maximize 1e18*abs(1 - x^2/2 + x^4/24 - x^6/720 + x^8/40320 - cos(x));";
    let x = 0.0625f64;
    let rest = x.powi(10) / 3_628_800.0 * (1.0 - x * x / 132.0 * (1.0 - x * x / 182.0));
    assert!(is_closed_at(&solve(error), 1e18 * rest));
    let relative = "variables x in [-0.5, 0.5]; maximize abs((x - x^3/6)/sin(x) - 1);";
    assert!(is_closed_at(&solve(relative), 1.0 - (0.5 - 0.125 / 6.0) / 0.5f64.sin()));
    // The value that SMT-LIB leaves open for a quotient by zero must not distract the search.
    let unspecified = "(declare-const x Real) (assert (and (< 0 x) (<= x 0.25)))
        (maximize (* 1e4 (abs (/ (- x (/ (* x x x) 3) (arctan x)) (arctan x)))))";
    let error = 1.0 - (0.25 - 0.25f64.powi(3) / 3.0) / 0.25f64.atan();
    assert!(is_closed_at(&solve(unspecified), 1e4 * error));
    // The supremum is the limit at 0.
    assert!(is_closed_at(&solve("variables x in [0, 2]; maximize (1 - cos(x))/x^2;"), 0.5));
}

#[test]
fn round_off_is_separated_from_the_exact_value() {
    // To first order the error is x/(x+y) times (d2 - d1), and the quotient is at most 4/5.
    let report = solve(
        "(declare-const x Real [1, 4]) (declare-const y Real [1, 3])
         (declare-const d1 Real [-1e-16, 1e-16]) (declare-const d2 Real [-1e-16, 1e-16])
         (maximize (* 1e16 (abs (- (* (/ x (* (+ x y) (+ 1 d1))) (+ 1 d2)) (/ x (+ x y))))))",
    );
    assert!(is_closed_at(&report, 1.6), "{report:?}");
}

#[test]
fn growth_and_oscillation_prove_unboundedness_only_when_it_is_true() {
    for text in [
        "variables t in [0, oo]; maximize t*sin(t);",
        "variables t in [0, oo]; minimize sqrt(t)*(cos(2*t) + sin(3*t));",
        "variables x in [1, oo]; maximize exp(x) - x^9;",
        "variables m in [0, 50]; s in [0, 9]; maximize ln(1 + exp(-((7 - m)/s)^2)/s) + ln(1 + exp(-((9 - m)/s)^2)/s);",
        "variables x in [1, oo]; y; maximize y; constraints y = ln(x); end",
    ] {
        assert_eq!(solve(text).status(), Status::Unbounded, "{text}");
    }
    for text in [
        "variables t in [0, oo]; maximize t*(sin(t)^2 + cos(t)^2 - 1.001);",
        "variables t in [0, oo]; maximize t*(2*sin(t)*cos(t) - sin(2*t) - 0.001);",
        "variables t in [0, oo]; maximize t*(sin(pi*floor(t))^2 - 0.5);",
    ] {
        let (terms, problem) = crate::read(text);
        let budget = boxwood_budget::Budget::unlimited().with_work(3_000_000);
        let report = boxwood_optimize::optimize(&terms, &problem, &undefined(), &budget);
        assert!(report.status() != Status::Unbounded && encloses(&report, 0.0), "{text}");
    }
}

#[test]
fn each_kind_of_gap_is_met() {
    let (text, optimum) = ("variables x in [0, 9]; maximize 1e-20*x*exp(-x);", 1e-20 / E);
    let bounds = |options: Options| {
        let report = solve_with(text, &options);
        assert!(
            report.lower() <= optimum * (1.0 + 1e-15) && optimum * (1.0 - 1e-15) <= report.upper()
        );
        assert_eq!(report.status(), Status::Optimal);
        report.upper() - report.lower()
    };
    assert!(bounds(undefined().with_relative_gap(1e-8)) <= 1e-8 * optimum);
    assert!(bounds(undefined().with_absolute_gap(1e-25)) <= 1e-25);
    assert!(bounds(undefined().with_relative_gap(1e-8).with_gap(1e-6)) > 1e-8 * optimum);
}

#[test]
fn a_gap_too_tight_to_close_loses_nothing() {
    let text = "variables x in [0, 2]; y in [0, 2]; minimize exp(x*y) + exp(-x) + 1/(y + 0.3);";
    let width = |gap: f64| {
        let (terms, problem) = crate::read(text);
        let budget = boxwood_budget::Budget::unlimited().with_work(5_000_000);
        let report =
            boxwood_optimize::optimize(&terms, &problem, &undefined().with_gap(gap), &budget);
        report.upper() - report.lower()
    };
    assert!(width(1e-18) <= width(1e-12));
}

#[test]
fn all_minimisers_are_enclosed_apart() {
    let text = "variables x in [-3, 3]; y in [-3, 3]; minimize (x^2 - 2)^2 + (y^2 - 1)^2;";
    let options = undefined().with_equality_tolerance(Rational::zero()).with_minimizers(1e-4);
    let report = solve_with(text, &options);
    let boxes = report.minimizers().unwrap();
    assert_eq!(boxes.len(), 4);
    for (x, y) in [(-1.0, -1.0), (-1.0, 1.0), (1.0, -1.0), (1.0, 1.0)] {
        let holds = |own: &&Vec<_>| {
            let [(_, a), (_, b)]: [(_, boxwood_interval::Interval); 2] = [own[0], own[1]];
            (a * x).sqr().contains(2.0) && a.mid() * x > 0.0 && b.contains(y) && a.width() < 1e-2
        };
        assert_eq!(boxes.iter().filter(holds).count(), 1);
    }
}
