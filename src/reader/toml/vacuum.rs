//! The `[vacuum]` of a TOML model: the Lagrangian below its crossover, and what it is expanded about.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use super::layers::Layers;
use super::{symbols, theory};
use crate::error::{Result, Span};
use crate::input::{InputNode, TableEntry};
use crate::model::{
    EigenstateName, ExpectationValue, FieldKind, FieldPart, FieldTheory, MAX_COMPONENTS, Operator,
    Particle, Spin, Term, VacuumState, check_name,
};
use crate::reader::notation::{Notation, Symbols};
use crate::reader::values::real_value;

const KEYS: [&str; 6] =
    ["temperature", "values", "parameters", "definitions", "lagrangian", "particles"];

/// A model that has a `[vacuum]`. That is read only for a run that needs it.
#[derive(Clone)]
pub struct VacuumSource {
    layers: Arc<Layers>,
    /// That of the crossover, in GeV.
    pub temperature: f64,
}

impl VacuumSource {
    pub(super) fn of(layers: Layers) -> Result<Option<Self>> {
        if layers.get("vacuum").is_none() {
            return Ok(None);
        }
        let sections = layers.inside("vacuum")?;
        sections.allow(&KEYS)?;
        sections.require("values", "values = { Phi = [0, \"v/sqrt(2)\"] }")?;
        let node = sections.require("temperature", "temperature = 160")?;
        let temperature = real_value(node)?;
        if temperature <= 0.0 {
            return Err(node.span.error("the temperature of the crossover must be positive"));
        }
        Ok(Some(Self { layers: Arc::new(layers), temperature }))
    }

    pub fn read(&self) -> Result<VacuumState> {
        let sections = self.layers.inside("vacuum")?;
        let layers = self.layers.with_sections_of("vacuum", &["parameters", "definitions"])?;
        let mut theory = theory::read(&layers, &mut Vec::new())?;
        let symbols = symbols::read(&layers)?;
        let mut operators = Vec::new();
        for entry in sections.section("lagrangian")? {
            operators.extend(Notation::new(&theory, &symbols).operators(entry.node.formula()?)?);
        }
        replace_terms(&mut theory, operators);
        let values = sections.section("values")?.into_iter();
        let values = values.map(|entry| expectation_value(&theory, &symbols, entry));
        let names = sections.section("particles")?.into_iter().map(|entry| name(&theory, entry));
        Ok(VacuumState {
            values: values.collect::<Result<_>>()?,
            names: names.collect::<Result<_>>()?,
            temperature: self.temperature,
            theory,
        })
    }
}

/// The new terms take the place of every written term that has the same fields and dimension.
fn replace_terms(theory: &mut FieldTheory, new: Vec<Operator>) {
    let kind = |term: &Term| -> (Vec<(usize, bool, Spin)>, usize) {
        let fields = term.fields.iter().map(|one| (one.field, one.conjugate, one.spin));
        (fields.sorted().collect(), term.dimension())
    };
    let replaced: BTreeSet<_> = new.iter().flat_map(|one| &one.terms).map(kind).collect();
    let mut operators = theory.all_operators().cloned().collect_vec();
    for operator in operators.iter_mut().filter(|one| one.written) {
        operator.terms.retain(|term| !replaced.contains(&kind(term)));
    }
    operators.retain(|operator| !operator.terms.is_empty());
    operators.extend(new);
    theory.set_operators(operators);
}

fn one_generation(theory: &FieldTheory, name: &Span) -> Result<Particle> {
    match theory.find(name)?[..] {
        [particle] if !particle.anti => Ok(particle),
        [_] => Err(name.error("this is an antiparticle").help("name the field itself")),
        _ => Err(name
            .error(format!("`{}` has several generations", name.text()))
            .help(format!("pick one, as in \"{}[1]\"", name.text()))),
    }
}

fn expectation_value(
    theory: &FieldTheory,
    symbols: &Symbols<'_>,
    entry: &TableEntry,
) -> Result<ExpectationValue> {
    let TableEntry { key, node } = entry;
    let particle = one_generation(theory, key)?;
    let field = theory.field(particle);
    if !matches!(field.kind, FieldKind::RealScalar | FieldKind::ComplexScalar) {
        return Err(
            key.error(format!("`{}` is no scalar, so it has no expectation value", key.text()))
        );
    }
    if field.feeble {
        return Err(key
            .error("the produced field cannot have an expectation value")
            .help("write its terms about its own vacuum, as in \"-A X conj(Phi) Phi\""));
    }
    let components: Vec<_> =
        node.items().iter().map(|item| symbols.value(item)).collect::<Result<_>>()?;
    let count = theory.components(field);
    if components.len() as i64 != count {
        return Err(node
            .span
            .error(format!("`{}` has {count} gauge component(s)", key.text()))
            .help("give a value for each, as in [0, \"v/sqrt(2)\"] for a doublet"));
    }
    if field.kind == FieldKind::RealScalar && !components.iter().all(|one| one.is_real()) {
        return Err(node.span.error("the expectation value of a real field is real"));
    }
    Ok(ExpectationValue { particle, components, span: key.clone() })
}

fn name(theory: &FieldTheory, entry: &TableEntry) -> Result<EigenstateName> {
    check_name(&entry.key)?;
    let table = entry.node.table()?.allow(&["field", "component", "part", "pdg"])?;
    let component = table.get("component").map(|node| node.count(MAX_COMPONENTS));
    let part = table.get("part").map(|node| node.keyword("part", &FieldPart::NAMED));
    Ok(EigenstateName {
        name: entry.key.clone(),
        particle: one_generation(theory, table.require("field", "field = \"lL[1]\"")?.string()?)?,
        component: component.transpose()?.map_or(0, |number| number as u16 - 1),
        part: part.transpose()?.unwrap_or(FieldPart::Whole),
        code: table.get("pdg").map(InputNode::number).transpose()?.map(|code| code as i64),
    })
}
