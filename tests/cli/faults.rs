//! Nothing is lost: signals, kills, second jobs, changed scans and full disks, on one rank.

use std::process::{Child, Command};
use std::time::{Duration, Instant};

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::support::{Folder, Run, assert_contains, finish};

/// A few seconds of work, in seventeen tiles.
const SLOW: &str = "model = 'rhn'\nschemes = ['tuned', 'fallback']\ntolerance = 1e-8\n\
                    k = { log = [0.1, 10], points = 300 }\naxes.g2 = [0.5, 0.6]\n";
const QUICK: &str = "model = 'rhn'\nk = [1, 2]\nfixed.y = 1\naxes.g2 = [0.5, 0.6]\n";

/// The exit status of a scan that a signal stopped.
const STOPPED: i32 = 75;

/// None while there is no partial file, which compares as less than any count.
fn tiles_done(folder: &Folder) -> Option<i64> {
    let exists = folder.path("scan.h5.partial").exists();
    exists.then(|| folder.dataset::<i64>("scan.h5.partial", "progress/record")[0])
}

fn wait_until(ready: impl Fn() -> bool) {
    let start = Instant::now();
    while !ready() {
        assert!(start.elapsed() < Duration::from_secs(60), "the scan made no progress");
        std::thread::sleep(Duration::from_millis(5));
    }
}

fn signal(job: &Child, name: &str) {
    let line = format!("kill -s {name} {}", job.id());
    assert!(Command::new("sh").args(["-c", &line]).status().unwrap().success());
}

fn assert_same_as_unbroken(folder: &Folder) {
    folder.ok("scan -o unbroken.h5");
    let bytes = |name: &str| std::fs::read(folder.path(name)).unwrap();
    assert!(bytes("scan.h5") == bytes("unbroken.h5"));
}

#[test]
fn each_signal_stops_the_scan_and_it_resumes_to_the_same_bytes() {
    let folder = Folder::with("scan.toml", SLOW);
    for name in ["TERM", "INT", "USR1"] {
        let before = tiles_done(&folder);
        let job = folder.start("scan --resume --threads 1");
        wait_until(|| tiles_done(&folder) > before);
        signal(&job, name);
        let run = finish(job);
        assert_eq!(run.status, Some(STOPPED), "{}", run.log);
        assert_eq!(folder.names(), ["scan.h5.partial", "scan.toml"]);
    }
    assert!(folder.ok("inspect scan.h5").out.contains("unfinished"));
    folder.refuses("export scan.h5.partial", &["unfinished"]);
    folder.refuses("scan", &["unfinished scan", "--resume"]);
    assert!(folder.ok("scan --resume").log.contains("resuming after"));
    assert!(folder.ok("scan --resume").log.contains("finished already"));
    assert_same_as_unbroken(&folder);
}

#[test]
fn kills_at_random_moments_lose_nothing() {
    let folder = Folder::with("scan.toml", SLOW);
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[7; 32]);
    // The short delays fall into the start-up and the making of the file.
    for longest_milliseconds in [30, 40, 50, 60, 80, 400, 800, 800, 1200] {
        let before = tiles_done(&folder);
        let mut job = folder.start("scan --resume --threads 1");
        std::thread::sleep(Duration::from_millis(random.next_u64() % longest_milliseconds));
        job.kill().unwrap();
        job.wait().unwrap();
        assert!(tiles_done(&folder) >= before || folder.path("scan.h5").exists());
    }
    folder.ok("scan --resume");
    assert_same_as_unbroken(&folder);
}

#[test]
fn a_second_job_is_refused_and_overwrite_keeps_the_old_file_until_the_end() {
    let folder = Folder::with("scan.toml", SLOW);
    folder.write("scan.h5", "precious");
    folder.refuses("scan", &["exists already", "--overwrite"]);
    folder.refuses("scan --resume", &["cannot be read"]);
    let job = folder.start("scan --overwrite --threads 1");
    wait_until(|| tiles_done(&folder).is_some());
    signal(&job, "STOP");
    let second_jobs = ["scan --resume", "scan --overwrite"].map(|line| folder.run(line));
    signal(&job, "TERM");
    signal(&job, "CONT");
    assert_eq!(finish(job).status, Some(STOPPED));
    for run in second_jobs {
        assert_eq!(run.status, Some(2), "{run:?}");
        assert_contains(&run.log, &["another job holds the lock"]);
    }
    assert_eq!(folder.read("scan.h5"), "precious");
    folder.ok("scan --resume");
    assert_eq!(folder.dataset::<f64>("scan.h5", "g2"), [0.5, 0.6]);
}

/// As on a file system whose locks do not reach across hosts.
#[test]
fn another_hosts_pulse_blocks_only_while_it_beats() {
    let folder = Folder::with("scan.toml", QUICK);
    folder.write("scan.h5.lock", "host elsewhere, process 1\npulse 0\n");
    let mut job = folder.start("scan");
    for count in 1.. {
        folder.write("scan.h5.lock", format!("host elsewhere, process 1\npulse {count}\n"));
        std::thread::sleep(Duration::from_millis(300));
        if job.try_wait().unwrap().is_some() {
            break;
        }
    }
    assert!(finish(job).log.contains("host elsewhere"));
    folder.ok("scan");
}

#[test]
fn resume_says_what_has_changed() {
    let folder = Folder::with("scan.toml", QUICK);
    folder.ok("scan");
    folder.write("other.toml", "extends = 'rhn'\nexclude = 'uR'");
    for (from, to, phrase) in [
        ("y = 1", "y = 2", "the parameter `y`: was 1.0, is 2.0"),
        ("0.6]", "0.7]", "the axis `g2`"),
        ("[1, 2]", "[1, 3]", "k: was"),
        ("'rhn'", "'other.toml'", "the model"),
        ("k =", "schemes = 'tuned'\nk =", "the schemes"),
    ] {
        folder.write("scan.toml", QUICK.replace(from, to));
        folder.refuses("scan --resume", &[phrase]);
    }
    folder.write("scan.toml", format!("# a comment changes nothing\n{QUICK}"));
    folder.ok("scan --resume");
    // An axis is its values, however they are written.
    folder.write("scan.toml", QUICK.replace("[0.5, 0.6]", "{ linear = [0.5, 0.6], points = 2 }"));
    folder.ok("scan --resume");
}

#[test]
fn a_build_without_ranks_refuses_to_be_one_of_several() {
    let folder = Folder::with("scan.toml", QUICK);
    let scan_as_first_of_four = |count_variable: &str| -> Run {
        let mut command = folder.command("scan");
        command.env(count_variable, "4").env("SLURM_PROCID", "0").output().unwrap().into()
    };
    let task_of_a_step = scan_as_first_of_four("SLURM_STEP_NUM_TASKS");
    let phrase = if cfg!(feature = "mpi") { "does not match" } else { "--features mpi" };
    assert_eq!(task_of_a_step.status, Some(2), "{task_of_a_step:?}");
    assert_contains(&task_of_a_step.log, &[phrase]);
    // A batch script is not a rank.
    assert_eq!(scan_as_first_of_four("SLURM_NTASKS").status, Some(0));
}
