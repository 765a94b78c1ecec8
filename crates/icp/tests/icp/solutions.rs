use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Context, Expr, Sort};
use boxwood_icp::{BoxKind, Interval, Shortfall, SolutionOptions, Solutions, enclose_solutions};
use boxwood_num::Rational;
use fastrand::Rng;

use crate::support::{terms, variables};

fn solve_within(
    context: &Context,
    unknowns: &[Expr],
    formulas: &[Expr],
    budget: &Budget,
) -> Solutions {
    let options = SolutionOptions::new().with_max_boxes(3000);
    enclose_solutions(&context.terms(), &variables(unknowns), &terms(formulas), &options, budget)
        .unwrap()
}

fn kinds(context: &Context, unknowns: &[Expr], formulas: &[Expr]) -> Vec<BoxKind> {
    let solutions = solve_within(context, unknowns, formulas, &Budget::unlimited());
    solutions.boxes().iter().map(|found| found.kind()).collect()
}

/// The roots of `p(x + y) = q(x - y) = 0`, for products of linear factors, form a known grid.
#[test]
fn every_planted_root_is_found_once_or_is_pending() {
    let mut rng = Rng::with_seed(2);
    for round in 0..60 {
        let context = Context::new();
        let (x, y) = (context.real("x"), context.real("y"));
        let mut pool: Vec<i64> = (-9..=9).collect();
        rng.shuffle(&mut pool);
        let (sums, differences) = (&pool[..rng.usize(1..=3)], &pool[3..rng.usize(4..=6)]);
        let equations = [(x + y, sums), (x - y, differences)].map(|(form, zeros)| {
            zeros.iter().map(|&zero| form * 3 - zero).reduce(|a, b| a * b).unwrap().eq(0)
        });
        let formulas = [equations[0], equations[1], x.between(-100, 100), y.between(-100, 100)];
        let budget = Budget::unlimited().with_work(if round % 3 == 0 { 20_000 } else { u64::MAX });
        let solutions = solve_within(&context, &[x, y], &formulas, &budget);
        for (sum, difference) in sums.iter().flat_map(|s| differences.iter().map(move |d| (s, d))) {
            let root = [Rational::ratio(sum + difference, 6), Rational::ratio(sum - difference, 6)];
            let mut boxes = solutions.boxes().iter();
            assert!(
                boxes.any(|b| b.bounds().iter().zip(&root).all(|(r, x)| r.contains_rational(x)))
            );
        }
        if solutions.stopped() != Some(Exhausted::Work) {
            assert_eq!(solutions.boxes().len(), sums.len() * differences.len());
            assert!(solutions.boxes().iter().all(|found| found.kind() == BoxKind::Unique));
        }
    }
}

#[test]
fn roots_on_the_edge_of_the_domain_count_only_if_it_is_closed() {
    let context = Context::new();
    let x = context.real("x");
    let equation = (x * (x * 10 - 1)).eq(0);
    let closed = [equation, x.between(0, context.ratio(1, 10))];
    assert_eq!(kinds(&context, &[x], &closed), [BoxKind::Unique; 2]);
    let half_open = [equation, x.gt(0), x.le(1)];
    assert_eq!(kinds(&context, &[x], &half_open), [BoxKind::Unique]);
}

#[test]
fn an_irrational_root_on_a_face_is_proved() {
    let context = Context::new();
    let (x, y) = (context.real("x"), context.real("y"));
    let formulas =
        [(x * x + x * y + y).eq(2), (y * x + y * y).eq(0), x.between(1, 2), y.between(0, 1)];
    assert_eq!(kinds(&context, &[x, y], &formulas), [BoxKind::Unique]);
}

