//! Turns a vector field, a template and a region into the conditions on a Lyapunov function.
//!
//! The region is a box around the equilibrium with a smaller box taken out, since the function and
//! its rate of change both vanish at the equilibrium itself. On the region the function must be at
//! least a margin and fall at least at that rate. No trajectory can then stay in the region: each
//! one enters the inner box or leaves the outer.
//!
//! The example `pendulum` is a whole program.

use std::ops::RangeInclusive;

use boxwood_expr::{Context, Expr, IntoExpr, Rational, Sort, Var};

/// A linear combination of given functions, with a fresh unknown as the coefficient of each.
#[derive(Clone, Debug)]
pub struct Template<'c> {
    function: Expr<'c>,
    coefficients: Vec<Var>,
}

impl<'c> Template<'c> {
    /// The combinations of `basis`. The coefficients are named `c1`, `c2` and so on.
    pub fn new(context: &'c Context, basis: &[Expr<'c>]) -> Self {
        let mut template = Self { function: 0.into_expr(context), coefficients: Vec::new() };
        for (index, &element) in basis.iter().enumerate() {
            let coefficient = context.real(&format!("c{}", index + 1));
            template.function += coefficient * element;
            template.coefficients.extend(coefficient.as_variable());
        }
        template
    }

    /// The polynomials in `variables` whose monomials have one of `degrees`. The monomials come by
    /// degree and then lexicographically: `x², xy, y², x³, …`.
    pub fn polynomial(
        context: &'c Context,
        variables: &[Expr<'c>],
        degrees: RangeInclusive<u32>,
    ) -> Self {
        let mut basis = Vec::new();
        // The monomials of one degree, each with the index of its last variable.
        let mut layer = vec![(1.into_expr(context), 0)];
        for degree in 0..=*degrees.end() {
            if degree > 0 {
                let extend = |(monomial, last): (Expr<'c>, usize)| {
                    (last..variables.len()).map(move |next| (monomial * variables[next], next))
                };
                layer = layer.into_iter().flat_map(extend).collect();
            }
            if degrees.contains(&degree) {
                basis.extend(layer.iter().map(|&(monomial, _)| monomial));
            }
        }
        Self::new(context, &basis)
    }

    /// The combination.
    pub fn function(&self) -> Expr<'c> {
        self.function
    }

    /// The unknowns, in the order of the basis.
    pub fn coefficients(&self) -> &[Var] {
        &self.coefficients
    }
}

/// Why no conditions could be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LyapunovError {
    /// No state was given.
    #[error("the system has no state")]
    NoState,
    /// The state with this index is not a real variable, or repeats an earlier one.
    #[error("state {0} is not a real variable of its own")]
    NotAVariable(usize),
    /// The ranges of the state with this index are empty or not nested.
    #[error(
        "the inner range of state {0} is empty or does not lie strictly within its outer range"
    )]
    NotNested(usize),
    /// The margin is zero or negative.
    #[error("the margin must be positive")]
    Margin,
    /// A state occurs under `abs`, `floor`, `min` or `max`, or in a condition, in the function.
    #[error("the function is not differentiable in the state")]
    NotDifferentiable,
}

/// A system of differential equations on a region, and a candidate function with unknowns.
#[derive(Clone, Debug)]
pub struct Lyapunov<'c> {
    context: &'c Context,
    function: Expr<'c>,
    states: Vec<State<'c>>,
    margin: Rational,
}

#[derive(Clone, Debug)]
struct State<'c> {
    variable: Expr<'c>,
    rate: Expr<'c>,
    outer: [Rational; 2],
    inner: [Rational; 2],
}

impl<'c> Lyapunov<'c> {
    /// Starts the conditions on `function`, with a margin of 1/1000.
    pub fn new(context: &'c Context, function: Expr<'c>) -> Self {
        Self { context, function, states: Vec::new(), margin: Rational::ratio(1, 1000) }
    }

