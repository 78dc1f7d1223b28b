//! A TOML model that gives a Lagrangian.

use super::feeble_charge::{self, FeebleCharge};
use super::layers::Layers;
use super::{fields, groups, lagrangian, symbols};
use crate::error::{Result, Span};
use crate::input::{InputNode, TableEntry};
use crate::model::terms::minimal::{GRAVITON, KAPPA, PLANCK_MASS};
use crate::model::terms::supersymmetry::Superfields;
use crate::model::{
    FieldKind, FieldTheory, Kinematics, Operator, Parameter, ParentChoices, Partner, Phase,
    spin_three_halves,
};
use crate::reader::notation::Symbols;

const KEYS: [&str; 22] = [
    "description",
    "extends",
    "produced",
    "bath",
    "exclude",
    "standard_model",
    "partner",
    "collinear",
    "kinematics",
    "phase",
    "parents",
    "sommerfeld",
    "complete",
    "groups",
    "fields",
    "parameters",
    "definitions",
    "lagrangian",
    "superpotential",
    "goldstino",
    "running",
    "vacuum",
];

/// Reads the field theory, and adds the text of each table of running couplings to `texts`.
pub fn read(layers: &Layers, texts: &mut Vec<Span>) -> Result<FieldTheory> {
    layers.allow(&KEYS)?;
    let mut symbols = symbols::read(layers)?;
    let mut model = FieldTheory::default();
    let FieldContent { superfields, mass_terms, charges } =
        add_content(&mut model, layers, &symbols)?;
    if let Some(node) = layers.get("produced") {
        select_produced(&mut model, &mut symbols, &superfields, node.string()?)?;
    }
    if let Some(list) = layers.get("bath") {
        model.restrict_bath(&strings(list)?)?;
    }
    if let Some(list) = layers.get("exclude") {
        model.exclude_from_bath(&strings(list)?)?;
    }
    if let Some(list) = layers.get("standard_model") {
        model.declare_standard_model(&strings(list)?)?;
    }
    if let Some(node) = layers.get("partner") {
        model.partner = node.keyword("partner", &Partner::NAMED)?;
    }
    model.collinear = layers.get("collinear").map_or(Ok(false), InputNode::boolean)?;
    if let Some(node) = layers.get("kinematics") {
        model.kinematics = node.keyword("kinematics", &Kinematics::NAMED)?;
    }
    model.phase =
        layers.get("phase").map(|node| node.keyword("phase", &Phase::NAMED)).transpose()?;
    model.parents = ParentChoices::read(|key| layers.get(key))?;
    model.complete = layers.get("complete").map_or(Ok(false), InputNode::boolean)?;
    let mut lagrangian = lagrangian::read(&model, layers, &symbols, &superfields)?;
    feeble_charge::add_terms(&mut model, &charges, &mut lagrangian.operators, &mass_terms)?;
    model.set_operators(lagrangian.operators);
    model.gravitino = lagrangian.gravitino;
    for declared in mass_terms {
        let field = declared.terms[0].fields[0].field;
        if model.has_mass_term(field) {
            model.warnings.push(format!(
                "{} has both a `mass` and a mass term, and the two add up",
                model.fields[field].name
            ));
        }
        model.mass_terms.push(declared);
    }
    model.running = layers.running(&symbols, texts)?;
    model.warnings.extend(symbols.parameters.iter().filter_map(Parameter::warning_on_unit));
    model.parameters = symbols.parameters;
    Ok(model)
}

/// The superfields and mass terms that `[groups]` and `[fields]` declare.
struct FieldContent {
    superfields: Superfields,
    mass_terms: Vec<Operator>,
    charges: Vec<FeebleCharge>,
}

/// Adds the `[groups]` and the `[fields]`.
fn add_content(
    model: &mut FieldTheory,
    layers: &Layers,
    symbols: &Symbols<'_>,
) -> Result<FieldContent> {
    let mut superfields = Superfields::default();
    let mut declared: Vec<(TableEntry, fields::DeclaredFields)> = Vec::new();
    // Fields are numbered file by file, so that extending a model keeps its class names, like F[1].
    for table in layers.tables() {
        let mut gauginos = Vec::new();
        for entry in table.section("groups")? {
            gauginos.extend(groups::declare(model, symbols, entry)?);
        }
        for entry in table.section("fields")? {
            if declared.iter().all(|(earlier, _)| earlier.key.text() != entry.key.text()) {
                let amended = layers.amended("fields", &entry.key)?;
                let declared_fields = fields::declare(model, symbols, &amended)?;
                declared.push((amended, declared_fields));
            }
        }
        for groups::PendingGaugino { group, name } in gauginos {
            let field = fields::add_singlet(model, symbols, name, FieldKind::Majorana, 1)?;
            model.fields[field].representations[group] = model.groups[group].adjoint();
            superfields.vectors.push((group, field));
        }
    }
    // A field of the base can be charged under a group of an extension.
    let mut mass_terms = Vec::new();
    let mut charges = Vec::new();
    let produced = layers.get("produced").map(InputNode::string).transpose()?;
    for (entry, declared_fields) in declared {
        let is_produced = produced.is_some_and(|name| feeble_charge::is_field_of(name, &entry.key))
            && declared_fields.chiral.is_none();
        if is_produced {
            charges = feeble_charge::read(model, symbols, &entry)?;
        }
        fields::assign_charges(model, &entry, &declared_fields, is_produced)?;
        mass_terms.extend(fields::mass_term(model, symbols, &entry, &declared_fields)?);
        superfields.chirals.extend(declared_fields.chiral);
    }
    superfields.check_gauginos(model)?;
    Ok(FieldContent { superfields, mass_terms, charges })
}

/// Sets the produced particle. The graviton needs no declaration, and its coupling has the default
/// κ = 2/M_P, with the reduced Planck mass M_P.
fn select_produced(
    model: &mut FieldTheory,
    symbols: &mut Symbols<'_>,
    superfields: &Superfields,
    name: &Span,
) -> Result<()> {
    let declared = model.fields.iter().any(|field| field.name == name.text());
    if name.text() == "gravitino" && !declared {
        return Err(spin_three_halves(name));
    }
    if name.text() == GRAVITON && !declared {
        fields::add_singlet(model, symbols, name, FieldKind::Graviton, 1)?;
        if !symbols.names().any(|known| known == KAPPA) {
            let mut kappa = Parameter::new(KAPPA, Some(2.0 / PLANCK_MASS));
            kappa.caption.unit = Some("GeV^{-1}".to_owned());
            symbols.parameters.push(kappa);
        }
    }
    model.set_produced(name, superfields)
}

fn strings(list: &InputNode) -> Result<Vec<Span>> {
    list.items().iter().map(|item| item.string().cloned()).collect()
}
