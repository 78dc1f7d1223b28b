//! The tree-level rates along a row of momenta, for one state after another.

use std::f64::consts::PI;
use std::sync::Arc;

use itertools::Itertools;
use smallvec::{SmallVec, smallvec};
use strum::IntoEnumIterator;

use super::born::{self, inverse_occupation};
use super::broken::{has_digits, is_gauge_invariant};
use super::factor::PoleFactor;
use super::grid::Grid;
use super::integral::{integral_over_s, rough_size};
use super::model::Tree;
use super::momenta::interpolate;
use super::occupation::Legs;
use super::shape::{PRODUCED, PoleKind, ProcessShape};
use crate::amplitude::numeric::{Amplitude, Diagrams, Momenta, RulePoint};
use crate::amplitude::tree::{Crossing, TreeProcess};
use crate::integrand::Weights;
use crate::model::FieldForm;
use crate::rate::contribution::ContributionRow;
use crate::rate::ranges::MOMENTA;
use crate::rate::{Accuracy, DoubtfulLegs, Failure, Part, PartRates, PlasmaState, energy};

/// Below this threshold over T, a Boltzmann factor can leave something of a rate.
const VANISHED_THRESHOLD: f64 = 1500.0;

/// In a broken phase a process is skipped if it makes less than this share of the largest: at each momentum
/// of a rate, or in the number of particles of a relic.
const NEGLIGIBLE_IN_RATE: f64 = 1e-9;
const NEGLIGIBLE_IN_RELIC: f64 = 1e-5;
/// No ratio of couplings makes up for a Boltzmann exponent that exceeds the least by this much.
const NEGLIGIBLE_EXPONENT: f64 = 150.0;
/// Few collisions have a larger √s/T.
const HIGHEST_ENERGY: f64 = 12.0;

/// The amplitude of a process, with the couplings that only scale it at 1.
enum KeptAmplitude {
    /// |M|² in GeV².
    ThreeLegs(f64),
    FourLegs(Box<Grid>),
}

struct Kept {
    amplitude: KeptAmplitude,
    /// What it was computed for.
    shapes: Arc<Vec<ProcessShape>>,
    inputs: Vec<f64>,
    /// The last s at which it was found to be sound.
    checked_at: Option<f64>,
}

/// Whether a process counts at each momentum of a row, or at all of them.
type Counts = SmallVec<[bool; 8]>;

pub struct TreeRow<'t> {
    tree: &'t Tree,
    momenta: Vec<f64>,
    accuracy: Accuracy,
    /// For each process.
    amplitudes: Vec<Option<Kept>>,
    /// Γ/T of one process at each momentum. It is kept to save an allocation.
    rates: Vec<f64>,
}

impl<'t> TreeRow<'t> {
    pub fn new(tree: &'t Tree, momenta: &[f64], accuracy: Accuracy) -> Self {
        let amplitudes = tree.processes().processes.iter().map(|_| None).collect();
        Self { tree, momenta: momenta.to_vec(), accuracy, amplitudes, rates: Vec::new() }
    }

    /// Writes the rate of one process into `rates`. `counts` has an entry for each momentum, or one for all.
    fn compute(
        &mut self,
        state: &PlasmaState,
        number: usize,
        counts: &[bool],
    ) -> Result<(), Failure> {
        let Self { tree, accuracy, .. } = *self;
        let process = &tree.processes().processes[number];
        let kept = prepared(tree, &mut self.amplitudes[number], state, number, accuracy)?;
        if tree.processes().broken.is_some() {
            kept.check(state, number)?;
        }
        let legs = tree.legs(state, number);
        let (temperature, factor) = (state.temperature, tree.weight(state, number));
        let mut at = |k: f64| {
            let legs = legs.at(k);
            let integral = match &mut kept.amplitude {
                KeptAmplitude::ThreeLegs(squared) => *squared * born::integral_over_energy(&legs),
                KeptAmplitude::FourLegs(grid) => {
                    integral_over_s(grid, &legs, accuracy)? / (2.0 * PI)
                }
            };
            Some(integral / temperature / temperature * factor * tree.measure(k, legs.energy))
        };
        self.rates.clear();
        let momenta = self.momenta.iter().map(|k| k.max(*MOMENTA.start()));
        if accuracy == Accuracy::Rough && !tree.processes().has_three_legs(process) {
            return interpolate(momenta, legs.masses[PRODUCED], &mut self.rates, at)
                .ok_or(Failure::NotConverged);
        }
        for (k, &counts) in momenta.zip(counts.iter().cycle()) {
            self.rates.push(if counts { at(k).ok_or(Failure::NotConverged)? } else { 0.0 });
        }
        Ok(())
    }

