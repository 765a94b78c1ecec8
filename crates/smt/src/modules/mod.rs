//! The modules that come with the crate.

mod coverings;
mod equalities;
mod handelman;
mod icp;
mod integers;
mod lemmas;
mod search;
mod substitution;

use crate::strategy::Catalogue;

pub(crate) fn register(catalogue: &mut Catalogue) {
    icp::register(catalogue);
    integers::register(catalogue);
    lemmas::register(catalogue);
    equalities::register(catalogue);
    handelman::register(catalogue);
    search::register(catalogue);
    substitution::register(catalogue);
    coverings::register(catalogue);
}
