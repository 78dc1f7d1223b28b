//! A remark as a scan's file holds it.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::{Remark, Severity};
use crate::front_end::FrontEnd;

/// It has its text, so that a reader need not know its kind. The names are part of the format.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StoredRemark {
    pub severity: Severity,
    pub text: String,
    /// `kind` and `figures`, which older files lack.
    #[serde(flatten)]
    value: Map<String, Value>,
}

impl From<&Remark> for StoredRemark {
    fn from(remark: &Remark) -> Self {
        let Value::Object(value) = json!(remark) else { unreachable!("a remark has a kind") };
        Self { severity: remark.severity(), text: remark.text(FrontEnd::ScanCommand), value }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_holds_the_kind_and_the_figures_beside_the_text() {
        let stored = json!(StoredRemark::from(&Remark::ConstantDegrees { g_star: 106.75 }));
        assert_eq!(stored["kind"], "constant_degrees");
        assert_eq!(stored["figures"]["g_star"], 106.75);
        assert_eq!(stored["severity"], "note");
        let older = json!({"severity": "warning", "text": "any"});
        assert_eq!(serde_json::from_value::<StoredRemark>(older).unwrap().text, "any");
    }
}
