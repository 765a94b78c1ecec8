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
    /// In place of the last two, where there are many variables and each product is of two different
    /// ones, so that values for some of them leave a linear problem.
    bilinear: Option<u32>,
}

macro_rules! shares {
    ($($name:literal { $($kind:ident: $weight:expr),* })*) => {
        &[$(Share {
            name: $name,
            counter: concat!($name, ".work"),
            weights: Weights { $($kind: $weight),* },
        }),*]
    };
}

/// In the order of the default strategy, but see [`starts_with_coverings`].
pub(super) static SHARES: &[Share] = shares! {
    "divisibility" { terms: 25,   tiny: 200,  small: 200, large: 50,  boolean: 20,   bilinear: None }
    "icp"          { terms: 2000, tiny: 100,  small: 100, large: 100, boolean: 40,   bilinear: None }
    "lemmas"       { terms: 25,   tiny: 15,   small: 50,  large: 100, boolean: 100,  bilinear: None }
    "equalities"   { terms: 10,   tiny: 5,    small: 30,  large: 30,  boolean: 10,   bilinear: None }
    "handelman"    { terms: 25,   tiny: 50,   small: 100, large: 100, boolean: 25,   bilinear: None }
    "search"       { terms: 25,   tiny: 5,    small: 50,  large: 200, boolean: 100,  bilinear: None }
    "substitution" { terms: 25,   tiny: 30,   small: 50,  large: 30,  boolean: 5,    bilinear: None }
    "coverings"    { terms: 100,  tiny: 1000, small: 600, large: 300, boolean: 10,   bilinear: None }
    "ranges"       { terms: 0,    tiny: 1500, small: 900, large: 200, boolean: 20,   bilinear: None }
    "mcsat"        { terms: 100,  tiny: 100,  small: 300, large: 300, boolean: 1000, bilinear: None }
    "local-search" { terms: 25,   tiny: 5,    small: 25,  large: 200, boolean: 200,  bilinear: None }
    "domains"      { terms: 1,    tiny: 1,    small: 10,  large: 10,  boolean: 10,   bilinear: Some(1200) }
};

/// Whether coverings go before all other steps. They do where they are likely to give the answer,
/// which over the integers a real solution is not.
pub(super) fn starts_with_coverings(profile: &Profile) -> bool {
    !profile.has_terms() && !profile.has_integers() && profile.variables() <= FEW_VARIABLES
}

impl Share {
    pub(super) fn weight(&self, profile: &Profile) -> u32 {
        let Weights { terms, tiny, small, large, boolean, bilinear } = self.weights;
        let is_sparse = profile.monomials() < MANY_TERMS;
        let is_bilinear = profile.is_bilinear() && !profile.is_conjunction();
        match (profile.variables(), bilinear) {
            _ if profile.has_terms() => terms,
            (..=VERY_FEW_VARIABLES, _) if is_sparse => tiny,
            (..=FEW_VARIABLES, _) if is_sparse => small,
            (..=FEW_VARIABLES, _) => large,
            (MANY_VARIABLES.., Some(weight)) if is_bilinear => weight,
            _ if profile.is_conjunction() || profile.atoms() < MANY_ATOMS => large,
            _ => boolean,
        }
    }
}
