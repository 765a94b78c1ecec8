//! The set on which an inequality must hold: a box, less the points where a guard is true.

use std::ops::Bound;

use boxwood_budget::Exhausted;
use boxwood_expr::tape::{self, Revision, Tape, Workspace};
use boxwood_expr::{Expander, Node, Rational, Relation, Sort, Term, Var};
use boxwood_interval::{ExactInterval, Interval};

use crate::normal::{Requirement, disjuncts};
use crate::session::{Session, within};

/// Work allowed for recognising one comparison as a bound.
const BOUND_WORK: u64 = 1_000;

pub(crate) struct Region {
    pub(crate) variables: Vec<Var>,
    /// True exactly outside the region.
    pub(crate) outside: Term,
    /// Encloses the region.
    pub(crate) hull: Vec<Interval>,
    /// Whether all variables are real, so that every point of a box is a value for them.
    pub(crate) is_real: bool,
    ranges: Vec<ExactInterval>,
    /// What `outside` says besides the weak bounds in `ranges`.
    guard: Option<(Term, Tape)>,
    /// Whether the guard may be undefined somewhere.
    is_partial: bool,
}

/// How a box lies to the guard.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Position {
    /// The guard is true on all of it, so nothing is required.
    Excused,
    Undecided,
    /// The guard is nowhere true.
    Required,
}

impl Region {
    /// The region of a requirement whose guard has no unknowns; `None` if it is proved empty.
    /// With `may_close`, it includes the edges of an open box if the inequality must hold there.
    pub(crate) fn new(
        session: &mut Session,
        requirement: &Requirement,
        may_close: bool,
    ) -> Result<Option<Self>, Exhausted> {
        let Requirement { variables, guard: outside, inequality, .. } = requirement;
        let mut ranges = vec![ExactInterval::ENTIRE; variables.len()];
        let (mut rest, mut strict_bounds) = (Vec::new(), Vec::new());
        for disjunct in disjuncts(&session.terms, &[*outside]) {
            let Some((var, relation, value)) = as_bound(session, disjunct)? else {
                rest.push(disjunct);
                continue;
            };
            let index =
                variables.iter().position(|&v| v == var).expect("the guard has no unknowns");
            ranges[index] = ranges[index].intersect(&ExactInterval::satisfying(relation, value));
            if matches!(relation, Relation::Less | Relation::Greater) {
                strict_bounds.push(disjunct);
            }
        }
        let terms = &mut *session.terms;
        let is_real = variables.iter().all(|&var| terms.sort(var) == Sort::Real);
        let is_box = rest.iter().all(|&disjunct| terms.as_boolean(disjunct) == Some(false));
        // By continuity, a weak polynomial inequality holds on an open box only if it holds on the
        // closure, whose corners make the strongest samples.
        let is_closed = !inequality.strict && terms.is_polynomial(inequality.excess);
        if !(may_close && is_real && is_box && is_closed) {
            rest.extend(strict_bounds);
        }
        let guard = terms.or(&rest);
        let is_partial = terms.may_be_undefined(guard);
        let guard = (terms.as_boolean(guard) != Some(false))
            .then(|| (guard, session.compile(&[guard], variables, session.options.division)));
        let is_empty = ranges.iter().any(ExactInterval::is_empty);
        let whole = |(&var, range): (&Var, &ExactInterval)| match session.terms.sort(var) {
            Sort::Bool => Interval::new(0.0, 1.0),
            _ => range.enclosure(),
        };
        let mut hull: Vec<_> = variables.iter().zip(&ranges).map(whole).collect();
        let (variables, outside) = (variables.clone(), *outside);
        let region =
            Self { variables, outside, hull: Vec::new(), is_real, ranges, guard, is_partial };
        // A second pass passes on what the first learnt, as in 0 <= y <= z <= 1.
        let is_empty = is_empty
            || (0..2)
                .any(|_| region.narrow(&mut hull, &mut session.workspace) == Position::Excused);
        Ok((!is_empty).then_some(Self { hull, ..region }))
    }

    pub(crate) fn is_bounded(&self) -> bool {
        self.hull.iter().all(|range| range.is_bounded())
    }

    /// The work for one look at the guard.
    pub(crate) fn cost(&self) -> u64 {
        self.guard.as_ref().map_or(0, |(_, tape)| tape.cost())
    }

    /// Cuts off parts of `bounds` on which the guard is true, and says how the rest lies.
    pub(crate) fn narrow(&self, bounds: &mut [Interval], workspace: &mut Workspace) -> Position {
        // Contraction would also cut off the points where the guard is undefined.
        if self.is_partial {
            return self.position(bounds, workspace);
        }
        match self.guard.as_ref().map(|(_, tape)| tape.contract(bounds, &[tape::FALSE], workspace))
        {
            None | Some(Revision::Entailed) => Position::Required,
            Some(Revision::Empty) => Position::Excused,
            Some(_) => Position::Undecided,
        }
    }

