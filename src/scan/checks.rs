//! What is refused, and what a user is told, before a scan touches any file.

use itertools::Itertools;

use super::file::Scan;
use super::fill::check_point;
use super::grid::AxisValues;
use super::layout;
use super::plan::Plan;
use super::schedule::passes::Schedule;
use crate::error::{Error, Result};
use crate::point::{InputVariable, Setting};
use crate::rate::{Failure, Integrator};
use crate::remark::Remark;

/// So many points, spread over the grid, are tried before a scan is found to have no good one.
const SAMPLES: usize = 100_000;

pub fn check_names(plan: &Plan, schedule: &Schedule) -> Result<()> {
    let layout = layout::variables(plan, schedule);
    let names = layout.variables.iter().map(|variable| variable.name.as_str());
    match names.chain(["progress"]).duplicates().next() {
        Some(name) => {
            Err(Error::input(format!("the output would hold two things called `{name}`"))
                .help("rename that axis, parameter or mediator"))
        }
        None => Ok(()),
    }
}

/// Refuses a scan with no point that can be computed, or whose running cannot reach its
/// temperatures at any point. Other failures are marked in the file, point by point.
pub fn check_computable(plan: &Plan) -> Result<()> {
    check_running(plan)?;
    let evaluator = plan.evaluator();
    let mut plasma = evaluator.plasma();
    let mut point = plan.choices.point();
    let points = plan.grid.points();
    let mut first = None;
    for number in (0..points).step_by(points.div_ceil(SAMPLES)).chain([points - 1]) {
        plan.grid.fill(number, &mut point);
        let Err(failure) = check_point(plan, &evaluator, &mut plasma, &point) else {
            return Ok(());
        };
        first.get_or_insert(failure);
    }
    Err(first.expect("a grid has a point").error(&plan.choices))
}

/// If no axis changes the running, it must reach the lowest and the highest temperatures.
fn check_running(plan: &Plan) -> Result<()> {
    let inputs = plan.choices.model.flow.inputs.iter().copied().map(InputVariable::Parameter);
    let mut steering = inputs.chain([InputVariable::Setting(Setting::ScaleFactor)]);
    if steering.any(|variable| plan.grid.values(variable).is_some()) {
        return Ok(());
    }
    let evaluator = plan.evaluator();
    let mut plasma = evaluator.plasma();
    let mut point = plan.choices.point();
    plan.grid.fill(0, &mut point);
    for extreme in [AxisValues::smallest, AxisValues::largest] {
        for variable in
            [Setting::Temperature, Setting::MaximumTemperature].map(InputVariable::Setting)
        {
            if let Some(values) = plan.grid.values(variable) {
                point.set(variable, extreme(values));
            }
        }
        if let Err(Failure::Running(failure)) = check_point(plan, &evaluator, &mut plasma, &point) {
            return Err(failure.error(&plan.choices));
        }
    }
    Ok(())
}

/// Warns of each setting that has an axis to itself, and changes no result.
fn axes_without_effect(plan: &Plan) -> Vec<Remark> {
    let choices = &plan.choices;
    let something_runs = !choices.running().is_empty();
    let has_effect = |setting| match setting {
        Setting::Mass => plan.needs_mass(),
        Setting::ScaleFactor => something_runs,
        Setting::Temperature => {
            something_runs || choices.model.basis.degree != 0 || choices.model.method.has_masses()
        }
        _ => true,
    };
    let mut remarks = Vec::new();
    for axis in &plan.grid.axes {
        if let [member] = &axis.members[..]
            && let InputVariable::Setting(setting) = member.variable
            && !has_effect(setting)
        {
            let name = setting.name();
            remarks.push(Remark::warning(format!(
                "no result of this scan depends on {name}, which is scanned"
            )));
        }
    }
    remarks
}

/// What a user should know of a scan before it runs.
pub fn remarks(scan: &Scan, schedule: &Schedule) -> Vec<Remark> {
    let Scan { plan, derivation, .. } = scan;
    let shown = derivation.symmetric.as_deref().unwrap_or(derivation);
    let dimension = shown.projection.dimension();
    let source = match (&shown.origin, &shown.projection.tree) {
        (Some(origin), _) => {
            format!("dimension {dimension}, {} processes derived", origin.processes.len())
        }
        (None, Some(tree)) if tree.broken.is_some() => {
            format!("{} processes in a broken phase", tree.processes.len())
        }
        (None, _) => format!("dimension {dimension}, matrix elements as given"),
    };
    let mut remarks = vec![Remark::note(format!("{}: {source}", derivation.name))];
    remarks.extend(scan.remarks.iter().cloned());
    remarks.extend(plan.choices.remarks(derivation));
    remarks.extend(axes_without_effect(plan));
    if let Some(cosmology) = &plan.cosmology {
        remarks.extend(cosmology.remarks(&plan.choices.model, None));
    }
    remarks.extend(plan.goal.map(|goal| goal.note(&plan.choices, &plan.choices.point())));
    if plan.cosmology.is_some() && plan.uses(Integrator::Cubature) {
        remarks
            .push(Remark::note("relics are computed in the resummed schemes, not by the fallback"));
    }
    let momenta = plan.momenta.as_ref().map(|k| format!(" × {} momenta", k.len()));
    remarks.push(Remark::note(format!(
        "{} point(s){}, in {} tiles",
        plan.grid.points(),
        momenta.unwrap_or_default(),
        schedule.tiles()
    )));
    remarks
}
