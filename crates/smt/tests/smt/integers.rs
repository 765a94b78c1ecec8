//! Integer variables: each method on problems with known answers, and all against enumeration.

use boxwood_smt::Options;

use crate::{name, report, solve};

fn expect(strategy: &str, cases: &[(&str, &str)]) {
    for (verdict, assertions) in cases {
        assert_eq!(solve(strategy, assertions), *verdict, "{strategy}: {assertions}");
    }
}

#[test]
fn linear_equations_and_cuts_need_no_bounds() {
    expect(
        "simplex",
        &[
            ("sat", "(= (+ (* 6 i) (* 10 j) (* 15 k)) 1)"),
            ("sat", "(= (+ (* 1000003 i) (* 999983 j)) 5) (> i 0)"),
            // Each equation has solutions, but one makes i + j odd and the other even.
            ("unsat", "(= (+ (* 3 i) (* 3 j) (* 2 k)) 1) (= (+ (* 5 i) (* 3 j) (* 4 k)) 2)"),
            // A thin infinite prism between whole points.
            ("unsat", "(>= (- (* 3 i) (* 3 j)) (+ x 1)) (<= (- (* 3 i) (* 3 j)) (- 2 x)) (>= x 0)"),
            ("unsat", "(= i j) (distinct (mod i 4294967296) (mod j 4294967296))"),
            ("unsat", "(<= 2 (- i (* 99999 j)) 99998) (<= 0 (- i (* 99999 k)) 1)"),
            ("unsat", "(distinct (mod (+ (mod i 7) (mod j 7)) 7) (mod (+ i j) 7))"),
            // 43 is the largest number that is no sum of 6s, 9s and 20s.
            ("unsat", "(= (+ (* 6 i) (* 9 j) (* 20 k)) 43) (>= i 0) (>= j 0) (>= k 0)"),
        ],
    );
}

#[test]
fn residues_descent_and_divisors() {
    expect(
        "divisibility",
        &[
            ("unsat", "(= (+ (* i i) (* j j)) (+ (* 4 k) 3))"),
            ("unsat", "(distinct (mod (- (* i i i i i) i) 30) 0)"),
            ("unsat", "(= (mod i 2) 1) (distinct (mod (* i i) 8) 1)"),
            ("unsat", "(= (* i i) (* 2 j j)) (> j 0)"),
            ("unsat", "(= (+ (* i i) (* j j)) (* 3 k k)) (> k 0)"),
            ("unsat", "(= (* i j) 1000003) (> i 1) (> j 1)"),
            ("sat", "(= (* i j) 99400891) (> i 1) (> j 1)"),
            ("sat", "(= (- (* i i) (* j j)) 1000003)"),
            ("unsat", "(= (+ (* i j) i j) 100) (> i 0) (> j 0)"),
        ],
    );
    // These have solutions, which no lemma may lose.
    expect(
        "default",
        &[
            ("sat", "(= (+ (* i i) (* j j)) (* 2 k k)) (< 0 i j)"),
            ("sat", "(= (* i i) (* 4 j j)) (> j 5)"),
            ("sat", "(= (* i i) (* 2 j j))"),
            ("sat", "(= (* i j) 12) (< i j 0)"),
        ],
    );
}

#[test]
fn ranges_find_models_and_refute_bounded_problems() {
    expect(
        "ranges",
        &[
            ("sat", "(< 0 i j k) (= (+ i j k) 1000) (= (+ (* i i) (* j j)) (* k k))"),
            ("sat", "(= (+ (* i i i) (* j j j)) 1729) (> i j 1)"),
            ("sat", "(= (- (* i i) (* 13 j j)) 1) (> j 0)"),
            ("unsat", "(< 0 i j k 60) (= (+ (* i i i) (* j j j)) (* k k k))"),
            ("unsat", "(= (+ (* i i) (* j j)) 9999991)"),
        ],
    );
}

