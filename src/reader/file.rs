//! The options and the result that all model readers share.

use crate::error::Span;
use crate::model::{FieldTheory, MatrixElements};

/// The three kinds of content that a model file can have.
#[derive(Clone)]
pub enum ModelContent {
    Lagrangian(FieldTheory),
    Elements(MatrixElements),
    /// The JSON text of a result file, which `integrand` both writes and reads.
    ResultFile(Span),
}

/// A model that has been read, with the texts that it was read from.
#[derive(Clone)]
pub struct ModelFile {
    pub content: ModelContent,
    /// The text of the file, then that of each file that it builds on.
    pub texts: Vec<Span>,
}

/// Choices that a FeynRules model leaves to its user.
#[derive(Clone, Debug, Default)]
pub struct FeynRulesOptions {
    /// Whether masses and other dimensionful terms are dropped, and not refused.
    pub massless: bool,
    pub lagrangian: Option<String>,
}
