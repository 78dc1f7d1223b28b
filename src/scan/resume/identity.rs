//! Whether a file holds the scan that is asked for.
//!
//! Only documented parts of the file are compared, and by their meaning: formulas as functions,
//! and axes by their values. Nothing here depends on how a release stores or compiles a model.

use serde_json::{Map, Value, json};

use crate::algebra::canonical;
use crate::cosmology::DegreesChoice;
use crate::error::Result;
use crate::model::{MassTreatment, Method};
use crate::point::Setting;
use crate::scan::definition::ScanDefinition;
use crate::scan::file::Scan;
use crate::scan::grid::AxisValues;
use crate::scan::plan::Plan;
use crate::scan::provenance;
use crate::store::Reader;

/// The relative difference that the mathematical libraries of two machines can make.
const ROUNDING: f64 = 1e-13;
/// Longer values are not quoted in a message.
const LONGEST_QUOTED: usize = 160;
/// The values of an axis that are compared at a time.
const BATCH: usize = 1 << 16;

/// One line for each part in which the scan differs from the file.
pub fn differences(file: &Reader, old: &ScanDefinition, scan: &Scan) -> Result<Vec<String>> {
    let plan = &scan.plan;
    let new = ScanDefinition::of(plan);
    let mut found = Differences::default();

    let old_result: Value = file.json("result")?;
    let new_result = scan.result();
    let running = that_matter(plan, &new.running);
    found.compare("the model", &rate_of(&old_result), &rate_of(&new_result));
    found.compare("the masses", &masses_of(&old_result, plan), &masses_of(&new_result, plan));
    found.compare_members(&json!(method_of(file, &old_result)?), &json!(plan.choices.model.method));
    found.compare("the degeneracy", &old_result["degeneracy"], &new_result["degeneracy"]);
    found.compare_sets("the couplings that run", that_matter(plan, &old.running), running.clone());
    found.compare("the running", &flow_of(&old_result, &running), &flow_of(&new_result, &running));

    found.compare_sets("the schemes", old.schemes.clone(), new.schemes.clone());
    found.compare_sets("the observables", old.observables.clone(), new.observables.clone());
    found.compare("the tolerance", &json!(old.tolerance), &json!(new.tolerance));
    found.compare("the [relic] section", &json!(old.relic), &json!(new.relic));
    found.compare("the [solve] section", &json!(old.solve), &json!(new.solve));

    found.compare_axes(file, old, &new, plan)?;
    found.compare_values("k", file, "k", plan.momenta.as_ref())?;
    found.compare_parameters(&file.json("parameters")?, plan);
    Ok(found.lines)
}

/// A file without the attribute `method` has the same choices in its result file.
pub(super) fn method_of(file: &Reader, result: &Value) -> Result<Method> {
    if file.has_attribute("method") {
        return file.json("method");
    }
    let masses = match result["vacuum"]["in_rate"] == true {
        true => MassTreatment::Interpolated,
        false => MassTreatment::Neglected,
    };
    Ok(Method::of_model(masses, result["collinear"] == true))
}

/// A later release can add parameters to a model, and β functions, which no value depends on.
fn matters(plan: &Plan, name: &str) -> bool {
    plan.choices.find(name).is_ok_and(|variable| plan.choices.matters(variable))
}

fn that_matter(plan: &Plan, names: &[String]) -> Vec<String> {
    names.iter().filter(|name| matters(plan, name)).cloned().collect()
}

/// The parts of a result file that decide the rate at given couplings.
fn rate_of(result: &Value) -> Value {
    let mut mediators = Map::new();
    for (key, mediator) in result["mediators"].as_object().into_iter().flatten() {
        let name = mediator["name"].as_str().unwrap_or(key);
        mediators.insert(
            name.to_owned(),
            json!([result["masses"][key], mediator["a1"], mediator["vacuum_squared"]]),
        );
    }
    json!([
        result["mat2"],
        result["dilute_mat2"],
        mediators,
        result["mixing"],
        result["antiparticle"],
        result["tree"],
        result["parents"],
        result.get("broken").map(|broken| json!([
            rate_of(broken),
            broken["vacuum"],
            result["parameters"],
            result["running"]
        ])),
        result["further"].as_array().map(|all| all.iter().map(rate_of).collect::<Value>()),
        result["collinear"].as_bool().map(|_| &result["vertices"])
    ])
}

/// The vacuum masses of a result file, if a value of the scan can depend on them. A later release
/// can give ϑ a mass that stays out of the rate.
fn masses_of(result: &Value, plan: &Plan) -> Value {
    let vacuum = &result["vacuum"];
    let gives_density = plan.needs_mass() && !plan.choices.has(Setting::Mass);
    let counts = gives_density || vacuum["in_rate"] == true || !vacuum["bath"].is_null();
    let has_census =
        plan.cosmology.as_ref().is_some_and(|one| !matches!(one.degrees, DegreesChoice::Given(_)));
    let census = &result["census"];
    let census = [&census["has_standard_model"], &census["further_massless"], &result["g_star"]];
    json!([counts.then_some(vacuum), has_census.then_some(census)])
}

/// The parts of a result file that decide how these couplings run.
fn flow_of(result: &Value, couplings: &[String]) -> Value {
    let running = &result["running"];
    let of_coupling = |name: &String| match &running["table"] {
        Value::Null => {
            json!([running["scale"], running["beta"][name], result["quartic_beta"][name]])
        }
        table => json!([table["mu"], table[name]]),
    };
    couplings.iter().map(of_coupling).collect()
}

