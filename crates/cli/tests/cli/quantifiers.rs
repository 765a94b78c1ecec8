//! Quantifiers and their elimination.
