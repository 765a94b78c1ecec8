//! Shared first-order formulas over real polynomials, in negation normal form.
//!
//! No quantifier binds a variable that a quantifier around it binds, or that is free there. So a
//! substitution never captures. Two quantifiers side by side may bind the same variable.

use std::rc::Rc;

use boxwood_budget::{Budget, Exhausted};
use boxwood_cad::internal::{Cylinder, Id};
use boxwood_expr::{Term, Var};
use boxwood_num::{Rational, Sign};
use boxwood_poly::IntPolynomial;
use rustc_hash::{FxHashMap, FxHashSet};

use super::signs::Signs;

/// The methods recurse through formulas, so their depth is limited.
const MAX_DEPTH: u32 = 300;
/// Work for making or visiting one node.
pub(super) const NODE_WORK: u64 = 25;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Formula(u32);

impl Formula {
    pub(crate) const FALSE: Self = Self(0);
    pub(crate) const TRUE: Self = Self(1);

    pub(crate) fn constant(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }
}

/// In a junction and a quantifier, `all` tells `and` from `or`, and `forall` from `exists`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    /// The polynomial has one of the signs.
    Atom(Id, Signs),
    Junction {
        all: bool,
        parts: Rc<[Formula]>,
    },
    Quantifier {
        all: bool,
        vars: Rc<[Var]>,
        body: Formula,
    },
}

struct Node {
    kind: Kind,
    /// Sorted, like `bound`.
    free: Rc<[Var]>,
    bound: Rc<[Var]>,
    depth: u32,
    negation: Option<Formula>,
}

/// The home of formulas. Their variables are numbered apart from those of the caller's terms.
pub(crate) struct Formulas<'a> {
    pub(super) cylinder: Cylinder,
    pub(super) budget: &'a Budget,
    nodes: Vec<Node>,
    known: FxHashMap<Kind, Formula>,
    /// For each variable, the term that it stands for, once there is one. A Boolean variable is
    /// true where its real variable is positive.
    pub(super) meanings: Vec<Option<Term>>,
    /// The reverse of `meanings`.
    pub(super) variables: FxHashMap<Term, Var>,
    /// For each variable, the polynomial that is just that variable.
    pub(super) identities: Vec<Id>,
    /// For the polynomial of each atom, `(base, threshold)`: it has the sign of their difference.
    pub(super) thresholds: FxHashMap<Id, (Id, Rational)>,
}

impl<'a> Formulas<'a> {
    pub(crate) fn new(budget: &'a Budget) -> Self {
        let constant = |all| Node {
            kind: Kind::Junction { all, parts: Rc::new([]) },
            free: Rc::new([]),
            bound: Rc::new([]),
            depth: 0,
            negation: Some(Formula::constant(!all)),
        };
        Self {
            cylinder: Cylinder::default(),
            budget,
            nodes: vec![constant(false), constant(true)],
            known: FxHashMap::default(),
            meanings: Vec::new(),
            variables: FxHashMap::default(),
            identities: Vec::new(),
            thresholds: FxHashMap::default(),
        }
    }

    pub(super) fn fresh_variable(&mut self) -> Var {
        let var = Var::new(self.meanings.len());
        let identity = self.cylinder.intern(&IntPolynomial::var(var), self.budget);
        self.meanings.push(None);
        self.identities.push(identity);
        var
    }

    fn node(&self, formula: Formula) -> &Node {
        &self.nodes[formula.0 as usize]
    }

    pub(crate) fn kind(&self, formula: Formula) -> Kind {
        self.node(formula).kind.clone()
    }

    pub(super) fn as_atom(&self, formula: Formula) -> Option<(Id, Signs)> {
        match self.node(formula).kind {
            Kind::Atom(id, signs) => Some((id, signs)),
            _ => None,
        }
    }

    pub(super) fn polynomial(&self, id: Id) -> &IntPolynomial {
        self.cylinder.polynomial(id)
    }

    pub(super) fn degree_in(&self, id: Id, var: Var) -> u32 {
        let degrees = self.cylinder.degrees(id);
        degrees.binary_search_by_key(&var, |entry| entry.0).map_or(0, |index| degrees[index].1)
    }