#[test]
fn quotients_by_terms_and_gaps_between_products() {
    expect(
        "default",
        &[
            ("unsat", "(distinct j 0) (distinct (mod (* i j) j) 0)"),
            ("unsat", "(< j 0) (distinct (div (* i j) j) i)"),
            ("unsat", "(<= 0 k) (< k j) (distinct (div (+ (* i j) k) j) i)"),
            ("unsat", "(> j 0) (distinct (mod (+ i j) j) (mod i j))"),
            ("unsat", "(> j 0) (distinct (mod (mod i j) j) (mod i j))"),
            ("unsat", "(>= j 0) (distinct (mod (* i (+ j 1)) (+ j 1)) 0)"),
            ("unsat", "(distinct j 0) (distinct i (+ (* j (div i j)) (mod i j)))"),
            ("unsat", "(< j 0) (> (to_int (/ i j)) (/ i j))"),
            ("sat", "(distinct (mod (* i j) j) 0)"),
            ("sat", "(= j 0) (= (div i j) 5) (= (mod i j) (- 3))"),
            ("sat", "(<= 0 j 0) (= (to_int (/ i j)) 5)"),
            ("sat", "(= (mod 100 j) 2) (> j 10)"),
            ("unsat", "(> i 0) (> j 0) (< (* i i i) (* j j j) (* (+ i 1) (+ i 1) (+ i 1)))"),
            ("unsat", "(> i 0) (= (* j j) (+ (* i i) i 1))"),
        ],
    );
}

/// A term in SMT-LIB with its value at a point; `None` where it divides by zero.
type Sample = (String, Box<dyn Fn([i64; 3]) -> Option<i64>>);

fn random_term(rng: &mut fastrand::Rng, depth: u32) -> Sample {
    match if depth == 0 { rng.u8(..3) } else { rng.u8(..10) } {
        0 => {
            let value = rng.i64(1..7);
            (value.to_string(), Box::new(move |_| Some(value)))
        }
        1 | 2 => {
            let index = rng.usize(..3);
            (["i", "j", "k"][index].to_owned(), Box::new(move |point| Some(point[index])))
        }
        kind => {
            let (name, apply): (_, fn(i64, i64) -> Option<i64>) = match kind {
                3 | 4 => ("+", i64::checked_add),
                5 => ("-", i64::checked_sub),
                6 | 7 => ("*", i64::checked_mul),
                8 => ("div", i64::checked_div_euclid),
                _ => ("mod", i64::checked_rem_euclid),
            };
            let [(a, f), (b, g)] = [(); 2].map(|()| random_term(rng, depth - 1));
            (format!("({name} {a} {b})"), Box::new(move |point| apply(f(point)?, g(point)?)))
        }
    }
}

#[test]
fn no_strategy_contradicts_enumeration() {
    let mut rng = fastrand::Rng::with_seed(21);
    let strategies = ["default", "divisibility,lemmas", "ranges", "mcsat", "coverings"];
    let points = || (0..729).map(|n| [n % 9 - 4, n / 9 % 9 - 4, n / 81 - 4]);
    let mut decided = [0, 0];
    for strategy in strategies.iter().cycle().take(250) {
        let mut text = String::from("(<= (- 4) i 4) (<= (- 4) j 4) (<= (- 4) k 4)");
        let mut truths = vec![Some(true); 729];
        for _ in 0..3 {
            let [(a, f), (b, g)] = [(); 2].map(|()| random_term(&mut rng, 2));
            type Holds = fn(&i64, &i64) -> bool;
            let relations: [(_, Holds); 3] =
                [("=", i64::eq), ("<", i64::lt), ("distinct", i64::ne)];
            let (relation, holds) = relations[rng.usize(..3)];
            text += &format!("({relation} {a} {b})");
            for (truth, point) in truths.iter_mut().zip(points()) {
                match f(point).zip(g(point)).map(|(a, b)| holds(&a, &b)) {
                    Some(true) => {}
                    own => *truth = if *truth == Some(false) { Some(false) } else { own },
                }
            }
        }
        let is_sat = truths.contains(&Some(true));
        if is_sat || !truths.contains(&None) {
            let options = Options::new().with_strategy(strategy.parse().unwrap());
            let verdict = name(report(&text, &options).verdict());
            assert_ne!(verdict, if is_sat { "unsat" } else { "sat" }, "{strategy}: {text}");
            assert!(verdict != "unknown" || *strategy != "default", "{text}");
            decided[usize::from(is_sat)] += u32::from(verdict != "unknown");
        }
    }
    assert!(decided.iter().all(|&count| count > 50), "{decided:?}");
}
