//! The masses that shape the production of a relic, from the channels that make it.

use super::course::ChannelShare;
use crate::rate::{PlasmaState, PowerLaw, ProductionChannel, Rates};

/// A channel whose estimated yield is below this share of the largest does not shape the relic.
const NEGLIGIBLE_SHARE: f64 = 1e-4;

/// The √s/T of a collision.
const TYPICAL_ENERGY: f64 = 6.0;

/// Each mass is the largest one of some channel, in GeV, or 0 if there is no channel.
pub struct ChannelMasses {
    pub has_channels: bool,
    /// The largest of all.
    pub heaviest: f64,
    /// The smallest and the largest among the channels that make the yield.
    pub lightest_that_counts: f64,
    pub heaviest_that_counts: f64,
    /// Whether the vacuum masses allow a decay in one of these, if every channel has a mass.
    pub has_decay: Option<bool>,
    /// Their estimated shares.
    pub shares: Vec<ChannelShare>,
}

impl ChannelMasses {
    /// `state` is that at the end of production, which begins at the temperature `start`.
    pub fn new(rates: &Rates, state: &PlasmaState, start: f64) -> Self {
        let end = state.temperature;
        let mut channels =
            if state.has_negligible_masses() { Vec::new() } else { rates.channels(state) };
        let has_channels = !channels.is_empty();
        let is_made = channels.iter().any(|channel| channel.is_active());
        channels.retain(|channel| channel.is_active() || !is_made);
        let heaviest = end * channels.iter().map(|one| one.heaviest).fold(0.0, f64::max);
        let all_have_masses = is_made && channels.iter().all(|one| one.heaviest > 0.0);

        // A decay gives Y ∝ (G/μ) ∫ dz z³ K₁(z), from z = μ/T_max on (Hall, Jedamzik, March-Russell
        // and West, arXiv:0911.1120). For large z the integral goes as z^(5/2) e^(−z).
        let log_yield = |channel: &ProductionChannel| {
            let z = channel.heaviest * end / start;
            let energy = channel.heaviest.max(1.0);
            let growth = channel.power_law.map_or(0.0, |PowerLaw { mass, power }| {
                f64::from(power) * (mass.min(TYPICAL_ENERGY * start) / (energy * end)).max(1.0).ln()
            });
            (channel.strength.abs() / energy).ln() + 2.5 * z.ln_1p() - z + growth
        };
        let least = channels.iter().map(log_yield).fold(f64::NEG_INFINITY, f64::max)
            + NEGLIGIBLE_SHARE.ln();
        channels.retain(|one| log_yield(one) >= least);
        let masses = channels.iter().map(|one| end * one.heaviest);
        let weights = channels.iter().map(|one| (log_yield(one) - least).exp());
        let whole: f64 = weights.clone().sum();
        let shares = masses.clone().zip(weights);
        Self {
            shares: shares
                .map(|(heaviest, weight)| ChannelShare { heaviest, share: weight / whole })
                .collect(),
            has_channels,
            heaviest,
            lightest_that_counts: masses.clone().reduce(f64::min).unwrap_or(0.0),
            heaviest_that_counts: masses.fold(0.0, f64::max),
            has_decay: all_have_masses.then(|| channels.iter().any(|one| one.is_open_in_vacuum)),
        }
    }
}
