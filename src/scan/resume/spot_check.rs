//! Computes some values of a file again, to see whether another method gave the same ones.

use super::{Earlier, REMEDY};
use crate::cosmology::{Family, Observable};
use crate::error::{Error, Result};
use crate::rate::{Integrator, Scheme};
use crate::scan::compute::Worker;
use crate::scan::plan::Plan;
use crate::scan::quantity::{Quantity, Work};
use crate::scan::schedule::Pass;
use crate::scan::tiles::Tile;

/// The places that are checked in each pass.
const PROBES: usize = 32;
/// Multiples of the golden ratio spread evenly, and fall in step with no axis.
const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;

/// The accuracies that the manual states, under "Resuming after an upgrade".
const RATE_ACCURACY: f64 = 1e-7;
const ACCURACY_OF_LARGEST_SCHEME: f64 = 1e-9;
const RELIC_ACCURACY: f64 = 3e-4;

/// Refuses a file with a value that differs from this program's by more than the stated accuracy.
pub fn compare(earlier: &Earlier, worker: &Worker<'_>) -> Result<()> {
    let mut first_tile = 0;
    for (pass, done) in earlier.schedule.done(earlier.file.progress.tiles_done) {
        for probe in (0..PROBES).filter(|_| done > 0) {
            let number = probe * done / PROBES;
            let tile = pass.tiling.tile(number);
            let size = tile.rows.len() * tile.columns.len();
            let position = (probe as f64 * GOLDEN_RATIO).fract() * size as f64;
            let place = pass.tiling.single_value(&tile, position as usize);
            let compared = compare_at(earlier, worker, pass, &place);
            // A damaged tile says nothing of the method, and will be computed again.
            if compared.is_err() && !earlier.is_damaged((first_tile + number) as u64)? {
                return compared;
            }
        }
        first_tile += pass.tiling.count();
    }
    Ok(())
}

fn compare_at(earlier: &Earlier, worker: &Worker<'_>, pass: &Pass, place: &Tile) -> Result<()> {
    let plan = worker.plan;
    // The accuracy of a rate is stated against the largest scheme, which the scan may not have.
    let quantities = match pass.work {
        Work::Resummed => Scheme::TABULATED.map(Quantity::Rate).to_vec(),
        _ => pass.quantities.clone(),
    };
    let probe = Pass::new(plan, pass.work, quantities);
    let values: Vec<f64> = worker.compute_whole(&probe, place)?.concat();
    let largest = match pass.work {
        Work::Resummed => values.iter().fold(0.0f64, |largest, value| largest.max(value.abs())),
        _ => 0.0,
    };
    for (&quantity, &new) in probe.quantities.iter().zip(&values) {
        let Some(accuracy) = accuracy(plan, quantity, new, largest) else { continue };
        if !pass.quantities.contains(&quantity) {
            continue;
        }
        let name = plan.name(quantity);
        let old = earlier.file.read(&name, &place.region)?[0];
        // A NaN claims nothing, and zeros without a checksum are tested as they are copied.
        let claims_nothing = old.is_nan() || (old == 0.0 && earlier.checksums.is_none());
        let missed_tolerance =
            new.is_nan() && matches!(pass.work, Work::Fallback | Work::IntegratedFallback);
        // Each of the two can be off by the accuracy.
        let agrees = (old - new).abs() <= 2.0 * accuracy;
        if !(agrees || claims_nothing || missed_tolerance) {
            let index: Vec<usize> = place.region.iter().map(|range| range.start).collect();
            return Err(Error::input(format!(
                "cannot resume {}: the numerical method has changed beyond the stated accuracy\n  \
                 {name}{index:?}: was {old:e}, is {new:e}",
                earlier.file.path.display()
            ))
            .help(format!("finish it with the release that began it, {REMEDY}")));
        }
    }
    Ok(())
}

/// The stated bound on the absolute error of a value; `None` for what is not a result.
fn accuracy(plan: &Plan, quantity: Quantity, value: f64, largest_scheme: f64) -> Option<f64> {
    Some(match quantity {
        Quantity::Status
        | Quantity::FallbackError
        | Quantity::RateCautions
        | Quantity::RelicCautions => return None,
        Quantity::Rate(scheme) | Quantity::Observable(_, scheme)
            if scheme.integrator() == Integrator::Cubature =>
        {
            plan.tolerance * value.abs()
        }
        Quantity::Observable(Observable::NegativeFraction | Observable::SoftFraction, _) => {
            return None;
        }
        Quantity::Observable(observable, _) if observable.family() != Family::Integrated => {
            RELIC_ACCURACY * value.abs()
        }
        _ => RATE_ACCURACY * value.abs() + ACCURACY_OF_LARGEST_SCHEME * largest_scheme,
    })
}
