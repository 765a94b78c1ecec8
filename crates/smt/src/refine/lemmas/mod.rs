//! Functions become variables with lemmas.
//!
//! Each kernel of the [normal form](Algebra) becomes a variable, which makes the conjunction
//! polynomial, and the exact methods decide that *abstraction*. A solution of the conjunction gives
//! one of the abstraction, so refuting the abstraction refutes the conjunction. A model of the
//! abstraction mostly gives the functions wrong values. The simplest [facts] that it violates are
//! then added, and the abstraction is decided again.

mod facts;
#[cfg(test)]
mod tests;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Node, Sort, Term, Terms, UnaryFunction};
use boxwood_interval::Interval;
use boxwood_num::Relation;
use boxwood_poly::{Polynomial, Var};
use facts::{Level, above, facts, touching};

use crate::symbolic::{
    Algebra, Conjunction, Identities, attempt, comparisons, infeasible, satisfied,
};
use crate::{Context, Model, Module, Options, Outcome, Value, Verdict, arithmetic};

/// The work for the normal forms of a conjunction, and for that of one fact.
const FORM_WORK: (u64, u64) = (2_000_000, 50_000);
/// A fact with more terms than this is of no use to the exact methods.
const MAX_TERMS: usize = 200;
/// This many absolute values, minima and maxima are split into cases. Any others stay kernels.
const MAX_BRANCHES: usize = 3;
/// A root of a higher degree is described by facts alone, and not by its equation.
const MAX_ROOT: u32 = 12;
/// Refinement ends after this many abstractions.
const MAX_ROUNDS: u32 = 200;

/// The module, for one choice of identities.
pub(super) struct Refinement {
    identities: Identities,
    /// The cases of the conjunction that have not been begun; `None` before they are known.
    cases: Option<Vec<Conjunction>>,
    current: Option<Abstraction>,
    rounds: u64,
}

impl Refinement {
    pub(super) fn new(identities: Identities) -> Self {
        Self { identities, cases: None, current: None, rounds: 0 }
    }
}

impl Module for Refinement {
    fn check(&mut self, context: &mut Context<'_>, budget: &Budget) -> Result<Outcome, Exhausted> {
        if !context.is_repeat() {
            (self.cases, self.current) = (None, None);
        }
        if self.cases.is_none() {
            self.cases = cases(context, budget)?;
        }
        let Some(cases) = &mut self.cases else { return Ok(Outcome::Unknown) };
        let options = Options::new().with_seed(context.seed());
        while let Some(case) = cases.last() {
            if self.current.is_none() {
                self.current = Abstraction::new(case.clone(), self.identities, budget)?;
            }
            let Some(abstraction) = self.current.as_mut().filter(|a| a.rounds < MAX_ROUNDS) else {
                return Ok(Outcome::Unknown);
            };
            let Abstraction { terms, formulas, .. } = &*abstraction;
            match arithmetic::decide(terms, formulas, &options, budget).into_verdict() {
                Verdict::Unsat { .. } => {
                    cases.pop();
                    self.current = None;
                }
                Verdict::Sat(model) => {
                    let count = formulas.len();
                    abstraction.refine(&model, budget)?;
                    if abstraction.formulas.len() == count {
                        return Ok(abstraction.candidate(&model).unwrap_or(Outcome::Unknown));
                    }
                    abstraction.rounds += 1;
                    self.rounds += 1;
                }
                _ => return budget.check().map(|()| Outcome::Unknown),
            }
        }
        Ok(infeasible(context, 0..context.asserted().len()))
    }

    fn counters(&self) -> Vec<(&'static str, u64)> {
        let name = match self.identities {
            Identities::Symmetries => "refinement.rounds",
            Identities::All => "identities.rounds",
        };
        vec![(name, self.rounds)]
    }
}

fn has_logarithmic_summand(terms: &Terms, sum: Term) -> bool {
    let parts =
        terms.reachable_through(&[sum], |t| matches!(terms.node(t), Node::Add(_) | Node::Neg(_)));
    parts.into_iter().any(|part| matches!(terms.node(part), Node::Unary(UnaryFunction::Log, _)))
}

/// Conjunctions of which one holds if the asserted one does, with few branches left in their terms.
fn cases(context: &Context<'_>, budget: &Budget) -> Result<Option<Vec<Conjunction>>, Exhausted> {
    let Some((terms, comparisons)) = comparisons(context, budget) else { return Ok(None) };
    let mut cases = vec![Conjunction::new(terms, &comparisons, budget)?];
    cases[0].solve_linear(budget)?;
    for _ in 0..MAX_BRANCHES {
        let split =
            |case: Conjunction| case.split_branch(budget).map_or_else(|| vec![case], Vec::from);
        cases = cases.into_iter().flat_map(split).collect();
    }
    Ok(Some(cases))
}

