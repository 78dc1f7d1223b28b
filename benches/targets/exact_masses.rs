//! Rates and relics with exact masses.

use std::time::Instant;

use thermscan::{Model, Scheme};

use crate::baseline::BASELINE;
use crate::program::{ONE_CORE, path, scan};
use crate::report::{Report, Row};
use crate::timing::{Cost, median, side_by_side};

/// Photons and electrons, with a feeble scalar of the mass M.
const QED: &str = "produced = 'X'
groups.charge = { type = 'U(1)', coupling = 'e', boson = 'A' }
fields.F = { type = 'dirac', mass = 0.000511, charge = -1 }
fields.X = { type = 'real-scalar', mass = 'M' }
";
const PRIMAKOFF: &str = "parameters = { e = 0.3028, g = 1e-11, M = 0.005 }
lagrangian.portal = '-g/4 * X A[mu,nu] dual(A[mu,nu])'";
const PRIMAKOFF_TEMPERATURE: f64 = 0.005;
const MOMENTA: usize = 100;
const MIN_RATE_SPEEDUP: f64 = 500.0;

const YUKAWA: &str = "parameters = { e = 0.001, y = 1e-10, M = 0.0002 }
lagrangian.portal = '-y X bar(F) F'";
const SCAN_OVER_MASS: &str = "model = 'qed-scalar.toml'
observables = ['relic_density']
fixed.T_max = 0.005
relic = { t_min = 1e-5, g_star = 'sm' }
axes.M = { log = [1e-5, 9e-4], points = 40 }";
const MASS_POINTS: f64 = 40.0;
const MIN_RELIC_SPEEDUP: f64 = 200.0;
const MAX_MEGABYTES: f64 = 256.0;

const LIGHT_AXION: &str = "extends = 'axion'\nfields.a.mass = 1e-6";
const AXION_PLANE: &str = "observables = ['delta_neff']
axes.fa = { log = [1e8, 1e14], points = 100 }
axes.T_max = { log = [1e4, 1e16], points = 100 }
model = 'light-axion.toml'";
const MAX_COST_OF_LIGHT_MASS: f64 = 1.25;

const HIGGS_PORTAL: &str = "model = 'higgs-portal'
observables = ['relic_density']
fixed.T_max = 1e5
axes.MS = { linear = [95, 105], points = 40 }";
/// The choices of each row, with its target.
const PHASES: [(&str, f64); 2] =
    [("phase = 'broken', relic.loss_term = false", 140.0), ("complete = true", 50.0)];

pub fn measure(report: &mut Report) {
    rate(report);
    relic(report);
    light_mass(report);
    higgs_portal(report);
}

fn rate(report: &mut Report) {
    let file = path("primakoff.toml");
    std::fs::write(&file, format!("{QED}{PRIMAKOFF}")).unwrap();
    let mut model = Model::load(file.to_str().unwrap()).unwrap();
    let momentum = |number: usize| 0.01 * 1e4f64.powf(number as f64 / (MOMENTA - 1) as f64);
    let momenta: Vec<f64> = (0..MOMENTA).map(momentum).collect();
    let from_scratch = || {
        let start = Instant::now();
        let integrand = model.integrand(None).unwrap();
        integrand.rates(&[("T", PRIMAKOFF_TEMPERATURE)], &momenta, &[Scheme::Tuned]).unwrap();
        Cost { seconds: start.elapsed().as_secs_f64(), megabytes: 0.0 }
    };
    let seconds = median(51, from_scratch).seconds;
    let speedup = BASELINE.seconds / seconds;
    report.add(Row {
        work: "Primakoff scattering with exact masses, 100 momenta in process",
        measured: &format!("{:.1} ms, 1/{speedup:.0} of the baseline", 1e3 * seconds),
        target: &format!("1/{MIN_RATE_SPEEDUP}"),
        met: speedup >= MIN_RATE_SPEEDUP,
    });
}

fn relic(report: &mut Report) {
    std::fs::write(path("qed-scalar.toml"), format!("{QED}{YUKAWA}")).unwrap();
    let Cost { seconds, megabytes } = median(5, || scan(SCAN_OVER_MASS, ONE_CORE));
    let point = seconds / MASS_POINTS;
    let speedup = BASELINE.seconds / point;
    report.add(Row {
        work: "The relic of a scalar on electrons, as a point of a scan over its mass",
        measured: &format!(
            "{:.1} ms, 1/{speedup:.0} of the baseline, {megabytes:.0} MB",
            1e3 * point
        ),
        target: &format!("1/{MIN_RELIC_SPEEDUP}, {MAX_MEGABYTES} MB"),
        met: speedup >= MIN_RELIC_SPEEDUP && megabytes < MAX_MEGABYTES,
    });
}

fn light_mass(report: &mut Report) {
    std::fs::write(path("light-axion.toml"), LIGHT_AXION).unwrap();
    let with =
        |kinematics: &str| scan(&format!("{AXION_PLANE}\nkinematics = '{kinematics}'"), ONE_CORE);
    let ratio = side_by_side(5, || with("exact"), || with("massless")).ratio();
    report.add(Row {
        work: "Relics of an axion with a mass far below every temperature",
        measured: &format!("{ratio:.2} × the time with massless kinematics"),
        target: &format!("{MAX_COST_OF_LIGHT_MASS} ×"),
        met: ratio <= MAX_COST_OF_LIGHT_MASS,
    });
}

fn higgs_portal(report: &mut Report) {
    for (choices, least_speedup) in PHASES {
        let text = format!("{HIGGS_PORTAL}\n{}", choices.replace(", ", "\n"));
        let point = median(5, || scan(&text, ONE_CORE)).seconds / MASS_POINTS;
        let speedup = BASELINE.seconds / point;
        report.add(Row {
            work: &format!(
                "The Higgs portal near 100 GeV with {choices}, as a point of a scan over its mass"
            ),
            measured: &format!("{:.1} ms, 1/{speedup:.0} of the baseline", 1e3 * point),
            target: &format!("1/{least_speedup}"),
            met: speedup >= least_speedup,
        });
    }
}
