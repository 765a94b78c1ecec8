//! Optimisation.

use crate::{reports, run, save};

const PULSE: &str = "variables x in [0, 1]; maximize 1e-9*x*exp(-5*x);";

#[test]
fn a_relative_gap_replaces_the_default_one() {
    let path = save("small-pulse.mbx", PULSE);
    let width = |options: &[&str]| {
        let report = &reports(&run(&[options, &["--json", &path]].concat(), ""))[0];
        let [lower, upper] =
            ["lower", "upper"].map(|end| report["objective"][end].as_f64().unwrap());
        assert!(lower <= 7.357_588_83e-11 && 7.357_588_82e-11 <= upper);
        assert_eq!(report["objective"]["model_attains"], "lower");
        upper - lower
    };
    assert!(width(&["--relative-gap", "1e-6"]) <= 7.4e-17);
    assert!(width(&["--absolute-gap", "1e-18"]) <= 1e-18);
    assert!(width(&["--relative-gap", "1e-6", "--gap", "1e-6"]) > 1e-12);
}

#[test]
fn an_optimum_below_the_gap_gets_a_warning() {
    let path = save("unseen-pulse.mbx", PULSE);
    assert!(run(&[&path], "").err.contains("--relative-gap"));
    assert_eq!(run(&["--relative-gap", "1e-6", &path], "").err, "");
}

#[test]
fn all_minimisers_are_listed_on_request() {
    let path = save("two-wells.mbx", "variables x in [-3, 3]; minimize (x^2 - 4)^2;");
    let report = &reports(&run(&["--json", "--all-minimizers", &path], ""))[0];
    let boxes = report["objective"]["minimizers"].as_array().unwrap();
    assert_eq!(boxes.len(), 2);
    for (own, x) in boxes.iter().zip([-2.0, 2.0]) {
        let [lower, upper] = [0, 1].map(|end| own["x"][end].as_f64().unwrap());
        assert!(lower <= x && x <= upper && upper - lower < 1e-2);
    }
}
