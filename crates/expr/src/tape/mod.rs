//! Flat programs, compiled from terms, that evaluate them without allocating.