/// On the face z = 0, two equations vanish, but only where y is exactly 0.79.
#[test]
fn a_root_on_a_face_is_proved_through_a_rational_factor() {
    let context = Context::new();
    let unknowns @ [x, y, z] = ["x", "y", "z"].map(|name| context.real(name));
    let factor = y - context.ratio(79, 100);
    let equations = [x * x + y - 3, x * z + (x + 1) * factor, (y - 2) * z + x * factor];
    let ranges = [x.between(1, 2), y.between(0, 1), z.between(0, 1)];
    let formulas = [equations.map(|equation| equation.eq(0)), ranges].concat();
    assert_eq!(kinds(&context, &unknowns, &formulas), [BoxKind::Unique]);
}

#[test]
fn simple_roots_closer_than_the_default_precision_are_told_apart() {
    let context = Context::new();
    let x = context.real("x");
    let scaled = x * 1_000_000_000;
    let formulas = [(scaled * scaled - scaled * 3 + 1).eq(0), x.between(-1, 1)];
    assert_eq!(kinds(&context, &[x], &formulas), [BoxKind::Unique; 2]);
}

/// The chain is the gradient of a function that is convex without a pull. A pull between the two least
/// eigenvalues of the differences, 0.081 and 0.317 for ten links, gives it two minima and a saddle.
#[test]
fn a_chain_needs_no_search_only_while_its_diagonal_dominates() {
    let roots = |length: usize, pull: i64, work| {
        let context = Context::new();
        let xs: Vec<_> = (0..length).map(|_| context.real("x")).collect();
        let at = |i: usize| xs.get(i).copied().unwrap_or(context.ratio(0, 1));
        let link = |i: usize| {
            let force = (at(i) * at(i) * at(i) - at(i) * pull + (pull - 1000) / 100) / 10_000;
            at(i) * 2 - at(i.wrapping_sub(1)) - at(i + 1) + force
        };
        let formulas: Vec<_> =
            (0..length).flat_map(|i| [link(i).eq(0), xs[i].between(-99, 99)]).collect();
        let solutions =
            solve_within(&context, &xs, &formulas, &Budget::unlimited().with_work(work));
        assert!(solutions.boxes().iter().all(|found| found.kind() == BoxKind::Unique));
        solutions.boxes().len()
    };
    assert_eq!(roots(100, 0, 3_000_000), 1);
    assert_eq!(roots(10, 1000, 30_000_000), 3);
}

/// Each equation is a different sum of the same cubes, which intervals alone cannot cancel.
#[test]
fn shared_nonlinear_terms_are_eliminated() {
    let context = Context::new();
    let xs: Vec<_> = (0..6).map(|i| context.real(&format!("x{i}"))).collect();
    let equation = |i: usize| {
        let cube = |j: usize| (xs[j] + 1) * (xs[j] + 1) * (xs[j] + 1) * (1 + i.min(j) as i64);
        (0..6).fold(xs[i] * 50, |sum, j| sum + cube(j)).eq(0)
    };
    let formulas: Vec<_> = (0..6).flat_map(|i| [equation(i), xs[i].between(-100, 100)]).collect();
    let solutions =
        solve_within(&context, &xs, &formulas, &Budget::unlimited().with_work(1_000_000));
    assert!(matches!(solutions.boxes(), [root] if root.kind() == BoxKind::Unique));
}

#[test]
fn threads_find_each_root_once_and_lose_none_at_a_limit() {
    let context = Context::new();
    let (x, y) = (context.real("x"), context.real("y"));
    let formulas = [(x + y).sin().eq(0), (x - y).sin().eq(0), x.between(-1, 78), y.between(-1, 78)];
    let (unknowns, formulas) = (variables(&[x, y]), terms(&formulas));
    let (options, budget) = (SolutionOptions::new().with_threads(3), Budget::unlimited());
    let solutions =
        enclose_solutions(&context.terms(), &unknowns, &formulas, &options, &budget).unwrap();
    // Both are multiples of pi/2, from 0 to 49, and both odd or both even.
    assert_eq!(solutions.boxes().len(), 2 * 25 * 25);
    assert!(solutions.boxes().iter().all(|found| found.kind() == BoxKind::Unique));
    assert!(budget.spent() > 1_200_000, "too little work to start a thread: {}", budget.spent());

    let short = Budget::unlimited().with_work(1_150_000);
    let part = enclose_solutions(&context.terms(), &unknowns, &formulas, &options, &short).unwrap();
    assert_eq!(part.stopped(), Some(Exhausted::Work));
    for root in solutions.boxes() {
        let meets =
            |other: &[Interval]| other.iter().zip(root.bounds()).all(|(a, b)| !a.is_disjoint(*b));
        assert!(part.boxes().iter().any(|found| meets(found.bounds())), "{root:?} is lost");
    }
}

