//! The rows of a system in the forms that contract best, for the search for roots.
//!
//! A sum that most equations share, or a pair of variables that occurs together in the arguments of
//! several functions, becomes a variable of its own. It can then be narrowed and split, which often
//! leaves equations that have few variables or that can be solved one after the other. Every solution
//! extends to the new variables and satisfies the new rows. Nothing more is needed, since roots are
//! proved on the rows as they were given.

use std::collections::{BTreeMap, BTreeSet};

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::Tape;
use boxwood_expr::{Division, Node, Sort, Term, Terms};
use boxwood_num::{Rational, Relation};
use boxwood_poly::Var;
use rustc_hash::FxHashMap;

use crate::contractors::SeparatedRow;
use crate::elimination::{Combination, MAX_WORK, add, flatten, sparser_equations, sum};
use crate::{Error, System, Target};

/// A shared sum needs this many terms, in this many equations.
const MIN_SHARED: usize = 5;
/// A pair of variables must occur in this many different arguments, of at most this many terms.
const PAIRS: (usize, usize) = (3, 6);

type Rows = Vec<(Term, Target)>;

pub(crate) struct Reformulation {
    /// The rows and the definitions of the new variables, which come last in a box.
    pub(crate) system: System,
    /// Those, and combinations of the equations in which nonlinear terms cancel.
    pub(crate) extended: System,
    /// The rows of `extended`, unless none has a part in one variable that is worth separating.
    pub(crate) separated: Vec<SeparatedRow>,
}

impl Reformulation {
    /// `given` is the system of `rows`.
    pub(crate) fn new(
        terms: Terms,
        variables: &[Var],
        rows: Rows,
        given: &System,
        division: Division,
    ) -> Result<Self, Error> {
        let budget = Budget::unlimited().with_work(MAX_WORK + 100 * given.cost());
        let mut draft = Draft { terms, variables: variables.to_vec(), rows, budget, division };
        // Each step changes the rows only once nothing can stop it.
        _ = draft.name_shared_sum().and_then(|()| draft.name_shared_pairs());
        let system =
            if draft.rows.len() > given.rows().len() { draft.compile()? } else { given.clone() };
        let equations: Vec<Term> = draft.equations().map(|row| draft.rows[row].0).collect();
        let implied = sparser_equations(&mut draft.terms, &equations);
        draft.rows.extend(implied.iter().map(|&term| (term, Relation::Equal.into())));
        let extended = if implied.is_empty() { system.clone() } else { draft.compile()? };
        Ok(Self { system, extended, separated: draft.separate().unwrap_or_default() })
    }
}

struct Draft {
    terms: Terms,
    variables: Vec<Var>,
    rows: Rows,
    budget: Budget,
    division: Division,
}

impl Draft {
    fn compile(&self) -> Result<System, Error> {
        System::compile(&self.terms, &self.variables, &self.rows, self.division)
    }

    fn equations(&self) -> impl Iterator<Item = usize> {
        (0..self.rows.len()).filter(|&row| self.rows[row].1 == Relation::Equal.into())
    }

    fn flatten(&mut self, term: Term) -> Result<Combination, Exhausted> {
        let one = self.terms.number(1);
        flatten(&self.terms, term, one, &self.budget)
    }

    /// A new variable, with the row that makes it equal to `value`.
    fn name(&mut self, mut value: Combination) -> Term {
        let var = self.terms.declare("", Sort::Real);
        let variable = self.terms.variable(var);
        add(&mut value, variable, (-1).into());
        self.variables.push(var);
        self.rows.push((sum(&mut self.terms, value), Relation::Equal.into()));
        variable
    }

    /// The sum has each term with the coefficient that it has in most equations.
    fn name_shared_sum(&mut self) -> Result<(), Exhausted> {
        let (equations, one): (Vec<usize>, _) = (self.equations().collect(), self.terms.number(1));
        let flattened = equations.iter().map(|&row| self.flatten(self.rows[row].0));
        let flattened = flattened.collect::<Result<Vec<_>, _>>()?;
        let mut counts = BTreeMap::<(Term, &Rational), usize>::new();
        for (&term, coefficient) in flattened.iter().flatten().filter(|entry| *entry.0 != one) {
            *counts.entry((term, coefficient)).or_default() += 1;
        }
        counts.retain(|_, &mut count| count >= MIN_SHARED - 1 && 2 * count > equations.len());
        let shared: Combination = counts.into_keys().map(|(term, c)| (term, c.clone())).collect();
        if shared.len() < MIN_SHARED {
            return Ok(());
        }
        let variable = self.name(shared.clone());
        for (row, mut rest) in equations.into_iter().zip(flattened) {
            let before = rest.len();
            shared.iter().for_each(|(&term, coefficient)| add(&mut rest, term, -coefficient));
            if rest.len() + 1 < before {
                add(&mut rest, variable, Rational::one());
                self.rows[row].0 = sum(&mut self.terms, rest);
            }
        }
        Ok(())
    }

