//! What the processes and masses that a rate leaves out would do to a relic.

use super::relic::{CheckedRelic, NEGLIGIBLE_YIELD};
use crate::cosmology::constants::{AGE_TODAY, HBAR};
use crate::model::{Estimates, HeavyExchange, Partner};
use crate::rate::DoubtfulLegs;
use crate::rate::omitted::{exchange_rate, share_with_mass, threshold, uncounted_width};
use crate::remark::{Doubt, NOTABLE_EFFECT, PairDoubt};

/// The widest step in ln a of the integral of an exchange.
const STEP: f64 = 0.15;
/// The integral ends once a step adds this share, or so many e-folds after the end of production.
const NEGLIGIBLE_SHARE: f64 = 1e-4;
const LAST_E_FOLDS: f64 = 20.0;
/// From this threshold over T on, a Boltzmann factor is zero in floating point.
const VANISHED: f64 = 750.0;
/// A relic that leaves equilibrium beyond this M/T has frozen out.
const FREEZE_OUT: f64 = 4.0;

impl CheckedRelic<'_> {
    pub fn heavy_exchange(&self, exchanges: &[HeavyExchange<f64>]) -> Option<Doubt> {
        let yields: Vec<f64> = exchanges.iter().map(|one| self.yield_of_exchange(one)).collect();
        let (largest, _) = exchanges.iter().zip(&yields).max_by(|(_, a), (_, b)| a.total_cmp(b))?;
        // It can only fill what is left up to equilibrium.
        let (own, full) = (self.result.abundance.yield_.abs(), self.equilibrium_yield());
        let added = (full - own).max(0.0) * -(-yields.iter().sum::<f64>() / full).exp_m1();
        (added > NOTABLE_EFFECT * own).then(|| Doubt::HeavyExchange {
            particle: largest.name.clone(),
            ratio: added / own,
            added_yield: Some(self.added(added)),
        })
    }

    /// In freeze-in. It goes on after the masses have ended the rest of the production.
    fn yield_of_exchange(&self, exchange: &HeavyExchange<f64>) -> f64 {
        let mass = self.result.abundance.properties.own_mass.unwrap_or(0.0);
        let timeline = &self.result.course.timeline;
        let last =
            timeline.last().time + if self.cosmology.ends_by_itself { LAST_E_FOLDS } else { 0.0 };
        let mut time = timeline.first().time;
        let mut sum = 0.0;
        while time < last {
            let lowest = threshold(exchange, mass) / timeline.continued(time).temperature();
            let step = STEP.min(1.0 / lowest.min(VANISHED));
            let at = timeline.continued(time + step / 2.0);
            let rate = exchange_rate(exchange, mass, at.temperature());
            let made = step * rate * (-at.log_hubble - 3.0 * at.log_stretch).exp();
            sum += made;
            time += step;
            if time > timeline.peak().time && (made < NEGLIGIBLE_SHARE * sum || lowest > VANISHED) {
                break;
            }
        }
        self.yield_of(sum)
    }

    pub fn uncounted_decay(&self, estimates: &Estimates<f64>) -> Option<Doubt> {
        let properties = self.result.abundance.properties;
        let mass = properties.own_mass.filter(|_| self.has_mass_in_rate()).or(self.mass())?;
        let width = uncounted_width(estimates, mass, self.model.states(), self.has_mass_in_rate());
        // It changes nothing for a relic that is gone anyway.
        let is_notable =
            width * AGE_TODAY > NOTABLE_EFFECT && width > NOTABLE_EFFECT * properties.width;
        is_notable.then_some(Doubt::UncountedDecay { lifetime: HBAR / width })
    }

    /// A collision must have the energy for each mass that the rate takes as zero.
    pub fn neglected_mass(&self) -> Option<Doubt> {
        let model = self.model;
        let pairs = model.estimates.as_ref().and_then(|all| all.pairs());
        let count = if pairs.is_some() { 2.0 } else { 1.0 };
        let own = self.mass().filter(|_| !self.has_mass_in_rate()).map(|mass| (None, count * mass));
        let mut thresholds = Vec::from_iter(own);
        if !model.method.has_masses() && !model.vacuum.bath.is_empty() {
            let squares = model.vacuum.evaluate(&self.result.point.parameters).bath;
            let species = model.vacuum.bath.iter().zip(squares);
            thresholds
                .extend(species.map(|(one, squared)| (Some(&one.name), 2.0 * squared.sqrt())));
        }
        let (particle, energy) = thresholds.into_iter().max_by(|(_, a), (_, b)| a.total_cmp(b))?;
        let factor = self.mean(|stage| {
            share_with_mass(model.basis.degree, energy / stage.conditions.temperature)
        });
        (factor < 1.0 - NOTABLE_EFFECT)
            .then(|| Doubt::NeglectedMass { particle: particle.cloned(), factor: Some(factor) })
    }

    /// M/T when a relic that lasts until today left equilibrium, if that is far below its mass.
    pub fn freeze_out(&self) -> Option<f64> {
        let abundance = &self.result.abundance;
        let mass = abundance.properties.own_mass.filter(|_| self.has_mass_in_rate())?;
        let has_been_lost = self.cosmology.loss_term
            && abundance.depth > 1.0
            && !abundance.properties.is_unstable();
        Some(mass / self.typical_temperature()?).filter(|&x| has_been_lost && x > FREEZE_OUT)
    }

    /// The equation for f is linear, but that of a pair is not: its rate has the factor 1 ± f of the
    /// second particle, and its inverse goes as f².
    pub fn pair_doubt(&self) -> Option<PairDoubt> {
        let partner = self.model.estimates.as_ref()?.pairs()?;
        let abundance = &self.result.abundance;
        // The share of the yield that is made in pairs, where that is known.
        let share = match self.model.broken() {
            Some(_) => self.mean(|stage| stage.conditions.doubtful_legs[DoubtfulLegs::Partner]),
            None => 1.0,
        };
        // The second particle has about the momenta of the first.
        let when_dilute = self.mean(|stage| stage.without_statistics);
        let factor = 1.0 + share * (when_dilute - 1.0) * (-abundance.depth).exp();
        if partner == Partner::Thermal && (factor - 1.0).abs() > NOTABLE_EFFECT {
            return Some(PairDoubt::ThermalPartner { factor });
        }
        // A linear loss ends at Γ = xH, for x = M/T. Pairs go on annihilating, down to Γ = H for an s-wave and
        // Γ = 2H for a p-wave (Kolb and Turner, The Early Universe, Sec. 5.2).
        if let Some(x) =
            self.freeze_out().filter(|_| share > 0.5 && abundance.yield_ > NEGLIGIBLE_YIELD)
        {
            return Some(PairDoubt::FreezeOut { factor: 1.5 / x });
        }
        let mass = abundance.properties.own_mass.filter(|_| self.has_mass_in_rate());
        // Y/Y_eq is tanh τ for pairs, in place of 1 − e^(−τ). A relic that a mass has depleted was
        // last changed at τ ≈ 1.
        let is_depleted =
            mass.is_some_and(|mass| self.mean(|stage| stage.conditions.temperature) < mass / 2.0);
        let depth = if is_depleted { abundance.depth.min(1.0) } else { abundance.depth };
        let factor = 1.0 + share * (depth.tanh() / -(-depth).exp_m1() - 1.0);
        (self.cosmology.loss_term && factor > 1.0 + NOTABLE_EFFECT)
            .then_some(PairDoubt::LinearLoss { factor })
    }
}
