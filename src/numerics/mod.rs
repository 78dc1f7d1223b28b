//! Numerical methods without physics: quadrature, interpolation, vector lanes and roots.

pub mod complex_lanes;
pub mod gauss_rule;
pub mod interpolation;
pub mod lanes;
pub mod quadrature;
pub mod root;
