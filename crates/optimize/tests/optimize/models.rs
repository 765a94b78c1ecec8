//! Larger models: convex chains, integers, symmetry and products of constraints.

use boxwood_optimize::{Options, Status, Technique};
use fastrand::Rng;

use crate::{is_closed_at, solve, solve_with};

fn join(parts: impl Iterator<Item = String>, between: &str) -> String {
    parts.collect::<Vec<_>>().join(between)
}

#[test]
fn a_convex_chain_closes_from_one_local_solution() {
    // A ring of even length is symmetric and convex, so all variables are 1/sqrt 2.
    let n = 600;
    let objective = join((1..=n).map(|i| format!("(x({i}) - 2)^2")), " + ");
    let ring = join((1..=n).map(|i| format!("x({i})^2 + x({})^2 <= 1;", i % n + 1)), " ");
    let report = solve(&format!("variables x[{n}]; minimize {objective}; constraints {ring} end"));
    assert!(is_closed_at(&report, f64::from(n) * (2.0 - 0.5f64.sqrt()).powi(2)));
    assert_eq!(report.statistics().pivots, 0);
}

/// Random integer programs with a product and a square, against enumeration.
#[test]
fn integer_cuts_and_branching_keep_the_optimum() {
    let mut rng = Rng::with_seed(7);
    for _ in 0..60 {
        let mut row = |limit: i32| [(); 6].map(|()| rng.i32(-limit..=limit));
        let (costs, rows) = (row(9), [row(7), row(7), row(7)]);
        let limits = [(); 3].map(|()| rng.i32(0..12));
        let form =
            |row: &[i32; 6]| join((0..6).map(|j| format!("({})*x({})", row[j], j + 1)), " + ");
        let constraints =
            join((0..3).map(|i| format!("{} <= {}.5;", form(&rows[i]), limits[i])), " ");
        let whole = join((1..=6).map(|j| format!("integer(x({j}));")), " ");
        let text = format!(
            "variables x[6] in [0, 3]; minimize ({})/3 + x(1)*x(2) - x(3)^2/2;
             constraints {constraints} {whole} end",
            form(&costs)
        );
        let dot = |row: &[i32; 6], x: &[i32; 6]| row.iter().zip(x).map(|(a, b)| a * b).sum::<i32>();
        let points = (0..4096).map(|code| [0, 1, 2, 3, 4, 5].map(|j| (code >> (2 * j)) & 3));
        let feasible = points.filter(|x| (0..3).all(|i| dot(&rows[i], x) <= limits[i]));
        let sixths =
            feasible.map(|x| 2 * dot(&costs, &x) + 6 * x[0] * x[1] - 3 * x[2] * x[2]).min();
        assert!(is_closed_at(&solve(&text), f64::from(sixths.unwrap()) / 6.0), "{text}");
    }
}

/// Points on a segment are best evenly spaced. The weight makes one end special.
#[test]
fn symmetries_are_broken_and_near_ones_are_not() {
    let pairs = (1..=7).flat_map(|i| (1..i).map(move |j| format!("(x({i}) - x({j}))^2 >= d;")));
    let apart = join(pairs, " ");
    for (bonus, optimum) in [("0", 1.0), ("x(1)/600", 1.01), ("-x(7)/600", 1.0)] {
        let text = format!(
            "variables x[7] in [0, 6]; d in [0, 36]; maximize d + ({bonus}); constraints {apart} end"
        );
        let report = solve(&text);
        assert!(is_closed_at(&report, optimum) && report.statistics().cases == 2, "{report:?}");
    }
}

