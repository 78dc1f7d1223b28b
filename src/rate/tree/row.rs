//! The tree-level rates along a row of momenta, for one state after another.

use std::f64::consts::PI;
use std::sync::Arc;

use super::born::{self, inverse_occupation};
use super::factor::PoleFactor;
use super::grid::Grid;
use super::integral::integral_over_s;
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
use crate::rate::{Accuracy, Part, PartRates, PlasmaState, energy};

/// Below this threshold over T, a Boltzmann factor can leave something of a rate.
const VANISHED_THRESHOLD: f64 = 1500.0;

/// The amplitude of a process, with the couplings that only scale it at 1.
enum Kept {
    /// |M|² in GeV².
    ThreeLegs(f64),
    FourLegs(Box<Grid>),
}

/// What an amplitude was computed for.
struct KeptFor {
    shapes: Arc<Vec<ProcessShape>>,
    inputs: Vec<f64>,
}

pub struct TreeRow<'t> {
    tree: &'t Tree,
    momenta: Vec<f64>,
    accuracy: Accuracy,
    /// For each process.
    amplitudes: Vec<Option<(KeptFor, Kept)>>,
    /// Γ/T of one process at each momentum. It is kept to save an allocation.
    rates: Vec<f64>,
}

impl<'t> TreeRow<'t> {
    pub fn new(tree: &'t Tree, momenta: &[f64], accuracy: Accuracy) -> Self {
        let amplitudes = tree.processes().processes.iter().map(|_| None).collect();
        Self { tree, momenta: momenta.to_vec(), accuracy, amplitudes, rates: Vec::new() }
    }

    /// Writes the rate of one process into `rates`; `None` if it cannot be computed.
    fn compute(&mut self, state: &PlasmaState, number: usize) -> Option<()> {
        let tree = self.tree;
        let process = &tree.processes().processes[number];
        let shape = &state.tree.shapes[number];
        let temperature = state.temperature;
        let factor = tree.weight(state, number);
        self.update_amplitude(state, number)?;
        let (_, kept) = self.amplitudes[number].as_mut().expect("it has been updated");
        let legs = tree.legs(state, number);
        if let Kept::FourLegs(grid) = kept {
            grid.set_factors(&tree.pole_factors(state, number)?);
        }
        let accuracy = self.accuracy;
        let mut at = |k: f64| {
            let legs = legs.at(k);
            let integral = match kept {
                Kept::ThreeLegs(squared) => *squared * born::integral_over_energy(&legs),
                Kept::FourLegs(grid) => integral_over_s(grid, &legs, accuracy)? / (2.0 * PI),
            };
            Some(integral / temperature / temperature * factor * tree.measure(k, legs.energy))
        };
        self.rates.clear();
        if shape.threshold() / temperature - shape.masses[PRODUCED] / temperature
            > VANISHED_THRESHOLD
        {
            self.rates.resize(self.momenta.len(), 0.0);
            return Some(());
        }
        let momenta = self.momenta.iter().map(|k| k.max(*MOMENTA.start()));
        if accuracy == Accuracy::Rough && !tree.processes().has_three_legs(process) {
            return interpolate(momenta, legs.masses[PRODUCED], &mut self.rates, at);
        }
        for k in momenta {
            self.rates.push(at(k)?);
        }
        Some(())
    }

    fn update_amplitude(&mut self, state: &PlasmaState, number: usize) -> Option<()> {
        let compiled = self.tree.compiled();
        let process = &compiled.processes.processes[number];
        let inputs = compiled.inputs(process.diagrams, &state.parameters);
        let is_current = |(known, _): &(KeptFor, Kept)| {
            Arc::ptr_eq(&known.shapes, &state.tree.shapes)
                && inputs.clone().eq(known.inputs.iter().copied())
        };
        if self.amplitudes[number].as_ref().is_some_and(is_current) {
            return Some(());
        }
        let shape = &state.tree.shapes[number];
        let point = compiled.unit_point(process.diagrams, &state.parameters);
        let kept = match compiled.processes.has_three_legs(process) {
            true => Kept::ThreeLegs(self.tree.squared_of_three(&point, process)?),
            false => Kept::FourLegs(Box::new(Grid::new(
                self.tree.amplitude(&point, process, shape)?,
                shape,
                self.accuracy,
            ))),
        };
        self.amplitudes[number] = Some((
            KeptFor { shapes: Arc::clone(&state.tree.shapes), inputs: inputs.collect() },
            kept,
        ));
        Some(())
    }

    /// Gives `take` each process and plasmon that has a rate, by its number, with its part and its Γ/T.
    fn for_each_rate(
        &mut self,
        state: &PlasmaState,
        mut take: impl FnMut(usize, Part, &[f64]),
    ) -> Option<()> {
        if state.tree.is_massless {
            return Some(());
        }
        let tree = self.tree;
        for (number, own) in state.tree.processes.iter().enumerate() {
            if own.exact_weight > 0.0 {
                self.compute(state, number)?;
                let is_scattering = state.tree.shapes[number].crossing == Crossing::Scattering;
                take(
                    number,
                    if is_scattering { Part::Scattering } else { Part::Decay },
                    &self.rates,
                );
            }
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
        Some(())
    }
}

impl ContributionRow for TreeRow<'_> {
    fn write(&mut self, state: &PlasmaState, _: &Weights, rates: &mut PartRates) {
        rates.start_exact_rates(!self.tree.model.method.collinear);
        if self.for_each_rate(state, |_, part, values| rates.add_exact(part, values)).is_none() {
            rates.fail();
        }
    }

    fn move_to(&mut self, momenta: &[f64]) -> bool {
        self.momenta.clear();
        self.momenta.extend(momenta);
        true
    }

    fn by_process(&mut self, state: &PlasmaState, take: &mut dyn FnMut(&str, f64, &[f64])) {
        let tree = self.tree;
        self.for_each_rate(state, |number, _, values| {
            match tree.processes().processes.get(number) {
                Some(process) => {
                    process.shares().for_each(|(name, share)| take(name, share, values))
                }
                None => take(&tree.plasmon_name(number - state.tree.processes.len()), 1.0, values),
            }
        });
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
                PoleKind::Inside => {
                    match pole.mass * self.width_into_two(state, pole.particle, |_| true)? {
                        epsilon
                            if epsilon > 0.0
                                && state.tree.shapes[number].is_outside_resonance(tree, pole) =>
                        {
                            PoleFactor::BreitWigner { epsilon }
                        }
                        of_width => PoleFactor::FinitePart { epsilon: of_width + thermal_squared },
                    }
                }
            });
        }
        Some(factors)
    }
}