    /// Smaller for simpler polynomials.
    pub(super) fn weight(&self, id: Id) -> u64 {
        let polynomial = self.polynomial(id);
        polynomial.terms().iter().map(|term| 1 + u64::from(term.0.degree())).sum()
    }

    pub(crate) fn free(&self, formula: Formula) -> &Rc<[Var]> {
        &self.node(formula).free
    }

    pub(super) fn mentions(&self, formula: Formula, var: Var) -> bool {
        self.free(formula).binary_search(&var).is_ok()
    }

    pub(super) fn binds(&self, formula: Formula, var: Var) -> bool {
        self.node(formula).bound.binary_search(&var).is_ok()
    }

    pub(crate) fn has_quantifier(&self, formula: Formula) -> bool {
        !self.node(formula).bound.is_empty()
    }

    /// The parts of a junction of this kind, or else the formula alone.
    pub(super) fn parts(&self, all: bool, formula: Formula) -> Vec<Formula> {
        match &self.node(formula).kind {
            Kind::Junction { all: kind, parts } if *kind == all => parts.to_vec(),
            _ => vec![formula],
        }
    }

    /// The formulas under `root`, itself included, each once. Quantifiers are entered on request.
    pub(super) fn reachable(&self, root: Formula, enter_quantifiers: bool) -> Vec<Formula> {
        let (mut found, mut seen, mut next) = (vec![root], FxHashSet::default(), 0);
        while let Some(&formula) = found.get(next) {
            next += 1;
            let children = match &self.node(formula).kind {
                Kind::Junction { parts, .. } => parts,
                Kind::Quantifier { body, .. } if enter_quantifiers => std::slice::from_ref(body),
                _ => &[],
            };
            found.extend(children.iter().filter(|&&child| seen.insert(child)));
        }
        self.budget.record(5 * found.len() as u64);
        found
    }

    pub(super) fn atoms(&self, root: Formula) -> Vec<(Id, Signs)> {
        self.reachable(root, true).into_iter().filter_map(|part| self.as_atom(part)).collect()
    }

    /// The number of comparisons when the formula is written out.
    pub(crate) fn length(&self, root: Formula) -> u64 {
        let mut order = self.reachable(root, true);
        order.sort_unstable();
        let mut lengths: FxHashMap<Formula, u64> = FxHashMap::default();
        for formula in order {
            let length = match &self.node(formula).kind {
                Kind::Atom(..) => 1,
                Kind::Junction { parts, .. } => {
                    parts.iter().fold(0, |sum: u64, part| sum.saturating_add(lengths[part]))
                }
                Kind::Quantifier { body, .. } => lengths[body],
            };
            lengths.insert(formula, length);
        }
        lengths[&root]
    }

    fn intern(&mut self, kind: Kind) -> Result<Formula, Exhausted> {
        self.budget.spend(NODE_WORK)?;
        if let Some(&known) = self.known.get(&kind) {
            return Ok(known);
        }
        let (mut free, mut bound, mut depth) = (Vec::new(), Vec::new(), 0);
        let children = match &kind {
            Kind::Atom(id, _) => {
                free.extend(self.cylinder.degrees(*id).iter().map(|entry| entry.0));
                &[]
            }
            Kind::Junction { parts, .. } => &parts[..],
            Kind::Quantifier { body, .. } => std::slice::from_ref(body),
        };
        for &child in children {
            let child = self.node(child);
            free.extend_from_slice(&child.free);
            bound.extend_from_slice(&child.bound);
            depth = depth.max(child.depth + 1);
        }
        self.budget.spend(2 * NODE_WORK + (free.len() + bound.len()) as u64)?;
        if depth > MAX_DEPTH {
            return Err(Exhausted::Work);
        }
        if let Kind::Quantifier { vars, .. } = &kind {
            free.retain(|var| vars.binary_search(var).is_err());
            bound.extend_from_slice(vars);
        }
        let [free, bound] = [free, bound].map(|mut vars| {
            vars.sort_unstable();
            vars.dedup();
            Rc::from(vars)
        });
        let formula = Formula(self.nodes.len() as u32);
        self.nodes.push(Node { kind: kind.clone(), free, bound, depth, negation: None });
        self.known.insert(kind, formula);
        Ok(formula)
    }

