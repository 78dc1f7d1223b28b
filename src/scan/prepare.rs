//! What rank 0 does before any work: read, check, lock, and create or reopen the file.

use std::path::Path;

use serde_json::{Map, Value};

use super::compute::check_point;
use super::file::{self, Scan};
use super::plan::Plan;
use super::{Existing, Options, Reporter, layout};
use crate::cosmology::{Couplings, Failure, Setting};
use crate::error::{Error, Result};
use crate::rate::Scheme;
use crate::store::{Lock, Progress, Reader};

pub struct Prepared {
    /// `None` if the scan is finished already.
    pub work: Option<Plan>,
    pub lock: Option<Lock>,
}

pub fn prepare(options: &Options, reporter: &mut dyn Reporter) -> Result<Prepared> {
    let mut scan = file::read(&options.scan, options.output.as_deref())?;
    check_names(&scan.plan)?;
    check_computable(&scan.plan)?;
    let tiles = scan.plan.passes().iter().map(|pass| pass.tiling.count() as u64).sum();
    scan.plan.progress = Progress {
        tiles,
        overwrite: options.existing == Existing::Overwrite,
        ..Progress::default()
    };
    let (output, bytes) = (scan.plan.output.clone(), layout::variables(&scan.plan).bytes());
    let resumes = options.existing == Existing::Resume
        && (output.partial().exists() || output.path.is_file());
    output.check_room(if resumes { 0 } else { bytes })?;
    if options.dry_run {
        describe(&scan, reporter);
        return Ok(Prepared { work: Some(scan.plan), lock: None });
    }
    let lock = Some(Lock::acquire(&output.lock())?);
    match (options.existing, output.partial().exists(), output.path.exists()) {
        (Existing::Refuse, true, _) => {
            return Err(Error::input(format!(
                "{} holds an unfinished scan",
                output.partial().display()
            ))
            .help("continue it with --resume, or start again with --overwrite"));
        }
        (Existing::Refuse, false, true) => return Err(exists(&output.path)),
        (Existing::Resume, true, final_exists) => {
            scan.plan.progress = same_scan(&output.partial(), &scan.plan)?;
            if final_exists && !scan.plan.progress.overwrite {
                return Err(exists(&output.path)
                    .help("move it away to resume, or start again with --overwrite"));
            }
            reporter.info(&format!(
                "resuming after {} of {tiles} tiles",
                scan.plan.progress.tiles_done
            ));
        }
        (Existing::Resume, false, true) => {
            if same_scan(&output.path, &scan.plan)?.tiles_done < tiles {
                return Err(Error::input(format!(
                    "{} is unfinished, though it has its final name",
                    output.path.display()
                ))
                .help(format!("rename it to {} to resume it", output.partial().display())));
            }
            reporter.info(&format!("{} is finished already", output.path.display()));
            return Ok(Prepared { work: None, lock });
        }
        _ => {
            let layout = layout::layout(&scan);
            output.start(&layout, |file| layout::fill(&scan.plan, &layout, file))?;
        }
    }
    describe(&scan, reporter);
    Ok(Prepared { work: Some(scan.plan), lock })
}

fn exists(path: &Path) -> Error {
    Error::input(format!("{} exists already", path.display()))
        .help("replace it with --overwrite, or choose another output with -o")
}

/// The progress of a file, if it holds this very scan.
fn same_scan(path: &Path, plan: &Plan) -> Result<Progress> {
    let file = Reader::open(path)?;
    let (old, new): (Map<String, Value>, _) = (file.json("definition")?, layout::definition(plan));
    let show = |value: Option<&Value>| {
        value.filter(|value| !value.is_null()).map_or("absent".into(), Value::to_string)
    };
    let parts = new.keys().chain(old.keys().filter(|part| !new.contains_key(*part)));
    let changes = parts.filter(|part| old.get(*part) != new.get(*part)).map(|part| {
        match (show(old.get(part)), show(new.get(part))) {
            (was, is) if was.len() + is.len() < 160 => format!("\n  {part}: was {was}, is {is}"),
            _ => format!("\n  {part}"),
        }
    });
    let changes: String = changes.collect();
    if changes.is_empty() && file.progress.tiles == plan.progress.tiles {
        return Ok(file.progress);
    }
    let changes = if changes.is_empty() { "\n  the numerical method".into() } else { changes };
    Err(Error::input(format!(
        "cannot resume {}: the scan differs from it in{changes}",
        path.display()
    ))
    .help("undo the change, choose another output with -o, or start again with --overwrite"))
}

fn check_names(plan: &Plan) -> Result<()> {
    let mut names: Vec<String> =
        layout::variables(plan).variables.into_iter().map(|variable| variable.name).collect();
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
fn check_computable(plan: &Plan) -> Result<()> {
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

fn describe(scan: &Scan, reporter: &mut dyn Reporter) {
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
        plan.progress.tiles
    ));
}