#[test]
fn a_double_root_is_one_cluster() {
    let context = Context::new();
    let x = context.real("x");
    let formulas = [((x * x - 2) * (x * x - 2) * (x - 3)).eq(0), x.between(0, 10)];
    assert_eq!(kinds(&context, &[x], &formulas), [BoxKind::Unique, BoxKind::Cluster]);
}

#[test]
fn inequalities_filter_roots_and_poles_are_none() {
    let context = Context::new();
    let x = context.real("x");
    let formulas = [x.tan().eq(1), x.between(-10, 10), x.sin().gt(0)];
    assert_eq!(kinds(&context, &[x], &formulas), [BoxKind::Unique; 3]);
}

#[test]
fn the_paving_of_a_disc_brackets_its_area() {
    let context = Context::new();
    let (x, y) = (context.real("x"), context.real("y"));
    let solutions = solve_within(&context, &[x, y], &[(x * x + y * y).le(1)], &Budget::unlimited());
    let area = |kind| -> f64 {
        let boxes = solutions.boxes().iter().filter(|found| found.kind() == kind);
        boxes.map(|found| found.bounds()[0].width() * found.bounds()[1].width()).sum()
    };
    let (inner, boundary) = (area(BoxKind::Inner), area(BoxKind::Boundary));
    assert!(inner < std::f64::consts::PI && std::f64::consts::PI < inner + boundary);
    assert!(boundary < 0.05 && solutions.witness().is_some() && solutions.boxes().len() <= 3000);
}

#[test]
fn a_domain_that_holds_no_double_gives_no_witness_outside_it() {
    let context = Context::new();
    let (x, y) = (context.real("x"), context.real("y"));
    let (third, step) = (context.ratio(1, 3), context.ratio(1, i64::MAX));
    // The double below a third satisfies the last formula, and no point of the domain does.
    let formulas = [x.between(third, third + step), y.between(0, 1), (x * x * 9 + y * y).lt(1)];
    let solutions = solve_within(&context, &[x, y], &formulas, &Budget::unlimited());
    assert!(solutions.witness().is_none());
    assert!(solutions.boxes().iter().all(|found| found.kind() == BoxKind::Boundary));
}

#[test]
fn each_piece_of_a_circle_holds_the_solutions_for_its_parameter() {
    let context = Context::new();
    let (x, y) = (context.real("x"), context.real("y"));
    let solutions = solve_within(&context, &[x, y], &[(x * x + y * y).eq(1)], &Budget::unlimited());
    let pieces: Vec<_> =
        solutions.boxes().iter().filter(|found| found.parameters().is_some()).collect();
    assert!(10 * pieces.len() > 9 * solutions.boxes().len());
    for piece in pieces {
        let &[parameter] = piece.parameters().unwrap() else { panic!("a curve has one parameter") };
        let (own, other) = (piece.bounds()[parameter], piece.bounds()[1 - parameter]);
        let square = |x: f64| Rational::from_f64(x).unwrap().pow(2);
        for end in [own.lo(), own.hi()] {
            let needed = Rational::one() - square(end);
            assert!(square(other.mig()) <= needed && needed <= square(other.mag()), "{piece:?}");
        }
    }
}

