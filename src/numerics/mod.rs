//! Numerical methods without physics: quadrature, interpolation, vector lanes, roots and eigenstates.

pub mod complex_lanes;
pub mod eigenstates;
pub mod gauss_rule;
pub mod interpolation;
pub mod lanes;
pub mod quadrature;
pub mod root;
