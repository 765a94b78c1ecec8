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
        "2^(-1) * 4 = 2 + 0 * 2^-1",
        "8 / 4 * 2 = 4",
        "8 / (-4) / 2 = 4 * -1 / 4",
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
        "(m; 10 * m)(3, 2) = 20",
        "((trace(m) = 5))",
        "cross((1; 0; 0), (0; 1; 0)) = (0; 0; 1)",
        "(inf(<3, 1>), mid([1, 2]), sup(1 - 2 * [-1, 4])) = (2, 1.5, 3)",
        "(inf([-1, 2] * [3, 4]), sup([-1, 2] * [-5, 4])) = (-4, 8)",
        "diff((3 * x - y; 2 * v(2)), x, v) = ((3, 0, 0); (0, 0, 2))",
        "#3ff8000000000000 = 1.5",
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
fn an_interval_constant_is_a_whole_range_in_each_domain_and_after_each_in() {
    let text =
        "constants *d in [1, 2]; far = oo; variables x in d; y in -2 * d; z in [inf(d), far];
        constraints x + y in d + [0, 1]; end";
    let expected = "(>= x 1.0) (<= x 2.0) (>= y (- 4.0)) (<= y (- 2.0)) (>= z 1.0) \
        (>= (+ x y) 1.0) (<= (+ x y) 3.0)";
    assert_eq!(assertions(text), expected);
    assert_eq!(Problem::read(text).unwrap().variables.len(), 3);
}

#[test]
fn another_case_of_a_built_in_word_can_be_a_name() {
    let text = "variables x; In IN [0, PI]; constraints Pi = 2 * x; (Pi = In); end";
    assert_eq!(assertions(text), "(>= In 0.0) (<= In real.pi) (= (* 2.0 x) In)");
}

#[test]
fn an_exponent_that_varies_needs_a_positive_base() {
    assert_eq!(constraints("x^y = 2^y"), "(= (exp (* y (log x))) (^ 2.0 y))");
}

#[test]
fn a_domain_after_a_list_of_names_is_warned_of() {
    let warnings = |text| Problem::read(text).unwrap().warnings;
    let found = warnings("variables p, q, r in [1, 4];");
    assert!(
        found[0].to_string().starts_with("1:17: this domain bounds only `r`, and `q` has none")
    );
    assert!(warnings("variables p; r in [1, 4], s in [0, 1], t;").is_empty());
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
        ("x = 2^-1*3", "5:9: `a^-b*c` is ambiguous"),
        ("x = 2^+y^2/3", "`a^-b*c` is ambiguous"),
        ("x = 8/-2*2", "`a/-b*c` is ambiguous"),
        ("x = 8/--y^2/2", "`a/-b*c` is ambiguous"),
        ("x in sin([0, 4])", "intervals can only be added and multiplied"),
        ("x = mid([0, oo])", "no midpoint"),
        ("x = #7ff0000000000000", "not a finite double"),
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
