//! A scan on the threads of this process.

use std::path::PathBuf;

use pyo3::prelude::*;

use super::threads::in_pool;
use super::{Messages, messages_for};
use crate::api::scan::{self, Existing, Io, Observer, Options, ScanOutcome};
use crate::error::Error;
use crate::front_end::FrontEnd;
use crate::remark::Remark;

#[derive(Default)]
struct RemarkCollector {
    remarks: Vec<Remark>,
    error: Option<Error>,
}

impl Observer for RemarkCollector {
    fn remark(&mut self, remark: Remark) {
        self.remarks.push(remark);
    }

    fn progress(&mut self, _: f64) {}

    fn error(&mut self, error: &Error) {
        self.error = Some(error.clone().worded_for(FrontEnd::PythonScan));
    }
}

#[pyfunction]
#[pyo3(signature = (*, path, text, output, threads, resume, overwrite))]
pub fn run_scan(
    py: Python<'_>,
    path: PathBuf,
    text: Option<String>,
    output: Option<PathBuf>,
    threads: Option<usize>,
    resume: bool,
    overwrite: bool,
) -> PyResult<(PathBuf, Messages)> {
    let options = Options {
        scan: path,
        text,
        output,
        threads,
        existing: Existing::chosen(resume, overwrite),
        dry_run: false,
        io: Io::Collective,
        // The process is the user's, and must not be ended.
        timeout: None,
        single_process: true,
    };
    in_pool(py, |stop| {
        let mut record = RemarkCollector::default();
        match scan::run(&options, stop, &mut record) {
            Ok(ScanOutcome::Written(path) | ScanOutcome::FinishedBefore(path)) => {
                Ok((path, messages_for(FrontEnd::PythonScan, record.remarks)))
            }
            Ok(ScanOutcome::Forecast(_) | ScanOutcome::Elsewhere) => {
                unreachable!("this is one whole run")
            }
            // The observer is told of every error, but not of a stop.
            Err(kind) => Err(record.error.unwrap_or_else(|| Error::new(kind, "the scan stopped"))),
        }
    })
}
