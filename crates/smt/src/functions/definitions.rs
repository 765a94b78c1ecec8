//! Axioms that define a function, such as `forall x. f(x) = x * x`.
//!
//! Such an axiom holds exactly when the function is its right-hand side. So the function is replaced
//! by that everywhere, the axiom is dropped, and a model gets the definition.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Function, Relation, Term, Terms, Var, View};
use rustc_hash::FxHashSet;

use super::defined::Definedness;
use crate::model::functions::expand;

/// The parameters and the body belong to the axiom, and so to the caller's arena.
pub(super) struct Definition {
    pub(super) function: Function,
    pub(super) parameters: Vec<Var>,
    pub(super) body: Term,
}

/// The other conjuncts with the defined functions expanded, and the definitions. Each of those
/// mentions only earlier ones.
pub(super) fn eliminate(
    terms: &mut Terms,
    formulas: &[Term],
    definedness: &mut Definedness,
    budget: &Budget,
) -> Result<(Vec<Term>, Vec<Definition>), Exhausted> {
    let (mut rest, mut definitions, mut used) = (Vec::new(), Vec::new(), FxHashSet::default());
    for conjunct in terms.conjuncts(formulas) {
        let found = readings(terms, conjunct).into_iter().find(|definition| {
            !used.contains(&definition.function)
                && !terms.applied_functions(&[definition.body]).contains(&definition.function)
                && definedness.is_total(terms, definition.body)
        });
        match found {
            Some(definition) => {
                used.insert(definition.function);
                used.extend(terms.applied_functions(&[definition.body]));
                definitions.push(definition);
            }
            None => rest.push(conjunct),
        }
    }
    for Definition { function, parameters, body } in definitions.iter().rev() {
        rest = expand(terms, &rest, *function, (parameters, *body), budget)?;
    }
    Ok((rest, definitions))
}

/// A reader may spell other unspecified functions with x/0, as that of SMT-LIB does `div` and `mod`.
/// A model that printed such a body would not mean what its tables of divisions say.
fn divides_by_zero(terms: &Terms, body: Term) -> bool {
    terms.reachable(&[body]).into_iter().any(|term| match terms.view(term) {
        View::Div(_, divisor) => terms.as_number(divisor).is_some_and(|value| value.is_zero()),
        _ => false,
    })
}

/// The ways to read a formula as an equation between a function of all its variables and a term.
fn readings(terms: &Terms, formula: Term) -> Vec<Definition> {
    let View::Forall(vars, equation) = terms.view(formula) else { return Vec::new() };
    let (View::Compare(Relation::Equal, a, b) | View::Iff(a, b)) = terms.view(equation) else {
        return Vec::new();
    };
    let read = |(head, body): (Term, Term)| {
        let View::Apply(function, arguments) = terms.view(head) else { return None };
        let parameters: Vec<Var> =
            arguments.iter().map(|&a| terms.as_variable(a)).collect::<Option<_>>()?;
        let signature = terms.signature(function);
        let domains = parameters.iter().map(|&parameter| terms.domain(parameter));
        let distinct: FxHashSet<&Var> = parameters.iter().collect();
        let is_definition = distinct.len() == parameters.len()
            && distinct == vars.iter().collect()
            && domains.eq(signature.parameters().iter().copied())
            && signature.result().includes(terms.domain_of(body))
            && !terms.has_quantifier(body)
            && !divides_by_zero(terms, body);
        is_definition.then_some(Definition { function, parameters, body })
    };
    [(a, b), (b, a)].into_iter().filter_map(read).collect()
}
