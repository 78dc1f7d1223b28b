//! Tells whether a term fails only by the sign convention of the bundled models.

use crate::algebra::Rational;
use crate::amplitude::rules::vertex::Leg;
use crate::model::{Field, FieldTheory, Representation};
use crate::reader::BUNDLED_SUFFIX;

pub const SIGN_HELP: &str = "the bundled models have Q = T3 - Y, so their hypercharges are the \
    negatives of the usual ones, and that of `eR` is 1: negate those of your own fields, or check \
    the bars of this term";

/// Whether the group is the bundled hypercharge, and the legs would conserve it if the user's own
/// fields had the opposite charges.
pub fn has_usual_sign(model: &FieldTheory, group: usize, legs: &[Leg]) -> bool {
    let is_bundled = |field: &Field| field.span.source.name.ends_with(BUNDLED_SUFFIX);
    let [mut bundled, mut own] = [Rational::zero(), Rational::zero()];
    for leg in legs {
        let field = model.field(leg.particle);
        if let Representation::Charge(charge) =
            field.representations[group].conjugate_if(leg.particle.anti)
        {
            *(if is_bundled(field) { &mut bundled } else { &mut own }) += charge;
        }
    }
    let group = &model.groups[group];
    group.name == "hypercharge" && is_bundled(&model.fields[group.boson]) && bundled == own
}
