//! `thermscan inspect`, `export` and `plot`

use std::io::Read;

use crate::support::{Folder, assert_contains, finish, last_column};

/// A finished scan whose inputs lie in several folders. Its points at fa = 0 fail.
fn scanned() -> Folder {
    let scan = "model = '../models/mine.toml'\nk = { log = [0.01, 10], points = 4 }\n\
                [axes]\nfa = [0, 1, 2]\np.file = 'p.csv'";
    let folder = Folder::with("scans/scan.toml", scan);
    folder.write("scans/p.csv", "g3,ct\n1,0\n1.5,0.1\n");
    folder.write("models/mine.toml", "extends = 'axion'\nexclude = 'dR'");
    folder.ok("scan scans/scan.toml");
    folder
}

#[test]
fn the_file_alone_repeats_the_run() {
    let folder = scanned();
    let report = folder.ok("inspect scan.h5").out;
    assert_contains(
        &report,
        &["complete", "failed points    2", "(fa: 3, p: 2, k: 4)", "0.01 to 10"],
    );
    assert_eq!(folder.ok("inspect scan.h5 --scan").out, folder.read("scans/scan.toml"));
    assert_eq!(folder.ok("inspect scan.h5 --model").out, folder.read("models/mine.toml"));

    let elsewhere = Folder::new();
    elsewhere.write("old.h5", std::fs::read(folder.path("scan.h5")).unwrap());
    let hint = elsewhere.ok("inspect old.h5 --extract again").log;
    elsewhere.ok(hint.trim().strip_prefix("to repeat the run: thermscan ").unwrap());
    assert_eq!(elsewhere.bits("scan.h5", "rate_tuned"), elsewhere.bits("old.h5", "rate_tuned"));
    assert_eq!(elsewhere.names(), ["again", "old.h5", "scan.h5"]);
}

#[test]
fn a_slice_is_exported_with_every_digit() {
    let folder = scanned();
    let rates = folder.dataset::<f64>("scan.h5", "rate_tuned");
    let expected = format!(
        "fa,p,g3,ct,k,rate_tuned\n2,1,1.5,0.1,0.1,{:?}\n2,1,1.5,0.1,1,{:?}\n",
        rates[21], rates[22]
    );
    assert_eq!(
        folder.ok("export scan.h5 --at fa=2,g3=1.5,k=0.1:1 --variable rate_tuned").out,
        expected
    );
    assert_eq!(
        folder.ok("export scan.h5 --at p=0 --variable status --format table").out,
        "# fa p g3 ct status\n0 0 1 0 1\n1 0 1 0 0\n2 0 1 0 0\n"
    );
    let log = folder.ok("export scan.h5 --at fa=1.8").log;
    assert_contains(&log, &["nearest point of the scan has fa = 2"]);
    folder.refuses("export scan.h5 --at fa=7", &["from 0 to 2"]);
    folder.refuses("export scan.h5 --at g4=1", &["unknown axis"]);
    folder.refuses("export scan.h5 -o scan.h5 --overwrite", &["exists already"]);
    folder.refuses("export scans/p.csv", &["cannot be read"]);
}

#[test]
fn a_large_export_is_streamed_and_survives_head() {
    let scan = "model = 'rhn'\nk = { log = [1, 2], points = 700 }\n\
                axes.y = { linear = [1, 200], points = 200 }";
    let folder = Folder::with("scan.toml", scan);
    folder.ok("scan");
    let table = folder.ok("export scan.h5 --variable rate_strict").out;
    assert!(last_column(&table) == folder.dataset::<f64>("scan.h5", "rate_strict"));

    // Read ten bytes and close the pipe, as `head` does.
    let mut job = folder.start("export scan.h5");
    job.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let run = finish(job);
    assert_eq!(run.status, Some(0));
    assert_eq!(run.log, "");
}

#[test]
fn curves_and_maps_are_drawn() {
    let folder = scanned();
    folder.ok("plot scan.h5 --at fa=1 --scale log --title 'a<b & c'");
    let svg = folder.read("scan.svg");
    assert_contains(
        &svg,
        &["a&lt;b &amp; c, fa = 1", "g3 = 1.5, ct = 0.1", "\"k / T\"", ">negative<", "<polygon"],
    );
    assert!(!svg.contains("NaN"));
    folder.refuses("plot scan.h5 --at fa=1", &["exists already"]);
    assert!(folder.ok("plot scan.h5 -y fa --at p=0 -o map.png").log.contains("grey"));
    assert!(std::fs::read(folder.path("map.png")).unwrap().starts_with(b"\x89PNG"));
    folder.refuses("plot scan.h5 -y fa -o map.svg", &["--at p=VALUE"]);
    folder.refuses("plot scan.h5 --at fa=0 -o none.svg", &["no point"]);
    folder.refuses("plot scan.h5 -o plot.eps", &[".svg, .png or .pdf"]);
}
