//! Comparisons and formulas, divided into exact bounds on single variables and a system of the rest.
//!
//! Bounds become the first box, so a search does not revise them again and again. A variable that they
//! fix is replaced by its value, which need not be a float.

use boxwood_budget::Budget;
use boxwood_expr::tape::{self, Tape, Workspace};
use boxwood_expr::{Division, Node, Sort, Term, Terms, UnaryFunction};
use boxwood_interval::{ExactInterval, Interval};
use boxwood_num::{Rational, Relation};
use boxwood_poly::Var;

use crate::boxes::inner_floats;
use crate::reformulation::Reformulation;
use crate::sharing::share_polynomials;
use crate::{Error, Reasons, System, Target};

/// The work allowed for finding out whether a term in one variable is linear.
const EXPANSION_WORK: u64 = 2000;

/// A term compared with zero, or with no relation a formula that must be true.
pub(crate) type Condition = (Term, Option<Relation>);

pub(crate) struct Conjunction {
    /// The conditions that are not bounds.
    pub(crate) system: System,
    pub(crate) domain: Vec<ExactInterval>,
    /// The largest box of floats in the domain; for a fixed variable, the enclosure of its value.
    pub(crate) inner: Vec<Interval>,
    pub(crate) variables: Vec<Var>,
    terms: Terms,
    division: Division,
    /// For each row of the system, its position among the conditions and its form after substitution.
    rows: Vec<(usize, Condition)>,
    /// For each row, the positions of the variables that it had before substitution.
    mentioned: Vec<Vec<usize>>,
    /// For each variable, the conditions that bound it.
    bounds: Vec<Vec<usize>>,
}

impl Conjunction {
    /// The conjunction of `formulas`, split at each `and`.
    pub(crate) fn of_formulas(
        mut terms: Terms,
        variables: &[Var],
        formulas: &[Term],
        division: Division,
    ) -> Result<Self, Error> {
        let conjuncts = terms.conjuncts(formulas);
        let condition = |formula| match terms.node(formula) {
            Node::Compare(relation, left, right) => (terms.sub(left, right), Some(relation)),
            _ => (formula, None),
        };
        let conditions: Vec<Condition> = conjuncts.into_iter().map(condition).collect();
        Self::new(terms, variables, &conditions, division)
    }

    pub(crate) fn new(
        mut terms: Terms,
        variables: &[Var],
        conditions: &[Condition],
        division: Division,
    ) -> Result<Self, Error> {
        if let Some(&var) = variables.iter().find(|&&var| terms.sort(var) == Sort::Bool) {
            return Err(Error::NotReal(terms.name(var).to_owned()));
        }
        let position = positions(variables);
        let mut domain = vec![ExactInterval::ENTIRE; variables.len()];
        let mut bounds = vec![Vec::new(); variables.len()];
        let (mut rows, mut mentioned) = (Vec::new(), Vec::new());
        for (index, &condition) in conditions.iter().enumerate() {
            let free = terms.free_variables(&[condition.0]);
            let own: Vec<usize> = free.iter().filter_map(|&var| position(var)).collect();
            if let ([_], &[at]) = (&free[..], &own[..])
                && let Some(range) = as_bound(&terms, condition)
            {
                domain[at] = domain[at].intersect(&range);
                bounds[at].push(index);
            } else {
                rows.push((index, condition));
                mentioned.push(own);
            }
        }
        let fixed: Vec<Option<Term>> =
            domain.iter().map(|range| range.as_point().map(|x| terms.number(x.clone()))).collect();
        let roots: Vec<Term> = rows.iter().map(|&(_, (term, _))| term).collect();
        let roots = terms.substitute_all(&roots, |var| fixed[position(var)?]);
        let nonnegative = |var| position(var).is_some_and(|at| domain[at].enclosure().lo() >= 0.0);
        let roots = share_polynomials(&mut terms, &roots, nonnegative);
        rows.iter_mut().zip(roots).for_each(|((_, (term, _)), shared)| *term = shared);
        let targets: Vec<_> = rows.iter().map(|&(_, (term, how))| (term, target(how))).collect();
        let system = System::compile(&terms, variables, &targets, division)?;
        let (inner, variables) = (domain.iter().map(inner_range).collect(), variables.to_vec());
        Ok(Self { system, domain, inner, variables, terms, division, rows, mentioned, bounds })
    }

    /// The rows in the forms that contract best.
    pub(crate) fn reformulate(&self) -> Result<Reformulation, Error> {
        let rows = self.rows.iter().map(|&(_, (term, how))| (term, target(how))).collect();
        Reformulation::new(self.terms.clone(), &self.variables, rows, &self.system, self.division)
    }

