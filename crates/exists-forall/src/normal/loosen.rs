//! The formula that a `delta-sat` answer is about.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Node, Rational, Relation, Term, Terms};
use rustc_hash::FxHashMap;

use super::WORK_PER_NODE;

/// `formula`, in negation normal form, with comparisons allowed to miss by `delta`. It follows from
/// `formula`. A bound on a variable stays as it is, so that no quantifier's range shrinks.
pub(crate) fn loosen(
    terms: &mut Terms,
    formula: Term,
    delta: &Rational,
    budget: &Budget,
) -> Result<Term, Exhausted> {
    let is_connective = |terms: &Terms, term| !matches!(terms.node(term), Node::Compare(..));
    let delta = terms.number(delta.clone());
    let mut images: FxHashMap<Term, Term> = FxHashMap::default();
    for term in terms.reachable_through(&[formula], |term| is_connective(terms, term)) {
        budget.spend(4 * WORK_PER_NODE)?;
        let is_bound =
            |a, b| terms.as_variable(a).is_some() && terms.free_variables(&[b]).is_empty();
        let image = match terms.node(term) {
            Node::Compare(relation, a, b) => {
                let sides: &[_] = match relation {
                    Relation::Equal => &[(a, b), (b, a)],
                    _ if is_bound(a, b) || is_bound(b, a) => &[],
                    Relation::Less | Relation::LessEqual => &[(a, b)],
                    Relation::Greater | Relation::GreaterEqual => &[(b, a)],
                    Relation::NotEqual => &[],
                };
                let relation =
                    if relation.is_strict() { Relation::Less } else { Relation::LessEqual };
                let loosened = |&(low, high): &(Term, Term)| {
                    let high = terms.add(&[high, delta]);
                    terms.compare(relation, low, high)
                };
                let parts: Vec<_> = sides.iter().map(loosened).collect();
                if parts.is_empty() { term } else { terms.and(&parts) }
            }
            _ => {
                let children: Vec<_> = terms.children(term).iter().map(|c| images[c]).collect();
                terms.rebuild(term, &children)
            }
        };
        images.insert(term, image);
    }
    Ok(images[&formula])
}
