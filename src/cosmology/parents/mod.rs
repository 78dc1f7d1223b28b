//! The number of each parent, from n = 0 at T_max to today.
//!
//! A parent P is in kinetic equilibrium, and ϑ is far below its own. The n of P and its antiparticle follows
//!
//! dn/dt + 3Hn = −σ (n² − n_eq²) − ⟨μ/E⟩ Γ_bath (n − n_eq) − (what makes ϑ).
//!
//! Up to n_eq, the last term is the rate of ϑ that needs a P, which is scaled by n/n_eq. Any excess decays
//! with the widths of the vacuum, and gives the late ϑ. [`history`] has the coefficients at the steps of
//! the [`clock`], [`fates`] solves the equation for one coupling, and [`late`] has the momenta of the late ϑ.

mod clock;
pub mod fate;
pub mod fates;
pub mod history;
pub mod late;
mod phases;
pub mod sampled;
mod spectrum;
mod step;
mod table;
