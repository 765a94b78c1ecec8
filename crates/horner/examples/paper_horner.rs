//! The examples and appendix tables of Netz, "Using Horner Schemes to Improve the Efficiency and
//! Precision of Interval Constraint Propagation", recomputed and printed beside the published values.

use std::fmt::Display;

use boxwood_horner::{Scheme, Strategy};
use boxwood_interval::{Interval, MidRad, MidRadError};
use boxwood_num::Rational;
use boxwood_poly::{Monomial, Polynomial, Var};

/// One interval for each arrangement of two ends around zero, as in the appendix.
const SIGN_CASES: [(i32, i32); 6] =
    [(-200, -100), (-100, 0), (-100, 100), (0, 0), (0, 100), (100, 200)];

fn interval((lo, hi): (i32, i32)) -> Interval {
    Interval::new(lo.into(), hi.into())
}

fn polynomial(terms: &[(i64, &[u32])]) -> Polynomial {
    Polynomial::from_terms(terms.iter().map(|&(coefficient, exponents)| {
        let powers = exponents.iter().enumerate().map(|(index, &e)| (Var::new(index), e));
        (Monomial::from_powers(powers), coefficient.into())
    }))
}

fn scheme(p: &Polynomial, strategy: Strategy) -> Scheme {
    Scheme::new(p, strategy, |_| Interval::ENTIRE)
}

fn row(what: impl Display, ours: impl Display, published: &str) {
    println!("| {what} | {ours} | {published} |");
}

fn arithmetic() -> Result<(), MidRadError> {
    row("2.1.1: [-4, 2] + [1, 4]", interval((-4, 2)) + interval((1, 4)), "[-3, 6]");
    row("2.1.2: [6, 9] - [2, 3]", interval((6, 9)) - interval((2, 3)), "[3, 7]");
    row(
        "2.1.3: [-4, 3] * [-1, 4]",
        interval((-4, 3)) * interval((-1, 4)),
        "[-8, 12], which misses -4 * 4",
    );
    let (below, above) = interval((4, 8)).div_pieces(interval((-1, 2)));
    row("2.1.4: [4, 8] / [-1, 2]", format!("{below} and {above}"), "[-inf, -4] and [2, inf]");
    row("2.1.5: <4; 3> + <2; 1>", MidRad::new(4.0, 3.0)? + MidRad::new(2.0, 1.0)?, "<6; 4>");
    row("2.1.6: <2; 6> - <3; 2>", MidRad::new(2.0, 6.0)? - MidRad::new(3.0, 2.0)?, "<-1; 8>");
    row("2.1.7: <4; 2> * <2; 3>", MidRad::new(4.0, 2.0)? * MidRad::new(2.0, 3.0)?, "<8; 22>");
    Ok(())
}

fn contractions() {
    let halved = interval((1, 3)).mul_rev(Interval::point(2.0), Interval::new(0.5, 2.0));
    row("2.2.1: x2 after propagating 2*x2 = x1", halved, "[0.5, 1.5]");

    let f = polynomial(&[(1, &[3]), (-2, &[1]), (2, &[])]).scale(&Rational::ratio(1, 2));
    let (x, centre) = (interval((-2, 0)), Interval::point(-1.0));
    let value = scheme(&f, Strategy::MostFrequent).evaluate(|_| centre);
    let slope =
        scheme(&f.derivative(Var::new(0)), Strategy::MostFrequent).simplify().evaluate(|_| x);
    let narrowed = centre + (-value).mul_rev(slope, x - centre);
    row(
        "2.3.1: f(-1) and f'([-2, 0])",
        format!("{value} and {slope}"),
        "-1/2 and [-1, 8], both wrong",
    );
    row("2.3.1: after one Newton step", format!("{narrowed:.6}"), "[-2, -3/2] and [-15/16, 0]");
}

fn schemes() {
    let show = |what: &str, scheme: &Scheme, domain, published| {
        row(format!("{what}: {scheme}"), scheme.evaluate(|_| interval(domain)), published);
    };
    let even = scheme(&polynomial(&[(5, &[6]), (7, &[4]), (15, &[2])]), Strategy::MostFrequent);
    show("2.1.10, unsimplified", &even, (-2, 5), "[-33150, 82875]");
    show("2.1.10, simplified", &even.simplify(), (-2, 5), "[0, 82875]");

    let cubic = polynomial(&[(5, &[]), (2, &[1]), (4, &[2]), (3, &[3])]);
    let mixed = polynomial(&[(1, &[1, 2]), (1, &[1, 0, 1]), (1, &[1, 2, 1])]);
    for (example, p, published) in [("3.1.1", cubic, "9, then 6"), ("3.1.2", mixed, "8, then 5")] {
        let [before, after] = [Strategy::Expanded, Strategy::MostFrequent]
            .map(|s| scheme(&p, s).operations().total());
        row(format!("{example}: operations for {p}"), format!("{before}, then {after}"), published);
    }

    let p = polynomial(&[(1, &[2, 1]), (1, &[1, 0, 1]), (1, &[1, 1, 1])]);
    row("3.3.1: strategy I", scheme(&p, Strategy::MostFrequent), "x0*(x2 + x1*(x0 + x2))");
    let p = polynomial(&[(1, &[2]), (3, &[0, 1]), (1, &[1, 1])]);
    show("3.3.2, strategy I", &scheme(&p, Strategy::MostFrequent).simplify(), (-2, 2), "[-14, 14]");
    show(
        "3.3.2, strategy II",
        &scheme(&p, Strategy::NarrowestOnDefaultBox).simplify(),
        (-2, 2),
        "[-10, 14]",
    );
}

fn tables() {
    let cases = SIGN_CASES.map(interval);
    let pairs = || cases.into_iter().flat_map(|a| cases.map(|b| (a, b)));
    let wider = pairs()
        .filter(|&(a, b)| Interval::from(MidRad::enclosing(a) * MidRad::enclosing(b)) != a * b);
    row(
        "Table 1: products wider in midpoint-radius, of 36",
        wider.count(),
        "16, with the columns swapped",
    );
    let savings = || {
        pairs().flat_map(|(a, b)| cases.map(|c| (a * b + a * c).width() - (a * (b + c)).width()))
    };
    let narrower = savings().filter(|&saving| saving > 0.0).count();
    row("Table 2: A(B + C) narrower than AB + AC, of 216", narrower, "about a fifth");
    row("Table 2: A(B + C) wider", savings().filter(|&saving| saving < 0.0).count(), "0");
}

fn main() -> Result<(), MidRadError> {
    row("Example", "Boxwood", "Published");
    row("---", "---", "---");
    arithmetic()?;
    contractions();
    schemes();
    tables();
    Ok(())
}
