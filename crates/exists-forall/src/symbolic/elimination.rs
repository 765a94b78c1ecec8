//! Quantifier elimination.
//!
//! Substitution is fast but leaves long formulas, and only reaches degree two. The coverings give
//! short formulas for any degree, but are slow in many variables. So the coverings race on what
//! each amount of substitution leaves. If substitution removes every quantifier and no short formula
//! turns up in time, its own result is pruned and returned.

use std::cell::{Cell, RefCell};

use boxwood_budget::Exhausted;
use boxwood_expr::{Node, Term};
use rustc_hash::FxHashMap;

use super::formula::{Formula, Formulas, Kind};
use super::readings;
use super::reduce::Reach;
use super::shadow::Shadows;
use crate::Reason;
use crate::normal::{expand_integers, push_negations};
use crate::race::{Race, Turn};
use crate::session::{Ground, Session, within};

/// The work spent on shortening an answer: a base, and more for each of its comparisons, up to a
/// limit of about a second and a half.
const SHORTENING_WORK: u64 = 5_000_000;
const SHORTENING_WORK_PER_ATOM: u64 = 2_000_000;
const MOST_SHORTENING_WORK: u64 = 150_000_000;
/// The work for one question while pruning.
const PRUNING_WORK: u64 = 500_000;

/// A formula without quantifiers that is true exactly where `root` is.
pub(crate) fn eliminate(
    session: &mut Session,
    root: Term,
) -> Result<Result<Term, Reason>, Exhausted> {
    let root = push_negations(&mut session.terms, root, session.budget)?;
    let root = expand_integers(session, root)?;
    let mut formulas = Formulas::new(session.budget);
    let Some([stronger, weaker]) = readings(&mut formulas, session, root)? else {
        return Ok(Err(Reason::NotPolynomial));
    };
    let result = shortest(&mut formulas, session, stronger)?;
    if weaker != stronger {
        let excess = [shortest(&mut formulas, session, weaker)?, formulas.negate(result)?];
        if !matches!(formulas.check(session, &excess)?, Ground::Unsat) {
            return Ok(Err(Reason::DivisionByZero));
        }
    }
    Ok(Ok(formulas.raise(&mut session.terms, result)))
}

/// The formulas, which are in negation normal form, without those quantifiers that can be
/// eliminated. They stay as they are if they are polynomial throughout.
pub(crate) fn eliminate_parts(
    session: &mut Session,
    roots: &[Term],
) -> Result<Vec<Term>, Exhausted> {
    let whole = session.terms.and(roots);
    if Formulas::new(session.budget).lower(&mut session.terms, whole, false)?.is_some() {
        return Ok(roots.to_vec());
    }
    let terms = &session.terms;
    let is_connective =
        |term| terms.has_quantifier(term) && !matches!(terms.node(term), Node::Compare(..));
    let mut images: FxHashMap<Term, Term> = FxHashMap::default();
    for term in terms.reachable_through(roots, is_connective) {
        let image = |child: &Term| *images.get(child).unwrap_or(child);
        let children: Vec<_> = session.terms.children(term).iter().map(image).collect();
        let mut rebuilt = session.terms.rebuild(term, &children);
        if matches!(session.terms.node(rebuilt), Node::Forall(..) | Node::Exists(..)) {
            rebuilt = eliminate(session, rebuilt)?.unwrap_or(rebuilt);
        }
        images.insert(term, rebuilt);
    }
    Ok(roots.iter().map(|root| images[root]).collect())
}

/// What the tactics of one elimination share.
struct Elimination<'f, 's> {
    formulas: RefCell<&'f mut Formulas<'s>>,
    /// The formulas that some tactic is describing.
    taken: RefCell<Vec<Formula>>,
    /// The shortest answer so far, and the work at which it will have to do.
    fallback: Cell<Option<(Formula, u64)>>,
}

