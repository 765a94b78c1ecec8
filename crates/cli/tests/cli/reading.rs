//! What happens when a run ends before its first answer.

use std::fs;

use crate::{reports, run, save};

#[test]
fn a_limit_that_strikes_while_reading_gives_unknown() {
    // The error at the end shows whether the reading got that far.
    let model = save("long.mbx", "variables x; constraints for i = 1:300000; x >= i; end ) end");
    let script = save("long.smt2", "(assert true)\n".repeat(50_000) + ")");
    for path in [model, script] {
        for (limit, reason) in [(["--timeout", "1e-9"], "timeout"), (["--memory", "1"], "memout")] {
            let found = run(&[limit[0], limit[1], "--json", &path], "");
            let report = &reports(&found)[0];
            assert_eq!((found.status, &report["verdict"]), (Some(0), &"unknown".into()));
            assert!(report["reason"].as_str().unwrap().starts_with(&reason[..3]));
        }
        let found = run(&["linearize", "--timeout", "1e-9", &path], "");
        assert!(found.out.contains("stopped while reading"), "{}", found.out);
    }
}

#[test]
fn a_failed_run_leaves_an_earlier_certificate_alone() {
    let certificate = save("earlier.json", "earlier");
    for script in ["(assert (> y 0))(check-sat)", "(check-sat)(assert (> y 0))(check-sat)"] {
        let path = save("failing.smt2", script);
        assert_eq!(run(&["--certificate", &certificate, &path], "").status, Some(1));
        assert_eq!(fs::read_to_string(&certificate).unwrap(), "earlier");
    }
}
