//! Numerical methods without physics, such as quadrature, interpolation, vector lanes and roots.

pub mod bessel;
pub mod complex_lanes;
pub mod eigenstates;
pub mod gauss_rule;
pub mod interpolation;
pub mod lanes;
pub mod quadrature;
pub mod root;
