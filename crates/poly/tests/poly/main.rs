//! Seeded tests against exact evaluation and planted answers.

mod arithmetic;
mod bernstein;
mod divisors;
mod groebner;
mod random;
mod resultants;
mod univariate;
