//! The spectrum of the late ϑ: the sum of each line over the times at which its parent decays.

use super::clock::{NODES, ParentStep};
use super::fate::Fate;
use super::fates::ParentFates;
use super::history::ParentTable;
use super::late::LineShape;

/// The parts of a step. Each is narrower than any line.
const PARTS: u32 = 5;

/// The decays within one part of a step.
struct Decays {
    /// The momentum of the mode with the label 1, in GeV.
    momentum_unit: f64,
    late_yield: f64,
}

impl ParentFates {
    /// For each parent, dY/d ln k of its late ϑ at some k/T when production ends.
    pub fn late_spectra(&self, momenta: &[f64]) -> Vec<Vec<f64>> {
        let all = self.history.parents.iter().zip(&self.each);
        all.map(|(table, fate)| spectrum(&self.history.steps, table, fate, momenta)).collect()
    }
}

fn spectrum(steps: &[ParentStep], table: &ParentTable, fate: &Fate, momenta: &[f64]) -> Vec<f64> {
    let mut spectrum = vec![0.0; momenta.len()];
    for (step, &rates) in
        steps.iter().zip(&fate.late_rates).filter(|(_, rates)| **rates != [0.0; 2])
    {
        let parent = &table.phases.at(step.temperature).rates;
        let [first, last] = step.nodes.map(|node| node.temperature);
        let in_middle = first * (last / first).powf(between_nodes(0.5));
        let parts = parts(step, rates);
        let [lowest, highest] = [parts.len() - 1, 0].map(|part| parts[part].momentum_unit);
        for &line in &parent.widths.lines {
            let shape = LineShape::new(line, parent.mass / in_middle);
            for (sum, k) in spectrum.iter_mut().zip(momenta) {
                if !shape.vanishes_within(k * lowest, k * highest) {
                    let terms =
                        parts.iter().map(|part| part.late_yield * shape.at(k * part.momentum_unit));
                    *sum += line.share * terms.sum::<f64>();
                }
            }
        }
    }
    spectrum
}

/// Where a fraction of a step lies, from 0 at its first node to 1 at its second.
fn between_nodes(fraction: f64) -> f64 {
    (fraction - NODES[0]) / (NODES[1] - NODES[0])
}

/// The rate of decays is linear through its values at the two nodes.
fn parts(step: &ParentStep, [first, second]: [f64; 2]) -> Vec<Decays> {
    let part = |number: u32| {
        let fraction = (f64::from(number) + 0.5) / f64::from(PARTS);
        let rate = first + between_nodes(fraction) * (second - first);
        Decays {
            momentum_unit: step.nodes[1].momentum_unit * (step.width * (1.0 - fraction)).exp(),
            late_yield: rate.max(0.0) * step.width / f64::from(PARTS),
        }
    };
    (0..PARTS).map(part).collect()
}