    /// The atom as it stands, on a polynomial that is not constant.
    pub(super) fn literal(&mut self, id: Id, signs: Signs) -> Result<Formula, Exhausted> {
        if signs == Signs::ALL || signs == Signs::NONE {
            return Ok(Formula::constant(signs == Signs::ALL));
        }
        if !self.thresholds.contains_key(&id) {
            let constant = self.polynomial(id).constant_term();
            let mut threshold = (id, Rational::zero());
            if constant.sign() != Sign::Zero {
                let rest = self.polynomial(id) - &IntPolynomial::constant(constant.clone());
                let value = -Rational::new(constant, rest.content());
                threshold = (self.cylinder.intern(&rest, self.budget), value);
            }
            self.thresholds.insert(id, threshold);
        }
        self.intern(Kind::Atom(id, signs))
    }

    pub(crate) fn junction(&mut self, all: bool, parts: &[Formula]) -> Result<Formula, Exhausted> {
        let absorbing = Formula::constant(!all);
        if parts.contains(&absorbing) {
            return Ok(absorbing);
        }
        let mut flat: Vec<_> = parts.iter().flat_map(|&part| self.parts(all, part)).collect();
        self.budget.spend(4 * flat.len() as u64)?;
        flat.sort_unstable();
        flat.dedup();
        let is_opposed = |&part: &Formula| {
            self.node(part).negation.is_some_and(|other| flat.binary_search(&other).is_ok())
        };
        match flat[..] {
            [] => Ok(Formula::constant(all)),
            [only] => Ok(only),
            _ if flat.iter().any(is_opposed) => Ok(absorbing),
            _ => self.intern(Kind::Junction { all, parts: flat.into() }),
        }
    }

    pub(crate) fn and(&mut self, parts: &[Formula]) -> Result<Formula, Exhausted> {
        self.junction(true, parts)
    }

    pub(crate) fn or(&mut self, parts: &[Formula]) -> Result<Formula, Exhausted> {
        self.junction(false, parts)
    }

    /// `(a and b) or (c and d)`.
    pub(super) fn either(
        &mut self,
        first: [Formula; 2],
        second: [Formula; 2],
    ) -> Result<Formula, Exhausted> {
        let cases = [self.and(&first)?, self.and(&second)?];
        self.or(&cases)
    }

    pub(super) fn quantifier(
        &mut self,
        all: bool,
        vars: &[Var],
        mut body: Formula,
    ) -> Result<Formula, Exhausted> {
        let mut vars: Vec<_> = vars.iter().copied().filter(|&v| self.mentions(body, v)).collect();
        vars.sort_unstable();
        vars.dedup();
        if vars.iter().any(|&var| self.binds(body, var)) {
            (vars, body) = self.rename_apart(&vars, body)?;
        }
        if vars.is_empty() {
            return Ok(body);
        }
        self.intern(Kind::Quantifier { all, vars: vars.into(), body })
    }

    pub(crate) fn negate(&mut self, formula: Formula) -> Result<Formula, Exhausted> {
        if let Some(known) = self.node(formula).negation {
            return Ok(known);
        }
        let negation = match self.kind(formula) {
            Kind::Atom(id, signs) => self.literal(id, !signs)?,
            Kind::Junction { all, parts } => {
                let parts: Result<Vec<_>, _> = parts.iter().map(|&p| self.negate(p)).collect();
                self.junction(!all, &parts?)?
            }
            Kind::Quantifier { all, vars, body } => {
                let body = self.negate(body)?;
                self.quantifier(!all, &vars, body)?
            }
        };
        self.nodes[formula.0 as usize].negation = Some(negation);
        self.nodes[negation.0 as usize].negation.get_or_insert(formula);
        Ok(negation)
    }

    /// `root` with `image` in place of each atom in which one of the sorted `vars` is free.
    pub(super) fn map_atoms(
        &mut self,
        root: Formula,
        vars: &[Var],
        image: &mut dyn FnMut(&mut Self, Id, Signs) -> Result<Formula, Exhausted>,
    ) -> Result<Formula, Exhausted> {
        self.map_with(root, vars, &mut FxHashMap::default(), image)
    }

