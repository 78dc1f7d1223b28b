//! What the rate of one process is made of: its amplitude, its legs and its factors.

use std::f64::consts::PI;

use super::born::inverse_occupation;
use super::factor::PoleFactor;
use super::model::Tree;
use super::occupation::Legs;
use super::shape::{PoleKind, ProcessShape};
use crate::amplitude::numeric::{Amplitude, Diagrams, Momenta, RulePoint};
use crate::amplitude::tree::{Crossing, TreeProcess};
use crate::model::FieldForm;
use crate::rate::PlasmaState;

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
