//! What a relic's distribution comes to today.

use std::f64::consts::PI;
use std::sync::Arc;

use enum_map::EnumMap;
use strum::EnumCount;

use crate::cosmology::constants::{
    AGE_TODAY, CRITICAL_DENSITY, ENTROPY_AT_NEUTRINO_DECOUPLING, ENTROPY_TODAY, HBAR,
    TEMPERATURE_TODAY,
};
use crate::cosmology::parents::fates::ParentFates;
use crate::cosmology::{DegreesOfFreedom, MomentumRule, NumberAndEnergy};
use crate::integrand::CompiledModel;
use crate::rate::Part;
use crate::remark::NOTABLE_EFFECT;

/// From this mean ∫ Γ dt on, the loss term changes a result notably.
const DEPTH_OF_LOSS: f64 = 2.0 * NOTABLE_EFFECT;

/// One comoving momentum in one scheme.
#[derive(Clone, Copy, Default)]
pub struct Mode {
    pub occupation: f64,
    /// Twice the mean of the ∫ |Γ| dt that a particle meets after it was made. While f_eq is
    /// constant, that is ∫ |Γ| dt over the whole history.
    pub depth: f64,
    /// If negative rates have made f = f_eq unstable, the f_eq by which f is uncertain; else 0.
    pub unstable: f64,
    /// Γ/H when production ends.
    pub final_rate: f64,
    /// The same times f_eq.
    pub final_source: f64,
    pub sources: Sources,
}

/// Parts of ∫ Γ f_eq dt, as far as they survive the loss term.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sources<T: Copy = f64> {
    /// These make up the whole.
    pub parts: EnumMap<Part, T>,
    /// The parts that κ interpolates, weighted by 1 − h.
    pub interpolated: T,
    /// The same parts, as far as they are made at T far below the masses.
    pub far_below_masses: T,
    /// What is made below the model's `minimum_temperature`, or with both phases below its crossover.
    pub frozen: T,
    /// The whole with |Γ|, and its parts where Γ < 0 and where ω is below a thermal mass.
    pub magnitude: T,
    pub negative: T,
    pub soft: T,
}

impl<T: Copy> Sources<T> {
    #[inline(always)]
    pub fn zip_with<U: Copy + Default>(
        &self,
        other: &Self,
        combine: impl Fn(T, T) -> U,
    ) -> Sources<U> {
        let mut parts = [U::default(); Part::COUNT];
        for (position, part) in parts.iter_mut().enumerate() {
            *part = combine(self.parts.as_array()[position], other.parts.as_array()[position]);
        }
        Sources {
            parts: EnumMap::from_array(parts),
            interpolated: combine(self.interpolated, other.interpolated),
            far_below_masses: combine(self.far_below_masses, other.far_below_masses),
            frozen: combine(self.frozen, other.frozen),
            magnitude: combine(self.magnitude, other.magnitude),
            negative: combine(self.negative, other.negative),
            soft: combine(self.soft, other.soft),
        }
    }
}

/// What decides the relic's future, beside its distribution.
#[derive(Clone, Copy, Debug, Default)]
pub struct RelicProperties {
    /// The mass that the model gives ϑ, in GeV.
    pub own_mass: Option<f64>,
    /// Its width in the vacuum, in GeV.
    pub width: f64,
    /// Whether the vacuum masses allow a decay in a channel that makes the yield, if all have a mass.
    pub has_decay: Option<bool>,
    pub loss_term: bool,
    /// Whether the end was chosen as that of production.
    pub ends_by_itself: bool,
}

impl RelicProperties {
    /// Whether a notable part has decayed by today.
    pub fn is_unstable(self) -> bool {
        self.width * AGE_TODAY > NOTABLE_EFFECT
    }

    /// In seconds.
    pub fn lifetime(self) -> f64 {
        HBAR / self.width.abs()
    }

    /// The share that is left today. Without the loss term, ϑ never decays.
    pub(super) fn survival(self) -> f64 {
        if self.loss_term { (-self.width * AGE_TODAY).exp() } else { 1.0 }
    }
}

/// The modes of one scheme when production ends.
pub struct RelicDistribution<'r> {
    pub model: &'r CompiledModel,
    pub degrees: DegreesOfFreedom,
    pub rule: &'r MomentumRule,
    pub modes: Vec<Mode>,
    /// If the model has tracked parents. Their late decays are not in the modes.
    pub parents: Option<Arc<ParentFates>>,
    pub properties: RelicProperties,
}

