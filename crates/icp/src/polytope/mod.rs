//! Contraction by a linear relaxation of a whole system.