/// Each objective is convex, in a way that its single products and curves do not show.
#[test]
fn planes_of_norms_and_quotients_need_few_boxes() {
    let options = Options::new().with_technique(Technique::ExactSearch, false);
    for (objective, optimum) in [
        // The sum of the distances from two points is least between them.
        ("sqrt((x-1)^2 + (y-1)^2 + (z-1)^2) + sqrt((x-3)^2 + (y-3)^2 + (z-2)^2) + (x-2)^2", 3.0),
        // 4/y + y is least at 2.
        ("(x + 1)^2/y + y + z", 5.0),
        ("ln(exp(x - y) + exp(y - z) + exp(z - x)) + (x - 2)^2", 3f64.ln()),
    ] {
        let text =
            format!("variables x in [1, 9]; y in [1, 9]; z in [1, 9]; minimize {objective};");
        let report = solve_with(&text, &options);
        assert!(is_closed_at(&report, optimum) && report.statistics().boxes < 100, "{report:?}");
    }
}

#[test]
fn a_row_times_a_variable_settles_a_blend() {
    // The shares add up to 1, so the flows add up to y, whatever the shares are.
    let text = "variables q[3] in [0, 1]; y in [0, 9]; minimize q(1)*y + q(2)*y + q(3)*y - 0.999*y;
        constraints q(1) + q(2) + q(3) = 1; end";
    let report = solve(text);
    assert!(is_closed_at(&report, 0.0) && report.statistics().boxes == 1);
}

#[test]
fn a_guess_is_the_first_point_tried() {
    let (terms, problem) =
        crate::read("variables x in [0, 1000]; minimize -exp(-1e6*(x - 123.456)^2);");
    let guess = [(boxwood_expr::Var::new(0), 123.456)];
    let budget = boxwood_budget::Budget::unlimited();
    let report =
        boxwood_optimize::optimize(&terms, &problem, &Options::new().with_guess(&guess), &budget);
    assert_eq!((report.status(), report.statistics().boxes), (Status::Optimal, 0));
}

/// A Gram matrix of low rank, whose entries are rounded, so that it is not quite convex.
#[test]
fn a_large_rounded_quadratic_needs_no_search() {
    let (n, mut rng) = (24, Rng::with_seed(3));
    let vectors: Vec<[f64; 9]> = (0..n).map(|_| [(); 9].map(|()| rng.f64() - 0.5)).collect();
    let gram = |i: usize, j: usize| (0..9).map(|k| vectors[i][k] * vectors[j][k]).sum::<f64>();
    let pairs = (0..n).flat_map(|i| (0..n).map(move |j| (i, j)));
    let quadratic =
        join(pairs.map(|(i, j)| format!("({:.12})*x({})*x({})", gram(i, j), i + 1, j + 1)), " + ");
    // The gradient vanishes where the first variable is 1 and the others are 0.
    let linear = join((0..n).map(|j| format!("({:.12})*x({})", 2.0 * gram(0, j), j + 1)), " + ");
    let report = solve(&format!("variables x[{n}] in [-2, 2]; minimize {quadratic} - ({linear});"));
    assert_eq!((report.status(), report.statistics().boxes), (Status::Optimal, 1));
    assert!(report.lower() <= 1e-9 - gram(0, 0) && -gram(0, 0) - 1e-8 <= report.upper());
}

#[test]
fn disguised_squares_and_powers_are_recognised() {
    let options = Options::new().with_technique(Technique::ExactSearch, false);
    for (objective, optimum) in [
        ("(2*x - 6)*(x - 5) + (y - 1)*(y - 3)", -3.0),
        ("x + y - 4*exp(ln(x)/4) - 4*exp(ln(y)/4)", -6.0),
    ] {
        let text = format!("variables x in [0.1, 99]; y in [0.1, 99]; minimize {objective};");
        let report = solve_with(&text, &options);
        assert!(is_closed_at(&report, optimum) && report.statistics().boxes == 1, "{report:?}");
    }
}

#[test]
fn a_variable_fixed_between_two_floats_does_not_block_the_proof_of_a_point() {
    let options = Options::new().with_technique(Technique::ExactSearch, false);
    let text =
        "variables c in [0.2, 0.2]; x in [0, 9]; minimize x; constraints exp(x) >= 2 + c; end";
    let report = solve_with(text, &options);
    assert!(is_closed_at(&report, 2.2f64.ln()) && report.statistics().boxes < 5);
}
