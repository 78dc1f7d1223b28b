//! What a run says of the assumptions that all its relics share.

use crate::cosmology::{Cosmology, DegreesChoice, RelicResult};
use crate::integrand::{CompiledModel, CompiledParents};
use crate::model::Method;
use crate::remark::Remark;

impl Cosmology {
    /// Without a `relic`, as before a scan, its end is known only if it is the same at every point.
    pub fn remarks(&self, model: &CompiledModel, relic: Option<&RelicResult>) -> Vec<Remark> {
        let common = self.common.as_ref().map(|one| (one.minimum_temperature, one.final_degrees()));
        let end = relic.map(|relic| (relic.end, relic.degrees)).or(common);
        let constant = self.final_degrees().filter(|_| self.has_constant_degrees());
        let mut remarks = vec![match (&self.degrees, constant, end) {
            (DegreesChoice::StandardModel, ..) => standard_model_note(model),
            (_, Some(counts), _) => Remark::ConstantDegrees { g_star: counts.energy },
            (_, _, Some((t_min, counts))) => {
                Remark::DegreesAtEnd { t_min, g_star: counts.energy, g_star_s: counts.entropy }
            }
            (DegreesChoice::Bath, ..) => Remark::DegreesOfBathAlone,
            (DegreesChoice::Given(_), ..) => Remark::note("g_* and g_*s are from the table"),
        }];
        if let Some(lowest) = model.flow.minimum_temperature.filter(|_| model.method.has_masses())
            && end.is_none_or(|(t_min, _)| t_min < lowest)
        {
            remarks.push(Remark::FrozenCouplings { below: lowest });
        }
        if model.has_massive_mediator() && model.estimates.is_none() {
            remarks.push(Remark::ParentsInEquilibrium);
        }
        if let Some(parents) = &model.parents {
            remarks.push(tracking_note(parents, model.method));
        }
        remarks
    }
}

fn tracking_note(parents: &CompiledParents, method: Method) -> Remark {
    let mut text = format!(
        "the number of {} is tracked, in kinetic equilibrium",
        parents.processes.names().join(" and of ")
    );
    if parents.processes.parents.iter().any(|parent| !parent.attractions.is_empty()) {
        text += match method.without_sommerfeld {
            true => "; the Sommerfeld factor and bound states are left out",
            false => "; bound states are left out",
        };
        text += ", so its late yield is an upper estimate";
    }
    Remark::note(text)
}

fn standard_model_note(model: &CompiledModel) -> Remark {
    let mut text =
        "g_* and g_*s are the Standard Model's, from Saikawa and Shirai (arXiv:2005.03544)"
            .to_owned();
    if model.census.further_massless > 0.0 {
        text += &format!(", plus {} for further massless fields", model.census.further_massless);
    }
    let further = model.vacuum.bath.iter().filter(|species| !species.is_standard);
    let names: Vec<&str> = further.map(|species| species.name.as_str()).collect();
    if !names.is_empty() {
        text += &format!(", plus a free gas of {}", names.join(", "));
    }
    Remark::note(text)
}
