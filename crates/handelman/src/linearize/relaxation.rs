//! The linear program that cancels a polynomial's higher terms with products.
//!
//! For products `S_j`, the sum `target + sum of v_j * S_j` with `v >= 0` is at least `target` on the
//! region. One equation for each monomial above the wanted degree makes it vanish. What remains is
//! affine in the variables, which become the parameters of the objective, so the regions of the
//! parametric optimum are the best upper bounds that these products can give.

use std::collections::BTreeSet;

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Rational;
use boxwood_poly::{Monomial, Polynomial, Var};
use boxwood_simplex::parametric::{self, AffineForm, Program, RegionKind};

use petgraph::unionfind::UnionFind;

use super::{Method, Options};
use crate::oracle::{Oracle, all_products};
use crate::pool::Pool;
use crate::region::Region;
use crate::{Certificate, Constraint, Exploration, IndexMap, IndexSet, Product, Statistics};

/// Products of bounds tried for each monomial and sign.
const BOUND_PRODUCTS: usize = 8;
/// Answers to the LP's complaints, and then raises of the degree, before giving up.
const FEEDBACK_ROUNDS: u32 = 12;
const DEGREE_RAISES: u32 = 3;
/// With more parameters than this, listing corners costs more than the decision tree.
const MAX_CORNER_DIMENSION: usize = 12;

/// What is to be left of the target.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    /// The least constant.
    Constant,
    /// Every affine form that is least somewhere.
    AffineBounds,
    /// Only the affine forms that decide where the least one is negative.
    Faces,
}

impl Goal {
    pub(super) fn cancels(self, monomial: &Monomial) -> bool {
        monomial.degree() > u32::from(self != Self::Constant)
    }
}

/// A sum of products that the LP has found.
pub(super) enum Finding {
    /// Adding the sum to the target leaves only terms that the goal allows.
    Cancelling(Certificate),
    /// The sum has only such terms itself, and is negative on part of the region.
    Cut(Certificate),
}

/// A weight for each monomial. Only a product of positive total weight can make the LP feasible.
type Complaint = IndexMap<Monomial, Rational>;

pub(super) struct Relaxation<'a> {
    facts: &'a [Constraint],
    target: &'a Polynomial,
    goal: Goal,
    options: &'a Options,
    budget: &'a Budget,
    /// The faces, with the variable bounds that they imply.
    domain: Vec<usize>,
    /// The faces and other guards that share a variable with the terms to cancel.
    neighbours: Vec<usize>,
    oracle: Oracle,
    pool: Pool,
    /// The monomials, each with a sign, for which the pool already has products.
    aimed: IndexSet<(Monomial, bool)>,
}

