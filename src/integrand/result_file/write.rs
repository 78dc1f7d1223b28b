//! The result of a derivation as JSON: the layout of App. E, and what reading it back needs.

use std::collections::BTreeMap;

use serde_json::{Map, Value, json};

use crate::algebra::{Poly, Squared, Style};
use crate::integrand::{Derivation, Projection};
use crate::model::{Partner, ProcessClass, Running, Statistics};

fn object<K: Into<String>, V: Into<Value>>(entries: impl IntoIterator<Item = (K, V)>) -> Value {
    Value::Object(
        entries.into_iter().map(|(key, value)| (key.into(), value.into())).collect::<Map<_, _>>(),
    )
}

fn text(poly: &Poly) -> String {
    Style::Text.poly(poly)
}

impl Projection {
    /// The logarithmic part of Γ/T in the strict scheme, if there is one and d_ϑ is known.
    pub fn leading_log(&self, style: Style) -> Option<String> {
        let per_state = Poly::ratio(1, self.elements.degeneracy?.into());
        let terms = self.mediators.iter().map(|mediator| {
            let mass = style.poly(&mediator.mass_squared);
            let logarithm = match style {
                Style::Text => format!("log(4*k^2/({mass}))"),
                Style::Mathematica => format!("Log[4*k^2/({mass})]"),
                Style::Latex => format!("\\ln\\left(4k^2 \\Big/ {mass}\\right)"),
            };
            style.product(&(&self.logarithm(mediator) * &per_state), logarithm)
        });
        let sum = terms.reduce(|sum, term| format!("{sum} + {term}"))?;
        let (sign, other) =
            if self.produced() == Statistics::Boson { ('-', '+') } else { ('+', '-') };
        Some(match (self.dimension(), style) {
            (4, Style::Text) => format!("(1/2 {sign} 1/(exp(k) {other} 1))/k*({sum})"),
            (4, Style::Mathematica) => format!("(1/2 {sign} 1/(Exp[k] {other} 1))/k*({sum})"),
            (4, Style::Latex) => format!(
                "\\frac{{1}}{{k}}\\left(\\frac{{1}}{{2}} {sign} \\frac{{1}}{{e^k {other} 1}}\\right)\\left[{sum}\\right]"
            ),
            _ => sum,
        })
    }

    /// The sections of App. E.
    fn paper_layout(&self) -> Value {
        let elements = &self.elements;
        let mut totals: BTreeMap<ProcessClass, Squared> = BTreeMap::new();
        for (class, function) in &elements.classes {
            *totals.entry(ProcessClass { partner: Partner::Thermal, ..*class }).or_default() +=
                function;
        }
        let used = self.used_parameters();
        let mut gauge: Vec<&str> =
            elements.gauge.iter().filter(|g| used.contains(*g)).map(String::as_str).collect();
        gauge.dedup();
        let noneq = elements.noneq.as_deref().unwrap_or_default();
        let others: Vec<&str> =
            used.iter().map(String::as_str).filter(|n| *n != noneq && !gauge.contains(n)).collect();
        json!({
            "mat2": object(totals.iter().map(|(class, function)| (class.key(), Style::Text.squared(function)))),
            "masses": object(self.mediators.iter().map(|m| (&m.key, text(&m.mass_squared)))),
            "couplings": {"gauge": gauge.join(","), "noneq": noneq, "others": others.join(",")},
            "flags": {"fermionflag": self.dimension() == 4 && self.mediators.len() > 1},
        })
    }
}

fn running_json(running: &Running) -> Value {
    let table = running.table.as_ref().map(|table| {
        object([("mu".to_owned(), table.energies.clone())].into_iter().chain(table.columns.clone()))
    });
    let betas = object(running.betas.iter().map(|(name, beta)| (name, text(beta))));
    present(
        json!({"scale": running.scale, "minimum_temperature": running.minimum_temperature, "beta": betas, "table": table}),
    )
}

/// An object without its null and empty members.
fn present(mut value: Value) -> Value {
    if let Value::Object(members) = &mut value {
        members.retain(|_, member| !member.is_null() && *member != json!({}));
    }
    value
}

impl Derivation {
    /// A result file that gives the same rates when it is read as a model.
    pub fn to_json(&self) -> Value {
        let (projection, elements) = (&self.projection, &self.projection.elements);
        let dilute = elements.classes.iter().filter(|(class, _)| class.partner == Partner::Dilute);
        let mediators = projection.mediators.iter().map(|mediator| {
            let a1 = object(mediator.a1.iter().map(|(class, share)| (class.key(), text(share))));
            (&mediator.key, json!({"name": mediator.name, "a1": a1}))
        });
        let coefficients = projection.coefficients().into_iter().map(|(class, named)| {
            (class.to_string(), object(named.iter().map(|(name, value)| (name, text(value)))))
        });
        let additions = present(json!({
            "model": self.name,
            "program": concat!("thermscan ", env!("CARGO_PKG_VERSION")),
            "dimension": projection.dimension(),
            "degeneracy": elements.degeneracy,
            "antiparticle": elements.antiparticle,
            "g_star": elements.g_star,
            "parameters": object(elements.parameters.iter().filter_map(|p| Some((&p.name, p.default?)))),
            "mediators": object(mediators),
            "dilute_mat2": object(dilute.map(|(class, function)| (class.key(), Style::Text.squared(function)))),
            "running": running_json(&elements.running),
            "coefficients": object(coefficients),
            "leading_log": projection.leading_log(Style::Text),
        }));
        let members = |value: Value| value.as_object().cloned().unwrap_or_default();
        object(members(projection.paper_layout()).into_iter().chain(members(additions)))
    }
}
