//! Solves the renormalisation group equations dg/d ln μ = β(g) on a fixed grid in ln μ.
//!
//! The grid starts at the model's scale and grows as far as it is asked to, so a value does not
//! depend on which other scales are wanted.

use std::f64::consts::PI;

use super::{Choices, InputVariable};
use crate::error::Error;
use crate::integrand::{Beta, CouplingFlow};

/// The step of the Runge–Kutta rule, in ln μ.
const STEP: f64 = 1.0 / 32.0;
/// A coupling above 1 that grows faster than this per unit of ln μ has met a Landau pole.
const FASTEST_GROWTH: f64 = 1.5;

/// Why the couplings are not known at a scale, which is in GeV.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RunningFailure {
    LandauPole { parameter: usize, scale: f64 },
    OutsideTable { scale: f64 },
}

impl RunningFailure {
    pub fn error(self, choices: &Choices) -> Error {
        match self {
            Self::LandauPole { parameter, scale } => {
                let name = choices.name(InputVariable::Parameter(parameter));
                let temperature = scale / (2.0 * PI);
                Error::input(format!(
                    "{name} meets a Landau pole near μ = {scale:.3e} GeV, T = {temperature:.3e} GeV"
                ))
                .help(format!(
                    "keep the temperatures short of it, fix {name}, or change its value at the \
                     model's scale"
                ))
            }
            Self::OutsideTable { scale } => Error::input(format!(
                "μ = {scale:.4e} GeV is outside the model's table of couplings"
            ))
            .help("extend the table: it must cover μ = 2πT × scale_factor for every temperature"),
        }
    }
}

/// The running couplings and their β functions at one scale.
#[derive(Clone)]
struct RunningNode {
    values: Vec<f64>,
    slopes: Vec<f64>,
}

impl RunningNode {
    fn diverges(&self, position: usize, step: f64) -> bool {
        let (value, slope) = (self.values[position], self.slopes[position]);
        !slope.is_finite() || (value.abs() > 1.0 && step.signum() * slope / value > FASTEST_GROWTH)
    }
}

/// The equations, for one set of parameters at the model's scale.
struct RunningEquations<'c> {
    flow: &'c CouplingFlow,
    /// Those of the couplings that run.
    betas: Vec<Beta>,
    /// All parameters. One that is fixed or scanned enters the β functions as a constant.
    start: Vec<f64>,
    registers: Vec<f64>,
}

pub struct Trajectory<'c> {
    choices: &'c Choices,
    equations: RunningEquations<'c>,
    /// The nodes from the model's scale upwards, and downwards.
    above: Vec<RunningNode>,
    below: Vec<RunningNode>,
}

impl<'c> Trajectory<'c> {
    pub fn new(choices: &'c Choices) -> Self {
        let flow = &choices.model.flow;
        let mut betas = flow.betas.clone();
        betas.retain(|beta| !choices.is_chosen(InputVariable::Parameter(beta.parameter)));
        let equations = RunningEquations { flow, betas, start: Vec::new(), registers: Vec::new() };
        Self { choices, equations, above: Vec::new(), below: Vec::new() }
    }

    /// Replaces the running couplings among `parameters` by their values at `scale`, in GeV.
    pub fn apply(&mut self, parameters: &mut [f64], scale: f64) -> Result<(), RunningFailure> {
        let flow = self.equations.flow;
        if let Some(table) = &flow.table {
            let values = table.values.at(scale).ok_or(RunningFailure::OutsideTable { scale })?;
            for (value, &parameter) in values.zip(&table.parameters) {
                if !self.choices.is_chosen(InputVariable::Parameter(parameter)) {
                    parameters[parameter] = value;
                }
            }
        }
        match flow.scale {
            Some(origin) if !self.equations.betas.is_empty() => {
                self.solve(parameters, origin, scale)
            }
            _ => Ok(()),
        }
    }

    fn solve(
        &mut self,
        parameters: &mut [f64],
        origin: f64,
        scale: f64,
    ) -> Result<(), RunningFailure> {
        let equations = &mut self.equations;
        if !equations.start_at(parameters) {
            equations.start = parameters.to_vec();
            let values = equations.betas.iter().map(|beta| parameters[beta.parameter]).collect();
            self.above = vec![equations.node(values)];
            self.below = self.above.clone();
        }
        let distance = (scale / origin).ln() / STEP;
        if !distance.is_finite() {
            return Err(RunningFailure::OutsideTable { scale });
        }
        let nodes = if distance >= 0.0 { &mut self.above } else { &mut self.below };
        let step = if distance >= 0.0 { STEP } else { -STEP };
        let index = distance.abs() as usize;
        while nodes.len() < index + 2 {
            let last = nodes.last().expect("the origin is a node");
            if let Some(parameter) = equations.diverging(last, step) {
                let scale = origin * (step * (nodes.len() - 1) as f64).exp();
                return Err(RunningFailure::LandauPole { parameter, scale });
            }
            let mut next = equations.advance(last, step);
            // Any other coupling has no value beyond its Landau pole, and no rate depends on it.
            for position in (0..next.values.len()).filter(|&one| last.diverges(one, step)) {
                next.values[position] = f64::NAN;
            }
            nodes.push(next);
        }
        // The cubic through the values and slopes of two nodes, at the fraction x between them.
        let x = distance.abs().fract();
        let near = &nodes[index];
        let far = &nodes[index + 1];
        for (i, beta) in equations.betas.iter().enumerate() {
            let rise = far.values[i] - near.values[i];
            let bend =
                (1.0 - x) * (step * near.slopes[i] - rise) - x * (step * far.slopes[i] - rise);
            parameters[beta.parameter] = near.values[i] + x * rise + x * (1.0 - x) * bend;
        }
        Ok(())
    }
}

impl RunningEquations<'_> {
    /// Whether the nodes so far hold for these parameters too.
    fn start_at(&self, parameters: &[f64]) -> bool {
        !self.start.is_empty()
            && self.flow.inputs.iter().all(|&input| self.start[input] == parameters[input])
    }

    /// A coupling that the rate needs, and that meets a Landau pole at this node.
    fn diverging(&self, node: &RunningNode, step: f64) -> Option<usize> {
        let mut betas = self.betas.iter().enumerate();
        let (_, beta) =
            betas.find(|&(position, beta)| beta.is_needed && node.diverges(position, step))?;
        Some(beta.parameter)
    }

    fn node(&mut self, values: Vec<f64>) -> RunningNode {
        let mut parameters = self.start.clone();
        for (beta, &value) in self.betas.iter().zip(&values) {
            parameters[beta.parameter] = value;
        }
        self.flow.program.run(&parameters, &mut self.registers);
        let slopes = self.betas.iter().map(|beta| self.registers[beta.register.0]).collect();
        RunningNode { values, slopes }
    }

    /// One step of the classical Runge–Kutta rule of fourth order.
    fn advance(&mut self, from: &RunningNode, step: f64) -> RunningNode {
        let moved = |slopes: &[f64], by: f64| {
            from.values.iter().zip(slopes).map(|(value, slope)| value + by * slope).collect()
        };
        let second = self.node(moved(&from.slopes, step / 2.0)).slopes;
        let third = self.node(moved(&second, step / 2.0)).slopes;
        let fourth = self.node(moved(&third, step)).slopes;
        let mean: Vec<f64> = (0..fourth.len())
            .map(|i| (from.slopes[i] + 2.0 * (second[i] + third[i]) + fourth[i]) / 6.0)
            .collect();
        self.node(moved(&mean, step))
    }
}
