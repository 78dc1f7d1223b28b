//! The `[lagrangian]`, `[superpotential]` and `[goldstino]` of a TOML model.

use itertools::Itertools;

use super::layers::Layers;
use crate::algebra::{Poly, invert};
use crate::error::{Error, Result, Span};
use crate::input::{InputNode, Table};
use crate::model::terms::minimal;
use crate::model::terms::minimal::{Gravity, KAPPA};
use crate::model::terms::supersymmetry::{Goldstino, Superfields, VectorSuperfield};
use crate::model::{FieldKind, FieldTheory, Gravitino, Operator, parameters_of_terms};
use crate::reader::notation::{Notation, Symbols};

/// The fields, parameters and superfields that a term can refer to.
struct TermContext<'a> {
    model: &'a FieldTheory,
    symbols: &'a Symbols<'a>,
    superfields: &'a Superfields,
}

pub struct Lagrangian {
    pub operators: Vec<Operator>,
    pub gravitino: Option<Gravitino>,
}

/// The whole Lagrangian: what is written, and what follows from the fields.
pub fn read(
    model: &FieldTheory,
    layers: &Layers,
    symbols: &Symbols<'_>,
    superfields: &Superfields,
) -> Result<Lagrangian> {
    let context = TermContext { model, symbols, superfields };
    let notation = Notation::new(model, symbols);
    let mut operators = minimal::operators(model, gravity(model, &notation)?.as_ref());
    for entry in layers.section("lagrangian")? {
        operators.extend(notation.operators(entry.node.formula()?)?);
    }
    let mut superpotential = Vec::new();
    for entry in layers.section("superpotential")? {
        superpotential.extend(context.holomorphic(&entry.node)?);
    }
    operators.extend(superfields.superpotential_terms(model, &superpotential));
    operators.extend(superfields.gauge_terms(model));
    let gravitino = layers
        .get("goldstino")
        .map(|section| context.add_goldstino_terms(section.table()?, &mut operators));
    let gravitino = gravitino.transpose()?;
    Ok(Lagrangian { operators, gravitino })
}

fn gravity(model: &FieldTheory, notation: &Notation<'_>) -> Result<Option<Gravity>> {
    let graviton = model.fields.iter().position(|field| field.kind == FieldKind::Graviton);
    let Some(graviton) = graviton else { return Ok(None) };
    let kappa = notation.number(&Span::whole("the coupling of the graviton", KAPPA))?;
    Ok(Some(Gravity { graviton, kappa }))
}

impl TermContext<'_> {
    /// Reads a polynomial in the chiral superfields.
    fn holomorphic(&self, node: &InputNode) -> Result<Vec<Operator>> {
        let notation =
            Notation::new(self.model, self.symbols).with_superfields(&self.superfields.chirals);
        let operators = notation.operators(node.formula()?)?;
        for operator in &operators {
            self.superfields.check_holomorphic(operator)?;
        }
        Ok(operators)
    }

    /// `operators` must hold the rest of the Lagrangian.
    fn add_goldstino_terms(
        &self,
        section: Table<'_>,
        operators: &mut Vec<Operator>,
    ) -> Result<Gravitino> {
        let Self { model, symbols, superfields } = *self;
        let section = section.allow(&["field", "scale", "gaugino_masses", "a_terms"])?;
        let goldstino = self.goldstino(section)?;
        let scale = symbols.value(section.require("scale", "scale = \"F\"")?)?;
        let of_bath = parameters_of_terms(operators.iter().flat_map(|one| &one.terms));
        let mut gauginos = Vec::new();
        let mut soft_terms = Vec::new();
        for entry in section.section("gaugino_masses")? {
            let name = &entry.key;
            let vector = self.vector_superfield(name)?;
            let mass = symbols.value(&entry.node)?;
            if !mass.is_zero() {
                operators
                    .push(superfields.gaugino_mass_terms(model, &goldstino, vector, &mass, name));
            }
            let is_whole_mass = |name: &String| mass == Poly::parameter(name);
            soft_terms.extend(mass.parameters().into_iter().filter(is_whole_mass));
            gauginos.push((vector.gaugino, &mass * &mass.conjugate()));
        }
        let has_every_gaugino = soft_terms.len() == superfields.vectors().count();
        if let Some(node) = section.get("a_terms") {
            for soft in self.holomorphic(node)? {
                // An A-term multiplies a coupling of the superpotential.
                let own = parameters_of_terms(&soft.terms);
                if !own.is_disjoint(&of_bath) {
                    soft_terms.extend(&own - &of_bath);
                }
                operators.push(superfields.a_terms(model, &goldstino, &soft));
            }
        }
        let others = &of_bath | &scale.parameters();
        if !has_every_gaugino || soft_terms.iter().any(|name| others.contains(name)) {
            soft_terms.clear();
        }
        let soft_terms = soft_terms.into_iter().unique().collect();
        Ok(Gravitino { scale_squared: &scale * &scale.conjugate(), soft_terms, gauginos })
    }

    fn goldstino(&self, section: Table<'_>) -> Result<Goldstino> {
        let name = section.require("field", "field = \"goldstino\"")?.string()?;
        let field = self.model.find(name)?[0].field;
        let declared = &self.model.fields[field];
        if declared.kind != FieldKind::Majorana || declared.generations() > 1 || !declared.feeble {
            return Err(name
                .error("the goldstino must be the produced particle, and a single Majorana fermion")
                .help(format!(
                    "declare {0} = {{ type = \"majorana\" }} and produced = \"{0}\"",
                    declared.name
                )));
        }
        let scale = section.require("scale", "scale = \"F\"")?;
        let inverse = invert(&self.symbols.value(scale)?);
        let inverse_scale = inverse.ok_or_else(|| scale.span.error("division by zero"))?;
        Ok(Goldstino { field, inverse_scale })
    }

    /// The vector superfield of the group that has this name.
    fn vector_superfield(&self, name: &Span) -> Result<VectorSuperfield> {
        let group_name = |vector: VectorSuperfield| &self.model.groups[vector.group].name;
        let found = self.superfields.vectors().find(|&vector| group_name(vector) == name.text());
        found.ok_or_else(|| {
            let known = self.superfields.vectors().map(group_name);
            Error::unknown("group with a gaugino", name.text(), known).at(name)
        })
    }
}