    /// The processes that have a rate, each with what [`Self::compute`] takes as `counts`.
    fn processes_that_count(
        &mut self,
        state: &PlasmaState,
    ) -> Result<Vec<(usize, Counts)>, Failure> {
        let Self { tree, accuracy, .. } = *self;
        let threshold = |number: usize| state.tree.shapes[number].threshold() / state.temperature;
        let produced = state.tree.spectrum.masses[tree.processes().produced] / state.temperature;
        let mut exact =
            state.tree.processes.iter().positions(|own| own.exact_weight > 0.0).collect_vec();
        exact.retain(|&number| threshold(number) - produced <= VANISHED_THRESHOLD);
        if tree.processes().broken.is_none() {
            return Ok(exact.into_iter().map(|number| (number, smallvec![true])).collect());
        }
        let least = exact.iter().map(|&number| threshold(number)).fold(f64::INFINITY, f64::min);
        exact.retain(|&number| {
            accuracy == Accuracy::Full || threshold(number) < least + NEGLIGIBLE_EXPONENT
        });
        let mut sizes: Vec<SmallVec<[f64; 1]>> = Vec::with_capacity(exact.len());
        for &number in &exact {
            let kept = prepared(tree, &mut self.amplitudes[number], state, number, accuracy)?;
            let legs = tree.legs(state, number);
            let mut size =
                |k: f64| tree.weight(state, number) * kept.rough_size(&legs.at(k), accuracy);
            sizes.push(match accuracy {
                Accuracy::Full => {
                    self.momenta.iter().map(|k| size(k.max(*MOMENTA.start()))).collect()
                }
                Accuracy::Rough => {
                    let k = typical_momentum(&legs, threshold(number));
                    let energy = legs.at(k).energy;
                    smallvec![size(k) * k / energy * (produced - energy).exp()]
                }
            });
        }
        let negligible =
            if accuracy == Accuracy::Full { NEGLIGIBLE_IN_RATE } else { NEGLIGIBLE_IN_RELIC };
        let largest = |place: usize| sizes.iter().map(|own| own[place]).fold(0.0, f64::max);
        let limits = (0..sizes.first().map_or(0, SmallVec::len))
            .map(|place| negligible * largest(place))
            .collect_vec();
        // A size that is not a number counts, so that its process fails.
        let counts = sizes.iter().map(|own| {
            own.iter().zip(&limits).map(|(size, limit)| size.is_nan() || size > limit).collect()
        });
        Ok(exact
            .into_iter()
            .zip(counts)
            .filter(|(_, counts): &(_, Counts)| counts.contains(&true))
            .collect())
    }

    /// Gives `take` each process and plasmon that has a rate, by its number, with its part and its Γ/T.
    fn for_each_rate(
        &mut self,
        state: &PlasmaState,
        mut take: impl FnMut(usize, Part, &[f64]),
    ) -> Result<(), Failure> {
        if state.tree.is_massless {
            return Ok(());
        }
        let tree = self.tree;
        for (number, counts) in self.processes_that_count(state)? {
            self.compute(state, number, &counts)?;
            let is_scattering = state.tree.shapes[number].crossing == Crossing::Scattering;
            take(number, if is_scattering { Part::Scattering } else { Part::Decay }, &self.rates);
        }
        for (number, &charge_squared) in state.tree.values.charges_squared.iter().enumerate() {
            let decay = tree.plasmon_decay(state, number);
            if decay.is_open() {
                let at = |&k: &f64| {
                    let k = k.max(*MOMENTA.start());
                    let energy = energy(k, decay.produced.powi(2));
                    charge_squared * decay.integral_over_energy(k, energy) * tree.measure(k, energy)
                };
                self.rates.clear();
                self.rates.extend(self.momenta.iter().map(at));
                take(state.tree.processes.len() + number, Part::Decay, &self.rates);
            }
        }
        Ok(())
    }
}

