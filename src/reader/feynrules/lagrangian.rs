//! Finds the Lagrangian among the definitions of a model, and expands it.

use super::declarations::Declarations;
use super::expand::Expander;
use super::product::{Product, Sum};
use crate::error::{Error, Result, Span};
use crate::front_end::Control;
use crate::reader::wolfram::{WolframEvaluator, parse};

/// Guesses the Lagrangian: the only name that starts with L and that no other definition uses.
pub fn guess_name(evaluator: &WolframEvaluator, declarations: &Declarations) -> Result<Span> {
    let mut names = evaluator.defined_names();
    names.retain(|name| name.starts_with('L'));
    if names.is_empty() {
        return Err(Error::input("no name that starts with L holds a Lagrangian").help_with(
            |front_end| {
                format!(
                    "give its name, or write it out, with {}",
                    front_end.spell(Control::Lagrangian)
                )
            },
        ));
    }
    let used: Vec<&str> = evaluator.stored_values().flat_map(|value| value.symbols()).collect();
    let outermost: Vec<&str> = names.iter().copied().filter(|name| !used.contains(name)).collect();
    match outermost[..] {
        [only] if !declarations.classes.is_empty() => Ok(Span::whole("the Lagrangian", only)),
        _ => Err(Error::input("it is unclear which expression is the Lagrangian").help_with(
            |front_end| {
                format!(
                    "name it with {}; the file defines: {}",
                    front_end.spell(Control::Lagrangian),
                    names.join(", ")
                )
            },
        )),
    }
}

/// Expands the Lagrangian into products. With `includeSM`, `LSM` is added unless the named
/// Lagrangian contains it already.
pub fn expand(
    expander: &mut Expander<'_>,
    name: &Span,
    standard_model: Option<&Span>,
) -> Result<Sum> {
    let mut products = expand_named(expander, name)?;
    if let Some(file) = standard_model
        && !contains_standard_model(&products, file, expander.declarations)
    {
        products.extend(expand_named(expander, &Span::whole("includeSM", "LSM"))?);
    }
    Ok(products)
}

/// Whether a product comes from the Standard Model's file, or is a kinetic term of its first gauge
/// boson that the user has written out.
fn contains_standard_model(products: &[Product], file: &Span, declarations: &Declarations) -> bool {
    let boson = declarations.groups[0].group.boson;
    products.iter().any(|product| {
        let source = product.origin.as_ref().map(|origin| &origin.source.name);
        source == Some(&file.source.name) || product.classes().eq([boson, boson])
    })
}

/// Evaluates and expands `text`, which is a name, a sum of names, or any other expression.
fn expand_named(expander: &mut Expander<'_>, text: &Span) -> Result<Sum> {
    let [expression] = &parse(text)?[..] else {
        return Err(text.error("expected the name of a Lagrangian"));
    };
    let mut parts = expression.items();
    parts.extend_from_slice(expression.arguments_of("Plus").unwrap_or_default());
    for part in parts {
        if part.name().is_some_and(|name| expander.evaluator.stored(name).is_none()) {
            let known = expander.evaluator.defined_names();
            return Err(Error::unknown("Lagrangian", part.span().text(), known).at(part.span()));
        }
    }
    let value = expander.evaluator.evaluate(expression)?;
    expander.expand(&value)
}
