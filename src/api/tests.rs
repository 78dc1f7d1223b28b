use std::sync::atomic::AtomicBool;

use super::library::{Integrand, Model};
use super::scan::{self, Existing, Io, Observer, Options, ScanOutcome};
use super::*;
use crate::error::Error;
use crate::front_end::FrontEnd;
use crate::remark::{Remark, Severity};

#[test]
fn a_degeneracy_holds_for_one_integrand_only() {
    let mut model = Model::load("rhn").unwrap();
    let mut rate = |degeneracy| {
        let integrand = model.integrand(degeneracy).unwrap();
        let rate = integrand.rates(&[], &[3.0], &[Scheme::Strict]).unwrap()[0][0];
        (rate, model.warnings().len())
    };
    let (with_four_states, warnings) = rate(Some(4));
    assert_eq!(warnings, 1);
    assert_eq!(rate(None), (2.0 * with_four_states, 0));
}

#[test]
fn the_library_refuses_what_the_command_refuses() {
    let integrand = Model::load("rhn").unwrap().integrand(None).unwrap();
    for setting in ["mass", "T_max", "scale_factor"] {
        let error = integrand.rates(&[(setting, 1e3)], &[3.0], &[Scheme::Strict]).unwrap_err();
        assert!(error.to_string().starts_with(&format!("nothing here uses {setting}")), "{error}");
    }
}

impl Observer for Vec<Remark> {
    fn remark(&mut self, remark: Remark) {
        self.push(remark);
    }

    fn progress(&mut self, _: f64) {}

    fn error(&mut self, error: &Error) {
        panic!("{error}");
    }
}

/// Linux shows a process its open files, and the signals that it catches.
#[test]
#[cfg(target_os = "linux")]
fn a_scan_gives_its_warnings_as_values_and_leaves_nothing_open() {
    let folder = tempfile::tempdir().unwrap();
    let options = Options {
        scan: folder.path().join("scan.toml"),
        text: None,
        output: Some(folder.path().join("scan.h5")),
        threads: Some(1),
        existing: Existing::Refuse,
        dry_run: false,
        io: Io::Collective,
        timeout: None,
        single_process: true,
    };
    std::fs::write(&options.scan, "model = 'rhn'\nk = 3\nschemes = 'strict'\naxes.lam = [1, 2]")
        .unwrap();
    let mut remarks = Vec::new();
    let outcome = scan::run(&options, &AtomicBool::new(false), &mut remarks);
    assert!(matches!(outcome, Ok(ScanOutcome::Written(_))));
    let is_on_axis = |remark: &Remark| {
        remark.severity() == Severity::Warning && remark.text(FrontEnd::Command).contains("lam")
    };
    assert!(remarks.iter().any(is_on_axis), "{remarks:?}");

    let descriptors = std::fs::read_dir("/proc/self/fd").unwrap();
    let mut open = descriptors.filter_map(|entry| entry.ok()?.path().read_link().ok());
    assert!(!open.any(|path| path.starts_with(folder.path())));
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let caught = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
    let caught = u64::from_str_radix(caught.trim(), 16).unwrap();
    assert_eq!(caught & (1 << (signal_hook::consts::SIGUSR1 - 1)), 0);
}

#[test]
fn threads_can_share_one_model() {
    fn assert_shareable<T: Send + Sync>() {}
    assert_shareable::<(Model, Integrand, Error, Calculator, RelicReport, ScanOutcome)>();
    let integrand = Model::load("rhn").unwrap().integrand(None).unwrap();
    let rate = || integrand.rates(&[], &[3.0], &[Scheme::Strict]).unwrap();
    let elsewhere = std::thread::scope(|scope| scope.spawn(rate).join().unwrap());
    assert_eq!(elsewhere, rate());
}
