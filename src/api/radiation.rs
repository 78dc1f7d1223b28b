//! The results that treat a relic as radiation, and for which masses they mean something.

use crate::cosmology::{Observable, RelicResult};
use crate::point::Setting;
use crate::remark::Remark;
use crate::text::digits::short;

/// 1 + z when deuterium forms, at T = 0.1 MeV, and when photons last scatter.
const NUCLEOSYNTHESIS: f64 = 4e8;
const RECOMBINATION: f64 = 1090.0;

/// A relic whose mass is known.
pub(super) struct MassiveRelic {
    /// In GeV.
    mass: f64,
    /// The 1 + z at which its mean momentum falls below its mass.
    slowing: f64,
}

impl MassiveRelic {
    /// Of several ϑ, the one that slows down first.
    pub fn of(relic: &RelicResult) -> Option<Self> {
        relic.of_each().filter_map(Self::of_one).max_by(|a, b| a.slowing.total_cmp(&b.slowing))
    }

    fn of_one(relic: &RelicResult) -> Option<Self> {
        let mass = relic.point.settings[Setting::Mass].or(relic.abundance.properties.own_mass)?;
        let momentum_today = relic.abundance.mean_momentum * relic.degrees.relic_temperature();
        Some(Self { mass, slowing: mass / momentum_today })
    }

    /// Whether a result, by its name, takes the relic for radiation at a time when it is none.
    /// ΔN_eff is measured at recombination, and the peak of h²Ω(f) is that of today.
    pub fn rules_out(&self, name: &str) -> bool {
        (name.starts_with(Observable::DeltaNeff.name()) && self.slowing > RECOMBINATION)
            || (name.starts_with("peak_") && self.slowing > 1.0)
    }

    /// Gives the ΔN_eff that is ruled out, if it still holds for the light elements.
    pub fn note(&self, scheme: &str, delta_neff: f64) -> Option<Remark> {
        (RECOMBINATION..NUCLEOSYNTHESIS).contains(&self.slowing).then(|| {
            Remark::note(format!(
                "a relic of {} GeV is matter by recombination; only during nucleosynthesis does it \
                 add ΔN_eff = {delta_neff:.2e} ({scheme})",
                short(self.mass)
            ))
        })
    }
}
