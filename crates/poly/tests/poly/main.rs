//! Seeded tests against exact evaluation and planted answers.

mod arithmetic;
mod random;
