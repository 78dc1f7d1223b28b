//! A panic on one rank. No input causes one, so this test starts itself under `mpirun` with an
//! observer that does.

use std::process::Command;
use std::time::Duration;

use crate::remark::Remark;
use crate::scan::*;
use crate::store::Reader;

struct PanicsHalfWay;

impl Observer for PanicsHalfWay {
    fn remark(&mut self, _: Remark) {}
    fn error(&mut self, error: &Error) {
        eprintln!("{error}");
    }
    fn progress(&mut self, fraction: f64) {
        assert!(fraction < 0.5, "half way");
    }
}

#[test]
fn a_panic_on_one_rank_ends_all_and_leaves_a_resumable_file() {
    if Launcher::detect().is_some() {
        let options = Options {
            scan: "scan.toml".into(),
            text: None,
            output: None,
            threads: Some(1),
            existing: Existing::Refuse,
            dry_run: false,
            io: Io::Collective,
            timeout: Some(Duration::from_secs(60)),
            single_process: false,
        };
        let ended = run(&options, &AtomicBool::new(false), &mut PanicsHalfWay);
        unreachable!("the job went on to {:?}", ended.err());
    }
    let folder = tempfile::tempdir().unwrap();
    let scan = "model = 'rhn'\nschemes = ['fallback']\ntolerance = 1e-3\nk = { log = [0.1, 10], points = 64 }";
    std::fs::write(folder.path().join("scan.toml"), scan).unwrap();
    let job = Command::new("timeout")
        .args(["120", "mpirun", "--allow-run-as-root", "--oversubscribe", "-n", "2"])
        .args([
            "--mca",
            "btl",
            "self,vader",
            "--mca",
            "oob_tcp_if_include",
            "lo",
            "--mca",
            "pml",
            "ob1",
        ])
        .arg(std::env::current_exe().unwrap())
        .args(["--nocapture", "a_panic_on_one_rank"])
        .current_dir(&folder)
        .output()
        .unwrap();
    let log = String::from_utf8_lossy(&job.stderr);
    assert_eq!(job.status.code(), Some(1), "{log}");
    assert!(log.contains("rank 0 met a bug"), "{log}");
    let progress = Reader::open(&folder.path().join("scan.h5.partial")).unwrap().progress;
    assert!(progress.tiles_done < progress.tiles);
}