fn same_number(old: f64, new: f64) -> bool {
    (old - new).abs() <= ROUNDING * old.abs()
}

/// Texts are the same if they spell one formula.
fn same(old: &Value, new: &Value) -> bool {
    match (old, new) {
        _ if old == new => true,
        (Value::Number(old), Value::Number(new)) => {
            old.as_f64().zip(new.as_f64()).is_some_and(|(old, new)| same_number(old, new))
        }
        (Value::String(old), Value::String(new)) => {
            canonical(old).is_ok_and(|old| canonical(new).is_ok_and(|new| old == new))
        }
        (Value::Array(old), Value::Array(new)) => {
            old.len() == new.len() && old.iter().zip(new).all(|(old, new)| same(old, new))
        }
        (Value::Object(old_members), Value::Object(new_members)) => {
            old_members.keys().chain(new_members.keys()).all(|key| same(&old[key], &new[key]))
        }
        _ => false,
    }
}

#[derive(Default)]
struct Differences {
    lines: Vec<String>,
}

impl Differences {
    fn add(&mut self, part: &str, was: &str, is: &str) {
        self.lines.push(match was.len() + is.len() < LONGEST_QUOTED {
            true => format!("{part}: was {was}, is {is}"),
            false => part.to_owned(),
        });
    }

    fn compare(&mut self, part: &str, old: &Value, new: &Value) {
        let show =
            |value: &Value| if value.is_null() { "absent".into() } else { value.to_string() };
        if !same(old, new) {
            self.add(part, &show(old), &show(new));
        }
    }

    /// Compares two objects with the same keys, and names each member that differs by its key.
    fn compare_members(&mut self, old: &Value, new: &Value) {
        for (key, value) in new.as_object().into_iter().flatten() {
            self.compare(key, &old[key], value);
        }
    }

    fn compare_names(&mut self, part: &str, old: &[String], new: &[String]) {
        if old != new {
            self.add(part, &format!("[{}]", old.join(", ")), &format!("[{}]", new.join(", ")));
        }
    }

    fn compare_sets(&mut self, part: &str, mut old: Vec<String>, mut new: Vec<String>) {
        old.sort();
        new.sort();
        self.compare_names(part, &old, &new);
    }

    fn compare_axes(
        &mut self,
        file: &Reader,
        old: &ScanDefinition,
        new: &ScanDefinition,
        plan: &Plan,
    ) -> Result<()> {
        let names = |definition: &ScanDefinition| -> Vec<String> {
            definition.axes.iter().map(|axis| axis.name.clone()).collect()
        };
        self.compare_names("the order of the axes", &names(old), &names(new));
        for (axis, definition) in plan.grid.axes.iter().zip(&new.axes) {
            let Some(earlier) = old.axes.iter().find(|old| old.name == axis.name) else { continue };
            let part = format!("the axis `{}`", axis.name);
            self.compare_sets(&part, earlier.members.clone(), definition.members.clone());
            for (member, name) in axis.members.iter().zip(&definition.members) {
                if earlier.members.contains(name) {
                    self.compare_values(&part, file, name, Some(&member.values))?;
                }
            }
        }
        Ok(())
    }

    /// Compares a coordinate of the file, and notes the first value that differs.
    fn compare_values(
        &mut self,
        part: &str,
        file: &Reader,
        coordinate: &str,
        values: Option<&AxisValues>,
    ) -> Result<()> {
        let stored = match file.is_coordinate(coordinate) {
            true => file.dimensions(coordinate)?.iter().map(|dimension| dimension.size).product(),
            false => 0,
        };
        let count = values.map_or(0, AxisValues::len);
        if stored != count {
            self.add(part, &format!("{stored} values"), &format!("{count} values"));
            return Ok(());
        }
        let Some(values) = values else { return Ok(()) };
        for batch in (0..count).step_by(BATCH).map(|start| start..count.min(start + BATCH)) {
            for (index, old) in batch.clone().zip(file.read(coordinate, &[batch])?) {
                let new = values.get(index);
                if !same_number(old, new) {
                    let was = format!("{coordinate} = {old:?} at point {}", index + 1);
                    self.add(part, &was, &format!("{new:?}"));
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    fn compare_parameters(&mut self, old: &Map<String, Value>, plan: &Plan) {
        let new = provenance::parameters(plan);
        let only_old = old.keys().filter(|name| !new.contains_key(*name));
        for name in new.keys().chain(only_old) {
            if (old.contains_key(name) && new.contains_key(name)) || matters(plan, name) {
                let [was, is] = [old, &new].map(|all| all.get(name).unwrap_or(&Value::Null));
                self.compare(&format!("the parameter `{name}`"), was, is);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_compared_as_functions() {
        let old = json!({"(1,1,1)": "g^2*(s/t + s/u)", "(1,-1,-1)": "2*y^2"});
        assert!(same(&old, &json!({"(1,-1,-1)": "y*y*2", "(1,1,1)": "-g^2*s^2/(t*u)"})));
        assert!(!same(&old, &json!({"(1,-1,-1)": "3*y^2", "(1,1,1)": "-g^2*s^2/(t*u)"})));
        assert!(!same(&old, &json!({"(1,1,1)": "g^2*(s/t + s/u)"})));
        assert!(!same(&json!("not ( a formula"), &json!("nor ) this")));
    }
}
