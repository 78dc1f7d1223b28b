//! `thermscan._native`: the calls of `api` for the Python package in the folder beside this file.
//!
//! The package handles defaults, broadcasting and warnings. `_native.pyi` has the types.

mod class;
mod model;
mod scan;
mod threads;
mod vacuum;

use std::ffi::OsString;

use pyo3::prelude::*;

use crate::api::catalogue;
use crate::error::{Error, ErrorKind};
use crate::front_end::FrontEnd;
use crate::remark::{Remark, Severity};

/// That of the command, for the same reason.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

mod exceptions {
    pyo3::import_exception!(thermscan._messages, Error);
    pyo3::import_exception!(thermscan._messages, InputError);
}

fn exception(error: Error) -> PyErr {
    let error = error.worded_for(FrontEnd::Python);
    match error.kind() {
        ErrorKind::Input => exceptions::InputError::new_err(error.to_string()),
        ErrorKind::Failure | ErrorKind::Stopped => exceptions::Error::new_err(error.to_string()),
    }
}

/// Whether each is a warning, its kind, and its text.
type Messages = Vec<(bool, String, String)>;

fn messages(remarks: Vec<Remark>) -> Messages {
    messages_for(FrontEnd::Python, remarks)
}

fn messages_for(front_end: FrontEnd, remarks: Vec<Remark>) -> Messages {
    let message = |remark: &Remark| {
        (remark.severity() == Severity::Warning, kind(remark), remark.text(front_end))
    };
    remarks.iter().map(message).collect()
}

/// The same for all remarks that differ only in their figures.
fn kind(remark: &Remark) -> String {
    match remark {
        Remark::Doubt(doubt) => doubt.caution().name().to_owned(),
        Remark::MarkedPoints { caution, .. } => format!("marked {}", caution.name()),
        Remark::Text { text, .. } => text.clone(),
        _ => serde_json::json!(remark)["kind"].as_str().expect("a remark has a kind").to_owned(),
    }
}

#[pyfunction]
fn run_command(py: Python<'_>, words: Vec<OsString>) -> u8 {
    py.detach(|| crate::cli::run_words(&words))
}

#[pyfunction]
fn models() -> Vec<(String, String)> {
    catalogue::list().into_iter().map(|model| (model.name, model.description)).collect()
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("DEFAULT_TOLERANCE", crate::api::DEFAULT_TOLERANCE)?;
    module.add_class::<model::PythonModel>()?;
    module.add_function(wrap_pyfunction!(run_command, module)?)?;
    module.add_function(wrap_pyfunction!(model::masses, module)?)?;
    module.add_function(wrap_pyfunction!(model::process, module)?)?;
    module.add_function(wrap_pyfunction!(vacuum::process_at, module)?)?;
    module.add_function(wrap_pyfunction!(vacuum::widths, module)?)?;
    module.add_function(wrap_pyfunction!(class::class_of_scan, module)?)?;
    module.add_function(wrap_pyfunction!(models, module)?)?;
    module.add_function(wrap_pyfunction!(scan::run_scan, module)?)
}
