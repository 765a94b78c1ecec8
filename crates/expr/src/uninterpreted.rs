//! Sorts and functions that have a name and no fixed meaning.
//!
//! A term of a declared sort counts as a `Real` that is only ever tested for equality: without
//! quantifiers, a model can always number the elements that it uses. Under a quantifier that
//! reading is wrong, since the sort may be finite. So such terms are marked, as applications are,
//! and an engine for arithmetic refuses whatever [`Terms::has_uninterpreted`] holds for.

use boxwood_poly::Var;

use crate::terms::Operator;
use crate::{Sort, Term, Terms, View};

/// A nonempty set about which nothing else is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DeclaredSort(u32);

/// An uninterpreted function: all that is known is that equal arguments give equal results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Function(u32);

/// A [`Sort`] or a [`DeclaredSort`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Domain {
    /// The Booleans, the reals or the integers.
    Builtin(Sort),
    /// A declared sort.
    Declared(DeclaredSort),
}

impl Domain {
    /// The sort whose values stand for the members.
    pub fn sort(self) -> Sort {
        match self {
            Self::Builtin(sort) => sort,
            Self::Declared(_) => Sort::Real,
        }
    }

    /// Whether every member of `other` is a member of this one.
    pub fn includes(self, other: Self) -> bool {
        self == other || (self, other) == (Sort::Real.into(), Sort::Int.into())
    }
}

impl From<Sort> for Domain {
    fn from(sort: Sort) -> Self {
        Self::Builtin(sort)
    }
}

impl From<DeclaredSort> for Domain {
    fn from(sort: DeclaredSort) -> Self {
        Self::Declared(sort)
    }
}

/// The name of a [`Function`], and what it takes and gives.
#[derive(Clone, Debug)]
pub struct Signature {
    name: Box<str>,
    parameters: Box<[Domain]>,
    result: Domain,
}

impl Signature {
    /// The label of the function. Two functions may share one.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What each argument ranges over.
    pub fn parameters(&self) -> &[Domain] {
        &self.parameters
    }

    /// What the result ranges over.
    pub fn result(&self) -> Domain {
        self.result
    }
}

impl Terms {
    /// Makes a new sort.
    pub fn declare_sort(&mut self, name: impl AsRef<str>) -> DeclaredSort {
        self.bytes += size_of::<Box<str>>() + name.as_ref().len();
        self.sorts.push(name.as_ref().into());
        DeclaredSort(self.sorts.len() as u32 - 1)
    }

    /// Makes a new function.
    pub fn declare_function(
        &mut self,
        name: impl AsRef<str>,
        parameters: &[Domain],
        result: Domain,
    ) -> Function {
        let name = name.as_ref();
        self.bytes += size_of::<Signature>() + name.len() + size_of_val(parameters);
        self.functions.push(Signature { name: name.into(), parameters: parameters.into(), result });
        Function(self.functions.len() as u32 - 1)
    }

    /// A function applied to one argument for each of its parameters.
    pub fn apply(&mut self, function: Function, arguments: &[Term]) -> Term {
        self.intern(Operator::Apply(function), arguments)
    }

    /// The declaration of a function.
    pub fn signature(&self, function: Function) -> &Signature {
        &self.functions[function.0 as usize]
    }

    /// The name of a domain: `Bool`, `Real`, `Int` or the label of a declared sort.
    pub fn domain_name(&self, domain: Domain) -> &str {
        match domain {
            Domain::Builtin(sort) => sort.name(),
            Domain::Declared(sort) => &self.sorts[sort.0 as usize],
        }
    }

    /// What a variable ranges over.
    pub fn domain(&self, var: Var) -> Domain {
        self.variables[var.index()].1
    }

    /// Like [`sort_of`](Self::sort_of), but it tells declared sorts from the reals.
    pub fn domain_of(&self, mut term: Term) -> Domain {
        let builtin = self.sort_of(term).into();
        loop {
            let domain = match self.view(term) {
                View::Variable(var) => self.domain(var),
                View::Apply(function, _) => self.signature(function).result,
                View::Ite(_, then, _) if self.has_uninterpreted(then) => {
                    term = then;
                    continue;
                }
                _ => builtin,
            };
            return if matches!(domain, Domain::Declared(_)) { domain } else { builtin };
        }
    }

    /// The functions that are applied under `roots`, in order of declaration.
    pub fn applied_functions(&self, roots: &[Term]) -> Vec<Function> {
        let found = self.reachable_through(roots, |term| self.has_uninterpreted(term));
        let function = |term| if let View::Apply(f, _) = self.view(term) { Some(f) } else { None };
        let mut functions: Vec<Function> = found.into_iter().filter_map(function).collect();
        functions.sort_unstable();
        functions.dedup();
        functions
    }
}
