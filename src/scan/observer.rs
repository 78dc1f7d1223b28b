//! How a front end gets the messages and the progress of a running scan.

use crate::error::Error;
use crate::remark::Remark;

/// Only rank 0 calls it, except for the error of a rank that fails.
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
