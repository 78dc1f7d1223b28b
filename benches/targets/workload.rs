//! The workload of the baseline: 1,800 graviton rates, in process and as a command.

use std::hint::black_box;
use std::time::Instant;

use itertools::izip;
use thermscan::{Model, Scheme};

use crate::baseline::{BASELINE, Baseline};
use crate::program::{ONE_CORE, OUTPUT, PROGRAM, path, run, scan, thermscan, write_scan};
use crate::report::{self, Report, Row};
use crate::timing::{Cost, median};

/// The model and momenta of the baseline, as the start of a scan file.
pub const GRAVITON_SCAN: &str =
    "model = 'sm-graviton'\nk = { log = [0.01, 15], points = 200 }\nfixed.kappa = 1\n";
const SCHEMES: [Scheme; 3] = [Scheme::Strict, Scheme::Subtracted, Scheme::Tuned];
const RATES: usize = 1800;

/// The relative error that the baseline asks of each of its integrals; ours is a thousand times
/// smaller. Those integrals cancel where a rate changes sign, so a difference is measured against
/// the largest scheme at its point.
const BASELINE_ACCURACY: f64 = 1e-4;

pub fn measure(report: &mut Report) {
    let baseline = &*BASELINE;
    let mut model = Model::load("sm-graviton").unwrap();
    compare_rates(report, &rates(&mut model, baseline), baseline);

    let speed = |cost: Cost| {
        format!(
            "{:.1} ms, {:.0} × the baseline",
            1e3 * cost.seconds,
            baseline.seconds / cost.seconds
        )
    };
    let mut compare_speed = |work: &str, cost: Cost, least_speedup: f64| {
        report.add(Row {
            work,
            measured: &speed(cost),
            target: &format!("{least_speedup} ×"),
            met: baseline.seconds / cost.seconds >= least_speedup,
        });
    };
    // The speed of a shared machine changes within seconds, so these run for seconds too.
    let in_process = median(3001, || {
        let start = Instant::now();
        black_box(rates(&mut model, baseline));
        Cost { seconds: start.elapsed().as_secs_f64(), megabytes: 0.0 }
    });
    compare_speed("The same in process, one core", in_process, 4000.0);

    let text = scan_text(baseline);
    let as_command = median(151, || scan(&text, ONE_CORE));
    compare_speed("The same as a command, with derivation and file", as_command, 200.0);

    let result = thermscan("derive sm-graviton --format json", ONE_CORE).printed;
    std::fs::write(path("graviton.json"), result).unwrap();
    write_scan(&text.replace("sm-graviton", "graviton.json"));
    let from_result = median(501, || run(&[PROGRAM, "scan", "-o", OUTPUT, "--threads", "1"]).cost);
    if cfg!(feature = "mpi") {
        // Loading MPI, HDF5 and the forty libraries that they need takes as long as this target.
        report::note("The same from a result file, in the MPI build", &speed(from_result));
    } else {
        compare_speed("The same from a result file, in the default build", from_result, 1000.0);
    }

    let text = format!("schemes = 'fallback'\ntolerance = 1e-5\n{text}");
    let by_fallback = median(7, || scan(&text, ONE_CORE));
    compare_speed("The same grid by 4D fallback at 1e-5", by_fallback, 20.0);
}

/// Our rates by point of the baseline, scheme and momentum, from empty tables.
fn rates(model: &mut Model, baseline: &Baseline) -> Vec<Vec<Vec<f64>>> {
    let integrand = model.integrand(None).unwrap();
    let mut rates = Vec::new();
    for point in &baseline.points {
        let mut parameters = vec![("kappa", 1.0)];
        parameters.extend(point.couplings.iter().map(|(name, &value)| (name.as_str(), value)));
        rates.push(integrand.rates(&parameters, &baseline.momenta, &SCHEMES).unwrap());
    }
    rates
}

fn compare_rates(report: &mut Report, ours: &[Vec<Vec<f64>>], baseline: &Baseline) {
    let mut differences = Vec::new();
    for (ours, point) in ours.iter().zip(&baseline.points) {
        for (index, (&strict, &subtracted, &tuned)) in
            izip!(&point.strict, &point.subtracted, &point.tuned).enumerate()
        {
            let largest = strict.abs().max(subtracted.abs()).max(tuned.abs());
            for (ours, theirs) in ours.iter().zip([strict, subtracted, tuned]) {
                differences.push((ours[index] - theirs).abs() / largest);
            }
        }
    }
    let agreeing =
        differences.iter().filter(|&&difference| difference <= BASELINE_ACCURACY).count();
    let worst = differences.into_iter().max_by(f64::total_cmp).unwrap();
    report.add(Row {
        work: "Our rates against the baseline's",
        measured: &format!("{agreeing} agree; at most {worst:.1e} of the largest scheme apart"),
        target: &format!("{RATES} within {BASELINE_ACCURACY:e}"),
        met: agreeing == RATES,
    });
}

/// The sets of couplings make one axis.
fn scan_text(baseline: &Baseline) -> String {
    let mut text = format!("{GRAVITON_SCAN}[axes.set]\n");
    for name in baseline.points[0].couplings.keys() {
        let values: Vec<f64> = baseline.points.iter().map(|point| point.couplings[name]).collect();
        text += &format!("{name} = {values:?}\n");
    }
    text
}
