//! Operators on terms, so that `(x * x + y).le(4)` builds a constraint.
//!
//! An operator has no place for a `&mut Terms`, so the arena goes into a cell and each expression
//! carries a reference to it.

mod operators;

use std::cell::{Ref, RefCell, RefMut};
use std::fmt;

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Rational, Relation};
use boxwood_poly::{Polynomial, Var};

use crate::{
    BinaryFunction, DeclaredSort, DerivedFunction, Domain, Function, Sort, Term, Terms,
    UnaryFunction,
};

/// An arena that hands out [`Expr`]essions.
#[derive(Clone, Debug, Default)]
pub struct Context(RefCell<Terms>);

/// A term together with its [`Context`]. It has `+ - * /` on numbers and `& | !` on formulas.
///
/// # Panics
/// Operations panic on operands of different contexts, and on an operand of the wrong sort, such as
/// a formula in place of a number.
#[derive(Clone, Copy)]
pub struct Expr<'c> {
    context: &'c Context,
    term: Term,
}

/// What can be an operand of an [`Expr`]: another one, an integer, a rational, a Boolean, or a
/// term, variable or polynomial of its arena.
///
/// `f64` is left out, since `0.1` would not mean 1/10.
pub trait IntoExpr {
    /// The operand as an expression of `context`.
    fn into_expr(self, context: &Context) -> Expr<'_>;
}

impl Context {
    /// A context with an empty arena.
    pub fn new() -> Self {
        Self::default()
    }