/// What the late decays of the parents add to a relic.
#[derive(Clone, Copy, Debug, Default)]
pub struct LatePart {
    /// Its shares of the yield and of ΔN_eff.
    pub fraction: f64,
    pub energy_fraction: f64,
    /// Its √⟨k²⟩/T when production ends.
    pub rms_momentum: f64,
    /// The whole without it.
    pub yield_without: f64,
    pub delta_neff_without: f64,
    pub mean_momentum_without: f64,
    /// Its parents that are left today, over the yield.
    pub undecayed: f64,
}

/// The integrals over a relic's momenta. Antiparticles are included.
#[derive(Clone, Copy, Debug, Default)]
pub struct Abundance {
    /// Y = n/s.
    pub yield_: f64,
    pub delta_neff: f64,
    /// The shares of the yield and of ΔN_eff that come from negative rates.
    pub negative_fraction: NumberAndEnergy,
    /// The same for momenta below the thermal mass.
    pub soft_fraction: NumberAndEnergy,
    /// The share of the yield by which it is uncertain, where negative rates make f unstable.
    pub unstable_fraction: f64,
    /// The mean Γ/H when production ends.
    pub final_rate: f64,
    /// ⟨k⟩/T and √⟨k²⟩/T when production ends.
    pub mean_momentum: f64,
    pub rms_momentum: f64,
    /// The momentum today, in GeV, of the mode that had k = T then.
    pub momentum_unit: f64,
    pub late: LatePart,
    /// The mean of [`Mode::depth`].
    pub depth: f64,
    /// The yield's share from each source.
    pub shares: Sources,
    /// How much of the relic an e-fold more would add.
    pub final_growth: f64,
    pub properties: RelicProperties,
}

impl RelicDistribution<'_> {
    /// Particles and antiparticles are made alike.
    fn species(&self) -> f64 {
        if self.model.antiparticle { 2.0 } else { 1.0 }
    }

    /// f of each state, at each momentum.
    pub fn distribution(&self) -> impl Iterator<Item = f64> {
        let sum = self.parts().into_iter().reduce(|mut sums, part| {
            sums.iter_mut().zip(part).for_each(|(sum, f)| *sum += f);
            sums
        });
        sum.into_iter().flatten()
    }

    /// The same for the modes, and then for the late decays of each parent.
    pub(super) fn parts(&self) -> Vec<Vec<f64>> {
        let momenta = &self.rule.momenta;
        let per_yield = 2.0 * PI * PI * self.entropy() / self.model.states();
        let late = self.parents.iter().flat_map(|fates| fates.late_spectra(momenta));
        let late = late.map(|one| {
            one.iter().zip(momenta).map(|(made, k)| per_yield * made / k.powi(3)).collect()
        });
        [self.modes.iter().map(|mode| mode.occupation).collect()].into_iter().chain(late).collect()
    }

    /// s/T³.
    pub(super) fn entropy(&self) -> f64 {
        2.0 * PI * PI / 45.0 * self.degrees.entropy
    }

    /// h²Ω of a massless relic today, per ln k, at each momentum: dρ/d ln k = d k⁴ f/(2π²).
    pub fn spectrum(&self) -> impl Iterator<Item = f64> {
        let states = self.species() * f64::from(self.model.degeneracy);
        let unit =
            states / (2.0 * PI * PI) * self.degrees.relic_temperature().powi(4) / CRITICAL_DENSITY;
        self.distribution().zip(&self.rule.momenta).map(move |(f, k)| unit * k.powi(4) * f)
    }

    /// The mean of a value over the particles, and over their energy.
    fn mean(&self, value: impl Fn(&Mode) -> f64) -> NumberAndEnergy {
        let weights = self.modes.iter().map(|mode| mode.occupation.abs());
        let values = weights.clone().zip(&self.modes).map(|(weight, mode)| weight * value(mode));
        let ratio = |part: f64, all: f64| if all > 0.0 { part / all } else { 0.0 };
        self.rule.integrate(values).zip_with(self.rule.integrate(weights), ratio)
    }

    /// The same for a part of what each mode has been given, as a share of the whole with |Γ|.
    fn mean_share(&self, part: impl Fn(&Sources) -> f64) -> NumberAndEnergy {
        self.mean(|mode| part(&mode.sources) / mode.sources.magnitude.max(f64::MIN_POSITIVE))
    }

    /// For a relic that was solved on the momenta of an integral.
    ///
    /// Y = n/s, and ΔN_eff = ρ/ρ_ν. One species of neutrino has ρ_ν = (7/4) (π²/30) T_ν⁴, and since
    /// production ended the relic has cooled against it by (10.75/g_*s)^{1/3}.
    pub fn abundance(&self) -> Abundance {
        let prompt = self.prompt_abundance();
        match &self.parents {
            Some(fates) => self.with_late_decays(prompt, fates),
            None => prompt,
        }
    }

    /// ρ_ν/T⁴ of one species, at the temperature T at which production ends.
    pub(super) fn neutrino(&self) -> f64 {
        7.0 / 4.0 * PI * PI / 30.0
            * (self.degrees.entropy / ENTROPY_AT_NEUTRINO_DECOUPLING).powf(4.0 / 3.0)
    }

    /// That of the modes.
    fn prompt_abundance(&self) -> Abundance {
        let occupations = || self.modes.iter().map(|mode| mode.occupation);
        let densities = self.rule.integrate(occupations());
        let squares =
            self.rule.integrate(occupations().zip(&self.rule.momenta).map(|(f, k)| f * k));
        let per_particle =
            |sum: f64| if densities.number == 0.0 { 0.0 } else { sum / densities.number };
        let share_of_yield = |value: fn(&Mode) -> f64| {
            self.rule.integrate(self.modes.iter().map(value)).number
                / densities.number.abs().max(f64::MIN_POSITIVE)
        };
        Abundance {
            yield_: densities.number * self.species() / self.entropy(),
            delta_neff: densities.energy * self.species() / self.neutrino(),
            negative_fraction: self.mean_share(|sources| sources.negative),
            soft_fraction: self.mean_share(|sources| sources.soft),
            unstable_fraction: share_of_yield(|mode| mode.unstable),
            final_rate: self.mean(|mode| mode.final_rate).energy,
            mean_momentum: per_particle(densities.energy),
            rms_momentum: per_particle(squares.energy).max(0.0).sqrt(),
            momentum_unit: self.degrees.relic_temperature(),
            late: LatePart::default(),
            depth: self.mean(|mode| mode.depth).energy,
            shares: self.shares(),
            final_growth: share_of_yield(|mode| mode.final_source),
            properties: self.properties,
        }
    }

    fn shares(&self) -> Sources {
        let mut sums = Sources::<f64>::default();
        for (mode, weight) in self.modes.iter().zip(self.rule.weights()) {
            sums = sums.zip_with(&mode.sources, |sum, part| sum + weight * part);
        }
        let whole: f64 = sums.parts.values().sum();
        sums.zip_with(&sums, |part, _| if whole == 0.0 { 0.0 } else { part / whole })
    }
}

