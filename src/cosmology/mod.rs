//! From rates to cosmology: couplings at a temperature, integrated rates and relics.

mod history;
mod integrated;
mod relic;

pub use self::history::{Degrees, History};
pub use self::integrated::{Integrated, Moments};
pub use self::relic::{Abundance, Relic};
pub use crate::point::choices::{Setting, Setup};
pub use crate::rate::state::{Couplings, Failure};
