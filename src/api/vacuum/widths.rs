//! The widths of a model's massive particles.

use itertools::Itertools;

use super::inputs;
use crate::amplitude::MassiveTheory;
use crate::amplitude::numeric::{DecayChannel, PartialWidth, RulePoint, decay_channels};
use crate::api::ModelSource;
use crate::api::formulas::Derived;
use crate::cosmology::HBAR;
use crate::error::{Result, Span};
use crate::model::FieldTheory;
use crate::remark::{NOTABLE_EFFECT, Remark};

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
    let theory = inputs::lagrangian(source)?;
    let parameters = inputs::parameters(&theory, set)?;
    let massive = MassiveTheory::new(&theory)?;
    let mut parents = Vec::new();
    for name in names {
        parents.extend(inputs::eigenstates(
            &massive,
            &theory.find(&Span::whole("the particle", name))?,
        )?);
    }
    if names.is_empty() {
        parents = massive.massive_particles();
    }
    let rules = massive.feynman_rules(&parents)?;
    let point = RulePoint::new(&rules, parameters);

    let mut remarks = inputs::remarks(&theory, &massive);
    if parents.is_empty() {
        remarks.push(Remark::note("no particle of this model has a mass"));
    }
    let mut all = Vec::new();
    for parent in parents.into_iter().unique() {
        let decays = decays(&point, parent, &mut remarks)?;
        remarks.extend(warning_on_phase(&theory, &decays));
        all.push(decays);
    }
    Ok(Derived { value: all, remarks })
}

fn decays(point: &RulePoint<'_>, parent: usize, remarks: &mut Vec<Remark>) -> Result<Decays> {
    let name = |particle: usize| &point.rules.particles[particle].name;
    let mut decays = Decays {
        particle: name(parent).clone(),
        mass: point.mass(parent)?.value,
        channels: Vec::new(),
        skipped: Vec::new(),
    };
    for DecayChannel { products, width } in decay_channels(point, parent)? {
        let products = products.into_iter().map(name).join(" ");
        let cause = match width {
            PartialWidth::Known(width) => {
                decays.channels.push((products, width));
                continue;
            }
            PartialWidth::NeedsWidthOf(particle) => {
                format!("{} is exchanged within a few widths of its mass shell", name(particle))
            }
            PartialWidth::NotConverged => "its integral does not converge".into(),
        };
        remarks.push(Remark::warning(format!(
            "the width of {0} lacks {0} -> {products}, since {cause}; move the masses further from that threshold",
            decays.particle
        )));
        decays.skipped.push(products);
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
             masses and mixings of the broken phase, so write those into a model of that phase",
            decays.particle
        ))
    })
}