    fn map_with(
        &mut self,
        formula: Formula,
        vars: &[Var],
        done: &mut FxHashMap<Formula, Formula>,
        image: &mut dyn FnMut(&mut Self, Id, Signs) -> Result<Formula, Exhausted>,
    ) -> Result<Formula, Exhausted> {
        if let Some(&known) = done.get(&formula) {
            return Ok(known);
        }
        self.budget.spend(3)?;
        if !self.free(formula).iter().any(|var| vars.binary_search(var).is_ok()) {
            return Ok(formula);
        }
        let result = match self.kind(formula) {
            Kind::Atom(id, signs) => image(self, id, signs)?,
            Kind::Junction { all, parts } => {
                self.map_parts(all, &parts, |this, part| this.map_with(part, vars, done, image))?
            }
            Kind::Quantifier { all, vars: inner, body } => {
                let still_free: Vec<_> =
                    vars.iter().copied().filter(|var| inner.binary_search(var).is_err()).collect();
                let body = self.map_atoms(body, &still_free, image)?;
                self.quantifier(all, &inner, body)?
            }
        };
        done.insert(formula, result);
        Ok(result)
    }

    /// The junction of the images of `parts`, stopping at one that decides it.
    pub(super) fn map_parts(
        &mut self,
        all: bool,
        parts: &[Formula],
        mut image: impl FnMut(&mut Self, Formula) -> Result<Formula, Exhausted>,
    ) -> Result<Formula, Exhausted> {
        let mut images = Vec::with_capacity(parts.len());
        for &part in parts {
            images.push(image(self, part)?);
            if images.last() == Some(&Formula::constant(!all)) {
                break;
            }
        }
        self.junction(all, &images)
    }

    /// `root` with `image` in place of each outermost quantified formula.
    pub(super) fn map_quantifiers(
        &mut self,
        root: Formula,
        image: &mut dyn FnMut(&mut Self, Formula) -> Result<Formula, Exhausted>,
    ) -> Result<Formula, Exhausted> {
        let mut order = self.reachable(root, false);
        order.sort_unstable();
        let mut images: FxHashMap<Formula, Formula> = FxHashMap::default();
        for formula in order {
            let result = match self.kind(formula) {
                _ if !self.has_quantifier(formula) => formula,
                Kind::Junction { all, parts } => {
                    self.map_parts(all, &parts, |_, part| Ok(images[&part]))?
                }
                _ => image(self, formula)?,
            };
            images.insert(formula, result);
        }
        Ok(images[&root])
    }

    /// Fresh variables for the sorted `vars`, and `body` over them.
    pub(super) fn rename_apart(
        &mut self,
        vars: &[Var],
        mut body: Formula,
    ) -> Result<(Vec<Var>, Formula), Exhausted> {
        let fresh: Vec<_> = vars.iter().map(|_| self.fresh_variable()).collect();
        // Under a quantifier that binds some of them again, only the others may change.
        let is_shadowed = vars.iter().any(|&var| self.binds(body, var));
        let step = if is_shadowed { 1 } else { vars.len().max(1) };
        for (old, new) in vars.chunks(step).zip(fresh.chunks(step)) {
            body = self.map_atoms(body, old, &mut |this, id, signs| {
                let image = |var| old.binary_search(&var).map_or(var, |index| new[index]);
                this.atom(&this.polynomial(id).rename(image), signs)
            })?;
        }
        Ok((fresh, body))
    }

    /// Frees the existential variables that lie under no universal one. That keeps satisfiability,
    /// and the values that the other free variables can have in a model.
    pub(crate) fn skolemize(&mut self, root: Formula) -> Result<Formula, Exhausted> {
        self.map_quantifiers(root, &mut |this, formula| match this.kind(formula) {
            Kind::Quantifier { all: false, vars, body } => {
                let (_, body) = this.rename_apart(&vars, body)?;
                this.skolemize(body)
            }
            _ => Ok(formula),
        })
    }
}
