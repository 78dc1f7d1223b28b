//! Every speed and memory target, each as a ratio to something measured in the same run.
//!
//! `cargo bench --features mpi`, or `cargo bench -- WORD` for the groups whose name holds it.
//! `PYTHON` names an interpreter with numpy, scipy, numba and mpmath. GNU time measures the
//! memory. The files go under `target/`, which needs 8 GB free.

use std::cell::LazyCell;
use std::fs::File;
use std::hint::black_box;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use thermscan::{Model, Scheme};

const PROGRAM: &str = env!("CARGO_BIN_EXE_thermscan");
const FOLDER: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/targets");
/// g1, g2, g3 and ht of the baseline.
const COUPLINGS: [[f64; 4]; 3] =
    [[0.36, 0.63, 1.00, 0.82], [0.40, 0.57, 0.68, 0.57], [0.45, 0.53, 0.54, 0.45]];
const MOMENTA: &str = "k = { log = [0.01, 15], points = 200 }";

/// The wall time of a command, and the largest memory of any of its processes in MB.
#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    megabytes: f64,
}

fn run(line: &[&str]) -> (Cost, String) {
    let [out, peaks] = ["out", "peaks"].map(|name| Path::new(FOLDER).join(name));
    let _ = [&out, &peaks].map(std::fs::remove_file);
    let start = Instant::now();
    let output =
        Command::new(line[0]).args(&line[1..]).current_dir(FOLDER).output().expect(line[0]);
    let (seconds, log) = (start.elapsed().as_secs_f64(), String::from_utf8_lossy(&output.stderr));
    assert!(output.status.success(), "{line:?}\n{log}");
    let peaks = std::fs::read_to_string(peaks).unwrap_or_default();
    let kilobytes = peaks.lines().map(|line| line.parse().unwrap());
    (
        Cost { seconds, megabytes: kilobytes.fold(0.0, f64::max) / 1e3 },
        String::from_utf8_lossy(&output.stdout).into_owned(),
    )
}

fn median(repeats: usize, mut measure: impl FnMut() -> Cost) -> Cost {
    let mut costs: Vec<Cost> = (0..repeats).map(|_| measure()).collect();
    costs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    costs[repeats / 2]
}

/// Measures two things in turn, and gives the pair with the median ratio. The speed of a shared
/// machine drifts less within a pair than between pairs.
fn side_by_side(repeats: usize, first: impl Fn() -> Cost, second: impl Fn() -> Cost) -> [Cost; 2] {
    let mut pairs: Vec<[Cost; 2]> = (0..repeats).map(|_| [first(), second()]).collect();
    let ratio = |pair: &[Cost; 2]| pair[0].seconds / pair[1].seconds;
    pairs.sort_by(|a, b| ratio(a).total_cmp(&ratio(b)));
    pairs[repeats / 2]
}

/// Runs the program on this many ranks, or with none as a plain command.
fn program(ranks: Option<&str>, arguments: &[&str]) -> Cost {
    let launcher =
        ranks.map(|ranks| vec!["mpirun", "--bind-to", "none", "-n", ranks]).unwrap_or_default();
    run(&[&launcher[..], &["time", "-a", "-o", "peaks", "-f", "%M", PROGRAM], arguments].concat()).0
}

fn scan(text: &str, ranks: Option<&str>, threads: &str) -> Cost {
    std::fs::write(Path::new(FOLDER).join("scan.toml"), text).unwrap();
    program(ranks, &["scan", "-o", "out", "--threads", threads])
}

fn report(work: &str, measured: String, target: &str, met: bool) {
    println!("| {work} | {measured} | {target} | {} |", if met { "met" } else { "MISSED" });
}

/// The seconds that the SciPy baseline takes, and its last three rates.
fn baseline() -> (f64, Vec<f64>) {
    let python = std::env::var("PYTHON").unwrap_or_else(|_| "python3".into());
    let output =
        run(&[&python, concat!(env!("CARGO_MANIFEST_DIR"), "/benches/scipy_baseline.py")]).1;
    let result: serde_json::Value = serde_json::from_str(&output).unwrap();
    let seconds = result["seconds"].as_f64().unwrap();
    println!("| SciPy baseline, 1,800 rates | {seconds:.1} s | | |");
    (seconds, serde_json::from_value(result["last"].clone()).unwrap())
}

