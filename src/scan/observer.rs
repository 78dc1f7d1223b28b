//! How a front end hears of a scan while it runs.

use crate::error::Error;
use crate::remark::Remark;

/// Hears of a scan while it runs. Only rank 0 speaks, except for the error of a rank that fails.
pub trait Observer {
    fn remark(&mut self, remark: Remark);
    /// The share of the work that is done, at the start and whenever it grows.
    fn progress(&mut self, fraction: f64);
    /// An error cannot wait to be returned: MPI may end the process first.
    fn error(&mut self, error: &Error);
}

impl dyn Observer + '_ {
    pub fn remarks(&mut self, remarks: Vec<Remark>) {
        remarks.into_iter().for_each(|remark| self.remark(remark));
    }

    pub fn note(&mut self, text: &str) {
        self.remark(Remark::note(text));
    }

    pub fn warning(&mut self, text: &str) {
        self.remark(Remark::warning(text));
    }
}
