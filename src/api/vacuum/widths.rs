//! The widths of a model's massive particles.

use itertools::Itertools;

use super::inputs::{VacuumModel, VacuumRules};
use crate::amplitude::numeric::{DecayChannel, PartialWidth, RulePoint, decay_channels};
use crate::api::formulas::Derived;
use crate::api::{ModelSource, ReadingOptions};
use crate::cosmology::HBAR;
use crate::error::Result;
use crate::model::FieldTheory;
use crate::rate::LEAST_PARTON_ENERGY;
use crate::remark::{NOTABLE_EFFECT, Remark};

/// A larger width over the mass is warned of.
const BROAD: f64 = 0.5;
const MOVE: &str = "move the masses further from that threshold";

/// The decays of one particle. Masses and widths are in GeV.
pub struct Decays {
    pub particle: String,
    pub mass: f64,
    /// The products of each open channel, with its width. The largest is first.
    pub channels: Vec<(String, f64)>,
    /// The products of the open channels that could not be computed.
    pub skipped: Vec<String>,
}

impl Decays {
    pub fn width(&self) -> f64 {
        self.channels.iter().fold(0.0, |sum, (_, width)| sum + width)
    }

    /// In seconds; infinite without a channel.
    pub fn lifetime(&self) -> f64 {
        HBAR / self.width()
    }
}

/// Those of the named particles, or of each one that has a mass if none is named.
pub fn widths(
    source: &ModelSource,
    names: &[String],
    set: &[(String, f64)],
) -> Result<Derived<Vec<Decays>>> {
    let model = VacuumModel::read(source)?;
    let parameters = model.parameters(set)?;
    let VacuumRules { rules, named, mut remarks } =
        model.rules(&ReadingOptions::particles(names), names.len())?;
    let parents = named.concat();
    let point = RulePoint::new(&rules, parameters);
    if parents.is_empty() {
        remarks.push(Remark::note("no particle of this model has a mass"));
    }
    let mut all = Vec::new();
    for parent in parents.into_iter().unique() {
        let decays = decays(&model, &point, parent, !names.is_empty(), &mut remarks)?;
        if let VacuumModel::Lagrangian(theory) = &model {
            remarks.extend(warning_on_phase(theory, &decays));
        }
        all.push(decays);
    }
    Ok(Derived { value: all, remarks })
}

fn decays(
    model: &VacuumModel,
    point: &RulePoint<'_>,
    parent: usize,
    is_named: bool,
    remarks: &mut Vec<Remark>,
) -> Result<Decays> {
    let name = |particle: usize| &point.rules.particles[particle].name;
    let mut decays = Decays {
        particle: name(parent).clone(),
        mass: point.mass(parent)?.value,
        channels: Vec::new(),
        skipped: Vec::new(),
    };
    let mut has_partons = false;
    let mut refusal = None;
    for DecayChannel { products, width } in decay_channels(point, parent)? {
        if let VacuumModel::Broken(theory) = model {
            has_partons |= products.iter().any(|&one| theory.facts[one].is_coloured);
        }
        let products = products.into_iter().map(name).join(" ");
        let cause = match width {
            Ok(PartialWidth::Known(width)) => {
                decays.channels.push((products, width));
                continue;
            }
            Ok(PartialWidth::NeedsWidthOf(particle)) => {
                format!(
                    "{} is exchanged within a few widths of its mass shell; {MOVE}",
                    name(particle)
                )
            }
            Ok(PartialWidth::NotConverged) => format!("its integral does not converge; {MOVE}"),
            Err(error) if matches!(model, VacuumModel::Broken(_)) => {
                refusal.insert(error).in_one_line()
            }
            Err(error) => return Err(error),
        };
        remarks.push(Remark::warning(format!(
            "the width of {0} lacks {0} -> {products}, since {cause}",
            decays.particle
        )));
        decays.skipped.push(products);
    }
    if let Some(refusal) = refusal.filter(|_| decays.channels.is_empty() && is_named) {
        return Err(refusal);
    }
    if decays.width() > BROAD * decays.mass {
        remarks.push(Remark::warning(format!(
            "the width of {} is near its mass or above it, so its couplings are too strong for a tree-level result",
            decays.particle
        )));
    }
    if has_partons && decays.mass < LEAST_PARTON_ENERGY {
        remarks.push(Remark::warning(format!(
            "{} is lighter than {LEAST_PARTON_ENERGY} GeV, so its decays into quarks and gluons only stand for those into hadrons, which may be closed",
            decays.particle
        )));
    }
    decays.channels.sort_by(|(_, a), (_, b)| b.total_cmp(a));
    Ok(decays)
}

/// Below its `minimum_temperature`, a model's particles have masses of about that size which it lacks.
fn warning_on_phase(theory: &FieldTheory, decays: &Decays) -> Option<Remark> {
    let lowest = theory.running.minimum_temperature?;
    (decays.mass > 0.0 && (2.0 * lowest / decays.mass).powi(2) > NOTABLE_EFFECT).then(|| {
        Remark::warning(format!(
            "{} is not far heavier than {lowest} GeV, where this model's phase ends; its width lacks the \
             masses and mixings of the broken phase, so choose that phase, with --phase broken, if the model has a [vacuum]",
            decays.particle
        ))
    })
}
