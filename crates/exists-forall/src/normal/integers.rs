//! Writes out the quantifiers over integers that have close bounds.

use boxwood_budget::Exhausted;
use boxwood_expr::{Node, Rational, Sort, Term, Var};
use boxwood_num::Integer;
use rustc_hash::FxHashMap;

use super::WORK_PER_NODE;
use crate::region::{end, ranges};
use crate::session::Session;

/// A variable with more values than this keeps its quantifier.
const MOST_VALUES: i64 = 256;

/// An equivalent of `formula`, which is in negation normal form.
pub(crate) fn expand_integers(session: &mut Session, formula: Term) -> Result<Term, Exhausted> {
    let terms = &session.terms;
    let mut images: FxHashMap<Term, Term> = FxHashMap::default();
    for term in terms.reachable_through(&[formula], |term| terms.has_quantifier(term)) {
        session.budget.spend(WORK_PER_NODE)?;
        let image = |child: &Term| *images.get(child).unwrap_or(child);
        if session.terms.has_quantifier(term) {
            let children: Vec<_> = session.terms.children(term).iter().map(image).collect();
            let rebuilt = session.terms.rebuild(term, &children);
            images.insert(term, expand(session, rebuilt)?);
        }
    }
    Ok(*images.get(&formula).unwrap_or(&formula))
}

fn expand(session: &mut Session, formula: Term) -> Result<Term, Exhausted> {
    let (all, vars, body) = match session.terms.node(formula) {
        Node::Forall(vars, body) => (true, vars.to_vec(), body),
        Node::Exists(vars, body) => (false, vars.to_vec(), body),
        _ => return Ok(formula),
    };
    if vars.iter().all(|&var| session.terms.sort(var) != Sort::Int) {
        return Ok(formula);
    }
    let (mut instances, mut kept): (_, Vec<Var>) = (vec![body], Vec::new());
    for (&var, range) in vars.iter().zip(ranges(session, all, &vars, body)?) {
        let ends = end(range.lower()).zip(end(range.upper()));
        let span = ends.and_then(|(lower, upper)| {
            let count = (upper.floor() - lower.ceil() + Integer::one()).to_i64()?;
            (count <= MOST_VALUES && session.terms.sort(var) == Sort::Int)
                .then(|| (lower.ceil(), count))
        });
        let Some((first, count)) = span else {
            kept.push(var);
            continue;
        };
        let general = std::mem::take(&mut instances);
        for offset in 0..count {
            let value = Rational::from(&first + Integer::from(offset));
            instances.extend(session.substitute(&general, &[var], &[value]));
            session.budget.spend(WORK_PER_NODE)?;
        }
    }
    let terms = &mut *session.terms;
    for instance in &mut instances {
        *instance =
            if all { terms.forall(&kept, *instance) } else { terms.exists(&kept, *instance) };
    }
    Ok(if all { terms.and(&instances) } else { terms.or(&instances) })
}
