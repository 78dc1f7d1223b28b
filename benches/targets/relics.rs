//! The Boltzmann equation, over a plane of parameters.

use crate::baseline::BASELINE;
use crate::program::{ONE_CORE, scan};
use crate::report::{self, Report, Row};
use crate::timing::{median, side_by_side};

const MAX_MILLISECONDS: f64 = 1.0;
const PLANE: &str = "model = 'axion'
observables = ['delta_neff']
axes.fa = { log = [1e8, 1e14], points = 100 }
axes.T_max = { log = [1e4, 1e16], points = 100 }";
const POINTS: f64 = 100.0 * 100.0;

/// The time of micrOMEGAs for one relic with scattering, in units of the SciPy baseline.
const MICROMEGAS_IN_BASELINES: f64 = 3.7;
const MIN_MASSIVE_SPEEDUP: f64 = 270.0;
const MIN_GAIN_OF_COUPLING: f64 = 100.0;
pub const MASSIVE: &str =
    "model = 'chi-dm-massive'\nobservables = ['relic_density']\nfixed.T_max = 1e8\n";
const MASS_PLANE: &str = "axes.Mchi = { log = [1e2, 1e4], points = 10 }
axes.Meta = { log = [1.1e4, 1e6], points = 10 }";
const MASS_POINTS: f64 = 100.0;
const COUPLINGS: &str = "axes.y = { log = [1e-14, 1e-10], points = 10001 }";
const FURTHER_COUPLINGS: f64 = 10_000.0;
/// The feeble coupling is the first axis, so the points that share their rates lie far apart.
const FIRST_AXIS: &str = "axes.y = { log = [1e-14, 1e-10], points = 201 }";
const LAST_AXIS: &str = "axes.Mchi = { log = [1e2, 1e4], points = 100 }";
const FURTHER_ON_FIRST_AXIS: f64 = 200.0 * 100.0;
const SOLVE: &str = "solve = { parameter = 'y', observable = 'relic_density', value = 0.12 }";
const MAX_COST_OF_SOLVING: f64 = 2.0;
const TRACKED: &str = "parents = 'tracked'";
const MAX_COST_OF_TRACKING: f64 = 1.5;
const MIN_GAIN_OF_TRACKED_COUPLING: f64 = 30.0;

/// Its time for one relic from decays alone.
const MICROMEGAS_DECAYS_IN_BASELINES: f64 = 7e-4;
const DECAYS: &str = "model = 'lepton-portal'
observables = ['relic_density']
fixed = { T_max = 1e8, g1 = 0 }
axes.Ms = { log = [1, 1e3], points = 10 }
axes.MF = { log = [2e3, 1e5], points = 10 }";

pub fn measure(report: &mut Report) {
    massless(report);
    massive(report);
    tracked(report);
    decays();
}

fn decays() {
    let point = median(3, || scan(DECAYS, ONE_CORE)).seconds / MASS_POINTS;
    let speedup = BASELINE.seconds / point;
    report::note(
        "A point of `lepton-portal` with decays alone",
        &format!(
            "{:.1} ms, 1/{speedup:.0} of the baseline, {:.2} × micrOMEGAs",
            1e3 * point,
            MICROMEGAS_DECAYS_IN_BASELINES * speedup
        ),
    );
}

fn massive(report: &mut Report) {
    let seconds = |axes: &str| median(3, || scan(&format!("{MASSIVE}{axes}"), ONE_CORE)).seconds;
    let baseline = BASELINE.seconds;
    let point = seconds(MASS_PLANE) / MASS_POINTS;
    let speedup = baseline / point;
    report.add(Row {
        work: "A point of a `chi-dm-massive` mass plane",
        measured: &format!(
            "{:.1} ms, 1/{speedup:.0} of the baseline, {:.0} × micrOMEGAs",
            1e3 * point,
            MICROMEGAS_IN_BASELINES * speedup
        ),
        target: &format!("1/{MIN_MASSIVE_SPEEDUP}"),
        met: speedup >= MIN_MASSIVE_SPEEDUP,
    });
    let solving = seconds(&format!("{SOLVE}\n{MASS_PLANE}")) / MASS_POINTS / point;
    report.add(Row {
        work: "Solving for its feeble coupling",
        measured: &format!("{solving:.2} × such a point"),
        target: &format!("{MAX_COST_OF_SOLVING} ×"),
        met: solving <= MAX_COST_OF_SOLVING,
    });
    let alone = (seconds(COUPLINGS) - seconds("")) / FURTHER_COUPLINGS;
    let with_masses = seconds(&format!("{FIRST_AXIS}\n{LAST_AXIS}")) - seconds(LAST_AXIS);
    for (work, further) in [
        ("Each further value of its feeble coupling", alone),
        ("The same on the first axis of a plane", with_masses / FURTHER_ON_FIRST_AXIS),
    ] {
        report.add(Row {
            work,
            measured: &format!("{:.3} ms, 1/{:.0} of such a point", 1e3 * further, point / further),
            target: &format!("1/{MIN_GAIN_OF_COUPLING}"),
            met: point / further >= MIN_GAIN_OF_COUPLING,
        });
    }
}

fn tracked(report: &mut Report) {
    let seconds = |text: &str| scan(&format!("{MASSIVE}{text}"), ONE_CORE);
    let with_parents = |axes: &str| seconds(&format!("{TRACKED}\n{axes}"));
    let planes = side_by_side(3, || with_parents(MASS_PLANE), || seconds(MASS_PLANE));
    let point = planes.first.seconds / MASS_POINTS;
    report.add(Row {
        work: "A point of that mass plane with tracked parents",
        measured: &format!("{:.1} ms, {:.2} × one without", 1e3 * point, planes.ratio()),
        target: &format!("{MAX_COST_OF_TRACKING} ×"),
        met: planes.ratio() <= MAX_COST_OF_TRACKING,
    });
    let couplings = side_by_side(3, || with_parents(COUPLINGS), || with_parents(""));
    let further = (couplings.first.seconds - couplings.second.seconds) / FURTHER_COUPLINGS;
    report.add(Row {
        work: "Each further value of its feeble coupling, with tracked parents",
        measured: &format!("{:.3} ms, 1/{:.0} of such a point", 1e3 * further, point / further),
        target: &format!("1/{MIN_GAIN_OF_TRACKED_COUPLING}"),
        met: point / further >= MIN_GAIN_OF_TRACKED_COUPLING,
    });
}

fn massless(report: &mut Report) {
    let milliseconds = 1e3 * median(3, || scan(PLANE, ONE_CORE)).seconds / POINTS;
    report.add(Row {
        work: "A relic point in three schemes, one core",
        measured: &format!("{milliseconds:.2} ms"),
        target: &format!("{MAX_MILLISECONDS} ms"),
        met: milliseconds <= MAX_MILLISECONDS,
    });
}
