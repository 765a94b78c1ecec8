//! Assertions to clauses, each of which follows by one rule of the certificate format.
//!
//! A literal stands for a claim about a formula, and is defined only in the direction in which the
//! claim is used. Terms that are not polynomial become variables, with their definitions.

mod laws;

use boxwood_budget::{Budget, Exhausted};
use boxwood_certificate::internal::{Program, Slots, congruence, definition};
use boxwood_expr::{Division, Expander, Function, Sort, Term, Terms, View};
use boxwood_num::{Rational, Relation};
use boxwood_poly::{Polynomial, Var};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Premises;
use super::instances::Instance;
use super::prover::Float;
use crate::Problem;
use crate::problem::{Atoms, Clause, FALSE, TRUE};
use crate::sat::Literal;

/// A polynomial that takes more work to expand is left to interval methods.
const EXPANSION_WORK: u64 = 20_000_000;
/// Each application, or division by zero, is tied to at most this many earlier ones.
const MAX_TIES: usize = 30;

/// Why a clause holds.
#[derive(Clone, Debug)]
pub(super) enum Source {
    Assumption(Term),
    Connective(Term),
    /// The clause's polynomial atom, if any, is this comparison multiplied out.
    Expansion(Term),
    Defined(Term, Term),
    Definition(Term),
    Congruence(Term, Term),
    Instance(Instance),
    Law(&'static str, Vec<Term>),
    /// The comparison has no variable, and interval evaluation shows it.
    Evaluation(Term),
    /// Its two literals are one in the certificate.
    Alias,
}

/// What the clauses keep of a comparison that is not linear.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    /// Its polynomial alone, as the ordinary modules need.
    Polynomial,
    /// Also the comparison as written, for a search over boxes.
    Written,
    /// Both, even if it has elementary functions: those become variables that obey their laws.
    Lawful,
}

pub(super) struct Encoding {
    /// Its [`Meaning::Term`](crate::Meaning::Term) atoms name a comparison, with `=` if it is true
    /// and `!=` if it is not. Only the prover reads them.
    pub(super) problem: Problem,
    /// One for each clause.
    pub(super) sources: Vec<Source>,
    /// For a Boolean variable's index, the formula of which its positive literal says that it is
    /// true, or that it is not.
    pub(super) formulas: FxHashMap<usize, (Term, bool)>,
    /// The terms for which the problem's extra variables stand.
    pub(super) leaves: FxHashMap<Var, Term>,
}

/// That a formula has a truth value or, if the claim is weak, that value or none.
#[derive(Clone, Copy, Debug)]
struct Want {
    formula: Term,
    value: bool,
    is_weak: bool,
}

struct Encoder<'a> {
    terms: Terms,
    premises: Premises<'a>,
    division: Division,
    style: Style,
    is_transcendental: bool,
    budget: &'a Budget,
    atoms: Atoms,
    clauses: Vec<Clause>,
    sources: Vec<Source>,
    holds: FxHashMap<Term, Literal>,
    formulas: FxHashMap<usize, (Term, bool)>,
    defined: FxHashSet<Literal>,
    pending: Vec<(Literal, Want)>,
    expander: Expander,
    leaves: IndexSet<Term, FxBuildHasher>,
    explained: FxHashSet<Term>,
    /// The terms to which laws have been applied, and that each is defined.
    subjects: Vec<(Term, Literal)>,
    /// For each function, and under `None` for division: its terms, and that each is defined.
    applications: FxHashMap<Option<Function>, Vec<(Term, Literal)>>,
}