    /// The system with each of `values`, a position and a number, in place of that variable.
    pub(crate) fn system_with(
        &mut self,
        values: &[(usize, Rational)],
        budget: &Budget,
    ) -> Option<System> {
        budget.record(100 * self.system.cost());
        let mark = self.terms.mark();
        let mut images = vec![None; self.variables.len()];
        values.iter().for_each(|(at, value)| images[*at] = Some(self.terms.number(value.clone())));
        let position = positions(&self.variables);
        let roots: Vec<Term> = self.rows.iter().map(|&(_, (term, _))| term).collect();
        let roots = self.terms.substitute_all(&roots, |var| images[position(var)?]);
        let targets = self.rows.iter().map(|&(_, (_, how))| target(how));
        let rows: Vec<_> = roots.into_iter().zip(targets).collect();
        let system = System::compile(&self.terms, &self.variables, &rows, self.division);
        self.terms.truncate(mark);
        system.ok()
    }

    /// The smallest box of floats around the domain, unless that is empty.
    pub(crate) fn outer(&self) -> Option<Vec<Interval>> {
        self.domain.iter().map(|range| (!range.is_empty()).then(|| range.enclosure())).collect()
    }

    /// The positions of the variables that the bounds do not fix.
    pub(crate) fn free_variables(&self) -> Vec<usize> {
        (0..self.domain.len()).filter(|&at| self.domain[at].as_point().is_none()).collect()
    }

    /// The conditions behind a refutation that used the rows `used` within the domain.
    pub(crate) fn conditions_behind(&self, used: &Reasons) -> Vec<usize> {
        if let Some(empty) = self.domain.iter().position(ExactInterval::is_empty) {
            return self.bounds[empty].clone();
        }
        let mut conditions = Reasons::new();
        for row in used.iter() {
            conditions.insert(self.rows[row].0);
            conditions.extend(self.mentioned[row].iter().flat_map(|&at| &self.bounds[at]).copied());
        }
        conditions.iter().collect()
    }

    /// The simplest rational point of the domain in `bounds`, if they meet.
    pub(crate) fn simplest_point(&self, bounds: &[Interval]) -> Option<Vec<Rational>> {
        let coordinate = |(&range, domain): (&Interval, &ExactInterval)| {
            simplest(&domain.intersect(&range.into()))
        };
        bounds.iter().zip(&self.domain).map(coordinate).collect()
    }

    /// Whether every row provably holds at a rational point. Polynomial parts are evaluated exactly,
    /// which decides equations and the edges of domains where intervals cannot.
    pub(crate) fn rows_hold_at(&mut self, point: &[Rational], budget: &Budget) -> bool {
        budget.record(60 * self.system.cost());
        let mark = self.terms.mark();
        let position = positions(&self.variables);
        let values: Vec<Term> = point.iter().map(|x| self.terms.number(x.clone())).collect();
        let holds = self.rows.iter().all(|&(_, (term, how))| {
            let value = self.terms.substitute(term, |var| Some(values[position(var)?]));
            if let (Some(number), Some(relation)) = (self.terms.as_number(value), how) {
                return relation.holds(number.sign());
            }
            Tape::compile(&self.terms, &[value], self.division).is_ok_and(|tape| {
                let mut workspace = Workspace::new();
                let enclosure = tape.enclose(&[], &mut workspace);
                enclosure.continuity(0).is_defined() && target(how).admits(enclosure.value(0))
            })
        });
        self.terms.truncate(mark);
        holds
    }
}

/// The variable `x`, if the formula is `x = floor(x)`.
pub fn whole_variable(terms: &Terms, formula: Term) -> Option<Var> {
    let Node::Compare(Relation::Equal, a, b) = terms.node(formula) else { return None };
    let is_floor = |&(x, floor): &(Term, Term)| matches!(terms.node(floor), Node::Unary(UnaryFunction::Floor, inner) if inner == x);
    terms.as_variable([(a, b), (b, a)].into_iter().find(is_floor)?.0)
}

pub(crate) fn simplest(range: &ExactInterval) -> Option<Rational> {
    Rational::simplest_between(range.lower().as_ref(), range.upper().as_ref())
}

/// Finds a variable's position in `variables`.
fn positions(variables: &[Var]) -> impl Fn(Var) -> Option<usize> + use<> {
    let map: rustc_hash::FxHashMap<Var, usize> = variables.iter().copied().zip(0..).collect();
    move |var| map.get(&var).copied()
}

fn target(relation: Option<Relation>) -> Target {
    relation.map_or(tape::TRUE.into(), Target::from)
}

/// The range to which a condition on one variable confines it, if the condition is linear.
fn as_bound(terms: &Terms, (term, relation): Condition) -> Option<ExactInterval> {
    let relation = relation.filter(|&relation| relation != Relation::NotEqual)?;
    let polynomial =
        terms.to_polynomial(term, &Budget::unlimited().with_work(EXPANSION_WORK)).ok()??;
    let (_, slope) = polynomial.leading_term().filter(|_| polynomial.degree() == 1)?;
    let relation = if slope.is_negative() { relation.flipped() } else { relation };
    Some(ExactInterval::satisfying(relation, -(&polynomial.constant_term() / slope)))
}

fn inner_range(range: &ExactInterval) -> Interval {
    if range.as_point().is_some() { range.enclosure() } else { inner_floats(range) }
}
