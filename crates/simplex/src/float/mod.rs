//! Floating-point linear programming with safe bounds.