pub(super) fn encode(
    terms: &Terms,
    premises: Premises<'_>,
    division: Division,
    style: Style,
    budget: &Budget,
) -> Result<Encoding, Exhausted> {
    let mut encoder = Encoder {
        terms: terms.clone(),
        premises,
        division,
        style,
        is_transcendental: premises.are_transcendental(terms),
        budget,
        atoms: Atoms::new(),
        clauses: Vec::new(),
        sources: Vec::new(),
        holds: FxHashMap::default(),
        formulas: FxHashMap::default(),
        defined: FxHashSet::default(),
        pending: Vec::new(),
        expander: Expander::new(),
        leaves: IndexSet::default(),
        explained: FxHashSet::default(),
        subjects: Vec::new(),
        applications: FxHashMap::default(),
    };
    encoder.run()?;
    let Encoder { mut terms, atoms, clauses, sources, formulas, leaves, .. } = encoder;
    let leaves =
        leaves.into_iter().map(|leaf| (terms.declare("!", terms.sort_of(leaf)), leaf)).collect();
    let problem = Problem { terms, boolean_count: atoms.len(), atoms, clauses };
    Ok(Encoding { problem, sources, formulas, leaves })
}

/// Whether a search over boxes takes the term as a variable, even in a comparison as written.
pub(super) fn is_slot(terms: &Terms, term: Term) -> bool {
    matches!(terms.view(term), View::Ite(..) | View::Apply(..))
}

fn is_ring_operation(terms: &Terms, term: Term) -> bool {
    matches!(
        terms.view(term),
        View::Compare(..) | View::Add(_) | View::Mul(_) | View::Neg(_) | View::Power(..)
    )
}

