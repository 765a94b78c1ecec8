//! The arena: each distinct node is stored once, after its children.
//!
//! What a node inherits from its children (its sort, whether it may be undefined) is worked out
//! when it is stored, so no query has to walk a term.

use boxwood_num::{Rational, Relation};
use boxwood_poly::Var;
use smallvec::SmallVec;

use crate::store::{Entry, Store};
use crate::{BinaryFunction, Domain, Function, Signature, Sort, Term, UnaryFunction, View};

pub(crate) type Operands = SmallVec<[Term; 4]>;

/// A node without its children.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Boolean(bool),
    Number(Rational),
    Pi,
    Variable(Var),
    Not,
    And,
    Or,
    Iff,
    Ite,
    Compare(Relation),
    Add,
    Mul,
    Neg,
    Div,
    Power(u32),
    Unary(UnaryFunction),
    Binary(BinaryFunction),
    Forall(Box<[Var]>),
    Exists(Box<[Var]>),
    Apply(Function),
}

#[derive(Clone, Copy, Debug)]
struct Traits {
    sort: Sort,
    partial: bool,
    polynomial: bool,
    quantified: bool,
    uninterpreted: bool,
}

/// An arena of shared terms and the variables that they mention.
///
/// The constructors fold constants and drop neutral operands, but never drop a subterm whose being
/// undefined could matter. They do not check the sorts of their operands, as a
/// [`Context`](crate::Context) does.
///
/// # Panics
/// A method may panic on a handle from another arena, and does once there are 2^32 terms.
#[derive(Clone, Debug, Default)]
pub struct Terms {
    nodes: Store,
    traits: Vec<Traits>,
    pub(crate) variables: Vec<(Box<str>, Domain)>,
    pub(crate) sorts: Vec<Box<str>>,
    pub(crate) functions: Vec<Signature>,
    pub(crate) bytes: usize,
}

/// The size of an arena at some moment, to [return to](Terms::truncate).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mark {
    terms: usize,
    variables: usize,
    sorts: usize,
    functions: usize,
    bytes: usize,
}

impl Terms {
    /// An empty arena.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes a new variable. The name is only a label: two variables may share one.
    pub fn declare(&mut self, name: impl AsRef<str>, sort: Sort) -> Var {
        self.declare_in(name, sort.into())
    }

    /// Like [`declare`](Self::declare), for a variable that may be of a declared sort.
    pub fn declare_in(&mut self, name: impl AsRef<str>, domain: Domain) -> Var {
        self.bytes += size_of::<(Box<str>, Domain)>() + name.as_ref().len();
        self.variables.push((name.as_ref().into(), domain));
        Var::new(self.variables.len() - 1)
    }

    /// The term that is just this variable.
    pub fn variable(&mut self, var: Var) -> Term {
        self.intern(Operator::Variable(var), &[])
    }

    /// The label of a variable.
    pub fn name(&self, var: Var) -> &str {
        &self.variables[var.index()].0
    }

    /// The sort of a variable.
    pub fn sort(&self, var: Var) -> Sort {
        self.domain(var).sort()
    }

    /// The number of variables declared, bound ones included. Their indices are those below it.
    pub fn variable_count(&self) -> usize {
        self.variables.len()
    }

    /// The number of terms stored. Their indices are those below it.
    pub fn len(&self) -> usize {
        self.traits.len()
    }

    /// Whether no term is stored.
    pub fn is_empty(&self) -> bool {
        self.traits.is_empty()
    }

    /// Roughly the memory that the terms and variables take. Only for the readers' limits, and
    /// outside the promise of stability.
    #[doc(hidden)]
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// The present size.
    pub fn mark(&self) -> Mark {
        Mark {
            terms: self.len(),
            variables: self.variable_count(),
            sorts: self.sorts.len(),
            functions: self.functions.len(),
            bytes: self.bytes,
        }
    }

    /// Forgets the terms and declarations made since `mark`. Their handles must not be used again.
    pub fn truncate(&mut self, mark: Mark) {
        self.nodes.truncate(mark.terms);
        self.traits.truncate(mark.terms);
        self.variables.truncate(mark.variables);
        self.sorts.truncate(mark.sorts);
        self.functions.truncate(mark.functions);
        self.bytes = self.bytes.min(mark.bytes);
    }

    /// The operands of a term, in order.
    #[inline]
    pub fn children(&self, term: Term) -> &[Term] {
        &self.nodes.get(term).operands
    }

    /// The value of a term that is a number.
    pub fn as_number(&self, term: Term) -> Option<&Rational> {
        if let View::Number(value) = self.view(term) { Some(value) } else { None }
    }

