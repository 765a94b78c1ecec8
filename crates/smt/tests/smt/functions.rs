//! Uninterpreted functions, against an enumeration of all functions on three values.

use boxwood_smt::expr::{Context, Division, Expr, Function, Sort, Term, Terms};
use boxwood_smt::{Budget, Options, Query, Reason, Value, Verdict, check, check_by_instances};

const SIZE: usize = 3;

/// `f` applied `.1` times to the constant numbered `.0`, or to the bound variable for 2.
type Side = (usize, usize);
/// Clauses of comparisons, each an equation or else a strict inequality.
type Clauses = Vec<Vec<(Side, bool, Side)>>;

fn clauses(rng: &mut fastrand::Rng, count: usize, leaves: usize) -> Clauses {
    let side = |rng: &mut fastrand::Rng| (rng.usize(..leaves), rng.usize(..3));
    let clause = |_| (0..rng.usize(1..3)).map(|_| (side(rng), rng.bool(), side(rng))).collect();
    (0..count).map(clause).collect()
}

fn holds(clauses: &Clauses, table: &[usize], leaves: [usize; 3]) -> bool {
    let value = |(leaf, depth): Side| (0..depth).fold(leaves[leaf], |x, _| table[x]);
    let is_true = |&(a, is_equation, b): &(Side, bool, Side)| match is_equation {
        true => value(a) == value(b),
        false => value(a) < value(b),
    };
    clauses.iter().all(|clause| clause.iter().any(is_true))
}

fn has_model(ground: &Clauses, axiom: &Clauses) -> bool {
    (0..SIZE.pow(5)).any(|code| {
        let digits = [0, 1, 2, 3, 4].map(|place| code / SIZE.pow(place) % SIZE);
        let leaves = |x| [digits[3], digits[4], x];
        holds(ground, &digits, leaves(0)) && (0..SIZE).all(|x| holds(axiom, &digits, leaves(x)))
    })
}

fn formula<'c>(
    context: &'c Context,
    clauses: &Clauses,
    f: Function,
    leaves: [Expr<'c>; 3],
) -> Expr<'c> {
    let side = |(leaf, depth): Side| (0..depth).fold(leaves[leaf], |x, _| context.apply(f, [x]));
    context.all(clauses.iter().map(|clause| {
        let compare = |&(a, is_equation, b)| {
            if is_equation { side(a).eq(side(b)) } else { side(a).lt(side(b)) }
        };
        context.any(clause.iter().map(compare))
    }))
}

fn decide(context: &Context, formulas: &[Expr], options: &Options) -> Verdict {
    let query = Query::new(&formulas.iter().map(|formula| formula.term()).collect::<Vec<_>>());
    let decline = |_: &Terms, _: &[Term], _: &Budget| Verdict::Unknown(Reason::Incomplete);
    let (terms, budget) = (context.terms(), Budget::unlimited().with_work(200_000_000));
    match formulas.iter().any(|formula| terms.has_quantifier(formula.term())) {
        true => check_by_instances(&terms, &query, options, &decline, &budget).into_verdict(),
        false => check(&terms, &query, options, &budget).into_verdict(),
    }
}

#[test]
fn verdicts_and_tables_agree_with_enumeration() {
    let (mut rng, mut answers) = (fastrand::Rng::with_seed(1), [0; 2]);
    for round in 0..120 {
        let (ground, axiom) = (clauses(&mut rng, 3, 2), clauses(&mut rng, round % 2, 3));
        let context = Context::new();
        let f = context.declare_function("f", &[Sort::Int], Sort::Int);
        let leaves = ["a", "b", "x"].map(|name| context.declare(name, Sort::Int));
        let mut formulas = vec![formula(&context, &ground, f, leaves)];
        let points = [0, 1, 2].map(|x| context.apply(f, [x]));
        formulas.extend(points.iter().chain(&leaves[..2]).map(|term| term.between(0, 2)));
        let body = leaves[2].between(0, 2).implies(formula(&context, &axiom, f, leaves));
        formulas.push(body.forall(&leaves[2..]));
        match decide(&context, &formulas, &Options::new()) {
            Verdict::Sat(model) => {
                let value = |expr: Expr| {
                    let value = model.evaluate(&context.terms(), expr.term(), &Budget::unlimited());
                    value.unwrap().unwrap().as_rational().unwrap().to_f64() as usize
                };
                let (table, at) = (points.map(value), |x| [value(leaves[0]), value(leaves[1]), x]);
                assert!(holds(&ground, &table, at(0)), "round {round}");
                assert!((0..SIZE).all(|x| holds(&axiom, &table, at(x))), "round {round}");
                answers[0] += 1;
            }
            Verdict::Unsat { .. } => {
                assert!(!has_model(&ground, &axiom), "round {round}");
                answers[1] += 1;
            }
            other => panic!("{other:?} in round {round}"),
        }
    }
    assert!(answers.iter().all(|&count| count >= 15), "{answers:?}");
}

#[test]
fn lemmas_are_added_when_there_are_too_many_to_start_with() {
    let context = Context::new();
    let (a, f) = (context.real("a"), context.declare_function("f", &[Sort::Real], Sort::Real));
    let iterate = |count| (0..count).fold(a, |x, _| context.apply(f, [x]));
    // Cycles of 22 and 4 steps leave one of 2, but not one of 1.
    let cycles = iterate(22).eq(a) & iterate(4).eq(a);
    let verdict = |steps| decide(&context, &[cycles, iterate(steps).ne(a)], &Options::new());
    assert!(matches!((verdict(2), verdict(1)), (Verdict::Unsat { .. }, Verdict::Sat(_))));
}

#[test]
fn an_undefined_argument_ties_nothing_together() {
    let context = Context::new();
    let (x, f) = (context.real("x"), context.declare_function("f", &[Sort::Real], Sort::Real));
    let (at, y) = (|argument| context.apply(f, [argument]), context.real("y"));
    let options = Options::new().with_division(Division::Undefined);
    for partial in [x.sqrt(), 1 / (x + 1)] {
        let apart = at(context.ratio(1, 1)).ne(at(context.ratio(2, 1)));
        let mut formulas = vec![x.eq(-1), apart, x.lt(0) | at(partial).gt(0)];
        assert!(matches!(decide(&context, &formulas, &options), Verdict::Sat(_)));
        // Nor is an axiom instantiated there.
        formulas.push(at(y).gt(0).forall(&[y]));
        assert!(matches!(decide(&context, &formulas, &options), Verdict::Sat(_)));
        formulas.push(at(partial).eq(at(partial)));
        assert!(matches!(decide(&context, &formulas, &options), Verdict::Unsat { .. }));
    }
}

#[test]
fn arguments_that_are_only_enclosed_still_get_values() {
    let context = Context::new();
    let (x, f) = (context.real("x"), context.declare_function("f", &[Sort::Real], Sort::Real));
    let (sine, cosine) = (context.apply(f, [x.sin()]), context.apply(f, [x.cos()]));
    let Verdict::Sat(model) =
        decide(&context, &[x.eq(1), sine.eq(3), cosine.eq(4)], &Options::new())
    else {
        panic!("sin 1 is not cos 1")
    };
    let holds = (sine + cosine).eq(7).term();
    let value = model.evaluate(&context.terms(), holds, &Budget::unlimited());
    assert_eq!(value, Ok(Some(Value::Boolean(true))));
}
