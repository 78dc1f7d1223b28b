//! From rates to cosmology: couplings at a temperature, integrated rates and relics.

mod couplings;
mod history;
mod integrated;
mod relic;
mod running;
mod setup;

pub use self::couplings::{Couplings, Failure};
pub use self::history::{Degrees, History};
pub use self::integrated::{Integrated, Moments};
pub use self::relic::{Abundance, Relic};
pub use self::setup::{Setting, Setup};