/// A fact that is not among the formulas yet.
struct Fact {
    level: Level,
    formula: Term,
    /// Once it is needed: its abstraction, unless that is too large.
    abstracted: Option<Option<Term>>,
}

struct Abstraction {
    conjunction: Conjunction,
    algebra: Algebra,
    /// The arena of the formulas. Its variable `i` stands for kernel `i`.
    terms: Terms,
    formulas: Vec<Term>,
    /// The kernels that occur in the formulas.
    kernels: Vec<Var>,
    unused: Vec<Fact>,
    rounds: u32,
}

impl Abstraction {
    fn new(
        mut conjunction: Conjunction,
        identities: Identities,
        budget: &Budget,
    ) -> Result<Option<Self>, Exhausted> {
        let mut this = Self {
            algebra: conjunction.algebra(identities, budget),
            conjunction,
            terms: Terms::new(),
            formulas: Vec::new(),
            kernels: Vec::new(),
            unused: Vec::new(),
            rounds: 0,
        };
        Ok(attempt(FORM_WORK.0, budget, |budget| this.start(budget))?.map(|()| this))
    }

    fn start(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let mut roots = self.conjunction.roots();
        self.algebra.prepare(&roots, budget)?;
        for (term, relation) in self.conjunction.comparisons() {
            let polynomial = self.algebra.polynomial(term, budget)?;
            let formula = self.compare(&polynomial, relation);
            self.assert(formula);
        }
        roots.extend(self.kernels.iter().map(|&kernel| self.algebra.kernel_term(kernel)));
        if self.algebra.identities() == Identities::All {
            // A sum of logarithms has the sign of the logarithm of a product.
            for row in self.conjunction.roots() {
                if has_logarithmic_summand(&self.algebra.terms, row) {
                    roots.push(self.algebra.terms.unary(UnaryFunction::Exp, row));
                }
            }
            self.algebra.prepare(&roots, budget)?;
        }
        let applications = self.algebra.terms.reachable(&roots);
        let found = self.in_context(|context| facts(context, &applications));
        budget.spend(300 * found.len() as u64)?;
        self.unused = found
            .into_iter()
            .map(|(level, formula)| Fact { level, formula, abstracted: None })
            .collect();
        Ok(())
    }

    fn in_context<T>(&mut self, task: impl FnOnce(&boxwood_expr::Context) -> T) -> T {
        let context = std::mem::take(&mut self.algebra.terms).into();
        let result = task(&context);
        self.algebra.terms = context.into_terms();
        result
    }

    fn compare(&mut self, polynomial: &Polynomial, relation: Relation) -> Term {
        while polynomial
            .max_variable()
            .is_some_and(|last| last.index() >= self.terms.variable_count())
        {
            self.terms.declare(format!("k{}", self.terms.variable_count()), Sort::Real);
        }
        let (side, zero) = (self.terms.from_polynomial(polynomial), self.terms.number(0));
        self.terms.compare(relation, side, zero)
    }

    /// Adds an abstracted formula, and for each new kernel in it, its range and its relation.
    fn assert(&mut self, formula: Term) {
        let mut pending = vec![formula];
        while let Some(formula) = pending.pop() {
            self.formulas.push(formula);
            for kernel in self.terms.free_variables(&[formula]) {
                if self.kernels.contains(&kernel) {
                    continue;
                }
                self.kernels.push(kernel);
                let range = self.algebra.range(self.algebra.kernel_term(kernel));
                pending.extend(self.confine(kernel, range, 1.0 / 64.0));
                if let Some((degree, value)) =
                    self.algebra.relation(kernel).filter(|r| r.0 <= MAX_ROOT).cloned()
                {
                    let difference = Polynomial::var(kernel).pow(degree) - value;
                    pending.push(self.compare(&difference, Relation::Equal));
                }
            }
        }
    }

    /// Simple bounds that hold a range, with a slack relative to each end.
    fn confine(&mut self, kernel: Var, range: Interval, slack: f64) -> Vec<Term> {
        let ends = [(range.hi(), 1), (-range.lo(), -1)].into_iter();
        let bounds = ends.filter_map(|(end, side)| {
            // An end of extreme size would only make the numbers long.
            let end = if end.abs() < 1e-30 { if end > 0.0 { 1e-30 } else { 0.0 } } else { end };
            let end = above(end, slack * end.abs()).filter(|_| end < 1e30)?;
            let excess = Polynomial::var(kernel).scale(&side.into()) - Polynomial::constant(end);
            Some(self.compare(&excess, Relation::LessEqual))
        });
        bounds.collect()
    }

