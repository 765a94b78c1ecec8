//! Negation normal form: only `and`, `or` and quantifiers above the atoms.
//!
//! A comparison with an undefined side is neither true nor false. So each formula gets two images,
//! one that holds where it is true and one that holds where it is false. Equivalences and
//! conditionals become conjunctions of clauses, which keeps each inequality under a guard.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{BinaryFunction, Node, Relation, Term, Terms, UnaryFunction};
use rustc_hash::FxHashMap;

use super::WORK_PER_NODE;

/// The images of a formula and of its negation.
type Images = [Term; 2];

pub(crate) fn push_negations(
    terms: &mut Terms,
    formula: Term,
    budget: &Budget,
) -> Result<Term, Exhausted> {
    let is_connective = |terms: &Terms, term| !matches!(terms.node(term), Node::Compare(..));
    let mut images: FxHashMap<Term, Images> = FxHashMap::default();
    for term in terms.reachable_through(&[formula], |term| is_connective(terms, term)) {
        budget.spend(2 * WORK_PER_NODE)?;
        let operands = if is_connective(terms, term) { terms.children(term) } else { &[] };
        let operands: Vec<Images> = operands.iter().map(|operand| images[operand]).collect();
        images.insert(term, [0, 1].map(|negated| image(terms, term, &operands, negated)));
    }
    Ok(images[&formula][0])
}

/// The image of `term`, or of its negation if `negated` is 1.
fn image(terms: &mut Terms, term: Term, operands: &[Images], negated: usize) -> Term {
    let alike: Vec<Term> = operands.iter().map(|images| images[negated]).collect();
    match (terms.node(term), negated) {
        (Node::Not(_), _) => operands[0][1 - negated],
        (Node::And(_), 0) | (Node::Or(_), 1) => terms.and(&alike),
        (Node::And(_) | Node::Or(_), _) => terms.or(&alike),
        (Node::Forall(vars, _), 0) | (Node::Exists(vars, _), 1) => {
            let vars = vars.to_vec();
            terms.forall(&vars, alike[0])
        }
        (Node::Forall(vars, _) | Node::Exists(vars, _), _) => {
            let vars = vars.to_vec();
            terms.exists(&vars, alike[0])
        }
        (Node::Iff(..), _) => {
            let clauses = branches(terms, operands[0], alike[1], operands[1][1 - negated]);
            terms.and(&clauses)
        }
        (Node::Ite(condition, ..), _) => {
            let mut clauses = branches(terms, operands[0], alike[1], alike[2]).to_vec();
            if terms.may_be_undefined(condition) {
                clauses.push(terms.or(&operands[0]));
            }
            terms.and(&clauses)
        }
        (_, 0) => unfold_extremum(terms, term),
        _ => {
            let opposite = terms.not(term);
            unfold_extremum(terms, opposite)
        }
    }
}

fn branches(terms: &mut Terms, [holds, fails]: Images, then: Term, otherwise: Term) -> [Term; 2] {
    [terms.or(&[fails, then]), terms.or(&[holds, otherwise])]
}

/// Turns a bound on `abs`, `max` or `min` into bounds on the arguments, which may be linear.
fn unfold_extremum(terms: &mut Terms, atom: Term) -> Term {
    let Node::Compare(relation, a, b) = terms.node(atom) else { return atom };
    for (relation, extremum, bound) in [(relation, a, b), (relation.flipped(), b, a)] {
        let is_upper_bound = match relation {
            Relation::Less | Relation::LessEqual => true,
            Relation::Greater | Relation::GreaterEqual => false,
            Relation::Equal | Relation::NotEqual => return atom,
        };
        let (arguments, needs_both) = match terms.node(extremum) {
            Node::Unary(UnaryFunction::Abs, x) => ([x, terms.neg(x)], is_upper_bound),
            Node::Binary(BinaryFunction::Max, x, y) => ([x, y], is_upper_bound),
            Node::Binary(BinaryFunction::Min, x, y) => ([x, y], !is_upper_bound),
            _ => continue,
        };
        let parts = arguments.map(|argument| terms.compare(relation, argument, bound));
        if needs_both {
            return terms.and(&parts);
        }
        // A disjunction could hold though one argument is undefined.
        if !terms.may_be_undefined(extremum) {
            return terms.or(&parts);
        }
    }
    atom
}