/// The amplitude of a process at the parameters and the screening of a state.
fn prepared<'k>(
    tree: &Tree,
    kept: &'k mut Option<Kept>,
    state: &PlasmaState,
    number: usize,
    accuracy: Accuracy,
) -> Result<&'k mut Kept, Failure> {
    let compiled = tree.compiled();
    let process = &compiled.processes.processes[number];
    let inputs = compiled.inputs(process.diagrams, &state.parameters);
    let shape = &state.tree.shapes[number];
    let is_current = |known: &Kept| {
        let has_shape =
            Arc::ptr_eq(&known.shapes, &state.tree.shapes) || known.shapes[number] == *shape;
        has_shape && inputs.clone().eq(known.inputs.iter().copied())
    };
    if !kept.as_ref().is_some_and(is_current) {
        let point = compiled.unit_point(process.diagrams, &state.tree.values);
        let amplitude = match compiled.processes.has_three_legs(process) {
            true => tree.squared_of_three(&point, process).map(KeptAmplitude::ThreeLegs),
            false => tree.amplitude(&point, process, shape).map(|amplitude| {
                KeptAmplitude::FourLegs(Box::new(Grid::new(amplitude, shape, accuracy)))
            }),
        };
        let amplitude = amplitude.ok_or(Failure::Singular)?;
        *kept = Some(Kept {
            amplitude,
            shapes: Arc::default(),
            inputs: inputs.collect(),
            checked_at: None,
        });
    }
    let kept = kept.as_mut().expect("it has been made");
    if !Arc::ptr_eq(&kept.shapes, &state.tree.shapes) {
        kept.shapes = Arc::clone(&state.tree.shapes);
    }
    if let KeptAmplitude::FourLegs(grid) = &mut kept.amplitude {
        grid.set_factors(&tree.pole_factors(state, number).ok_or(Failure::NotConverged)?);
    }
    Ok(kept)
}

/// About the k/T at which a process makes most, given the least energy over T that comes in.
fn typical_momentum(legs: &Legs, threshold: f64) -> f64 {
    let [a, b, third, produced] = legs.masses;
    let recoil = match legs.crossing {
        Crossing::Scattering => third,
        Crossing::Decay => a + b,
        Crossing::Fusion => threshold,
    };
    let squared = (threshold.powi(2) - (recoil + produced).powi(2)).max(0.0)
        * (threshold.powi(2) - (recoil - produced).powi(2));
    let at_threshold = if squared > 0.0 { squared.sqrt() / (2.0 * threshold) } else { 0.0 };
    at_threshold + (2.0 + 2.0 * produced).sqrt()
}

impl Kept {
    /// That of the integral that gives its rate.
    fn rough_size(&mut self, legs: &Legs, accuracy: Accuracy) -> f64 {
        match &mut self.amplitude {
            KeptAmplitude::ThreeLegs(squared) => *squared * born::integral_over_energy(legs),
            KeptAmplitude::FourLegs(grid) => rough_size(grid, legs, accuracy) / (2.0 * PI),
        }
    }

    /// Refuses a scattering that depends on the gauge, or has lost its digits at the energies of a state.
    fn check(&mut self, state: &PlasmaState, process: usize) -> Result<(), Failure> {
        let KeptAmplitude::FourLegs(grid) = &self.amplitude else { return Ok(()) };
        let Grid { amplitude, shape, .. } = &**grid;
        let [low, high] = shape.range();
        let lowest = if high.is_finite() { 0.55 * low + 0.45 * high } else { 1.7 * low };
        let thermal = (HIGHEST_ENERGY * state.temperature).powi(2);
        // In steps of ten, so that a check serves several temperatures.
        let s = if high.is_finite() || thermal < lowest {
            lowest
        } else {
            1.07 * 10f64.powf(thermal.log10().ceil())
        };
        if self.checked_at.replace(s) == Some(s) {
            return Ok(());
        }
        let momenta = Momenta::at_generic_angles(s, amplitude.masses);
        let near_masses = Momenta::at_generic_angles(
            s.min(lowest.max(1.7 * shape.heaviest.powi(2))),
            amplitude.masses,
        );
        let failure = match () {
            () if !has_digits(amplitude, &momenta) => {
                Failure::LostDigits { process, temperature: state.temperature }
            }
            () if !is_gauge_invariant(
                amplitude,
                if near_masses.s > 0.0 { &near_masses } else { &momenta },
            ) =>
            {
                Failure::GaugeDependent { process }
            }
            () => return Ok(()),
        };
        self.checked_at = None;
        Err(failure)
    }
}

