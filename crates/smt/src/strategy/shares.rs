//! The order of the default strategy, and the share of work that each built-in step gets.
//!
//! A step that answers within its first share spares the others their set-up, so the likeliest one
//! for each kind of problem goes first or gets most.

use super::Profile;

/// With at most this many variables, coverings almost always answer, and sooner than anything else.
const FEW_VARIABLES: usize = 8;
/// With at most this many, they hardly ever need help.
const VERY_FEW_VARIABLES: usize = 3;
/// From this many terms on, projection is dear however few the variables.
const MANY_TERMS: usize = 500;
/// From this many atoms on, a problem with disjunctions has too many conjunctions to study each.
const MANY_ATOMS: usize = 300;
/// From this many variables on, no complete method is likely to finish on products.
const MANY_VARIABLES: usize = 30;
/// With an equation in this many atoms, moving one variable at a time seldom reaches a model.
const ATOMS_PER_EQUATION: usize = 8;

pub(super) struct Share {
    pub(super) name: &'static str,
    /// The counter of its work.
    pub(super) counter: &'static str,
    weights: Weights,
}

/// A step's weight on each kind of problem.
struct Weights {
    /// Some atom is not polynomial.
    terms: u32,
    /// Very few variables, and not many terms.
    tiny: u32,
    /// Few variables, and not many terms.
    small: u32,
    /// Any other conjunction, or not many atoms.
    large: u32,
    /// Many atoms, with disjunctions.
    boolean: u32,
    /// Many variables and equations, disjunctions, and mostly products of two different variables,
    /// so that values for some of them leave a linear problem.
    bilinear: Option<u32>,
    /// More than a few variables and no product, so that the simplex needs no help.
    linear: Option<u32>,
}

/// A table with a row for each step. The kinds after the semicolon are special cases of `large`
/// and `boolean`, which apply where a row does not name them.
macro_rules! shares {
    ($($name:literal { $($kind:ident: $weight:literal),* $(; $special:ident: $own:literal)? })*) => {
        &[$(Share {
            name: $name,
            counter: concat!($name, ".work"),
            weights: Weights { $($kind: $weight,)* $($special: Some($own),)? ..Weights::NONE },
        }),*]
    };
}

/// In the order of the default strategy, but see [`starts_with_coverings`].
pub(super) static SHARES: &[Share] = shares! {
    "divisibility" { terms: 25,   tiny: 200,  small: 200, large: 50,  boolean: 20 }
    "icp"          { terms: 2000, tiny: 100,  small: 100, large: 100, boolean: 40 }
    "lemmas"       { terms: 25,   tiny: 15,   small: 50,  large: 100, boolean: 100 }
    "equalities"   { terms: 10,   tiny: 5,    small: 30,  large: 30,  boolean: 10 }
    "handelman"    { terms: 25,   tiny: 50,   small: 100, large: 100, boolean: 25 }
    "search"       { terms: 25,   tiny: 5,    small: 50,  large: 200, boolean: 100 }
    "substitution" { terms: 25,   tiny: 30,   small: 50,  large: 30,  boolean: 5 }
    "coverings"    { terms: 100,  tiny: 1000, small: 600, large: 300, boolean: 10 }
    "ranges"       { terms: 0,    tiny: 1500, small: 900, large: 200, boolean: 20 }
    "mcsat"        { terms: 100,  tiny: 100,  small: 300, large: 300, boolean: 1000; linear: 60 }
    "local-search" { terms: 25,   tiny: 5,    small: 25,  large: 200, boolean: 200 }
    "domains"      { terms: 1,    tiny: 1,    small: 10,  large: 10,  boolean: 10; bilinear: 1200 }
};

impl Weights {
    const NONE: Self =
        Self { terms: 0, tiny: 0, small: 0, large: 0, boolean: 0, bilinear: None, linear: None };
}

/// Whether coverings go before all other steps. They do where they are likely to give the answer,
/// which over the integers a real solution is not.
pub(super) fn starts_with_coverings(profile: &Profile) -> bool {
    !profile.has_terms() && !profile.has_integers() && profile.variables() <= FEW_VARIABLES
}

impl Share {
    pub(super) fn weight(&self, profile: &Profile) -> u32 {
        let Weights { terms, tiny, small, large, boolean, bilinear, linear } = self.weights;
        let is_sparse = profile.monomials() < MANY_TERMS;
        let has_many_equations = ATOMS_PER_EQUATION * profile.equalities() >= profile.atoms();
        let is_bilinear = profile.is_bilinear() && !profile.is_conjunction() && has_many_equations;
        match (profile.variables(), bilinear, linear) {
            _ if profile.has_terms() => terms,
            (..=VERY_FEW_VARIABLES, ..) if is_sparse => tiny,
            (..=FEW_VARIABLES, ..) if is_sparse => small,
            (..=FEW_VARIABLES, ..) => large,
            (MANY_VARIABLES.., Some(weight), _) if is_bilinear => weight,
            (.., Some(weight)) if profile.degree() <= 1 => weight,
            _ if profile.is_conjunction() || profile.atoms() < MANY_ATOMS => large,
            _ => boolean,
        }
    }
}
