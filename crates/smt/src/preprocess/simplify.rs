//! Rounds of simplification by what is asserted outright: units, bounds and equations.

use std::ops::Bound;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Sort, Terms};
use boxwood_num::{Rational, Relation, Sign};
use boxwood_poly::{Monomial, Polynomial, Var};
use smallvec::smallvec;

use super::bounds::Bounds;
use super::units::{self, Facts};
use super::{eliminate, signs};
use crate::problem::{Atoms, Clause, FALSE, TRUE, as_threshold};
use crate::sat::{Literal, Variable};
use crate::tables::{Sharded, Table, locality};
use crate::{Meaning, Problem};

/// Each round takes time linear in the problem, and later ones rarely find much.
const MAX_ROUNDS: usize = 24;

pub(super) struct Simplifier {
    terms: Terms,
    atoms: Atoms,
    clauses: Vec<Clause>,
    facts: Facts,
    /// They follow from the assertions, and their atoms are put back among the facts in each round.
    bounds: Bounds,
    /// Eliminated variables, each in terms of those that were left at the time.
    definitions: Vec<(Var, Polynomial)>,
    is_eliminated: Vec<bool>,
    /// Atoms from this index on have not been simplified yet.
    first_new_atom: usize,
}

impl Simplifier {
    pub(super) fn new(terms: Terms, atoms: Atoms, clauses: Vec<Clause>) -> Self {
        let count = terms.variable_count();
        let (bounds, is_eliminated) = (Bounds::new(count), vec![false; count]);
        let (facts, definitions) = Default::default();
        Self { terms, atoms, clauses, facts, bounds, definitions, is_eliminated, first_new_atom: 0 }
    }

    /// Returns false if the clauses are contradictory.
    pub(super) fn run(&mut self, budget: &Budget) -> Result<bool, Exhausted> {
        for round in 0.. {
            budget.spend(20 * self.clauses.len() as u64 + 5 * self.facts.literals.len() as u64)?;
            if !units::propagate(&mut self.clauses, &mut self.facts) {
                return Ok(false);
            }
            units::drop_unused_definitions(&mut self.clauses);
            if round == MAX_ROUNDS {
                break;
            }
            let Some(touched) = self.tighten_bounds() else { return Ok(false) };
            if !self.rewrite_atoms(touched, budget)? {
                break;
            }
        }
        Ok(true)
    }

