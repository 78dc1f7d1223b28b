//! The share of each process in a relic.

use super::course::{Course, ProcessShares};
use crate::cosmology::observables::integrated::MomentumRule;
use crate::integrand::CompiledModel;
use crate::point::Point;
use crate::rate::{Accuracy, Failure, Plasma, Rates, Resummation, energy};

/// Splits the tuned number rate at each stage of a course among the processes.
pub fn process_shares(
    model: &CompiledModel,
    rates: &Rates,
    plasma: &mut Plasma<'_>,
    point: &Point,
    course: &Course,
) -> Result<Vec<ProcessShares>, Failure> {
    let stages = course.temperatures().len();
    let mut all: Vec<ProcessShares> = Vec::new();
    let mut row = rates.row(&[1.0], &[Resummation::Tuned], Accuracy::Rough);
    let mut momenta = Vec::new();
    let heaviest = course.channels.iter().map(|channel| channel.heaviest).fold(0.0, f64::max);
    for (stage, temperature) in course.temperatures().enumerate() {
        let state = plasma.at_temperature(point, temperature)?;
        let rule = MomentumRule::for_mass(model, heaviest / temperature);
        if rule.momenta != momenta {
            row.move_to(&rule.momenta);
            momenta.clone_from(&rule.momenta);
        }
        let equilibrium = |&k: &f64| {
            model.basis.produced.equilibrium(energy(k, state.coefficients.produced_squared))
        };
        let equilibria: Vec<f64> = momenta.iter().map(equilibrium).collect();
        for (group, weights) in state.model_of(model).weights_of_groups().enumerate() {
            row.by_process(state, weights, &mut |name, share, rates| {
                if share == 0.0 && model.parents.is_some() {
                    return;
                }
                let is_own = |known: &ProcessShares| known.name == name && known.group == group;
                let position = all.iter().position(is_own).unwrap_or_else(|| {
                    all.push(ProcessShares {
                        name: name.to_owned(),
                        group,
                        of_stages: vec![0.0; stages],
                    });
                    all.len() - 1
                });
                all[position].of_stages[stage] += share
                    * rule
                        .integrate(rates.iter().zip(&equilibria).map(|(rate, f)| rate * f))
                        .number;
            })?;
        }
        let whole: f64 = all.iter().map(|process| process.of_stages[stage]).sum();
        all.iter_mut()
            .filter(|_| whole != 0.0)
            .for_each(|process| process.of_stages[stage] /= whole);
    }
    Ok(all)
}
