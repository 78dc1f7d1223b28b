//! `M$GaugeGroups` and `IndexRange`.

use super::Declaration;
use crate::error::Result;
use crate::model::{Group, LARGEST_GROUP, Representation, representation_of_size};
use crate::reader::wolfram::{Evaluator, Expr};

pub struct GaugeGroup {
    pub declaration: Declaration,
    /// Its `boson` is a class.
    pub group: Group,
    /// Each type of index with its representation and the name of its generator.
    pub representations: Vec<(String, Representation, Option<String>)>,
}

/// The type of `Index[Colour]`.
pub fn index_type(index: &Expr) -> Result<&str> {
    let name = index.arguments_of("Index").and_then(<[Expr]>::first).unwrap_or(index).name();
    name.ok_or_else(|| index.span().error("expected an index, such as Index[Colour]"))
}

pub fn index_range(evaluator: &mut Evaluator, index: &Expr) -> Result<u16> {
    let (name, span) = (index_type(index)?, index.span());
    let mut range = evaluator.evaluate(&Expr::call(
        "IndexRange",
        vec![Expr::call("Index", vec![Expr::symbol(name, span)], span)?],
        span,
    )?)?;
    if let Some(("Unfold" | "NoUnfold", [inner])) = range.parts() {
        range = inner.clone();
    }
    let items = range
        .arguments_of("List")
        .filter(|items| items.iter().zip(1..).all(|(item, i)| item.integer() == Some(i)));
    items
        .and_then(|items| u16::try_from(items.len()).ok())
        .filter(|count| (1..256).contains(count))
        .ok_or_else(|| {
            span.error(format!("the index {name} has no range from 1 to at most 255"))
                .help(format!("declare it: IndexRange[Index[{name}]] = Range[3]"))
        })
}

pub fn gauge_group(
    evaluator: &mut Evaluator,
    declaration: &Declaration,
    classes: &[Declaration],
) -> Result<GaugeGroup> {
    let class_named =
        |name: &str| classes.iter().position(|class| class.name("ClassName") == Some(name));
    let through_superfield =
        declaration.name("Superfield").and_then(class_named).map(|position| &classes[position]);
    let owner = through_superfield
        .filter(|_| declaration.get("GaugeBoson").is_none())
        .unwrap_or(declaration);
    let span = declaration.key.span();
    let boson = class_named(owner.require("GaugeBoson")?)
        .filter(|&boson| classes[boson].key.parts().is_some_and(|key| key.0 == "V"));
    let boson =
        boson.ok_or_else(|| span.error("this group's gauge boson is not a declared vector"))?;
    let abelian = declaration
        .flag("Abelian")?
        .ok_or_else(|| span.error("this declaration needs Abelian -> True or False"))?;
    let (name, coupling) =
        (span.text().to_owned(), declaration.require("CouplingConstant")?.to_owned());
    let (adjoint, mut size) = (classes[boson].items("Indices"), 1);
    if adjoint.len() != usize::from(!abelian) {
        return Err(span
            .error("a gauge boson has one index if its group is not abelian, and otherwise none"));
    }
    let mut representations = Vec::new();
    if let [index] = &adjoint[..] {
        let range = index_range(evaluator, index)?;
        size = (2..=LARGEST_GROUP).find(|n| n * n - 1 == range).ok_or_else(|| {
            span.error(format!("a group with {range} generators is not supported"))
                .help(format!("use U(1), or SU(2) to SU({LARGEST_GROUP})"))
        })?;
        representations.push((index_type(index)?.to_owned(), Representation::Adjoint, None));
    }
    let group =
        Group::new(declaration.key.name().map_or(name, str::to_owned), size, coupling, boson);
    let listed: Vec<Expr> =
        declaration.items("Representations").iter().flat_map(Expr::items).collect();
    for pair in listed.chunks(2) {
        let [generator, index] = pair else {
            return Err(pair[0].span().error("a representation is {generator, index}"));
        };
        let range = index_range(evaluator, index)?;
        let mut representation = representation_of_size(&group, range).ok_or_else(|| {
            index
                .span()
                .error(format!("SU({size}) has no supported representation of size {range}"))
        })?;
        // A second index of the same size is the conjugate, as Colourb is of Colour.
        if size > 2 && representations.iter().any(|known| known.1 == representation) {
            representation = representation.conjugate();
        }
        representations.push((
            index_type(index)?.to_owned(),
            representation,
            generator.name().map(str::to_owned),
        ));
    }
    Ok(GaugeGroup { declaration: declaration.clone(), group, representations })
}