    pub(crate) fn position(&self, bounds: &[Interval], workspace: &mut Workspace) -> Position {
        match self.guard.as_ref().map(|(_, tape)| tape.enclose(bounds, workspace).value(0)) {
            Some(value) if value == tape::TRUE => Position::Excused,
            Some(value) if value.contains(1.0) => Position::Undecided,
            _ => Position::Required,
        }
    }

    /// Whether floating point suggests that a point of the hull lies in the region.
    pub(crate) fn seems_to_hold(&self, point: &[f64], workspace: &mut Workspace) -> bool {
        self.guard.as_ref().is_none_or(|(_, tape)| tape.evaluate(point, workspace).value(0) != 1.0)
    }

    /// The exact point for the first coordinates of `point`, if it is proved to lie in the region.
    /// A coordinate that rounding has put past its bound becomes that bound.
    pub(crate) fn member_near(
        &self,
        session: &mut Session,
        point: &[f64],
    ) -> Option<Vec<Rational>> {
        let exact = point.iter().take(self.ranges.len()).map(|&value| Rational::from_f64(value));
        self.member(session, exact.collect::<Option<_>>()?)
    }

    /// `point`, moved into the box, if it is proved to lie in the region.
    pub(crate) fn member(
        &self,
        session: &mut Session,
        mut point: Vec<Rational>,
    ) -> Option<Vec<Rational>> {
        for (value, range) in point.iter_mut().zip(&self.ranges) {
            match (end(range.lower()), end(range.upper())) {
                (Some(lower), _) if *value < *lower => *value = lower.clone(),
                (_, Some(upper)) if *value > *upper => *value = upper.clone(),
                _ => {}
            }
        }
        let Some((guard, _)) = self.guard else { return self.is_real.then_some(point) };
        let is_member = match self.position(&enclose(&point), &mut session.workspace) {
            _ if !self.is_real => false,
            Position::Undecided => {
                let value = session.substitute(&[guard], &self.variables, &point)[0];
                session.terms.as_boolean(value) == Some(false)
            }
            position => position == Position::Required,
        };
        is_member.then_some(point)
    }
}

pub(crate) fn can_split(range: Interval) -> bool {
    range.lo() < range.mid() && range.mid() < range.hi()
}

pub(crate) fn enclose(point: &[Rational]) -> Vec<Interval> {
    point.iter().map(Interval::from_rational).collect()
}

pub(crate) fn end(bound: &Bound<Rational>) -> Option<&Rational> {
    match bound {
        Bound::Included(value) | Bound::Excluded(value) => Some(value),
        Bound::Unbounded => None,
    }
}

/// The bound `variable relation value` that holds exactly where `disjunct` is false.
fn as_bound(
    session: &Session,
    disjunct: Term,
) -> Result<Option<(Var, Relation, Rational)>, Exhausted> {
    let terms = &session.terms;
    let Node::Compare(relation, a, b) = terms.node(disjunct) else { return Ok(None) };
    let relation = relation.negated();
    if relation == Relation::NotEqual {
        return Ok(None);
    }
    for (relation, a, b) in [(relation, a, b), (relation.flipped(), b, a)] {
        if let (Some(var), Some(value)) = (terms.as_variable(a), terms.as_number(b)) {
            return Ok(Some((var, relation, value.clone())));
        }
    }
    let expand = |budget: &_| Expander::new().constraint(terms, disjunct, budget);
    Ok(within(session.budget, BOUND_WORK, expand)?.flatten().and_then(|constraint| {
        let polynomial = constraint.polynomial();
        let [var] = polynomial.variables()[..] else { return None };
        let slope = polynomial.is_linear().then(|| polynomial.derivative(var).constant_term())?;
        let relation = constraint.relation().negated();
        let relation = if slope.is_negative() { relation.flipped() } else { relation };
        Some((var, relation, -polynomial.constant_term() / slope))
    }))
}

/// Ranges of the variables outside which `body`, in negation normal form, is true if `all` is set,
/// and otherwise false. So a quantifier of that kind need only look inside them.
pub(crate) fn ranges(
    session: &mut Session,
    all: bool,
    vars: &[Var],
    body: Term,
) -> Result<Vec<ExactInterval>, Exhausted> {
    let mut ranges = vec![ExactInterval::ENTIRE; vars.len()];
    let parts =
        if all { disjuncts(&session.terms, &[body]) } else { session.terms.conjuncts(&[body]) };
    for part in parts {
        let disjunct = if all { part } else { session.terms.not(part) };
        if let Some((var, relation, value)) = as_bound(session, disjunct)?
            && let Some(index) = vars.iter().position(|&other| other == var)
        {
            ranges[index] = ranges[index].intersect(&ExactInterval::satisfying(relation, value));
        }
    }
    Ok(ranges)
}
