//! Whether the massive particles that make ϑ stay in equilibrium.
//!
//! The number n of such a parent, and n_ϑ from its decays alone, follow
//!
//! dn/dt + 3Hn = −⟨σv⟩ (n² − n_eq²) − Γ_bath (n − n_eq) − Γ_ϑ (n − n_eq n_ϑ/n_ϑ,eq).
//!
//! Statistics are Boltzmann's, and σv is its value at threshold (Gondolo and Gelmini, Nucl. Phys. B360
//! (1991) 145). Bound states are left out, so the late yield of a coloured parent is an upper estimate.

use std::f64::consts::PI;

use super::relic::{CheckedRelic, NEGLIGIBLE_YIELD};
use crate::cosmology::constants::AGE_TODAY;
use crate::cosmology::expansion::timeline::TimelinePoint;
use crate::model::{PLANCK_MASS, Parent};
use crate::rate::omitted::{rough_k1, time_dilation, total_mass, width};
use crate::remark::{Doubt, NOTABLE_EFFECT};

/// The step in ln a while μ/T lies in this range, where a parent freezes out, and otherwise.
const FREEZE_OUT: std::ops::Range<f64> = 0.5..200.0;
const FINE_STEP: f64 = 0.06;
const COARSE_STEP: f64 = 0.3;
/// At this μ/T annihilation has ended, and what is left only decays.
const LAST_RATIO: f64 = 1e4;

/// A parent whose width into the bath is above this multiple of H, at T = μ, never freezes out.
const PROMPT_DECAY: f64 = 1e4;

/// A parent's widths, in GeV.
struct Widths {
    into_produced: f64,
    /// The mean number of ϑ in those decays.
    multiplicity: f64,
    into_bath: f64,
}

/// What becomes of one parent.
struct Fate {
    /// What its decays add to the yield, beyond those in equilibrium.
    late_yield: f64,
    /// The mean n/n_eq while it makes ϑ, up to 1. A parent that decays counts for all that it leaves.
    filling: f64,
}

impl CheckedRelic<'_> {
    pub fn parent_doubts(&self, parents: &[Parent<f64>]) -> Vec<Doubt> {
        let produced_mass = self.result.abundance.properties.own_mass.unwrap_or(0.0);
        let fates: Vec<Fate> = parents.iter().map(|one| self.fate(one, produced_mass)).collect();
        let late = |number: usize| fates[number].late_yield;
        let missing = |number: usize| {
            (1.0 - fates[number].filling) * self.share_of(&parents[number], produced_mass)
        };
        let largest = |effect: &dyn Fn(usize) -> f64| {
            let number = (0..parents.len()).max_by(|&a, &b| effect(a).total_cmp(&effect(b)));
            number.expect("an effect has a parent")
        };

        let mut doubts = Vec::new();
        let late_yield: f64 = (0..parents.len()).map(late).sum();
        let ratio = late_yield / self.result.abundance.yield_.abs();
        if ratio > NOTABLE_EFFECT && late_yield > NEGLIGIBLE_YIELD {
            let particle = parents[largest(&late)].name.clone();
            let is_thermal = self.result.abundance.depth > 1.0;
            doubts.push(Doubt::LateDecays {
                particle,
                ratio,
                added_yield: self.added(late_yield),
                is_thermal,
            });
        }
        if (0..parents.len()).map(missing).sum::<f64>() > NOTABLE_EFFECT {
            let number = largest(&missing);
            let particle = parents[number].name.clone();
            doubts.push(Doubt::ParentBelowEquilibrium { particle, filling: fates[number].filling });
        }
        doubts
    }

    /// The share of the yield from the channels whose heaviest particle is this parent, or else ϑ.
    fn share_of(&self, parent: &Parent<f64>, produced_mass: f64) -> f64 {
        let mass = parent.mass_squared.sqrt().max(produced_mass);
        let channels = self.result.course.channels.iter();
        channels.filter(|one| (one.heaviest / mass - 1.0).abs() < 1e-6).map(|one| one.share).sum()
    }

    /// Solves the equations by implicit Euler steps, from n = 0. Densities are comoving.
    fn fate(&self, parent: &Parent<f64>, produced_mass: f64) -> Fate {
        let mass = parent.mass_squared.sqrt();
        if !mass.is_normal() {
            return Fate { late_yield: 0.0, filling: 1.0 };
        }
        let widths = Widths::of(parent, mass);
        let timeline = &self.result.course.timeline;
        let mut number = 0.0;
        // Of ϑ, from this parent as it is and from one in equilibrium.
        let [mut made, mut made_in_equilibrium] = [0.0; 2];
        let [mut filled_source, mut source] = [0.0; 2];
        let mut at = timeline.first();
        while mass / at.temperature() < LAST_RATIO || at.time < timeline.last().time {
            let is_fine = FREEZE_OUT.contains(&(mass / at.temperature()));
            let step = if is_fine { FINE_STEP } else { COARSE_STEP };
            at = timeline.continued(at.time + step);
            let temperature = at.temperature();
            let z = mass / temperature;
            let duration = step / (at.log_hubble.exp() * temperature);
            let equilibrium = parent.states * equilibrium_density(z, at);

            let decayed = widths.into_produced * time_dilation(z) * duration;
            let of_produced =
                self.model.states() * equilibrium_density(produced_mass / temperature, at);
            let inverse = match self.cosmology.loss_term && equilibrium > 0.0 {
                true => equilibrium / of_produced,
                false => 0.0,
            };
            let decayed = decayed / (1.0 + widths.multiplicity * decayed * inverse);
            let exchanged = (widths.into_bath * time_dilation(z)
                + conversion_rate(parent, mass, temperature))
                * duration;
            let volume = (temperature * at.log_stretch.exp()).powi(3);
            let annihilated = cross_section(parent, mass, z) * volume * duration;

            // The root of a n² + b n = c.
            let b = 1.0 + exchanged + decayed;
            let c = number
                + (annihilated * equilibrium + exchanged) * equilibrium
                + decayed * inverse * made;
            number = 2.0 * c / (b + (b * b + 4.0 * annihilated * c).sqrt());
            made += widths.multiplicity * decayed * (number - inverse * made);
            made_in_equilibrium +=
                widths.multiplicity * decayed * (equilibrium - inverse * made_in_equilibrium);

            // The rate that needs this parent goes as z³K₁(z) T⁴, with the z of the heaviest particle.
            let heaviest = z.max(produced_mass / temperature);
            let weight = heaviest.powi(2)
                * rough_k1(heaviest)
                * (-heaviest).exp()
                * temperature.powi(4)
                * duration
                / volume;
            if weight > 0.0 && at.time - step < timeline.last().time {
                source += weight;
                filled_source += weight * (number / equilibrium).min(1.0);
            }
        }
        if widths.into_produced > 0.0 {
            let width = widths.into_produced + widths.into_bath;
            let decayed_by_today = -(-width * AGE_TODAY).exp_m1();
            made += widths.multiplicity * number * decayed_by_today * widths.into_produced / width;
        }
        let mean_filling = if source > 0.0 { filled_source / source } else { 1.0 };
        // H is about 3T²/M_P, with the Standard Model's g_*.
        let is_prompt = widths.into_bath > PROMPT_DECAY * 3.0 * mass * mass / PLANCK_MASS;
        Fate {
            late_yield: if is_prompt {
                0.0
            } else {
                self.yield_of(made - made_in_equilibrium).max(0.0)
            },
            filling: match made_in_equilibrium > 0.0 {
                true => mean_filling.max(made / made_in_equilibrium).min(1.0),
                false => mean_filling,
            },
        }
    }
}