impl Abundance {
    /// Whether the loss term matters, be it included or not.
    pub fn is_near_equilibrium(&self) -> bool {
        self.depth > DEPTH_OF_LOSS
    }

    /// Whether the result depends on where the evolution ends: the last e-fold of T still changes
    /// it notably, or would restore equilibrium. With masses, production goes on for `e_folds_left`.
    pub fn is_unfinished(&self, e_folds_left: f64) -> bool {
        let RelicProperties { has_decay, loss_term, ends_by_itself, .. } = self.properties;
        if has_decay.is_none() {
            return self.final_rate.abs() > NOTABLE_EFFECT * self.depth.min(1.0);
        }
        // With masses, Γ can stay large while f_eq vanishes. A decay of ϑ has a caution of its own.
        let is_lost = loss_term && self.final_rate.abs() > NOTABLE_EFFECT;
        let changes = is_lost || self.final_growth.abs() * e_folds_left > NOTABLE_EFFECT;
        changes && !(ends_by_itself && is_lost && self.properties.is_unstable())
    }

    /// The same with the yield, the ΔN_eff and the mean momentum that it has without late decays.
    pub fn without_late_decays(self) -> Self {
        match self.late.fraction {
            0.0 => self,
            _ => Self {
                yield_: self.late.yield_without,
                delta_neff: self.late.delta_neff_without,
                mean_momentum: self.late.mean_momentum_without,
                ..self
            },
        }
    }

    /// In GeV. `given` takes the place of its own.
    fn mass(&self, given: Option<f64>) -> f64 {
        given.or(self.properties.own_mass).expect("the choices have been checked")
    }

    /// √⟨p²⟩/M today.
    pub fn rms_velocity(&self, mass: Option<f64>) -> f64 {
        if self.rms_momentum == 0.0 {
            0.0
        } else {
            self.rms_momentum * self.momentum_unit / self.mass(mass)
        }
    }

    /// Ωh² today, for a relic that is non-relativistic by then. `mass`, in GeV,
    /// takes the place of its own.
    pub fn density(&self, mass: Option<f64>) -> f64 {
        density_today(self.properties.survival() * self.mass(mass), self.yield_)
    }
}

/// Ωh² = m Y s₀/(ρ_c/h²), for a mass in GeV.
pub fn density_today(mass: f64, yield_: f64) -> f64 {
    mass * yield_ * 2.0 * PI * PI / 45.0 * ENTROPY_TODAY * TEMPERATURE_TODAY.powi(3)
        / CRITICAL_DENSITY
}
