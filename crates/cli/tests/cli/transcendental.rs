//! Transcendental functions where doubles give out.

use crate::run;

/// exp(-745) is 2.82e-324, which lies between 0 and the least double, and exp(710) is 2.234e308.
#[test]
fn values_beyond_the_range_of_doubles_are_compared_rightly() {
    for (argument, below, above) in
        [("(- 745)", "2.8e-324", "2.9e-324"), ("710", "2.23e308", "2.24e308")]
    {
        let verdict = |bound| {
            let script = format!(
                "(declare-const x Real)(assert (= x {argument}))(assert (> (exp x) {bound}))(check-sat)"
            );
            run(&["--timeout", "60"], &script).out
        };
        assert_eq!([below, above].map(verdict), ["sat\n", "unsat\n"]);
    }
}
