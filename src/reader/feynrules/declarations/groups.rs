//! Reads the gauge groups of `M$GaugeGroups`.

use super::declaration::Declaration;
use super::indices::{DeclaredIndex, GaugeAction, InternalSpace, index_range, index_type};
use crate::error::{Result, Span};
use crate::model::{Group, LARGEST_GROUP, Representation, representation_of_size};
use crate::reader::wolfram::{Expr, WolframEvaluator};

/// A type of index that a group acts on.
pub struct GaugeIndexType {
    pub name: String,
    pub representation: Representation,
    /// The symbol of the generators in this representation, such as `T`.
    pub generator: Option<String>,
}

pub struct GaugeGroup {
    pub declaration: Declaration,
    /// Here `group.boson` is the position of a class, and not of a field of the model.
    pub group: Group,
    /// The adjoint comes first, unless the group is abelian.
    pub index_types: Vec<GaugeIndexType>,
}

impl GaugeGroup {
    pub fn read(
        evaluator: &mut WolframEvaluator,
        declaration: &Declaration,
        classes: &[Declaration],
    ) -> Result<Self> {
        let span = declaration.span();
        let boson = gauge_boson(declaration, classes)?;
        let is_abelian = declaration
            .flag("Abelian")?
            .ok_or_else(|| span.error("this declaration needs Abelian -> True or False"))?;
        let coupling = declaration.require("CouplingConstant")?.to_owned();
        let mut index_types = Vec::new();
        let size = match &classes[boson].items("Indices")[..] {
            [] if is_abelian => 1,
            [adjoint] if !is_abelian => {
                let size = size_of_special_unitary(index_range(evaluator, adjoint)?, span)?;
                index_types.push(GaugeIndexType {
                    name: index_type(adjoint)?.to_owned(),
                    representation: Representation::Adjoint,
                    generator: None,
                });
                size
            }
            _ => {
                return Err(span.error(
                    "a gauge boson has one index if its group is not abelian, and otherwise none",
                ));
            }
        };
        let name = declaration.key.name().unwrap_or(span.text()).to_owned();
        let group = Group::new(name, size, coupling, boson);
        let mut declared = Self { declaration: declaration.clone(), group, index_types };
        declared.read_representations(evaluator)?;
        Ok(declared)
    }

    /// `Representations -> {{generator, index}, ...}`
    fn read_representations(&mut self, evaluator: &mut WolframEvaluator) -> Result<()> {
        let size = self.group.size;
        let listed: Vec<Expr> =
            self.declaration.items("Representations").iter().flat_map(Expr::items).collect();
        for pair in listed.chunks(2) {
            let [generator, index] = pair else {
                return Err(pair[0].span().error("a representation is {generator, index}"));
            };
            let range = index_range(evaluator, index)?;
            let Some(mut representation) = representation_of_size(&self.group, range) else {
                let fault = format!("SU({size}) has no supported representation of size {range}");
                return Err(index.span().error(fault));
            };
            // A second index of the same size is the conjugate, as Colourb is of Colour.
            if size > 2 && self.index_type_of(&representation).is_some() {
                representation = representation.conjugate();
            }
            self.index_types.push(GaugeIndexType {
                name: index_type(index)?.to_owned(),
                representation,
                generator: generator.name().map(str::to_owned),
            });
        }
        Ok(())
    }

    pub fn index_type_of(&self, representation: &Representation) -> Option<&GaugeIndexType> {
        self.index_types.iter().find(|known| known.representation == *representation)
    }
}

/// The class of a group's `GaugeBoson`, or else that of its `Superfield`.
fn gauge_boson(group: &Declaration, classes: &[Declaration]) -> Result<usize> {
    let class_named =
        |name: &str| classes.iter().position(|class| class.name("ClassName") == Some(name));
    let owner = match group.name("Superfield").and_then(class_named) {
        Some(superfield) if group.get("GaugeBoson").is_none() => &classes[superfield],
        _ => group,
    };
    match class_named(owner.require("GaugeBoson")?) {
        Some(boson) if classes[boson].key.arguments_of("V").is_some() => Ok(boson),
        _ => Err(group.span().error("this group's gauge boson is not a declared vector")),
    }
}

/// The N of the group SU(N), which has N² − 1 generators.
fn size_of_special_unitary(generators: u16, span: &Span) -> Result<u16> {
    (2..=LARGEST_GROUP).find(|n| n * n - 1 == generators).ok_or_else(|| {
        span.error(format!("a group with {generators} generators is not supported"))
            .help(format!("use U(1), or SU(2) to SU({LARGEST_GROUP})"))
    })
}

/// The `Indices` of a class or a parameter. Those that no group acts on count generations.
pub fn declared_indices(
    evaluator: &mut WolframEvaluator,
    declaration: &Declaration,
    groups: &[GaugeGroup],
) -> Result<Vec<DeclaredIndex>> {
    let mut indices = Vec::new();
    for index in declaration.items("Indices") {
        let type_name = index_type(&index)?.to_owned();
        let range = index_range(evaluator, &index)?;
        let gauge = action_on(&type_name, groups);
        indices.push(DeclaredIndex { type_name, space: InternalSpace { range, gauge } });
    }
    Ok(indices)
}

fn action_on(type_name: &str, groups: &[GaugeGroup]) -> Option<GaugeAction> {
    groups.iter().enumerate().find_map(|(group, declared)| {
        let known = declared.index_types.iter().find(|known| known.name == type_name)?;
        Some(GaugeAction { group, representation: known.representation.clone() })
    })
}