fn workload((baseline, last): &(f64, Vec<f64>)) {
    let mut model = Model::load("sm-graviton").unwrap();
    let momenta: Vec<f64> = (0..200).map(|i| 0.01 * 1500f64.powf(f64::from(i) / 199.0)).collect();
    let cost = median(201, || {
        let start = Instant::now();
        // A new integrand has empty tables.
        let integrand = model.integrand(None).unwrap();
        let [.., rates] = black_box(COUPLINGS.map(|[g1, g2, g3, ht]| {
            let point = [("g1", g1), ("g2", g2), ("g3", g3), ("ht", ht), ("kappa", 1.0)];
            integrand
                .rates(&point, &momenta, &[Scheme::Strict, Scheme::Subtracted, Scheme::Tuned])
                .unwrap()
        }));
        assert!(
            rates.iter().zip(last).all(|(ours, theirs)| (ours[199] / theirs - 1.0).abs() < 1e-3)
        );
        Cost { seconds: start.elapsed().as_secs_f64(), megabytes: 0.0 }
    });
    let compare = |work: &str, cost: Cost, factor: f64| {
        let ratio = baseline / cost.seconds;
        report(
            work,
            format!("{:.1} ms, {ratio:.0} × the baseline", 1e3 * cost.seconds),
            &format!("{factor} ×"),
            ratio >= factor,
        );
    };
    compare("The same in process, one core", cost, 1000.0);
    let lists = ["g1", "g2", "g3", "ht"]
        .iter()
        .enumerate()
        .map(|(i, name)| format!("{name} = {:?}\n", COUPLINGS.map(|c| c[i])));
    let text = format!(
        "model = 'sm-graviton'\n{MOMENTA}\nfixed.kappa = 1\n[axes.set]\n{}",
        lists.collect::<String>()
    );
    compare(
        "The same as a command, with derivation and file",
        median(51, || scan(&text, None, "1")),
        200.0,
    );
    let fallback = format!("schemes = 'fallback'\ntolerance = 1e-5\n{text}");
    compare("The same grid by 4D fallback at 1e-5", median(3, || scan(&fallback, None, "1")), 4.0);
}

fn derivation(baseline: f64) {
    for (model, factor) in [("rhn", 70.0), ("axion", 70.0), ("mssm-graviton", 3.0)] {
        let Cost { seconds, megabytes } = median(21, || program(None, &["derive", model]));
        let measured = format!(
            "{:.0} ms, 1/{:.0} of the baseline, {megabytes:.0} MB",
            1e3 * seconds,
            baseline / seconds
        );
        report(
            &format!("`derive {model}`"),
            measured,
            &format!("1/{factor}, 500 MB"),
            seconds <= baseline / factor && megabytes < 500.0,
        );
    }
}

fn disk() {
    let costs = [(56, "1e8", 9), (119, "1e9", 3)].map(|(points, name, repeats)| {
        let axes = ["g1", "g2", "g3"]
            .map(|g| format!("{g} = {{ linear = [0.3, 1.2], points = {points} }}\n"))
            .concat();
        let text = format!("model = 'sm-graviton'\n{MOMENTA}\nfixed.kappa = 1\n[axes]\n{axes}");
        let bytes = || Path::new(FOLDER).join("out").metadata().unwrap().len();
        let dd = || {
            let count = format!("count={}", bytes() >> 23);
            run(&["dd", "if=/dev/zero", "of=out", "bs=8M", &count, "conv=fsync"]).0
        };
        let [ours, dd] = side_by_side(repeats, || scan(&text, Some("2"), "1"), dd);
        let (bytes, dd) = (bytes(), dd.seconds);
        let measured = format!(
            "{:.1} s, {:.2} × `dd` ({dd:.1} s), {:.0} MB a rank",
            ours.seconds,
            ours.seconds / dd,
            ours.megabytes
        );
        report(
            &format!("{name} rates, two ranks"),
            measured,
            "2 × `dd`, 256 MB",
            ours.seconds <= 2.0 * dd && ours.megabytes <= 256.0,
        );
        (ours.seconds / bytes as f64, ours.megabytes)
    });
    let (time, memory) = (costs[1].0 / costs[0].0, costs[1].1 / costs[0].1);
    report(
        "1e9 against 1e8",
        format!("{time:.2} × the time per rate, {memory:.2} × the memory"),
        "linear, flat",
        time < 1.25 && memory < 1.25,
    );
}