    /// Declares a real variable.
    pub fn real(&self, name: &str) -> Expr<'_> {
        self.declare(name, Sort::Real)
    }

    /// Declares a variable of any sort.
    pub fn declare(&self, name: &str, sort: Sort) -> Expr<'_> {
        self.declare_in(name, sort)
    }

    /// Declares a variable that may be of a declared sort.
    pub fn declare_in(&self, name: &str, domain: impl Into<Domain>) -> Expr<'_> {
        self.build(|terms| {
            let var = terms.declare_in(name, domain.into());
            terms.variable(var)
        })
    }

    /// Declares a sort, whose members can only be compared for equality and passed to functions.
    pub fn declare_sort(&self, name: &str) -> DeclaredSort {
        self.terms_mut().declare_sort(name)
    }

    /// Declares an uninterpreted function.
    pub fn declare_function(
        &self,
        name: &str,
        parameters: &[impl Into<Domain> + Copy],
        result: impl Into<Domain>,
    ) -> Function {
        let parameters: Vec<Domain> = parameters.iter().map(|&domain| domain.into()).collect();
        self.terms_mut().declare_function(name, &parameters, result.into())
    }

    /// An uninterpreted function applied to arguments.
    ///
    /// # Panics
    /// If the arguments do not fit the function's parameters.
    pub fn apply(
        &self,
        function: Function,
        arguments: impl IntoIterator<Item: IntoExpr>,
    ) -> Expr<'_> {
        let arguments: Vec<Term> = arguments.into_iter().map(|a| a.into_expr(self).term).collect();
        self.build(|terms| {
            let parameters = terms.signature(function).parameters();
            let fits = |(domain, &term): (&Domain, &Term)| domain.includes(terms.domain_of(term));
            let all_fit =
                parameters.len() == arguments.len() && parameters.iter().zip(&arguments).all(fits);
            assert!(all_fit, "the arguments do not fit the function");
            terms.apply(function, &arguments)
        })
    }

    /// The sum of any number of terms.
    pub fn sum(&self, summands: impl IntoIterator<Item: IntoExpr>) -> Expr<'_> {
        let summands: Vec<Term> = summands.into_iter().map(|x| self.quantity(x)).collect();
        self.build(|terms| terms.add(&summands))
    }

    /// The product of any number of terms.
    pub fn product(&self, factors: impl IntoIterator<Item: IntoExpr>) -> Expr<'_> {
        let factors: Vec<Term> = factors.into_iter().map(|x| self.quantity(x)).collect();
        self.build(|terms| terms.mul(&factors))
    }

    /// The conjunction of any number of formulas.
    pub fn all(&self, formulas: impl IntoIterator<Item: IntoExpr>) -> Expr<'_> {
        let formulas: Vec<Term> = formulas.into_iter().map(|x| self.formula(x)).collect();
        self.build(|terms| terms.and(&formulas))
    }

    /// The disjunction of any number of formulas.
    pub fn any(&self, formulas: impl IntoIterator<Item: IntoExpr>) -> Expr<'_> {
        let formulas: Vec<Term> = formulas.into_iter().map(|x| self.formula(x)).collect();
        self.build(|terms| terms.or(&formulas))
    }

    /// The exact fraction `numerator / denominator`.
    ///
    /// # Panics
    /// If the denominator is zero.
    pub fn ratio(&self, numerator: i64, denominator: i64) -> Expr<'_> {
        Rational::ratio(numerator, denominator).into_expr(self)
    }

    /// The number pi.
    pub fn pi(&self) -> Expr<'_> {
        self.build(Terms::pi)
    }

    /// A term of this context's arena, as an expression.
    pub fn expr(&self, term: Term) -> Expr<'_> {
        Expr { context: self, term }
    }

    /// The arena.
    ///
    /// # Panics
    /// Building an expression while this borrow lasts panics.
    pub fn terms(&self) -> Ref<'_, Terms> {
        self.0.borrow()
    }

    /// The arena, for changing.
    ///
    /// # Panics
    /// Any other use of the context while this borrow lasts panics.
    pub fn terms_mut(&self) -> RefMut<'_, Terms> {
        self.0.borrow_mut()
    }

    /// Gives up the arena.
    pub fn into_terms(self) -> Terms {
        self.0.into_inner()
    }

    fn build(&self, make: impl FnOnce(&mut Terms) -> Term) -> Expr<'_> {
        self.expr(make(&mut self.terms_mut()))
    }

    fn var(&self, operand: Expr<'_>) -> Var {
        operand.into_expr(self).as_variable().expect("only a variable can be used here")
    }

    fn formula(&self, operand: impl IntoExpr) -> Term {
        let operand = operand.into_expr(self);
        assert!(operand.is_formula(), "a number is used as a formula");
        operand.term
    }

    fn quantity(&self, operand: impl IntoExpr) -> Term {
        let operand = operand.into_expr(self);
        assert!(!operand.is_formula(), "a formula is used as a number");
        assert!(!operand.is_element(), "a member of a declared sort is used as a number");
        operand.term
    }

    /// An operand that could stand in place of `model`.
    fn like(&self, model: Expr<'_>, operand: impl IntoExpr) -> Term {
        if model.is_element() {
            let operand = operand.into_expr(self);
            assert_eq!(operand.domain(), model.domain(), "the operands differ in sort");
            operand.term
        } else if model.is_formula() {
            self.formula(operand)
        } else {
            self.quantity(operand)
        }
    }
}

impl From<Terms> for Context {
    fn from(terms: Terms) -> Self {
        Self(RefCell::new(terms))
    }
}

macro_rules! comparisons {
    ($($name:ident $relation:ident $symbol:literal),*) => {$(
        #[doc = concat!("The formula `self ", $symbol, " other`.")]
        pub fn $name(self, other: impl IntoExpr) -> Self {
            self.compare(Relation::$relation, other)
        }
    )*};
}

macro_rules! unary_functions {
    ($($name:ident $function:ident),*) => {$(
        #[doc = concat!("Applies [`UnaryFunction::", stringify!($function), "`].")]
        pub fn $name(self) -> Self {
            let argument = self.context.quantity(self);
            self.context.build(|terms| terms.unary(UnaryFunction::$function, argument))
        }
    )*};
}

