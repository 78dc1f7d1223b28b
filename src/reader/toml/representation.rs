//! A field's charge or representation under one group, as a model file writes it.

use crate::algebra::number;
use crate::error::{Error, Result};
use crate::input::Node;
use crate::model::{Group, Representation};

/// Spin 6. The fundamental indices of a multiplet of size n take 2ⁿ⁻¹ values.
const LARGEST_SU2_MULTIPLET: u8 = 13;

pub fn read(group: &Group, node: &Node) -> Result<Representation> {
    let written = node.formula()?;
    if group.is_abelian() {
        let charge = number(written)
            .map_err(|error| error.help("a charge is a number, such as -1 or \"2/3\""))?;
        return match charge.as_rational() {
            Some(charge) if charge.is_zero() => Ok(Representation::Singlet),
            Some(charge) => Ok(Representation::Charge(charge)),
            None => Err(written.error("a charge must be a rational number")),
        };
    }
    let text = written.text().trim().to_lowercase().replace('−', "-");
    let text = text.strip_suffix(".0").unwrap_or(&text);
    let bare = text.strip_suffix("bar").map(|rest| rest.trim_end_matches(['-', ' ']));
    let bare =
        bare.or(text.strip_prefix('-')).or((text == "antifundamental").then_some("fundamental"));
    let choices = choices(group);
    let found = choices.iter().find(|(name, representation)| {
        let wanted = bare.unwrap_or(text);
        (*name == wanted && !name.is_empty())
            || group.dimension(representation).to_string() == wanted
    });
    match found {
        // Every SU(2) multiplet is equivalent to its conjugate.
        Some((_, representation)) => {
            Ok(representation.conjugate_if(bare.is_some() && group.size > 2))
        }
        None => {
            let sizes: Vec<String> =
                choices.iter().map(|(_, r)| group.dimension(r).to_string()).collect();
            Err(Error::input(format!(
                "`{}` is not a supported representation of SU({})",
                written.text(),
                group.size
            ))
            .at(written)
            .help(format!(
                "give its size ({}) or its name (fundamental, adjoint, symmetric, antisymmetric); \
                     add \"bar\" for the conjugate, as in \"{}bar\"",
                sizes.join(", "),
                group.size
            )))
        }
    }
}

pub fn of_size(group: &Group, size: u16) -> Option<Representation> {
    choices(group)
        .into_iter()
        .map(|choice| choice.1)
        .find(|representation| group.dimension(representation) == size)
}

fn choices(group: &Group) -> Vec<(&'static str, Representation)> {
    let mut choices = vec![
        ("singlet", Representation::Singlet),
        ("fundamental", Representation::FUNDAMENTAL),
        ("adjoint", Representation::Adjoint),
    ];
    let antisymmetric = Representation::Tensor { rank: 2, antisymmetric: true, conjugate: false };
    match group.size {
        2 => choices.extend((3..LARGEST_SU2_MULTIPLET).map(|rank| {
            (
                "",
                if rank % 2 == 0 {
                    Representation::Real { rank }
                } else {
                    Representation::symmetric(rank)
                },
            )
        })),
        3 => choices.extend([
            ("symmetric", Representation::symmetric(2)),
            ("antisymmetric", Representation::FUNDAMENTAL.conjugate()),
        ]),
        _ => choices.extend([
            ("symmetric", Representation::symmetric(2)),
            ("antisymmetric", antisymmetric),
        ]),
    }
    choices
}
