//! Tree-level rates with exact masses: 2 ↔ 2, 1 ↔ 3, the Born rate of 1 ↔ 2, and plasmon decay.
//!
//! A process of four legs has a pair on one side, a third particle, and ϑ. With s the invariant of the
//! pair, p its momentum in its own rest frame, and E the energy of the third particle in the plasma,
//!
//! d_ϑ f_eq Γ = 1/(32π² k ω) ∫ ds p/(4π√s) ∫ dE e^{−E_in} (1 ± f₃) Σ_l (2l + 1) M_l F_l P_l(y).
//!
//! E_in is the energy that comes in. In the pair's frame, M_l(s) are the Legendre moments of |M|² in the
//! scattering angle, F_l those of (1 ± f₁)(1 ± f₂) in the angle to the plasma, and y is the cosine between
//! the third particle and the plasma. docs/masses.md has the derivation.
//!
//! [`shape`] decides from the masses how a process is treated, and [`state`] joins it to the massless rate.
//! [`selection`] skips those without a share. [`grid`] keeps the amplitudes, [`angles`] gives M_l, [`occupation`] the integral over E, and [`integral`]
//! that over s.

mod angles;
mod born;
mod broken;
mod contribution;
mod doubts;
mod factor;
mod fallback;
mod frame;
mod grid;
mod integral;
mod kept;
mod model;
mod momenta;
mod occupation;
mod panel;
mod plasmon;
mod row;
mod selection;
mod shape;
mod state;
mod terms;

pub use self::broken::CONFINEMENT;
pub use self::model::Tree;
pub use self::shape::LEAST_PARTON_ENERGY;
pub use self::state::TreeState;
