//! A preprocessed problem that can take further formulas.
//!
//! Preprocessing keeps every model, and knows each eliminated variable as a polynomial in the
//! others. So a further formula is lowered on its own, and then written in the problem's variables.
//! Its divisions by zero are not tied to the problem's. That only admits more models, and the check
//! of a model rejects those.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Sort, Term, Terms};
use boxwood_num::Relation;
use boxwood_poly::{Polynomial, Var};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::smallvec;

use super::{Origin, import, lowering, signs};
use crate::problem::{Clause, FALSE, TRUE};
use crate::sat::{Literal, Variable};
use crate::{Meaning, Options, Problem};

/// The clauses of a further formula, and its divisions as in [`Origin`].
#[derive(Clone, Debug)]
pub(crate) struct Extension {
    pub(crate) clauses: Vec<Clause>,
    quotients: Vec<(Term, Var)>,
}

/// A problem, and what its [`Origin`] knows of the way back.
#[derive(Clone, Debug)]
pub(crate) struct Extensible {
    pub(crate) problem: Problem,
    variables: Vec<(Var, Term)>,
    booleans: IndexMap<Var, Literal, FxBuildHasher>,
    definitions: Vec<(Var, Polynomial)>,
    quotients: Vec<(Term, Var)>,
    /// The inverses of `variables` and `definitions`: positions by variable.
    variable_places: FxHashMap<Var, usize>,
    definition_places: FxHashMap<Var, usize>,
}

/// An [`Extensible`] during a check, which has borrowed its problem.
pub(crate) struct Opened<'a> {
    pub(crate) origin: Origin<'a>,
    places: [FxHashMap<Var, usize>; 2],
    /// How many clauses and quotients are the problem's own.
    own: [usize; 2],
}

impl Opened<'_> {
    /// Takes the problem back, and removes the extensions from it.
    pub(crate) fn close(self, mut problem: Problem) -> Extensible {
        let Origin { variables, booleans, definitions, mut quotients, .. } = self.origin;
        let [variable_places, definition_places] = self.places;
        problem.clauses.truncate(self.own[0]);
        quotients.truncate(self.own[1]);
        Extensible {
            problem,
            variables,
            booleans,
            definitions,
            quotients,
            variable_places,
            definition_places,
        }
    }
}

impl Extensible {
    /// `None` if preprocessing refutes the assertions.
    pub(crate) fn new(
        terms: &Terms,
        assertions: &[Term],
        options: &Options,
        budget: &Budget,
    ) -> Result<Option<Self>, Exhausted> {
        Ok(super::run(terms, assertions, options, budget)?.map(|(problem, origin)| {
            let places = [
                origin.variables.iter().map(|entry| entry.0).zip(0..).collect(),
                origin.definitions.iter().map(|entry| entry.0).zip(0..).collect(),
            ];
            let own = [problem.clauses.len(), origin.quotients.len()];
            Opened { origin, places, own }.close(problem)
        }))
    }

    /// The problem with some extensions, and the way back to `assertions`, which are all formulas.
    pub(crate) fn open<'a, 'e>(
        self,
        terms: &'a Terms,
        assertions: &'a [Term],
        extensions: impl Iterator<Item = &'e Extension>,
        options: &'a Options,
    ) -> (Problem, Opened<'a>) {
        let Self { mut problem, variables, booleans, definitions, mut quotients, .. } = self;
        let own = [problem.clauses.len(), quotients.len()];
        for extension in extensions {
            problem.clauses.extend_from_slice(&extension.clauses);
            quotients.extend_from_slice(&extension.quotients);
        }
        problem.boolean_count = problem.atoms.len();
        let origin =
            Origin { terms, assertions, options, variables, booleans, definitions, quotients };
        (problem, Opened { origin, places: [self.variable_places, self.definition_places], own })
    }