#[test]
fn a_curve_of_a_square_system_ends_as_a_cluster_that_holds_it() {
    let context = Context::new();
    let (x, y) = (context.real("x"), context.real("y"));
    let formulas = [(x - y).sin().eq(0), x.exp().eq(y.exp()), x.between(0, 1), y.between(0, 1)];
    let solutions =
        solve_within(&context, &[x, y], &formulas, &Budget::unlimited().with_work(50_000_000));
    assert_eq!(solutions.shortfall(), Some(Shortfall::WideCluster));
    for value in (0..=100).map(|k| f64::from(k) / 100.0) {
        assert!(
            solutions.boxes().iter().any(|found| found.bounds().iter().all(|x| x.contains(value)))
        );
    }
}

#[test]
fn whole_solutions_are_those_that_enumeration_finds() {
    let mut rng = Rng::with_seed(5);
    for _ in 0..40 {
        let context = Context::new();
        let (x, y) = (context.declare("x", Sort::Int), context.declare("y", Sort::Int));
        let [a, b, c] = [(); 3].map(|()| rng.i64(-6..=6));
        let formulas = [(x * x + x * y * a + y * b).eq(c), x.gt(-12), x.le(12), y.between(-12, 12)];
        let points = (-11..=12).flat_map(|x| (-12..=12).map(move |y| [x, y]));
        let expected = points.filter(|[x, y]| x * x + x * y * a + y * b == c);
        let expected: Vec<_> =
            expected.map(|point| point.map(|n| Interval::point(n as f64))).collect();
        let solutions = solve_within(&context, &[x, y], &formulas, &Budget::unlimited());
        assert!(solutions.boxes().iter().all(|found| found.kind() == BoxKind::Unique));
        assert_eq!(
            solutions.boxes().iter().map(|found| found.bounds()).collect::<Vec<_>>(),
            expected
        );
    }
}

/// The right sides are planted so that each variable is 1/4, in a chain that is declared out of order.
#[test]
fn the_work_for_a_long_chain_is_linear() {
    let work = |length: usize| {
        let context = Context::new();
        let xs: Vec<_> = (0..length).map(|_| context.real("x")).collect();
        let quarter = context.ratio(1, 4);
        let at = |i: usize| if i < length { xs[i * 7 % length] } else { quarter };
        let link = |i: usize| {
            at(i) * 2 - at(i.wrapping_sub(1)) - at(i + 1) + (at(i) - quarter).sinh() / 1000
        };
        let formulas: Vec<_> =
            (0..length).flat_map(|i| [link(i).eq(0), xs[i].between(-1, 1)]).collect();
        let budget = Budget::unlimited().with_work(20_000_000);
        let solutions = solve_within(&context, &xs, &formulas, &budget);
        let [root] = solutions.boxes() else { panic!("there is one root") };
        assert!(root.kind() == BoxKind::Unique && root.bounds().iter().all(|x| x.contains(0.25)));
        budget.spent()
    };
    assert!(work(4000) < 15 * work(400));
}

/// Each variable has a cubic of its own, and all share one sum. One solution is planted.
#[test]
fn a_shared_sum_leaves_equations_in_one_variable() {
    let context = Context::new();
    let xs: Vec<_> = (0..12).map(|_| context.real("x")).collect();
    let total = xs.iter().copied().reduce(|a, b| a + b).unwrap();
    let equation = |(k, &x): (i64, &Expr)| {
        let x = context.expr(x.term());
        (x * x * x - x * x * 4 + x * 5 + total).eq(k * k * k - 4 * k * k + 5 * k + 6)
    };
    let bounds = xs.iter().map(|x| x.between(-100, 100));
    let formulas: Vec<_> = (-5..).zip(&xs).map(equation).chain(bounds).collect();
    let solutions =
        solve_within(&context, &xs, &formulas, &Budget::unlimited().with_work(20_000_000));
    let is_planted = |bounds: &[Interval]| (-5..).zip(bounds).all(|(k, x)| x.contains(k.into()));
    assert_eq!(solutions.shortfall(), None);
    assert_eq!(solutions.boxes().iter().filter(|root| is_planted(root.bounds())).count(), 1);
}