    fn name_shared_pairs(&mut self) -> Result<(), Exhausted> {
        let roots: Vec<Term> = self.rows.iter().map(|row| row.0).collect();
        let (mut arguments, one) = (BTreeMap::new(), self.terms.number(1));
        for term in self.terms.reachable(&roots) {
            if let Node::Unary(_, argument) | Node::Power(argument, _) = self.terms.node(term) {
                let form = self.flatten(argument)?;
                let is_linear =
                    form.keys().all(|&t| t == one || self.terms.as_variable(t).is_some());
                if is_linear && (2..=PAIRS.1).contains(&form.len()) {
                    arguments.insert(argument, form);
                }
            }
        }
        let mut pairs = BTreeMap::<(Term, Term, Rational), BTreeSet<&Combination>>::new();
        for form in arguments.values() {
            let entries = || form.iter().filter(|entry| *entry.0 != one);
            for (position, (&a, c)) in entries().enumerate() {
                for (&b, d) in entries().skip(position + 1) {
                    pairs.entry((a, b, d / c)).or_default().insert(form);
                }
            }
        }
        pairs.retain(|_, forms| forms.len() >= PAIRS.0);
        let mut named = BTreeMap::<Term, Vec<_>>::new();
        for (a, b, ratio) in pairs.into_keys() {
            let variable = self.name([(a, Rational::one()), (b, ratio.clone())].into());
            named.entry(a).or_default().push((b, ratio, variable));
        }
        let mut images = FxHashMap::default();
        for (&argument, old) in &arguments {
            let mut form = old.clone();
            for (a, c) in old {
                for (b, ratio, variable) in named.get(a).into_iter().flatten() {
                    if form.contains_key(a) && form.get(b) == Some(&(c * ratio)) {
                        form.retain(|term, _| term != a && term != b);
                        form.insert(*variable, c.clone());
                    }
                }
            }
            if form != *old {
                images.insert(argument, sum(&mut self.terms, form));
            }
        }
        if !images.is_empty() {
            // A sum inside an argument may be replaced first, so arguments are known by their forms.
            let by_form: BTreeMap<_, _> =
                images.iter().map(|(old, &new)| (&arguments[old], new)).collect();
            let rewritten = self.terms.rewrite(&roots, |terms, term| {
                let is_sum = matches!(terms.node(term), Node::Add(_));
                let form = is_sum.then(|| flatten(terms, term, one, &self.budget).ok()).flatten();
                form.and_then(|form| by_form.get(&form).copied()).unwrap_or(term)
            });
            self.rows.iter_mut().zip(rewritten).for_each(|(row, term)| row.0 = term);
        }
        Ok(())
    }

    /// Gathers in each row the terms of one variable, where that variable then occurs several times.
    fn separate(&mut self) -> Option<Vec<SeparatedRow>> {
        let roots: Vec<Term> = self.rows.iter().map(|row| row.0).collect();
        // For a term in one variable, that and its occurrences. For a constant, no variable.
        let mut uses = FxHashMap::<Term, Option<(Option<Var>, u32)>>::default();
        let join = |a: Option<(Option<Var>, u32)>, b: Option<(Option<Var>, u32)>| {
            let ((x, m), (y, n)) = a.zip(b)?;
            (x.is_none() || y.is_none() || x == y).then_some((x.or(y), m.saturating_add(n)))
        };
        for term in self.terms.reachable(&roots) {
            let own = self.terms.as_variable(term).map_or((None, 0), |var| (Some(var), 1));
            let all =
                self.terms.children(term).iter().map(|child| uses[child]).fold(Some(own), join);
            uses.insert(term, all);
        }
        let mut divided = Vec::new();
        for root in roots {
            let (mut groups, mut rest) =
                (BTreeMap::<Var, (Combination, u32)>::new(), Combination::new());
            for (term, coefficient) in self.flatten(root).ok()? {
                let group = match uses.get(&term).copied().flatten() {
                    Some((Some(var), count)) if self.terms.sort_of(term) != Sort::Bool => {
                        let group = groups.entry(var).or_default();
                        group.1 = group.1.saturating_add(count);
                        &mut group.0
                    }
                    _ => &mut rest,
                };
                group.insert(term, coefficient);
            }
            rest.extend(
                groups.extract_if(.., |_, group| group.1 < 2).flat_map(|(_, group)| group.0),
            );
            let parts: Vec<Term> =
                groups.into_values().map(|group| sum(&mut self.terms, group.0)).collect();
            divided.push((if parts.is_empty() { root } else { sum(&mut self.terms, rest) }, parts));
        }
        if divided.iter().all(|row| row.1.is_empty()) {
            return None;
        }
        let position: FxHashMap<_, _> =
            self.variables.iter().map(|var| var.index()).zip(0..).collect();
        let compile = |term: Term| {
            Some(
                Tape::compile(&self.terms, &[term], self.division)
                    .ok()?
                    .with_slots(|slot| position[&slot]),
            )
        };
        let row = |(index, (rest, parts)): (usize, (Term, Vec<Term>))| {
            let parts =
                parts.into_iter().map(|part| compile(part).filter(|tape| tape.slots().len() == 1));
            Some(SeparatedRow::new(
                index,
                self.rows[index].1.hull(),
                parts.collect::<Option<_>>()?,
                compile(rest)?,
            ))
        };
        divided.into_iter().enumerate().map(row).collect()
    }
}