    /// The value of a term that is true or false.
    pub fn as_boolean(&self, term: Term) -> Option<bool> {
        if let View::Boolean(value) = self.view(term) { Some(value) } else { None }
    }

    /// The variable that a term is.
    pub fn as_variable(&self, term: Term) -> Option<Var> {
        if let View::Variable(var) = self.view(term) { Some(var) } else { None }
    }

    /// The sort of a term: `Int` if its form shows that every value is whole.
    pub fn sort_of(&self, term: Term) -> Sort {
        self.traits[term.index()].sort
    }

    /// Whether the term holds a division or a function that is not total.
    pub fn may_be_undefined(&self, term: Term) -> bool {
        self.traits[term.index()].partial
    }

    /// Whether the term is built of numbers and variables by sums, products and natural powers
    /// alone; or, for a formula, whether every number in it is.
    pub fn is_polynomial(&self, term: Term) -> bool {
        self.traits[term.index()].polynomial
    }

    /// Whether the term holds a quantifier.
    pub fn has_quantifier(&self, term: Term) -> bool {
        self.traits[term.index()].quantified
    }

    /// Whether the term holds an application or a variable of a declared sort. Such a term is not
    /// arithmetic alone, and only an engine that knows [`View::Apply`] may take it.
    pub fn has_uninterpreted(&self, term: Term) -> bool {
        self.traits[term.index()].uninterpreted
    }

    #[inline]
    pub(crate) fn entry(&self, term: Term) -> &Entry {
        self.nodes.get(term)
    }

    pub(crate) fn operator(&self, term: Term) -> &Operator {
        &self.nodes.get(term).operator
    }

    pub(crate) fn intern(&mut self, operator: Operator, operands: &[Term]) -> Term {
        let (term, is_new) = self.nodes.insert(operator, operands);
        if is_new {
            let operator = &self.nodes.get(term).operator;
            let digits = if let Operator::Number(value) = operator { value.bits() / 8 } else { 0 };
            self.bytes +=
                size_of::<(Operator, Operands)>() + size_of_val(operands) + digits as usize;
            self.traits.push(self.derive_traits(operator, operands));
        }
        term
    }

    fn derive_traits(&self, operator: &Operator, operands: &[Term]) -> Traits {
        let sort = self.derive_sort(operator, operands);
        let (partial, polynomial) = match operator {
            Operator::Div => (true, false),
            Operator::Unary(function) => (!function.is_total(), false),
            Operator::Binary(function) => (!function.is_total(), false),
            Operator::Pi | Operator::Apply(_) => (false, false),
            Operator::Ite => (false, sort == Sort::Bool),
            _ => (false, true),
        };
        let quantified = matches!(operator, Operator::Forall(_) | Operator::Exists(_));
        let uninterpreted = match operator {
            Operator::Variable(var) => matches!(self.domain(*var), Domain::Declared(_)),
            _ => matches!(operator, Operator::Apply(_)),
        };
        let mut traits = Traits { sort, partial, polynomial, quantified, uninterpreted };
        for operand in operands {
            let inherited = self.traits[operand.index()];
            traits.partial |= inherited.partial;
            traits.polynomial &= inherited.polynomial;
            traits.quantified |= inherited.quantified;
            traits.uninterpreted |= inherited.uninterpreted;
        }
        traits
    }

    fn derive_sort(&self, operator: &Operator, operands: &[Term]) -> Sort {
        let common = |operands: &[Term]| {
            let first = self.sort_of(operands[0]);
            if operands.iter().all(|&t| self.sort_of(t) == first) { first } else { Sort::Real }
        };
        match operator {
            Operator::Variable(var) => self.sort(*var),
            Operator::Apply(function) => self.signature(*function).result().sort(),
            Operator::Number(value) if value.is_integer() => Sort::Int,
            Operator::Unary(UnaryFunction::Floor) => Sort::Int,
            Operator::Ite => common(&operands[1..]),
            Operator::Add
            | Operator::Mul
            | Operator::Neg
            | Operator::Power(_)
            | Operator::Unary(UnaryFunction::Abs)
            | Operator::Binary(BinaryFunction::Min | BinaryFunction::Max) => common(operands),
            Operator::Number(_)
            | Operator::Pi
            | Operator::Div
            | Operator::Unary(_)
            | Operator::Binary(_) => Sort::Real,
            Operator::Boolean(_)
            | Operator::Not
            | Operator::And
            | Operator::Or
            | Operator::Iff
            | Operator::Compare(_)
            | Operator::Forall(_)
            | Operator::Exists(_) => Sort::Bool,
        }
    }
}