impl Encoder<'_> {
    fn run(&mut self) -> Result<(), Exhausted> {
        let truth = self.terms.boolean(true);
        self.holds.insert(truth, TRUE);
        self.formulas.insert(0, (truth, true));
        self.add(None, [TRUE], Source::Connective(truth));
        let Premises { holding, failing, .. } = self.premises;
        for (formulas, value) in [(holding, true), (failing, false)] {
            for &formula in formulas {
                let literal = self.want(formula, value, !value);
                self.add(None, [literal], Source::Assumption(formula));
            }
        }
        while let Some((literal, want)) = self.pending.pop() {
            self.budget.spend(100)?;
            self.define(literal, want)?;
        }
        Ok(())
    }

    /// Adds `guard => any of literals`.
    fn add(
        &mut self,
        guard: Option<Literal>,
        literals: impl IntoIterator<Item = Literal>,
        source: Source,
    ) {
        let literals = literals.into_iter().chain(guard.map(|name| !name)).collect();
        self.clauses.push(Clause { guard: guard.filter(|&name| name != TRUE), literals });
        self.sources.push(source);
    }

    /// The literal for "the formula is true".
    fn holds(&mut self, formula: Term) -> Literal {
        let negation = self.terms.not(formula);
        match (self.holds.get(&formula), self.holds.get(&negation)) {
            (Some(&literal), _) => literal,
            (_, Some(&opposite)) if !self.terms.may_be_undefined(formula) => !opposite,
            _ => {
                let literal = self.atoms.boolean();
                self.holds.insert(formula, literal);
                self.formulas.insert(literal.variable().index(), (formula, true));
                literal
            }
        }
    }

    /// The literal of a claim, which will be defined.
    fn want(&mut self, formula: Term, value: bool, is_weak: bool) -> Literal {
        let is_weak = is_weak && self.terms.may_be_undefined(formula);
        let named = if value == is_weak { self.terms.not(formula) } else { formula };
        let literal = if is_weak { !self.holds(named) } else { self.holds(named) };
        if self.defined.insert(literal) {
            self.pending.push((literal, Want { formula, value, is_weak }));
        }
        literal
    }

    fn define(&mut self, literal: Literal, want: Want) -> Result<(), Exhausted> {
        let Want { mut formula, mut value, is_weak } = want;
        if let View::Not(inner) = self.terms.view(formula) {
            (formula, value) = (inner, !value);
        }
        let operands = self.terms.children(formula).to_vec();
        let clauses: Vec<Vec<(Term, bool)>> = match (self.terms.view(formula), value) {
            (View::And(_), true) | (View::Or(_), false) => {
                operands.iter().map(|&t| vec![(t, value)]).collect()
            }
            (View::And(_), false) | (View::Or(_), true) => {
                vec![operands.iter().map(|&t| (t, value)).collect()]
            }
            (View::Iff(a, b), _) => {
                vec![vec![(a, false), (b, value)], vec![(a, true), (b, !value)]]
            }
            (View::Ite(c, a, b), _) => {
                vec![vec![(c, false), (a, value)], vec![(c, true), (b, value)]]
            }
            (View::Compare(..), _) => {
                return self.comparison(literal, Want { formula, value, is_weak });
            }
            (View::Forall(..) | View::Exists(..), _) => {
                return self.instances(literal, Want { formula, value, is_weak });
            }
            (View::Apply(..), _) if !self.terms.may_be_undefined(formula) => {
                if self.explained.insert(formula) {
                    self.tie(formula, TRUE);
                }
                return Ok(());
            }
            _ => Vec::new(),
        };
        let has_condition = matches!(self.terms.view(formula), View::Iff(..) | View::Ite(..));
        let decides = (has_condition && !is_weak && self.terms.may_be_undefined(operands[0]))
            .then(|| vec![(operands[0], true), (operands[0], false)]);
        for clause in clauses.into_iter().chain(decides) {
            let literals: Vec<_> =
                clause.into_iter().map(|(t, value)| self.want(t, value, is_weak)).collect();
            self.add(Some(literal), literals, Source::Connective(formula));
        }
        Ok(())
    }

    fn instances(&mut self, literal: Literal, want: Want) -> Result<(), Exhausted> {
        self.budget.spend(self.premises.instances.len() as u64)?;
        for instance in self.premises.instances {
            if (instance.formula, instance.value) == (want.formula, want.value) {
                let conclusion = self.want(instance.body, want.value, want.is_weak);
                self.add(Some(literal), [conclusion], Source::Instance(instance.clone()));
            }
        }
        Ok(())
    }

    fn comparison(
        &mut self,
        literal: Literal,
        Want { formula, value, is_weak }: Want,
    ) -> Result<(), Exhausted> {
        let terms = &self.terms;
        let mut leaves = terms.reachable_through(&[formula], |term| is_ring_operation(terms, term));
        leaves.retain(|&t| {
            !is_ring_operation(terms, t)
                && !matches!(terms.view(t), View::Number(_) | View::Variable(_))
        });
        let is_branch = |&term: &Term| is_slot(terms, term);
        let is_simple = |leaf: &Term| is_branch(leaf) || terms.free_variables(&[*leaf]).is_empty();
        let takes_any_leaf = !self.is_transcendental || self.style == Style::Lawful;
        let expands = !is_weak && (takes_any_leaf || leaves.iter().all(is_simple));
        if !expands {
            leaves = terms
                .reachable_through(&[formula], |term| !is_branch(&term))
                .into_iter()
                .filter(is_branch)
                .collect();
        }
        let atom = if expands { self.expand(formula, value)? } else { None };
        let is_linear = |atom| self.atoms.comparison(atom).is_none_or(|(p, _)| p.is_linear());
        if self.style != Style::Polynomial && !(atom.is_some_and(is_linear) && leaves.is_empty()) {
            let named = if value == is_weak { self.terms.not(formula) } else { formula };
            let kept =
                self.atoms.term(named, if is_weak { Relation::NotEqual } else { Relation::Equal });
            let (aliased, holds) = self.formulas[&literal.variable().index()];
            self.formulas
                .insert(kept.variable().index(), (aliased, holds == literal.is_positive()));
            self.add(Some(literal), [kept], Source::Alias);
        }
        if let Some(atom) = atom.filter(|&atom| atom != TRUE) {
            self.add(Some(literal), (atom != FALSE).then_some(atom), Source::Expansion(formula));
        }
        for leaf in leaves {
            self.explain(leaf, (!is_weak).then_some((literal, formula)))?;
        }
        Ok(())
    }

    /// The polynomial atom for a comparison with this value, unless it is too large.
    fn expand(&mut self, formula: Term, value: bool) -> Result<Option<Literal>, Exhausted> {
        let View::Compare(relation, a, b) = self.terms.view(formula) else { return Ok(None) };
        let Some((a, b)) = self.polynomial(a)?.zip(self.polynomial(b)?) else { return Ok(None) };
        Ok(Some(self.atoms.polynomial(&(a - b), if value { relation } else { relation.negated() })))
    }

    /// A term multiplied out, with a variable for each leaf, unless it is too large.
    fn polynomial(&mut self, term: Term) -> Result<Option<Polynomial>, Exhausted> {
        let first_leaf = self.terms.variable_count();
        let leaf =
            |leaf| Some(Polynomial::var(Var::new(first_leaf + self.leaves.insert_full(leaf).0)));
        let expansion = self.budget.share(EXPANSION_WORK, |budget| {
            self.expander.expand_with(&self.terms, term, leaf, budget).map(Option::<&_>::cloned)
        });
        expansion.or_else(|_| self.budget.check().map(|()| None))
    }

    /// Says what a term that counts as a variable means, given a comparison that needs it defined.
    fn explain(&mut self, leaf: Term, within: Option<(Literal, Term)>) -> Result<(), Exhausted> {
        let reflexive = self.terms.compare(Relation::Equal, leaf, leaf);
        let defined = self.holds(reflexive);
        if let Some((literal, comparison)) = within.filter(|_| defined != TRUE) {
            self.add(Some(literal), [defined], Source::Defined(comparison, leaf));
        }
        if !self.explained.insert(leaf) {
            return Ok(());
        }
        if self.style == Style::Lawful {
            self.apply_laws(leaf, defined)?;
        }
        if self.is_transcendental
            && self.terms.free_variables(&[leaf]).is_empty()
            && self.enclose(leaf)?
        {
            return Ok(());
        }
        if let Some(meaning) = definition(&mut self.terms, leaf, self.division) {
            let conclusion = self.want(meaning, true, false);
            self.add(Some(defined), [conclusion], Source::Definition(leaf));
        }
        self.tie(leaf, defined);
        Ok(())
    }

    /// Says that an application or a division agrees with the earlier ones of its kind.
    fn tie(&mut self, term: Term, defined: Literal) {
        let function = match self.terms.view(term) {
            View::Apply(function, _) => Some(function),
            View::Div(..) if self.division == Division::Unspecified => None,
            _ => return,
        };
        let all = self.applications.entry(function).or_default();
        let earlier: Vec<_> = all.iter().rev().take(MAX_TIES).copied().collect();
        all.push((term, defined));
        for (other, other_defined) in earlier {
            if let Some(agreement) = congruence(&mut self.terms, [term, other], self.division) {
                let conclusion = self.want(agreement, true, false);
                let source = Source::Congruence(term, other);
                self.add(Some(defined), [!other_defined, conclusion], source);
            }
        }
    }

    /// Bounds a constant term, and returns whether that was possible.
    fn enclose(&mut self, constant: Term) -> Result<bool, Exhausted> {
        let (zero, mut slots) = (self.terms.number(0), Slots::default());
        let program = Program::<Float>::difference(
            &self.terms,
            [constant, zero],
            self.division,
            &mut slots,
            self.budget,
        )?;
        let range = if slots.terms().is_empty() { program.range(&[], self.budget)? } else { None };
        let Some(Float(range)) = range.filter(|_| self.terms.sort_of(constant) == Sort::Real)
        else {
            return Ok(false);
        };
        let slack = 1e-13 * range.mag().max(1e-30);
        for (end, relation) in [
            (range.lo() - 2.0 * slack, Relation::GreaterEqual),
            (range.hi() + 2.0 * slack, Relation::LessEqual),
        ] {
            let Some(end) = Rational::simplest_near(end, slack) else { return Ok(false) };
            let end = self.terms.number(end);
            let bound = self.terms.compare(relation, constant, end);
            let literal = self.want(bound, true, false);
            self.add(None, [literal], Source::Evaluation(bound));
        }
        Ok(true)
    }
}
