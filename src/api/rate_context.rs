//! What went into the rates of a point: its parameters, masses and vertices.

use serde_json::{Value, json};

use super::entries::{EntryValue, ResultEntries};
use crate::integrand::{CompiledModel, Vertex};
use crate::point::Choices;
use crate::rate::PlasmaState;

pub fn entries(choices: &Choices, state: &PlasmaState) -> ResultEntries {
    let model = state.model_of(&choices.model);
    let mut entries = ResultEntries::default();
    let used = (0..model.parameters.len()).filter(|&parameter| model.used[parameter]);
    entries.group(
        "parameters",
        used.map(|used| (model.parameters[used].name.as_str(), state.parameters[used])),
    );
    let masses = state.coefficients.poles.iter().map(|pole| pole.mass_squared);
    entries.group("masses_squared", model.mediators().into_iter().zip(masses));
    if model.has_collinear_part() {
        let vertices = state.coefficients.vertices.iter().map(|one| vertex_json(model, one));
        entries.add(&["vertices"], EntryValue::Json(vertices.collect()));
    }
    if choices.runs() {
        entries.number(&["temperature"], state.temperature);
    }
    entries
}

/// G, the thermal masses squared of a and b, g²C and m_D² of each group, the vacuum masses of
/// ϑ, a and b, and the constant term of |M|².
fn vertex_json(model: &CompiledModel, vertex: &Vertex) -> Value {
    let shape = &vertex.shape;
    let groups =
        shape.groups.iter().map(|group| json!([group.charge_squared, group.debye_squared]));
    let vacuum = [shape.produced_squared, shape.a.vacuum_squared, shape.b.vacuum_squared];
    json!({
        "particles": model.splittings[vertex.splitting].name,
        "kind": shape.kind.name(),
        "strength": vertex.strength,
        "thermal": [shape.a.thermal_squared, shape.b.thermal_squared],
        "groups": groups.collect::<Value>(),
        "vacuum": vacuum.map(f64::sqrt),
        "cross": vertex.cross,
    })
}
