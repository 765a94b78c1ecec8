//! The order of the default strategy, and the share of work that each built-in step gets.
//!
//! A step that answers within its first share spares the others their set-up, so the likeliest one
//! for each kind of problem goes first or gets most.

use super::Profile;

/// With at most this many variables, coverings almost always answer, and sooner than anything else.
const FEW_VARIABLES: usize = 8;
/// From this many atoms on, a problem with disjunctions has too many conjunctions to study each.
const MANY_ATOMS: usize = 300;

pub(super) struct Share {
    pub(super) name: &'static str,
    /// The counter of its work.
    pub(super) counter: &'static str,
    /// For a problem with: transcendental atoms; up to 3 variables; few; more, or many terms; many atoms.
    weights: [u32; 5],
}

const fn share(name: &'static str, counter: &'static str, weights: [u32; 5]) -> Share {
    Share { name, counter, weights }
}

/// In the order of the default strategy, but for coverings on few variables, which come first.
pub(super) static SHARES: [Share; 10] = [
    share("icp", "icp.work", [2000, 100, 100, 100, 40]),
    share("lemmas", "lemmas.work", [25, 15, 50, 100, 100]),
    share("equalities", "equalities.work", [10, 5, 30, 30, 10]),
    share("handelman", "handelman.work", [25, 50, 100, 100, 25]),
    share("search", "search.work", [25, 5, 50, 200, 100]),
    share("substitution", "substitution.work", [25, 30, 50, 30, 5]),
    share("coverings", "coverings.work", [100, 1000, 600, 300, 10]),
    share("mcsat", "mcsat.work", [100, 100, 300, 300, 1000]),
    share("local-search", "local-search.work", [25, 5, 25, 200, 200]),
    share("domains", "domains.work", [1, 1, 10, 10, 10]),
];

/// The weight of `domains` on what looks like an instance of Farkas' lemma: a large quadratic
/// system, rich in equations. Its models mostly have multipliers in a small set.
const FARKAS_WEIGHT: u32 = 1200;
/// From this many terms on, projection is dear however few the variables.
const MANY_TERMS: usize = 500;

pub(super) fn has_few_variables(profile: &Profile) -> bool {
    !profile.has_terms() && profile.variables() <= FEW_VARIABLES
}

impl Share {
    pub(super) fn weight(&self, profile: &Profile) -> u32 {
        let is_farkas = profile.degree() == 2
            && !profile.is_conjunction()
            && 8 * profile.equalities() >= profile.atoms();
        let kind = match profile.variables() {
            _ if profile.has_terms() => 0,
            30.. if self.name == "domains" && is_farkas => return FARKAS_WEIGHT,
            ..=FEW_VARIABLES if profile.monomials() >= MANY_TERMS => 3,
            0..=3 => 1,
            4..=FEW_VARIABLES => 2,
            _ if profile.is_conjunction() || profile.atoms() < MANY_ATOMS => 3,
            _ => 4,
        };
        self.weights[kind]
    }
}
