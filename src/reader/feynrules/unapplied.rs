//! The declarations of FeynRules that are not applied. None may change the physics unseen.

use itertools::Itertools;

use super::expand::Expander;
use super::product::{Product, Sum};
use crate::error::{Result, Span};
use crate::reader::wolfram::{Expr, WolframEvaluator};

/// The `M$…` names that are read, or that change no term of the Lagrangian.
const KNOWN: [&str; 12] = [
    "M$GaugeGroups",
    "M$ClassesDescription",
    "M$Superfields",
    "M$Parameters",
    "M$MixingsDescription",
    "M$vevs",
    "M$FormFactors",
    "M$Restrictions",
    "M$ModelName",
    "M$Information",
    "M$InteractionOrderHierarchy",
    "M$InteractionOrderLimit",
];

const OWN_DEFINITIONS: &str = "give this rule as the Definitions of its class or parameter";

/// The lists that would change fields or parameters, each with the remedy.
const LISTS: [(&str, &str); 3] = [
    ("M$FormFactors", "write the dependence on momenta with derivatives of the fields"),
    ("M$Restrictions", "give these rules as `replacements` in a .cfg"),
    ("MR$Definitions", OWN_DEFINITIONS),
];

/// An item of one of the [`LISTS`], or a rule of a gauge group.
pub struct Unapplied {
    list: &'static str,
    remedy: &'static str,
    item: Expr,
}

impl Unapplied {
    /// A symbol that the `Definitions` of a gauge group would replace.
    pub fn of_group(symbol: Expr) -> Self {
        let remedy = OWN_DEFINITIONS;
        Self { list: "a rule in the Definitions of a gauge group", remedy, item: symbol }
    }
}

/// Adds the items that the [`LISTS`] have now.
pub fn gather(evaluator: &WolframEvaluator, all: &mut Vec<Unapplied>) {
    for (list, remedy) in LISTS {
        let items = evaluator.stored(list).map(Expr::items).unwrap_or_default();
        all.extend(items.iter().flat_map(Expr::items).map(|item| Unapplied { list, remedy, item }));
    }
}

/// Refuses the items that would change the `products` of the Lagrangian.
pub fn check(all: &[Unapplied], expander: &mut Expander<'_>, products: &Sum) -> Result<()> {
    let present = products.iter().flat_map(Product::classes).unique().collect_vec();
    for Unapplied { list, remedy, item } in all {
        let subject = match item.parts() {
            Some(("Equal" | "Rule" | "RuleDelayed", [left, _])) => left,
            _ => item,
        };
        let is_used = |name: &&str| {
            let field = expander.declarations.resolve(name);
            expander.parameters.referenced.contains(*name)
                || field.is_some_and(|field| present.contains(&field.class))
        };
        let Some(name) = subject.symbols().into_iter().find(is_used) else { continue };
        let fault = format!("{list} would change {name}, and is not applied");
        // FeynRules too applies restrictions only from a file of their own.
        if *list == "M$Restrictions" && !item.span().source.name.ends_with(".rst") {
            expander.evaluator.warn(item.span(), &format!("{fault}: {remedy}"));
        } else {
            return Err(item.span().error(fault).help(*remedy));
        }
    }
    Ok(())
}

/// Warns of each unknown `M$…` that no file uses, since it may be a misspelt declaration. Refuses
/// a spacetime of another dimension.
pub fn check_names(evaluator: &mut WolframEvaluator, files: &[Span]) -> Result<()> {
    if let Some(dimension) = evaluator.take_value("FR$SpaceTimeDimension")?
        && dimension.integer() != Some(4)
    {
        return Err(dimension
            .span()
            .error("only four dimensions of spacetime are supported")
            .help("remove FR$SpaceTimeDimension"));
    }
    let texts = files.iter().chain(&evaluator.includes.texts).cloned().collect_vec();
    for name in evaluator.names_starting_with("M$") {
        if !KNOWN.contains(&name.as_str())
            && let Ok(place) = texts.iter().flat_map(|text| places(text, &name)).exactly_one()
        {
            let known = KNOWN.join(", ");
            evaluator.warn(&place, &format!("{name} is not read; the declarations are {known}"));
        }
    }
    Ok(())
}

/// Where a text has this whole name.
fn places(text: &Span, name: &str) -> Vec<Span> {
    let words = text.text().split(|next: char| !next.is_alphanumeric() && next != '$');
    words.filter(|word| *word == name).map(|word| text.around(word)).collect()
}
