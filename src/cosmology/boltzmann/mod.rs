//! The Boltzmann equation of the produced particle, momentum by momentum (Sec. 2):
//!
//! (∂_t − Hk∂_k) f = Γ (f_eq − f).
//!
//! A mode keeps its comoving momentum, so it obeys df/dτ = f_eq − f in its optical depth τ = ∫ Γ dt.
//! [`steps`] cuts the expansion into steps, [`sampler`] computes Γ at their Gauss points, and
//! [`evolution`] solves the equation along the resulting [`rate_history`]. [`relic`] joins these.

pub mod cache;
mod channels;
pub mod course;
mod deep_step;
mod evolution;
mod processes;
mod rate_history;
pub mod relic;
mod sampler;
pub mod samples;
mod smoothing;
pub mod steps;
