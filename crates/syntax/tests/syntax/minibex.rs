use boxwood_syntax::Problem;

use crate::{assert_refused, assertions};

const HEADER: &str = "Constants m[2][2] = ((1, 2); (3, 4)); c[2] = (5; 6);
    t[2][2][2] = (m; 10 * m); Variables x, y; v[2];
    function twice(x[2]) y = x + x; return y; end
    Constraints\n";

fn constraints(text: &str) -> String {
    assertions(&format!("{HEADER}{text}; end"))
}

#[test]
fn constant_facts_fold_to_true() {
    for fact in [
        "-2^2 = -4",
        "2^-1 * 4 = 2",
        "8 / 4 * 2 = 4",
        "8 / -4 / 2 = -1",
        "1 - 2 * 3 - 4 + 5 = -4",
        "1 - -1 = +2",
        "1.e2 = 1000E-1",
        "m * c = (17; 39)",
        "m' * m = ((10, 14); (14, 20))",
        "c' * c = c * c",
        "(c, c / 2) = ((5, 2.5); (6, 3))",
        "m(2) = (3, 4)",
        "m(:, 2) = (2; 4)",
        "(1, 2, 3)(2:3) = (2, 3)",
        "t(2, 1, 2) = 10 * m[0][1]",
        "twice(twice(c))(2) = 24",
        "sum(i = 1:2, sum(j = 1:i, m(i, j))) + sum(i = 1:0, c(i)) = 8",
        "(max(1, 3, 2), sign(-2), sign(0), ceil(0.5), chi(0, 7, 8), asinh(0)) = (3, -1, 0, 1, 7, 0)",
        "c in [5, 6]",
    ] {
        assert!(constraints(fact).split(' ').all(|word| word == "true"), "{fact}");
    }
}

#[test]
fn loops_unroll_and_abbreviations_expand() {
    let text = "for i = 1:2; s = i * x; for j = i+1:2; v(j) <= s; end; s >= y; end";
    assert_eq!(constraints(text), "(<= |v(2)| x) (>= x y) (>= (* 2.0 x) y)");
}

#[test]
fn domains_and_interval_constants_become_bounds() {
    let text = "constants e in [2, 3]; h in 1/4; variables x[2] in ([-oo, h]; [0, 2*pi]);
        /* the goal */ MINIMIZE e * x(1) // no constraints";
    let expected =
        "(>= e 2.0) (<= e 3.0) (<= |x(1)| (/ 1 4)) (>= |x(2)| 0.0) (<= |x(2)| (* 2.0 real.pi))";
    assert_eq!(assertions(text), expected);
    let problem = Problem::read(text).unwrap();
    assert_eq!((problem.variables.len(), problem.objective.is_some()), (3, true));
}

#[test]
fn errors_name_the_cause_and_the_place() {
    for (constraint, expected) in [
        ("v(3) = 0", "5:2: the index 3 is outside a column of 2; indices start at 1"),
        ("v(x) = 0", "expected a constant integer"),
        ("v + x = 0", "the shapes differ: a column of 2 and a scalar"),
        ("c * m = 0", "cannot multiply a column of 2 by a 2 by 2 matrix"),
        ("m^2 = m", "expected a scalar"),
        ("x^2^3 = 0", "ambiguous"),
        ("2(x + 1) = 0", "expected an operator such as `*`"),
        ("2x = 0", "`2x` is not a number"),
        ("xx = 1", "5:1: unknown name `xx`; did you mean `x`?"),
        ("sine(x) = 0", "did you mean `sin`?"),
        ("x <= 0,5", "decimal point"),
        ("x <= (0,5)", "expected a scalar, found a row of 2"),
        ("x <= oo", "`oo` can only be the end of an interval"),
        ("(x + 1 = 0", "expected `)`, found `=`"),
        ("0 <= x <= 1", "expected `;`, found `<=`"),
        ("x = 0; end y = 0", "nothing after the last `end`"),
    ] {
        assert_refused(&format!("{HEADER}{constraint}; end"), expected);
    }
    assert_refused("variables x; constraints x = 0;", "expected `end`");
    assert_refused("variables x; constrains x = 0; end", "did you mean `constraints`?");
    assert_refused("constants a = 1,5; variables x;", "decimal point");
}
