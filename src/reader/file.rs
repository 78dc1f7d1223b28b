//! The options and the result that all model readers share.

use std::path::PathBuf;
use std::sync::Arc;

use super::toml::VacuumSource;
use crate::error::Span;
use crate::model::{BrokenTheory, FieldTheory, MatrixElements};

/// The kinds of content that a model file can have.
#[derive(Clone)]
pub enum ModelContent {
    Lagrangian(FieldTheory),
    /// A UFO model.
    Broken(Arc<BrokenTheory>),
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
    /// If a Lagrangian has a broken phase.
    pub vacuum: Option<VacuumSource>,
}

/// Choices that a FeynRules or a UFO model leaves to its user.
#[derive(Clone, Debug, Default)]
pub struct ReadingOptions {
    /// Whether masses and other dimensionful terms are dropped, and not refused.
    pub massless: bool,
    pub lagrangian: Option<String>,
    /// The others are for a UFO model.
    pub produced: Vec<Span>,
    pub exclude: Vec<Span>,
    pub card: Option<PathBuf>,
}

impl ReadingOptions {
    /// Particles that a flag or a keyword names.
    pub fn particles(names: &[String]) -> Vec<Span> {
        names.iter().map(|name| Span::whole("the particle", name.trim())).collect()
    }
}
