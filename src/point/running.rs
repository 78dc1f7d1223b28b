//! Solves the renormalisation group equations on a fixed grid in ln μ.
//!
//! The grid starts at the model's scale and grows as far as it is asked to, so a value does not
//! depend on which other scales are wanted.

use super::{Failure, Setup};

/// The step of the Runge–Kutta rule, in ln μ.
const STEP: f64 = 1.0 / 32.0;
/// A coupling above 1 that grows faster than this per unit of ln μ has met a Landau pole.
const FASTEST_GROWTH: f64 = 1.5;

/// The running couplings and their β functions at one node.
#[derive(Clone)]
struct Node {
    values: Vec<f64>,
    slopes: Vec<f64>,
}

pub struct Trajectory<'s> {
    setup: &'s Setup,
    /// Each coupling that runs, and the register of its β function.
    running: Vec<(usize, usize)>,
    /// The parameters at the model's scale.
    start: Vec<f64>,
    /// The nodes above and below that scale.
    nodes: [Vec<Node>; 2],
    registers: Vec<f64>,
}

impl<'s> Trajectory<'s> {
    pub fn new(setup: &'s Setup) -> Self {
        let betas = setup.integrand.flow.betas.iter().filter(|beta| !setup.chosen[beta.0]);
        let running = betas.map(|&(slot, register)| (slot, register.0)).collect();
        Self { setup, running, start: Vec::new(), nodes: Default::default(), registers: Vec::new() }
    }

    /// Replaces the running couplings among `parameters` by their values at `scale`, in GeV.
    pub fn apply(&mut self, parameters: &mut [f64], scale: f64) -> Result<(), Failure> {
        let flow = &self.setup.integrand.flow;
        if let Some((table, slots)) = &flow.table {
            let values = table.at(scale).ok_or(Failure::OutsideTable { scale })?;
            values
                .zip(slots)
                .filter(|(_, slot)| !self.setup.chosen[**slot])
                .for_each(|(value, slot)| parameters[*slot] = value);
        }
        let Some(origin) = flow.scale.filter(|_| !self.running.is_empty()) else { return Ok(()) };
        // A fixed or scanned coupling enters the β functions of the others as a constant.
        if self.start.is_empty()
            || flow.inputs.iter().any(|&slot| self.start[slot] != parameters[slot])
        {
            self.start = parameters.to_vec();
            let node = self.node(self.running.iter().map(|&(slot, _)| parameters[slot]).collect());
            self.nodes = [vec![node.clone()], vec![node]];
        }
        let distance = (scale / origin).ln() / STEP;
        if !distance.is_finite() {
            return Err(Failure::OutsideTable { scale });
        }
        let (side, step) = if distance >= 0.0 { (0, STEP) } else { (1, -STEP) };
        let (index, x) = (distance.abs() as usize, distance.abs().fract());
        while self.nodes[side].len() < index + 2 {
            let last = self.nodes[side].last().expect("the origin is a node").clone();
            if let Some(coupling) = self.diverging(&last, step) {
                let scale = origin * (step * (self.nodes[side].len() - 1) as f64).exp();
                return Err(Failure::LandauPole { coupling, scale });
            }
            let next = self.advance(&last, step);
            self.nodes[side].push(next);
        }
        // Cubic Hermite interpolation.
        let [near, far] = [&self.nodes[side][index], &self.nodes[side][index + 1]];
        for (i, &(slot, _)) in self.running.iter().enumerate() {
            let rise = far.values[i] - near.values[i];
            let bend =
                (1.0 - x) * (step * near.slopes[i] - rise) - x * (step * far.slopes[i] - rise);
            parameters[slot] = near.values[i] + x * rise + x * (1.0 - x) * bend;
        }
        Ok(())
    }

    fn diverging(&self, node: &Node, step: f64) -> Option<usize> {
        let diverges = |(value, slope): (&f64, &f64)| {
            !slope.is_finite()
                || (value.abs() > 1.0 && step.signum() * slope / value > FASTEST_GROWTH)
        };
        node.values.iter().zip(&node.slopes).position(diverges).map(|i| self.running[i].0)
    }

    fn node(&mut self, values: Vec<f64>) -> Node {
        let mut parameters = self.start.clone();
        self.running.iter().zip(&values).for_each(|(&(slot, _), &value)| parameters[slot] = value);
        self.setup.integrand.flow.program.run(&parameters, &mut self.registers);
        Node {
            values,
            slopes: self.running.iter().map(|&(_, register)| self.registers[register]).collect(),
        }
    }

    fn advance(&mut self, from: &Node, step: f64) -> Node {
        let moved = |slopes: &[f64], by: f64| {
            from.values.iter().zip(slopes).map(|(v, s)| v + by * s).collect()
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
