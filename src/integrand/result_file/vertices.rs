//! The section `vertices` of a result file.

use serde_json::{Value, json};

use super::names::{DeclaredNames, particle_names};
use super::vacuum::optional_mass;
use super::values::{nonzero, rows, text, without_empty};
use crate::algebra::{Matrix, Rational};
use crate::error::Result;
use crate::input::{InputNode, Table};
use crate::model::{
    Daughters, LARGEST_DEGENERACY, Multiplet, Partner, SoftBosons, Splitting, Splittings,
    VertexKind,
};

/// A formula, or the rows of a matrix if there is mixing.
fn formulas(matrix: &Matrix) -> Value {
    match matrix.entries() {
        [single] => text(single).into(),
        _ => rows(matrix),
    }
}

fn write_daughters(daughters: &Daughters) -> Value {
    let partner = Partner::NAMED.iter().find(|(_, partner)| Some(*partner) == daughters.partner);
    without_empty(json!({
        "members": daughters.multiplet.members,
        "masses": formulas(&daughters.multiplet.mass_squared),
        "vacuum_squared": nonzero(&daughters.vacuum_squared),
        "partner": partner.map(|(name, _)| name),
    }))
}

fn write_bosons(bosons: &SoftBosons) -> Value {
    json!({
        "members": bosons.multiplet.members,
        "masses": formulas(&bosons.multiplet.mass_squared),
        "charge_squared": formulas(&bosons.charge_squared),
    })
}

/// The section `vertices`, or `None` if the vertices are not known.
pub fn write(splittings: &Splittings, degeneracy: u32) -> Option<Value> {
    let Splittings::Known(all) = splittings else { return None };
    let per_state =
        |matrix: &Matrix| matrix.map(|sum| sum.scaled(&Rational::new(1, degeneracy.into())));
    let write_one = |splitting: &Splitting| {
        without_empty(json!({
            "kind": splitting.kind.name(),
            "pairs": splitting.pairs,
            "strength": formulas(&per_state(&splitting.strength)),
            "cross": (!splitting.cross.is_zero()).then(|| formulas(&per_state(&splitting.cross))),
            "a": write_daughters(&splitting.a),
            "b": write_daughters(&splitting.b),
            "groups": splitting.bosons.iter().map(write_bosons).collect::<Value>(),
        }))
    };
    Some(all.iter().map(write_one).collect())
}

pub fn read(root: Table<'_>, names: &DeclaredNames) -> Result<Splittings> {
    let Some(list) = root.get("vertices") else { return Ok(Splittings::NotGiven) };
    let degeneracy = root.require("degeneracy", r#""degeneracy": 2"#)?.count(LARGEST_DEGENERACY)?;
    let all = list.items().iter().map(|node| read_one(node, names, degeneracy as i64));
    Ok(Splittings::Known(all.collect::<Result<_>>()?))
}

fn read_one(node: &InputNode, names: &DeclaredNames, degeneracy: i64) -> Result<Splitting> {
    let table = node.table()?.allow(&["kind", "pairs", "strength", "cross", "a", "b", "groups"])?;
    let daughters = |key: &str| {
        let example = format!(r#""{key}": {{"members": ["l"], "masses": "g^2/4"}}"#);
        read_daughters(table.require(key, &example)?, names)
    };
    let a = daughters("a")?;
    let b = daughters("b")?;
    let size = a.multiplet.members.len() * b.multiplet.members.len();
    let strength = names.matrix(table.require("strength", r#""strength": "2*y^2""#)?, size)?;
    let cross =
        table.get("cross").map_or(Ok(Matrix::zero(size)), |node| names.matrix(node, size))?;
    let summed = |matrix: Matrix| matrix.map(|per_state| per_state.scaled(&degeneracy.into()));
    let groups = table.get("groups").map_or(&[][..], InputNode::items);
    let bosons: Vec<_> =
        groups.iter().map(|group| read_bosons(group, names)).collect::<Result<_>>()?;
    if !bosons.is_empty() && a.partner.or(b.partner).is_some() {
        return Err(node.span.error("a particle outside the bath cannot have gauge charges"));
    }
    Ok(Splitting {
        kind: table
            .require("kind", r#""kind": "FFS""#)?
            .keyword("kind of vertex", &VertexKind::NAMED)?,
        pairs: particle_names(table, "pairs")?,
        a,
        b,
        strength: summed(strength),
        cross: summed(cross),
        bosons,
    })
}

fn read_multiplet(table: Table<'_>, names: &DeclaredNames) -> Result<Multiplet> {
    let members = particle_names(table, "members")?;
    let masses = table.require("masses", r#""masses": "g^2/4""#)?;
    Ok(Multiplet { mass_squared: names.matrix(masses, members.len())?, members })
}

fn read_daughters(node: &InputNode, names: &DeclaredNames) -> Result<Daughters> {
    let table = node.table()?.allow(&["members", "masses", "vacuum_squared", "partner"])?;
    let partner = table.get("partner").map(|node| node.keyword("partner", &Partner::NAMED));
    Ok(Daughters {
        multiplet: read_multiplet(table, names)?,
        vacuum_squared: optional_mass(table, "vacuum_squared", names)?,
        partner: partner.transpose()?,
    })
}

fn read_bosons(node: &InputNode, names: &DeclaredNames) -> Result<SoftBosons> {
    let table = node.table()?.allow(&["members", "masses", "charge_squared"])?;
    let multiplet = read_multiplet(table, names)?;
    let charges = table.require("charge_squared", r#""charge_squared": "3*g^2/4""#)?;
    Ok(SoftBosons { charge_squared: names.matrix(charges, multiplet.members.len())?, multiplet })
}
