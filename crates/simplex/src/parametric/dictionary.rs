//! A feasible basis of the program, with the primal simplex steps that both explorations take.
//!
//! Beside the program's variables the tableau has two columns that never enter the basis: the constant
//! 1, and an infinitesimal that lifts each first basic variable by a random amount. The second breaks
//! ties in the ratio test, so that degenerate programs seldom stall. The objective has one row for its
//! constant and one for each parameter, so a column of the tableau holds a whole parametric cost.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Integer, Rational, Sign};

use super::solution::Witness;
use super::{AffineForm, Program, Statistics};
use crate::tableau::{Row, Tableau};
use crate::{Bound, Conflict, Feasibility, STALL_LIMIT, Side, Simplex, Variable};

/// The lifts are drawn from `1..LIFT_RANGE`.
const LIFT_RANGE: i64 = 1 << 10;

/// A Farkas multiplier for each equation.
type Multipliers = Vec<Rational>;

/// The basic variable that first reaches zero as another grows.
pub(super) struct Blocker {
    pub(super) variable: Variable,
    is_immediate: bool,
}

pub(super) struct Dictionary {
    tableau: Tableau,
    /// The number of the program's variables, which come first in the tableau.
    variables: u32,
    /// The number of the objective's rows, which come last.
    parts: usize,
    pub(super) statistics: Statistics,
}

impl Dictionary {
    /// A first feasible basis, or the proof that there is none.
    pub(super) fn feasible(
        program: &Program,
        budget: &Budget,
    ) -> Result<Result<Self, Multipliers>, Exhausted> {
        let vertex = match find_vertex(program, budget)? {
            Ok(vertex) => vertex,
            Err(multipliers) => return Ok(Err(multipliers)),
        };
        let mut dictionary = Self {
            tableau: Tableau::default(),
            variables: program.costs.len() as u32,
            parts: program.parameter_count() + 1,
            statistics: Statistics::default(),
        };
        (0..dictionary.objective_row(dictionary.parts).0)
            .for_each(|_| dictionary.tableau.add_variable());
        let basis = dictionary.install_equations(program, &vertex, budget)?;
        let mut rng = fastrand::Rng::with_seed(0);
        for basic in basis {
            let lift = (dictionary.lift(), rng.i64(1..LIFT_RANGE).into());
            dictionary.define(basic, &[(basic, Rational::one()), lift]);
        }
        for part in 0..dictionary.parts {
            let costs = program.costs.iter().chain([&program.fixed_cost]).zip(0..);
            let terms: Vec<_> = costs.map(|(cost, j)| (Variable(j), cost.part(part))).collect();
            dictionary.define(dictionary.objective_row(part), &terms);
        }
        Ok(Ok(dictionary))
    }

    fn one(&self) -> Variable {
        Variable(self.variables)
    }

    fn lift(&self) -> Variable {
        Variable(self.variables + 1)
    }

    fn objective_row(&self, part: usize) -> Variable {
        Variable(self.variables + 2 + part as u32)
    }

    fn define(&mut self, basic: Variable, terms: &[(Variable, Rational)]) {
        let row = self.tableau.express(terms);
        self.tableau.set_row(basic, row);
    }

    /// Gaussian elimination that prefers the nonzero variables of `vertex`. Their columns are
    /// independent, so they all become basic and the basis describes the vertex.
    fn install_equations(
        &mut self,
        program: &Program,
        vertex: &[Rational],
        budget: &Budget,
    ) -> Result<Vec<Variable>, Exhausted> {
        let mut basis = Vec::new();
        for equation in &program.equations {
            let terms = equation.terms.iter().map(|(j, a)| (Variable(*j as u32), a.clone()));
            let terms: Vec<_> = terms.chain([(self.one(), -&equation.value)]).collect();
            let row = self.tableau.express(&terms);
            let candidates = row.entries.iter().map(|entry| entry.variable);
            let chosen = candidates
                .zip(0..)
                .filter(|&(v, _)| v < self.one())
                .min_by_key(|&(v, _)| (vertex[v.index()].is_zero(), self.tableau.column_length(v)));
            if let Some((variable, slot)) = chosen {
                self.tableau.eliminate(row, slot, true);
                basis.push(variable);
            }
            budget.spend(self.tableau.take_work())?;
        }
        Ok(basis)
    }

    /// The program's variables from index `first` on.
    pub(super) fn variables_from(&self, first: u32) -> impl Iterator<Item = Variable> + use<> {
        (first..self.variables).map(Variable)
    }

    /// The rate at which the objective changes with `variable`: zero if it is basic.
    pub(super) fn reduced_cost(&self, variable: Variable) -> AffineForm {
        self.read_column(variable).objective
    }

    /// The solution that the basis describes.
    pub(super) fn vertex(&self) -> Witness {
        self.read_column(self.one())
    }

    /// The direction in which the solution moves as the nonbasic `variable` grows.
    pub(super) fn ray(&self, variable: Variable) -> Witness {
        let mut ray = self.read_column(variable);
        let place = ray.values.partition_point(|&(index, _)| index < variable.index());
        ray.values.insert(place, (variable.index(), Rational::one()));
        ray
    }

