//! An axiom under one model, as a formula of arithmetic.
//!
//! Each constant becomes its value, each function the case split of its table, and each declared sort
//! the numbers 0 to n - 1. A value that is not rational becomes a variable that is only required to
//! fit what is known of it. So if the axiom's failure is refuted, the model satisfies the axiom.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Domain, Rational, Relation, Sort, Term, Terms, Var, View};
use rustc_hash::FxHashMap;

use super::defined::Definedness;
use super::skolem::Axiom;
use crate::model::functions::{Exact, WORK_PER_TERM, equal};
use crate::{Model, Value};

/// The leading bits in which the two bounds on an irrational value agree.
const BOUND_BITS: u64 = 64;

pub(super) struct Failure {
    /// They can all be true if the axiom fails.
    pub(super) formulas: Vec<Term>,
    /// What stands for each variable of the axiom.
    pub(super) variables: Vec<Var>,
}

/// `sizes` gives the number of members of each declared sort, where that is not 1.
pub(super) fn failure(
    terms: &mut Terms,
    axiom: &Axiom,
    (model, sizes): (&Model, &FxHashMap<Domain, usize>),
    definedness: &mut Definedness,
    budget: &Budget,
) -> Result<Failure, Exhausted> {
    let holds = [definedness.of(terms, axiom.body), axiom.body];
    let holds = terms.and(&holds);
    let (fails, mut reading) = (terms.not(holds), Reading::new(model, sizes));
    let mut values = FxHashMap::default();
    for constant in terms.free_variables(&[fails]) {
        if !axiom.variables.contains(&constant) {
            let value = model.value(terms, constant);
            values.insert(constant, reading.literal(terms, &value, terms.sort(constant)));
        }
    }
    let fails = terms.substitute(fails, |var| values.get(&var).copied());
    let mut formulas = terms.rewrite(&[fails], |terms, term| {
        let before = terms.len();
        let image =
            if budget.spend(WORK_PER_TERM).is_ok() { reading.read(terms, term) } else { term };
        budget.record(WORK_PER_TERM * (terms.len() - before) as u64);
        image
    });
    budget.check()?;
    let (variables, range) = reading.bind(terms, &axiom.variables);
    formulas.push(range);
    formulas.append(&mut reading.conditions);
    Ok(Failure { formulas, variables })
}

struct Reading<'a> {
    model: &'a Model,
    sizes: &'a FxHashMap<Domain, usize>,
    /// The real variable for each bound one of a declared sort.
    twins: FxHashMap<Var, Var>,
    irrationals: FxHashMap<Exact, Term>,
    /// What is known of the variables that stand for values.
    conditions: Vec<Term>,
}

impl<'a> Reading<'a> {
    fn new(model: &'a Model, sizes: &'a FxHashMap<Domain, usize>) -> Self {
        let (twins, irrationals, conditions) = Default::default();
        Self { model, sizes, twins, irrationals, conditions }
    }

    /// The image of a term whose operands are images.
    fn read(&mut self, terms: &mut Terms, term: Term) -> Term {
        match terms.view(term) {
            View::Variable(var) => {
                let twin = self.twin(terms, var);
                terms.variable(twin)
            }
            view @ (View::Forall(vars, body) | View::Exists(vars, body)) => {
                let (is_universal, vars) = (matches!(view, View::Forall(..)), vars.to_vec());
                let (vars, range) = self.bind(terms, &vars);
                let body = if is_universal {
                    terms.implies(range, body)
                } else {
                    terms.and(&[range, body])
                };
                if is_universal { terms.forall(&vars, body) } else { terms.exists(&vars, body) }
            }
            View::Apply(function, arguments) => {
                let (arguments, sort) = (arguments.to_vec(), terms.sort_of(term));
                let Some(table) = self.model.interpretation(function) else {
                    return if sort == Sort::Bool { terms.boolean(false) } else { terms.number(0) };
                };
                let otherwise = self.literal(terms, table.otherwise(), sort);
                table.entries().fold(otherwise, |rest, (keys, result)| {
                    let tests = arguments.iter().zip(keys).map(|(&argument, key)| {
                        let key = self.literal(terms, key, terms.sort_of(argument));
                        equal(terms, argument, key)
                    });
                    let tests: Vec<Term> = tests.collect();
                    let (applies, result) = (terms.and(&tests), self.literal(terms, result, sort));
                    terms.ite(applies, result, rest)
                })
            }
            _ => term,
        }
    }

    fn twin(&mut self, terms: &mut Terms, var: Var) -> Var {
        match terms.domain(var) {
            Domain::Declared(_) => {
                *self.twins.entry(var).or_insert_with(|| terms.declare("", Sort::Real))
            }
            _ => var,
        }
    }

    /// The twins of some variables, and the condition that each is a member of its sort.
    fn bind(&mut self, terms: &mut Terms, vars: &[Var]) -> (Vec<Var>, Term) {
        let twins: Vec<Var> = vars.iter().map(|&var| self.twin(terms, var)).collect();
        let ranges =
            vars.iter().zip(&twins).filter(|(var, twin)| var != twin).map(|(&var, &twin)| {
                let size = self.sizes.get(&terms.domain(var)).copied().unwrap_or(1);
                let cases = (0..size as i64).map(|member| {
                    let (twin, member) = (terms.variable(twin), terms.number(member));
                    terms.compare(Relation::Equal, twin, member)
                });
                let cases: Vec<Term> = cases.collect();
                terms.or(&cases)
            });
        let ranges: Vec<Term> = ranges.collect();
        (twins, terms.and(&ranges))
    }

    fn literal(&mut self, terms: &mut Terms, value: &Value, sort: Sort) -> Term {
        let exact = Exact::of(value);
        match (&exact, value.as_rational()) {
            (_, Some(number)) => return terms.number(number.clone()),
            (Some(Exact::Boolean(truth)), _) => return terms.boolean(*truth),
            (Some(key), _) if self.irrationals.contains_key(key) => return self.irrationals[key],
            _ => {}
        }
        let var = terms.declare("", if sort == Sort::Bool { sort } else { Sort::Real });
        let term = terms.variable(var);
        let bounds = match (value.as_algebraic(), value.enclosure()) {
            (Some(number), _) => {
                let zero = terms.number(0);
                let polynomial =
                    number.polynomial().coefficients().iter().rev().fold(zero, |sum, c| {
                        let summands = [terms.mul(&[sum, term]), terms.number(c)];
                        terms.add(&summands)
                    });
                self.conditions.push(terms.compare(Relation::Equal, polynomial, zero));
                <[Rational; 2]>::from(number.bounds(BOUND_BITS)).map(Some)
            }
            (_, Some(range)) if sort != Sort::Bool => {
                [range.lo(), range.hi()].map(Rational::from_f64)
            }
            _ => [None, None],
        };
        for (side, bound) in [Relation::GreaterEqual, Relation::LessEqual].into_iter().zip(bounds) {
            if let Some(bound) = bound.map(|bound| terms.number(bound)) {
                self.conditions.push(terms.compare(side, term, bound));
            }
        }
        self.irrationals.extend(exact.map(|key| (key, term)));
        term
    }
}