    /// `None` if the formula has an atom that is no polynomial.
    pub(crate) fn extend(
        &mut self,
        terms: &Terms,
        formula: Term,
        options: &Options,
        budget: &Budget,
    ) -> Result<Option<Extension>, Exhausted> {
        let import = import::copy(terms, &[formula], options.division, budget)?;
        let lowered = lowering::lower(import.terms, &import.roots, options, budget)?;
        let (mut images, mut clauses) = (vec![None; lowered.terms.variable_count()], Vec::new());
        for &(original, copy) in &import.variables {
            let image = self.image(terms, original);
            if let Some(variable) = lowered.terms.as_variable(copy) {
                images[variable.index()] = Some(image);
            } else if let Some(number) = lowered.terms.as_number(copy) {
                // The formula's equation for this variable is gone from its copy.
                let difference = self.value(image) - Polynomial::constant(number.clone());
                let equation = self.atom(difference, Relation::Equal, budget)?;
                clauses.push(Clause { guard: None, literals: smallvec![equation] });
            }
        }
        let images: Vec<Term> = (images.into_iter().enumerate())
            .map(|(v, image)| {
                image.unwrap_or_else(|| self.declare(lowered.terms.sort(Var::new(v))))
            })
            .collect();
        let variable = |own: &Self, v: Var| own.problem.terms.as_variable(images[v.index()]);
        let mut literals = vec![None; lowered.atoms.len()];
        literals[0] = Some(TRUE);
        for (&boolean, literal) in &lowered.booleans {
            let Some(image) = variable(self, boolean) else { return Ok(None) };
            let own = self.booleans.entry(image).or_insert_with(|| self.problem.atoms.boolean());
            literals[literal.boolean()] = Some(*own);
        }
        let mut translate = |own: &mut Self, literal: Literal| {
            let image = match literals[literal.boolean()] {
                Some(known) => known,
                None => match lowered.atoms.meaning(Variable::new(literal.boolean()).positive()) {
                    Meaning::Boolean => own.problem.atoms.boolean(),
                    Meaning::Term(..) => return Ok(None),
                    Meaning::Polynomial(constraint) => {
                        let number =
                            |v: Var| own.problem.terms.as_number(images[v.index()]).cloned();
                        let assigned = constraint.polynomial().assign(number, budget)?;
                        let renamed =
                            assigned.rename(|v| variable(own, v).expect("it is no number"));
                        own.atom(renamed, constraint.relation(), budget)?
                    }
                },
            };
            literals[literal.boolean()] = Some(image);
            Ok(Some(if literal.is_positive() { image } else { !image }))
        };
        for clause in &lowered.clauses {
            let mut image = Clause { guard: None, literals: smallvec![] };
            for &literal in &clause.literals {
                let Some(own) = translate(self, literal)? else { return Ok(None) };
                image.guard = image.guard.or((clause.guard == Some(!literal)).then_some(!own));
                image.literals.push(own);
            }
            image.literals.sort_unstable();
            image.literals.dedup();
            if image.literals.len() > 1 {
                image.literals.retain(|literal| *literal != FALSE);
            }
            if !image.literals.contains(&TRUE) && !image.literals.windows(2).any(|w| w[0] == !w[1])
            {
                clauses.push(image);
            }
        }
        let quotients = import.divisions.iter().filter_map(|(original, copy)| {
            Some((*original, variable(self, *lowered.quotients.get(copy)?)?))
        });
        Ok(Some(Extension { clauses, quotients: quotients.collect() }))
    }

    fn declare(&mut self, sort: Sort) -> Term {
        let variable = self.problem.terms.declare("!", sort);
        self.problem.terms.variable(variable)
    }

    /// The problem's variable or number for a variable of the assertions, which may be new.
    fn image(&mut self, terms: &Terms, original: Var) -> Term {
        let place = *self.variable_places.entry(original).or_insert(self.variables.len());
        if place == self.variables.len() {
            let image = self.declare(terms.sort(original));
            self.variables.push((original, image));
        }
        self.variables[place].1
    }

    fn value(&self, image: Term) -> Polynomial {
        let number = || self.problem.terms.as_number(image).cloned().unwrap_or_default();
        (self.problem.terms.as_variable(image))
            .map_or_else(|| Polynomial::constant(number()), Polynomial::var)
    }

    /// The literal for `polynomial ~ 0`, in the variables that are left. A definition mentions only
    /// variables that were eliminated later, so taking the earliest first replaces each once.
    fn atom(
        &mut self,
        mut polynomial: Polynomial,
        relation: Relation,
        budget: &Budget,
    ) -> Result<Literal, Exhausted> {
        loop {
            budget.spend(10 * polynomial.terms().len() as u64)?;
            let variables = polynomial.terms().iter().flat_map(|term| term.0.variables());
            let Some(&place) = variables.filter_map(|v| self.definition_places.get(&v)).min()
            else {
                let Problem { atoms, terms, .. } = &mut self.problem;
                return Ok(signs::atom(atoms, terms, &polynomial, relation));
            };
            let (variable, definition) = &self.definitions[place];
            polynomial = polynomial.substitute(*variable, definition, budget)?;
        }
    }
}