macro_rules! derived_functions {
    ($($name:ident $function:ident),*) => {$(
        #[doc = concat!("Applies [`DerivedFunction::", stringify!($function), "`].")]
        pub fn $name(self) -> Self {
            let argument = self.context.quantity(self);
            self.context.build(|terms| terms.derived(DerivedFunction::$function, argument))
        }
    )*};
}

macro_rules! binary_functions {
    ($($name:ident $function:ident),*) => {$(
        #[doc = concat!("Applies [`BinaryFunction::", stringify!($function), "`].")]
        pub fn $name(self, other: impl IntoExpr) -> Self {
            self.arithmetic(other, |terms, a, b| terms.binary(BinaryFunction::$function, a, b))
        }
    )*};
}

impl Expr<'_> {
    /// The handle in the context's arena.
    pub fn term(self) -> Term {
        self.term
    }

    /// The variable that this expression is.
    pub fn as_variable(self) -> Option<Var> {
        self.context.terms().as_variable(self.term)
    }

    comparisons!(
        lt Less "<", le LessEqual "<=", eq Equal "=", ne NotEqual "!=", ge GreaterEqual ">=",
        gt Greater ">"
    );
    unary_functions!(
        abs Abs, sqrt Sqrt, exp Exp, ln Log, sin Sin, cos Cos, tan Tan, asin Asin, acos Acos,
        atan Atan, sinh Sinh, cosh Cosh, tanh Tanh, floor Floor
    );
    derived_functions!(
        log2 Log2, log10 Log10, exp_m1 Expm1, ln_1p Log1p, cbrt Cbrt, sec Sec, csc Csc, cot Cot,
        asec Asec, acsc Acsc, acot Acot
    );
    binary_functions!(pow Pow, min Min, max Max, atan2 Atan2);

    /// The formula `lower <= self <= upper`.
    pub fn between(self, lower: impl IntoExpr, upper: impl IntoExpr) -> Self {
        self.ge(lower) & self.le(upper)
    }

    /// The formula `self => conclusion`.
    pub fn implies(self, conclusion: impl IntoExpr) -> Self {
        self.logic(conclusion, Terms::implies)
    }

    /// The formula `self <=> other`.
    pub fn iff(self, other: impl IntoExpr) -> Self {
        self.logic(other, Terms::iff)
    }

    /// `then` where this formula holds, and `otherwise` where it does not.
    pub fn ite(self, then: impl IntoExpr, otherwise: impl IntoExpr) -> Self {
        let context = self.context;
        let (condition, then) = (context.formula(self), then.into_expr(context));
        let otherwise = context.like(then, otherwise);
        context.build(|terms| terms.ite(condition, then.term, otherwise))
    }

    /// This formula for all values of `variables`.
    ///
    /// # Panics
    /// If one of `variables` is not a variable.
    pub fn forall(self, variables: &[Self]) -> Self {
        self.quantify(variables, Terms::forall)
    }

    /// This formula for some values of `variables`.
    ///
    /// # Panics
    /// If one of `variables` is not a variable.
    pub fn exists(self, variables: &[Self]) -> Self {
        self.quantify(variables, Terms::exists)
    }

    /// This expression with each variable replaced by its partner, all at once.
    ///
    /// # Panics
    /// If the first of a pair is not a variable, or the second is of another sort.
    pub fn substitute(self, pairs: impl IntoIterator<Item = (Self, impl IntoExpr)>) -> Self {
        let context = self.context;
        let pairs = pairs.into_iter().map(|(old, new)| (context.var(old), context.like(old, new)));
        let values: rustc_hash::FxHashMap<Var, Term> = pairs.collect();
        context.build(|terms| terms.substitute(self.term, |var| values.get(&var).copied()))
    }

    /// The partial derivative by a variable, or `None` as for [`Terms::gradient`].
    ///
    /// # Panics
    /// If `variable` is not a variable.
    pub fn derivative(self, variable: Self) -> Option<Self> {
        let (term, var) = (self.context.quantity(self), self.context.var(variable));
        let derivative = self.context.terms_mut().derivative(term, var)?;
        Some(self.context.expr(derivative))
    }

    /// The variables that are free in this expression, in order of declaration.
    pub fn free_variables(self) -> Vec<Self> {
        let vars = self.context.terms().free_variables(&[self.term]);
        vars.into_iter().map(|var| var.into_expr(self.context)).collect()
    }

    /// The expansion, or `None` if this is not a polynomial.
    pub fn to_polynomial(self, budget: &Budget) -> Result<Option<Polynomial>, Exhausted> {
        self.context.terms().to_polynomial(self.term, budget)
    }

    /// What this expression ranges over.
    pub fn domain(self) -> Domain {
        self.context.terms().domain_of(self.term)
    }

    fn is_element(self) -> bool {
        matches!(self.domain(), Domain::Declared(_))
    }

    fn compare(self, relation: Relation, other: impl IntoExpr) -> Self {
        let context = self.context;
        let is_equality = matches!(relation, Relation::Equal | Relation::NotEqual);
        let a = if is_equality && self.is_element() { self.term } else { context.quantity(self) };
        let b = context.like(self, other);
        context.build(|terms| terms.compare(relation, a, b))
    }

    fn quantify(self, variables: &[Self], make: fn(&mut Terms, &[Var], Term) -> Term) -> Self {
        let vars: Vec<Var> = variables.iter().map(|&v| self.context.var(v)).collect();
        let body = self.context.formula(self);
        self.context.build(|terms| make(terms, &vars, body))
    }

    fn is_formula(self) -> bool {
        self.context.terms().sort_of(self.term) == Sort::Bool
    }

    fn arithmetic(self, other: impl IntoExpr, make: fn(&mut Terms, Term, Term) -> Term) -> Self {
        let (a, b) = (self.context.quantity(self), self.context.quantity(other));
        self.context.build(|terms| make(terms, a, b))
    }

    fn logic(self, other: impl IntoExpr, make: fn(&mut Terms, Term, Term) -> Term) -> Self {
        let (a, b) = (self.context.formula(self), self.context.formula(other));
        self.context.build(|terms| make(terms, a, b))
    }
}

