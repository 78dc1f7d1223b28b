//! The state of the plasma at one point: its couplings, and the coefficients of each contribution.

use std::f64::consts::PI;

use super::MASSES;
use crate::error::Error;
use crate::integrand::Coefficients;
use crate::point::{Choices, Point, RunningFailure, Setting, Trajectory};

/// Larger coefficients could overflow a rate.
const LARGEST_COEFFICIENT: f64 = 1e250;

/// All that a rate depends on, apart from k. [`Plasma`] gives only states that have a rate.
#[derive(Clone, Debug, Default)]
pub struct State {
    /// The model's parameters, after the running.
    pub parameters: Vec<f64>,
    /// Those of the 2 ↔ 2 rate.
    pub coefficients: Coefficients,
}

/// Why a point has no rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Failure {
    /// A coefficient or a mass is infinite or undefined.
    Singular,
    /// The mass matrix of the fields that ϑ mixes with is singular, or nearly so.
    SingularMixing,
    /// The mass of this pole is outside [`MASSES`].
    Mass {
        pole: usize,
        squared: f64,
    },
    Running(RunningFailure),
}

impl Failure {
    /// What each value of a file's `status` means, starting from 0.
    pub const MEANINGS: [&str; 4] =
        ["computed", "singular_coupling", "mass_out_of_range", "running_failed"];

    pub fn code(self) -> u8 {
        match self {
            Self::Singular | Self::SingularMixing => 1,
            Self::Mass { .. } => 2,
            Self::Running(_) => 3,
        }
    }

    pub fn error(self, choices: &Choices) -> Error {
        match self {
            Self::Singular => {
                Error::input("the matrix elements are infinite or undefined at these parameters")
                    .help("look for a zero in a denominator, or a negative number under a root")
            }
            Self::SingularMixing => Error::input(
                "the produced particle mixes with a combination of bath fields whose thermal mass \
                 is zero, or nearly so, at these parameters",
            )
            .help(
                "take a field that does not couple out of the model, or write those fields in a \
                 basis where their couplings do not cancel",
            ),
            Self::Mass { pole, squared } => Error::input(format!(
                "the thermal mass of {} is outside the supported range: m²/T² = {squared:e}",
                choices.model.mediators()[pole]
            ))
            .help(format!(
                "choose couplings for which m/T is from {:e} to {}",
                MASSES.start(),
                MASSES.end()
            )),
            Self::Running(failure) => failure.error(choices),
        }
    }
}

/// Gives the states of one point after another, and keeps the running between them.
pub struct Plasma<'c> {
    choices: &'c Choices,
    trajectory: Trajectory<'c>,
    state: State,
}

impl<'c> Plasma<'c> {
    pub fn new(choices: &'c Choices) -> Self {
        Self { choices, trajectory: Trajectory::new(choices), state: State::default() }
    }

    /// At the point's own temperature, or at T = 1 if it has none.
    pub fn at(&mut self, point: &Point) -> Result<&State, Failure> {
        self.evaluate(point, point.settings[Setting::Temperature])
    }

    /// At another temperature, in GeV.
    pub fn at_temperature(&mut self, point: &Point, temperature: f64) -> Result<&State, Failure> {
        self.evaluate(point, Some(temperature))
    }

    fn evaluate(&mut self, point: &Point, temperature: Option<f64>) -> Result<&State, Failure> {
        let model = &self.choices.model;
        let State { parameters, coefficients } = &mut self.state;
        parameters.clone_from(&point.parameters);
        if let Some(temperature) = temperature {
            let scale = 2.0 * PI * temperature * point.required(Setting::ScaleFactor);
            self.trajectory.apply(parameters, scale).map_err(Failure::Running)?;
        }
        model.evaluate(parameters, temperature.unwrap_or(1.0), coefficients);
        check(coefficients)?;
        Ok(&self.state)
    }
}

fn check(coefficients: &Coefficients) -> Result<(), Failure> {
    if coefficients.has_singular_mixing {
        return Err(Failure::SingularMixing);
    }
    let is_ordinary = |value: f64| value.abs() < LARGEST_COEFFICIENT;
    let poles = &coefficients.poles;
    if !(coefficients.finite.iter().copied().all(is_ordinary)
        && poles.iter().all(|pole| is_ordinary(pole.a1.boson) && is_ordinary(pole.a1.fermion)))
    {
        return Err(Failure::Singular);
    }
    for (number, pole) in poles.iter().enumerate() {
        if pole.is_active() && !MASSES.contains(&pole.mass_squared.sqrt()) {
            return Err(Failure::Mass { pole: number, squared: pole.mass_squared });
        }
    }
    Ok(())
}
