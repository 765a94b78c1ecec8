//! One case of a system: equations and conditions on the variables that are left, and each of the
//! others as a function of those.

use boxwood_interval::Interval;
use boxwood_num::{Relation, Sign};

use super::evaluate::may_hold;
use super::form::{Algebra, Kind, Outcome, Stop, Sum, members};

/// Its methods fail with [`Stop::Undefined`] if they find that it has no solution.
#[derive(Clone)]
pub(super) struct Case {
    /// Each variable of the problem as a form in the `free` ones.
    pub(super) values: Vec<Sum>,
    /// Sets of variables, with one bit for each.
    pub(super) free: u64,
    pub(super) integers: u64,
    /// Monic, and not constant.
    pub(super) equations: Vec<Sum>,
    pub(super) conditions: Vec<(Sum, Relation)>,
    /// What the conditions imply for each free variable.
    pub(super) ranges: Vec<Interval>,
    /// Whether a constant of unknown sign was let pass, so that there may be fewer solutions.
    pub(super) is_doubtful: bool,
}

impl Case {
    pub(super) fn new(algebra: &Algebra, count: usize) -> Outcome<Self> {
        let values = (0..count).map(|number| algebra.leaf(Kind::Variable(number)));
        Ok(Self {
            values: values.collect::<Outcome<_>>()?,
            free: (1 << count) - 1,
            integers: 0,
            equations: Vec::new(),
            conditions: Vec::new(),
            ranges: vec![Interval::ENTIRE; count],
            is_doubtful: false,
        })
    }

    /// Adds that `form` is defined and stands in `relation` to zero.
    pub(super) fn require(
        &mut self,
        algebra: &Algebra,
        form: Sum,
        relation: Relation,
    ) -> Outcome<()> {
        algebra.budget.spend(20 + 5 * (self.conditions.len() as u64 + form.size()))?;
        if form.is_constant() {
            let sign = algebra.sign(&form)?;
            self.is_doubtful |= sign.is_none();
            return if sign.is_none_or(|sign| relation.holds(sign)) {
                Ok(())
            } else {
                Err(Stop::Undefined)
            };
        }
        if !may_hold(relation, algebra.enclose(&form, &|variable| self.ranges[variable])) {
            return Err(Stop::Undefined);
        }
        let (scale, form) = form.monic();
        let mut relation = if scale.is_negative() { relation.flipped() } else { relation };
        if let Some(position) = self.conditions.iter().position(|known| known.0 == form) {
            relation = both(relation, self.conditions.remove(position).1).ok_or(Stop::Undefined)?;
        }
        if self.equations.contains(&form) {
            return if relation.holds(Sign::Zero) { Ok(()) } else { Err(Stop::Undefined) };
        }
        self.narrow_range(algebra, &form, relation)?;
        match relation {
            Relation::Equal => self.equations.push(form),
            _ => self.conditions.push((form, relation)),
        }
        Ok(())
    }

    fn narrow_range(&mut self, algebra: &Algebra, form: &Sum, relation: Relation) -> Outcome<()> {
        let Some(variable) = members(form.variables()).next() else { return Ok(()) };
        let atom = algebra.atom(Kind::Variable(variable))?;
        if let Some((zero, slope)) = algebra.linear_zero(form, &atom)? {
            let reach = |sign| if relation.holds(sign * slope) { f64::INFINITY } else { 0.0 };
            let offsets = Interval::new(-reach(Sign::Negative), reach(Sign::Positive));
            let range = &mut self.ranges[variable];
            *range = range.intersect(algebra.enclose_constant(&zero) + offsets);
            if range.is_empty() {
                return Err(Stop::Undefined);
            }
        }
        Ok(())
    }

    /// The case without its equations at `positions`.
    pub(super) fn without(&self, positions: &[usize]) -> Self {
        let kept = self.equations.iter().enumerate().filter(|(at, _)| !positions.contains(at));
        Self { equations: kept.map(|(_, equation)| equation.clone()).collect(), ..self.clone() }
    }

    /// The part of the case where `variable` equals `image`, which does not depend on it.
    pub(super) fn with_value(
        &self,
        algebra: &Algebra,
        variable: usize,
        image: &Sum,
    ) -> Outcome<Self> {
        let atom = algebra.atom(Kind::Variable(variable))?;
        let mut case = Self { free: self.free & !(1 << variable), ..self.clone() };
        let changes = |form: &Sum| form.variables() & atom.variables() != 0;
        let mut changed: Vec<_> = case.conditions.extract_if(.., |c| changes(&c.0)).collect();
        // A bound is quick to check, and often fails.
        changed.sort_by_key(|condition| condition.0.size());
        changed.extend(case.equations.extract_if(.., |e| changes(e)).map(|e| (e, Relation::Equal)));
        for (form, relation) in changed {
            case.require(algebra, algebra.substitute(&form, &atom, image)?, relation)?;
        }
        for value in case.values.iter_mut().filter(|value| changes(value)) {
            *value = algebra.substitute(value, &atom, image)?;
        }
        Ok(case)
    }

    /// The conditions and equations that depend on `variable` alone.
    pub(super) fn conditions_on(&self, variable: usize) -> Vec<(Sum, Relation)> {
        let equations = self.equations.iter().map(|equation| (equation.clone(), Relation::Equal));
        let all = self.conditions.iter().cloned().chain(equations);
        all.filter(|condition| condition.0.variables() == 1 << variable).collect()
    }
}

/// The relation that holds where two others do, if they ever do.
fn both(first: Relation, second: Relation) -> Option<Relation> {
    use Relation::*;
    let is_meet = |meet: &Relation| {
        let signs = [Sign::Negative, Sign::Zero, Sign::Positive];
        signs.into_iter().all(|sign| meet.holds(sign) == (first.holds(sign) && second.holds(sign)))
    };
    [Less, LessEqual, Equal, NotEqual, GreaterEqual, Greater].into_iter().find(is_meet)
}