fn shortest<'s>(
    formulas: &mut Formulas<'s>,
    session: &mut Session<'s>,
    given: Formula,
) -> Result<Formula, Exhausted> {
    let shared =
        &Elimination { formulas: formulas.into(), taken: Vec::new().into(), fallback: None.into() };
    let (mut race, mut shadows) = (Race::new(), Shadows::default());
    race.enter("shadows", 60, move |_| {
        let formulas = &mut **shared.formulas.borrow_mut();
        let projected = shadows.project(formulas, given)?;
        Ok((projected != given && !formulas.has_quantifier(projected)).then_some(projected))
    });
    for reach in [Reach::Quadratic, Reach::Linear, Reach::Definitions] {
        let (mut reduced, mut turn) = (None, 0);
        race.enter("description", 4, move |_| {
            turn += 1;
            shared.describe(given, reach, &mut reduced, turn)
        });
    }
    race.enter("projection", 1, |session| {
        let formulas = &mut **shared.formulas.borrow_mut();
        let is_linear =
            formulas.atoms(given).iter().all(|atom| formulas.polynomial(atom.0).is_linear());
        if is_linear {
            let projected = formulas.project_all(session, given)?;
            let projected = formulas.simplify(projected)?;
            shared.offer(formulas, projected);
        }
        Ok(None)
    });
    let found = race.run(session);
    let formulas = &mut **shared.formulas.borrow_mut();
    let Some((fallback, _)) = shared.fallback.get() else { return found?.ok_or(Exhausted::Work) };
    match found {
        Ok(Some(found))
            if found != fallback && formulas.length(found) <= formulas.length(fallback) =>
        {
            Ok(found)
        }
        _ => {
            let work = MOST_SHORTENING_WORK / 4;
            let pruned =
                session.budget.share(work, |_| prune(formulas, session, fallback, &mut Vec::new()));
            Ok(pruned.unwrap_or(fallback))
        }
    }
}

impl Elimination<'_, '_> {
    fn offer(&self, formulas: &Formulas, answer: Formula) {
        let length = formulas.length(answer);
        let is_shorter =
            self.fallback.get().is_none_or(|(known, _)| length < formulas.length(known));
        if is_shorter && !formulas.has_quantifier(answer) {
            let work =
                SHORTENING_WORK_PER_ATOM.saturating_mul(length).saturating_add(SHORTENING_WORK);
            let work = if length <= 1 { 0 } else { work.min(MOST_SHORTENING_WORK) };
            self.fallback.set(Some((answer, formulas.budget.spent() + work)));
        }
    }

    fn describe(
        &self,
        given: Formula,
        reach: Reach,
        reduced: &mut Option<Formula>,
        turn: u32,
    ) -> Turn<Formula> {
        let formulas = &mut **self.formulas.borrow_mut();
        let budget = formulas.budget;
        if reduced.is_none() {
            let formula = formulas.reduce(given, reach)?;
            if self.taken.borrow().contains(&formula) {
                return Ok(None);
            }
            self.taken.borrow_mut().push(formula);
            self.offer(formulas, formula);
            *reduced = Some(formula);
        }
        let formula = reduced.expect("it was just set");
        let patience =
            self.fallback.get().map_or(u64::MAX, |(_, end)| end.saturating_sub(budget.spent()));
        let described = within(budget, patience, |_| {
            let usual = budget.share(budget.remaining() / 3 * 2, |_| formulas.describe(formula, 0));
            usual.or_else(|_| formulas.describe(formula, turn))
        })?;
        Ok(described.or(self.fallback.get().map(|(answer, _)| answer)))
    }
}

/// The formula without the parts that make no difference where `context` holds.
fn prune(
    formulas: &mut Formulas,
    session: &mut Session,
    formula: Formula,
    context: &mut Vec<Formula>,
) -> Result<Formula, Exhausted> {
    let Kind::Junction { all, parts } = formulas.kind(formula) else { return Ok(formula) };
    let mut parts = parts.to_vec();
    for index in (0..parts.len()).rev() {
        let part = parts.remove(index);
        let others = formulas.junction(all, &parts)?;
        let (relevant, decisive) = match all {
            true => (others, formulas.negate(part)?),
            false => (formulas.negate(others)?, part),
        };
        context.push(relevant);
        let query = [&context[..], &[decisive]].concat();
        let answer = within(session.budget, PRUNING_WORK, |_| formulas.check(session, &query))?;
        if !matches!(answer, Some(Ground::Unsat)) {
            parts.insert(index, prune(formulas, session, part, context)?);
        }
        context.pop();
    }
    formulas.junction(all, &parts)
}
