use boxwood_expr::tape::{Tape, Workspace};
use boxwood_expr::{Context, Division, Domain, Expr, Rational, Sort, View};

#[test]
fn substitution_neither_captures_nor_replaces_a_bound_variable() {
    let context = Context::new();
    let (x, y) = (context.real("x"), context.real("y"));
    let has_larger = y.gt(x).exists(&[y]);
    assert_eq!(has_larger.substitute([(x, y + 1)]).to_string(), "exists y': y' > y + 1");
    assert_eq!(has_larger.substitute([(y, 3)]).term(), has_larger.term());
    // One shared comparison, with y free in one place and bound in the other.
    let both = y.gt(x) & has_larger;
    assert_eq!(both.free_variables().len(), 2);
    assert_eq!(has_larger.free_variables().len(), 1);
    assert_eq!(both.substitute([(x, y), (y, x)]).to_string(), "x > y and (exists y': y' > y)");
}

#[test]
fn applications_keep_their_arguments_through_substitution() {
    let context = Context::new();
    let (x, set) = (context.real("x"), context.declare_sort("Set"));
    let (a, b) = (context.declare_in("a", set), context.declare_in("b", set));
    let size = context.declare_function("size", &[set.into(), Domain::from(Sort::Real)], Sort::Int);
    let term = context.apply(size, [x.gt(0).ite(a, b), x]);
    let instance = term.substitute([(x, 2)]);
    assert_eq!(instance.to_string(), "size(a, 2)");
    assert_eq!((term.domain(), x.gt(0).ite(a, b).domain()), (Sort::Int.into(), set.into()));
    let (same, plain) = (a.eq(b).term(), x.gt(0).term());
    let terms = context.terms();
    assert!(matches!(terms.view(term.term()), View::Apply(f, [_, _]) if f == size));
    assert!(terms.has_uninterpreted(same) && !terms.has_uninterpreted(plain));
    assert_eq!(terms.applied_functions(&[term.term(), instance.term()]), [size]);
}

#[test]
fn derived_functions_match_the_standard_library() {
    let context = Context::new();
    let x = context.real("x");
    for at in [-2.5f64, 1.75] {
        let cases = [
            (x.abs().log2(), at.abs().log2()),
            (x.abs().log10(), at.abs().log10()),
            (x.exp_m1(), at.exp_m1()),
            (x.abs().ln_1p(), at.abs().ln_1p()),
            (x.cbrt(), at.cbrt()),
            (x.sec(), at.cos().recip()),
            (x.csc(), at.sin().recip()),
            (x.cot(), at.tan().recip()),
            (x.asec(), at.recip().acos()),
            (x.acsc(), at.recip().asin()),
            (x.acot(), 1f64.atan2(at)),
        ];
        for (expr, expected) in cases {
            let tape = Tape::compile(&context.terms(), &[expr.term()], Division::Undefined);
            let value = tape.unwrap().evaluate(&[at], &mut Workspace::new()).value(0);
            assert!((value - expected).abs() < 1e-12, "{expr} at {at}");
        }
    }
    assert_eq!(context.ratio(1, 8).log2().to_string(), "-3");
    assert_eq!(context.ratio(1000, 1).log10().to_string(), "3");
    assert_eq!(context.ratio(3, 8).log2().to_string(), "log(3/8)/log(2)");
}

#[test]
fn printing_shows_the_structure_and_stays_short() {
    let context = Context::new();
    let (x, y) = (context.real("x"), context.real("y"));
    let half = Rational::ratio(1, 2);
    assert_eq!(((-x).pow(2) - (y - 1) / (x * y)).to_string(), "(-x)^2 - (y - 1)/(x*y)");
    assert_eq!((&half - x.pow(y + &half)).to_string(), "-x^(y + 1/2) + 1/2");
    assert_eq!(((x.lt(0) | y.ne(1)) & x.le(y)).to_string(), "(x < 0 or y != 1) and x <= y");
    assert_eq!([x, y, x].into_iter().product::<Expr>().to_string(), "x^2*y");
    assert_eq!(context.sum(Vec::<Expr>::new()).to_string(), "0");
    let shared = (0..5000).fold(x, |term, _| term.sin() + term);
    assert!(shared.to_string().len() < 1_000_000);
}
