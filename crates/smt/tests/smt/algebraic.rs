//! The three complete steps, each on its own and against one another. The solver checks every
//! model, so a step that refutes wrongly is caught by one that finds a model.

use fastrand::Rng;

use crate::solve;

/// The weight keeps the simplex from answering in place of the model-constructing search.
const STEPS: [&str; 3] = ["coverings", "substitution", "mcsat:weight=1000000"];

fn product(rng: &mut Rng) -> String {
    let factors = (0..rng.usize(1..=2)).map(|_| ["x", "y", "z"][rng.usize(..3)]);
    let factors = factors.collect::<Vec<_>>().join(" ");
    format!("(* {} {factors})", [-2, -1, 1, 1, 3][rng.usize(..5)])
}

/// Clauses over a few shared sums, so that curves touch and coefficients vanish together.
fn clauses(rng: &mut Rng) -> String {
    let mut sum = || format!("(+ {} {} {})", product(rng), product(rng), rng.i64(-1..=1));
    let pool: Vec<String> = (0..3).map(|_| sum()).collect();
    let mut atom = || {
        let (f, g) = (&pool[rng.usize(..3)], &pool[rng.usize(..3)]);
        let relation = ["<", "<=", "=", "=", "distinct", ">"][rng.usize(..6)];
        match rng.u8(..5) {
            0 => format!("({relation} (* {f} x) {g})"),
            1 => format!("({relation} {f} {})", product(rng)),
            2 => format!("({relation} (* {f} y) 0)"),
            3 => format!("(xor p ({relation} {f} 1))"),
            _ => format!("({relation} {f} {g})"),
        }
    };
    (0..15).map(|_| format!("(or {} {})", atom(), atom())).collect()
}

#[test]
fn steps_agree_on_random_clauses() {
    let cases = std::env::var("BOXWOOD_CASES").map_or(120, |text| text.parse().unwrap());
    let mut refuted = 0;
    for seed in 0..cases {
        let text = clauses(&mut Rng::with_seed(seed));
        let verdicts = STEPS.map(|step| solve(step, &text));
        assert_ne!(verdicts[0], "unknown", "{text}");
        assert!(
            verdicts.iter().all(|v| [verdicts[0], "unknown"].contains(v)),
            "{verdicts:?}: {text}"
        );
        refuted += u64::from(verdicts == ["unsat"; 3]);
    }
    assert!(cases / 10 < refuted && refuted < cases * 9 / 10, "{refuted}");
}

#[test]
fn steps_decide_what_intervals_cannot() {
    let tangent = "(<= (+ (* x x) (* y y)) 1) (>= (* 2 x y) 1)";
    for step in STEPS {
        assert_eq!(solve(step, tangent), "sat");
        assert_eq!(
            solve(step, &format!("{tangent} (or (< (* x x x) 0 y) (> (* x x) (* y y)))")),
            "unsat"
        );
        assert_eq!(
            solve(step, "(= (* x x x) 2) (= (* y y) x) (= (* z z z z z z) 2) (distinct (* z z) x)"),
            "unsat"
        );
    }
}

#[test]
fn a_refutation_inside_the_box_names_the_reasons_of_the_box() {
    // Only the second branch has a solution, and it lies outside the box of the first.
    let text = "(= (* x x x) (+ (* y y) 30)) (or (< (+ (* x x) (* y y)) 9.6549) (> (* y y y) 100))";
    assert_eq!(solve("icp:weight=1,coverings", text), "sat");
}
