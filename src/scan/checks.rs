//! What is refused, and what a user is told, before a scan touches any file.

use super::compute::check_point;
use super::file::Scan;
use super::plan::Plan;
use super::schedule::Schedule;
use super::{Reporter, layout};
use crate::cosmology::{Couplings, Failure, Setting};
use crate::error::{Error, Result};
use crate::rate::Scheme;

pub fn check_names(plan: &Plan, schedule: &Schedule) -> Result<()> {
    let mut names: Vec<String> = layout::variables(plan, schedule)
        .variables
        .into_iter()
        .map(|variable| variable.name)
        .collect();
    names.push("progress".into());
    names.sort();
    match names.windows(2).find(|pair| pair[0] == pair[1]) {
        Some(pair) => {
            Err(Error::input(format!("the output would hold two things called `{}`", pair[0]))
                .help("rename that axis, parameter or mediator"))
        }
        None => Ok(()),
    }
}

/// Refuses a scan with no point that can be computed, or whose running cannot reach its
/// temperatures at any point. Other failures are marked in the file, point by point.
pub fn check_computable(plan: &Plan) -> Result<()> {
    const SAMPLES: usize = 100_000;
    let (setup, points) = (&plan.setup, plan.grid.points());
    let (mut couplings, mut point) = (Couplings::new(setup), setup.point.clone());
    let mut steering =
        setup.integrand.flow.inputs.iter().copied().chain([setup.slot(Setting::ScaleFactor)]);
    if steering.all(|slot| plan.grid.values(slot).is_none()) {
        for end in [0, 1] {
            plan.grid.fill(0, &mut point);
            for slot in [Setting::Temperature, Setting::MaximumTemperature]
                .map(|setting| setup.slot(setting))
            {
                point[slot] =
                    plan.grid.values(slot).map_or(point[slot], |values| values.extremes()[end]);
            }
            if let Err(failure @ (Failure::LandauPole { .. } | Failure::OutsideTable { .. })) =
                check_point(plan, &mut couplings, &point)
            {
                return Err(failure.error(setup));
            }
        }
    }
    let mut first = None;
    for number in (0..points).step_by(points.div_ceil(SAMPLES)).chain([points - 1]) {
        plan.grid.fill(number, &mut point);
        let Err(failure) = check_point(plan, &mut couplings, &point) else { return Ok(()) };
        first.get_or_insert(failure);
    }
    Err(first.expect("a grid has a point").error(setup))
}

pub fn describe(scan: &Scan, schedule: &Schedule, reporter: &mut dyn Reporter) {
    let (plan, theory) = (&scan.plan, &scan.theory);
    let source =
        theory.derivation.as_ref().map_or("matrix elements as given".into(), |(_, all)| {
            format!("{} processes derived", all.len())
        });
    reporter.info(&format!(
        "{}: dimension {}, {source}",
        theory.name,
        theory.projection.dimension()
    ));
    theory.warnings.iter().for_each(|warning| reporter.warning(warning));
    let scanned = plan.grid.axes.iter().flat_map(|axis| &axis.members).map(|member| member.0);
    for slot in scanned.filter(|&slot| !plan.setup.matters(slot, plan.runs())) {
        reporter.warning(&format!(
            "the rate does not depend on {}, which is scanned",
            plan.setup.name(slot)
        ));
    }
    if plan.runs() {
        reporter.info(&plan.setup.describe_running());
        theory
            .projection
            .elements
            .running
            .remarks
            .iter()
            .for_each(|remark| reporter.warning(remark));
    }
    theory.caveats().into_iter().for_each(|caveat| reporter.info(caveat));
    if plan.history.is_some() && plan.schemes.contains(&Scheme::Fallback) {
        reporter.info("relics are computed in the resummed schemes, not by the fallback");
    }
    let momenta =
        plan.momenta.as_ref().map(|k| format!(" × {} momenta", k.len())).unwrap_or_default();
    reporter.info(&format!(
        "{} point(s){momenta}, in {} tiles",
        plan.grid.points(),
        schedule.tiles()
    ));
}
