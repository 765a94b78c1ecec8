//! Symbols that stand for something by a condition: an algebraic number, a number in an interval, an
//! element of a model, or a recursive function.
//!
//! A formula that mentions such a symbol gets its condition as a conjunct. A number that mentions one
//! is defined only where the condition holds. So a definition that nothing uses has no effect.

use boxwood_expr::{Function, Relation, Sort, Term, Terms, UnaryFunction, Var};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Symbol {
    Constant(Var),
    Function(Function),
}

/// The free variables and the functions of a term.
pub(super) fn symbols(terms: &Terms, term: Term) -> impl Iterator<Item = Symbol> + use<> {
    let constants = terms.free_variables(&[term]).into_iter().map(Symbol::Constant);
    constants.chain(terms.applied_functions(&[term]).into_iter().map(Symbol::Function))
}

struct Definition {
    symbol: Symbol,
    condition: Term,
    /// For an element of a model, its number.
    element: Option<u32>,
}

#[derive(Default)]
pub(super) struct Definitions(Vec<Definition>);

impl Definitions {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn truncate(&mut self, len: usize) {
        self.0.truncate(len);
    }

    pub(super) fn add(&mut self, symbol: Symbol, condition: Term) {
        self.0.push(Definition { symbol, condition, element: None });
    }

    /// The variables that have a condition, in order.
    pub(super) fn constants(&self) -> impl Iterator<Item = Var> {
        self.0.iter().filter_map(|definition| match definition.symbol {
            Symbol::Constant(var) => Some(var),
            Symbol::Function(_) => None,
        })
    }

    /// The condition of a variable that has one.
    pub(super) fn condition_of(&self, var: Var) -> Option<Term> {
        let is_own = |definition: &&Definition| definition.symbol == Symbol::Constant(var);
        self.0.iter().find(is_own).map(|definition| definition.condition)
    }

    /// The element with this number in a model of a declared sort. It differs from the others.
    pub(super) fn element(
        &mut self,
        terms: &mut Terms,
        domain: boxwood_expr::Domain,
        number: u32,
    ) -> Term {
        let siblings: Vec<_> = self.elements().filter(|e| terms.domain(e.0) == domain).collect();
        if let Some(&(known, _)) = siblings.iter().find(|sibling| sibling.1 == number) {
            return terms.variable(known);
        }
        let var = terms.declare_in(format!("{}!val!{number}", terms.domain_name(domain)), domain);
        let term = terms.variable(var);
        let differences = siblings.into_iter().map(|(sibling, _)| {
            let sibling = terms.variable(sibling);
            terms.compare(Relation::NotEqual, term, sibling)
        });
        let differences: Vec<Term> = differences.collect();
        let (symbol, condition) = (Symbol::Constant(var), terms.and(&differences));
        self.0.push(Definition { symbol, condition, element: Some(number) });
        term
    }

    fn elements(&self) -> impl Iterator<Item = (Var, u32)> {
        self.0.iter().filter_map(|definition| match definition.symbol {
            Symbol::Constant(var) => Some((var, definition.element?)),
            Symbol::Function(_) => None,
        })
    }

    /// A term to be evaluated in a model, where each element is its number.
    pub(super) fn numbered(&self, terms: &mut Terms, term: Term) -> Term {
        let pairs = self.elements().map(|(var, number)| (var, terms.number(i64::from(number))));
        let numbers: FxHashMap<Var, Term> = pairs.collect();
        if numbers.is_empty() { term } else { terms.substitute(term, |v| numbers.get(&v).copied()) }
    }

    /// The conjunction of the conditions that `term` depends on.
    fn condition(&self, terms: &mut Terms, term: Term) -> Term {
        let mut open: FxHashMap<Symbol, Term> =
            self.0.iter().map(|definition| (definition.symbol, definition.condition)).collect();
        let (mut conditions, mut seen) = (vec![term], FxHashSet::default());
        let mut next = 0;
        while let Some(&user) = conditions.get(next) {
            let needed = symbols(terms, user).filter_map(|symbol| open.remove(&symbol));
            conditions.extend(needed.filter(|&condition| seen.insert(condition)));
            next += 1;
        }
        terms.and(&conditions[1..])
    }

    /// A formula with its conditions.
    pub(super) fn assumed(&self, terms: &mut Terms, formula: Term) -> Term {
        if self.0.is_empty() {
            return formula;
        }
        let condition = self.condition(terms, formula);
        terms.and(&[formula, condition])
    }

    /// A number or formula that has no value where its conditions fail.
    pub(super) fn guarded(&self, terms: &mut Terms, term: Term) -> Term {
        if self.0.is_empty() {
            return term;
        }
        let (condition, minus_one) = (self.condition(terms, term), terms.number(-1));
        let mut undefined = terms.unary(UnaryFunction::Sqrt, minus_one);
        if terms.sort_of(term) == Sort::Bool {
            undefined = terms.compare(Relation::Equal, undefined, minus_one);
        }
        terms.ite(condition, term, undefined)
    }

    /// A formula that says the same as `formula` without mentioning a variable that has a condition.
    pub(super) fn closed(&self, terms: &mut Terms, formula: Term) -> Term {
        let formula = self.assumed(terms, formula);
        let mut hidden = terms.free_variables(&[formula]);
        hidden.retain(|&var| self.constants().any(|defined| defined == var));
        terms.exists(&hidden, formula)
    }
}
