//! `boxwood linearize`.
