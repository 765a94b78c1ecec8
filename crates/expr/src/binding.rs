//! Free variables, and substitution that respects quantifiers.
//!
//! Under a quantifier, its variables are not replaced. If one of them is also free in a term that is
//! put in, the quantifier gets a new variable instead, so that it does not capture that occurrence.

use boxwood_poly::Var;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::terms::Operands;
use crate::{Term, Terms, View};

impl Terms {
    /// The variables that occur under `roots` outside every quantifier that binds them, in order of
    /// declaration.
    pub fn free_variables(&self, roots: &[Term]) -> Vec<Var> {
        let order = self.reachable(roots);
        let mut vars: Vec<Var> = order.iter().filter_map(|&term| self.as_variable(term)).collect();
        if roots.iter().any(|&root| self.has_quantifier(root)) {
            let hidden = self.only_bound(roots, &order);
            vars.retain(|var| !hidden.contains(var));
        }
        vars.sort_unstable();
        vars
    }

    /// The variables that a quantifier among `order` binds, and that are free in no root.
    fn only_bound(&self, roots: &[Term], order: &[Term]) -> FxHashSet<Var> {
        let mut bound: FxHashSet<Var> =
            order.iter().flat_map(|&term| self.bound_by(term)).copied().collect();
        // For each term that has any, those of `bound` that are free in it.
        let mut loose = FxHashMap::<Term, Vec<Var>>::default();
        for &term in order {
            let inherited = self.children(term).iter().filter_map(|child| loose.get(child));
            let mut own: Vec<Var> = inherited.flatten().copied().collect();
            own.extend(self.as_variable(term).filter(|var| bound.contains(var)));
            own.sort_unstable();
            own.dedup();
            if !self.bound_by(term).is_empty() {
                let binder: FxHashSet<&Var> = self.bound_by(term).iter().collect();
                own.retain(|var| !binder.contains(var));
            }
            if !own.is_empty() {
                loose.insert(term, own);
            }
        }
        roots.iter().filter_map(|root| loose.get(root)).flatten().for_each(|v| _ = bound.remove(v));
        bound
    }

    fn bound_by(&self, term: Term) -> &[Var] {
        match self.view(term) {
            View::Forall(vars, _) | View::Exists(vars, _) => vars,
            _ => &[],
        }
    }

    /// Replaces, all at once, the free occurrences of the variables for which `value` gives a term.
    /// A bound variable is renamed where it would capture a variable of such a term.
    pub fn substitute(&mut self, term: Term, value: impl FnMut(Var) -> Option<Term>) -> Term {
        self.substitute_all(&[term], value)[0]
    }

    /// [`substitute`](Self::substitute) in several terms, sharing the work.
    pub fn substitute_all(
        &mut self,
        roots: &[Term],
        mut value: impl FnMut(Var) -> Option<Term>,
    ) -> Vec<Term> {
        if roots.iter().any(|&root| self.has_quantifier(root)) {
            let mut substitution = Substitution::new(self, roots, value);
            return roots.iter().map(|&root| substitution.image(self, root)).collect();
        }
        self.map_nodes(roots, |terms, term, children| match terms.as_variable(term) {
            Some(var) => value(var).unwrap_or(term),
            None => terms.rebuild(term, children),
        })
    }
}

/// A substitution into terms with quantifiers. A shared term has an image for each scope.
struct Substitution {
    values: FxHashMap<Var, Term>,
    /// The variables that are free in a value, each with its new name once a quantifier needs one.
    exposed: FxHashMap<Var, Option<Var>>,
    /// The terms that mention a variable with a value.
    affected: FxHashSet<Term>,
    /// Sorted sets of bound variables that have a value or are exposed. The first is empty.
    scopes: IndexSet<Vec<Var>, FxBuildHasher>,
    images: FxHashMap<(Term, usize), Term>,
}

impl Substitution {
    fn new(terms: &Terms, roots: &[Term], mut value: impl FnMut(Var) -> Option<Term>) -> Self {
        let (mut values, mut affected) = (FxHashMap::default(), FxHashSet::default());
        for term in terms.reachable(roots) {
            let pair = terms.as_variable(term).and_then(|var| Some((var, value(var)?)));
            if pair.is_some() || terms.children(term).iter().any(|child| affected.contains(child)) {
                values.extend(pair);
                affected.insert(term);
            }
        }
        let inserted: Vec<Term> = values.values().copied().collect();
        let exposed = terms.free_variables(&inserted).into_iter().map(|var| (var, None)).collect();
        let scopes = IndexSet::from_iter([Vec::new()]);
        Self { values, exposed, affected, scopes, images: FxHashMap::default() }
    }

    fn image(&mut self, terms: &mut Terms, root: Term) -> Term {
        let mut pending = vec![(root, 0)];
        while let Some(&(term, scope)) = pending.last() {
            if self.images.contains_key(&(term, scope)) {
                pending.pop();
            } else if scope == 0 && !self.affected.contains(&term) {
                self.images.insert((term, scope), term);
            } else {
                let inner = self.enter(scope, terms.bound_by(term));
                let keys = terms.children(term).iter().map(|&child| (child, inner));
                let waiting = pending.len();
                pending.extend(keys.clone().filter(|key| !self.images.contains_key(key)));
                if pending.len() == waiting {
                    let children: Operands = keys.map(|key| self.images[&key]).collect();
                    let image = self.combine(terms, term, scope, &children);
                    self.images.insert((term, scope), image);
                }
            }
        }
        self.images[&(root, 0)]
    }

    /// The scope under a quantifier over `vars`.
    fn enter(&mut self, scope: usize, vars: &[Var]) -> usize {
        let matters = |var: &&Var| self.values.contains_key(var) || self.exposed.contains_key(var);
        let mut inner: Vec<Var> = vars.iter().filter(matters).copied().collect();
        if inner.is_empty() {
            return scope;
        }
        inner.extend(&self.scopes[scope]);
        inner.sort_unstable();
        inner.dedup();
        self.scopes.insert_full(inner).0
    }

    fn combine(&mut self, terms: &mut Terms, term: Term, scope: usize, children: &[Term]) -> Term {
        let binder = terms.bound_by(term).to_vec();
        let vars: Vec<Var> = binder.into_iter().map(|var| self.renamed(terms, var)).collect();
        match terms.view(term) {
            View::Variable(var) if self.scopes[scope].binary_search(&var).is_ok() => {
                let var = self.renamed(terms, var);
                terms.variable(var)
            }
            View::Variable(var) => self.values.get(&var).copied().unwrap_or(term),
            View::Forall(..) => terms.forall(&vars, children[0]),
            View::Exists(..) => terms.exists(&vars, children[0]),
            _ => terms.rebuild(term, children),
        }
    }

    /// The variable that stands for a bound one.
    fn renamed(&mut self, terms: &mut Terms, var: Var) -> Var {
        let Some(slot) = self.exposed.get_mut(&var) else { return var };
        *slot.get_or_insert_with(|| {
            let name = format!("{}'", terms.name(var));
            terms.declare_in(name, terms.domain(var))
        })
    }
}
