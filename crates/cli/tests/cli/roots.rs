//! All solutions of a system.

use serde_json::Value as Json;

use crate::{reports, run, save};

fn model(test: &str, variables: &str, constraints: &str) -> String {
    save(&format!("{test}.mbx"), format!("variables {variables}; constraints {constraints}; end"))
}

fn solve(test: &str, variables: &str, constraints: &str, options: &[&str]) -> Json {
    let path = model(test, variables, constraints);
    reports(&run(&[&[&path, "--json"], options].concat(), "")).remove(0)
}

/// The interval of a variable in each box of a kind.
fn ranges(report: &Json, kind: &str, name: &str) -> Vec<[f64; 2]> {
    let boxes = report["roots"].as_array().unwrap().iter().filter(|root| root["kind"] == kind);
    boxes.map(|root| [0, 1].map(|end| root["box"][name][end].as_f64().unwrap())).collect()
}

fn is_proved(report: &Json) -> bool {
    let roots = report["roots"].as_array().unwrap();
    report["complete"] == true && roots.iter().all(|root| root["kind"] == "unique")
}

#[test]
fn every_root_of_the_small_systems_is_proved_once() {
    let lines = include_str!("roots.txt").lines();
    for line in lines.filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let [values, variables, constraints] = line.split('|').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let report = solve("small", variables, constraints, &[]);
        let first = variables.split([' ', ';']).find(|word| !word.is_empty()).unwrap();
        let expected: Vec<f64> = values.split_whitespace().map(|x| x.parse().unwrap()).collect();
        let found = ranges(&report, "unique", first);
        assert!(is_proved(&report) && found.len() == expected.len(), "{line}\n{report}");
        for (x, [lower, upper]) in expected.into_iter().zip(found) {
            let margin = 2e-6 * x.abs();
            assert!(lower - margin <= x && x <= upper + margin, "{line}\n{report}");
        }
    }
}

/// The roots of `p(x + y) = 0` and `q(x - 2 y) + y p(x + y) = 0` form a known grid.
#[test]
fn planted_multiple_roots_are_listed_once_with_their_values() {
    for round in 0..12_i64 {
        let (sums, differences) = ([round % 5 - 2, 3 + round % 2], [round % 3, -4]);
        let product = |form: &str, zeros: [i64; 2], shift: i64| {
            let power = |k: usize| {
                format!("({form} - ({}))^{}", zeros[k], 1 + (round / shift + k as i64) % 4)
            };
            format!("{} * {}", power(0), power(1))
        };
        let (p, q) = (product("x + y", sums, 1), product("x - 2*y", differences, 3));
        let report = solve("planted", "x; y", &format!("{p} = 0; {q} + y * {p} = 0"), &[]);
        let mut thirds: Vec<_> = sums.iter().flat_map(|s| differences.map(|d| 2 * s + d)).collect();
        thirds.sort_unstable();
        let found = ranges(&report, "unique", "x");
        assert!(is_proved(&report) && found.len() == 4, "{report}");
        for (third, [lower, upper]) in thirds.into_iter().zip(found) {
            assert!((lower..=upper).contains(&(third as f64 / 3.0)), "{report}");
        }
        assert!(report["roots"][0]["exact"]["y"].is_string(), "{report}");
    }
}

#[test]
fn roots_between_the_same_two_doubles_are_one_cluster() {
    let report = solve("inseparable", "x", "(x - 1.1)*(x - 1.1 - 1e-30) = 0", &[]);
    assert_eq!(ranges(&report, "cluster", "x").len(), 1);
    assert!(ranges(&report, "unique", "x").is_empty() && report["verdict"] == "sat");
    assert!(report["shortfall"].as_str().unwrap().contains("closer together"));
}

#[test]
fn of_infinitely_many_roots_the_nearest_are_listed() {
    let report = solve("nearest", "x", "sin(x) = 0", &["--max-boxes", "40"]);
    let turns = ranges(&report, "unique", "x").into_iter();
    let turns: Vec<_> = turns.map(|[x, _]| (x / std::f64::consts::PI).round() as i64).collect();
    assert!((-10..=10).all(|turn| turns.contains(&turn)), "{turns:?}");
    assert!(report["complete"] == false && report["verdict"] == "sat");
    assert!(report["shortfall"].as_str().unwrap().contains("infinitely many"));
}

#[test]
fn a_square_system_with_a_curve_says_so_and_keeps_its_isolated_root() {
    let circle = "(x^2 + y^2 - 1)";
    let constraints = format!("{circle}*(x - 3) = 0; {circle}*(y - 2) = 0");
    let report = solve("curve", "x; y", &constraints, &["--max-boxes", "200"]);
    assert_eq!(ranges(&report, "unique", "x"), [[3.0, 3.0]]);
    assert!(report["shortfall"].as_str().unwrap().contains("form a curve"));
    assert_eq!(report["complete"], true);
}

#[test]
fn a_projection_has_only_the_chosen_variables() {
    let options = ["--project", "x", "--max-boxes", "400"];
    let report = solve("projection", "x; y", "x^2 + 4*y^2 = 4", &options);
    let inner = ranges(&report, "inner", "x");
    let length: f64 = inner.iter().map(|[lower, upper]| upper - lower).sum();
    assert!(inner.iter().flatten().all(|x| x.abs() <= 2.0) && length > 3.9, "{report}");
    assert!(report["roots"][0]["box"].get("y").is_none());

    let refused = run(&[&model("projection", "x; y", "x = y"), "--project", "z"], "");
    assert!(refused.status == Some(2) && refused.err.contains("`z`"), "{}", refused.err);
}