impl Widths {
    fn of(parent: &Parent<f64>, mass: f64) -> Self {
        let sum = |weight: fn(u8) -> u8| -> f64 {
            parent.decays.iter().map(|one| f64::from(weight(one.produced)) * width(one, mass)).sum()
        };
        let into_produced = sum(|produced| u8::from(produced > 0));
        Self {
            into_produced,
            multiplicity: if into_produced > 0.0 {
                sum(|produced| produced) / into_produced
            } else {
                1.0
            },
            into_bath: sum(|produced| u8::from(produced == 0)),
        }
    }
}

/// n_eq/T³ = z²K₂(z)/(2π²) of one state, in the comoving volume in which k/T labels a mode.
fn equilibrium_density(z: f64, at: TimelinePoint) -> f64 {
    (15.0 / 8.0 + z) * rough_k1(z) * (-z - 3.0 * at.log_stretch).exp() / (2.0 * PI * PI)
}

/// The vertices with the bath at which a parent is too light to decay: their |y|², and the mass that
/// it takes to turn into the other two particles.
fn closed_vertices(parent: &Parent<f64>, mass: f64) -> impl Iterator<Item = (f64, f64)> {
    let cubic =
        parent.decays.iter().filter(|one| one.produced == 0 && one.products_squared.len() == 2);
    let vertices = cubic.map(|one| (one.coefficient, total_mass(&one.products_squared)));
    vertices.filter(move |&(_, products)| products >= mass)
}

/// The rate at which it turns into heavier particles of the bath, in GeV.
fn conversion_rate(parent: &Parent<f64>, mass: f64, temperature: f64) -> f64 {
    let rate = |(strength, products): (f64, f64)| {
        strength * temperature / (16.0 * PI) * ((mass - products) / temperature).exp()
    };
    closed_vertices(parent, mass).map(rate).sum()
}

/// ⟨σv⟩ in 1/GeV². It falls as (K₁/K₂)² at high T, as that of a contact term does.
fn cross_section(parent: &Parent<f64>, mass: f64, z: f64) -> f64 {
    let mut coefficient = 0.0;
    for one in &parent.annihilations {
        let lacking = (total_mass(&one.products_squared) / mass - 2.0).max(0.0);
        coefficient += one.coefficient * (-lacking * z).exp();
    }
    // A heavier particle is exchanged between the two.
    for (strength, products) in closed_vertices(parent, mass) {
        coefficient += (strength / (1.0 + (products / mass).powi(2))).powi(2);
    }
    // The Sommerfeld factor of a singlet is x/(1 − e^(−x)) with x = 2πα/v, and ⟨1/v⟩ = √(z/π).
    let x = parent.casimir / 2.0 * (z / PI).sqrt();
    if x > 0.0 {
        coefficient += parent.singlet * (x / -(-x).exp_m1() - 1.0);
    }
    coefficient * time_dilation(z).powi(2) / (32.0 * PI * mass * mass)
}
