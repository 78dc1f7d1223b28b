//! Reads a result file: the paper's own, or one with the additions that `derive` writes.

use std::collections::{BTreeMap, BTreeSet};

use super::names::{DeclaredNames, STATISTICS, particle_names};
use super::vacuum::{self, optional_mass};
use super::{estimates, parents, tree, vertices};
use crate::algebra::{Poly, Squared, read_printed};
use crate::amplitude::parents::ParentProcesses;
use crate::amplitude::tree::TreeProcesses;
use crate::error::{Error, Result, Span};
use crate::input::{InputNode, Table, TableEntry, Value, parse_json};
use crate::model::{
    Gravitino, Kinematics, LARGEST_DEGENERACY, MatrixElements, Mediator, Method, MixedMediators,
    Parameter, Partner, Phase, PoleShare, ProcessClass, Running,
};
use crate::reader::positive;

const KEYS: [&str; 35] = [
    "mat2",
    "masses",
    "couplings",
    "flags",
    "degeneracy",
    "parameters",
    "labels",
    "mediators",
    "mixing",
    "mixing_determinants",
    "decoupled",
    "dilute_mat2",
    "collinear",
    "vertices",
    "vacuum",
    "census",
    "estimates",
    "running",
    "quartic_beta",
    "g_star",
    "antiparticle",
    "goldstino_scale_squared",
    "soft_terms",
    "tree",
    "parents",
    "sommerfeld",
    "exact",
    "further",
    "broken",
    // These describe the result and are not read.
    "model",
    "program",
    "dimension",
    "coefficients",
    "leading_log",
    "processes",
];

/// What makes one ϑ in one phase.
pub struct StoredProduction {
    pub elements: MatrixElements,
    pub tree: Option<TreeProcesses>,
    pub parents: Option<ParentProcesses>,
}

/// The phases that a file has in these kinematics. With both, the broken one is under `broken`.
pub fn phase(text: &Span, kinematics: Option<Kinematics>) -> Result<Phase> {
    // Most files are spared a second reading.
    if !text.text().contains("\"broken\"") {
        return Ok(Phase::Symmetric);
    }
    let file = parse_json(text)?;
    let root = file.table()?;
    let root = root.get("exact").map_or(Ok(root), InputNode::table)?;
    let inside = |table: Table<'_>, keys: [&str; 3]| {
        keys.iter().try_fold(table, |table, key| table.get(key)?.table().ok()).is_some()
    };
    let of_tree = inside(root, ["tree", "content", "broken"]);
    Ok(match root.get("broken") {
        _ if of_tree => Phase::Broken,
        Some(_) if kinematics != Some(Kinematics::Massless) => Phase::Both,
        _ => Phase::Symmetric,
    })
}

/// A file with masses has the massless kinematics, and the exact one under `exact`. If it has only the
/// exact one, that stands in place of the other. The list has one entry for each ϑ.
pub fn read(
    text: &Span,
    kinematics: Option<Kinematics>,
    phase: Phase,
) -> Result<Vec<StoredProduction>> {
    let file = parse_json(text)?;
    let mut root = file.table()?.allow(&KEYS)?;
    if let Some(exact) = root.get("exact").filter(|_| kinematics != Some(Kinematics::Massless)) {
        // Damage is refused in either part.
        read_elements(root, text)?;
        root = exact.table()?.allow(&KEYS)?;
    }
    if let Some(broken) = root.get("broken").filter(|_| phase == Phase::Broken) {
        root = broken.table()?.allow(&KEYS)?;
    }
    let mut all: Vec<StoredProduction> = Vec::new();
    let further = root
        .get("further")
        .map_or(&[][..], InputNode::items)
        .iter()
        .map(|node| node.table()?.allow(&KEYS));
    for part in std::iter::once(Ok(root)).chain(further) {
        let part = part?;
        let elements = read_elements(part, text)?;
        let tree = part.get("tree").map(|node| tree::read(node, &elements)).transpose()?;
        tree::check_kinematics(part, &elements, kinematics)
            .map_err(|error| error.at(&text.slice(0..0)))?;
        if all.first().is_some_and(|StoredProduction { elements: first, .. }| {
            first.parameters != elements.parameters || first.method != elements.method
        }) {
            return Err(text
                .slice(0..0)
                .error("the produced particles of this file differ in their parameters or their method")
                .help("write it again with `derive`"));
        }
        let parents = part.get("parents").map(|node| parents::read(node, &elements, tree.as_ref()));
        all.push(StoredProduction { parents: parents.transpose()?, elements, tree });
    }
    Ok(all)
}

