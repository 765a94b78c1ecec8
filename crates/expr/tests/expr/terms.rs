use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Context, Expr, Node, Rational, Sort, Terms};

/// A random polynomial term, and its value at `point` worked out separately.
fn random_term<'c>(
    rng: &mut fastrand::Rng,
    context: &'c Context,
    point: &[(Expr<'c>, Rational)],
) -> (Expr<'c>, Rational) {
    let mut pool = point.to_vec();
    pool.extend((-1..=2).map(|n| (context.ratio(n, 2), Rational::ratio(n, 2))));
    for _ in 0..10 {
        let (a, x) = pool[rng.usize(..pool.len())].clone();
        let (b, y) = pool[rng.usize(..pool.len())].clone();
        let exponent = rng.u32(..3);
        pool.push(match rng.u8(..5) {
            0 => (a + b, x + y),
            1 => (a - b, x - y),
            2 => (a * b, x * y),
            3 => (a / 3, x * Rational::ratio(1, 3)),
            _ => (a.pow(i64::from(exponent)), x.pow(exponent)),
        });
    }
    pool.pop().unwrap()
}

#[test]
fn folding_substitution_and_expansion_keep_the_value() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let context = Context::new();
        let point = ["x", "y"].map(|name| (context.real(name), Rational::ratio(rng.i64(-5..5), 3)));
        let (expr, expected) = random_term(&mut rng, &context, &point);
        let mut terms = context.terms_mut();
        let polynomial = terms.to_polynomial(expr.term(), &Budget::unlimited()).unwrap().unwrap();
        assert_eq!(polynomial.evaluate(|var| point[var.index()].1.clone()), expected);
        let values = point.clone().map(|(_, value)| terms.number(value));
        for term in [expr.term(), terms.from_polynomial(&polynomial)] {
            let folded = terms.substitute(term, |var| Some(values[var.index()]));
            assert_eq!(terms.as_number(folded), Some(&expected));
        }
    }
}

#[test]
fn a_possibly_undefined_subterm_is_kept() {
    let context = Context::new();
    let x = context.real("x");
    let (log, zero) = (x.ln(), context.ratio(0, 1));
    for expr in [zero * log, log.pow(0), log.eq(log), log.gt(0).iff(log.gt(0)), log.gt(0).ite(x, x)]
    {
        assert!(context.terms().reachable(&[expr.term()]).contains(&log.term()));
    }
    assert_eq!((zero * x).term(), zero.term());
    let either = log.gt(0) | true;
    assert_eq!(context.terms().as_boolean(either.term()), Some(true));
}

#[test]
fn repeated_squaring_stays_small() {
    let context = Context::new();
    let tower = (0..100).fold(context.ratio(3, 1), |base, _| base * base + 1);
    let expansion = context.terms().to_polynomial(tower.term(), &Budget::default().with_work(9999));
    assert_eq!(expansion, Err(Exhausted::Work));
}

#[test]
fn deep_terms_need_no_stack() {
    let context = Context::new();
    let x = context.real("x");
    let chain = (0..100_000).fold(x, |sum, _| sum + x).term();
    let mut terms = context.into_terms();
    let one = terms.number(1);
    let value = terms.substitute(chain, |_| Some(one));
    assert_eq!(terms.as_number(value), Some(&Rational::from(100_001)));
    let expansion = terms.to_polynomial(chain, &Budget::unlimited()).unwrap().unwrap();
    assert_eq!(expansion.terms().len(), 1);
}

#[test]
fn truncation_forgets_only_what_came_later() {
    let mut terms = Terms::new();
    let var = terms.declare("x", Sort::Real);
    let x = terms.variable(var);
    let mark = terms.mark();
    terms.declare("y", Sort::Int);
    terms.power(x, 3);
    terms.truncate(mark);
    assert_eq!((terms.len(), terms.variable_count()), (1, 1));
    let negated = terms.neg(x);
    assert_eq!(terms.node(negated), Node::Neg(x));
    assert_eq!(terms.variable(var), x);
}
