//! From terms to columns.
//!
//! Each term becomes a polynomial in columns, with exact coefficients, so that like terms merge and
//! cancel. Powers and products of sums are not multiplied out: that would hide their signs and
//! convexity. Every rewrite is an identity wherever the original term is defined.

use std::ops::Bound;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::Workspace;
use boxwood_expr::{BinaryFunction, Node, Rational, Term, Terms, UnaryFunction, Var};
use boxwood_interval::{ExactInterval, Interval, Unary};
use boxwood_poly::{Monomial, Polynomial};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Curve, Definition, Lifted, Model, Sum};
use crate::case::Case;
use crate::geometry::narrow;
use crate::goal::Goal;

/// A factor of higher degree gets a column of its own. This bounds every recursion on monomials.
const MAX_DEGREE: u32 = 16;
/// A product of real powers may have this many, since it is taken in logarithms.
const MAX_SIGNOMIAL: u32 = 100;
/// A factor gets a column of its own, too, if it has more terms.
const MAX_TERMS: usize = 1000;
/// A term with larger coefficients is left opaque.
const MAX_BITS: u64 = 4096;

/// An exact description of a column, by which equal ones are found.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    Variable(usize),
    Sum(Polynomial),
    Product(usize, usize),
    Quotient(usize, usize),
    Curve(Curve, usize),
    Opaque(Term),
}

pub(super) struct Builder<'a> {
    goal: &'a Goal,
    pub(super) shapes: IndexSet<Shape, FxBuildHasher>,
    /// The exact exponents of real powers.
    pub(super) exponents: IndexSet<Rational, FxBuildHasher>,
    definitions: Vec<Definition>,
    bounds: Vec<Interval>,
    /// Whether each column takes whole values only.
    is_whole: Vec<bool>,
    polynomials: FxHashMap<Term, Polynomial>,
    workspace: Workspace,
}

impl Lifted {
    /// The model of a case, and a box over its columns. `None` if the case is plainly infeasible.
    pub(crate) fn new(
        goal: &Goal,
        case: &Case,
        budget: &Budget,
    ) -> Result<Option<(Self, Vec<Interval>)>, Exhausted> {
        let mut builder = Builder {
            goal,
            shapes: (0..case.bounds.len()).map(Shape::Variable).collect(),
            exponents: IndexSet::default(),
            definitions: case.bounds.iter().map(|_| Definition::Variable).collect(),
            bounds: case.bounds.clone(),
            is_whole: (0..case.bounds.len()).map(|at| goal.is_discrete(at)).collect(),
            polynomials: FxHashMap::default(),
            workspace: Workspace::new(),
        };
        let roots: Vec<Term> =
            case.rows.iter().map(|row| row.term).chain([case.objective]).collect();
        let is_transparent = |term| !matches!(goal.terms.node(term), Node::Ite(..));
        let reached = goal.terms.reachable_through(&roots, is_transparent);
        let inner = inner_sums(&goal.terms, &roots, &reached);
        for term in reached.into_iter().filter(|term| !inner.contains(term)) {
            let polynomial = builder.translate(term).filter(has_small_coefficients);
            let polynomial = polynomial.unwrap_or_else(|| builder.atom(Shape::Opaque(term)));
            budget.spend(50 + 30 * polynomial.terms().len() as u64)?;
            builder.polynomials.insert(term, polynomial);
        }
        let objective = builder.polynomials[&case.objective].clone();
        let objective = builder.expose_convexity(objective, budget)?;
        let objective = builder.argument(&objective);
        let Some(rows) = builder.rows(case, budget)? else { return Ok(None) };
        let stated_columns = builder.definitions.len();
        let row_products = builder.row_products(&rows, budget)?;
        let Builder { definitions, mut bounds, is_whole, .. } = builder;
        let feasible =
            rows.iter().all(|&(column, range)| narrow(&mut bounds[column], range).is_some());
        let model = Model { definitions, is_whole, objective, rows, stated_columns, row_products };
        Ok(feasible.then(|| (Self::assemble(model), bounds)))
    }
}

/// The sums that are only a summand of one other. They get no polynomial of their own, which for a
/// long chain of additions would take quadratic time.
fn inner_sums(terms: &Terms, roots: &[Term], reached: &[Term]) -> FxHashSet<Term> {
    let is_sum = |term: Term| matches!(terms.node(term), Node::Add(_));
    let mut uses: FxHashMap<Term, u32> = roots.iter().map(|&root| (root, 2)).collect();
    for &parent in reached {
        for &child in terms.children(parent).iter().filter(|&&child| is_sum(child)) {
            *uses.entry(child).or_default() += if is_sum(parent) { 1 } else { 2 };
        }
    }
    uses.into_iter().filter(|pair| pair.1 == 1).map(|pair| pair.0).collect()
}