fn read_elements(root: Table<'_>, text: &Span) -> Result<MatrixElements> {
    let names = DeclaredNames::default();
    for entry in root.section("parameters")? {
        names.declare(&entry.key, Some(entry.node.number()?))?;
    }
    let mut gauge = Vec::new();
    let mut noneq = None;
    if let Some(couplings) = root.get("couplings") {
        let couplings = couplings.table()?.allow(&["gauge", "noneq", "others"])?;
        gauge = names.list(couplings.get("gauge"))?;
        noneq = names.list(couplings.get("noneq"))?.into_iter().next();
        names.list(couplings.get("others"))?;
    }
    check_flags(root)?;
    let Classes { functions, places } = classes(root, &names)?;
    let mediators = root.section("masses")?.iter().map(|entry| mediator(entry, root, &names));
    let mediators = mediators.collect::<Result<_>>()?;
    let mixed_mediators = root.section("mixing")?.iter().map(|entry| mixed(entry, &names));
    let mixed_mediators = mixed_mediators.collect::<Result<_>>()?;
    let determinants = root.get("mixing_determinants").map_or(&[][..], InputNode::items);
    let determinants = determinants.iter().map(|node| names.value(node)).collect::<Result<_>>()?;
    let decoupled = root.get("decoupled").map(|node| node.keyword("statistics", &STATISTICS));
    let degeneracy = root.get("degeneracy").map(|node| node.count(LARGEST_DEGENERACY));
    let degeneracy = degeneracy.transpose()?.map(|count| count as u32);
    let mut running = Running::default();
    if let Some(section) = root.get("running") {
        running.update(section.table()?, &names, |name| {
            Err(name.error("a result file holds its table itself"))
        })?;
    }
    for entry in root.section("quartic_beta")? {
        names.declare(&entry.key, None)?;
        running.quartic_betas.insert(entry.key.text().to_owned(), names.value(&entry.node)?);
    }
    let splittings = vertices::read(root, &names)?;
    let vacuum = vacuum::read(root, &names)?;
    let estimates = root.get("estimates").map(|node| estimates::read(node, &names)).transpose()?;
    let g_star = root.get("g_star").map(positive).transpose()?;
    let goldstino =
        root.get("goldstino_scale_squared").map(|node| names.value(node)).transpose()?;
    let soft_terms = names.list(root.get("soft_terms"))?;
    for node in ["tree", "parents"].into_iter().filter_map(|key| root.get(key)) {
        names.list(Some(node.table()?.require("parameters", r#""parameters": "M,y""#)?))?;
    }
    let mut parameters = names.0.take();
    parameters.retain(|one| vacuum.switches.iter().all(|switch| switch.name != one.name));
    read_captions(root, &mut parameters)?;
    let elements = MatrixElements {
        splittings,
        estimates,
        census: vacuum::read_census(root, g_star)?,
        method: Method {
            without_sommerfeld: !root.get("sommerfeld").map_or(Ok(true), InputNode::boolean)?,
            ..Method::of_model(
                vacuum::read_treatment(root)?,
                root.get("collinear").map_or(Ok(false), InputNode::boolean)?,
            )
        },
        vacuum,
        classes: functions,
        places,
        mediators,
        mixed_mediators,
        mixing_determinants: determinants,
        decoupled: decoupled.transpose()?,
        degeneracy,
        gauge,
        noneq,
        running,
        gravitino: goldstino.map(|scale_squared| Gravitino {
            scale_squared,
            soft_terms,
            gauginos: Vec::new(),
        }),
        g_star,
        antiparticle: root.get("antiparticle").map_or(Ok(false), InputNode::boolean)?,
        parameters,
    };
    check_declared(&elements, text)?;
    Ok(elements)
}

fn read_captions(root: Table<'_>, parameters: &mut [Parameter]) -> Result<()> {
    for entry in root.section("labels")? {
        let name = entry.key.text();
        let Some(parameter) = parameters.iter_mut().find(|one| one.name == name) else {
            let known = parameters.iter().map(|one| &one.name);
            return Err(Error::unknown("parameter", name, known).at(&entry.key));
        };
        parameter.caption.update(entry.node.table()?.allow(&["label", "unit"])?)?;
    }
    Ok(())
}

/// Refuses a suppression factor κ (a "switch") in any formula but those of the rate.
fn check_declared(elements: &MatrixElements, file: &Span) -> Result<()> {
    let running = &elements.running;
    let betas = running.betas.iter().chain(&running.quartic_betas);
    let mut outside: BTreeSet<String> = betas
        .flat_map(|(name, beta)| beta.parameters().into_iter().chain([name.clone()]))
        .collect();
    if let Some(estimates) = &elements.estimates {
        estimates.map(&mut |formula| formula.collect_parameters(&mut outside));
    }
    if let Some(gravitino) = &elements.gravitino {
        outside.extend(gravitino.scale_squared.parameters());
        outside.extend(gravitino.soft_terms.iter().cloned());
    }
    outside.extend(
        running.table.iter().flat_map(|table| &table.columns).map(|(name, _)| name.clone()),
    );
    match elements.vacuum.switches.iter().find(|switch| outside.contains(&switch.name)) {
        Some(switch) => Err(file
            .slice(0..0)
            .error(format!("the switch `{}` can stand only in the rate", switch.name))),
        None => Ok(()),
    }
}

/// The matrix element of each class, and where it is written.
#[derive(Default)]
struct Classes {
    functions: BTreeMap<ProcessClass, Squared>,
    places: BTreeMap<ProcessClass, Span>,
}

fn classes(root: Table<'_>, names: &DeclaredNames) -> Result<Classes> {
    let mut all = Classes::default();
    for entry in root.require("mat2", r#""mat2": {"(1,1,1)": "g^2*s"}"#)?.table()?.entries {
        let (class, function) = matrix_element(entry, names)?;
        if all.functions.insert(class, function).is_some() {
            return Err(entry.key.error(format!("{} is given twice", class.key())));
        }
        all.places.insert(class, entry.node.span.clone());
    }
    // `mat2` is the total; this section is the part of it that has a dilute partner.
    for entry in root.section("dilute_mat2")? {
        let (class, function) = matrix_element(entry, names)?;
        let dilute = ProcessClass { partner: Partner::Dilute, ..class };
        all.functions.entry(class).or_default().add_scaled(&Poly::from(-1), &function);
        all.functions.insert(dilute, function);
        all.places.entry(class).or_insert_with(|| entry.node.span.clone());
        all.places.insert(dilute, entry.node.span.clone());
    }
    Ok(all)
}

fn check_flags(root: Table<'_>) -> Result<()> {
    let Some(flags) = root.get("flags") else { return Ok(()) };
    match flags.table()?.allow(&["fermionflag"])?.get("fermionflag") {
        Some(flag) if flag.boolean()? && root.get("mediators").or(root.get("mixing")).is_none() => Err(flag
            .span
            .error(
                "this file has several fermion mediators, and does not say which owns which term",
            )
            .help(
                "derive the model from its Lagrangian, or give each mediator's a1 in a TOML model",
            )),
        _ => Ok(()),
    }
}

fn matrix_element(entry: &TableEntry, names: &DeclaredNames) -> Result<(ProcessClass, Squared)> {
    let class = class(&entry.key)?;
    let (formula, scope) = read_printed(entry.node.formula()?, names)?;
    Ok((class, Squared::read(&formula, &scope)?))
}

fn class(key: &Span) -> Result<ProcessClass> {
    let compact = key.text().replace([' ', '+'], "").replace('−', "-");
    ProcessClass::all().find(|class| class.key() == compact).ok_or_else(|| {
        Error::input(format!("`{}` does not name three statistics", key.text()))
            .at(key)
            .help("write (σ₁,σ₂,τ₁) with 1 for a boson and -1 for a fermion, as in \"(-1,1,-1)\"")
    })
}

fn mediator(entry: &TableEntry, root: Table<'_>, names: &DeclaredNames) -> Result<Mediator> {
    let key = entry.key.text().to_owned();
    let mut mediator = Mediator {
        names: vec![key.clone()],
        key,
        mass_squared: names.value(&entry.node)?,
        vacuum_squared: Poly::ZERO,
        share: PoleShare::Unknown,
        span: entry.key.clone(),
    };
    if let Some(extra) = root.section("mediators")?.iter().find(|e| e.key.text() == mediator.key) {
        let extra = extra.node.table()?.allow(&["name", "a1", "vacuum_squared"])?;
        mediator.vacuum_squared = optional_mass(extra, "vacuum_squared", names)?;
        if let Some(Value::String(name)) = extra.get("name").map(|node| &node.value) {
            mediator.names = vec![name.text().to_owned()];
        }
        let shares =
            extra.section("a1")?.iter().map(|e| Ok((class(&e.key)?, names.value(&e.node)?)));
        mediator.share = PoleShare::A1(shares.collect::<Result<_>>()?);
    }
    Ok(mediator)
}

fn mixed(entry: &TableEntry, names: &DeclaredNames) -> Result<MixedMediators> {
    let table = entry.node.table()?.allow(&["members", "masses", "a1", "vacuum_squared"])?;
    let members = particle_names(table, "members")?;
    let masses = table.require("masses", r#""masses": [["g^2", "y^2"], ["y^2", "g^2"]]"#)?;
    let mut shares = BTreeMap::new();
    for share in table.section("a1")? {
        shares.insert(class(&share.key)?, names.matrix(&share.node, members.len())?);
    }
    Ok(MixedMediators {
        name: entry.key.text().to_owned(),
        mass_squared: names.matrix(masses, members.len())?,
        members,
        vacuum_squared: optional_mass(table, "vacuum_squared", names)?,
        share: PoleShare::A1(shares),
        span: entry.key.clone(),
    })
}
