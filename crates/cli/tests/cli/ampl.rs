//! `.nl` models, and AMPL's solver protocol.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::{BINARY, reports, run, save};

/// Minimises (v0 - 2.4)^2 over the integers within `bounds`.
fn model(name: &str, bounds: &str) -> String {
    let header = "g3 1 1 0\n1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0 0 1\n0 0 0 0 1\n0 1\n0 0\n0 0 0 0 0\n";
    save(name, format!("{header}O0 0\no5\no1\nv0\nn2.4\nn2\nb\n{bounds}\nG0 1\n0 0\n"))
}

fn solution(model: &str) -> String {
    fs::read_to_string(Path::new(model).with_extension("sol")).unwrap()
}

#[test]
fn a_model_is_optimised_under_the_names_beside_it() {
    save("named.col", "count[a]\n");
    let report = &reports(&run(&["--json", &model("named.nl", "0 0 9")], ""))[0];
    assert_eq!(report["objective"]["status"], "optimal");
    assert_eq!(report["model"]["count[a]"]["exact"], "2");
}

#[test]
fn the_solution_file_holds_the_point_and_the_outcome() {
    for (bounds, end) in [("0 0 9", "1\n1\n2.0\nobjno 0 0\n"), ("0 0.2 0.8", "1\n0\nobjno 0 200\n")]
    {
        let path = model("protocol.nl", bounds);
        let stub = path.trim_end_matches(".nl");
        assert_eq!(run(&[stub, "-AMPL", "timelimit=60", "wantsol=1"], "").status, Some(0));
        let text = solution(&path);
        assert!(text.ends_with(&format!("\n\nOptions\n3\n1\n1\n0\n0\n0\n{end}")), "{text}");
    }
}

#[test]
fn keys_come_from_the_environment_and_then_from_the_command_line() {
    let path = model("keys.nl", "0 0 9");
    let status = |environment: &str, words: &[&str]| {
        let mut command = Command::new(BINARY);
        command.env("boxwood_options", environment).args([&path, "-AMPL"]).args(words);
        command.output().unwrap().status.code()
    };
    assert_eq!(status("equality_tolerance 1e-8 gap = '1e-3'", &[]), Some(0));
    assert_eq!(status("gap=much", &[]), Some(2));
    assert_eq!(status("gap=much", &["gap=0.1"]), Some(0));
    assert_eq!(status("", &["colour=red"]), Some(2));
    assert!(run(&["-v"], "").out.starts_with("boxwood 0."));
}
