//! What a user should know beside a result, as values.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Severity {
    /// What was done or assumed.
    Note,
    /// A reason to doubt the result.
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Remark {
    pub severity: Severity,
    pub text: String,
}

impl Remark {
    pub fn note(text: impl Into<String>) -> Self {
        Self { severity: Severity::Note, text: text.into() }
    }

    pub fn warning(text: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, text: text.into() }
    }
}

/// What follows from a negative rate, in a command and in a scan alike.
pub const NEGATIVE_ADVICE: &str = "they are kept as computed: the schemes hold for k ≳ T and m ≪ T";
/// The same for a momentum below a thermal mass.
pub const SOFT_ADVICE: &str = "leading order does not hold for such soft momenta";
/// The same for a relic that is still being made.
pub const UNFINISHED_ADVICE: &str = "the result depends on t_min, where this calculation stops";