impl<'a> Relaxation<'a> {
    /// Prepares to bound `target` from above on the region, where the facts `guards` hold too.
    pub(super) fn new(
        region: &'a mut Region,
        guards: &[usize],
        (target, goal): (&'a Polynomial, Goal),
        options: &'a Options,
        budget: &'a Budget,
    ) -> Result<Self, Exhausted> {
        let higher = target.terms().iter().filter(|(monomial, _)| goal.cancels(monomial));
        let variables: BTreeSet<Var> =
            higher.flat_map(|(monomial, _)| monomial.variables()).collect();
        let variables: Vec<Var> = variables.into_iter().collect();
        let mut domain = region.derive_bounds(&variables, budget)?;
        domain.retain(|bound| !region.faces.contains(bound));
        domain.extend(&region.faces);
        let facts = region.proof.facts();
        let is_near = |&fact: &usize| variables.iter().any(|&v| facts[fact].polynomial.contains(v));
        Ok(Self {
            neighbours: region.faces.iter().chain(guards).copied().filter(is_near).collect(),
            oracle: Oracle::new(facts, domain.iter().chain(guards).copied()),
            pool: Pool::new(options.product_limit),
            aimed: IndexSet::default(),
            facts,
            target,
            goal,
            options,
            budget,
            domain,
        })
    }

    /// Offers the LP the fact `guard` itself, and products against its terms.
    pub(super) fn include(&mut self, guard: usize) -> Result<(), Exhausted> {
        self.pool.extend([Product::of(guard)], self.facts, self.budget)?;
        for sign in self.facts[guard].orientations() {
            self.aim_at(&self.facts[guard].polynomial.scale(&sign))?;
        }
        Ok(())
    }

    /// Solves the LP, adding products while it is infeasible. Finds nothing if it stays so.
    pub(super) fn solve(mut self, statistics: &mut Statistics) -> Result<Vec<Finding>, Exhausted> {
        self.choose_first_products()?;
        self.pool.capacity = self.pool.capacity.saturating_mul(2);
        let (mut feedback, mut raises) = (0, 0);
        loop {
            let complaint = match self.solve_once(statistics)? {
                Ok(findings) => return Ok(findings),
                Err(_) if matches!(self.options.method, Method::Degree(_)) => return Ok(Vec::new()),
                Err(complaint) => complaint,
            };
            statistics.retries += 1;
            let size = self.pool.len();
            if feedback < FEEDBACK_ROUNDS {
                feedback += 1;
                self.answer(&complaint)?;
            }
            while self.pool.len() == size {
                if raises == DEGREE_RAISES || self.pool.is_full() {
                    return Ok(Vec::new());
                }
                self.add_all_products(&self.neighbours.clone(), self.target.degree() + raises)?;
                raises += 1;
            }
        }
    }

    fn choose_first_products(&mut self) -> Result<(), Exhausted> {
        if let Method::Degree(degree) = self.options.method {
            let mut faces = self.neighbours.clone();
            faces.retain(|&fact| self.facts[fact].polynomial.is_linear());
            return self.add_all_products(&faces, degree);
        }
        self.aim_at(self.target)?;
        self.aim_from(0)?;
        if self.options.method == Method::Combined {
            let own = self.target.variables();
            let stays_within = |p: &Polynomial| p.variables().iter().all(|v| own.contains(v));
            let mut factors = self.neighbours.clone();
            factors.retain(|&fact| stays_within(&self.facts[fact].polynomial));
            let guards = factors.iter().filter(|&&fact| !self.facts[fact].polynomial.is_linear());
            guards.copied().try_for_each(|guard| self.include(guard))?;
            for (cluster, degree) in self.clusters(&factors) {
                self.add_all_products(&cluster, degree)?;
            }
        }
        Ok(())
    }

    /// Splits `factors` into groups that no variable and no term of the target connects, each with the
    /// degree of its terms. A product across groups only brings monomials that nothing else needs.
    fn clusters(&self, factors: &[usize]) -> Vec<(Vec<usize>, u32)> {
        let variables = self.target.variables();
        let place = |variable: Var| variables.partition_point(|&v| v < variable);
        let terms = || self.target.terms().iter().map(|(m, _)| m).filter(|m| self.goal.cancels(m));
        let spans: Vec<_> = factors.iter().map(|&f| self.facts[f].polynomial.variables()).collect();
        let mut groups = UnionFind::new(variables.len());
        for span in terms().map(|m| m.variables().collect()).chain(spans.iter().cloned()) {
            span.windows(2).for_each(|pair| _ = groups.union(place(pair[0]), place(pair[1])));
        }
        let mut clusters: IndexMap<usize, (Vec<usize>, u32)> = IndexMap::default();
        for (&fact, span) in factors.iter().zip(&spans) {
            clusters.entry(groups.find(place(span[0]))).or_default().0.push(fact);
        }
        for monomial in terms() {
            let group = groups.find(place(monomial.powers()[0].0));
            clusters
                .entry(group)
                .and_modify(|(_, degree)| *degree = monomial.degree().max(*degree));
        }
        clusters.into_values().collect()
    }

    fn add_all_products(&mut self, factors: &[usize], degree: u32) -> Result<(), Exhausted> {
        let products = all_products(self.facts, factors, degree, self.pool.capacity);
        self.pool.extend(products, self.facts, self.budget)
    }

    /// Adds products against each term of `polynomial` that must cancel.
    fn aim_at(&mut self, polynomial: &Polynomial) -> Result<(), Exhausted> {
        for (monomial, coefficient) in polynomial.terms() {
            let opposite = coefficient.is_positive();
            if self.goal.cancels(monomial) && self.aimed.insert((monomial.clone(), opposite)) {
                let by_sign = self.oracle.bound_products(monomial, BOUND_PRODUCTS);
                let products = by_sign[usize::from(opposite)].iter().cloned();
                let products = products.chain(self.oracle.squares(monomial));
                self.pool.extend(products, self.facts, self.budget)?;
            }
        }
        Ok(())
    }

    /// Aims at the lower terms of the products from `first` on, including those that this adds.
    fn aim_from(&mut self, mut first: usize) -> Result<(), Exhausted> {
        while first < self.pool.len() && !self.pool.is_full() {
            let polynomial = &self.pool.get(first).0.polynomial;
            let lower = polynomial.terms().iter().filter(|(m, _)| m.degree() < polynomial.degree());
            self.aim_at(&Polynomial::from_terms(lower.cloned()))?;
            first += 1;
        }
        Ok(())
    }

    /// Adds products that break the LP's proof of infeasibility.
    fn answer(&mut self, complaint: &Complaint) -> Result<(), Exhausted> {
        let helps = |product: &Constraint| {
            let terms = product.polynomial.terms().iter();
            let weights = terms.filter_map(|(monomial, c)| Some(complaint.get(monomial)? * c));
            let weight = weights.fold(Rational::zero(), |sum, term| sum + term);
            product.polynomial.degree() <= self.target.degree() + 1
                && product.orientations().any(|sign| (sign * &weight).is_positive())
        };
        let first = self.pool.len();
        for monomial in complaint.keys() {
            let bounds = self.oracle.bound_products(monomial, BOUND_PRODUCTS).into_iter().flatten();
            let products = bounds.chain(self.oracle.products_through(monomial, self.budget)?);
            self.pool.extend_where(products, helps, self.facts, self.budget)?;
        }
        self.aim_from(first)
    }

    fn solve_once(
        &self,
        statistics: &mut Statistics,
    ) -> Result<Result<Vec<Finding>, Complaint>, Exhausted> {
        // A product that is zero may be added or subtracted, so it has two columns.
        let columns: Vec<(Rational, &Polynomial, &Product)> = (self.pool.iter())
            .flat_map(|(says, product)| {
                says.orientations().map(move |s| (s, &says.polynomial, product))
            })
            .collect();
        let parameters = self.parameters();
        let mut program = Program::new(affine_part(self.target, &parameters));
        let mut equations: IndexMap<&Monomial, Vec<_>> = IndexMap::default();
        for (sign, polynomial, _) in &columns {
            let column = program.add_variable(affine_part(&polynomial.scale(sign), &parameters));
            for (monomial, c) in polynomial.terms().iter().filter(|(m, _)| self.goal.cancels(m)) {
                equations.entry(monomial).or_default().push((column, c * sign));
            }
        }
        for (monomial, _) in self.target.terms().iter().filter(|(m, _)| self.goal.cancels(m)) {
            equations.entry(monomial).or_default();
        }
        for (monomial, terms) in &mut equations {
            program.add_equation(std::mem::take(terms), -self.target.coefficient(monomial));
        }
        self.restrict(&mut program, &parameters);

        statistics.programs += 1;
        statistics.products += self.pool.len() as u64;
        let solution = program.solve(&self.search_options(), self.budget)?;
        statistics.regions += solution.regions().len() as u64;
        if let Some(weights) = solution.infeasibility() {
            let weighted = equations.into_keys().cloned().zip(weights.iter().cloned());
            return Ok(Err(weighted.filter(|(_, weight)| !weight.is_zero()).collect()));
        }
        let term = |(j, value): &(usize, Rational)| (value * &columns[*j].0, columns[*j].2.clone());
        let mut seen = IndexSet::default();
        let distinct = solution.regions().iter().filter(|region| seen.insert(region.objective()));
        let finding = |region: &parametric::Region| match region.kind() {
            RegionKind::Unbounded => Finding::Cut(region.values().iter().map(term).collect()),
            _ => Finding::Cancelling(region.values().iter().map(term).collect()),
        };
        Ok(Ok(distinct.map(finding).collect()))
    }

    /// The variables that the goal lets remain in the products.
    fn product_variables(&self) -> BTreeSet<Var> {
        let terms = self.pool.iter().flat_map(|(says, _)| says.polynomial.terms());
        terms.filter(|(m, _)| !self.goal.cancels(m)).filter_map(|(m, _)| m.as_var()).collect()
    }

    fn parameters(&self) -> Vec<Var> {
        let mut variables = self.product_variables();
        variables
            .extend(self.target.variables().into_iter().filter(|_| self.goal != Goal::Constant));
        variables.into_iter().collect()
    }

    /// Restricts the parameters to a superset of the region. Faces on variables that no product has
    /// would only multiply the corners: those variables have no say in which sum is best.
    fn restrict(&self, program: &mut Program, parameters: &[Var]) {
        let deciding = self.product_variables();
        for face in self.domain.iter().map(|&fact| &self.facts[fact]) {
            if face.polynomial.variables().iter().all(|variable| deciding.contains(variable)) {
                for sign in face.orientations() {
                    program.restrict_parameters(affine_part(
                        &face.polynomial.scale(&sign),
                        parameters,
                    ));
                }
            }
        }
    }

    fn search_options(&self) -> parametric::Options {
        let few = self.product_variables().len() <= MAX_CORNER_DIMENSION;
        let suitable = if few { Exploration::AdjacentRegions } else { Exploration::DecisionTree };
        parametric::Options::default()
            .with_exploration(self.options.exploration.unwrap_or(suitable))
            .with_negative_pruning(self.goal == Goal::Faces)
    }
}

fn affine_part(polynomial: &Polynomial, parameters: &[Var]) -> AffineForm {
    let slopes = parameters.iter().map(|&v| polynomial.coefficient(&Monomial::var(v)));
    AffineForm::new(polynomial.constant_term(), slopes)
}
