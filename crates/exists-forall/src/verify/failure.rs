//! The condition for a formula to fail. Its negation is not enough: where a term is undefined,
//! neither the formula nor the negation is true.

use boxwood_expr::{BinaryFunction, Division, Node, Relation, Term, Terms, UnaryFunction};
use rustc_hash::FxHashMap;

/// A formula that is true wherever `formula`, in negation normal form, is not. It may be true at
/// further points, but only at ones where part of the condition of a numeric `ite` is undefined.
pub(super) fn not_true(terms: &mut Terms, formula: Term, division: Division) -> Term {
    let undefined = undefined_conditions(terms, formula, division);
    let is_junction = |terms: &Terms, t| matches!(terms.node(t), Node::And(_) | Node::Or(_));
    let mut failures: FxHashMap<Term, Term> = FxHashMap::default();
    for term in terms.reachable_through(&[formula], |term| is_junction(terms, term)) {
        let of = |parts: &[Term]| parts.iter().map(|part| failures[part]).collect::<Vec<_>>();
        let failure = match terms.node(term) {
            Node::And(parts) => terms.or(&of(parts)),
            Node::Or(parts) => terms.and(&of(parts)),
            _ => {
                let opposite = terms.not(term);
                terms.or(&[opposite, undefined[&term]])
            }
        };
        failures.insert(term, failure);
    }
    failures[&formula]
}

/// For each term under `root`, a formula that is true wherever it is undefined.
fn undefined_conditions(
    terms: &mut Terms,
    root: Term,
    division: Division,
) -> FxHashMap<Term, Term> {
    let mut conditions: FxHashMap<Term, Term> = FxHashMap::default();
    for term in terms.reachable(&[root]) {
        let mut causes: Vec<_> =
            terms.children(term).iter().map(|child| conditions[child]).collect();
        if let Node::Ite(condition, ..) = terms.node(term) {
            let opposite = terms.not(condition);
            causes[1] = terms.and(&[condition, causes[1]]);
            causes[2] = terms.and(&[opposite, causes[2]]);
        }
        for case in outside_domain(terms, term, division) {
            let zero = terms.number(0);
            let atoms: Vec<_> =
                case.iter().map(|&(x, sign)| terms.compare(sign, x, zero)).collect();
            causes.push(terms.and(&atoms));
        }
        conditions.insert(term, terms.or(&causes));
    }
    conditions
}

/// The cases in which the operator of `term` has no value, each a list of comparisons with zero.
fn outside_domain(terms: &mut Terms, term: Term, division: Division) -> Vec<Vec<(Term, Relation)>> {
    use Relation::{Equal, Greater, Less, LessEqual};
    match terms.node(term) {
        Node::Div(_, divisor) if division == Division::Undefined => vec![vec![(divisor, Equal)]],
        Node::Unary(UnaryFunction::Sqrt, x) => vec![vec![(x, Less)]],
        Node::Unary(UnaryFunction::Log, x) => vec![vec![(x, LessEqual)]],
        Node::Unary(UnaryFunction::Tan, x) => {
            vec![vec![(terms.unary(UnaryFunction::Cos, x), Equal)]]
        }
        Node::Unary(UnaryFunction::Asin | UnaryFunction::Acos, x) => {
            let one = terms.number(1);
            vec![vec![(terms.sub(x, one), Greater)], vec![(terms.add(&[x, one]), Less)]]
        }
        Node::Binary(BinaryFunction::Atan2, y, x) => vec![vec![(y, Equal), (x, Equal)]],
        Node::Binary(BinaryFunction::Pow, base, exponent) => {
            let whole = terms.unary(UnaryFunction::Floor, exponent);
            let fraction = terms.sub(exponent, whole);
            vec![vec![(base, Less), (fraction, Greater)], vec![(base, Equal), (exponent, Less)]]
        }
        _ => Vec::new(),
    }
}
