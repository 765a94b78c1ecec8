//! All solutions of a system.