fn scaling() {
    let many_momenta = "k = { log = [0.01, 15], points = 1536 }\naxes.g3 = [0.6, 1.0]";
    let many_couplings = "k = [1, 3]\naxes.g3 = { linear = [0.5, 1.2], points = 200000 }";
    for (name, grid) in
        [("Many k, few couplings", many_momenta), ("Few k, many couplings", many_couplings)]
    {
        let text = format!(
            "model = 'sm-graviton'\nschemes = ['strict', 'subtracted', 'tuned', 'fallback']\n{grid}"
        );
        let ways = [
            ("threads", [(None, "1"), (None, "2")]),
            ("ranks", [(Some("1"), "1"), (Some("2"), "1")]),
        ];
        for (what, [one, two]) in ways.into_iter().take(if cfg!(feature = "mpi") { 2 } else { 1 }) {
            let [one, two] =
                side_by_side(3, || scan(&text, one.0, one.1), || scan(&text, two.0, two.1))
                    .map(|cost| cost.seconds);
            report(
                &format!("{name}, two {what}"),
                format!("{one:.1} s to {two:.1} s, {:.2} ×", one / two),
                "1.8 ×",
                one / two >= 1.8,
            );
        }
    }
}

fn relics() {
    let text = "model = 'axion'\nobservables = ['delta_neff']\n[axes]\nfa = { log = [1e8, 1e14], points = 100 }\nT_max = { log = [1e4, 1e16], points = 100 }";
    let each = median(3, || scan(text, None, "1")).seconds / 1e4;
    report(
        "A relic point in three schemes, one core",
        format!("{:.2} ms", 1e3 * each),
        "1 ms",
        each <= 1e-3,
    );
}

/// What `--dry-run` says of the memory, in MB.
fn forecast_memory(ranks: Option<&str>) -> f64 {
    let launcher = ranks.map(|ranks| vec!["mpirun", "--bind-to", "none", "-n", ranks]);
    let command = [PROGRAM, "scan", "-o", "out", "--dry-run"];
    let (_, report) = run(&[&launcher.unwrap_or_default()[..], &command].concat());
    let line = report.lines().find(|line| line.starts_with("memory")).unwrap();
    let words: Vec<&str> = line.split_whitespace().collect();
    assert_eq!(words[2], "MiB");
    words[1].parse::<f64>().unwrap() * 1.048_576
}

fn table() {
    const ROWS: usize = 10_000_000;
    let mut file = BufWriter::new(File::create(Path::new(FOLDER).join("points.csv")).unwrap());
    writeln!(file, "g1,g2,ht").unwrap();
    for row in 0..ROWS {
        let [g1, g2, ht] = [1.1, 1.3, 1.7].map(|step| 0.6 + 0.2 * (step * row as f64).sin());
        writeln!(file, "{g1},{g2},{ht}").unwrap();
    }
    file.flush().unwrap();
    let numbers = (3 * 8 * ROWS) as f64 / 1e6;
    let text = "model = 'rhn'\nk = 3\nschemes = 'tuned'\naxes.sample.file = 'points.csv'";
    let ranks = cfg!(feature = "mpi").then_some("2");
    let used = scan(text, ranks, "1").megabytes;
    let measured = format!("{used:.0} MB a rank, {:.2} × its numbers", used / numbers);
    report("A table of 1e7 rows", measured, "3 ×", used <= 3.0 * numbers);
    let ratio = forecast_memory(ranks) / used;
    let measured = format!("{ratio:.2} × the memory used");
    report("Its `--dry-run`", measured, "0.75 to 1.25", (ratio - 1.0).abs() <= 0.25);
}

fn main() {
    let filter = std::env::args().skip(1).find(|word| !word.starts_with('-')).unwrap_or_default();
    std::fs::create_dir_all(FOLDER).unwrap();
    println!("| Work | Measured | Target | |\n|---|---|---|---|");
    let baseline = LazyCell::new(baseline);
    let groups: [(&str, &dyn Fn()); 6] = [
        ("workload", &|| workload(&baseline)),
        ("derivation", &|| derivation(baseline.0)),
        ("disk", &|| {
            if cfg!(feature = "mpi") {
                disk()
            } else {
                println!("| Two ranks against `dd` | needs --features mpi | | |")
            }
        }),
        ("scaling", &scaling),
        ("relics", &relics),
        ("table", &table),
    ];
    groups.iter().filter(|(name, _)| name.contains(&filter)).for_each(|(_, group)| group());
    std::fs::remove_dir_all(FOLDER).unwrap();
}