    /// The problem, with only the atoms that are left, and the eliminated variables. Each of
    /// `literals` is replaced by its value if that is known, and otherwise by its counterpart.
    pub(super) fn finish<'a>(
        mut self,
        literals: impl Iterator<Item = &'a mut Literal>,
    ) -> (Problem, Vec<(Var, Polynomial)>) {
        self.weaken_integer_literals();
        let facts = self.facts.literals.iter().filter(|&&fact| self.atoms.is_arithmetic(fact));
        let units =
            facts.chain(&[TRUE]).map(|&fact| Clause { guard: None, literals: smallvec![fact] });
        self.clauses.splice(0..0, units.collect::<Vec<_>>());
        let mut atoms = Atoms::new();
        let mut images = vec![FALSE; self.atoms.len()];
        for variable in self.live_variables() {
            images[variable.index()] = atoms.adopt(&self.atoms, variable);
        }
        images[0] = TRUE;
        let image = |literal: Literal| with_sign_of(literal, images[literal.variable().index()]);
        for clause in &mut self.clauses {
            clause.guard = clause.guard.map(image);
            clause.literals.iter_mut().for_each(|literal| *literal = image(*literal));
        }
        for literal in literals {
            *literal = match images[literal.variable().index()] {
                _ if self.facts.contains(*literal) => TRUE,
                _ if self.facts.contains(!*literal) => FALSE,
                FALSE => atoms.boolean(),
                _ => image(*literal),
            };
        }
        let boolean_count = atoms.len();
        (
            Problem { terms: self.terms, atoms, clauses: self.clauses, boolean_count },
            self.definitions,
        )
    }

    /// The methods for products treat integers as reals, so they gain from `p >= 1` for `p > 0`.
    /// The simplex rounds for itself, and would only have more atoms to decide.
    fn weaken_integer_literals(&mut self) {
        let mut literals = self.clauses.iter().flat_map(|clause| &clause.literals);
        let is_nonlinear =
            |&l: &Literal| self.atoms.comparison(l).is_some_and(|c| !c.0.is_linear());
        if (0..self.terms.variable_count()).any(|v| self.terms.sort(Var::new(v)) == Sort::Int)
            && (literals.any(is_nonlinear) || self.facts.literals.iter().any(is_nonlinear))
        {
            for literal in self.clauses.iter_mut().flat_map(|clause| &mut clause.literals) {
                *literal = signs::weakened(&mut self.atoms, &self.terms, *literal);
            }
            for clause in &mut self.clauses {
                clause.literals.sort_unstable();
                clause.literals.dedup();
            }
        }
    }

    /// The variables of the clauses and of the arithmetic facts, in order.
    fn live_variables(&self) -> Vec<Variable> {
        let mut is_live = vec![false; self.atoms.len()];
        let facts = self.facts.literals.iter().filter(|&&fact| self.atoms.is_arithmetic(fact));
        for literal in self.clauses.iter().flat_map(|clause| &clause.literals).chain(facts) {
            is_live[literal.variable().index()] = true;
        }
        (1..is_live.len()).filter(|&index| is_live[index]).map(Variable::new).collect()
    }

    /// By variable, whether its range shrank; `None` if one became empty.
    fn tighten_bounds(&mut self) -> Option<Vec<bool>> {
        let mut touched = vec![false; self.terms.variable_count()];
        for (polynomial, relation) in
            self.facts.literals.iter().filter_map(|&f| self.atoms.comparison(f))
        {
            if let Some((variable, threshold)) = as_threshold(polynomial)
                && self.bounds.restrict(variable, relation, &threshold)
            {
                touched[variable.index()] = true;
                self.bounds.range(variable).filter(|range| !range.is_empty())?;
            }
        }
        Some(touched)
    }

    fn replacements(&self, live: &[Variable]) -> Vec<(Var, Polynomial)> {
        let facts = self.facts.literals.iter().filter_map(|&fact| self.atoms.comparison(fact));
        let equations = facts.filter(|fact| fact.1 == Relation::Equal).map(|fact| fact.0);
        let polynomials = live.iter().filter_map(|v| Some(self.atoms.comparison(v.positive())?.0));
        let opaque =
            live.iter().filter_map(|variable| match self.atoms.meaning(variable.positive()) {
                Meaning::Term(term, _) => Some(term),
                _ => None,
            });
        let pinned = self.terms.free_variables(&opaque.collect::<Vec<_>>());
        eliminate::choose(&self.terms, equations, polynomials, &pinned)
    }

    /// Makes one round of replacements and simplifies the atoms that are new or have a `touched`
    /// variable. Returns whether anything changed.
    fn rewrite_atoms(
        &mut self,
        mut touched: Vec<bool>,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        // The bounds decide their own atoms too, so they are stated afresh, and kept apart.
        let stated = self.bound_literals();
        let mut changed = self.join_opposite_inequalities();
        let live = self.live_variables();
        let replacements = self.replacements(&live);
        replacements.iter().for_each(|(variable, _)| touched[variable.index()] = true);
        let mut values = Table::default();
        replacements.iter().for_each(|(variable, value)| _ = values.insert(*variable, value));
        let first_new_atom = std::mem::replace(&mut self.first_new_atom, self.atoms.len());
        let mut images = Table::default();
        for variable in live {
            let Some((polynomial, _)) = self.atoms.comparison(variable.positive()) else {
                continue;
            };
            budget.spend(2 * polynomial.terms().len() as u64)?;
            let is_touched =
                |(m, _): &(Monomial, Rational)| m.variables().any(|v| touched[v.index()]);
            if variable.index() >= first_new_atom || polynomial.terms().iter().any(is_touched) {
                let image = self.rewrite(variable.positive(), &values, budget)?;
                images.insert(variable, image);
            }
        }
        let image =
            |l: Literal| images.get(l.variable()).map_or(l, |&image| with_sign_of(l, image));
        for literal in self.clauses.iter_mut().flat_map(|clause| &mut clause.literals) {
            changed |= image(*literal) != *literal;
            *literal = image(*literal);
        }
        let old_facts = std::mem::take(&mut self.facts);
        let mut facts: Vec<Literal> = old_facts.literals.iter().map(|&fact| image(fact)).collect();
        for literal in stated {
            let (polynomial, _) = self.atoms.comparison(literal).expect("a bound is an atom");
            let is_replaced = polynomial.variables().iter().any(|&v| values.get(v).is_some());
            facts.push(if is_replaced { self.rewrite(literal, &values, budget)? } else { literal });
        }
        for fact in facts {
            let fact = signs::weakened(&mut self.atoms, &self.terms, fact);
            changed |= !old_facts.contains(fact);
            if !self.facts.add(fact) {
                self.facts.add(FALSE);
                changed = true;
            }
        }
        replacements.iter().for_each(|(variable, _)| self.is_eliminated[variable.index()] = true);
        changed |= !replacements.is_empty();
        self.definitions.extend(replacements);
        Ok(changed)
    }

    /// The literals that state the bounds of the variables that are left.
    fn bound_literals(&mut self) -> Vec<Literal> {
        let mut literals = Vec::new();
        for variable in
            (0..self.is_eliminated.len()).filter(|&v| !self.is_eliminated[v]).map(Var::new)
        {
            let Some(range) = self.bounds.range(variable) else { continue };
            let mut state = |end: &Rational, relation| {
                let difference = Polynomial::var(variable) - Polynomial::constant(end.clone());
                literals.push(self.atoms.polynomial(&difference, relation));
            };
            if let Some(point) = range.as_point() {
                state(point, Relation::Equal);
                continue;
            }
            for (end, weak) in
                [(range.lower(), Relation::GreaterEqual), (range.upper(), Relation::LessEqual)]
            {
                match end {
                    Bound::Included(end) => state(end, weak),
                    Bound::Excluded(end) => state(end, weak.flipped().negated()),
                    Bound::Unbounded => {}
                }
            }
        }
        literals
    }

    /// Replaces the facts `p <= 0` and `p >= 0` by `p = 0`, and returns whether there were any.
    fn join_opposite_inequalities(&mut self) -> bool {
        let mut first_seen = Sharded::default();
        let mut pairs = Vec::new();
        for &fact in &self.facts.literals {
            if let Some((polynomial, Relation::LessEqual | Relation::GreaterEqual)) =
                self.atoms.comparison(fact)
                && let (_, opposite) = first_seen.intern(polynomial, locality(polynomial), fact)
                && opposite != fact
            {
                pairs.push(([fact, opposite], polynomial.clone()));
            }
        }
        if pairs.is_empty() {
            return false;
        }
        let mut joined = Facts::default();
        pairs.iter().flat_map(|pair| pair.0).for_each(|fact| _ = joined.add(fact));
        let old =
            std::mem::take(&mut self.facts).literals.into_iter().filter(|&f| !joined.contains(f));
        let equations = pairs.into_iter().map(|pair| self.atoms.normal(pair.1, Relation::Equal));
        if !old.chain(equations).all(|fact| self.facts.add(fact)) {
            self.facts.add(FALSE);
        }
        true
    }

    /// A polynomial literal after the replacements, without factors of known sign, and decided by
    /// the bounds if they can.
    fn rewrite(
        &mut self,
        literal: Literal,
        values: &Table<&Polynomial>,
        budget: &Budget,
    ) -> Result<Literal, Exhausted> {
        let (polynomial, mut relation) = self.atoms.comparison(literal).expect("it is polynomial");
        budget.spend(20 + 10 * polynomial.terms().len() as u64)?;
        let mut rewritten = eliminate::replace(polynomial, values, budget)?;
        let current = rewritten.as_ref().unwrap_or(polynomial);
        let common = current.common_monomial();
        let signed =
            common.powers().iter().filter(|power| self.bounds.strict_sign(power.0).is_some());
        let factor = Monomial::from_powers(signed.copied());
        if !factor.is_one() {
            for &(variable, exponent) in factor.powers() {
                if exponent % 2 == 1 && self.bounds.strict_sign(variable) == Some(Sign::Negative) {
                    relation = relation.flipped();
                }
            }
            rewritten = Some(signs::divide(current, &factor));
        }
        let literal =
            rewritten.map_or(literal, |p| signs::atom(&mut self.atoms, &self.terms, &p, relation));
        let decided = self
            .atoms
            .comparison(literal)
            .and_then(|(p, relation)| self.bounds.decide(p, relation));
        Ok(decided.map_or(literal, |truth| if truth { TRUE } else { FALSE }))
    }
}

/// `image` of the literal's variable, negated if the literal is.
fn with_sign_of(literal: Literal, image: Literal) -> Literal {
    if literal.is_positive() { image } else { !image }
}
