//! Each method of model search, alone, on a problem of the kind that it is for.

use fastrand::Rng;

use crate::solve;

const DESCENT: &str = "simplex,search:subtropical=off";
const SUBTROPICAL: &str = "simplex,search:descent=off";
const WALK: &str = "simplex,local-search";
const DOMAINS: &str = "simplex,domains";

#[test]
fn descent_rounds_onto_a_sphere_without_rational_points() {
    let sphere = "(= (+ (* x x) (* y y) (* z z)) 7) (> (* x y z) 3)";
    assert_eq!(solve(DESCENT, sphere), "sat");
}

#[test]
fn descent_finds_a_rigid_figure() {
    let equilateral = "(= (+ (* x x) (* y y)) 1) (= (+ (* z z) (* w w)) 1)
        (= (* 2 (+ (* x z) (* y w))) 1) (> (* x w) (* y z))";
    assert_eq!(solve(DESCENT, equilateral), "sat");
}

#[test]
fn dominant_monomials_reach_distant_solutions() {
    let positive = "(> x 0) (> y 0) (> z 0)";
    let far = "(> (* x x y) (+ (* 1000 x y y) (* x x x z) 7)) (> (* y z z) (+ 50 (* x z z z z z)))";
    assert_eq!(solve(SUBTROPICAL, &format!("{positive} {far}")), "sat");
    let equation = "(= (+ (* x x x y y) (* 9 y y y z z) (* z z z) 5) (* x x y y y y z z))";
    assert_eq!(solve(SUBTROPICAL, &format!("{positive} {equation}")), "sat");
}

#[test]
fn a_walk_crosses_irrational_roots_and_flips_booleans() {
    let assertions = "(or (and p (= (* x x x) 2)) (and q (= (* x x) 3))) (xor p q)
        (> (* x y y) 5) (< (* y z z) (- 2))";
    assert_eq!(solve(WALK, assertions), "sat");
}

#[test]
fn a_walk_keeps_integers_whole() {
    assert_eq!(solve(WALK, "(= (+ (* i i j) (* j j)) 21) (> (* i j k) 20) (> i 1)"), "sat");
}

#[test]
fn domains_grow_until_there_is_a_solution() {
    let assertions =
        "(>= x 0) (>= y 0) (= (+ (* x z) (* y w)) 7) (= (* x x y) 12) (distinct (* x w) 0)";
    assert_eq!(solve(DOMAINS, assertions), "sat");
}

#[test]
fn domains_refute_only_what_needs_no_assumption() {
    let switched = "(or (= x 0) (= x 1)) (or (= y 0) (= y 1)) (< (* z z) 9) (< z 1) (< w 1)
        (> (+ (* x z) (* y w)) 2)";
    assert_eq!(solve(DOMAINS, switched), "unsat");
    assert_eq!(solve(DOMAINS, "(= (* x x) 2) (> (* x y z w) 1)"), "unknown");
}

/// Clauses of random comparisons, one of which holds at a point with small whole coordinates.
fn planted_clauses(rng: &mut Rng) -> String {
    let point = [(); 4].map(|()| rng.i64(-2..=3));
    let comparison = |rng: &mut Rng, is_true: bool| {
        let (mut text, mut value) = (String::new(), 0);
        for _ in 0..3 {
            let (c, a, b) = (rng.i64(1..4), rng.usize(..4), rng.usize(..4));
            text += &format!("(* {c} {} {})", &"xyzw"[a..=a], &"xyzw"[b..=b]);
            value += c * point[a] * point[b];
        }
        let (relation, slack) = [("<", 1), (">", -1), (">=", 0), ("=", 0)][rng.usize(..4)];
        format!(
            "({relation} (+ {text}) {})",
            value + if is_true { slack } else { -1000 * slack - 1 }
        )
    };
    (0..5).map(|_| format!("(or {} {})", comparison(rng, true), comparison(rng, false))).collect()
}

#[test]
fn planted_solutions_are_found() {
    let mut rng = Rng::with_seed(17);
    for _ in 0..20 {
        let assertions = planted_clauses(&mut rng);
        for strategy in [WALK, DOMAINS] {
            assert_eq!(solve(strategy, &assertions), "sat", "{strategy}: {assertions}");
        }
    }
}