impl ContributionRow for TreeRow<'_> {
    fn write(&mut self, state: &PlasmaState, _: &Weights, rates: &mut PartRates) {
        rates.start_exact_rates(!self.tree.model.method.collinear);
        let tree = self.tree.processes();
        let outcome = self.for_each_rate(state, |number, part, values| {
            rates.add_exact(part, values);
            let process = tree.processes.get(number).filter(|_| tree.broken.is_some());
            for legs in DoubtfulLegs::iter() {
                if process.is_some_and(|process| legs.are_in(tree, process, state.temperature)) {
                    rates.add_doubtful(legs, values);
                }
            }
        });
        if let Err(failure) = outcome {
            rates.fail(failure);
        }
    }

    fn move_to(&mut self, momenta: &[f64]) -> bool {
        self.momenta.clear();
        self.momenta.extend(momenta);
        true
    }

    fn by_process(
        &mut self,
        state: &PlasmaState,
        take: &mut dyn FnMut(&str, f64, &[f64]),
    ) -> Result<(), Failure> {
        let tree = self.tree;
        self.for_each_rate(state, |number, _, values| {
            match tree.processes().processes.get(number) {
                Some(process) => {
                    process.shares().for_each(|(name, share)| take(name, share, values))
                }
                None => take(&tree.plasmon_name(number - state.tree.processes.len()), 1.0, values),
            }
        })
    }
}

impl Tree {
    /// 1/(16π k ω d_ϑ f_eq), without the factor e^ω.
    pub(super) fn measure(&self, k: f64, energy: f64) -> f64 {
        inverse_occupation(self.model.basis.produced.sign(), energy)
            / (16.0 * PI * k * energy * f64::from(self.model.degeneracy))
    }

    /// The factor on the |M|² that a process has at its unit point.
    pub(super) fn weight(&self, state: &PlasmaState, number: usize) -> f64 {
        let process = &self.processes().processes[number];
        state.tree.processes[number].exact_weight
            * process.weight()
            * self.compiled().scaling(process.diagrams, &state.parameters)
    }

    /// The legs of a process, still without the momentum of ϑ.
    pub(super) fn legs(&self, state: &PlasmaState, number: usize) -> Legs {
        let tree = self.processes();
        let shape = &state.tree.shapes[number];
        let particles = match tree.diagrams[tree.processes[number].diagrams].incoming[..] {
            [other, last, _] => [other, other, last],
            ref all => [all[0], all[1], all[2]],
        };
        Legs {
            crossing: shape.crossing,
            temperature: state.temperature,
            masses: shape.masses.map(|mass| mass / state.temperature),
            signs: particles.map(|particle| tree.sign_of(particle)),
            k: f64::NAN,
            energy: f64::NAN,
        }
    }

    /// With the diagrams that count.
    pub(super) fn amplitude(
        &self,
        point: &RulePoint<'_>,
        process: &TreeProcess,
        shape: &ProcessShape,
    ) -> Option<Amplitude> {
        let Diagrams { incoming, all } = &self.processes().diagrams[process.diagrams];
        let all = shape.diagrams.iter().map(|&diagram| all[diagram].clone()).collect();
        Amplitude::new(point, &Diagrams { incoming: incoming.clone(), all }).ok()
    }

    pub(super) fn squared_of_three(
        &self,
        point: &RulePoint<'_>,
        process: &TreeProcess,
    ) -> Option<f64> {
        let amplitude = Amplitude::new(point, &self.processes().diagrams[process.diagrams]).ok()?;
        let [a, b, produced, _] = amplitude.masses;
        let parent = if process.crossing == Crossing::Decay { 1 } else { 2 };
        Some(amplitude.squared(&Momenta::of_vertex([a, b, produced], parent)).0[0])
    }

    /// One for each pole of a process.
    pub(super) fn pole_factors(
        &self,
        state: &PlasmaState,
        number: usize,
    ) -> Option<Vec<PoleFactor>> {
        let tree = self.processes();
        let poles = state.tree.shapes[number]
            .poles
            .iter()
            .zip(&state.tree.processes[number].thermal_squared);
        let mut factors = Vec::new();
        for (pole, thermal_squared) in poles {
            let thermal_squared = thermal_squared * state.temperature * state.temperature;
            let is_squared = matches!(tree.rules.particles[pole.particle].form, FieldForm::Scalar);
            factors.push(match pole.kind {
                PoleKind::Plain => PoleFactor::One,
                PoleKind::Screened => PoleFactor::Screened { thermal_squared, is_squared },
                PoleKind::Inside => match pole.mass * self.width_into_two(state, pole.particle)? {
                    epsilon
                        if epsilon > 0.0
                            && state.tree.shapes[number].is_outside_resonance(tree, pole) =>
                    {
                        PoleFactor::BreitWigner { epsilon }
                    }
                    of_width => PoleFactor::FinitePart { epsilon: of_width + thermal_squared },
                },
            });
        }
        Some(factors)
    }
}