fn has_small_coefficients(polynomial: &Polynomial) -> bool {
    polynomial.terms().iter().all(|(_, coefficient)| coefficient.bits() <= MAX_BITS)
}

pub(super) fn of_column(column: usize) -> Polynomial {
    Polynomial::var(Var::new(column))
}

impl Builder<'_> {
    /// Rows that differ by a constant or a sign share a column. `None` if they contradict.
    fn rows(
        &mut self,
        case: &Case,
        budget: &Budget,
    ) -> Result<Option<Vec<(usize, Interval)>>, Exhausted> {
        let mut ranges = IndexMap::<usize, ExactInterval, FxBuildHasher>::default();
        for row in &case.rows {
            let polynomial = self.polynomials[&row.term].clone();
            let polynomial = match (row.range.lower(), row.range.upper()) {
                (Bound::Unbounded, _) => self.expose_convexity(polynomial, budget)?,
                (_, Bound::Unbounded) => -self.expose_convexity(-polynomial, budget)?,
                _ => polynomial,
            };
            let linear = self.linearize(&polynomial);
            let constant = linear.constant_term();
            let mut range = &row.range - &ExactInterval::point(constant.clone());
            let mut form = linear - Polynomial::constant(constant);
            if form.leading_term().is_some_and(|term| term.1.is_negative()) {
                (form, range) = (-form, -&range);
            }
            let whole = if form.is_zero() { Interval::ZERO } else { Interval::ENTIRE };
            let known = ranges.entry(self.sum(form)).or_insert(whole.into());
            *known = known.intersect(&range);
            if known.is_empty() {
                return Ok(None);
            }
        }
        Ok(Some(ranges.into_iter().map(|(column, range)| (column, range.enclosure())).collect()))
    }

    pub(super) fn is_variable(&self, column: Var) -> bool {
        column.index() < self.goal.variables.len()
    }

    pub(super) fn variable_count(&self) -> usize {
        self.goal.variables.len()
    }

    pub(super) fn is_binary(&self, column: usize) -> bool {
        self.is_whole[column] && self.bounds[column].is_subset(Interval::new(0.0, 1.0))
    }

    pub(super) fn is_positive(&self, column: usize) -> bool {
        self.bounds[column].lo() > 0.0
    }

    pub(super) fn size(&self, column: Var) -> f64 {
        self.bounds[column.index()].mag()
    }

    pub(super) fn is_bounded(&self, column: Var) -> bool {
        self.bounds[column.index()].is_bounded()
    }

    pub(super) fn column(&mut self, shape: Shape) -> usize {
        let (column, is_new) = self.shapes.insert_full(shape);
        if is_new {
            let definition = match self.shapes[column] {
                Shape::Variable(_) => Definition::Variable,
                Shape::Sum(ref linear) => Definition::Sum(rounded(linear)),
                Shape::Product(a, b) => Definition::Product(a, b),
                Shape::Quotient(a, b) => Definition::Quotient(a, b),
                Shape::Curve(curve, a) => Definition::Curve(curve, a),
                Shape::Opaque(term) => Definition::Opaque(self.goal.compile(&[term])),
            };
            let keeps_whole = match &self.shapes[column] {
                Shape::Sum(linear) => linear.terms().iter().all(|term| term.1.is_integer()),
                Shape::Curve(curve, _) => {
                    matches!(curve, Curve::Plain(Unary::Powi(1..) | Unary::Abs))
                }
                shape => matches!(shape, Shape::Product(..)),
            };
            self.is_whole.push(keeps_whole && definition.operands().all(|j| self.is_whole[j]));
            self.bounds.push(definition.enclose(&self.bounds, &mut self.workspace));
            self.definitions.push(definition);
        }
        column
    }

    pub(super) fn atom(&mut self, shape: Shape) -> Polynomial {
        of_column(self.column(shape))
    }

    /// The column that equals a linear polynomial.
    pub(super) fn sum(&mut self, linear: Polynomial) -> usize {
        match linear.terms() {
            [(monomial, coefficient)] if coefficient.is_one() && !monomial.is_one() => {
                monomial.powers()[0].0.index()
            }
            _ => self.column(Shape::Sum(linear)),
        }
    }

    /// The column that equals a polynomial.
    fn argument(&mut self, polynomial: &Polynomial) -> usize {
        let linear = self.linearize(polynomial);
        self.sum(linear)
    }

    /// A nonzero number and a column whose product is the polynomial.
    pub(super) fn factor(&mut self, polynomial: &Polynomial) -> (Rational, usize) {
        let linear = self.linearize(polynomial);
        let scale = linear.leading_term().map_or_else(Rational::one, |term| term.1.clone());
        let column = self.sum(linear.scale(&scale.recip()));
        (scale, column)
    }

    fn apply(&mut self, curve: Curve, argument: &Polynomial) -> Polynomial {
        let argument = self.argument(argument);
        self.atom(Shape::Curve(curve, argument))
    }

    /// `None` for a term that stays opaque.
    fn translate(&mut self, term: Term) -> Option<Polynomial> {
        let terms = &self.goal.terms;
        if matches!(terms.node(term), Node::Ite(..)) {
            return None;
        }
        if let Node::Add(summands) = terms.node(term) {
            let (mut pending, mut parts) = (summands.to_vec(), Vec::new());
            while let Some(summand) = pending.pop() {
                match self.polynomials.get(&summand) {
                    Some(polynomial) => parts.push(polynomial.clone()),
                    None => pending.extend(terms.children(summand)),
                }
            }
            return Some(parts.into_iter().sum());
        }
        let operands: Vec<Polynomial> =
            terms.children(term).iter().map(|child| self.polynomials[child].clone()).collect();
        Some(match (terms.node(term), &operands[..]) {
            (Node::Number(value), _) => Polynomial::constant(value.clone()),
            (Node::Variable(variable), _) => of_column(self.goal.position(variable)),
            (Node::Neg(_), [a]) => -a,
            (Node::Mul(_), [first, rest @ ..]) => rest.iter().try_fold(first.clone(), |a, b| {
                Some(self.multiply(&a, b)).filter(has_small_coefficients)
            })?,
            (Node::Div(..), [a, b]) => {
                let reciprocal = self.raise(b, -1)?;
                self.multiply(a, &reciprocal)
            }
            (Node::Power(_, exponent), [a]) => self.raise(a, exponent.try_into().ok()?)?,
            (Node::Unary(UnaryFunction::Log, inner), _) => self.logarithm(inner),
            (Node::Unary(UnaryFunction::Exp, _), [a]) => self.exponential(a),
            (Node::Unary(function, _), [a]) => self.apply(Curve::Plain(function.into()), a),
            (Node::Binary(BinaryFunction::Pow, ..), [a, b]) => self.real_power(a, b)?,
            (Node::Binary(function @ (BinaryFunction::Min | BinaryFunction::Max), ..), [a, b]) => {
                let distance = self.apply(Curve::Plain(Unary::Abs), &(a - b));
                let offset = if function == BinaryFunction::Max { distance } else { -distance };
                (a + b + offset).scale(&Rational::ratio(1, 2))
            }
            _ => return None,
        })
    }

    pub(super) fn multiply(&mut self, a: &Polynomial, b: &Polynomial) -> Polynomial {
        let sizes = [a, b].map(|factor| factor.terms().len());
        let is_real_power = |column: Var| {
            matches!(self.shapes[column.index()], Shape::Curve(Curve::RealPower(..), _))
        };
        let is_signomial = sizes == [1, 1] && b.variables().into_iter().any(is_real_power);
        let limit = if is_signomial { MAX_SIGNOMIAL } else { MAX_DEGREE };
        let stays_small = sizes[0] * sizes[1] <= MAX_TERMS && a.degree() + b.degree() <= limit;
        if a.is_constant() || b.is_constant() || (sizes.contains(&1) && stays_small) {
            return a * b;
        }
        let ((s, a), (t, b)) = (self.factor(a), self.factor(b));
        self.shifted_square(a, b).unwrap_or_else(|| self.product(a, b)).scale(&(s * t))
    }

    /// The product of two columns that differ by a constant, as a square less a constant.
    fn shifted_square(&mut self, a: usize, b: usize) -> Option<Polynomial> {
        let [a, b] = [a, b].map(|column| match &self.shapes[column] {
            Shape::Sum(form) => form.clone(),
            _ => of_column(column),
        });
        let half = Rational::ratio(1, 2);
        let offset = (&a - &b).as_constant().filter(|offset| !offset.is_zero())? * &half;
        let middle = self.sum((a + b).scale(&half));
        Some(self.product(middle, middle) - Polynomial::constant(&offset * &offset))
    }

    /// `exp(c ln x)` is a power, whose convexity its two curves would hide.
    fn exponential(&mut self, argument: &Polynomial) -> Polynomial {
        if let [(monomial, exponent)] = argument.terms()
            && let Some(logarithm) = monomial.as_var()
            && let Shape::Curve(Curve::LN, base) = self.shapes[logarithm.index()]
            && !exponent.is_integer()
        {
            let id = self.exponents.insert_full(exponent.clone()).0;
            let curve = Curve::RealPower(Interval::from_rational(exponent), id);
            return self.atom(Shape::Curve(curve, base));
        }
        self.apply(Curve::Plain(Unary::Exp), argument)
    }

    pub(super) fn product(&mut self, a: usize, b: usize) -> Polynomial {
        let square = Shape::Curve(Curve::Plain(Unary::Powi(2)), a);
        self.atom(if a == b { square } else { Shape::Product(a.min(b), a.max(b)) })
    }

    /// A whole power. `None` if the exponent is extreme.
    fn raise(&mut self, base: &Polynomial, exponent: i32) -> Option<Polynomial> {
        let size = Some(exponent.unsigned_abs()).filter(|size| (1..=1024).contains(size))?;
        let (scale, power) = match base.terms() {
            [(monomial, scale)] if monomial.degree() * size <= MAX_DEGREE => {
                let powers = monomial.powers().iter().map(|&(column, own)| {
                    let inverse = Shape::Curve(Curve::RECIPROCAL, column.index());
                    (if exponent < 0 { Var::new(self.column(inverse)) } else { column }, own * size)
                });
                (scale.clone(), Polynomial::term(Monomial::from_powers(powers), Rational::one()))
            }
            _ => {
                let (scale, column) = self.factor(base);
                let power = Shape::Curve(Curve::Plain(Unary::Powi(exponent)), column);
                (scale, self.atom(power))
            }
        };
        let scale = Some(scale).filter(|scale| scale.bits() * u64::from(size) <= MAX_BITS)?;
        Some(power.scale(&if exponent < 0 { scale.recip() } else { scale }.pow(size)))
    }

    fn real_power(&mut self, base: &Polynomial, exponent: &Polynomial) -> Option<Polynomial> {
        match exponent.as_constant() {
            Some(whole) if whole.is_integer() => {
                self.raise(base, whole.numerator().to_i64()?.try_into().ok()?)
            }
            Some(other) => {
                let enclosure = Interval::from_rational(&other);
                let curve = Curve::RealPower(enclosure, self.exponents.insert_full(other).0);
                Some(self.apply(curve, base))
            }
            None => {
                let base =
                    Some(self.argument(base)).filter(|&base| self.bounds[base].lo() > 0.0)?;
                let logarithm = self.atom(Shape::Curve(Curve::LN, base));
                let product = self.multiply(exponent, &logarithm);
                Some(self.apply(Curve::Plain(Unary::Exp), &product))
            }
        }
    }

    /// `ln(a/b)` is `ln a - ln b` if `b` is never negative. Its parts may then cancel elsewhere.
    fn logarithm(&mut self, argument: Term) -> Polynomial {
        if let Node::Div(a, b) = self.goal.terms.node(argument) {
            let [a, b] = [a, b].map(|part| self.polynomials[&part].clone());
            let divisor = self.argument(&b);
            if self.bounds[divisor].lo() >= 0.0 {
                return self.apply(Curve::LN, &a) - self.atom(Shape::Curve(Curve::LN, divisor));
            }
        }
        let argument = self.polynomials[&argument].clone();
        let column = self.argument(&argument);
        if argument.constant_term().is_one() && (self.bounds[column] - 1.0).mag() < 1e-5 {
            // Adding 1 would round away most of so small a rest.
            return self.apply(Curve::Plain(Unary::Ln1p), &(argument - Polynomial::one()));
        }
        self.atom(Shape::Curve(Curve::LN, column))
    }
}

fn rounded(linear: &Polynomial) -> Sum {
    let terms = linear.terms().iter().filter_map(|(monomial, coefficient)| {
        Some((monomial.as_var()?.index(), Interval::from_rational(coefficient)))
    });
    Sum { terms: terms.collect(), constant: Interval::from_rational(&linear.constant_term()) }
}