    fn read_column(&self, variable: Variable) -> Witness {
        let (mut parts, mut values) = (vec![Rational::zero(); self.parts], Vec::new());
        for (basic, rate) in self.tableau.column(variable) {
            match basic.index().checked_sub(self.objective_row(0).index()) {
                Some(part) => parts[part] = rate,
                None => values.push((basic.index(), rate)),
            }
        }
        values.sort_unstable_by_key(|&(index, _)| index);
        Witness { objective: AffineForm::from_parts(self.parts, |i| parts[i].clone()), values }
    }

    /// The ratio test. Ties go to the first variable, as Bland's rule requires.
    pub(super) fn blocker(&self, entering: Variable) -> Option<Blocker> {
        let falling = self.tableau.column(entering);
        let falling = falling.filter(|(v, rate)| *v < self.one() && rate.sign() == Sign::Negative);
        let distances = falling.map(|(basic, rate)| {
            let distance = |column| -(self.tableau.coefficient(basic, column) / &rate);
            ([self.one(), self.lift()].map(distance), basic)
        });
        let (distance, variable) = distances.min()?;
        Some(Blocker { variable, is_immediate: distance.iter().all(Rational::is_zero) })
    }

    /// Exchanges a basic variable with a nonbasic one that it depends on.
    pub(super) fn pivot(
        &mut self,
        leaving: Variable,
        entering: Variable,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let row = self.tableau.express(&[(leaving, Rational::one())]);
        let slot = row.slot_of(entering).expect("the leaving variable depends on the entering one");
        self.tableau.pivot(leaving, row, slot, true);
        self.statistics.pivots += 1;
        budget.spend(self.tableau.take_work())
    }

    /// Solves the plain LP whose objective weighs the parts of the costs by `weights`.
    /// Returns the minimum, or else a variable that can lower the cost for ever.
    pub(super) fn minimize(
        &mut self,
        weights: &[Integer],
        budget: &Budget,
    ) -> Result<Result<Rational, Variable>, Exhausted> {
        self.statistics.corners += 1;
        let weighted = weights.iter().enumerate().filter(|(_, weight)| !weight.is_zero());
        let objective: Vec<_> =
            weighted.map(|(part, w)| (self.objective_row(part), w.clone().into())).collect();
        let mut stalls = 0;
        loop {
            let costs = self.tableau.express(&objective);
            budget.spend(self.tableau.take_work())?;
            let Some(entering) = self.choose_entering(&costs, stalls >= STALL_LIMIT) else {
                let constant = costs.slot_of(self.one());
                return Ok(
                    Ok(constant.map_or_else(Rational::zero, |slot| costs.coefficient(slot))),
                );
            };
            let Some(blocker) = self.blocker(entering) else { return Ok(Err(entering)) };
            stalls = if blocker.is_immediate { stalls + 1 } else { 0 };
            self.pivot(blocker.variable, entering, budget)?;
        }
    }

    fn choose_entering(&self, costs: &Row, bland: bool) -> Option<Variable> {
        let improving = costs.entries.iter().filter(|e| e.variable < self.one() && e.is_negative());
        let chosen = if bland {
            improving.min_by_key(|entry| entry.variable)
        } else {
            improving.min_by_key(|&entry| &entry.numerator)
        };
        chosen.map(|entry| entry.variable)
    }
}

/// A basic solution of the equations. The incremental solver gives one, as its nonbasic variables
/// start at their only bound, zero, and stay there.
fn find_vertex(
    program: &Program,
    budget: &Budget,
) -> Result<Result<Vec<Rational>, Multipliers>, Exhausted> {
    let mut simplex = Simplex::new();
    let mut fixed = Vec::new();
    for _ in &program.costs {
        fixed.push((simplex.add_variable(), Side::Lower, Rational::zero()));
    }
    for equation in &program.equations {
        let terms = equation.terms.iter().map(|(j, a)| (Variable(*j as u32), a.clone()));
        let row = simplex.add_row(&terms.collect::<Vec<_>>());
        fixed.extend(Side::BOTH.map(|side| (row, side, equation.value.clone())));
    }
    let asserted = (fixed.into_iter())
        .try_for_each(|(v, side, value)| simplex.assert_bound(v, side, Bound::weak(value), 0));
    let feasibility = match asserted {
        Ok(()) => simplex.check(budget)?,
        Err(conflict) => Feasibility::Infeasible(conflict),
    };
    Ok(match feasibility {
        Feasibility::Feasible => Ok(simplex.model()),
        Feasibility::Infeasible(conflict) => Err(equation_multipliers(program, &conflict)),
    })
}

fn equation_multipliers(program: &Program, conflict: &Conflict) -> Multipliers {
    let mut multipliers = vec![Rational::zero(); program.equations.len()];
    for premise in conflict.premises() {
        if let Some(equation) = premise.variable.index().checked_sub(program.costs.len()) {
            let weight = &premise.multiplier;
            multipliers[equation] =
                if premise.side == Side::Lower { weight.clone() } else { -weight };
        }
    }
    multipliers
}