    /// The abstraction of a fact. `None` if it is too large.
    fn translate(&mut self, fact: Term, budget: &Budget) -> Result<Option<Term>, Exhausted> {
        if let Node::Compare(relation, a, b) = self.algebra.terms.node(fact) {
            let difference = self.algebra.terms.sub(a, b);
            let form = attempt(FORM_WORK.1, budget, |b| self.algebra.polynomial(difference, b))?;
            return Ok(form
                .filter(|p| p.terms().len() <= MAX_TERMS)
                .map(|p| self.compare(&p, relation)));
        }
        let mut operands = Vec::new();
        for operand in self.algebra.terms.children(fact).to_vec() {
            let Some(operand) = self.translate(operand, budget)? else { return Ok(None) };
            operands.push(operand);
        }
        Ok(match self.algebra.terms.node(fact) {
            Node::Boolean(truth) => Some(self.terms.boolean(truth)),
            Node::Not(_) => Some(self.terms.not(operands[0])),
            Node::And(_) => Some(self.terms.and(&operands)),
            Node::Or(_) => Some(self.terms.or(&operands)),
            Node::Iff(..) => Some(self.terms.iff(operands[0], operands[1])),
            _ => None,
        })
    }

    fn violates(&self, model: &Model, formula: Term, budget: &Budget) -> Result<bool, Exhausted> {
        Ok(model.evaluate(&self.terms, formula, budget)? == Some(Value::Boolean(false)))
    }

    /// Adds the violated facts of the lowest level that has any, or else bounds at the model.
    fn refine(&mut self, model: &Model, budget: &Budget) -> Result<(), Exhausted> {
        let (mut position, mut level) = (0, None);
        while self.unused.get(position).is_some_and(|fact| level.is_none_or(|l| fact.level == l)) {
            let Fact { formula, abstracted, .. } = self.unused[position];
            let abstracted = abstracted.map_or_else(|| self.translate(formula, budget), Ok)?;
            self.unused[position].abstracted = Some(abstracted);
            match abstracted {
                Some(formula) if self.violates(model, formula, budget)? => {
                    level = Some(self.unused.remove(position).level);
                    self.assert(formula);
                }
                _ => position += 1,
            }
        }
        if level.is_none() {
            for kernel in self.kernels.clone() {
                self.correct(kernel, model, budget)?;
            }
        }
        Ok(())
    }

    /// Excludes the value that the model gives to a kernel, if it is clearly wrong.
    fn correct(&mut self, kernel: Var, model: &Model, budget: &Budget) -> Result<(), Exhausted> {
        let value =
            |kernel| model.get(kernel).and_then(Value::enclosure).map_or(0.0, Interval::mid);
        let term = self.algebra.kernel_term(kernel);
        let range = self.algebra.range(term);
        let distance = (range - value(kernel)).mig();
        let formulas = if distance > 0.0 {
            self.confine(kernel, range, distance / value(kernel).abs().max(distance) / 16.0)
        } else if let Node::Unary(function, x) = self.algebra.terms.node(term)
            && function != UnaryFunction::Sqrt
        {
            let (numerator, denominator) = self.algebra.quotient(x, budget)?;
            let near = numerator.evaluate_f64(value) / denominator.evaluate_f64(value);
            let range = self.algebra.range(x);
            let fact = self.in_context(|c| touching(c, (function, x), range, near, value(kernel)));
            fact.map_or(Ok(None), |fact| self.translate(fact, budget))?.into_iter().collect()
        } else {
            Vec::new()
        };
        for formula in formulas {
            if self.violates(model, formula, budget)? {
                self.assert(formula);
            }
        }
        Ok(())
    }

    /// The model's values for the variables, which may well solve the conjunction if nothing
    /// contradicts them.
    fn candidate(&self, model: &Model) -> Option<Outcome> {
        let variables = self.kernels.iter().filter_map(|&kernel| {
            Some((self.algebra.terms.as_variable(self.algebra.kernel_term(kernel))?, kernel))
        });
        let values: Vec<(Var, Value)> = variables
            .map(|(variable, kernel)| (variable, model.value(&self.terms, kernel)))
            .collect();
        if self.conjunction.definitions.is_empty() {
            return Some(Outcome::Satisfied(values));
        }
        let coordinate = |(variable, value): &(Var, Value)| Some((*variable, value.coordinate()?));
        self.conjunction
            .complete(values.iter().map(coordinate).collect::<Option<_>>()?)
            .map(satisfied)
    }
}