impl fmt::Debug for Expr<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.term.fmt(f)
    }
}

impl fmt::Display for Expr<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.context.terms().display(self.term).fmt(f)
    }
}

impl From<Expr<'_>> for Term {
    fn from(expr: Expr<'_>) -> Self {
        expr.term
    }
}

impl IntoExpr for &Expr<'_> {
    fn into_expr(self, context: &Context) -> Expr<'_> {
        (*self).into_expr(context)
    }
}

impl IntoExpr for Var {
    fn into_expr(self, context: &Context) -> Expr<'_> {
        context.build(|terms| terms.variable(self))
    }
}

impl IntoExpr for &Rational {
    fn into_expr(self, context: &Context) -> Expr<'_> {
        self.clone().into_expr(context)
    }
}

impl IntoExpr for &Polynomial {
    fn into_expr(self, context: &Context) -> Expr<'_> {
        context.build(|terms| terms.from_polynomial(self))
    }
}

impl IntoExpr for Expr<'_> {
    fn into_expr(self, context: &Context) -> Expr<'_> {
        assert!(std::ptr::eq(self.context, context), "the operand belongs to another context");
        context.expr(self.term)
    }
}

impl IntoExpr for Term {
    fn into_expr(self, context: &Context) -> Expr<'_> {
        context.expr(self)
    }
}

impl IntoExpr for Rational {
    fn into_expr(self, context: &Context) -> Expr<'_> {
        context.build(|terms| terms.number(self))
    }
}

impl IntoExpr for i64 {
    fn into_expr(self, context: &Context) -> Expr<'_> {
        Rational::from(self).into_expr(context)
    }
}

impl IntoExpr for bool {
    fn into_expr(self, context: &Context) -> Expr<'_> {
        context.build(|terms| terms.boolean(self))
    }
}