    /// Adds a state `variable` whose time derivative is `rate`, with its range in the outer box and
    /// in the inner one.
    #[must_use]
    pub fn with_state(
        mut self,
        variable: Expr<'c>,
        rate: Expr<'c>,
        outer: RangeInclusive<impl Into<Rational>>,
        inner: RangeInclusive<impl Into<Rational>>,
    ) -> Self {
        self.states.push(State { variable, rate, outer: ends(outer), inner: ends(inner) });
        self
    }

    /// Sets the least value of the function, and the least rate at which it falls.
    #[must_use]
    pub fn with_margin(self, margin: Rational) -> Self {
        Self { margin, ..self }
    }

    /// The rate of change of the function along trajectories.
    ///
    /// # Errors
    /// If the states are not distinct real variables, or the function has a kink in them.
    pub fn rate(&self) -> Result<Expr<'c>, LyapunovError> {
        let variables = self.variables()?;
        let slopes = self.context.terms_mut().gradient(self.function.term(), &variables);
        let products =
            slopes.ok_or(LyapunovError::NotDifferentiable)?.into_iter().zip(&self.states);
        let products = products.map(|(slope, state)| self.context.expr(slope) * state.rate);
        products.reduce(|sum, product| sum + product).ok_or(LyapunovError::NoState)
    }

    /// The formula over the unknowns that says the function is a Lyapunov function on the region.
    ///
    /// # Errors
    /// As for [`rate`](Self::rate), or if the boxes are not nested or the margin is not positive.
    pub fn conditions(&self) -> Result<Expr<'c>, LyapunovError> {
        let is_nested = |State { outer, inner, .. }: &State| {
            outer[0] < inner[0] && inner[0] <= inner[1] && inner[1] < outer[1]
        };
        if let Some(index) = self.states.iter().position(|state| !is_nested(state)) {
            return Err(LyapunovError::NotNested(index));
        }
        if !self.margin.is_positive() {
            return Err(LyapunovError::Margin);
        }
        let goal = self.function.ge(self.margin.clone()) & self.rate()?.le(-&self.margin);
        let variables: Vec<_> = self.states.iter().map(|state| state.variable).collect();
        let slabs =
            (0..variables.len()).flat_map(|index| [0, 1].map(|side| self.slab(index, side)));
        let conditions = slabs.map(|slab| slab.implies(goal).forall(&variables));
        conditions.reduce(|all, condition| all & condition).ok_or(LyapunovError::NoState)
    }

    /// The part of the region in which state `index` is the first to lie outside its inner range,
    /// below it if `side` is 0 and above it if 1.
    fn slab(&self, index: usize, side: usize) -> Expr<'c> {
        self.states.iter().enumerate().fold(true.into_expr(self.context), |slab, (other, state)| {
            let [lower, upper] = match other.cmp(&index) {
                std::cmp::Ordering::Less => state.inner.each_ref(),
                std::cmp::Ordering::Equal if side == 0 => [&state.outer[0], &state.inner[0]],
                std::cmp::Ordering::Equal => [&state.inner[1], &state.outer[1]],
                std::cmp::Ordering::Greater => state.outer.each_ref(),
            };
            slab & state.variable.between(lower.clone(), upper.clone())
        })
    }

    fn variables(&self) -> Result<Vec<Var>, LyapunovError> {
        let mut variables = Vec::new();
        for (index, state) in self.states.iter().enumerate() {
            let is_fit = |var: &Var| {
                self.context.terms().sort(*var) == Sort::Real && !variables.contains(var)
            };
            variables.push(
                state
                    .variable
                    .as_variable()
                    .filter(is_fit)
                    .ok_or(LyapunovError::NotAVariable(index))?,
            );
        }
        Ok(variables)
    }
}

fn ends(range: RangeInclusive<impl Into<Rational>>) -> [Rational; 2] {
    <[_; 2]>::from(range.into_inner()).map(Into::into)
}
