//! Adds the late decays of the parents to an abundance.

use super::abundance::{Abundance, LatePart, RelicDistribution};
use super::integrated::NumberAndEnergy;
use crate::cosmology::parents::fate::Fate;
use crate::cosmology::parents::fates::ParentFates;
use crate::cosmology::parents::late::MomentumSums;

impl RelicDistribution<'_> {
    /// `prompt` is that of its modes. Each share of it becomes a share of the sum.
    pub(super) fn with_late_decays(&self, prompt: Abundance, fates: &ParentFates) -> Abundance {
        let sum = |value: fn(&Fate) -> f64| fates.each.iter().map(value).sum::<f64>();
        let late_yield = sum(|fate| fate.late);
        if late_yield == 0.0 {
            return prompt;
        }
        let momenta = fates
            .each
            .iter()
            .fold(MomentumSums::default(), |sums, fate| sums.plus(fate.momenta, 1.0));
        let late_delta_neff = momenta.linear * self.entropy() / self.neutrino();
        let (yield_, delta_neff) =
            (prompt.yield_ + late_yield, prompt.delta_neff + late_delta_neff);
        let kept = NumberAndEnergy {
            number: prompt.yield_ / yield_,
            energy: prompt.delta_neff / delta_neff,
        };
        let mut shares = prompt.shares.zip_with(&prompt.shares, |share, _| share * kept.number);
        shares.frozen += sum(|fate| fate.frozen) / yield_;
        let left = sum(|fate| if fate.late > 0.0 { fate.left_today } else { 0.0 });
        Abundance {
            yield_,
            delta_neff,
            negative_fraction: prompt
                .negative_fraction
                .zip_with(kept, |share, kept| share * kept.abs()),
            soft_fraction: prompt.soft_fraction.zip_with(kept, |share, kept| share * kept.abs()),
            unstable_fraction: prompt.unstable_fraction * kept.number.abs(),
            mean_momentum: prompt.mean_momentum * kept.number + momenta.linear / yield_,
            rms_momentum: (prompt.rms_momentum.powi(2) * kept.number + momenta.squared / yield_)
                .max(0.0)
                .sqrt(),
            late: LatePart {
                fraction: late_yield / yield_,
                energy_fraction: late_delta_neff / delta_neff,
                rms_momentum: (momenta.squared / late_yield).sqrt(),
                yield_without: prompt.yield_,
                delta_neff_without: prompt.delta_neff,
                mean_momentum_without: prompt.mean_momentum,
                undecayed: left / yield_,
            },
            shares,
            final_growth: prompt.final_growth * kept.number.abs(),
            ..prompt
        }
    }
}
